"""Arbitrary states as rows of a matrix: an orthonormal frame, or the a_k of Γ = Σ |a_k⟩⟨a_k|."""

from collections.abc import Iterable

import numpy as np
from gmpy2 import sqrt

from numerics.arithmetic.precision import Reals, negligible, zeros
from numerics.members import Layout
from paper_checks.evaluate.errors import NoValue

_DEPENDENT = 0.5  # a row that shrinks by this share of the working digits lies in the others' span


def sector_of(layout: Layout, state: int) -> slice:
    """The coefficients that belong to the sector of an eigenstate."""
    sector, _ = layout.locate(state)
    return slice(*layout.offsets[sector : sector + 2])


def in_sector(layout: Layout, state: int, coefficients: Reals) -> Reals:
    vector = zeros(layout.dimension)
    vector[sector_of(layout, state)] = coefficients
    return vector


def orthonormal(vectors: Iterable[Reals], before: Iterable[Reals] = ()) -> Reals:
    """Gram-Schmidt, after the rows `before`, which are orthonormal already."""
    rows = list(before)
    for vector in vectors:
        rest = vector
        for row in rows:
            rest = rest - row * (row @ rest)
        if (square := rest @ rest) <= (vector @ vector) * negligible(_DEPENDENT) ** 2:
            raise NoValue("the states of a frame are not independent")
        rows.append(rest / sqrt(square))
    return np.array(rows)


def with_unit_trace(rows: Reals) -> Reals:
    if not (trace := (rows * rows).sum()):
        raise NoValue("a density operator cannot be zero")
    return rows / sqrt(trace)
