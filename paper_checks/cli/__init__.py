"""The `edftcheck` command. Each command imports what it needs only when it runs."""

import atexit
import gc
import sys
import traceback
from typing import Annotated

import typer

from numerics.errors import InputError, Unsolved
from paper_checks.characters import visible
from paper_checks.cli.checking import check, verify
from paper_checks.cli.notation import notation
from paper_checks.cli.show import show
from paper_checks.cli.solve import solve
from paper_checks.cli.tables import tables
from paper_checks.cli.tabulate import tabulate
from paper_checks.cli.terminal import Commands, guarded_streams, say

__all__ = ["main"]

RARE_COLLECTIONS = 500_000
"""New objects between two searches for cycles."""

app = typer.Typer(
    cls=Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (verify, show, check, notation, solve, tabulate, tables):
    # An expression may start with a minus sign.
    app.command(context_settings={"ignore_unknown_options": command is tabulate})(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"edftcheck {version('edftcheck')}")
        raise typer.Exit


@app.callback()
def _edftcheck(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Prove or refute equations of ensemble density functional theory.

    Exit codes: 0 all holds, 1 something is refuted, 2 bad input, 3 something is undecided.
    """


def main() -> None:
    # Modules and cached values are millions of small objects with next to no cycles.
    gc.set_threshold(RARE_COLLECTIONS)
    atexit.register(gc.freeze)
    with guarded_streams():
        try:
            app(prog_name="edftcheck")
        except InputError as error:
            say(error)
            sys.exit(2)
        except Unsolved as error:
            say(f"{error.status}: {error}")
            sys.exit(3)
        except Exception:
            # Python's own exit code, 1, would read as "refuted".
            sys.stderr.write(visible(traceback.format_exc()))
            say("edftcheck failed on a fault of its own; nothing was decided")
            sys.exit(3)
