"""A manuscript's results as messages: for the terminal and editors, or as GitHub's annotations."""

import re

from rich.console import Console

from derivations.latex.tex.tokens import without_comments
from paper_checks.characters import visible, visible_line
from paper_checks.cli.display import STYLES, print_line, print_summary
from paper_checks.results import Report, Result, Verdict
from paper_checks.results.report import unread_by_cause
from paper_checks.results.result import as_understood, details, headline

_FIRST = (Verdict.REFUTED, Verdict.CONDITIONAL, Verdict.INCONCLUSIVE)
_LABEL = re.compile(r"\\label\{[^{}]*\}")
_LONGEST_SOURCE = 400
_PLACED = re.compile(r"(.*?):(\d+):(\d+): (.*)", re.DOTALL)
_IN_A_MESSAGE = {ord(x): f"%{ord(x):02X}" for x in "%\r\n"}
_IN_A_PROPERTY = _IN_A_MESSAGE | {ord(x): f"%{ord(x):02X}" for x in ":,"}


def _urgent(report: Report) -> list[Result]:
    return [x for verdict in _FIRST for x in report.leaves if x.verdict is verdict]


def _written(result: Result) -> str:
    """The source on one line, where a comment would seem to hide the rest."""
    text = " ".join(_LABEL.sub("", without_comments(result.source or "")).split())
    return text if len(text) <= _LONGEST_SOURCE else f"{text[:_LONGEST_SOURCE]} ..."


def _body(result: Result) -> list[str]:
    read = [f"{name}: {text}" for name, text in as_understood(result)]
    return [*([f"written: {_written(result)}"] if read else []), *read, *details(result)]


def _numbers(results: list[Result]) -> str:
    return ", ".join(f"({x.number})" for x in results)


def print_messages(report: Report, console: Console) -> None:
    """`file:line:column:` messages: what needs attention, what passes, and what was not read."""

    def message(result: Result) -> None:
        text = f"{result.place}: ({result.number}) {headline(result)}"
        print_line(console, text, STYLES[result.verdict])
        for line in _body(result):
            print_line(console, f"    {line}")

    passing = [x for x in report.leaves if x.verdict not in (*_FIRST, Verdict.UNREAD)]
    for result in (*_urgent(report), *passing):
        message(result)
    for heading, (first, *others) in unread_by_cause(report.leaves):
        if others or first.cause:
            print_line(console, f"{heading} ({1 + len(others)})", "bold")
        message(first)
        if others:
            print_line(console, f"    likewise: {_numbers(others)}")
    for warning in report.warnings:
        print_line(console, _PLACED.sub(r"\1:\2:\3: warning: \4", warning), "yellow")
    print_summary(report, console, gap=True)
    refuted = [x for x in report.leaves if x.verdict is Verdict.REFUTED]
    if refuted and len(report.leaves) > 1:  # their messages may have scrolled away
        print_line(console, f"Refuted: {_numbers(refuted)}.", STYLES[Verdict.REFUTED])


def print_annotations(report: Report, console: Console) -> None:
    """Workflow commands. GitHub shows ten of a level, so what is unread gets one for each cause."""

    def annotate(level: str, lines: list[str], **properties: object) -> None:
        given = ",".join(
            f"{name}={visible(str(x)).translate(_IN_A_PROPERTY)}" for name, x in properties.items()
        )
        text = "\n".join(map(visible_line, lines)).translate(_IN_A_MESSAGE)
        print_line(console, f"::{level} {given}::{text}")

    def at(result: Result, level: str, lines: list[str]) -> None:
        title = f"Equation ({result.number}): {result.verdict}"
        annotate(level, lines, file=result.file, line=result.line, col=result.column, title=title)

    for result in _urgent(report):
        level = "error" if result.verdict is Verdict.REFUTED else "warning"
        at(result, level, [headline(result), *_body(result)])
    for match in filter(None, map(_PLACED.fullmatch, report.warnings)):
        file, line, column, text = match.groups()
        annotate("warning", [text], file=file, line=line, col=column, title="edftcheck")
    for heading, group in unread_by_cause(report.leaves):
        at(group[0], "notice", [headline(group[0]), heading, f"in {_numbers(group)}"])
    print_summary(report, console, gap=False)
