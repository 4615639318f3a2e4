"""Checking from Python."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

import hypothesis

from derivations import latex
from derivations.equations import select
from derivations.notation import Equation, Setting, SettingError, equation
from derivations.notation.statements import Statement
from numerics.errors import InputError
from numerics.readers import load_system
from numerics.systems import System
from numerics.weights import GivenWeights, read_ensemble
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.run import Progress, run
from paper_checks.characters import visible_lines
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import Status, judge_within_assumptions
from paper_checks.judging.measures import exact_parts
from paper_checks.results import Counterexample, Report, Result, Verdict
from paper_checks.results.evidence import counterexample_lines
from paper_checks.samples import Sample
from paper_checks.search.in_setting import setting_of
from paper_checks.search.sampling import STRATA, draw
from paper_checks.trial_values import with_trial_values

Claim = str | Statement | Equation
PathLike = str | os.PathLike[str]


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
    **options: Unpack[Options],
) -> Report:
    """Check a catalogue's entries, named as on the command line; all of them for none.

    >>> verify(["16"], samples=2)["16"].holds
    True
    """
    return _run(select(equations, catalogue=catalogue), options)


def check(
    claims: Claim | Iterable[Claim], *, notation: PathLike | None = None, **options: Unpack[Options]
) -> Report:
    r"""Check one claim or several: LaTeX, or built from `derivations.notation`.

    >>> report = check([r"E_0 \leq E_1", r"E_0 = E^{\bxi}"], samples=2)
    >>> [str(result.verdict) for result in report][1]
    'refuted'
    """
    items: list[latex.Reading | Equation] = []
    for place, claim in enumerate([claims] if isinstance(claims, Claim) else claims, start=1):
        if isinstance(claim, str):
            items.append(replace(latex.read_equation(claim, notation=notation), number=str(place)))
        else:
            items.append(claim if isinstance(claim, Equation) else equation(str(place), "", claim))
    if not items:
        raise InputError("there is no claim to check; give at least one")
    return _check(items, options)


def check_manuscript(
    path: PathLike,
    *,
    notation: PathLike | None = None,
    only: Iterable[str] = (),
    **options: Unpack[Options],
) -> Report:
    """Check the equations of a LaTeX file, or `only` those with these numbers or labels."""
    readings = latex.read_manuscript(path, notation=notation)
    wanted = {only} if isinstance(only, str) else set(map(str, only))
    if unknown := wanted - {name for x in readings for name in (x.number, x.label)}:
        raise InputError(
            f"{path}: no equation has the number or label {min(unknown)!r}; "
            f"they run from {readings[0].number} to {readings[-1].number}"
        )
    return _check([x for x in readings if not wanted or wanted & {x.number, x.label}], options)


def assert_holds(claim: Claim, sample: Sample | None = None, *, digits: int = 50) -> None:
    """Raise AssertionError unless the claim is proved or verified, or holds on the one sample.

    Inside a Hypothesis test, a sample outside the theory's assumptions is rejected.
    """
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


def _check(items: "Iterable[latex.Reading | Equation]", options: Options) -> Report:
    items = list(items)
    entries = [x if isinstance(x, Equation) else x.equation for x in items]
    report = _run([x for x in entries if x is not None], options)
    judged, results = iter(report.results), []
    for item in items:
        if isinstance(item, Equation):
            results.append(next(judged))
            continue
        result = next(judged) if item.equation else Result("", Verdict.UNREAD, reason=item.reason)
        results.append(
            replace(
                result,
                number=item.number,
                label=item.label,
                file=str(item.file),
                line=item.line,
                source=item.source,
                notes=tuple(dict.fromkeys((*result.notes, *item.notes))),
            )
        )
    return replace(report, results=tuple(results))


@contextmanager
def _about_the_setting() -> Iterator[None]:
    try:
        yield
    except SettingError as error:
        raise InputError(f"--assume: {error}") from None


def _run(equations: list[Equation], options: Options) -> Report:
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
    log = options.get("log")
    with _about_the_setting():
        assumed = Setting.parse(options.get("assume") or ())
        equations = [x.assuming(assumed) for x in equations]
        if chosen.given:
            equations = [replace(x, setting=setting_of(chosen.given, x.setting)) for x in equations]
        else:
            for setting in {x.setting for x in equations}:
                draw(chosen.seed, 0, setting=setting)  # which raises if no sample lies within it
    return run(
        equations,
        chosen,
        jobs=options.get("jobs", 1),
        scheduler=options.get("scheduler"),
        log=None if log is None else Path(log),
        progress=options.get("progress"),
    )
