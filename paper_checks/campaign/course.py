"""The course of a run, from its questions to their decisions.

The first samples refute most of what is false, and those verdicts come at once. The rest gets all
its evidence. Last, what fails as it stands is tried under the readings that no glance dismissed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

from paper_checks.campaign.alternatives import Glance, glance, mend, refutes_all
from paper_checks.campaign.cache import Cache
from paper_checks.campaign.decisions import Decision, Drawn, Question
from paper_checks.campaign.log import identity, open_log
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Record
from paper_checks.campaign.run import Count, Plan, Progress, plans
from paper_checks.campaign.workers import Run, Task, workers
from paper_checks.results import Result, Verdict

Decided = Callable[[int, Decision], None]
"""Told the place of a question, and its decision."""


@dataclass(frozen=True)
class Means:
    """How a run is carried out. None of it bears on a verdict."""

    jobs: int = 1
    scheduler: str | None = None
    log: Path | None = None
    progress: Progress | None = None
    cache: Path | None = None
    narrated: bool = True
    """Whether proofs come with their steps in words."""


def decide(
    questions: Sequence[Question], options: RunOptions, means: Means, decided: Decided | None = None
) -> list[Decision]:
    # A log is about all the equations of its run, so none may be left out of that.
    cache = Cache(None if means.log else means.cache, options)
    decisions: dict[int, Decision] = {}
    places: dict[str, int] = {}

    def keep(place: int, decision: Decision) -> None:
        decisions[place] = decision
        if decided:
            decided(place, decision)

    def keep_new(name: str, decision: Decision) -> None:
        cache.put(questions[places[name]], decision)
        keep(places[name], decision)

    for place, question in enumerate(questions):
        name = question.equation.number  # which a manuscript may use twice
        if remembered := cache.get(question):
            keep(place, remembered)
        else:
            places[f"{name} #{place}" if name in places else name] = place
    named = {name: questions[place] for name, place in places.items()}
    header = identity({k: x.equation for k, x in named.items()}, options) if means.log else {}
    with workers(means.jobs, means.scheduler) as perform:
        count = Count(means.progress or (lambda done, total: None))
        course = _Course(named, options, perform, count, keep_new)
        totals = {",".join(x.options.setting.words): x.totals for x in course.plans}
        with open_log(means.log, header, totals) as append:
            course.carry_out(append, promptly=decided is not None, narrated=means.narrated)
    cache.trim()
    return [decisions[place] for place in range(len(questions))]


def _passes(result: Result) -> bool:
    is_checked = result.verdict is Verdict.DEFINED and result.reason is None
    return result.holds or is_checked or result.verdict is Verdict.APPROXIMATE


def _followed(task: Task, sequel: Callable[[], None]) -> Task:
    def done(result: object) -> None:
        task.done(result)
        sequel()

    return Task(task.work, done)


@dataclass
class _Course:
    questions: dict[str, Question]
    options: RunOptions
    perform: Run
    count: Count
    decided: Callable[[str, Decision], None]
    explains: bool = True
    """Whether a refutation gets its smallest counterexample and its hints."""

    def __post_init__(self) -> None:
        equations = {name: x.equation for name, x in self.questions.items()}
        self.plans = plans(equations, self.options, self.count)
        self.plan = {name: plan for plan in self.plans for name in plan.equations}
        self.drawn: dict[str, Drawn] = {}  # of the equations that need no more samples
        self.glances: dict[str, list[Glance]] = {}

    def carry_out(
        self, append: Callable[[Record], None], *, promptly: bool = False, narrated: bool = True
    ) -> None:
        self.perform(chain(*(plan.screen_tasks(append, narrated=narrated) for plan in self.plans)))
        for plan in self.plans:
            plan.spare_refuted()
        waiting = self.settle([name for name, plan in self.plan.items() if name not in plan.open])
        later = [(plan, plan.later_tasks(append, promptly=promptly)) for plan in self.plans]
        self.perform(_followed(x, partial(self.conclude, plan)) for plan, own in later for x in own)
        waiting += self.settle([name for name in self.plan if name not in self.drawn])
        if waiting:
            self.refute(self.try_alternatives(waiting))

    def conclude(self, plan: Plan) -> None:
        """Give the verdicts of the equations that have come through all their tests."""
        for name in plan.complete():
            if name not in self.drawn and not plan.failing_sample(name):
                self.drawn[name] = Drawn.of(plan.totals)
                self.announce(name)

    def announce(self, name: str, alternative: int | None = None) -> None:
        self.decided(name, Decision(self.plan[name].result(name), self.drawn[name], alternative))

    def settle(self, names: list[str]) -> list[str]:
        """Decide equations that need no more samples. Those with an alternative left wait."""
        failing, doubtful = [], []
        for name in names:
            plan = self.plan[name]
            self.drawn[name] = Drawn.of(plan.totals)
            if not (found := plan.failing_sample(name)):
                self.announce(name)
            elif not self.questions[name].alternatives or plan.evidence[name].proved:
                failing.append(name)  # no other reading excuses judges that disagree
            elif plan.confirm(name, found):
                doubtful.append(name)
            else:
                self.announce(name)
        self.count.expect(len(doubtful))
        self.perform(
            self.count.task(
                partial(glance, self.questions[name].alternatives, self.options),
                partial(self.glances.__setitem__, name),
            )
            for name in doubtful
        )
        self.refute([*failing, *(name for name in doubtful if not self.survivors(name))])
        return [name for name in doubtful if self.survivors(name)]

    def survivors(self, name: str) -> list[int]:
        """The places of the alternatives that were not dismissed; first those seen to hold."""
        glances = self.glances[name]
        places = [place for place, x in enumerate(glances) if not x.counterexample]
        return sorted(places, key=lambda place: not glances[place].holds)

    def try_alternatives(self, names: list[str]) -> list[str]:
        """Judge the survivors as any claim. Gives the equations of which all of them fail."""
        found: dict[str, dict[int, Decision]] = {name: {} for name in names}
        for turn in (slice(1), slice(1, None)):  # the first mostly holds, and spares the others
            judged = self.judge_fully(
                (name, place) for name in found for place in self.survivors(name)[turn]
            )
            for (name, place), decision in judged.items():
                found[name][place] = decision
            for name, decisions in list(found.items()):
                results = {place: x.result for place, x in decisions.items()}
                torn = [place for place, x in results.items() if x.judges_disagree]
                if deciding := torn or [place for place, x in results.items() if _passes(x)]:
                    self.decided(name, replace(decisions[deciding[0]], alternative=deciding[0]))
                    del found[name]
        refuted = []
        for name, decisions in found.items():
            left = [place for place, x in decisions.items() if x.result.verdict != Verdict.REFUTED]
            if left:
                self.decided(name, replace(decisions[left[0]], alternative=left[0]))
            else:
                refuted.append(name)
        return refuted

    def judge_fully(self, wanted: Iterable[tuple[str, int]]) -> dict[tuple[str, int], Decision]:
        """The decisions on these alternatives, in the same order."""
        keys, questions, found = {str(k): x for k, x in enumerate(wanted)}, {}, {}
        for key, (name, place) in keys.items():
            equation = self.questions[name].alternatives[place]
            if obstacle := self.glances[name][place].obstacle:
                result = Result(equation.number, Verdict.INCONCLUSIVE, equation, reason=obstacle)
                found[key] = Decision(result, Drawn(0, {}))
            else:
                questions[key] = Question(equation)
        course = _Course(
            questions, self.options, self.perform, self.count, found.__setitem__, explains=False
        )
        course.carry_out(lambda record: None)
        return {pair: found[key] for key, pair in keys.items()}

    def refute(self, names: list[str]) -> None:
        self.perform(chain.from_iterable(map(self.refutation_tasks, names)))

    def refutation_tasks(self, name: str) -> Iterator[Task]:
        plan, alternatives = self.plan[name], self.questions[name].alternatives
        found = plan.failing_sample(name)
        assert found
        smallest = plan.shrunk(name, found) if self.explains else found
        if smallest is not found and not refutes_all(smallest, alternatives):
            smallest = found
        if not (plan.confirm(name, smallest) and self.explains):
            self.announce(name)
            return

        def store(hints: tuple[int | None, tuple[str, ...]]) -> None:
            alternative, plan.evidence[name].suggestions = hints
            self.announce(name, alternative)

        others = partial(mend, alternatives, self.glances.get(name, ()), self.options)
        self.count.expect(1)
        yield self.count.task(partial(_hints, plan.repair(name), others), store)


def _hints(
    own: Callable[[], tuple[str, ...]], others: Callable[[], tuple[int | None, tuple[str, ...]]]
) -> tuple[int | None, tuple[str, ...]]:
    """What mends the equation; or else an alternative, which may be what its author meant."""
    return (None, hints) if (hints := own()) else others()
