"""Sources of the choices from which a random system is built."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Protocol, TypeVar

T = TypeVar("T")


class Choose(Protocol):
    """Picks one of the options, which are listed with the simplest first."""

    def __call__(self, options: Sequence[T], /) -> T: ...


class KeyedChoices:
    """Uniform choices that depend on a key alone, on any machine and with any library.

    Choice k, from 0, is the option at SHA-256("key#k") mod the number of options, with the text
    in UTF-8 and the digest read as a big-endian integer.

    >>> choose = KeyedChoices("a")
    >>> [choose(range(100)) for _ in range(3)]
    [26, 85, 11]
    """

    def __init__(self, key: str) -> None:
        self._key, self._count = key, 0

    def __call__(self, options: Sequence[T], /) -> T:
        digest = sha256(f"{self._key}#{self._count}".encode()).digest()
        self._count += 1
        return options[int.from_bytes(digest, "big") % len(options)]
