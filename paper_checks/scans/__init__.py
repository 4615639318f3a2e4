"""Scalar expressions on one system, while one or two of its parameters are scanned."""

from paper_checks.scans.tabulation import Tabulation, tabulate

__all__ = ["Tabulation", "tabulate"]
