"""The optional file that maps another author's symbols to the paper's."""

import re
import tomllib
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from derivations.latex.tex.tokens import ManuscriptError, Source, Token, excerpt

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
_DRESSED = re.compile(r"((?:\\\w+\{)+)([^{}]+)(\}+)")


@dataclass(frozen=True)
class Entry:
    """A piece of LaTeX in a notation file, and the `file:line` where it stands."""

    text: str
    place: str


@dataclass
class Renaming:
    replacements: dict[tuple[str, ...], list[Token]] = field(default_factory=dict)

    def __call__(self, tokens: list[Token]) -> list[Token]:
        """Replace in one pass, longest first, so that two symbols can trade places."""
        if not self.replacements:
            return tokens
        texts, out, i = [x.text for x in tokens], list[Token](), 0
        lengths = sorted({len(key) for key in self.replacements}, reverse=True)
        while i < len(tokens):
            keys = (tuple(texts[i : i + length]) for length in lengths)
            key = next((key for key in keys if key in self.replacements), None)
            new = self.replacements[key] if key else [self._dressed(tokens[i])]
            out += [tokens[i].becomes(x.kind, x.text) for x in new]
            i += len(key) if key else 1
        return out

    def _dressed(self, token: Token) -> Token:
        """A letter that is renamed to a letter keeps its hat or its bold face."""
        match = _DRESSED.fullmatch(token.text)
        if match and not match[1].endswith(r"\mathrm{"):
            new = self.replacements.get((match[2],), [])
            if [x.kind for x in new] == ["LETTER"]:
                return token.becomes("LETTER", match[1] + new[0].text + match[3])
        return token


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # only now, since in a valid file ’ is a prime
        return tomllib.loads(_FENCE.sub("", text.translate(_PLAIN)))


def load(path: str | PathLike[str]) -> tuple[list[tuple[Entry, Entry]], list[Entry]]:
    """The file's pairs of their symbol and ours, and its definitions."""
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
    symbols, definitions = table.pop("symbols", {}), table.pop("definitions", [])
    if table or not isinstance(symbols, dict) or not isinstance(definitions, list):
        raise ManuscriptError(
            f"{place(next(iter(table), ''))}: a notation file holds format, a list of definitions "
            "and a table [symbols], in that order"
        )
    pairs = [(entry(theirs, theirs), entry(ours, theirs)) for theirs, ours in symbols.items()]
    return pairs, [entry(x, x if isinstance(x, str) else "definitions") for x in definitions]
