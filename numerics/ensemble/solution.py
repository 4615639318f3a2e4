"""The exact ensemble of a system: every quantity of the theory at its physical density."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from numerics.arithmetic.precision import (
    Real,
    Reals,
    largest,
    negligible,
    real,
    reals,
    working_digits,
)
from numerics.eigensolver.rough import DENSE_STATES
from numerics.ensemble.differences import DifferenceFunctionals
from numerics.ensemble.excitations import charged_energies, excitations
from numerics.ensemble.functionals import Functionals
from numerics.ensemble.hx_potential import closest_couplings
from numerics.ensemble.lost_digits import decades, gap_digits, size_digits
from numerics.ensemble.multiplets import not_unique, open_choices, traces
from numerics.ensemble.parts import has_hx_potential, parts
from numerics.ensemble.results import FORMAT, QUANTITIES, Solution
from numerics.ensemble.suggestions import working_ensemble
from numerics.errors import Degenerate, InputError, KohnShamLevelCrossing, OpenPotential, Unsolved
from numerics.states.kohn_sham import is_connected
from numerics.states.levels import check_levels, is_rounded
from numerics.states.response import response
from numerics.states.solver import MIN_DIGITS, Path, Solver
from numerics.states.spectrum import Spectrum, ensemble_density
from numerics.systems import ElectronSystem, System
from numerics.weights import Ensemble, GivenWeights, read_ensemble

__all__ = ["FORMAT", "MAX_DIGITS", "QUANTITIES", "Progress", "Solution", "solve"]

MAX_DIGITS = 2000
SPARE_DIGITS = 24
"""Carried beyond those asked for, to begin with."""
SAFETY_DIGITS = 4
DECISIVE_DIGITS = 100
"""No gap is called closed, and no response singular, at a lower precision than this."""
MAX_TAIL_DIGITS = 200
MAX_PASSES = 6

Progress = Callable[[str, Solution | None], None]
"""Is told each stage as it begins; once the energies are known, with a Solution that has them."""

_MEETING = Degenerate, KohnShamLevelCrossing
_OF_THE_MAXIMUM = ("ks_potential", "v_Hxc", "T_s", "E_Hxc", "dE_Hxc_dxi")
_OF_KS_STATES = ("ks_densities", "E_Hx", "E_c", "E_Hxc_states", "chi_s", "dv_Hxc_dxi", "f_Hxc")


def solve(
    system: System,
    weights: GivenWeights = (),
    *,
    digits: int = 50,
    path: Path = "tuned",
    progress: Progress | None = None,
) -> Solution:
    """Solve the ensemble with these weights of the excited states, in order or by name.

    >>> from numerics import lattice
    >>> dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3)
    >>> solve(dimer, "1/4", digits=6).to_json()["energies"]
    ['-1.00000', '3.00000']
    >>> solve(dimer, "T1=0.3,cation:D0=0.2", digits=6).to_json()["energies"]
    ['-1.00000', '0', '-1.00000']
    """
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be from 1 to {MAX_DIGITS}, not {digits}")
    ensemble, spare, near = read_ensemble(weights, system), SPARE_DIGITS, None
    for remaining in reversed(range(MAX_PASSES)):
        attempt = _Attempt(system, ensemble, digits, spare, path, near, progress)
        with working_digits(attempt.solver.digits):
            # Tails and failures show before the dear part, so they are allowed for at once.
            needed = attempt.foreseen_digits()
            if needed <= spare or not remaining:
                solution, needed = attempt.solve()
            if needed <= spare or not remaining:
                return attempt.with_remedy(replace(solution, **parts(attempt.at, solution)))
        spare, near = needed + SPARE_DIGITS // 2, attempt.physical
    raise AssertionError("the last pass returns")


class _Attempt:
    """One pass, with `spare` more digits than were asked for."""

    def __init__(
        self,
        system: System,
        ensemble: Ensemble,
        digits: int,
        spare: int,
        path: Path,
        near: Spectrum | None,
        progress: Progress | None,
    ) -> None:
        self.system, self.ensemble, self.digits = system, ensemble, digits
        self.count, self._progress, self._spare = len(ensemble.weights), progress, spare
        # Few digits asked for must not make close levels pass for degenerate.
        self.accurate = max(digits, MIN_DIGITS) + spare
        working = self.accurate * 3 // 2 + 1 if path == "plain" else self.accurate
        self.solver = Solver(system, digits=working, path=path, members=ensemble.members)
        self.known: Solution | None = None
        self._least_error: Real = 0
        self._begin(f"the interacting states, to {self.accurate} digits")
        self.physical = self.solver.diagonalise(system.potential, 1, states=self.count, near=near)
        with working_digits(working):
            density = ensemble_density(self.physical, reals(ensemble.weights))
            kind = DifferenceFunctionals if path == "plain" else Functionals
            self.at = kind(self.solver, density, ensemble.weights[1:], near=self.physical)
            self.at.states = self.physical
            self.known = self.interacting = self._interacting()

    def _begin(self, stage: str) -> None:
        if self._progress:
            self._progress(stage, self.known)

    def _energies(self, spectrum: Spectrum) -> Reals:
        core = real(self.system.core_energy) if isinstance(self.system, ElectronSystem) else 0
        return np.array([spectrum.energy(k) for k in range(self.count)]) + core

    def _interacting(self) -> Solution:
        """What the interacting states give at once. Its `error` is that of the energies."""
        energies = self._energies(self.physical)
        lost = SAFETY_DIGITS + decades(max(self.physical.scale, largest(energies)))
        return Solution(
            digits=self.digits,
            weights=self.ensemble.weights,
            members=self.ensemble.members,
            error=real(10) ** (lost - self.accurate),
            energies=energies,
            densities=self.at.densities,
            ensemble_energy=self.at.weights @ energies,
        )

    def tail_digits(self) -> int:
        """How far the density comes to empty or full, in decades."""
        if not isinstance(self.system, ElectronSystem):
            return 0
        full = 2 * self.at.weights.sum()
        smallest = min(min(n, full - n) for n in self.at.density)
        tail = decades(1 / max(smallest, negligible()))
        return tail if self.accurate < 3 * MAX_TAIL_DIGITS or smallest > negligible() else 0

    def foreseen_digits(self) -> int:
        """The spare digits that are known to be needed before the responses are."""
        needed = self.tail_digits() * 3 + SPARE_DIGITS // 2
        if needed > self._spare or (needed := self._to_decide(self._obstacle)) > self._spare:
            return needed
        return self._spare_for(self._lost_digits(with_kernel=False))

    def _spare_for(self, lost: int) -> int:
        return lost + self.tail_digits() + SAFETY_DIGITS

    def _to_decide(self, error: Unsolved | None) -> int:
        """The spare digits at which a failure is believed. Rounded integrals allow no more."""
        if error is None or (
            isinstance(error, (*_MEETING, OpenPotential)) and is_rounded(self.system)
        ):
            return 0
        return self._spare + DECISIVE_DIGITS - self.accurate

    @cached_property
    def _obstacle(self) -> Unsolved | None:
        """Why there are no individual Kohn-Sham states, if there are none."""
        try:
            check_levels(self.physical, self.at.weights, rounded=True)
            self._begin("the Kohn-Sham potential")
            self.at.ks_maximum.states()
        except Unsolved as error:
            return error
        return None

    @cached_property
    def _has_density(self) -> bool:
        """A level that the weights cut leaves it open, unless all its states have one density."""
        if not isinstance(self._obstacle, Degenerate):
            return True
        return open_choices(self.solver, self.physical, self.count)[0].isdisjoint(
            self._obstacle.levels
        )

    @cached_property
    def _has_potential(self) -> bool:
        if isinstance(self._obstacle, Degenerate) and self._has_density:
            with suppress(Unsolved):
                return self.at.ks_maximum is not None
        return self._obstacle is None or isinstance(self._obstacle, KohnShamLevelCrossing)

    def _response(self) -> Reals:
        """chi. In a large space it gets only the digits that it needs."""
        if self.solver.dimension <= DENSE_STATES or self.solver.path == "plain":
            return self.at.chi
        # The error of the states, which the gaps magnify, is in chi however well it is solved.
        gaps = 2 * gap_digits(self.physical, self.at.weights)
        digits = self.accurate - gaps
        if self._obstacle:  # nothing is built on chi then
            lost = SAFETY_DIGITS + self._size_digits + gaps
            digits = min(self.accurate, self.accurate - self._spare + self._spare_for(lost))
            self._least_error = real(10) ** (lost - digits)
        with working_digits(max(digits, MIN_DIGITS)):
            blocks = [response(*x) for x in self.physical.filled(self.at.weights)]
        self.at.chi = np.sum(blocks, axis=0)
        return self.at.chi

    def _quantities(self) -> Iterator[tuple[str, Any]]:
        """Each quantity that is defined, until one raises Unsolved."""
        at, obstacle = self.at, self._obstacle
        if self._has_density:
            yield "ensemble_density", at.density
            yield from traces(at).items()
            yield "F", at.F
        if not isinstance(obstacle, Degenerate):
            self._begin("the responses and derivatives")
            yield "chi", self._response()
        if self._has_potential:
            yield "ks_energies", self._energies(at.ks_maximum.spectrum)
            yield from ((name, getattr(at, name)) for name in _OF_THE_MAXIMUM)
        if isinstance(obstacle, KohnShamLevelCrossing):
            yield "shares", at.ks_maximum.shares
        if isinstance(obstacle, OpenPotential):
            yield from {"T_s": obstacle.value, "E_Hxc": at.F - obstacle.value}.items()
        if obstacle:
            raise obstacle
        yield from ((name, getattr(at, name)) for name in _OF_KS_STATES)

    def solve(self) -> tuple[Solution, int]:
        """The solution, and the spare digits that its conditioning calls for."""
        values: dict[str, Any] = {}
        error = None
        try:
            for name, value in self._quantities():
                values[name] = value
        except Unsolved as failure:
            values.update(self._failure(error := failure))
        members, at = self.ensemble.members, self.at if "dE_Hxc_dxi" in values else None
        excited = excitations(members, self.interacting.energies, at)
        values.update(charged_energies(members, excited), excitation_energies=excited)
        solution = replace(self.interacting, **values)
        lost = self._lost_digits(with_kernel=solution.f_Hxc is not None)
        bound = max(real(10) ** (lost - self.accurate), self._least_error)
        solution = replace(solution, error=bound, not_unique=not_unique(self.at, values))
        return solution, max(self._spare_for(lost), self._to_decide(error))

    def _failure(self, error: Unsolved) -> dict[str, Any]:
        values: dict[str, Any] = {"status": error.status, "reason": str(error)}
        if isinstance(self.system, ElectronSystem) and not is_connected(self.system):
            values["reason"] += "; the kinetic operator does not connect all sites"
        if isinstance(error, _MEETING):
            meeting = tuple(map(self.solver.layout.member, error.levels))
            values.update(levels=error.levels, meeting=meeting)
        return values

    def with_remedy(self, solution: Solution) -> Solution:
        """If levels meet, with other weights that work."""
        if not solution.meeting:
            return solution
        self._begin("the search for weights that cut no level")
        other = working_ensemble(self.system, self.ensemble, list(solution.meeting))
        if other is None:
            remedy = "a short search found no nearby weights that avoid this"
        elif other.excited:
            remedy = f"the weights {other.text} work"
        else:
            remedy = "the ground state alone works"
        suggested = other.excited if other else None
        return replace(solution, reason=f"{solution.reason}; {remedy}", suggested_weights=suggested)

    def _lost_digits(self, *, with_kernel: bool) -> int:
        """An error in the density reaches the potential through chi^-1, and f_Hxc through two."""
        scale = real(self.physical.scale)
        gaps, inverses = gap_digits(self.physical, self.at.weights), 0
        if self._has_potential:
            gaps = max(gaps, gap_digits(self.at.ks_maximum.spectrum, self.at.weights))
            inverses = self.tail_digits()
        if self._has_potential and self._obstacle:
            inverses = max(inverses, decades(self.at.ks_maximum.sensitivity / scale))
        if with_kernel:
            size = max(largest(self.at.chi_inverse), largest(self.at.chi_s_inverse))
            inverses = decades(size / scale)
        couplings = 0  # v_Hx depends on the eigenvectors of W inside a level
        if with_kernel and has_hx_potential(self.at):
            couplings = decades(1 / closest_couplings(self.at.ks_states, self.at.weights))
        return SAFETY_DIGITS + self._size_digits + gaps + max(gaps, couplings) + 2 * inverses

    @cached_property
    def _size_digits(self) -> int:
        """The Hartree term can be far above the spectrum, where no two electrons meet."""
        sizes = self.interacting.energies
        if isinstance(self.system, ElectronSystem):
            sizes = np.append(sizes, largest(self.solver.pair_interaction))
        return size_digits(self.physical, sizes)
