"""A system's T, W and density operators as matrices, at the working precision."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from numerics.basis import Basis, spin_basis
from numerics.operators import Densities, DensityMatrices, Occupations, Operator
from numerics.precision import Indices, Real, Reals, reals, zeros
from numerics.systems import AbstractSystem, ElectronSystem

CACHED_COUPLINGS = 8


@dataclass(frozen=True)
class Hamiltonian:
    """`fixed` + sum_r v(r) n(r), for any potential v."""

    fixed: Operator
    densities: Densities

    @property
    def dimension(self) -> int:
        return len(self.fixed.diagonal)


class Space:
    """The many-body operators of one system. W is built when it is first needed."""

    def __init__(
        self, kinetic: Operator, interaction: Callable[[], Operator], densities: Densities
    ) -> None:
        self.kinetic, self.densities = kinetic, densities
        self._interaction = interaction
        self._hamiltonians: dict[Real, Hamiltonian] = {}

    @cached_property
    def interaction(self) -> Operator:
        return self._interaction()

    def hamiltonian(self, coupling: Real) -> Hamiltonian:
        if coupling not in self._hamiltonians:
            if len(self._hamiltonians) == CACHED_COUPLINGS:
                self._hamiltonians.clear()
            fixed = self.kinetic.plus(coupling, self.interaction) if coupling else self.kinetic
            self._hamiltonians[coupling] = Hamiltonian(fixed, self.densities)
        return self._hamiltonians[coupling]


def abstract_space(system: AbstractSystem) -> Space:
    return Space(
        Operator.from_matrix(reals(system.kinetic)),
        lambda: Operator.from_matrix(reals(system.interaction)),
        DensityMatrices(reals(system.density_operators)),
    )


class TwoBody:
    """W = (1/2) sum_ab g_ab F_a F_b - one-body term, with F_a = E_ij + E_ji, or E_ii.

    The pairs a = (i >= j) are all of them if the system has `eri`, and otherwise the (i, i).
    """

    def __init__(self, system: ElectronSystem) -> None:
        sites = np.arange(system.sites)
        self.i, self.j = np.tril_indices(system.sites) if system.eri else (sites, sites)
        self.index: Indices = np.zeros((system.sites, system.sites), dtype=np.int64)
        self.index[self.i, self.j] = self.index[self.j, self.i] = np.arange(len(self.i))
        self.integrals = zeros(len(self.i), len(self.i))
        if system.eri:
            i, j, k, m = np.array([indices for indices, _ in system.eri]).T
            a, b = self.index[i, j], self.index[k, m]
            self.integrals[a, b] = self.integrals[b, a] = reals(value for _, value in system.eri)
        if system.pair:
            self.integrals[np.ix_(self.index.diagonal(), self.index.diagonal())] += reals(
                system.pair
            )

    @cached_property
    def operator(self) -> Operator:
        return Operator.from_matrix(self.integrals)

    def product(self, left: Reals, right: Reals) -> Reals:
        """The charge distribution of two orbitals on the pairs: (pq|rs) = pq . g . rs."""
        product = left[self.i] * right[self.j]
        mixed = self.i != self.j
        product[mixed] += left[self.j[mixed]] * right[self.i[mixed]]
        return product


def _one_body(basis: Basis, occupations: Occupations, matrix: Reals) -> Operator:
    """sum_pq matrix[p, q] E_pq."""
    elements = basis.generators(matrix.astype(bool))
    roots = elements.roots()
    # Equal entries are stored once: a lattice has only a few hundred distinct ones.
    distinct: dict[Real, int] = {}
    labels = np.array([distinct.setdefault(x, len(distinct)) for x in matrix.flat])
    label = labels.reshape(matrix.shape)[elements.p, elements.q]
    keys, code = np.unique(label * len(roots) + elements.code, return_inverse=True)
    label, root = np.divmod(keys, max(len(roots), 1))
    values = np.array(list(distinct), dtype=object)[label] * roots[root]
    diagonal = matrix.diagonal()[occupations.positions].sum(axis=1) + zeros(basis.dimension)
    return Operator.from_lower(diagonal, elements.bra, elements.ket, code, values)


def _pair_interaction(occupations: Occupations, pair: Reals) -> Operator:
    """The sum of `pair` over all pairs of electrons."""
    first, second = np.tril_indices(occupations.positions.shape[1], -1)
    energies = pair[occupations.positions[:, first], occupations.positions[:, second]]
    return Operator.from_diagonal(energies.sum(axis=1) + zeros(len(energies)))


def _general_interaction(basis: Basis, occupations: Occupations, two_body: TwoBody) -> Operator:
    """W = (1/2) sum_ijkl (ij|kl) (E_ij E_kl - delta_jk E_il), through intermediate states."""
    g, index = two_body.integrals, two_body.index
    contracted = g[index[:, :, None], index[None, :, :]].sum(axis=1)
    matrix = -_one_body(basis, occupations, contracted).matrix()

    elements = basis.generators(np.ones_like(index, dtype=bool))
    state, site = np.nonzero(basis.occupations)
    middle = np.concatenate([elements.ket, elements.bra, state])
    outer = np.concatenate([elements.bra, elements.ket, state])
    pair = np.concatenate([np.tile(index[elements.p, elements.q], 2), index[site, site]])
    roots = np.tile(elements.roots()[elements.code], 2)
    value = np.concatenate([roots, reals(basis.occupations[state, site])])
    order = np.lexsort((outer, middle))
    for entries in np.split(order, np.flatnonzero(np.diff(middle[order])) + 1):
        a, b = (entries[k] for k in np.nonzero(outer[entries, None] >= outer[entries]))
        np.add.at(matrix, (outer[a], outer[b]), value[a] * value[b] * g[pair[a], pair[b]])
    return Operator.from_matrix(matrix / 2)


def electron_space(
    system: ElectronSystem, occupations: Occupations, two_body: Callable[[], TwoBody]
) -> Space:
    basis = spin_basis(system.sites, system.electrons, system.multiplicity)

    def interaction() -> Operator:
        if system.eri:
            return _general_interaction(basis, occupations, two_body())
        return _pair_interaction(occupations, two_body().integrals)

    return Space(_one_body(basis, occupations, reals(system.kinetic)), interaction, occupations)


def orbital_hamiltonian(system: ElectronSystem) -> Hamiltonian:
    """The problem of one electron, whose eigenvectors are the Kohn-Sham orbitals."""
    sites = Occupations(np.eye(system.sites, dtype=np.int64))
    return Hamiltonian(Operator.from_matrix(reals(system.kinetic)), sites)
