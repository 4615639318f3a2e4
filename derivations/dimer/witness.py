"""Numbers for the exact values at a point with no symmetry.

They show that a value is not zero, and never that it is.
"""

from collections.abc import Mapping
from decimal import Decimal, localcontext
from math import prod
from typing import Any

from derivations.dimer.field import (
    Exact,
    Generator,
    OutOfReach,
    Polynomial,
    Unknown,
    current,
    generators_in,
    remembered,
    value_of,
)

DIGITS = 50
"""Numbers that differ in the first half of these are unequal."""

_GENERIC = {
    **{"t": "0.83", "U": "1.91", "dv": "0.67", "n": "1.23", "w1": "0.29", "w2": "0.11"},
    **{"occupation": "0.81", "alpha": "0.61", "δn": "0.59", "dv[v]": "-0.43", "n'": "0.87"},
    **{"z1": "0.21", "z2": "0.07", "g": "0.31", "mean[v]": "0.77"},
    **dict.fromkeys(("excess", "level", "offset"), "0"),
}


def decimal(rational: Any) -> Decimal:
    return Decimal(int(rational.numerator)) / int(rational.denominator)


class Witness:
    """One number for each unknown; `given` holds those that are not the usual ones, by name."""

    def __init__(self, given: Mapping[str, str] | None = None) -> None:
        self.given = {**_GENERIC, **(given or {})}
        self._numbers: dict[Generator, Decimal] = {}
        self._polynomials: dict[Polynomial, tuple[Decimal, Decimal]] = {}

    def __call__(self, value: Exact) -> Decimal:
        """Raises ArithmeticError where the value is not defined."""
        with localcontext(prec=DIGITS):
            factors = (self._factor(x)[0] ** k for x, k in value.powers.items())
            return prod(factors, start=decimal(value.scale))

    def agree(self, left: Exact, right: Exact) -> bool:
        a, b = self(left), self(right)
        with localcontext(prec=DIGITS):
            return abs(a - b) <= max(abs(a), abs(b), Decimal(1)).scaleb(-DIGITS // 2)

    def is_nonzero(self, value: Exact) -> bool:
        with localcontext(prec=DIGITS):
            factors = map(self._factor, value.powers)
            return bool(value) and all(abs(x) > size.scaleb(-DIGITS // 2) for x, size in factors)

    def _number(self, generator: Generator) -> Decimal:
        if generator not in self._numbers:
            if isinstance(generator, Unknown):  # any other is small enough to be a weight
                given = self.given.get(generator.label.name)
                number = Decimal(given) if given else 3 / Decimal(generator.place)
            else:
                number = generator.number([self(x) for x in generator.arguments])
            self._numbers[generator] = number
        return self._numbers[generator]

    def _factor(self, polynomial: Polynomial) -> tuple[Decimal, Decimal]:
        """Its value, and its largest term."""
        if polynomial not in self._polynomials:
            present = generators_in(polynomial)
            point = [self._number(x) if x in present else None for x in current().generators]
            terms = [value_of([(key, decimal(c))], point) for key, c in polynomial.items()]
            self._polynomials[polynomial] = Decimal(sum(terms)), max(map(abs, terms))
        return self._polynomials[polynomial]


@remembered
def generic() -> Witness:
    return Witness()


def require_nonzero(value: Exact) -> None:
    """Raise unless it can be divided by. It may be zero without reducing to zero."""
    try:
        is_nonzero = generic().is_nonzero(value)
    except ArithmeticError:
        raise OutOfReach("a denominator has no value at a sample point") from None
    if not is_nonzero:
        raise OutOfReach("it divides by zero")
