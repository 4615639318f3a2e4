"""The float64 picture of a Hamiltonian: its low eigenpairs, and its resolvent beyond them."""

from abc import ABC, abstractmethod

import numpy as np

from numerics.errors import NotRepresentable
from numerics.operators import Densities
from numerics.precision import Floats
from numerics.spaces import Hamiltonian

CLUSTER_GAP = 1e-5
"""States closer than this share of the spectrum's size are refined together."""
SINGULAR = 1e-14


class Sketch(ABC):
    """`values` ascend, `vectors` are their columns, and `scale` is the size of the spectrum."""

    values: Floats
    vectors: Floats
    scale: float

    @abstractmethod
    def closed(self, count: int) -> int:
        """The least number of states, from `count` up, that cuts no cluster; all are then held."""

    @abstractmethod
    def beyond(self, count: int, energies: Floats, block: Floats) -> Floats:
        """(H - energy)^-1 on each column, in the space above the lowest `count` states."""


class DenseSketch(Sketch):
    def __init__(self, matrix: Floats) -> None:
        self.values, self.vectors = np.linalg.eigh(matrix)
        self.scale = float(max(-self.values[0], self.values[-1])) or 1.0

    def closed(self, count: int) -> int:
        values, gap = self.values, CLUSTER_GAP * self.scale
        while count < len(values) and values[count] - values[count - 1] <= gap:
            count += 1
        return min(count, len(values))

    def beyond(self, count: int, energies: Floats, block: Floats) -> Floats:
        rest = self.vectors[:, count:]
        return rest @ ((rest.T @ block) / (self.values[count:, None] - energies))


def sketch(hamiltonian: Hamiltonian, potential: Floats) -> Sketch:
    return DenseSketch(hamiltonian.densities.add_to(hamiltonian.fixed.dense, potential))


def first_order(
    picture: Sketch, densities: Densities, energies: Floats, vectors: Floats
) -> tuple[Floats, Floats]:
    """n(r) x_k, and the resolvent beyond `vectors` applied to it; both as [k, state, r]."""
    images = np.array([densities.images(x) for x in vectors.T])
    count, size, sites = images.shape
    block = images.transpose(1, 0, 2).reshape(size, -1)
    solved = picture.beyond(count, np.repeat(energies, sites), block)
    return images, solved.reshape(size, count, sites).transpose(1, 0, 2)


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
        raise NotRepresentable(
            "the density does not fix the potential: its response is singular, as when sites "
            "are disconnected, empty or full, or there are too few states"
        )
    values = np.where(np.abs(values) < SINGULAR, SINGULAR, values)
    return (np.outer(constant, constant) - (vectors / values) @ vectors.T) / outer
