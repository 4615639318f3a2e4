"""A table, whatever its format. In captions and headings, mathematics stands between $ signs."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from numerics.arithmetic.precision import decimal


class Marked(NamedTuple):
    """A cell that reads `plain` in CSV and `marked`, which may hold mathematics, elsewhere."""

    plain: str
    marked: str


Cell = str | Marked
"""A string is only ever text."""


@dataclass(frozen=True)
class Column:
    key: str
    """Its name in CSV."""
    heading: str
    numeric: bool = True
    group: str = ""
    """A heading that it shares with its neighbours."""
    wraps: bool = False


@dataclass(frozen=True)
class Panel:
    """Rows under one heading. In CSV, which has no headings, each row starts with `keys`."""

    heading: str
    keys: dict[str, str]
    rows: list[list[Cell]]


@dataclass(frozen=True)
class Findings:
    """What went wrong in the comparisons that the tables make."""

    disagreements: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(self.disagreements + other.disagreements, self.undecided + other.undecided)

    @property
    def exit_code(self) -> int:
        return 1 if self.disagreements else 3 if self.undecided else 0


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    columns: list[Column]
    panels: list[Panel]
    findings: Findings = field(default_factory=Findings)


def fixed(x: Any, places: int) -> str:
    """Rounded to so many decimals, with no sign on a zero.

    >>> fixed(-2 / 3, 4), fixed(-1e-9, 4)
    ('-0.6667', '0.0000')
    """
    return f"{Decimal(decimal(x, places + 30)):z.{places}f}"


def scientific(x: Any, digits: int, *, noise: int) -> str:
    """So many significant digits, or only a bound for what lies below 10^-noise.

    >>> scientific(-2 / 3, 2, noise=20), scientific(3e-25, 2, noise=20)
    ('-6.7e-1', '<1e-20')
    """
    value = Decimal(decimal(x, digits))
    return f"<1e-{noise}" if abs(value) < Decimal(f"1e-{noise}") else f"{value:.{digits - 1}e}"
