"""The tables and figures that the paper would have had, and values that others have published."""

from paper_checks.tables.catalogue import write_tables
from paper_checks.tables.table import Findings

__all__ = ["Findings", "write_tables"]
