"""The float64 solution of the linear equations in one step of the refinement."""

import numpy as np

from numerics.arithmetic.precision import Floats, slices
from numerics.eigensolver.rough_dense import RoughSpectrum, first_order, inverse_response
from numerics.errors import singular_response
from numerics.hamiltonian.densities import Densities

TABULATED = 350
"""Up to this many residuals, a step that is used often is turned into one matrix."""
RESPONSE_NOISE = 1e-26
"""What the squared rounding error of float64 vectors leaves of a response that vanishes."""


class Perturbation:
    """First-order perturbation theory for the states of one eigenproblem.

    A residual r of state k changes it by -(H - E_k)^-1 r outside its cluster, and a change of
    potential acts as a further residual.
    """

    def __init__(
        self,
        rough: RoughSpectrum,
        densities: Densities,
        energies: Floats,
        vectors: Floats,
        groups: list[range],
    ) -> None:
        self.rough, self.operators, self.vectors = rough, densities, vectors
        # The resolvent takes its own energies: the potential's constant may have changed.
        self._energies = rough.values[: len(vectors)]
        gaps = energies - energies[:, None]
        for group in groups:
            gaps[group.start : group.stop, group.start : group.stop] = np.inf
        self._inverse_gaps = 1 / gaps

    def to_potential(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """The response outside the clusters, dE_k/dv(r), and -dx_k/dv(r) as [r, coefficient]."""
        vectors = self.vectors
        images, solved = first_order(self.rough, self.operators, self._energies, vectors)
        couplings = images @ vectors.T
        # Differences of weights, so that terms that cancel leave no rounding error.
        factors = (weights[:, None] - weights) * self._inverse_gaps
        terms = 2 * weights[:, None, None] * (images @ solved.mT)
        response = -(terms + (couplings * factors[:, None]) @ couplings.mT).sum(axis=0)
        changes = solved + (couplings * self._inverse_gaps[:, None]) @ vectors
        return response, np.einsum("krk->kr", couplings), np.hstack(list(changes))

    def to_residuals(self, residuals: Floats, norms: Floats) -> tuple[Floats, Floats]:
        """The changes of the vectors and of the energies, at a fixed potential."""
        count = len(self.vectors)
        overlaps = residuals @ self.vectors.T
        inside = overlaps * self._inverse_gaps
        inside.flat[:: count + 1] = norms / 2
        beyond = self.rough.beyond(count, self._energies, residuals)
        return -(beyond + inside @ self.vectors), overlaps.diagonal()


class NewtonStep:
    """Maps residuals to changes; `numerics.eigensolver.unknowns` gives the layout of both."""

    def __init__(self, parts: list[Perturbation], unit: float) -> None:
        self.vectors = np.concatenate([part.vectors.ravel() for part in parts])
        self._unit, self._sites = unit, parts[0].operators.sites
        states = slices(len(part.vectors) for part in parts)
        coefficients = slices(part.vectors.size for part in parts)
        self._parts = list(zip(parts, states, coefficients, strict=True))
        self._count = states[-1].stop
        self._weights: Floats | None = None
        self._matrix: Floats | None = None
        self._uses = 0

    def allow_potential(self, weights: Floats, inside: Floats) -> None:
        """Let the potential change; `inside` is the response within the clusters."""
        terms = (part.to_potential(weights[states]) for part, states, _ in self._parts)
        responses, densities, changes = zip(*terms, strict=True)
        self._weights, self._densities, self._solved = (
            weights,
            np.vstack(densities),
            np.hstack(changes),
        )
        response, scale = sum(responses, inside), max(part.rough.scale for part, *_ in self._parts)
        noise = RESPONSE_NOISE * (np.abs(weights) @ np.abs(self._densities)) / scale
        if np.any(np.abs(response.diagonal()) <= noise):
            raise singular_response()
        self._inverse = inverse_response((response + response.T) / 2, strict=True)

    def __call__(self, residuals: Floats) -> Floats:
        if self._matrix is None:
            self._uses += 1
            # Tabulating costs one use for each residual.
            if len(residuals) > min(TABULATED, 4 * self._uses):
                return self._solve(residuals)
            self._matrix = np.array([self._solve(row) for row in np.eye(len(residuals))])
        return residuals.dot(self._matrix)

    def _renewed(self, sums: Floats, change: Floats) -> Floats:
        """The residuals of the densities and norms, once the vectors have changed."""
        sums = sums.copy()
        for part, states, coefficients in self._parts:
            rows = change[coefficients].reshape(part.vectors.shape)
            sums[states] += 2 * part.operators.rough_expectations(part.vectors, rows)
        return sums

    def _solve(self, residuals: Floats) -> Floats:
        size, count, sites = len(self.vectors), self._count, self._sites
        sums = residuals[size : size + count * (sites + 1)].reshape(count, -1)
        change, energies, potential = np.empty(size), np.empty(count), np.zeros(sites)
        for part, states, coefficients in self._parts:
            rows = residuals[coefficients].reshape(part.vectors.shape) * self._unit
            moved, energies[states] = part.to_residuals(rows, sums[states, -1])
            change[coefficients] = moved.ravel()
        densities = self._renewed(sums, change)
        if self._weights is not None:
            potential = -self._inverse @ (residuals[-sites:] + self._weights @ densities[:, :-1])
            energies += self._densities @ potential
            change -= potential @ self._solved
            densities = self._renewed(sums, change)
        densities[:, -1] = 0
        numbers = np.concatenate([energies, potential]) / self._unit
        return np.concatenate([change, densities.ravel(), numbers])
