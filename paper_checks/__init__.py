"""Do the claims and the numbers agree: the evaluator, the verdicts and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paper_checks.api import assert_holds, check, check_manuscript, verify
    from paper_checks.results import Report, Result, Verdict
    from paper_checks.samples import Sample

__all__ = [
    "Report",
    "Result",
    "Sample",
    "Verdict",
    "assert_holds",
    "check",
    "check_manuscript",
    "verify",
]


def __getattr__(name: str) -> Any:
    # On demand, so that `solve` and `--help` start without SymPy.
    if name in __all__:
        return getattr(import_module("paper_checks.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
