"""Limits and orders at a finite point, from power series; and F/U as U → ∞."""

from collections.abc import Sequence
from math import prod

from derivations.dimer import axioms, model
from derivations.dimer.composition import Substitution, collected
from derivations.dimer.constraint import Potential, derivative, imbalance, potentials_in
from derivations.dimer.field import (
    LEVEL,
    ONE,
    REPULSION,
    ZERO,
    Exact,
    Generator,
    OutOfReach,
    Polynomial,
    current,
    generators_in,
    total,
)
from derivations.dimer.radicals import maximum, sign
from derivations.dimer.spectrum import energy
from derivations.dimer.witness import generic

MAX_ORDER = 8
_CROSSINGS = (-1, 0, 1)
"""The dv/U at which two levels cross when t = 0."""


class Series:
    """Taylor coefficients in one variable. Those of a generator follow from its derivative."""

    def __init__(self, variable: Generator, point: Exact) -> None:
        if variable in point.generators:
            raise OutOfReach("a variable tends to a point that depends on it")
        self.variable, self.at_point = variable, Substitution({variable: point})
        self._known: dict[tuple[object, int], Exact] = {}

    def limit(self, value: Exact) -> Exact:
        poles = {x: k for x, k in value.powers.items() if k < 0 and self._moves(x)}
        needed = -sum(k * self._exact_order(x) for x, k in poles.items())
        if not needed:  # every generator is continuous
            self._require_interior(value)
            return self.at_point(value)
        orders = self._orders(value, needed + 1)
        if (order := sum(value.powers[x] * k for x, k in orders.items())) < 0:
            raise OutOfReach("a limit is not seen to be finite")
        if order:
            return ZERO
        leading = (self._of_factor(x, k) ** value.powers[x] for x, k in orders.items())
        return prod(leading, start=Exact(value.scale))

    def is_bounded(self, value: Exact) -> bool:
        poles = {x: k for x, k in value.powers.items() if k < 0 and self._moves(x)}
        needed = -sum(k * self._exact_order(x) for x, k in poles.items())
        return sum(value.powers[x] * k for x, k in self._orders(value, needed).items()) >= 0

    def _moves(self, factor: Polynomial) -> bool:
        return self.variable in Exact(1, {factor: 1}).generators

    def _require_interior(self, value: Exact) -> None:
        """At the edge of its window a potential is infinite."""
        try:
            for x in potentials_in(value):
                generic()(self.at_point(x.value))
        except ArithmeticError:
            raise OutOfReach("a potential may be infinite in the limit") from None

    def _orders(self, value: Exact, enough: int) -> dict[Polynomial, int]:
        """The order of each factor below the line, and at least that of each above it."""
        self._require_interior(value)
        orders = {}
        for factor, power in value.powers.items():
            if not self._moves(factor):
                orders[factor] = 0
            elif power < 0:
                orders[factor] = self._exact_order(factor)
            else:
                found = (k for k in range(enough) if self._of_factor(factor, k))
                orders[factor] = next(found, enough)
        return orders

    def _exact_order(self, factor: Polynomial) -> int:
        """Its leading coefficient must vanish nowhere, or the limit could differ there."""
        if factor in current().nonzero:
            return 0
        for order in range(MAX_ORDER):
            if leading := self._of_factor(factor, order):
                rest = {x: k for x, k in leading.powers.items() if x not in current().nonzero}
                if sign(Exact(1, rest), strict=True):
                    return order
                break
        raise OutOfReach("the leading term of a denominator may vanish somewhere")

    def _of_factor(self, factor: Polynomial, order: int) -> Exact:
        if not order:
            return self.at_point.of_factor(factor)
        if order > MAX_ORDER:
            raise OutOfReach("it needs too long a series")
        if (factor, order) not in self._known:
            moving = [x for x in generators_in(factor) if self.variable in x.value.generators]
            self._known[factor, order] = total(
                coefficient * self._of_monomial(tuple(zip(moving, key, strict=True)), order)
                for key, coefficient in collected(factor, moving)
            )
        return self._known[factor, order]

    def _of_monomial(self, powers: tuple[tuple[Generator, int], ...], order: int) -> Exact:
        if not (powers := tuple(x for x in powers if x[1])):
            return ZERO if order else ONE
        if (powers, order) not in self._known:
            (first, power), *others = powers
            rest = (first, power - 1), *others
            self._known[powers, order] = total(
                other * self._of_generator(first, k)
                for k in range(order + 1)
                if (other := self._of_monomial(rest, order - k))
            )
        return self._known[powers, order]

    def _of_generator(self, generator: Generator, order: int) -> Exact:
        if not order:
            return self.at_point.image(generator)
        if (generator, order) not in self._known:
            slope = derivative(generator.value, self.variable)
            self._known[generator, order] = self._of_regular(slope, order)[-1] / Exact(order)
        return self._known[generator, order]

    def _of_regular(self, value: Exact, count: int) -> list[Exact]:
        """The first coefficients of a value that has no pole."""
        result = [Exact(value.scale), *[ZERO] * (count - 1)]
        for factor, power in value.powers.items():
            if power < 0 and self._moves(factor) and self._exact_order(factor):
                raise OutOfReach("a root has no power series where it vanishes")
            series = [self._of_factor(factor, k) for k in range(count)]
            for _ in range(abs(power)):
                result = _product(result, series) if power > 0 else _quotient(result, series)
        return result


def _product(a: Sequence[Exact], b: Sequence[Exact]) -> list[Exact]:
    return [total(a[j] * b[k - j] for j in range(k + 1)) for k in range(len(a))]


def _quotient(a: Sequence[Exact], b: Sequence[Exact]) -> list[Exact]:
    result: list[Exact] = []
    for k, term in enumerate(a):
        result.append((term - total(x * b[k - j] for j, x in enumerate(result))) / b[0])
    return result


def _universal(of: Potential) -> Exact:
    """F = E^ξ + dv (n - 1), in the potential of n."""
    hamiltonian = of.ensemble.hamiltonian(of.value)
    levels = (w * energy(hamiltonian, k) for k, w in enumerate(of.ensemble.weights) if w)
    return total([*levels, of.value * imbalance(of.ensemble, of.value)])


def strong_limit(value: Exact) -> Exact:
    """lim_{U→∞} of a multiple of F/U.

    F is the supremum over dv of E^ξ + dv (n - 1), and the hopping moves it by at most 2t. Without
    hopping that function is concave and piecewise linear, and so greatest where levels cross.
    """
    centred = Substitution({LEVEL: ZERO})(value)
    is_negligible = REPULSION not in ((value - centred) * REPULSION.value).generators
    for x in potentials_in(centred) if is_negligible else ():
        hopping, repulsion, *others = x.arguments
        if repulsion != REPULSION.value:
            continue
        factor = centred * repulsion / _universal(x)
        if factor and not any(REPULSION in y.generators for y in (factor, hopping, *others)):
            current().axioms.add(axioms.BOUNDED_HOPPING)
            return factor * maximum(_without_hopping(x, crossing) for crossing in _CROSSINGS)
    raise OutOfReach("the only limit at infinity that is covered is that of F/U")


def _without_hopping(of: Potential, difference: int) -> Exact:
    matrix = model.hamiltonian().subs({model.t: 0, model.U: 1, model.dv: difference})
    levels = zip(of.ensemble.weights, sorted(matrix.diagonal()), strict=True)
    return total([*(w * Exact(int(x)) for w, x in levels), Exact(difference) * of.target])
