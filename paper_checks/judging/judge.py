"""One equation on one sample: precision decides between noise and a counterexample."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

from gmpy2 import mpfr

from derivations.notation import Equation, Equivalence
from derivations.notation.conditions import ONE_ZERO
from numerics.arithmetic.precision import decimal
from numerics.errors import Unsolved
from numerics.systems import ElectronSystem
from paper_checks.evaluate import Evaluator, NoValue, Undecided, Workspace
from paper_checks.evaluate.analysis import depth, literal_digits, uses_kohn_sham_states
from paper_checks.evaluate.environment import Environment, has_a_convention
from paper_checks.evaluate.precision import MIN_DIGITS, PLAIN_DIGITS, power_of_ten
from paper_checks.judging import conventions, orbital_choices
from paper_checks.judging.local_searches import is_certain
from paper_checks.judging.measures import Measure, exact_parts, is_negligible, measure
from paper_checks.judging.residuals import Residual
from paper_checks.judging.witness import witness
from paper_checks.samples import Sample

MAX_DIGITS = 1000

_INCOMPLETE = "without the terms that read 0/0"
_LOCAL = "with a min or max over states that is a local one, on which several starts agree"
_BEYOND_A_LOCAL_ONE = (
    "it fails with the best states that a search found, but could hold with better ones"
)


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


def digits_for(equation: Equation, digits: int) -> int:
    """The digits asked for, or more if a written number could hide an error behind them."""
    hidden = max(map(literal_digits, equation.statements))
    if hidden <= PLAIN_DIGITS:
        return max(digits, MIN_DIGITS)
    if any(map(depth, equation.statements)):
        hidden *= 2  # the step of a difference has half the digits, and must be the smaller
    return max(digits, hidden + MIN_DIGITS)


def judge(
    equation: Equation,
    workspace: Workspace,
    digits: int,
    *,
    conditions: bool = True,
    known: Equation | None = None,
) -> Outcome:
    """Test each exact link, except those that it shares with `known`, which holds.

    Such an equation is a mutant, whose failure needs no witness.
    """
    digits = digits_for(equation, digits)
    if digits > MAX_DIGITS:
        return Outcome(Status.UNDECIDED, reason=f"its numbers need over {MAX_DIGITS} digits")
    shared = {part for part, _ in exact_parts(known)} if known else set()
    outcomes = []
    for part, statement in exact_parts(equation):
        if part in shared:
            continue
        try:
            outcome = _settle(
                measure(part, statement), workspace, digits, conditions, describe=not known
            )
        except Unsolved as error:
            error.__traceback__ = None  # its frames hold it, and the whole sample, in a cycle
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


def judge_within_assumptions(
    equation: Equation, workspace: Workspace, digits: int, *, conditions: bool = False
) -> Outcome:
    """`judge`, on a sample that is not known to lie within the theory's assumptions.

    Without a Kohn-Sham ensemble, a claim that uses its states can still fail, but it cannot hold.
    """
    try:
        workspace.require_assumptions(digits, kohn_sham=False)
        outcome = judge(equation, workspace, digits, conditions=conditions)
        if outcome.status is not Status.FAILS and any(
            map(uses_kohn_sham_states, equation.statements)
        ):
            workspace.require_assumptions(digits)
    except Unsolved as error:
        return Outcome(Status.SET_ASIDE, cause=error.status, reason=str(error))
    return outcome


def largest(residuals: Sequence[str | None]) -> str | None:
    return max((x for x in residuals if x is not None), key=Decimal, default=None)


def _settle(
    measure: Measure, workspace: Workspace, digits: int, conditions: bool, *, describe: bool = True
) -> Outcome:
    """Raise the precision until the residual vanishes or stays."""
    previous = None
    for attempt in (digits, 2 * digits, 4 * digits):
        with workspace.evaluator(attempt, (measure.statement,)) as value:
            envs, left_out = measure.points(value)
            now = measure(value, envs)
            all_noise = (
                previous is not None
                and now.scale < previous.scale * power_of_ten(-digits // 2)
                and now.difference < power_of_ten(-digits)
            )
            if now.within(digits) or all_noise:
                if now.gap:
                    raise now.gap
                if orbital_choices.has_a_choice(measure):
                    orbital_choices.require_any_choice(measure, value, envs)
                found = {*now.conditions, *left_out}
                if value.incomplete_sums and value.incomplete_sums & set(measure.claimed.walk()):
                    found.add(_INCOMPLETE)
                if _local_searches(measure, value):
                    found.add(_LOCAL)
                if conditions:
                    found |= conventions.conditions(measure, value, envs)
                size = now.difference if all_noise or not now.scale else now.difference / now.scale
                vacuous = isinstance(measure.statement, Equivalence) and not now.scale
                return Outcome(Status.HOLDS, _short(size), tuple(found), vacuous=vacuous)
            if previous and now.is_repeated_by(previous):
                if orbital_choices.has_a_choice(measure):
                    envs = orbital_choices.failing_with_any_choice(measure, value, envs)
                    now = measure(value, envs)
                if value.met_multiplet:
                    now = _whatever_the_states(measure, value, envs, digits)
                if excused := _with_another_zero(measure, value, workspace.sample, digits):
                    return excused
                searches = _local_searches(measure, value)
                if searches and not is_certain(measure.claimed, searches, now):
                    raise Undecided(_BEYOND_A_LOCAL_ONE)
                written = witness(measure.claimed, now) if describe else {}
                size = now.difference / (now.scale or 1)
                return Outcome(Status.FAILS, _short(size), witness=written)
            previous = now
    raise Undecided("the residual neither vanishes nor settles as the precision rises")


def _local_searches(measure: Measure, value: Evaluator) -> set[Any]:
    return value.local_searches and value.local_searches & set(measure.claimed.walk())


def _whatever_the_states(
    measure: Measure, value: Evaluator, envs: Sequence[Environment], digits: int
) -> Residual:
    """A failure that stays the same when other states are chosen within each degenerate level."""
    other = value.with_other_states()
    for env in envs:
        with suppress(Unsolved):
            here = measure(value, [env])
            if not is_negligible(here, digits) and here.is_repeated_by(measure(other, [env])):
                return here
    raise NoValue("it depends on the choice of states within a degenerate level")


def _with_another_zero(
    measure: Measure, value: Evaluator, sample: Sample, digits: int
) -> Outcome | None:
    """With a nearly uniform v_ext, our gauge meets Eq. 19 only up to a constant.

    A link that holds once that constant is taken out of v_ext holds under that condition.
    """
    if value.trial.gauges.meets_both_equations or not has_a_convention(measure.claimed):
        return None
    potential = sample.system.potential
    mean = sum(potential, Fraction(0)) / len(potential)
    system = replace(sample.system, potential=tuple(x - mean for x in potential))
    if isinstance(system, ElectronSystem):
        system = replace(system, core_energy=Fraction(0))
    with suppress(Unsolved, Undecided):
        found = _settle(measure, Workspace(replace(sample, system=system)), digits, True)
        if found.status is Status.HOLDS:
            return replace(found, conditions=(*found.conditions, ONE_ZERO))
    return None


def _short(number: mpfr) -> str:
    return f"{Decimal(decimal(number, 3)):.0e}" if number else "0"
