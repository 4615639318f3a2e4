"""The three singlet energies at any t, U and dv, and expectation values in their states.

The cubic is solved only where it factorises, at U = 0 and at dv = 0. Elsewhere its two lowest roots
are generators, and the trace gives the third.
"""

from collections.abc import Sequence
from decimal import Decimal, getcontext
from functools import cache
from math import prod
from typing import NamedTuple

from sympy import QQ, Expr, Function, ImmutableMatrix, Poly, Symbol, fraction, invert, rem, together

from derivations.dimer import model
from derivations.dimer.composition import applied, factored
from derivations.dimer.field import (
    HALF,
    ONE,
    ZERO,
    Exact,
    Generator,
    OutOfReach,
    Polynomial,
    current,
    remembered,
    total,
    value_of,
)
from derivations.dimer.model import E, U, characteristic_polynomial, dv, t
from derivations.dimer.radicals import root, sign
from derivations.dimer.witness import decimal

SINGLETS = 3
_SYMBOLS = t, U, dv, E
_LOWEST = Symbol("E_0")
of_energy = cache(model.expectation)


@cache
def _trace() -> Expr:
    return -characteristic_polynomial().coeff(E, 2)


@cache
def _deflated() -> Expr:
    return Poly(characteristic_polynomial(), E).quo(Poly(E - _LOWEST, E)).as_expr()


@cache
def _root_slopes() -> list[Expr]:
    cubic = characteristic_polynomial()
    return [-cubic.diff(x) / cubic.diff(E) for x in (t, U, dv)]


class Hamiltonian(NamedTuple):
    t: Exact
    U: Exact
    dv: Exact

    def formula(self, expression: Expr, energy: Exact = ZERO, lowest: Exact = ZERO) -> Exact:
        values = dict(zip((*_SYMBOLS, _LOWEST), (*self, energy, lowest), strict=True))
        return applied(expression, values)


def number_of(formula: Expr, point: Sequence[Decimal]) -> Decimal:
    """A rational function of t, U, dv and E."""
    factors = factored(formula, _SYMBOLS)
    powers = (value_of(((key, decimal(c)) for key, c in x), point) ** k for x, k in factors)
    return prod(powers, start=Decimal(1))


def numerical_levels(point: Sequence[Decimal]) -> list[Decimal]:
    """Newton's method runs monotonically to an outer root from beyond the spectrum."""
    cubic, reach, outer = characteristic_polynomial(), 3 * sum(map(abs, point), Decimal()), []
    newton, small = cubic / cubic.diff(E), reach.scaleb(8 - getcontext().prec)
    for energy in (-reach, reach):
        for _ in range(10 * getcontext().prec):
            energy -= (step := number_of(newton, (*point, energy)))
            if abs(step) < small:
                break
        outer.append(energy)
    return [outer[0], number_of(_trace(), point) - sum(outer), outer[1]]


class Root(Generator):
    """The energy of singlet `label`, 0 or 1, as a function of t, U and dv."""

    def equation(self) -> Polynomial:
        hamiltonian = Hamiltonian(*self.arguments)
        if not self.label:
            return hamiltonian.formula(characteristic_polynomial(), self.value).polynomial
        return hamiltonian.formula(_deflated(), self.value, energy(hamiltonian, 0)).polynomial

    def rebuilt(self, arguments: Sequence[Exact]) -> Exact:
        return energy(Hamiltonian(*arguments), self.label)

    def slope(self, changes: Sequence[Exact]) -> Exact:
        return total(
            change * in_state(slope, Hamiltonian(*self.arguments), self.label)
            for slope, change in zip(_root_slopes(), changes, strict=True)
            if change
        )

    def number(self, arguments: Sequence[Decimal]) -> Decimal:
        return numerical_levels(arguments)[self.label]

    def written(self, arguments: Sequence[Expr]) -> Expr:
        return Function(f"E_{self.label}")(*arguments)


def require_hopping(hopping: Exact) -> None:
    if sign(hopping, strict=True) <= 0:
        raise OutOfReach("t is given a value that is not known to be positive")


@remembered
def energy(hamiltonian: Hamiltonian, level: int) -> Exact:
    """With t > 0 the Hamiltonian is tridiagonal and unreduced, so no two levels ever meet."""
    hopping, repulsion, difference = hamiltonian
    require_hopping(hopping)
    current().potentials[difference] = None
    if level == 1 and not (repulsion and difference):
        return repulsion
    if (unit := Exact(hopping.scale)) != ONE:  # a level is homogeneous in t, U and dv
        return unit * energy(Hamiltonian(*(x / unit for x in hamiltonian)), level)
    side = Exact(level - 1)
    if not repulsion:
        return side * root(Exact(4) * hopping**2 + difference**2, 2)
    if not difference:
        return HALF * (repulsion + side * root(repulsion**2 + Exact(16) * hopping**2, 2))
    if level == SINGLETS - 1:
        return hamiltonian.formula(_trace()) - energy(hamiltonian, 0) - energy(hamiltonian, 1)
    mirrored = hamiltonian._replace(dv=-difference if difference.scale < 0 else difference)
    if level:
        energy(mirrored, 0)  # its equation needs the lowest root, which must come first
    return current().generator(Root, mirrored, level).value


@cache
def _rationalised(formula: Expr, interacting: bool) -> tuple[Expr, Expr]:
    """Its numerator and denominator at a root, with no E in the latter."""
    cubic, formula = (
        x if interacting else x.subs(U, 0) for x in (characteristic_polynomial(), formula)
    )
    above, below = fraction(together(formula))
    domain = QQ[t, U, dv].get_field()
    inverse = invert(below, cubic, E, domain=domain)
    return fraction(together(rem(above * inverse, cubic, E, domain=domain)).factor())


@remembered
def in_state(formula: Expr, hamiltonian: Hamiltonian, level: int) -> Exact:
    """A formula in one state, whose denominator is the product of that state's gaps."""
    above, below = _rationalised(formula, bool(hamiltonian.U))
    gaps = hamiltonian.formula(below)
    current().nonzero.update(gaps.powers)
    value = hamiltonian.formula(above, energy(hamiltonian, level))
    factors = (Exact.of(x, gaps.powers) ** k for x, k in value.powers.items())
    return prod(factors, start=Exact(value.scale)) / gaps


def expectation(operator: ImmutableMatrix, hamiltonian: Hamiltonian, level: int) -> Exact:
    return in_state(of_energy(operator), hamiltonian, level)
