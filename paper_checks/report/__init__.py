"""A report as a self-contained web page, and as JUnit XML."""

from paper_checks.report.junit import junit_report
from paper_checks.report.page import html_report

__all__ = ["html_report", "junit_report"]
