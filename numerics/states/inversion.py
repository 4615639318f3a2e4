"""The potential that gives an ensemble density, at one coupling.

Three methods, each dearer than the last: refinement from a solved neighbour; Lieb maximisation in
float64 followed by refinement; and Newton's method wholly in high precision, for tails and
condition numbers that are beyond float64.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import log10

import gmpy2
import numpy as np

from numerics.arithmetic.precision import (
    Floats,
    Real,
    Reals,
    largest,
    negligible,
    reals,
    runs,
    solve_linear,
    working_digits,
)
from numerics.eigensolver.eigenpairs import DEGENERATE, DensityTarget, Eigenpairs
from numerics.eigensolver.lowest import CLOSE, Refine, lowest
from numerics.eigensolver.rough import rough_eigenpairs, rough_spectrum
from numerics.errors import NotConverged, NotRepresentable, Unsolved, levels_meet, singular_response
from numerics.hamiltonian.many_body import Hamiltonian
from numerics.states import lieb
from numerics.states.response import response
from numerics.states.spectrum import Spectrum, unequal

MAX_NEWTON_STEPS = 60
MAX_HALVINGS = 12
EXTRA_DIGITS = 20
"""Newton's method in high precision carries these, besides the decades of the faintest density."""
LARGEST_STEP = 0.4
"""A step that exceeds the error by this share of the working digits shows a singular response."""
ROUGH_GAP = 1e-10
"""Float64 levels closer than this share of the spectrum may be one."""


def ensemble_density(spectrum: Spectrum, weights: Reals) -> Reals:
    """sum_k w_k n_k, at the caller's precision."""
    occupations = spectrum.occupations(weights)
    return occupations @ spectrum.eigenpairs(len(occupations)).densities[: len(occupations)]


def check_levels(spectrum: Spectrum, weights: Reals) -> None:
    """Raise if the weights differ inside a level."""
    with working_digits(spectrum.digits):
        if level := spectrum.cut_level(weights):
            raise levels_meet(level, interacting=bool(spectrum.coupling))


@dataclass(frozen=True)
class Inversion:
    """One density and set of weights, and the eigenproblem that is to give it."""

    hamiltonian: Hamiltonian
    target: DensityTarget
    digits: int
    interacting: bool
    particles: int
    """The electrons in one eigenvector: 1 for an orbital."""
    filling: lieb.Filling
    refine: Refine
    spectrum: Callable[[Eigenpairs, int], Spectrum]
    """The states that eigenpairs of so many digits give."""

    def from_neighbour(self, near: Spectrum) -> Spectrum | None:
        """The solution if `near`, which solves this eigenproblem, is close to it."""
        density, weights = self.target.density.astype(float), self.target.weights
        occupations = near.occupations(weights)
        reached = near.eigenpairs(len(occupations)).rough_densities[: len(occupations)]
        errors = occupations.astype(float).dot(reached) - density
        if all(abs(error) <= CLOSE * abs(n) for error, n in zip(errors, density, strict=True)):
            check_levels(near, weights)
            with suppress(NotConverged, NotRepresentable):
                return self._polish(near, occupations)
        return None

    def _polish(self, start: Spectrum, occupations: Reals) -> Spectrum:
        """Refine a start that is right to float64."""
        density, weights = self.target.density, self.target.weights
        # Configurations that float64 could not order may have to change places.
        for _ in range(3):
            first, goal = start.eigenpairs(len(occupations)), DensityTarget(density, occupations)
            pairs = self.refine(self.hamiltonian, first.potential, first, len(occupations), goal)
            start = self._centred(pairs)
            check_levels(start, weights)
            used, occupations = occupations, start.occupations(weights)
            if used.tolist() == occupations.tolist():
                return start
            if largest(ensemble_density(start, weights) - density) < negligible(DEGENERATE):
                return start
        raise NotConverged("the order of the Kohn-Sham levels does not settle")

    def _centred(self, pairs: Eigenpairs) -> Spectrum:
        """The same states with the potential's mean removed."""
        mean = pairs.potential.sum() / len(pairs.potential)
        energies = pairs.energies - mean * self.particles
        centred = replace(pairs, potential=pairs.potential - mean, energies=energies)
        return self.spectrum(centred, self.digits)

    def search(self, guesses: list[Floats]) -> Spectrum:
        """The solution, from the best of some rough potentials."""
        density, weights = self.target.density.astype(float), self.target.weights
        problem = lieb.LiebProblem(self.hamiltonian, self.filling, density, weights.astype(float))
        potential = problem.maximise(guesses, interacting=self.interacting)
        rough = rough_spectrum(self.hamiltonian, potential)
        filled = self.filling(rough, len(weights))
        start = rough_eigenpairs(self.hamiltonian, reals(potential), rough, filled.shape[1])
        if problem.sees_every_site:
            with suppress(NotConverged, NotRepresentable):
                first = self.spectrum(start, self.digits)
                return self._polish(first, first.occupations(weights))
        try:
            return self._newton(start.potential)
        except (NotConverged, NotRepresentable) as failure:
            error: Unsolved = failure
        for level in runs(filled @ rough.values[: filled.shape[1]], ROUGH_GAP * rough.scale):
            if unequal(weights, level) and np.ptp(filled[level], axis=0).any():
                error = levels_meet(level, interacting=self.interacting)
        raise error

    def _errors(self, potential: Reals, digits: int) -> tuple[Spectrum, Reals, Reals]:
        """The states, their density, and its logarithmic distance from the target on each site."""
        goal, weights = self.target.density, self.target.weights
        spectrum = self.spectrum(lowest(self.refine, self.hamiltonian, potential, 1), digits)
        density = ensemble_density(spectrum, weights)
        ratios = [a / b if a * b > 0 else None for a, b in zip(goal, density, strict=True)]
        if None in ratios:
            return spectrum, density * 0 + 1, goal - density
        return spectrum, density, np.array([gmpy2.log(ratio) for ratio in ratios])

    def _newton(self, potential: Reals) -> Spectrum:
        """Damped Newton steps on the logarithm of the density, which is nearly linear in tails."""
        weights, tolerance = self.target.weights, negligible()
        smallest = self.target.smallest
        digits = self.digits + EXTRA_DIGITS + max(0, -int(gmpy2.get_exp(smallest) * log10(2)))
        with working_digits(digits):
            spectrum, density, errors = self._errors(potential, digits)
            for _ in range(MAX_NEWTON_STEPS):
                check_levels(spectrum, weights)
                step = self._newton_step(spectrum, density, errors)
                scale = spectrum.eigenpairs().rough.scale
                if largest(step) < tolerance * scale:
                    break
                step = step * min(1, scale / largest(step))
                for _ in range(MAX_HALVINGS):
                    trial = self._errors(spectrum.potential + step, digits)
                    if _spread(*trial[1:]) < _spread(density, errors):
                        break
                    step = step / 2
                else:
                    raise _stalled(errors)
                spectrum, density, errors = trial
            else:
                raise _stalled(errors)
            return self._centred(spectrum.eigenpairs())

    def _newton_step(self, spectrum: Spectrum, density: Reals, errors: Reals) -> Reals:
        occupations = spectrum.occupations(self.target.weights)
        pairs = spectrum.eigenpairs(len(occupations))
        # Each row is relative to its density; the second term fixes the constant in the potential.
        relative = response(pairs, occupations) / density[:, None] * pairs.rough.scale
        try:
            step = solve_linear(relative - density, errors - density @ errors / density.sum())
            if largest(step) * negligible(LARGEST_STEP) <= largest(errors):
                return step * pairs.rough.scale
        except ZeroDivisionError:
            pass
        raise singular_response()


def _spread(density: Reals, errors: Reals) -> Real:
    """The size of the errors, apart from the one common to all sites, which rounding leaves."""
    errors = errors - density @ errors / density.sum()
    return errors @ errors


def _stalled(errors: Reals) -> NotConverged:
    site = int(np.abs(errors).argmax())
    return NotConverged(
        f"the inversion stopped with a relative error of {float(abs(errors[site])):.0e} in the "
        f"density of site {site}; there may be no potential that gives this density"
    )
