"""The unknowns of the refinement and their residuals, in limbs.

    unknowns     x_k                 n_k(r), 1                       E_k, v(r)
    residuals    (H[v] - E_k) x_k    <x_k|n(r)|x_k> - n_k(r),        sum_k w_k n_k(r) - n(r)
                                     <x_k|x_k> - 1

The states k may belong to several eigenproblems, the blocks, which share only the potential.
All lie side by side in one array, since on small systems the cost is the number of NumPy calls.
For the same reason the densities n_k are unknowns: no residual is then more than quadratic.
"""

from collections.abc import Sequence
from itertools import combinations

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
    padded,
    runs,
    slices,
    small_eigh,
)
from numerics.eigensolver.eigenpairs import (
    DEGENERATE,
    Block,
    Eigenpairs,
    Products,
    energy_unit,
    faintest,
    transitions,
)
from numerics.eigensolver.newton_step import NewtonStep, Perturbation
from numerics.eigensolver.rough_dense import CLUSTER_GAP

LEAST_TERMS = 128
"""A move counts as at least so many products, so that the limbs are carried every few moves."""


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


class _States:
    """The states of one block. Its arrays are views of the unknowns, apart from the `images`."""

    def __init__(
        self, block: Block, unit: float, vectors: Limbs, sums: Limbs, energies: Limbs
    ) -> None:
        self.hamiltonian, self.start, _ = block
        (length, count), rough = energies.shape, block.start.rough
        self.vectors, self.sums = vectors.reshape(length, count, -1), sums
        self.energies, self._unit = energies, unit
        self.weights = weights = padded(block.weights, count)
        self._groups = runs(rough.values[:count].tolist(), CLUSTER_GAP * rough.scale)
        self.clusters = [group for group in self._groups if len(group) > 1]
        inside = (pair for group in self.clusters for pair in combinations(group, 2))
        self.split = [
            (a, b) for a, b in inside if abs(weights[a] - weights[b]) > negligible(DEGENERATE)
        ]
        """The pairs of states in one cluster whose weights differ."""

        given = self.start.vectors[:length, :count]
        self.vectors[: len(given)] = given
        kept = self.start.products if self.start.hamiltonian is self.hamiltonian else None
        if kept and kept.unit == unit and len(kept.images) >= length:
            self.images = kept.images[:length, :count].copy()
            self.sums[:] = kept.sums[:length, :count]
        else:
            self.images = limbs.carry(self.hamiltonian.fixed.times(given, unit, length))
            self._renew_sums()

    def _renew_sums(self) -> None:
        self.sums[:] = self.hamiltonian.densities.expectations(self.vectors, self.vectors)
        self.sums[:, :, -1] = 0
        self.sums[0, :, -1] = 1

    def diagonalise(self, residuals: Limbs) -> None:
        """Turn the states of each cluster into eigenvectors within its span."""
        length = len(self.vectors)
        for cluster in self.clusters:
            part, count = slice(cluster.start, cluster.stop), len(cluster)
            vectors, images = self.vectors[:, part], self.images[:, part]
            products = limbs.gram(np.concatenate([vectors, residuals[:, part]], axis=1), vectors)
            overlap, matrix = np.split(limbs.to_reals(products), [count])
            matrix = matrix + limbs.to_reals(self.energies[:, part])[:, None] * overlap
            energies, rotation = _rayleigh_ritz(overlap, matrix)
            turn = limbs.from_reals(np.column_stack([rotation, energies]), length)
            both = limbs.matmul(turn[:, :, :-1], np.dstack([vectors, images]), length)
            vectors[:], images[:] = np.dsplit(limbs.carry(both), 2)
            self.energies[:, part] = turn[:, :, -1]
        self._renew_sums()

    def perturbation(self) -> Perturbation:
        energies, vectors = (
            limbs.to_floats(self.energies) * self._unit,
            limbs.to_floats(self.vectors),
        )
        return Perturbation(
            self.start.rough, self.hamiltonian.densities, energies, vectors, self._groups
        )

    def response_inside(self) -> Floats:
        """The terms of the response between states of one cluster, which float64 cannot form."""
        response = np.zeros(2 * (self.hamiltonian.densities.sites,))
        if self.split:
            energies = limbs.to_reals(self.energies, self._unit)
            densities = transitions(self.hamiltonian, self.vectors, self.split).astype(float)
            resolution = negligible(DEGENERATE) * self.start.rough.scale
            for (a, b), density in zip(self.split, densities, strict=True):
                if (gap := energies[b] - energies[a]) > resolution:
                    factor = min(2 * (self.weights[a] - self.weights[b]) / gap, HUGE)
                    response -= np.outer(density, density) * float(factor)
        return response


class Unknowns:
    """The states of the blocks on their way to a solution; with a `density`, the potential too."""

    def __init__(self, blocks: Sequence[Block], potential: Reals, density: Reals | None) -> None:
        self._given = potential if density is None else None
        rough_potential, sites = potential.astype(float), len(potential)
        self.unit = unit = max([energy_unit(x.hamiltonian, rough_potential) for x in blocks])
        # The potential is as sensitive to the density as the density is small.
        self.extra = 0 if density is None else max(0, -gmpy2.get_exp(faintest(density)) // BITS)
        self.length = length = limbs.working_length() + self.extra

        counts = [block.start.rough.closed(len(block.weights)) for block in blocks]
        states = slices(counts)
        coefficients = slices(
            [n * x.hamiltonian.dimension for n, x in zip(counts, blocks, strict=True)]
        )
        count, self.size = states[-1].stop, coefficients[-1].stop
        middle = self.size + count * (sites + 1)
        self._unknowns = np.zeros((length, middle + count + sites))
        self.coefficients, self._numbers = (
            self._unknowns[:, : self.size],
            self._unknowns[:, middle:],
        )
        self._sums = self._unknowns[:, self.size : middle].reshape(length, count, -1)
        self._energies, self._potential = self._numbers[:, :count], self._numbers[:, count:]

        self._parts, numbers = [], []
        for block, rows, place in zip(blocks, states, coefficients, strict=True):
            views = self.coefficients[:, place], self._sums[:, rows], self._energies[:, rows]
            self._parts.append((_States(block, unit, *views), rows, place))
            numbers.append(block.start.energies[: rows.stop - rows.start])
        self._numbers[:] = limbs.from_reals(np.concatenate([*numbers, potential]), length, unit)
        self._terms = 0
        self.weights = np.concatenate([part.weights for part, _, _ in self._parts])
        self.has_clusters = any(part.clusters for part, _, _ in self._parts)
        self.is_split = any(part.split for part, _, _ in self._parts)
        """Whether the weights differ inside a cluster, where the response changes at each step."""

        self._weighting = None
        if density is not None:
            given = limbs.from_reals(np.concatenate([self.weights, density]), length)
            self._weighting = limbs.shifted(given[:, :count], length).reshape(length, -1)
            self._density = given[:, count:]

    def residuals(self, length: int) -> Limbs:
        """Their first `length` limbs, carried."""
        of_states, of_sums = [], []
        for part, _, _ in self._parts:
            states, sums = part.hamiltonian.densities.residual_terms(
                self._potential[:length], part.energies[:length], part.vectors[:length]
            )
            states += part.images[:length]
            of_states.append(states.reshape(length, -1))
            of_sums.append((sums - part.sums[:length]).reshape(length, -1))
        if self._weighting is not None:
            rows = self._sums[:length].reshape(-1, self._sums.shape[-1])
            density = self._weighting[:length, : len(rows)].dot(rows)
            of_sums.append(density[:, :-1] - self._density[:length])
        return limbs.carry(np.concatenate(of_states + of_sums, axis=1))

    def move(self, change: Floats, position: int, largest: float, smallest: float) -> None:
        """Add a change given in units of the limb at `position`; see `limbs.from_floats`."""
        first, digits = limbs.from_floats(change, largest, smallest, position)
        if first < self.length:
            limbs.add(self._unknowns, first, digits)
            for part, _, place in self._parts:
                rows = digits[:, place].reshape(len(digits), *part.vectors.shape[1:])
                images = part.images[first:]
                images += part.hamiltonian.fixed.times(rows, self.unit, self.length - first)
                self._terms += len(digits) * max(rows.shape[2], LEAST_TERMS)
            if self._terms > limbs.EXACT_TERMS / 4:
                self._tidy()

    def _tidy(self) -> None:
        limbs.carry(self._unknowns, 1)
        for part, _, _ in self._parts:
            limbs.carry(part.images, 1)
        self._terms = 0

    def diagonalise(self) -> None:
        """Turn the states of each cluster into eigenvectors within its span."""
        self._tidy()
        for part, _, _ in self._parts:
            limbs.carry(part.images, 1)
        residuals = self.residuals(self.length)
        for part, _, place in self._parts:
            if part.clusters:
                part.diagonalise(residuals[:, place].reshape(part.vectors.shape))

    def newton_step(self) -> NewtonStep:
        """The linear equations at the present point."""
        self._tidy()
        step = NewtonStep([part.perturbation() for part, _, _ in self._parts], self.unit)
        if self._given is None:
            inside = np.sum([part.response_inside() for part, _, _ in self._parts], axis=0)
            step.allow_potential(self.weights.astype(float), inside)
        return step

    def result(self) -> list[Eigenpairs]:
        self._tidy()
        numbers = limbs.to_reals(
            self._numbers if self._given is None else self._energies, self.unit
        )
        potential = numbers[len(self.weights) :] if self._given is None else self._given
        return [
            Eigenpairs(
                part.hamiltonian,
                potential,
                numbers[rows],
                part.vectors,
                part.start.rough,
                Products(self.unit, part.images, part.sums),
                part.start.steps,
            )
            for part, rows, _ in self._parts
        ]
