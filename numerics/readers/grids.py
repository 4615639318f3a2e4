"""Electrons on a uniform one-dimensional grid, in atomic units."""

from collections.abc import Sequence
from fractions import Fraction
from math import factorial

from numerics.errors import InputError
from numerics.readers.fields import Fields, is_list, sized
from numerics.readers.formulas import Formula
from numerics.readers.numbers import exact, whole
from numerics.systems import ElectronSystem, Matrix, Vector


def read_grid(fields: Fields, places: int) -> ElectronSystem:
    fields.expect(
        {
            "points": "40",
            "box": "[-8, 8]",
            "electrons": "2",
            "potential": '"-2/(abs(x) + 1)"',
            "interaction": '"1/(r + 1)"',
        },
        ["stencil", "multiplicity"],
    )
    points = fields.count("points", 2)
    electrons, multiplicity = fields.sector("points", points)
    with fields.at("box"):
        first, last = map(exact, sized(fields["box"], 2, "numbers, the first and last point"))
        spacing = (last - first) / (points - 1)
        if spacing <= Fraction(1, 10**40):
            raise InputError("the last point must lie beyond the first, as in [-8, 8]")
    with fields.at("stencil"):
        stencil = whole(fields.values.get("stencil", 3))
        if stencil not in range(3, 14, 2):
            raise InputError(f"there is no {stencil}-point stencil; use 3, 5, 7, 9, 11 or 13")
    distances = tuple(k * spacing for k in range(points))
    positions = tuple(first + distance for distance in distances)
    if is_list(fields["interaction"]) and any(map(is_list, fields["interaction"])):
        pair = fields.matrix("interaction", points)
    else:
        pair = _toeplitz(_sample(fields, "interaction", "r", distances, places), points)
    return ElectronSystem(
        kinetic=_toeplitz([-c / (2 * spacing**2) for c in _second_derivative(stencil)], points),
        potential=_sample(fields, "potential", "x", positions, places),
        pair=pair,
        electrons=electrons,
        multiplicity=multiplicity,
        positions=positions,
    )


def _second_derivative(stencil: int) -> list[Fraction]:
    """c_0 ... c_m of the central difference f'' = sum_k c_|k| f(x + k), with m = stencil // 2."""
    m = stencil // 2
    sides = [
        Fraction(-2 * (-1) ** k * factorial(m) ** 2, k**2 * factorial(m - k) * factorial(m + k))
        for k in range(1, m + 1)
    ]
    return [-2 * sum(sides, Fraction(0)), *sides]


def _toeplitz(by_distance: Sequence[Fraction], size: int) -> Matrix:
    row = (*by_distance, *[Fraction(0)] * size)
    return tuple(row[i:0:-1] + row[: size - i] for i in range(size))


def _sample(fields: Fields, key: str, variable: str, points: Vector, places: int) -> Vector:
    if not isinstance(fields[key], str):
        return fields.vector(key, len(points))
    with fields.at(key):
        return tuple(map(Formula(fields[key], variable, places), points))
