"""`edftcheck solve`: the exact ensemble of a system, or an approximate scheme beside it."""

import json as json_module
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from numerics.errors import InputError
from paper_checks.cli import options
from paper_checks.files import check_writable, emit

if TYPE_CHECKING:
    from numerics.systems import System

DEFAULT_DIGITS = 50
TABLE_DIGITS = 10


class Method(StrEnum):
    EXACT = "exact"
    HX = "hx"
    HX_STATE = "hx-state"
    OO = "oo"


class Route(StrEnum):
    TUNED = "tuned"
    PLAIN = "plain"


def solve(
    file: Annotated[Path, Argument(metavar="FILE", help="The system, in TOML or FCIDUMP.")],
    weights: Annotated[
        str,
        Option(
            metavar="W",
            help="Excited-state weights: 0.25,0.1 in order, or by name, as in T1=0.3,S1=0.1 or "
            "cation:D0=0.2,anion:D0=0.2.",
        ),
    ] = "",
    digits: Annotated[
        int | None,
        Option(metavar="D", help="Significant digits (50; tables show 10 unless this is given)."),
    ] = None,
    json: options.Json = None,
    sites: options.Sites = "localised",
    multiplicity: Annotated[
        int | None, Option(metavar="2S+1", help="Use this spin in place of the file's.")
    ] = None,
    method: Annotated[
        Method,
        Option(
            case_sensitive=False,
            help="The exact theory, ensemble Hartree-exchange, its state-specific equation, "
            "or orbital-optimised DFT.",
        ),
    ] = Method.EXACT,
    path: Annotated[
        Route, Option(case_sensitive=False, help="Plain is mpmath: a slow second opinion.")
    ] = Route.TUNED,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw densities and potentials (PDF, PNG or SVG).")
    ] = None,
) -> None:
    """Compute a system's states, Kohn-Sham ensemble, functionals and response."""
    from numerics.readers import load_system

    if digits is not None:
        _check_digits(digits)
    shown, digits = digits or TABLE_DIGITS, digits or DEFAULT_DIGITS
    if json is not None:
        check_writable(json, keep=[file])
    if plot is not None:
        _check_plot(plot, method, keep=[file, json or "-"])
    system = load_system(file, digits=digits, sites=sites, multiplicity=multiplicity)

    # Imported only now, so that bad input is refused at once.
    from numerics import schemes
    from numerics.ensemble import solution as ensemble
    from paper_checks.cli import solve_text
    from paper_checks.cli.solve_progress import Announcer

    route: Literal["tuned", "plain"] = "plain" if path is Route.PLAIN else "tuned"
    result: ensemble.Solution | schemes.Comparison
    announcer = Announcer(str(file), system, prints_text=json != "-")
    if method is Method.EXACT:
        with announcer:
            result = ensemble.solve(system, weights, digits=digits, path=route, progress=announcer)
    else:
        result = schemes.compare_scheme(system, weights, method.value, digits=digits, path=route)

    if json is not None:
        content = result.to_json() | {"method": method.value} | _sites_json(system, digits)
        emit(json, json_module.dumps(content, indent=1) + "\n")
    if json != "-":
        emit("-", solve_text.render(str(file), system, result, shown, announcer.opening))
    elif result.status != "ok":
        print(solve_text.status(system, result), file=sys.stderr)
    if plot is not None:
        from paper_checks.figures import plot_solution

        assert isinstance(result, ensemble.Solution)
        plot_solution(system, result, plot)
    if result.status != "ok":
        raise typer.Exit(3)


def _check_digits(digits: int) -> None:
    from numerics.ensemble.solution import MAX_DIGITS

    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"--digits must be from 1 to {MAX_DIGITS}, not {digits}")


def _check_plot(plot: Path, method: Method, keep: list[Path | str]) -> None:
    if method is not Method.EXACT:
        raise InputError("--plot draws the exact ensemble; leave out --method or --plot")
    if plot.suffix.lower() not in (".pdf", ".png", ".svg"):
        raise InputError(f"{plot}: unknown kind of picture; end the name with .pdf, .png or .svg")
    check_writable(plot, keep=keep)


def _sites_json(system: "System", digits: int) -> dict[str, Any]:
    """What the sites are: the points of a grid, or combinations of a file's orbitals."""
    from numerics.arithmetic.precision import decimal

    rotation, positions = getattr(system, "rotation", ()), getattr(system, "positions", ())
    return {
        "localised": bool(rotation),
        "rotation": [[decimal(x, digits) for x in row] for row in rotation] or None,
        "positions": [decimal(x, digits) for x in positions] or None,
    }
