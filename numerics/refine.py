"""Eigenpairs, and the potential that gives a density, refined from float64 to any precision.

One Newton step corrects states x_k, energies E_k and potential v together, from the residuals

    (H[v] - E_k) x_k,    x_k . x_k - 1,    n - sum_k w_k <x_k|n(r)|x_k>.

The residuals are computed in limbs and the step in float64, which gains about 14 digits. States
that float64 cannot tell apart form a cluster, which is diagonalised in high precision.
"""

from itertools import combinations
from math import log2

import gmpy2
import numpy as np

from numerics import limbs
from numerics.eigenpairs import DEGENERATE, Eigenpairs, Target, energy_unit, transitions
from numerics.errors import NotConverged, singular_response
from numerics.limbs import BITS, Limbs
from numerics.precision import (
    GUARD_BITS,
    Floats,
    Reals,
    identity,
    largest,
    negligible,
    runs,
    small_eigh,
    zeros,
)
from numerics.sketch import CLUSTER_GAP, Sketch, first_order, inverse_response
from numerics.spaces import Hamiltonian

MAX_STALLS = 4


class _Step:
    """The inverse Jacobian in float64, applied to the residuals."""

    def __init__(self, sketch: Sketch, energies: Floats, vectors: Floats, groups: list[range]):
        # The resolvent takes the sketch's own energies: the potential's constant may have changed.
        self._sketch, self._energies, self.vectors = sketch, sketch.values[: len(vectors)], vectors
        gaps = energies - energies[:, None]
        for group in groups:
            gaps[group.start : group.stop, group.start : group.stop] = np.inf
        self._inverse_gaps = 1 / gaps

    def allow_potential(self, hamiltonian: Hamiltonian, weights: Floats, inside: Floats) -> None:
        """Prepare steps in the potential; `inside` is the response within the clusters."""
        vectors = self.vectors
        images, solved = first_order(self._sketch, hamiltonian.densities, self._energies, vectors)
        couplings = images @ vectors.T
        self._densities = np.einsum("krk->kr", couplings)
        # Differences of weights, so that terms that cancel leave no rounding error.
        factors = (weights[:, None] - weights) * self._inverse_gaps
        terms = 2 * weights[:, None, None] * (images @ solved.mT)
        response = inside - (terms + (couplings * factors[:, None]) @ couplings.mT).sum(axis=0)
        noise = 1e-26 * (np.abs(weights) @ np.abs(self._densities)) / self._sketch.scale
        if np.any(np.abs(response.diagonal()) <= noise):
            raise singular_response()
        self._inverse = inverse_response((response + response.T) / 2, strict=True)
        self._solved = np.hstack(list(solved + (couplings * self._inverse_gaps[:, None]) @ vectors))
        self._images = np.hstack(list(2 * weights[:, None, None] * images))

    def __call__(self, residuals: Floats, unit: float) -> Floats:
        """Minus the changes of vectors, energies and potential, laid out as their residuals."""
        size, count = self.vectors.size, len(self.vectors)
        residual = residuals[:size].reshape(count, -1) * unit
        norms, missing = residuals[size : size + count], residuals[size + count :]
        overlaps = residual @ self.vectors.T
        inside = overlaps * self._inverse_gaps
        inside.flat[:: count + 1] = norms / 2
        vectors = self._sketch.beyond(count, self._energies, residual) + inside @ self.vectors
        if not len(missing):
            return np.concatenate([vectors.ravel(), overlaps.diagonal() / -unit])
        potential = self._inverse @ (missing - self._images @ vectors.ravel())
        energies = self._densities @ potential - overlaps.diagonal()
        vectors = vectors.ravel() - potential @ self._solved
        return np.concatenate([vectors, energies / unit, potential / unit])


def _rayleigh_ritz(overlap: Reals, matrix: Reals) -> tuple[Reals, Reals]:
    """Eigenvalues and rows of eigenvectors of `matrix`, in a nearly orthonormal basis."""
    transform = unit = identity(len(matrix))
    # Newton-Schulz iteration for overlap^(-1/2); each pass doubles the digits.
    for _ in range(gmpy2.get_context().precision.bit_length()):
        error = transform.T @ overlap @ transform - unit
        transform = transform - transform @ error / 2
        if largest(error) < negligible(0.55):
            break
    energies, rotation = small_eigh(transform.T @ matrix @ transform)
    return energies, (transform @ rotation).T


class _Iterate:
    """The unknowns, side by side in one array of limbs so that they are updated at once."""

    def __init__(
        self, hamiltonian: Hamiltonian, potential: Reals, start: Eigenpairs, count: int, length: int
    ) -> None:
        self.hamiltonian, self.length = hamiltonian, length
        self.unit = unit = energy_unit(hamiltonian, potential.astype(float))
        size = count * hamiltonian.dimension
        self._all = np.zeros((length, 2 * size + count + len(potential)))
        self._unknowns = self._all[:, size:]
        self.images = self._all[:, :size].reshape(length, count, -1)
        self.vectors = self._unknowns[:, :size].reshape(length, count, -1)
        self.numbers = self._unknowns[:, size:]
        self.energies, self.potential = self.numbers[:, :count], self.numbers[:, count:]

        vectors = start.vectors[:length, :count]
        self.vectors[: len(vectors)] = vectors
        numbers = np.concatenate([start.energies[:count], potential])
        self.numbers[:] = limbs.from_reals(numbers, length, unit)
        kept = start.images if start.hamiltonian is hamiltonian else None
        if kept and kept[0] == unit and len(kept[1]) >= length:
            self.images[:] = kept[1][:length, :count]
        else:
            self.images[:] = limbs.carry(hamiltonian.fixed.times(vectors, unit, length))

    def residual(self, length: int) -> Limbs:
        """(H - E_k) x_k"""
        residual = self.hamiltonian.densities.shifted_times(
            self.potential[:length], self.energies[:length], self.vectors[:length]
        )
        residual += self.images[:length]
        return residual

    def subtract(self, position: int, change: Floats, smallest: float) -> None:
        """Take a step whose floats are in units of the limb at `position`."""
        first, digits = limbs.from_floats(-change, smallest, position)
        if first < self.length:
            limbs.add(self._unknowns[:, : len(change)], first, digits)
            rows = digits[:, : self.vectors[0].size].reshape(len(digits), *self.vectors.shape[1:])
            self.images[first:] += self.hamiltonian.fixed.times(
                rows, self.unit, self.length - first
            )
            limbs.carry(self._all, 1)

    def diagonalise(self, clusters: list[range]) -> None:
        """Turn the states of each cluster into eigenvectors within its span."""
        limbs.carry(self._all, 1)
        residual = limbs.carry(self.residual(self.length))
        for cluster in clusters:
            part, count = slice(cluster.start, cluster.stop), len(cluster)
            vectors, images = self.vectors[:, part], self.images[:, part]
            products = limbs.gram(np.concatenate([vectors, residual[:, part]], axis=1), vectors)
            overlap, matrix = np.split(limbs.to_reals(products), [count])
            matrix = matrix + limbs.to_reals(self.energies[:, part])[:, None] * overlap
            energies, rotation = _rayleigh_ritz(overlap, matrix)
            turn = limbs.from_reals(np.column_stack([rotation, energies]), self.length)
            both = limbs.matmul(turn[:, :, :-1], np.dstack([vectors, images]), self.length)
            vectors[:], images[:] = np.dsplit(limbs.carry(both), 2)
            self.energies[:, part] = turn[:, :, -1]

    def response_inside(self, split: list[tuple[int, int]], weights: Reals, scale: float) -> Floats:
        """The terms of the response between states of one cluster, which float64 cannot form."""
        response = np.zeros(2 * self.potential.shape[1:])
        if split:
            energies = limbs.to_reals(self.energies, self.unit)
            densities = transitions(self.hamiltonian, self.vectors, split).astype(float)
            for (a, b), density in zip(split, densities, strict=True):
                if (gap := energies[b] - energies[a]) > negligible(DEGENERATE) * scale:
                    factor = min(2 * (weights[a] - weights[b]) / gap, 1e300)
                    response -= np.outer(density, density) * float(factor)
        return response

    def new_step(self, sketch: Sketch, groups: list[range]) -> _Step:
        limbs.carry(self._all, 1)
        energies = limbs.to_floats(self.energies) * self.unit
        return _Step(sketch, energies, limbs.to_floats(self.vectors), groups)

    def result(self, start: Eigenpairs, potential: Reals | None) -> Eigenpairs:
        limbs.carry(self._all, 1)
        count = self.energies.shape[1]
        numbers = limbs.to_reals(self.numbers if potential is None else self.energies, self.unit)
        return Eigenpairs(
            self.hamiltonian,
            numbers[count:] if potential is None else potential,
            numbers[:count],
            self.vectors,
            start.sketch,
            (self.unit, self.images),
            start.steps,
        )


class _Constraints:
    """The residuals of the norms and, if there is a target, of the density."""

    def __init__(self, target: Target | None, count: int) -> None:
        self.weights, self.extra = zeros(count), 0
        self._density = None
        if target:
            self.weights[: len(target.weights)] = target.weights[:count]
            # The potential is as sensitive to the density as the density is small.
            smallest = min((abs(n) for n in target.density if n), default=1)
            self.extra = max(0, -gmpy2.get_exp(smallest) // BITS)
            length = limbs.working_length() + self.extra
            both = limbs.from_reals(np.concatenate([self.weights, target.density]), length)
            self._sum = limbs.shifted(both[:, :count], length).reshape(length, -1)
            self._density = both[:, count:]

    def residuals(self, iterate: _Iterate, length: int) -> list[Limbs]:
        vectors = iterate.vectors[:length]
        sums = iterate.hamiltonian.densities.expectations(vectors, vectors)
        sums[0, :, -1] -= 1
        if self._density is None:
            return [sums[:, :, -1]]
        stacked = sums.reshape(-1, sums.shape[2])[:, :-1]
        density = self._sum[:length, : len(stacked)] @ stacked
        return [sums[:, :, -1], density - self._density[:length]]


def refine(
    hamiltonian: Hamiltonian,
    potential: Reals,
    start: Eigenpairs,
    count: int,
    target: Target | None = None,
) -> Eigenpairs:
    """The lowest `count` eigenpairs at `potential`, or at the one near it that meets `target`.

    `start` must hold that many states and be close enough for Newton's method.
    """
    sketch = start.sketch
    count = sketch.closed(count)
    groups = runs(sketch.values[:count].tolist(), CLUSTER_GAP * sketch.scale)
    clusters = [group for group in groups if len(group) > 1]
    constraints = _Constraints(target, count)
    weights, rough_weights = constraints.weights, constraints.weights.astype(float)
    inside = (pair for group in clusters for pair in combinations(group, 2))
    split = [(a, b) for a, b in inside if abs(weights[a] - weights[b]) > negligible(DEGENERATE)]
    key = count, (rough_weights.round(13) + 0.0).tobytes()
    step: _Step | None = start.steps.get(key)

    length = limbs.working_length() + constraints.extra
    iterate = _Iterate(hamiltonian, potential, start, count, length)
    # Sizes are in bits below 1.
    goal, previous, stalls = gmpy2.get_context().precision - GUARD_BITS, None, 0
    for _ in range(goal):
        if clusters:
            iterate.diagonalise(clusters)
            if step and np.abs(limbs.to_floats(iterate.vectors) - step.vectors).max() > 1e-13:
                step = None
        if step is None or split:
            step = iterate.new_step(sketch, groups)
            if target:
                within = iterate.response_inside(split, weights, sketch.scale)
                step.allow_potential(hamiltonian, rough_weights, within)
            start.steps.setdefault(key, step)

        parts = (
            iterate.residual(length).reshape(length, -1),
            *constraints.residuals(iterate, length),
        )
        residuals = limbs.carry(np.concatenate(parts, axis=1))
        position = limbs.leading(residuals)
        change = step(limbs.to_floats(residuals[position:]), iterate.unit)
        sizes = np.abs(change)
        size = BITS * position - log2(sizes.max() + 1e-30)
        if not size > 0:
            break
        smallest = max(sizes[: step.vectors.size].max(), 2.0**-BITS)
        iterate.subtract(position, change, smallest)

        gain = 0 if previous is None else size - previous
        # A step is the last if what it leaves is below the tolerance, or is rounding error.
        at_noise = previous is not None and gain < 2 and size > 0.6 * goal
        if length == iterate.length and (at_noise or size + min(max(gain - 3, 0), 46) > goal):
            if clusters:
                iterate.diagonalise(clusters)
            return iterate.result(start, None if target else potential)
        if previous is not None and gain < 7:
            step, stalls = None, stalls + 1
            if stalls > MAX_STALLS:
                break
        # The next residual is about 53 bits below this step, and is needed to 53 bits.
        reach = position + int(106 - log2(smallest)) // BITS + 3 + constraints.extra
        previous, length = size, iterate.length if size + 106 > goal else min(reach, iterate.length)
    raise NotConverged("the refinement from float64 stalled: the problem is too ill-conditioned")
