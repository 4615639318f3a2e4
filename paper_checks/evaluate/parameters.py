"""Trial values that depend on the claim: its own numbers, and a density that suits its weights."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from random import Random

from gmpy2 import mpfr

from derivations.notation import Parameter, occupation
from derivations.notation.node import Node
from numerics.arithmetic.precision import real
from numerics.errors import NotRepresentable, Unsolved
from paper_checks.evaluate.environment import FIXED_N, Environment, dependencies, key
from paper_checks.evaluate.errors import NoValue
from paper_checks.evaluate.evaluator import Evaluator
from paper_checks.evaluate.ranges import Range, free_parameters, range_of
from paper_checks.evaluate.weights import admits, has_particular_weights, named_weights

_DRAWS = 200
_WIDTHS = (4, 1, Fraction(1, 2), Fraction(1, 4), Fraction(1, 16), Fraction(1, 64))
"""How far successive draws lie from zero, or from the end of the range that is nearest to it."""
_GRID = 10007  # a prime, so that no draw is a simple fraction
_FLATTENINGS = 4


def trial_point(value: Evaluator, nodes: Sequence[Node]) -> Environment:
    """`Evaluator.environment`, with values at which the weights that the nodes name make sense."""
    env = value.environment(nodes)
    if not any(map(has_particular_weights, nodes)) and not free_parameters(nodes):
        return env
    env = _with_parameters(value, nodes, env)
    if key(occupation) in env and "n" not in dict(value.sample.at):
        moved = _with_a_representable_density(value, nodes, value.bind(env, "n", value.trial.n))
        env = value.bind(env, key(occupation), moved["n"].value[0])
    if "n" in env and "n" not in dict(value.sample.at):
        return _with_a_representable_density(value, nodes, env)
    return env


def is_beyond_its_weights(value: Evaluator, nodes: Sequence[Node], env: Environment) -> bool:
    """Whether no potential gives the trial density at some weights that the nodes name."""
    if not any({FIXED_N, key(occupation)} & dependencies(x) for x in nodes) or FIXED_N not in env:
        return False
    try:
        for weights in (x for node in nodes for x in named_weights(value, node, env)):
            value.points.invert(env[FIXED_N].value, weights, mpfr(1))
    except Unsolved as error:
        return isinstance(error, NotRepresentable)
    return False


def _with_parameters(value: Evaluator, nodes: Sequence[Node], env: Environment) -> Environment:
    given, parameters = dict(value.sample.at), free_parameters(nodes)
    for parameter in (x for x in parameters if key(x) in given):
        if not range_of(parameter).holds(number := given[key(parameter)][0]):
            raise NoValue(f"the value given to {parameter.name} lies outside its range")
        env = value.bind(env, key(parameter), real(number))
    drawn = [x for x in parameters if key(x) not in given]
    for attempt in range(_DRAWS if drawn else 0):
        for parameter in drawn:
            env = value.bind(env, key(parameter), _draw(value, parameter, attempt))
        with suppress(Unsolved):
            if all(admits(value, x, env) for x in nodes):
                break
    return env


def _draw(value: Evaluator, parameter: Parameter, attempt: int) -> mpfr:
    whole = range_of(parameter)
    centre, width = whole.clipped(Fraction(0)), _WIDTHS[attempt % len(_WIDTHS)]
    near = Range(whole.clipped(centre - width), whole.clipped(centre + width))
    lowest, highest, _ = whole if not attempt and None not in whole else near
    assert lowest is not None and highest is not None
    random = Random(f"{value.sample.seed}/{key(parameter)}/{attempt}")
    return real(lowest + (highest - lowest) * Fraction(random.randrange(1, _GRID), _GRID))


def _with_a_representable_density(
    value: Evaluator, nodes: Sequence[Node], env: Environment
) -> Environment:
    """More equal weights reach fewer densities, so n moves towards the uniform one if it must."""
    flatter = env
    for _ in range(_FLATTENINGS):
        if not is_beyond_its_weights(value, nodes, flatter):
            return flatter
        density = flatter["n"].value
        flatter = value.bind(env, "n", (density + sum(density) / len(density)) / 2)
    return env
