"""The `tables` command."""

from pathlib import Path
from typing import Annotated

import typer

from paper_checks.cli import options
from paper_checks.cli.terminal import say


def tables(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write; made if absent.")],
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Make only this table or figure; repeatable."),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Random systems behind the verdicts (24).")
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
) -> None:
    """Make the tables and figures, and recompute the values that others have published."""
    from paper_checks.campaign.workers import all_cores
    from paper_checks.cli.endings import ending_if_stopped
    from paper_checks.tables import write_tables

    with ending_if_stopped():
        findings = write_tables(
            out,
            only=only or (),
            samples=samples,
            seed=seed,
            jobs=all_cores() if jobs is None else jobs,
            announce=say,
        )
    for message in (*findings.disagreements, *findings.undecided):
        say(message)
    raise typer.Exit(findings.exit_code)
