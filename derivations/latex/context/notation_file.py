"""The optional file in which an author declares symbols and assumptions."""

import re
import tomllib
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from derivations.latex.context.declarations import (
    Assumption,
    Declaration,
    Definition,
    Naming,
    assumption,
    meaning,
    parse_line,
)
from derivations.latex.tex.tokens import ManuscriptError, Source, excerpt

FORMAT = 1

# What a word processor makes of TOML's spaces, quotes and signs.
_PLAIN = {
    ord(character): plain
    for plain, characters in {
        " ": "\f\v\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000",
        '"': "\u201c\u201d\u201e\x93\x94",
        "'": "\u2018\u2019\x91\x92",
    }.items()
    for character in characters
} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
_FENCE = re.compile("^```.*", re.MULTILINE)
_LAYOUT = (
    "a notation file holds format, the lists assume, definitions and skip, and then the tables "
    "[meanings], [symbols], [at] and [from]"
)


@dataclass(frozen=True)
class Entry:
    """A piece of LaTeX in a notation file, and the `file:line` where it stands."""

    text: str
    place: str


@dataclass(frozen=True)
class Declared:
    """A declaration of the file. It holds throughout, or for the display `target` or from it on."""

    declaration: Declaration
    place: str
    target: str | None = None
    onwards: bool = True


@dataclass(frozen=True)
class NotationFile:
    symbols: list[tuple[Entry, Entry]] = field(default_factory=list)
    """Pairs of their LaTeX and ours."""
    declared: list[Declared] = field(default_factory=list)


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # only now, since in a valid file ’ is a prime
        return tomllib.loads(_FENCE.sub("", text.translate(_PLAIN)))


def declarations_of(path: str | PathLike[str]) -> str:
    """The text of a notation file, without the lines that hold only a comment."""
    lines = Source.load(Path(path)).text.split("\n")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(x for x in lines if not x.lstrip().startswith("#")))


def load(path: str | PathLike[str]) -> NotationFile:
    source = Source.load(Path(path))

    def place(text: str) -> str:
        found = (source.text.find(x) for x in (f"'{text}'", f'"{text}"', f"\n{text}", text))
        return f"{source.name}:{source.line(next((i + 1 for i in found if i >= 0), 0))}"

    def entry(text: Any, near: str) -> Entry:
        if not isinstance(text, str) or not text.strip() or re.search("[\0-\t\v-\x1f]", text):
            raise ManuscriptError(f"{place(near)}: write LaTeX in single quotes, as in w = '\\xi'")
        return Entry(text, place(near))

    try:
        table = _table(source.text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        raise ManuscriptError(
            f"{source.name}:{line[1] if line else 1}: not valid TOML ({excerpt(str(error))}); "
            "write LaTeX in single quotes, as in w = '\\xi'"
        ) from None
    if table.pop("format", FORMAT) != FORMAT:
        raise ManuscriptError(
            f"{place('format')}: this version reads format = {FORMAT} only, without quotes"
        )

    def listed(key: str, values: Any) -> list[Entry]:
        if not isinstance(values, list):
            raise ManuscriptError(f"{place(key)}: {_LAYOUT}")
        return [entry(x, x if isinstance(x, str) else key) for x in values]

    def pairs(key: str) -> dict[str, Any]:
        if not isinstance(found := table.pop(key, {}), dict):
            raise ManuscriptError(f"{place(key)}: {_LAYOUT}")
        return found

    symbols = [(entry(x, x), entry(ours, x)) for x, ours in pairs("symbols").items()]
    declared = [
        Declared(Naming(entry(x, x).text, meaning(entry(name, x).text, place(x))), place(x))
        for x, name in pairs("meanings").items()
    ]
    for x in listed("assume", table.pop("assume", [])):
        declared.append(Declared(assumption(x.text, x.place), x.place))
    for x in listed("definitions", table.pop("definitions", [])):
        declared.append(Declared(Definition(x.text), x.place))
    for x in listed("skip", table.pop("skip", [])):
        declared.append(Declared(Assumption("skip"), x.place, x.text, onwards=False))
    for key in ("from", "at"):
        for target, lines in pairs(key).items():
            for x in listed(target, [lines] if isinstance(lines, str) else lines):
                found, is_here = parse_line(x.text, x.place)
                onwards = key == "from" and not is_here
                declared += [Declared(y, x.place, target, onwards) for y in found]
    if table:
        raise ManuscriptError(f"{place(next(iter(table)))}: {_LAYOUT}")
    return NotationFile(symbols, declared)
