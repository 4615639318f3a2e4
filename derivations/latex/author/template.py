"""A manuscript's glossary as a notation file to complete, and as JSON."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from derivations.latex.author.overview import Known, Missing, Overview
from derivations.latex.context.declarations import COUNTING, HABITS
from derivations.latex.context.notation_file import FORMAT
from derivations.latex.context.stock import MEANINGS
from derivations.latex.readings import Reading

_WIDTH = 100
_SETTING = {
    "electrons=K": "so many electrons",
    "multiplicity=K": "the ground state's 2S+1",
    "states=K": "so many states in the ensemble",
    "neutral=K": "of an N-centred ensemble, the first K states have N electrons",
    "repulsive": "the interaction is repulsive",
    "dimer": "the Hubbard dimer",
    "mixed-spin": "the ensemble may hold other spins",
    "n-centred": "the ensemble may hold ions",
}
ASSUMPTIONS = {
    **_SETTING,
    **HABITS,
    **{f"{word}=0|1": f"{about} this number" for word, about in COUNTING.items()},
    "WORD=any": "withdraws an assumption",
    "w=0": "a value or a range, in your LaTeX",
}
_EXAMPLES = {
    "assume": '#   "electrons=2",',
    "definitions": r"#   '\Delta_K := E^{(K)} - E^{(0)}',",
    "skip": '#   "eq:label",',
}
_PLACED = {
    "at": ("For one display, by its label or number.", "\"eq:limit\" = ['assume w=0']"),
    "from": ("From one display on.", "\"eq:dimer\" = ['assume dimer', 'n := n_0']"),
}


def _comment(text: str, indent: str = "") -> Iterator[str]:
    """No character of the manuscript can end the comment."""
    plain = "".join(x if x.isprintable() else " " for x in text)
    lines = textwrap.wrap(
        plain,
        _WIDTH - 2,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_on_hyphens=False,
        break_long_words=False,
    )
    yield from (f"# {x}" for x in lines or [""])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False) if "'" in text else f"'{text}'"


def _source(known: Known) -> str:
    return f"{known.origin}, {_short(known.place)}; for {known.displays}"


def _short(place: str) -> str:
    return PurePath(place).name


def _listed(title: str, lines: Iterable[str]) -> Iterator[str]:
    if found := list(lines):
        yield from ("", *_comment(title), *(x for line in found for x in _comment(line, "  ")))


def _stated(known: Known) -> str:
    about = f": {known.about}" if known.about else ""
    return f"{known.declaration.removeprefix('assume ')}{about} ({_source(known)})"


def _unknown(missing: Missing) -> Iterator[str]:
    unlocks = f"unlocks {', '.join(missing.unlocks)}" if missing.unlocks else "unlocks none alone"
    yield from _comment(
        f"{_short(missing.place)}: {unlocks}; stands in {len(missing.displays)} unread"
    )
    if re.search("[a-z]{3} [a-z]{2}", missing.sentence):
        yield from _comment(f'"{textwrap.shorten(missing.sentence, 2 * _WIDTH)}"', "  ")
    yield f'# {_quoted(missing.symbol)} = ""'


def _flattened(overview: Overview) -> list[Reading]:
    return [x for reading in overview.readings for x in reading.parts or (reading,)]


def as_notation_file(overview: Overview, name: str, given: str | None = None) -> str:
    """All that was worked out is in comments, so that the file as it stands changes nothing.

    `given` is the text of the notation file that was used. It is kept, below the comments.
    """
    readings = _flattened(overview)
    unread = [x for x in readings if not (x.equation or x.is_outside or x.is_skipped)]
    read, outside = sum(bool(x.equation) for x in readings), sum(x.is_outside for x in readings)
    lines = [
        *_comment(f"The notation of {name}. Use it with `edftcheck check --notation FILE`."),
        *_comment(f"Displays: {read} read, {len(unread)} unread, {outside} outside the theory."),
        *_comment("Comments show what was worked out. Declare only what is missing or wrong."),
        *_listed("The setting:", map(_stated, overview.setting)),
        *_listed("Left open by the text; declare what is meant:", map(_stated, overview.possible)),
        *_listed(
            "The symbols:", (f"{x.symbol}: {x.about} ({_source(x)})" for x in overview.symbols)
        ),
        *_listed("Unread:", (f"({x.number}) {x.label or ''} {x.reason}" for x in unread)),
        "",
    ]
    unknown = [x for missing in overview.unknown for x in _unknown(missing)]
    if unknown:
        advice = "Unknown symbols, the most useful first. Give each a meaning, or a definition."
        unknown = [*_comment(advice), *unknown]
    if given is None:
        lines.append(f"format = {FORMAT}")
        lines += (x for key, example in _EXAMPLES.items() for x in ("", f"{key} = [", example, "]"))
        lines += ["", "[meanings]", *unknown]
        for key, (about, example) in _PLACED.items():
            lines += ["", f"[{key}]", f"# {about}", f"# {example}"]
    else:
        lines += [*unknown, "", given.strip()]
    lines += _listed("The meanings:", (f"{x.name}: {x.about}" for x in MEANINGS.values()))
    lines += _listed("The assumptions:", (f"{x}: {about}" for x, about in ASSUMPTIONS.items()))
    return "\n".join(lines) + "\n"


def as_json(overview: Overview) -> dict[str, Any]:
    def display(x: Reading) -> dict[str, Any]:
        status = "outside" if x.is_outside else "skipped" if x.is_skipped else "unread"
        return {
            **{
                key: getattr(x, key)
                for key in ("number", "label", "file", "line", "source", "reason")
            },
            "status": "read" if x.equation else status,
            "understood": str(x.equation) if x.equation else None,
            "setting": list(x.equation.setting.words) if x.equation else [],
            "alternatives": [
                {"assumption": y.assumption, "declaration": y.declaration} for y in x.alternatives
            ],
        }

    lists = ("unknown", "symbols", "setting", "possible")
    return {
        "format": 1,
        **{key: [asdict(x) for x in getattr(overview, key)] for key in lists},
        "displays": [display(x) for x in _flattened(overview)],
        "meanings": {x.name: x.about for x in MEANINGS.values()},
        "assumptions": ASSUMPTIONS,
    }
