"""The ensemble functionals and their derivatives at one density, by analytic formulas."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from numerics.arithmetic.precision import (
    Real,
    Reals,
    inverse,
    largest,
    negligible,
    real,
    reals,
    working_digits,
)
from numerics.errors import InputError, singular_response
from numerics.members import ground_weight
from numerics.states.maximum import LiebMaximum
from numerics.states.solver import Solver
from numerics.states.spectrum import Spectrum

T = TypeVar("T")

SINGULAR_INVERSE = 0.7
"""A response whose inverse takes this share of the working digits is singular."""


def quantity(method: Callable[[Any], T]) -> "cached_property[T]":
    """A property computed once, at the solver's precision."""

    @wraps(method)
    def precise(self: "Functionals") -> T:
        with working_digits(self.solver.digits):
            return method(self)

    return cached_property(precise)


class Functionals:
    """Everything that a density, the excited states' `weights` and a `coupling` determine.

    Each quantity is computed when first read, and may raise `Unsolved`. Potentials have zero mean
    and kernels zero row sums. Weight derivatives are at fixed density, one for each excited state.
    On a Kohn-Sham crossing only what needs individual Kohn-Sham states raises. The states are the
    solver's members, and `near` is a solved Spectrum or LiebMaximum to start from.

    >>> from numerics import lattice
    >>> dimer = Solver(lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=2), digits=30)
    >>> at = Functionals(dimer, density=["1.3", "0.7"], weights=["0.5"])
    >>> f"{at.T_s:.20f} {at.E_Hx:.20f}"
    '-0.80000000000000000000 1.32000000000000000000'
    """

    def __init__(
        self,
        solver: Solver,
        density: Iterable[Any],
        weights: Iterable[Fraction | Real] = (),
        *,
        coupling: Any = 1,
        near: Spectrum | LiebMaximum | None = None,
    ) -> None:
        self.solver, self._near = solver, near
        with working_digits(solver.digits):
            excited = reals(weights)
            if len(excited) >= solver.dimension:
                raise InputError(f"there are {solver.dimension} states; give fewer weights")
            self.members = solver.layout.first(len(excited) + 1)
            self.weights = reals([ground_weight(self.members, excited), *excited])
            """The ground state's first."""
            self.density, self.coupling = reals(density), real(coupling)

    def _each(self, read: Callable[[int], Any]) -> Reals:
        return np.array([read(k) for k in range(len(self.weights))])

    def _slopes(self, values: Reals) -> Reals:
        """x_k - (N_k/N) x_0: the derivative of sum_j xi_j x_j in each excited weight."""
        ratios = reals(Fraction(x.electrons, self.members[0].electrons) for x in self.members[1:])
        return values[1:] - np.multiply.outer(ratios, values[0])

    @quantity
    def states(self) -> Spectrum:
        """The interacting states that give the density."""
        near = self._near.spectrum if isinstance(self._near, LiebMaximum) else self._near
        return self.solver.invert(self.density, self.weights, self.coupling, near=near)

    @quantity
    def ks_maximum(self) -> LiebMaximum:
        """The Kohn-Sham potential and the mixture that gives the density, even on a crossing."""
        return self.solver.maximise(self.density, self.weights, 0, near=self._near)

    @quantity
    def ks_states(self) -> Spectrum:
        """The Kohn-Sham states that give the density."""
        return self.ks_maximum.states()

    @quantity
    def potential(self) -> Reals:
        return self.states.potential - self.states.potential.mean()

    @quantity
    def ks_potential(self) -> Reals:
        return self.ks_maximum.potential

    @quantity
    def v_Hxc(self) -> Reals:
        return self.ks_potential - self.potential

    @quantity
    def densities(self) -> Reals:
        return self._each(self.states.density)

    @quantity
    def ks_densities(self) -> Reals:
        return self._each(self.ks_states.density)

    @quantity
    def F_states(self) -> Reals:
        """<T + coupling * W> of each interacting state."""
        return self._each(self.states.kinetic) + self._each(self.states.interaction) * self.coupling

    @quantity
    def T_s_states(self) -> Reals:
        return self._each(self.ks_states.kinetic)

    @quantity
    def E_Hxc_states(self) -> Reals:
        return self.F_states - self.T_s_states

    @quantity
    def F(self) -> Real:
        return self.weights @ self.F_states

    @quantity
    def T_s(self) -> Real:
        return self.ks_maximum.kinetic

    @quantity
    def E_Hxc(self) -> Real:
        return self.F - self.T_s

    @quantity
    def E_Hx(self) -> Real:
        """<coupling * W> in the Kohn-Sham ensemble."""
        return self.weights @ self._each(self.ks_states.interaction) * self.coupling

    @quantity
    def E_c(self) -> Real:
        return self.E_Hxc - self.E_Hx

    @quantity
    def chi(self) -> Reals:
        return self.solver.response(self.states, self.weights)

    @quantity
    def chi_s(self) -> Reals:
        return self.solver.response(self.ks_states, self.weights)

    @quantity
    def chi_inverse(self) -> Reals:
        return self._inverse(self.chi, self.states)

    @quantity
    def chi_s_inverse(self) -> Reals:
        return self._inverse(self.chi_s, self.ks_states)

    def _inverse(self, chi: Reals, spectrum: Spectrum) -> Reals:
        """On the densities that sum to zero."""
        scale, sites = spectrum.scale, len(chi)
        constant = real(1) / sites
        try:
            result = inverse(chi * scale - constant) + constant
        except ZeroDivisionError:
            raise singular_response() from None
        if largest(result) * negligible(SINGULAR_INVERSE) > 1:
            raise singular_response()
        return result * scale

    @quantity
    def f_Hxc(self) -> Reals:
        return self.chi_s_inverse - self.chi_inverse

    @quantity
    def dE_Hxc_dxi(self) -> Reals:
        """The Lieb functional is stationary in the potential, which leaves the gaps."""
        kohn_sham = self._each(self.ks_maximum.spectrum.energy)
        return self._slopes(self._each(self.states.energy) - kohn_sham)

    @quantity
    def dv_Hxc_dxi(self) -> Reals:
        """From chi dv + (n_k - (N_k/N) n_0) dxi_k = 0, on both sides."""
        interacting = self._slopes(self.densities) @ self.chi_inverse
        return interacting - self._slopes(self.ks_densities) @ self.chi_s_inverse
