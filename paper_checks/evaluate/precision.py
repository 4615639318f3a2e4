"""The step of the differences and the working precision that a number of digits asks for."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from gmpy2 import get_context, mpfr

from numerics.arithmetic.precision import ONE, Reals, largest, zeros

MIN_DIGITS = 20
PLAIN_DIGITS = 4
"""Written numbers as short as this hide nothing."""
_GUARD = 12  # for the large derivatives near a small gap
_SHORTER = 2  # decades by which a step is shorter still, which mostly spares a series one order
_MARGIN = 5
_CONVERGED = 3  # the digits by which an integral or a limit is better than is asked for
_CANCELLED = 30  # what a limit's quotient may lose, beyond as many digits as are asked for
_HIGHEST_ORDER = 6  # of a quotient whose written numbers bring the point closer
SMALLEST_SCALE = 1e-3
"""An integrand or a limit below this may be all noise, and converges as if it were this large."""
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
    limits: int = 0
    """How deeply limits nest. Each takes more digits, which cancel as the point is approached."""
    hidden: int = 0
    """The decades by which written numbers may narrow the range in which a limit shows."""

    @cached_property
    def _per_limit(self) -> int:
        return self.digits + _CANCELLED + _HIGHEST_ORDER * self.hidden

    @cached_property
    def _held(self) -> int:
        """The digits of each value, before any cancel in a limit."""
        return self.digits + self.limits * self._per_limit

    def converged_digits(self, depth: int, limits: int) -> int:
        """The digits of an integral or limit with so many derivatives and limits, itself included.

        Those that may stand around it magnify its error.
        """
        around = max(0, self.depth - depth) * self.step_digits
        return self.digits + _CONVERGED + around + max(0, self.limits - limits) * self._per_limit

    @cached_property
    def step_digits(self) -> int:
        return (self._held + _GUARD + 1) // 2 + _SHORTER + self.tails

    @cached_property
    def working(self) -> int:
        return self._held + _GUARD // 2 + max(self.depth * self.step_digits, _GUARD) + self.tails

    @cached_property
    def negligible_digits(self) -> int:
        """A number below 10 to minus this is zero."""
        return self._held + _MARGIN

    @cached_property
    def singular_digits(self) -> int:
        """A kernel with a condition number above 10 to this is singular."""
        return self.digits // 2 + 2 * self.tails + _MARGIN


class RoughPrecision(Precision):
    """What is left of float64 after the differences: enough to steer a search, not to judge."""

    @cached_property
    def step_digits(self) -> int:
        return max(2, _FLOAT_DIGITS // (self.depth + 2))

    @cached_property
    def working(self) -> int:
        return _FLOAT_DIGITS

    def converged_digits(self, depth: int, limits: int) -> int:
        return self.digits + _CONVERGED - depth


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
    vector[place] = ONE
    return vector
