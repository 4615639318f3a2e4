"""Expression × system → number, with each symbol computed from its definition."""

from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.evaluator import Evaluator
from paper_checks.evaluate.workspace import Workspace

__all__ = ["Evaluator", "NoValue", "Undecided", "Workspace"]
