"""The static response chi(r, r') = dn(r)/dv(r') of an ensemble, by perturbation theory.

    chi = 2 sum_k w_k sum_{j != k} <k|n(r)|j> <j|n(r')|k> / (E_k - E_j)

The states j at hand are summed one by one. The rest of the sum is a linear solve with H - E_k.
"""

from math import ceil, log2

import gmpy2
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import BITS, Limbs
from numerics.arithmetic.precision import GUARD_BITS, Floats, Reals, zeros
from numerics.eigensolver.eigenpairs import Eigenpairs, energy_unit, transitions
from numerics.errors import NotConverged

ENTRIES_AT_ONCE = 100_000
MARGIN_BITS = 12
"""Solved beyond half the precision, so that the squared residual is below the rounding error."""


class _LinearProblem:
    """H - E_k, with the lowest `count` states lifted so that it is positive."""

    def __init__(self, pairs: Eigenpairs, count: int, k: int) -> None:
        length = limbs.working_length()
        self._hamiltonian, self._rough_spectrum, self._k = pairs.hamiltonian, pairs.rough, k
        self.unit = energy_unit(pairs.hamiltonian, pairs.potential.astype(float))
        self.held = limbs.resized(pairs.vectors[:, :count], length)
        self._potential = limbs.from_reals(pairs.potential, length, self.unit)
        self._energy = limbs.from_reals(pairs.energies[k : k + 1], length, self.unit)
        gaps = ((pairs.energies[:count] - pairs.energies[k]) / self.unit).astype(float)
        self._lift = 2.0 ** ceil(log2(max(-2 * gaps[0], 1)))
        self._lifted, self._rough = gaps + self._lift, limbs.to_floats(self.held)

    def along_held(self, rows: Limbs, length: int, factor: float = 1) -> Limbs:
        """The part of each row in the span of the states held, times `factor`; not carried."""
        overlaps = limbs.carry(limbs.matmul(rows, self.held.mT, length))
        return limbs.matmul(limbs.carry(overlaps * factor, 1), self.held, length)

    def _rough_solve(self, rows: Floats) -> Floats:
        energies = np.full(len(rows), self._rough_spectrum.values[self._k])
        beyond = self._rough_spectrum.beyond(len(self._rough), energies, rows * self.unit)
        return beyond + (rows @ self._rough.T / self._lifted) @ self._rough

    def solve(self, source: Limbs) -> tuple[Limbs, Limbs]:
        """The solution to half the working digits, and its residual to all of them."""
        solution, residual = np.zeros_like(source), source.copy()
        goal = (gmpy2.get_context().precision - GUARD_BITS) // 2 + MARGIN_BITS
        for _ in range(goal):
            position = limbs.leading(residual)
            rows = limbs.to_floats(residual[position:])
            if BITS * position - log2(np.abs(rows).max() + limbs.FLOOR) > goal:
                return limbs.carry(solution, 1), residual
            change = self._rough_solve(rows)
            size = np.abs(change).max()
            first, digits = limbs.from_floats(change.ravel(), size, size, position)
            digits, length = digits.reshape(-1, *change.shape), len(source) - first
            limbs.add(solution, first, digits)
            residual[first:] -= self._hamiltonian.fixed.times(digits, self.unit, length)
            residual[first:] -= self.along_held(digits, length, self._lift)
            residual[first:] -= self._hamiltonian.densities.shifted_times(
                self._potential[:length], self._energy[:length], limbs.resized(digits, length)
            )
            limbs.carry(residual[max(min(first, position) - 2, 0) :])
        raise NotConverged("the linear solve for the response did not converge")


def _beyond(pairs: Eigenpairs, count: int, k: int) -> Reals:
    """<k|n(r) (H - E_k)^-1 n(r')|k> in the space above the lowest `count` states."""
    problem = _LinearProblem(pairs, count, k)
    source = pairs.hamiltonian.densities.images(problem.held[:, k : k + 1])[:, 0]
    solution = np.empty_like(source)
    rows = max(1, ENTRIES_AT_ONCE // source.shape[2])
    for start in range(0, source.shape[1], rows):
        part = slice(start, start + rows)
        right = limbs.carry(source[:, part] - problem.along_held(source[:, part], len(source)))
        solution[:, part], residual = problem.solve(right)
        source[:, part] = limbs.carry(right + residual, 1)
    # Symmetrised, solution . (source + residual) is wrong only to second order in the residual.
    filled = np.flatnonzero(solution.any(axis=(1, 2))).max(initial=0) + 1
    product = limbs.matmul(solution[:filled], source.mT, len(source))
    return limbs.to_reals(limbs.carry(product), 1 / problem.unit)


def response(pairs: Eigenpairs, weights: Reals) -> Reals:
    """The response of eigenpairs with these weights, which are equal inside each level."""
    hamiltonian, count = pairs.hamiltonian, pairs.rough.closed(len(weights))
    weights = np.concatenate([weights, zeros(count - len(weights))])
    chi = zeros(hamiltonian.densities.sites, hamiltonian.densities.sites)
    for j in range(count):
        others = [k for k in range(pairs.levels[j].stop, count) if weights[j] != weights[k]]
        if others:
            densities = transitions(hamiltonian, pairs.vectors, [(j, k) for k in others])
            factors = (weights[others] - weights[j]) / (pairs.energies[others] - pairs.energies[j])
            chi += (densities.T * (2 * factors)) @ densities
    if count < hamiltonian.dimension:
        for k in np.flatnonzero(weights):
            chi -= _beyond(pairs, count, int(k)) * (2 * weights[k])
    return (chi + chi.T) / 2
