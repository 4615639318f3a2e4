"""Limits and expansions at a finite point, by Taylor's theorem.

A value is written as a quotient of two that are smooth at the point. The denominator's first
coefficient must be a number: any other could be zero for a reason that the prover does not see.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice

from derivations.notation import Expression, Kind, Parameter, at, lam
from derivations.notation.analysis import Expansion, Infinity, Limit
from derivations.notation.variables import Weight, WeightSet
from derivations.proof import atoms, axioms, functions
from derivations.proof.algebra import ONE, Algebra, Part
from derivations.proof.calculus import Direction, Name, along, substitute, written_out
from derivations.proof.labels import is_local
from derivations.proof.primitives import DUMMY
from derivations.proof.reducer import RULES, Reducer, name_of
from derivations.proof.terms import Head, Polynomial, Unsupported

RULES.refuse(Infinity, hint="limits and integrals are only taken at finite points")
RULES.refuse(Expansion, hint="O( ) is only understood as one whole side of an equality")

DISTANCE = "distance"
"""The atom for x - p in an expansion about p."""

_SMOOTH = ("weight", "potential", "primitive", *atoms.ON_A_POINT)
"""Smooth in their arguments, as far as a proof's scope goes."""
_HIGHEST_ORDER = 12


def is_smooth(
    algebra: Algebra, value: Polynomial, variable: Name, point: Polynomial | None = None
) -> bool:
    """Whether a value is seen to be smooth in a variable: at a point, or else everywhere."""

    def is_regular(head: Head) -> bool:
        if head.name in _SMOOTH or (head.name == "function" and head.tag in functions.ENTIRE):
            return True
        if point is None or head.name not in ("reciprocal", "power", "function"):
            return False
        there = written_out(algebra, substitute(algebra, head.arguments[0], variable, point))
        if set(there) - {()}:
            return False
        number = Fraction(there.get((), 0))
        if head.name == "reciprocal":
            return number != 0
        return abs(number) < 1 if head.tag in ("arcsin", "arccos") else number > 0

    for number in sorted({head for term in value for head, _ in term}):
        head = algebra.heads[number]
        algebra.spend(1)
        if variable not in algebra.names_under(number) or (head.name, head.tag) == variable:
            continue
        inner = None if head.name == "primitive" else point
        if head.name == "primitive" and not is_smooth(
            algebra, head.arguments[0], (DUMMY, head.tag)
        ):
            return False
        if not all(is_smooth(algebra, x, variable, inner) for x in algebra.below(head)):
            return False
        if not is_regular(head):
            return False
    return True


class _Taylor:
    """The coefficients of values in one variable, about one point."""

    def __init__(self, reducer: Reducer, variable: Expression, point: Expression):
        self.reducer, self.algebra = reducer, reducer.algebra
        self.variable, self.point = name_of(variable), reducer.value(point)
        self.algebra.use(axioms.PATHS)

    def slope(self, value: Polynomial) -> Polynomial:
        return along(self.algebra, value, [Direction(self.variable, ONE)])

    def coefficients(self, value: Polynomial) -> Iterator[Polynomial]:
        algebra = self.algebra
        if not is_smooth(algebra, value, self.variable, self.point):
            raise Unsupported("what is expanded is not seen to be smooth at that point")
        for order in count(1):
            there = written_out(algebra, substitute(algebra, value, self.variable, self.point))
            yield self.reducer.mode.conventions.applied(algebra, there)
            value = algebra.scale(self.slope(value), Fraction(1, order))

    def leading(self, value: Polynomial) -> tuple[int, Polynomial]:
        """The order and the first coefficient that is not zero."""
        for order, coefficient in enumerate(islice(self.coefficients(value), _HIGHEST_ORDER + 1)):
            if coefficient:
                return order, coefficient
        raise Unsupported("the order of a denominator, or of what stands in O( ), is not found")

    def order(self, value: Polynomial) -> tuple[int, Fraction]:
        """As `leading`, for a coefficient that must be a number."""
        order, coefficient = self.leading(value)
        if set(coefficient) != {()}:
            raise Unsupported("a denominator's first coefficient is not seen to differ from zero")
        return order, Fraction(coefficient[()])

    def quotient(self, value: Polynomial) -> tuple[Polynomial, Polynomial]:
        """A numerator, and the product of the denominators that vanish at the point."""
        algebra, denominator = self.algebra, ONE
        for pole in dict.fromkeys(factor for term in value for factor in term):
            if (
                algebra.heads[pole[0]].name != "reciprocal"
                or self.variable not in algebra.names_under(pole[0])
                or any(map(is_local, pole[1]))
            ):
                continue
            [divisor] = algebra.arguments(pole)
            if next(self.coefficients(divisor)):
                continue
            highest, terms = max((term.count(pole) for term in value), default=0), []
            for term, coefficient in value.items():
                powers: list[Part] = [(divisor, {})] * (highest - term.count(pole))
                rest = [x for x in term if x != pole]
                terms.append(algebra.scale(algebra.expand(rest, powers), coefficient))
            value = algebra.add(*terms)
            denominator = algebra.multiply(denominator, *[divisor] * highest)
        return value, denominator


@RULES.on(Limit)
def _limit(reducer: Reducer, node: Limit) -> Polynomial:
    taylor = _Taylor(reducer, node.variable, node.point)
    numerator, denominator = taylor.quotient(reducer.value(node.body))
    order, scale = taylor.order(denominator)
    *lower, leading = islice(taylor.coefficients(numerator), order + 1)
    if any(lower):
        raise Unsupported("a limit is not seen to be finite")
    return reducer.algebra.scale(leading, 1 / scale)


def below_the_order(reducer: Reducer, other: Expression, node: Expansion) -> Polynomial:
    """The terms of `other` less the expansion that must vanish for its O( ) to hold."""
    algebra, variable = reducer.algebra, node.variable
    sides = [other, node.body, node.scale]
    if isinstance(variable, Weight) or variable.kind is Kind.WEIGHTS:
        step = Parameter(f"_{max(x.height for x in sides)}")  # higher than any inside
        value = step if isinstance(variable, Weight) else WeightSet(step * variable[lam], lam)
        sides, variable = [at(x, variable, value) for x in sides], step
    taylor = _Taylor(reducer, variable, node.point)
    exact, approximate, scale = map(reducer.value, sides)
    numerator, denominator = taylor.quotient(algebra.subtract(exact, approximate))
    order, _ = taylor.leading(scale := written_out(algebra, scale))
    beyond = scale
    for _ in range(order + 1):
        beyond = taylor.slope(beyond)
    if beyond:  # else it is one power, and zero throughout wherever its coefficient is
        taylor.order(scale)
    order += taylor.order(denominator)[0]
    found = enumerate(islice(taylor.coefficients(numerator), order))
    return algebra.add(*(algebra.multiply(x, *[algebra.atom(DISTANCE)] * k) for k, x in found))
