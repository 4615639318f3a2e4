"""One equation on one sample: precision decides between noise and a counterexample."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from gmpy2 import log10, mpfr

from derivations.latex import to_text
from derivations.notation import Equation, Equivalence
from derivations.notation.letters import Quantity
from derivations.notation.statements import APPROXIMATELY, Chain, Link, Statement, chain
from numerics.arithmetic.precision import decimal
from numerics.errors import Unsolved
from numerics.systems import ElectronSystem
from paper_checks.evaluate import Evaluator, NoValue, Undecided, Workspace
from paper_checks.evaluate.analysis import GAUGE, dependencies, key, literal_digits
from paper_checks.evaluate.differences import SMALL_SYSTEM
from paper_checks.evaluate.gauge import Gauge
from paper_checks.evaluate.precision import MIN_DIGITS, power_of_ten
from paper_checks.evaluate.trial import Environment
from paper_checks.judging.residuals import Residual, instances, residual
from paper_checks.samples import Sample

MAX_DIGITS = 1000

_NEEDS = {
    Gauge.MOVING: "with the potentials' constants independent of density and weights",
    Gauge.SHIFTED: "with the potentials' constants fixed as in Eqs. 19 and 32",
}
_INCOMPLETE = "without the terms that read 0/0"
_SOLVED = "for the states whose self-consistent solution was found"


class Status(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    SET_ASIDE = "set aside"  # outside the assumptions, or undefined here
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Outcome:
    status: Status
    residual: str | None = None
    """Relative to the largest term; absolute if every term vanishes."""
    conditions: tuple[str, ...] = ()
    cause: str | None = None
    """For a sample that is set aside, the word for why."""
    reason: str | None = None
    witness: dict[str, Any] = field(default_factory=dict)
    """For a failure: the link, the values of its variables and of both sides."""
    vacuous: bool = False
    """An equivalence of which neither side holds here."""


Measure = Callable[[Evaluator, Gauge], Residual]


def digits_for(equation: Equation, digits: int) -> int:
    """The digits asked for, or more if a written number could hide an error behind them."""
    hidden = max(map(literal_digits, equation.statements))
    return max(digits, MIN_DIGITS, hidden + MIN_DIGITS if hidden > 4 else 0)


def exact_parts(equation: Equation) -> Iterator[tuple[Link | Equivalence, Statement]]:
    """What can be true or false in an equation, each with the statement that it stands in."""
    for statement in equation.statements:
        if isinstance(statement, Equivalence):
            yield statement, statement
        else:
            yield from ((x, statement) for x in statement.links if x.sign != APPROXIMATELY)


def judge(
    equation: Equation,
    workspace: Workspace,
    digits: int,
    *,
    conditions: bool = True,
    known: Equation | None = None,
) -> Outcome:
    """Test each exact link, except those that it shares with `known`, which holds."""
    digits = digits_for(equation, digits)
    if digits > MAX_DIGITS:
        return Outcome(Status.UNDECIDED, reason=f"its numbers need over {MAX_DIGITS} digits")
    shared = {part for part, _ in exact_parts(known)} if known else set()
    outcomes = []
    for part, statement in exact_parts(equation):
        if part in shared:
            continue
        try:
            outcome = _settle(part, statement, workspace, digits, conditions)
        except Unsolved as error:
            outcome = Outcome(Status.SET_ASIDE, cause=error.status, reason=str(error))
        except Undecided as error:
            outcome = Outcome(Status.UNDECIDED, reason=str(error))
        if outcome.status is Status.FAILS:
            return outcome
        outcomes.append(outcome)
    for status in (Status.UNDECIDED, Status.SET_ASIDE):
        if found := [outcome for outcome in outcomes if outcome.status is status]:
            return found[0]
    return Outcome(
        Status.HOLDS,
        residual=largest([outcome.residual for outcome in outcomes]),
        conditions=tuple(sorted({x for outcome in outcomes for x in outcome.conditions})),
        vacuous=any(outcome.vacuous for outcome in outcomes),
    )


def largest(residuals: Sequence[str | None]) -> str | None:
    return max((x for x in residuals if x is not None), key=Decimal, default=None)


def _measure_link(link: Link, statement: Chain, value: Evaluator, gauge: Gauge) -> Residual:
    envs = instances(value, (link.left, link.right))
    solved = _with_self_consistent_states(link, value, envs)
    found = residual(value, link, solved, context=statement.members, gauge=gauge)
    return replace(found, conditions=found.conditions + (_SOLVED,) * (len(solved) < len(envs)))


def _with_self_consistent_states(
    link: Link, value: Evaluator, envs: list[Environment]
) -> list[Environment]:
    """Eq. 99 need not have a solution for every state, and nothing is claimed of the others."""
    nodes = (*link.left.walk(), *link.right.walk())
    states = {x for x in nodes if isinstance(x, Quantity) and (x.name, x.signature) == ("Phi", "i")}
    states = {x for x in states if x.free and x.free <= link.left.free | link.right.free}
    solved = []
    for env in envs:
        with suppress(Unsolved):
            for state in states:
                value(state, env)
            solved.append(env)
    # The ground state alone is no test: for it, the ground-state functional is exact.
    return solved if len(solved) > 1 else envs


def _measure_equivalence(statement: Equivalence, value: Evaluator, gauge: Gauge) -> Residual:
    """The residual of the false side where the other is true; no scale if neither is ever true."""
    digits = value.precision.digits
    agreed = [Residual(mpfr(0), mpfr(0))]
    for env in instances(value, (statement,)):
        sides = [
            [residual(value, link, [env], gauge=gauge) for link in side.links]
            for side in statement.args
        ]
        false = [[x for x in side if not _negligible(x, digits)] for side in sides]
        if bool(false[0]) != bool(false[1]):
            return (false[0] or false[1])[0]
        if not false[0]:
            agreed += [replace(x, scale=max(x.scale, mpfr(1))) for side in sides for x in side]
    worst = max(agreed, key=lambda x: (x.scale > 0, x.difference))
    return replace(worst, conditions=tuple({c for x in agreed for c in x.conditions}))


def _negligible(measured: Residual, digits: int) -> bool:
    return measured.within(digits) or measured.difference < power_of_ten(-digits)


def _settle(
    part: Link | Equivalence,
    statement: Statement,
    workspace: Workspace,
    digits: int,
    conditions: bool,
) -> Outcome:
    measure: Measure = (
        partial(_measure_equivalence, part)
        if isinstance(part, Equivalence)
        else partial(_measure_link, part, statement)
    )
    previous = None
    for attempt in (digits, 2 * digits, 4 * digits):
        with workspace.evaluator(attempt, (statement,)) as value:
            now = measure(value, Gauge.FIXED)
            shrink = power_of_ten(-digits // 2)
            all_noise = (
                previous is not None
                and now.scale < previous.scale * shrink
                and now.difference < power_of_ten(-digits)
            )
            if now.within(digits) or all_noise:
                found = set(now.conditions)
                if value.incomplete_sums and value.incomplete_sums & set(statement.walk()):
                    found.add(_INCOMPLETE)
                if conditions and GAUGE in dependencies(statement):
                    found |= _gauge_conditions(measure, value, digits)
                size = now.difference if all_noise or not now.scale else now.difference / now.scale
                vacuous = isinstance(part, Equivalence) and not now.scale
                return Outcome(Status.HOLDS, _short(size), tuple(found), vacuous=vacuous)
            if previous and abs(now.difference - previous.difference) < now.difference / 1000:
                if value.met_multiplet:
                    raise NoValue("it depends on the choice of states within a degenerate level")
                if value.trial.gauges.level and GAUGE in dependencies(statement):
                    _require_failure_at_zero_level(part, statement, workspace.sample, digits)
                size = now.difference / (now.scale or 1)
                return Outcome(Status.FAILS, _short(size), witness=_witness(part, now))
            previous = now
    raise Undecided("the residual neither vanishes nor settles as the precision rises")


def _require_failure_at_zero_level(
    part: Link | Equivalence, statement: Statement, sample: Sample, digits: int
) -> None:
    """With a nearly uniform v_ext, our gauge meets Eq. 19 only up to a constant.

    A link that holds once that constant is taken out of v_ext may fail for this reason alone.
    """
    potential = sample.system.potential
    mean = sum(potential, Fraction(0)) / len(potential)
    system = replace(sample.system, potential=tuple(x - mean for x in potential))
    if isinstance(system, ElectronSystem):
        system = replace(system, core_energy=Fraction(0))
    centred = Workspace(replace(sample, system=system))
    if _settle(part, statement, centred, digits, conditions=False).status is Status.HOLDS:
        raise NoValue("it depends on the zero from which a uniform v_ext is measured")


def _gauge_conditions(measure: Measure, value: Evaluator, digits: int) -> set[str]:
    """What a true link needs when the constants of the potentials are chosen otherwise."""
    found: set[str] = set()
    if value.system.sites > SMALL_SYSTEM:
        return found
    for gauge, need in _NEEDS.items():
        try:
            other = measure(value, gauge)
        except (Unsolved, Undecided):
            continue
        if not _negligible(other, digits // 2):
            return found | {need}
        found |= set(other.conditions)
    return found


def _short(number: mpfr) -> str:
    return f"{Decimal(decimal(number, 3)):.0e}" if number else "0"


def as_text(value: Any, digits: int) -> Any:
    """A number as a decimal string, or an array as nested lists of them."""
    if isinstance(value, np.ndarray):
        return [as_text(entry, digits) for entry in value]
    return decimal(value, digits)


def _witness(part: Link | Equivalence, measured: Residual) -> dict[str, Any]:
    size = measured.scale / measured.difference if measured.scale else mpfr(1)
    shown = 12 + max(0, int(log10(size)))  # enough for the two sides to differ visibly
    env = measured.environment or {}
    statement = part if isinstance(part, Equivalence) else chain(*part)
    variables = {
        name.partition("≥")[0]: env[name] if "≥" in name else as_text(env[name].value, 12)
        for name in sorted(map(key, statement.free))
        if name in env and name not in ("xi", "v_ext")
    }
    return {
        "link": to_text(statement),
        "variables": variables,
        "left": as_text(measured.left, shown),
        "right": as_text(measured.right, shown),
    }
