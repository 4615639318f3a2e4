"""Solved points, shared between equations and mutants."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import chain
from math import dist, hypot
from operator import add
from typing import Any, TypeVar

import numpy as np
from gmpy2 import is_finite, mpfr

from numerics.arithmetic.precision import Reals
from numerics.errors import InputError, Unsolved
from numerics.schemes.orbital_optimised import BRIEF_EFFORT, OrbitalOptimised
from numerics.states.maximum import LiebMaximum
from numerics.states.neighbourhood import Diagonalisations, Inversions, Neighbourhood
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


@dataclass(eq=False, slots=True)
class _Centre:
    """A solved problem from which others start."""

    data: Reals
    """The problem's numbers, with the coupling last."""
    where: list[float]
    solved: Any
    around: Neighbourhood | None = None

    def is_close_to(self, where: list[float]) -> bool:
        return dist(self.where, where) <= _NEIGHBOURHOOD * max(1, hypot(*where))


def _afresh(error: Unsolved) -> Unsolved:
    """A copy without a traceback, whose frames would keep all the sample's caches alive."""
    copy = type(error).__new__(type(error), *error.args)
    vars(copy).update(vars(error))
    return copy


def _joined(*parts: Any) -> Reals:
    """Arrays, and last a number, end to end."""
    numbers = [*chain.from_iterable(x.tolist() for x in parts[:-1]), parts[-1]]
    return np.fromiter(numbers, object, len(numbers))


def _rounded(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):  # with its shape: a state is no matrix of one row
        return value.shape, *(value + _COARSE).flat
    return value + _COARSE


def reflection(level: Sequence[int], member: int) -> dict[int, mpfr]:
    """Another choice for one member of a level: its mirror image in the plane ⊥ (1, 2, 3, ...)."""
    normal = {k: place for place, k in enumerate(level, start=1)}
    along = mpfr(2 * normal[member]) / sum(size**2 for size in normal.values())
    return {k: int(k == member) - along * size for k, size in normal.items()}


def solver_for(sample: Sample, digits: int) -> Solver:
    return Solver(sample.system, digits=digits, members=sample.members or None)


class Points:
    """Diagonalises and inverts, each problem once and from its nearest solved neighbour."""

    def __init__(self, solver: Solver, states: int, step: mpfr | None = None) -> None:
        """`step` is that of the differences, if problems so close together will be posed."""
        self.solver, self.states = solver, states
        self._step = step if isinstance(solver, Solver) else None
        self._asked: dict[Hashable, tuple[Any, ...]] = {}
        self._has_crossings = False
        self._points: dict[Hashable, Point] = {}
        self._of_value: dict[int, Point] = {}
        """By the id of its own value."""
        self._solved: dict[Hashable, Any] = {}
        self._centres: dict[Hashable, list[_Centre]] = {}
        self.starts: dict[Hashable, Reals] = {}
        self.searches: dict[Hashable, Any] = {}
        """The generic starts of searches over states, and the last results of each."""
        self._optimised: dict[Point, OrbitalOptimised] = {}
        self._orbitals: dict[int, Any] = {}

    def share_values(self, other: "Points") -> None:
        """Use the other's `Point` objects, so that one environment serves both."""
        self._points, self._of_value = other._points, other._of_value

    def intern(self, value: Any) -> Point:
        if (point := self._of_value.get(id(value))) is not None:
            return point
        key = _rounded(value)
        if (point := self._points.get(key)) is None:
            if not is_finite(sum(value.flat) if isinstance(value, np.ndarray) else value):
                raise NoValue("a variable is given a value that is not finite")
            point = self._points[key] = self._of_value[id(value)] = Point(value)
        return point

    def invert(self, density: Reals, weights: Reals, coupling: mpfr) -> Spectrum:
        # Each state asks in turn with the same numbers, which spares rounding them again.
        same = id(density), id(weights), id(coupling)
        if (asked := self._asked.get(same)) is None:
            parts = density, weights, coupling
            found = self._once(len(weights), parts, partial(self._invert, density, weights))
            asked = self._asked[same] = found, parts  # which keeps their ids taken
        return asked[0]

    def _invert(
        self, density: Reals, weights: Reals, data: Reals, near: _Centre | None, is_close: bool
    ) -> Spectrum:
        coupling = data[-1]
        if self._has_crossings:
            where = list(map(float, data))
            if (crossing := self._nearest(("maximum", len(weights)), where)) and (
                crossing.is_close_to(where)
            ):
                return self.maximum(density, weights, coupling).states()
        if near and is_close and self._step:
            near.around = near.around or Inversions(self.solver, near.solved, near.data, self._step)
            return near.around.solve(data)
        spectrum = self.solver.invert(
            density, weights, coupling, near=near.solved if near else None
        )
        self._once("potential", (spectrum.potential, coupling), lambda *_: spectrum)
        return spectrum

    def maximum(self, density: Reals, weights: Reals, coupling: mpfr) -> LiebMaximum:
        """The maximum of the Lieb functional, for where `invert` finds levels that cross."""
        self._has_crossings = True

        def solve(data: Reals, near: _Centre | None, is_close: bool) -> LiebMaximum:
            return self.solver.maximise(
                density, weights, coupling, near=near.solved if near else None
            )

        return self._once(("maximum", len(weights)), (density, weights, coupling), solve)

    def diagonalise(self, potential: Reals, coupling: mpfr) -> tuple[Spectrum, mpfr]:
        """The spectrum of the potential less its mean, and that mean."""
        if (same := (id(potential), id(coupling))) in self._asked:
            return self._asked[same][0]
        mean = sum(potential) / len(potential)
        found = self._once("potential", (potential - mean, coupling), self._diagonalise), mean
        self._asked[same] = found, (potential, coupling)
        return found

    def _diagonalise(self, data: Reals, near: _Centre | None, is_close: bool) -> Spectrum:
        solver, states, start = self.solver, self.states, near.solved if near else None
        if near and is_close and self._step:
            near.around = near.around or Diagonalisations(
                solver, near.solved, near.data, self._step, states
            )
            return near.around.solve(data)
        return solver.diagonalise(data[:-1], data[-1], states=states, near=start)

    def orbitals(self, potential: Reals) -> tuple[KohnShamOrbitals, mpfr]:
        """The orbitals of the potential less its mean, and that mean."""
        spectrum, mean = self.diagonalise(potential, mpfr(0))
        if id(spectrum) not in self._orbitals:
            kind: Any = RoughOrbitals if isinstance(spectrum, RoughSpectrum) else KohnShamOrbitals
            self._orbitals[id(spectrum)] = kind(spectrum)
        return self._orbitals[id(spectrum)], mean

    def ensemble_density(self, potential: Reals, weights: Reals, coupling: mpfr) -> Reals:
        spectrum, _ = self.diagonalise(potential, coupling)
        density = reduce(add, [spectrum.density(k) * w for k, w in enumerate(weights)])
        # Whoever inverts this density can start from here.
        data = _joined(density, weights, coupling)
        near = self._nearest(len(weights), where := list(map(float, data)))
        if not (near and near.is_close_to(where)):
            self._keep(len(weights), _Centre(data, where, spectrum))
        return density

    def orbital_optimised(self, potential: Reals, state: int) -> Spectrum:
        """The self-consistent Kohn-Sham spectrum of the ground-state functional for one state."""
        return self._once(
            ("self-consistent", state),
            (potential, mpfr(0)),
            lambda *_: self._schemes(self.intern(potential)).state(state),
        )

    def _schemes(self, potential: Point) -> OrbitalOptimised:
        if potential not in self._optimised:
            scheme = OrbitalOptimised(self._own_sector, potential.value, effort=BRIEF_EFFORT)
            self._optimised[potential] = scheme
        return self._optimised[potential]

    @cached_property
    def rough_solver(self) -> RoughSolver:
        return RoughSolver(self.solver.system, self.solver.layout)

    @cached_property
    def _own_sector(self) -> Solver:
        solver = self.solver
        return solver if solver.layout.is_plain else Solver(solver.system, digits=solver.digits)

    def _nearest(self, family: Hashable, where: list[float]) -> _Centre | None:
        # Zero coupling is a one-body problem, and no centre for a small coupling.
        centres = self._centres.get((family, where[-1] == 0), ())
        return min(centres, key=lambda centre: dist(centre.where, where), default=None)

    def _keep(self, family: Hashable, centre: _Centre) -> None:
        self._centres.setdefault((family, centre.where[-1] == 0), []).append(centre)

    def _once(
        self,
        family: Hashable,
        parts: tuple[Any, ...],
        solve: Callable[[Reals, _Centre | None, bool], Solved],
    ) -> Solved:
        """`solve` is given the parts end to end, the nearest centre, and whether that is close."""
        key = family, *map(self.intern, parts)
        if (result := self._solved.get(key)) is None:
            data = _joined(*parts)
            near = self._nearest(family, where := list(map(float, data)))
            is_close = near is not None and near.is_close_to(where)
            try:
                result = solve(data, near, is_close)
            except Unsolved as error:
                result = _afresh(error)
            except InputError as error:  # weights that the equation itself put out of order
                result = NoValue(str(error))
            else:
                if not is_close:
                    self._keep(family, _Centre(data, where, result))
            self._solved[key] = result
        if isinstance(result, Unsolved):
            raise _afresh(result)
        return result
