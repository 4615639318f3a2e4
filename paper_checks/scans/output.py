"""A scan as CSV and as LaTeX, with the reasons for its empty cells."""

from collections import defaultdict
from fractions import Fraction

from derivations.latex import to_latex, to_text
from derivations.notation import Expression, n, n_ens, occupation, xi
from derivations.notation.calculus import At
from numerics.arithmetic.precision import decimal
from numerics.readers.numbers import spell
from paper_checks.characters import visible_line
from paper_checks.scans.tabulation import Tabulation
from paper_checks.tables import formats
from paper_checks.tables.table import Cell, Column, Panel, Table

_WIDTH = 100  # characters of small print across a page
_AROUND_A_NUMBER = 9  # its sign, point and exponent, and the gap to the next
_ROWS = 36  # of one float, with room for a caption
_SHORT = 24  # a longer formula goes from the heading to the caption
_MOST_LISTED = 5


def as_written(expression: Expression) -> Expression:
    """Without the values that were put in for its density."""
    while isinstance(expression, At) and (
        expression.variable == occupation
        or (expression.variable, expression.value) == (n, n_ens(xi))
    ):
        expression = expression.body
    return expression


def scanned(value: Fraction, digits: int) -> str:
    """Exactly where a short decimal does that."""
    text, digits = spell(value), max(digits, 6)
    return decimal(value, digits) if "/" in text or len(text) > digits + 3 else text


def empty_cells(table: Tabulation) -> list[str]:
    """One line for each reason and the expressions that it concerns, with their points."""
    places = defaultdict(list)
    for values, cells in table.points():
        names = (x.name for x in table.scans)
        where = ", ".join(f"{x}={scanned(y, 6)}" for x, y in zip(names, values, strict=True))
        for reason in dict.fromkeys(x.reason for x in cells if x.reason):
            labels = [x for x, y in zip(table.labels, cells, strict=True) if y.reason == reason]
            which = "" if len(labels) == len(cells) else f" for {' and '.join(labels)}"
            places[which, reason].append(f" at {where}" if where else "")
    return [f"no value{x}{';'.join(found)}: {reason}" for (x, reason), found in places.items()]


def to_csv(table: Tabulation) -> str:
    names = [*(x.name for x in table.scans), *table.labels]
    rows: list[list[Cell]] = [
        [*(scanned(x, table.digits) for x in values), *(x.text(table.digits) for x in cells)]
        for values, cells in table.points()
    ]
    columns = [Column(visible_line(x), "") for x in names]
    return formats.to_csv(Table("", "", columns, [Panel("", {}, rows)]))


def to_booktabs(table: Tabulation) -> str:
    """With as many of the digits as fit the page. Formulas are printed anew, not copied."""
    count = len(table.scans) + len(table.labels)
    digits = min(table.digits, max(3, _WIDTH // count - _AROUND_A_NUMBER))
    columns = [Column(x.name, f"${x.symbol}$") for x in table.scans]
    caption = [f"{_ensemble(table)}, to {digits} digits."]
    for place, expression in enumerate(map(as_written, table.expressions), start=1):
        heading = f"${to_latex(expression)}$"
        if len(to_text(expression)) > _SHORT:
            caption.append(f"({place}) is {heading}.")
            heading = f"({place})"
        columns.append(Column("", heading))
    rows: list[list[Cell]] = [
        [
            *(scanned(x, min(digits, 6)) for x in values),
            *(x.text(digits) for x in cells),
        ]
        for values, cells in table.points()
    ]
    if causes := sorted({x.partition(":")[0].replace("_", " ") for x in table.reasons.flat if x}):
        caption.append(f"An empty cell has no value ({'; '.join(causes[:_MOST_LISTED])}).")
    panels = [Panel("", {}, rows[k : k + _ROWS]) for k in range(0, len(rows), _ROWS)]
    text = formats.to_latex(Table("Exact values", " ".join(caption), columns, panels), "scan")
    remarks = ["Its formulas need amsmath.", *map(visible_line, empty_cells(table))]
    # Escaped, since TeX reads ^^M in a comment as the end of its line.
    return "".join(f"% {x.replace('^^', '^ ^')}\n" for x in remarks) + text


def _ensemble(table: Tabulation) -> str:
    system, _, _ = str(table.sample).rpartition(", ")
    is_scanned = any(x.symbol.startswith(r"\xi") for x in table.scans)
    return system if is_scanned else str(table.sample)
