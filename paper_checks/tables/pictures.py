"""The systems, ranges and captions of the figures."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from numerics.ensemble.solution import solve
from numerics.readers.numbers import spell
from paper_checks.figures.coupling import coupling_figure
from paper_checks.figures.crossings import crossings_figure, kohn_sham_gap
from paper_checks.figures.densities import densities_figure
from paper_checks.figures.stationarity import landscape, stationarity_figure
from paper_checks.tables.schemes import LEGEND, SCHEMES, errors
from paper_checks.tables.systems import TRIMER, dimer, packaged


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    draw: Callable[[], Figure]


def stationarity() -> Picture:
    case = dimer()
    return Picture(
        "Each level is stationary at the physical density",
        r"The functionals $E^\xi_\nu[n]$ of Eq. 34 and their weighted sum. Each has zero slope "
        "where it meets the exact energy (Eqs. 35 and 38), though an excited level need not have "
        f"a minimum there. {case} Three singlets, weights {', '.join(map(spell, case.weights))}.",
        partial(stationarity_figure, landscape(case.sample.system, case.weights)),
    )


def helium() -> Picture:
    atom = packaged("helium.toml")
    return Picture(
        "Exact and Kohn-Sham densities of one-dimensional helium",
        "The Kohn-Sham ensemble reproduces the weighted sum of the densities, but not each one; "
        "the difference (below) is what Eq. 57 gives. The two lowest singlets, on "
        rf"{atom.sites} points in $[-8, 8]$, with $v = -2/\sqrt{{x^2 + 1}}$ and the interaction "
        r"$1/\sqrt{r^2 + 1}$, in atomic units.",
        partial(densities_figure, atom, solve(atom, "0.25", digits=10)),
    )


def coupling(weakest: int = 7, strongest: int = 0) -> Picture:
    """U/t is 8/4^k, for each k between these two."""
    weight, couplings = "0.25", [Fraction(8, 4**k) for k in range(weakest, strongest - 1, -1)]
    found = {
        name: np.array([errors(TRIMER, U, weight, method) for U in couplings])
        for method, name in SCHEMES.items()
    }
    return Picture(
        "The errors of the approximate schemes against the coupling",
        f"Energies above, densities below; the slopes are those at the left end. {LEGEND} Two "
        rf"singlets, $\xi_1 = {weight}$, of {TRIMER}.",
        partial(coupling_figure, [*map(float, couplings)], found),
    )


def crossings(columns: int = 36, rows: int = 24) -> Picture:
    """The cells tile 0 < U < 8 and -2 < v_1 < 2, and each is solved at its centre."""
    weights = [Fraction(k, 10) for k in (6, 3, 1)]
    middles = [Fraction(4 * k + 2, columns) - 2 for k in range(columns)]
    couplings = [Fraction(8 * k + 4, rows) for k in range(rows)]

    def with_middle(potential: str) -> tuple[str, ...]:
        return TRIMER.potential[0], potential, TRIMER.potential[2]

    chains = [replace(TRIMER, potential=with_middle(str(v))) for v in middles]
    gaps = np.array([[kohn_sham_gap(x.system(U), weights) for x in chains] for U in couplings])
    x, y = [*map(float, middles)], [*map(float, couplings)]
    return Picture(
        "Where the Kohn-Sham levels cross",
        f"In {np.sum(gaps == 0)} of {gaps.size} cells the Lieb maximum at zero coupling lies where "
        "two levels of unequal weight cross, so that the Kohn-Sham ensemble which the theory "
        f"assumes does not exist. Three singlets, weights {', '.join(map(spell, weights))}, of "
        f"{replace(TRIMER, potential=with_middle('v_1'))}.",
        partial(crossings_figure, x, y, gaps, "Potential of the middle site, $v_1/t$"),
    )
