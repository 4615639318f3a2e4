"""What `check` does with formulas or a manuscript: once, or whenever a file is saved."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rich.console import Console

from derivations.latex import ManuscriptError, Project
from derivations.latex.tex.files import Stamp, stamp
from numerics.errors import InputError
from paper_checks import api
from paper_checks.cli.invocation import Invocation
from paper_checks.cli.terminal import say
from paper_checks.results import Report

_LOOK_SECONDS = 0.2
_INTERRUPTED = 130


@dataclass(frozen=True)
class Checker:
    """Its methods give the exit code."""

    invocation: Invocation
    display: Callable[[Report, Console], None]
    cache: Path | None
    main: str | None
    only: list[str]

    @property
    def _start(self) -> list[str]:
        notation = self.invocation.notation
        return ["check", *(["--notation", str(notation)] if notation else [])]

    def equations(self, texts: list[str]) -> int:
        return self.invocation.run(
            partial(api.check, texts, notation=self.invocation.notation, cache=self.cache),
            self.display,
            command=[*self._start, *(word for text in texts for word in ("--equation", text))],
            replay=lambda result: [*self._start, "--equation", texts[int(result.number) - 1]],
            shows_verdicts=len(texts) > 1,
        )

    def manuscript(self, path: Path) -> int:
        return self._project(path, Project(path, self.main))

    def _project(self, path: Path, project: Project) -> int:
        start = [*self._start, str(path), *([f"--main={self.main}"] if self.main else [])]
        notation = self.invocation.notation
        return self.invocation.run(
            partial(
                api.check_manuscript, project, notation=notation, only=self.only, cache=self.cache
            ),
            self.display,
            command=[*start, *(f"--only={name}" for name in self.only)],
            replay=lambda result: [*start, f"--only={result.number}"],
            shows_verdicts=True,
            sources=lambda: [x for x, found in project.files.stamps.items() if found],
        )

    def watch(self, path: Path) -> int:
        """Until it is interrupted. A half-edited text does not end it; a bad option does."""
        named = [Path(x) for x in (path, self.invocation.notation, self.invocation.system) if x]
        stamps: dict[Path, Stamp] = {}
        try:
            while True:
                is_first, project = not stamps, None
                stamps = {x: stamp(x) for x in (*named, *stamps)}  # so no save during a run is lost
                try:
                    project = Project(path, self.main)
                    self._project(path, project)
                except (InputError, ManuscriptError) as error:
                    is_in_the_text = (
                        isinstance(error, ManuscriptError) and project and path.exists()
                    )
                    if is_first and not is_in_the_text:
                        raise
                    say(error)
                else:
                    stamps = {x: stamps[x] for x in named}
                stamps |= project.files.stamps if project else {}
                say("Watching for changes; Ctrl-C ends it.")
                changed = wait_for_a_save(stamps)
                say(f"{time.strftime('%X')} {changed} has changed")
        except KeyboardInterrupt:
            return _INTERRUPTED


def wait_for_a_save(stamps: dict[Path, Stamp]) -> Path:
    """The first file that differs from its stamp, once all have stayed the same for a moment.

    To look is cheap for so few files, and works on network drives and with editors that rename.
    """
    before = None
    while True:
        now = {x: stamp(x) for x in stamps}
        if now == before and now != stamps:
            return next(x for x in stamps if now[x] != stamps[x])
        before = now
        time.sleep(_LOOK_SECONDS)
