"""Systems given by their matrices: one-body ones for orbitals, many-body ones for any space."""

from fractions import Fraction
from itertools import pairwise

from numerics.errors import InputError
from numerics.readers.fields import Fields, site_index, sized, symmetric_matrix
from numerics.readers.integrals import Indices, canonical
from numerics.readers.numbers import exact
from numerics.systems import AbstractSystem, ElectronSystem


def _length(fields: Fields, key: str) -> int:
    length = len(fields.each(key, lambda item: item))
    with fields.at(key):
        if length < 2:
            raise InputError(f"the list has {length} items; give two or more")
    return length


def read_orbitals(fields: Fields) -> ElectronSystem:
    fields.expect(
        {"electrons": "2", "kinetic": "[[0, -1], [-1, 0]]"},
        ["potential", "pair", "eri", "core_energy", "multiplicity", "positions"],
    )
    sites = _length(fields, "kinetic")
    electrons, multiplicity = fields.sector("kinetic", sites)
    eri: dict[Indices, Fraction] = {}

    def add(entry: object) -> None:
        *indices, value = sized(entry, 5, "numbers for each integral, [i, j, k, l, value]")
        key = canonical(*(site_index(index, sites) for index in indices))
        if eri.setdefault(key, exact(value)) != exact(value):
            raise InputError(f"the integral {list(key)} has two different values; keep one")

    fields.each("eri", add)
    with fields.at("core_energy"):
        core_energy = exact(fields.values.get("core_energy", 0))
    positions = fields.vector("positions", sites) if "positions" in fields else ()
    steps = {after - before for before, after in pairwise(positions)}
    with fields.at("positions"):
        if positions and (len(steps) != 1 or min(steps) <= 0):
            raise InputError("they do not rise in equal steps; correct or remove them")
    return ElectronSystem(
        kinetic=fields.matrix("kinetic", sites),
        potential=fields.vector("potential", sites),
        pair=fields.matrix("pair", sites) if "pair" in fields else (),
        eri=tuple(eri.items()),
        core_energy=core_energy,
        electrons=electrons,
        multiplicity=multiplicity,
        positions=positions,
    )


def read_abstract(fields: Fields) -> AbstractSystem:
    fields.expect(
        {
            "electrons": "1",
            "kinetic": "[[0, -1], [-1, 0]]",
            "interaction": "[[1, 0], [0, 2]]",
            "density_operators": "[[[1, 0], [0, 0]], [[0, 0], [0, 1]]]",
        },
        ["potential"],
    )
    size, sites = _length(fields, "kinetic"), _length(fields, "density_operators")
    electrons = fields.count("electrons", 1)
    operators = fields.each("density_operators", lambda item: symmetric_matrix(item, size))
    with fields.at("density_operators"):
        for i in range(size):
            for j in range(i + 1):
                if sum(operator[i][j] for operator in operators) != electrons * (i == j):
                    raise InputError(
                        f"entry [{i}][{j}] of their sum is wrong; "
                        f"make them add up to {electrons} (the electrons) times the identity"
                    )
    return AbstractSystem(
        kinetic=fields.matrix("kinetic", size),
        interaction=fields.matrix("interaction", size),
        density_operators=tuple(operators),
        potential=fields.vector("potential", sites),
        electrons=electrons,
    )
