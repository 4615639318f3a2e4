"""What `solve` says while it works: the energies once they are known, and each slow stage."""

import sys
import time
from contextlib import suppress
from threading import Event, Thread
from typing import Self

from numerics.ensemble.solution import Solution
from numerics.systems import System
from paper_checks.cli import solve_text
from paper_checks.files import emit

PATIENCE = 3.0
"""Seconds before a stage is named; a quicker run leaves standard error empty."""
REMINDER = 30.0
"""Seconds between two lines about one stage."""


class Announcer:
    """The `progress` of `numerics.solve`, for use inside a `with` block.

    The energies open the text report. Stages go to standard error, and so do the energies of a slow
    run if the JSON takes standard output.
    """

    def __init__(self, name: str, system: System, *, prints_text: bool) -> None:
        self._name, self._system, self._prints_text = name, system, prints_text
        self.opening: list[str] = []
        """The first blocks of the report, once they have been written."""
        self._stage, self._unsaid = "", list[str]()
        self._start, self._done = time.monotonic(), Event()
        self._timer = Thread(target=self._remind, daemon=True)

    def __enter__(self) -> Self:
        self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._timer.join()

    def __call__(self, stage: str, known: Solution | None) -> None:
        self._stage = stage
        if known and not self.opening:
            self.opening = solve_text.opening(self._name, self._system, known)
            text = "".join(f"{block}\n\n" for block in self.opening)
            if self._prints_text:
                emit("-", text)
            else:
                self._unsaid.append(text)
        if time.monotonic() - self._start >= PATIENCE:
            self._speak()

    def _remind(self) -> None:
        pause = PATIENCE
        while not self._done.wait(pause):
            with suppress(OSError):  # a closed standard error is no reason to stop
                self._speak()
            pause = REMINDER

    def _speak(self) -> None:
        unsaid, self._unsaid = self._unsaid, []
        elapsed = time.monotonic() - self._start
        sys.stderr.write(f"{''.join(unsaid)}[{elapsed:.0f} s] working on {self._stage}\n")
        sys.stderr.flush()
