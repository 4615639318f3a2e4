"""The glossary: what each symbol stands for and what is assumed, for a stretch of text."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from derivations.latex.context.declarations import (
    SETTING,
    Assumption,
    Condition,
    Declaration,
    Family,
    Naming,
    OnSites,
    Origin,
)
from derivations.latex.context.habits import Habits
from derivations.latex.context.shapes import Name, Shape, lone_symbol
from derivations.latex.context.stock import CONVENTIONS, MEANINGS, Meaning
from derivations.latex.context.two_sites import Sites
from derivations.latex.syntax.spelling import fuse, spell
from derivations.latex.tex.tokens import Token, tokenize
from derivations.notation import Setting, SettingError
from derivations.notation.setting import widest_first

_TRIPLET = "multiplicity=1, states=2, mixed-spin"


@dataclass(frozen=True)
class Entry:
    """One declaration. It holds for the formulas from the place `start` up to `stop`."""

    subject: Hashable
    """What it is about. Of the entries on one subject, one holds at a time."""
    declaration: Declaration
    origin: Origin
    place: str
    """The `file:line` that it comes from."""
    start: int = 0
    stop: int | None = None
    is_firm: bool = True
    """Otherwise the text may or may not mean it, and it only opens another reading."""
    tokens: tuple[Token, ...] = ()
    """Of a condition, in our letters."""
    is_brief: bool = False
    """Whether it is said of one sentence."""

    def holds_at(self, place: int) -> bool:
        return self.start <= place and (self.stop is None or place < self.stop)


def assuming(word: str, value: str = "") -> Entry:
    """An entry that no line of the manuscript states."""
    assumption = Assumption(word, value)
    return Entry(assumption.subject, assumption, Origin.CONVENTION, "")


@dataclass
class Glossary:
    entries: list[Entry] = field(default_factory=list)

    def at(self, place: int) -> Usage:
        """Declarations win over the text, the text over conventions, and else the latest."""
        holding = [x for x in self.entries if x.holds_at(place)]
        holding.sort(key=lambda x: (x.origin, x.start))
        firm = {x.subject: x for x in holding if x.is_firm}
        doubts = {
            x.declaration: x
            for x in holding
            if not x.is_firm
            and (
                x.subject not in firm
                or (firm[x.subject].origin, firm[x.subject].declaration != x.declaration)
                == (Origin.TEXT, True)
            )
        }
        return Usage(firm, tuple(reversed(doubts.values())))


@dataclass(frozen=True)
class Usage:
    """The entries that hold at one formula, by subject, and those that may hold there."""

    entries: dict[Hashable, Entry] = field(default_factory=dict)
    doubts: tuple[Entry, ...] = ()

    def with_entries(self, *more: Entry) -> Usage:
        kept = {k: x for k, x in self.entries.items() if all(k != y.subject for y in more)}
        return replace(self, entries=kept | {x.subject: x for x in more})

    def merged(self, more: Sequence[Entry]) -> Usage:
        """With entries that have just begun to hold, as far as no declaration overrules them."""
        holding = [replace(x, start=0, stop=None) for x in self.entries.values()]
        winners = Glossary([*holding, *more]).at(max(x.start for x in more) if more else 0).entries
        new = [x for x in more if winners.get(x.subject) is x]
        return self.with_entries(*new)

    def is_declared(self, subject: Hashable) -> bool:
        return subject in self.entries and self.entries[subject].origin is Origin.DECLARATION

    @cached_property
    def _assumed(self) -> dict[str, str]:
        found = (x.declaration for x in self.entries.values())
        return {x.word: x.value for x in found if isinstance(x, Assumption) and x.value != "any"}

    def assumes(self, word: str) -> bool:
        return word in self._assumed

    def may_assume(self, word: str) -> bool:
        return self.assumes(word) or any(x.subject == word for x in self.doubts)

    def number(self, word: str, usual: int) -> int:
        return int(self._assumed.get(word, usual))

    @cached_property
    def setting(self) -> Setting:
        """Of two assumptions that contradict each other, the later holds."""
        setting = Setting()
        for word in widest_first(reversed(self._assumed)):
            value = self._assumed[word]
            if word in (*SETTING, "triplet"):
                text = _TRIPLET if word == "triplet" else f"{word}={value}" if value else word
                with suppress(SettingError):
                    setting &= Setting.parse(text)
        return setting

    @cached_property
    def roles(self) -> dict[str, str]:
        """Our letter for each of the author's that has a role, the best attested first."""
        entries = sorted(self.entries.values(), key=lambda x: -x.origin)
        return {
            x.subject[1]: x.declaration.meaning.letter or x.subject[1]
            for x in entries
            if isinstance(x.declaration, Naming) and _is_letter(x.subject)
            if isinstance(x.subject, tuple)
        }

    @cached_property
    def conditions(self) -> list[Entry]:
        return [x for x in self.entries.values() if isinstance(x.declaration, Condition)]

    @cached_property
    def sites(self) -> Sites:
        stated = [x.declaration for x in self.entries.values()]
        first = self._assumed.get("first-site", "0")
        return Sites.of([x for x in stated if isinstance(x, OnSites)], first)

    def family(self, tag: str = "") -> Family | None:
        """The ensembles that bear this tag, if one number gives their weights."""
        entry = self.entries.get(("ensemble", tag))
        return entry.declaration if entry and isinstance(entry.declaration, Family) else None

    def meaning(self, name: Name) -> Meaning | None:
        """What a declaration or the text has named this symbol."""
        entry = self.entries.get(name)
        return (
            entry.declaration.meaning if entry and isinstance(entry.declaration, Naming) else None
        )


def _is_letter(subject: Hashable) -> bool:
    return isinstance(subject, tuple) and subject[0] == "letter" and not isinstance(subject, Name)


def letter_subject(letter: str) -> Hashable:
    return "letter", letter


@cache
def our_symbol(latex: str) -> Shape:
    """A symbol that our own data files write."""
    shape = lone_symbol(fuse(spell(list(tokenize(latex)))))
    if shape is None:
        raise ValueError(f"{latex} is no symbol")
    return shape


@cache
def _conventions() -> dict[tuple[Name, int], Meaning]:
    def pairs(name: str, symbols: Iterable[str]) -> Iterator[tuple[tuple[Name, int], Meaning]]:
        return (
            ((x.name, x.points), MEANINGS[name])
            for x in map(Habits().settled, map(our_symbol, symbols))
        )

    return dict(x for item in CONVENTIONS["symbols"].items() for x in pairs(*item))


def conventional_meaning(shape: Shape) -> Meaning | None:
    """A symbol that is listed with positions has its meaning only when it has them."""
    table = _conventions()
    return table.get((shape.name, shape.points)) or table.get((shape.name, 0))
