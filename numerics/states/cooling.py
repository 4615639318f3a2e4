"""Lieb maximisation wholly in high precision, for whatever float64 cannot resolve.

Newton's method acts on the logarithm of the density, which is nearly linear in tails. Where
levels of unequal weight are close, it starts at a temperature (`thermal`) and follows the maximum
as that falls to the working precision. The maximiser is linear in a small temperature, so each
stage nearly doubles the digits. A gap that is only small stays open and the mixing dies out; levels
that still mix at the end cross.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from math import ceil, log10

import gmpy2
import numpy as np

from numerics.arithmetic.precision import (
    Real,
    Reals,
    identity,
    largest,
    negligible,
    real,
    solve_linear,
    working_digits,
)
from numerics.eigensolver.eigenpairs import faintest
from numerics.errors import NotConverged, NotRepresentable, singular_response
from numerics.states.hamiltonians import EnsembleHamiltonian
from numerics.states.spectrum import Spectrum
from numerics.states.thermal import Mixture

MAX_NEWTON_STEPS = 60
MAX_HALVINGS = 12
MAX_STAGES = 200
EXTRA_DIGITS = 20
"""Carried for the conditioning, besides the decades of the faintest density."""
LARGEST_STEP = 0.4
"""A step that exceeds the error by this share of the working digits shows a singular response."""
TAIL = 1e-6
"""A density below this has too little part in any level to move it."""
COLDEST = 1e-3
"""The last temperature, as a share of a negligible energy: the gaps left are a few times it."""
WARM_DECADES = 15
"""No temperature that float64 hands over is colder, and every stage has the digits for this."""
LEAP = 0.7
"""A stage may add this share to the decades of the temperature; at 1 the tangent would miss."""
SMALLEST_LEAP = 0.1
"""In decades."""
SETTLED = 1e-2
"""A stage goes on while a step changes a gap by this share of the temperature."""
MISSED = 0.05
"""A leap of more than a decade that lands with a larger error in the density is taken back."""
RESTART = 1.5
"""From a neighbour at distance d, a linear step is good enough at the temperature d^RESTART."""
NEIGHBOURHOOD = 1e-5
"""The largest such distance."""
WHOLE_SPECTRUM = 12
"""Up to this dimension, summing the response over all eigenpairs is quicker than solving for it."""


class Point:
    """A mixture, and how far it is from the density that is wanted."""

    def __init__(self, mixture: Mixture, goal: Reals) -> None:
        self.mixture, self.potential = mixture, mixture.spectrum.potential
        self.temperature, self.scale = mixture.temperature, mixture.spectrum.scale
        density = mixture.density
        # On a crossing an error in the shares is linear in the density. A logarithm would bend it
        # into a large step in the potential, and that would part the levels.
        tail = TAIL if self.temperature else np.inf
        logarithmic = [0 < a < tail and b > 0 for a, b in zip(goal, density, strict=True)]
        self._sizes = np.where(logarithmic, density, [abs(a) or real(1) for a in goal])
        terms = zip(goal, density, self._sizes, logarithmic, strict=True)
        errors = np.array(
            [gmpy2.log(a / b) if log else (a - b) / size for a, b, size, log in terms]
        )
        self.errors = errors - self._sizes @ errors / self._sizes.sum()
        """Relative, and without the part common to all sites, which rounding leaves."""
        self.spread = self.errors @ self.errors

    @cached_property
    def _jacobian(self) -> Reals:
        """Each row is relative to its density; the second term fixes the potential's constant."""
        return self.mixture.derivatives[0] / self._sizes[:, None] * self.scale - self._sizes

    def damped_step(self) -> Reals:
        """Levenberg and Marquardt's step, which exists even if the response is singular."""
        damping = identity(len(self.errors)) * gmpy2.sqrt(largest(self.errors))
        return solve_linear(self._jacobian - damping, self.errors) * self.scale

    @cached_property
    def steps(self) -> tuple[Reals, Reals]:
        """Newton's step, and the derivative of the maximiser in the temperature."""
        changes = np.column_stack([self.errors, -self.mixture.derivatives[1] / self._sizes])
        try:
            step, tangent = solve_linear(self._jacobian, changes).T
        except ZeroDivisionError:
            raise singular_response() from None
        if largest(step) * negligible(LARGEST_STEP) > largest(self.errors):
            raise singular_response()
        return step * self.scale, tangent * self.scale


class Cooling:
    """One density and set of weights. Create it at the precision that the result is to have."""

    def __init__(
        self, hamiltonian: EnsembleHamiltonian, density: Reals, weights: Reals, digits: int
    ) -> None:
        self._hamiltonian, self._density, self._weights = hamiltonian, density, weights
        self._wanted, self._digits, self._tolerance = digits, digits, negligible()
        self._tails = max(0, -int(gmpy2.get_exp(faintest(density)) * log10(2)))

    @contextmanager
    def _precision(self, digits: int) -> Iterator[None]:
        self._digits = digits + EXTRA_DIGITS + self._tails
        with working_digits(self._digits):
            yield

    def _point(self, potential: Reals, temperature: Real, near: Spectrum | None) -> Point:
        hamiltonian = self._hamiltonian
        counts = [
            block.dimension if block.dimension <= WHOLE_SPECTRUM else count
            for block, count in zip(hamiltonian.blocks, self._counts(near), strict=True)
        ]
        spectrum = hamiltonian.diagonalise(potential, counts, self._digits, near)
        return Point(Mixture(spectrum, self._weights, temperature), self._density)

    def _counts(self, near: Spectrum | None) -> list[int]:
        if near is None:
            return self._hamiltonian.counts(len(self._weights))
        return [len(block.occupations) for block in near.filled(self._weights)]

    def _is_converged(self, point: Point) -> bool:
        """At a temperature, only as far as the next leap needs it."""
        errors, step = largest(point.errors), largest(point.steps[0]) / point.scale
        if not (warmth := point.temperature / point.scale):
            return bool(max(errors, step) < self._tolerance)
        # A share may be too small to show in the errors, but its gap shows in the step.
        return bool(errors < warmth and step < warmth * min(SETTLED, gmpy2.root(warmth, 4)))

    def _converged(self, point: Point, halvings: int = MAX_HALVINGS) -> Point:
        """Damped Newton steps at one temperature."""
        for _ in range(MAX_NEWTON_STEPS):
            if self._is_converged(point):
                return point
            step = point.steps[0]
            step = step * min(1, point.scale / largest(step))
            for _ in range(halvings + 1):
                trial = self._point(
                    point.potential + step, point.temperature, point.mixture.spectrum
                )
                if trial.spread < point.spread:
                    break
                step = step / 2
            else:
                break
            point = trial
        raise Stalled(point)

    def sharp(self, potential: Reals) -> Point:
        """The maximum at zero temperature, from a potential with no crossing on the way."""
        with self._precision(self._wanted):
            try:
                return self._converged(self._point(potential, 0, None))
            except Stalled as stall:
                if largest(stall.point.errors) > self._tolerance:
                    raise
                point = stall.point
            # The density is met, but the response is so weak that noise still moves the potential.
            lost = gmpy2.log10(largest(point.steps[0]) / (point.scale * self._tolerance))
        with self._precision(self._wanted + max(0, ceil(float(lost)))):
            return self._converged(self._point(point.potential, 0, None))

    def one_of_many(self, potential: Reals) -> Point | None:
        """Some maximum at zero temperature, where the response is singular and fixes none."""
        with self._precision(self._wanted), suppress(ZeroDivisionError):
            point = self._point(potential, 0, None)
            for _ in range(MAX_NEWTON_STEPS):
                if largest(point.errors) < self._tolerance:
                    return point
                moved = point.potential + point.damped_step()
                trial = self._point(moved, 0, point.mixture.spectrum)
                if not trial.spread < point.spread / 2:
                    break
                point = trial
        return None

    def cooled(self, potential: Reals, temperature: Real) -> Point:
        """The maximum, from a potential that is close to it at this temperature."""
        with self._precision(2 * min(self._wanted, WARM_DECADES)):
            point = self._converged(self._point(potential, real(temperature), None))
        with self._precision(2 * self._wanted):
            return self._follow(point)

    def continued(self, near: Mixture) -> Point | None:
        """The maximum, if `near` is a cooled one for nearly the same density and weights."""
        with self._precision(2 * self._wanted):
            point = Point(Mixture(near.spectrum, self._weights, near.temperature), self._density)
            step, tangent = point.steps
            distance = max(largest(point.errors), largest(step) / point.scale)
            if distance > NEIGHBOURHOOD:
                return None
            temperature = max(distance**RESTART * point.scale, self._coldest(point))
            potential = point.potential + step + tangent * (temperature - point.temperature)
            return self._follow(self._point(potential, temperature, near.spectrum))

    def _coldest(self, point: Point) -> Real:
        return self._tolerance * COLDEST * point.scale

    def _follow(self, point: Point) -> Point:
        """Lower the temperature in leaps, each of which starts along the tangent."""
        point = self._converged(point)
        leap = np.inf
        for _ in range(MAX_STAGES):
            coldest = self._coldest(point)
            if point.temperature < 2 * coldest:
                return point
            decades = float(gmpy2.log10(point.scale / point.temperature))
            leap = min(leap, LEAP * decades, float(gmpy2.log10(point.temperature / coldest)))
            try:
                point, leap = self._leap(point, leap), 2 * leap
            except (NotConverged, NotRepresentable):
                if (leap := leap / 2) < SMALLEST_LEAP:
                    raise
        raise Stalled(point)

    def _leap(self, point: Point, decades: float) -> Point:
        temperature = point.temperature * gmpy2.exp10(-decades)
        potential = point.potential + point.steps[1] * (temperature - point.temperature)
        # A share depends on a gap over the temperature, which costs its decades a second time.
        needed = max(ceil(float(gmpy2.log10(point.scale / temperature))), WARM_DECADES)
        is_last = temperature < 2 * self._coldest(point)
        with self._precision(2 * (self._wanted if is_last else min(self._wanted, needed))):
            start = self._point(potential, temperature, point.mixture.spectrum)
            if decades <= 1:
                return self._converged(start)
            if largest(start.errors) > MISSED:
                raise Stalled(start)
            return self._converged(start, halvings=0)


class Stalled(NotConverged):
    """Newton's method made no more progress at `point`."""

    def __init__(self, point: Point) -> None:
        site = int(np.abs(point.errors).argmax())
        super().__init__(
            f"the inversion stopped with a relative error of {abs(point.errors[site]):.0e} in the "
            f"density of site {site}"
        )
        self.point = point
