"""The plain path's derivatives: central differences of problems solved again."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from numerics.arithmetic.precision import Real, Reals, negligible
from numerics.ensemble.functionals import Functionals, quantity
from numerics.errors import Degenerate
from numerics.states.spectrum import Spectrum, ensemble_density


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

    def _moved(self, state: int, step: Real) -> Functionals:
        """The same density with a step added to one excited weight."""
        weights = self.weights[1:].copy()
        weights[state - 1] += step
        moved = Functionals(
            self.solver, self.density, weights, coupling=self.coupling, near=self.ks_maximum
        )
        moved.states = self.solver.invert(
            self.density, moved.weights, self.coupling, near=self.states
        )
        return moved

    @quantity
    def _weight_derivatives(self) -> dict[int, Reals]:
        """For each excited state, that of E_Hxc and then those of v_Hxc.

        A state is left out if a step in its weight would cut a degenerate level. The functionals
        have a kink there, and a central difference is not their derivative.
        """

        def values(state: int, step: Real) -> Reals:
            moved = self._moved(state, step)
            if moved.ks_maximum.levels != self.ks_maximum.levels:
                raise Degenerate("the step cuts a Kohn-Sham level")
            return np.array([moved.E_Hxc, *moved.v_Hxc])

        rows = {}
        for state in range(1, len(self.weights)):
            with suppress(Degenerate):
                rows[state] = _central(partial(values, state))
        return rows

    def _by_differences(self, formula: Reals, entries: int | slice) -> Reals:
        """The formula's values, replaced by differences wherever those exist."""
        for state, row in self._weight_derivatives.items():
            formula[state - 1] = row[entries]
        return formula

    @quantity
    def dE_Hxc_dxi(self) -> Reals:
        return self._by_differences(Functionals.dE_Hxc_dxi.func(self), 0)

    @quantity
    def dv_Hxc_dxi(self) -> Reals:
        return self._by_differences(Functionals.dv_Hxc_dxi.func(self), slice(1, None))
