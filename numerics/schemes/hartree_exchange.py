"""Exact ensemble Hartree-exchange, as a function of the Kohn-Sham potential v.

With W_k(v) = <Phi_k|W|Phi_k>, its gradient g_k in v, and the responses chi_k, sums over the
ensemble give E_Hx = sum xi_k W_k, g and chi_s. By the chain rule,

    v_Hx   = chi_s^-1 g
    f_Hx   = chi_s^-1 d2/dv2 [E_Hx - (v_Hx|n)] chi_s^-1     with v_Hx held fixed
    v_Hx,k = v_Hx + chi_s^-1 (g_k - chi_k v_Hx)

The last is v_Hx plus its derivative as the weights move towards state k at fixed v, which is
along the double-weight density. Derivatives of W_k are central differences at twice the digits,
so states that diagonalise W inside a degenerate level need no formulas of their own.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import gmpy2
import numpy as np

from numerics.arithmetic.precision import (
    Real,
    Reals,
    identity,
    largest,
    real,
    reals,
    working_digits,
    zeros,
)
from numerics.errors import (
    Degenerate,
    InputError,
    KohnShamLevelCrossing,
    NotConverged,
    Unsolved,
)
from numerics.schemes.conditioning import decades, gaps, spread
from numerics.schemes.gauge import centred, inverse_response
from numerics.schemes.tracking import alone, most_alike
from numerics.states.solver import Solver
from numerics.states.spectrum import Spectrum, unequal

GUARD_DIGITS = 6
MAX_HALVINGS = 25
PROGRESS = 0.9
"""A step that raises the energy is kept if it shrinks the least residual so far by this factor."""
CLOSING_GAP = 1e-5
"""An iteration that sticks at a gap below this share of the spectrum has run into a crossing."""


class HartreeExchange:
    """The Hx functional and its derivatives, at the ensemble density of a Kohn-Sham potential.

    `weights` are those of the solver's members. Results have the solver's precision. For a given
    density, take the potential from `solver.invert(density, weights, 0)`.

    >>> from numerics.readers import lattice
    >>> dimer = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=4)
    >>> hx = HartreeExchange(Solver(dimer, digits=30), [0, 0], ["0.75", "0.25"])
    >>> f"{hx.energy:.25f}"
    '2.5000000000000000000000000'
    """

    def __init__(self, solver: Solver, potential: Iterable[Any], weights: Iterable[Any]) -> None:
        self.solver, self._given_weights = solver, tuple(weights)
        self._states = range(len(self._given_weights))
        self._finer: dict[int, Solver] = {}
        self.spectrum = solver.diagonalise(potential, 0, states=len(self._states))
        """The Kohn-Sham states."""
        with working_digits(solver.digits):
            self.weights = reals(self._given_weights)
            self.external = reals(solver.system.potential)
            self.density = self.double_weight_density(self.weights)
            self.energy = self.weights @ [self.spectrum.interaction(k) for k in self._states]
            """E_Hx"""

    def at(self, potential: Reals) -> "HartreeExchange":
        """The same ensemble at another Kohn-Sham potential."""
        other = HartreeExchange(self.solver, potential, self._given_weights)
        other._finer = self._finer
        return other

    def double_weight_density(self, weights: Iterable[Any]) -> Reals:
        """The density of these Kohn-Sham states with other weights."""
        with working_digits(self.solver.digits):
            weights = reals(weights)
            return weights @ [self.spectrum.density(k) for k in range(len(weights))]

    def level_energy(self, state: int, spectrum: Spectrum | None = None) -> Real:
        """<T + W + v_ext> in a state of the ensemble, or of `spectrum`; no core energy."""
        spectrum = spectrum or self.spectrum
        with working_digits(self.solver.digits):
            outer = self.external @ spectrum.density(state)
            return spectrum.kinetic(state) + spectrum.interaction(state) + outer

    @cached_property
    def ensemble_energy(self) -> Real:
        """T_s + E_Hx + (v_ext|n); no core energy."""
        with working_digits(self.solver.digits):
            return self.weights @ [self.level_energy(k) for k in self._states]

    @cached_property
    def _differences(self) -> tuple[Solver, Spectrum, Real]:
        """A finer solver, its states here, and a step far below every gap."""
        spectrum = self.spectrum
        with working_digits(self.solver.digits):
            if level := spectrum.cut_level(self.weights):
                raise _levels_cross(spectrum, level)
            scale = real(spectrum.scale)
            gap = min([scale, *(gap for _, gap in gaps(spectrum, len(self._states)))])
            # Each chi_s^-1 magnifies errors by the spread of the density.
            tails = spread(self.density)
            digits = self.solver.digits + GUARD_DIGITS + tails
            step = gap * gmpy2.exp10(-(digits // 2))
            needed = 2 * (digits + decades(scale, gap)) + tails
        needed += -needed % 20  # so that neighbouring points share a solver
        if needed not in self._finer:
            self._finer[needed] = self.solver.with_digits(needed)
        solver = self._finer[needed]
        return solver, solver.diagonalise(spectrum.potential, 0, states=len(self._states)), step

    def _displaced(self, sites: list[int], sign: int) -> Spectrum:
        solver, centre, step = self._differences
        potential = centre.potential.copy()
        potential[sites] += sign * step
        return solver.diagonalise(potential, 0, states=len(self._states), near=centre)

    @cached_property
    def _gradients(self) -> Reals:
        """g_k(r) as [k, r]."""
        solver, _, step = self._differences
        gradients = zeros(len(self._states), len(self.density))
        with working_digits(solver.digits):
            for r in range(len(self.density)):
                up, down = self._displaced([r], 1), self._displaced([r], -1)
                for k in self._states:
                    gradients[k, r] = (up.interaction(k) - down.interaction(k)) / (2 * step)
            # The sum must vanish; its error belongs with the bulk, not with a grid's tails.
            gradients[:, np.argmax(self.density)] -= gradients.sum(axis=1)
        return gradients

    @cached_property
    def response(self) -> Reals:
        """chi_s"""
        solver, centre, _ = self._differences
        return solver.response(centre, self._given_weights)

    @cached_property
    def _inverse(self) -> Reals:
        with working_digits(self._differences[0].digits):
            return inverse_response(self.response)

    @cached_property
    def potential(self) -> Reals:
        """v_Hx, of zero mean."""
        with working_digits(self._differences[0].digits):
            return self._inverse @ (reals(self._given_weights) @ self._gradients)

    @cached_property
    def kernel(self) -> Reals:
        """f_Hx, with zero row and column sums. It takes sites^2 Kohn-Sham solutions."""
        solver, centre, step = self._differences
        sites = len(self.density)
        with working_digits(solver.digits):
            weights = reals(self._given_weights)

            def value(states: Spectrum) -> Real:
                return weights @ [
                    states.interaction(k) - self.potential @ states.density(k) for k in self._states
                ]

            def curvature(*along: int) -> Real:
                sides = sum(value(self._displaced(list(along), sign)) for sign in (1, -1))
                return (sides - 2 * value(centre)) / step**2

            hessian = zeros(sites, sites)
            free = [r for r in range(sites) if r != np.argmax(self.density)]
            for r in free:
                hessian[r, r] = curvature(r)
            for r, s in combinations(free, 2):
                mixed = (curvature(r, s) - hessian[r, r] - hessian[s, s]) / 2
                hessian[r, s] = hessian[s, r] = mixed
            # Potentials measured from the one site that was not displaced.
            pinned = self._inverse - self._inverse[np.argmax(self.density)]
            return pinned.T @ hessian @ pinned

    def state_potential(self, state: int) -> Reals:
        """v_Hx,k, of zero mean."""
        if state not in self._states:
            raise InputError(f"state {state} is not in the ensemble; give it a weight, if only 0")
        if not self.spectrum.is_unique(state):
            raise Degenerate(
                f"Kohn-Sham state {self.spectrum.layout.label(state)} is one of a degenerate set, "
                "so it has no Hx potential of its own; lift the symmetry to single it out",
                self.spectrum.level(state),
            )
        solver, centre, _ = self._differences
        with working_digits(solver.digits):
            own = self._gradients[state] - solver.response(centre, alone(state)) @ self.potential
            return self.potential + self._inverse @ own

    def state_specific(self, state: int) -> tuple[Spectrum, int]:
        """The states of T + v_ext + v_Hx,k, and which of them is most like the ensemble's."""
        with working_digits(self.solver.digits):
            potential = centred(self.external) + self.state_potential(state)
        spectrum = self.solver.diagonalise(potential, 0, states=state + 1)
        return spectrum, most_alike(spectrum, self.spectrum, state)[0]


def _levels_cross(spectrum: Spectrum, levels: Sequence[int]) -> Unsolved:
    *others, last = map(spectrum.layout.label, levels)
    return KohnShamLevelCrossing(
        f"Kohn-Sham levels {', '.join(others)} and {last} meet and their weights differ, "
        "so E_Hx jumps there and has no potential; give them equal weights or change the system",
        levels,
    )


def self_consistent_hx(
    solver: Solver, weights: Iterable[Any], guess: Iterable[Any] | None = None
) -> HartreeExchange:
    """The Hx-only ensemble, whose Kohn-Sham potential is v_ext + v_Hx[n].

    Broyden's method from `guess` (default v_ext). The plain step, v -> v_ext + v_Hx, always starts
    downhill in the ensemble energy, and takes over wherever Broyden's does not help.
    """
    sites = solver.system.sites
    with working_digits(solver.digits):
        start = centred(reals(solver.system.potential if guess is None else guess))
        point = HartreeExchange(solver, start, weights)
        inverse_jacobian, residual = identity(sites), _residual(point)
        best = largest(residual)
        for _ in range(100 + solver.digits * min(sites, 10)):
            scale = point.spectrum.scale
            if largest(residual) < scale * gmpy2.exp10(-solver.digits):
                return point
            step = inverse_jacobian @ residual
            trial = point.at(point.spectrum.potential + step * min(1, scale / largest(step)))
            if not (_is_lower(trial, point) or largest(_residual(trial)) < PROGRESS * best):
                trial = _descend(point, step, residual)
            new = _residual(trial)
            moved = trial.spectrum.potential - point.spectrum.potential
            predicted = inverse_jacobian @ (residual - new)
            if moved @ predicted:
                row = moved @ inverse_jacobian / (moved @ predicted)
                inverse_jacobian = inverse_jacobian + np.outer(moved - predicted, row)
            point, residual, best = trial, new, min(best, largest(new))
        raise _stuck(point)


def _residual(point: HartreeExchange) -> Reals:
    return centred(point.external + point.potential - point.spectrum.potential)


def _is_lower(trial: HartreeExchange, point: HartreeExchange) -> bool:
    noise = point.spectrum.scale * gmpy2.exp10(-point.solver.digits)
    return bool(trial.ensemble_energy < point.ensemble_energy + noise)


def _descend(point: HartreeExchange, step: Reals, residual: Reals) -> HartreeExchange:
    """A point of lower energy, whose gradient in the potential is chi_s . residual."""
    if step @ point.response @ residual >= 0:
        step = residual
    for halvings in range(1, MAX_HALVINGS):
        trial = point.at(point.spectrum.potential + step / 2**halvings)
        if _is_lower(trial, point):
            return trial
    raise _stuck(point)


def _stuck(point: HartreeExchange) -> Unsolved:
    scale = point.spectrum.scale
    for pair, gap in gaps(point.spectrum, len(point.weights)):
        if gap < CLOSING_GAP * scale and unequal(point.weights, pair):
            return _levels_cross(point.spectrum, pair)
    return NotConverged(
        "the Hx-only equations did not become self-consistent: the potential still changes by "
        f"{float(largest(_residual(point))):.0e}"
    )
