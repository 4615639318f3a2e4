"""Eigenpairs, and the potential that gives a density, refined from float64 to any precision.

One Newton step corrects states x_k, energies E_k and potential v together, from the residuals

    (H[v] - E_k) x_k,    x_k . x_k - 1,    n - sum_k w_k <x_k|n(r)|x_k>.

The residuals are computed in high precision and the step in float64, which gains about 14 digits.
States that float64 cannot tell apart form a cluster, which is diagonalised in high precision.
"""

from dataclasses import dataclass, field
from itertools import combinations

import gmpy2
import numpy as np

from numerics.errors import NotConverged
from numerics.precision import (
    Floats,
    Real,
    Reals,
    identity,
    largest,
    negligible,
    reals,
    runs,
    small_eigh,
)
from numerics.sketch import CLUSTER_GAP, Sketch, first_order, inverse_response
from numerics.spaces import Hamiltonian

DEGENERATE = 0.8
"""Energies that agree to this share of the working digits are one level."""
MAX_STALLS = 4


@dataclass(frozen=True)
class Target:
    """The density that the states must give with these weights."""

    density: Reals
    weights: Reals


@dataclass(frozen=True)
class Eigenpairs:
    """The lowest eigenpairs of a Hamiltonian at one potential; no cluster is cut."""

    hamiltonian: Hamiltonian
    potential: Reals
    energies: Reals
    vectors: Reals
    sketch: Sketch
    steps: dict[tuple[int, bytes], "_Step"] = field(default_factory=dict)
    """Newton steps built here or close by, kept for the next point."""

    @property
    def resolution(self) -> Real:
        """Energies closer than this are degenerate."""
        return negligible(DEGENERATE) * self.sketch.scale


def rough(hamiltonian: Hamiltonian, potential: Reals, sketch: Sketch, count: int) -> Eigenpairs:
    """The float64 eigenpairs, as a start."""
    count = sketch.closed(count)
    energies, vectors = reals(sketch.values[:count]), reals(sketch.vectors[:, :count])
    return Eigenpairs(hamiltonian, potential, energies, vectors, sketch)


class _Step:
    """The inverse Jacobian in float64, applied to the residuals."""

    def __init__(self, sketch: Sketch, energies: Reals, vectors: Reals, groups: list[range]):
        self.sketch = sketch
        self.energies, self.vectors = energies.astype(float), vectors.astype(float)
        gaps = self.energies[:, None] - self.energies
        for group in groups:
            gaps[group.start : group.stop, group.start : group.stop] = np.inf
        self._inverse_gaps = 1 / gaps

    def allow_potential(self, hamiltonian: Hamiltonian, weights: Floats, inside: Floats) -> None:
        """Prepare steps in the potential; `inside` is the response within the clusters."""
        images, solved = first_order(
            self.sketch, hamiltonian.densities, self.energies, self.vectors
        )
        couplings = self.vectors.T @ images
        self._densities = np.einsum("kkr->kr", couplings)
        solved = solved + self.vectors @ (couplings * self._inverse_gaps.T[:, :, None])
        sites = images.shape[2]
        self._solved = solved.reshape(-1, sites)
        self._images = (2 * weights[:, None, None] * images).reshape(-1, sites).T
        response = inside - self._images @ self._solved
        self._inverse = inverse_response((response + response.T) / 2, strict=True)

    def states(self, residual: Floats, norms: Floats) -> tuple[Floats, Floats]:
        """The changes of energies and vectors at a fixed potential."""
        overlaps = self.vectors.T @ residual
        change = self.sketch.beyond(len(norms), self.energies, residual)
        change += self.vectors @ (overlaps * self._inverse_gaps) + self.vectors * (norms / 2)
        return overlaps.diagonal(), -change

    def potential(
        self, missing: Floats, energies: Floats, vectors: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The change of potential that supplies the `missing` density, and the other two with it."""
        potential = self._inverse @ (missing - self._images @ vectors.T.ravel())
        vectors = vectors - (self._solved @ potential).reshape(len(energies), -1).T
        return potential, energies + self._densities @ potential, vectors


def _diagonalise_cluster(vectors: Reals, images: Reals) -> tuple[Reals, Reals, Reals]:
    """Rayleigh-Ritz: energies, vectors and images under H, of nearly orthonormal vectors."""
    unit = identity(vectors.shape[1])
    overlap, transform = vectors.T @ vectors, unit
    # Newton-Schulz iteration for overlap^(-1/2); each pass doubles the digits.
    for _ in range(gmpy2.get_context().precision.bit_length()):
        error = transform.T @ overlap @ transform - unit
        transform = transform - transform @ error / 2
        if largest(error) < negligible(0.55):
            break
    energies, rotation = small_eigh(transform.T @ (vectors.T @ images) @ transform)
    transform = transform @ rotation
    return energies, vectors @ transform, images @ transform


def _response_inside(pairs: Eigenpairs, split: list[tuple[int, int]], weights: Reals) -> Floats:
    """The terms of the response between states of one cluster, which float64 cannot form."""
    densities = pairs.hamiltonian.densities
    response = np.zeros((densities.sites, densities.sites))
    for a, b in split:
        gap = pairs.energies[b] - pairs.energies[a]
        if gap > pairs.resolution:
            transition = densities.transition(pairs.vectors[:, a], pairs.vectors[:, b])
            term = np.outer(transition, transition) * (2 * (weights[b] - weights[a]) / gap)
            response += term.astype(float)
    return response


def _residual(pairs: Eigenpairs, clusters: list[slice]) -> Reals:
    """(H - E_k) x_k, after diagonalising each cluster in place."""
    fixed, energies, vectors = pairs.hamiltonian.fixed, pairs.energies, pairs.vectors
    shifts = fixed.diagonal[:, None] - energies
    residual = fixed.off_diagonal(vectors)
    residual += pairs.hamiltonian.densities.apply(pairs.potential, shifts, vectors)
    for cluster in clusters:
        images = residual[:, cluster] + vectors[:, cluster] * energies[cluster]
        values, rotated, images = _diagonalise_cluster(vectors[:, cluster], images)
        energies[cluster], vectors[:, cluster] = values, rotated
        residual[:, cluster] = images - rotated * values
    return residual


def refine(
    hamiltonian: Hamiltonian,
    potential: Reals,
    start: Eigenpairs,
    count: int,
    target: Target | None = None,
) -> Eigenpairs:
    """The lowest `count` eigenpairs at `potential`, or at the potential near it that meets `target`.

    `start` must hold that many states and be close enough for Newton's method.
    """
    sketch = start.sketch
    count = sketch.closed(count)
    energies, vectors = start.energies[:count].copy(), start.vectors[:, :count].copy()
    potential = potential.copy()
    pairs = Eigenpairs(hamiltonian, potential, energies, vectors, sketch, start.steps)
    groups = runs(sketch.values[:count], CLUSTER_GAP * sketch.scale)
    clusters = [slice(group.start, group.stop) for group in groups if len(group) > 1]

    weights, split = reals([0] * count), []
    if target:
        weights[: len(target.weights)] = target.weights[:count]
        inside = (pair for group in groups for pair in combinations(group, 2))
        split = [(a, b) for a, b in inside if abs(weights[a] - weights[b]) > negligible(DEGENERATE)]
    key = count, (weights.astype(float).round(13) + 0.0).tobytes()
    step = start.steps.get(key)

    tolerance, sizes, stalls = negligible(), [gmpy2.mpfr(1)], 0
    for _ in range(gmpy2.get_context().precision):
        residual = _residual(pairs, clusters)
        stale = step is None or stalls or split
        if stale or (step and clusters and abs(vectors.astype(float) - step.vectors).max() > 1e-13):
            step = _Step(sketch, energies, vectors, groups)
            if target:
                within = _response_inside(pairs, split, weights)
                step.allow_potential(hamiltonian, weights.astype(float), within)
            start.steps.setdefault(key, step)
        assert step is not None

        # Residuals below the range of float64 are measured in units of the last step.
        unit = sizes[-1] if sizes[-1] < 1e-150 else None
        norms = (vectors * vectors).sum(axis=0) - 1
        changes: tuple[Floats, ...] = step.states(_floats(residual, unit), _floats(norms, unit))
        if target:
            missing = target.density - hamiltonian.densities.transition(vectors * weights, vectors)
            changes = step.potential(_floats(missing, unit), *changes)
        for values, change in zip((vectors, energies, potential), reversed(changes), strict=False):
            values += change if unit is None else change.astype(object) * unit

        size = max(1e-200, *(abs(c).max() / sketch.scale for c in changes[:-1]))
        size = max(abs(changes[-1]).max(), size)
        if not size < 1:
            break
        sizes.append(gmpy2.mpfr(size) * (unit or 1))
        rate = sizes[-1] / sizes[-2] if len(sizes) > 2 else 1
        # A step this small is the last, if what it leaves is rounding error or below tolerance.
        at_noise = len(sizes) > 2 and rate > 0.3 and sizes[-1] < negligible(0.6)
        if at_noise or sizes[-1] * min(max(10 * rate, 1e-14), 1) < tolerance:
            if clusters:
                _residual(pairs, clusters)
            return pairs
        stalls += len(sizes) > 2 and rate > 0.01
        if stalls > MAX_STALLS:
            break
    raise NotConverged("the refinement from float64 stalled: the problem is too ill-conditioned")


def _floats(values: Reals, unit: Real | None) -> Floats:
    return (values if unit is None else values / unit).astype(float)
