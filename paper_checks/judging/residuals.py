"""How far the two sides of a link are apart, on one sample at one precision."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from derivations.notation.calculus import Extremum, Search, StationaryState
from derivations.notation.conditions import ON_ZERO_SUM, UP_TO_A_CONSTANT
from derivations.notation.kinds import common
from derivations.notation.statements import INEQUALITIES, QUADRATIC_FORMS, Link
from numerics.errors import Unsolved
from paper_checks.evaluate import Evaluator, Undecided
from paper_checks.evaluate.analysis import CONSTANT, expanded_terms, released, slots_in, terms
from paper_checks.evaluate.environment import Environment, dependencies, has_a_convention, key
from paper_checks.evaluate.errors import NoLimit
from paper_checks.evaluate.extrema import extremum, stationarity
from paper_checks.evaluate.precision import norm, power_of_ten
from paper_checks.judging.asymptotics import (
    Decision,
    decide_expansion,
    decide_without_a_limit,
    has_an_expansion,
    without_remainders,
)
from paper_checks.judging.instances import free_positions, tabulate
from paper_checks.judging.quadratic_forms import closest_sides

_REPEATED = 1000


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
    gap: Unsolved | Undecided | None = None
    """Why some instance has no value. The others can still refute the link."""

    def within(self, digits: int) -> bool:
        return self.difference <= self.scale * power_of_ten(-digits)

    def is_repeated_by(self, other: "Residual") -> bool:
        """Whether another evaluation gives the same difference, which noise would not."""
        return abs(self.difference - other.difference) < self.difference / _REPEATED


class Comparison(NamedTuple):
    """A link at one point."""

    left: Any
    right: Any
    scale: mpfr
    strict: Any
    """By how much it fails as written: left - right, or for an inequality the excess."""
    relaxed: Any
    """The same without what a potential's constant can change."""
    env: Environment


@cache
def _slots(link: Link, any_potential: bool) -> str:
    """One character for each axis of the sides' values; constants drop out of a `v`.

    Only a convention leaves a constant free, and not if the link writes a constant out.
    """
    link = without_remainders(link)
    sides, kind = (link.left, link.right), common(link.left.kind, link.right.kind)
    found = (slots_in(link.left, r) | slots_in(link.right, r) for r in free_positions(*sides))
    pointwise = "".join("v" if "v" in x and CONSTANT not in x else "?" for x in found)
    slots = pointwise + ("" if kind.is_scalar else kind.slots or "?")
    return slots if any_potential or any(map(has_a_convention, sides)) else "?" * len(slots)


def _sides(value: Evaluator, link: Link, env: Environment) -> tuple[Any, Any]:
    left, _, right = link
    positions = free_positions(left, right)
    if not positions and isinstance(left, Search) != isinstance(right, Search):
        if isinstance(left, Search):
            return extremum(value, left, env, rival := value(right, env)), rival
        return (rival := value(left, env)), extremum(value, right, env, rival)
    first, second = (
        mpfr(0) if side.kind is Kind.ZERO else tabulate(value, side, env, positions)
        for side in (left, right)
    )
    return first, second


def _without_constants(difference: Any, slots: str) -> Any:
    for axis, slot in enumerate(slots, start=-len(slots)):
        if slot == "v":
            mean = difference.sum(axis=axis, keepdims=True) / difference.shape[axis]
            difference = difference - mean
    return difference


def compare(
    value: Evaluator,
    link: Link,
    env: Environment,
    *,
    any_potential: bool = False,
    past_zero: bool = False,
) -> Comparison:
    """With `any_potential`, potentials are equal up to a constant even where none is free."""
    left, sign, right = link
    if isinstance(left, StationaryState) != isinstance(right, StationaryState):
        points, state = (left, right) if isinstance(left, StationaryState) else (right, left)
        distance, scale = stationarity(value, points, value.dense(state, env), env)
        return Comparison(distance, mpfr(0), scale, distance, distance, env)
    slots = _slots(link, any_potential)
    if has_an_expansion(link):
        written = relaxed = decide_expansion(value, link, env, lambda x: x)
        if not written.holds and "v" in slots:
            relaxed = decide_expansion(value, link, env, lambda x: _without_constants(x, slots))
        return _decided(written, relaxed)
    if sign in INEQUALITIES and common(left.kind, right.kind) in QUADRATIC_FORMS:
        a, b, scale = closest_sides(value, link, env, past_zero=past_zero)
        strict = _excess(sign, a, b)
        if slots.endswith("vv"):
            a, b, _ = closest_sides(value, link, env, zero_sum=True, past_zero=past_zero)
        return Comparison(a, b, scale, strict, _excess(sign, a, b), env)
    try:
        a, b = _sides(value, link, env)
    except NoLimit as error:
        if "v" in slots:  # it may be only the constant that has no limit
            raise
        return _decided(decision := decide_without_a_limit(value, link, env, error), decision)
    scale = max(norm(a), norm(b))
    if sign in INEQUALITIES:
        return Comparison(a, b, scale, excess := _excess(sign, a, b), excess, env)
    return Comparison(a, b, scale, difference := a - b, _without_constants(difference, slots), env)


def _decided(written: Decision, relaxed: Decision) -> Comparison:
    """What is true or false, and not nearly so, fails by the whole of its scale."""
    failures = (mpfr(int(not x.holds)) for x in (written, relaxed))
    return Comparison(
        relaxed.left, relaxed.right, mpfr(1), next(failures), next(failures), relaxed.env
    )


def _excess(sign: str, left: Any, right: Any) -> mpfr:
    return np.max(left - right if sign in "≤<" else right - left)


def _violation(sign: str, failure: Any, scale: mpfr, digits: int) -> mpfr:
    if sign not in INEQUALITIES:
        return norm(failure)
    if sign in "<>" and abs(failure) <= max(scale, 1) * power_of_ten(-digits):
        return max(scale, mpfr(1))  # equal sides break a strict inequality outright
    return max(failure, mpfr(0))


def largest_term(
    value: Evaluator, parts: Sequence[Expression], envs: Sequence[Environment]
) -> mpfr:
    """The largest of the parts that have a value here."""
    sizes = [mpfr(0)]
    for part, env in product(parts, envs):
        if not isinstance(part, Extremum | StationaryState):
            with suppress(Unsolved, Undecided):
                wanted = value.environment([part]) | env
                if dependencies(part) <= wanted.keys() | set(map(key, free_positions(part))):
                    sizes.append(norm(tabulate(value, part, wanted, free_positions(part))))
    return max(sizes)


def residual(
    value: Evaluator,
    link: Link,
    envs: Sequence[Environment],
    *,
    context: Sequence[Expression] = (),
    any_potential: bool = False,
) -> Residual:
    """`context` is the rest of the chain, which gives the scale where the link reads 0 = 0."""
    left, sign, right = link
    digits = value.precision.digits
    found: list[Comparison] = []
    gaps: list[Unsolved | Undecided] = []
    for env in envs:
        try:
            found.append(compare(value, link, env, any_potential=any_potential))
        except (Unsolved, Undecided) as error:
            gaps.append(error.with_traceback(None))  # which would hold this frame in a cycle
    gap = min(gaps, key=lambda error: isinstance(error, Unsolved), default=None)
    if not found:
        try:
            raise gap or Undecided("no state of the ensemble lies in the range of its indices")
        finally:
            del gap, gaps  # the same cycle
    strict = max(_violation(sign, x.strict, x.scale, digits) for x in found)
    relaxed = [_violation(sign, x.relaxed, x.scale, digits) for x in found]
    difference, scale = max(relaxed), max(x.scale for x in found)

    small, rough = power_of_ten(-digits), power_of_ten(-digits // 2)
    for parts in (
        lambda: terms(left) + terms(right),
        lambda: expanded_terms(left) + expanded_terms(right),
        lambda: [released(member) for member in (left, right, *context)],
    ):
        # Look for a larger term only while one could change the answer.
        if scale * small < difference < rough * max(scale, 1):
            scale = max(scale, largest_term(value, parts(), [x.env for x in found]))

    slots, conditions = _slots(link, any_potential), []
    if strict > max(rough * scale, small, difference / rough):
        if "v" in slots[1:]:
            conditions.append(ON_ZERO_SUM)
        if slots[0] == "v" and sign not in INEQUALITIES:
            conditions.append(UP_TO_A_CONSTANT)
    elif slots == "v" and Kind.ZERO in (left.kind, right.kind) and sign == "=":
        conditions.append(UP_TO_A_CONSTANT)  # a gauge is all that tells a constant from zero
    worst = found[relaxed.index(difference)]
    return Residual(difference, scale, tuple(conditions), worst.left, worst.right, worst.env, gap)
