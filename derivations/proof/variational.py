"""Inequalities and extrema, from the Gross-Oliveira-Kohn principle."""

from collections.abc import Iterator
from fractions import Fraction

from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra
from derivations.proof.atoms import Mixture
from derivations.proof.calculus import Direction, differentiate, substitute
from derivations.proof.labels import ALONG, COMPONENT, H0, INDEX, R0, scratch
from derivations.proof.terms import Polynomial, Unsupported

_K = scratch(INDEX, "mixed")


def excesses(algebra: Algebra, value: Polynomial, depth: int = 3) -> int | None:
    """Write a scalar as a constant c ≥ 0 plus positive multiples of variational excesses.

    An excess is the energy of trial states minus the ensemble energy of the same Hamiltonian.
    Returns how many were needed, or None if no such sum was found.
    """
    if set(value) <= {()}:
        return 0 if value.get((), 0) >= 0 else None
    energies = [x for x in atoms.mixtures(algebra, value) if x.order == (0, 0)]
    for lowest in energies if depth else ():
        if lowest.coefficient > 0 or lowest.weights is None:
            continue
        bound = atoms.averaged(algebra, lowest.weights, lowest.point)
        for trial in _trial_energies(algebra, value, lowest, energies):
            rest = algebra.subtract(value, algebra.subtract(trial, bound), -lowest.coefficient)
            if (count := excesses(algebra, rest, depth - 1)) is not None:
                algebra.use(axioms.VARIATIONAL, alone=True)
                return count + 1
    return None


def _trial_energies(
    algebra: Algebra, value: Polynomial, lowest: Mixture, energies: list[Mixture]
) -> Iterator[Polynomial]:
    hamiltonian = atoms.hamiltonian(algebra, lowest.point)

    def energy(state: Polynomial) -> Polynomial:
        return atoms.joined(algebra, COMPONENT, (state, 1), (hamiltonian, 2), (state, 1))

    # An ensemble is bounded by states with the same weights, a ground state by any states.
    for trial in energies:
        if trial.coefficient > 0 and lowest.weights in (trial.weights, "ground"):
            if trial.weights:
                share = atoms.weight(algebra, trial.weights, _K)
            else:
                share = algebra.atom("delta", _K, trial.state)
            state = atoms.on_point(algebra, "state", trial.point, _K, H0)
            yield algebra.multiply(share, energy(state), over=[_K])
    for name, tag in sorted(algebra.names(value)):
        if name == "trial state" and lowest.weights == "ground":
            yield energy(algebra.atom(name, H0, tag=tag))


def extremum(algebra: Algebra, sense: str, body: Polynomial, variable: str) -> Polynomial:
    """The min or max over n or v: its value at a guessed point, once that is shown to bound it."""
    with algebra.aside():
        guesses = list(_stationary_points(algebra, body, variable))
    for guess in guesses:
        if (variable, "") in algebra.names(guess):
            continue
        value = substitute(algebra, body, (variable, ""), guess)
        excess = algebra.subtract(body, value) if sense == "min" else algebra.subtract(value, body)
        if excesses(algebra, excess) is not None:
            return value
    if (variable, "") not in algebra.names(body):
        return body
    raise Unsupported(f"the variational principle does not give this {sense} over {variable}")


def _stationary_points(algebra: Algebra, body: Polynomial, variable: str) -> Iterator[Polynomial]:
    rate = algebra.atom("delta", R0, ALONG)
    rate = atoms.projected(algebra, rate, "n") if variable == "n" else rate
    slope = differentiate(algebra, body, Direction((variable, ""), rate))
    gradient = algebra.rename(slope, {ALONG: R0})
    for energy in atoms.mixtures(algebra, body):
        if energy.order != (0, 0) or energy.weights is None:
            continue
        (coupling, potential), scale = energy.point, 1 / Fraction(energy.coefficient)
        if variable == "n":  # F[n] + (u|n) has the gradient u - v[n]
            external = algebra.subtract(potential, gradient, -scale)
            yield atoms.averaged(algebra, energy.weights, (coupling, external), R0)
            continue
        density = atoms.averaged(algebra, energy.weights, energy.point, R0)
        target = algebra.subtract(density, gradient, scale)  # E[v] - (v|m) has n[v] - m
        if atoms.is_density(algebra, target):
            offset = algebra.subtract(potential, algebra.atom("v", R0))
            yield algebra.subtract(
                atoms.potential(algebra, energy.weights, coupling, target), offset
            )
