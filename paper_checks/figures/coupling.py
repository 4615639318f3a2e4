"""The errors of the approximate schemes against the coupling."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from numerics.arithmetic.precision import Floats
from paper_checks.figures.canvas import COLOURS, MARKERS

_QUANTITIES = (r"$|\Delta E_\nu|\,/\,t$", r"$\Sigma_r\,|\Delta n_\nu(r)|$")
_DASHES = ("-", "--", "-.")


def coupling_figure(couplings: Sequence[float], errors: Mapping[str, Floats]) -> Figure:
    """`errors` holds [coupling, state, energy or density] for each scheme; NaN if there is none."""
    figure = Figure(figsize=(6.5, 5))
    panels = figure.subplots(2, 2, sharex=True, sharey="row")
    for (quantity, state), axes in np.ndenumerate(panels):
        for place, (name, values) in enumerate(errors.items()):
            sizes = np.abs(values[:, state, quantity])
            if sizes.any():
                slope = np.log(sizes[1] / sizes[0]) / np.log(couplings[1] / couplings[0])
                label = f"{name}, slope {slope:.1f}"
            else:
                label = f"{name}: exact"
            axes.loglog(
                couplings,
                np.where(sizes > 0, sizes, np.nan),
                color=COLOURS[place],
                marker=MARKERS[place] if sizes.any() else "",
                linestyle=_DASHES[place] if sizes.any() else "",
                fillstyle="none" if place else "full",
                markersize=6 if place else 3.5,
                linewidth=1.2,
                label=label,
            )
        axes.legend(loc="lower right", fontsize=7.5, borderaxespad=0.2)
        axes.grid(color="#e6e6e6", linewidth=0.6)
    for axes, title in zip(panels[0], ("Ground state", "First excited state"), strict=True):
        axes.set_title(title)
    for axes, name in zip(panels[:, 0], _QUANTITIES, strict=True):
        axes.set_ylabel(name)
        axes.set_ylim(bottom=axes.get_ylim()[0] / 10)  # room for the legend
    for axes in panels[-1]:
        axes.set_xlabel("$U/t$")
    return figure
