"""What a run finds. Each kind of result stands in one file with the text that describes it."""

from paper_checks.results.evidence import Approximation, Counterexample, MutantResult
from paper_checks.results.report import Report
from paper_checks.results.result import Assumption, Result, Verdict

__all__ = [
    "Approximation",
    "Assumption",
    "Counterexample",
    "MutantResult",
    "Report",
    "Result",
    "Verdict",
]
