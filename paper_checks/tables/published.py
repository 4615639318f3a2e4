"""Values and formulas that others have published, beside ours."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from gmpy2 import sqrt

from numerics.arithmetic.precision import Real, real, reals, working_digits
from numerics.ensemble.solution import solve
from numerics.readers import lattice
from numerics.schemes import compare_scheme
from numerics.states.solver import Solver
from numerics.systems import ElectronSystem
from paper_checks.tables.systems import packaged
from paper_checks.tables.table import (
    Cell,
    Column,
    Findings,
    Marked,
    Panel,
    Table,
    fixed,
    scientific,
)

NOTEBOOK = "F. Cernatic, FilipCernatic/HubbDim_eDFT, commit cd847583"
IDEA = "iDEA tutorial, iDEA-org/iDEA, commit f5cfec6f"

# The dimer with 2t = 1 and U = 5.
DIMER_VALUES = {
    "E_0": "-0.1997049807315694",
    "n_0": "1.014730903049479",
    "n_1": "1.9675626395405068",
}
"""At dv = 1."""
ENSEMBLE_ENERGIES = {
    "0": ("-5.098547982906026", "-5.098100671384671"),
    "1/6": ("-4.23791778427232", "-4.221831945397774"),
    "1/3": ("-3.3772875856386153", "-3.3593489501987603"),
    "1/2": ("-2.51665738700491", "-2.5166543259145637"),
}
"""At dv = 10, by weight: exact, and with exact exchange only."""
WELL_VALUES = {"E_0": "0.7531779444676872", "E_1 - E_0": "0.250000039590218"}

_T = Fraction(1, 2)
_DIGITS, _NOISE, _PLACES = 80, 25, 16
_WELL_DIGITS = 22
_WEAK, _STRONG = Fraction(1, 10**20), 10**5
_POINTS = (("1.2", "0.25"), ("0.4", "0.1"))  # (n, w), one on either side of |n - 1| = w
# Double precision, whatever digits are printed: five roundings of the Hamiltonian's norm.
_DIMER_TOLERANCE, _WELL_TOLERANCE = "2e-14", "5e-13"


@dataclass(frozen=True)
class Value:
    system: Marked
    source: str
    quantity: Marked
    published: str | Real
    """As it was printed, or the value of a formula."""
    ours: Real
    tolerance: str


def _dimer(U: Fraction | int, dv: int = 0) -> ElectronSystem:
    potential = [Fraction(-dv, 2), Fraction(dv, 2)]
    return lattice(sites=2, electrons=2, hopping=[[0, 1, _T]], U=U, potential=potential)


def _symbol(name: str) -> Marked:
    return Marked(name, f"${name}$")


def dimer_values() -> Iterator[Value]:
    def system(dv: int) -> Marked:
        return Marked(f"dimer, U = 5, dv = {dv}", rf"Dimer, $U = 5$, $\Delta v = {dv}$")

    solution = solve(_dimer(5, 1), "0")
    ours = {"E_0": solution.energies[0]} | {f"n_{k}": solution.densities[k, 0] for k in (0, 1)}
    for name, printed in DIMER_VALUES.items():
        yield Value(system(1), NOTEBOOK, _symbol(name), printed, ours[name], _DIMER_TOLERANCE)
    for w, printed_pair in ENSEMBLE_ENERGIES.items():
        exchange = compare_scheme(_dimer(5, 10), w, "hx", self_consistent=False).ensemble
        assert exchange
        energies = solve(_dimer(5, 10), w).ensemble_energy, exchange.ensemble_energy
        names = (
            Marked(f"ensemble energy, w = {w}", f"$E^w$, $w = {w}$"),
            Marked(f"exact exchange only, w = {w}", rf"$E^w_\mathrm{{EEXX}}$, $w = {w}$"),
        )
        for quantity, printed, energy in zip(names, printed_pair, energies, strict=True):
            yield Value(system(10), NOTEBOOK, quantity, printed, energy, _DIMER_TOLERANCE)


def formulas(n: Real, w: Real, t: Real) -> dict[str, Real]:
    """The published functionals of the dimer, with the powers of U divided out."""
    x, root = (n - 1) ** 2 / (1 - w) ** 2, sqrt((1 - w) ** 2 - (1 - n) ** 2)
    bracket = 1 + x * (3 - 4 * (1 - 3 * w) ** 2 / (1 - w) ** 2)
    return {
        "T_s": -2 * t * root,
        "dv_KS": 2 * t * (n - 1) / root,
        "E_Hx/U": (1 + w + (1 - 3 * w) * x) / 2,
        "E_c/U^2": -(1 - w) * sqrt(1 - x) ** 3 * bracket / (16 * t),
        "E_Hxc/U": max(w, abs(n - 1)),
    }


def _functionals(n: Real, w: Real) -> dict[str, Real]:
    """The same from inversions of the density, with no formula."""
    solver, weights = Solver(_dimer(1), digits=_DIGITS), reals([1 - w, w])

    def lieb(U: Real) -> Real:
        states = solver.invert([n, 2 - n], weights, U)
        return weights @ [states.kinetic(k) + U * states.interaction(k) for k in (0, 1)]

    kohn_sham, weak = solver.invert([n, 2 - n], weights, 0), real(_WEAK)
    kinetic, exchange = lieb(0), weights @ [kohn_sham.interaction(k) for k in (0, 1)]
    return {
        "T_s": kinetic,
        "dv_KS": kohn_sham.potential[1] - kohn_sham.potential[0],
        "E_Hx/U": exchange,
        "E_c/U^2": (lieb(weak) - kinetic - weak * exchange) / weak**2,
        "E_Hxc/U": (lieb(_STRONG) - kinetic) / _STRONG,
    }


# E_c/U² is off its limit by O(U); F and T_s each hold a kinetic energy between -2t and 2t.
_FORMULA_ROWS = {
    "T_s": (r"$T_\mathrm{s}$", "1e-25"),
    "dv_KS": (r"$\Delta v_\mathrm{KS}$", "1e-25"),
    "E_Hx/U": (r"$E_\mathrm{Hx}/U$", "1e-25"),
    "E_c/U^2": (r"$E_\mathrm{c}/U^2$, small $U$", "1e-19"),
    "E_Hxc/U": (r"$E_\mathrm{Hxc}/U$, large $U$", "2e-5"),
}


def dimer_formulas() -> Iterator[Value]:
    for n, w in _POINTS:
        with working_digits(_DIGITS):
            theirs, ours = formulas(real(n), real(w), real(_T)), _functionals(real(n), real(w))
        system = Marked(f"dimer, n = {n}, w = {w}", f"Dimer, formulas at $n = {n}$, $w = {w}$")
        for name, (marked, tolerance) in _FORMULA_ROWS.items():
            yield Value(system, NOTEBOOK, Marked(name, marked), theirs[name], ours[name], tolerance)


def harmonic_well() -> Iterator[Value]:
    well = packaged("well.toml")
    states = Solver(well, digits=_WELL_DIGITS).diagonalise(well.potential, 1, states=2)
    with working_digits(_WELL_DIGITS):
        ours = {"E_0": states.energy(0), "E_1 - E_0": states.energy(1) - states.energy(0)}
    system = Marked("harmonic well", "Harmonic well")
    for name, printed in WELL_VALUES.items():
        yield Value(system, IDEA, _symbol(name), printed, ours[name], _WELL_TOLERANCE)


def published(sources: Sequence[Callable[[], Iterator[Value]]]) -> Table:
    values = [value for source in sources for value in source()]
    panels, faults = [], []
    for (system, source), group in groupby(values, lambda x: (x.system, x.source)):
        rows: list[list[Cell]] = []
        for value in group:
            theirs = value.published
            with working_digits(_DIGITS):
                difference = value.ours - real(theirs)
                agrees = abs(difference) <= real(value.tolerance)
            printed = theirs if isinstance(theirs, str) else fixed(theirs, _PLACES)
            ours, size = fixed(value.ours, _PLACES), scientific(difference, 1, noise=_NOISE)
            mark = Marked("yes", "") if agrees else Marked("no", "differs")
            rows.append([value.quantity, printed, ours, size, value.tolerance, mark])
            if not agrees:
                faults.append(
                    f"{value.quantity.plain} ({system.plain}) is {ours} here but {printed} in "
                    f"{source}; they differ by {size}, and only {value.tolerance} is allowed"
                )
        heading = f"{system.marked} ({source.partition(',')[0]})"
        panels.append(Panel(heading, {"system": system.plain, "source": source}, rows))
    caption = (
        f"Hubbard dimer ({NOTEBOOK}): two singlets, the upper of weight $w$, with $2t = 1$ and the "
        r"potential $(-\Delta v/2, \Delta v/2)$; $n$ and $n_\nu$ are occupations of site 0. The "
        "exact-exchange (EEXX) energy is taken at the exact density. Our functionals come from "
        "inverting the density, with $U = 10^{-20}$ and $10^5$ for the limits. Harmonic well "
        f"({IDEA}): two electrons of one spin, 150 points on $[-10, 10]$, $v = x^2/32$, "
        "interaction $1/(r + 1)$, 13-point stencil, atomic units. Published numbers come from "
        "double precision, and are allowed five roundings of the Hamiltonian's norm; a limit is "
        "allowed the size of the next term."
    )
    columns = [
        Column("quantity", "", numeric=False),
        Column("published", "Published"),
        Column("ours", "Ours"),
        Column("difference", "Difference"),
        Column("tolerance", "Allowed"),
        Column("agrees", "", numeric=False),
    ]
    return Table("Published values beside ours", caption, columns, panels, Findings(tuple(faults)))
