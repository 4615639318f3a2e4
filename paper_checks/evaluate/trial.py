"""The values that the free variables take on one sample: away from the solution, and generic."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import Any

import numpy as np
from gmpy2 import mpfr, sqrt

from numerics.arithmetic.precision import Reals, real, reals
from numerics.errors import Unsolved
from numerics.states.solver import Spectrum
from numerics.systems import ElectronSystem, System
from paper_checks.evaluate.gauge import Gauges, random_reals
from paper_checks.evaluate.points import Points
from paper_checks.samples import Sample

VARIABLES = ("xi", "v_ext", "n", "v", "alpha", "zeta", "Psi", "Phi", "f")
_ATTEMPTS = 5
_DEGENERATE = 1e-15  # levels this close give no unit of energy


def external_potential(system: System) -> Reals:
    """v_ext, with any core energy shared out over the electrons, so that energies include it."""
    core = system.core_energy if isinstance(system, ElectronSystem) else Fraction(0)
    return reals([x + core / system.electrons for x in system.potential])


class Trial:
    """Each value is the same at every precision, and is computed when first asked for."""

    def __init__(self, sample: Sample, points: Points) -> None:
        self.sample, self.points = sample, points
        self.sites = sample.system.sites
        self.xi = reals([1 - sum(sample.weights), *sample.weights])
        self.v_ext = external_potential(sample.system)
        for name, values in sample.at:
            setattr(self, name, self._given(name, reals(values)))

    def _given(self, name: str, values: Reals) -> Any:
        """A value that the sample names, in place of the one that its seed would give."""
        if name == "alpha":
            return values[0]
        if name == "zeta":
            return reals([1 - sum(values), *values, *[0] * (len(self.xi) - len(values) - 1)])
        if name in ("Psi", "Phi"):
            return values / sqrt(values @ values)
        return values.reshape(self.sites, self.sites) if name == "f" else values

    def _random(self, purpose: str, size: int) -> Reals:
        return random_reals(Random(f"{self.sample.seed}/{purpose}"), size)

    @cached_property
    def physical(self) -> Spectrum:
        return self.points.diagonalise(self.v_ext, mpfr(1))[0]

    @cached_property
    def physical_density(self) -> Reals:
        return self.points.ensemble_density(self.v_ext, self.xi, mpfr(1))

    def require_assumptions(self, density: Reals, weights: Reals) -> None:
        """Raise unless both the interacting and the Kohn-Sham ensemble of this density exist."""
        for coupling in (1, 0):
            self.points.invert(density, weights, mpfr(coupling))

    @cached_property
    def gauges(self) -> Gauges:
        return Gauges(self.v_ext, lambda: self.physical_density, f"{self.sample.seed}/gauge")

    @cached_property
    def spacing(self) -> mpfr:
        """The mean level spacing, to two digits: the size of a potential that matters."""
        top = min(len(self.xi), self.sample.system.dimension - 1)
        width = self.physical.energy(top) - self.physical.energy(0)
        return (
            real(Fraction(f"{float(width) / max(top, 1):.1e}")) if width > _DEGENERATE else mpfr(1)
        )

    @staticmethod
    def _first(candidate: Callable[[int], Any], require: Callable[[Any], object]) -> Any:
        """The first candidate within the theory's assumptions; later ones lie closer in."""
        for attempt in range(_ATTEMPTS):
            with suppress(Unsolved):
                require(value := candidate(attempt))
                return value
        return candidate(0)

    @cached_property
    def n(self) -> Reals:
        def candidate(attempt: int) -> Reals:
            push = self._random(f"n{attempt}", self.sites) * self.spacing / 3 ** (attempt + 1)
            return self.points.ensemble_density(self.v_ext + push, self.xi, mpfr(1))

        return self._first(candidate, lambda density: self.require_assumptions(density, self.xi))

    @cached_property
    def v(self) -> Reals:
        return self.v_ext + self._random("v", self.sites) * self.spacing / 2

    @cached_property
    def alpha(self) -> mpfr:
        return self._first(
            lambda attempt: (1 + self._random(f"alpha{attempt}", 1)[0] * 7 / 8) / 2,
            lambda coupling: self.points.invert(self.n, self.xi, coupling),
        )

    @cached_property
    def zeta(self) -> Reals:
        def candidate(attempt: int) -> Reals:
            if attempt < 2:
                shares = np.cumsum(abs(self._random(f"zeta{attempt}", len(self.xi))))[::-1]
            else:  # a rising function of ξ keeps its ties, which a multiplet needs
                shares = self.xi * (1 + self.xi * self._random("zeta", 1)[0] / attempt)
            return shares / sum(shares)

        def require(weights: Reals) -> None:
            density = self.points.ensemble_density(self.v_ext, weights, mpfr(1))
            self.require_assumptions(density, weights)

        return self._first(candidate, require)

    @cached_property
    def dn(self) -> Reals:
        """δn: in proportion to the density, so that it means something in the tails too."""
        change = self._random("dn", self.sites) * abs(self.physical_density)
        change[self.gauges.pivot] -= sum(change)
        return change

    def direction(self, purpose: str) -> Reals:
        """A random unit vector of the Hilbert space."""
        noise = self._random(purpose, self.sample.system.dimension)
        return noise / sqrt(noise @ noise)

    def _state(self, purpose: str) -> Reals:
        """A normalised state, near the ground state or far from it."""
        share = 4 * self._random(f"{purpose} share", 1)[0]
        vector = self.physical.vector(0) * share + self.direction(purpose)
        return vector / sqrt(vector @ vector)

    @cached_property
    def Psi(self) -> Reals:
        return self._state("Psi")

    @cached_property
    def Phi(self) -> Reals:
        return self._state("Phi")

    @cached_property
    def f(self) -> Reals:
        return self._random("f", self.sites**2).reshape(self.sites, self.sites)
