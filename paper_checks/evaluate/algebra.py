"""Values of variables, sums, products and contractions."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind, v_ext
from derivations.notation.algebra import (
    Absolute,
    IndexSum,
    Integral,
    Inverse,
    LeftStar,
    Negative,
    Pairing,
    Power,
    Product,
    Quotient,
    Star,
    Sum,
    Untyped,
    Value,
)
from derivations.notation.calculus import At
from derivations.notation.expression import Number
from derivations.notation.pointfree import contraction
from derivations.notation.variables import (
    Delta,
    GroundStateWeights,
    Index,
    Level,
    Member,
    Position,
    Shifted,
    Step,
    Variable,
    Weight,
    WeightSet,
)
from numerics.arithmetic.precision import Reals, real, reals
from paper_checks.evaluate import differences, states
from paper_checks.evaluate.analysis import LEVEL, key, stays_in_ensemble
from paper_checks.evaluate.errors import Indeterminate, NoValue, Undecided
from paper_checks.evaluate.precision import norm
from paper_checks.evaluate.trial import Environment

if TYPE_CHECKING:
    from paper_checks.evaluate.evaluator import Evaluator


def _weight(value: Evaluator, node: Weight, env: Environment) -> mpfr:
    weights, state = value(node.args[0], env), value(node.args[1], env)
    return weights[state] if state < len(weights) else mpfr(0)


def _weight_set(value: Evaluator, node: WeightSet, env: Environment) -> Reals:
    body, index = node.args
    excited = [value(body, {**env, key(index): k}) for k in range(1, value.sample.states)]
    return reals([1 - sum(excited), *excited])


def _product(value: Evaluator, node: Product, env: Environment) -> Any:
    coefficient, objects = mpfr(1), []
    for factor in node.args:
        if not factor.kind.is_scalar:
            objects.append(factor)
            continue
        coefficient *= value(factor, env)
        if not coefficient:  # a state without weight need not exist
            return value.zero(node.kind)
    if not objects:
        return coefficient
    if node.kind is Kind.OPERATOR and len(objects) > 1:
        raise Undecided("a product of operators has a value only where it acts on a state")
    result = value.dense(objects[-1], env)
    for operator in reversed(objects[:-1]):
        result = states.act(value, operator, result, env)
    return result * coefficient


def _quotient(value: Evaluator, node: Quotient, env: Environment) -> Any:
    numerator, denominator = (value.dense(part, env) for part in node.args)
    if abs(denominator) > value.negligible:
        return numerator / denominator
    if norm(numerator) > value.negligible:
        raise NoValue("a denominator vanishes")
    raise Indeterminate("a quotient reads 0/0")


def _power(value: Evaluator, node: Power, env: Environment) -> mpfr:
    base, exponent = value(node.args[0], env), node.args[1]
    if (exponent < 0 and abs(base) <= value.negligible) or (base < 0 and exponent.q > 1):
        raise NoValue("a power is infinite or not real")
    return base ** (exponent.p if exponent.q == 1 else mpfr(exponent.p) / exponent.q)


def _star(value: Evaluator, node: Star, env: Environment) -> Reals:
    result = value(node.args[-1], env)
    for kernel in reversed(node.args[:-1]):
        product = differences.hessian_times(value, kernel, result, env)
        result = value(kernel, env) @ result if product is None else product
    return result


def _inverse(value: Evaluator, node: Inverse, env: Environment) -> Reals:
    body, precision = node.args[0], value.precision
    digits = precision.digits // 2 + 2 * precision.tails + 5
    return value.trial.gauges.invert(value(body, env), body.kind.slots, digits)


def _integral(value: Evaluator, node: Integral, env: Environment) -> Any:
    if (contracted := contraction(node)) is not None:
        return value(contracted, env)
    body, position = node.args
    sites = range(value.system.sites)
    return reduce(add, (value.dense(body, {**env, key(position): site}) for site in sites))


def _index_sum(value: Evaluator, node: IndexSum, env: Environment) -> Any:
    body, index, *excluded = node.args
    skipped = {value(other, env) for other in excluded}
    stop = value.system.dimension
    if confined := stays_in_ensemble(node):
        outer = [env[key(other)] + 1 for other in node.free if isinstance(other, Index)]
        stop = max([value.sample.states, *outer])
    total, name = value.zero(node.kind), key(index)
    for state in range(index.lowest, stop):
        if state in skipped:
            continue
        try:
            total = total + value.dense(body, {**env, name: state})
        except Indeterminate:
            if confined:
                raise
            value.incomplete_sums.add(node)
    return total


def _at(value: Evaluator, node: At, env: Environment) -> Any:
    body, variable, expression = node.args
    given = value.dense(expression, env)
    if expression.kind is Kind.ZERO:
        given = value.zero(variable.kind)
    if variable.kind is Kind.DENSITY:
        excess = sum(given) - value.system.electrons
        if abs(excess) > value.negligible:
            raise NoValue("a functional is taken at a density that does not sum to N")
        given = given - excess / len(given)  # the error of any differences in it
    if variable == v_ext:
        env = value.bind(env, LEVEL, given @ value.trial.gauges.g)
    return value(body, value.bind(env, key(variable), given))


def _pointwise(value: Evaluator, node: Expression, env: Environment) -> mpfr:
    body, *positions = node.args
    return value(body, env)[tuple(env[key(position)] for position in positions)]


RULES: dict[type, Callable[[Evaluator, Any, Environment], Any]] = {
    Number: lambda value, node, env: real(node.value),
    Variable: lambda value, node, env: env[node.name].value,
    Index: lambda value, node, env: env[key(node)],
    Position: lambda value, node, env: env[key(node)],
    Level: lambda value, node, env: node.number,
    Shifted: lambda value, node, env: value(node.args[0], env) + int(node.args[1]),
    GroundStateWeights: lambda value, node, env: np.array([mpfr(1)], dtype=object),
    Weight: _weight,
    WeightSet: _weight_set,
    Delta: lambda value, node, env: mpfr(int(value(node.args[0], env) == value(node.args[1], env))),
    Step: lambda value, node, env: mpfr(
        int(value(node.lower, env) + node.strict <= value(node.upper, env))
    ),
    Member: lambda value, node, env: mpfr(int(value(node.index, env) < value.sample.states)),
    LeftStar: lambda value, node, env: value(node.function, env) @ value(node.kernel, env),
    Sum: lambda value, node, env: reduce(add, (value.dense(term, env) for term in node.args)),
    Negative: lambda value, node, env: -value.dense(node.args[0], env),
    Product: _product,
    Quotient: _quotient,
    Power: _power,
    Absolute: lambda value, node, env: abs(value(node.args[0], env)),
    Star: _star,
    Inverse: _inverse,
    Untyped: lambda value, node, env: value(node.args[0], env),
    Pairing: lambda value, node, env: value(node.args[0], env) @ value(node.args[1], env),
    Value: _pointwise,
    Integral: _integral,
    IndexSum: _index_sum,
    At: _at,
}
