"""The additive constant of a potential, and the inverse of a kernel that annihilates it."""

from enum import Enum, auto
from random import Random

import numpy as np
from gmpy2 import mpfr

from numerics.arithmetic.precision import Reals, identity, inverse, reals
from paper_checks.evaluate.errors import NoValue
from paper_checks.evaluate.precision import norm, power_of_ten, unit


class Gauge(Enum):
    """A rule for the constants. FIXED decides what is true; the others find the conditions."""

    FIXED = auto()
    """(v|g) = 0 and δ/δn(r) along e_r - g, for a random g with Σg = 1 and (v_ext|g) = 0."""
    MOVING = auto()
    """The same, with a g that depends on the density and the weights."""
    SHIFTED = auto()
    """FIXED, with a function of density, weights and coupling added to each potential."""


def random_reals(random: Random, size: int) -> Reals:
    """Numbers in [-1, 1] that are the same at every precision."""
    return reals([random.randint(-1024, 1024) | 1 for _ in range(size)]) / 1024


class Gauges:
    """The gauges of one sample. `pivot` is the site against which the others' density moves."""

    def __init__(self, external: Reals, pivot: int, random: Random) -> None:
        self.size, self.pivot = len(external), pivot
        mean = sum(external) / self.size
        self._tilt = external - mean
        self.g = (1 + self._neutral(random_reals(random, self.size))) / self.size
        self.level = mpfr(0)
        """(v_ext|g). For a nearly uniform v_ext only a huge g would make it zero, or none."""
        if 20 * norm(self._tilt) > abs(mean):
            self.g = self.g - self._tilt * (mean / (self._tilt @ self._tilt))
        else:
            self.level = mean
        self._drift = self._neutral(random_reals(random, self.size))
        self._probe = random_reals(random, self.size)

    def _neutral(self, vector: Reals) -> Reals:
        """The part that sums to zero and is orthogonal to v_ext."""
        vector = vector - sum(vector) / self.size
        if norm(self._tilt):
            vector = vector - self._tilt * ((vector @ self._tilt) / (self._tilt @ self._tilt))
        return vector

    def _wander(self, density: Reals, weights: Reals) -> mpfr:
        return (2 + self._probe @ density) ** 2 * sum(w / (k + 2) for k, w in enumerate(weights))

    def vector(self, gauge: Gauge, density: Reals, weights: Reals) -> Reals:
        if gauge is Gauge.MOVING:
            return self.g + self._drift * self._wander(density, weights)
        return self.g

    def shift(self, gauge: Gauge, density: Reals, weights: Reals, coupling: mpfr) -> mpfr:
        if gauge is Gauge.SHIFTED:
            return (2 - coupling) * self._wander(density, weights)
        return mpfr(0)

    def tangent(self, site: int) -> Reals:
        return unit(self.size, site) - unit(self.size, self.pivot)

    def invert(self, kernel: Reals, slots: str, digits: int) -> Reals:
        """The inverse, or else the inverse between zero-sum densities and gauged potentials.

        A condition number above 10^digits counts as singular.
        """
        if slots != "nn" and (full := _regular_inverse(kernel, digits)) is not None:
            return full
        if "?" not in slots:
            others = [site for site in range(self.size) if site != self.pivot]
            frames = {
                "v": np.array([self.tangent(site) for site in others]).T,
                "n": (identity(self.size) - self.g)[:, others],
            }
            left, right = frames[slots[0]].T, frames[slots[1]]
            if (reduced := _regular_inverse(left @ kernel @ right, digits)) is not None:
                return right @ reduced @ left
        raise NoValue("a kernel has no inverse, even on densities that sum to zero")


def _regular_inverse(matrix: Reals, digits: int) -> Reals | None:
    try:
        result = inverse(matrix)
    except ZeroDivisionError:
        return None
    return result if norm(result) * max(norm(matrix), 1) < power_of_ten(digits) else None
