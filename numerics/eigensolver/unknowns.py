"""The unknowns of the refinement and their residuals, in limbs.

    unknowns     x_k                 n_k(r), 1                       E_k, v(r)
    residuals    (H[v] - E_k) x_k    <x_k|n(r)|x_k> - n_k(r),        sum_k w_k n_k(r) - n(r)
                                     <x_k|x_k> - 1

They lie side by side in one array, since on small systems the cost is the number of NumPy calls.
For the same reason the densities n_k are unknowns: no residual is then more than quadratic.
"""

import gmpy2
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import BITS, Limbs
from numerics.arithmetic.precision import (
    HUGE,
    QUADRATIC,
    Floats,
    Reals,
    identity,
    largest,
    negligible,
    small_eigh,
)
from numerics.eigensolver.eigenpairs import (
    DEGENERATE,
    DensityTarget,
    Eigenpairs,
    Products,
    energy_unit,
    transitions,
)
from numerics.hamiltonian.many_body import Hamiltonian


def _rayleigh_ritz(overlap: Reals, matrix: Reals) -> tuple[Reals, Reals]:
    """Eigenvalues and rows of eigenvectors of `matrix`, in a nearly orthonormal basis."""
    transform = unit = identity(len(matrix))
    # Newton-Schulz iteration for overlap^(-1/2); each pass doubles the digits.
    for _ in range(gmpy2.get_context().precision.bit_length()):
        error = transform.T @ overlap @ transform - unit
        transform = transform - transform @ error / 2
        if largest(error) < negligible(QUADRATIC):
            break
    energies, rotation = small_eigh(transform.T @ matrix @ transform)
    return energies, (transform @ rotation).T


class Unknowns:
    """The lowest `count` states of `start`, on their way to a solution."""

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        potential: Reals,
        start: Eigenpairs,
        count: int,
        target: DensityTarget | None,
    ) -> None:
        self._hamiltonian, self._start = hamiltonian, start
        self._given = None if target else potential
        self.unit = unit = energy_unit(hamiltonian, potential.astype(float))
        # The potential is as sensitive to the density as the density is small.
        self.extra = max(0, -gmpy2.get_exp(target.smallest) // BITS) if target else 0
        self.length = length = limbs.working_length() + self.extra

        sites, self.size = len(potential), count * hamiltonian.dimension
        middle = self.size + count * (sites + 1)
        self._unknowns = np.zeros((length, middle + count + sites))
        self.vectors = self._unknowns[:, : self.size].reshape(length, count, -1)
        self._sums = self._unknowns[:, self.size : middle]
        self._numbers = self._unknowns[:, middle:]
        self.energies, self._potential = self._numbers[:, :count], self._numbers[:, count:]

        vectors = start.vectors[:length, :count]
        self.vectors[: len(vectors)] = vectors
        kept = start.products if start.hamiltonian is hamiltonian else None
        if kept and kept.unit == unit and len(kept.images) >= length:
            self._images = kept.images[:length, :count].copy()
            self._sums[:] = kept.sums[:length, :count].reshape(length, -1)
        else:
            self._images = limbs.carry(hamiltonian.fixed.times(vectors, unit, length))
            self._renew_sums()
        numbers = np.concatenate([start.energies[:count], potential])
        self._numbers[:] = limbs.from_reals(numbers, length, unit)
        self._terms = 0

        self._weighting = None
        if target:
            given = limbs.from_reals(np.concatenate([target.weights, target.density]), length)
            weights = np.zeros((length, count))
            weights[:, : len(target.weights)], self._density = given[:, :-sites], given[:, -sites:]
            self._weighting = limbs.shifted(weights, length).reshape(length, -1)

    def _renew_sums(self) -> None:
        sums = self._hamiltonian.densities.expectations(self.vectors, self.vectors)
        sums[:, :, -1] = 0
        sums[0, :, -1] = 1
        self._sums[:] = sums.reshape(self.length, -1)

    def residuals(self, length: int) -> Limbs:
        """Their first `length` limbs, carried."""
        states, sums = self._hamiltonian.densities.residual_terms(
            self._potential[:length], self.energies[:length], self.vectors[:length]
        )
        states += self._images[:length]
        held = np.ascontiguousarray(self._sums[:length])
        parts = [states.reshape(length, -1), sums.reshape(length, -1) - held]
        if self._weighting is not None:
            rows = held.reshape(-1, sums.shape[-1])
            density = self._weighting[:length, : len(rows)].dot(rows)
            parts.append(density[:, :-1] - self._density[:length])
        return limbs.carry(np.concatenate(parts, axis=1))

    def move(self, change: Floats, position: int, largest: float, smallest: float) -> None:
        """Add a change given in units of the limb at `position`; see `limbs.from_floats`."""
        first, digits = limbs.from_floats(change, largest, smallest, position)
        if first < self.length:
            limbs.add(self._unknowns, first, digits)
            rows = digits[:, : self.size].reshape(len(digits), *self.vectors.shape[1:])
            images = self._images[first:]
            images += self._hamiltonian.fixed.times(rows, self.unit, self.length - first)
            self._terms += len(digits) * max(rows.shape[2], 128)
            if self._terms > limbs.EXACT_TERMS / 4:
                self.tidy()

    def tidy(self) -> None:
        limbs.carry(self._unknowns, 1)
        limbs.carry(self._images, 1)
        self._terms = 0

    def diagonalise(self, clusters: list[range]) -> None:
        """Turn the states of each cluster into eigenvectors within its span."""
        self.tidy()
        limbs.carry(self._images, 1)
        residuals = self.residuals(self.length)[:, : self.size].reshape(self.vectors.shape)
        for cluster in clusters:
            part, count = slice(cluster.start, cluster.stop), len(cluster)
            vectors, images = self.vectors[:, part], self._images[:, part]
            products = limbs.gram(np.concatenate([vectors, residuals[:, part]], axis=1), vectors)
            overlap, matrix = np.split(limbs.to_reals(products), [count])
            matrix = matrix + limbs.to_reals(self.energies[:, part])[:, None] * overlap
            energies, rotation = _rayleigh_ritz(overlap, matrix)
            turn = limbs.from_reals(np.column_stack([rotation, energies]), self.length)
            both = limbs.matmul(turn[:, :, :-1], np.dstack([vectors, images]), self.length)
            vectors[:], images[:] = np.dsplit(limbs.carry(both), 2)
            self.energies[:, part] = turn[:, :, -1]
        self._renew_sums()

    def response_inside(self, split: list[tuple[int, int]], weights: Reals) -> Floats:
        """The terms of the response between states of one cluster, which float64 cannot form."""
        response = np.zeros(2 * self._potential.shape[1:])
        if split:
            energies = limbs.to_reals(self.energies, self.unit)
            densities = transitions(self._hamiltonian, self.vectors, split).astype(float)
            resolution = negligible(DEGENERATE) * self._start.rough.scale
            for (a, b), density in zip(split, densities, strict=True):
                if (gap := energies[b] - energies[a]) > resolution:
                    factor = min(2 * (weights[a] - weights[b]) / gap, HUGE)
                    response -= np.outer(density, density) * float(factor)
        return response

    def result(self) -> Eigenpairs:
        self.tidy()
        count = self.energies.shape[1]
        numbers = limbs.to_reals(self._numbers if self._given is None else self.energies, self.unit)
        sums = self._sums.reshape(self.length, count, -1)
        return Eigenpairs(
            self._hamiltonian,
            numbers[count:] if self._given is None else self._given,
            numbers[:count],
            self.vectors,
            self._start.rough,
            Products(self.unit, self._images, sums),
            self._start.steps,
        )
