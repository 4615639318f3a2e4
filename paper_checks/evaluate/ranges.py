"""The range of each scalar variable, and the weights that an ensemble can have."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from derivations.notation import Expression, Parameter, alpha, two_sites
from derivations.notation.node import Node
from numerics.members import Members


class Range(NamedTuple):
    """An interval. An end that is None lies at infinity."""

    lowest: Fraction | None = None
    highest: Fraction | None = None
    is_open: bool = False
    """Whether the finite ends are left out."""

    def holds(self, x: Any) -> bool:
        return x == self.clipped(x) and not (self.is_open and x in (self.lowest, self.highest))

    def clipped(self, x: Any) -> Any:
        if self.lowest is not None and x < self.lowest:
            return self.lowest
        return self.highest if self.highest is not None and x > self.highest else x


_RANGES: dict[Expression, Range] = {
    alpha: Range(Fraction(0), Fraction(1)),
    two_sites.t: Range(Fraction(0), is_open=True),
    two_sites.occupation: Range(Fraction(0), Fraction(2), is_open=True),
}
"""Any other variable of ours takes every real value."""


def range_of(variable: Expression) -> Range:
    """The values that a variable takes where it is free, or under a min or max."""
    if isinstance(variable, Parameter):
        return Range(variable.lowest, variable.highest)
    return _RANGES.get(variable, Range())


def domain_of(variable: Expression) -> Range:
    """Where a derivative or a limit may look. The coupling goes on beyond the physical one."""
    return Range(Fraction(0)) if variable == alpha else range_of(variable)


@cache
def _free_parameters(node: Node) -> frozenset[Parameter]:
    return frozenset(x for x in node.free if isinstance(x, Parameter))


def free_parameters(nodes: Iterable[Node]) -> list[Parameter]:
    return sorted(set().union(*map(_free_parameters, nodes)), key=str)


def are_ordered(weights: Any, members: Members, slack: Any) -> bool:
    """Whether none is negative, and none exceeds that of a lower state of its sector."""
    of = dict(zip(members, weights, strict=False))
    return all(
        -slack <= weight <= of.get(x._replace(place=x.place - 1), weight) + slack
        for x, weight in of.items()
    )
