"""A formula in positions, such as a(r) - b(r), as the function a - b that it defines."""

from typing import Any

from derivations.notation import Expression, NotationError
from derivations.notation.algebra import Value
from derivations.notation.node import FACTOR
from derivations.notation.operators import Pointwise


def pointwise(x: Expression, points: tuple[Expression, ...]) -> Expression:
    """The function whose value at `points` is x, typed as far as its formula shows."""
    slot = _slot(x, points[0]) if len(points) == 1 else "?"
    for point in reversed(points):
        x = Pointwise(x, point, slot)
    return x


def _slot(x: Expression, point: Expression) -> str:
    """`n` or `v` if all that depends on the point is linear in densities, or in potentials."""
    if isinstance(x, Value):
        return x.body.kind.slots[x.positions.index(point)] if point in x.positions else "?"
    moving = [place for place in x.places if point in place.child.free]
    is_linear = x.is_sum or (len(moving) == 1 and moving[0].linearity is FACTOR)
    slots = {_slot(place.child, point) for place in moving}
    return slots.pop() if is_linear and len(slots) == 1 else "?"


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
