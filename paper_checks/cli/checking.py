"""The `verify` and `check` commands."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from numerics.errors import InputError
from paper_checks.cli import options

_FOLDER = Path("counterexamples")


class FailOn(StrEnum):
    UNDECIDED = "undecided"
    REFUTED = "refuted"


class Style(StrEnum):
    TEXT = "text"
    GITHUB = "github"


def verify(
    context: typer.Context,
    equations: Annotated[
        list[str] | None,
        typer.Argument(
            help="46, 53-57, A13, A (an appendix), N46, T19 or a label; none means all."
        ),
    ] = None,
    catalogue: Annotated[
        str, typer.Option(metavar="NAME", help="paper, textbook or n-centred.")
    ] = "paper",
    system: options.System = None,
    weights: options.Weights = None,
    at: options.At = None,
    assume: options.Assume = None,
    sites: options.Sites = "localised",
    samples: options.Samples = None,
    seed: options.Seed = 0,
    digits: options.Digits = 50,
    jobs: options.Jobs = None,
    json: options.Json = None,
    html: options.Html = None,
    junit: options.Junit = None,
    log: options.Log = None,
    scheduler: options.Scheduler = None,
    counterexamples: options.Counterexamples = _FOLDER,
) -> None:
    """Check the equations of Fromager's paper, or the field's standard results."""
    from paper_checks import api
    from paper_checks.cli.display import print_sections
    from paper_checks.cli.invocation import Invocation

    names = equations or []
    invocation = Invocation.of(context.params)
    is_written = invocation.json is not None or invocation.html is not None  # with the proofs
    code = invocation.run(
        partial(api.verify, names, catalogue=catalogue, narrated=is_written),
        print_sections,
        command=["verify", *names, *([] if catalogue == "paper" else ["--catalogue", catalogue])],
        replay=lambda result: ["verify", result.number],
    )
    raise typer.Exit(code)


def check(
    context: typer.Context,
    manuscript: Annotated[
        Path | None, typer.Argument(help="A LaTeX file, a folder, a zip or an arXiv tarball.")
    ] = None,
    main: options.Main = None,
    equation: Annotated[
        list[str] | None,
        typer.Option(metavar="LATEX", help="Check this equation in place of a file; repeatable."),
    ] = None,
    notation: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The author's symbols and assumptions.")
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NUMBER", help="Check only this number or label; repeatable."),
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Check again whenever a file is saved.")
    ] = False,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Neither use nor keep remembered verdicts.")
    ] = False,
    fail_on: Annotated[
        FailOn, typer.Option(help="With refuted, what is undecided or unread gives exit code 0.")
    ] = FailOn.UNDECIDED,
    style: Annotated[
        Style, typer.Option("--format", help="file:line:column messages, or GitHub's annotations.")
    ] = Style.TEXT,
    system: options.System = None,
    weights: options.Weights = None,
    at: options.At = None,
    assume: options.Assume = None,
    sites: options.Sites = "localised",
    samples: options.Samples = None,
    seed: options.Seed = 0,
    digits: options.Digits = 50,
    jobs: options.Jobs = None,
    json: options.Json = None,
    html: options.Html = None,
    junit: options.Junit = None,
    log: options.Log = None,
    scheduler: options.Scheduler = None,
    counterexamples: options.Counterexamples = _FOLDER,
) -> None:
    """Check your own equations, straight from LaTeX."""
    if (manuscript is None) == (not equation):
        raise InputError("give either a LaTeX file or --equation '...'")
    for flag, given in {"--only": only, "--main": main, "--watch": watch}.items():
        if given and equation:
            raise InputError(f"{flag} is for a manuscript; leave it out with --equation")
    if watch and log:
        raise InputError("a log is about one text, and --watch about many; leave one out")

    from derivations.latex import ManuscriptError
    from paper_checks.campaign.cache import default_folder
    from paper_checks.cli.drafts import Checker
    from paper_checks.cli.invocation import Invocation
    from paper_checks.cli.messages import print_annotations, print_messages

    checker = Checker(
        Invocation.of(context.params),
        print_annotations if style == Style.GITHUB else print_messages,
        cache=None if no_cache else default_folder(),
        main=main,
        only=only or [],
    )
    try:
        if manuscript is None:
            raise typer.Exit(checker.equations(equation or []))
        raise typer.Exit(checker.watch(manuscript) if watch else checker.manuscript(manuscript))
    except ManuscriptError as error:
        raise InputError(str(error)) from None
