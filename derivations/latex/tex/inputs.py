"""The tokens of a manuscript, running on through the files that it includes."""

import re
from pathlib import Path

from derivations.latex.tex.main_file import BEGINNING, CLASS
from derivations.latex.tex.project import Project
from derivations.latex.tex.tokens import (
    Lexer,
    ManuscriptError,
    Source,
    Stream,
    Token,
    Unreadable,
    excerpt,
    without_comments,
)

MOST_FILES = 500
DEEPEST_INPUT = 20
MOST_CHARACTERS = 16 * 2**20

_PROSE = re.compile(r"[^\\${}%]*")
_BODY = re.compile(r"\\(begin|verb)\b")  # after which a class is only quoted
_ENDING = re.compile(r"\\end\s*\{document\}")
_SYSTEM_FILES = {"glyphtounicode", "epsf", "xy", "pdfcolor", "amssym", "amssym.def"}
# We know what these mean, and could not follow the TeX in a local copy.
_KNOWN_PACKAGES = {
    *("amsmath", "amssymb", "bm", "braket", "breqn", "cancel", "empheq", "graphicx"),
    *("IEEEtrantools", "mathtools", "physics", "xcolor", "xparse"),
}


class Inputs(Stream):
    """Without a project, nothing can be included."""

    def __init__(self, source: Source, project: Project | None) -> None:
        super().__init__()
        self.lexer, self.project = Lexer(source), project
        self.has_begun = False
        """Whether the preamble is over."""
        self._outer: list[tuple[Lexer, list[Token]]] = []
        self._imported: dict[Lexer, Path] = {}  # the folder that a file's own inputs start from
        self._missing = 0
        self.included: list[Path] = []
        self.sources = [source]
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

    def offset_in(self, source: Source) -> int:
        """How far a file has been read."""
        lexers = (self.lexer, *(x for x, _ in self._outer))
        return next((x.offset for x in lexers if x.source.name == source.name), len(source.text))

    def _folders(self, project: Project) -> list[Path]:
        """Where a name is looked for. Overleaf runs LaTeX in the root of a project."""
        imported = [self._imported[self.lexer]] if self.lexer in self._imported else []
        beside = Path(self.lexer.source.name).parent
        return [*imported, project.main.parent, beside, project.files.root]

    def include(self, name: str, token: Token, folder: str | None = None) -> None:
        r"""Go on in another file. `folder` is that of \import and its relatives."""
        if self.project is None:
            raise Unreadable("only a manuscript can include a file", token)
        name, bases = name.strip('" '), self._folders(self.project)
        if folder is not None:
            is_relative = token.text.startswith(r"\sub")
            bases = [
                x / folder for x in (bases if is_relative else [self.project.main.parent, *bases])
            ]
        path = self.project.files.find(x / (name + end) for x in bases for end in (".tex", ""))
        if path is None:
            if not (name.removesuffix(".tex") in _SYSTEM_FILES or in_package(token)):
                self._miss(self.project, Path(folder or "", name).as_posix(), token)
            return
        imported = self._imported.get(self.lexer)
        if folder is not None:
            imported = path.parents[min(len(Path(name).parts), len(path.parents)) - 1]
        elif token.text.startswith(r"\subfile"):
            imported = path.parent
        self._open(self.project, path, token, self.lexer.at_letter)
        if imported:
            self._imported[self.lexer] = imported
        if self.has_begun or token.text.startswith(r"\subfile"):
            self._keep_to_the_body()

    def _miss(self, project: Project, name: str, token: Token) -> None:
        self._missing += 1
        self._check_limits(token)
        name = excerpt(name if Path(name).suffix else f"{name}.tex")
        project.warn(token, f"{name}: no such file; it is left out")
        self.push([token.becomes("OPAQUE", "")])  # a formula that lacks a piece is unread

    def _keep_to_the_body(self) -> None:
        """A subfile or a standalone figure is a document too, whose frame is passed over."""
        source = self.lexer.source
        text = without_comments(source.text)
        declared, beginning = CLASS.search(text), BEGINNING.search(text)
        if declared and beginning and not _BODY.search(text, 0, declared.start()):
            ending = _ENDING.search(text, beginning.end())
            self.lexer.keep_to(beginning.end(), ending.start() if ending else len(text))

    def take_the_preamble(self) -> None:
        """A subfile that is read by itself names the file whose preamble it uses."""
        declared = CLASS.search(without_comments(self.lexer.source.text))
        if self.project and declared and declared[1] and declared[2] == "subfiles":
            outer = self.lexer
            self.include(declared[1], Token("", outer.source, *declared.span()))
            beginning = BEGINNING.search(without_comments(self.lexer.source.text))
            if self.lexer is not outer and beginning:
                self.lexer.keep_to(0, beginning.start())
                outer.offset = declared.end()

    def use_package(self, name: str, token: Token) -> None:
        """Read a package of the author's own, which lies beside the manuscript."""
        if self.project and name not in _KNOWN_PACKAGES:
            path = self.project.files.find(x / f"{name}.sty" for x in self._folders(self.project))
            loading = [Path(x.source.name) for x, _ in (*self._outer, (self.lexer, []))]
            if path and path not in loading:
                self._open(self.project, path, token, at_letter=True)

    def _open(self, project: Project, path: Path, token: Token, at_letter: bool) -> None:
        source = project.files.load(path, token.place)
        self.included.append(path)
        self.sources.append(Source(source.name, source.text))  # a file may be included twice
        self._characters += len(source.text)
        self._check_limits(token)
        self._outer.append((self.lexer, self.pending))
        self.lexer, self.pending = Lexer(source, at_letter=at_letter), []

    def _check_limits(self, token: Token) -> None:
        files = len(self.included) + self._missing
        too_much = files > MOST_FILES or self._characters > MOST_CHARACTERS
        if too_much or len(self._outer) >= DEEPEST_INPUT:
            raise ManuscriptError(
                f"{token.place}: past the limit of {MOST_FILES} input files, {DEEPEST_INPUT} "
                "deep and 16 MB in all; look for a file that includes itself"
            )


def in_package(token: Token) -> bool:
    return token.source.name.endswith(".sty")
