"""The densities and potentials of a solved ensemble."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from numerics.arithmetic.precision import Floats
from numerics.ensemble.solution import Solution
from numerics.errors import InputError
from numerics.systems import ElectronSystem, System
from paper_checks.figures.canvas import COLOURS, GREY, MARKERS, METADATA, render
from paper_checks.files import write_atomically

_MISSING = {
    "ks_level_crossing": "Kohn-Sham levels of unequal weight cross",
    "degenerate": "degenerate states have unequal weights",
    "not_representable": "the density fixes no potential",
    "not_converged": "the solver did not converge",
}


def plot_solution(system: System, solution: Solution, path: str | PathLike[str]) -> None:
    """Draw whatever the solution defines into a .pdf, .png or .svg file."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in METADATA:
        raise InputError(f"{path}: unknown kind of picture; end the name with .pdf, .png or .svg")
    write_atomically(path, render(lambda: solution_figure(system, solution), [kind])[kind])


class _Sites:
    """The horizontal axis: the points of a grid, or sites and orbitals by number."""

    def __init__(self, system: System) -> None:
        positions = getattr(system, "positions", ())
        self.is_grid = bool(positions)
        self.x = np.array(positions or range(system.sites), dtype=float)
        self.spacing = self.x[1] - self.x[0] if positions else 1.0
        is_molecule = isinstance(system, ElectronSystem) and bool(system.eri)
        self.name = "$x$ (bohr)" if positions else "Orbital" if is_molecule else "Site"
        self.density = "Density (1/bohr)" if positions else "Occupation"
        self.energy = "hartree" if positions or is_molecule else "input units"

    def label(self, axes: Axes, quantity: str) -> None:
        axes.set(xlabel=self.name, ylabel=quantity)
        if not self.is_grid:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))

    def style(self, place: int, *, is_kohn_sham: bool = False) -> dict[str, Any]:
        style = {"color": COLOURS[place], "marker": "" if self.is_grid else MARKERS[place]}
        hollow = {"linestyle": "--", "fillstyle": "none", "markersize": 7, "linewidth": 1}
        return style | (hollow if is_kohn_sham else {})


def solution_figure(system: System, solution: Solution) -> Figure:
    sites = _Sites(system)
    figure = Figure(figsize=(7, 3.9))
    left, right = figure.subplots(1, 2)
    _densities(left, sites, solution)
    external = np.array(system.potential, dtype=object)
    potentials = {
        r"$v_\mathrm{ext}$": external - external.sum() / system.sites,
        r"$v_\mathrm{s}$": solution.ks_potential,
        r"$v_\mathrm{Hxc}$": solution.v_Hxc,
    }
    lines = zip(potentials.items(), ("black", GREY, COLOURS[4]), ("-", "--", "-."), strict=True)
    for place, ((name, values), colour, dashes) in enumerate(lines):
        if values is not None:
            style = sites.style(place) | {"color": colour, "linestyle": dashes}
            right.plot(sites.x, _rounded(values, solution), label=name, **style)
    sites.label(right, f"Potential less its mean ({sites.energy})")
    _legend(right, columns=3)
    if solution.status != "ok":
        why = _MISSING.get(solution.status, solution.status.replace("_", " "))
        lacks = "No Kohn-Sham ensemble" if solution.ks_potential is None else "Incomplete"
        if solution.shares:
            lacks = "No individual Kohn-Sham states"
        figure.suptitle(f"{lacks}: {why}", fontsize="medium", color=COLOURS[1])
    return figure


def _rounded(values: Any, solution: Solution) -> Floats:
    """Without the rounding noise, which would fill the axis where a curve vanishes."""
    array = np.array(values, dtype=float)
    return np.where(np.abs(array) <= 100 * float(solution.error), 0.0, array)


def _densities(axes: Axes, sites: _Sites, solution: Solution) -> None:
    states = len(solution.weights)
    for k, weight in enumerate(solution.weights[: len(COLOURS)]):
        is_open = {f"densities[{k}]", f"ks_densities[{k}]"} & set(solution.not_unique)
        name = rf"$\nu$ = {k}" if solution.ensemble.is_plain else solution.ensemble.names[k]
        label = rf"{name}, $\xi$ = {float(weight):.3g}"
        if is_open:
            label += ", not unique"
        exact = _rounded(solution.densities[k], solution) / sites.spacing
        axes.plot(sites.x, exact, label=label, **sites.style(k))
        if solution.ks_densities is not None:
            kohn_sham = _rounded(solution.ks_densities[k], solution) / sites.spacing
            axes.plot(sites.x, kohn_sham, **sites.style(k, is_kohn_sham=True))
    if solution.ks_densities is not None:
        axes.plot([], [], "-", color=GREY, label="Exact")
        axes.plot([], [], "--", color=GREY, label="Kohn-Sham")
    if states > len(COLOURS):
        axes.set_title(f"The first {len(COLOURS)} of {states} states")
    low, high = axes.dataLim.intervaly
    axes.set_ylim(min(0, 1.05 * low), 1.08 * high)
    sites.label(axes, sites.density)
    _legend(axes, columns=2)


def _legend(axes: Axes, *, columns: int) -> None:
    """Below the axes, where it covers no curve."""
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncols=columns, fontsize=8
    )
