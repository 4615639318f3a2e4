"""Elementary formulas in one number, in FLINT's ball arithmetic, which overlooks no narrow peak."""

from collections.abc import Callable
from functools import cache, reduce
from heapq import heappop, heappush
from itertools import pairwise
from operator import add, mul

from flint import acb, arb, fmpq
from gmpy2 import get_context, mpfr

from derivations.notation import Delta_v, Expression, U, t, v_ext
from derivations.notation.algebra import Absolute, Negative, Power, Product, Quotient, Sum
from derivations.notation.analysis import Function
from numerics.arithmetic.precision import to_arb
from paper_checks.evaluate.analysis import is_explicit
from paper_checks.evaluate.environment import Environment, dependencies, key
from paper_checks.evaluate.evaluator import Evaluator

Formula = Callable[[acb, bool], acb]
"""A ball around all values on a ball. With the flag, it is finite only if they are analytic."""

_OPERATIONS = (Sum, Negative, Product, Quotient, Power, Absolute, Function)
_OF_THE_SYSTEM = {key(x) for x in (t, U, Delta_v)}
_NAN = acb("nan")
_NOISE_BITS = 30
_BISECTIONS, _NARROWEST = 80, 1e-12


def to_ball(x: mpfr) -> acb:
    return acb(to_arb(x))


def _is_constant(node: Expression, name: str) -> bool:
    """The dimer's quantities follow t, U and Δv without naming them."""
    if name in _OF_THE_SYSTEM and (not is_explicit(node) or key(v_ext) in dependencies(node)):
        return False
    return name not in dependencies(node)


@cache
def is_elementary(node: Expression, variable: Expression, name: str) -> bool:
    """Whether it depends on the variable of this name through elementary operations alone."""
    if not node.kind.is_scalar:
        return False
    if node == variable or _is_constant(node, name):
        return True
    if not isinstance(node, _OPERATIONS) or getattr(node, "name", None) == "kronecker":
        return False
    return all(is_elementary(x, variable, name) for x in node.children)


def formula(
    value: Evaluator, node: Expression, name: str, env: Environment, *, rounded: bool = False
) -> Formula:
    """An elementary expression as a function of the variable. It is not finite where not real.

    With `rounded`, the ball of each constant covers its rounding error.
    """
    if _is_constant(node, name):
        constant = to_ball(mpfr(value(node, env)))
        if rounded:
            constant *= arb(1, arb(2) ** (_NOISE_BITS - get_context().precision))
        return lambda x, analytic: constant
    if not isinstance(node, _OPERATIONS):
        return lambda x, analytic: x
    parts = [formula(value, x, name, env, rounded=rounded) for x in node.children]
    return lambda x, analytic: _apply(node, [f(x, analytic) for f in parts], analytic)


def low_places(f: Formula, sign: int, grid: list[mpfr]) -> list[mpfr]:
    """Further points for a grid: the interval in which sign × f could be least is halved."""
    waiting: list[tuple[float, mpfr, mpfr]] = []
    added: list[mpfr] = []

    def offer(left: mpfr, right: mpfr) -> None:
        values = f(to_ball(left).union(to_ball(right)), False)
        if values.is_finite() and right - left > _NARROWEST * max(1, abs(left)):
            heappush(waiting, (float((sign * values.real).lower()), left, right))

    for ends in pairwise(grid):
        offer(*ends)
    while waiting and len(added) < _BISECTIONS:
        _, left, right = heappop(waiting)
        added.append(centre := (left + right) / 2)
        offer(left, centre)
        offer(centre, right)
    return added


def _apply(node: Expression, given: list[acb], analytic: bool) -> acb:
    first, last = given[0], given[-1]
    match node:
        case Sum():
            return reduce(add, given)
        case Product():
            return reduce(mul, given)
        case Negative():
            return -first
        case Quotient():
            return first / last
        case Absolute():
            return first.real_abs(analytic)
        case Power(exponent=power) if power.denominator == 1:
            return _whole_power(first, power.numerator)
        case Power(exponent=power):
            return _power(first, acb(fmpq(power.numerator, power.denominator)), analytic)
    assert isinstance(node, Function)
    match node.name:
        case "min":
            return first.real_min(last, analytic)
        case "max":
            return first.real_max(last, analytic)
        case "exp" if first.imag.is_zero() and first.is_finite():
            return acb(first.real.lower().exp().union(first.real.upper().exp()))
        case "log":
            return first.log(analytic=True)
        case "arctan":
            return first.atan() if abs(first.imag) < 1 or not first.real.contains(0) else _NAN
        case "arcsin" | "arccos":
            inverse = first.asin if node.name == "arcsin" else first.acos
            return inverse() if abs(first.real) < 1 else _NAN
    return getattr(first, node.name)()


def _whole_power(base: acb, exponent: int) -> acb:
    """A real ball that is far from zero stays so, which a product of balls does not ensure."""
    if not (base.imag.is_zero() and base.is_finite() and exponent > 0):
        return base**exponent
    x = base.real
    ends = (x.lower(), x.upper()) if exponent % 2 else (x.abs_lower(), x.abs_upper())
    return acb((ends[0] ** exponent).union(ends[1] ** exponent))


def _power(base: acb, exponent: acb, analytic: bool) -> acb:
    if analytic or not (base.real.contains(0) and exponent.real > 0):
        return base.pow(exponent, analytic=True)
    return acb(arb(0, (base.abs_upper() ** exponent.real).abs_upper()))
