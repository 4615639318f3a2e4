"""The other readings of an equation that fails. Most fail too, and a few samples show that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from derivations.notation import Equation, Setting, SettingError
from paper_checks.campaign.options import RunOptions
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.judging.judge import Status, judge_within_assumptions
from paper_checks.samples import Sample
from paper_checks.search.in_setting import setting_of
from paper_checks.search.mutation import repairs
from paper_checks.search.sampling import usable_sample
from paper_checks.search.scrutiny import at_the_best_extrema
from paper_checks.search.shrinking import fails

_SLOTS = (0, 5, 2, 6)  # electrons with generic weights: two, four and three, and four sites
_TRIALS = 2  # trial points of the user's system
_MENDED = 8  # the alternatives for which hints are sought


@dataclass(frozen=True)
class Glance:
    """What a few samples say of an alternative. It is never enough for a pass."""

    counterexample: Sample | None = None
    holds: bool = False
    obstacle: str | None = None
    """Why it cannot be judged at all."""


def glance(alternatives: Sequence[Equation], options: RunOptions) -> list[Glance]:
    """A failure at few digits stands at twice as many, so more would show the same."""

    @cache
    def workspace(setting: Setting, slot: int) -> Workspace | None:
        if options.given:
            return Workspace(options.trial(slot))
        return usable_sample(options.seed, slot, MIN_DIGITS, setting)[0]

    def workspaces(setting: Setting) -> Iterator[Workspace]:
        slots = range(min(_TRIALS, options.samples)) if options.given else _SLOTS
        return filter(None, (workspace(setting, slot) for slot in slots))

    return [_glance(x, workspaces(x.setting), options.seed) for x in alternatives]


def _glance(equation: Equation, workspaces: Iterator[Workspace], seed: int) -> Glance:
    holds = False
    try:
        for workspace in workspaces:
            status = judge_within_assumptions(equation, workspace, MIN_DIGITS).status
            holds |= status is Status.HOLDS
            if status is Status.FAILS:
                sample = at_the_best_extrema(equation, workspace.sample, seed)
                if sample is workspace.sample or fails(equation, sample, MIN_DIGITS):
                    return Glance(sample)
    except SettingError as error:
        return Glance(obstacle=str(error))
    return Glance(holds=holds)


def refutes_all(sample: Sample, alternatives: Sequence[Equation]) -> bool:
    """Whether each alternative that speaks of this sample fails on it, as a replay will ask."""
    return all(fails(x, sample, MIN_DIGITS) for x in alternatives if _admits(x.setting, sample))


def _admits(setting: Setting, sample: Sample) -> bool:
    try:
        setting_of(sample, setting)
    except SettingError:
        return False
    return True


def mend(
    alternatives: Sequence[Equation], glances: Sequence[Glance], options: RunOptions
) -> tuple[int | None, tuple[str, ...]]:
    """The first alternative that a single change mends, and those changes."""
    for place, (equation, seen) in enumerate(zip(alternatives[:_MENDED], glances, strict=False)):
        if seen.counterexample and (
            hints := repairs(equation, seen.counterexample, options.seed, options.digits)
        ):
            return place, hints
    return None, ()
