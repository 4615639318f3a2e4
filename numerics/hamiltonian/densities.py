"""The density operators n(r), in mpfr, float64 and limbs. States are the rows of a block."""

from functools import reduce
from operator import add

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Floats, Indices, Reals, identity, small_eigh, zeros


class Occupations:
    """Diagonal density operators: basis state i has `table[i, r]` electrons on site r."""

    def __init__(self, table: Indices) -> None:
        self.sites = table.shape[1]
        self.size = float(table[0].sum())
        """A bound on sum_r v(r) n(r) for potentials up to 1."""
        self.table = table.astype(float)
        self._by_site = self.table.T.copy()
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
        if not self.positions.size:
            return zeros(len(self.positions))
        return reduce(add, [values[sites] for sites in self.positions.T])

    def lowest(self, potential: Floats | Reals, count: int) -> Floats | Reals:
        """The lowest eigenvalues of sum_r v(r) n(r), in the number type of the potential."""
        return np.sort(potential[self.positions].sum(axis=1))[:count]

    def apply(self, potential: Reals, vector: Reals) -> Reals:
        """sum_r v(r) n(r) x"""
        return self.total(potential) * vector

    def transition(self, left: Reals, right: Reals) -> Reals:
        """<x|n(r)|y>"""
        return self.by_site(left * right)

    def by_site(self, values: Reals) -> Reals:
        """For each site, the sum over its electrons of the value for their basis states."""
        if len(self._filled) == self.sites:
            return np.add.reduceat(values[self._states], self._starts)
        density = zeros(self.sites)
        if len(self._states):
            density[self._filled] = np.add.reduceat(values[self._states], self._starts)
        return density

    def matrix(self, potential: Reals) -> Reals:
        """sum_r v(r) n(r)"""
        matrix = zeros(len(self.table), len(self.table))
        matrix.flat[:: len(matrix) + 1] = self.total(potential)
        return matrix

    def rough_images(self, rows: Floats) -> Floats:
        """n(r) x as [row, r, state]."""
        return self._by_site * rows[:, None]

    def rough_expectations(self, left: Floats, right: Floats) -> Floats:
        """<x|n(r)|y> and then <x|y>, for matching rows; `right` may have an axis in front."""
        products = left * right
        sums = products.reshape(-1, len(self.table)).dot(self._with_norm)
        return sums.reshape(*products.shape[:-1], -1)

    def rough_matrix(self, potential: Floats) -> Floats:
        """sum_r v(r) n(r)"""
        matrix = np.zeros(2 * self.table.shape[:1])
        matrix.flat[:: len(matrix) + 1] = self.table.dot(potential)
        return matrix

    def images(self, rows: Limbs) -> Limbs:
        """n(r) x as [limb, row, r, state]."""
        images = self._by_site * rows[:, :, None]
        return limbs.carry(images, 1)

    def _diagonal(self, potential: Limbs, energies: Limbs) -> Limbs:
        diagonal = potential.dot(self._by_site)[:, None] - energies[:, :, None]
        if (self.size + 1) * len(diagonal) > limbs.EXACT_TERMS / 64:
            limbs.carry(diagonal, 1)
        return diagonal

    def _sums(self, products: Limbs) -> Limbs:
        length, count, states = products.shape
        if 16 * length * states > limbs.EXACT_TERMS:
            limbs.carry(products, 1)
        return products.reshape(-1, states).dot(self._with_norm).reshape(length, count, -1)

    def shifted_times(self, potential: Limbs, energies: Limbs, rows: Limbs) -> Limbs:
        """(sum_r v(r) n(r) - E) x for each row and its energy; not carried."""
        return limbs.multiply(self._diagonal(potential, energies), rows)

    def expectations(self, left: Limbs, right: Limbs) -> Limbs:
        """<x|n(r)|y> and then <x|y>, for matching rows; carried."""
        return limbs.carry(self._sums(limbs.multiply(left, right)))

    def residual_terms(self, potential: Limbs, energies: Limbs, rows: Limbs) -> tuple[Limbs, Limbs]:
        """`shifted_times`, and `expectations` of the rows with themselves; neither is carried."""
        factors = np.concatenate([self._diagonal(potential, energies), rows], axis=1)
        products = limbs.multiply(np.concatenate([rows, rows], axis=1), factors)
        return products[:, : rows.shape[1]], self._sums(products[:, rows.shape[1] :])


class DensityMatrices:
    """Density operators given in full, as [r, i, j]. The methods are those of Occupations."""

    def __init__(self, matrices: Reals) -> None:
        self.sites = len(matrices)
        self._matrices, self._floats = matrices, matrices.astype(float)
        self.size = float(np.abs(self._floats).sum(axis=(0, 2)).max())
        self._limbs = np.zeros((0, *matrices.shape))

    def lowest(self, potential: Floats | Reals, count: int) -> Floats | Reals:
        if potential.dtype == object:
            return small_eigh(self.matrix(potential))[0][:count]
        return np.linalg.eigvalsh(self.rough_matrix(potential))[:count]

    def matrix(self, potential: Reals) -> Reals:
        return self._matrices.T.dot(potential)

    def apply(self, potential: Reals, vector: Reals) -> Reals:
        return potential @ (self._matrices @ vector)

    def transition(self, left: Reals, right: Reals) -> Reals:
        return self._matrices @ right @ left

    def rough_images(self, rows: Floats) -> Floats:
        return (rows @ self._floats).transpose(1, 0, 2)

    def rough_expectations(self, left: Floats, right: Floats) -> Floats:
        images = np.concatenate([self.rough_images(left), left[:, None]], axis=1)
        return np.einsum("kri,...ki->...kr", images, right)

    def rough_matrix(self, potential: Floats) -> Floats:
        return self._floats.T.dot(potential)

    def _with_identity(self, rows: Limbs) -> Limbs:
        """n(r) x and then x, as [limb, row, r, state]."""
        length, count, states = rows.shape
        if len(self._limbs) < length:
            matrices = np.hstack([*self._matrices, identity(states)])
            self._limbs = limbs.from_reals(matrices, max(length, limbs.working_length()))
        images = limbs.carry(limbs.matmul(rows, self._limbs, length))
        return images.reshape(length, count, -1, states)

    def _sums(self, rows: Limbs, images: Limbs) -> Limbs:
        length, count, _, states = images.shape
        every = limbs.matmul(rows, images.reshape(length, -1, states).mT, length)
        return every.reshape(length, count * count, -1)[:, :: count + 1]

    def _shifted(self, potential: Limbs, energies: Limbs, images: Limbs) -> Limbs:
        length, count, _, states = images.shape
        stacked = images[:, :, :-1].transpose(0, 2, 1, 3).reshape(length, self.sites, -1)
        product = limbs.matmul(potential[:, None], stacked, length).reshape(length, count, states)
        return product - limbs.multiply(energies[:, :, None], images[:, :, -1])

    def images(self, rows: Limbs) -> Limbs:
        return self._with_identity(rows)[:, :, :-1]

    def shifted_times(self, potential: Limbs, energies: Limbs, rows: Limbs) -> Limbs:
        return self._shifted(potential, energies, self._with_identity(rows))

    def expectations(self, left: Limbs, right: Limbs) -> Limbs:
        return limbs.carry(self._sums(left, self._with_identity(right)))

    def residual_terms(self, potential: Limbs, energies: Limbs, rows: Limbs) -> tuple[Limbs, Limbs]:
        images = self._with_identity(rows)
        return self._shifted(potential, energies, images), self._sums(rows, images)


Densities = Occupations | DensityMatrices
