"""Every derivative, as a difference of re-solved problems. No response formula is used."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind, n, n_ens, v, v_ext, v_int, xi
from derivations.notation.calculus import At, FunctionalDerivative, Partial, Variation
from derivations.notation.letters import Quantity, definition
from derivations.notation.variables import Weight
from numerics.arithmetic.precision import Reals, zeros
from numerics.errors import Degenerate
from paper_checks.evaluate.environment import FIXED_N, GAUGE, LEVEL, Environment, dependencies, key
from paper_checks.evaluate.errors import NotSmooth, NoValue
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.precision import norm, power_of_ten, unit
from paper_checks.evaluate.ranges import domain_of
from paper_checks.evaluate.weights import named_weights

Path = Callable[[mpfr], Environment]

SMALL_SYSTEM = 8
"""Up to this many sites a kernel is built whole; it takes 2 (sites - 1)² inversions."""

_BOUNDARY_STEPS = 997.5
"""A coupling or weight within so many steps of zero is differentiated from above, like zero.

The error of a difference must be a smooth function for an outer difference not to amplify it, so
all the points of a nested stencil need one rule. No stencil reaches as far as this.
"""
_MOVABLE = ("n", FIXED_N, "v", "v_ext", "Delta_v", "xi", GAUGE, LEVEL)
"""All that a step in a density or a potential reads or changes."""
_KINK = 10**4  # a function bends this many times less than it changes, unless it has a kink


def slope(
    value: Evaluator, body: Expression, env: Environment, path: Path, *, from_above: bool = False
) -> Any:
    """The derivative of `body` along a path through `env`, with an error of order h²."""
    h = value.step
    here = value.dense(body, env)  # first, so that the displaced problems start from it
    ahead = value.dense(body, path(h))
    if from_above:
        first, middle, last = here, ahead, value.dense(body, path(2 * h))
    else:
        first, middle, last = value.dense(body, path(-h)), here, ahead
    change, bend = last - first, first + last - middle - middle
    # A smooth function bends by h², a kink by h and a jump by 1.
    size, allowed = norm(bend), power_of_ten(-5 * value.precision.step_digits // 4)
    if size > allowed and size > allowed * norm(here) and size > norm(change) / _KINK:
        raise NotSmooth("a derivative does not exist, as for one state of a degenerate level")
    return (change - bend * 2 if from_above else change) / (h + h)


def line(value: Evaluator, env: Environment, name: str, direction: Any) -> Path:
    """The path on which one variable moves. With the density, that of the inversions moves too."""

    def path(t: mpfr) -> Environment:
        moved = value.bind(env, name, env[name].value + direction * t)
        if name == "n" and env[FIXED_N] is not env["n"]:
            moved[FIXED_N] = value.points.intern(env[FIXED_N].value + direction * t)
        return moved

    return path


def _is_at_zero(value: Evaluator, number: mpfr) -> bool:
    return abs(number) < _BOUNDARY_STEPS * value.step


def _only_side(value: Evaluator, node: Partial, env: Environment) -> int:
    """1 or -1 where a number can only rise or only fall: at its range's end, or a zero weight.

    Below α = 0, for one, the states of a degenerate level change order.
    """
    name, domain = key(node.variable), domain_of(node.variable)
    here, reach = env[name].value, _BOUNDARY_STEPS * value.step
    for side, end in ((1, domain.lowest), (-1, domain.highest)):
        if end is not None and _is_at_zero(value, here - end):
            return side
    for side in (1, -1):
        behind = value.bind(env, name, here - side * reach)
        if any(min(x) < -value.step for x in named_weights(value, node.body, behind)):
            return side
    return 0


@RULES.on(Partial)
def _partial(value: Evaluator, node: Partial, env: Environment) -> Any:
    body, variable = node.body, node.variable
    if not isinstance(variable, Weight):
        side = _only_side(value, node, env)
        path = line(value, env, key(variable), mpfr(side or 1))
        return slope(value, body, env, path, from_above=bool(side)) * (side or 1)
    name, state = key(variable.weights), value(variable.index, env)
    weights, size = env[name].value, value.sample.states
    if not 0 < state < size:
        raise NoValue(f"the weight of state {state} is not a variable of this ensemble")
    if len(weights) < size:  # at ξ = 0
        env = value.bind(env, name, np.append(weights, zeros(size - len(weights))))
    value(body, env)  # a degeneracy of the ensemble itself is reported as that
    # ξ_0 keeps N electrons in the ensemble.
    share = mpfr(value.sample.layout.member(state).electrons) / value.system.electrons
    path = line(value, env, name, unit(size, state) - unit(size, 0) * share)
    try:
        return slope(value, body, env, path, from_above=_is_at_zero(value, env[name].value[state]))
    except Degenerate as error:
        raise NotSmooth("a change in one weight alone would cut a multiplet") from error


@RULES.on(Variation)
def _variation(value: Evaluator, node: Variation, env: Environment) -> Any:
    if node.body == n:
        return value.trial.dn
    return slope(value, node.body, env, line(value, env, "n", value.trial.dn))


def _displaced(
    value: Evaluator, node: FunctionalDerivative, direction: Reals, env: Environment, t: mpfr
) -> Environment:
    """Move the coordinate by t × direction, and let the rest follow at fixed weights."""
    coordinate, moved = node.coordinate, node.varied
    if coordinate == n:
        return line(value, env, "n", direction)(t)
    points, g, weights = value.points, value.trial.gauges.g(env[GAUGE]), env["xi"].value
    is_potential = coordinate.kind is Kind.POTENTIAL
    start = value(n_ens(xi) if moved == v_ext and not is_potential else coordinate, env)
    target, lift = start + direction * t, mpfr(0)
    if is_potential and coordinate != v:
        # The constants of all potentials follow, so that Eqs. 31 and 32 stay exact.
        lift = (direction @ g) * t
        env = value.bind(env, LEVEL, env[LEVEL].value + lift)
    if coordinate == moved:
        return value.bind(env, key(moved), target)
    if is_potential:
        target = points.ensemble_density(target, weights, mpfr(int(coordinate.letter is v_int)))
    if moved == n:
        return line(value, env, "n", target - env[FIXED_N].value)(mpfr(1))
    external = env["v_ext"].value
    change = points.invert(target, weights, mpfr(1)).potential - external
    return value.bind(env, "v_ext", external + change + (lift - change @ g))


@RULES.on(FunctionalDerivative)
def _functional_derivative(value: Evaluator, node: FunctionalDerivative, env: Environment) -> Reals:
    body, coordinate = node.body, node.coordinate
    gauges, sites = value.trial.gauges, range(value.system.sites)
    centre = env[FIXED_N].value if coordinate == n else value(coordinate, env)

    point = coordinate, *map(env.get, _MOVABLE)

    def along(site: int) -> Any:
        def path(t: mpfr) -> Environment:
            # Every functional takes the same steps, so they are worked out once.
            if (move := value.moves.get(step := (point, site, t))) is None:
                is_potential = coordinate.kind is Kind.POTENTIAL
                direction = unit(len(sites), site) if is_potential else gauges.tangent(site)
                there = _displaced(value, node, direction, env, t)
                move = value.moves[step] = {k: there[k] for k in _MOVABLE if k in there}
            return env | move

        return slope(value, body, env, path)

    if coordinate.kind is Kind.POTENTIAL:
        rows = np.array([along(site) for site in sites])
        return rows if node.variable_first else rows.T
    # δ/δn(r) is along e_r = (e_r - g) + g, and only an explicit n can move along g.
    zero = value.zero(body.kind)
    rows = np.array([zero if x == gauges.pivot else along(x) for x in sites])
    g = unit(len(sites), gauges.pivot)
    if GAUGE in dependencies(node):
        g = gauges.vector(env[GAUGE], centre, env["xi"].value)
        rows = rows - g @ rows
    if coordinate == n and "n" in dependencies(body):
        rows = rows + _with_the_electron_number(value, body, g, env)
    return rows if node.variable_first else rows.T


def _with_the_electron_number(
    value: Evaluator, body: Expression, g: Reals, env: Environment
) -> Any:
    """The derivative along g of the explicit n alone."""
    size = norm(g)

    def path(t: mpfr) -> Environment:
        return {**env, "n": value.points.intern(env["n"].value + g * (t / size))}

    return slope(value, body, env, path) * size


def _unfolded(expression: Expression) -> Expression:
    while isinstance(expression, Quantity) and (meaning := definition(expression)) is not None:
        expression = meaning
    return expression


def hessian_times(
    value: Evaluator, kernel: Expression, vector: Reals, env: Environment
) -> Reals | None:
    """(δ²E/δnδn) ⋆ vector on a large system, from differences along `vector` alone.

    That takes inversions in proportion to the number of sites, not to its square. None if the
    kernel is not such a second derivative, or is better built whole.
    """
    if value.system.sites <= SMALL_SYSTEM or vector.ndim > 1:
        return None
    kernel = _unfolded(kernel)
    while isinstance(kernel, At) and kernel.variable == n and "n" not in dependencies(kernel.value):
        env = value.bind(env, "n", value(kernel.value, env))
        kernel = _unfolded(kernel.body)
    if not (isinstance(kernel, FunctionalDerivative) and kernel.coordinate == n):
        return None
    gradient = _unfolded(kernel.body)
    is_gradient = isinstance(gradient, FunctionalDerivative) and gradient.coordinate == n
    if not is_gradient or "n" in dependencies(gradient):
        return None
    gauges = value.trial.gauges
    g = gauges.vector(env[GAUGE], env[FIXED_N].value, env["xi"].value)
    direction = vector - g * sum(vector)
    size = norm(direction) or mpfr(1)
    return slope(value, kernel.body, env, line(value, env, "n", direction / size)) * size
