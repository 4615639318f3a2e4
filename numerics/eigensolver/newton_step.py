"""The float64 solution of the linear equations in one step of the refinement."""

import numpy as np

from numerics.arithmetic.precision import Floats, slices
from numerics.eigensolver.rough_dense import RoughSpectrum, first_order, inverse_response
from numerics.errors import singular_response
from numerics.hamiltonian.densities import Densities

TABULATED = 350
"""Up to this many residuals, a step that is used often is turned into one matrix."""
RESIDUALS_A_USE = 50
"""Tabulating so many residuals costs about as much as one use without the matrix."""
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
        return (
            response,
            np.einsum("krk->kr", couplings),
            changes.swapaxes(0, 1).reshape(len(response), -1),
        )

    def to_residuals(self, residuals: Floats, norms: Floats) -> tuple[Floats, Floats]:
        """The changes of the vectors and of the energies at a fixed potential, for each case.

        The residuals are [case, k, basis state], and those of the norms [case, k].
        """
        cases, count, size = residuals.shape
        rows = residuals.reshape(-1, size)
        overlaps = rows.dot(self.vectors.T).reshape(cases, -1)
        inside = overlaps * self._inverse_gaps.ravel()
        inside[:, :: count + 1] = norms / 2
        energies = (np.zeros((cases, 1)) + self._energies).ravel()
        beyond = self.rough.beyond(count, energies, rows)
        change = -(beyond + inside.reshape(-1, count).dot(self.vectors))
        return change.reshape(cases, -1), overlaps[:, :: count + 1]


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
            np.concatenate(densities),
            np.concatenate(changes, axis=1),
        )
        response, scale = sum(responses, inside), max(part.rough.scale for part, *_ in self._parts)
        noise = RESPONSE_NOISE * (np.abs(weights) @ np.abs(self._densities)) / scale
        if np.any(np.abs(response.diagonal()) <= noise):
            raise singular_response()
        self._inverse = inverse_response((response + response.T) / 2, strict=True)

    def __call__(self, residuals: Floats) -> Floats:
        if self._matrix is None:
            self._uses += 1
            if len(residuals) > min(TABULATED, RESIDUALS_A_USE * self._uses):
                return self._solve(residuals[None])[0]
            self._matrix = self._solve(np.eye(len(residuals)))
        return residuals.dot(self._matrix)

    def _renewed(self, sums: Floats, change: Floats) -> Floats:
        """The residuals of the densities and norms, once the vectors have changed."""
        sums = sums.copy()
        for part, states, coefficients in self._parts:
            rows = change[:, coefficients].reshape(-1, *part.vectors.shape)
            sums[:, states] += 2 * part.operators.rough_expectations(part.vectors, rows)
        return sums

    def _solve(self, residuals: Floats) -> Floats:
        """The changes for each row of residuals."""
        cases, size, count, sites = len(residuals), len(self.vectors), self._count, self._sites
        sums = residuals[:, size : size + count * (sites + 1)].reshape(cases, count, -1)
        change, energies = np.empty((cases, size)), np.empty((cases, count))
        potential = np.zeros((cases, sites))
        for part, states, coefficients in self._parts:
            rows = residuals[:, coefficients].reshape(-1, *part.vectors.shape) * self._unit
            moved = part.to_residuals(rows, sums[:, states, -1])
            change[:, coefficients], energies[:, states] = moved
        densities = self._renewed(sums, change)
        if self._weights is not None:
            errors = residuals[:, -sites:] + self._weights @ densities[..., :-1]
            potential = -errors.dot(self._inverse.T)
            energies += potential.dot(self._densities.T)
            change -= potential.dot(self._solved)
            densities = self._renewed(sums, change)
        densities[..., -1] = 0
        changes = change, densities.reshape(cases, -1), energies, potential
        result = np.concatenate(changes, axis=1)
        result[:, -count - sites :] /= self._unit
        return result
