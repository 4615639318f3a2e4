"""lim f(h) as h falls to zero, from a geometric sequence of h.

Richardson's extrapolation settles a power series in h, and a pole through h^p f(h). Shanks's
transformation settles fractional powers and logarithms. It would also give a value to a sequence
that diverges, so it is used only on one whose steps shrink steadily.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
from gmpy2 import exp, get_context, mpfr

from numerics.arithmetic.precision import Reals
from numerics.errors import Unsolved
from paper_checks.evaluate.errors import NoLimit, Undecided
from paper_checks.evaluate.precision import SMALLEST_SCALE, norm, power_of_ten

_HIGHEST_POLE = 6
_FEWEST_POINTS, _ENOUGH_POINTS = 5, 16
_STEADY_STEPS = 5
_STEADY = 1e-3  # how closely the ratios of successive steps agree under a power law
_SHRINKING = 0.95  # a ratio of steps above this cannot be told from that of a logarithm


@dataclass
class _Richardson:
    """The value at h = 0 of the polynomial through all points so far, by Neville's scheme."""

    steps: list[mpfr] = field(default_factory=list)
    row: list[Any] = field(default_factory=list)
    estimates: list[Any] = field(default_factory=list)

    def add(self, h: mpfr, value: Any) -> None:
        row = [value]
        for earlier, known in zip(reversed(self.steps), self.row, strict=True):
            row.append(row[-1] + (row[-1] - known) * (h / (earlier - h)))
        self.steps.append(h)
        self.row = row
        self.estimates.append(row[-1])


def _spread(estimates: Sequence[Any]) -> mpfr:
    return max(norm(a - b) for a, b in pairwise(estimates[-3:]))


def limit_at_zero(f: Callable[[mpfr], Any], first: mpfr, digits: int) -> Any:
    """The limit to so many digits. Raises NoLimit if it is infinite, and Undecided if unknown."""
    tables = [_Richardson() for _ in range(_HIGHEST_POLE + 1)]
    values: list[Any] = []
    small = power_of_ten(-digits)
    for k in range(_ENOUGH_POINTS + digits // 2):
        h = first * exp(mpfr(-k))  # an irrational ratio keeps in step with no oscillation
        try:
            values.append(f(h))
        except Unsolved:
            if k < _ENOUGH_POINTS:
                raise
            break
        for power, table in enumerate(tables):
            table.add(h, values[-1] * h**power)
        if len(values) < _FEWEST_POINTS:
            continue
        size = min(norm(values[0]), norm(values[1]))
        tolerance = small * max(size, norm(values[-1]), SMALLEST_SCALE)
        if _spread(tables[0].estimates) <= tolerance:
            return _without_noise(tables[0].estimates[-1], small * size)
        for table in tables[1:]:
            residue = table.estimates[-1]
            if norm(residue) > small and _spread(table.estimates) < norm(residue) * small**0.5:
                raise _infinite(values[-1], residue)
    return _beyond_power_series(values, small)


def _without_noise(limit: Any, noise: mpfr) -> Any:
    return limit * 0 if norm(limit) <= noise else limit


def _infinite(nearest: Any, direction: Any) -> NoLimit:
    sign = 0 if np.ndim(direction) else (1 if direction > 0 else -1)
    return NoLimit("a limit is infinite", nearest, sign)


def _beyond_power_series(values: list[Any], small: mpfr) -> Any:
    steps = [b - a for a, b in pairwise(values[-_STEADY_STEPS - 1 :])]
    size = max(map(norm, values))
    if max(map(norm, steps)) <= small * size:  # faster than any power
        return _without_noise(values[-1], small * size)
    ratios = [np.sum(a * b) / (np.sum(a * a) or mpfr(1)) for a, b in pairwise(steps)]
    if max(ratios) - min(ratios) < _STEADY * max(ratios) and min(ratios) > 1 - _STEADY**2:
        raise _infinite(values[-1], steps[-1])
    if all(0 < x < _SHRINKING for x in ratios):
        table = np.array(values)
        estimates = [np.apply_along_axis(_shanks, 0, table[: len(table) - k]) for k in (2, 1, 0)]
        if _spread([np.ravel(x) for x in estimates]) <= small * size:
            return _without_noise(estimates[-1][()], small * size)
    raise Undecided("a limit does not settle; it may not exist, or be approached too slowly")


def _shanks(sequence: Reals) -> Any:
    with mpmath.workprec(get_context().precision):
        terms = [mpmath.ldexp(*map(int, x.as_mantissa_exp())) for x in sequence]
        table = mpmath.shanks(terms)
        best = table[-1][-1] if len(table) > 1 else terms[-1]
        return np.array(mpfr(str(best)), dtype=object)
