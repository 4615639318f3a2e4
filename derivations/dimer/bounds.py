"""Inequalities: by the signs of all terms, by the window of n, or by the variational principle."""

from collections.abc import Iterator

from derivations.dimer import axioms, field, model
from derivations.dimer.constraint import (
    Ensemble,
    Potential,
    imbalance,
    potential,
    potentials_in,
    resolved,
    with_windows,
)
from derivations.dimer.field import ZERO, Exact, total
from derivations.dimer.radicals import Domain, is_nonnegative, sign, within
from derivations.dimer.spectrum import expectation
from derivations.dimer.tables import HOPS


def _energies(ensemble: Ensemble, difference: Exact) -> tuple[Exact, Exact]:
    """⟨T⟩, and the double occupation ⟨W⟩/U."""
    hamiltonian = ensemble.hamiltonian(difference)
    hops, double = (
        total(w * expectation(x, hamiltonian, k) for k, w in enumerate(ensemble.weights) if w)
        for x in (HOPS, model.DOUBLE_OCCUPATION)
    )
    return ensemble.t * hops, double


def _variational(of: Potential) -> Iterator[tuple[Exact, Exact]]:
    """T_c, -E_c, -U_c, F - T_s and ⟨W⟩, each with a factor whose sign it has."""
    free, repulsion = of.ensemble._replace(U=ZERO), of.ensemble.U
    kinetic, double = _energies(of.ensemble, of.value)
    kinetic_s, double_s = _energies(free, potential(free, of.target))
    T_c, U_c = kinetic - kinetic_s, repulsion * (double - double_s)
    yield from ((x, field.ONE) for x in (T_c, -(T_c + U_c), -U_c))
    # F - T_s lies between U times the two double occupations, neither of which is negative.
    yield from ((x, repulsion) for x in (T_c + repulsion * double, repulsion * double))


def _ratio(value: Exact, other: Exact) -> Exact:
    """Equal values can have different factors, which would not cancel."""
    return field.ONE if value.equals(other) else value / other


def is_positive(value: Exact, physical: Ensemble, domain: Domain, *, strict: bool) -> bool:
    """Whether it is seen to be nowhere negative, and if `strict` nowhere zero."""
    shift = imbalance(physical, field.EXTERNAL.value)
    interacting = [x for x in potentials_in(value) if x.ensemble.U and not strict]
    known = [y for x in interacting for y in _variational(x)]
    explicit, used = resolved(value, domain), field.current().axioms
    with within(with_windows(domain, value)):
        if sign(explicit, strict=strict) > 0 or not (explicit or strict):
            return True
        if any(x and sign(factor * _ratio(value, x)) > 0 for x, factor in known):
            used.add(axioms.VARIATIONAL)
            return True
        for bound in () if known else (value - shift, value + shift):
            # Where the window has no width, n^ξ = 1 and the bound itself must be strict.
            if is_nonnegative(bound - physical.width) and sign(bound, strict=strict) > 0:
                used.add(axioms.WINDOW)
                return True
    return False
