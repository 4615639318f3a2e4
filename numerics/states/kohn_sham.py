"""Electrons at zero coupling: the states are configurations of the orbitals of T + v.

The spin-adapted basis, with orbitals in place of sites, lists the states. Those of one
configuration differ in how the open shells are coupled, and are degenerate at every potential.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import combinations
from operator import add
from typing import NamedTuple
from weakref import WeakKeyDictionary

import gmpy2
import numpy as np

from numerics.arithmetic.precision import (
    ZERO,
    Floats,
    Indices,
    Real,
    Reals,
    real,
    reals,
    runs,
    small_eigh,
    working_digits,
    zeros,
)
from numerics.eigensolver.eigenpairs import Eigenpairs
from numerics.eigensolver.lowest import lowest
from numerics.eigensolver.rough_dense import CLUSTER_GAP, RoughSpectrum
from numerics.hamiltonian import two_body
from numerics.hamiltonian.basis import spin_basis
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.many_body import Hamiltonian, ManyBodyOperators
from numerics.hamiltonian.operators import SymmetricMatrix
from numerics.states.spectrum import Eigenproblem, ManyBodySpectrum, Spectrum, per_state
from numerics.systems import ElectronSystem

ROUNDED_HOPPING = 1e-10
"""Below this share of the largest, a hopping may be the rounding error of an integral."""


def is_connected(system: ElectronSystem) -> bool:
    """Whether T links all sites, by more than the rounding errors in a file of integrals."""
    hopping = np.abs(np.array(system.kinetic, dtype=float))
    links, reached = hopping > ROUNDED_HOPPING * hopping.max(), np.arange(system.sites) == 0
    for _ in range(system.sites):
        reached |= links @ reached
    return bool(reached.all())


class OneBodyProblem:
    """The one-body problem and the integrals, which are the same in every sector."""

    def __init__(self, system: ElectronSystem) -> None:
        self._system, self.kinetic = system, reals(system.kinetic)
        sites = Occupations(np.eye(system.sites, dtype=np.int64))
        self.hamiltonian = Hamiltonian(SymmetricMatrix.from_array(self.kinetic), sites)
        self.interact = any(map(any, system.pair)) or any(g for _, g in system.eri)

    @cached_property
    def integrals(self) -> two_body.Integrals:
        return two_body.Integrals(self._system)

    @cached_property
    def _is_connected(self) -> bool:
        return is_connected(self._system)

    def guesses(self, density: Reals) -> list[Floats]:
        """The potential whose lowest orbital is sqrt(n): exact for two electrons, and in tails."""
        if not self._is_connected:
            return []  # it would make the parts degenerate
        root = np.array([gmpy2.sqrt(n) for n in density])
        return [(-(self.hamiltonian.fixed @ root) / root).astype(float)]


class ElectronOperators:
    """What the spectra of one sector share. Each part is built when it is first needed."""

    def __init__(self, system: ElectronSystem, orbitals: OneBodyProblem) -> None:
        self.orbitals = orbitals
        self.basis = spin_basis(system.sites, system.electrons, system.multiplicity)
        self.occupations = Occupations(self.basis.occupations)
        self._reached = self.occupations.positions.max(axis=1, initial=0) + 1
        self._exchanges: dict[bytes, dict[tuple[int, int], Reals]] = {}
        self._orders: WeakKeyDictionary[RoughSpectrum, tuple[Indices, list[int]]] = (
            WeakKeyDictionary()
        )

    @cached_property
    def space(self) -> ManyBodyOperators:
        return ManyBodyOperators(
            two_body.one_body(self.basis, self.occupations, self.orbitals.kinetic),
            lambda: two_body.interaction(self.basis, self.occupations, self.orbitals.integrals),
            self.occupations,
        )

    def _order(self, rough: RoughSpectrum) -> tuple[Indices, list[int]]:
        """The states by rising float64 energy, and how many lie below each clear gap."""
        if (found := self._orders.get(rough)) is None:
            energies = self.occupations.table.dot(rough.values)
            order = energies.argsort(kind="stable")
            energies = energies[order]
            (gaps,) = (energies[1:] - energies[:-1] > CLUSTER_GAP * rough.scale).nonzero()
            found = self._orders[rough] = order, [*(gaps + 1).tolist(), len(order)]
        return found

    def has_cluster(self, rough: RoughSpectrum, count: int) -> bool:
        """Whether float64 cannot tell one of the lowest `count` states from the next."""
        order, cuts = self._order(rough)
        count = min(count, len(order))
        return len(cuts) < count or cuts[count - 1] != count

    def candidates(self, rough: RoughSpectrum, count: int) -> Indices:
        """The lowest `count` states in float64, and any more that it cannot tell from them."""
        order, cuts = self._order(rough)
        return order[: cuts[bisect_left(cuts, min(count, len(order)))]]

    def orbitals_in(self, states: Indices) -> int:
        """How many of the lowest orbitals these states reach."""
        return max(self._reached[states].tolist())

    def filling(self, rough: RoughSpectrum, count: int) -> Floats:
        states = self.candidates(rough, count)
        return self.occupations.table[states, : rough.closed(self.orbitals_in(states))]

    def exchanges(self, states: Indices) -> dict[tuple[int, int], Reals]:
        """E_qp E_pq - 1 between the states of one configuration, for its open shells p < q."""
        key = states.tobytes()
        if key not in self._exchanges:
            is_open = self.basis.occupations[states[0]] == 1
            elements = self.basis.generators(np.outer(is_open, is_open), states)
            values = elements.roots()[elements.code]
            matrices = {}
            for p, q in combinations(np.flatnonzero(is_open).tolist(), 2):
                here = (elements.p == p) & (elements.q == q)
                bras, row = np.unique(elements.bra[here], return_inverse=True)
                generator = zeros(len(bras) + 1, len(states))
                generator[row, np.searchsorted(states, elements.ket[here])] = values[here]
                matrices[p, q] = generator.T @ generator - np.eye(len(states), dtype=int)
            self._exchanges[key] = matrices
        return self._exchanges[key]


class Configuration(NamedTuple):
    """The states that fill the orbitals alike, and differ in how their spins are coupled."""

    places: list[int]
    filled: tuple[int, ...]
    """The orbital of each electron."""
    exchanges: dict[tuple[int, int], Reals]
    """For each two open shells p < q, the matrix that multiplies (pq|qp) in W."""


class KohnShamSpectrum(Spectrum):
    """From the one-body problem. The many-body one serves vectors and mixed levels only."""

    def __init__(
        self, electrons: ElectronOperators, pairs: Eigenpairs, problem: Eigenproblem
    ) -> None:
        super().__init__(pairs, problem)
        self._electrons = electrons
        self._states: Indices = np.empty(0, dtype=np.int64)
        self._energies = zeros(0)
        self._levels: list[range] = []
        self._filled: list[list[int]] = []
        """The orbital of each electron, for each state."""

    def _reach(self, count: int) -> None:
        """Put the lowest `count` states in order."""
        if count <= len(self._states):
            return
        electrons, positions = self._electrons, self._electrons.occupations.positions
        states = electrons.candidates(self._pairs.rough, max(count, 2 * len(self._states)))
        pairs = self.eigenpairs(electrons.orbitals_in(states))
        with working_digits(self.digits):
            energies = pairs.energies[positions[states]].sum(axis=1, initial=zeros(1)[0])
            order = np.argsort(energies, kind="stable")
            self._states, self._energies = states[order], energies[order]
            self._levels = []
            for level in runs(self._energies, pairs.resolution):
                self._states[level.start : level.stop].sort()
                self._levels += [level] * len(level)
        self._filled = positions[self._states].tolist()

    def _sum(self, k: int, values: Reals) -> Real:
        """The sum over the state's electrons of the value for their orbitals."""
        return reduce(add, [values[p] for p in self._filled[k]] or [values[0] * 0])

    @property
    def integrals(self) -> two_body.Integrals:
        return self._electrons.orbitals.integrals

    @per_state
    def _coulomb_and_exchange(self, last: int) -> tuple[Reals, Reals]:
        count = self._electrons.orbitals_in(self._states)
        if self.integrals.is_small:
            return self.integrals.small_coulomb_and_exchange(self._pairs.coefficients[:count])
        return self.integrals.coulomb_and_exchange(self._pairs.vectors[:, :count])

    @per_state
    def _many_body(self, _: int) -> ManyBodySpectrum:
        space, free = self._electrons.space, self._problem._replace(coupling=real(0))
        count = len(self._states) or 1
        hamiltonian = space.hamiltonian(free.coupling)
        pairs = lowest(free.refine, hamiltonian, self.potential, count, self._neighbour(count))
        return ManyBodySpectrum(space, pairs, free)

    def _neighbour(self, count: int) -> Eigenpairs | None:
        """So many many-body states of a potential close by, if they are known."""
        return None

    @per_state
    def energy(self, k: int) -> Real:
        self._reach(k + 1)
        return self._energies[k]

    @per_state
    def level(self, k: int) -> range:
        self._reach(k + 1)
        return self._levels[k]

    @per_state
    def is_unique(self, k: int) -> bool:
        return all(self._filled[j] == self._filled[k] for j in self.level(k))

    def vector(self, k: int) -> Reals:
        return self._many_body(0).vector(k)

    @per_state
    def density_matrix(self, k: int) -> Reals:
        """<E_ij> between the sites."""
        state, sites = self.vector(k), self.system.sites
        elements = self._electrons.basis.generators(np.ones((sites, sites), dtype=bool))
        terms = elements.roots()[elements.code] * state[elements.bra] * state[elements.ket]
        upper = zeros(sites, sites)
        np.add.at(upper, (elements.p, elements.q), terms)
        return upper + upper.T + np.diag(self.density(k))

    def configurations(self, count: int) -> Iterator[Configuration]:
        """Those of the levels that the lowest `count` states reach."""
        found: dict[tuple[int, ...], list[int]] = {}
        for k in range(self.level(count - 1).stop):
            found.setdefault(tuple(self._filled[k]), []).append(k)
        for filled, places in found.items():
            yield Configuration(places, filled, self._electrons.exchanges(self._states[places]))

    @per_state
    def density(self, k: int) -> Reals:
        if not self.is_unique(k):
            return self._many_body(0).density(k)
        return self._sum(k, self._pairs.densities)

    @per_state
    def kinetic(self, k: int) -> Real:
        if not self.is_unique(k):
            return self._many_body(0).kinetic(k)
        return self._sum(k, self._pairs.fixed_expectations)

    @per_state
    def interaction(self, k: int) -> Real:
        if not self.is_unique(k):
            return self._many_body(0).interaction(k)
        first = self.level(k).start
        return self._level_interactions(first)[k - first]

    @per_state
    def _level_interactions(self, first: int) -> Reals:
        """The eigenvalues of W among the spin couplings of one configuration."""
        level, filled = self.level(first), self._filled[first]
        coulomb, exchange = self._coulomb_and_exchange(len(self._states) - 1)
        spin = self._electrons.exchanges(self._states[level.start : level.stop])
        common, matrix = ZERO, zeros(len(level), len(level))
        for p, q in combinations(filled, 2):
            common += coulomb[p, q]
            if (p, q) in spin:
                matrix += spin[p, q] * exchange[p, q]
            elif p != q:
                common -= exchange[p, q] / 2
        return (small_eigh(matrix)[0] if len(level) > 1 else matrix[0]) + common

    def occupations(self, weights: Reals) -> Reals:
        self._reach(len(weights))
        states = self._electrons.candidates(self._pairs.rough, len(weights))
        occupations = zeros(self._electrons.orbitals_in(states))
        for weight, filled in zip(weights, self._filled, strict=False):
            for p in filled:
                occupations[p] += weight
        return occupations

    def filling(self, count: int) -> Indices:
        self._reach(count)
        states = self._states[:count]
        return self._electrons.basis.occupations[states, : self._electrons.orbitals_in(states)]

    def may_touch(self, k: int, gap: float = 0) -> bool:
        rough = self._pairs.rough
        return gap > CLUSTER_GAP * rough.scale or len(self._electrons.candidates(rough, k)) > k

    def has_close_states(self, count: int) -> bool:
        return self._electrons.has_cluster(self._pairs.rough, count)
