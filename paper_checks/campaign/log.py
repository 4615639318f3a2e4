"""The campaign log: JSON Lines, a header and then one line for each finished sample."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import IO, Any

from sympy import srepr

from derivations.equations import EQUATIONS
from derivations.notation import Equation
from derivations.notation.released import released_form
from numerics.errors import InputError
from numerics.readers import system_to_toml
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Record, Totals
from paper_checks.wording import plural

FORMAT = 1
_KIND = "edftcheck campaign"
_LONGEST_HEADER = 1 << 20


def identity(equations: Mapping[str, Equation], options: RunOptions) -> dict[str, Any]:
    """The header of the log. Stored logs are recognised by it, so its texts cannot change."""
    given = options.given
    return {
        "samples": options.samples,
        "seed": options.seed,
        "digits": options.digits,
        "system": given and _digest(system_to_toml(given.system)),
        "weights": given and " ".join([given.weights_text, *given.at_texts]),
        "equations": [_name_in_a_log(name, x) for name, x in equations.items()],
    }


def _name_in_a_log(name: str, equation: Equation) -> str:
    if EQUATIONS.get(name) == equation:
        return name
    statements, setting = equation.statements, equation.setting
    if not setting.n_centred:
        statements = tuple(map(released_form, statements))
    return " ".join([name, _digest(srepr(statements)), *setting.words])


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]


def logged_numbers(path: Path) -> set[str]:
    """The numbers of the equations that a log is about; none if it is no log."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        if path.is_file():
            with path.open("rb") as file:
                names = json.loads(file.readline(_LONGEST_HEADER))["settings"]["equations"]
            return {name.partition(" ")[0] for name in names}
    return set()


@contextmanager
def open_log(
    path: Path | None, settings: dict[str, Any], totals: Mapping[str, Totals]
) -> Iterator[Callable[[Record], None]]:
    """Add what the log already holds to each setting's totals; give what appends to it.

    The log must agree in all the settings but the number of samples, which may grow.
    """
    if path is None:
        yield lambda _: None
        return
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: the log must be a regular file; name another with --log")
    try:
        file = path.open("a+b", buffering=1 << 16)
    except OSError as error:
        raise InputError(f"{path}: cannot open the log: {error.strerror}") from None
    with file:
        _lock(file, path)
        header = _line({"format": FORMAT, "kind": _KIND, "settings": settings})
        file.seek(0)
        first = file.readline(_LONGEST_HEADER)
        if first.endswith(b"\n") or not header.startswith(first):
            _check_header(first, settings, path)
            _resume(file, path, settings["samples"], totals)
        else:  # empty, or cut off within its header
            file.truncate(0)
            _append(file, path, header)
        yield lambda found: _append(file, path, _line(found))


def _line(content: dict[str, Any]) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def _append(file: IO[bytes], path: Path, line: bytes) -> None:
    try:
        file.write(line)
        file.flush()
        os.fsync(file.fileno())
    except OSError as error:
        raise InputError(
            f"{path}: cannot write the log: {error.strerror}; mend that and run again to resume"
        ) from None


def _lock(file: IO[bytes], path: Path) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"{path}: another run is writing this log; wait for it to end") from None
    except OSError:
        return  # some cluster file systems have no locks


def _check_header(line: bytes, settings: dict[str, Any], path: Path) -> None:
    remedy = "It is left as it is; name another file with --log"
    try:
        header = json.loads(line)
        kind, version, theirs = header["kind"], header["format"], dict(header["settings"])
    except (ValueError, KeyError, TypeError, RecursionError):
        kind = None
    if kind != _KIND or not line.endswith(b"\n"):
        raise InputError(f"{path}:1: this is not a campaign log. {remedy}")
    if version != FORMAT:
        raise InputError(
            f"{path}:1: this release reads log format {FORMAT}, not {version}. {remedy}"
        )
    differences = [
        f"{name} {theirs.get(name)}, not {ours}" if isinstance(ours, int) else f"other {name}"
        for name, ours in settings.items()
        if name != "samples" and theirs.get(name) != ours
    ]
    if differences:
        raise InputError(
            f"{path}:1: the log comes from other settings ({'; '.join(differences)}). "
            f"{remedy}, or repeat the settings to resume"
        )


def _resume(file: IO[bytes], path: Path, samples: int, totals: Mapping[str, Totals]) -> None:
    end, highest = file.tell(), -1
    for number, line in enumerate(file, start=2):
        if not line.endswith(b"\n"):
            break
        end += len(line)
        try:
            found = json.loads(line)
            if type(found["sample"]) is not int or found["sample"] < 0:
                raise ValueError
            highest = max(highest, found["sample"])
            totals[found.get("setting", "")].restore(found)
        except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError):
            raise InputError(
                f"{path}:{number}: this line is damaged; delete it, and its sample is run again"
            ) from None
    if highest >= samples:  # to leave those samples out could hide a counterexample
        raise InputError(
            f"{path}: the log has gone beyond {plural(samples, 'sample')}. It is left as it is; "
            f"use --samples {highest + 1} or more, or name another file with --log"
        )
    if file.tell() > end:  # a line was half written when the run was killed
        file.truncate(end)
