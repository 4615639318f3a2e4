"""A system as the text of a file that reads back to an equal system."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from numerics.readers.numbers import spell
from numerics.systems import AbstractSystem, ElectronSystem, Matrix, System

FORMAT = 1


def system_to_toml(system: System) -> str:
    """The system in TOML, exactly. Grids and molecules are written as their matrices."""
    keys: dict[str, Any]
    if isinstance(system, AbstractSystem):
        names = ("electrons", "potential", "kinetic", "interaction", "density_operators")
        keys = {"model": "abstract"} | {name: getattr(system, name) for name in names}
    elif _is_lattice(system):
        keys = {
            "model": "lattice",
            "sites": system.sites,
            "electrons": system.electrons,
            "multiplicity": system.multiplicity,
            "hopping": _bonds(system.kinetic, -1),
            "U": [row[i] for i, row in enumerate(system.pair)],
            "V": _bonds(system.pair, 1) or None,
            "potential": system.potential,
        }
    else:
        keys = {
            "model": "orbitals",
            "electrons": system.electrons,
            "multiplicity": system.multiplicity,
            "core_energy": system.core_energy or None,
            "positions": system.positions or None,
            "potential": system.potential,
            "kinetic": system.kinetic,
            "pair": system.pair or None,
            "eri": [(*indices, value) for indices, value in system.eri] or None,
        }
    lines = [f"{key} = {_block(value)}\n" for key, value in keys.items() if value is not None]
    return f"format = {FORMAT}\n" + "".join(lines)


def _is_lattice(system: ElectronSystem) -> bool:
    on_site = any(row[i] for i, row in enumerate(system.kinetic))
    extras = system.eri or system.core_energy or system.positions
    return bool(system.pair) and not on_site and not extras


def _bonds(matrix: Matrix, sign: int) -> list[tuple[int, int, Fraction]]:
    pairs = combinations(range(len(matrix)), 2)
    return [(i, j, sign * matrix[i][j]) for i, j in pairs if matrix[i][j]]


def _inline(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, Sequence):
        return "[" + ", ".join(map(_inline, value)) + "]"
    text = spell(Fraction(value))
    return f'"{text}"' if "/" in text else text


def _block(value: Any) -> str:
    """On one line if it is short, else one item a line."""
    text = _inline(value)
    if len(text) <= 80 or not isinstance(value, Sequence):
        return text
    return "[\n" + "".join(f"    {_inline(item)},\n" for item in value) + "]"
