"""Solved points, shared between equations and mutants."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from gmpy2 import is_finite, mpfr

from numerics.arithmetic.precision import Reals
from numerics.errors import InputError, Unsolved
from numerics.schemes import orbital_optimised_state
from numerics.states.maximum import LiebMaximum
from numerics.states.orbitals import KohnShamOrbitals
from numerics.states.rough_solver import RoughOrbitals, RoughSolver, RoughSpectrum
from numerics.states.solver import Solver, Spectrum
from paper_checks.evaluate.errors import NoValue
from paper_checks.samples import Sample

Solved = TypeVar("Solved", Spectrum, LiebMaximum)

_COARSE = mpfr(3 * 2**11)  # adding it rounds away the last twelve bits, which are noise
_NEIGHBOURHOOD = 1e-13  # wider than any step of the differences


@dataclass(eq=False, slots=True)
class Point:
    """The value of a variable. Values that agree to working precision are one object."""

    value: Any


def _reach(where: np.ndarray) -> float:
    return _NEIGHBOURHOOD * max(1, np.abs(where).max())


def reflection(level: Sequence[int], member: int) -> dict[int, mpfr]:
    """Another choice for one member of a level: its mirror image in the plane ⊥ (1, 2, 3, ...)."""
    normal = {k: place for place, k in enumerate(level, start=1)}
    along = mpfr(2 * normal[member]) / sum(size**2 for size in normal.values())
    return {k: int(k == member) - along * size for k, size in normal.items()}


def solver_for(sample: Sample, digits: int) -> Solver:
    return Solver(sample.system, digits=digits, members=sample.members or None)


class Points:
    """Diagonalises and inverts, each problem once and from its nearest solved neighbour."""

    def __init__(self, solver: Solver, states: int) -> None:
        self.solver, self.states = solver, states
        self._asked: dict[Hashable, tuple[Any, ...]] = {}
        self._has_crossings = False
        self._points: dict[Hashable, Point] = {}
        self._solved: dict[Hashable, Any] = {}
        self.starts: dict[Hashable, Reals] = {}
        self.searches: dict[Hashable, Any] = {}
        """The generic starts of searches over states, and the last results of each."""
        self._orbitals: dict[int, Any] = {}
        self._centres: dict[Hashable, list[tuple[np.ndarray, Any]]] = {}

    def share_values(self, other: "Points") -> None:
        """Use the other's `Point` objects, so that one environment serves both."""
        self._points = other._points

    def intern(self, value: Any) -> Point:
        key = getattr(value, "shape", ()), self._rounded(value)  # a state is no matrix of one row
        if (point := self._points.get(key)) is None:
            if not is_finite(np.sum(value)):
                raise NoValue("a variable is given a value that is not finite")
            point = self._points[key] = Point(value)
        return point

    def invert(self, density: Reals, weights: Reals, coupling: mpfr) -> Spectrum:
        def solve(near: Spectrum | None) -> Spectrum:
            if self._has_crossings:
                where = np.concatenate([density, weights, [coupling]]).astype(float)
                if self._nearest(("maximum", len(weights)), where)[0] <= _reach(where):
                    return self.maximum(density, weights, coupling).states()
            spectrum = self.solver.invert(density, weights, coupling, near=near)
            self._once("potential", spectrum.potential, coupling, lambda _: spectrum)
            return spectrum

        # Each state asks in turn with the same arrays, which spares rounding them again.
        same = id(density), id(weights), coupling
        if same not in self._asked:
            found = self._once(len(weights), np.concatenate([density, weights]), coupling, solve)
            self._asked[same] = found, density, weights  # which keeps their ids taken
        return self._asked[same][0]

    def maximum(self, density: Reals, weights: Reals, coupling: mpfr) -> LiebMaximum:
        """The maximum of the Lieb functional, for where `invert` finds levels that cross."""
        self._has_crossings = True
        return self._once(
            ("maximum", len(weights)),
            np.concatenate([density, weights]),
            coupling,
            lambda near: self.solver.maximise(density, weights, coupling, near=near),
        )

    def diagonalise(self, potential: Reals, coupling: mpfr) -> tuple[Spectrum, mpfr]:
        """The spectrum of the potential less its mean, and that mean."""
        if (same := (id(potential), coupling)) in self._asked:
            return self._asked[same][0]
        mean = sum(potential) / len(potential)
        centred = potential - mean

        def solve(near: Spectrum | None) -> Spectrum:
            return self.solver.diagonalise(centred, coupling, states=self.states, near=near)

        found = self._once("potential", centred, coupling, solve), mean
        self._asked[same] = found, potential
        return found

    def orbitals(self, potential: Reals) -> tuple[KohnShamOrbitals, mpfr]:
        """The orbitals of the potential less its mean, and that mean."""
        spectrum, mean = self.diagonalise(potential, mpfr(0))
        if id(spectrum) not in self._orbitals:
            kind: Any = RoughOrbitals if isinstance(spectrum, RoughSpectrum) else KohnShamOrbitals
            self._orbitals[id(spectrum)] = kind(spectrum)
        return self._orbitals[id(spectrum)], mean

    def ensemble_density(self, potential: Reals, weights: Reals, coupling: mpfr) -> Reals:
        spectrum, _ = self.diagonalise(potential, coupling)
        density = np.sum([w * spectrum.density(k) for k, w in enumerate(weights)], axis=0)
        # Whoever inverts this density can start from here.
        where = np.concatenate([density, weights, [coupling]]).astype(float)
        self._keep(len(weights), where, self._nearest(len(weights), where)[0], spectrum)
        return density

    def orbital_optimised(self, potential: Reals, state: int) -> Spectrum:
        """The self-consistent Kohn-Sham spectrum of the ground-state functional for one state."""
        return self._once(
            ("self-consistent", state),
            potential,
            mpfr(0),
            lambda _: orbital_optimised_state(self._own_sector, potential, state),
        )

    @cached_property
    def rough_solver(self) -> RoughSolver:
        return RoughSolver(self.solver.system, self.solver.layout)

    @cached_property
    def _own_sector(self) -> Solver:
        solver = self.solver
        return solver if solver.layout.is_plain else Solver(solver.system, digits=solver.digits)

    def _rounded(self, value: Any) -> Hashable:
        return tuple((value + _COARSE).flat) if isinstance(value, np.ndarray) else value + _COARSE

    def _nearest(self, family: Hashable, where: np.ndarray) -> tuple[float, Any]:
        # Zero coupling is a one-body problem, and no centre for a small coupling.
        centres = self._centres.get((family, where[-1] == 0), ())
        found = ((np.abs(place - where).max(), solved) for place, solved in centres)
        return min(found, key=lambda candidate: candidate[0], default=(np.inf, None))

    def _keep(self, family: Hashable, where: np.ndarray, distance: float, solved: Any) -> None:
        """Make it a centre for later problems, unless the nearest one is close enough to serve."""
        if distance > _reach(where):
            self._centres.setdefault((family, where[-1] == 0), []).append((where, solved))

    def _once(
        self,
        family: Hashable,
        data: Reals,
        coupling: mpfr,
        solve: Callable[[Any], Solved],
    ) -> Solved:
        key = (family, self._rounded(data), self._rounded(coupling))
        if (result := self._solved.get(key)) is None:
            where = np.append(data, coupling).astype(float)
            distance, near = self._nearest(family, where)
            try:
                self._solved[key] = spectrum = solve(near)
            except Unsolved as error:
                self._solved[key] = error
            except InputError as error:  # weights that the equation itself put out of order
                self._solved[key] = NoValue(str(error))
            else:
                self._keep(family, where, distance, spectrum)
            result = self._solved[key]
        if isinstance(result, Unsolved):
            raise result.with_traceback(None)
        return result
