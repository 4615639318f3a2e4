"""Where the files of a manuscript lie: on the disk, or in an archive."""

import os
import posixpath
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from stat import S_ISREG

from derivations.latex.tex.archives import MOST_ENTRIES, Packed
from derivations.latex.tex.tokens import ManuscriptError, Source

Stamp = tuple[int, int, int] | None
"""What changes when a file is saved; None if there is no such file."""


def stamp(path: Path) -> Stamp:
    with suppress(OSError, ValueError):
        status = path.stat()
        if S_ISREG(status.st_mode):
            return status.st_mtime_ns, status.st_size, status.st_ino
    return None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


class Files(ABC):
    """`root` is the folder that was given, or that of the file that was."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.stamps: dict[Path, Stamp] = {}
        """The files on the disk that were looked for, as they were then."""

    @abstractmethod
    def walk(self) -> Iterator[Path]:
        """All files below the root, but the hidden ones."""

    @abstractmethod
    def load(self, path: Path, place: str | None = None) -> Source: ...

    @abstractmethod
    def modified(self, path: Path) -> float:
        """Raises OSError if there is no such file."""

    @abstractmethod
    def _exactly(self, path: Path) -> Path | None: ...

    @abstractmethod
    def _in_any_case(self, path: Path) -> list[Path]: ...

    def find(self, paths: Iterable[Path]) -> Path | None:
        """The first that exists. Failing that, letter case is ignored, as on macOS and Windows."""
        paths = list(dict.fromkeys(paths))
        if exact := next(filter(None, map(self._exactly, paths)), None):
            return exact
        return next((found[0] for found in map(self._in_any_case, paths) if len(found) == 1), None)


class Disk(Files):
    def walk(self) -> Iterator[Path]:
        count = 0
        for folder, folders, names in os.walk(self.root):
            folders[:] = [x for x in folders if not _is_hidden(x)]
            count += len(folders) + len(names)
            if count > MOST_ENTRIES:
                raise ManuscriptError(
                    f"{self.root}:1: past the limit of {MOST_ENTRIES:,} entries; give the main file"
                )
            yield from (Path(folder, x) for x in names if not _is_hidden(x))

    def load(self, path: Path, place: str | None = None) -> Source:
        self.stamps.setdefault(path, stamp(path))
        return Source.load(path, place)

    def modified(self, path: Path) -> float:
        return path.stat().st_mtime_ns

    def _exactly(self, path: Path) -> Path | None:
        if os.path.isfile(path):
            return path
        self.stamps.setdefault(path, stamp(path))
        return None

    def _in_any_case(self, path: Path) -> list[Path]:
        return [x for x in self._spellings(path) if os.path.isfile(x)]

    def _spellings(self, path: Path) -> list[Path]:
        found = [Path(path.anchor)]
        for part in path.parts[bool(path.anchor) :]:
            found = [x for folder in found for x in self._children(folder, part)][:2]
        return found

    def _children(self, folder: Path, name: str) -> list[Path]:
        if os.path.exists(folder / name):
            return [folder / name]
        with suppress(OSError, ValueError):
            return [x for x in folder.iterdir() if _folded(x.name) == _folded(name)]
        return []


class Archive(Files):
    """Its paths are the names within it, so no name can lead to a file on the disk."""

    def __init__(self, members: dict[str, Packed]) -> None:
        super().__init__(Path())
        self._members = members
        self._by_folded: dict[str, list[Path]] = {}
        for name in members:
            self._by_folded.setdefault(_folded(name), []).append(Path(name))

    @staticmethod
    def _name(path: Path) -> str:
        return posixpath.normpath(path.as_posix())

    def walk(self) -> Iterator[Path]:
        return (x for x in map(Path, self._members) if not any(map(_is_hidden, x.parts)))

    def load(self, path: Path, place: str | None = None) -> Source:
        name = self._name(path)
        place = f"{place}: {name}" if place else f"{name}:1"
        if name not in self._members:
            raise ManuscriptError(f"{place}: no such file in the archive")
        return Source.decode(name, self._members[name].data, place)

    def modified(self, path: Path) -> float:
        if not self._exactly(path):
            raise FileNotFoundError(path)
        return self._members[self._name(path)].modified

    def _exactly(self, path: Path) -> Path | None:
        return Path(name) if (name := self._name(path)) in self._members else None

    def _in_any_case(self, path: Path) -> list[Path]:
        return self._by_folded.get(_folded(self._name(path)), [])
