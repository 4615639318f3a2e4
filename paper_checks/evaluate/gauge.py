"""The additive constant of a potential, and the inverse of a kernel that annihilates it."""

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np
from gmpy2 import exp, mpfr

from numerics.arithmetic.precision import ZERO, Reals, identity, inverse, reals
from paper_checks.evaluate.errors import NoValue
from paper_checks.evaluate.precision import norm, power_of_ten, unit

_NEARLY_UNIFORM = 20
"""Beyond this ratio of v_ext's mean to its spread, only a huge g is orthogonal to it, or none."""


class Gauge(Enum):
    """A rule for the constants, through a vector g with Σg = 1.

    Every potential has (v|g) = (v_ext|g), and what is defined at fixed N is differentiated along
    e_r - g. FIXED decides what is true; the last four find the conditions.
    """

    __hash__ = object.__hash__  # an Enum's own is slow, and a gauge is in most keys of values

    FIXED = auto()
    """A random g with (v_ext|g) = 0, so that Eqs. 19 and 32 both hold exactly."""
    UNIFORM = auto()
    """The same g on every site: every potential has the mean of v_ext."""
    MOVING = auto()
    """FIXED, with a g that depends on the density and the weights."""
    SHIFTED = auto()
    """FIXED, with a function of density, weights and coupling added to each potential."""
    OTHER_INVERSE = auto()
    """FIXED, with inverses that are as general as the kernel allows, and unrelated to g."""
    OTHER_ZERO = auto()
    """A random g that is unrelated to v_ext."""


def random_reals(random: Random, size: int) -> Reals:
    """Numbers in [-1, 1] that are the same at every precision."""
    return reals([random.randint(-1024, 1024) | 1 for _ in range(size)]) / 1024


class _Vectors(NamedTuple):
    g: dict[Gauge, Reals]
    drift: Reals
    probe: Reals
    for_inverses: list[Reals]


class Gauges:
    """The gauges of one sample, each part computed when it is first needed."""

    def __init__(self, external: Reals, density: Callable[[], Reals], key: str) -> None:
        self.size, self._external, self._density, self._key = len(external), external, density, key
        self._mean = mean = sum(external) / self.size
        self._levels: dict[Gauge, mpfr] = {}
        self._tilt = external - mean
        self.meets_both_equations = not mean or _NEARLY_UNIFORM * norm(self._tilt) > abs(mean)
        """Whether FIXED has (v_ext|g) = 0; if not, Eq. 19 holds only up to a constant."""

    @cached_property
    def pivot(self) -> int:
        """The site against which the others' density moves: the one with the most room."""
        room = [round(float(x * (2 - x)), 6) for x in self._density()]
        return room.index(max(room))

    @cached_property
    def _vectors(self) -> _Vectors:
        random = Random(self._key)
        tilted, drift, probe, *free = (random_reals(random, self.size) for _ in range(6))
        fixed = (1 + self._neutral(tilted)) / self.size
        if self._mean and self.meets_both_equations:
            fixed = fixed - self._tilt * (self._mean / (self._tilt @ self._tilt))
        other, *for_inverses = ((1 + x - sum(x) / self.size) / self.size for x in free)
        uniform = reals([1] * self.size) / self.size
        g = dict.fromkeys(Gauge, fixed) | {Gauge.UNIFORM: uniform, Gauge.OTHER_ZERO: other}
        return _Vectors(g, self._neutral(drift), probe, for_inverses)

    def _neutral(self, vector: Reals) -> Reals:
        """The part that sums to zero and is orthogonal to v_ext."""
        if self.size == 2 and not any(self._external):  # as for a dimer with any other Δv
            return vector * 0
        vector = vector - sum(vector) / self.size
        if norm(self._tilt):
            vector = vector - self._tilt * ((vector @ self._tilt) / (self._tilt @ self._tilt))
        return vector

    def _wander(self, density: Reals, weights: Reals) -> mpfr:
        """A generic function of the density and the weights."""
        return (2 + self._vectors.probe @ density) ** 2 * sum(
            w / (k + 2) for k, w in enumerate(weights)
        )

    def g(self, gauge: Gauge) -> Reals:
        """The part of g that is the same at every density."""
        return self._vectors.g[gauge]

    def level(self, gauge: Gauge) -> mpfr:
        """(v_ext|g)"""
        if gauge not in self._levels:
            is_zero = self.meets_both_equations and gauge not in (Gauge.UNIFORM, Gauge.OTHER_ZERO)
            self._levels[gauge] = mpfr(0) if is_zero else self._external @ self.g(gauge)
        return self._levels[gauge]

    def vector(self, gauge: Gauge, density: Reals, weights: Reals) -> Reals:
        """g at one density."""
        if gauge is Gauge.MOVING:
            return self.g(gauge) + self._vectors.drift * self._wander(density, weights)
        return self.g(gauge)

    def shift(self, gauge: Gauge, density: Reals, weights: Reals, coupling: mpfr) -> mpfr:
        if gauge is Gauge.SHIFTED:
            return exp(-coupling) * self._wander(density, weights)  # no derivative in α vanishes
        return ZERO

    def tangent(self, site: int) -> Reals:
        return unit(self.size, site) - unit(self.size, self.pivot)

    def invert(self, gauge: Gauge, kernel: Reals, slots: str, digits: int) -> Reals:
        """The inverse, or else the inverse between zero-sum densities and gauged potentials.

        A condition number above 10^digits counts as singular.
        """
        if slots != "nn" and (full := _regular_inverse(kernel, digits)) is not None:
            return full
        if "?" not in slots:
            vectors = (
                self._vectors.for_inverses if gauge is Gauge.OTHER_INVERSE else [self.g(gauge)] * 2
            )
            left, right = map(self._frame, slots, vectors)
            if (reduced := _regular_inverse(left.T @ kernel @ right, digits)) is not None:
                if gauge is not Gauge.OTHER_INVERSE:
                    return right @ reduced @ left.T
                # Nothing that the kernel does shows what its inverse makes of its null vectors.
                nulls = [self.g(gauge) if x == "v" else reals([1] * self.size) for x in slots[::-1]]
                return right @ reduced @ left.T + np.outer(*nulls)
        raise NoValue("a kernel has no inverse, even on densities that sum to zero")

    def _frame(self, slot: str, g: Reals) -> Reals:
        """Columns that span what a slot acts on: zero-sum densities, or gauged potentials."""
        others = [site for site in range(self.size) if site != self.pivot]
        if slot == "v":
            return np.array([self.tangent(site) for site in others]).T
        return (identity(self.size) - g)[:, others]


def _regular_inverse(matrix: Reals, digits: int) -> Reals | None:
    try:
        result = inverse(matrix)
    except ZeroDivisionError:
        return None
    return result if norm(result) * max(norm(matrix), 1) < power_of_ten(digits) else None
