"""The paper's equations in the terminal, and what all reports there share."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from derivations.equations import EXTRA_SECTIONS, SECTIONS
from paper_checks.characters import visible_line
from paper_checks.results import Report, Result, Verdict
from paper_checks.results.report import summary
from paper_checks.results.result import details, headline

STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.VERIFIED: "green",
    Verdict.APPROXIMATE: "cyan",
    Verdict.DEFINED: "dim",
    Verdict.REFUTED: "bold red",
    Verdict.CONDITIONAL: "bold yellow",
    Verdict.INCONCLUSIVE: "yellow",
    Verdict.UNREAD: "yellow",
    Verdict.SKIPPED: "dim",
}


def print_line(console: Console, text: str, style: str | None = None) -> None:
    """Unwrapped, so that a command can be copied, and with no control character of the user's."""
    console.print(Text(visible_line(text), style=style or ""), soft_wrap=True)


def _remarks(result: Result) -> str:
    remarks = list(result.conditions)
    if result.order is not None:
        remarks.append(f"error of order {result.order} in W")
    if result.step and result.step.uncited:
        remarks.append(f"its derivation also uses {', '.join(result.step.uncited)}")
    return "".join(f"\n  {remark}" for remark in remarks)


def print_sections(report: Report, console: Console) -> None:
    """The paper's equations as a table for each section, then whatever needs attention."""
    for title, equations in (SECTIONS | EXTRA_SECTIONS).items():
        numbers = {equation.number for equation in equations}
        if not (results := [result for result in report if result.number in numbers]):
            continue
        table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
        for heading, width in (("Eq.", 3), ("Verdict", 11), ("Residual", 8), ("Mutants", 7)):
            table.add_column(heading, min_width=width, no_wrap=True)
        table.add_column("")
        for result in results:
            is_claim = result.verdict not in (Verdict.DEFINED, Verdict.APPROXIMATE)
            table.add_row(
                result.number,
                Text(result.verdict, style=STYLES[result.verdict]),
                result.residual if is_claim else "",
                f"{result.caught}/{len(result.mutants)}" if result.mutants else "",
                Text.assemble(result.title, (_remarks(result), "italic")),
            )
        print_line(console, title, "bold")
        with console.capture() as captured:
            console.print(table)
        console.file.write("".join(f"{x.rstrip()}\n" for x in captured.get().splitlines()) + "\n")

    alike: dict[str, list[str]] = {}
    for result in report:
        if result.verdict is Verdict.REFUTED:
            _print_result(f"Eq. {result.number}", result, console)
        elif result.reason and result.verdict is not Verdict.DEFINED:
            alike.setdefault(f"{result.verdict}; {result.reason}", []).append(result.number)
    for reason, group in alike.items():
        name = "Eqs." if len(group) > 1 else "Eq."
        print_line(console, f"{name} {', '.join(group)}: {reason}")
    print_summary(report, console, gap=bool(alike) or report.exit_code == 1)


def _print_result(prefix: str, result: Result, console: Console) -> None:
    print_line(console, f"{prefix} {headline(result)}", STYLES[result.verdict])
    for line in details(result):
        print_line(console, f"    {line}")


def print_summary(report: Report, console: Console, *, gap: bool) -> None:
    if gap:
        console.print()
    for line in summary(report):
        print_line(console, line)
