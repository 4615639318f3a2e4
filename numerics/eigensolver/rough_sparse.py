"""The low float64 eigenpairs of a large Hamiltonian, which is never stored as a dense matrix.

SciPy is imported where it is used: it takes longer to load than a small system takes to solve.
"""

from typing import Any

import numpy as np

from numerics.arithmetic.precision import TINY, Floats
from numerics.eigensolver.rough_dense import CLUSTER_GAP, RoughSpectrum
from numerics.errors import NotConverged
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.many_body import Hamiltonian
from numerics.hamiltonian.operators import SymmetricMatrix

MAX_DENSE_STATES = 5000
MAX_LANCZOS_STATES = 150
MAX_CG_STEPS = 20_000
MAX_BAND_ENTRIES = 3e7
"""A matrix whose band holds more is not factorised."""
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


class SparseRoughSpectrum(RoughSpectrum):
    """Holds only the eigenpairs asked for; linear solves reach the rest of the space.

    These start as conjugate gradients. Grids make those slow, but their matrices have a narrow
    band, so the solves change to a sparse factorisation once that would have been cheaper.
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
        self._factors: dict[float, Any] = {}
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

    def beyond(self, count: int, energies: Floats, rows: Floats) -> Floats:
        result = super().beyond(count, energies, rows)
        if self.is_complete:
            return result
        pending = np.arange(len(rows))
        while len(pending):
            energy = energies[pending[0]]
            if self._steps_left < 0 and (factors := self._factorised(energy)):
                part = pending[energies[pending] == energy]
                result[part] += self._project(factors.solve(self._project(rows[part].T))).T
            else:
                part = pending[:ROWS_AT_ONCE]
                result[part] += self._conjugate_gradients(energies[part], rows[part].T).T
            pending = np.setdiff1d(pending, part)
        return result

    def _project(self, columns: Floats) -> Floats:
        """Remove the states held, in place."""
        columns -= self.vectors.T @ (self.vectors @ columns)
        return columns

    def _factorised(self, energy: float) -> Any:
        """H - energy is nearly singular, but only along states that are projected out."""
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        if energy not in self._factors:
            assert isinstance(self._fixed, SymmetricMatrix)
            if len(self._factors) == KEPT_FACTORS:
                self._factors.popitem()
            diagonal = self._potential - (energy - SMALLEST_PIVOT * self.scale)
            matrix = (self._fixed.floats + diags_array(diagonal)).tocsc()
            try:
                options = {"SymmetricMode": True}
                self._factors[energy] = splu(
                    matrix, "MMD_AT_PLUS_A", PIVOT_THRESHOLD, options=options
                )
            except RuntimeError:  # exactly singular
                self._factors[energy] = None
        return self._factors[energy]

    def _conjugate_gradients(self, energies: Floats, columns: Floats) -> Floats:
        """Solve (H - energy) x = column above the states held, where it is positive."""
        project, sizes = self._project, np.abs(columns).max(axis=0) + TINY
        spread = self.values[-1] - self.values[0] + CLUSTER_GAP * self.scale
        preconditioner = 1 / (self._diagonal - self.values[0] + spread)[:, None]

        def dot(x: Floats, y: Floats) -> Floats:
            return np.einsum("ik,ik->k", x, y)

        residual = project(np.ascontiguousarray(columns / sizes))
        direction = project(residual * preconditioner)
        solution, error = np.zeros_like(residual), dot(residual, direction)
        goal = CG_RESIDUAL**2 * dot(columns / sizes, columns / sizes * preconditioner)
        shifts = self._potential[:, None] - energies
        for _ in range(MAX_CG_STEPS):
            active = error > goal
            if not active.any():
                return solution * sizes
            self._steps_left -= len(energies)
            image = project(self._fixed.rough_times(direction) + shifts * direction)
            length = active * error / np.where(active, dot(direction, image), 1)
            solution += length * direction
            residual -= length * image
            gradient = project(residual * preconditioner)
            previous, error = error, dot(residual, gradient)
            direction *= active * error / np.where(active, previous, 1)
            direction += gradient
        raise NotConverged(f"conjugate gradients did not converge in {MAX_CG_STEPS:,} steps")
