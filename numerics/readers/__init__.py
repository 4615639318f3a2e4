"""Systems from files, arrays and keywords. Whatever the source, the result is exact data."""

from contextlib import closing
from dataclasses import replace
from itertools import chain
from os import PathLike
from pathlib import Path

from numerics.errors import InputError
from numerics.readers.fcidump import START, read_fcidump
from numerics.readers.fields import Fields
from numerics.readers.grids import read_grid
from numerics.readers.integrals import from_integrals, wants_localised
from numerics.readers.lattices import lattice, read_lattice
from numerics.readers.matrices import read_abstract, read_orbitals
from numerics.readers.numbers import places_for, whole
from numerics.readers.text import read_lines, tidy
from numerics.readers.writer import FORMAT, system_to_toml
from numerics.systems import System

__all__ = ["from_integrals", "lattice", "load_system", "system_to_toml"]

_MODELS = ("lattice", "grid", "orbitals", "abstract")


def load_system(
    path: str | PathLike[str],
    *,
    digits: int = 50,
    sites: str = "localised",
    multiplicity: int | None = None,
) -> System:
    """Read a TOML or FCIDUMP file, which may be gzipped; the content tells which.

    Irrational numbers are rounded far beyond `digits`. A FCIDUMP's orbitals are localised unless
    `sites` is "as-given". `multiplicity` overrides the file's. Bad input raises InputError.
    """
    places, localised = places_for(digits), wants_localised(sites)
    multiplicity = None if multiplicity is None else whole(multiplicity)
    name, lines = str(path), []
    with closing(read_lines(Path(path))) as source:
        numbered = enumerate(source, start=1)
        for number, line in numbered:
            if START.match(line):
                dump = chain([(number, line)], numbered)
                return read_fcidump(
                    name, dump, places=places, localised=localised, multiplicity=multiplicity
                )
            lines.append(line)
    return _read_toml(Fields.from_toml(name, lines), places, multiplicity)


def system_from_toml(text: str, name: str) -> System:
    """The inverse of `system_to_toml`. Errors cite `name` as the file."""
    return _read_toml(Fields.from_toml(name, tidy(text).splitlines()), places_for(50), None)


def _read_toml(fields: Fields, places: int, multiplicity: int | None) -> System:
    if not fields.values:
        raise InputError(f"{fields.name}: the file is empty; give a TOML system or a FCIDUMP")
    with fields.at("format"):
        if whole(fields.values.get("format", FORMAT)) != FORMAT:
            raise InputError(f"this version reads format {FORMAT} only; upgrade edftcheck")
    if "model" not in fields:
        raise fields.missing("model", '"lattice" (or "grid")')
    with fields.at("model"):
        if fields["model"] in ("chain", "ring", "rectangle"):
            raise InputError(f'write model = "lattice" and shape = "{fields["model"]}"')
    model = fields.word("model", _MODELS)
    if multiplicity is not None:
        if model == "abstract":
            raise InputError(f"{fields.name}: an abstract space has no spin; give no multiplicity")
        lines = ["" if "multiplicity" in line.partition("=")[0] else line for line in fields.lines]
        fields = replace(
            fields, values={**fields.values, "multiplicity": multiplicity}, lines=lines
        )
    if model == "grid":
        return read_grid(fields, places)
    if model == "abstract":
        return read_abstract(fields)
    return read_lattice(fields) if model == "lattice" else read_orbitals(fields)
