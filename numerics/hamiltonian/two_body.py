"""The electrons' interaction.

    W = (1/2) sum_ijkl (ij|kl) (E_ij E_kl - delta_jk E_il) = (1/2) sum_ab g_ab F_a F_b + one-body

Here a = (i >= j) is a pair of sites and F_a = E_ij + E_ji, or E_ii. A system without `eri` needs
only the pairs (i, i), and its W is diagonal.
"""

from functools import cache, cached_property

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Indices, Real, Reals, reals, zeros
from numerics.hamiltonian.basis import Basis
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.factorised import FactorisedOperator, StackedGenerators
from numerics.hamiltonian.operators import OneBodyMatrix, Operator, SymmetricMatrix
from numerics.systems import ElectronSystem

EXPLICIT_STATES = 1000
"""Above this dimension a general W is applied in factors, and never stored."""
FEW_SITES = 6


@cache
def _orbital_pairs(count: int) -> tuple[Indices, Indices, Indices, Indices]:
    """The charges pq, with the pp first; then the pairs of charges in (pq|pq) and in (pp|qq)."""
    p, q = (np.concatenate([np.arange(count), k]) for k in np.tril_indices(count, -1))
    own = np.arange(len(p))
    return p, q, np.concatenate([own, p[count:]]), np.concatenate([own, q[count:]])


class Integrals:
    """g_ab, and the number `index[i, j]` of each pair."""

    def __init__(self, system: ElectronSystem) -> None:
        sites = np.arange(system.sites)
        self._i, self._j = np.tril_indices(system.sites) if system.eri else (sites, sites)
        self.index: Indices = np.zeros((system.sites, system.sites), dtype=np.int64)
        self.index[self._i, self._j] = self.index[self._j, self._i] = np.arange(len(self._i))
        self.g = zeros(len(self._i), len(self._i))
        if system.eri:
            i, j, k, m = np.array([indices for indices, _ in system.eri]).T
            a, b = self.index[i, j], self.index[k, m]
            self.g[a, b] = self.g[b, a] = reals(value for _, value in system.eri)
        if system.pair:
            self.g[np.ix_(self.index.diagonal(), self.index.diagonal())] += reals(system.pair)

    @cached_property
    def _operator(self) -> SymmetricMatrix:
        return SymmetricMatrix.from_array(self.g)

    @property
    def pair(self) -> Reals:
        """w(i, j) = (ii|jj)"""
        return self.g[np.ix_(self.index.diagonal(), self.index.diagonal())]

    def field(self, left: Reals, right: Reals) -> Reals:
        """The potential of a product of two orbitals: sum_b g_ab <left|F_b|right>."""
        i, j = self._i, self._j
        return self._operator @ (left[i] * right[j] + np.where(i == j, 0, left[j] * right[i]))

    def in_field(self, orbital: Reals, field: Reals) -> Reals:
        """sum_a field_a F_a times an orbital."""
        return field * orbital if len(field) == len(orbital) else field[self.index] @ orbital

    def coulomb_and_exchange(self, orbitals: Limbs) -> tuple[Reals, Reals]:
        """The matrices (pp|qq) and (pq|qp) of the orbitals in the rows."""
        length, count, _ = orbitals.shape
        p, q, first, second = _orbital_pairs(count)
        left, right = orbitals[:, p], orbitals[:, q]
        if len(self._i) == len(self.index):
            charges = limbs.multiply(left, right)
        else:
            charges = limbs.multiply(left[..., self._i], right[..., self._j])
            charges += limbs.multiply(left[..., self._j], right[..., self._i]) * (
                self._i != self._j
            )
        unit = limbs.unit_for(self._operator.size)
        fields = limbs.carry(self._operator.times(limbs.carry(charges), unit, length))
        values = limbs.to_reals(limbs.dots(charges[:, first], fields[:, second]), unit)
        return _as_matrices(values, count)

    @cached_property
    def is_small(self) -> bool:
        """Whether it is a lattice on which products in mpfr are quicker than in limbs."""
        return len(self.g) == len(self.index) <= FEW_SITES

    def small_coulomb_and_exchange(self, orbitals: Reals) -> tuple[Reals, Reals]:
        """`coulomb_and_exchange` in mpfr, if the system `is_small`."""
        p, q, first, second = _orbital_pairs(len(orbitals))
        charges = orbitals[p] * orbitals[q]
        values = (charges[first] * charges.dot(self.g)[second]).sum(axis=1)
        return _as_matrices(values, len(orbitals))


def _as_matrices(values: Reals, count: int) -> tuple[Reals, Reals]:
    """(pp|qq) and (pq|qp), from the integrals of the `_orbital_pairs`."""
    p, q, _, _ = _orbital_pairs(count)
    coulomb, exchange = np.empty((2, count, count), dtype=object)
    exchange[p, q] = exchange[q, p] = values[: len(p)]
    coulomb[p, q] = coulomb[q, p] = np.concatenate([values[:count], values[len(p) :]])
    return coulomb, exchange


def one_body(basis: Basis, occupations: Occupations, matrix: Reals) -> OneBodyMatrix:
    """sum_pq matrix[p, q] E_pq"""
    elements = basis.generators(matrix.astype(bool))
    roots = elements.roots()
    # Equal entries are stored once: a lattice has only a few hundred distinct ones.
    distinct: dict[Real, int] = {}
    labels = np.array([distinct.setdefault(x, len(distinct)) for x in matrix.flat])
    label = labels.reshape(matrix.shape)[elements.p, elements.q]
    keys, code = np.unique(label * len(roots) + elements.code, return_inverse=True)
    label, root = np.divmod(keys, max(len(roots), 1))
    values = np.array(list(distinct), dtype=object)[label] * roots[root]
    return OneBodyMatrix(
        matrix, occupations.total(matrix.diagonal()), elements.bra, elements.ket, code, values
    )


def _pair_interaction(occupations: Occupations, pair: Reals) -> SymmetricMatrix:
    """The sum of `pair` over all pairs of electrons."""
    first, second = np.tril_indices(occupations.positions.shape[1], -1)
    energies = zeros(len(occupations.positions))
    non_zero = pair.astype(bool)
    for a, b in zip(occupations.positions.T[first], occupations.positions.T[second], strict=True):
        states = np.flatnonzero(non_zero[a, b])
        energies[states] += pair[a[states], b[states]]
    return SymmetricMatrix.from_diagonal(energies)


def interaction(basis: Basis, occupations: Occupations, integrals: Integrals) -> Operator:
    """W in the spin-adapted basis."""
    if len(integrals.g) == basis.sites:
        return _pair_interaction(occupations, integrals.g)
    half, index, size = integrals.g / 2, integrals.index, basis.dimension
    rest = -half[index[:, :, None], index].sum(axis=1)

    elements = basis.generators(np.ones_like(index, dtype=bool))
    state, site = np.nonzero(basis.occupations)
    middle = np.concatenate([elements.ket, elements.bra, state])
    outer = np.concatenate([elements.bra, elements.ket, state])
    pair = np.concatenate([np.tile(index[elements.p, elements.q], 2), index[site, site]])
    values = np.concatenate([elements.roots(), reals([1, 2])])
    code = np.concatenate([*[elements.code] * 2, len(values) - 3 + basis.occupations[state, site]])
    if size > max(EXPLICIT_STATES, 2 * len(half)):
        stacked = StackedGenerators((len(half), size), pair * size + middle, outer, code, values)
        electrons = occupations.positions.shape[1]
        return FactorisedOperator(half, stacked, index, electrons).plus_one_body(rest)

    matrix, value = one_body(basis, occupations, rest).matrix(), values[code]
    order = np.lexsort((outer, middle))
    for entries in np.split(order, np.flatnonzero(np.diff(middle[order])) + 1):
        a, b = (entries[k] for k in np.nonzero(outer[entries, None] >= outer[entries]))
        np.add.at(matrix, (outer[a], outer[b]), value[a] * value[b] * half[pair[a], pair[b]])
    return SymmetricMatrix.from_array(matrix)
