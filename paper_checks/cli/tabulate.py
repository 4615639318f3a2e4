"""The `tabulate` command."""

from pathlib import Path
from typing import Annotated

import typer

from numerics.errors import InputError
from paper_checks.cli import options
from paper_checks.cli.terminal import say
from paper_checks.files import check_outputs, emit, write_atomically

_PLOTS = ("pdf", "png", "svg")


def tabulate(
    expressions: Annotated[
        list[str],
        typer.Argument(metavar="EXPRESSION...", help="Scalars in LaTeX, such as 'E_1 - E_0'."),
    ],
    system: Annotated[Path, typer.Option(metavar="FILE", help="A TOML or FCIDUMP file.")],
    weights: options.Weights = None,
    scan: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=FROM:TO:COUNT",
            help="U, t, dv, a weight (xi_1), alpha or the dimer's n; or NAME=1,2,5. Once or twice.",
        ),
    ] = None,
    at: options.At = None,
    notation: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own symbols and definitions.")
    ] = None,
    sites: options.Sites = "localised",
    digits: Annotated[int, typer.Option(metavar="D", help="Significant digits.")] = 50,
    jobs: options.Jobs = None,
    csv: Annotated[
        str | None, typer.Option(metavar="OUT", help="Write CSV; by default to standard output.")
    ] = None,
    latex: Annotated[
        str | None, typer.Option(metavar="OUT", help="Write a booktabs table.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curves: .pdf, .png or .svg.")
    ] = None,
) -> None:
    """Evaluate scalar expressions on one system, while one or two parameters are scanned."""
    if unknown := [x for x in expressions if x.startswith("--")]:
        raise InputError(f"no option {unknown[0]}; see edftcheck tabulate --help")
    plot_format = plot.suffix.lower().removeprefix(".") if plot else ""
    if plot and plot_format not in _PLOTS:
        raise InputError(f"{plot}: a plot's name ends in .pdf, .png or .svg")
    if plot and not scan:
        raise InputError("a plot needs something along its axis; add --scan")
    if csv is None and latex is None and plot is None:
        csv = "-"
    check_outputs([csv, latex, plot], inputs=[system, notation])

    from paper_checks import scans
    from paper_checks.campaign.workers import all_cores, limit_later_blas
    from paper_checks.cli.endings import ending_if_stopped
    from paper_checks.cli.progress import progress_on_stderr
    from paper_checks.cli.systems import read_system
    from paper_checks.scans import output

    limit_later_blas()
    with ending_if_stopped(), progress_on_stderr("tabulating") as progress:
        table = scans.tabulate(
            expressions,
            system=read_system(system, sites, digits),
            weights=weights,
            scan=scan or (),
            at=at or (),
            notation=notation,
            digits=digits,
            jobs=all_cores() if jobs is None else jobs,
            progress=progress.advance,
        )
    for target, write in ((csv, output.to_csv), (latex, output.to_booktabs)):
        if target is not None:
            emit(target, write(table))
    if plot:
        from paper_checks.scans.plot import plot as drawn

        write_atomically(plot, drawn(table, plot_format))
    for line in (empty := output.empty_cells(table)):
        say(line)
    raise typer.Exit(3 if empty else 0)
