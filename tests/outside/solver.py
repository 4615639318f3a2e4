"""A reference solver for two electrons in a singlet, which shares no code with the product.

The spatial wavefunction is a symmetric matrix ψ(r, r'). Responses come from perturbation theory
and potentials from Newton's method, in float64. Equation numbers are the paper's.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

ELECTRONS = 2
CONVERGED = 1e-14
STEP = 1e-3
"""Of a difference of fourth order, whose truncation and rounding errors are then near 1e-11."""


def slope(function):
    """The derivative at zero."""
    near, far = (function(k * STEP) - function(-k * STEP) for k in (1, 2))
    return (8 * near - far) / (12 * STEP)


class Model:
    """T, W and n̂(r) as matrices. Potentials have (v|g) = 0, for a vector g that sums to one."""

    def __init__(self, kinetic, pair, v_ext, g):
        self.v_ext, self.g = np.array(v_ext, float), np.array(g, float)
        self.one = one = np.eye(len(v_ext))
        basis = np.array(
            [np.kron(a, b) + np.kron(b, a) for a, b in combinations_with_replacement(one, 2)]
        )
        basis /= np.linalg.norm(basis, axis=1)[:, None]

        self.basis, self.kinetic, self.pair = basis, np.array(kinetic, float), np.array(pair, float)
        self.T = self.for_both(self.kinetic)
        self.W = basis @ np.diag(np.array(pair, float).ravel()) @ basis.T
        self.n_hat = np.array([self.for_both(np.diag(site)) for site in one])

    def for_both(self, h):
        """A one-electron operator, acting on either electron."""
        return self.basis @ (np.kron(h, self.one) + np.kron(self.one, h)) @ self.basis.T

    def local(self, v):
        return np.tensordot(v, self.n_hat, 1)

    def gauged(self, v):
        return v - v @ self.g

    def inverse(self, chi):
        """χ⁻¹, from densities that sum to zero to potentials in the gauge. It annihilates g."""
        gg = np.outer(self.g, self.g)
        return np.linalg.inv(chi - gg) + 1

    def solve(self, alpha, v):
        energies, columns = np.linalg.eigh(self.T + alpha * self.W + self.local(v))
        return Spectrum(self, v, energies, columns.T)

    def invert(self, xi, alpha, n):
        """The spectrum whose ensemble has the density n."""
        spectrum = self.solve(alpha, 0 * n)
        for _ in range(100):
            miss = n - spectrum.ensemble_density(xi)
            if abs(miss).max() < CONVERGED:
                return spectrum
            step = self.inverse(spectrum.ensemble_response(xi)) @ miss
            spectrum = self.solve(alpha, spectrum.v + step / max(1, 2 * abs(step).max()))
        raise AssertionError("the reference inversion did not converge")


@dataclass
class Spectrum:
    model: Model
    v: np.ndarray
    energies: np.ndarray
    states: np.ndarray

    def density(self, nu):
        return self.states[nu] @ self.model.n_hat @ self.states[nu]

    def ensemble_density(self, xi):
        return sum(weight * self.density(nu) for nu, weight in enumerate(xi))

    def mean(self, nu, operator):
        return self.states[nu] @ operator @ self.states[nu]

    def response(self, nu, operator=None):
        """δ⟨A⟩_ν/δv(r) = 2 Σ_{μ≠ν} ⟨ν|A|μ⟩⟨μ|n̂(r)|ν⟩/(E_ν - E_μ), by default for A = n̂."""
        operator = self.model.n_hat if operator is None else operator
        state, others = self.states[nu], np.delete(self.states, nu, axis=0).T
        gaps = self.energies[nu] - np.delete(self.energies, nu)
        return 2 * (state @ operator @ others / gaps) @ (state @ self.model.n_hat @ others).T

    def ensemble_response(self, xi, operator=None):
        return sum(weight * self.response(nu, operator) for nu, weight in enumerate(xi))

    def legendre(self, nu):
        """E_ν - (v|n_ν): what is left of an eigenvalue without the potential."""
        return self.energies[nu] - self.v @ self.density(nu)
