"""The ranges of indices, as they stand under a Σ or after a statement."""

from dataclasses import dataclass, field

from derivations.latex.meaning.literals import index_name, integer
from derivations.latex.meaning.symbols import HIGHEST_LEVEL
from derivations.latex.syntax.tree import Listing, Related, Terms, items_of, lone_item
from derivations.latex.tex.tokens import Token, Unreadable

_MIRRORED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤"}


@dataclass
class Range:
    name: str
    token: Token
    lowest: int | None = None
    highest: int | None = None
    equals: bool = False
    """Whether it is written `ν = 1`, which under a Σ is where it starts."""
    excluded: list[Terms] = field(default_factory=list)


def read_ranges(listing: Listing) -> list[Range]:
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
            if other is not limited and (limited.highest is not None or limited.excluded):
                raise Unreadable("give each index its own range", other.token)
            if other.name != "lambda" or limited.lowest:
                other.lowest = limited.lowest
        bare = []
    for x in ranges.values():
        if x.lowest is None and 0 in map(integer, x.excluded):
            x.lowest, x.excluded = 1, [terms for terms in x.excluded if integer(terms) != 0]
    return list(ranges.values())


def _limit(entry: Related, ranges: dict[str, Range]) -> Range:
    names = [index_name(lone_item(member)) for member in entry.members]
    name = next(filter(None, names), None)
    if name is None:
        raise Unreadable(
            "this condition cannot be honoured; only ranges of indices can", entry.token
        )
    limited = ranges.setdefault(name, Range(name, entry.token))
    for i, relation in enumerate(entry.relations):
        forwards = names[i] == name
        other = entry.members[i + forwards]
        sign = relation.text if forwards else _MIRRORED.get(relation.text, relation.text)
        bound = integer(other)
        usable = relation.is_bare and name in names[i : i + 2]
        if usable and sign == "≠":
            limited.excluded.append(other)
        elif not usable or bound is None or not 0 <= bound <= HIGHEST_LEVEL:
            raise Unreadable("an index can be limited only by a number, or by ≠", relation.token)
        elif sign in (">", "≥", "=") and limited.lowest is None:
            limited.lowest, limited.equals = bound + (sign == ">"), sign == "="
        elif sign in ("<", "≤") and limited.highest is None:
            limited.highest = bound - (sign == "<")
        else:
            raise Unreadable("this limit cannot be honoured", relation.token)
    return limited
