"""The low float64 eigenpairs of a large Hamiltonian, which is too dear to diagonalise in full.

SciPy is imported where it is used: it takes longer to load than a small system takes to solve.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from numerics.arithmetic.precision import TINY, Floats
from numerics.eigensolver.rough_dense import CLUSTER_GAP, RoughSpectrum
from numerics.errors import NotConverged
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.factorised import FactorisedOperator
from numerics.hamiltonian.many_body import Hamiltonian
from numerics.hamiltonian.operators import SymmetricMatrix

MAX_DENSE_STATES = 5000
MAX_LANCZOS_STATES = 150
MAX_CG_STEPS = 20_000
MAX_BAND_ENTRIES = 3e7
"""A matrix whose band holds more is not factorised."""
MAX_CHOLESKY_STATES = 2500
"""Up to here a molecule's dense factors cost less than the conjugate gradients that they save."""
KEPT_FACTORS = 5
ROWS_AT_ONCE = 16
POWER_STEPS = 12
"""Of the power method, which gives the size of the spectrum to some ten per cent."""
MAX_RESTARTS = 3000
SMALLEST_PIVOT = 1e-15
"""A pivot below this share of the spectrum, the rounding error, would blow up the solution."""
PIVOT_THRESHOLD = 0.01
"""SuperLU keeps a diagonal pivot down to this share of its column, which preserves the band."""
CG_RESIDUAL = 1e-14
"""The relative residual at which conjugate gradients stop: close to the rounding error."""
DEPENDENT = 1e-13
"""An eigenvalue of the overlaps of unit vectors that is too close to their rounding error."""

Solve = Callable[[Floats], Floats]
"""(H - energy)^-1 on columns that have no part in the states held."""


class SparseRoughSpectrum(RoughSpectrum):
    """Holds only the eigenpairs asked for; linear solves reach the rest of the space.

    These start as conjugate gradients. Grids make those slow, but their matrices have a narrow
    band, so the solves change to a sparse factorisation once that would have been cheaper. The
    smallest molecules here are factorised as dense matrices, for the first few energies.
    """

    def __init__(self, hamiltonian: Hamiltonian, potential: Floats) -> None:
        assert isinstance(hamiltonian.densities, Occupations)
        self._fixed, self._potential = hamiltonian.fixed, hamiltonian.densities.table @ potential
        self._diagonal = self._fixed.diagonal + self._potential
        self._random = np.random.default_rng(0)
        self.values, self.vectors = np.empty(0), np.empty((0, len(self._diagonal)))
        probe = self._random.standard_normal((len(self._diagonal), 1))
        for _ in range(POWER_STEPS):
            probe = self._times(probe / (np.linalg.norm(probe) or 1))
        self.scale = float(np.linalg.norm(probe)) or 1.0
        self._verified = -np.inf
        """Every eigenvalue below this one is held."""
        self._factors: dict[float, Solve | None] = {}
        self._steps_left = np.inf
        """Of conjugate gradients, counted for each row, until factorising pays."""
        if isinstance(self._fixed, SymmetricMatrix) and not isinstance(
            self._fixed.floats, np.ndarray
        ):
            matrix, band = self._fixed.floats, self._fixed.bandwidth
            if band * len(self._diagonal) < MAX_BAND_ENTRIES:
                self._steps_left = len(self._diagonal) * band**2 / (8 * matrix.size)

    def _times(self, columns: Floats) -> Floats:
        return self._fixed.rough_times(columns) + self._potential[:, None] * columns

    def _find(self, count: int) -> None:
        """Add `count` low eigenpairs. Lanczos may skip a degenerate copy, but not the lowest."""
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        size, held, shift = len(self._diagonal), self.vectors, 4 * self.scale
        if len(held) + count > MAX_LANCZOS_STATES:
            if size > MAX_DENSE_STATES:
                raise NotConverged(
                    f"more than {MAX_LANCZOS_STATES} of the {size:,} states are needed, which is "
                    f"possible up to {MAX_DENSE_STATES:,}; use a smaller system or fewer states"
                )
            super().__init__(self._fixed.dense + np.diag(self._potential))
            self._verified = np.inf
            return

        def deflated(x: Floats) -> Floats:
            # Shifted, so that ARPACK's relative tolerance refers to the whole spectrum.
            return self._times(x[:, None])[:, 0] + shift * (x + (held @ x) @ held)

        operator = LinearOperator((size, size), deflated, dtype=float)
        start, basis = self._random.standard_normal(size), max(2 * count + 1, 30)
        try:
            _, found = eigsh(operator, count, which="SA", v0=start, ncv=basis, maxiter=MAX_RESTARTS)
        except ArpackError as error:
            raise NotConverged(f"the Lanczos iteration did not converge: {error}") from None
        values = np.einsum("ik,ik->k", found, self._times(found))
        self._verified = values.min()
        values, vectors = np.concatenate([self.values, values]), np.vstack([held, found.T])
        order = np.argsort(values, kind="stable")
        self.values, self.vectors = values[order], vectors[order]

    def closed(self, count: int) -> int:
        if len(self.values) < count:
            self._find(count - len(self.values))
        for _ in range(MAX_LANCZOS_STATES + 1):
            count = super().closed(count)
            if self._verified > self.values[count - 1] + CLUSTER_GAP * self.scale:
                break
            self._find(1)
        return count

    def beyond(self, count: int, energies: Floats, rows: Floats, tolerance: float = 0) -> Floats:
        result = super().beyond(count, energies, rows)
        if self.is_complete:
            return result
        pending = np.arange(len(rows))
        while len(pending):
            energy = energies[pending[0]]
            part = pending[energies[pending] == energy]
            if solve := self._factorised(energy):
                result[part] += self._project(solve(self._project(rows[part].T))).T
            else:
                part = part[:ROWS_AT_ONCE]
                result[part] += self._conjugate_gradients(energy, rows[part].T, tolerance).T
            pending = pending[~np.isin(pending, part)]
        return result

    def _project(self, columns: Floats) -> Floats:
        """Remove the states held, in place."""
        columns -= self.vectors.T @ (self.vectors @ columns)
        return columns

    def _factorised(self, energy: float) -> Solve | None:
        """None where conjugate gradients are quicker, or the factorisation fails."""
        if energy not in self._factors:
            has_room = len(self._factors) < KEPT_FACTORS
            if self._steps_left < 0:
                if not has_room:
                    self._factors.popitem()
                self._factors[energy] = self._sparse_factors(energy)
            elif has_room and isinstance(self._fixed, FactorisedOperator):
                is_small = self._fixed.dimension <= MAX_CHOLESKY_STATES
                self._factors[energy] = self._dense_factors(energy) if is_small else None
        return self._factors.get(energy)

    def _sparse_factors(self, energy: float) -> Solve | None:
        """H - energy is nearly singular, but only along states that are projected out."""
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        assert isinstance(self._fixed, SymmetricMatrix)
        diagonal = self._potential - (energy - SMALLEST_PIVOT * self.scale)
        matrix = (self._fixed.floats + diags_array(diagonal)).tocsc()
        try:
            return splu(
                matrix, "MMD_AT_PLUS_A", PIVOT_THRESHOLD, options={"SymmetricMode": True}
            ).solve
        except RuntimeError:  # exactly singular
            return None

    def _dense_factors(self, energy: float) -> Solve | None:
        """Cholesky's, of H - energy with the states held lifted so that it is positive."""
        from scipy.linalg import LinAlgError, cho_factor, cho_solve

        matrix = (self.vectors.T * (energy - self.values + self.scale)) @ self.vectors
        matrix += self._fixed.dense
        matrix.flat[:: len(matrix) + 1] += self._potential - energy
        try:
            factors = cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        except LinAlgError:
            return None
        return partial(cho_solve, factors, check_finite=False)

    def _conjugate_gradients(self, energy: float, columns: Floats, tolerance: float) -> Floats:
        """Solve (H - energy) x = column above the states held, where it is positive.

        Each column gains from the search directions of all, which saves a third of the steps.
        """
        project, sizes = self._project, np.abs(columns).max(axis=0) + TINY
        spread = self.values[-1] - self.values[0] + CLUSTER_GAP * self.scale
        preconditioner = 1 / (self._diagonal - self.values[0] + spread)[:, None]
        shift = self._potential[:, None] - energy

        residual = np.ascontiguousarray(columns / sizes)
        goal = max(tolerance, CG_RESIDUAL) ** 2 * _dots(residual, residual * preconditioner)
        solution = np.zeros_like(project(residual))
        gradient = directions = project(residual * preconditioner)
        for _ in range(MAX_CG_STEPS):
            if (_dots(residual, gradient) <= goal).all():
                return project(solution) * sizes
            directions = _orthonormal(directions)
            self._steps_left -= directions.shape[1]
            images = project(shift * directions + self._fixed.rough_times(directions))
            inverse = np.linalg.inv(directions.T @ images)
            lengths = inverse @ (directions.T @ residual)
            solution += directions @ lengths
            residual -= images @ lengths
            gradient = project(residual * preconditioner)
            directions = gradient - directions @ (inverse @ (images.T @ gradient))
        raise NotConverged(f"conjugate gradients did not converge in {MAX_CG_STEPS:,} steps")


def _dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ik,ik->k", left, right)


def _orthonormal(columns: Floats) -> Floats:
    """Nearly orthonormal columns with the same span, less what they span only by rounding."""
    overlaps = columns.T @ columns
    norms = np.sqrt(overlaps.diagonal()) + TINY
    if len(norms) == 1:
        return columns / norms
    values, vectors = np.linalg.eigh(overlaps / norms / norms[:, None])
    kept = values > DEPENDENT
    return columns @ (vectors[:, kept] / np.sqrt(values[kept]) / norms[:, None])
