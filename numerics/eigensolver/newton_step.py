"""The float64 solution of the linear equations in one step of the refinement."""

import numpy as np

from numerics.arithmetic.precision import Floats
from numerics.eigensolver.rough_dense import RoughSpectrum, first_order, inverse_response
from numerics.errors import singular_response
from numerics.hamiltonian.densities import Densities

TABULATED = 350
"""Up to this many residuals, a step that is used often is turned into one matrix."""
RESPONSE_NOISE = 1e-26
"""What the squared rounding error of float64 vectors leaves of a response that vanishes."""


class NewtonStep:
    """Maps residuals to changes; `numerics.eigensolver.unknowns.Unknowns` gives the layout of both.

    By first-order perturbation theory, a residual r of state k changes it by -(H - E_k)^-1 r
    outside its cluster, and a change of potential acts as a further residual.
    """

    def __init__(
        self,
        rough: RoughSpectrum,
        densities: Densities,
        energies: Floats,
        vectors: Floats,
        *,
        groups: list[range],
        unit: float,
    ) -> None:
        self.vectors = vectors
        self._rough, self._operators, self._unit = rough, densities, unit
        # The resolvent takes its own energies: the potential's constant may have changed.
        self._energies = rough.values[: len(vectors)]
        gaps = energies - energies[:, None]
        for group in groups:
            gaps[group.start : group.stop, group.start : group.stop] = np.inf
        self._inverse_gaps = 1 / gaps
        self._weights: Floats | None = None
        self._matrix: Floats | None = None
        self._uses = 0

    def allow_potential(self, weights: Floats, inside: Floats) -> None:
        """Let the potential change; `inside` is the response within the clusters."""
        vectors, self._weights = self.vectors, weights
        images, solved = first_order(self._rough, self._operators, self._energies, vectors)
        couplings = images @ vectors.T
        self._densities = np.einsum("krk->kr", couplings)
        # Differences of weights, so that terms that cancel leave no rounding error.
        factors = (weights[:, None] - weights) * self._inverse_gaps
        terms = 2 * weights[:, None, None] * (images @ solved.mT)
        response = inside - (terms + (couplings * factors[:, None]) @ couplings.mT).sum(axis=0)
        noise = RESPONSE_NOISE * (np.abs(weights) @ np.abs(self._densities)) / self._rough.scale
        if np.any(np.abs(response.diagonal()) <= noise):
            raise singular_response()
        self._inverse = inverse_response((response + response.T) / 2, strict=True)
        self._solved = np.hstack(list(solved + (couplings * self._inverse_gaps[:, None]) @ vectors))

    def __call__(self, residuals: Floats) -> Floats:
        if self._matrix is None:
            self._uses += 1
            # Tabulating costs one use for each residual.
            if len(residuals) > min(TABULATED, 4 * self._uses):
                return self._solve(residuals)
            self._matrix = np.array([self._solve(row) for row in np.eye(len(residuals))])
        return residuals.dot(self._matrix)

    def _solve(self, residuals: Floats) -> Floats:
        vectors, sites = self.vectors, self._operators.sites
        size, count = vectors.size, len(vectors)
        states = residuals[:size].reshape(count, -1) * self._unit
        sums = residuals[size : size + count * (sites + 1)].reshape(count, -1)
        overlaps = states @ vectors.T
        inside = overlaps * self._inverse_gaps
        inside.flat[:: count + 1] = sums[:, -1] / 2
        change = -(self._rough.beyond(count, self._energies, states) + inside @ vectors)
        energies, potential = overlaps.diagonal(), np.zeros(sites)
        densities = sums + 2 * self._operators.rough_expectations(vectors, change)
        if self._weights is not None:
            potential = -self._inverse @ (residuals[-sites:] + self._weights @ densities[:, :-1])
            energies = energies + self._densities @ potential
            change -= (potential @ self._solved).reshape(count, -1)
            densities = sums + 2 * self._operators.rough_expectations(vectors, change)
        densities[:, -1] = 0
        numbers = np.concatenate([energies, potential]) / self._unit
        return np.concatenate([change.ravel(), densities.ravel(), numbers])
