"""The text files of a zip, a tar or a compressed file, read into memory. Nothing is unpacked."""

import bz2
import gzip
import lzma
import posixpath
import re
import stat
import tarfile
import zipfile
import zlib
from calendar import timegm
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from derivations.latex.tex.tokens import LARGEST_FILE, ManuscriptError, excerpt

MOST_ENTRIES = 20_000
LARGEST_ARCHIVE = 512 * 2**20
"""Bytes, packed or not."""
MOST_TEXT = 64 * 2**20

TEX_SUFFIXES = (".tex", ".ltx", ".latex")
_LARGEST_OTHER = 2**18  # a larger file of another kind is data, or a drawing
_TEXT_SUFFIXES = (*TEX_SUFFIXES, ".sty", ".aux")
_PICTURE_SUFFIXES = (".pdf", ".png", ".jpg", ".jpeg", ".eps", ".ps", ".svg", ".gif", ".tif")
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_ENCRYPTED, _ZIP_UTF_8 = 0x1, 0x800
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
)


class Packed(NamedTuple):
    data: bytes
    """No more than shows a file to be past the limit."""
    modified: float


class _Entry(NamedTuple):
    name: str
    size: int
    modified: float
    open: Callable[[], Any] | None
    """None for a folder, a link or a device."""


def text_files(path: Path) -> dict[str, Packed] | None:
    """The files by their names in the archive; None if the content of `path` is no archive."""
    try:
        with path.open("rb") as file:
            start = file.read(tarfile.BLOCKSIZE)
    except OSError:
        return None  # whoever reads it as text says why that fails
    opener = next((x for magic, x in _COMPRESSIONS.items() if re.match(magic, start)), None)
    if not (opener or start.startswith(_ZIP) or _is_tar(start)):
        return None
    try:
        if path.stat().st_size > LARGEST_ARCHIVE:
            raise _past_the_limit(path)
        with path.open("rb") as file:
            if start.startswith(_ZIP):
                return _kept(_zip_entries(file, path), path)
            return _kept(_stream_entries(opener(file) if opener else file, path), path)
    except ManuscriptError:
        raise
    except _DAMAGE as error:
        raise ManuscriptError(
            f"{path}:1: the archive is damaged ({excerpt(str(error))}); download it again"
        ) from None


def _past_the_limit(path: Path) -> ManuscriptError:
    return ManuscriptError(
        f"{path}:1: past the limit of {MOST_ENTRIES:,} entries, {LARGEST_ARCHIVE >> 20} MB "
        f"unpacked and {MOST_TEXT >> 20} MB of text; unpack it and give the main file"
    )


def _is_tar(start: bytes) -> bool:
    with suppress(tarfile.TarError):
        return bool(tarfile.TarInfo.frombuf(start, "utf-8", "replace"))
    return False


def _kept(entries: Iterator[_Entry], path: Path) -> dict[str, Packed]:
    files, total = {}, 0
    for count, entry in enumerate(entries, start=1):
        name = posixpath.normpath(entry.name.replace("\\", "/"))
        if entry.open and not name.startswith(("/", "../")) and _may_be_text(name, entry.size):
            with entry.open() as file:
                files[name] = Packed(file.read(LARGEST_FILE + 1), entry.modified)
            total += len(files[name].data)
        if count > MOST_ENTRIES or total > MOST_TEXT:
            raise _past_the_limit(path)
    return files


def _may_be_text(name: str, size: int) -> bool:
    suffix = posixpath.splitext(name)[1].lower()
    return suffix in _TEXT_SUFFIXES or (size <= _LARGEST_OTHER and suffix not in _PICTURE_SUFFIXES)


def _zip_entries(file: IO[bytes], path: Path) -> Iterator[_Entry]:
    with zipfile.ZipFile(file) as archive:
        for info in archive.infolist():
            is_plain = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if info.flag_bits & _ZIP_ENCRYPTED or not is_plain:  # whose memory nothing bounds
                raise ManuscriptError(
                    f"{path}:1: {excerpt(info.filename)} is encrypted, or packed in an unusual "
                    "way; unpack the archive and give its folder"
                )
            name, modified = info.filename, 0
            with suppress(UnicodeError):  # many programs write UTF-8 and do not say so
                name = name if info.flag_bits & _ZIP_UTF_8 else name.encode("cp437").decode()
            with suppress(ValueError):
                modified = timegm(info.date_time)
            is_file = not (name.endswith("/") or stat.S_ISLNK(info.external_attr >> 16))
            opener = partial(archive.open, info) if is_file else None
            yield _Entry(name, info.file_size, modified, opener)


def _stream_entries(stream: IO[bytes], path: Path) -> Iterator[_Entry]:
    """arXiv gives a tar, or a paper's only file by itself."""
    is_tar = _is_tar(stream.read(tarfile.BLOCKSIZE))
    stream.seek(0)
    if not is_tar:
        stem = re.sub(r"(\.tex)?(\.(gz|bz2|xz))?$", "", path.name, count=1, flags=re.IGNORECASE)
        yield _Entry(f"{stem or 'main'}.tex", 0, 0, lambda: stream)
        return
    bounded: Any = _Bounded(stream, path)
    with tarfile.open(fileobj=bounded, mode="r:") as archive:
        for info in archive:
            opener = partial(archive.extractfile, info) if info.isreg() else None
            yield _Entry(info.name, info.size, info.mtime, opener)
    while bounded.read(LARGEST_FILE):  # the checksum comes last
        pass


class _Bounded:
    """A stream that is neither read in huge pieces nor unpacked past the limit."""

    def __init__(self, stream: IO[bytes], path: Path) -> None:
        self._stream, self._path, self.tell = stream, path, stream.tell

    def read(self, size: int) -> bytes:
        if not 0 <= size <= 2 * LARGEST_FILE or self.tell() > LARGEST_ARCHIVE:
            raise _past_the_limit(self._path)
        return self._stream.read(size)

    def seek(self, offset: int) -> int:
        if offset > LARGEST_ARCHIVE:
            raise _past_the_limit(self._path)
        return self._stream.seek(offset)

    def seekable(self) -> bool:
        return True
