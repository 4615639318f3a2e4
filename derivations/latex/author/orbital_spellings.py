"""The spellings of orbitals' labels, of their integrals and of the operators that act on them."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from derivations.latex.author.situation import Situation
from derivations.latex.author.trees import letter, mapped, spelling, whole_number
from derivations.latex.author.usual_symbols import OF_ORBITALS
from derivations.latex.context.shapes import entry_of
from derivations.latex.meaning.literals import index_name, positions
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Term,
    as_listing,
    items_in,
    items_of,
    members_of,
)

_LABEL = re.compile(r"[^nv]|..|\\mathrm\{(?:HOMO|LUMO)\}")
_FRONTIER_TAG = "(?:ho|lu)(?:mo)?"
_REPULSION = re.compile(
    r"r_\{12\}\^\{-1\}|1/r_\{12\}|frac\{1\}\{(?:r_\{12\}|\|r[^|]*\|)\}"
    r"|(?:\\hat\{[VWvw]\}|[VWvw])(?:_\{ee\})?"
)
_TWO_ORBITALS = re.compile(r"(?:[φψ](?:[_^]\{[^{}]*\})+){2}")
_TWO_LABELS = re.compile("[1-9a-lp-s],?[1-9a-lp-s]")
_SECOND_DERIVATIVE = re.compile(r"frac\{[d∂]\^\{2\}\}\{[d∂]x\^\{2\}\}")
_KINETIC_DELTA = re.compile(r"[(\[{]-frac\{(?:1\}\{2\}(?:Δ|\\Delta)|(?:Δ|\\Delta)\}\{2\})\+v")
_UNITS = re.compile(r"\\hbar\^\{2\}|e\^\{2\}|m(?:_\{e\})?")
_WITH_UNITS = re.compile(
    r"frac\{-?\\hbar\^\{2\}(?:∇.*)?\}\{2m(?:_\{e\})?\}|frac\{.*e\^\{2\}.*\}\{(?:\|[rR].*\||r_\{..\})\}"
)


def in_atomic_units(item: Item) -> Item | None:
    """ħ²/2m as 1/2 and e²/|r - r'| as 1/|r - r'|; None for any other item."""
    if item.kind != "FRACTION" or not _WITH_UNITS.fullmatch(spelling(item)):
        return None
    sides = [x[0].members[0] for x in item.parts]
    if any(len(terms) > 1 for terms in sides):
        return None

    def without_units(term: Term) -> Listing:
        kept = tuple(x for x in term.items if not _UNITS.fullmatch(spelling(x)))
        return (Related(((term._replace(items=kept or (whole_number(1, item.token),)),),), ()),)

    return replace(item, parts=tuple(without_units(terms[0]) for terms in sides))


def with_laplacian(item: Item, situation: Situation) -> Item:
    """Beside orbitals, d²/dx² and the Δ of -Δ/2 + v are ∇², and a potential needs no hat."""
    if not re.search("[φψ]", situation.text):
        return item
    is_delta = item.text == r"\Delta" and item.is_bare and _KINETIC_DELTA.search(situation.text)
    if is_delta or (item.kind == "FRACTION" and _SECOND_DERIVATIVE.fullmatch(spelling(item))):
        above = (as_listing(whole_number(2, item.token)),)
        return replace(letter(r"\nabla", item.token), above=above)
    is_potential = item.text == r"\hat{v}" and not re.search("[ΨΦΓγ]", situation.text)
    return replace(item, token=item.token.becomes("LETTER", "v")) if is_potential else item


def with_labels_only(item: Item) -> Item:
    """⟨φ_p φ_q|φ_r φ_s⟩ and ⟨pq|1/r_12|rs⟩ as ⟨pq|rs⟩, and likewise (pq|rs) or [pq|rs]."""
    if item.opens("[") and len(item.parts) == 2:
        item = replace(item, token=item.token.becomes("OPEN", "("))
    if not item.opens("(⟨") or len(item.parts) not in (2, 3):
        return item
    sides = item.parts[0], item.parts[-1]
    if len(item.parts) == 3 and not _REPULSION.fullmatch(spelling(item.parts[1])):
        return item
    if all(_TWO_LABELS.fullmatch(spelling(x)) for x in sides):
        return replace(item, parts=sides)
    if not all(_TWO_ORBITALS.fullmatch(spelling(x)) for x in sides):
        return item
    first, second = (items_of(x[0].members[0]) for x in sides)
    orbitals = (*first, *second)
    if len({spelling(*x.above) for x in orbitals}) > 1 or item.above:
        return item
    if any(len(x.below) != 1 or len(x.below[0]) != 1 for x in orbitals):
        return item
    parts = tuple(tuple(x.below[0][0] for x in side) for side in (first, second))
    return replace(item, parts=parts, above=first[0].above)


def is_integral(item: Item, parts: list[Listing]) -> bool:
    """Whether it is (pq|rs) or ⟨pq|rs⟩."""
    sides = [[*items_in(*members_of(x))] for x in parts]
    labels = [x for side in sides for x in side]
    has_labels = all(x.is_bare and _LABEL.fullmatch(x.text) for x in labels)
    return item.opens("(⟨") and len(sides) == 2 and len(labels) in (2, 4) and has_labels


def _spelled_out(listing: Listing) -> Iterator[Related]:
    """The labels ho, lu, homo and lumo, in any font or case, as HOMO and LUMO."""
    for entry in listing:
        first, *offset = entry.members[0]
        written = spelling((entry_of(*first.items),)).lower()
        if entry.relations or not re.fullmatch(f"(?:{_FRONTIER_TAG})+", written):
            yield entry
            continue
        *others, last = (
            letter(rf"\mathrm{{{x[:2].upper()}MO}}", entry.token)
            for x in re.findall(_FRONTIER_TAG, written)
        )
        yield from map(entry_of, others)
        yield entry._replace(members=((first._replace(items=(last,)), *offset),))


def with_frontier(item: Item, rest: deque[Item], situation: Situation) -> Item:
    """For an author whose HOMO is h, l is the LUMO, unless it is summed or stands beside a k.

    A letter that the prose calls the HOMO's or the LUMO's is that, unless it is summed.
    """
    text = situation.text
    if item.text in "JK" and spelling(*item.below) == "LH":
        return replace(item, below=(tuple(map(entry_of, items_of(item.below[0][0].members[0]))),))
    if item.text in (*OF_ORBITALS, r"\psi", "f", "n"):
        item = replace(item, below=tuple(tuple(_spelled_out(x)) for x in item.below))
    fixed = {
        x: name
        for x, name in situation.habits.frontier_labels.items()
        if not re.search(rf"Σ_\{{(?:[a-z],?)?{x}(?:,?[a-z])?[^a-z]", text)
    }
    if not (fixed or situation.habits.has_frontier_letters):
        return item
    is_free = re.search(
        r"Σ_\{[^{}]*(?<![a-z]{2})l(?![a-z]{2})|(?<![a-z])(?:k,?l|l,?k)|_\{k[,}]", text
    )
    names = {"h": "HOMO"} if is_free else {"h": "HOMO", "l": "LUMO"}
    names = (names if situation.habits.has_frontier_letters else {}) | fixed

    def named(x: Item) -> Item | None:
        is_frontier = x.is_bare and x.text in names
        return letter(rf"\mathrm{{{names[x.text]}}}", x.token) if is_frontier else None

    def labels(listing: Listing) -> Listing:
        found = list[Related]()
        for entry in listing:
            items = () if entry.relations else items_of(entry.members[0])
            if items and all(x.text in names or index_name(x) for x in items):
                found += [entry_of(x) for x in mapped(items, named)]
            elif len(entry.members[0]) == 2 and not entry.relations:  # h-1
                first, offset = entry.members[0]
                terms = first._replace(items=mapped(first.items, named)), offset
                found.append(entry._replace(members=(terms,)))
            else:
                found.append(entry)
        return tuple(found)

    if is_integral(item, list(item.parts)):
        return replace(item, parts=tuple(map(labels, item.parts)))
    is_occupation = spelling(*item.below) in {"f": names, "n": fixed}.get(item.text, ())
    if is_occupation and not (rest and positions(rest[0])):
        item = replace(item, token=item.token.becomes("LETTER", r"\theta"))
    if item.text in (*OF_ORBITALS, r"\psi"):
        return replace(item, below=tuple(map(labels, item.below)))
    return item
