"""What a manuscript's symbols were taken for, what was assumed, and what is still unknown."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from derivations.latex.author import alternatives, reports
from derivations.latex.author.displays import Read
from derivations.latex.author.knowledge import Place
from derivations.latex.author.manuscript import Manuscript
from derivations.latex.context.compact import as_written
from derivations.latex.context.declarations import Assumption, Naming, Origin
from derivations.latex.context.glossary import Entry, conventional_meaning, our_symbol
from derivations.latex.context.shapes import Name, Shape, symbols_in
from derivations.latex.context.stock import MEANINGS, Meaning
from derivations.latex.context.survey import OUR_SYMBOLS
from derivations.latex.readings import Reading
from derivations.latex.syntax.vocabulary import INDEX_LETTERS, POSITION_LETTERS

_PLAIN = {
    *(*INDEX_LETTERS, *POSITION_LETTERS, *"abdeOtU+-*", r"\zeta", r"\pi", r"\delta", r"\partial"),
    *(r"\infty", r"\ldots", r"\mathcal{O}", r"\Delta v", r"\Delta n", r"\hat{n}", r"\nabla"),
}
"""Letters that are part of the mathematics, and no symbols to declare."""


@dataclass(frozen=True)
class Known:
    """A symbol or an assumption, and where it comes from."""

    declaration: str
    """The line that would declare it; empty if it needs none."""
    about: str
    origin: str
    """`convention`, `text` or `declaration`."""
    place: str
    displays: str
    """The first and the last display for which it holds."""
    symbol: str | None = None
    meaning: str | None = None


@dataclass(frozen=True)
class Missing:
    """An unknown symbol."""

    symbol: str
    place: str
    unlocks: tuple[str, ...]
    """The unread displays in which it is the only unknown symbol."""
    displays: tuple[str, ...]
    """All the unread displays in which it stands."""
    sentence: str
    """Where it first stands."""


@dataclass(frozen=True)
class Overview:
    symbols: tuple[Known, ...]
    setting: tuple[Known, ...]
    possible: tuple[Known, ...]
    """What the text may be assuming. It gives `conditional`, until it is declared."""
    unknown: tuple[Missing, ...]
    readings: tuple[Reading, ...]


def overview_of(manuscript: Manuscript) -> Overview:
    entries = [x for x in manuscript.glossary.entries if x.place and not _is_a_withdrawal(x)]
    known = [(x, y) for x in entries if (y := _known(x, manuscript))]
    named = [y for x, y in known if isinstance(x.declaration, Naming)]
    assumed = [(x, y) for x, y in known if not isinstance(x.declaration, Naming)]
    setting = _once(y for x, y in assumed if x.is_firm)
    stated = {x.declaration for x in setting}
    return Overview(
        _once([*named, *_defined(manuscript), *_usual(manuscript)]),
        setting,
        _once(y for x, y in assumed if not x.is_firm and y.declaration not in stated),
        _missing(manuscript),
        tuple(manuscript.readings),
    )


def _is_a_withdrawal(entry: Entry) -> bool:
    is_any = isinstance(entry.declaration, Assumption) and entry.declaration.value == "any"
    return is_any and entry.origin is not Origin.DECLARATION


def _once(found: "Iterator[Known] | list[Known]") -> tuple[Known, ...]:
    first: dict[object, Known] = {}
    for x in found:
        end = x.displays.rpartition(" ")[2]
        first.setdefault((x.declaration, x.about, x.symbol, end), x)
    return tuple(first.values())


def _stretch(manuscript: Manuscript, start: int, stop: int | None) -> str:
    places = ((x.number, y.formula.place) for x, _, y in manuscript.reads)
    numbers = [x for x, place in places if start <= place and (stop is None or place < stop)]
    return " to ".join(dict.fromkeys(numbers[:1] + numbers[-1:]))


def _known(entry: Entry, manuscript: Manuscript) -> Known | None:
    displays, declaration = _stretch(manuscript, entry.start, entry.stop), entry.declaration
    known = Known(str(declaration), "", entry.origin.name.lower(), entry.place, displays)
    if isinstance(declaration, Naming):
        meaning = declaration.meaning
        known = replace(known, about=meaning.about, symbol=declaration.latex, meaning=meaning.name)
    elif isinstance(declaration, Assumption):
        known = replace(known, about=alternatives.in_words(entry))
    return known if displays else None


def _defined(manuscript: Manuscript) -> Iterator[Known]:
    for name, own in manuscript.knowledge.own.items():
        if not own.problem:
            about = "the author's definition"
            if own.is_rival:
                about = "its usual meaning; the author's definition is the other reading"
            elif own.is_doubtful:
                about = "what this line gives, though that may be a result and is not checked"
            first = manuscript.survey.first_mention.get(name)
            displays = _stretch(manuscript, first.place if first else 0, None)
            origin = Origin.DECLARATION if own.is_declared else Origin.TEXT
            yield Known("", about, origin.name.lower(), own.place, displays, own.written)


def _shapes(place: Place, read: Read) -> Iterator[Shape]:
    """The symbols of a display, but for tags and labels."""
    for tokens in (x.tokens for x in read.numbered.portions):
        end = 0
        for shape, span in symbols_in(tokens):
            is_word = shape.head.startswith(r"\mathrm{")
            if span.start >= end and not is_word and shape.item.text not in _PLAIN:
                written = as_written(tokens[span.start : span.stop])
                yield replace(place.survey.habits.settled(shape), written=written)
            end = max(end, span.stop)


def _usual(manuscript: Manuscript) -> Iterator[Known]:
    """The symbols that were read by convention."""
    glossary, seen = manuscript.glossary, set(manuscript.knowledge.own)
    seen |= {x.subject for x in glossary.entries if isinstance(x.subject, Name)}
    for reading, read, place in manuscript.reads:
        for shape in _shapes(place, read) if reading.equation else ():
            if shape.name not in seen and (shape.scripts or shape.head not in ("n", r"\xi")):
                seen.add(shape.name)
                meaning = conventional_meaning(shape) or _meaning_of_ours(shape)
                where = shape.item.token.place, _stretch(manuscript, place.formula.place, None)
                if meaning:
                    line = str(Naming(shape.written, meaning))
                    yield Known(
                        line, meaning.about, "convention", *where, shape.written, meaning.name
                    )
                else:
                    yield Known("", "its usual meaning", "convention", *where, shape.written)


def _meaning_of_ours(shape: Shape) -> Meaning | None:
    for meaning in MEANINGS.values():
        ours = our_symbol(meaning.symbol) if meaning.symbol else None
        is_it = ours and ours.name[:2] == shape.name[:2] and len(ours.scripts) == len(ours.tags)
        if is_it and shape.name.labels in meaning.labels:
            return meaning
    return None


def _missing(manuscript: Manuscript) -> tuple[Missing, ...]:
    stands_in, alone_in = defaultdict[Name, list[str]](list), defaultdict[Name, list[str]](list)
    written: dict[Name, Shape] = {}
    understood = {
        name
        for _, read, _ in manuscript.reads
        for x in read.statements.values()
        for name in x.situation.noticed.names
    }
    for reading, read, place in manuscript.reads:
        blamed = read.problem and reports.blamed_symbol(read.problem, place)
        if not blamed or reading.is_outside or reading.is_skipped:
            continue
        usage, own = manuscript.glossary.at(place.formula.place), manuscript.knowledge.own
        others = [
            x
            for x in _shapes(place, read)
            if x.name not in understood and x.name[:2] not in OUR_SYMBOLS
            if not (usage.meaning(x.name) or conventional_meaning(x))
            if x.name not in own or own[x.name].problem
        ]
        unknown = {x.name: x for x in (*others, blamed)}
        for name, shape in unknown.items():
            written.setdefault(name, shape)
            stands_in[name].append(reading.number)
            alone_in[name] += [reading.number] if len(unknown) == 1 else []
    found = []
    for name, shape in written.items():
        line, sentence = _first(name, shape, manuscript)
        displays = tuple(alone_in[name]), tuple(stands_in[name])
        found.append(Missing(shape.written, line, *displays, sentence))
    return tuple(sorted(found, key=lambda x: (-len(x.unlocks), -len(x.displays))))


def _first(name: Name, shape: Shape, manuscript: Manuscript) -> tuple[str, str]:
    """The line and the sentence in which a symbol first stands."""
    survey = manuscript.survey
    formula = survey.first_mention.get(name)
    sentence = next((x for x in survey.sentences if formula in x.formulas), None)
    if formula is None or sentence is None:
        return shape.item.token.place, ""
    text = sentence.text.replace("⟪⟫", "[display]").replace("⟦", "").replace("⟧", "")
    return formula.block.opening.place, text.strip(" ,")
