"""The step of the differences and the working precision that a number of digits asks for."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from gmpy2 import get_context, mpfr

from numerics.arithmetic.precision import Reals, largest, zeros

MIN_DIGITS = 20
_GUARD = 12  # for the large derivatives near a small gap
_MARGIN = 5
_FLOAT_DIGITS = 16


@dataclass(frozen=True)
class Precision:
    """For `digits` correct digits in derivatives nested `depth` deep.

    A central difference with step h errs by h², and each level divides the rounding error by
    h. `tails` is the number of decades by which the density comes close to its bounds.
    """

    digits: int
    depth: int
    tails: int = 0

    @property
    def step_digits(self) -> int:
        return (self.digits + _GUARD + 1) // 2 + self.tails

    @property
    def working(self) -> int:
        return self.digits + _GUARD // 2 + self.depth * self.step_digits + self.tails

    @property
    def negligible_digits(self) -> int:
        """A number below 10 to minus this is zero."""
        return self.digits + _MARGIN

    @property
    def singular_digits(self) -> int:
        """A kernel with a condition number above 10 to this is singular."""
        return self.digits // 2 + 2 * self.tails + _MARGIN


class RoughPrecision(Precision):
    """What is left of float64 after the differences: enough to steer a search, not to judge."""

    @property
    def step_digits(self) -> int:
        return max(2, _FLOAT_DIGITS // (self.depth + 2))

    @property
    def working(self) -> int:
        return _FLOAT_DIGITS


def power_of_ten(exponent: int) -> mpfr:
    return _power_of_ten(exponent, get_context().precision)


@cache
def _power_of_ten(exponent: int, bits: int) -> mpfr:
    return mpfr(10) ** exponent


def norm(value: Any) -> mpfr:
    """The largest magnitude in a number or an array."""
    return largest(value) if isinstance(value, np.ndarray) else abs(value)


def unit(size: int, place: int) -> Reals:
    vector = zeros(size)
    vector[place] = mpfr(1)
    return vector
