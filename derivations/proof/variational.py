"""Bounds and extrema from the Gross-Oliveira-Kohn principle."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from derivations.notation.calculus import Search
from derivations.proof import atoms, axioms
from derivations.proof.algebra import ONE, Algebra, placed
from derivations.proof.calculus import Direction, Name, differentiate, substitute, written_out
from derivations.proof.cone import Fact, fact, follows
from derivations.proof.ensembles import Ensemble, ensembles
from derivations.proof.labels import ALONG, COMPONENT, H0, INDEX, R0, scratch
from derivations.proof.terms import Polynomial, Unsupported

FRAME, GAMMA = ("frame", ""), ("Gamma", "")
_K, _G, _H = scratch(INDEX, "mixed"), scratch(COMPONENT, "row"), scratch(COMPONENT, "column")


def excesses(algebra: Algebra, value: Polynomial, found: Sequence[Ensemble]) -> Iterator[Fact]:
    """The energies of trial states less the lowest one, for each Hamiltonian in a scalar.

    An ensemble is bounded by states with the same weights, and a ground state by any states of its
    sector. Where there are several sectors, only ground states and trial states are known to be.
    """
    is_one_sector, names = algebra.setting.is_one_sector, algebra.names(value)
    arbitrary = sorted(
        tag
        for name, tag in names
        if name == "trial state" and (is_one_sector or tag != atoms.PROBE)
    )
    for lowest in (x for x in found if x.weights):
        is_ground_state = lowest.weights == "ground"
        is_lowest = is_ground_state and is_one_sector
        needs = (axioms.VARIATIONAL, axioms.LEVEL_ORDER) if is_lowest else (axioms.VARIATIONAL,)
        for trial in found:
            if trial.point != lowest.point and (is_lowest or trial.weights == lowest.weights):
                yield fact(algebra, partial(_excess_of_ensemble, algebra, lowest, trial), *needs)
        for tag in arbitrary if is_ground_state else ():
            state = algebra.atom("trial state", H0, tag=tag)
            yield fact(algebra, partial(_excess, algebra, lowest, state, lowest), *needs)
        for variable in (FRAME, GAMMA) if is_ground_state else (FRAME,):
            if variable in names:
                yield fact(algebra, partial(trial_excess, algebra, variable, lowest))


def trial_average(
    algebra: Algebra, variable: Name, weights: str, operator: Polynomial
) -> Polynomial:
    """Tr[Γ A] for an arbitrary density operator, state, or frame with these weights."""
    name, tag = variable
    if variable == GAMMA:
        algebra.use(axioms.TRIAL_STATES)
        return algebra.multiply(algebra.atom(name, _G, _H), placed(operator, _G, _H), over=[_G, _H])
    state = algebra.atom(name, _K, H0) if variable == FRAME else algebra.atom(name, H0, tag=tag)
    each = atoms.joined(algebra, COMPONENT, (state, 1), (operator, 2), (state, 1))
    return algebra.multiply(atoms.weight(algebra, weights, _K), each, over=[_K])


def trial_excess(algebra: Algebra, variable: Name, lowest: Ensemble) -> Polynomial:
    """What an arbitrary frame has above the lowest energy; or for a ground state, any trial."""
    weights = lowest.weights or ""
    algebra.use(axioms.VARIATIONAL)
    energy = trial_average(algebra, variable, weights, atoms.hamiltonian(algebra, lowest.point))
    return algebra.subtract(energy, atoms.averaged(algebra, weights, lowest.point))


def _excess_of_ensemble(algebra: Algebra, lowest: Ensemble, trial: Ensemble) -> Polynomial:
    return _excess(algebra, lowest, atoms.on_point(algebra, "state", trial.point, _K, H0), trial)


def _excess(algebra: Algebra, lowest: Ensemble, state: Polynomial, mixed: Ensemble) -> Polynomial:
    hamiltonian = atoms.hamiltonian(algebra, lowest.point)
    each = atoms.joined(algebra, COMPONENT, (state, 1), (hamiltonian, 2), (state, 1))
    energy = algebra.multiply(mixed.share(algebra, _K), each, over=[_K])
    return algebra.subtract(energy, atoms.averaged(algebra, lowest.weights or "", lowest.point))


def extremum(algebra: Algebra, node: Search, body: Polynomial, variable: Name) -> Polynomial:
    """The min or max over n or v: its value at a guessed point, once that is shown to bound it."""
    with algebra.aside():
        guesses = list(_stationary_points(algebra, body, variable))
    for guess in guesses:
        if variable in algebra.names(guess):
            continue
        value = substitute(algebra, body, variable, guess)
        excess = algebra.subtract(body, value) if node.is_lower else algebra.subtract(value, body)
        facts = [Fact(ONE, 0), *excesses(algebra, excess, ensembles(algebra, excess))]
        facts = [x._replace(value=written_out(algebra, x.value)) for x in facts]
        if follows(algebra, written_out(algebra, excess), facts):
            return value
    if variable not in algebra.names(body):
        return body
    raise Unsupported(
        f"the variational principle does not give this {node.sense} over {node.variable.name}"
    )


def _stationary_points(algebra: Algebra, body: Polynomial, variable: Name) -> Iterator[Polynomial]:
    letter, prime = variable
    rate, is_density = algebra.atom("delta", R0, ALONG), letter == "n"
    rate = atoms.projected(algebra, rate, "n") if is_density else rate
    slope = differentiate(algebra, body, Direction(variable, rate))
    gradient = atoms.gauged(algebra, algebra.rename(slope, {ALONG: R0}))
    for energy in atoms.mixtures(algebra, body):
        if energy.order != (0, 0) or energy.weights is None:
            continue
        (coupling, potential), scale = energy.point, 1 / Fraction(energy.coefficient)
        if is_density:  # F[n] + (u|n) has the gradient u - v[n]
            external = algebra.subtract(potential, gradient, -scale)
            yield atoms.averaged(algebra, energy.weights, (coupling, external), R0)
            continue
        density = atoms.averaged(algebra, energy.weights, energy.point, R0)
        target = algebra.subtract(density, gradient, scale)  # E[v] - (v|m) has n[v] - m
        if atoms.is_density(algebra, target):
            offset = algebra.subtract(potential, algebra.atom(letter, R0, tag=prime))
            yield algebra.subtract(
                atoms.potential(algebra, energy.weights, coupling, target), offset
            )
