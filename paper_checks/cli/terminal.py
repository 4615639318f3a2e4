"""Standard output and standard error: what may be written to them, and what if they close."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from typer.core import TyperGroup

from numerics.errors import InputError
from paper_checks.characters import visible, visible_line

# Windows reports a pipe without a reader as an invalid argument.
_NO_READER = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def say(message: object) -> None:
    """Print one line on standard error."""
    print(visible_line(str(message)), file=sys.stderr, flush=True)


@contextmanager
def _visible_usage_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Their class is Click's or Typer's own, depending on Typer's version.
        usage: Any = error
        if hasattr(usage, "format_message"):
            usage.message = visible(usage.message)
        raise


class Commands(TyperGroup):
    """Typer's commands, with the user's words spelled out in its complaints about them."""

    parse_args = _visible_usage_errors()(TyperGroup.parse_args)
    invoke = _visible_usage_errors()(TyperGroup.invoke)


class _Stream:
    """A stream that discards its text once its reader has gone.

    Typer and Rich would end the run there with exit code 1, which means refuted.
    """

    def __init__(self, stream: TextIO, *, holds_results: bool) -> None:
        self._stream, self._holds_results = stream, holds_results

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()  # or the failure would come when Python exits
        except OSError as error:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._holds_results and error.errno not in _NO_READER:
                raise InputError(f"cannot write to standard output: {error.strerror}") from None
        return len(text)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Let a run finish, write its files and give its own exit code, whoever still reads."""
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            if stream is None:  # closed before the command started
                stream = stack.enter_context(open(os.devnull, "w"))
            if hasattr(stream, "reconfigure"):  # a terminal without Greek letters
                stream.reconfigure(errors="backslashreplace")
            guarded: Any = _Stream(stream, holds_results=redirect is redirect_stdout)
            stack.enter_context(redirect(guarded))
        yield
