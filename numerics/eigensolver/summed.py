"""Eigenpairs as the sum of a power series. Each quantity is summed when it is first read."""

from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from gmpy2 import exp2, mpz, mul_2exp

from numerics.arithmetic import limbs, monomials
from numerics.arithmetic.precision import Indices, Real, Reals
from numerics.eigensolver.eigenpairs import RealEigenpairs
from numerics.eigensolver.series import Series
from numerics.hamiltonian.many_body import Hamiltonian


def _fraction_bits(series: Series) -> int:
    return limbs.BITS * len(series.orders[0])


@lru_cache(maxsize=256)
def _packings(variables: int, lengths: tuple[int, ...]) -> tuple[Reals, Reals]:
    """For each monomial: the bits that its packed coefficients lack, and their offset."""
    packings = [limbs.packing(length) for length in lengths]
    counts = [monomials.count(variables - 1, order) for order in range(len(lengths))]
    rows = [(limbs.BITS * lengths[0] - x.bits, x.offset) for x in packings]
    shifts, offsets = np.array(rows, dtype=object).repeat(counts, axis=0).T
    return shifts, offsets


class SeriesPoint(NamedTuple):
    """The monomials up to some order that do not vanish at a point, and their values.

    The sums are of integers, which are quicker than mpfr. With the packed coefficients c,
    powers . c - offset is a value times 2^(2 fraction bits).
    """

    order: int
    rows: Indices
    powers: Reals
    offset: mpz

    @classmethod
    def at(cls, series: Series, values: dict[int, Real]) -> Self:
        order, bits = len(series.orders) - 1, _fraction_bits(series)
        fixed = {k: mpz(mul_2exp(x, bits) / series.scale) for k, x in values.items()}
        rows, powers = monomials.powers(fixed, series.variables, order, bits)
        shifts, offsets = _packings(series.variables, tuple(map(len, series.orders)))
        powers <<= shifts[rows]
        return cls(order, rows, powers, powers.dot(offsets[rows]))


class Polynomial:
    """Some unknowns of a series."""

    def __init__(self, series: Series, places: np.ndarray, unit: float = 1.0) -> None:
        self._series, self._places, self._unit = series, places, unit
        self._coefficients = np.empty((0, places.size), dtype=object)
        self._orders = 0

    def _reach(self, order: int) -> None:
        places, orders = self._places.ravel(), self._series.orders[self._orders : order + 1]
        more = [x for own in orders for x in limbs.packed(own[:, :, places])]
        rows = np.fromiter(more, object, len(more)).reshape(-1, len(places))
        self._coefficients, self._orders = np.concatenate([self._coefficients, rows]), order + 1
        self._factor = exp2(-2 * _fraction_bits(self._series)) * self._unit

    def __call__(self, point: SeriesPoint) -> Reals:
        if self._orders <= point.order:
            self._reach(point.order)
        sums = point.powers.dot(self._coefficients.take(point.rows, axis=0)).tolist()
        offset, factor = point.offset, self._factor
        values = [(x - offset) * factor for x in sums]
        return np.fromiter(values, object, len(values)).reshape(self._places.shape)


class BlockPolynomials:
    """The quantities of one block's states."""

    def __init__(self, series: Series, block: int) -> None:
        part, sites, unit = series.parts[block], series.sites, series.unit
        self.centre = part.block.start
        self.levels = [range(k, k + 1) for k in range(part.count)]
        coefficients = np.arange(part.vectors.start, part.vectors.stop)
        self.vectors = Polynomial(series, coefficients.reshape(part.count, -1))
        self.densities = Polynomial(series, part.places[:, :sites])
        self.parts = Polynomial(series, part.places[:, sites:-1].T, unit)
        self.potential = Polynomial(series, np.arange(-sites, 0), unit)
        self.energies = Polynomial(series, part.places[:, -1], unit)


class SummedEigenpairs(RealEigenpairs):
    """The states of one block at one point of a series."""

    _of: BlockPolynomials
    _point: SeriesPoint

    def __init__(self, hamiltonian: Hamiltonian, of: BlockPolynomials, point: SeriesPoint) -> None:
        known = {"levels": of.levels, "count": len(of.levels), "_of": of, "_point": point}
        super().__init__(hamiltonian, of.centre.rough, **known)

    def _sum(self, polynomial: Polynomial) -> Reals:
        with self.precision:
            return polynomial(self._point)

    @cached_property
    def potential(self) -> Reals:
        return self._sum(self._of.potential)

    @cached_property
    def energies(self) -> Reals:
        return self._sum(self._of.energies)

    @cached_property
    def densities(self) -> Reals:
        return self._sum(self._of.densities)

    @cached_property
    def parts(self) -> Reals:
        """<T>, and <W> if the block has one, as [operator, state]."""
        return self._sum(self._of.parts)

    @cached_property
    def fixed_expectations(self) -> Reals:
        return self.parts[0] if len(self.parts) == 1 else super().fixed_expectations

    @cached_property
    def coefficients(self) -> Reals:
        return self._sum(self._of.vectors)
