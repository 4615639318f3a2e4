from fractions import Fraction
from itertools import combinations_with_replacement
from random import Random

import pytest

from numerics import AbstractSystem, ElectronSystem, load_system


def _number(random, low, high):
    return Fraction(random.randint(int(100 * low), int(100 * high)), 100)


def _symmetric(size, entry):
    lower = {(i, j): entry(i, j) for i in range(size) for j in range(i + 1)}
    return tuple(tuple(lower[max(i, j), min(i, j)] for j in range(size)) for i in range(size))


@pytest.fixture(scope="session")
def random_electrons():
    """Makes a seeded system with all hoppings, and with pair interactions or general ones."""

    def make(sites, electrons, multiplicity, *, seed=0, eri=False):
        random = Random(f"{sites} {electrons} {multiplicity} {seed}")

        def hopping(i, j):
            return -_number(random, 0.6, 1.2) if i - j == 1 else _number(random, -0.2, 0.2)

        pairs = [(i, j) for i in range(sites) for j in range(i + 1)]
        places = combinations_with_replacement(pairs if eri else [], 2)
        return ElectronSystem(
            kinetic=_symmetric(sites, hopping),
            pair=_symmetric(sites, lambda i, j: _number(random, 0, 1.5 if i == j else 0.3)),
            eri=tuple(((*upper, *lower), _number(random, -0.05, 0.05)) for lower, upper in places),
            potential=tuple(_number(random, -1, 1) for _ in range(sites)),
            electrons=electrons,
            multiplicity=multiplicity,
        )

    return make


@pytest.fixture(scope="session")
def abstract():
    """Five states and three density operators that do not commute."""
    random = Random(1)
    kinetic, interaction, a, b = (
        _symmetric(5, lambda i, j, size=size: _number(random, -size, size))
        for size in (2, 0.2, 0.5, 0.5)
    )
    rest = _symmetric(5, lambda i, j: 2 * (i == j) - a[i][j] - b[i][j])
    return AbstractSystem(
        kinetic=kinetic,
        interaction=interaction,
        density_operators=(a, b, rest),
        potential=(Fraction(1, 5), Fraction(0), Fraction(-1, 3)),
        electrons=2,
    )


@pytest.fixture
def grid(tmp_path):
    """Makes a two-electron grid."""

    def make(points, half_width, potential, **keys):
        lines = [
            'model = "grid"\nelectrons = 2\ninteraction = "1/(r + 1)"',
            f'points = {points}\nbox = [-{half_width}, {half_width}]\npotential = "{potential}"',
            *(f"{key} = {value}" for key, value in keys.items()),
        ]
        (tmp_path / "grid.toml").write_text("\n".join(lines))
        return load_system(tmp_path / "grid.toml")

    return make
