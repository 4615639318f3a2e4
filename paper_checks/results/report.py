"""The results of a whole run."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from derivations.notation import Setting
from paper_checks.characters import visible_lines
from paper_checks.results.result import Result, Verdict
from paper_checks.wording import causes, plural

FORMAT = 1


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
        return "\n".join([*map(str, self.results), visible_lines(summary(self))])

    def _repr_markdown_(self) -> str:
        blocks = [result._repr_markdown_() for result in self.results]
        return "\n\n".join([*blocks, *summary(self)])


def summary(report: Report) -> list[str]:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    kind = "trial point" if report.system else "random system"
    where = plural(report.samples, kind) + (f" of {report.system}" if report.system else "")
    lines = [
        f"{plural(len(report.results), 'equation')}: {counts}.",
        f"Checked to {report.digits} digits on {where}, seed {report.seed}.",
    ]
    settings: dict[Setting, list[str]] = {}
    for result in report.results:
        if result.equation:
            settings.setdefault(result.setting, []).append(result.number)
    for setting, numbers in settings.items():
        if setting.words:
            whose = "" if len(settings) == 1 else f" of {', '.join(numbers)}"
            lines.append(f"Setting{whose}: {setting}.")
    if report.set_aside:
        lines.append(f"Set aside, outside the theory's assumptions: {causes(report.set_aside)}.")
    elif not report.system and report.samples:
        lines.append("No system was set aside.")
    if mutants := [mutant for result in report.results for mutant in result.mutants]:
        caught = sum(mutant.caught for mutant in mutants)
        rest = "; --json gives the reason for each survivor" if caught < len(mutants) else ""
        lines.append(f"Mutants caught: {caught} of {len(mutants)}{rest}.")
    if torn := [result.number for result in report.results if result.judges_disagree]:
        lines.append(
            f"THE PROVER AND THE EVALUATOR DISAGREE on {', '.join(torn)}. That is a fault in "
            "edftcheck: trust no verdict of this run."
        )
    return lines
