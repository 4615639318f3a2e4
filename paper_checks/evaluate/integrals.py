"""Integrals over the coupling, a weight or another number, also to infinity."""

from typing import Any

from gmpy2 import mpfr

from derivations.notation.analysis import DefiniteIntegral
from paper_checks.evaluate.analysis import depth, infinite_sign, is_explicit, limit_depth
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.errors import Inadmissible, NoLimit, Undecided
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.quadrature import Integrand, Quadrature
from paper_checks.evaluate.weights import admits

_HALVINGS = 10  # where each point is a problem to be solved
_HALVINGS_PER_DIGIT = 4  # enough to close in on a jump of an explicit formula
_MOST_HALVINGS = 250
_FEWEST_NODES, _DIGITS_PER_NODE = 12, 5


@RULES.on(DefiniteIntegral)
def _integral(value: Evaluator, node: DefiniteIntegral, env: Environment) -> Any:
    if not admits(value, node, env):
        raise Inadmissible
    digits = value.precision.converged_digits(depth(node), limit_depth(node))
    halvings = min(_HALVINGS_PER_DIGIT * digits, _MOST_HALVINGS) if is_explicit(node) else _HALVINGS

    def body(x: mpfr) -> Any:
        return value.dense(node.body, value.bind(env, key(node.variable), x))

    def integrate(f: Integrand) -> Any:
        # Other digits take other nodes, so that an error of the rule never repeats itself.
        return Quadrature(digits, _FEWEST_NODES + digits // _DIGITS_PER_NODE, halvings)(f)

    def outwards(start: mpfr, sign: int) -> Any:
        """From `start` to sign × ∞, with x = start ± (1 - u)/u."""
        if not sign:
            return value.zero(node.kind)
        return integrate(lambda u: body(start + sign * (1 - u) / u) * (sign / u**2))

    below, above = map(infinite_sign, (node.lower, node.upper))
    ends = [value(x, env) for x in (node.lower, node.upper) if not infinite_sign(x)]
    try:
        if below or above:
            start = ends[0] if ends else mpfr(0)
            return outwards(start, above) - outwards(start, below)
        lower, upper = ends
        if lower == upper:
            return value.zero(node.kind)
        return integrate(lambda u: body(lower + (upper - lower) * u)) * (upper - lower)
    except NoLimit as error:  # at one point, which need not matter to the integral
        raise Undecided(str(error)) from None
