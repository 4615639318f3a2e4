"""Hubbard lattices, from a list of bonds or from the name of a shape."""

from fractions import Fraction
from typing import Any

from numerics.errors import InputError
from numerics.readers.fields import Fields, is_list, site_index, sized
from numerics.readers.numbers import exact, whole
from numerics.readers.text import quote
from numerics.systems import ElectronSystem, Matrix, Vector

Bond = tuple[int, int]


def lattice(
    *,
    sites: Any,
    electrons: int,
    hopping: Any,
    U: Any,
    V: Any = None,
    potential: Any = None,
    multiplicity: int | None = None,
    shape: str | None = None,
    periodic: bool | None = None,
) -> ElectronSystem:
    """A lattice from the keys of a lattice file. Floats stand for their shortest decimal.

    >>> lattice(shape="ring", sites=4, electrons=4, hopping=1, U="7/2").dimension
    20
    """
    given = {
        "sites": sites,
        "electrons": electrons,
        "hopping": hopping,
        "u": U,
        "v": V,
        "potential": potential,
        "multiplicity": multiplicity,
        "shape": shape,
        "periodic": periodic,
    }
    return read_lattice(Fields({key: value for key, value in given.items() if value is not None}))


def read_lattice(fields: Fields) -> ElectronSystem:
    fields.expect(
        {"sites": "2", "electrons": "2", "hopping": "[[0, 1, 1]]", "U": "4"},
        ["V", "potential", "multiplicity", "shape", "periodic"],
    )
    shape = fields.word("shape", ["chain", "ring", "rectangle"]) if "shape" in fields else None
    rows, columns = _extent(fields, shape)
    sites = rows * columns
    electrons, multiplicity = fields.sector("sites", sites)
    periodic = _periodic(fields, shape)
    neighbours = _neighbours(rows, columns, periodic) if shape else None
    hopping = _bonds(fields, "hopping", sites, neighbours)
    return ElectronSystem(
        kinetic=_matrix((Fraction(0),) * sites, {bond: -t for bond, t in hopping.items()}),
        pair=_matrix(fields.vector("U", sites), _bonds(fields, "V", sites, neighbours)),
        potential=fields.vector("potential", sites),
        electrons=electrons,
        multiplicity=multiplicity,
    )


def _extent(fields: Fields, shape: str | None) -> tuple[int, int]:
    if shape != "rectangle":
        return 1, fields.count("sites", 2)
    with fields.at("sites"):
        rows, columns = map(whole, sized(fields["sites"], 2, "numbers, [rows, columns]"))
        if min(rows, columns) < 1 or rows * columns < 2:
            raise InputError(f"{rows} by {columns} is too small; give two sites or more")
    return rows, columns


def _periodic(fields: Fields, shape: str | None) -> bool:
    if "periodic" not in fields:
        return shape == "ring"
    with fields.at("periodic"):
        if shape != "rectangle":
            raise InputError('only a rectangle takes it; a periodic chain is shape = "ring"')
        if not isinstance(fields["periodic"], bool):
            raise InputError(f"give true or false, not {quote(fields['periodic'])}")
    return fields["periodic"]


def _neighbours(rows: int, columns: int, periodic: bool) -> list[Bond]:
    """From each site in turn, rightwards and then down. A side of two has one bond, not two."""
    bonds = []
    for site in range(rows * columns):
        row, column = divmod(site, columns)
        if column + 1 < columns or (periodic and columns > 2):
            bonds.append((site, row * columns + (column + 1) % columns))
        if row + 1 < rows or (periodic and rows > 2):
            bonds.append((site, (row + 1) % rows * columns + column))
    return bonds


def _bonds(
    fields: Fields, key: str, sites: int, neighbours: list[Bond] | None
) -> dict[Bond, Fraction]:
    if key not in fields:
        return {}
    value = fields[key]
    # A flat list under V is refused: keys ignore case, and v may have meant the potential.
    flat = key == "hopping" and is_list(value) and not any(map(is_list, value))
    if neighbours and (flat or not is_list(value)):
        return dict(zip(neighbours, fields.vector(key, len(neighbours)), strict=True))
    with fields.at(key):
        if not is_list(value):
            raise InputError('list the bonds as [[0, 1, value], ...], or add shape = "chain"')
        if neighbours and key == "hopping":
            raise InputError("the shape sets the bonds; give one number, or remove the shape")
    bonds: dict[Bond, Fraction] = {}

    def add(entry: object) -> None:
        first, second, strength = sized(entry, 3, "numbers for each bond, [site, site, value]")
        i, j = sorted((site_index(first, sites), site_index(second, sites)))
        if i == j:
            on_site = "potential" if key == "hopping" else "U"
            raise InputError(f"a bond joins site {i} to itself; put that term in '{on_site}'")
        if (i, j) in bonds:
            raise InputError(f"the bond {i}-{j} is given twice; list it once, in either direction")
        bonds[i, j] = exact(strength)

    fields.each(key, add)
    return bonds


def _matrix(diagonal: Vector, bonds: dict[Bond, Fraction]) -> Matrix:
    rows = [[Fraction(0)] * len(diagonal) for _ in diagonal]
    for i, value in enumerate(diagonal):
        rows[i][i] = value
    for (i, j), value in bonds.items():
        rows[i][j] = rows[j][i] = value
    return tuple(map(tuple, rows))
