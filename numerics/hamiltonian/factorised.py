"""A general two-body operator of a large system, applied in factors and never stored.

As in a direct CI program, the one-body terms are folded into the integrals, so that a product is
a sparse matrix, a dense one and a sparse one again. SciPy is imported where it is used: it takes
longer to load than a small system takes to solve.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Floats, Indices, Real, Reals, slices
from numerics.hamiltonian.operators import OneBodyMatrix, Operator, SymmetricMatrix

CACHED_ENTRIES, FEWEST_STATES = 100_000, 32
"""The product with g takes so few states at a time that their limbs stay in the cache."""
CACHED_ROWS, FEWEST_ROUGH_STATES = 50_000, 500
"""The same in float64, for the pairs times the states."""
COLUMNS_AT_ONCE = 16
LEADING_LIMB = 4
"""The first limb of F_a x takes no carry away, and may be as large as so many others."""


class StackedGenerators:
    """The matrices F_a, one above the other, with `values[code]` at (`rows`, `columns`).

    Their entries have only a few dozen sizes. A product in limbs therefore forms each term, a
    coefficient times a size in its column, only once, and a matrix of signs picks the terms.
    """

    def __init__(
        self, shape: tuple[int, int], rows: Indices, columns: Indices, code: Indices, values: Reals
    ) -> None:
        from scipy.sparse import csc_array

        self.pairs, self.dimension = shape
        stacked, entries = self.pairs * self.dimension, values.astype(float)[code]
        rows, columns = rows.astype(np.int32), columns.astype(np.int32)
        self.floats = csc_array((entries, (rows, columns)), shape=(stacked, self.dimension))
        at_once = max(CACHED_ROWS // self.pairs, FEWEST_ROUGH_STATES)
        by_row, places = self.floats.tocsr(), np.arange(stacked).reshape(shape)
        parts = np.array_split(places, -(-self.dimension // at_once), axis=1)
        self.pieces = [(x, x.T) for x in (by_row[part.ravel()].tocsc() for part in parts)]
        """`floats` with its transpose, for the rows of a few states at a time."""
        self.width = int(np.bincount(rows).max())
        """The most entries in one row."""

        self._sizes, size = np.unique(np.abs(values), return_inverse=True)
        occurs = np.zeros((len(self._sizes), self.dimension), dtype=bool)
        occurs[size[code], columns] = True
        term = np.cumsum(occurs, dtype=np.int32).reshape(occurs.shape)[size[code], columns] - 1
        self._columns, self._by_size = np.nonzero(occurs)[1], slices(occurs.sum(axis=1))
        self._signs = csc_array((np.sign(entries), (rows, term)), (stacked, len(self._columns)))

    def _times_sizes(self, terms: Limbs, length: int) -> Limbs:
        """Each term times its size; not carried."""
        convolutions = limbs.shifted(limbs.from_reals(self._sizes, length), length)
        convolutions = convolutions[:, : len(terms)].transpose(2, 0, 1).copy()
        products = np.empty((length, len(self._columns)))
        for convolution, part in zip(convolutions, self._by_size, strict=True):
            products[:, part] = convolution @ terms[:, part]
        return products

    def spread(self, vector: Limbs, out: Limbs) -> None:
        """Write F_a x into `out`, [limb, a, state]; each limb is a sum of `width` carried ones."""
        terms = self._times_sizes(vector[: len(out)].take(self._columns, axis=1), len(out))
        for position, limb in enumerate(limbs.carry(terms)):
            out[position] = (self._signs @ limb).reshape(self.pairs, -1)

    def gather(self, vectors: Limbs) -> Limbs:
        """sum_a F_a y_a, from limbs [limb, a, state] that were carried once; not carried."""
        signs = self._signs.T
        terms = limbs.carry(np.array([signs @ limb.ravel() for limb in vectors]))
        terms = limbs.carry(self._times_sizes(terms, len(vectors)), 1)
        return np.array([np.bincount(self._columns, limb, self.dimension) for limb in terms])


@dataclass
class FactorisedOperator(Operator):
    """sum_ab g_ab F_a F_b for so many `electrons`; `index[i, j]` is the number a of each pair."""

    g: Reals
    generators: StackedGenerators
    index: Indices
    electrons: int

    def __post_init__(self) -> None:
        self.dimension = self.generators.dimension
        self._floats = self.g.astype(float)

    def plus_one_body(self, matrix: Reals) -> "FactorisedOperator":
        """With sum_ij matrix[i, j] E_ij added, as its product with sum_i E_ii / N = 1."""
        pairs = np.empty(len(self.g), dtype=object)
        pairs[self.index] = matrix / (2 * self.electrons)
        g, number = self.g.copy(), self.index.diagonal()
        g[number] += pairs
        g[:, number] += pairs[:, None]
        return replace(self, g=g)

    def added_to(self, other: SymmetricMatrix, factor: Real) -> "FactorisedOperator":
        assert isinstance(other, OneBodyMatrix)
        return replace(self, g=self.g * factor).plus_one_body(other.between_sites)

    @cached_property
    def size(self) -> float:
        sizes = abs(self.generators.floats)
        middle = np.abs(self._floats) @ sizes.sum(axis=1).reshape(len(self.g), -1)
        return float((sizes.T @ middle.ravel()).max())

    @cached_property
    def diagonal(self) -> Floats:
        stacked = self.generators.floats.tocoo()
        pair, state = np.divmod(stacked.row, self.dimension)
        values, own = stacked.data, state == stacked.col
        counts = np.zeros((len(self.g), self.dimension))
        counts[pair[own], state[own]] = values[own]
        hops = np.bincount(stacked.col, ~own * values**2 * self._floats.diagonal()[pair])
        return hops + (counts * (self._floats @ counts)).sum(axis=0)

    @cached_property
    def dense(self) -> Floats:
        """Each two entries of the F_a that lead to one state give one term of the matrix."""
        stacked, size = self.generators.floats.tocoo(), self.dimension
        pair, state = np.divmod(stacked.row, size)
        order, counts = np.argsort(state, kind="stable"), np.bincount(state)
        starts, matrix = np.cumsum(counts) - counts, np.zeros(size * size)
        for count in np.unique(counts):
            entries = order[starts[counts == count, None] + np.arange(count)]
            for part in np.array_split(entries, -(-entries.size * count // CACHED_ENTRIES)):
                a, i, x = pair[part], stacked.col[part].astype(np.int64), stacked.data[part]
                terms = self._floats.take(a[:, :, None] * len(self.g) + a[:, None])
                terms *= x[:, :, None] * x[:, None]
                np.add.at(matrix, (i[:, :, None] * size + i[:, None]).ravel(), terms.ravel())
        return matrix.reshape(size, size)

    def rough_times(self, columns: Floats) -> Floats:
        result = np.zeros(columns.shape)
        for start in range(0, columns.shape[1], COLUMNS_AT_ONCE):
            part = slice(start, start + COLUMNS_AT_ONCE)
            given = np.ascontiguousarray(columns[:, part])
            for piece, transposed in self.generators.pieces:
                middle = self._floats @ (piece @ given).reshape(len(self.g), -1)
                result[:, part] += transposed @ middle.reshape(-1, given.shape[1])
        return result

    def _times_g(self, g: Limbs, part: Limbs) -> Limbs:
        """g times a `spread` vector of a few states; not carried."""
        length, pairs, _ = part.shape
        if (length + LEADING_LIMB) * pairs * self.generators.width > limbs.EXACT_TERMS:
            return limbs.matmul(g, limbs.carry(part, 1), length)
        # Each limb of the product is one matrix product, with the limbs of g side by side.
        first, stacked = limbs.leading(g), part.reshape(length * pairs, -1)
        side_by_side, product = np.hstack(list(g[first:][::-1])), np.zeros_like(part)
        for terms, limb in enumerate(product[first:], start=1):
            np.matmul(side_by_side[:, -terms * pairs :], stacked[: terms * pairs], out=limb)
        return product

    def times(self, rows: Limbs, unit: float, length: int) -> Limbs:
        result, first = np.zeros((length, *rows.shape[1:])), limbs.leading(rows[:length])
        g = limbs.from_reals(self.g, length - first, unit)
        middle = np.empty((len(g), len(self.g), self.dimension))
        states = max(FEWEST_STATES, CACHED_ENTRIES // (len(g) * len(self.g)))
        for k in range(rows.shape[1]):
            self.generators.spread(rows[first:, k], middle)
            for start in range(0, self.dimension, states):
                part = middle[:, :, start : start + states]
                part[:] = limbs.carry(self._times_g(g, part.copy()), 1)
            result[first:, k] = self.generators.gather(middle)
        return result
