"""The `verify` and `check` commands."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from numerics.errors import InputError
from paper_checks.cli import options

_FOLDER = Path("counterexamples")


def verify(
    context: typer.Context,
    equations: Annotated[
        list[str] | None,
        typer.Argument(help="46, 53-57, A13, A (an appendix) or a LaTeX label; none means all."),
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
    Invocation.of(context.params).run(
        partial(api.verify, names, catalogue=catalogue),
        print_sections,
        command=["verify", *names, *([] if catalogue == "paper" else ["--catalogue", catalogue])],
        replay=lambda result: ["verify", result.number],
    )


def check(
    context: typer.Context,
    manuscript: Annotated[Path | None, typer.Argument(help="A LaTeX file.")] = None,
    equation: Annotated[
        list[str] | None,
        typer.Option(metavar="LATEX", help="Check this equation in place of a file; repeatable."),
    ] = None,
    notation: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Maps the author's symbols to ours.")
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NUMBER", help="Check only this number or label; repeatable."),
    ] = None,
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
    if only and equation:
        raise InputError("--only picks equations from a file; leave it out with --equation")

    from paper_checks import api
    from paper_checks.cli.invocation import Invocation
    from paper_checks.cli.messages import print_messages

    invocation = Invocation.of(context.params)
    start = ["check", *(["--notation", str(notation)] if notation else [])]
    if manuscript:
        start.append(str(manuscript))
        invocation.run(
            partial(api.check_manuscript, manuscript, notation=notation, only=only or ()),
            print_messages,
            command=[*start, *(f"--only={name}" for name in only or ())],
            replay=lambda result: [*start, f"--only={result.number}"],
        )
    elif equation:
        invocation.run(
            partial(api.check, equation, notation=notation),
            print_messages,
            command=[*start, *(word for text in equation for word in ("--equation", text))],
            replay=lambda result: [*start, "--equation", equation[int(result.number) - 1]],
        )
