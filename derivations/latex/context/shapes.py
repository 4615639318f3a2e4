"""A written symbol taken apart: letter, tags, weights, coupling and labels, wherever they are.

The letters are ours by now, so ξ and ζ are weights and α is the coupling.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from derivations.latex.context.stock import CONVENTIONS
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Term,
    items_of,
    lone_item,
    parse_listing,
)
from derivations.latex.syntax.vocabulary import INDEX_LETTERS, POSITION_LETTERS
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Kind

WEIGHTS = (r"\xi", r"\zeta", r"\mathbf{\xi}", r"\mathbf{\zeta}")
COUPLING = r"\alpha"
TAGS = {x: ours for ours, others in CONVENTIONS["tags"].items() for x in (ours, *others)}

_LABELS = {*INDEX_LETTERS, "a", "b", "+", "-"}
_UPRIGHT = re.compile(r"\\mathrm\{(.*)\}")
_MAY_MINIMISE = re.compile(r"Psi|Phi|Gamma|\\hat\{(?:D|\\gamma)")
_STATE_OR_OPERATOR = re.compile(r"Psi|Phi|Gamma|\\hat")


class Role(Enum):
    """What one entry of a script is."""

    TAG = auto()
    WEIGHTS = auto()
    COUPLING = auto()
    LABEL = auto()
    NUMBER = auto()
    """A label, a power, or a value of the weights or the coupling."""
    ELECTRONS = auto()
    OTHER = auto()


class Side(Enum):
    BELOW = auto()
    ABOVE = auto()
    BRACKETED = auto()
    """Above, as in E^{(K)}."""
    AFTER = auto()
    """Among the arguments, as in E(w)."""


class Script(NamedTuple):
    role: Role
    side: Side
    entry: Related
    tag: str = ""


class Name(NamedTuple):
    """What tells one symbol from another, whatever its weights, coupling and arguments."""

    head: str
    tags: tuple[str, ...]
    labels: int


@dataclass(frozen=True)
class Shape:
    item: Item
    scripts: tuple[Script, ...] = ()
    after: tuple[Item, ...] = field(default=(), compare=False)
    """The brackets that follow it, without any weights or coupling that stood in them."""
    taken: int = 0
    """How many brackets followed it as written."""
    written: str = field(default="", compare=False)
    """In the author's LaTeX, where that is known."""

    @property
    def head(self) -> str:
        return self.item.text + "'" * self.item.primes

    @property
    def tags(self) -> tuple[str, ...]:
        return tuple(sorted(x.tag for x in self.having(Role.TAG)))

    @property
    def name(self) -> Name:
        return Name(self.head, self.tags, len(self.having(Role.LABEL)))

    @property
    def points(self) -> int:
        """How many positions it is taken at."""
        entries = (x for bracket in self.after if bracket.opens("(") for x in bracket.parts[0])
        return sum(_is_position(x) for x in entries)

    def having(self, *roles: Role) -> list[Script]:
        return [x for x in self.scripts if x.role in roles]

    def without(self, *dropped: Script) -> Shape:
        return replace(self, scripts=tuple(x for x in self.scripts if x not in dropped))

    def with_head(self, head: str, primes: int = 0) -> Shape:
        return replace(self, item=Item(self.item.token.becomes("LETTER", head), primes=primes))

    def with_scripts(self, *more: Script) -> Shape:
        return replace(self, scripts=(*self.scripts, *more))

    def assembled(self) -> Item:
        """The symbol as we write it: weights and coupling above, tags and labels below."""
        below, above = list[Related](), list[Related]()
        for script in sorted(self.scripts, key=lambda x: x.role.value):
            is_below = (
                script.role is Role.LABEL
                or script.tag in TAGS
                or (script.side is Side.BELOW and script.role not in _ALWAYS_ABOVE)
            )
            entry = tag(script.tag, self.item.token).entry if script.tag else script.entry
            (below if is_below else above).append(entry)
        powers = [x.entry for x in self.having(Role.NUMBER) if x.entry in above]
        listings = [[x for x in above if x not in powers], powers]
        return replace(
            self.item,
            below=(tuple(below),) if below else (),
            above=tuple(tuple(x) for x in listings if x),
        )


_ALWAYS_ABOVE = (Role.WEIGHTS, Role.COUPLING, Role.ELECTRONS)


def entry_of(*items: Item) -> Related:
    return Related(((Term(False, items),),), ())


def tag(word: str, token: Token, side: Side = Side.BELOW) -> Script:
    item = Item(token.becomes("LETTER", rf"\mathrm{{{word}}}"))
    return Script(Role.TAG, side, entry_of(item), word)


def label(number: int, token: Token) -> Script:
    return Script(Role.LABEL, Side.BELOW, entry_of(Item(token.becomes("NUMBER", str(number)))))


def only_item(entry: Related) -> Item | None:
    return None if entry.relations else lone_item(entry.members[0])


def shape_of(item: Item, following: Iterable[Item] = ()) -> Shape:
    scripts = [
        script
        for side, listings in ((Side.BELOW, item.below), (Side.ABOVE, item.above))
        for listing in listings
        for entry in listing
        for script in _scripts(entry, side)
    ]
    if _MAY_MINIMISE.search(item.text):  # the star of Ψ^* makes it another symbol than Ψ
        scripts = [tag("star", item.token, x.side) if _is_a_star(x) else x for x in scripts]
    after, taken = list[Item](), 0
    for bracket in following:
        if (
            item.text in (*WEIGHTS, COUPLING, "t", "N")
            or not bracket.opens("([")
            or len(bracket.parts) > 1
        ):
            break
        taken += 1
        found = [x for x in map(_argument, bracket.parts[0]) if x]
        if any(x.role is y.role for x in found for y in scripts) or not found:
            after.append(bracket)
            continue
        scripts += found
        rest = tuple(x for x in bracket.parts[0] if not _argument(x))
        if not rest and not bracket.is_bare:
            return shape_of(item)
        after += [replace(bracket, parts=(rest,))] if rest else []
    if density := _density_among(scripts, item):
        scripts.remove(density)
        after.insert(0, Item(item.token.becomes("OPEN", "["), ((density.entry,),)))
    return Shape(replace(item, below=(), above=()), tuple(scripts), tuple(after), taken)


def _is_a_star(script: Script) -> bool:
    return bool((item := only_item(script.entry)) and item.text == "*")


def _density_among(scripts: list[Script], item: Item) -> Script | None:
    """The n of a minimiser such as Ψ_α^n, which is its argument and no label."""
    words = {x: y.text for x in scripts if (y := only_item(x.entry)) and y.is_bare}
    is_minimiser = "min" in (x.tag for x in scripts) or "gamma" in item.text.lower()
    is_minimiser |= any(x.role is Role.COUPLING for x in scripts)
    if not is_minimiser or not re.search("P[sh]i|[Gg]amma|^v$", item.text):
        return None
    may_be_label = "gamma" not in item.text.lower() and not any(x.tag == "min" for x in scripts)
    found = (x for x, word in words.items() if word == "n")
    return next((x for x in found if x.side is Side.ABOVE or not may_be_label), None)


def _argument(entry: Related) -> Script | None:
    """The w of E(w), F[w;n] or E(w=0)."""
    item = lone_item(entry.members[0])
    is_value = all(x.text == "=" for x in entry.relations)
    if item and item.is_bare and is_value and item.text in (*WEIGHTS, COUPLING):
        return Script(Role.COUPLING if item.text == COUPLING else Role.WEIGHTS, Side.AFTER, entry)
    return None


def _is_position(entry: Related) -> bool:
    return bool((item := only_item(entry)) and item.text in POSITION_LETTERS)


def _items(listing: Listing) -> Iterator[Item]:
    """All items, within brackets too, but not within scripts."""
    for item in (x for entry in listing for y in entry.members for term in y for x in term.items):
        yield item
        for part in item.parts:
            yield from _items(part)


def _are_particular_weights(item: Item) -> bool:
    """Whether it is a tuple such as (1/2,0), or stands for weights that are known already."""
    if item.value is not None:
        return item.value.kind is Kind.WEIGHTS
    is_tuple = item.opens("(") and item.is_bare and len(item.parts) == 1 and len(item.parts[0]) > 1
    kinds = {x.kind for x in _items(item.parts[0])} if is_tuple else set()
    return "LETTER" not in kinds and not kinds.isdisjoint(("SLASH", "FRACTION"))


def _scripts(entry: Related, side: Side) -> list[Script]:
    item = only_item(entry)
    if item and _are_particular_weights(item):
        return [Script(Role.WEIGHTS, side, entry)]
    if item and (weights := _beside_the_electrons(item)):
        return [x for y in weights for x in _scripts(y, side)]
    if item and item.opens("(") and item.is_bare and len(item.parts) == 1:
        inner = [x for y in item.parts[0] for x in _scripts(y, Side.BRACKETED)]
        is_tuple = len(inner) > 1 and {x.role for x in inner} <= {Role.WEIGHTS, Role.NUMBER}
        if side is Side.ABOVE and not is_tuple and all(x.role is not Role.OTHER for x in inner):
            return inner
    if item and item.is_bare and item.text in ("min", r"\mathrm{min}"):
        return [tag("min", item.token, side)]
    number = only_item(item.below[0][0]) if item and item.below and not item.above else None
    if item and number and number.text.isdigit() and _word(Item(item.token)) in ("S", "T"):
        return [tag(f"{_word(Item(item.token)).lower()}_{number.text}", item.token, side)]
    letters = {x.text for x in _items((entry,)) if x.kind == "LETTER"}
    items = () if entry.relations else items_of(entry.members[0])
    if any(_STATE_OR_OPERATOR.search(x) for x in letters):
        role = Role.OTHER
    elif words := _words(items, side):
        return words
    elif not letters.isdisjoint(WEIGHTS):
        role = Role.WEIGHTS
    elif letters == {COUPLING}:
        role = Role.COUPLING
    elif letters in ({"N"}, {r"\mathrm{N}"}):
        role = Role.ELECTRONS
    elif entry.relations:
        role = Role.OTHER
    elif not letters:
        role = Role.NUMBER
    else:
        role = Role.LABEL if letters <= _LABELS and len(letters) == 1 else Role.OTHER
    return [Script(role, side, entry)]


def _beside_the_electrons(item: Item) -> Listing:
    """The weights in {N, ξ} or (N, ξ), which name an N-centred ensemble."""
    if not item.opens("({[") or not item.is_bare or len(item.parts) != 1:
        return ()
    first, *rest = item.parts[0] or (None,)
    count = first and only_item(first)
    has_weights = any(x.text in WEIGHTS for x in _items(tuple(rest)))
    return tuple(rest) if count and count.text == "N" and has_weights else ()


def _word(item: Item) -> str:
    """The Latin letters or the digits that an item consists of."""
    text = upright[1] if (upright := _UPRIGHT.fullmatch(item.text)) else item.text
    is_word = item.kind in ("LETTER", "NUMBER") and text.isascii() and text[:1].isalnum()
    return text if item.is_bare and is_word else ""


def _words(items: tuple[Item, ...], side: Side) -> list[Script]:
    """A row of letters as tags and labels: `xc`, `ij`, `s0`, `GL2`. Nothing for any other row."""

    def is_label(item: Item) -> bool:
        return item.text in _LABELS and not (item.below or item.above)

    words = [*map(_word, items)]
    if not items or "".join(words) == "N" or all(x.kind == "NUMBER" for x in items):
        return []
    token = items[0].token
    for cut in range(len(items), 0, -1):
        word = "".join(words[:cut]).lower()
        rest = [x for y in items[cut:] for x in _scripts(entry_of(y), side)]
        if all(words[:cut]) and word in TAGS and all(x.role is not Role.OTHER for x in rest):
            return [tag(TAGS[word], token, side), *rest]
    if (
        all(is_label(x) or x.kind == "NUMBER" for x in items)
        and is_label(items[0]) + len(items) > 1
    ):
        is_multiple = items[0].kind == "NUMBER" and side is not Side.BELOW
        return [] if is_multiple else [Script(Role.LABEL, side, entry_of(x)) for x in items]
    return [tag("".join(words).lower(), token, side)] if all(words) and words[0].isalpha() else []


def symbols_in(tokens: list[Token]) -> Iterator[tuple[Shape, range]]:
    """Each letter with its scripts, and where it stands; those within scripts too."""
    ends, open_groups = {}, []
    for i, token in enumerate(tokens):
        if token.kind == "BEGIN":
            open_groups.append(i)
        elif token.kind == "END" and open_groups:
            ends[open_groups.pop()] = i + 1
    for start, token in enumerate(tokens):
        if token.kind != "LETTER":
            continue
        end = start + 1
        while end < len(tokens) and tokens[end].kind in ("SUB", "SUP", "PRIME"):
            end = end + 1 if tokens[end].kind == "PRIME" else ends.get(end + 1, len(tokens))
        if end == start + 1:
            yield Shape(Item(token)), range(start, end)
        elif shape := lone_symbol(tokens[start:end]):
            yield shape, range(start, end)


def lone_symbol(tokens: list[Token]) -> Shape | None:
    """The symbol that the tokens are, with any arguments; None if they are anything else."""
    if not tokens or tokens[0].kind != "LETTER":
        return None
    return _lone_symbol(tuple(tokens))


@lru_cache(maxsize=4096)  # several passes ask about each symbol of a manuscript
def _lone_symbol(tokens: tuple[Token, ...]) -> Shape | None:
    try:
        listing = parse_listing(list(tokens))
    except Unreadable:
        return None
    items = () if len(listing) > 1 or listing[0].relations else items_of(listing[0].members[0])
    if not items:
        return None
    shape = shape_of(items[0], items[1:])
    return shape if shape.taken == len(items) - 1 else None
