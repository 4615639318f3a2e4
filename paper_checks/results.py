"""Verdicts, and the report that holds them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from derivations.latex import to_latex
from derivations.notation import Equation
from numerics.readers import system_to_toml
from paper_checks.samples import Sample

if TYPE_CHECKING:
    from derivations.proof import Proof
    from derivations.steps import Step

FORMAT = 1


class Verdict(StrEnum):
    PROVED = "proved"
    VERIFIED = "verified"
    APPROXIMATE = "approximate"
    DEFINED = "defined"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"
    UNREAD = "unread"


@dataclass(frozen=True)
class MutantResult:
    description: str
    caught: bool
    reason: str | None = None
    """Why it survives."""


@dataclass(frozen=True)
class Approximation:
    """One ≈ link. Errors are absolute, in the Hamiltonian's units, at full coupling."""

    link: str
    order: int | None
    """The error goes as W to this power, the lowest over the systems; None if not measured."""
    slopes: tuple[float, ...]
    """d log(error) / d log(coupling) on each system."""
    typical_error: str | None
    """The geometric mean over the samples on which it does not vanish."""
    worst_error: str | None


@dataclass(frozen=True)
class Counterexample:
    """A sample on which a link fails, at the digits asked for and at twice as many."""

    sample: Sample
    link: str
    variables: dict[str, Any]
    """The free indices, and the trial density, potential and coupling."""
    left: Any
    right: Any
    """Decimal strings; nested lists of them for a density, kernel or state."""
    file: str | None = None
    replay: str | None = None
    """The command line sets these two when it has written the system file."""

    @property
    def system(self) -> str:
        """The text of a system file."""
        return system_to_toml(self.sample.system)

    def to_json(self) -> dict[str, Any]:
        return {
            "description": str(self.sample),
            "sites": self.sample.system.sites,
            "states": self.sample.states,
            "system": self.system,
            "weights": self.sample.weights_text,
            "seed": self.sample.seed,
        } | {
            name: getattr(self, name)
            for name in ("link", "variables", "left", "right", "file", "replay")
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

    @property
    def title(self) -> str:
        return self.equation.title if self.equation else ""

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
        return self.verdict is Verdict.REFUTED and self.proof is not None and self.proof.proved

    def to_json(self) -> dict[str, Any]:
        survivors = [x for x in self.mutants if not x.caught]
        place = {"file": self.file, "line": self.line} if self.line is not None else {}
        return {
            "number": self.number,
            "label": self.label,
            **place,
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
        }

    def __str__(self) -> str:
        from paper_checks.wording import details, headline

        return "\n    ".join([f"({self.number}) {headline(self)}", *details(self)])

    def _repr_markdown_(self) -> str:
        from paper_checks.wording import markdown

        return markdown(self)


@dataclass(frozen=True)
class Report:
    """The results of a run, in order. `report["46"]` is the result for one equation."""

    results: tuple[Result, ...]
    seed: int
    digits: int
    samples: int
    """The number of usable samples."""
    set_aside: dict[str, int]
    """Systems outside the theory's assumptions, by cause."""
    system: str | None = None
    """A description of the user's system, if the run was on one."""
    command: str | None = None
    """The command line that reproduces the run."""

    @property
    def version(self) -> str:
        return version("edftcheck")

    @property
    def counts(self) -> dict[Verdict, int]:
        found = Counter(result.verdict for result in self.results)
        return {verdict: found[verdict] for verdict in Verdict if found[verdict]}

    @property
    def exit_code(self) -> int:
        if Verdict.REFUTED in self.counts:
            return 1
        is_open = Verdict.INCONCLUSIVE in self.counts or Verdict.UNREAD in self.counts
        return 3 if is_open or not self.samples else 0

    def __getitem__(self, number: str | int) -> Result:
        for result in self.results:
            if result.number == str(number):
                return result
        raise KeyError(f"the report has no equation {number}")

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": self.version,
            "seed": self.seed,
            "digits": self.digits,
            "system": self.system,
            "samples": self.samples,
            "set_aside": self.set_aside,
            "summary": {str(verdict): count for verdict, count in self.counts.items()},
            "equations": [result.to_json() for result in self.results],
        }

    def __str__(self) -> str:
        from paper_checks.wording import summary

        return "\n".join([*map(str, self.results), *summary(self)])

    def _repr_markdown_(self) -> str:
        from paper_checks.wording import summary

        blocks = [result._repr_markdown_() for result in self.results]
        return "\n\n".join([*blocks, *summary(self)])
