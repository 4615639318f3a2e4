"""What a run is asked, what it answers, and the report that the answers make."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from derivations.notation import Equation, Setting
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Totals
from paper_checks.results import Report, Result


@dataclass(frozen=True)
class Question:
    """An equation, and the other readings that must fail too for it to be refuted."""

    equation: Equation
    alternatives: Sequence[Equation] = ()
    """The weakest assumptions come first. They are looked at only if the equation fails."""


@dataclass(frozen=True)
class Drawn:
    """The samples of its setting that an equation was given."""

    usable: int
    set_aside: dict[str, int]

    @classmethod
    def of(cls, totals: Totals) -> Self:
        return cls(totals.usable, dict(totals.set_aside))

    @property
    def extent(self) -> tuple[int, int]:
        return self.usable, sum(self.set_aside.values())


@dataclass(frozen=True)
class Decision:
    result: Result
    drawn: Drawn
    alternative: int | None = None
    """The place of the alternative that `result` is about, if the equation fails but that does not.

    If both are refuted, `result` is the equation's, and its suggestions mend this alternative.
    """


def report_of(
    results: Iterable[Result], decisions: Iterable[Decision], options: RunOptions
) -> Report:
    """Equations of one setting share their samples, and all share the user's system."""
    shared: dict[Setting | None, list[Drawn]] = {}
    for decision in decisions:
        setting = None if options.given else decision.result.setting
        shared.setdefault(setting, []).append(decision.drawn)
    drawn = [max(group, key=lambda x: x.extent) for group in shared.values()]
    return Report(
        results=tuple(results),
        seed=options.seed,
        digits=options.digits,
        samples=sum(x.usable for x in drawn),
        set_aside=dict(sorted(sum((Counter(x.set_aside) for x in drawn), Counter()).items())),
        system=str(options.given) if options.given else None,
    )
