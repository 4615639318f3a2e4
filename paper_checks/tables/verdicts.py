"""Tables of a run of `verify`: every equation's verdict, and each approximation's order."""

import re
from collections.abc import Iterator
from string import ascii_lowercase

from derivations.equations import SECTIONS
from paper_checks.results import Report, Result, Verdict
from paper_checks.results.result import headline
from paper_checks.tables.table import Cell, Column, Findings, Marked, Panel, Table
from paper_checks.wording import causes, plural

_PAPER = "Numbers are those of E. Fromager, arXiv:2409.17000."


def _sections(report: Report) -> Iterator[tuple[str, list[Result]]]:
    for title, equations in SECTIONS.items():
        numbers = {equation.number for equation in equations}
        if results := [result for result in report if result.number in numbers]:
            yield title, results


def _systems(report: Report) -> str:
    aside = f"; set aside: {causes(report.set_aside)}" if report.set_aside else ""
    systems = plural(report.samples, "random system")
    return f"{systems} with random weights and trial densities (seed {report.seed}{aside})"


def _title(result: Result) -> Marked:
    typeset = re.sub(r"\b([A-Za-z])_(\w+)", r"$\1_\\mathrm{\2}$", result.title)
    return Marked(result.title, typeset)


def _findings(report: Report) -> Findings:
    def lines(*verdicts: Verdict) -> tuple[str, ...]:
        return tuple(f"Eq. {x.number} {headline(x)}" for x in report if x.verdict in verdicts)

    return Findings(lines(Verdict.REFUTED), lines(Verdict.INCONCLUSIVE, Verdict.UNREAD))


def verdicts(report: Report) -> Table:
    conditions = dict.fromkeys(x for result in report for x in result.conditions)
    letters = dict(zip(conditions, ascii_lowercase, strict=False))

    def row(result: Result) -> list[Cell]:
        is_claim = result.verdict not in (Verdict.DEFINED, Verdict.APPROXIMATE)
        marks = ",".join(sorted(letters[x] for x in result.conditions))
        return [
            result.number,
            _title(result),
            str(result.verdict),
            Marked("; ".join(result.conditions), marks),
            (result.residual or "") if is_claim else "",
            str(result.caught) if result.mutants else "",
            str(len(result.mutants)) if result.mutants else "",
        ]

    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    legend = "; ".join(f"({letter}) {condition}" for condition, letter in letters.items())
    caption = (
        f"Of {plural(len(report.results), 'equation')}: {counts}. {_PAPER} Checked to "
        f"{report.digits} digits on {_systems(report)}. The residual is the largest difference "
        "between the sides of a claim, relative to the largest term. A mutant is a copy "
        "with one deliberate change; it is caught if it is refuted."
        + f" Conditions: {legend}."
        * bool(legend)
    )
    columns = [
        Column("number", "Eq.", numeric=False),
        Column("title", "Statement", numeric=False, wraps=True),
        Column("verdict", "Verdict", numeric=False),
        Column("conditions", "If", numeric=False),
        Column("residual", "Residual"),
        Column("mutants_caught", "caught", group="Mutants"),
        Column("mutants_tried", "of", group="Mutants"),
    ]
    panels = [
        Panel(title, {"section": title}, [*map(row, results)])
        for title, results in _sections(report)
    ]
    return Table("The verdict on every equation", caption, columns, panels, _findings(report))


def orders(report: Report) -> Table:
    panels = []
    for title, results in _sections(report):
        rows: list[list[Cell]] = [
            [
                result.number,
                _title(result) if place == 1 else Marked(result.title, ""),
                str(place),
                "" if link.order is None else str(link.order),
                link.typical_error or "",
                link.worst_error or "",
            ]
            for result in results
            for place, link in enumerate(result.approximations, start=1)
        ]
        panels += [Panel(title, {"section": title}, rows)] * bool(rows)
    caption = (
        r"One row for each $\approx$ sign, counted from the left. The error goes as the "
        "interaction to the power of the order, which is measured as the interaction is scaled "
        "towards zero, and is the lowest over several systems; order 0 means that the error stays. "
        "The errors are absolute and at full coupling, in each Hamiltonian's units: the geometric "
        f"mean and the largest over {_systems(report)}. {_PAPER}"
    )
    columns = [
        Column("number", "Eq.", numeric=False),
        Column("title", "Statement", numeric=False),
        Column("sign", "Sign"),
        Column("order", "Order"),
        Column("typical_error", "typical", group="Error"),
        Column("largest_error", "largest", group="Error"),
    ]
    return Table("The order of each approximation", caption, columns, panels)
