"""The exact ensemble of a system: every quantity of the theory at its physical density."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from math import ceil
from typing import Any

import gmpy2
import numpy as np

from numerics.arithmetic.precision import (
    Real,
    Reals,
    decimal,
    largest,
    negligible,
    real,
    reals,
    working_digits,
)
from numerics.ensemble.differences import DifferenceFunctionals
from numerics.ensemble.functionals import Functionals
from numerics.ensemble.multiplets import Weights, check_multiplets, open_choices, working_weights
from numerics.errors import Degenerate, InputError, KohnShamLevelCrossing, Unsolved
from numerics.states.inversion import ensemble_density
from numerics.states.kohn_sham import is_connected
from numerics.states.solver import Path, Solver
from numerics.states.spectrum import Spectrum
from numerics.systems import ElectronSystem, System
from numerics.weights import ensemble_weights, format_weights

FORMAT = 1
MAX_DIGITS = 2000
SPARE_DIGITS = 24
"""Carried beyond those asked for, to begin with."""
SAFETY_DIGITS = 4
MAX_TAIL_DIGITS = 200
MAX_PASSES = 5


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Numbers are mpfr, in object arrays indexed [state], [state, site] or [site, site].

    Whatever is not defined is None, and then `status` is not "ok" and `reason` says why. Energies
    include the core energy. Potentials have zero mean, and kernels zero row and column sums.
    """

    digits: int
    weights: Weights
    """The ground state's first."""
    status: str = "ok"
    reason: str | None = None
    levels: tuple[int, ...] = ()
    """The states that cross or are degenerate, if that is the reason."""
    suggested_weights: Weights | None = None
    """For the excited states; tried, and found to work."""
    not_unique: tuple[str, ...] = ()
    """Entries such as "densities[1]" that are given for one choice inside a degenerate level."""
    error: Real = 0
    """An estimate, on the safe side, of the largest absolute error."""

    energies: Reals
    densities: Reals
    ensemble_energy: Real
    ensemble_density: Reals | None = None
    F: Real | None = None
    chi: Reals | None = None
    ks_potential: Reals | None = None
    v_Hxc: Reals | None = None
    ks_energies: Reals | None = None
    ks_densities: Reals | None = None
    T_s: Real | None = None
    E_Hxc: Real | None = None
    E_Hx: Real | None = None
    E_c: Real | None = None
    E_Hxc_states: Reals | None = None
    chi_s: Reals | None = None
    dE_Hxc_dxi: Reals | None = None
    dv_Hxc_dxi: Reals | None = None
    f_Hxc: Reals | None = None

    def decimal(self, x: Real, digits: int | None = None) -> str:
        """The correct digits of one of the numbers, up to `digits`; "0" if it has none."""
        if abs(x) <= 100 * self.error:
            return "0"
        known = int(gmpy2.log10(abs(x) / self.error)) if self.error else self.digits
        return decimal(x, min(known, self.digits, digits or self.digits))

    def to_json(self) -> dict[str, Any]:
        """Numbers become decimal strings; what is not defined is null."""
        suggested = self.suggested_weights
        result: dict[str, Any] = {
            "format": FORMAT,
            "status": self.status,
            "reason": self.reason,
            "digits": self.digits,
            "weights": format_weights(self.weights[1:]),
            "levels": list(self.levels),
            "suggested_weights": None if suggested is None else format_weights(suggested),
            "not_unique": list(self.not_unique),
        }
        for name in QUANTITIES:
            value = getattr(self, name)
            text = None if value is None else np.frompyfunc(self.decimal, 1, 1)(value)
            result[name] = text.tolist() if isinstance(text, np.ndarray) else text
        return result


_NAMES = [entry.name for entry in fields(Solution)]
QUANTITIES = tuple(_NAMES[_NAMES.index("energies") :])


def solve(
    system: System,
    weights: Iterable[Fraction | int | float | str] | str = (),
    *,
    digits: int = 50,
    path: Path = "tuned",
) -> Solution:
    """Solve the ensemble with these weights of the excited states.

    >>> from numerics import lattice
    >>> dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3)
    >>> solve(dimer, "1/4", digits=6).to_json()["energies"]
    ['-1.00000', '3.00000']
    """
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be from 1 to {MAX_DIGITS}, not {digits}")
    everyone, spare = ensemble_weights(weights, system), SPARE_DIGITS
    near = None
    for remaining in reversed(range(MAX_PASSES)):
        attempt = _Attempt(system, everyone, digits, spare, path, near)
        with working_digits(attempt.solver.digits):
            # Tails show before the dear part, so they are allowed for at once.
            needed = attempt.tail_digits() * 3 + SPARE_DIGITS // 2
            if needed <= spare or not remaining:
                solution, needed = attempt.solve()
        if needed <= spare:
            break
        spare, near = needed + SPARE_DIGITS // 2, attempt.physical
    return solution


def _decades(x: Real) -> int:
    return max(0, ceil(float(gmpy2.log10(x)))) if x else 0


class _Attempt:
    """One pass, with `spare` more digits than were asked for."""

    def __init__(
        self,
        system: System,
        weights: Weights,
        digits: int,
        spare: int,
        path: Path,
        near: Spectrum | None,
    ) -> None:
        self.system, self.weights, self.digits = system, weights, digits
        # Few digits asked for must not make close levels pass for degenerate.
        self.accurate = max(digits, 20) + spare
        working = self.accurate * 3 // 2 + 1 if path == "plain" else self.accurate
        self.solver = Solver(system, digits=working, path=path)
        self.physical = self.solver.diagonalise(system.potential, 1, states=len(weights), near=near)
        with working_digits(working):
            density = ensemble_density(self.physical, reals(weights))
        kind = DifferenceFunctionals if path == "plain" else Functionals
        self.at = kind(self.solver, density, weights[1:], near=self.physical)
        self.at.states = self.physical

    def tail_digits(self) -> int:
        """How far below 1 the smallest density lies."""
        if not isinstance(self.system, ElectronSystem):
            return 0
        smallest = min(min(n, 2 - n) for n in self.at.density)
        tail = _decades(1 / max(smallest, negligible()))
        return tail if self.accurate < 3 * MAX_TAIL_DIGITS or smallest > negligible() else 0

    def solve(self) -> tuple[Solution, int]:
        """The solution, and the spare digits that its conditioning calls for."""
        count, at = len(self.weights), self.at
        core = real(self.system.core_energy) if isinstance(self.system, ElectronSystem) else 0
        energies = np.array([self.physical.energy(k) for k in range(count)]) + core
        values: dict[str, Any] = {}
        try:
            check_multiplets(self.physical, at.weights)
            values["ensemble_density"] = at.density
            values.update(self._of_all_states())
            for name in QUANTITIES[QUANTITIES.index("F") :]:
                if name == "ks_energies":
                    values[name] = np.array([at.ks_states.energy(k) for k in range(count)]) + core
                else:
                    values[name] = getattr(at, name)
        except Unsolved as failure:
            values.update(self._failure(failure))
        solution = Solution(
            digits=self.digits,
            weights=self.weights,
            energies=energies,
            densities=at.densities,
            ensemble_energy=at.weights @ energies,
            **values,
        )
        lost = self._lost_digits(solution)
        error = real(10) ** (lost - self.accurate)
        solution = replace(solution, error=error, not_unique=self._not_unique(solution))
        return solution, lost + self.tail_digits() + SAFETY_DIGITS

    def _of_all_states(self) -> dict[str, Real]:
        """With equal weights on all states the functionals are traces, whatever the potential."""
        if len(self.weights) < self.system.dimension or len(set(self.weights)) > 1:
            return {}
        states = range(len(self.weights))
        kinetic = sum(map(self.physical.kinetic, states)) / len(states)
        interaction = sum(map(self.physical.interaction, states)) / len(states)
        return {"T_s": kinetic, "E_Hxc": interaction, "E_Hx": interaction, "E_c": real(0)}

    def _failure(self, error: Unsolved) -> dict[str, Any]:
        values: dict[str, Any] = {"status": error.status, "reason": str(error)}
        if isinstance(self.system, ElectronSystem) and not is_connected(self.system):
            values["reason"] += "; the kinetic operator does not connect all sites"
        if isinstance(error, Degenerate | KohnShamLevelCrossing):
            suggested = working_weights(self.solver, self.physical, self.weights)
            if suggested is None:
                values["reason"] += "; no nearby weights were found that have a Kohn-Sham ensemble"
            elif suggested:
                values["reason"] += f"; the weights {format_weights(suggested)} work"
            else:
                values["reason"] += "; the ground state alone works"
            values.update(levels=error.levels, suggested_weights=suggested)
            if not open_choices(self.solver, self.physical, len(self.weights))[0]:
                values["ensemble_density"] = self.at.density
        return values

    def _not_unique(self, solution: Solution) -> tuple[str, ...]:
        count = len(self.weights)
        densities, energies = open_choices(self.solver, self.physical, count)
        ks_densities: set[int] = set()
        if solution.ks_densities is not None:
            ks_densities, kinetic = open_choices(self.solver, self.at.ks_states, count)
            energies |= kinetic
        either = densities | ks_densities
        entries = {
            "densities": densities,
            "ks_densities": ks_densities,
            "E_Hxc_states": energies,
            "dv_Hxc_dxi": {k - 1 for k in range(1, count) if k in either or 0 in either},
        }
        given = (name for name in entries if getattr(solution, name) is not None)
        return tuple(f"{name}[{k}]" for name in given for k in sorted(entries[name]))

    def _gap_digits(self, spectrum: Spectrum) -> int:
        """A state is less accurate than its energy by the ratio of the spectrum to its gap."""
        pairs = spectrum.eigenpairs()
        gaps = [gap for gap in np.diff(pairs.energies) if gap > pairs.resolution]
        return _decades(pairs.rough.scale / min(gaps)) if gaps else 0

    def _lost_digits(self, solution: Solution) -> int:
        """An error in the density reaches the potential through chi^-1, and f_Hxc through two."""
        scale = real(self.physical.eigenpairs().rough.scale)
        gaps, inverses = self._gap_digits(self.physical), 0
        if solution.ks_potential is not None:
            gaps = max(gaps, self._gap_digits(self.at.ks_states))
            inverses = self.tail_digits()
        if solution.f_Hxc is not None:
            size = max(largest(self.at.chi_inverse), largest(self.at.chi_s_inverse))
            inverses = _decades(size / scale)
        size = max(scale, 1 / scale, largest(solution.energies))
        return SAFETY_DIGITS + _decades(size) + 2 * gaps + 2 * inverses
