"""The plan of a run: which tasks there are, and in which order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import Any

from sympy import srepr

from derivations.equations import EQUATIONS
from derivations.notation import Equation, Role
from derivations.proof import Proof, prove
from derivations.steps import Step, check_step
from numerics.readers import system_to_toml
from paper_checks.campaign.log import open_log
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Record, Totals, record
from paper_checks.campaign.verdicts import Evidence, conclude, needs_scrutiny
from paper_checks.campaign.workers import Task, workers
from paper_checks.evaluate import Workspace
from paper_checks.judging.approximations import approximate_links, slopes
from paper_checks.judging.judge import Status, judge
from paper_checks.results import Report
from paper_checks.samples import Sample
from paper_checks.search.falsification import Finding
from paper_checks.search.mutation import hunt, repairs
from paper_checks.search.scrutiny import at_the_best_extrema, scrutinise
from paper_checks.search.shrinking import shrink

Progress = Callable[[int, int], None]
"""Told the number of tasks that are done, and the number in all."""

_SCREEN = 2  # what these first samples refute is spared the others
_ORDER_SLOTS = (0, 1, 2)
_BATCH = 42  # equations in one task of proofs or mutants
_UNCONFIRMED = (
    "it failed on a sample, but not when that was judged again from other starting points"
)


def run(
    equations: Sequence[Equation],
    options: RunOptions,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    log: Path | None = None,
    progress: Progress | None = None,
) -> Report:
    plan = _Plan(equations, options, progress or (lambda done, total: None))
    with (
        workers(jobs, scheduler) as perform,
        open_log(log, plan.identity() if log else {}, plan.totals) as append,
    ):
        screen = range(min(_SCREEN, options.samples) if equations else 0)
        others = range(len(screen), options.samples if equations else 0)
        plan.expect(len(screen) + len(others) - len(plan.totals))
        perform(chain(plan.sample_tasks(screen, append), plan.order_tasks(), plan.proof_tasks()))
        plan.spare_refuted()
        searches = chain(plan.scrutiny_tasks(), plan.mutant_tasks())
        perform(chain(searches, plan.sample_tasks(others, append)))
        perform(plan.repair_tasks())
    return plan.report()


def _batches(names: list[str]) -> Iterator[list[str]]:
    count = -(-len(names) // _BATCH)
    return (names[k * len(names) // count : (k + 1) * len(names) // count] for k in range(count))


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]


def _symbolic(equations: list[Equation]) -> list[tuple[Proof | None, Step | None]]:
    return [(prove(x) if x.role is Role.CLAIM else None, check_step(x)) for x in equations]


def _slopes(
    equations: list[Equation], options: RunOptions, slot: int, logged: Sample | None
) -> list[Any] | None:
    workspace = Workspace(logged) if logged else options.workspace(slot)[0]
    return slopes(equations, workspace.sample) if workspace else None


class _Plan:
    def __init__(self, equations: Sequence[Equation], options: RunOptions, progress: Progress):
        self.options, self.progress = options, progress
        self.equations: dict[str, Equation] = {}
        for place, equation in enumerate(equations):  # a manuscript may use a number twice
            name = equation.number
            self.equations[f"{name} #{place}" if name in self.equations else name] = equation
        self.open = dict(self.equations)
        self.totals = Totals()
        self.evidence = {name: Evidence() for name in self.equations}
        self.done = self.total = 0

    def identity(self) -> dict[str, Any]:
        """The header of the log. Stored logs are recognised by it, so its texts cannot change."""
        given = self.options.given
        return {
            "samples": self.options.samples,
            "seed": self.options.seed,
            "digits": self.options.digits,
            "system": given and _digest(system_to_toml(given.system)),
            "weights": given and " ".join([given.weights_text, *given.at_texts]),
            "equations": [
                name if EQUATIONS.get(name) == x else f"{name} {_digest(srepr(x.statements))}"
                for name, x in self.equations.items()
            ],
        }

    def expect(self, tasks: int) -> None:
        self.total += tasks
        self.progress(self.done, self.total)

    def _task(self, work: Callable[[], Any], store: Callable[[Any], None]) -> Task:
        def done(result: Any) -> None:
            store(result)
            self.done += 1
            self.progress(self.done, self.total)

        return Task(work, done)

    def _for_each(
        self, names: list[str], work: Callable[..., Any], store: Callable[[Evidence, Any], None]
    ) -> Task:
        """One task whose result has an item for each of these equations."""

        def spread(items: Iterable[Any] | None) -> None:
            for name, item in zip(names, items or (), strict=False):
                store(self.evidence[name], item)

        self.expect(1)
        return self._task(partial(work, [self.equations[name] for name in names]), spread)

    def sample_tasks(self, slots: range, append: Callable[[Record], None]) -> Iterator[Task]:
        def store(found: Record) -> None:
            append(found)
            self.totals.add(found)

        for slot in slots:
            if slot not in self.totals and self.open:
                yield self._task(partial(record, self.open, self.options, slot), store)

    def spare_refuted(self) -> None:
        self.open = {
            name: equation
            for name, equation in self.equations.items()
            if self.totals.equations[name].first.get(Status.FAILS, (_SCREEN,))[0] >= _SCREEN
        }

    def proof_tasks(self) -> list[Task]:
        def store(evidence: Evidence, item: tuple[Proof | None, Step | None]) -> None:
            evidence.proof, evidence.step = item

        return [self._for_each(x, _symbolic, store) for x in _batches(list(self.equations))]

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
        work = partial(hunt, seed=self.options.seed, logged=self.totals.logged)
        return [self._for_each(x, work, store) for x in _batches(names) if self.totals.usable]

    def scrutiny_tasks(self) -> list[Task]:
        options, tasks = self.options, []
        given = options.trial(0) if options.given else None
        for name, equation in self.open.items() if self.totals.usable else ():
            if needs_scrutiny(equation, self.evidence[name]):
                self.expect(1)
                work = partial(scrutinise, equation, options.seed, options.digits, given)
                tasks.append(self._task(work, partial(setattr, self.evidence[name], "finding")))
        return tasks

    def _failing_sample(self, name: str) -> Sample | None:
        tally, evidence = self.totals.equations[name], self.evidence[name]
        if Status.FAILS in tally.first:
            slot, _ = tally.first[Status.FAILS]
            return self.options.trial(slot) if self.options.given else tally.failing
        if tally.beyond_electrons and evidence.proved:
            # A proof for any Hilbert space must hold there too, or the judges disagree.
            return tally.beyond_electrons[1]
        return evidence.finding.counterexample if evidence.finding else None

    def repair_tasks(self) -> Iterator[Task]:
        """Shrinking runs here, since Hypothesis's search depends on the modules that are loaded."""
        seed, digits = self.options.seed, self.options.digits
        failing = {name: x for name in self.equations if (x := self._failing_sample(name))}
        self.total = self.done + len(failing)
        for name, found in failing.items():
            equation, evidence = self.equations[name], self.evidence[name]
            sample = found if self.options.given else shrink(equation, found, seed, digits)
            sample = at_the_best_extrema(equation, sample, seed)
            # Judged afresh, since a log may hold the failure from another release.
            outcome = judge(equation, Workspace(sample), digits, conditions=False)
            if outcome.status is not Status.FAILS:
                evidence.finding = Finding(doubt=_UNCONFIRMED)
                continue
            evidence.failure = sample, outcome
            work = partial(repairs, equation, sample, seed, digits, self.totals.logged)
            yield self._task(work, partial(setattr, evidence, "suggestions"))

    def report(self) -> Report:
        totals, options = self.totals, self.options
        return Report(
            results=tuple(
                conclude(equation, totals.equations[name], self.evidence[name], totals, options)
                for name, equation in self.equations.items()
            ),
            seed=options.seed,
            digits=options.digits,
            samples=totals.usable,
            set_aside=dict(sorted(totals.set_aside.items())),
            system=str(options.given) if options.given else None,
        )
