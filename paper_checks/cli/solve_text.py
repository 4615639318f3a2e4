"""The text that `solve` prints."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from numerics.arithmetic.precision import real, reals, working_digits
from numerics.ensemble.excitations import Split
from numerics.ensemble.results import CHARGED
from numerics.ensemble.solution import Solution
from numerics.readers.numbers import spell
from numerics.schemes import Comparison
from numerics.systems import AbstractSystem, System
from numerics.weights import Ensemble
from paper_checks.characters import visible_line
from paper_checks.cli.solve_layout import LARGEST_MATRIX, Column, numbered, paragraph, text_table
from paper_checks.cli.solve_orbitals import orbital_blocks

_GUARD_DIGITS = 20  # for the differences and quotients that only the tables hold
_SCALARS = ("ensemble_energy", "F", "T_s", "E_Hxc", "E_Hx", "E_c")
_PARTS = ("E_H", "E_x", "E_xc", "T_c", "U_c")
_POTENTIAL_PARTS = ("v_H", "v_Hx", "v_x", "v_xc", "v_c")
_KERNELS = {
    "chi": "Response chi",
    "chi_s": "Kohn-Sham response chi_s",
    "f_Hxc": "Kernel f_Hxc",
}
_SCHEMES = {
    "hx": "Self-consistent ensemble with exact Hartree-exchange only; energies from Eq. 94",
    "hx-state": "State-specific Hartree-exchange, Eq. 89; energies from Eq. 94",
    "oo": "Orbital-optimised DFT with the exact ground-state functional, Eqs. 97-100",
}


def render(
    name: str,
    system: System,
    result: Solution | Comparison,
    shown: int,
    printed: Sequence[str] = (),
) -> str:
    """The report, with `shown` digits in its tables, and without the blocks already `printed`."""
    page = _Page(system, result, shown)
    with working_digits(result.digits + _GUARD_DIGITS):
        body = page.exact(result) if isinstance(result, Solution) else page.scheme(result)
        blocks = [_heading(name, system, result), *body, status(system, result)]
    return "\n\n".join(block for block in blocks if block and block not in printed) + "\n"


def opening(name: str, system: System, known: Solution) -> list[str]:
    """The first blocks of the report: all that can be said once the energies are known."""
    with working_digits(known.digits + 20):
        return [_heading(name, system, known), _Page(system, known, 0).energies(known)]


def status(system: System, result: Solution | Comparison) -> str:
    if result.status == "ok":
        return "Status: ok"
    if isinstance(result, Solution):
        reason = result.reason
    else:
        reason = next(state.remark for state in result.states if state.status != "ok")
    if getattr(system, "eri", ()) and not getattr(system, "rotation", ()):
        reason = f"{reason}. Canonical orbitals make poor sites; try --sites localised"
    return f"Status: {result.status}\n" + paragraph(f"{reason}.")


def _heading(name: str, system: System, result: Solution | Comparison) -> str:
    name = visible_line(name)
    if isinstance(system, AbstractSystem):
        lines = [f"{name}: abstract space of {system.dimension} states, {system.sites} sites"]
    else:
        kind = "points" if system.positions else "orbitals" if system.eri else "sites"
        lines = [
            f"{name}: {_some(system.electrons, 'electron')} on {system.sites} {kind}, "
            f"{_some(system.dimension, 'state')} of multiplicity {system.multiplicity}"
        ]
        if any(row[i] != 1 for i, row in enumerate(system.rotation)):
            lines.append("Sites: localised orbitals (Edmiston-Ruedenberg); --json has the rotation")
        elif system.rotation:
            lines.append("Sites: the file's orbitals, which are localised already")
        elif system.eri:
            lines.append("Sites: the file's orbitals, as given")
    ensemble = Ensemble(result.members, result.weights)
    if ensemble.is_plain:
        lines.append("Weights, from the ground state up: " + ", ".join(map(spell, result.weights)))
    else:
        named = zip(ensemble.names, result.weights, strict=True)
        lines.append("Weights: " + ", ".join(f"{name} = {spell(w)}" for name, w in named))
    return "\n".join(lines)


def _some(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


class _Page:
    def __init__(self, system: System, result: Solution | Comparison, shown: int) -> None:
        self.system, self.result, self.shown = system, result, shown
        self.ensemble = ensemble = Ensemble(result.members, result.weights)
        self.states = numbered("state", len(result.weights))
        if not ensemble.is_plain:
            self.states = "state", ensemble.names
        self.names = self.states[1]
        self.positions = getattr(system, "positions", ())
        self.sites = numbered("site", system.sites)
        if self.positions:
            self.sites = "x", [f"{float(x):.6g}" for x in self.positions]

    def by_state(self, heading: str, rows: Any, first: int = 0) -> list[tuple[str, Any]]:
        if rows is None:
            return []
        return [(heading + name, row) for name, row in zip(self.names[first:], rows, strict=True)]

    def table(
        self, title: str, labels: Column, columns: Sequence[tuple[str, Any]], *, full: bool = False
    ) -> str:
        """Columns that are None are left out."""
        digits = None if full else self.shown
        cells = [
            (heading, ["n/a" if x is None else self.result.decimal(x, digits) for x in values])
            for heading, values in columns
            if values is not None
        ]
        return text_table(title, labels, cells)

    def densities(self, columns: Sequence[tuple[str, Any]]) -> Iterator[str]:
        place = "point" if self.positions else "site"
        yield self.table(f"Densities, as the occupation of each {place}", self.sites, columns)
        if self.positions:
            spacing = real(self.positions[1] - self.positions[0])
            scaled = [(heading, n / spacing) for heading, n in columns if n is not None]
            yield self.table("Densities n(x), per unit length", self.sites, scaled)

    def energies(self, solution: Solution) -> str:
        return self.table("Energies", self.states, [("E", solution.energies)], full=True)

    def _splits(self, title: str, labels: Column, splits: Sequence[Split]) -> str:
        headings = "exact", "Kohn-Sham", "weight derivatives"
        columns = zip(headings, zip(*splits, strict=True), strict=False)
        return self.table(title, labels, [(x, y) for x, y in columns if y[0] is not None])

    def _excitations(self, solution: Solution) -> Iterator[str]:
        excited = "state", self.names[1:]
        yield self._splits("Excitation energies", excited, solution.excitation_energies)
        if charged := [name for name in CHARGED if getattr(solution, name)]:
            yield self._splits(
                "Charged excitations; the constant in v_Hxc makes (v_Hxc|n) = E_Hxc",
                ("", [name.replace("_", " ") for name in charged]),
                [getattr(solution, name) for name in charged],
            )

    def _shares(self, solution: Solution) -> Iterator[str]:
        shares, own = solution.shares, dict(enumerate(solution.weights))
        names = (
            [str(k) for k in solution.levels] if self.ensemble.is_plain else solution.level_names
        )
        by_index = dict(zip(solution.levels, names, strict=True))
        columns = [
            ("weight", [spell(own[x.state]) if x.state in own else "0" for x in shares]),
            ("share", [solution.decimal(x.share, self.shown) for x in shares]),
        ]
        if not isinstance(self.system, AbstractSystem):
            columns.append(("orbitals filled", [" ".join(map(str, x.filling)) for x in shares]))
        labels = "state", [by_index[x.state] for x in shares]
        yield text_table(
            "Kohn-Sham levels that meet, and their shares in the mixture", labels, columns
        )

    def _scalars(self, title: str, solution: Solution, names: Sequence[str]) -> str:
        names = [name for name in names if getattr(solution, name) is not None]
        values = [getattr(solution, name) for name in names]
        labels = "", [name.replace("_energy", " energy") for name in names]
        return self.table(title, labels, [("", values or None)], full=True)

    def _potential_parts(self, solution: Solution) -> Iterator[str]:
        columns = [(name, getattr(solution, name)) for name in _POTENTIAL_PARTS]
        yield self.table("Parts of v_Hxc; all but v_H have zero mean", self.sites, columns)
        if solution.status == "ok" and solution.v_H is not None and solution.v_Hx is None:
            yield paragraph(
                "There is no v_Hx, v_x or v_c: two spin couplings of one Kohn-Sham configuration "
                "have the same <W> and different weights, so E_Hx has a kink here."
            )

    def exact(self, solution: Solution) -> Iterator[str]:
        yield self.energies(solution)
        yield self._scalars("Ensemble", solution, _SCALARS)
        yield self._scalars("Hartree, exchange and correlation", solution, _PARTS)
        yield from self._excitations(solution)
        if solution.shares:
            yield from self._shares(solution)
        slopes = solution.dE_Hxc_dxi
        yield self.table(
            "Individual states; derivatives in the weights are at fixed density",
            self.states,
            [
                ("Kohn-Sham E", solution.ks_energies),
                ("E_Hxc", solution.E_Hxc_states),
                ("dE_Hxc/dxi", None if slopes is None or not len(slopes) else [None, *slopes]),
            ],
        )
        yield from self.densities(
            [
                ("ensemble", solution.ensemble_density),
                *self.by_state("exact ", solution.densities),
                *self.by_state("KS ", solution.ks_densities),
            ]
        )
        external = np.array(self.system.potential)
        yield self.table(
            "Potentials, with zero mean",
            self.sites,
            [
                ("v_ext", reals(external - external.sum() / len(external))),
                ("v_s", solution.ks_potential),
                ("v_Hxc", solution.v_Hxc),
                *self.by_state("dv_Hxc/dxi_", solution.dv_Hxc_dxi, 1),
            ],
        )
        yield from self._potential_parts(solution)
        yield from orbital_blocks(solution, self.names, self.sites, self.shown)
        kernels = [name for name in _KERNELS if getattr(solution, name) is not None]
        if self.system.sites <= LARGEST_MATRIX:
            for name in kernels:
                columns = list(zip(self.sites[1], getattr(solution, name), strict=True))
                yield self.table(_KERNELS[name], self.sites, columns)
        elif kernels:
            yield f"Too large to print, and given by --json: {', '.join(kernels)}."
        if solution.not_unique:
            yield paragraph(
                "Not unique, since they depend on a choice of states inside a degenerate level: "
                f"{', '.join(solution.not_unique)}."
            )

    def scheme(self, comparison: Comparison) -> Iterator[str]:
        states = comparison.states

        def each(name: str) -> list[Any]:
            return [state.estimate and getattr(state.estimate, name) for state in states]

        yield self.table(
            _SCHEMES[comparison.method],
            self.states,
            [
                ("energy", each("energy")),
                ("exact", [state.exact_energy for state in states]),
                ("error", each("energy_error")),
                ("sum |n - exact n|", each("density_error")),
            ],
        )
        yield "\n".join(self._remarks(comparison))
        columns = []
        for k, state, density in zip(self.names, states, each("density"), strict=True):
            exact = state.exact_density
            error = None if density is None or exact is None else density - exact
            columns += [(f"{comparison.method} {k}", density), (f"exact {k}", exact)]
            columns.append((f"error {k}", error))
        yield from self.densities(columns)
        hx = comparison.ensemble.potential if comparison.ensemble else None
        potentials = [("v_Hx", hx), *self.by_state("v_s of ", each("potential"))]
        if comparison.method == "hx":
            potentials[1:] = [("v_s", potentials[1][1])]
        yield self.table("Potentials, with zero mean", self.sites, potentials)

    def _remarks(self, comparison: Comparison) -> Iterator[str]:
        states = comparison.states
        # A failure of the whole ensemble is told once, with the status.
        for k, state in enumerate(states if any(state.estimate for state in states) else ()):
            remarks = [state.remark] if state.remark else []
            if state.exact_density is None:
                remarks.append("the exact state is degenerate, and has no density of its own")
            if state.alternatives:
                energies = (comparison.decimal(x.energy, self.shown) for x in state.alternatives)
                remarks.append(f"other solutions have the energies {', '.join(energies)}")
            if remarks:
                yield paragraph(f"State {self.names[k]}: {'; '.join(remarks)}.")
        if comparison.method == "oo" and states[1:] and states[1].alternatives is None:
            yield "Other solutions may exist; in a system of this size they are not sought."
