"""Symmetric many-body operators with high-precision entries. States are the columns of a block."""

from functools import cached_property
from typing import Any, Self

import numpy as np

from numerics.precision import Floats, Indices, Real, Reals, zeros


class Operator:
    """A diagonal, and off-diagonal entries `values[code]` at (`rows`, `columns`), each once."""

    def __init__(
        self, diagonal: Reals, rows: Indices, columns: Indices, code: Indices, values: Reals
    ) -> None:
        order = np.argsort(rows, kind="stable")
        self.diagonal, self.values = diagonal, values
        self.rows, self.columns, self.code = rows[order], columns[order], code[order]
        self._filled, self._starts = np.unique(self.rows, return_index=True)

    @classmethod
    def from_lower(
        cls, diagonal: Reals, rows: Indices, columns: Indices, code: Indices, values: Reals
    ) -> Self:
        """From one entry of each symmetric pair."""
        both = np.concatenate([rows, columns]), np.concatenate([columns, rows])
        return cls(diagonal, *both, np.tile(code, 2), values)

    @classmethod
    def from_matrix(cls, matrix: Reals) -> Self:
        rows, columns = np.nonzero(np.tril(matrix.astype(bool), -1))
        code = np.arange(len(rows))
        return cls.from_lower(matrix.diagonal().copy(), rows, columns, code, matrix[rows, columns])

    @classmethod
    def from_diagonal(cls, diagonal: Reals) -> Self:
        none = np.empty(0, dtype=np.int64)
        return cls(diagonal, none, none, none, zeros(0))

    def matrix(self) -> Reals:
        matrix = zeros(len(self.diagonal), len(self.diagonal))
        np.fill_diagonal(matrix, self.diagonal)
        matrix[self.rows, self.columns] = self.values[self.code]
        return matrix

    def plus(self, factor: Real, other: "Operator") -> "Operator":
        """self + factor * other."""
        if len(other.rows):
            return Operator.from_matrix(self.matrix() + other.matrix() * factor)
        diagonal = self.diagonal + other.diagonal * factor
        return Operator(diagonal, self.rows, self.columns, self.code, self.values)

    @cached_property
    def dense(self) -> Floats:
        matrix = np.diag(self.diagonal.astype(float))
        matrix[self.rows, self.columns] = self.values.astype(float)[self.code]
        return matrix

    @cached_property
    def sparse(self) -> Any:
        from scipy.sparse import csr_array, diags_array

        entries = self.values.astype(float)[self.code], (self.rows, self.columns)
        diagonal = diags_array(self.diagonal.astype(float))
        return csr_array(entries, shape=diagonal.shape) + diagonal

    @cached_property
    def _entries(self) -> Reals:
        return self.values[self.code][:, None]

    def off_diagonal(self, block: Reals) -> Reals:
        """The product with the off-diagonal part."""
        result = zeros(*block.shape)
        if len(self.rows):
            result[self._filled] = np.add.reduceat(
                self._entries * block[self.columns], self._starts
            )
        return result

    def __matmul__(self, block: Reals) -> Reals:
        columns = block.reshape(len(block), -1)
        product = self.diagonal[:, None] * columns
        if len(self.rows):
            product += self.off_diagonal(columns)
        return product.reshape(block.shape)

    def expectation(self, vector: Reals) -> Real:
        return vector @ (self @ vector)


class Occupations:
    """Density operators that are diagonal: state i has `table[i, r]` electrons on site r."""

    def __init__(self, table: Indices) -> None:
        self.sites = table.shape[1]
        self._table, self.table = table, table.astype(float)
        states, sites = np.nonzero(table)
        repeats = table[states, sites]
        states, sites = np.repeat(states, repeats), np.repeat(sites, repeats)
        self.positions = sites.reshape(len(table), -1)
        """[state, electron]: the site of each electron."""
        order = np.argsort(sites, kind="stable")
        self._states = states[order]
        self._filled, self._starts = np.unique(sites[order], return_index=True)

    def operator(self, potential: Reals) -> Operator:
        """sum_r v(r) n(r)."""
        return Operator.from_diagonal(potential[self.positions].sum(axis=1))

    def apply(self, potential: Reals, shifts: Reals, block: Reals) -> Reals:
        """sum_r v(r) n(r) x + shifts * x for each column x."""
        return (potential[self.positions].sum(axis=1)[:, None] + shifts) * block

    def transition(self, left: Reals, right: Reals) -> Reals:
        """<x|n(r)|y> as [r], summed over the matching columns x of `left` and y of `right`."""
        products = (left * right).reshape(len(left), -1).sum(axis=1)
        density = zeros(self.sites)
        if len(self._states):
            density[self._filled] = np.add.reduceat(products[self._states], self._starts)
        return density

    def images(self, vector: np.ndarray) -> np.ndarray:
        """n(r) x as [state, r], in the precision of x."""
        return (self._table if vector.dtype == object else self.table) * vector[:, None]

    def add_to(self, matrix: Any, potential: Floats) -> Any:
        """A dense or sparse float64 matrix plus sum_r v(r) n(r)."""
        if isinstance(matrix, np.ndarray):
            return matrix + np.diag(self.table @ potential)
        from scipy.sparse import diags_array

        return matrix + diags_array(self.table @ potential)


class DensityMatrices:
    """Density operators given as full matrices, [r, i, j]. The methods are those of Occupations."""

    def __init__(self, matrices: Reals) -> None:
        self.sites = len(matrices)
        self._matrices = matrices
        self._floats = matrices.astype(float)

    def _matrix(self, potential: Reals) -> Reals:
        return self._matrices.transpose(1, 2, 0) @ potential

    def operator(self, potential: Reals) -> Operator:
        return Operator.from_matrix(self._matrix(potential))

    def apply(self, potential: Reals, shifts: Reals, block: Reals) -> Reals:
        return self._matrix(potential) @ block + shifts * block

    def transition(self, left: Reals, right: Reals) -> Reals:
        products = left.reshape(len(left), -1) @ right.reshape(len(right), -1).T
        return self._matrices.reshape(self.sites, -1) @ products.ravel()

    def images(self, vector: np.ndarray) -> np.ndarray:
        return ((self._matrices if vector.dtype == object else self._floats) @ vector).T

    def add_to(self, matrix: Floats, potential: Floats) -> Floats:
        return matrix + np.tensordot(potential, self._floats, 1)


Densities = Occupations | DensityMatrices
