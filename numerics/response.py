"""The static response chi(r, r') = dn(r)/dv(r') of an ensemble, by perturbation theory.

    chi = 2 sum_k w_k sum_{j != k} <k|n(r)|j> <j|n(r')|k> / (E_k - E_j)

The states j at hand are summed one by one. The rest of the sum is a linear solve with H - E_k.
"""

from math import log2

import gmpy2
import numpy as np

from numerics import limbs
from numerics.eigenpairs import Eigenpairs, energy_unit, transitions
from numerics.errors import NotConverged
from numerics.limbs import BITS, Limbs
from numerics.precision import GUARD_BITS, Reals, zeros

ENTRIES_AT_ONCE = 200_000


def _projected(rows: Limbs, held: Limbs) -> Limbs:
    """The part of each row that is orthogonal to the rows held."""
    return limbs.carry(rows - limbs.matmul(limbs.gram(rows, held), held, len(rows)))


def _solve(
    pairs: Eigenpairs, held: Limbs, k: int, source: Limbs, unit: float
) -> tuple[Limbs, Limbs]:
    """Rows z with (H - E_k) z = source to half the working digits, and what is left of source."""
    hamiltonian, length = pairs.hamiltonian, len(source)
    potential = limbs.from_reals(pairs.potential, length, unit)
    energy = limbs.from_reals(pairs.energies[k : k + 1], length, unit)
    energies = np.full(source.shape[1], pairs.sketch.values[k])
    solution, residual = np.zeros_like(source), source.copy()
    goal = (gmpy2.get_context().precision - GUARD_BITS) / 2 + 12
    for _ in range(int(goal)):
        position = limbs.leading(residual)
        rows = limbs.to_floats(residual[position:])
        if BITS * position - log2(np.abs(rows).max() + 1e-30) > goal:
            return solution, residual
        change = pairs.sketch.beyond(held.shape[1], energies, rows * unit)
        size = np.abs(change).max()
        first, digits = limbs.from_floats(change.ravel(), size, size, position)
        limbs.add(solution, first, digits.reshape(-1, *change.shape))
        solution = _projected(limbs.carry(solution, 1), held)
        residual = source - hamiltonian.densities.shifted_times(potential, energy, solution)
        residual = limbs.carry(
            limbs.carry(residual, 1) - hamiltonian.fixed.times(solution, unit, length)
        )
    raise NotConverged("the linear solve for the response did not converge")


def _beyond(pairs: Eigenpairs, count: int, k: int) -> Reals:
    """<k|n(r) (H - E_k)^-1 n(r')|k> in the space above the lowest `count` states."""
    held = limbs.resized(pairs.vectors[:, :count], limbs.working_length())
    unit = energy_unit(pairs.hamiltonian, pairs.potential.astype(float))
    source = pairs.hamiltonian.densities.images(held[:, k : k + 1])[:, 0]
    solution = np.empty_like(source)
    rows = max(1, ENTRIES_AT_ONCE // source.shape[2])
    for start in range(0, source.shape[1], rows):
        part = slice(start, start + rows)
        right = _projected(source[:, part], held)
        solution[:, part], residual = _solve(pairs, held, k, right, unit)
        source[:, part] = limbs.carry(right + residual, 1)
    # Symmetrised, z . (source + residual) is wrong only to second order in the residual.
    return limbs.to_reals(limbs.gram(solution, source), 1 / unit)


def response(pairs: Eigenpairs, weights: Reals) -> Reals:
    """The response of eigenpairs with these weights, which are equal inside each level."""
    hamiltonian, count = pairs.hamiltonian, pairs.sketch.closed(len(weights))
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
