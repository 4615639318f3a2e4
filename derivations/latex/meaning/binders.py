"""What binds a variable: Σ, ∫, min, max, arg stat, a set of weights, and evaluation at a point."""

from __future__ import annotations

from collections import deque

from derivations.latex.meaning.literals import index_name, integer, lone, position
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.meaning.ranges import read_ranges
from derivations.latex.meaning.sums import limits_of, read_sum
from derivations.latex.meaning.symbols import assigned
from derivations.latex.syntax.tree import Item, Related, lone_item, terms_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Kind, n, n_ens, v_ext, xi
from derivations.notation.algebra import Integral
from derivations.notation.calculus import At, Extremum, Partial, StationaryState
from derivations.notation.variables import Index, Position, Variable, WeightSet


def big_operator(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression:
    """Each of these reaches to the end of its term."""
    if not items:
        raise Unreadable("this acts on nothing", item.token)
    if item.text == "int":
        return _integral(meaning, item, items, left)
    if len(item.below) != 1 or item.primes or len(item.above) > (item.text == "sum"):
        raise Unreadable("say below this what it runs over, and nothing else", item.token)
    bracketed = len(items) == 1 and items[0].kind == "OPEN"
    if item.text == "sum":
        ranges = limits_of(item)
        fresh = {x.name for x in ranges} - meaning.context.seen - {*meaning.bound}
        body = tuple(items)
        items.clear()
        value = read_sum(meaning, ranges, body, left, limited=bool(item.above))
        left.bound |= set() if bracketed else {(Index, name) for name in fresh}
        return value
    variable = meaning.listing(item.below[0])
    if not isinstance(variable, Variable):
        raise Unreadable("this runs over n, v or a state", item.token)
    value = meaning.product(items, left)
    left.bound |= set() if bracketed else {(Variable, variable.name)}
    if variable not in value.free:
        raise Unreadable(f"what this acts on has no argument [{variable}]", item.token)
    if item.text == "stat":
        return StationaryState(value, variable)
    return Extremum(item.text, value, variable)


def _differentials(items: list[Item], start: int) -> list[Position]:
    """The positions of the dr, d³r' and so on that stand in a row from `start`."""
    found = []
    for mark, variable in zip(items[start::2], items[start + 1 :: 2], strict=False):
        orders = [integer(terms_of(x)) for x in mark.above] if mark.text == "d" else [0]
        if orders not in ([], [3]) or mark.below or not (point := position(variable)):
            break
        found.append(point)
    return found


def _over_all_space(sign: Item) -> bool:
    domains = [lone(listing) for listing in sign.below]
    return not sign.above and all(x and x.text == r"\mathbb{R}" for x in domains)


def _integral(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression:
    signs = [item]
    while items and items[0].text == "int":
        signs.append(items.popleft())
    if not all(map(_over_all_space, signs)):
        raise Unreadable("an integral runs over all positions and takes no limits", item.token)
    rest, inner, start = list(items), 0, 0
    while start < len(rest) and (inner or not _differentials(rest, start)):
        inner += (rest[start].text == "int") - bool(_differentials(rest, start))
        start += 1
    points = _differentials(rest, start)
    end = start + 2 * len(points)
    body, after = (rest[:start], rest[end:]) if start else (rest[end:], [])
    if len(points) < len(signs) or not body:
        raise Unreadable("an integral needs its dr and a body, in one term", item.token)
    value = meaning.product(deque(body), left)
    for point in points if start else reversed(points):
        if point not in value.free or any(_mentions(x, point) for x in after):
            raise Unreadable(
                f"exactly what depends on {point} must stand in its integral", item.token
            )
        value = Integral(value, point)
        if len(body) > 1:
            left.bound.add((Position, point.name))
    items.clear()
    items.extend(after)
    return value


def _mentions(item: Item, point: Position) -> bool:
    """Whether `item` is a bracket of positions with `point` among them."""
    return item.opens("(") and point in (position(lone((x,))) for x in item.parts[0])


def weight_set(meaning: Meaning, item: Item) -> Expression | None:
    """{ξ_λ}_{λ>0}; None if the subscript is no range."""
    entry = item.below[0][0]
    if [x.text for x in entry.relations] not in ([">"], ["≥"]) or len(item.below[0]) > 1:
        return None
    (limits,) = read_ranges(item.below[0])
    if limits.lowest is None or item.above or len(item.parts) > 1:
        return None
    index = Index(limits.name, limits.lowest)
    return WeightSet(meaning.within(limits.name, index).listing(item.parts[0]), index)


def assignment(meaning: Meaning, entry: Related) -> tuple[Variable, Expression] | None:
    """`n = n^ξ`, `α = 0` and the like; None for anything else."""
    name = lone_item(entry.members[0])
    if [x.text for x in entry.relations] != ["="] or not name or name.kind != "LETTER":
        return None
    if index_name(name) and (name.text != "n" or integer(entry.members[1]) is not None):
        return None
    variable = meaning.sum(entry.members[0])
    if not isinstance(variable, Variable):
        return None
    return variable, assigned(variable, entry.members[1], meaning)


def evaluated(
    meaning: Meaning, body: Expression, item: Item, left: Left | None = None
) -> Expression:
    """body|_{n = ...}. `left` is given for a bare bar, whose body has no marked start."""
    if len(item.below) != 1 or item.above or item.primes:
        raise Unreadable("an evaluation takes one subscript, such as n=n^ξ", item.token)
    for entry in item.below[0]:
        point = assignment(meaning, entry)
        if not entry.relations and (value := meaning.listing((entry,))).kind is Kind.DENSITY:
            point = n, value
        if point is None:
            raise Unreadable("only n, v, v_ext, α, ξ or ζ can be given a value", entry.token)
        variable, value = point
        taylor = isinstance(body, Partial) and not variable.kind.rank  # as in α ∂F/∂α|_{α=0}
        if left and variable in left.free and not taylor:
            raise Unreadable(
                r"where does the body of this bar start? Mark it with \left.", item.token
            )
        if variable not in (*body.free, v_ext) and not _changes_nothing(body, value):
            raise Unreadable(
                f"what is evaluated here has no argument {variable}; write it, as in E[n], so that "
                "it is clear what is held fixed",
                item.token,
            )
        body = body if value == variable else At(body, variable, value)
    return body


def _changes_nothing(body: Expression, value: Expression) -> bool:
    """A quantity without [n] is at n^ξ already, but its weight derivative could mean two things."""
    return value == n_ens(xi) and not any(isinstance(x, Partial) for x in body.walk())
