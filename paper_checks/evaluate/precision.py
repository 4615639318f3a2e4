"""The step of the differences and the working precision that a number of digits asks for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpfr

from numerics.arithmetic.precision import Reals, largest, zeros

MIN_DIGITS = 20
_GUARD = 12  # for the large derivatives near a small gap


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


def power_of_ten(exponent: int) -> mpfr:
    return mpfr(10) ** exponent


def norm(value: Any) -> mpfr:
    """The largest magnitude in a number or an array."""
    return largest(value) if isinstance(value, np.ndarray) else abs(value)


def unit(size: int, place: int) -> Reals:
    vector = zeros(size)
    vector[place] = mpfr(1)
    return vector
