"""Signs, and what depends on them: rational powers, absolute values and maxima."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import floor, lcm, prod

from sympy import QQ, Expr, Max, Rational, factorint, ring

from derivations.dimer.composition import Substitution
from derivations.dimer.field import (
    HOPPING,
    ONE,
    RING,
    ZERO,
    Exact,
    Generator,
    OutOfReach,
    Polynomial,
    current,
    generators_in,
    remembered,
)

_FACTORED_TERMS, _FACTORED_DEGREE, _TRIAL_DIVISOR = 30, 12, 1000
"""A larger polynomial, or a larger prime, stays under its root as it is."""


@dataclass
class Domain:
    """Where the unknowns lie. Without one, t > 0 is all that is known."""

    polytopes: list[list[dict[Generator, Exact]]] = field(default_factory=list)
    """For each group of bounded unknowns, its values at each corner."""
    nonnegative: set[Generator] = field(default_factory=set)
    positive: list[Exact] = field(default_factory=list)


_DOMAIN: ContextVar[Domain | None] = ContextVar("domain", default=None)


@contextmanager
def within(domain: Domain) -> Iterator[None]:
    """Only for a finished value: until then, an unknown may be given a value outside its range."""
    token = _DOMAIN.set(domain)
    try:
        yield
    finally:
        _DOMAIN.reset(token)


def sign(value: Exact, *, strict: bool = False) -> int:
    """1 if it is nowhere negative, -1 if nowhere positive, and 0 if that is unknown or it is 0."""
    result = (value.scale > 0) - (value.scale < 0)
    for factor, power in value.powers.items():
        if power % 2 or (strict and power > 0):
            result *= _sign(factor, strict and power > 0) ** abs(power)
    return result


def is_nonnegative(value: Exact) -> bool:
    return not value or sign(value) > 0


def _sign(polynomial: Polynomial, strict: bool) -> int:
    domain, value = _DOMAIN.get() or Domain(), Exact(1, {polynomial: 1})
    for fact in domain.positive:
        if fact.powers == value.powers:
            return 1 if fact.scale > 0 else -1
    if found := _sign_of_terms(polynomial, strict, domain):
        return found
    for corners in domain.polytopes:  # what is linear in a group is least at a corner
        if max(sum(x[y.place] for y in corners[0]) for x in polynomial) == 1:
            values = [Substitution(x, follows=lambda _: False)(value) for x in corners]
            signs = {sign(x, strict=strict) for x in values if x or strict}
            return signs.pop() if len(signs) == 1 else 0
    return 0


def _sign_of_terms(polynomial: Polynomial, strict: bool, domain: Domain) -> int:
    """The sign that all its terms share."""
    present = generators_in(polynomial)
    roots = [x for x in present if isinstance(x, Radical)]
    positive = {HOPPING, *(x for x in roots if sign(x.arguments[0], strict=True))}
    signed = {*positive, *roots, *domain.nonnegative}
    if any(term[x.place] % 2 for term in polynomial for x in present if x not in signed):
        return 0
    others = [x.place for x in present if x not in positive]
    if strict and all(any(term[place] for place in others) for term in polynomial):
        return 0
    signs = {1 if coefficient > 0 else -1 for coefficient in polynomial.values()}
    return signs.pop() if len(signs) == 1 else 0


class Radical(Generator):
    """The root, of the degree `label`, of a polynomial that is not negative."""

    def equation(self) -> Polynomial:
        return RING.gens[self.place] ** self.label - self.arguments[0].polynomial

    def rebuilt(self, arguments: Sequence[Exact]) -> Exact:
        return root(arguments[0], self.label)

    def slope(self, changes: Sequence[Exact]) -> Exact:
        return self.value * changes[0] / (Exact(self.label) * self.arguments[0])

    def number(self, arguments: Sequence[Decimal]) -> Decimal:
        return arguments[0] ** (1 / Decimal(self.label))

    def written(self, arguments: Sequence[Expr]) -> Expr:
        return arguments[0] ** Rational(1, self.label)


@remembered
def _irreducible(polynomial: Polynomial) -> Exact:
    """As a product of irreducible factors, so that equal radicands give one radical."""
    if not 1 < len(polynomial) <= _FACTORED_TERMS or max(map(sum, polynomial)) > _FACTORED_DEGREE:
        return Exact(1, {polynomial: 1})
    small = ring([RING.symbols[x.place] for x in generators_in(polynomial)], QQ)[0]
    constant, factors = polynomial.set_ring(small).factor_list()
    return prod((Exact.of(x.set_ring(RING)) ** k for x, k in factors), start=Exact(constant))


def _power_of_positive(base: Exact, exponent: Fraction) -> Exact:
    whole, rest = floor(exponent), exponent % 1
    if not rest:
        return base**whole
    radical = current().generator(Radical, [base], rest.denominator)
    return base**whole * radical.value**rest.numerator


def root(value: Exact, degree: int) -> Exact:
    """The root of a value that is not negative. Each factor of known sign gets its own."""
    if not value:
        return ZERO
    value = prod((_irreducible(x) ** k for x, k in value.powers.items()), start=Exact(value.scale))
    result, rest, scale, even = ONE, ONE, value.scale, lcm(2, degree)
    for factor, power in value.powers.items():
        # With whole coefficients, √(4t² + dv²) is one radical and not twice another.
        size = lcm(*(int(x.denominator) for x in factor.values()))
        base, scale = Exact(size, {factor: 1}), scale / QQ(size) ** power
        if known := sign(base):
            scale *= known ** abs(power)
            result *= _power_of_positive(Exact(known) * base, Fraction(power, degree))
            continue
        outside, inside = divmod(power, even)
        result *= _power_of_positive(base**2, Fraction(outside * even, 2 * degree))
        rest *= base**inside
    for number, direction in ((abs(scale.numerator), 1), (scale.denominator, -1)):
        for prime, power in factorint(int(number), limit=_TRIAL_DIVISOR).items():
            result *= _power_of_positive(Exact(prime), Fraction(direction * power, degree))
    if scale < 0 and rest == ONE:
        raise OutOfReach("a root is not real")
    rest = -rest if scale < 0 else rest
    return result if rest == ONE else result * _power_of_positive(rest, Fraction(1, degree))


def absolute(value: Exact) -> Exact:
    return root(value**2, 2)


class Maximum(Generator):
    """The greatest of its `label` arguments."""

    def rebuilt(self, arguments: Sequence[Exact]) -> Exact:
        return maximum(arguments)

    def slope(self, changes: Sequence[Exact]) -> Exact:
        raise OutOfReach("the derivative of a max or min is not covered")

    def number(self, arguments: Sequence[Decimal]) -> Decimal:
        return max(arguments)

    def written(self, arguments: Sequence[Expr]) -> Expr:
        return Max(*arguments)


def _candidates(value: Exact) -> list[Exact]:
    """Values of which this is the greatest: |x| is the greater of x and -x."""
    scale = Exact(value.scale)
    for x in value.generators if value.scale > 0 else ():
        if isinstance(x, Maximum) and value == scale * x.value:
            return [scale * y for y in x.arguments]
        if isinstance(x, Radical) and x.label == 2 and value == scale * x.value:
            [square] = x.arguments
            if [*square.powers.values()] == [2]:
                inside = root(Exact(square.scale), 2) * Exact(1, dict.fromkeys(square.powers, 1))
                return [scale * inside, -scale * inside]
    return [value]


def maximum(values: Iterable[Exact]) -> Exact:
    kept: list[Exact] = []
    for new in (y for x in values for y in _candidates(x)):
        if not any(is_nonnegative(old - new) for old in kept):
            kept = [new, *(old for old in kept if not is_nonnegative(new - old))]
    if len(kept) == 1:
        return kept[0]
    kept.sort(key=lambda x: (x.scale, sorted((y.terms(), k) for y, k in x.powers.items())))
    return current().generator(Maximum, kept, len(kept)).value
