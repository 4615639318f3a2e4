"""A scan as curves: the first parameter along the axis, and the second in colours."""

from contextlib import suppress
from itertools import count, cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser

from derivations.latex import to_latex, to_text
from derivations.notation import Expression
from paper_checks.figures.canvas import COLOURS, render
from paper_checks.scans.output import as_written, scanned
from paper_checks.scans.tabulation import Tabulation

_STYLES = ("-", "--", ":", "-.")
_LONGEST = 40  # characters of a formula that a legend has room for


def _label(expression: Expression, written: str, place: int) -> str:
    """Our printed form if that is short, or else the user's own, such as a defined symbol."""
    expression = as_written(expression)
    forms = [to_latex(expression)] if len(to_text(expression)) <= _LONGEST else []
    forms += [written] if len(written) <= _LONGEST and "$" not in written else []
    for formula in forms:
        with suppress(ValueError):  # Matplotlib sets only a part of LaTeX
            MathTextParser("path").parse(f"${formula}$")
            return f"${formula}$"
    return f"expression {place}"


def _lone(values: np.ndarray) -> np.ndarray:
    """The points with no neighbour to draw a line to."""
    has = np.pad(~np.isnan(values), 1)
    return has[1:-1] & ~has[:-2] & ~has[2:]


def draw(table: Tabulation) -> Figure:
    figure = Figure(figsize=(5.5, 3.8))
    axes = figure.subplots()
    labels = list(map(_label, table.expressions, table.labels, count(1)))
    first, *others = table.scans
    x = np.array(first.values, dtype=float)
    values = table.values.reshape(len(labels), len(x), -1)
    colours: list[Any] = list(COLOURS[: values.shape[2]])
    keys = []
    for second in others:
        if len(second.values) <= len(COLOURS):
            names = (f"${second.symbol}$ = {scanned(y, 3)}" for y in second.values)
            keys += [Line2D([], [], color=c, label=y) for c, y in zip(colours, names, strict=True)]
        else:
            levels = np.array(second.values, dtype=float)
            shades = ScalarMappable(Normalize(levels.min(), levels.max()), colormaps["viridis"])
            colours = list(shades.to_rgba(levels))
            figure.colorbar(shades, ax=axes, label=f"${second.symbol}$")
    for label, curves, style, own in zip(labels, values, cycle(_STYLES), cycle(COLOURS)):
        for curve, colour in zip(curves.T, colours if others else [own], strict=True):
            axes.plot(x, curve, style, color=colour, marker="o", markevery=_lone(curve))
        if len(labels) > 1:
            keys.append(Line2D([], [], ls=style, color="black" if others else own, label=label))
    axes.set(xlabel=f"${first.symbol}$", ylabel=labels[0] if len(labels) == 1 else "value")
    if keys:
        figure.legend(handles=keys, loc="outside right upper")
    return figure


def plot(table: Tabulation, file_format: str) -> bytes:
    return render(lambda: draw(table), [file_format])[file_format]
