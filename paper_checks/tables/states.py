"""Individual energies and densities, term by term from the entries of the paper's equations."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from derivations.equations import EQUATIONS
from derivations.equations.patterns import extracted
from derivations.latex import to_latex, to_text
from derivations.notation import E, Expression, Phi, Psi, chi, density, n_ens, nu, r, xi
from derivations.notation.algebra import Negative
from numerics.arithmetic.precision import real
from numerics.systems import ElectronSystem
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.analysis import terms
from paper_checks.evaluate.gauge import Gauge
from paper_checks.judging.instances import free_positions, instances, tabulate
from paper_checks.tables.systems import Case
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

DIGITS = 30
"""Of the evaluation. Two routes to one number must agree to five fewer."""
_SPARE = 5
_ENERGY_PLACES, _DENSITY_PLACES = 10, 8


def _sides(number: str) -> tuple[Expression, ...]:
    [statement] = EQUATIONS[number].statements
    return statement.members


@contextmanager
def _values(case: Case, parts: Sequence[Expression], digits: int) -> Iterator[list[Any]]:
    """Each part at the physical density as an array over ν, with potentials of zero mean."""
    system = case.sample.system
    assert sum(system.potential) == 0, "every potential takes the mean of v_ext"
    if isinstance(system, ElectronSystem):  # the table gives this constant a row of its own
        system = replace(system, core_energy=Fraction(0))
    workspace = Workspace(replace(case.sample, system=system))
    with workspace.evaluator(digits, parts, gauge=Gauge.UNIFORM) as value:
        physical = value.trial.physical_density
        states = [value.bind(env, "n", physical) for env in instances(value, parts)]
        yield [
            np.array([tabulate(value, part, env, free_positions(part)) for env in states])
            for part in parts
        ]


def _formula(part: Expression) -> Marked:
    typeset = to_latex(part).replace(r"\boldsymbol{\xi}", r"\xi")  # which would need amsmath
    plain = f"minus {to_text(part.body)}" if isinstance(part, Negative) else to_text(part)
    return Marked(plain, f"${typeset}$")


def _comparison(case: Case, route: str, differences: Any, digits: int) -> tuple[str, ...]:
    size = scientific(np.abs(differences).max(), 2, noise=digits - _SPARE)
    return () if size[0] == "<" else (f"{case.name}: {route} misses the exact value by {size}",)


def energy_levels(cases: Sequence[Case], digits: int = DIGITS) -> Table:
    """Every case must have three states."""
    level_terms = terms(_sides("47")[1])
    defined, derived = _sides("46")
    panels, faults = [], Findings()
    for case in cases:
        with _values(case, [*level_terms, E(nu), derived, defined], digits) as values:
            *parts, eigenvalues, hxc, hxc_defined = values
            core = real(getattr(case.sample.system, "core_energy", 0))
            total, exact = sum(parts) + core, eigenvalues + core
            rows: list[list[Cell]] = [
                _energies(_formula(term), part)
                for term, part in zip(level_terms, parts, strict=True)
            ]
            if core:
                rows.append(_energies("Constant", [core] * len(exact)))
            rows += [
                _energies(Marked("E by Eq. 47", r"Sum: $E_\nu$ by Eq. 47"), total),
                _energies(Marked("E exact", r"$E_\nu$ by diagonalisation"), exact),
                ["Difference", *(scientific(x, 2, noise=digits - _SPARE) for x in total - exact)],
                _energies(Marked("E_Hxc by Eq. 46", r"$E_{\mathrm{Hxc},\nu}$ by Eq. 46"), hxc),
                _energies(
                    Marked("E_Hxc exact", r"$E_{\mathrm{Hxc},\nu} = F_\nu - T_{\mathrm{s},\nu}$"),
                    hxc_defined,
                ),
            ]
            faults += Findings(
                _comparison(case, "Eq. 47", total - exact, digits)
                + _comparison(case, "Eq. 46", hxc - hxc_defined, digits)
            )
        panels.append(Panel(case.heading, case.keys, rows))
    caption = (
        r"The terms of Eq. 47 at the physical density $n = n^\xi$, for the three lowest singlets, "
        "and the individual Hxc energies. Each derivative is a difference of re-solved problems. "
        "The fourth and sixth terms depend on the constant in the potentials; here every "
        r"potential has zero mean, $v_\mathrm{ext}$ included, and so the fifth vanishes. A "
        r"molecule's constant is the nuclear repulsion plus $N$ times the mean taken from "
        r"$v_\mathrm{ext}$. " + " ".join(map(str, cases))
    )
    columns = [
        Column("quantity", "", numeric=False),
        *(Column(f"state_{k}", rf"$\nu = {k}$") for k in range(3)),
    ]
    return Table("Energy levels from ensemble functionals", caption, columns, panels, faults)


def _energies(name: Cell, values: Any) -> list[Cell]:
    return [name, *(fixed(x, _ENERGY_PLACES) for x in values)]


def _dyson_route() -> Expression:
    """Eq. 64c with the slope of Eq. 75, whose response comes from the Dyson equation, Eq. 71."""
    slope = _sides("75")[1].xreplace({chi(xi): _sides("71")[1] ** -1})
    return n_ens(xi)(r) + extracted(slope)


def individual_densities(cases: Sequence[Case], digits: int = DIGITS) -> Table:
    parts = [density(Phi(xi, nu)), _sides("57")[1], _dyson_route(), density(Psi(nu))]
    panels, faults = [], Findings()
    for case in cases:
        with _values(case, parts, digits) as (kohn_sham, correction, dyson, exact):
            corrected = kohn_sham + correction
            shown = kohn_sham, correction, corrected, dyson, exact
            rows: list[list[Cell]] = [
                [*map(str, place), *(fixed(values[place], _DENSITY_PLACES) for values in shown)]
                for place in np.ndindex(exact.shape)
            ]
            faults += Findings(
                _comparison(case, "Eq. 57", corrected - exact, digits)
                + _comparison(case, "Eq. 75", dyson - exact, digits)
            )
        panels.append(Panel(case.heading, case.keys, rows))
    agreement = (
        "They do not all agree."
        if faults.disagreements
        else f"The last three columns agree to $10^{{{_SPARE - digits}}}$."
    )
    caption = (
        r"The occupation of each site in the lowest singlets $\nu$: in the Kohn-Sham state; the "
        r"correction of Eq. 57, and the sum of the two; by Eqs. 64 and 75, with $\chi^\xi$ from "
        f"the Dyson equation, Eq. 71; and by exact diagonalisation. {agreement} None depends on "
        "the constant in the potentials. " + " ".join(map(str, cases))
    )
    columns = [
        Column("state", r"$\nu$"),
        Column("site", "Site"),
        Column("kohn_sham", "Kohn-Sham"),
        Column("correction_57", "Eq. 57"),
        Column("corrected", "Sum"),
        Column("dyson_75", "Eq. 75"),
        Column("exact", "Exact"),
    ]
    return Table("Individual densities", caption, columns, panels, faults)
