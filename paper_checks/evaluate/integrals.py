"""Integrals over the coupling, a weight or another number, also to infinity."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import flint
from flint import acb, arb
from gmpy2 import get_context, mpfr

from derivations.notation.analysis import DefiniteIntegral
from numerics.arithmetic.precision import from_arb
from paper_checks.evaluate.analysis import depth, infinite_sign, is_explicit, limit_depth
from paper_checks.evaluate.balls import Formula, formula, is_elementary, to_ball
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.errors import Inadmissible, NoLimit, Undecided
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.precision import SMALLEST_SCALE, RoughPrecision
from paper_checks.evaluate.quadrature import Quadrature
from paper_checks.evaluate.weights import admits

_HALVINGS = 10  # where each point is a problem to be solved
_HALVINGS_PER_DIGIT = 4  # enough to close in on a jump of an explicit formula
_MOST_HALVINGS = 250
_FEWEST_NODES, _DIGITS_PER_NODE = 12, 5
_END = 2.0**-16  # the share of the range, at a singular end, that no enclosure covers
_BALLS = 12  # the evaluations that one enclosure may take, over its digits squared
_GUARD_BITS = 30

Path = Callable[[Any], tuple[Any, Any]]
"""x and dx/du for u from 0 to 1, in real numbers or in balls."""


def _straight(lower: Any, upper: Any) -> Path:
    return lambda u: (lower + (upper - lower) * u, upper - lower)


def _outwards(start: Any, sign: Any) -> Path:
    """Between `start` and sign × ∞, with x = start ± (1 - u)/u."""
    return lambda u: (start + sign * (1 / u - 1), sign / u**2)


@dataclass
class _Integration:
    value: Evaluator
    node: DefiniteIntegral
    env: Environment

    @property
    def digits(self) -> int:
        return self.value.precision.converged_digits(depth(self.node), limit_depth(self.node))

    def along(self, path: Callable[[Any, Any], Path], *numbers: mpfr) -> Any:
        node, name = self.node, key(self.node.variable)
        if isinstance(self.value.precision, RoughPrecision) or not is_elementary(
            node.body, node.variable, name
        ):
            return self.by_nodes(path(*numbers))
        with flint.ctx.workprec(get_context().precision + _GUARD_BITS):
            body = formula(self.value, node.body, name, self.env)
            enclosed = partial(self.enclosed, body, path(*map(to_ball, numbers)))
            if (whole := enclosed(0, 1)) is not None:
                return whole
            inner = enclosed(_END, 1 - _END)
        if inner is None:
            self.by_nodes(path(*numbers))  # which names the cause, if it meets one
            raise Undecided("an integrand could not be bounded between the ends of its range")
        ends = (self.by_nodes(path(*numbers), x, _END, abs(inner)) for x in (0, 1 - _END))
        return inner + sum(ends)

    def by_nodes(
        self, path: Path, start: float = 0, width: float = 1, size: mpfr | None = None
    ) -> Any:
        value, node, digits = self.value, self.node, self.digits

        def integrand(u: mpfr) -> Any:
            x, speed = path(start + width * u)
            there = value.bind(self.env, key(node.variable), x)
            return value.dense(node.body, there) * (speed * width)

        many = min(_HALVINGS_PER_DIGIT * digits, _MOST_HALVINGS)
        # Other digits take other nodes, so that an error of the rule never repeats itself.
        nodes = _FEWEST_NODES + digits // _DIGITS_PER_NODE
        return Quadrature(digits, nodes, many if is_explicit(node) else _HALVINGS, size)(integrand)

    def enclosed(self, body: Formula, path: Path, start: float, end: float) -> mpfr | None:
        """The integral with a proved error, or None if that stays too large."""

        def integrand(u: acb, analytic: bool) -> acb:
            self.value.spend()
            x, speed = path(u)
            return body(x, analytic) * speed

        if not all(integrand(acb(u), True).is_finite() for u in (start, end)):
            return None
        wanted = arb(10) ** -self.digits
        found = acb.integral(
            integrand,
            start,
            end,
            rel_tol=wanted * _END,
            abs_tol=wanted * _END * SMALLEST_SCALE,
            eval_limit=_BALLS * self.digits**2,
        )
        if not (found.is_finite() and found.rad() < wanted * (abs(found.real.mid()) + 1)):
            return None
        return mpfr(0) if found.real.contains(0) else from_arb(found.real)


@RULES.on(DefiniteIntegral)
def _integral(value: Evaluator, node: DefiniteIntegral, env: Environment) -> Any:
    if not admits(value, node, env):
        raise Inadmissible
    along = _Integration(value, node, env).along

    def outwards(start: mpfr, sign: int) -> Any:
        return along(_outwards, start, mpfr(sign)) if sign else value.zero(node.kind)

    below, above = map(infinite_sign, (node.lower, node.upper))
    ends = [mpfr(value(x, env)) for x in (node.lower, node.upper) if not infinite_sign(x)]
    try:
        if below or above:
            start = ends[0] if ends else mpfr(0)
            return outwards(start, above) - outwards(start, below)
        lower, upper = ends
        return value.zero(node.kind) if lower == upper else along(_straight, lower, upper)
    except NoLimit as error:  # at one point, which need not matter to the integral
        raise Undecided(str(error)) from None
