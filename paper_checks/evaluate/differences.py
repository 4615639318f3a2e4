"""Every derivative, as a difference of re-solved problems. No response formula is used."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind, alpha, n, n_ens, v, v_ext, xi
from derivations.notation.calculus import At, FunctionalDerivative, Partial, Variation, moved_with
from derivations.notation.letters import Quantity, definition
from numerics.arithmetic.precision import Reals, zeros
from numerics.errors import Degenerate
from paper_checks.evaluate.analysis import GAUGE, LEVEL, key
from paper_checks.evaluate.errors import NotSmooth, NoValue
from paper_checks.evaluate.gauge import Gauge
from paper_checks.evaluate.precision import norm, power_of_ten, unit
from paper_checks.evaluate.trial import Environment

if TYPE_CHECKING:
    from paper_checks.evaluate.evaluator import Evaluator

Path = Callable[[mpfr], Environment]

SMALL_SYSTEM = 8
"""Up to this many sites a kernel is built whole; it takes 2 (sites - 1)² inversions."""


def slope(value: Evaluator, body: Expression, env: Environment, path: Path) -> Any:
    """The derivative of `body` along a path through `env`."""
    h = value.step
    centre = value.dense(body, env)  # first, so that the displaced problems start from it
    ahead, behind = value.dense(body, path(h)), value.dense(body, path(-h))
    change = ahead - behind
    # A smooth function bends by h², a kink by h and a jump by 1.
    bend = norm(ahead + behind - centre * 2)
    allowed = power_of_ten(-5 * value.precision.step_digits // 4) * max(1, norm(centre))
    if bend > allowed and bend > norm(change) / 10**4:
        raise NotSmooth("a derivative does not exist, as for one state of a degenerate level")
    return change / (2 * h)


def line(value: Evaluator, env: Environment, name: str, direction: Any) -> Path:
    return lambda t: value.bind(env, name, env[name].value + direction * t)


def _partial(value: Evaluator, node: Partial, env: Environment) -> Any:
    body, variable = node.args
    if variable == alpha:
        path = line(value, env, "alpha", mpfr(1))
        if env["alpha"].value:
            return slope(value, body, env, path)
        # From above only: below zero, the states of a degenerate level change order.
        here, near, far = (value.dense(body, path(k * value.step)) for k in range(3))
        return (near * 4 - here * 3 - far) / (2 * value.step)
    name, state = key(variable.args[0]), value(variable.args[1], env)
    weights, size = env[name].value, value.sample.states
    if not 0 < state < size:
        raise NoValue(f"the weight of state {state} is not a variable of this ensemble")
    if len(weights) < size:  # at ξ = 0
        env = value.bind(env, name, np.append(weights, zeros(size - len(weights))))
    value(body, env)  # a degeneracy of the ensemble itself is reported as that
    try:
        return slope(value, body, env, line(value, env, name, unit(size, state) - unit(size, 0)))
    except Degenerate as error:
        raise NotSmooth("a change in one weight alone would cut a multiplet") from error


def _variation(value: Evaluator, node: Variation, env: Environment) -> Any:
    if node.args[0] == n:
        return value.trial.dn
    return slope(value, node.args[0], env, line(value, env, "n", value.trial.dn))


def _displaced(
    value: Evaluator, coordinate: Expression, direction: Reals, env: Environment, t: mpfr
) -> Environment:
    """Move the coordinate by t × direction, and let the rest follow at fixed weights."""
    points, g, weights = value.points, value.trial.gauges.g, env["xi"].value
    moved = moved_with(coordinate)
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
        target = points.ensemble_density(target, weights, mpfr(int(coordinate.name == "v_int")))
    if moved == n:
        return value.bind(env, "n", target)
    external = env["v_ext"].value
    change = points.invert(target, weights, mpfr(1)).potential - external
    return value.bind(env, "v_ext", external + change + (lift - change @ g))


def _functional_derivative(value: Evaluator, node: FunctionalDerivative, env: Environment) -> Reals:
    body, coordinate = node.args
    gauges, sites = value.trial.gauges, range(value.system.sites)
    value(coordinate, env)  # the centre of the displaced problems

    def along(direction: Reals) -> Any:
        return slope(value, body, env, partial(_displaced, value, coordinate, direction, env))

    if coordinate.kind is Kind.POTENTIAL:
        rows = np.array([along(unit(len(sites), site)) for site in sites])
    else:
        # A density can move only along directions that sum to zero; the gauge supplies the rest.
        rows = np.array(
            [
                value.zero(body.kind) if site == gauges.pivot else along(gauges.tangent(site))
                for site in sites
            ]
        )
        rows = rows - gauges.vector(env[GAUGE], value(coordinate, env), env["xi"].value) @ rows
    return rows if node.variable_first else rows.T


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
    if value.system.sites <= SMALL_SYSTEM or vector.ndim > 1 or env[GAUGE] is not Gauge.FIXED:
        return None
    kernel = _unfolded(kernel)
    while isinstance(kernel, At) and kernel.args[1] == n:
        env = value.bind(env, "n", value(kernel.args[2], env))
        kernel = _unfolded(kernel.args[0])
    if not (isinstance(kernel, FunctionalDerivative) and kernel.args[1] == n):
        return None
    gradient = _unfolded(kernel.args[0])
    if not (isinstance(gradient, FunctionalDerivative) and gradient.args[1] == n):
        return None
    direction = vector - value.trial.gauges.g * sum(vector)
    size = norm(direction) or mpfr(1)
    return slope(value, gradient, env, line(value, env, "n", direction / size)) * size


RULES: dict[type, Callable[[Evaluator, Any, Environment], Any]] = {
    Partial: _partial,
    Variation: _variation,
    FunctionalDerivative: _functional_derivative,
}
