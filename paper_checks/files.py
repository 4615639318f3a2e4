"""Output files, written whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from numerics.errors import InputError

__all__ = ["check_writable", "emit", "write_atomically"]

Target = str | os.PathLike[str]


@contextmanager
def _writing(path: Target) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{path}: cannot write it ({cause}); choose another place") from None


def _is_stream(path: Target) -> bool:
    """Devices, pipes and open descriptors are written to; replacing them would break them."""
    if os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def _destination(path: Target) -> Path:
    """The file that `path` means, through any symbolic links."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"'{path}' is a folder, or no name; give the name of a file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path}: is read-only; choose another name, or make it writable")
    real = Path(os.path.realpath(path))
    if not _is_stream(path) and not real.parent.is_dir():
        raise InputError(f"{path}: the folder {real.parent} does not exist; create it first")
    return real


@contextmanager
def _draft(beside: Path) -> Iterator[Path]:
    """A new empty file in the same folder, with the mode that the umask gives."""
    draft = beside.with_name(f".edftcheck-{secrets.token_hex(8)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: Target, *, keep: Iterable[Target] = ()) -> None:
    """Fail now, not after a long run, if `path` cannot be written or is one of the files `keep`.

    "-", standard output, always passes.
    """
    if str(path) == "-":
        return
    with _writing(path):
        real = _destination(path)
        if _is_stream(path):
            return
        if any(real == Path(os.path.realpath(other)) for other in keep if str(other) != "-"):
            raise InputError(f"{path}: this run needs that file too; choose another name")
        with _draft(real):
            real.exists()  # raises if the name is too long


def check_outputs(targets: Iterable[Target | None], *, inputs: Iterable[Target | None]) -> None:
    """`check_writable` for those that are asked for, which must all go to different places."""
    asked, needed = ([x for x in paths if x is not None] for paths in (targets, inputs))
    if len({"-" if str(x) == "-" else Path(x).resolve() for x in asked}) < len(asked):
        raise InputError("two outputs go to the same place; give each a file of its own")
    for target in asked:
        check_writable(target, keep=needed)


def write_atomically(path: Target, content: str | bytes) -> None:
    """Replace a file in one step, keeping its mode. On any failure the old file stays."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _writing(path):
        real = _destination(path)
        if _is_stream(path):
            with suppress(BrokenPipeError), open(path, "ab") as stream:  # its reader has enough
                stream.write(data)
            return
        with _draft(real) as draft:
            with open(draft, "wb") as file:
                if real.exists():
                    shutil.copymode(real, draft)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, real)


def emit(target: Target, text: str) -> None:
    """Write to a file, or to standard output if `target` is "-"."""
    if str(target) == "-":
        sys.stdout.write(text)
        sys.stdout.flush()
    else:
        write_atomically(target, text)
