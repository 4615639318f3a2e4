"""Exact against Kohn-Sham densities on a grid, state by state."""

import numpy as np
from matplotlib.figure import Figure

from numerics.ensemble.solution import Solution
from numerics.systems import ElectronSystem
from paper_checks.figures.canvas import COLOURS, GREY


def densities_figure(grid: ElectronSystem, solution: Solution) -> Figure:
    x = np.array(grid.positions, dtype=float)
    exact, kohn_sham = (
        np.array(densities, dtype=float) / (x[1] - x[0])
        for densities in (solution.densities, solution.ks_densities)
    )
    figure = Figure(figsize=(6.5, 3.8))
    above, below = figure.subplots(
        2, len(exact), sharex=True, sharey="row", height_ratios=(2, 1), squeeze=False
    )
    for k, weight in enumerate(solution.weights):
        name = f"Excited state {k}" if k else "Ground state"
        above[k].set_title(f"{name}, weight {float(weight):g}")
        above[k].plot(x, exact[k], color=COLOURS[0], label="Exact")
        above[k].plot(x, kohn_sham[k], "--", color=COLOURS[1], label="Kohn-Sham")
        below[k].axhline(0, color=GREY, linewidth=0.6)
        below[k].plot(x, exact[k] - kohn_sham[k], color="black", linewidth=1.2)
        below[k].set_xlabel("$x$ (bohr)")
    above[-1].legend(loc="upper right")
    above[0].set_ylabel("Density (1/bohr)")
    below[0].set_ylabel("Exact − KS\n(1/bohr)")
    figure.align_ylabels()
    return figure
