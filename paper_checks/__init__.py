"""Do the claims and the numbers agree: the evaluator, the verdicts and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paper_checks.api import assert_holds, check, check_manuscript, verify
    from paper_checks.results import Report, Result, Verdict
    from paper_checks.samples import Sample
    from paper_checks.scans import Tabulation, tabulate

__all__ = [
    "Report",
    "Result",
    "Sample",
    "Tabulation",
    "Verdict",
    "assert_holds",
    "check",
    "check_manuscript",
    "tabulate",
    "verify",
]


def __getattr__(name: str) -> Any:
    # On demand, so that `solve` and `--help` start without SymPy.
    if name in __all__:
        module = "scans" if name in ("Tabulation", "tabulate") else "api"
        return getattr(import_module(f"paper_checks.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
