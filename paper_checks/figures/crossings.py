"""Where, in a plane of parameters, the Kohn-Sham ensemble does not exist."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from numerics.arithmetic.precision import Floats, reals, working_digits
from numerics.errors import KohnShamLevelCrossing, Unsolved
from numerics.states.solver import Solver
from numerics.systems import System
from paper_checks.figures.canvas import COLOURS

_DIGITS = 20


def kohn_sham_gap(system: System, weights: Sequence[Fraction]) -> float:
    """The least gap between levels of unequal weight: 0 on a crossing, NaN if unsolved."""
    solver, states = Solver(system, digits=_DIGITS), range(len(weights))
    with working_digits(_DIGITS):
        try:
            exact = solver.diagonalise(system.potential, 1, states=len(weights))
            density = reals(weights) @ [exact.density(k) for k in states]
            levels = solver.invert(density, weights, 0)
        except KohnShamLevelCrossing:
            return 0.0
        except Unsolved:
            return np.nan
        steps = (k for k in states if weights[k] != (*weights, 0)[k + 1])
        return float(min(levels.energy(k + 1) - levels.energy(k) for k in steps))


def crossings_figure(x: Sequence[float], y: Sequence[float], gaps: Floats, name: str) -> Figure:
    """`gaps` is [y, x], with U/t along y and the parameter `name` along x."""
    figure = Figure(figsize=(5, 3.9))
    axes = figure.subplots()
    paint = partial(axes.pcolormesh, x, y, rasterized=True)  # or a PDF shows seams between cells
    mesh = paint(np.ma.masked_where(~(gaps > 0), gaps), cmap="Blues", vmin=0)
    figure.colorbar(mesh, label="Least gap between levels of unequal weight / $t$")
    patches = []
    for cells, colour, label in (
        (gaps == 0, COLOURS[1], "Kohn-Sham levels cross: no Kohn-Sham ensemble"),
        (np.isnan(gaps), "black", "Not solved"),
    ):
        if cells.any():
            paint(np.ma.masked_equal(cells, False), cmap=ListedColormap([colour]))
            patches.append(Patch(color=colour, label=label))
    figure.legend(handles=patches, loc="outside upper center")
    axes.set(xlabel=name, ylabel="$U/t$")
    return figure
