"""Adaptive Gauss-Legendre quadrature on [0, 1], with FLINT's nodes and a known error.

The values at m nodes give the first m Legendre coefficients c_k of the integrand. The rule is
exact below degree 2m, so its error is about c_2m, which the decay of the others foretells. That
decay also says how many nodes are needed; where it is too slow, the interval is halved.

A small gap puts a pole beside zero coupling, which would take many halvings. So the nodes are
first crowded towards 0, with x = (e^{su} - 1)/(e^s - 1).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import ceil, inf
from typing import Any, NamedTuple

import flint
import numpy as np
from gmpy2 import exp, expm1, get_context, log, mpfr, sqrt

from numerics.arithmetic.precision import Reals, from_arb
from numerics.errors import NotConverged
from paper_checks.evaluate.errors import Kink, Undecided
from paper_checks.evaluate.precision import SMALLEST_SCALE, norm, power_of_ten

Integrand = Callable[[mpfr], Any]

_WINDOW = 3  # neighbouring coefficients are read together, since any one may vanish
_GEOMETRIC = 100  # coefficients that fall by less than this are not extrapolated
_STRETCHES = (2, 5)  # the values of s that are tried before any halving
_MOST_NODES = 8  # times those of the first rule
_RUNG = 8  # numbers of nodes are multiples of this, so that similar integrands share them
_FIRST_SPARE, _SPARE = 1.3, 1.1  # the nodes that are taken, over those that the decay asks for
_EDGE_DIGITS = 7  # how close to its ends a piece is checked for a jump that no node sees
_MISFIT = 1000  # the most by which the series may miss the integrand there, over its last terms
_SINGULAR = 4  # the halvings after which an end is suspected of a root singularity
_GUARD_BITS = 30


class _Rule(NamedTuple):
    nodes: Reals
    to_series: Reals
    """From the values at the nodes to the Legendre coefficients, of which c_0 is the integral."""
    edges: Reals
    at_edges: Reals
    """From the coefficients to the values at the two edges."""


def _legendre(count: int, x: Reals) -> Reals:
    rows = [x**0, x]
    for k in range(1, count - 1):
        rows.append(((2 * k + 1) * x * rows[k] - k * rows[k - 1]) / (k + 1))
    return np.array(rows)


@cache
def _rule(count: int, bits: int) -> _Rule:
    with flint.ctx.workprec(bits + _GUARD_BITS):
        roots = [flint.arb.legendre_p_root(count, k, weight=True) for k in range(count)]
        x, weights = (np.array([from_arb(y) for y in row]) for row in zip(*roots, strict=True))
    to_series = _legendre(count, x) * weights * np.arange(1, 2 * count, 2, dtype=object)[:, None]
    edges = np.array([edge := power_of_ten(-_EDGE_DIGITS), 1 - edge])
    return _Rule((1 - x) / 2, to_series / 2, edges, _legendre(count, 1 - 2 * edges).T)


class _Estimate(NamedTuple):
    integral: Any
    error: mpfr
    decay: float
    """By how much the logarithm of the error falls with each further node."""


@dataclass
class Quadrature:
    """One integral, to `digits` digits of the integral of its magnitude."""

    digits: int
    first_nodes: int
    halvings: int
    size: mpfr | None = None

    @property
    def tolerance(self) -> mpfr:
        return power_of_ten(-self.digits) * max(self.size or 0, SMALLEST_SCALE)

    def __call__(self, f: Integrand) -> Any:
        attempts = (self._by_one_rule(_stretched(f, s)) for s in _STRETCHES)
        if (total := next((x for x in attempts if x is not None), None)) is None:
            total = self._piece(f, 0, (True, True))
        is_noise = norm(total) < power_of_ten(-self.digits) * (self.size or 0)
        return total * 0 if is_noise else total

    def _estimate(self, f: Integrand, count: int) -> _Estimate:
        rule = _rule(count, get_context().precision)
        values = np.array([f(x) for x in rule.nodes])
        series = np.tensordot(rule.to_series, values, 1)
        size = rule.to_series[0] @ np.array([norm(x) for x in values])
        self.size = size if self.size is None else self.size
        halfway, last = (norm(series[k - _WINDOW : k]) for k in (count // 2, count))
        error, decay = last, 0.0
        if last and halfway > _GEOMETRIC * last:
            error, decay = last * (last / halfway) ** 2, 4 * float(log(halfway / last)) / count
        if error <= self.tolerance:
            misfit = self._misfit(f, rule, series)
            if misfit > max(_MISFIT * last, sqrt(self.tolerance * size), self.tolerance):
                error, decay = misfit, 0.0
        return _Estimate(series[0], error, decay)

    def _misfit(self, f: Integrand, rule: _Rule, series: Reals) -> mpfr:
        try:
            found = np.array([f(x) for x in rule.edges])
        except NotConverged:  # which says nothing of the integrand
            return mpfr(0)
        return norm(found - np.tensordot(rule.at_edges, series, 1))

    def _by_one_rule(self, f: Integrand) -> Any:
        """∫_0^1 f, or None if that takes too many nodes."""
        count = self.first_nodes
        while count <= _MOST_NODES * self.first_nodes:
            found = self._estimate(f, count)
            if found.error <= self.tolerance:
                return found.integral
            more = float(log(found.error / self.tolerance)) / found.decay if found.decay else inf
            if more == inf:
                break
            spare = _FIRST_SPARE if count == self.first_nodes else _SPARE
            count = _RUNG * ceil(spare * (count + more) / _RUNG)
        return None

    def _piece(self, f: Integrand, depth: int, is_outer: tuple[bool, bool]) -> Any:
        """∫_0^1 f. `is_outer` says which of its ends are ends of the whole integral."""
        if (whole := self._by_one_rule(f)) is not None:
            return whole
        if depth >= self.halvings:
            if any(is_outer):
                raise Undecided("an integral does not converge at one of its ends")
            raise Kink("an integrand has a kink, a jump or a pole, as where levels cross")
        if depth == _SINGULAR and any(is_outer):  # x = u² makes a root of x smooth
            return self._piece(_squared(f, at_zero=is_outer[0]), depth + 1, (True, False))
        lower = self._piece(lambda u: f(u / 2) / 2, depth + 1, (is_outer[0], False))
        return lower + self._piece(lambda u: f((1 + u) / 2) / 2, depth + 1, (False, is_outer[1]))


def _stretched(f: Integrand, s: int) -> Integrand:
    length = expm1(mpfr(s))
    return lambda u: f(expm1(s * u) / length) * (s * exp(s * u) / length)


def _squared(f: Integrand, *, at_zero: bool) -> Integrand:
    return lambda u: f(u**2 if at_zero else 1 - u**2) * (2 * u)
