"""The defining equations of eigenstates, solved as power series about a solution.

With the operators O = (n(r), T, W, 1) and their factors c_k = (v(r), 1, coupling, -E_k), they are

    sum_O c_kO O x_k = 0        <x_k|O|x_k> = s_kO, and 1 for O = 1        sum_k w_k n_k = n

where n_k are the first of the s_k. At a given potential, the last says what v is instead. Density,
weights, coupling or potential are linear in some variables, and the unknowns are power series in
them. No equation is more than quadratic, so each order is linear in its own coefficients. They are
corrected until the residual of that order, computed exactly in limbs, is seen to vanish.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import frexp, inf, log2
from typing import NamedTuple

import numpy as np

from numerics.arithmetic import limbs, monomials
from numerics.arithmetic.limbs import BITS, Limbs
from numerics.arithmetic.precision import GUARD_BITS, TINY, Real, Reals
from numerics.eigensolver.eigenpairs import Block, energy_unit
from numerics.errors import NotConverged
from numerics.hamiltonian.operators import Operator

LEAST_GAIN = 20
"""In bits. A correction that gains less shows equations too ill-conditioned for a series."""
LARGEST_COEFFICIENT = 2.0**7
"""Limbs hold no more."""
FIRST_ORDER = 2.0**-3
"""The variables are scaled so that the coefficients of first order are about this large."""
SHORTEST = 4
"""So many limbs hold a float."""


class Directions(NamedTuple):
    """What each variable adds to the data of the problem, as [variable, entry]."""

    given: Reals
    """To the density, or to the potential if that is given."""
    weights: Reals
    """To those of all the blocks, end to end."""
    coupling: Reals


class _Terms(NamedTuple):
    """One block's coefficients of one order, each as [limb, state, monomial, ...]."""

    vectors: Limbs
    factors: Limbs
    images: Limbs
    """O x, as [..., O, basis state]."""


class _States:
    """Where one block's unknowns lie. The place of <x_k|x_k> among its numbers holds E_k."""

    def __init__(self, block: Block, operators: Sequence[Operator], unit: float, start: int):
        self.block, densities = block, block.hamiltonian.densities
        self.count, self.dimension = len(block.weights), block.hamiltonian.dimension
        self.sites, self.width = densities.sites, densities.sites + len(operators) + 1
        middle = start + self.count * self.dimension
        self.vectors = slice(start, middle)
        self.numbers = slice(middle, middle + self.count * self.width)
        self.places = np.arange(middle, self.numbers.stop).reshape(self.count, -1)
        self._operators, self._unit = operators, unit

    def terms(self, unknowns: Limbs, hamiltonian: Limbs) -> _Terms:
        """`hamiltonian` holds the factors that all states share: v(r), 1 and the coupling."""
        length, rows, _ = unknowns.shape
        vectors = unknowns[:, :, self.vectors].reshape(length, rows, self.count, -1).swapaxes(1, 2)
        factors = np.empty((length, self.count, rows, self.width))
        factors[..., :-1] = hamiltonian[:, None, :, : self.width - 1]
        factors[..., -1] = -unknowns[:, :, self.places[:, -1]].mT
        flat = vectors.reshape(length, -1, self.dimension)
        energies = np.array([x.times(flat, self._unit, length) for x in self._operators])
        energies = limbs.carry(energies.transpose(1, 2, 0, 3).copy())
        images = self.block.hamiltonian.densities.images(flat), energies, flat[:, :, None]
        return _Terms(vectors, factors, np.concatenate(images, axis=2).reshape(*factors.shape, -1))

    def add_products(
        self, total: Limbs, left: _Terms, right: _Terms, collector: Limbs, repeats: int
    ) -> None:
        """Add the terms that two orders make together: c O x, and <x|O|x> so many times."""
        length, rows, _ = total.shape
        images, stack = right.images[:length], (length, self.count)

        def collected(factor: Limbs, operand: Limbs) -> Limbs:
            products = limbs.stacked_matmul(factor[:length], operand)
            sums = collector @ products.reshape(self.count, length, collector.shape[1], -1)
            return sums.transpose(1, 2, 0, 3).reshape(length, rows, -1)

        by_operator = images.swapaxes(2, 3).reshape(*stack, self.width, -1)
        total[:, :, self.vectors] += collected(left.factors, by_operator)
        if repeats:
            by_state = images.reshape(*stack, -1, self.dimension).mT
            total[:, :, self.numbers] += collected(left.vectors * repeats, by_state)

    def fill(self, linear: Limbs, centre: _Terms) -> None:
        """The same terms between the centre and any order, as [limb, unknown, equation]."""
        length, size = len(linear), self.dimension
        hamiltonian, basis = self.block.hamiltonian, np.zeros((length, size, size))
        basis[0] = np.eye(size)
        potential, no_energy = centre.factors[:length, 0, 0, : self.sites], np.zeros((length, size))
        matrix = hamiltonian.fixed.times(basis[:1], self._unit, length)
        matrix = limbs.carry(
            matrix + hamiltonian.densities.shifted_times(potential, no_energy, basis)
        )
        states = np.arange(self.vectors.start, self.vectors.stop)
        for k, places in enumerate(self.places):
            own = slice(self.vectors.start + k * size, self.vectors.start + (k + 1) * size)
            images = centre.images[:length, k, 0]
            linear[:, own, own] = matrix
            linear[:, -self.sites :, own] = images[:, : self.sites]
            linear[:, places[-1], own] = -images[:, -1]
            linear[:, own, places[0] : places[-1] + 1] = 2 * images.mT
        linear[:, states, states] += centre.factors[:length, :, 0, -1].repeat(size, axis=1)
        sums = self.places[:, :-1]
        linear[0, sums, sums] = -1


class Series:
    """The lowest states of some blocks, none of them in a cluster, while the variables change.

    Each block's `operators` are T, and W if it has one. With a `pivot` the density is given, and
    the equation of that site, which the others imply, keeps the potential's mean instead.
    Coefficients have the digits that variables up to `reach` need.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        operators: Sequence[Sequence[Operator]],
        coupling: Real,
        directions: Directions,
        pivot: int | None,
        reach: float,
    ) -> None:
        potential = blocks[0].start.potential
        sizes = [energy_unit(x.hamiltonian, potential.astype(float)) for x in blocks]
        self.unit = max(*sizes, *(limbs.unit_for(x.size) for own in operators for x in own))
        self.sites, self.variables = len(potential), len(directions.given)
        self.parts: list[_States] = []
        for block, own in zip(blocks, operators, strict=True):
            start = self.parts[-1].numbers.stop if self.parts else 0
            self.parts.append(_States(block, own, self.unit, start))
        self._size = self.parts[-1].numbers.stop + self.sites
        self._densities = np.vstack([part.places[:, : self.sites] for part in self.parts])
        self._directions, self._pivot, self._reach = directions, pivot, reach
        self.orders: list[Limbs] = []
        """The coefficients of each order as [limb, monomial, unknown]; v(r) comes last."""
        self._sizes: list[float] = []
        self._next_size = inf
        """In bits: the largest coefficient of each order, and what the next is expected to be."""
        self._terms: list[list[_Terms]] = []
        self._start(potential, coupling)

    def _start(self, potential: Reals, coupling: Real) -> None:
        """Order zero, the linear equations of all others, and the scale of the variables."""
        length, sites = limbs.working_length(), self.sites
        centre = np.zeros((length, 1, self._size))
        centre[:, 0, -sites:] = limbs.from_reals(potential, length, self.unit)
        for part in self.parts:
            pairs = part.block.start
            vectors = limbs.resized(pairs.vectors[:, : part.count], length)
            centre[:, 0, part.vectors] = vectors.reshape(length, -1)
            energies = limbs.from_reals(pairs.energies[: part.count], length, self.unit)
            centre[:, 0, part.places[:, -1]] = energies
        weights = np.concatenate([part.block.weights for part in self.parts])
        given = limbs.from_reals(np.array([[coupling * 0 + 1, coupling, *weights]]), length)
        self.orders.append(centre)
        self._terms.append(self._terms_of(centre, given[..., :2]))

        self._padded = np.zeros((SHORTEST + length, self._size, self._size))
        linear = self._padded[SHORTEST:]
        for part, terms in zip(self.parts, self._terms[0], strict=True):
            part.fill(linear, terms)
            sums = limbs.stacked_matmul(terms.vectors, terms.images[:, :, 0].mT)[:, :, 0, :-1]
            centre[:, 0, part.places[:, :-1]] = limbs.carry(sums.swapaxes(0, 1))
        last = np.arange(self._size - sites, self._size)
        if self._pivot is None:
            linear[0, last, last] = 1
        else:
            linear[:, self._densities, last] = given[:, 0, 2:, None]
            linear[:, :, last[self._pivot]] = 0
            linear[0, last, last[self._pivot]] = 1
        try:
            self._inverse = -np.linalg.inv(limbs.to_floats(linear[:SHORTEST]))
        except np.linalg.LinAlgError:
            raise NotConverged("the equations of the series are singular") from None

        if not (largest := np.abs(self._inverse).max()) < 2.0**GUARD_BITS:
            raise NotConverged("the series would magnify the rounding errors of its centre")
        self.scale = 2.0 ** -max(0, frexp(largest / FIRST_ORDER)[1])
        """A variable of the series is that of the `Directions` over this."""

    def _terms_of(self, unknowns: Limbs, couplings: Limbs) -> list[_Terms]:
        """`couplings` are the factors of T and W."""
        hamiltonian = np.concatenate([unknowns[..., -self.sites :], couplings], axis=2)
        return [part.terms(unknowns, hamiltonian) for part in self.parts]

    def _driven(self, length: int) -> Limbs:
        """The residuals of first order while its unknowns are zero."""
        given, weights, coupling = self._directions
        given = given / self.unit if self._pivot is None else given
        data = np.column_stack([given, weights, coupling * 0, coupling]) * self.scale
        data = limbs.from_reals(data, length)
        self._weights, self._couplings = data[..., self.sites : -2], data[..., -2:]
        total = np.zeros((length, self.variables, self._size))
        if coupling.any():
            for part, centre in zip(self.parts, self._terms[0], strict=True):
                images = centre.images[:, :, 0, -2].reshape(len(centre.images), 1, -1)
                total[:, :, part.vectors] = limbs.matmul(data[..., -1:], images, length)
        total[..., -self.sites :] -= data[..., : self.sites]
        return self._with_weights(total, 1)

    def _with_weights(self, total: Limbs, order: int) -> Limbs:
        """Complete the residuals by the change of the weights times the order before; carried."""
        if self._pivot is not None:
            length, density = len(total), total[..., -self.sites :]
            if self._weights.any():
                earlier = self.orders[order - 1][:length, :, self._densities].swapaxes(1, 2)
                products = limbs.matmul(
                    self._weights, earlier.reshape(*earlier.shape[:2], -1), length
                )
                collector = monomials.collector(self.variables, 1, order - 1)
                density += collector @ products.reshape(length, -1, self.sites)
            density[..., self._pivot] = 0
        return limbs.carry(total)

    def _length(self, order: int) -> int:
        spared = int(order * log2(self.scale / self._reach)) // BITS
        return max(SHORTEST, limbs.working_length() - max(spared, 0))

    def extend(self) -> None:
        """Solve the next order."""
        order = len(self.orders)
        length, rows = self._length(order), monomials.count(self.variables - 1, order)
        if order == 1:
            residuals = self._driven(length)
        else:
            last = self.orders[-1][:length]
            couplings = self._couplings[:length] if order == 2 else np.zeros((*last.shape[:2], 2))
            self._terms.append(self._terms_of(last, couplings))
            residuals = np.zeros((length, rows, self._size))
            for first in range(1, order):
                collector = monomials.collector(self.variables, first, order - first)
                # <x|O|y> = <y|O|x> is formed once, with the lower order on the left.
                repeats = (2 * first < order) + (2 * first <= order)
                pairs = zip(self._terms[first], self._terms[order - first], strict=True)
                for part, (left, right) in zip(self.parts, pairs, strict=True):
                    if 2**order * length * max(part.dimension, part.width) > limbs.EXACT_TERMS:
                        raise NotConverged("the sums of this order are too long to be exact")
                    part.add_products(residuals, left, right, collector, repeats)
            residuals = self._with_weights(residuals, order)
        self.orders.append(self._solved(residuals))
        growth = max((b - a for a, b in pairwise(self._sizes)), default=inf)
        self._next_size = self._sizes[-1] + growth

    def _solved(self, residuals: Limbs) -> Limbs:
        """The coefficients that make these residuals vanish."""
        length, shape = len(residuals), residuals.shape[1:]
        coefficients = np.zeros(residuals.shape)
        goal, previous = BITS * (length - 2) - GUARD_BITS, -inf  # in bits below 1
        while True:
            position = limbs.leading(residuals)
            change = limbs.to_floats(residuals[position : position + SHORTEST]).dot(self._inverse)
            largest = np.abs(change).max() + limbs.FLOOR
            size = BITS * position - log2(largest)
            if previous == -inf:
                self._sizes.append(log2(2.0**-size + TINY))
            if size > goal:
                return limbs.carry(coefficients, 1)
            if not size > max(previous + LEAST_GAIN, -log2(LARGEST_COEFFICIENT)):
                raise NotConverged("the series is too ill-conditioned")
            first, digits = limbs.from_floats(change.ravel(), largest, largest, position)
            digits = digits.reshape(-1, *shape)
            limbs.add(coefficients, first, digits)
            linear = self._padded[SHORTEST + 1 - len(digits) :]
            residuals[first:] += limbs.padded_matmul(digits, linear, length - first)
            limbs.carry(residuals[min(first, position) :])
            previous = size

    def remainder_bits(self, distance: float) -> float:
        """An estimate of log2 of the first order left out, where sum |variable| = distance."""
        return self._next_size + len(self.orders) * log2(distance / self.scale)
