"""JUnit XML with a test case for each (sub-)equation, valid under Jenkins xUnit's junit-10.xsd."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from paper_checks.characters import visible
from paper_checks.results import Report, Result, Verdict
from paper_checks.results.report import summary
from paper_checks.results.result import as_understood, headline

# What is undecided is an error, not a skip: a CI system would show a skip as a success.
_OUTCOMES = {
    Verdict.REFUTED: "failure",
    Verdict.CONDITIONAL: "error",
    Verdict.INCONCLUSIVE: "error",
    Verdict.UNREAD: "error",
    Verdict.SKIPPED: "skipped",
    Verdict.DEFINED: "skipped",
    Verdict.APPROXIMATE: "skipped",
}
_COUNTERS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_report(report: Report) -> str:
    """A document with failures or errors exactly if the report's exit code is not 0."""
    outcomes = [_outcome(result, report) for result in report.leaves]
    counts = {name: outcomes.count(outcome) for name, outcome in _COUNTERS.items()}
    totals = {"name": "edftcheck", "tests": len(outcomes), **counts}

    # The schema counts skipped cases for a suite only.
    root = Element("testsuites", {key: str(x) for key, x in totals.items() if key != "skipped"})
    suite = _child(root, "testsuite", **totals)
    properties = _child(suite, "properties")
    for name in ("version", "seed", "digits", "samples", "system", "command"):
        if (value := getattr(report, name)) is not None:
            _child(properties, "property", name=name, value=value)
    seen: Counter[str] = Counter()
    for result, outcome in zip(report.leaves, outcomes, strict=True):
        name = f"({result.number}) {result.title or result.label or ''}".strip()
        seen[name] += 1  # CI systems merge cases of one name
        _case(suite, result, f"{name} #{seen[name]}" if seen[name] > 1 else name, outcome)
    _child(suite, "system-out", "\n".join([*report.warnings, *summary(report)]))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _outcome(result: Result, report: Report) -> str | None:
    outcome = _OUTCOMES.get(result.verdict)
    if not report.samples and result.verdict not in (Verdict.REFUTED, Verdict.SKIPPED):
        outcome = "error"
    return "skipped" if outcome == "error" and report.only_refutations_fail else outcome


def _case(suite: Element, result: Result, name: str, outcome: str | None) -> None:
    case = _child(suite, "testcase", name=name, classname=result.file or "edftcheck")
    read = [f"{name}: {text}" for name, text in as_understood(result)]
    text = "\n".join(filter(None, (result.place, result.source, *read, str(result))))
    if outcome in ("failure", "error"):
        _child(case, outcome, text, message=headline(result), type=result.verdict)
        return
    if outcome:
        _child(case, outcome, message=headline(result))
    _child(case, "system-out", text)


def _child(parent: Element, tag: str, text: str = "", /, **attributes: object) -> Element:
    given = {name: visible(str(value)) for name, value in attributes.items() if value is not None}
    child = SubElement(parent, tag, given)
    child.text = visible(text)
    return child
