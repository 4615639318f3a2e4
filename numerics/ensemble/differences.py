"""The plain path's derivatives: central differences of problems solved again."""

from collections.abc import Callable
from typing import Any

import numpy as np

from numerics.arithmetic.precision import Real, Reals, negligible
from numerics.ensemble.functionals import Functionals, quantity
from numerics.states.inversion import ensemble_density
from numerics.states.spectrum import Spectrum


def _central(function: Callable[[Real], Any]) -> Any:
    """[f(h) - f(-h)] / 2h; at a third of the digits, truncation and rounding errors are equal."""
    step = negligible(1 / 3)
    return (function(step) - function(-step)) / (2 * step)


class DifferenceFunctionals(Functionals):
    """Its derivatives keep two thirds of the working digits."""

    def _response(self, base: Spectrum) -> Reals:
        def row(direction: np.ndarray) -> Reals:
            def density(step: Real) -> Reals:
                potential, count = base.potential + direction * step, len(self.weights)
                moved = self.solver.diagonalise(potential, base.coupling, states=count, near=base)
                return ensemble_density(moved, self.weights)

            return _central(density)

        return np.array([row(direction) for direction in np.eye(len(self.density), dtype=int)])

    @quantity
    def chi(self) -> Reals:
        return self._response(self.states)

    @quantity
    def chi_s(self) -> Reals:
        return self._response(self.ks_states)

    @quantity
    def _weight_derivatives(self) -> Reals:
        """For each excited state, that of E_Hxc and then those of v_Hxc."""

        def row(direction: np.ndarray) -> Reals:
            def values(step: Real) -> Reals:
                weights = self.weights[1:] + direction * step
                moved = Functionals(self.solver, self.density, weights, coupling=self.coupling)
                moved.states, moved.ks_states = (
                    self.solver.invert(self.density, moved.weights, base.coupling, near=base)
                    for base in (self.states, self.ks_states)
                )
                return np.array([moved.E_Hxc, *moved.v_Hxc])

            return _central(values)

        rows = [row(direction) for direction in np.eye(len(self.weights) - 1, dtype=int)]
        return np.array(rows, dtype=object).reshape(-1, len(self.density) + 1)

    @quantity
    def dE_Hxc_dxi(self) -> Reals:
        return self._weight_derivatives[:, 0]

    @quantity
    def dv_Hxc_dxi(self) -> Reals:
        return self._weight_derivatives[:, 1:]
