"""The field's meanings, conventions and stock phrases, from the files in `data`."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("data", name).read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Meaning:
    """One table of meanings.toml, whose head explains the fields."""

    name: str
    about: str
    letter: str | None = None
    symbol: str | None = None
    forms: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    labels: tuple[int, ...] = (0, 1, 2)
    brief: bool = False
    or_else: tuple[str, ...] = ()


def _meaning(name: str, table: dict[str, Any]) -> Meaning:
    fields: dict[str, Any] = {k: tuple(x) if isinstance(x, list) else x for k, x in table.items()}
    return Meaning(name, **fields)


PHRASES = _load("phrases.toml")
CONVENTIONS = _load("conventions.toml")
MEANINGS = {name: _meaning(name, table) for name, table in _load("meanings.toml").items()}


@cache
def pattern(text: str) -> re.Pattern[str]:
    """A phrase as a regular expression: on one line, and with its <pieces> written out."""
    while (longer := re.sub(r"(?<!\?P)<(\w+)>", lambda x: PHRASES["pieces"][x[1]], text)) != text:
        text = longer
    return re.compile(text.replace("\n", ""))


def says(table: str, name: str, text: str) -> bool:
    """Whether `text` holds the phrase of this name."""
    return bool(pattern(PHRASES[table][name]).search(text))
