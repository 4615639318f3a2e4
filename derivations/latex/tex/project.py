"""A manuscript as it comes: a file, a folder or an archive."""

import os
import warnings
from pathlib import Path
from typing import Self

from derivations.latex.tex.archives import text_files
from derivations.latex.tex.files import Archive, Disk, Files
from derivations.latex.tex.main_file import main_file
from derivations.latex.tex.tokens import ManuscriptError, Source, Token

PathLike = str | os.PathLike[str]


class Project:
    """The files of a manuscript. `main` chooses the main one within a folder or an archive.

    >>> Project("examples", main="draft").main.name
    'draft.tex'
    """

    def __init__(self, path: PathLike, main: PathLike | None = None) -> None:
        given = Path(path)
        self.warnings: list[str] = []
        """What reading has come upon, each as `file:line:column: text`."""
        self._warns_aloud = False
        self.files: Files
        if os.path.isdir(given):
            self.files = Disk(given)
        elif os.path.isfile(given) and (members := text_files(given)) is not None:
            self.files = Archive(members)
        elif main is not None:
            raise ManuscriptError(f"{given}:1: --main is for a folder or an archive; leave it out")
        else:
            self.files, self.main = Disk(given.parent), given
            return
        self.main = (
            main_file(self.files, given, self.warnings)
            if main is None
            else self._chosen(main, given)
        )

    @classmethod
    def of(cls, path: PathLike | Self) -> Self:
        """A caller who gives a path cannot look at `warnings`, and gets them as Python's."""
        if not isinstance(path, str | os.PathLike):
            return path
        project = cls(path)
        project._warns_aloud = True
        for warning in project.warnings:
            warnings.warn(warning, stacklevel=1)
        return project

    def _chosen(self, main: PathLike, given: Path) -> Path:
        """By its path from the root, or by its name if no other file has that."""
        names = [os.fspath(main), f"{os.fspath(main)}.tex"]
        if found := self.files.find(self.files.root / x for x in names):
            return found
        if len(named := [x for x in self.files.walk() if x.name in names]) == 1:
            return named[0]
        amount = "several files" if named else "no file"
        raise ManuscriptError(f"{given}:1: it holds {amount} named {main}; give its path within")

    def source(self) -> Source:
        return self.files.load(self.main)

    def warn(self, token: Token, text: str) -> None:
        column = token.start - token.source.text.rfind("\n", 0, token.start)
        if (warning := f"{token.place}:{column}: {text}") not in self.warnings:
            self.warnings.append(warning)
            if self._warns_aloud:
                warnings.warn(warning, stacklevel=1)

    def without_displays(self) -> ManuscriptError:
        """The error for a manuscript in which nothing is displayed."""
        if self.warnings:
            return ManuscriptError(f"{self.warnings[0]}, and no displayed equation is found")
        return ManuscriptError(
            f"{self.main}:1: no displayed equation found; give the file that holds or includes them"
        )
