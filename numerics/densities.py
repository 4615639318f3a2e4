"""The density operators n(r), in mpfr, float64 and limbs. States are the rows of a block."""

import numpy as np

from numerics import limbs
from numerics.limbs import Limbs
from numerics.precision import Floats, Indices, Reals, zeros


class Occupations:
    """Diagonal density operators: basis state i has `table[i, r]` electrons on site r."""

    def __init__(self, table: Indices) -> None:
        self.sites = table.shape[1]
        self.size = float(table[0].sum())
        """A bound on sum_r v(r) n(r) for potentials up to 1."""
        self.table = table.astype(float)
        self._with_norm = np.column_stack([self.table, np.ones(len(table))])
        states, sites = np.nonzero(table)
        repeats = table[states, sites]
        states, sites = np.repeat(states, repeats), np.repeat(sites, repeats)
        self.positions = sites.reshape(len(table), -1)
        """[state, electron]: the site of each electron."""
        order = np.argsort(sites, kind="stable")
        self._states = states[order]
        self._filled, self._starts = np.unique(sites[order], return_index=True)

    def total(self, values: Reals) -> Reals:
        """For each basis state, the sum over its electrons of the value at their sites."""
        return values[self.positions].sum(axis=1, initial=zeros(1)[0])

    def apply(self, potential: Reals, vector: Reals) -> Reals:
        """sum_r v(r) n(r) x"""
        return self.total(potential) * vector

    def transition(self, left: Reals, right: Reals) -> Reals:
        """<x|n(r)|y>"""
        density = zeros(self.sites)
        if len(self._states):
            density[self._filled] = np.add.reduceat((left * right)[self._states], self._starts)
        return density

    def rough_images(self, rows: Floats) -> Floats:
        """n(r) x as [row, r, state]."""
        return self.table.T * rows[:, None]

    def rough_matrix(self, potential: Floats) -> Floats:
        """sum_r v(r) n(r)"""
        return np.diag(self.table @ potential)

    def images(self, rows: Limbs) -> Limbs:
        """n(r) x as [limb, row, r, state]."""
        images = self.table.T * rows[:, :, None]
        return limbs.carry(images, 1)

    def shifted_times(self, potential: Limbs, energies: Limbs, rows: Limbs) -> Limbs:
        """(sum_r v(r) n(r) - E) x for each row and its energy; not carried."""
        diagonal = (potential @ self.table.T)[:, None] - energies[:, :, None]
        if (self.size + 1) * len(rows) > limbs.EXACT_TERMS / 4:
            limbs.carry(diagonal, 1)
        return limbs.multiply(diagonal, rows)

    def expectations(self, left: Limbs, right: Limbs) -> Limbs:
        """<x|n(r)|y> and then <x|y>, for matching rows; carried."""
        products = limbs.multiply(left, right)
        length, count, states = products.shape
        if 4 * length * states > limbs.EXACT_TERMS:
            limbs.carry(products, 1)
        sums = products.reshape(-1, states) @ self._with_norm
        return limbs.carry(sums.reshape(length, count, -1))


class DensityMatrices:
    """Density operators given in full, as [r, i, j]. The methods are those of Occupations."""

    def __init__(self, matrices: Reals) -> None:
        self.sites = len(matrices)
        self._matrices, self._floats = matrices, matrices.astype(float)
        self.size = float(np.abs(self._floats).sum(axis=(0, 2)).max())
        self._limbs = np.zeros((0, *matrices.shape))

    def apply(self, potential: Reals, vector: Reals) -> Reals:
        return potential @ (self._matrices @ vector)

    def transition(self, left: Reals, right: Reals) -> Reals:
        return self._matrices @ right @ left

    def rough_images(self, rows: Floats) -> Floats:
        return (rows @ self._floats).transpose(1, 0, 2)

    def rough_matrix(self, potential: Floats) -> Floats:
        return np.tensordot(potential, self._floats, 1)

    def _side_by_side(self, length: int) -> Limbs:
        """[limb, i, (r, j)]"""
        if len(self._limbs) < length:
            matrices = np.hstack(list(self._matrices))
            self._limbs = limbs.from_reals(matrices, max(length, limbs.working_length()))
        return self._limbs

    def images(self, rows: Limbs) -> Limbs:
        images = limbs.matmul(rows, self._side_by_side(len(rows)), len(rows))
        return limbs.carry(images).reshape(*rows.shape[:2], self.sites, -1)

    def shifted_times(self, potential: Limbs, energies: Limbs, rows: Limbs) -> Limbs:
        length, _, states = rows.shape
        matrices = self._side_by_side(length)[:length].reshape(length, states, self.sites, states)
        flat = matrices.transpose(0, 2, 1, 3).reshape(length, self.sites, -1)
        matrix = limbs.carry(limbs.matmul(potential[:, None], flat, length))
        product = limbs.carry(limbs.matmul(rows, matrix.reshape(length, states, -1), length), 1)
        return product - limbs.multiply(energies[:, :, None], rows)

    def expectations(self, left: Limbs, right: Limbs) -> Limbs:
        images = np.concatenate([self.images(right), right[:, :, None]], axis=2)
        return limbs.dots(left[:, :, None], images)


Densities = Occupations | DensityMatrices
