"""The system that `--system` and `--sites` name."""

from os import PathLike
from typing import Any

from numerics.errors import InputError
from numerics.readers import load_system
from paper_checks.cli.terminal import say


def read_system(path: str | PathLike[str] | None, sites: str, digits: int) -> Any:
    """None if no file is named."""
    if sites not in ("localised", "as-given"):
        raise InputError(f"unknown --sites {sites!r}; use localised or as-given")
    system = load_system(path, digits=digits, sites=sites) if path else None
    if getattr(system, "rotation", ()):
        say("The sites are localised orbitals; --sites as-given keeps the file's.")
    return system
