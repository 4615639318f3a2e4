"""The `notation` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from numerics.errors import InputError
from paper_checks.cli import options
from paper_checks.cli.terminal import say
from paper_checks.files import check_outputs, emit


def notation(
    manuscript: Annotated[Path, typer.Argument(help="A LaTeX file, a folder or an archive.")],
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Write the notation file here, not to standard output."),
    ] = None,
    json_out: Annotated[
        str | None, typer.Option("--json", metavar="OUT", help="Write JSON; - is standard output.")
    ] = None,
    given: Annotated[
        Path | None,
        typer.Option("--notation", metavar="FILE", help="The declarations so far, which are kept."),
    ] = None,
    assume: options.Assume = None,
    main: options.Main = None,
) -> None:
    """Write what each symbol was taken for, the setting and the unknown symbols, to correct."""
    from derivations.latex import ManuscriptError, Project, read_notation
    from derivations.latex.author.template import as_json, as_notation_file
    from derivations.latex.context.notation_file import declarations_of
    from derivations.notation import SettingError

    out = out or (None if json_out else "-")
    check_outputs([out, json_out], inputs=[manuscript, given])
    if out not in (None, "-") and Path(out).is_file() and Path(out).stat().st_size:
        raise InputError(f"{out} exists, and may hold your declarations; give --out another name")
    try:
        project = Project(manuscript, main)
        overview = read_notation(project, notation=given, assume=assume or ())
        kept = declarations_of(given) if given else None
    except (ManuscriptError, SettingError) as error:
        raise InputError(str(error)) from None
    for warning in project.warnings:
        say(warning)
    if out:
        emit(out, as_notation_file(overview, project.main.name, kept))
    if json_out:
        emit(json_out, json.dumps(as_json(overview), indent=2, ensure_ascii=False) + "\n")
