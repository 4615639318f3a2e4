"""Integrals over all positions, and between limits over the coupling, a weight or a dummy."""

from collections import deque
from dataclasses import replace

from derivations.latex.meaning import limits, parameters
from derivations.latex.meaning.literals import integer, letter_name, lone, position
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    as_listing,
    as_terms,
    items_in,
    items_of,
    lone_item,
    terms_of,
)
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Parameter, integral_from
from derivations.notation.algebra import Integral
from derivations.notation.variables import Position

_ALL_SPACE = (r"\mathbb{R}", r"\mathbf{R}", r"\Omega", "V")


def read(meaning: Meaning, sign: Item, items: Items, left: Left) -> Expression:
    _lift_differentials(items)
    is_definite = len(sign.below) == len(sign.above) == 1 and not sign.primes
    return (_between_limits if is_definite else _over_positions)(meaning, sign, items, left)


def _is_differential(items: list[Item], i: int) -> bool:
    return i + 1 < len(items) and items[i].text == "d" and items[i + 1].kind == "LETTER"


def _lift_differentials(items: Items) -> None:
    """∫ (dx a)/b as ∫ dx a/b, and ∫ (a dx)/b as ∫ a/b dx."""
    for i in reversed([i for i, x in enumerate(items) if x.kind == "FRACTION"]):
        _lift_from(items, i)


def _lift_from(items: Items, i: int) -> None:
    fraction = items[i]
    if terms_of(fraction.parts[1])[0].items[0].text == "d":
        return
    above, marks = [*items_of(terms_of(fraction.parts[0]))], list[Item]()
    leads = _is_differential(above, 0)
    is_first = i == 0 or items[i - 1].text == "int"
    while len(above) > 1 and _is_differential(above, start := 0 if leads else len(above) - 2):
        marks = [*marks, *above[:2]] if leads else [*above[-2:], *marks]
        del above[start : start + 2]
    if marks:
        above = above or [Item(fraction.token.becomes("NUMBER", "1"))]
        fraction = replace(fraction, parts=(as_listing(*above), fraction.parts[1]))
        del items[i]
        for item in reversed([*marks, fraction] if leads and is_first else [fraction, *marks]):
            items.insert(i, item)


def _own_differential(items: list[Item]) -> int | None:
    """The place of the first d that belongs to no inner integral."""
    inner = 0
    for i, item in enumerate(items):
        if _is_differential(items, i) and not inner:
            return i
        inner += (item.text == "int") - _is_differential(items, i)
    return None


def _end(listing: Listing, letter: Item, meaning: Meaning) -> Expression:
    """A limit of the integral over `letter`: 0, ∞ or α = 0."""
    entry = listing[0]
    names_it = letter_name(lone_item(entry.members[0])) == letter_name(letter)
    is_equated = names_it and len(listing) == 1 and [x.text for x in entry.relations] == ["="]
    return limits.read_point(entry.members[1] if is_equated else terms_of(listing), meaning)[0]


def _between_limits(meaning: Meaning, sign: Item, items: Items, left: Left) -> Expression:
    rest = list(items)
    start = _own_differential(rest)
    if start is None:
        raise Unreadable("an integral needs its differential and a body, in one term", sign.token)
    mark, letter = rest[start : start + 2]
    if not mark.is_bare or (position(letter) and letter.text != "x"):
        raise Unreadable("an integral over positions takes no limits", sign.token)
    body, after = (rest[:start], rest[start + 2 :]) if start else (rest[2:], [])
    if any(letter_name(x) == letter_name(letter) for x in items_in(as_terms(*after))):
        raise Unreadable("what depends on this variable must stand in its integral", letter.token)
    variable, inner = parameters.bind(letter, meaning, is_fraction=True)
    lower, upper = (_end(x, letter, meaning) for x in (*sign.below, *sign.above))
    value = inner.product(deque(body or [Item(sign.token.becomes("NUMBER", "1"))]), left)
    if isinstance(variable, Parameter) and variable not in value.free and body:
        raise Unreadable(f"what is integrated does not show {variable}", letter.token)
    if not start and not (len(body) == 1 and body[0].kind == "OPEN"):
        left.bind(variable)
    items.clear()
    items.extend(after)
    return integral_from(lower, upper, variable, value)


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
    return not sign.above and all(x and x.text in _ALL_SPACE for x in domains)


def _over_positions(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression:
    signs = [item]
    while items and items[0].text == "int":
        signs.append(items.popleft())
    if not all(map(_over_all_space, signs)):
        raise Unreadable("an integral over positions takes no limits", item.token)
    rest, inner, start = list(items), 0, 0
    while start < len(rest) and (inner or not _differentials(rest, start)):
        inner += (rest[start].text == "int") - bool(_differentials(rest, start))
        start += 1
    points = _differentials(rest, start)
    end = start + 2 * len(points)
    body, after = (rest[:start], rest[end:]) if start else (rest[end:], [])
    if any(position(x) in points for x in items_in(as_terms(*after), scripts=False)):
        if after[0].text not in ("int", "/"):
            raise Unreadable(
                f"exactly what depends on {points[0]} must stand in its integral", item.token
            )
        body, after = [*body, *after], []  # ∫ n(r) dr ∫ n(r')/|r-r'| dr'
    shown = {position(x) for x in items_in(as_terms(*body), scripts=False)} - {None}
    if not points and len(shown) == len(signs) and all(x.text != "d" for x in body):
        points = sorted(filter(None, shown), key=str)
    if len(points) < len(signs) or not body:
        raise Unreadable("an integral needs its dr and a body, in one term", item.token)
    value = meaning.product(deque(body), left)
    for point in points if start else reversed(points):
        if point not in value.free:
            raise Unreadable(
                f"exactly what depends on {point} must stand in its integral", item.token
            )
        value = Integral(value, point)
        if len(body) > 1:
            left.bound.add((Position, point.name))
    items.clear()
    items.extend(after)
    return value
