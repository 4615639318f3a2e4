"""Values of variables, sums, products and contractions."""

from functools import cache, reduce
from operator import add
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind, Parameter, n, v_ext, xi, zeta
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
from derivations.notation.calculus import At, is_scalar_variable
from derivations.notation.expression import Abbreviation, Number, abbreviations
from derivations.notation.operators import Pointwise
from derivations.notation.pointfree import contraction
from derivations.notation.ranges import ends_with_the_ensemble
from derivations.notation.variables import (
    Delta,
    GroundStateWeights,
    Index,
    Ion,
    Level,
    Member,
    Named,
    Position,
    Shifted,
    Step,
    Variable,
    Weight,
    WeightSet,
)
from numerics.arithmetic.precision import ONE, ZERO, Reals, real, reals
from paper_checks.evaluate import states  # noqa: F401  (its rules)
from paper_checks.evaluate.analysis import divisor
from paper_checks.evaluate.differences import hessian_times
from paper_checks.evaluate.environment import (
    FIXED_N,
    GAUGE,
    INVERSE,
    LEVEL,
    Environment,
    dependencies,
    key,
)
from paper_checks.evaluate.errors import Indeterminate, NotReal, NoValue, Undecided
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.operators import act
from paper_checks.evaluate.precision import norm
from paper_checks.evaluate.weights import as_written, is_halfway


@RULES.on(Number)
def _number(value: Evaluator, node: Number, env: Environment) -> mpfr:
    return real(node.value)


@RULES.on(Variable, Parameter)
def _variable(value: Evaluator, node: Variable, env: Environment) -> Any:
    return env[key(node)].value


@RULES.on(Index, Position)
def _label(value: Evaluator, node: Named, env: Environment) -> int:
    return env[key(node)]


@RULES.on(Level)
def _level(value: Evaluator, node: Level, env: Environment) -> int:
    return node.number


@RULES.on(Ion)
def _ion(value: Evaluator, node: Ion, env: Environment) -> int:
    if (state := value.sample.ion(node.added)) is None:
        raise NoValue(f"the system has no ion with {value.system.electrons + node.added} electrons")
    return state


@RULES.on(Shifted)
def _shifted(value: Evaluator, node: Shifted, env: Environment) -> int:
    return value(node.index, env) + node.offset


@RULES.on(Delta)
def _delta(value: Evaluator, node: Delta, env: Environment) -> mpfr:
    return ONE if value(node.first, env) == value(node.second, env) else ZERO


@RULES.on(Step)
def _step(value: Evaluator, node: Step, env: Environment) -> mpfr:
    return ONE if value(node.lower, env) + node.strict <= value(node.upper, env) else ZERO


@RULES.on(Member)
def _member(value: Evaluator, node: Member, env: Environment) -> mpfr:
    return ONE if value(node.index, env) < value.sample.states else ZERO


@RULES.on(GroundStateWeights)
def _ground_state_weights(value: Evaluator, node: GroundStateWeights, env: Environment) -> Reals:
    return reals([1])


@RULES.on(Weight)
def _weight(value: Evaluator, node: Weight, env: Environment) -> mpfr:
    weights, state = value(node.weights, env), value(node.index, env)
    return weights[state] if state < len(weights) else ZERO


@RULES.on(WeightSet)
def _weight_set(value: Evaluator, node: WeightSet, env: Environment) -> Reals:
    name = key(node.index)
    excited = [value(node.body, {**env, name: k}) for k in range(1, value.sample.states)]
    return value.trial.completed(excited)


@RULES.on(Sum)
def _sum(value: Evaluator, node: Sum, env: Environment) -> Any:
    return reduce(add, [value.dense(term, env) for term in node.terms])


@RULES.on(Negative)
def _negative(value: Evaluator, node: Negative, env: Environment) -> Any:
    return -value.dense(node.body, env)


@cache
def _can_be_at_a_boundary(node: Expression) -> bool:
    return any(x in (xi, zeta) or is_scalar_variable(x) for x in node.free)


@cache
def _poles_at_a_boundary(product: Product) -> list[Expression]:
    """The factors that divide by something with a weight or the coupling in it."""
    divisors = {factor: divisor(factor) for factor in product.factors}
    return [x for x, below in divisors.items() if below and _can_be_at_a_boundary(below)]


@RULES.on(Product)
def _product(value: Evaluator, node: Product, env: Environment) -> Any:
    coefficient, objects = ONE, []
    for factor in node.factors:
        if not factor.kind.is_scalar:
            objects.append(factor)
            continue
        coefficient *= value(factor, env)
        if not coefficient:  # a state without weight, or outside a sum's bounds, need not exist
            if _can_be_at_a_boundary(factor):
                for pole in _poles_at_a_boundary(node):
                    value(pole, env)  # but 0 × 1/0 is not 0
            return value.zero(node.kind)
    if not objects:
        return coefficient
    if node.kind is Kind.OPERATOR and len(objects) > 1:
        raise Undecided("a product of operators has a value only where it acts on a state")
    result = value.dense(objects[-1], env)
    for operator in reversed(objects[:-1]):
        result = act(value, operator, result, env)
    return result if coefficient is ONE else result * coefficient


@RULES.on(Quotient)
def _quotient(value: Evaluator, node: Quotient, env: Environment) -> Any:
    numerator, denominator = value.dense(node.numerator, env), value(node.denominator, env)
    if abs(denominator) > value.negligible:
        return numerator / denominator
    if norm(numerator) > value.negligible:
        raise NoValue("a denominator vanishes")
    raise Indeterminate("a quotient reads 0/0")


@RULES.on(Power)
def _power(value: Evaluator, node: Power, env: Environment) -> mpfr:
    base, exponent = value(node.base, env), node.exponent
    if exponent < 0 and abs(base) <= value.negligible:
        raise NoValue("a power is infinite")
    if exponent.denominator == 1:
        return base**exponent.numerator
    if base < -value.negligible:
        raise NotReal("a root is not real")
    return abs(base) ** real(exponent)


@RULES.on(Absolute)
def _absolute(value: Evaluator, node: Absolute, env: Environment) -> mpfr:
    return abs(value(node.body, env))


@RULES.on(Star)
def _star(value: Evaluator, node: Star, env: Environment) -> Reals:
    *kernels, last = node.factors
    result = value(last, env)
    for kernel in reversed(kernels):
        product = hessian_times(value, kernel, result, env)
        result = value(kernel, env) @ result if product is None else product
    return result


@RULES.on(LeftStar, Pairing)
def _contraction(value: Evaluator, node: LeftStar | Pairing, env: Environment) -> Any:
    left, right = node.children
    return value(left, env) @ value(right, env)


@RULES.on(Inverse)
def _inverse(value: Evaluator, node: Inverse, env: Environment) -> Reals:
    kernel, digits = value(node.body, env), value.precision.singular_digits
    return value.trial.gauges.invert(env[INVERSE], kernel, node.body.kind.slots, digits)


@RULES.on(Untyped)
def _untyped(value: Evaluator, node: Untyped, env: Environment) -> Any:
    return value(node.body, env)


@RULES.on(*abbreviations())
def _abbreviation(value: Evaluator, node: Abbreviation, env: Environment) -> Any:
    return value(node.meaning, env)


@RULES.on(Pointwise)
def _function_of_position(value: Evaluator, node: Pointwise, env: Environment) -> Reals:
    name, sites = key(node.position), range(value.system.sites)
    return np.array([value(node.body, {**env, name: site}) for site in sites])


@RULES.on(Value)
def _pointwise(value: Evaluator, node: Value, env: Environment) -> mpfr:
    return value(node.body, env)[tuple(value(position, env) for position in node.positions)]


@RULES.on(Integral)
def _integral(value: Evaluator, node: Integral, env: Environment) -> Any:
    if (contracted := contraction(node)) is not None:
        return value(contracted, env)
    name, sites = key(node.position), range(value.system.sites)
    return reduce(add, (value.dense(node.body, {**env, name: site}) for site in sites))


@RULES.on(IndexSum)
def _index_sum(value: Evaluator, node: IndexSum, env: Environment) -> Any:
    skipped = {value(other, env) for other in node.excluded}
    stop = value.sample.dimension
    if confined := ends_with_the_ensemble(node):
        outer = [env[key(other)] + 1 for other in node.free if isinstance(other, Index)]
        stop = max([value.sample.states, *outer])
    total, name = value.zero(node.kind), key(node.index)
    for state in range(node.index.lowest, stop):
        if state in skipped:
            continue
        try:
            total = total + value.dense(node.body, {**env, name: state})
        except Indeterminate:
            if confined:
                raise
            value.incomplete_sums.add(node)
    return total


@RULES.on(At)
def _at(value: Evaluator, node: At, env: Environment) -> Any:
    variable = node.variable
    if is_halfway(node):
        return value(node.body, value.bind(env, key(variable), as_written(value, node.value, env)))
    is_zero = node.value.kind is Kind.ZERO
    given = value.zero(variable.kind) if is_zero else value.dense(node.value, env)
    if variable == n:
        return value(node.body, _at_density(value, node, given, env))
    if variable == v_ext:
        env = value.bind(env, LEVEL, given @ value.trial.gauges.g(env[GAUGE]))
    return value(node.body, value.bind(env, key(variable), given))


def _at_density(value: Evaluator, node: At, given: Reals, env: Environment) -> Environment:
    """An explicit functional takes any density; the inversions need one that sums to N."""
    if FIXED_N not in dependencies(node.body):
        return value.bind(env, "n", given)
    follows = "n" in dependencies(node.value) and env["n"] is not env[FIXED_N]
    inverted = value(node.value, {**env, "n": env[FIXED_N]}) if follows else given
    excess = sum(inverted) - value.system.electrons
    if abs(excess) > value.negligible:
        raise NoValue("a functional is taken at a density that does not sum to N")
    inner = value.bind(env, "n", inverted - excess / len(given))  # the error of any differences
    return {**inner, "n": value.points.intern(given)} if follows else inner
