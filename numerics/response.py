"""The static response chi(r, r') = dn(r)/dv(r') of an ensemble, by perturbation theory.

    chi = 2 sum_k w_k sum_{j != k} <k|n(r)|j> <j|n(r')|k> / (E_k - E_j)

The states j at hand are summed one by one. The rest of the sum is a linear solve with H - E_k.
"""

from itertools import combinations

import gmpy2
import numpy as np

from numerics.errors import NotConverged
from numerics.precision import Reals, largest, negligible, reals, zeros
from numerics.refine import Eigenpairs


def _beyond(pairs: Eigenpairs, count: int, k: int) -> Reals:
    """<k|n(r) (H - E_k)^-1 n(r')|k> in the space above the lowest `count` states."""
    hamiltonian, held, energy = pairs.hamiltonian, pairs.vectors[:, :count], pairs.energies[k]
    source = hamiltonian.densities.images(held[:, k])
    source = source - held @ (held.T @ source)
    shifts = (hamiltonian.fixed.diagonal - energy)[:, None]
    energies = np.full(source.shape[1], float(energy))
    solution, residual = zeros(*source.shape), source
    for _ in range(gmpy2.get_context().precision):
        size = largest(residual)
        # The error of the result is the square of that of the solution.
        if size < negligible(0.5) / 1000:
            return solution.T @ (source + residual)
        change = pairs.sketch.beyond(count, energies, (residual / size).astype(float))
        solution = solution + change.astype(object) * size
        solution = solution - held @ (held.T @ solution)
        residual = source - hamiltonian.fixed.off_diagonal(solution)
        residual -= hamiltonian.densities.apply(pairs.potential, shifts, solution)
    raise NotConverged("the linear solve for the response did not converge")


def response(pairs: Eigenpairs, weights: Reals) -> Reals:
    """The response of eigenpairs with these weights, which are equal inside each level."""
    densities, count = pairs.hamiltonian.densities, pairs.sketch.closed(len(weights))
    weights = reals([*weights, *[0] * (count - len(weights))])
    chi = zeros(densities.sites, densities.sites)
    for j, k in combinations(range(count), 2):
        gap = pairs.energies[k] - pairs.energies[j]
        if weights[j] != weights[k] and gap > pairs.resolution:
            transition = densities.transition(pairs.vectors[:, j], pairs.vectors[:, k])
            chi += np.outer(transition, transition * (2 * (weights[k] - weights[j]) / gap))
    if count < pairs.hamiltonian.dimension:
        for k in np.flatnonzero(weights):
            chi -= _beyond(pairs, count, int(k)) * (2 * weights[k])
    return (chi + chi.T) / 2
