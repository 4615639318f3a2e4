"""Links that are not a comparison of two values: those with O( ), or with a limit that is none."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from derivations.notation.algebra import Negative, Product, Sum
from derivations.notation.analysis import Expansion, Limit
from derivations.notation.expression import Number
from derivations.notation.statements import Link
from derivations.notation.variables import Weight
from paper_checks.evaluate import Evaluator, NoValue, Undecided
from paper_checks.evaluate.analysis import depth, infinite_sign
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.errors import NoLimit
from paper_checks.evaluate.limits import Approach, place
from paper_checks.evaluate.precision import norm
from paper_checks.evaluate.ranges import domain_of
from paper_checks.evaluate.weights import admits, is_admissible, with_weight
from paper_checks.judging.instances import free_positions, tabulate


class Decision(NamedTuple):
    """Whether a link holds, and both sides at a point that shows it."""

    holds: bool
    left: Any
    right: Any
    env: Environment


def has_an_expansion(link: Link) -> bool:
    return isinstance(link.left, Expansion) or isinstance(link.right, Expansion)


def without_remainders(link: Link) -> Link:
    left, right = (x.body if isinstance(x, Expansion) else x for x in (link.left, link.right))
    return Link(left, link.sign, right)


def _moved(value: Evaluator, variable: Expression, env: Environment, x: mpfr) -> Environment:
    """With the variable at x. A set of weights is scaled by x."""
    if isinstance(variable, Weight):
        name, state = key(variable.weights), value(variable.index, env)
        return value.bind(env, name, with_weight(value, env[name].value, state, x))
    if variable.kind is Kind.WEIGHTS:
        scaled = env[key(variable)].value[1:] * x
        return value.bind(env, key(variable), value.trial.completed(list(scaled)))
    return value.bind(env, key(variable), x)


def decide_expansion(
    value: Evaluator, link: Link, env: Environment, relax: Callable[[Any], Any]
) -> Decision:
    """Whether relax(left - right) over what stands in O( ) stays bounded, on each side."""
    first, *_ = expansions = [x for x in (link.left, link.right) if isinstance(x, Expansion)]
    if link.sign != "=" or len({(x.variable, x.point) for x in expansions}) > 1:
        raise Undecided("O( ) can be checked only in an equality, and about one point")
    variable, (left, _, right) = first.variable, without_remainders(link)
    positions = free_positions(link.left, link.right)
    weights = variable.weights if isinstance(variable, Weight) else variable
    seen: list[Decision] = []

    def is_allowed(x: mpfr) -> bool:
        there = _moved(value, variable, env, x)
        if weights.kind is Kind.WEIGHTS and not is_admissible(value, there[key(weights)].value):
            return False
        return admits(value, left, there) and admits(value, right, there)

    def quotient(x: mpfr) -> Any:
        there = _moved(value, variable, env, x)
        a, b = (
            mpfr(0) if side.kind is Kind.ZERO else tabulate(value, side, there, positions)
            for side in (left, right)
        )
        scale = sum(norm(tabulate(value, x.scale, there, positions)) for x in expansions)
        if scale <= value.negligible:
            raise NoValue("what stands in O( ) vanishes")
        seen.append(Decision(True, a, b, there))
        return relax(a - b) / scale

    precision = value.precision
    digits = precision.converged_digits(max(map(depth, (link.left, link.right))), precision.limits)
    approach = Approach(
        value, digits, *place(value, first.point, env), domain_of(variable), is_allowed
    )
    is_bounded = not any(isinstance(x, NoLimit) for x in approach.from_each_side(quotient))
    return seen[0]._replace(holds=is_bounded)


def _is_carried(side: Expression, limit: Limit) -> bool:
    """Whether the side has no finite value if the limit has none."""
    if isinstance(side, Product):
        others = [x for x in side.factors if not (isinstance(x, Number) and x.value)]
        return len(others) == 1 and _is_carried(others[0], limit)
    if isinstance(side, Sum | Negative):
        return sum(limit in x.walk() for x in side.children) == 1 and any(
            _is_carried(x, limit) for x in side.children
        )
    return side == limit


def decide_without_a_limit(
    value: Evaluator, link: Link, env: Environment, error: NoLimit
) -> Decision:
    """An equality in which the only limit is infinite or two-valued. Raises if that is unclear."""
    sides = link.left, link.right
    limits = [(x, side) for side in sides for x in side.walk() if isinstance(x, Limit)]
    if link.sign != "=" or len(limits) != 1 or not _is_carried(*limits[0][::-1]):
        raise error
    ((limit, own),) = limits
    other, near = link.right if own == link.left else link.left, error.nearest
    if sign := infinite_sign(other):
        if own != limit or error.sign != sign:
            raise error
        return Decision(True, near, near, env)
    finite = tabulate(value, other, env, free_positions(other))
    if isinstance(near, list):  # of two values, the one that shows the failure
        near = max(near, key=lambda x: norm(x - finite))
    left, right = (near, finite) if own == link.left else (finite, near)
    return Decision(False, left, right, env)
