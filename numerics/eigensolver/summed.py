"""Eigenpairs as the sum of a power series. Each quantity is summed when it is first read."""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from gmpy2 import exp2, mpz

from numerics.arithmetic import monomials
from numerics.arithmetic.precision import Indices, Real, Reals
from numerics.eigensolver.eigenpairs import RealEigenpairs
from numerics.eigensolver.series import Series
from numerics.hamiltonian.many_body import Hamiltonian


class SeriesPoint(NamedTuple):
    """The monomials up to some order that do not vanish at a point, and their values."""

    order: int
    rows: Indices
    powers: Reals
    """Integers over 2^`series.fraction_bits`, whose products are quicker than those of mpfr."""

    @classmethod
    def at(cls, series: Series, values: dict[int, Real]) -> Self:
        order, bits, factor = len(series.orders) - 1, series.fraction_bits, series.to_fixed_point
        fixed = {variable: mpz(x * factor) for variable, x in values.items()}
        return cls(order, *monomials.powers(fixed, series.variables, order, bits))


class Polynomial:
    """Some unknowns of a series, summed in fixed point."""

    def __init__(self, series: Series, places: np.ndarray, unit: float = 1.0) -> None:
        self._series, self._places, self._unit = series, places, unit
        self._coefficients = np.empty((0, places.size), dtype=object)
        self._orders = 0

    def __call__(self, point: SeriesPoint) -> Reals:
        if self._orders <= point.order:
            series, orders = self._series, slice(self._orders, point.order + 1)
            more, bits = series.coefficients(self._places.ravel(), orders)
            self._coefficients = np.concatenate([self._coefficients, more])
            self._orders = orders.stop
            self._factor = np.array(exp2(-bits - series.fraction_bits) * self._unit, dtype=object)
        values = point.powers.dot(self._coefficients.take(point.rows, axis=0)) * self._factor
        return values.reshape(self._places.shape)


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
