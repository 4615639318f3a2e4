"""Downhill from generic states in float64, and then to the working precision by chord steps."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpfr

from derivations.notation.calculus import ConstrainedSearch, Search
from numerics.arithmetic.precision import QUADRATIC, Floats, Reals, negligible, reals
from numerics.errors import NotConverged, Unsolved
from paper_checks.evaluate.environment import Environment
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.over_states.descent import Descent, Stationary, meets_the_dual_bound
from paper_checks.evaluate.over_states.forms import Rows, combination
from paper_checks.evaluate.over_states.problem import Problem
from paper_checks.evaluate.precision import RoughPrecision, norm

_STARTS, _AGREEING = 12, 4  # without a dual bound, so many starts must end at the lowest value
_SAME_HEIGHT, _SAME_MOMENTS = 1e-9, 1e-3
_MODELS, _LAST_GAIN, _DAMPING = 40, 1e-11, 4
_NEAR = 1e-11  # a problem this close to a solved one has the same minimum, barely moved
_KEPT = 8  # solved problems for each search
_CHORD_GAIN = 100  # the least factor by which a step must shrink the residual
_CLEAR = 1e-6  # a lead over the other side of the link that float64 cannot have made up
_COST = 10_000  # a descent, in evaluations of a node


class _Minimum(NamedTuple):
    point: Stationary
    height: float
    model: Descent
    is_global: bool = False
    is_enough: bool = False
    """It lies below the problem's bar, and need be no minimum."""


class _Solved(NamedTuple):
    fingerprint: Floats
    point: Stationary
    scale: float
    inverse: Floats
    """Of the Jacobian of the stationarity conditions."""
    restoring: Floats
    """The inverse of the Jacobian of the constraints alone."""
    is_global: bool
    is_enough: bool


def _height(problem: Problem, x: Floats) -> mpfr:
    return problem.height(reals(problem.in_floats[0].at(x)[0]), roughly=True)


def _of_linear(problem: Problem, model: Descent, point: Stationary | None) -> _Minimum | None:
    if point is None:
        return None
    frame = problem.sectors if problem.is_frame else None
    is_global = meets_the_dual_bound(model, point, len(problem.densities), frame)
    height = float(_height(problem, point.x))
    return _Minimum(point, height, model, is_global, not is_global and height < problem.bar)


def _of_nonlinear(problem: Problem, x: Floats, known: list[_Minimum]) -> _Minimum | None:
    """Minimise quadratic models of the height, damped as far as it takes for them to gain."""
    model, damping = problem.model(x, roughly=True), 0.0
    height = mpfr("inf") if problem.densities else _height(problem, x)  # x meets no density yet
    for _ in range(_MODELS):
        damped = replace(model, bend=model.bend + damping * np.eye(len(model.bend)))
        if (point := damped.downhill(x)) is None:
            return None
        if height < mpfr("inf") and abs(damped.height(point.x)) < _LAST_GAIN:
            model = problem.model(point.x)
            multipliers = point.multipliers * damped.scale / model.scale
            point = model.newton(Stationary(point.x, multipliers))
            return point and _Minimum(point, float(_height(problem, point.x)), model)
        moments, _ = model.moments.at(point.x)
        for other in known:
            if np.abs(moments - other.model.centre).max() < _SAME_MOMENTS:
                return other
        try:
            if problem.is_at_an_edge(point.x):
                problem.set_back()
            elif (lower := _height(problem, point.x)) < problem.bar:
                return _Minimum(point, float(lower), model, is_enough=True)
            elif lower < height:
                model, x, height = problem.model(point.x, roughly=True), point.x, lower
                damping /= _DAMPING**2
                continue
        except Unsolved:
            problem.set_back()
        damping = max(_DAMPING * damping, model.scale / _DAMPING)
    return None


def _starts(problem: Problem) -> Iterator[Floats]:
    """The rows that the sample names, and generic ones, of which the dear ones come last."""
    dear, name = [], problem.node.variable.name
    if name in dict(problem.value.sample.at):
        given = np.atleast_2d(getattr(problem.value.trial, name))
        yield problem.normalised(np.resize(given, problem.free.shape))[problem.free].astype(float)
    for number in range(_STARTS):
        if problem.is_dear(x := problem.start(number)[problem.free].astype(float)):
            dear.append(x)
        else:
            yield x
    yield from dear


def _from_generic_starts(problem: Problem) -> _Minimum:
    found: list[_Minimum] = []
    lowest: list[_Minimum] = []
    for x in _starts(problem):
        minimum = None
        problem.value.allowance -= _COST
        if problem.is_linear:
            minimum = _of_linear(problem, model := problem.model(x), model.downhill(x))
        else:
            with suppress(Unsolved):
                minimum = _of_nonlinear(problem, x, found)
        if minimum is None:
            continue
        if minimum.is_global or minimum.is_enough:
            return minimum
        found.append(minimum)
        best = min(found, key=lambda x: x.height)
        lowest = [x for x in found if x.height - best.height < _SAME_HEIGHT * best.model.scale]
        if len(lowest) == len(found) == _AGREEING and not problem.is_linear:
            break
    if not found:
        raise NotConverged("the search over states found no minimum that meets its constraints")
    if len(lowest) < _AGREEING:
        raise NotConverged("the search over states ends at other values from other starts")
    return lowest[0]


def _in_floats(problem: Problem) -> _Solved:
    """Reuse the solution of a problem that is all but the same, or go downhill."""

    def distance(other: _Solved) -> float:
        return np.abs(other.fingerprint - problem.fingerprint).max()

    name = problem.node, problem.count, len(problem.fingerprint)
    kept = problem.value.points.searches.setdefault(name, deque(maxlen=_KEPT))
    minimum = None
    if nearest := min(kept, key=distance, default=None):
        if distance(nearest) < _NEAR:
            return nearest
        if problem.is_linear:
            model, (x, multipliers) = problem.model(nearest.point.x), nearest.point
            moved = model.newton(Stationary(x, multipliers * nearest.scale / model.scale))
            minimum = _of_linear(problem, model, moved)
    if not (minimum and minimum.is_global):
        minimum = _from_generic_starts(problem)
    point, _, model, is_global, is_enough = minimum
    inverses = model.inverse_jacobians(point)
    solved = _Solved(problem.fingerprint, point, model.scale, *inverses, is_global, is_enough)
    if not is_enough:
        kept.append(solved)
    return solved


def _chord_step(inverse: Floats, residual: Reals, before: mpfr) -> tuple[Reals, mpfr]:
    """The step that removes a residual, and the size of that residual."""
    if (error := norm(residual)) * _CHORD_GAIN > before:
        raise NotConverged("the search over states did not reach the working precision")
    return -reals(inverse @ (residual / error).astype(float)) * error, error


def _polished(problem: Problem, solved: _Solved) -> Reals:
    """The error of the value is of second order in the gradient, but of first in a constraint."""
    x, multipliers = map(reals, solved.point)
    tolerance, error = negligible(QUADRATIC) * max(1, norm(multipliers)), mpfr("inf")
    while True:
        here = Rows(problem.value, problem.rows(x))
        slope = problem.slope(here.values(problem.moments)) / solved.scale
        lagrangian = combination([*problem.moments, *problem.constraints], [*slope, *multipliers])
        misses = here.values(problem.constraints)
        residual = np.concatenate([here.gradient(lagrangian)[problem.free], misses])
        if norm(residual) < tolerance:
            break
        step, error = _chord_step(solved.inverse, residual, error)
        x, multipliers = x + step[: len(x)], multipliers + step[len(x) :]
    return _restored(problem, solved, x)


def _restored(problem: Problem, solved: _Solved, x: Reals) -> Reals:
    """The rows beside x that meet the constraints."""
    misses = Rows(problem.value, problem.rows(x)).values(problem.constraints)
    error = mpfr("inf")
    while norm(misses) > negligible():
        step, error = _chord_step(solved.restoring, misses, error)
        x = x + step
        misses = Rows(problem.value, problem.rows(x)).values(problem.constraints)
    return problem.rows(x)


@RULES.on(ConstrainedSearch)
def over_states(
    value: Evaluator, node: Search, env: Environment, rival: mpfr | None = None
) -> mpfr:
    """The body, evaluated as it is written at the states that the search finds.

    The search may end as soon as it has passed `rival`, the other side of the link.
    """
    problem = Problem.of(value, node, env)
    if rival is not None:
        problem.bar = float(problem.sign * rival - _CLEAR * max(1, abs(rival)))
    solved = _in_floats(problem)
    if isinstance(value.precision, RoughPrecision):
        rows = problem.normalised(problem.rows(solved.point.x))
    elif solved.is_enough:
        rows = _restored(problem, solved, reals(solved.point.x))
    else:
        rows = _polished(problem, solved)
    if not problem.is_met(rows):
        raise NotConverged("the states that the search found do not have the density")
    if not (solved.is_global or solved.is_enough):
        value.local_searches.add(node)
    return value(node.body, problem.bound(rows))
