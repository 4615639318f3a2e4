"""The levels of a dimer as functionals of the ensemble density."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

from numerics.arithmetic.precision import Floats, real, reals, working_digits
from numerics.states.solver import Solver
from numerics.systems import System
from paper_checks.figures.canvas import COLOURS, GREY

_DIGITS = 20


@dataclass(frozen=True)
class Landscape:
    occupations: Floats
    """Of site 0, with the physical one in the middle."""
    levels: Floats
    """E_ν[n] as [point, state]."""
    exact: Floats
    weights: Floats


def landscape(dimer: System, weights: Sequence[Fraction], *, points: int = 30) -> Landscape:
    """<Ψ_ν[n]|H|Ψ_ν[n]> at so many densities on either side of the physical one."""
    solver, states = Solver(dimer, digits=_DIGITS), range(len(weights))
    with working_digits(_DIGITS):
        exact = solver.diagonalise(dimer.potential, 1, states=len(weights))
        physical = reals(weights) @ [exact.density(k)[0] for k in states]
        # Two sites allow |n - 1| < ξ_0 - ξ_2.
        room = real(weights[0] - sum(weights[2:])) - abs(physical - 1)
        occupations = [physical + room * k / (2 * points) for k in range(-points, points + 1)]
        levels, external = [], reals(dimer.potential)
        for n in occupations:
            trial = solver.invert([n, 2 - n], weights, 1)
            levels.append(
                [
                    trial.kinetic(k) + trial.interaction(k) + external @ trial.density(k)
                    for k in states
                ]
            )
    parts = occupations, levels, [exact.energy(k) for k in states], weights
    return Landscape(*(np.array(part, dtype=float) for part in parts))


def stationarity_figure(found: Landscape) -> Figure:
    curves = [
        (rf"$E^\xi_{k}[n]\,/\,t$", found.levels[:, k], exact, COLOURS[k])
        for k, exact in enumerate(found.exact)
    ]
    average = found.levels @ found.weights, found.exact @ found.weights
    curves.append((r"Ensemble: $E^\xi[n]\,/\,t$", *average, "black"))
    physical = found.occupations[len(found.occupations) // 2]
    figure = Figure(figsize=(6.5, 4.4))
    panels = figure.subplots(2, 2, sharex=True)
    for axes, (name, energies, exact, colour) in zip(panels.flat, curves, strict=True):
        guides = [
            axes.axhline(exact, color=GREY, linestyle="--", linewidth=0.8),
            axes.axvline(physical, color=GREY, linestyle=":", linewidth=0.8),
        ]
        axes.plot(found.occupations, energies, color=colour)
        axes.plot(physical, exact, "o", color=colour)
        axes.margins(y=0.1)
        axes.set_ylabel(name)
    for axes in panels[-1]:
        axes.set_xlabel("Ensemble occupation $n$ of site 0")
    names = ["Exact diagonalisation", r"Physical density $n^\xi$"]
    figure.legend(guides, names, loc="outside upper center", ncols=2)
    figure.align_ylabels()
    return figure
