"""Lieb maximisation in float64: the start for the methods in high precision.

For weights that descend in each sector, G(v) = sum_k w_k E_k(v) - (v|n) is concave, its gradient is
the error in the density and its Hessian is the response. It has a ridge wherever levels of unequal
weight cross, on which Newton's method sticks whether the maximum lies there or not. G is a
positive combination of sums of the lowest energies; giving each sum a Fermi-Dirac temperature
rounds the ridges off.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from numerics.arithmetic.precision import Floats
from numerics.eigensolver.rough import rough_spectrum
from numerics.eigensolver.rough_dense import RoughSpectrum, first_order, inverse_response
from numerics.errors import NotConverged
from numerics.hamiltonian.many_body import Hamiltonian

Filling = Callable[[RoughSpectrum, int], Floats]
"""How the lowest so many states occupy the float64 eigenvectors, as [state, eigenvector]."""

SPARE_STATES = 6
MAX_STEPS = 80
RUNAWAY = 1e7
"""A potential that has grown by this factor is on its way to infinity."""
NOISE = 1e-14
"""The relative rounding error of an energy or a density."""
FAINT = 1e-13
"""The smallest density, and the smallest relative gap, that stands clear of that noise."""
TEMPERATURES = 10.0 ** -np.arange(2, 9)
"""As shares of the spectrum."""
FROZEN = 80
"""Across a gap of so many temperatures, the occupations are 0 and 1 to float64."""
NEAR, CONVERGED = 1e-3, 1e-10
"""Errors in the density: Newton's method is worth a try, and one more step reaches the noise."""
LAST_STEP = 1e-9
"""The square of a relative step of this size is noise."""
SUFFICIENT_GAIN = 0.1
"""The share of the predicted gain that a step must reach (Armijo's condition)."""
MAX_SETBACKS = 20
"""After so many halvings, Newton's method is taken to be stuck on a ridge."""
HOT = 0.1
"""The last start: so hot that all levels mix, which curves G where it is otherwise flat."""
HANDED_OVER = 3
"""So many temperatures, every other from the lowest up, are offered as starts for cooling."""


def _largest(values: Floats) -> float:
    return max(map(abs, values.tolist()))


_identity = lru_cache(maxsize=32)(np.eye)


def one_each(rough: RoughSpectrum, count: int) -> Floats:
    """The filling of a many-body problem, whose eigenvectors are the states."""
    return _identity(rough.closed(count))


def _fermi(levels: Floats, filled: int, temperature: float) -> tuple[Floats, float]:
    """Fermi-Dirac occupations that add up to `filled`, and their free energy."""
    sharp = (np.arange(len(levels)) < filled).astype(float)
    if filled == len(levels) or levels[filled] - levels[filled - 1] >= FROZEN * temperature:
        return sharp, sharp @ levels
    middle = (levels[filled] + levels[filled - 1]) / 2
    x = (levels - middle) / temperature
    shift = 0.0
    # Newton's method on log(particles above / holes below), which is nearly linear.
    for _ in range(40):
        softplus = np.logaddexp(0, x - shift)
        occupied, empty = np.exp(-softplus), np.exp(x - shift - softplus)
        above, below, slopes = occupied[filled:].sum(), empty[:filled].sum(), occupied * empty
        error = np.log(above / below)
        if abs(error) < FAINT:
            break
        shift -= error / (slopes[filled:].sum() / above + slopes[:filled].sum() / below)
    grand = -temperature * np.logaddexp(0, shift - x).sum()
    return occupied, grand + (middle + shift * temperature) * filled


def _smeared(
    levels: Floats, densities: Floats, weights: Floats, temperature: float
) -> tuple[Floats, float, Floats]:
    """One sector's weights after smearing, its free energy, and the Hessian of the smearing."""
    shares, mixing, value = np.zeros(len(levels)), np.zeros(2 * densities.shape[1:]), 0.0
    for filled, drop in enumerate(-np.diff(weights, append=0), start=1):
        if drop <= 0:
            continue
        occupied, free_energy = _fermi(levels, filled, temperature)
        shares += drop * occupied
        value += drop * free_energy
        slopes = occupied * (1 - occupied) / temperature
        if slopes.any():
            spread = densities - slopes @ densities / slopes.sum()
            mixing -= drop * (spread.T * slopes) @ spread
    return shares, value, mixing


def _response(hamiltonian: Hamiltonian, rough: RoughSpectrum, occupations: Floats) -> Floats:
    """dn(r)/dv(r') of eigenvectors with fixed occupations."""
    count = len(occupations)
    energies, vectors = rough.values[:count], rough.vectors[:count]
    if rough.is_complete:
        # The sum over all eigenvectors meets each pair of occupied ones twice.
        others = np.zeros(len(rough.values))
        others[:count] = occupations
        factors = np.abs(occupations[:, None] - others)
        factors[:, count:] *= 2
        factors /= np.maximum(np.abs(energies[:, None] - rough.values), FAINT * rough.scale)
        couplings = hamiltonian.densities.rough_images(vectors) @ rough.vectors.T
        couplings = couplings.swapaxes(0, 1).reshape(hamiltonian.densities.sites, -1)
        return -(couplings * factors.ravel()).dot(couplings.T)
    images, solved = first_order(rough, hamiltonian.densities, energies, vectors)
    gaps = np.maximum(np.abs(energies[:, None] - energies), FAINT * rough.scale)
    factors = np.abs(occupations[:, None] - occupations) / gaps
    couplings = images @ vectors.T
    inside = (couplings * factors[:, None]) @ couplings.mT
    beyond = 2 * occupations[:, None, None] * (images @ solved.mT)
    return -(inside + beyond).sum(axis=0)


class Ladders(NamedTuple):
    """An eigenproblem, with the filling and the weights of each sector whose states it gives."""

    hamiltonian: Hamiltonian
    sectors: list[tuple[Filling, Floats]]


class Point(NamedTuple):
    """G and its gradient at one potential and temperature."""

    potential: Floats
    temperature: float
    value: float
    gradient: Floats
    error: float
    """The largest error in the density, relative to its square root."""
    filled: list[tuple[RoughSpectrum, Floats]]
    """Each eigenproblem's solution, and the occupations of its eigenvectors."""
    mixing: Floats
    """The part of the Hessian that comes from the smearing."""
    scale: float


class Runaway(NotConverged):
    """G was still rising at `point`, whose potential is huge."""

    def __init__(self, point: Point) -> None:
        super().__init__("the Lieb functional keeps rising as the potential grows")
        self.point = point


@dataclass(frozen=True)
class LiebProblem:
    """One maximisation problem."""

    blocks: list[Ladders]
    density: Floats

    @cached_property
    def _seen(self) -> np.ndarray:
        """The sites whose density float64 resolves. The others keep the potential guessed."""
        return np.abs(self.density) > FAINT

    @cached_property
    def sees_every_site(self) -> bool:
        return bool(self._seen.all())

    @cached_property
    def _roots(self) -> Floats:
        return np.sqrt(np.abs(self.density) + FAINT)

    def _point(self, potential: Floats, temperature: float) -> Point:
        value, gradient, filled = -float(potential.dot(self.density)), -self.density, []
        mixing, spare = np.zeros(2 * potential.shape), SPARE_STATES if temperature else 0
        for hamiltonian, sectors in self.blocks:
            rough = rough_spectrum(hamiltonian, potential)
            fillings = [filling(rough, len(weights) + spare) for filling, weights in sectors]
            occupations = np.zeros(max([filling.shape[1] for filling in fillings]))
            vectors = rough.vectors[: len(occupations)]
            densities = hamiltonian.densities.rough_expectations(vectors, vectors)[:, :-1]
            for filling, (_, weights) in zip(fillings, sectors, strict=True):
                count = filling.shape[1]
                if temperature:
                    levels, own = filling @ rough.values[:count], filling @ densities[:count]
                    shares, free_energy, curvature = _smeared(levels, own, weights, temperature)
                    occupations[:count] += shares @ filling
                    value, mixing = value + free_energy, mixing + curvature
                else:
                    occupations[:count] += weights.dot(filling[: len(weights)])
            if not temperature:
                value += occupations.dot(rough.values[: len(occupations)])
            gradient = gradient + occupations.dot(densities)
            filled.append((rough, occupations))
        if not self.sees_every_site:
            gradient *= self._seen
            gradient -= self._seen * self.density * (gradient.sum() / self.density.sum())
        error = _largest(gradient / self._roots)
        scale = max([rough.scale for rough, _ in filled])
        return Point(potential, temperature, value, gradient, error, filled, mixing, scale)

    def _hessian(self, point: Point) -> Floats:
        terms = zip(self.blocks, point.filled, strict=True)
        return sum((_response(block.hamiltonian, *filled) for block, filled in terms), point.mixing)

    def _newton_step(self, point: Point) -> Floats:
        if self.sees_every_site:
            return -inverse_response(self._hessian(point), strict=False).dot(point.gradient)
        seen, sites = np.flatnonzero(self._seen), np.arange(len(self._seen))
        # A faint site moves with the nearest one that is seen.
        nearest = np.abs(sites[:, None] - seen).argmin(axis=1)
        groups = (nearest[:, None] == np.arange(len(seen))).astype(float)
        hessian = groups.T @ self._hessian(point) @ groups
        return -groups @ inverse_response(hessian, strict=False) @ point.gradient[seen]

    def _climb(self, point: Point) -> tuple[Point, bool]:
        """Newton's method with a line search: the last point, and whether it is the maximum."""
        origin = radius = point.scale
        temperature, setbacks = point.temperature, 0
        # Two sites leave one direction, in which a ridge is no trap: halving closes in on it.
        may_stick = not temperature and len(self.density) > 2
        for _ in range(MAX_STEPS):
            scale = point.scale
            if point.error < NOISE:
                return point, True
            if scale > RUNAWAY * origin:
                raise Runaway(point)
            step = self._newton_step(point)
            length = _largest(step)
            # Across a narrow gap the density is uncertain even when the potential is not.
            if length < max(NEAR * temperature, NOISE * scale) and (
                temperature or point.error < NEAR
            ):
                return point, True
            if length > radius:
                step *= radius / length
            for halvings in range(12 if may_stick else 40):
                trial = self._point(point.potential + step, temperature)
                gain, noise = step @ point.gradient, NOISE * scale
                # Once G cannot resolve the gain, the error in the density decides.
                if (
                    trial.value - point.value > SUFFICIENT_GAIN * gain
                    if gain > 100 * noise
                    else (trial.error < point.error)
                ):
                    break
                if point.error < CONVERGED and not halvings:
                    return point, True
                step /= 2
            else:
                return point, False
            if not temperature and length < LAST_STEP * scale and trial.error < CONVERGED:
                return trial, True
            point, radius = trial, max(4 * _largest(step), radius / 4)
            setbacks += halvings
            if may_stick and setbacks > MAX_SETBACKS:
                break
        return point, False

    def starts(self, guesses: list[Floats]) -> Iterator[Point]:
        """Approximate maxima, the most promising first. Those on a ridge have a temperature."""
        guessed = [self._point(guess - guess.sum() / len(guess), 0) for guess in guesses]
        point, is_offered = self._climb(max(guessed, key=lambda point: point.value))
        if is_offered:
            yield point
        potential, warm = point.potential, list[Point]()
        for temperature in point.scale * TEMPERATURES:
            point, _ = self._climb(self._point(potential, temperature))
            if not is_offered and (cold := self._point(point.potential, 0)).error < NEAR:
                final, is_offered = self._climb(cold)
                if is_offered:
                    yield final
            # On a ridge the maximiser is linear in the temperature.
            potential = point.potential
            if warm:
                potential = potential + (potential - warm[-1].potential) / 10
            warm.append(point)
        yield from warm[::-2][:HANDED_OVER]
        yield self._climb(self._point(warm[0].potential, HOT * warm[0].scale))[0]
