"""The plan of a run: which tasks there are, and in which order."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import Any

from sympy import srepr

from derivations.equations import EQUATIONS
from derivations.notation import Equation, Role
from derivations.notation.released import released_form
from derivations.proof import Proof, prove
from derivations.steps import Step, check_step
from numerics.readers import system_to_toml
from paper_checks.campaign.log import open_log
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Record, Totals, record
from paper_checks.campaign.verdicts import Evidence, conclude, needs_scrutiny
from paper_checks.campaign.workers import Run, Task, workers
from paper_checks.evaluate import Workspace
from paper_checks.judging.approximations import approximate_links, slopes
from paper_checks.judging.judge import Status, judge
from paper_checks.results import Report, Result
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
    """Each setting among the equations has its own samples."""
    named: dict[str, Equation] = {}
    for place, equation in enumerate(equations):  # a manuscript may use a number twice
        name = equation.number
        named[f"{name} #{place}" if name in named else name] = equation
    count, plans = _Count(progress or (lambda done, total: None)), {}
    for setting in dict.fromkeys(x.setting for x in equations):
        own = {name: x for name, x in named.items() if x.setting == setting}
        plans[",".join(setting.words)] = _Plan(own, replace(options, setting=setting), count)
    totals = {words: plan.totals for words, plan in plans.items()}
    header = _identity(named, options) if log else {}
    with workers(jobs, scheduler) as perform, open_log(log, header, totals) as append:
        count.expect(sum(options.samples - len(x) for x in totals.values()))
        for plan in plans.values():
            plan.carry_out(perform, append)
    usable = [x.usable for x in totals.values()]
    results = {name: x for plan in plans.values() for name, x in plan.results().items()}
    return Report(
        results=tuple(results[name] for name in named),
        seed=options.seed,
        digits=options.digits,
        samples=max(usable, default=0) if options.given else sum(usable),
        set_aside=dict(sorted(sum((x.set_aside for x in totals.values()), Counter()).items())),
        system=str(options.given) if options.given else None,
    )


def _identity(equations: Mapping[str, Equation], options: RunOptions) -> dict[str, Any]:
    """The header of the log. Stored logs are recognised by it, so its texts cannot change."""
    given = options.given
    return {
        "samples": options.samples,
        "seed": options.seed,
        "digits": options.digits,
        "system": given and _digest(system_to_toml(given.system)),
        "weights": given and " ".join([given.weights_text, *given.at_texts]),
        "equations": [_name_in_a_log(name, x) for name, x in equations.items()],
    }


def _name_in_a_log(name: str, equation: Equation) -> str:
    if EQUATIONS.get(name) == equation:
        return name
    statements, setting = equation.statements, equation.setting
    if not setting.n_centred:
        statements = tuple(map(released_form, statements))
    return " ".join([name, _digest(srepr(statements)), *setting.words])


@dataclass
class _Count:
    progress: Progress
    done: int = 0
    total: int = 0

    def expect(self, tasks: int) -> None:
        self.total += tasks
        self.progress(self.done, self.total)

    def finish(self) -> None:
        self.done += 1
        self.progress(self.done, self.total)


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
    """The equations of one setting."""

    def __init__(self, equations: dict[str, Equation], options: RunOptions, count: _Count):
        self.equations, self.options, self.count = equations, options, count
        self.open = dict(equations)
        self.totals = Totals()
        self.evidence = {name: Evidence() for name in equations}

    def carry_out(self, perform: Run, append: Callable[[Record], None]) -> None:
        screen = range(min(_SCREEN, self.options.samples))
        others = range(len(screen), self.options.samples)
        perform(chain(self.sample_tasks(screen, append), self.order_tasks(), self.proof_tasks()))
        self.spare_refuted()
        searches = chain(self.scrutiny_tasks(), self.mutant_tasks())
        perform(chain(searches, self.sample_tasks(others, append)))
        perform(self.repair_tasks())

    def _task(self, work: Callable[[], Any], store: Callable[[Any], None]) -> Task:
        def done(result: Any) -> None:
            store(result)
            self.count.finish()

        return Task(work, done)

    def _for_each(
        self, names: list[str], work: Callable[..., Any], store: Callable[[Evidence, Any], None]
    ) -> Task:
        """One task whose result has an item for each of these equations."""

        def spread(items: Iterable[Any] | None) -> None:
            for name, item in zip(names, items or (), strict=False):
                store(self.evidence[name], item)

        self.count.expect(1)
        return self._task(partial(work, [self.equations[name] for name in names]), spread)

    def sample_tasks(self, slots: range, append: Callable[[Record], None]) -> Iterator[Task]:
        def store(found: Record) -> None:
            append(found)
            self.totals.add(found)

        for slot in slots:
            if slot not in self.totals and self.open:
                yield self._task(partial(record, self.open, self.options, slot), store)
            elif slot not in self.totals:
                self.count.expect(-1)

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
                self.count.expect(1)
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
            self.count.expect(1)
            work = partial(repairs, equation, sample, seed, digits, self.totals.logged)
            yield self._task(work, partial(setattr, evidence, "suggestions"))

    def results(self) -> dict[str, Result]:
        totals = self.totals
        return {
            name: conclude(x, totals.equations[name], self.evidence[name], totals, self.options)
            for name, x in self.equations.items()
        }
