"""The tokens of a manuscript, running on through the files that it includes."""

import re
from contextlib import suppress
from pathlib import Path

from derivations.latex.tex.tokens import Lexer, ManuscriptError, Source, Stream, Token, Unreadable

MOST_FILES = 500
DEEPEST_INPUT = 20
MOST_CHARACTERS = 16 * 2**20

_PROSE = re.compile(r"[^\\${}%]*")
_SYSTEM_FILES = {"glyphtounicode", "epsf", "xy", "pdfcolor", "amssym", "amssym.def"}
# We know what these mean, and could not follow the TeX in a local copy.
_KNOWN_PACKAGES = {
    *("amsmath", "amssymb", "bm", "braket", "breqn", "cancel", "empheq", "graphicx"),
    *("IEEEtrantools", "mathtools", "physics", "xcolor", "xparse"),
}


class Inputs(Stream):
    """`folder` is the manuscript's; without one, nothing can be included."""

    def __init__(self, source: Source, folder: Path | None) -> None:
        super().__init__()
        self.lexer, self.folder = Lexer(source), folder
        self._outer: list[tuple[Lexer, list[Token]]] = []
        self.included: list[Path] = []
        self._characters = 0

    def pop(self) -> Token | None:
        while not self.pending:
            if token := self.lexer.pop():
                return token
            if not self._outer:
                return None
            self.lexer, self.pending = self._outer.pop()
        return self.pending.pop()

    def skip(self, pattern: re.Pattern[str] = _PROSE) -> None:
        """Pass over raw text, by default as far as it can hold no formula."""
        if not self.pending and (match := pattern.match(self.lexer.source.text, self.lexer.offset)):
            self.lexer.offset = match.end()

    def include(self, name: str, token: Token) -> None:
        if self.folder is None:
            raise Unreadable("only a manuscript can include a file", token)
        name = name.strip('" ')
        folders = (self.folder, Path(self.lexer.source.name).parent)
        paths = [folder / (name + suffix) for folder in folders for suffix in (".tex", "")]
        path = next(filter(_is_file, paths), None)
        if path or not (name.removesuffix(".tex") in _SYSTEM_FILES or in_package(token)):
            self._open(path or paths["." in name], token, self.lexer.at_letter)

    def use_package(self, name: str, token: Token) -> None:
        """Read a package of the author's own, which lies beside the manuscript."""
        if self.folder and name not in _KNOWN_PACKAGES:
            path = self.folder / f"{name}.sty"
            loading = [lexer.source.name for lexer, _ in (*self._outer, (self.lexer, []))]
            if _is_file(path) and str(path) not in loading:
                self._open(path, token, at_letter=True)

    def _open(self, path: Path, token: Token, at_letter: bool) -> None:
        source = Source.load(path, token.place)
        self.included.append(path)
        self._characters += len(source.text)
        too_much = len(self.included) > MOST_FILES or self._characters > MOST_CHARACTERS
        if too_much or len(self._outer) >= DEEPEST_INPUT:
            raise ManuscriptError(
                f"{token.place}: past the limit of {MOST_FILES} input files, {DEEPEST_INPUT} "
                "deep and 16 MB in all; look for a file that includes itself"
            )
        self._outer.append((self.lexer, self.pending))
        self.lexer, self.pending = Lexer(source, at_letter=at_letter), []


def in_package(token: Token) -> bool:
    return token.source.name.endswith(".sty")


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False
