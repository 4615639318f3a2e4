"""A general two-body operator of a large system, applied in factors and never stored.

SciPy is imported where it is used: it takes longer to load than a small system takes to solve.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Floats, Indices, Real, Reals
from numerics.hamiltonian.operators import Operator, SymmetricMatrix

CACHED_ENTRIES, FEWEST_STATES = 60_000, 32
"""The product with g takes so few states at a time that their limbs stay in the cache."""


def _coordinate_matrix(values: Floats, rows: Indices, columns: Indices, shape: Any) -> Any:
    """With about one entry a row, this format is much quicker than a compressed one."""
    from scipy.sparse import coo_array

    order = np.argsort(rows, kind="stable")
    places = rows[order].astype(np.int32), columns[order].astype(np.int32)
    return coo_array((values[order], places), shape=shape)


class StackedGenerators:
    """The matrices F_a, one above the other, with `values[code]` at (`rows`, `columns`).

    Their entries have only a few dozen sizes. A product in limbs therefore multiplies each
    coefficient by each size once, and leaves a matrix of signs to pick the terms.
    """

    def __init__(
        self, shape: tuple[int, int], rows: Indices, columns: Indices, code: Indices, values: Reals
    ) -> None:
        self.pairs, self.dimension = shape
        stacked, entries = self.pairs * self.dimension, values.astype(float)[code]
        self.floats = _coordinate_matrix(entries, rows, columns, (stacked, self.dimension))
        self.transposed = self.floats.T
        self._sizes, size = np.unique(np.abs(values), return_inverse=True)
        terms, shape = (
            size[code] * self.dimension + columns,
            (stacked, len(self._sizes) * self.dimension),
        )
        self._signs = _coordinate_matrix(np.sign(entries), rows, terms, shape)
        self._width = int(np.bincount(rows).max())

    def spread(self, vector: Limbs, length: int) -> Limbs:
        """F_a x as [limb, a, state]; not carried."""
        sizes = limbs.from_reals(self._sizes[:, None], length)
        terms = limbs.matmul(sizes, vector[:, None], length).reshape(length, -1)
        if self._width * len(vector) > limbs.EXACT_TERMS:
            limbs.carry(terms, 1)
        result = np.empty((length, self.pairs, self.dimension))
        for position, limb in enumerate(terms):
            result[position] = (self._signs @ limb).reshape(self.pairs, -1)
        return result

    def gather(self, vectors: Limbs) -> Limbs:
        """sum_a F_a y_a, from carried limbs [limb, a, state]; not carried."""
        length, signs = len(vectors), self._signs.T
        terms = np.empty((length, len(self._sizes), self.dimension))
        for position, limb in enumerate(vectors):
            terms[position] = (signs @ limb.ravel()).reshape(len(self._sizes), -1)
        sizes = limbs.from_reals(self._sizes[None], length)
        return limbs.matmul(sizes, limbs.carry(terms, 1), length)[:, 0]


@dataclass
class FactorisedOperator(Operator):
    """`one_body` + sum_ab g_ab F_a F_b"""

    one_body: SymmetricMatrix
    g: Reals
    generators: StackedGenerators

    def __post_init__(self) -> None:
        self.dimension = self.one_body.dimension
        self._floats = self.g.astype(float)

    def added_to(self, other: SymmetricMatrix, factor: Real) -> "FactorisedOperator":
        one_body = self.one_body.added_to(other, factor)
        return FactorisedOperator(one_body, self.g * factor, self.generators)

    @cached_property
    def size(self) -> float:
        stacked = self.generators.floats
        sizes = np.abs(stacked.data)
        sums = np.bincount(stacked.row, sizes, stacked.shape[0]).reshape(len(self.g), -1)
        middle = (np.abs(self._floats) @ sums).ravel()
        return self.one_body.size + float(
            np.bincount(stacked.col, sizes * middle[stacked.row]).max()
        )

    @cached_property
    def diagonal(self) -> Floats:
        stacked = self.generators.floats
        pair, state = np.divmod(stacked.row, self.dimension)
        values, own = stacked.data, state == stacked.col
        counts = np.zeros((len(self.g), self.dimension))
        counts[pair[own], state[own]] = values[own]
        hops = np.bincount(stacked.col, ~own * values**2 * self._floats[pair, pair])
        return self.one_body.diagonal + hops + (counts * (self._floats @ counts)).sum(axis=0)

    def rough_times(self, columns: Floats) -> Floats:
        result, generators = self.one_body.rough_times(columns), self.generators
        for k, column in enumerate(np.ascontiguousarray(columns.T)):
            middle = self._floats @ (generators.floats @ column).reshape(len(self.g), -1)
            result[:, k] += generators.transposed @ middle.ravel()
        return result

    def times(self, rows: Limbs, unit: float, length: int) -> Limbs:
        result = limbs.carry(self.one_body.times(rows, unit, length), 1)
        g = limbs.from_reals(self.g, length, unit)
        states = max(FEWEST_STATES, CACHED_ENTRIES // (length * len(self.g)))
        for k in range(rows.shape[1]):
            middle = self.generators.spread(rows[:, k], length)
            for start in range(0, self.dimension, states):
                part = middle[:, :, start : start + states]
                part[:] = limbs.carry(limbs.matmul(g, limbs.carry(part.copy()), length))
            result[:, k] += self.generators.gather(middle)
        return result
