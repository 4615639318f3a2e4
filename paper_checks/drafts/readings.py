"""Each reading of a manuscript as a question, and its decision as the display's result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from derivations.deferred import Deferred
from derivations.notation import Equation, Setting, SettingError
from paper_checks.campaign.course import Means, decide
from paper_checks.campaign.decisions import Decision, Question, report_of
from paper_checks.campaign.log import logged_numbers
from paper_checks.campaign.options import RunOptions
from paper_checks.drafts.groups import group_of
from paper_checks.drafts.settings import Bounds
from paper_checks.drafts.spelling import respelled
from paper_checks.results import Assumption, Report, Result, Verdict
from paper_checks.wording import plural

if TYPE_CHECKING:
    from derivations.latex.reader import Alternative, Reading


def check_readings(
    items: Sequence[Reading | Equation],
    assumed: Setting,
    options: RunOptions,
    means: Means,
    reached: Callable[[Result], None] | None = None,
) -> Report:
    bounds, logged = Bounds(assumed, options), logged_numbers(means.log) if means.log else set()
    parts = [_parts(item, logged) for item in items]
    displays = [
        [_Display(x, bounds) for x in own or [item]] for item, own in zip(items, parts, strict=True)
    ]
    asked = [(x, x.question) for own in displays for x in own if x.question]

    def decided(place: int, decision: Decision) -> None:
        display, _ = asked[place]
        display.take(decision)
        if reached:
            reached(display.result)

    decisions = decide([question for _, question in asked], options, means, decided)
    for display in _in_doubt([x for x, _ in asked]):
        if reached:
            reached(display.result)
    results = [
        _group(item, [x.result for x in own]) if is_group else own[0].result
        for item, own, is_group in zip(items, displays, parts, strict=True)
    ]
    return report_of(results, decisions, options)


def _in_doubt(displays: list[_Display]) -> Iterator[_Display]:
    """Withdraw each refutation that rests on a symbol whose definition fails as we read it."""
    misread: dict[object, str] = {}
    for display in displays:
        item, result = display.item, display.result
        if isinstance(item, Equation):
            continue
        if item.defines and result.assumption:
            if result.assumption.declaration.endswith("definition"):
                misread[item.defines] = item.number
        elif result.verdict is Verdict.REFUTED and not result.judges_disagree:
            for number in [x for symbol, x in misread.items() if symbol in item.symbols][:1]:
                reason = (
                    f"it fails as we read it, but so does the definition ({number}) of a symbol "
                    "in it; we have probably misread that notation"
                )
                display.result = replace(
                    result,
                    verdict=Verdict.INCONCLUSIVE,
                    reason=reason,
                    counterexample=None,
                    suggestions=(),
                )
                yield display


def _parts(item: Reading | Equation, logged: set[str]) -> Sequence[Reading | Equation]:
    """What is judged in the place of a group. A log that has begun with the whole keeps to that."""
    if isinstance(item, Equation) or item.is_skipped:
        return ()
    is_logged_whole = item.number in logged and logged.isdisjoint(x.number for x in item.parts)
    return () if is_logged_whole else item.parts


def _placed(result: Result, item: Reading | Equation) -> Result:
    if isinstance(item, Equation):
        return result
    return replace(
        result,
        number=item.number,
        label=item.label,
        file=str(item.file),
        line=item.line,
        column=item.column,
        source=item.source,
        notes=tuple(dict.fromkeys((*result.notes, *item.notes))),
    )


def _group(item: Reading | Equation, parts: list[Result]) -> Result:
    group, whole = group_of(parts), item if isinstance(item, Equation) else item.equation
    if whole and group.equation:
        whole = replace(whole, setting=group.setting)
    return _placed(replace(group, equation=whole), item)


class _Display:
    """One equation or sub-equation. It has a `question`, unless its result needs no run."""

    result: Result

    def __init__(self, item: Reading | Equation, bounds: Bounds) -> None:
        self.item, self.bounds = item, bounds
        self.question: Question | None = None
        self.alternatives: Sequence[Alternative] = ()
        self.notes: list[str] = []
        if isinstance(item, Equation):
            self._ask(item, ())
        elif item.is_skipped:
            self._keep(Result("", Verdict.SKIPPED))
        elif item.equation is None:
            unread = Result("", Verdict.UNREAD, reason=item.reason, cause=item.cause)
            self._keep(replace(unread, is_outside=item.is_outside))
        else:
            self._ask(item.equation, item.alternatives)

    def _ask(self, written: Equation, alternatives: Sequence[Alternative]) -> None:
        try:
            equation = self.bounds.fit(written)
        except SettingError as error:
            undecided = Result(written.number, Verdict.INCONCLUSIVE, written, written.label)
            self._keep(replace(undecided, reason=str(error)))
            return
        if overruled := self.bounds.overruled(written.setting):
            self.notes.append(f"--assume overrules the text's {', '.join(overruled)}")
        self.alternatives = Deferred(partial(self._distinct, alternatives, written, equation))
        self.question = Question(
            equation, Deferred(lambda: (x.equation for x in self.alternatives))
        )

    def _distinct(
        self, alternatives: Sequence[Alternative], written: Equation, equation: Equation
    ) -> Iterator[Alternative]:
        seen = {(equation.statements, equation.setting, equation.role)}
        for alternative in alternatives:
            other = self.bounds.fit_alternative(alternative.equation, written)
            if other and (content := (other.statements, other.setting, other.role)) not in seen:
                seen.add(content)
                yield replace(alternative, equation=other)

    def _keep(self, result: Result) -> None:
        self.result = _placed(replace(result, notes=(*result.notes, *self.notes)), self.item)

    def take(self, decision: Decision) -> None:
        assert self.question
        spellings = () if isinstance(self.item, Equation) else self.item.spellings
        result = respelled(decision.result, spellings)
        if not isinstance(self.item, Equation):
            result = _within_reach(self.item, result)
        if decision.alternative is not None:
            result = _under(self.alternatives[decision.alternative], result)
        if result.verdict is Verdict.REFUTED and self.alternatives and not result.judges_disagree:
            others = plural(len(self.alternatives), "other reading")
            self.notes.append(f"the text leaves {others} open, and it holds under none")
        self._keep(replace(result, equation=self.question.equation))


def _within_reach(reading: Reading, result: Result) -> Result:
    """No stronger a verdict than the equation that was judged allows for the author's claim."""
    if reading.is_for_some_sizes and result.verdict is Verdict.PROVED:
        reason = "not proved: it is about any number of states, and was written out for a few only"
        return replace(result, verdict=Verdict.VERIFIED, reason=reason, proof=None)
    is_refuted = result.verdict is Verdict.REFUTED and not result.judges_disagree
    if reading.needs_definite_kernel and is_refuted:
        reason = "it fails on a lattice whose interaction need not be positive definite, as 1/r is"
        return replace(
            result, verdict=Verdict.INCONCLUSIVE, reason=reason, counterexample=None, suggestions=()
        )
    return result


def _under(alternative: Alternative, result: Result) -> Result:
    """The result of an equation that fails as it was read, from that under another reading."""
    assumption = alternative.assumption
    if result.judges_disagree:
        return replace(result, notes=(*result.notes, f"this is its reading if {assumption}"))
    if result.verdict is Verdict.REFUTED:
        hints = tuple(f"{x}, and {assumption}" for x in result.suggestions)
        return replace(result, suggestions=hints)
    is_unchecked = result.verdict is Verdict.DEFINED and result.reason
    if result.verdict is Verdict.INCONCLUSIVE or is_unchecked:
        reason = f"it fails in general, and is undecided if {assumption}: {result.reason}"
        return replace(result, verdict=Verdict.INCONCLUSIVE, reason=reason)
    return replace(
        result,
        verdict=Verdict.CONDITIONAL,
        reason=f"it fails in general, and holds if {assumption}",
        assumption=Assumption(
            assumption, alternative.declaration, alternative.equation, result.verdict
        ),
    )
