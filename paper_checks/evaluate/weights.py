"""Particular weights: tuples, one weight set to a value, and where these are admissible."""

from collections.abc import Iterator
from functools import cache

from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from derivations.notation.analysis import DefiniteIntegral, Limit
from derivations.notation.calculus import At
from derivations.notation.node import Node
from derivations.notation.variables import WeightTuple, WithWeight
from numerics.arithmetic.precision import Reals, padded
from paper_checks.evaluate.analysis import infinite_sign
from paper_checks.evaluate.environment import Environment, dependencies, key
from paper_checks.evaluate.errors import Inadmissible, NoValue
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.ranges import are_ordered

_STENCIL = 16  # steps by which a difference may pass a tie, where the states continue analytically


def with_weight(value: Evaluator, weights: Reals, state: int, weight: mpfr) -> Reals:
    """These weights with another for one excited state. The ground state's makes up for it."""
    if not 0 < state < value.sample.states:
        raise NoValue(f"the weight of state {state} is not a variable of this ensemble")
    changed = list(padded(weights, value.sample.states))
    changed[state] = weight
    return value.trial.completed(changed[1:])


def as_written(value: Evaluator, node: Expression, env: Environment) -> Reals:
    """The weights of all members, in their order, whether admissible or not."""
    if isinstance(node, WithWeight):
        others = as_written(value, node.weights, env)
        return with_weight(value, others, value(node.index, env), value(node.value, env))
    if not isinstance(node, WeightTuple):
        return value(node, env)
    missing = [mpfr(0)] * (value.sample.states - 1 - len(node.excited))
    return value.trial.completed([*(value(x, env) for x in node.excited), *missing])


def is_admissible(value: Evaluator, weights: Reals, slack: mpfr | None = None) -> bool:
    slack = _STENCIL * value.step if slack is None else slack
    return are_ordered(weights, value.sample.ensemble.members, slack)


@RULES.on(WeightTuple, WithWeight)
def _particular(value: Evaluator, node: Expression, env: Environment) -> Reals:
    if not is_admissible(value, weights := as_written(value, node, env)):
        raise Inadmissible
    return weights


def is_halfway(node: At) -> bool:
    """Whether it sets one weight and its body sets another, so that only both need be in order."""
    body = node.body
    while isinstance(body, Limit | DefiniteIntegral):
        body = body.body
    if not isinstance(body, At) or body.variable != node.variable:
        return False
    return isinstance(node.value, WithWeight) and isinstance(body.value, WithWeight)


@cache
def has_particular_weights(node: Node) -> bool:
    return any(isinstance(x, WeightTuple | WithWeight) for x in node.walk())


def named_weights(value: Evaluator, node: Node, env: Environment) -> Iterator[Reals]:
    """The particular weights in a node, also at the ends of its integrals and limits.

    Those that depend on a variable without a value, such as the index of a sum, are left out.
    """

    def is_known(part: Node) -> bool:
        return dependencies(part) <= env.keys()

    if not has_particular_weights(node):
        return
    if isinstance(node, WeightTuple | WithWeight):
        if is_known(node):
            yield as_written(value, node, env)
        return
    for place in node.places:
        if not place.bound and not (isinstance(node, At) and is_halfway(node)):
            yield from named_weights(value, place.child, env)
        elif place.bound:
            name = key(node.bound)
            given = [as_written(value, x, env) for x in _stations(node) if is_known(x)]
            unbound = {k: x for k, x in env.items() if k != name}
            for inner in [value.bind(env, name, x) for x in given] or [unbound]:
                yield from named_weights(value, place.child, inner)


def _stations(node: Node) -> list[Expression]:
    """The finite values that a binder names for a number or for weights."""
    if not isinstance(node, At | Limit | DefiniteIntegral):
        return []
    if node.variable.kind not in (Kind.SCALAR, Kind.WEIGHTS):
        return []
    return [x.child for x in node.places if not x.bound and not infinite_sign(x.child)]


def admits(value: Evaluator, node: Node, env: Environment, slack: mpfr | None = None) -> bool:
    """Whether all the particular weights in a node are admissible here."""
    return all(is_admissible(value, x, slack) for x in named_weights(value, node, env))
