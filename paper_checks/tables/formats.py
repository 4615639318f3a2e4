"""A table as CSV, as Markdown, and as LaTeX that needs booktabs and nothing else."""

import csv
import re
from collections.abc import Callable, Iterator
from io import StringIO
from itertools import groupby

from pylatexenc.latexencode import unicode_to_latex

from paper_checks.tables.table import Cell, Column, Marked, Panel, Table

_NUMBER = re.compile(r"(<?-?\d+(?:\.\d+)?)(?:e([-+]?\d+))?")
_LINES = 51  # of small print in one float, which cannot break across pages
_CAPTION_LINE = 62  # characters of a caption that take the room of one such line
_WRAP, _WRAPPED = r"0.46\textwidth", 39  # a column that wraps, and the characters that fit in it


def to_csv(table: Table) -> str:
    """One header line and then data only, so that any CSV reader takes it."""
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, [*table.panels[0].keys, *(x.key for x in table.columns)]))
    for panel in table.panels:
        for row in panel.rows:
            writer.writerow(map(_inert, [*panel.keys.values(), *row]))
    return text.getvalue()


def _plain(cell: Cell) -> str:
    return cell.plain if isinstance(cell, Marked) else cell


def _inert(cell: Cell) -> str:
    """A spreadsheet would run text that starts like a formula."""
    text = _plain(cell)
    return "'" * (text[:1] in tuple("=+-@\t\r") and not _NUMBER.fullmatch(text)) + text


def _mixed(marked: str, text: Callable[[str], str], math: Callable[[str], str] = str) -> str:
    parts = enumerate(marked.split("$"))
    return "$".join(math(part) if place % 2 else text(part) for place, part in parts)


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", re.sub(r"\s+", " ", text))


def markdown(marked: str) -> str:
    return _mixed(marked, _markdown_text, lambda math: math.replace("|", r"\vert "))


def to_markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    head = [
        line([markdown(": ".join(filter(None, (x.group, x.heading)))) for x in table.columns]),
        line(["--:" if x.numeric else ":--" for x in table.columns]),
    ]
    lines = [f"# {markdown(table.title)}", "", markdown(table.caption)]
    for panel in table.panels:
        lines += ["", f"## {markdown(panel.heading)}", "", *head]
        lines += [
            line([markdown(x.marked) if isinstance(x, Marked) else _markdown_text(x) for x in row])
            for row in panel.rows
        ]
    return "\n".join(lines) + "\n"


def _latex_text(text: str) -> str:
    escaped = unicode_to_latex(re.sub(r"\s+", " ", text), unknown_char_policy="replace")
    return re.sub(r"\b(Eqs?\.) ", r"\1~", escaped.replace("|", r"\textbar{}"))


def latex(marked: str) -> str:
    return _mixed(marked, _latex_text)


def _latex_cell(cell: Cell, column: Column) -> str:
    if isinstance(cell, Marked):
        text = latex(cell.marked)
        return rf"\parbox[t]{{{_WRAP}}}{{\raggedright {text}\strut}}" if column.wraps else text
    if not column.numeric or not (number := _NUMBER.fullmatch(cell)):
        return re.sub(r"^[\[*]", r"{\g<0>}", _latex_text(cell))  # or it would join the \\ before
    mantissa, exponent = number.groups()
    if exponent is None:
        return f"${mantissa}$"
    factor = "{<}" if mantissa == "<1" else rf"{mantissa}{{\times}}"
    return f"${factor}10^{{{int(exponent)}}}$"


def _pages(table: Table) -> Iterator[list[Panel]]:
    page: list[Panel] = []
    lines = len(table.caption) // _CAPTION_LINE
    for panel in table.panels:
        cells = (x for row in panel.rows for x in zip(row, table.columns, strict=True))
        long = sum(column.wraps and len(_plain(cell)) > _WRAPPED for cell, column in cells)
        height = len(panel.rows) + long + 2
        if page and lines + height > _LINES:
            yield page
            page, lines = [], 0
        page.append(panel)
        lines += height
    yield page


def _latex_head(columns: list[Column]) -> list[str]:
    spans, rules, start = [], "", 1
    for group, members in groupby(column.group for column in columns):
        width = len(list(members))
        spans.append(rf"\multicolumn{{{width}}}{{c}}{{{latex(group)}}}")
        rules += rf"\cmidrule(lr){{{start}-{start + width - 1}}}" * bool(group)
        start += width
    headings = " & ".join(latex(column.heading) for column in columns) + r" \\"
    return [" & ".join(spans) + r" \\", rules, headings] if rules else [headings]


def to_latex(table: Table, name: str) -> str:
    """Floats that span both columns of a journal's page, labelled `tab:NAME`."""
    columns, lines = table.columns, [r"% Needs \usepackage{booktabs}."]
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    for place, page in enumerate(_pages(table)):
        lines += [r"\begin{table*}[tp]", r"\centering"]
        if place:
            lines.append(rf"\tablename~\ref{{tab:{name}}}, continued.\par")
        else:
            title, caption = latex(table.title), latex(table.caption)
            lines += [rf"\caption[{title}]{{{title}. {caption}}}", rf"\label{{tab:{name}}}"]
        lines += [
            r"\smallskip\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{tabular*}}{{\textwidth}}{{@{{\extracolsep{{\fill}}}}{alignment}@{{}}}}",
            r"\toprule",
            *_latex_head(columns),
        ]
        for panel in page:
            heading = (
                rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\itshape {latex(panel.heading)}}}"
            )
            lines += [r"\midrule", heading + r" \\[2pt]"] if panel.heading else [r"\midrule"]
            rows = (" & ".join(map(_latex_cell, row, columns)) for row in panel.rows)
            lines += [row + r" \\" + "[3pt]" * (r"\frac" in row) for row in rows]
        lines += [r"\bottomrule", r"\end{tabular*}", r"\end{table*}"]
    return "\n".join(lines) + "\n"
