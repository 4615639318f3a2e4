"""Electrons at zero coupling: the states are configurations of the orbitals of T + v.

The spin-adapted basis, with orbitals in place of sites, lists the states. Those of one
configuration differ in how the open shells are coupled, and are degenerate at every potential.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from numerics.basis import spin_basis
from numerics.eigen import Refine, lowest
from numerics.operators import Occupations
from numerics.precision import Floats, Indices, Real, Reals, runs, small_eigh, zeros
from numerics.refine import Eigenpairs
from numerics.sketch import CLUSTER_GAP, Sketch
from numerics.spaces import Space, TwoBody, electron_space, orbital_hamiltonian
from numerics.spectrum import ManyBodySpectrum, Spectrum, per_state, same_density, unequal
from numerics.systems import ElectronSystem


class Electrons:
    """What the spectra of one system share. Each part is built when it is first needed."""

    def __init__(self, system: ElectronSystem) -> None:
        self._system = system
        self.basis = spin_basis(system.sites, system.electrons, system.multiplicity)
        self.occupations = Occupations(self.basis.occupations)
        self.orbital_hamiltonian = orbital_hamiltonian(system)
        self._exchanges: dict[bytes, dict[tuple[int, int], Reals]] = {}

    @cached_property
    def two_body(self) -> TwoBody:
        return TwoBody(self._system)

    @cached_property
    def space(self) -> Space:
        return electron_space(self._system, self.occupations, lambda: self.two_body)

    def candidates(self, sketch: Sketch, count: int) -> Indices:
        """The lowest `count` states in float64, and any more that it cannot tell from them."""
        energies = self.occupations.table @ sketch.values
        order = np.argsort(energies, kind="stable")
        gaps = np.flatnonzero(np.diff(energies[order[count - 1 :]]) > CLUSTER_GAP * sketch.scale)
        return order[: count + gaps[0]] if len(gaps) else order

    def orbitals_in(self, states: Indices) -> int:
        """How many of the lowest orbitals these states reach."""
        return int(self.occupations.positions[states].max(initial=0)) + 1

    def filling(self, sketch: Sketch, count: int) -> Floats:
        states = self.candidates(sketch, count)
        return self.occupations.table[states, : sketch.closed(self.orbitals_in(states))]

    def exchanges(self, states: Indices) -> dict[tuple[int, int], Reals]:
        """E_qp E_pq - 1 between the states of one configuration, for its open shells p < q."""
        key = states.tobytes()
        if key not in self._exchanges:
            is_open = self.basis.occupations[states[0]] == 1
            elements = self.basis.generators(np.outer(is_open, is_open), states)
            values = elements.roots()[elements.code]
            matrices = {}
            for p, q in combinations(np.flatnonzero(is_open), 2):
                here = (elements.p == p) & (elements.q == q)
                bras, row = np.unique(elements.bra[here], return_inverse=True)
                generator = zeros(len(bras) + 1, len(states))
                generator[row, np.searchsorted(states, elements.ket[here])] = values[here]
                matrices[p, q] = generator.T @ generator - np.eye(len(states), dtype=int)
            self._exchanges[key] = matrices
        return self._exchanges[key]


class KohnShamSpectrum(Spectrum):
    """From the one-body problem. The many-body one serves vectors and mixed levels only."""

    def __init__(
        self,
        electrons: Electrons,
        pairs: Eigenpairs,
        coupling: Real,
        *,
        refine: Refine,
        digits: int,
    ) -> None:
        dimension = electrons.basis.dimension
        super().__init__(pairs, coupling, refine=refine, digits=digits, dimension=dimension)
        self._electrons = electrons
        self._states: Indices = np.empty(0, dtype=np.int64)
        self._energies = zeros(0)
        self._levels: list[range] = []
        self._terms: dict[tuple[Any, ...], Any] = {}

    def _reach(self, count: int) -> None:
        """Put the lowest `count` states in order."""
        if count <= len(self._states):
            return
        electrons = self._electrons
        states = electrons.candidates(self._pairs.sketch, max(count, 2 * len(self._states)))
        pairs = self.eigenpairs(electrons.orbitals_in(states))
        energies = pairs.energies[electrons.occupations.positions[states]].sum(axis=1)
        energies = energies + zeros(len(states))
        order = np.argsort(energies, kind="stable")
        self._states, self._energies = states[order], energies[order]
        self._levels = []
        for level in runs(self._energies, pairs.resolution):
            self._states[level.start : level.stop].sort()
            self._levels += [level] * len(level)

    def _configuration(self, k: int) -> Indices:
        self._reach(k + 1)
        return self._electrons.basis.occupations[self._states[k]]

    def _sum(self, k: int, term: Callable[[int], Any], start: Any) -> Any:
        """The sum over the state's electrons of a quantity of their orbitals."""
        self._reach(k + 1)
        for p in self._electrons.occupations.positions[self._states[k]]:
            start = start + self._term(term, p)
        return start

    def _term(self, term: Callable[..., Any], *orbitals: int) -> Any:
        key = term.__name__, *orbitals
        if key not in self._terms:
            self._terms[key] = term(*orbitals)
        return self._terms[key]

    def _orbital_density(self, p: int) -> Reals:
        return self._pairs.vectors[:, p] * self._pairs.vectors[:, p]

    def _orbital_kinetic(self, p: int) -> Real:
        return self._electrons.orbital_hamiltonian.fixed.expectation(self._pairs.vectors[:, p])

    def _charge(self, p: int, q: int) -> Reals:
        return self._electrons.two_body.product(*self._pairs.vectors[:, [p, q]].T)

    def _field(self, p: int) -> Reals:
        return self._electrons.two_body.operator @ self._term(self._charge, p, p)

    def _coulomb(self, p: int, q: int) -> Real:
        """(pp|qq)"""
        return self._term(self._field, p) @ self._term(self._charge, q, q)

    def _exchange(self, p: int, q: int) -> Real:
        """(pq|qp)"""
        return self._electrons.two_body.operator.expectation(self._charge(p, q))

    @per_state
    def _many_body(self, _: int) -> ManyBodySpectrum:
        space, coupling = self._electrons.space, self.coupling * 0
        count = len(self._states) or 1
        pairs = lowest(self._refine, space.hamiltonian(coupling), self.potential, count)
        return ManyBodySpectrum(space, pairs, coupling, refine=self._refine, digits=self.digits)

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
        level, own = self.level(k), self._configuration(k)
        return len(level) == 1 or all((self._configuration(j) == own).all() for j in level)

    def vector(self, k: int) -> Reals:
        return self._many_body(0).vector(k)

    @per_state
    def density(self, k: int) -> Reals:
        if not self.is_unique(k):
            return self._many_body(0).density(k)
        return self._sum(k, self._orbital_density, zeros(len(self.potential)))

    @per_state
    def kinetic(self, k: int) -> Real:
        if not self.is_unique(k):
            return self._many_body(0).kinetic(k)
        return self._sum(k, self._orbital_kinetic, zeros(1)[0])

    @per_state
    def interaction(self, k: int) -> Real:
        if not self.is_unique(k):
            return self._many_body(0).interaction(k)
        first = self.level(k).start
        return self._level_interactions(first)[k - first]

    @per_state
    def _level_interactions(self, first: int) -> Reals:
        """The eigenvalues of W among the spin couplings of one configuration."""
        level, n = self.level(first), self._configuration(first).tolist()
        exchanges = self._electrons.exchanges(self._states[level.start : level.stop])
        occupied = [p for p in range(len(n)) if n[p]]
        common = sum(self._term(self._coulomb, p, p) for p in occupied if n[p] == 2)
        matrix = zeros(len(level), len(level))
        for p, q in combinations(occupied, 2):
            common += n[p] * n[q] * self._term(self._coulomb, p, q)
            if (p, q) in exchanges:
                matrix += exchanges[p, q] * self._term(self._exchange, p, q)
            else:
                common -= n[p] * n[q] * self._term(self._exchange, p, q) / 2
        return (small_eigh(matrix)[0] if len(level) > 1 else matrix[0]) + common

    def occupations(self, weights: Reals) -> Reals:
        self._reach(len(weights))
        orbitals = self._electrons.orbitals_in(self._states[: self._levels[len(weights) - 1].stop])
        return weights @ self._electrons.basis.occupations[self._states[: len(weights)], :orbitals]

    def cut_level(self, weights: Reals) -> range | None:
        self._reach(len(weights))
        for level in dict.fromkeys(self._levels[: len(weights)]):
            if len(level) == 1 or self.is_unique(level.start) or not unequal(weights, level):
                continue
            # Configurations of one density, with no transition density, may be mixed at will.
            start = zeros(len(self.potential))
            densities = {k: self._sum(k, self._orbital_density, start) for k in level}
            for j, k in combinations(level, 2):
                moved = np.abs(self._configuration(j) - self._configuration(k)).sum()
                if moved == 2 or not same_density(densities[j], densities[k]):
                    return level
        return None
