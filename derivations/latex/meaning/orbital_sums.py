"""Sums over orbitals: all, the occupied or the virtual ones, or those between two limits."""

from collections import deque
from dataclasses import dataclass, field, replace
from functools import partial, reduce

from derivations.latex.meaning import labels, pairs
from derivations.latex.meaning.literals import index_name, integer, lone, word
from derivations.latex.meaning.protocol import Left, Meaning
from derivations.latex.meaning.ranges import MIRRORED, Bound
from derivations.latex.syntax.tree import (
    Item,
    Related,
    Terms,
    as_listing,
    as_terms,
    items_in,
    items_of,
    lone_item,
    members_of,
    terms_of,
)
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Function, N, OrbitalIndex, over_orbitals, theta
from derivations.notation.algebra import Sum
from derivations.notation.expression import Number, as_expression
from derivations.notation.letters import Quantity
from derivations.notation.printing.orbitals import OCCUPIED_LETTERS, VIRTUAL_LETTERS
from derivations.notation.quantities.orbitals import N_occ

_OCCUPIED, _VIRTUAL = "occupied", "virtual"
_SETS = {
    **dict.fromkeys(("occ", "occup", "occupied"), _OCCUPIED),
    **dict.fromkeys(("vir", "virt", "virtual", "unocc", "unoccupied", "empty"), _VIRTUAL),
}


@dataclass
class _Range:
    index: OrbitalIndex
    token: Token
    among: str | None = None
    bounds: list[Bound] = field(default_factory=list)
    reaches_the_last: bool = False


def _set(items: tuple[Item, ...]) -> str | None:
    return _SETS.get(word(items).lower())


def is_over_orbitals(sign: Item, meaning: Meaning) -> bool:
    sums = [x for listing in (*sign.below, *sign.above) for x in members_of(listing)]
    below = [x for terms in members_of(sign.below[0]) for x in items_of(terms)]
    counts = (x for x in items_in(*sums) if x.text == "N" and x.below)
    return (
        any(labels.name_of(x) and not index_name(x) for x in below)
        or any(labels.is_known(x, meaning) for x in pairs.summed(sign))
        or any(_set(items_of(x)) or _set(items_of(x)[1:]) for x in sums)
        or any(word(items_of(terms_of(x.below[0]))) in ("occ", "orb") for x in counts)
    )


def read(meaning: Meaning, sign: Item, body: tuple[Item, ...], left: Left) -> Expression:
    letters = [x for entry in sign.below[0] for x in items_of(entry.members[0])]
    is_plain = not sign.above and not any(x.relations for x in sign.below[0])
    if is_plain and all(map(labels.name_of, letters)):
        states = [x for x in letters if x.text.startswith("\\")]  # the ν of Σ_{νp}
        states = [x for x in states if not labels.is_known(index_name(x), meaning)]
        if states:
            others = [x for x in letters if x not in states]
            signs = (replace(sign, below=(as_listing(*x),)) for x in (states, others))
            return meaning.product(deque([*signs, *body]), left)
    ranges = _ranges(sign, meaning)
    inner = reduce(lambda outer, x: outer.within(x.index.name, x.index), ranges, meaning)
    value = summand = inner.product(deque(body), left)
    for place, limits in reversed(list(enumerate(ranges))):
        outer = reduce(lambda m, x: m.within(x.index.name, x.index), ranges[:place], meaning)
        if limits.index not in summand.free and not (limits.among or limits.bounds):
            raise Unreadable(f"no orbital in this sum has the label {limits.index}", limits.token)
        limits.among = limits.among or _by_convention(limits, summand, inner, body)
        value = _summed(value, limits, outer)
    return value


def _ranges(sign: Item, meaning: Meaning) -> list[_Range]:
    ranges: dict[str, _Range] = {}
    waiting: list[_Range] = []  # i, j ∈ occ limits both

    def named(item: Item) -> _Range:
        if (name := labels.name_of(item)) is None:
            raise Unreadable("expected the label of an orbital, such as i ∈ occ", item.token)
        index = OrbitalIndex(name, labels.has_spin(as_terms(item), meaning))
        return ranges.setdefault(name, _Range(index, item.token))

    for entry in sign.below[0]:
        items = items_of(entry.members[0])
        cut = next((i for i in range(len(items)) if _set(items[i:])), len(items))
        if [x.text for x in entry.relations] == ["∈"]:
            among = _set(items_of(entry.members[1]))
        elif entry.relations:
            item, bounds = _limited(entry)
            for x in (*waiting, named(item)):
                x.bounds += bounds
            waiting = []
            continue
        else:
            among = _set(items[cut:])
        waiting += map(named, items[:cut])
        if not waiting or (entry.relations and not among):
            raise Unreadable("expected the label of an orbital, such as i ∈ occ", entry.token)
        for x in waiting if among else ():
            x.among = among
        waiting = [] if among else waiting
    for x in ranges.values() if sign.above else ():
        terms, last = terms_of(sign.above[0]), lone(sign.above[0])
        if among := _set(items_of(terms)):
            x.among = among
        elif last and last.text == r"\infty":
            x.reaches_the_last = True
        else:
            x.bounds.append(Bound("≤", terms))
    for x in () if sign.above else ranges.values():
        if any(bound.sign == "=" for bound in x.bounds):
            raise Unreadable(r"is this where the sum starts? Write ≥, or \infty above", x.token)
    return list(ranges.values())


def _limited(entry: Related) -> tuple[Item, list[Bound]]:
    """The first letter of a chain of relations, and its limits."""
    items = [lone_item(x) for x in entry.members]
    place, item = next(((i, x) for i, x in enumerate(items) if labels.name_of(x)), (0, None))
    if item is None or place > 1 or len(items) > place + 2:
        raise Unreadable("give each index its own range", entry.token)
    bounds = []
    for i, relation in enumerate(entry.relations):
        if relation.text not in (*MIRRORED, "=", "≠") or not relation.is_bare:
            raise Unreadable("this limit cannot be honoured", relation.token)
        sign = relation.text if i == place else MIRRORED.get(relation.text, relation.text)
        bounds.append(Bound(sign, entry.members[i + (i == place)]))
    return item, bounds


def _by_convention(
    limits: _Range, summand: Expression, inner: Meaning, body: tuple[Item, ...]
) -> str | None:
    """i is occupied and a is virtual where both are summed, and neither has an occupation."""
    letter = limits.index.name.rstrip("'")
    signs = {x.sign for x in limits.bounds}
    if letter in OCCUPIED_LETTERS:
        usual, partners = _OCCUPIED, VIRTUAL_LETTERS
        starts = (x.other for x in limits.bounds if x.sign in ">≥")
        is_stated = limits.reaches_the_last or bool(signs & {"<", "≤"})
        is_stated |= any(integer(x) is None and not _has_letter(x) for x in starts)  # i > N/2
    elif letter in VIRTUAL_LETTERS:
        usual, partners = _VIRTUAL, OCCUPIED_LETTERS
        is_stated = bool(signs & {">", "≥", "="})
    else:
        return None
    if is_stated:
        return None
    later = [name for x in body if x.text == "sum" and x.below for name in pairs.summed(x)]
    around = [name for name, x in inner.bound.items() if isinstance(x, OrbitalIndex)]
    has_partner = any(x.rstrip("'") in partners for x in (*around, *later))
    is_weighted = any(_weighs(x, limits.index) for x in summand.walk())
    if has_partner == is_weighted:
        raise Unreadable(
            f"does {limits.index} run over all orbitals or the {usual} ones? "
            rf"Write {usual[:4].rstrip('u')} or \infty above the sum",
            limits.token,
        )
    if is_weighted:
        return None
    inner.context.notes.append(f"{limits.index} is taken to run over the {usual} orbitals")
    return usual


def _has_letter(terms: Terms) -> bool:
    return any(labels.name_of(x) for x in items_in(terms, scripts=False))


def _weighs(x: Expression, index: OrbitalIndex) -> bool:
    """Whether x is an occupation or a δ, which itself picks the orbitals that count."""
    is_delta = isinstance(x, Function) and x.name == "kronecker"
    return index in x.free and (is_delta or (isinstance(x, Quantity) and x.letter is theta))


def _plus(number: Expression, step: int) -> Expression:
    return as_expression(number.value + step) if isinstance(number, Number) else number + step


def _summed(body: Expression, limits: _Range, meaning: Meaning) -> Expression:
    index = limits.index
    highest = N if index.spin else N_occ
    firsts = [highest + 1] if limits.among == _VIRTUAL else []
    lasts = [highest] if limits.among == _OCCUPIED else []
    excluded = []
    for sign, terms in limits.bounds:
        number = labels.read_number(terms, index.spin, meaning)
        if sign == "≠":
            excluded.append(number)
        elif sign in "<≤":
            lasts.append(_plus(number, -1) if sign == "<" else number)
        else:
            firsts.append(_plus(number, 1) if sign == ">" else number)
    if Number(0) in firsts:
        raise Unreadable("orbitals count from 1", limits.token)
    if len(excluded) > 1:
        raise Unreadable("only one orbital can be left out of a sum", limits.token)

    def between(firsts: list[Expression], lasts: list[Expression]) -> Expression:
        firsts = [x for x in firsts if x != Number(1)] or [Number(1)]
        last = reduce(partial(Function, "min"), lasts) if lasts else None
        return over_orbitals(index, body, reduce(partial(Function, "max"), firsts), last)

    if not excluded:
        return between(firsts, lasts)
    (gap,) = excluded
    return Sum(between(firsts, [*lasts, _plus(gap, -1)]), between([*firsts, _plus(gap, 1)], lasts))
