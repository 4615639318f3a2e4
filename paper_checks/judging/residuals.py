"""How far the two sides of a link are apart, on one sample at one precision."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from derivations.notation.calculus import Extremum, StationaryState
from derivations.notation.kinds import common
from derivations.notation.node import Node
from derivations.notation.statements import INEQUALITIES, Link
from derivations.notation.variables import Index, Position, Shifted
from numerics.errors import Unsolved
from paper_checks.evaluate import Evaluator, Undecided
from paper_checks.evaluate.analysis import (
    GAUGE,
    common_slot,
    dependencies,
    expanded_terms,
    key,
    released,
    slot_of,
    terms,
)
from paper_checks.evaluate.extrema import extremum, stationarity
from paper_checks.evaluate.gauge import Gauge
from paper_checks.evaluate.precision import norm, power_of_ten
from paper_checks.evaluate.states import act
from paper_checks.evaluate.trial import Environment

UP_TO_A_CONSTANT = "up to a constant"
ON_ZERO_SUM = "on densities that sum to zero"


@dataclass(frozen=True)
class Residual:
    """The largest difference over all indices and positions, and the largest term."""

    difference: mpfr
    scale: mpfr
    conditions: tuple[str, ...] = ()
    left: Any = None
    right: Any = None
    environment: Environment | None = None
    """Where the difference is largest; `left` and `right` are the sides there."""

    def within(self, digits: int) -> bool:
        return self.difference <= self.scale * power_of_ten(-digits)


def _free(nodes: Sequence[Node], kind: type) -> list[Any]:
    return sorted({x for node in nodes for x in node.free if isinstance(x, kind)}, key=key)


def instances(value: Evaluator, nodes: Sequence[Node]) -> list[Environment]:
    """The trial values of the variables, with each assignment of the free indices."""
    base = value.trial.environment(name for node in nodes for name in dependencies(node))
    shifts = [x for node in nodes for x in node.walk() if isinstance(x, Shifted)]
    indices = _free(nodes, Index)
    ranges = [
        range(i.lowest, value.sample.states - max([0, *(x.args[1] for x in shifts if i in x.free)]))
        for i in indices
    ]
    return [base | dict(zip(map(key, indices), states, strict=True)) for states in product(*ranges)]


def tabulate(
    value: Evaluator, expression: Expression, env: Environment, positions: Sequence[Position]
) -> Any:
    """The value, with one leading axis per free position. An operator acts on a generic state."""
    if positions:
        first, *rest = positions
        sites = range(value.system.sites)
        return np.array([tabulate(value, expression, {**env, key(first): r}, rest) for r in sites])
    if expression.kind is Kind.OPERATOR:
        return act(value, expression, value.trial.Psi, env)
    return value.dense(expression, env)


def free_positions(*nodes: Node) -> list[Position]:
    return _free(nodes, Position)


def _tight_points(value: Evaluator, env: Environment) -> Iterator[Environment]:
    """Where a variational bound is reached, and a wrong one is most likely to fail."""
    yield env
    trial = value.trial
    physical = {"n": trial.physical_density, "v": trial.v_ext, "alpha": mpfr(1), "zeta": trial.xi}
    physical |= {name: trial.physical.vector(0) for name in ("Psi", "Phi") if name in env}
    yield env | {name: value.points.intern(x) for name, x in physical.items() if name in env}
    if "n" in env and "v" in env:
        coupling = env["alpha"].value if "alpha" in env else mpfr(1)
        yield value.bind(env, "v", value.points.invert(trial.n, trial.xi, coupling).potential)


def _sides(value: Evaluator, link: Link, env: Environment) -> tuple[Any, Any]:
    left, _, right = link
    positions = free_positions(left, right)
    if not positions and isinstance(left, Extremum) != isinstance(right, Extremum):
        if isinstance(left, Extremum):
            return extremum(value, left, env, rival := value(right, env)), rival
        return (rival := value(left, env)), extremum(value, right, env, rival)
    first, second = (
        mpfr(0) if side.kind is Kind.ZERO else tabulate(value, side, env, positions)
        for side in (left, right)
    )
    return first, second


def _violation(sign: str, left: Any, right: Any, digits: int) -> mpfr:
    excess = np.max(left - right if sign in "≤<" else right - left)
    size = max(norm(left), norm(right))
    if sign in "<>" and abs(excess) <= size * power_of_ten(-digits):
        return size or mpfr(1)  # equal sides break a strict inequality outright
    return max(excess, mpfr(0))


def _without_constants(difference: Any, slots: str) -> Any:
    for axis, slot in enumerate(slots, start=-len(slots)):
        if slot == "v":
            mean = difference.sum(axis=axis, keepdims=True) / difference.shape[axis]
            difference = difference - mean
    return difference


def _slots(link: Link) -> str:
    """One character for each axis of the sides' values; constants drop out of a `v`."""
    sides = link.left, link.right
    pointwise = (common_slot([slot_of(x, r) for x in sides]) or "?" for r in free_positions(*sides))
    kind = common(link.left.kind, link.right.kind)
    return "".join(pointwise) + (kind.slots or "?" * (not kind.is_scalar))


def _largest(
    value: Evaluator, parts: Sequence[Expression], envs: Sequence[Environment], link: Link
) -> mpfr:
    """The largest of the parts that have a value here."""
    sizes = [mpfr(0)]
    for part, env in product(parts, envs):
        if not isinstance(part, Extremum | StationaryState):
            with suppress(Unsolved, Undecided):
                wanted = value.trial.environment(dependencies(part)) | env
                if dependencies(part) <= wanted.keys() | set(map(key, free_positions(part))):
                    sizes.append(norm(tabulate(value, part, wanted, free_positions(part))))
    return max(sizes)


def residual(
    value: Evaluator,
    link: Link,
    envs: Sequence[Environment],
    *,
    context: Sequence[Expression] = (),
    gauge: Gauge = Gauge.FIXED,
) -> Residual:
    """`context` is the rest of the chain, which gives the scale where the link reads 0 = 0."""
    left, sign, right = link
    digits = value.precision.digits
    envs = [{**env, GAUGE: gauge} for env in envs]
    if isinstance(left, StationaryState) != isinstance(right, StationaryState):
        points, state = (left, right) if isinstance(left, StationaryState) else (right, left)
        found = [(*stationarity(value, points, value.dense(state, e), e), e) for e in envs]
        distance, scale, where = max(found, key=lambda x: x[0])
        return Residual(distance, scale, left=distance, right=mpfr(0), environment=where)
    if sign in INEQUALITIES:
        envs = [point for env in envs for point in _tight_points(value, env)]
    sides = [_sides(value, link, env) for env in envs]
    if sign in INEQUALITIES:
        strict = relaxed = [_violation(sign, a, b, digits) for a, b in sides]
    else:
        strict = relaxed = [norm(a - b) for a, b in sides]
    slots = _slots(link)
    if "v" in slots and sign not in INEQUALITIES:
        relaxed = [norm(_without_constants(a - b, slots)) for a, b in sides]
    difference = max(relaxed)

    scale = max(norm(side) for pair in sides for side in pair)
    small, rough = power_of_ten(-digits), power_of_ten(-digits // 2)
    for parts in (
        lambda: terms(left) + terms(right),
        lambda: expanded_terms(left) + expanded_terms(right),
        lambda: [released(member) for member in (left, right, *context)],
    ):
        # Look for a larger term only while one could change the answer.
        if scale * small < difference < rough * max(scale, 1):
            scale = max(scale, _largest(value, parts(), envs, link))

    conditions: tuple[str, ...] = ()
    if max(strict) > max(rough * scale, small, difference / rough):
        conditions = (ON_ZERO_SUM,) * ("v" in slots[1:]) + (UP_TO_A_CONSTANT,) * (slots[0] == "v")
    elif slots == "v" and Kind.ZERO in (left.kind, right.kind) and sign == "=":
        conditions = (UP_TO_A_CONSTANT,)  # a gauge is all that tells a constant from zero
    worst = relaxed.index(difference)
    return Residual(difference, scale, conditions, *sides[worst], envs[worst])
