"""The float64 picture of a Hamiltonian: its low eigenpairs, and its resolvent beyond them."""

from abc import ABC, abstractmethod

import numpy as np

from numerics.densities import Densities, Occupations
from numerics.errors import NotConverged, singular_response
from numerics.precision import Floats
from numerics.spaces import Hamiltonian

CLUSTER_GAP = 1e-5
"""States closer than this share of the spectrum's size are refined together."""
DENSE_STATES = 1000
"""Above this dimension only the lowest eigenpairs are found, by Lanczos iteration."""
MAX_DENSE_STATES = 5000
MAX_LANCZOS_STATES = 150
MAX_CG_STEPS = 20_000
SINGULAR = 1e-14


class Sketch(ABC):
    """`values` ascend, `vectors` are their rows, and `scale` is the size of the spectrum."""

    values: Floats
    vectors: Floats
    scale: float

    @property
    def is_complete(self) -> bool:
        """Whether all eigenpairs are held."""
        return len(self.values) == self.vectors.shape[1]

    @abstractmethod
    def closed(self, count: int) -> int:
        """The least number of states, from `count` up, that cuts no cluster; all are then held."""

    @abstractmethod
    def beyond(self, count: int, energies: Floats, rows: Floats) -> Floats:
        """(H - energy)^-1 on each row, in the space above the lowest `count` states."""


class DenseSketch(Sketch):
    def __init__(self, matrix: Floats) -> None:
        self.values, vectors = np.linalg.eigh(matrix)
        self.vectors = np.ascontiguousarray(vectors.T)
        self.scale = float(max(-self.values[0], self.values[-1])) or 1.0

    def closed(self, count: int) -> int:
        values, gap = self.values, CLUSTER_GAP * self.scale
        while count < len(values) and values[count] - values[count - 1] <= gap:
            count += 1
        return min(count, len(values))

    def beyond(self, count: int, energies: Floats, rows: Floats) -> Floats:
        rest = self.vectors[count:]
        if len(rows) <= 3 and len(rest) > 300:
            # BLAS would first copy the large matrix, which costs more than a few products.
            terms = zip(rows, energies, strict=True)
            return np.array([(rest @ x / (self.values[count:] - e)) @ rest for x, e in terms])
        return ((rows @ rest.T) / (self.values[count:] - energies[:, None])) @ rest


class SparseSketch(DenseSketch):
    """Holds only the eigenpairs asked for; conjugate gradients reach the rest of the space."""

    def __init__(self, hamiltonian: Hamiltonian, potential: Floats) -> None:
        assert isinstance(hamiltonian.densities, Occupations)
        self._fixed, self._potential = hamiltonian.fixed, hamiltonian.densities.table @ potential
        self._diagonal = self._fixed.diagonal + self._potential
        self._random = np.random.default_rng(0)
        self.values, self.vectors = np.empty(0), np.empty((0, len(self._diagonal)))
        probe = self._random.standard_normal((len(self._diagonal), 1))
        for _ in range(12):
            probe = self._times(probe / (np.linalg.norm(probe) or 1))
        self.scale = float(np.linalg.norm(probe)) or 1.0
        self._verified = -np.inf
        """Every eigenvalue below this one is held."""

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
            _, found = eigsh(operator, count, which="SA", v0=start, ncv=basis, maxiter=3000)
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
        if not self.is_complete:
            for start in range(0, len(rows), 16):
                part = slice(start, start + 16)
                result[part] += self._conjugate_gradients(energies[part], rows[part].T).T
        return result

    def _conjugate_gradients(self, energies: Floats, columns: Floats) -> Floats:
        """Solve (H - energy) x = column in the space above the states held, where it is positive."""
        held, sizes = self.vectors, np.abs(columns).max(axis=0) + 1e-300
        spread = self.values[-1] - self.values[0] + CLUSTER_GAP * self.scale
        preconditioner = 1 / (self._diagonal - self.values[0] + spread)[:, None]

        def project(x: Floats) -> Floats:
            x -= held.T @ (held @ x)
            return x

        def dot(x: Floats, y: Floats) -> Floats:
            return np.einsum("ik,ik->k", x, y)

        residual = project(np.ascontiguousarray(columns / sizes))
        direction = project(residual * preconditioner)
        solution, error = np.zeros_like(residual), dot(residual, direction)
        goal = 1e-28 * dot(columns / sizes, columns / sizes * preconditioner)
        shifts = self._potential[:, None] - energies
        for _ in range(MAX_CG_STEPS):
            active = error > goal
            if not active.any():
                return solution * sizes
            image = project(self._fixed.rough_times(direction) + shifts * direction)
            length = active * error / np.where(active, dot(direction, image), 1)
            solution += length * direction
            residual -= length * image
            gradient = project(residual * preconditioner)
            previous, error = error, dot(residual, gradient)
            direction *= active * error / np.where(active, previous, 1)
            direction += gradient
        raise NotConverged(f"conjugate gradients did not converge in {MAX_CG_STEPS:,} steps")


def sketch(hamiltonian: Hamiltonian, potential: Floats) -> Sketch:
    if hamiltonian.dimension > DENSE_STATES and isinstance(hamiltonian.densities, Occupations):
        return SparseSketch(hamiltonian, potential)
    return DenseSketch(hamiltonian.fixed.dense + hamiltonian.densities.rough_matrix(potential))


def first_order(
    picture: Sketch, densities: Densities, energies: Floats, vectors: Floats
) -> tuple[Floats, Floats]:
    """n(r) x_k, and the resolvent beyond `vectors` applied to it; both as [k, r, state]."""
    images = densities.rough_images(vectors)
    count, sites, size = images.shape
    solved = picture.beyond(count, np.repeat(energies, sites), images.reshape(-1, size))
    return images, solved.reshape(images.shape)


def inverse_response(response: Floats, *, strict: bool) -> Floats:
    """Invert a negative response matrix on the densities that sum to zero.

    Rows and columns are scaled first, so that sites of tiny density cost no accuracy. A further
    null vector raises NotRepresentable if `strict`; otherwise it gets a large finite inverse.
    """
    size = np.sqrt(np.abs(response.diagonal()))
    size[size == 0] = size.max() or 1.0
    constant = size / np.linalg.norm(size)
    outer = np.outer(size, size)
    values, vectors = np.linalg.eigh(np.outer(constant, constant) - response / outer)
    if strict and np.abs(values).min() < SINGULAR * len(size):
        raise singular_response()
    values = np.where(np.abs(values) < SINGULAR, SINGULAR, values)
    return (np.outer(constant, constant) - (vectors / values) @ vectors.T) / outer
