"""Readings for the report: with their alternatives, causes, and the author's spellings."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import repeat

from derivations.deferred import Deferred
from derivations.latex.author import alternatives
from derivations.latex.author.displays import Outside, Read, read_display
from derivations.latex.author.knowledge import Knowledge, Place
from derivations.latex.author.statements import Understood
from derivations.latex.author.usual_symbols import Unknown
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.declarations import Naming
from derivations.latex.context.glossary import Usage, our_symbol
from derivations.latex.context.letters import SPARE
from derivations.latex.context.outside import likely_outside
from derivations.latex.context.shapes import Name, Shape, symbols_in
from derivations.latex.readings import Alternative, Reading, notes_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Equation, Role, SettingError
from derivations.notation.orbitals import Orbital, OrbitalIndex
from derivations.notation.printing.styles import TEXT
from derivations.notation.statements import INEQUALITIES, Chain, Relation

_NO_NUMBER_YET = "*"
_UNKNOWN = "unknown symbol"


def readings(
    reads: list[Read], place: Place, usage: Usage, knowledge: Knowledge, *, has_parts: bool = False
) -> list[Reading]:
    """`knowledge` is what was known before the display."""
    found = [_reading(x, place, usage) for x in reads]
    tried: dict[tuple[object, ...], list[Read]] = {}

    def others_of(k: int, read: Read, reading: Reading) -> list[Alternative]:
        assert reading.equation
        kept = []
        others, seen = [], {_content(reading.equation)}
        for option in alternatives.options(read, place, usage):
            key = tuple(x.declaration for x in option.entries)
            if key not in tried:
                numbered = [x.numbered for x in reads]
                tried[key], _ = read_display(
                    numbered, place, usage.with_entries(*option.entries), knowledge
                )
            equation = _equation(tried[key][k], reading)
            if isinstance(equation, Equation) and _content(equation) not in seen:
                seen.add(_content(equation))
                others.append(Alternative(option.assumption, option.declaration, equation))
                if option.is_kept:
                    kept.append(others[-1])
        return alternatives.bounded(others, kept)

    # Most displays hold as they are read, and nobody asks for their other readings.
    return [
        replace(x, alternatives=Deferred(partial(others_of, k, reads[k], x)))
        if not has_parts and x.equation and _claims_something(x.equation)
        else x
        for k, x in enumerate(found)
    ]


def numbered(reading: Reading, unnumbered: Iterator[str]) -> Reading:
    """A display without a number gets its own only now, since displays are read out of order."""
    if reading.number != _NO_NUMBER_YET + "0":
        return reading
    number = next(unnumbered)
    equation = reading.equation and replace(reading.equation, number=number)
    others = Deferred(
        lambda: (
            replace(x, equation=replace(x.equation, number=number)) for x in reading.alternatives
        )
    )
    return replace(reading, number=number, equation=equation, alternatives=others)


def _content(equation: Equation) -> object:
    return equation.statements, equation.setting, equation.role


def _claims_something(equation: Equation) -> bool:
    sides = (x for y in equation.statements if isinstance(y, Chain) for x in y.links)
    is_trivial = all(isinstance(x, Chain) for x in equation.statements) and all(
        x.left == x.right for x in sides
    )
    return equation.role is not Role.APPROXIMATION and not is_trivial


def _equation(read: Read, place: Reading) -> Equation | Unreadable:
    try:
        return read.problem or read.numbered.equation(place, read.claims, read.setting)
    except SettingError as error:
        return Unreadable(str(error), read.numbered.tokens[0])


def _bounds_integrals(understood: Understood) -> bool:
    """Whether it is an inequality with Coulomb or exchange integrals, such as K_ab ≤ J_ab."""
    nodes = [x for claim in understood.claims for x in claim.statement.walk()]
    return (
        any(isinstance(x, Relation) and x.sign in INEQUALITIES for x in nodes)
        and any(isinstance(x, Orbital | OrbitalIndex) for x in nodes)
        and bool(re.search(r"[JK]_\{|\(\w\w\|\w\w\)", understood.situation.text))
    )


def _reading(read: Read, place: Place, usage: Usage) -> Reading:
    reading = read.numbered.unread(repeat(_NO_NUMBER_YET + "0"))
    if usage.assumes("skip"):
        return replace(reading, reason="skipped as declared", is_skipped=True)
    equation = _equation(read, reading)
    if isinstance(equation, Unreadable):
        return _unread(reading, equation, read, place)
    subject = place.survey.symbol(place.survey.ours[place.formula]) if place.stipulates else None
    return replace(
        reading,
        equation=equation,
        notes=notes_of(read.claims),
        spellings=_spellings(read, usage),
        symbols=frozenset(x for y in read.statements.values() for x in y.situation.noticed.names),
        defines=subject and subject.name,
        is_for_some_sizes=any(x.is_for_some_sizes for x in read.statements.values()),
        needs_definite_kernel=any(map(_bounds_integrals, read.statements.values())),
    )


def blamed_symbol(problem: Unreadable, place: Place) -> Shape | None:
    """The symbol, as the author writes it, that a display is unread for want of."""
    if not isinstance(problem, Unknown) and not problem.cause.startswith(_UNKNOWN):
        return None
    tokens = place.survey.ours[place.formula]
    spans = [
        (x, span)
        for x, span in symbols_in(tokens)
        if tokens[span.start].start == problem.token.start
    ]
    for shape, span in sorted(spans, key=lambda x: x[0].item.text != problem.token.text)[:1]:
        written = as_written(tokens[span.start : span.stop])
        return replace(place.survey.habits.settled(shape), written=written)
    return None


def _unread(reading: Reading, problem: Unreadable, read: Read, place: Place) -> Reading:
    text = " ".join(compact(x.tokens) for x in read.numbered.portions) or place.formula.text
    outside = problem.cause if isinstance(problem, Outside) else None
    if getattr(problem, "is_outside", False):
        outside = outside or "a symbol that has no meaning on a finite space"
    if outside := outside or likely_outside(text, place.lead):
        reason = f"line {problem.token.line}: {outside}; this has no meaning on a finite space"
        return replace(reading, reason=reason, cause=outside, is_outside=True)
    if (shape := blamed_symbol(problem, place)) is None:
        return replace(reading, reason=str(problem), cause=re.split("[;:?]", problem.cause)[0])
    cause = f"{_UNKNOWN} {shape.written}"
    if not isinstance(problem, Unknown) and "do not follow" not in problem.cause:
        hint = (
            problem.cause.partition("; ")[2]
            .partition("define it with")[0]
            .partition("Otherwise")[0]
        )
        problem = Unreadable(
            f"{cause}; {hint}{'Declare' if hint else 'declare'} its meaning, or define it",
            problem.token,
        )
    elif isinstance(problem, Unknown):
        problem = Unreadable(f"{cause};{problem.cause.partition(';')[2]}", problem.token)
    return replace(reading, reason=str(problem), cause=cause)


def _spellings(read: Read, usage: Usage) -> tuple[tuple[str, str], ...]:
    pairs: dict[str, str] = {}
    for theirs, ours in usage.roles.items():
        pairs.setdefault(TEXT.spell(ours), TEXT.spell(theirs))
    if pairs.get("α", "α") != "α":
        pairs[TEXT.spell(SPARE)] = "α"
    for understood in read.statements.values():
        situation = understood.situation
        if situation.setting.states == 2 and "ξ_" not in situation.text:
            pairs["ξ_1"] = pairs.get("ξ", "ξ")
        if situation.family:
            pairs["w"] = pairs.get("ξ", "ξ")
        for name in sorted(situation.noticed.names):
            entry = usage.entries.get(name)
            if entry and isinstance(entry.declaration, Naming) and entry.declaration.meaning.symbol:
                symbol = our_symbol(entry.declaration.meaning.symbol)
                if not symbol.name.labels and symbol.tags not in (("ens",), name.tags):
                    pairs.setdefault(_shown(symbol.name), _shown(name))
    return tuple((ours, theirs) for ours, theirs in pairs.items() if ours != theirs)


def _shown(name: Name) -> str:
    tags = ",".join(re.sub("^h", "H", x) for x in name.tags)
    return TEXT.spell(name.head) + (f"_{tags}" if tags else "")
