"""One run of `verify` or `check`: its progress, its output files and its exit code."""

import gc
import json
import os
import re
import shlex
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from rich.console import Console

from derivations.equations import UnknownEquation
from numerics.errors import InputError
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.workers import all_cores, limit_later_blas
from paper_checks.cli.endings import ending_if_stopped
from paper_checks.cli.progress import progress_on_stderr
from paper_checks.cli.systems import read_system
from paper_checks.files import check_outputs, emit, write_atomically
from paper_checks.results import Report, Result


@dataclass(frozen=True)
class Invocation:
    """The options, as they were typed."""

    system: str | None
    weights: str | None
    at: Sequence[str] | None
    assume: Sequence[str] | None
    sites: str
    samples: int | None
    seed: int
    digits: int
    jobs: int | None
    json: str | None
    html: str | None
    junit: str | None
    log: str | None
    scheduler: str | None
    counterexamples: str
    manuscript: str | None
    notation: str | None
    fail_on: str | None

    @classmethod
    def of(cls, parameters: dict[str, Any]) -> Self:
        return cls(**{field.name: parameters.get(field.name) for field in fields(cls)})  # type: ignore[arg-type]

    def run(
        self,
        work: Callable[..., Report],
        display: Callable[[Report, Console], None],
        *,
        command: list[str],
        replay: Callable[[Result], list[str]],
        shows_verdicts: bool = False,
        sources: Callable[[], Collection[Path]] = tuple,
    ) -> int:
        """Gives the exit code. `command` and `replay` give the words that select all, and one.

        `sources` gives the files that the work has read, which no output may replace.
        """
        outputs = self._checked_outputs(sources())
        report = self._report(work, shows_verdicts)
        self._checked_outputs(sources())
        report = replace(
            report,
            command=self._command(command, self.at or (), samples=self.samples, seed=self.seed),
            results=tuple(self._with_replay(x, partial(replay, x)) for x in report.results),
            only_refutations_fail=self.fail_on == "refuted",
        )
        for kind, target in outputs.items():
            emit(target, _render(kind, report))
        display(report, Console(stderr="-" in outputs.values(), highlight=False, markup=False))
        return report.exit_code

    def _checked_outputs(self, sources: Collection[Path]) -> dict[str, str]:
        named = {"json": self.json, "html": self.html, "junit": self.junit}
        outputs = {kind: target for kind, target in named.items() if target is not None}
        inputs = [self.system, self.manuscript, self.notation, *sources]
        check_outputs([*outputs.values(), self.log or None], inputs=inputs)
        return outputs

    def _report(self, work: Callable[..., Report], shows_verdicts: bool) -> Report:
        RunOptions(1, self.seed, self.digits)  # before a file is read to that many digits
        system = read_system(self.system, self.sites, self.digits)
        limit_later_blas()
        _house_hypothesis()
        if not gc.get_freeze_count():
            gc.freeze()  # SymPy's modules stay, and every collection would walk through them
        resume = f"; the same command resumes from {self.log}" if self.log else ""
        try:
            with ending_if_stopped(resume), progress_on_stderr() as progress:
                return work(
                    system=system,
                    weights=self.weights,
                    at=self.at,
                    assume=self.assume,
                    samples=self.samples,
                    seed=self.seed,
                    digits=self.digits,
                    jobs=all_cores() if self.jobs is None else self.jobs,
                    log=self.log,
                    scheduler=self.scheduler,
                    progress=progress.advance,
                    **({"reached": progress.reached} if shows_verdicts else {}),
                )
        except UnknownEquation as error:
            raise InputError(str(error)) from None

    def _command(self, words: list[str], at: Sequence[str], **changes: Any) -> str:
        sites = None if self.sites == "localised" else self.sites
        flags: dict[str, Any] = {"system": self.system, "weights": self.weights, "sites": sites}
        flags |= changes | {"digits": self.digits}
        given = [
            word for k, x in flags.items() if x not in (None, "") for word in (f"--{k}", str(x))
        ]
        assumed = [word for x in self.assume or () for word in ("--assume", x)]
        return shlex.join(["edftcheck", *words, *assumed, *given, *(f"--at={x}" for x in at)])

    def _with_replay(self, result: Result, words: Callable[[], list[str]]) -> Result:
        found = result.counterexample
        if found is None:
            return result
        if result.parts:
            parts = tuple(self._with_replay(x, words) for x in result.parts)
            first = next(x.counterexample for x in parts if x.counterexample)
            return replace(result, parts=parts, counterexample=first)
        file = self.system
        if file is None:
            # Named by its content, so that no other file is ever replaced.
            stem = re.sub(r"[^A-Za-z0-9]+", "_", result.number)[:40]
            digest = sha256(found.system.encode()).hexdigest()[:8]
            path = Path(self.counterexamples) / f"eq{stem}-{digest}.toml"
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, found.system)
            except (OSError, InputError) as error:
                note = f"its system file was not written ({error}); use --counterexamples DIR"
                return replace(result, notes=(*result.notes, note))
            file = str(path)
        sample = found.sample
        replay = self._command(
            words(),
            sample.at_texts,
            system=file,
            weights=sample.weights_text,
            seed=sample.seed,
        )
        return replace(result, counterexample=replace(found, file=str(file), replay=replay))


@cache
def _house_hypothesis() -> TemporaryDirectory[str]:
    """A folder that goes when the process ends. Else Hypothesis leaves one among the user's."""
    scratch = TemporaryDirectory()
    os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = scratch.name
    return scratch


def _render(kind: str, report: Report) -> str:
    if kind == "json":
        return json.dumps(report.to_json(), indent=1) + "\n"
    from paper_checks.report import html_report, junit_report

    return html_report(report) if kind == "html" else junit_report(report)
