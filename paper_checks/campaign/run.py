"""The plan of a run: which tasks the equations of one setting need, and in which order."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from derivations.notation import Equation, Role
from derivations.proof import Proof
from derivations.proving import prove
from derivations.steps import Step, check_step
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Record, Totals, record
from paper_checks.campaign.verdicts import Evidence, conclude, needs_scrutiny
from paper_checks.campaign.workers import Shared, Task, keep_everything
from paper_checks.evaluate import Workspace
from paper_checks.judging.approximations import approximate_links, slopes
from paper_checks.judging.judge import Status, judge
from paper_checks.results import Result
from paper_checks.samples import Sample
from paper_checks.search.falsification import Finding
from paper_checks.search.mutation import Logged, hunt, repairs
from paper_checks.search.scrutiny import at_the_best_extrema, scrutinise
from paper_checks.search.shrinking import shrink

Progress = Callable[[int, int], None]
"""Told the number of tasks that are done, and the number in all."""

_SCREEN = 2  # what these first samples refute is spared the others
_ORDER_SLOTS = (2, 1, 0)  # the longest first, so that no worker waits long for the last
_PROVED = 42  # equations in one task of proofs
_MUTATED = 128  # and in one of mutants, each of which solves the same samples again
_FEW = 8  # with no more equations than these, the whole run is prompt
_UNCONFIRMED = (
    "it failed on a sample, but not when that was judged again from other starting points"
)


@dataclass
class Count:
    """The tasks of a run, for its progress."""

    progress: Progress
    done: int = 0
    total: int = 0

    def expect(self, tasks: int) -> None:
        self.total += tasks
        self.progress(self.done, self.total)

    def finish(self) -> None:
        self.done += 1
        self.progress(self.done, self.total)

    def task(self, work: Callable[[], Any], store: Callable[[Any], None]) -> Task:
        """A task that has been expected."""

        def done(result: Any) -> None:
            store(result)
            self.finish()

        return Task(work, done)


def _batches(names: list[str], size: int) -> Iterator[list[str]]:
    count = -(-len(names) // size)
    return (names[k * len(names) // count : (k + 1) * len(names) // count] for k in range(count))


def _symbolic(equations: list[Equation], narrated: bool) -> list[tuple[Proof | None, Step | None]]:
    attempt = prove if narrated else partial(prove, narrated=False)
    found = [(attempt(x) if x.role is Role.CLAIM else None, check_step(x)) for x in equations]
    keep_everything()
    return found


def _mutants(equations: list[Equation], seed: int, logged: Logged) -> list[Any]:
    found = hunt(equations, seed, logged=logged)
    keep_everything()
    return found


def _scrutiny(equations: list[Equation], options: RunOptions) -> list[Finding]:
    given = options.trial(0) if options.given else None
    return [scrutinise(x, options.seed, options.digits, given) for x in equations]


def _slopes(
    equations: list[Equation], options: RunOptions, slot: int, logged: Sample | None
) -> list[Any] | None:
    workspace = Workspace(logged) if logged else options.workspace(slot)[0]
    return slopes(equations, workspace.sample) if workspace else None


def plans(equations: Mapping[str, Equation], options: RunOptions, count: Count) -> list["Plan"]:
    """Each setting among the equations has its own samples."""
    settings: dict[Any, dict[str, Equation]] = {}
    for name, equation in equations.items():
        settings.setdefault(equation.setting, {})[name] = equation
    return [Plan(own, replace(options, setting=x), count) for x, own in settings.items()]


class Plan:
    """The equations of one setting. Its tasks come in turn: screen, later ones, repairs."""

    def __init__(self, equations: dict[str, Equation], options: RunOptions, count: Count):
        self.equations, self.options, self.count = equations, options, count
        self.open = dict(equations)
        self.totals = Totals()
        self.evidence = {name: Evidence() for name in equations}
        self._screen = range(min(_SCREEN, options.samples))
        self._awaited: Counter[str] = Counter()  # tasks other than samples, by equation

    def screen_tasks(self, append: Callable[[Record], None], *, narrated: bool) -> Iterator[Task]:
        self.count.expect(self.options.samples - len(self.totals))
        samples = self.sample_tasks(self._screen, append)
        return chain(samples, self.proof_tasks(narrated), self.order_tasks())

    def later_tasks(self, append: Callable[[Record], None], *, promptly: bool) -> Iterator[Task]:
        """The searches are long, so to start with them keeps the workers busy to the end.

        But every verdict waits for all the samples: `promptly` starts with those.
        """
        others = range(len(self._screen), self.options.samples)
        samples = self.sample_tasks(others, append)
        if not self._can_search():
            return samples
        searches, mutants = self.scrutiny_tasks(), self.mutant_tasks()
        if promptly and len(self.open) > _FEW:
            return chain(samples, mutants, searches)
        return chain(searches, mutants, samples)

    def _can_search(self) -> bool:
        """Whether there is a system. One counts as unusable too if no equation has a value."""
        if self.totals.usable or not self.open:
            return bool(self.open)
        return bool(self.options.given and self.options.workspace(0)[0])

    def complete(self) -> list[str]:
        """The open equations on which all the evidence is in."""
        has_all = len(self.totals) >= self.options.samples
        return [name for name in self.open if not self._awaited[name]] if has_all else []

    def _for_each(
        self, names: list[str], work: Callable[..., Any], store: Callable[[Evidence, Any], None]
    ) -> Task:
        """One task whose result has an item for each of these equations."""

        def spread(items: Iterable[Any] | None) -> None:
            for name, item in zip(names, items or (), strict=False):
                store(self.evidence[name], item)
            self._awaited.subtract(names)

        self.count.expect(1)
        self._awaited.update(names)
        return self.count.task(partial(work, [self.equations[name] for name in names]), spread)

    def sample_tasks(self, slots: range, append: Callable[[Record], None]) -> Iterator[Task]:
        def store(found: Record) -> None:
            append(found)
            self.totals.add(found)

        equations = Shared(self.open)
        for slot in slots:
            if slot not in self.totals and self.open:
                yield self.count.task(partial(record, equations, self.options, slot), store)
            elif slot not in self.totals:
                self.count.expect(-1)

    def spare_refuted(self) -> None:
        self.open = {
            name: equation
            for name, equation in self.equations.items()
            if self.totals.equations[name].first.get(Status.FAILS, (_SCREEN,))[0] >= _SCREEN
        }

    def proof_tasks(self, narrated: bool) -> list[Task]:
        def store(evidence: Evidence, item: tuple[Proof | None, Step | None]) -> None:
            evidence.proof, evidence.step = item

        work = partial(_symbolic, narrated=narrated)
        return [self._for_each(x, work, store) for x in _batches(list(self.equations), _PROVED)]

    def order_tasks(self) -> list[Task]:
        def store(slot: int, evidence: Evidence, item: list[float | None]) -> None:
            evidence.slopes[slot] = item

        names = [name for name, x in self.equations.items() if approximate_links(x)]
        slots = () if not names else (0,) if self.options.given else _ORDER_SLOTS
        work = partial(_slopes, options=self.options)
        logged = self.totals.logged
        return [
            self._for_each(
                names, partial(work, slot=slot, logged=logged.get(slot)), partial(store, slot)
            )
            for slot in slots
        ]

    def mutant_tasks(self) -> list[Task]:
        def store(evidence: Evidence, item: Any) -> None:
            evidence.mutants = item

        names = [name for name, x in self.open.items() if x.role is Role.CLAIM]
        work = partial(_mutants, seed=self.options.seed, logged=self.totals.logged)
        return [self._for_each(x, work, store) for x in _batches(names, _MUTATED)]

    def scrutiny_tasks(self) -> list[Task]:
        def store(evidence: Evidence, item: Finding) -> None:
            evidence.finding = item

        names = [name for name, x in self.open.items() if needs_scrutiny(x, self.evidence[name])]
        work = partial(_scrutiny, options=self.options)
        return [self._for_each([name], work, store) for name in names]

    def failing_sample(self, name: str) -> Sample | None:
        tally, evidence = self.totals.equations[name], self.evidence[name]
        if Status.FAILS in tally.first:
            slot, _ = tally.first[Status.FAILS]
            return self.options.trial(slot) if self.options.given else tally.failing
        if tally.beyond_electrons and evidence.proved:
            # A proof for any Hilbert space must hold there too, or the judges disagree.
            return tally.beyond_electrons[1]
        return evidence.finding.counterexample if evidence.finding else None

    def shrunk(self, name: str, found: Sample) -> Sample:
        """Shrinking runs here, since Hypothesis's search depends on the modules that are loaded."""
        options = self.options
        if options.given:
            return found
        return shrink(self.equations[name], found, options.seed, options.digits)

    def confirm(self, name: str, found: Sample) -> bool:
        """Judge a failure afresh, since a log may hold it from another release, and keep it."""
        equation, evidence = self.equations[name], self.evidence[name]
        sample = at_the_best_extrema(equation, found, self.options.seed)
        outcome = judge(equation, Workspace(sample), self.options.digits, conditions=False)
        evidence.failure = (sample, outcome) if outcome.status is Status.FAILS else None
        if not evidence.failure:
            evidence.finding = Finding(doubt=_UNCONFIRMED)
        return evidence.failure is not None

    def repair(self, name: str) -> Callable[[], tuple[str, ...]]:
        """The work of finding what mends an equation whose failure is confirmed."""
        failure, options = self.evidence[name].failure, self.options
        assert failure
        sample, _ = failure
        return partial(
            repairs, self.equations[name], sample, options.seed, options.digits, self.totals.logged
        )

    def result(self, name: str) -> Result:
        tally, evidence = self.totals.equations[name], self.evidence[name]
        return conclude(self.equations[name], tally, evidence, self.totals, self.options)
