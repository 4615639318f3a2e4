"""The verdict on one equation."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from derivations.latex import to_latex
from derivations.notation import Equation, Setting
from paper_checks.characters import visible_lines
from paper_checks.results.evidence import (
    Approximation,
    Counterexample,
    MutantResult,
    approximation_line,
    counterexample_lines,
)
from paper_checks.results.understanding import understood_text
from paper_checks.wording import plural, speller

if TYPE_CHECKING:
    from derivations.proof import Proof
    from derivations.steps import Step


class Verdict(StrEnum):
    PROVED = "proved"
    VERIFIED = "verified"
    APPROXIMATE = "approximate"
    DEFINED = "defined"
    REFUTED = "refuted"
    CONDITIONAL = "conditional"
    INCONCLUSIVE = "inconclusive"
    UNREAD = "unread"
    SKIPPED = "skipped"

    @property
    def is_open(self) -> bool:
        """Whether it is neither a refutation nor a pass."""
        return self in (Verdict.CONDITIONAL, Verdict.INCONCLUSIVE, Verdict.UNREAD)


@dataclass(frozen=True)
class Assumption:
    """What a `conditional` equation needs, and a manuscript leaves open."""

    text: str
    declaration: str
    """The line that would declare it."""
    equation: Equation
    """The equation under this assumption."""
    verdict: Verdict
    """Its verdict then."""

    def to_json(self) -> dict[str, Any]:
        return {
            "text": self.text,
            "declaration": self.declaration,
            "verdict": str(self.verdict),
            "latex": to_latex(self.equation),
            "setting": list(self.equation.setting.words),
        }


@dataclass(frozen=True)
class Result:
    """The verdict on one equation, and the evidence for it."""

    number: str
    verdict: Verdict
    equation: Equation | None = None
    label: str | None = None
    reason: str | None = None
    samples: int = 0
    """The number of samples on which it had a value."""
    set_aside: dict[str, int] = field(default_factory=dict)
    """Usable samples on which this equation had none, by cause."""
    residual: str | None = None
    conditions: tuple[str, ...] = ()
    mutants: tuple[MutantResult, ...] = ()
    approximations: tuple[Approximation, ...] = ()
    proof: Proof | None = None
    step: Step | None = None
    counterexample: Counterexample | None = None
    suggestions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    file: str | None = None
    line: int | None = None
    source: str | None = None
    """For a manuscript: where the equation stands, and its LaTeX as written."""
    scope: str | None = None
    """The kinds of random system on which it holds."""
    column: int | None = None
    assumption: Assumption | None = None
    """Of a `conditional` equation, whose evidence is that under the assumption."""
    parts: tuple[Result, ...] = ()
    """The sub-equations of a group, which has the worst of their verdicts."""
    cause: str | None = None
    """Of an unread display: what it shares with others that are unread."""
    is_outside: bool = False
    """Whether it is unread because it has no meaning on a finite space."""
    spellings: tuple[tuple[str, str], ...] = ()
    """Pairs of our symbol and the author's."""
    is_remembered: bool = field(default=False, compare=False)
    """Whether it comes from the cache."""

    @property
    def leaves(self) -> tuple[Result, ...]:
        """What was judged on its own: the parts of a group, or else this equation."""
        return self.parts or (self,)

    @property
    def place(self) -> str:
        """`file:line:column`, or nothing outside a manuscript."""
        return "" if self.line is None else f"{self.file}:{self.line}:{self.column or 1}"

    @property
    def title(self) -> str:
        return self.equation.title if self.equation else ""

    @property
    def setting(self) -> Setting:
        return self.equation.setting if self.equation else Setting()

    @property
    def holds(self) -> bool:
        return self.verdict in (Verdict.PROVED, Verdict.VERIFIED)

    @property
    def caught(self) -> int:
        return sum(mutant.caught for mutant in self.mutants)

    @property
    def order(self) -> int | None:
        return min((x.order for x in self.approximations if x.order is not None), default=None)

    @property
    def judges_disagree(self) -> bool:
        """Proved and refuted at once: a fault in edftcheck itself."""
        return any(x.verdict is Verdict.REFUTED and x.proof and x.proof.proved for x in self.leaves)

    def to_json(self) -> dict[str, Any]:
        survivors = [x for x in self.mutants if not x.caught]
        return {
            "number": self.number,
            "label": self.label,
            **(self._in_a_manuscript() if self.line is not None else {}),
            "title": self.title,
            "verdict": str(self.verdict),
            "samples": self.samples,
            "set_aside": self.set_aside,
            "residual": self.residual,
            "mutants": {
                "tried": len(self.mutants),
                "caught": self.caught,
                "survivors": [{"change": x.description, "reason": x.reason} for x in survivors],
            },
            "conditions": list(self.conditions),
            "setting": list(self.setting.words),
            "scope": self.scope,
            "order": self.order,
            "reason": self.reason,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "suggestions": list(self.suggestions),
            "approximations": [asdict(x) for x in self.approximations],
            "proof": self.proof and asdict(self.proof),
            "premises": list(self.equation.premises) if self.equation else [],
            "step": self.step and asdict(self.step),
            "notes": list(self.notes),
            "latex": self.equation and to_latex(self.equation),
            "assumption": self.assumption and self.assumption.to_json(),
            "parts": [part.to_json() for part in self.parts],
        }

    def _in_a_manuscript(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "line": self.line,
            "column": self.column,
            "source": self.source,
            "understood": self.equation and understood_text(self.equation),
            "spellings": dict(self.spellings),
            "cause": self.cause,
            "outside": self.is_outside,
        }

    def __str__(self) -> str:
        if self.parts:
            return "\n".join(map(str, self.parts))
        indented = (f"    {line}" for line in details(self))
        return visible_lines([f"({self.number}) {headline(self)}", *indented])

    def _repr_markdown_(self) -> str:
        """For Jupyter: the equation typeset, and the verdict as preformatted text."""
        typeset = f"$${to_latex(self.equation)}$$\n\n" if self.equation else ""
        return typeset + "\n".join(f"    {line}" for line in str(self).splitlines())


def headline(result: Result) -> str:
    """The verdict and the main thing to know about it."""
    if result.holds:
        evidence = f"residual {result.residual} on {plural(result.samples, 'sample')}"
        return "; ".join([f"{result.verdict}: {evidence}", *result.conditions])
    if result.verdict is Verdict.APPROXIMATE and result.order is not None:
        return f"{result.verdict}: the error is of order {result.order} in the interaction"
    return f"{result.verdict}: {result.reason}" if result.reason else str(result.verdict)


def as_understood(result: Result) -> list[tuple[str, str]]:
    """How a display was read, under headings."""
    if result.equation is None:
        return []
    found = [("read as", understood_text(result.equation))]
    if result.setting.words:
        found.append(("setting", str(result.setting)))
    return found


def details(result: Result) -> list[str]:
    """What a reader needs beyond the headline."""
    lines = []
    if result.assumption:
        lines += [f"{result.assumption.verdict} as: {understood_text(result.assumption.equation)}"]
        lines += [f"to declare that, add: {result.assumption.declaration}"]
    if result.counterexample:
        lines += [f"fails: {result.counterexample.link}"]
        lines += counterexample_lines(result.counterexample, speller(result.spellings))
    lines += [f"holds if {suggestion}" for suggestion in result.suggestions]
    lines += map(approximation_line, result.approximations)
    return lines + [f"note: {note}" for note in result.notes]
