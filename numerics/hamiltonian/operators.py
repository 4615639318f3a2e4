"""Symmetric operators with high-precision entries. States are the rows of a block."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Floats, Indices, Real, Reals, largest, zeros

DENSE_PRODUCTS = 250
"""Operators up to this dimension are multiplied as dense matrices."""
REAL_PRODUCTS = 20
"""Up to this dimension, one vector is multiplied in mpfr."""


class Operator(ABC):
    """What the solver needs of T, W or their sum."""

    dimension: int

    @property
    @abstractmethod
    def size(self) -> float:
        """A bound on the eigenvalues."""

    @property
    @abstractmethod
    def diagonal(self) -> Floats:
        """The diagonal in float64."""

    @abstractmethod
    def rough_times(self, columns: Floats) -> Floats:
        """The product with column vectors in float64."""

    @abstractmethod
    def times(self, rows: Limbs, unit: float, length: int) -> Limbs:
        """The product with each row, to `length` limbs in `unit`; not carried."""

    @abstractmethod
    def added_to(self, other: "SymmetricMatrix", factor: Real) -> "Operator":
        """other + factor * self"""

    @cached_property
    def dense(self) -> Floats:
        return self.rough_times(np.eye(self.dimension))

    def matrix(self) -> Reals:
        return np.array([self @ (zeros(self.dimension) + row) for row in np.eye(self.dimension)])

    def expectations(self, rows: Limbs) -> Reals:
        """<x|A|x> for each row x."""
        unit = limbs.unit_for(self.size)
        return limbs.to_reals(
            limbs.dots(rows, limbs.carry(self.times(rows, unit, len(rows)))), unit
        )

    def between(self, rows: Limbs) -> Reals:
        """<x|A|y> for all rows x and y."""
        unit = limbs.unit_for(self.size)
        return limbs.to_reals(
            limbs.gram(rows, limbs.carry(self.times(rows, unit, len(rows)))), unit
        )

    def __matmul__(self, vector: Reals) -> Reals:
        length, unit, scale = limbs.working_length(), limbs.unit_for(self.size), largest(vector)
        row = limbs.from_reals(vector[None] / (scale or 1), length)
        return limbs.to_reals(limbs.carry(self.times(row, unit, length)), unit)[0] * scale


class RectangularMatrix:
    """A rectangular matrix with `values[code]` at (`rows`, `columns`), each place once."""

    def __init__(
        self, shape: tuple[int, int], rows: Indices, columns: Indices, code: Indices, values: Reals
    ) -> None:
        self.shape = shape
        self.rows, self.columns, self.code, self.values = rows, columns, code, values
        self._limbs: dict[float, Any] = {}

    def _scattered(self, values: Floats) -> Floats:
        """Dense transposed matrices, one for each row of `values`."""
        places = np.full(self.shape[::-1], values.shape[1])
        places[self.columns, self.rows] = self.code
        return np.column_stack([values, np.zeros(len(values))]).take(places, axis=1)

    def _compressed(self, values: Floats) -> list[Any]:
        """Sparse matrices, one for each row of `values`; they share their indices."""
        from scipy.sparse import csr_array

        pattern = csr_array((self.code + 1, (self.rows, self.columns)), shape=self.shape)
        code, indices = pattern.data - 1, (pattern.indices, pattern.indptr)
        return [csr_array((row[code], *indices), shape=self.shape) for row in values]

    @cached_property
    def _is_dense(self) -> bool:
        return (
            max(self.shape) <= DENSE_PRODUCTS or 4 * len(self.code) > self.shape[0] * self.shape[1]
        )

    @cached_property
    def floats(self) -> Any:
        """The matrix in float64, dense or sparse."""
        values = self.values.astype(float)[None]
        return self._scattered(values)[0].T if self._is_dense else self._compressed(values)[0]

    def times(self, rows: Limbs, unit: float, length: int) -> Limbs:
        """The product with each row, to `length` limbs in `unit`; not carried."""
        if len(self._limbs.get(unit, ())) < length:
            values = limbs.from_reals(self.values, max(length, limbs.working_length()), unit)
            self._limbs[unit] = (self._scattered if self._is_dense else self._compressed)(values)
        if self._is_dense:
            return limbs.matmul(rows, self._limbs[unit], length)
        count = rows.shape[1]
        columns = np.ascontiguousarray(rows.reshape(-1, self.shape[1]).T)
        total = np.zeros((length, count, self.shape[0]))
        for position, matrix in enumerate(self._limbs[unit][:length]):
            product = matrix @ columns[:, : (length - position) * count]
            limbs.add(total, position, product.T.reshape(-1, count, self.shape[0]))
            if min(length, len(rows)) * self._width > limbs.EXACT_TERMS:
                limbs.carry(total, 1)
        return total

    @cached_property
    def _width(self) -> int:
        return int(np.bincount(self.rows, minlength=1).max())


class SymmetricMatrix(Operator):
    """From its diagonal and one entry, `values[code]`, of each symmetric pair off it."""

    def __init__(
        self, diagonal: Reals, rows: Indices, columns: Indices, code: Indices, values: Reals
    ) -> None:
        self.dimension = len(diagonal)
        self._diagonal, self._triangle = diagonal, (rows, columns, code, values)
        states = np.arange(self.dimension)
        self._entries = RectangularMatrix(
            (self.dimension, self.dimension),
            np.concatenate([rows, columns, states]),
            np.concatenate([columns, rows, states]),
            np.concatenate([code, code, states + len(values)]),
            np.concatenate([values, diagonal]),
        )

    @classmethod
    def from_array(cls, matrix: Reals) -> Self:
        """From the lower triangle."""
        rows, columns = np.tril_indices(len(matrix), -1)
        values = matrix[rows, columns]
        kept = values.astype(bool)
        code = np.arange(kept.sum())
        return cls(matrix.diagonal().copy(), rows[kept], columns[kept], code, values[kept])

    @classmethod
    def from_diagonal(cls, diagonal: Reals) -> Self:
        none = np.empty(0, dtype=np.int64)
        return cls(diagonal, none, none, none, zeros(0))

    def matrix(self) -> Reals:
        matrix, entries = zeros(self.dimension, self.dimension), self._entries
        matrix[entries.rows, entries.columns] = entries.values[entries.code]
        return matrix

    @cached_property
    def _reals(self) -> Reals:
        return self.matrix()

    def __matmul__(self, vector: Reals) -> Reals:
        if not len(self._triangle[0]):
            return self._diagonal * vector
        if self.dimension <= REAL_PRODUCTS:
            return self._reals.dot(vector)
        return super().__matmul__(vector)

    def added_to(self, other: "SymmetricMatrix", factor: Real) -> "SymmetricMatrix":
        diagonal = other._diagonal + self._diagonal * factor
        if not len(self._triangle[0]):
            return SymmetricMatrix(diagonal, *other._triangle)
        (rows, columns, code, values), (i, j, own, scaled) = other._triangle, self._triangle
        rows, columns = np.concatenate([rows, i]), np.concatenate([columns, j])
        places = np.maximum(rows, columns) * self.dimension + np.minimum(rows, columns)
        places, place = np.unique(places, return_inverse=True)
        sums = zeros(len(places))
        sums[place[len(code) :]] = (scaled * factor)[own]
        sums[place[: len(code)]] += values[code]
        return SymmetricMatrix(
            diagonal, *np.divmod(places, self.dimension), np.arange(len(sums)), sums
        )

    @property
    def floats(self) -> Any:
        """The matrix in float64, dense or sparse."""
        return self._entries.floats

    @property
    def bandwidth(self) -> int:
        return int(np.abs(self._entries.rows - self._entries.columns).max())

    @cached_property
    def size(self) -> float:
        return float(abs(self.floats).sum(axis=1).max())

    @cached_property
    def diagonal(self) -> Floats:
        return self.floats.diagonal()

    @cached_property
    def dense(self) -> Floats:
        return self.floats if isinstance(self.floats, np.ndarray) else self.floats.toarray()

    def rough_times(self, columns: Floats) -> Floats:
        return self.floats @ columns

    def times(self, rows: Limbs, unit: float, length: int) -> Limbs:
        return self._entries.times(rows, unit, length)

    @cached_property
    def _diagonal_limbs(self) -> Limbs:
        unit = limbs.unit_for(self.size)
        return limbs.from_reals(self._diagonal[None], limbs.working_length(), unit)

    def expectations(self, rows: Limbs) -> Reals:
        if len(self._triangle[0]):
            return super().expectations(rows)
        images = limbs.carry(limbs.multiply(self._diagonal_limbs, rows))
        return limbs.to_reals(limbs.dots(rows, images), limbs.unit_for(self.size))


class OneBodyMatrix(SymmetricMatrix):
    """sum_ij between_sites[i, j] E_ij; the other arguments give its many-body matrix."""

    def __init__(self, between_sites: Reals, diagonal: Reals, *triangle: Any) -> None:
        super().__init__(diagonal, *triangle)
        self.between_sites = between_sites
