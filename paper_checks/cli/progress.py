"""How far a run is, and the verdicts that it has reached, on standard error."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, Group
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.text import Text

from paper_checks.characters import visible_line
from paper_checks.cli.display import STYLES
from paper_checks.cli.terminal import say
from paper_checks.results import Result, Verdict
from paper_checks.wording import plural

_LATEST = 6  # verdicts that need attention, and others, that stay above the bar


def _news(result: Result) -> str:
    """Not in the form of a message, or an editor would list the equation twice."""
    place = f", line {result.line} of {result.file}" if result.line is not None else ""
    hint = "".join(f"; holds if {x}" for x in result.suggestions[:1])
    return f"({result.number}) is {result.verdict}{place}{hint}"


class Lines:
    """A line for each fifth of the work, and for each new verdict."""

    def __init__(self, verb: str) -> None:
        self._verb = verb
        self._fifths = self.remembered = 0

    def advance(self, done: int, total: int) -> None:
        if total >= 10 and (fifths := 5 * done // total) > self._fifths:
            self._fifths = fifths
            say(f"{self._verb}: {done} of {total} tasks done")

    def reached(self, result: Result) -> None:
        self.remembered += result.is_remembered
        if not result.is_remembered:
            say(f"checking: {_news(result)}")


class Bar(Lines):
    """For a terminal: the latest verdicts above a bar, which the report replaces."""

    def __init__(self, verb: str, live: Live) -> None:
        super().__init__(verb)
        self._live, self._counts = live, Counter[Verdict]()
        self._bar = Progress(verb.title(), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        self._task = self._bar.add_task("", total=None)
        self._urgent: list[Result] = []
        self._others: list[Result] = []

    def advance(self, done: int, total: int) -> None:
        self._bar.update(self._task, completed=done, total=total)
        self._show()

    def reached(self, result: Result) -> None:
        self.remembered += result.is_remembered
        self._counts[result.verdict] += 1
        is_urgent = result.verdict in (Verdict.REFUTED, Verdict.CONDITIONAL)
        (self._urgent if is_urgent else self._others).append(result)
        if not result.is_remembered:
            self._show()

    def _show(self) -> None:
        rows = [
            Text(visible_line(_news(x)), STYLES[x.verdict], no_wrap=True, overflow="ellipsis")
            for x in (*self._urgent[-_LATEST:], *self._others[-_LATEST:])
        ]
        if self._counts:
            counts = (f"{self._counts[x]} {x}" for x in Verdict if self._counts[x])
            rows.append(Text(f"So far: {', '.join(counts)}."))
        self._live.update(Group(*rows, self._bar.get_renderable()), refresh=True)


@contextmanager
def progress_on_stderr(verb: str = "checking") -> Iterator[Lines]:
    console = Console(stderr=True)
    if console.is_terminal:
        # Without a thread to refresh it, workers can still be forked.
        with Live(console=console, transient=True, auto_refresh=False) as live:
            progress: Lines = Bar(verb, live)
            yield progress
    else:
        progress = Lines(verb)
        yield progress
    if progress.remembered:
        say(f"{plural(progress.remembered, 'verdict')} came from the cache.")
