"""The results of a whole run."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from derivations.notation import Setting
from paper_checks.characters import visible_lines
from paper_checks.results.result import Result, Verdict
from paper_checks.wording import causes, plural

FORMAT = 1

_SHARES = dict.fromkeys(Verdict, "checked") | {
    Verdict.DEFINED: "defined",
    Verdict.INCONCLUSIVE: "undecided",
    Verdict.UNREAD: "unread",
    Verdict.SKIPPED: "skipped",
}
_SHARE_WORDS = {
    "checked": "checked",
    "defined": "defined",
    "undecided": "read but not decided",
    "unread": "not read",
    "outside": "without meaning on a finite space",
    "skipped": "skipped",
}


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
    warnings: tuple[str, ...] = ()
    """About a manuscript as a whole. Each starts with `file:line:column:`."""
    only_refutations_fail: bool = False
    """Whether the exit code is 0 for what is left undecided."""

    @property
    def version(self) -> str:
        return version("edftcheck")

    @property
    def counts(self) -> dict[Verdict, int]:
        found = Counter(result.verdict for result in self.results)
        return {verdict: found[verdict] for verdict in Verdict if found[verdict]}

    @property
    def leaves(self) -> list[Result]:
        """The results, with each group's sub-equations in its place."""
        return [leaf for result in self.results for leaf in result.leaves]

    @property
    def coverage(self) -> dict[str, int]:
        """How many equations were checked, and what became of the others. Sub-equations count."""
        found = Counter("outside" if x.is_outside else _SHARES[x.verdict] for x in self.leaves)
        return {share: found[share] for share in _SHARE_WORDS}

    @property
    def is_open(self) -> bool:
        """Whether something is left undecided."""
        verdicts = self.counts.keys() - {Verdict.SKIPPED}
        return any(x.is_open for x in verdicts) or bool(verdicts and not self.samples)

    @property
    def exit_code(self) -> int:
        if Verdict.REFUTED in self.counts:
            return 1
        return 3 if self.is_open and not self.only_refutations_fail else 0

    def __getitem__(self, number: str | int) -> Result:
        for result in (*self.results, *self.leaves):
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
            "coverage": self.coverage,
            "warnings": list(self.warnings),
            "equations": [result.to_json() for result in self.results],
        }

    def __str__(self) -> str:
        return "\n".join([*map(str, self.results), visible_lines(summary(self))])

    def _repr_markdown_(self) -> str:
        blocks = [result._repr_markdown_() for result in self.results]
        return "\n\n".join([*blocks, *summary(self)])


def unread_by_cause(results: Iterable[Result]) -> list[tuple[str, list[Result]]]:
    """The unread displays under headings: first what we failed to read, and the commonest first."""
    groups: dict[tuple[bool, str], list[Result]] = {}
    for result in results:
        if result.verdict is Verdict.UNREAD:
            cause = result.cause or result.reason or ""
            groups.setdefault((result.is_outside, cause), []).append(result)
    return [
        (f"{'No meaning on a finite space' if is_outside else 'Not read'}: {cause}", group)
        for (is_outside, cause), group in sorted(
            groups.items(), key=lambda x: (x[0][0], -len(x[1]))
        )
    ]


def _how_much(report: Report) -> str:
    coverage, total = report.coverage, len(report.leaves)
    checked = coverage.pop("checked")
    whole = ", counting sub-equations" if total > len(report.results) else ""
    rest = ", ".join(f"{count} {_SHARE_WORDS[x]}" for x, count in coverage.items() if count)
    amount = f"{checked} of {total} checked ({100 * checked // total}%{whole})"
    return f"{amount}; {rest}." if rest else f"{amount}."


def _on_what(report: Report) -> str:
    if report.samples:
        kind = "trial point" if report.system else "random system"
        where = plural(report.samples, kind) + (f" of {report.system}" if report.system else "")
        return f"Checked to {report.digits} digits on {where}, seed {report.seed}."
    if not report.set_aside:
        return "Nothing was put to the test."
    return f"Nothing could be checked on {report.system or 'any random system'}."


def summary(report: Report) -> list[str]:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    lines = [f"{plural(len(report.results), 'equation')}: {counts}."]
    if len(report.leaves) > 1 and any(x.line is not None for x in report):
        lines.append(_how_much(report))
    if report.warnings:
        lines.append(f"{plural(len(report.warnings), 'warning')}: some text may be missing.")
    lines.append(_on_what(report))
    settings: dict[Setting, list[str]] = {}
    for result in report.leaves:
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
