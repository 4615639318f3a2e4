"""The one place where bytes become text: compression, encodings and typographic characters."""

import gzip
import io
import json
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

from numerics.errors import InputError

_LONGEST_LINE = 2**24
_LONGEST_FILE = 2**28

# Bytes that are not UTF-8 arrive as \udcXX; those below are Windows-1252's dashes and quotes.
_PLAIN = {
    ord(character): plain
    for plain, characters in {
        "-": "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\udc96\udc97",
        " ": "\f\v\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\udca0",
        '"': "\u201c\u201d\u201e\udc93\udc94",
        "'": "\u2018\u2019\udc91\udc92",
        "": "\x1a\u200b\u200e\u200f\u2060\ufeff",
    }.items()
    for character in characters
} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms


def tidy(text: str) -> str:
    """Lower case, with plain minus signs, quotes and spaces. No input depends on case."""
    return text.translate(_PLAIN).lower()


def quote(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    try:
        text = str(value)
    except ValueError:  # an integer of thousands of digits
        text = "..."
    return repr(text if len(text) <= 40 else text[:37] + "...")


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest choice, or else all of them."""
    by_case = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word[:100], by_case, n=1):
        return f"did you mean '{by_case[close[0]]}'?"
    return "use one of " + ", ".join(by_case.values())


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def read_lines(path: Path) -> Generator[str, None, None]:
    """The tidied lines of a file, one at a time, so that a header can be refused early."""
    try:
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            encoding = json.detect_encoding(stream.peek(4)[:4])
            errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
            with io.TextIOWrapper(stream, encoding, errors) as text:
                yield from _bounded_lines(text, path)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder; name a TOML or FCIDUMP file in it") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: the gzip data is damaged or cut short; copy it again") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a file that you can read") from None


def _bounded_lines(text: io.TextIOBase, path: Path) -> Iterator[str]:
    size = 0
    for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), start=1):
        size += len(line)
        if "\0" in line:
            raise InputError(f"{path}:{number}: binary data; give a TOML or FCIDUMP text file")
        if len(line) == _LONGEST_LINE or size > _LONGEST_FILE:
            raise InputError(
                f"{path}:{number}: past the limit of 256 MB a file and 16 MB a line; "
                "use a smaller system"
            )
        # A file pasted from Markdown may still have its fences.
        yield "" if line.startswith("```") else tidy(line.rstrip("\n"))
