"""The keys of a system file, or the arguments of a Python call, with errors that say where."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, Self, TypeVar

import numpy as np

from numerics.errors import InputError
from numerics.limits import check_size
from numerics.readers.numbers import exact, whole
from numerics.readers.sector import check_electrons, check_multiplicity
from numerics.readers.text import located, quote, suggest
from numerics.systems import Matrix, Vector

Item = TypeVar("Item")

# Other names for a key, too unlike it for a match by spelling.
_OTHER_NAMES = {
    "hopping": ("t", "bonds"),
    "electrons": ("n", "nelec"),
    "multiplicity": ("spin", "s", "ms2"),
    "potential": ("v", "v_ext", "vext", "onsite"),
    "interaction": ("w", "u"),
    "shape": ("geometry", "lattice"),
    "sites": ("l", "size", "points"),
    "points": ("sites",),
}
_SYNTAX_HINTS = (
    (r"=[^\"']*\d\s*/\s*\d", 'put fractions and formulas in quotes, as in "1/3"'),
    (r"(?<!\d)\.\d|\d\.(?!\d)", "put a digit on both sides of the point, as in 0.5"),
    (r"=\s*[-+]?\d+,\d", "use a decimal point, and brackets around a list"),
    (r"=\s*[-+]?[a-z(]", 'put words and formulas in quotes, as in model = "lattice"'),
)


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def sized(value: Any, length: int, what: str = "numbers") -> Sequence[Any]:
    """`value`, if it is a list of this length."""
    if not is_list(value) or len(value) != length:
        found = len(value) if is_list(value) else quote(value)
        raise InputError(f"give a list of {length} {what}, not {found}")
    return value


def symmetric_matrix(value: object, size: int) -> Matrix:
    rows = tuple(tuple(map(exact, sized(row, size))) for row in sized(value, size, "rows"))
    for i in range(size):
        for j in range(i):
            if rows[i][j] != rows[j][i]:
                raise InputError(f"entries [{i}][{j}] and [{j}][{i}] differ; make it symmetric")
    return rows


def site_index(value: object, sites: int) -> int:
    index = whole(value)
    if not 0 <= index < sites:
        raise InputError(f"site {index} is out of range; sites count from 0 to {sites - 1}")
    return index


def _syntax_error(error: Exception, name: str, lines: Sequence[str]) -> InputError:
    cause, _, place = str(error).partition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else max(i for i, line in enumerate(lines, 1) if line.strip())
    line = lines[min(number, len(lines)) - 1].partition("#")[0].strip()
    if cause.startswith("Cannot overwrite"):
        return InputError(f"{name}:{number}: {quote(line)} repeats a key; keep one of the two")
    hints = (hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line[:1000]))
    if cause.startswith("Unclosed array") or not found:
        hint = next(hints, "check the commas, quotes and brackets, here and on the line before")
    else:
        hint = next(hints, "TOML has lines of key = value, and a FCIDUMP starts with &FCI")
    return InputError(f"{name}:{number}: cannot read {quote(line)} ({cause.lower()}); {hint}")


@dataclass(frozen=True)
class Fields:
    """Values by lower-case key. `name` and `lines` are those of the file, if there is one."""

    values: Mapping[str, Any]
    name: str = ""
    lines: Sequence[str] = ()

    @classmethod
    def from_toml(cls, name: str, lines: Sequence[str]) -> Self:
        try:
            # Decimals stay text until they are read exactly.
            return cls(tomllib.loads("\n".join(lines), parse_float=str), name, lines)
        except tomllib.TOMLDecodeError as error:
            raise _syntax_error(error, name, lines) from None
        except (RecursionError, ValueError):
            raise InputError(
                f"{name}: a list is nested too deeply or an integer is too long; shorten it"
            ) from None

    def __contains__(self, key: str) -> bool:
        return key.lower() in self.values

    def __getitem__(self, key: str) -> Any:
        return self.values[key.lower()]

    def _line(self, key: str, item: int | None) -> int | None:
        """The line of a key, or of one item in its list; tomllib keeps no positions."""
        start = re.compile(rf"\s*\[*\s*[\"']?{re.escape(key.lower())}[\"']?\s*[=.\]]")
        first = next((i for i, line in enumerate(self.lines) if start.match(line)), None)
        if first is None or item is None:
            return None if first is None else first + 1
        depth = commas = 0
        for number, line in enumerate(self.lines[first:], first + 1):
            for character in line.partition("#")[0]:
                if depth == 1 and commas == item and not character.isspace():
                    return number
                depth += (character == "[") - (character == "]")
                commas += depth == 1 and character == ","
        return first + 1

    def place(self, key: str, item: int | None = None) -> str:
        line = self._line(key, item)
        return f"{self.name}:{line}" if line else self.name

    @contextmanager
    def at(self, key: str, item: int | None = None) -> Iterator[None]:
        """Errors raised inside name the file, the line and the key."""
        try:
            yield
        except InputError:
            with located(self.place(key, item)), located(key):
                raise

    def expect(self, required: Mapping[str, str], optional: Sequence[str] = ()) -> None:
        """Refuse unknown and missing keys; `required` gives an example value for each key."""
        known = [*required, *optional, "model", "format"]
        for key in self.values:
            if key in map(str.lower, known):
                continue
            meant = [name for name in known if key in _OTHER_NAMES.get(name, ())]
            remedy = f"did you mean '{meant[0]}'?" if meant else suggest(key, known)
            if key == "weights":
                remedy = "give the weights with --weights"
            with located(self.place(key)):
                raise InputError(f"unknown key {quote(key)}; {remedy}")
        for key, example in required.items():
            if key not in self:
                raise self.missing(key, example)

    def missing(self, key: str, example: str) -> InputError:
        if near := get_close_matches(key, self.values, n=1, cutoff=0.75):
            message = f"unknown key {quote(near[0])}; did you mean '{key}'?"
        else:
            message = f"'{key}' is missing; add a line such as {key} = {example}"
        place = self.place(near[0]) if near else self.name
        return InputError(f"{place}: {message}" if place else message)

    def count(self, key: str, least: int) -> int:
        with self.at(key):
            number = whole(self[key])
            if number < least:
                raise InputError(f"{number} is too few; give {least} or more")
        return number

    def word(self, key: str, choices: Sequence[str]) -> str:
        word = str(self[key]).strip().lower()
        with self.at(key):
            if word not in choices:
                raise InputError(f"{quote(word)} is not known; {suggest(word, choices)}")
        return word

    def each(self, key: str, read: Callable[[Any], Item]) -> list[Item]:
        """`read` applied to every item of a list; no items if the key is absent."""
        values = self.values.get(key.lower(), [])
        with self.at(key):
            if not is_list(values):
                raise InputError(f"give a list in brackets, not {quote(values)}")
        items = []
        for position, value in enumerate(values):
            with self.at(key, position):
                items.append(read(value))
        return items

    def vector(self, key: str, length: int) -> Vector:
        """A list of numbers, or one number for all; zeros if the key is absent."""
        if key not in self:
            return (Fraction(0),) * length
        with self.at(key):
            if not is_list(self[key]):
                return (exact(self[key]),) * length
            sized(self[key], length)
        return tuple(self.each(key, exact))

    def matrix(self, key: str, size: int) -> Matrix:
        with self.at(key):
            return symmetric_matrix(self[key], size)

    def sector(self, size_key: str, sites: int) -> tuple[int, int]:
        """The electrons and the multiplicity, once they and the size are known to be possible."""
        with self.at("electrons"):
            electrons = whole(self["electrons"])
            check_electrons(sites, electrons)
        with self.at("multiplicity"):
            multiplicity = whole(self.values.get("multiplicity", 1 + electrons % 2))
            check_multiplicity(sites, electrons, multiplicity)
        with located(self.place(size_key)):
            check_size(sites, electrons, multiplicity)
        return electrons, multiplicity
