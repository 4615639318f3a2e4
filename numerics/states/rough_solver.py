"""A small system in float64 alone, for searches that solve thousands of problems.

It answers the questions of `Solver`, with dense matrices and no refinement. Nothing that it finds
is evidence: a search confirms each find at full precision.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from numerics.arithmetic.precision import Floats, Reals, identity, reals, runs, working_digits
from numerics.errors import InputError, NotConverged, NotRepresentable
from numerics.hamiltonian.basis import Elements, spin_basis
from numerics.members import Layout
from numerics.states.solver import MIN_DIGITS, Solver
from numerics.states.spectrum import generic_vector
from numerics.systems import ElectronSystem, System

_DEGENERATE = 1e-11  # of the largest energy
_CONVERGED = 3e-15  # the error in the density at which float64 has nothing more to give
_ACCEPTED = 1e-11  # the error that is still taken once the steps stop gaining
_MAX_STEPS, _MAX_HALVINGS = 25, 6


@cache
def _generators(sites: int, electrons: int, multiplicity: int) -> tuple[Floats, Elements, Floats]:
    """The occupations as [state, site], and the elements of every E_pq with their values."""
    basis = spin_basis(sites, electrons, multiplicity)
    elements = basis.generators(np.ones((sites, sites), dtype=bool))
    return basis.occupations.astype(float), elements, elements.roots().astype(float)[elements.code]


def _lattice_matrices(system: ElectronSystem) -> tuple[Floats, Floats, Floats]:
    occupied, elements, values = _generators(system.sites, system.electrons, system.multiplicity)
    hopping = np.array(system.kinetic, dtype=float)
    pair = np.array(system.pair or np.zeros_like(hopping), dtype=float)
    kinetic = np.zeros((len(occupied),) * 2)
    kinetic[elements.bra, elements.ket] = hopping[elements.p, elements.q] * values
    kinetic += kinetic.T + np.diag(occupied @ hopping.diagonal())
    interaction = (((occupied @ pair) * occupied).sum(axis=1) - occupied @ pair.diagonal()) / 2
    return kinetic, np.diag(interaction), occupied.T[:, :, None] * np.eye(len(occupied))


def _matrices(system: System) -> tuple[Floats, Floats, Floats]:
    """T, W and each n(r), in the basis of `Solver`."""
    if isinstance(system, ElectronSystem) and not system.eri:
        return _lattice_matrices(system)
    solver = Solver(system, digits=MIN_DIGITS)

    def matrix(apply: Callable[..., Reals], *first: Reals) -> Floats:
        return np.array([apply(*first, x) for x in identity(system.dimension)], dtype=float)

    with working_digits(MIN_DIGITS):
        densities = np.array([matrix(solver.apply_potential, x) for x in identity(system.sites)])
        return matrix(solver.apply_kinetic), matrix(solver.apply_interaction), densities


@dataclass
class RoughSpectrum:
    """All states of one Hamiltonian, with the methods of `Spectrum`."""

    solver: "RoughSolver"
    place: Floats
    """The potential."""
    energies: Floats
    vectors: Floats
    """One state in each column."""

    @cached_property
    def potential(self) -> Reals:
        return reals(self.place)

    @cached_property
    def densities(self) -> Floats:
        """[state, site]"""
        return (self.solver.densities @ self.vectors * self.vectors).sum(axis=1).T

    def energy(self, k: int) -> float:
        return float(self.energies[k])

    def density(self, k: int) -> Reals:
        return reals(self.densities[k])

    def kinetic(self, k: int) -> float:
        return float(self.vectors[:, k] @ self.solver.kinetic @ self.vectors[:, k])

    def interaction(self, k: int) -> float:
        return float(self.vectors[:, k] @ self.solver.interaction @ self.vectors[:, k])

    def vector(self, k: int) -> Reals:
        state = self.vectors[:, k]
        sector, _ = self.solver.layout.locate(k)
        own = state[slice(*self.solver.layout.offsets[sector : sector + 2])]
        return reals(state if own @ generic_vector(len(own)) > 0 else -state)

    def is_unique(self, k: int) -> bool:
        return True  # the confirmation looks into multiplets


class RoughOrbitals:
    """The orbitals of a lattice at zero coupling, with the methods of `KohnShamOrbitals`."""

    def __init__(self, spectrum: RoughSpectrum) -> None:
        self.spectrum = spectrum
        hopping = np.array(spectrum.solver.system.kinetic, dtype=float)
        self._energies, columns = np.linalg.eigh(hopping + np.diag(spectrum.place))
        self._rows = (columns * np.copysign(1, np.abs(generic_vector(len(hopping))) @ columns)).T

    def energy(self, p: int) -> float:
        return float(self._energies[p])

    def orbital(self, p: int) -> Reals:
        return reals(self._rows[p])

    def occupations(self, k: int) -> Reals:
        layout, rows = self.spectrum.solver.layout, self._rows
        sector, _ = layout.locate(k)
        state = self.spectrum.vectors[slice(*layout.offsets[sector : sector + 2]), k]
        _, elements, values = _generators(len(rows), *layout.member(k).sector)
        hops = values * state[elements.bra] * state[elements.ket]
        between = (rows[:, elements.p] * rows[:, elements.q]) @ hops
        return reals(rows**2 @ self.spectrum.densities[k] + 2 * between)

    def integral(self, p: int, q: int, r: int, s: int) -> float:
        rows, pair = self._rows, self.spectrum.solver.pair_interaction.astype(float)
        return float((rows[p] * rows[q]) @ pair @ (rows[r] * rows[s]))


class RoughSolver:
    """`work` counts its diagonalisations, so that a search can keep to a budget."""

    def __init__(self, system: System, layout: Layout | None = None) -> None:
        self.system, self.layout, self.work = system, layout or Layout(system), 0
        size, blocks = self.layout.dimension, [slice(*x) for x in pairwise(self.layout.offsets)]
        self.kinetic, self.interaction = np.zeros((2, size, size))
        self.densities = np.zeros((system.sites, size, size))
        for block, part in zip(blocks, self.layout.systems, strict=True):
            wholes = self.kinetic, self.interaction, self.densities
            for whole, matrix in zip(wholes, _matrices(part), strict=True):
                whole[..., block, block] = matrix
        self._sectors = [
            (block, [self.layout.index(sector, place) for place in range(block.stop - block.start)])
            for sector, block in enumerate(blocks)
        ]
        """The rows of each sector, and the numbers of its states."""
        self._last = np.zeros(system.sites)

    @cached_property
    def pair_interaction(self) -> Reals:
        """Of a lattice."""
        system = self.system
        if not isinstance(system, ElectronSystem) or system.eri:
            raise InputError("only a lattice has its pair interaction in float64")
        return reals(system.pair or np.zeros((system.sites,) * 2))

    def _spectrum(self, potential: Floats, coupling: float) -> RoughSpectrum:
        self.work += 1
        matrix = self.kinetic + coupling * self.interaction + (self.densities.T @ potential).T
        if self.layout.is_plain:
            return RoughSpectrum(self, potential, *np.linalg.eigh(matrix))
        energies, vectors = np.zeros(len(matrix)), np.zeros_like(matrix)
        for rows, states in self._sectors:
            energies[states], vectors[rows, states] = np.linalg.eigh(matrix[rows, rows])
        return RoughSpectrum(self, potential, energies, vectors)

    def _adapted(self, spectrum: RoughSpectrum, coupling: float) -> RoughSpectrum:
        """At zero coupling, the states of a level are those that diagonalise W."""
        energies, vectors = spectrum.energies, spectrum.vectors
        for _, states in [] if coupling else self._sectors:
            close = runs(energies[states], _DEGENERATE * np.abs(energies).max())
            for level in (states[run.start : run.stop] for run in close if len(run) > 1):
                block = vectors[:, level]
                vectors[:, level] = block @ np.linalg.eigh(block.T @ self.interaction @ block)[1]
        return spectrum

    def diagonalise(self, potential: Iterable[Any], coupling: Any, **_: Any) -> RoughSpectrum:
        self._last = np.array(potential, dtype=float)
        return self._adapted(self._spectrum(self._last, float(coupling)), coupling)

    def invert(
        self, density: Reals, weights: Reals, coupling: Any, *, near: RoughSpectrum | None = None
    ) -> RoughSpectrum:
        """Newton's method for the maximum of Σ_k w_k E_k[v] - (v|n)."""
        target, shares, coupling = density.astype(float), weights.astype(float), float(coupling)
        count = len(shares)

        def point(potential: Floats) -> tuple[RoughSpectrum, float, Floats]:
            spectrum = self._spectrum(potential - potential.mean(), coupling)
            height = shares @ spectrum.energies[:count] - spectrum.place @ target
            return spectrum, height, shares @ spectrum.densities[:count] - target

        starts = [near.place] if near else [self._last, 0 * self._last]
        spectrum, height, errors = max(map(point, starts), key=lambda x: x[1])
        for _ in range(_MAX_STEPS):
            if (error := np.abs(errors).max()) < _CONVERGED:
                break
            step = self._newton_step(spectrum, shares, errors)
            for _ in range(_MAX_HALVINGS if error > _ACCEPTED else 1):
                trial = point(spectrum.place + step)
                if (trial[1] > height and error > _ACCEPTED) or np.abs(trial[2]).max() < error / 2:
                    spectrum, height, errors = trial
                    break
                step /= 4
            else:
                break
        if np.abs(errors).max() > _ACCEPTED:
            raise NotConverged("the inversion in float64 stalled")
        return self._adapted(spectrum, coupling)

    def _newton_step(self, spectrum: RoughSpectrum, shares: Floats, errors: Floats) -> Floats:
        """χ(r, r') = Σ_km (w_k - w_m) ⟨k|n(r)|m⟩⟨m|n(r')|k⟩ / (E_k - E_m)"""
        energies, vectors, count = spectrum.energies, spectrum.vectors, len(shares)
        couplings = (vectors[:, :count].T @ self.densities @ vectors).reshape(len(errors), -1)
        gaps = energies[:count, None] - energies
        is_split = np.abs(gaps) > _DEGENERATE * np.abs(energies).max()
        factors = np.divide(2 * shares[:, None], gaps, out=np.zeros_like(gaps), where=is_split)
        response = couplings * factors.ravel() @ couplings.T
        try:
            step = -np.linalg.solve(response + response.trace(), errors)
        except np.linalg.LinAlgError:
            raise NotRepresentable("the response is singular in float64") from None
        return step * min(1, np.ptp(energies) / (np.abs(step).max() or 1))

    def apply_kinetic(self, vector: Reals) -> Reals:
        return reals(self.kinetic @ vector.astype(float))

    def apply_interaction(self, vector: Reals) -> Reals:
        return reals(self.interaction @ vector.astype(float))

    def apply_potential(self, potential: Reals, vector: Reals) -> Reals:
        return reals(potential.astype(float) @ (self.densities @ vector.astype(float)))

    def transition_density(self, left: Reals, right: Reals) -> Reals:
        return reals(self.densities @ right.astype(float) @ left.astype(float))
