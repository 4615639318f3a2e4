"""One Σ for two indices, as in Σ_{μ<ν}, written as one Σ for each."""

from dataclasses import replace

from derivations.latex.meaning import labels
from derivations.latex.meaning.literals import integer
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.syntax.tree import (
    Item,
    Related,
    Terms,
    as_terms,
    items_in,
    items_of,
    lone_item,
    members_of,
)

COUNTS = frozenset("mnpqIJKL")
"""Index letters that authors also use for the size of the ensemble."""


def _names(*sums: Terms) -> set[str]:
    return {name for x in items_in(*sums) if (name := labels.name_of(x))}


def summed(sign: Item) -> list[str]:
    """The indices that a Σ runs over: all that stand bare, and the first of each relation."""
    names = []
    for entry in sign.below[0]:
        found = [labels.name_of(x) for terms in entry.members for x in items_of(terms)]
        names += [*filter(None, found)][: 1 if entry.relations else None]
    return list(dict.fromkeys(names))


def loose_names(*sums: Terms) -> set[str]:
    """The index letters that stand anywhere but in a sum that has them below its Σ."""
    loose = set[str]()
    for term in (term for terms in sums for term in terms):
        covered = set[str]()
        for item in term.items:
            if item.text == "sum" and item.below:
                covered |= _names(*members_of(item.below[0]))
            inner = [
                x for part in (*item.parts, *item.below, *item.above) for x in members_of(part)
            ]
            loose |= {*filter(None, [labels.name_of(item)]), *loose_names(*inner)} - covered
    return loose


def one_for_each_index(sign: Item, body: tuple[Item, ...], meaning: Meaning) -> list[Item]:
    """The outer and the inner Σ, if this one runs over pairs; otherwise nothing."""
    entry, *others = sign.below[0]
    names = [labels.name_of(lone_item(x)) for x in entry.members]
    signs = [x.text for x in entry.relations]
    places = [i for i, name in enumerate(names) if name]
    if others or len(places) != 2 or places[1] != places[0] + 1 or len(signs) > 2:
        return []
    first, second = places
    name, loose = names[second], meaning.context.loose
    if name in meaning.bound or name == names[first] or signs[first] not in "<>≤≥≠":
        return []
    if second + 1 < len(names):  # L > K ≥ 0
        outer = Related(entry.members[second:], entry.relations[second:])
        inner = Related(entry.members[: second + 1], entry.relations[:second])
        if integer(entry.members[-1]) is None or signs[-1] not in ">≥":
            return []
    else:
        outer, inner = Related((entry.members[second],), ()), entry
        is_orbital = any(labels.is_known(x, meaning) for x in names)
        may_be_count = name in COUNTS and signs[first] == "≤" and not is_orbital
        if loose is None or name in loose or name not in _names(as_terms(*body)) or may_be_count:
            return []
        meaning.context.notes.append(
            f"line {sign.token.line}: the sum is read as one over both of its indices"
        )
    return [replace(sign, below=((x,),)) for x in (outer, inner)]
