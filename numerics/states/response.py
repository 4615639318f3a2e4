"""The static response chi(r, r') = dn(r)/dv(r') of an ensemble, by perturbation theory.

    chi = 2 sum_k w_k sum_{j != k} <k|n(r)|j> <j|n(r')|k> / (E_k - E_j)

The states j at hand are summed one by one. The rest of the sum is a linear solve with H - E_k.
"""

from math import ceil, log2

import gmpy2
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import BITS, Limbs
from numerics.arithmetic.precision import GUARD_BITS, Floats, Reals, identity, solve_linear, zeros
from numerics.eigensolver.eigenpairs import Eigenpairs, energy_unit, transitions
from numerics.errors import NotConverged

FEW_STATES = 8
"""Up to this dimension, mpfr is quicker than limbs."""
ENTRIES_AT_ONCE = 100_000
MARGIN_BITS = 12
"""Solved beyond half the precision, so that the squared residual is below the rounding error."""
OVERSHOOT_BITS = 3
"""The last step aims so much beyond the goal, so that no further one is needed."""
SPARE_LIMBS = 3
"""Kept beyond half the limbs, so that a residual's rounding error stays below the goal."""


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

    def _rough_solve(self, rows: Floats, tolerance: float) -> Floats:
        spectrum, count = self._rough_spectrum, len(self._rough)
        energies = np.full(len(rows), spectrum.values[self._k])
        beyond = spectrum.beyond(count, energies, rows * self.unit, tolerance)
        return beyond + (rows @ self._rough.T / self._lifted) @ self._rough

    def _times(self, rows: Limbs, length: int) -> Limbs:
        """The lifted H - E_k times each row; not carried."""
        product = self._hamiltonian.densities.shifted_times(
            self._potential[:length], self._energy[:length], limbs.resized(rows, length)
        )
        product += self._hamiltonian.fixed.times(rows, self.unit, length)
        return product + self.along_held(rows, length, self._lift)

    def form(self, residual: Limbs) -> Reals:
        """b (H - E_k)^-1 b' for all rows b, b' of `residual`, which is used up.

        A step d that takes the residual from r to r' adds the symmetric part of d (r + r'). What is
        then missing is of second order in r', so half the working digits suffice for it. And the
        smaller the step, the fewer digits of r' matter.
        """
        full, count, _ = residual.shape
        total, both = np.zeros((full, count, count)), np.empty_like(residual)
        goal = (gmpy2.get_context().precision - GUARD_BITS) // 2 + MARGIN_BITS
        for _ in range(goal):
            position = limbs.leading(residual)
            rows = limbs.to_floats(residual[position:])
            missing = goal - BITS * position + log2(np.abs(rows).max() + limbs.FLOOR)
            if missing < 0:
                form = limbs.to_reals(total, 1 / self.unit)
                return (form + form.T) / 2
            change = self._rough_solve(rows, 2.0 ** -(missing + OVERSHOOT_BITS))
            size = np.abs(change).max()
            first, step = limbs.from_floats(change.ravel(), size, size, position)
            step = step.reshape(-1, *change.shape)
            residual = residual[: max(full + 1 - first, full // 2 + SPARE_LIMBS)]
            both = both[: len(residual)]
            both[:] = residual
            for part in _parts(residual):
                residual[first:, part] -= self._times(step[:, part], len(residual) - first)
                both[:, part] += limbs.carry(residual[:, part])
                limbs.carry(both[:, part], 1)
            total[first:] += limbs.matmul(step, both.mT, full - first)
            limbs.carry(total)
        raise NotConverged("the linear solve for the response did not converge")


def _parts(rows: Limbs) -> list[slice]:
    """So few rows at a time that their temporaries stay small."""
    _, count, size = rows.shape
    at_once = max(1, ENTRIES_AT_ONCE // size)
    return [slice(start, start + at_once) for start in range(0, count, at_once)]


def _beyond(pairs: Eigenpairs, count: int, k: int) -> Reals:
    """<k|n(r) (H - E_k)^-1 n(r')|k> in the space above the lowest `count` states.

    The n(r) add up to a number, so each row adds up to zero. That gives the densest site's entries.
    """
    problem, sites = _LinearProblem(pairs, count, k), pairs.hamiltonian.densities.sites
    densest = int(pairs.rough_densities[k].argmax())
    others, result = np.delete(np.arange(sites), densest), zeros(sites, sites)
    if len(others):
        source = pairs.hamiltonian.densities.images(problem.held[:, k : k + 1])[:, 0].take(
            others, 1
        )
        for part in _parts(source):
            source[:, part] -= problem.along_held(source[:, part], len(source))
            limbs.carry(source[:, part])
        result[np.ix_(others, others)] = problem.form(source)
        result[densest] = -result.sum(axis=0)
        result[:, densest] = -result.sum(axis=1)
    return result


def _beyond_in_mpfr(pairs: Eigenpairs, count: int, k: int) -> Reals:
    """`_beyond` for a few states. Those that are held are lifted out of the way."""
    hamiltonian, held = pairs.hamiltonian, pairs.coefficients[:count]
    operators, lifts = hamiltonian.densities, pairs.energies[k] - pairs.energies[:count]
    matrix = hamiltonian.matrix + operators.matrix(pairs.potential)
    matrix += (held.T * (lifts + pairs.rough.scale)).dot(held)
    matrix.flat[:: len(matrix) + 1] -= pairs.energies[k]
    source = np.array([operators.apply(site, held[k]) for site in identity(operators.sites)])
    source -= source.dot(held.T).dot(held)
    return source.dot(solve_linear(matrix, source.T))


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
        beyond = _beyond_in_mpfr if hamiltonian.dimension <= FEW_STATES else _beyond
        for k in np.flatnonzero(weights):
            chi -= beyond(pairs, count, int(k)) * (2 * weights[k])
    return (chi + chi.T) / 2
