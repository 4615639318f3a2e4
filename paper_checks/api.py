"""Checking from Python."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

from derivations import latex
from derivations.equations import select
from derivations.notation import Equation, Setting, SettingError, equation
from derivations.notation.statements import Statement
from numerics.errors import InputError
from numerics.readers import load_system
from numerics.systems import System
from numerics.weights import GivenWeights, read_ensemble
from paper_checks.campaign.course import Means, decide
from paper_checks.campaign.decisions import Question, report_of
from paper_checks.campaign.options import RunOptions, within_reach
from paper_checks.campaign.run import Progress
from paper_checks.characters import visible_lines
from paper_checks.drafts.readings import check_readings
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import Status, judge_within_assumptions
from paper_checks.judging.measures import exact_parts
from paper_checks.results import Counterexample, Report, Result, Verdict
from paper_checks.results.evidence import counterexample_lines
from paper_checks.samples import Sample
from paper_checks.search.sampling import STRATA
from paper_checks.trial_values import with_trial_values

Claim = str | Statement | Equation
PathLike = str | os.PathLike[str]
Reached = Callable[[Result], None]
"""Told the result of each equation or sub-equation that is judged, as soon as it stands."""


class Options(TypedDict, total=False):
    """The options of the command line, under the same names."""

    system: System | PathLike | None
    weights: GivenWeights
    at: Iterable[str] | str | None
    assume: Setting | Iterable[str] | str | None
    samples: int | None
    seed: int
    digits: int
    jobs: int
    log: PathLike | None
    scheduler: str | None
    progress: Progress | None


def verify(
    equations: Iterable[str | int] | str | int = (),
    *,
    catalogue: str = "paper",
    narrated: bool = True,
    **options: Unpack[Options],
) -> Report:
    """Check a catalogue's entries, named as on the command line; all of them for none.

    Unless `narrated`, the proofs come without their steps in words, which saves time.

    >>> verify(["16"], samples=2)["16"].holds
    True
    """
    return _run(select(equations, catalogue=catalogue), options, narrated)


def check(
    claims: Claim | Iterable[Claim],
    *,
    notation: PathLike | None = None,
    cache: PathLike | None = None,
    reached: Reached | None = None,
    **options: Unpack[Options],
) -> Report:
    r"""Check one claim or several: LaTeX, or built from `derivations.notation`.

    Verdicts are remembered in the folder `cache`, and `reached` is told each as soon as it stands.

    >>> report = check([r"E_0 \leq E_1", r"E_0 = E^{\bxi}"], samples=2)
    >>> [str(result.verdict) for result in report][1]
    'refuted'
    """
    items: list[latex.Reading | Equation] = []
    for place, claim in enumerate([claims] if isinstance(claims, Claim) else claims, start=1):
        if isinstance(claim, str):
            reading = latex.read_equation(claim, notation=notation, assume=_assumed(options))
            items.append(replace(reading, number=str(place)))
        else:
            items.append(claim if isinstance(claim, Equation) else equation(str(place), "", claim))
    if not items:
        raise InputError("there is no claim to check; give at least one")
    return _check(items, options, cache, reached)


def check_manuscript(
    path: "PathLike | latex.Project",
    *,
    main: PathLike | None = None,
    notation: PathLike | None = None,
    only: Iterable[str] = (),
    cache: PathLike | None = None,
    reached: Reached | None = None,
    **options: Unpack[Options],
) -> Report:
    """Check the equations of a manuscript, or `only` those with these numbers or labels.

    It is a LaTeX file, a folder or an archive. Within those two, `main` can name the main file.
    """
    project = path if isinstance(path, latex.Project) else latex.Project(path, main)
    readings = latex.read_manuscript(project, notation=notation, assume=_assumed(options))
    if wanted := {only} if isinstance(only, str) else set(map(str, only)):
        readings = _only(readings, wanted, project.main)
    return replace(_check(readings, options, cache, reached), warnings=tuple(project.warnings))


def _only(readings: "list[latex.Reading]", wanted: set[str], path: Path) -> "list[latex.Reading]":
    known = {name for x in readings for y in (x, *x.parts) for name in (y.number, y.label)}
    if unknown := wanted - known:
        raise InputError(
            f"{path}: no equation has the number or label {min(unknown)!r}; "
            f"they run from {readings[0].number} to {readings[-1].number}"
        )
    among = (y for x in readings for y in ([x] if wanted & {x.number, x.label} else x.parts))
    return [x for x in among if wanted & {x.number, x.label}]


def assert_holds(claim: Claim, sample: Sample | None = None, *, digits: int = 50) -> None:
    """Raise AssertionError unless the claim is proved or verified, or holds on the one sample.

    Inside a Hypothesis test, a sample outside the theory's assumptions is rejected.
    """
    import hypothesis

    __tracebackhide__ = True
    if sample is None:
        result = check(claim, digits=digits).results[0]
        if not result.holds and result.verdict is not Verdict.DEFINED:
            raise AssertionError(str(result))
        return
    entry = latex.parse(claim) if isinstance(claim, str) else claim
    entry = entry if isinstance(entry, Equation) else equation("", "", entry)
    if not any(exact_parts(entry)):
        raise AssertionError("an approximation is neither true nor false; measure it with check()")
    read_ensemble(sample.ensemble.excited, sample.system)
    outcome = judge_within_assumptions(entry, Workspace(sample), digits)
    status, reason = outcome.status, str(outcome.reason)
    if status is Status.FAILS:
        found = Counterexample(sample, **outcome.witness)
        raise AssertionError(
            visible_lines([f"refuted: {found.link}", *counterexample_lines(found)])
        )
    if status is Status.SET_ASIDE and hypothesis.currently_in_test_context():
        hypothesis.reject()
    if status is not Status.HOLDS:
        raise AssertionError(f"inconclusive: {reason}")


def _check(
    items: "Sequence[latex.Reading | Equation]",
    options: Options,
    cache: PathLike | None,
    reached: Reached | None,
) -> Report:
    chosen, means = _run_options(options), _means(options)
    with _about_the_setting():
        assumed = Setting.parse(options.get("assume") or ())
        within_reach(assumed, chosen)
    folder = None if cache is None else Path(cache)
    return check_readings(items, assumed, chosen, replace(means, cache=folder), reached)


@contextmanager
def _about_the_setting() -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise InputError(f"--assume: {error}") from None


def _assumed(options: Options) -> Setting:
    with _about_the_setting():
        return Setting.parse(options.get("assume") or ())


def _run(equations: list[Equation], options: Options, narrated: bool) -> Report:
    chosen = _run_options(options)
    with _about_the_setting():
        assumed = Setting.parse(options.get("assume") or ())
        equations = [x.assuming(assumed) for x in equations]
        settings = {x: within_reach(x, chosen) for x in dict.fromkeys(y.setting for y in equations)}
    questions = [Question(replace(x, setting=settings[x.setting])) for x in equations]
    decisions = decide(questions, chosen, replace(_means(options), narrated=narrated))
    return report_of([x.result for x in decisions], decisions, chosen)


def _means(options: Options) -> Means:
    log = options.get("log")
    return Means(
        jobs=options.get("jobs", 1),
        scheduler=options.get("scheduler"),
        log=None if log is None else Path(log),
        progress=options.get("progress"),
    )


def _run_options(options: Options) -> RunOptions:
    if unknown := options.keys() - Options.__annotations__:
        raise TypeError(f"unknown option {min(unknown)}; use {', '.join(Options.__annotations__)}")
    system, weights, samples = (
        options.get("system"),
        options.get("weights"),
        options.get("samples"),
    )
    default = len(STRATA) if system is None else 1
    chosen = RunOptions(
        default if samples is None else samples, options.get("seed", 0), options.get("digits", 50)
    )
    if system is not None:
        if not isinstance(system, System):
            system = load_system(system, digits=chosen.digits)
        given = with_trial_values(Sample.of(system, weights), options.get("at") or ())
        chosen = replace(chosen, given=given)
    elif options.get("at"):
        raise InputError("trial values belong to a system; add --system")
    elif weights is not None:
        raise InputError(
            "weights belong to a system, and random ones bring their own; add --system"
        )
    return chosen
