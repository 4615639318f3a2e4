"""Whether a statement holds: what is left of it in normal form."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sympy import Rational

from derivations.notation import Equation, Expression
from derivations.notation.calculus import StationaryState
from derivations.notation.kinds import common
from derivations.notation.statements import Link
from derivations.notation.variables import Level
from derivations.proof import atoms
from derivations.proof.algebra import Algebra, ratio
from derivations.proof.denominators import cleared, divisors
from derivations.proof.labels import POSITION, R0, R1, is_free, is_level, number_of
from derivations.proof.reduction import Reducer, label
from derivations.proof.terms import Factor, Polynomial, Unsupported
from derivations.proof.variational import excesses

UP_TO_A_CONSTANT = "up to a constant"
ON_ZERO_SUM = "on densities that sum to zero"
_LARGEST = 10**1000


@dataclass
class Outcome:
    """What is left of one link."""

    holds: bool
    remainder: Polynomial
    relaxed: str | None = None
    """The condition under which the remainder counts as zero."""
    excesses: int = 0
    """How many variational excesses the remainder of an inequality is made of."""
    divisors: list[Expression] = field(default_factory=list)
    """The denominators that the link was multiplied by."""


class Judge:
    """Decides links, using what is known about the free variables and indices of an equation."""

    def __init__(self, reducer: Reducer, equation: Equation):
        self.reducer, self.algebra = reducer, reducer.algebra
        self._lowest = {label(index): index.lowest for index in equation.free_indices}
        written = [x for statement in equation.statements for x in reducer.below(statement)]
        numbers = [x for node in written for x in node.args if isinstance(x, Rational)]
        if any(max(abs(x.p), x.q) > _LARGEST for x in numbers):
            raise Unsupported("a number has more than 1000 digits")
        self._padded = max((x.number for x in written if isinstance(x, Level)), default=0)

    def settled(self, value: Polynomial) -> Polynomial:
        """Use that the free indices lie in the ensemble, from their lowest value upwards.

        This must come last, since a sum takes an index further.
        """
        algebra = self.algebra
        terms = [
            algebra.scale(algebra.expand([x for x in term if not self._is_one(x)], []), coefficient)
            for term, coefficient in value.items()
            if not any(map(self._is_zero, term))
        ]
        return algebra.add(*terms)

    def _is_one(self, factor: Factor) -> bool:
        if self.algebra.heads[factor[0]].name != "member":
            return False
        [index] = factor[1]
        return index in self._lowest or (is_level(index) and number_of(index) <= self._padded)

    def _is_zero(self, factor: Factor) -> bool:
        if self.algebra.heads[factor[0]].name != "delta":
            return False
        index, other = sorted(factor[1], key=is_level)
        return is_level(other) and number_of(other) < self._lowest.get(index, 0)

    def difference(self, link: Link) -> Polynomial:
        """Left minus right; against arg stat, the gradient at the state on the other side."""
        for state, other in ((link.left, link.right), (link.right, link.left)):
            if isinstance(other, StationaryState):
                return self.settled(self.reducer.gradient(other, self.reducer.value(state)))
        left, right = map(self.reducer.value, (link.left, link.right))
        return self.settled(self.algebra.subtract(left, right))

    def decide(self, link: Link) -> Outcome:
        algebra, remainder = self.algebra, self.difference(link)
        if link.sign in ("<", ">"):
            raise Unsupported("no axiom gives a strict inequality")
        if link.sign != "=":
            excess = remainder if link.sign == "≥" else algebra.scale(remainder, -1)
            count = excesses(algebra, excess)
            return Outcome(count is not None, excess, excesses=count or 0)
        rest, cancelled = remainder, []
        written = [x for side in (link.left, link.right) for x in divisors(algebra, side)]
        for divisor in dict.fromkeys(written if remainder else ()):
            product = cleared(algebra, rest, self.settled(self.reducer.value(divisor)))
            if product != rest:
                rest = product
                cancelled.append(divisor)
        if not rest:
            return Outcome(True, {}, divisors=cancelled)
        slots = _potential_slots(link)
        if atoms.projected(algebra, rest, slots):
            return Outcome(False, remainder)
        columns = len(slots) == 2 and not atoms.projected(algebra, rest, "-" + slots[1])
        relaxed = ON_ZERO_SUM if columns else UP_TO_A_CONSTANT
        return Outcome(True, remainder, relaxed, divisors=cancelled)

    def essential(self, link: Link) -> Polynomial:
        """What vanishes if and only if an equality holds, constants in potentials apart."""
        return atoms.projected(self.algebra, self.difference(link), _potential_slots(link))

    def image(self, source: Link, target: Link) -> Polynomial | None:
        """A number or a kernel that maps one equality's difference onto the other's."""
        algebra = self.algebra
        first, second = self.essential(source), self.essential(target)
        if not second:
            return {}
        ranks = [common(link.left.kind, link.right.kind).rank for link in (source, target)]
        if scale := ratio(second, first):
            return {(): scale}
        for kernel in _responses(algebra, first, second) if ranks == [1, 1] else ():
            with algebra.aside():
                scale = ratio(second, atoms.joined(algebra, POSITION, (kernel, 2), (first, 1)))
            if scale:
                atoms.joined(algebra, POSITION, (kernel, 2), (first, 1))  # now its axioms count
                return algebra.scale(kernel, scale)
        return None


def _potential_slots(link: Link) -> str:
    return common(link.left.kind, link.right.kind).slots.replace("n", "-")


def _responses(algebra: Algebra, *values: Polynomial) -> Iterator[Polynomial]:
    """Every ensemble response that the values hold, or hold the inverse of, and its inverse."""
    found = []
    for value in values:
        for term in value:
            for place, factor in enumerate(term):
                head = algebra.heads[factor[0]]
                weights = head.tag if head.name == "inverse response" else None
                if head.is_level(positions=2):
                    weights = atoms.averaging(algebra, term, place)[0]
                if weights and all(map(is_free, factor[1][len(head.sorts) :])):
                    found.append((weights, algebra.arguments(factor)))
    for place, (weights, point) in enumerate(found):
        algebra.spend(place)
        if (weights, point) not in found[:place]:
            yield atoms.averaged(algebra, weights, point, R0, R1)
            yield atoms.on_point(algebra, "inverse response", point, R0, R1, tag=weights)
