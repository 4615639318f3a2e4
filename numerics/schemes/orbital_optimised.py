"""Orbital-optimised DFT with the system's exact ground-state Hxc functional.

A solution is a potential v, and a state k of T + v, with v = v_ext + v_Hxc[n_k]. Here
v_Hxc[n] = v_s[n] - v[n] comes from two ground-state inversions of n. Excited solutions are saddle
points of the energy, so they are found by Newton's method, with the Jacobian 1 - f_Hxc chi_k.

An excited state starts as that excitation of the ground state's Kohn-Sham potential v_0, and is
followed by maximum overlap along

    v = (1 - s) v_0 + s v_ext + v_Hxc[n_k] at coupling s,      s from 0 to 1.

The search runs at low precision; only its result is refined.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from numerics.arithmetic.precision import (
    Floats,
    Real,
    Reals,
    identity,
    largest,
    negligible,
    real,
    reals,
    solve_linear,
    working_digits,
)
from numerics.errors import InputError, NotConverged, Unsolved
from numerics.schemes.conditioning import gaps, spread
from numerics.schemes.gauge import centred, inverse_response
from numerics.schemes.rough_jacobian import rough_jacobian
from numerics.schemes.tracking import SAME_CHARACTER, alone, most_alike
from numerics.states.solver import MIN_DIGITS, Solver
from numerics.states.spectrum import Spectrum

SMALLEST_STEP = 1 / 256
ON_THE_PATH = 1e-3
"""How closely the path is held before its end, relative to the size of the spectrum."""
FOUND = 1e-10
"""The relative step at which the search hands a solution to the refinement."""
SAME_POTENTIAL = 1e-7
"""Two solutions that the search found this close together are one."""
TILT, LIFTED = 1e-2, 1e-4
"""A tilt is this share of the spectrum; a gap of this share of the tilt needs none."""
CONTRACTION = 0.7
"""Newton's method is given up when a step is more than this share of the last."""
SMALLEST_DAMPING = 0.01
NOISE_FLOOR = 0.7
"""Steps that stop shrinking below this share of the working digits are rounding error."""
FAILED_INVERSION = 5
"""Its cost, in trial potentials."""
BRIEF_EFFORT = 10
"""Trial potentials enough for a state that is easy to follow."""


class NoSolution(Unsolved):
    """No self-consistent solution was found for an excited state."""

    status = "no_solution"


class _NoFunctional(NoSolution):
    """The ground-state functional has no potential at a trial density."""


@dataclass(frozen=True)
class Stationary:
    """State `index` of `spectrum`, with the two ground states that have its density."""

    solver: Solver
    external: Reals
    spectrum: Spectrum
    index: int
    kohn_sham: Spectrum
    interacting: Spectrum

    @property
    def density(self) -> Reals:
        return self.spectrum.density(self.index)

    @property
    def energy(self) -> Real:
        """<T + v_ext> + E_Hxc[n]; no core energy."""
        with working_digits(self.solver.digits):
            exact, free = self.interacting, self.kohn_sham
            hxc = exact.kinetic(0) + exact.interaction(0) - free.kinetic(0)
            return self.spectrum.kinetic(self.index) + self.external @ self.density + hxc

    @cached_property
    def residual(self) -> Reals:
        hxc = self.kohn_sham.potential - self.interacting.potential
        return centred(self.external + hxc - self.spectrum.potential)

    @cached_property
    def jacobian(self) -> Reals:
        free, exact = (
            inverse_response(self.solver.response(ground, [1]))
            for ground in (self.kohn_sham, self.interacting)
        )
        own = self.solver.response(self.spectrum, alone(self.index))
        return identity(len(own)) - (free - exact) @ own

    @cached_property
    def _rough_jacobian(self) -> Floats | None:
        return rough_jacobian(self.spectrum, self.index, self.kohn_sham, self.interacting)

    @property
    def sign(self) -> float:
        """Of the Jacobian's determinant."""
        rough = self._rough_jacobian
        return np.linalg.slogdet(self.jacobian.astype(float) if rough is None else rough)[0]

    def search_step(self) -> Reals:
        """Newton's step, to the few digits that the search needs."""
        if self._rough_jacobian is None:
            return self.newton_step(self.residual)
        return centred(reals(np.linalg.solve(self._rough_jacobian, self.residual.astype(float))))

    def newton_step(self, residual: Reals) -> Reals:
        try:
            return solve_linear(self.jacobian, residual)
        except ZeroDivisionError:
            raise NotConverged("the solution is not isolated") from None


def _point(
    solver: Solver,
    external: Reals,
    coupling: float,
    spectrum: Spectrum,
    index: int,
    near: Stationary | None,
) -> Stationary:
    if index in spectrum.level(0):
        raise NoSolution("it collapses to the ground state")
    density = spectrum.density(index)
    try:
        free = solver.invert(density, [1], 0, near=near.kohn_sham if near else None)
        exact = free
        if coupling:
            exact = solver.invert(density, [1], coupling, near=near.interacting if near else free)
    except Unsolved as error:
        raise _NoFunctional(
            "the ground-state functional has no unique potential at its density"
        ) from error
    return Stationary(solver, external, spectrum, index, free, exact)


def _check_one_sector(solver: Solver) -> None:
    """Raise InputError unless the solver's states are those of the system's own spin, in order."""
    if not solver.layout.is_plain:
        raise InputError(
            "orbital-optimised DFT has the ground-state functional of one spin and electron "
            "number only; list that spin's weights in order, as in 0.25,0.1, or use the method hx"
        )


class OrbitalOptimised:
    """The solutions for one external potential, to the precision of `solver`.

    `effort` caps the trial potentials spent on following one state.
    """

    def __init__(self, solver: Solver, potential: Iterable[Any], *, effort: int = 200) -> None:
        _check_one_sector(solver)
        self.solver, self._effort, self._left = solver, effort, effort
        with working_digits(solver.digits):
            self._external = reals(potential)
            self._exact = solver.diagonalise(self._external, 1, states=1)
            digits = MIN_DIGITS + 2 * spread(self._exact.density(0))
        self._search = Solver(solver.system, digits=digits)

    def solution(self, state: int) -> Stationary:
        """The solution connected to a state of the ground state's Kohn-Sham system."""
        if state == 0:
            # The functional is exact, so this solution is the Kohn-Sham system itself.
            free = self.solver.invert(self._exact.density(0), [1], 0)
            return Stationary(self.solver, self._external, free, 0, free, self._exact)
        with working_digits(self._search.digits):
            found = self._follow(state)
        return self._refine(found)

    def state(self, index: int) -> Spectrum:
        """The states of that solution. Raises Unsolved if it does not end at this index."""
        found = self.solution(index)
        if found.index != index:
            raise NoSolution(f"state {index} ends as state {found.index} of its own potential")
        return found.spectrum

    def alternatives(self, index: int, known: Iterable[Stationary] = ()) -> list[Stationary]:
        """Other solutions that are state `index` of their own potential, by rising energy.

        Newton's method starts with each site raised and lowered in turn; it may miss some.
        """
        seen = list(known)
        count = len(seen)
        with working_digits(self._search.digits):
            start = self._search.diagonalise(self._anchor, 0, states=index + 1)
            height = start.energy(index) - start.energy(0) + abs(start.interaction(index))
            shifts = identity(len(self._external)) * height
            for shift in [0, *shifts, *(-shifts if len(shifts) > 2 else [])]:
                with suppress(Unsolved):
                    point = self._wander(centred(self._anchor + shift), index)
                    if not any(is_same(point, other) for other in seen):
                        seen.append(self._refine(point))
        return sorted(seen[count:], key=lambda point: point.energy)

    @cached_property
    def _anchor(self) -> Reals:
        """The ground state's Kohn-Sham potential or, where there is none, the external one."""
        with suppress(Unsolved):
            if self._exact.is_unique(0):
                return self._search.invert(self._exact.density(0), [1], 0).potential
        return centred(self._external)

    def _start(self, state: int) -> Spectrum:
        """The states at s = 0. If `state` is degenerate, a tilt that fades with s picks one."""
        sites = np.arange(len(self._external))
        start = self._search.diagonalise(self._anchor, 0, states=state + 1)
        size = start.scale * TILT
        # One raised site comes first, since it keeps the mirror planes through that site.
        for tilt in (sites == 0, np.cos(sites**2)):
            beside = [gap for (_, k), gap in gaps(start, start.level(state)[-1] + 1) if k >= state]
            if start.is_unique(state) and min(beside, default=size) > LIFTED * size:
                break
            tilted = centred(self._anchor + reals(tilt * size))
            start = self._search.diagonalise(tilted, 0, states=state + 1)
        return start

    def _follow(self, state: int) -> Stationary:
        start = self._start(state)
        self._left = self._effort
        try:
            point = _point(self._search, start.potential, 0, start, state, None)
        except NoSolution as error:
            raise NoSolution(f"state {state} cannot be followed: {error}") from error
        reached, step, slope, sign = 0.0, 1.0, 0 * start.potential, 1.0
        cause = "the search reached its cap"
        while step >= SMALLEST_STEP and self._left > 0:
            coupling = min(1.0, reached + step)
            external = start.potential * (1 - real(coupling)) + self._external * coupling
            guess = point.spectrum.potential + slope * (coupling - reached)
            try:
                new = self._correct(guess, external, coupling, point)
                new_sign = new.sign
                # A change of sign is a jump to another branch, unless it survives small steps:
                # then branches of lower symmetry leave this one.
                if new_sign != sign and step > 4 * SMALLEST_STEP:
                    raise NoSolution("it meets another solution")
            except Unsolved as error:
                cause, step = str(error), (coupling - reached) / 2
                self._left -= FAILED_INVERSION * isinstance(error, _NoFunctional)
                continue
            if coupling == 1:
                return new
            slope = (new.spectrum.potential - point.spectrum.potential) / (coupling - reached)
            point, reached, sign, step = new, coupling, new_sign, 1.5 * step
        raise NoSolution(
            f"state {state} could be followed only to coupling {reached:.2f}, where {cause}"
        )

    def _correct(
        self, potential: Reals, external: Reals, coupling: float, last: Stationary
    ) -> Stationary:
        """Newton's method, for as long as it contracts and the state keeps its character."""
        near = last
        scale = last.spectrum.scale
        previous = np.inf
        for _ in range(12):
            self._left -= 1
            spectrum = self._search.diagonalise(potential, 0, states=last.index + 1)
            index, distance = most_alike(spectrum, last.spectrum, last.index)
            if distance > SAME_CHARACTER:
                raise NoSolution("it loses its character")
            near = _point(self._search, external, coupling, spectrum, index, near)
            step = near.search_step()
            size = largest(step) / scale
            if size < (FOUND if coupling == 1 else ON_THE_PATH):
                return near
            if size > CONTRACTION * previous:
                break
            potential, previous = potential + step, size
        raise NoSolution("Newton's method stops converging, as it does where a solution ends")

    def _wander(self, potential: Reals, index: int) -> Stationary:
        """Damped Newton's method at full coupling, on the state with this index."""

        def at(potential: Reals, near: Stationary | None) -> Stationary:
            spectrum = self._search.diagonalise(potential, 0, states=index + 1)
            return _point(self._search, self._external, 1, spectrum, index, near)

        point, damping = at(potential, None), 1.0
        for _ in range(20):
            scale = point.spectrum.scale
            step = point.newton_step(point.residual)
            if largest(step) < FOUND * scale:
                return point
            step = step * (damping * min(1, scale / largest(step)))
            trial = at(point.spectrum.potential + step, point)
            if trial.residual @ trial.residual < point.residual @ point.residual:
                point, damping = trial, min(1.0, 4 * damping)
            elif (damping := damping / 4) < SMALLEST_DAMPING:
                break
        raise NoSolution("Newton's method did not converge")

    def _refine(self, found: Stationary) -> Stationary:
        """Newton's method at the solver's precision, with a Jacobian from the search's."""
        with working_digits(self._search.digits):
            # One more step at low precision makes the Jacobian as good as it can be.
            rough = self._moved(self._search, found, found.search_step())
            step = rough.newton_step(rough.residual)
        with working_digits(self.solver.digits):
            point, scale, previous = rough, rough.spectrum.scale, np.inf
            for _ in range(self.solver.digits):
                point = self._moved(self.solver, point, step)
                step = rough.newton_step(point.residual)
                size = largest(step) / scale
                if size < negligible() or previous / 10 < size < negligible(NOISE_FLOOR):
                    return point
                if size > previous:
                    break
                previous = size
        raise NotConverged("the orbital-optimised solution could not be refined")

    def _moved(self, solver: Solver, near: Stationary, step: Reals) -> Stationary:
        potential = centred(near.spectrum.potential + step)
        spectrum = solver.diagonalise(potential, 0, states=near.index + 1, near=near.spectrum)
        return _point(solver, self._external, 1, spectrum, near.index, near)


def is_same(first: Stationary, second: Stationary) -> bool:
    apart = largest(first.spectrum.potential - second.spectrum.potential)
    return first.index == second.index and apart < SAME_POTENTIAL * first.spectrum.scale


def orbital_optimised_state(solver: Solver, potential: Iterable[Any], state: int) -> Spectrum:
    """The states of v = potential + v_Hxc[n], where n is the density of the one at index `state`.

    Raises Unsolved, and soon, if following the state does not end at that index.
    """
    return OrbitalOptimised(solver, potential, effort=BRIEF_EFFORT).state(state)
