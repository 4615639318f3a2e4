"""The errors of the approximate schemes against coupling and weight."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import log10

import numpy as np

from numerics.arithmetic.precision import Floats
from numerics.schemes import StateComparison, compare_scheme
from paper_checks.tables.systems import Chain
from paper_checks.tables.table import Cell, Column, Marked, Panel, Table, fixed

SCHEMES = {"hx": "Hx", "hx-state": "State Hx", "oo": "OO"}
LEGEND = (
    "Hx: the self-consistent Hartree-exchange-only ensemble, with the energies of Eq. 94. State "
    "Hx: the same energy for the states of Eq. 89. OO: orbital-optimised DFT, Eq. 99, with the "
    "exact ground-state functional, so that it has no weights and its ground state is exact."
)
_DIGITS, _PLACES = 20, 6
_WEAK = ("1e-4", "1e-5")
_SLACK = 0.02  # how far a slope may lie from a whole number


@cache
def _states(chain: Chain, U: str | Fraction, weight: str, method: str) -> Sequence[StateComparison]:
    if method == "oo" and weight != "0":
        return _states(chain, U, "0", method)
    system = chain.system(U)
    return compare_scheme(system, weight, method, digits=_DIGITS, alternatives=False).states


def errors(chain: Chain, U: str | Fraction, weight: str, method: str) -> Floats:
    """[state, energy or density]: 0 where it is noise, NaN where the scheme has no value."""
    found = np.array(
        [
            (x.estimate.energy_error, x.estimate.density_error) if x.estimate else (None, None)
            for x in _states(chain, U, weight, method)
        ],
        dtype=float,
    )
    return np.where(np.abs(found) < 10.0**-_DIGITS, 0.0, found)


def _order(stronger: float, weaker: float) -> str:
    if not stronger and not weaker:
        return "exact"
    slope = log10(abs(stronger / weaker)) if stronger and weaker else np.nan
    return str(round(slope)) if abs(slope - np.round(slope)) < _SLACK else ""


def _panel(chain: Chain, weight: str, couplings: Sequence[str]) -> Panel:
    def row(U: str, state: int) -> Floats:
        return np.array([errors(chain, U, weight, method)[state] for method in SCHEMES]).T.ravel()

    rows: list[list[Cell]] = []
    for state in range(2):
        for U in couplings:
            outcomes = ((method, _states(chain, U, weight, method)[state]) for method in SCHEMES)
            remarks = "; ".join(f"{method}: {x.remark}" for method, x in outcomes if x.remark)
            sizes = ("" if np.isnan(x) else fixed(x, _PLACES) for x in row(U, state))
            rows.append([str(state), U, *sizes, Marked(remarks, r"$\dagger$" * bool(remarks))])
        rows.append([str(state), "order", *map(_order, *(row(U, state) for U in _WEAK)), ""])
    heading = rf"{chain.name}, $\xi_1 = {weight}$"
    return Panel(heading, {"system": chain.name, "weights": weight}, rows)


def approximations(
    chains: Sequence[Chain], weights: Sequence[str], couplings: Sequence[str]
) -> Table:
    panels = [_panel(chain, weight, couplings) for chain in chains for weight in weights]
    caption = (
        r"The two lowest singlets $\nu$, of which the upper has the weight $\xi_1$. The energy "
        r"error is the scheme's less the exact one, in units of $t$; the density error is "
        rf"$\sum_r |\Delta n_\nu(r)|$. {LEGEND} The order is the power of $U$ in the error, "
        r"measured between $U/t = 10^{-4}$ and $10^{-5}$. $\dagger$: a state, followed by overlap, "
        "has changed its place in its own spectrum, or was not found; the CSV file says which. "
        + " ".join(f"{chain.name}: {chain}." for chain in chains)
    )
    columns = [
        Column("state", r"$\nu$"),
        Column("U_over_t", "$U/t$"),
        *(
            Column(f"{quantity}_error_{method}", name, group=f"{quantity.capitalize()} error")
            for quantity in ("energy", "density")
            for method, name in SCHEMES.items()
        ),
        Column("remark", "", numeric=False),
    ]
    return Table("The errors of the approximate schemes", caption, columns, panels)
