"""A formula in positions, such as a(r) - b(r), as the function a - b that it defines."""

from typing import Any

from derivations.notation import Expression, NotationError
from derivations.notation.algebra import Value
from derivations.notation.node import FACTOR


def as_function(x: Expression, points: tuple[Expression, ...]) -> Expression | None:
    """The g for which x = g(points), if x is a linear combination of values at those points."""
    if isinstance(x, Value):
        return x.body if x.positions == points and not x.body.free & {*points} else None
    moving = [place for place in x.places if place.child.free & {*points}]
    if x.is_sum:
        is_linear = len(moving) == len(x.places)
    else:
        is_linear = len(moving) == 1 and moving[0].linearity is FACTOR
    if not is_linear or x.kind.rank:
        return None
    args: list[Any] = list(x.args)
    for place in moving:
        args[place.number] = as_function(place.child, points)
    try:
        return None if any(arg is None for arg in args) else type(x)(*args)
    except NotationError:
        return None
