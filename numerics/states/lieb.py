"""Lieb maximisation in float64: the start for the refinement, and the test for level crossings.

For weights in descending order, G(v) = sum_k w_k E_k(v) - (v|n) is concave, its gradient is the
error in the density and its Hessian is the response. It has a ridge wherever levels of unequal
weight cross, on which Newton's method sticks whether the maximum lies there or not. G is a
positive combination of sums of the lowest energies; giving each sum a Fermi-Dirac temperature
rounds the ridges off. If the levels still mix as the temperature goes to zero, they cross at the
maximum.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from numerics.arithmetic.precision import Floats
from numerics.eigensolver.rough import rough_spectrum
from numerics.eigensolver.rough_dense import RoughSpectrum, first_order, inverse_response
from numerics.errors import NotConverged, NotRepresentable, levels_meet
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
TEMPERATURES = 10.0 ** -np.arange(2, 13)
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
MOVED = 1e-9
"""A weight that the temperature changes by more than this is shared with another level."""


def one_each(rough: RoughSpectrum, count: int) -> Floats:
    """The filling of a many-body problem, whose eigenvectors are the states."""
    return np.eye(rough.closed(count))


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


@dataclass(frozen=True)
class _Point:
    potential: Floats
    rough: RoughSpectrum
    value: float
    gradient: Floats
    error: float
    """The largest error in the density, relative to its square root."""
    weights: Floats
    """Of the states, after smearing."""
    occupations: Floats
    """Of the eigenvectors."""
    mixing: Floats
    """The part of the Hessian that comes from the smearing."""


@dataclass(frozen=True)
class LiebProblem:
    """One maximisation problem."""

    hamiltonian: Hamiltonian
    filling: Filling
    density: Floats
    weights: Floats

    @cached_property
    def _seen(self) -> np.ndarray:
        """The sites whose density float64 resolves. The others keep the potential guessed."""
        return np.abs(self.density) > FAINT

    @property
    def sees_every_site(self) -> bool:
        return bool(self._seen.all())

    def _point(self, potential: Floats, temperature: float) -> _Point:
        rough = rough_spectrum(self.hamiltonian, potential)
        filling = self.filling(rough, len(self.weights) + (SPARE_STATES if temperature else 0))
        count = filling.shape[1]
        levels = filling @ rough.values[:count]
        vectors = rough.vectors[:count]
        images = self.hamiltonian.densities.rough_images(vectors)
        densities = filling @ np.einsum("kri,ki->kr", images, vectors)
        weights, mixing = np.zeros(len(levels)), np.zeros((len(potential), len(potential)))
        if temperature:
            value = 0.0
            for filled, share in enumerate(-np.diff(self.weights, append=0), start=1):
                if share <= 0:
                    continue
                occupied, free_energy = _fermi(levels, filled, temperature)
                weights += share * occupied
                value += share * free_energy
                slopes = occupied * (1 - occupied) / temperature
                if slopes.any():
                    spread = densities - slopes @ densities / slopes.sum()
                    mixing -= share * (spread.T * slopes) @ spread
        else:
            weights[: len(self.weights)] = self.weights
            value = float(weights @ levels)
        gradient = weights @ densities - self.density
        value -= float(potential @ self.density)
        if not self.sees_every_site:
            gradient *= self._seen
            gradient -= self._seen * self.density * (gradient.sum() / self.density.sum())
        error = np.abs(gradient / np.sqrt(np.abs(self.density) + FAINT)).max()
        return _Point(potential, rough, value, gradient, error, weights, weights @ filling, mixing)

    def _hessian(self, point: _Point) -> Floats:
        rough, occupations = point.rough, point.occupations
        energies, vectors = rough.values[: len(occupations)], rough.vectors[: len(occupations)]
        images, solved = first_order(rough, self.hamiltonian.densities, energies, vectors)
        gaps = np.maximum(np.abs(energies[:, None] - energies), FAINT * rough.scale)
        factors = np.abs(occupations[:, None] - occupations) / gaps
        couplings = images @ vectors.T
        inside = (couplings * factors[:, None]) @ couplings.mT
        beyond = 2 * occupations[:, None, None] * (images @ solved.mT)
        return point.mixing - (inside + beyond).sum(axis=0)

    def _newton_step(self, point: _Point) -> Floats:
        seen, sites = np.flatnonzero(self._seen), np.arange(len(self._seen))
        # A faint site moves with the nearest one that is seen.
        nearest = np.abs(sites[:, None] - seen).argmin(axis=1)
        groups = (nearest[:, None] == np.arange(len(seen))).astype(float)
        hessian = groups.T @ self._hessian(point) @ groups
        return -groups @ inverse_response(hessian, strict=False) @ point.gradient[seen]

    def _climb(self, potential: Floats, temperature: float) -> tuple[_Point, bool]:
        """Newton's method with a line search: the last point, and whether it is the maximum."""
        point = self._point(potential, temperature)
        origin = radius = point.rough.scale
        setbacks = 0
        for _ in range(MAX_STEPS):
            scale = point.rough.scale
            if point.error < NOISE:
                return point, True
            if scale > RUNAWAY * origin:
                raise NotRepresentable(
                    "no finite potential gives this density with these weights: the Lieb "
                    "functional keeps rising as the potential grows"
                )
            step = self._newton_step(point)
            length = np.abs(step).max()
            # Across a narrow gap the density is uncertain even when the potential is not.
            if length < max(NEAR * temperature, NOISE * scale) and (
                temperature or point.error < NEAR
            ):
                return point, True
            if length > radius:
                step *= radius / length
            for halvings in range(40 if temperature else 12):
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
            point, radius = trial, max(4 * np.abs(step).max(), radius / 4)
            setbacks += halvings
            if not temperature and setbacks > MAX_SETBACKS:
                break
        return point, False

    def maximise(self, guesses: list[Floats], *, interacting: bool) -> Floats:
        """The maximising potential."""
        guess = guesses[0]
        if len(guesses) > 1:
            guess = max(guesses, key=lambda guess: self._point(guess, 0).value)
        point, converged = self._climb(guess - guess.mean(), 0)
        if converged:
            return point.potential
        scale, potential, previous = point.rough.scale, point.potential, None
        for temperature in scale * TEMPERATURES:
            point, settled = self._climb(potential, temperature)
            sharp = np.zeros_like(point.weights)
            sharp[: len(self.weights)] = self.weights
            if self._point(point.potential, 0).error < NEAR:
                final, converged = self._climb(point.potential, 0)
                if converged:
                    return final.potential
            # On a ridge the maximiser is linear in the temperature.
            potential = point.potential
            if previous is not None:
                potential = potential + (potential - previous) / 10
            previous = point.potential
        moved = np.flatnonzero(np.abs(point.weights - sharp) > MOVED)
        if len(moved) > 1 and (settled or point.error < NEAR):
            raise levels_meet(moved, interacting=interacting)
        raise NotConverged(
            f"the Lieb maximisation stopped with an error of {np.abs(point.gradient).max():.0e} "
            "in the density"
        )
