"""All eigenpairs of a Hamiltonian in float64, and the perturbation theory built on them."""

import numpy as np

from numerics.arithmetic.precision import Floats
from numerics.errors import singular_response
from numerics.hamiltonian.densities import Densities

CLUSTER_GAP = 1e-5
"""States closer than this share of the spectrum's size are refined together."""
SINGULAR = 1e-14
"""An eigenvalue of a response scaled to a unit diagonal that float64 cannot tell from zero."""
FEW_ROWS, MANY_STATES = 3, 300
"""For so few rows and so many states, BLAS's copy of the matrix costs more than the products."""


class RoughSpectrum:
    """`values` ascend, `vectors` are their rows, and `scale` is the size of the spectrum."""

    def __init__(self, matrix: Floats) -> None:
        self.values, vectors = np.linalg.eigh(matrix)
        self.vectors = np.ascontiguousarray(vectors.T)
        self.scale = float(max(-self.values[0], self.values[-1])) or 1.0

    @property
    def is_complete(self) -> bool:
        """Whether all eigenpairs are held."""
        return len(self.values) == self.vectors.shape[1]

    def closed(self, count: int) -> int:
        """The least number of states, from `count` up, that cuts no cluster; all are then held."""
        values, gap = self.values, CLUSTER_GAP * self.scale
        while count < len(values) and values[count] - values[count - 1] <= gap:
            count += 1
        return min(count, len(values))

    def beyond(self, count: int, energies: Floats, rows: Floats, tolerance: float = 0) -> Floats:
        """(H - energy)^-1 on each row, in the space above the lowest `count` states.

        A relative residual of `tolerance` may be left, if that saves time.
        """
        rest = self.vectors[count:]
        if len(rows) <= FEW_ROWS and len(rest) > MANY_STATES:
            terms = zip(rows, energies, strict=True)
            return np.array([(rest @ x / (self.values[count:] - e)) @ rest for x, e in terms])
        return ((rows @ rest.T) / (self.values[count:] - energies[:, None])) @ rest


def first_order(
    rough: RoughSpectrum, densities: Densities, energies: Floats, vectors: Floats
) -> tuple[Floats, Floats]:
    """n(r) x_k, and the resolvent beyond `vectors` applied to it; both as [k, r, state]."""
    images = densities.rough_images(vectors)
    count, sites, size = images.shape
    solved = rough.beyond(count, np.repeat(energies, sites), images.reshape(-1, size))
    return images, solved.reshape(images.shape)


def sum_over_states(rough: RoughSpectrum, densities: Densities, occupations: Floats) -> Floats:
    """sum_km (f_k - f_m) <k|n(r)|m><m|n(r')|k> / (E_k - E_m), for any occupations f.

    The spectrum must be complete, and the occupied states clear of each other and of the rest.
    """
    count = len(occupations)
    gaps = rough.values[:count, None] - rough.values
    np.fill_diagonal(gaps, np.inf)
    couplings = densities.rough_images(rough.vectors[:count]) @ rough.vectors.T
    couplings = couplings.swapaxes(0, 1).reshape(densities.sites, -1)
    return (couplings * (2 * occupations[:, None] / gaps).ravel()).dot(couplings.T)


def inverse_response(response: Floats, *, strict: bool) -> Floats:
    """Invert a negative response matrix on the densities that sum to zero.

    Rows and columns are scaled first, so that sites of tiny density cost no accuracy. A further
    null vector raises NotRepresentable if `strict`; otherwise it gets a large finite inverse.
    """
    size = np.sqrt(np.abs(response.diagonal()))
    if np.count_nonzero(size) < len(size):
        size[size == 0] = size.max() or 1.0
    outer = size[:, None] * size
    constant = outer / size.dot(size)
    values, vectors = np.linalg.eigh(constant - response / outer)
    least = min(map(abs, values.tolist()))
    if strict and least < SINGULAR * len(size):
        raise singular_response()
    if least < SINGULAR:
        values = np.where(np.abs(values) < SINGULAR, SINGULAR, values)
    return (constant - (vectors / values).dot(vectors.T)) / outer
