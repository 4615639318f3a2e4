"""The ranges of indices, as they stand under a Σ or after a statement."""

from dataclasses import dataclass, field
from typing import NamedTuple

from derivations.latex.meaning.literals import index_name, integer
from derivations.latex.meaning.symbols import HIGHEST_LEVEL
from derivations.latex.syntax.tree import Listing, Related, Terms, items_of, lone_item
from derivations.latex.tex.tokens import Token, Unreadable

MIRRORED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤"}


class Bound(NamedTuple):
    """`index sign other`, as in μ < ν."""

    sign: str
    other: Terms


@dataclass
class Range:
    name: str
    token: Token
    lowest: int | None = None
    equals: bool = False
    """Whether it is written `ν = 1`, which under a Σ is where it starts."""
    excluded: list[Terms] = field(default_factory=list)
    bounds: list[Bound] = field(default_factory=list)
    """Every limit but the number `lowest`."""
    entries: int = 0
    """In how many entries of the list it is limited."""


def read_ranges(listing: Listing, first: int = 0) -> list[Range]:
    """`first` is the number that the ground state has in the listing."""
    ranges: dict[str, Range] = {}
    bare: list[Range] = []
    for entry in listing:
        if not entry.relations:
            names = [index_name(item) for item in items_of(entry.members[0])]
            if not names or not all(names):
                raise Unreadable("expected a state index, such as ν ≥ 0", entry.token)
            bare += [ranges.setdefault(x, Range(x, entry.token)) for x in names if x]
            continue
        limited = _limit(entry, ranges)
        for other in bare:  # ν, κ > 0 limits both
            if other is not limited and (limited.bounds or limited.excluded):
                raise Unreadable("give each index its own range", other.token)
            if other.name != "lambda" or limited.lowest:
                other.lowest = limited.lowest
        bare = []
    for x in ranges.values():
        if x.lowest is not None:
            x.lowest = max(0, x.lowest - first)
        elif first in map(integer, x.excluded):
            x.lowest, x.excluded = 1, [terms for terms in x.excluded if integer(terms) != first]
    return list(ranges.values())


def _limit(entry: Related, ranges: dict[str, Range]) -> Range:
    names = [index_name(lone_item(member)) for member in entry.members]
    name = next(filter(None, names), None)
    if name is None:
        raise Unreadable(
            "this condition cannot be honoured; only ranges of indices can", entry.token
        )
    limited = ranges.setdefault(name, Range(name, entry.token))
    limited.entries += 1
    for i, relation in enumerate(entry.relations):
        forwards = names[i] == name
        other = entry.members[i + forwards]
        sign = relation.text if forwards else MIRRORED.get(relation.text, relation.text)
        number = integer(other)
        if not relation.is_bare or name not in names[i : i + 2]:
            raise Unreadable("give each index its own range", relation.token)
        if sign == "≠":
            limited.excluded.append(other)
        elif sign not in (*MIRRORED, "=") or not 0 <= (number or 0) <= HIGHEST_LEVEL:
            raise Unreadable("this limit cannot be honoured", relation.token)
        elif number is not None and sign in (">", "≥", "=") and limited.lowest is None:
            limited.lowest, limited.equals = number + (sign == ">"), sign == "="
        else:
            limited.bounds.append(Bound(sign, other))
    return limited
