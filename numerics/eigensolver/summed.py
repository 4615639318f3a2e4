"""Eigenpairs as the sum of a power series. Each quantity is summed when it is first read."""

from functools import cached_property
from typing import Any

import gmpy2
import numpy as np

from numerics.arithmetic import limbs, monomials
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Real, Reals
from numerics.eigensolver.eigenpairs import Eigenpairs
from numerics.eigensolver.series import Series
from numerics.hamiltonian.many_body import Hamiltonian


class Polynomial:
    """Some unknowns of a series, with coefficients in mpfr."""

    def __init__(self, series: Series, places: np.ndarray, unit: float = 1.0) -> None:
        self._series, self._places, self._unit = series, places, unit
        self._coefficients = np.empty((0, places.size), dtype=object)
        self._orders = 0

    def __call__(self, point: "SeriesPoint") -> Reals:
        with point.context:
            while self._orders <= point.order:
                more = self._series.coefficients(self._places.ravel(), self._unit, self._orders)
                self._coefficients = np.concatenate([self._coefficients, more])
                self._orders += 1
            values = point.powers.dot(self._coefficients.take(point.rows, axis=0))
        return values.reshape(self._places.shape)


class SeriesPoint:
    """The monomials at some values of the variables, and the precision in force."""

    def __init__(self, series: Series, values: dict[int, Real]) -> None:
        self.order, self._precision = len(series.orders) - 1, gmpy2.get_context().precision
        self.rows, self.powers = monomials.powers(values, series.variables, self.order)

    @property
    def context(self) -> Any:
        return gmpy2.context(precision=self._precision)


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


class SummedEigenpairs(Eigenpairs):
    """The states of one block at one point of a series."""

    def __init__(self, hamiltonian: Hamiltonian, of: BlockPolynomials, point: SeriesPoint) -> None:
        self._of: BlockPolynomials
        self._point: SeriesPoint
        vars(self).update(
            hamiltonian=hamiltonian,
            rough=of.centre.rough,
            steps=of.centre.steps,
            levels=of.levels,
            count=len(of.levels),
            _of=of,
            _point=point,
        )

    @cached_property
    def potential(self) -> Reals:  # type: ignore[override]
        return self._of.potential(self._point)

    @cached_property
    def energies(self) -> Reals:  # type: ignore[override]
        return self._of.energies(self._point)

    @cached_property
    def densities(self) -> Reals:
        return self._of.densities(self._point)

    @cached_property
    def parts(self) -> Reals:
        return self._of.parts(self._point)

    @cached_property
    def coefficients(self) -> Reals:
        return self._of.vectors(self._point)

    @cached_property
    def vectors(self) -> Limbs:  # type: ignore[override]
        with self._point.context:
            return limbs.from_reals(self.coefficients, limbs.working_length())
