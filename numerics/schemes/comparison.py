"""Each state's energy and density in an approximate scheme, beside the exact ones."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from numerics.arithmetic.precision import Real, negligible, real, reals, working_digits
from numerics.ensemble.solution import MAX_DIGITS
from numerics.errors import InputError, Unsolved
from numerics.schemes.conditioning import decades, gaps, spread
from numerics.schemes.hartree_exchange import HartreeExchange, self_consistent_hx
from numerics.schemes.orbital_optimised import NoSolution, OrbitalOptimised, Stationary, is_same
from numerics.schemes.results import Comparison, Estimate, StateComparison
from numerics.states.levels import check_levels
from numerics.states.solver import Path, Solver
from numerics.states.spectrum import Spectrum, ensemble_density
from numerics.systems import System
from numerics.weights import GivenWeights, read_ensemble

METHODS = ("hx", "hx-state", "oo")
GUARD_DIGITS = 16
MAX_PASSES = 3
LARGEST_SEARCHED = 1500
"""Other orbital-optimised solutions are sought by default while sites x states is within this."""


def compare_scheme(
    system: System,
    weights: GivenWeights,
    method: str,
    *,
    digits: int = 50,
    path: Path = "tuned",
    self_consistent: bool = True,
    alternatives: bool | None = None,
) -> Comparison:
    """Run one of METHODS on the ensemble with these excited-state weights, in order or by name.

    Without `self_consistent`, the Hx schemes use the exact ensemble density. For "oo" the weights
    only count the states, and `alternatives` turns the search for other solutions on or off.
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(METHODS)}")
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be from 1 to {MAX_DIGITS}, not {digits}")
    members, everyone = read_ensemble(weights, system)
    if alternatives is None:
        alternatives = system.sites * system.dimension <= LARGEST_SEARCHED
    spare = GUARD_DIGITS
    for remaining in reversed(range(MAX_PASSES)):
        solver = Solver(system, digits=max(digits, 10) + spare, path=path, members=members)
        with working_digits(solver.digits):
            run = _Run(solver, everyone)
            # The exact states show most of the ill-conditioning before the dear part.
            if run.lost_digits() + 3 <= spare or not remaining:
                if method == "oo":
                    states = run.orbital_optimised(alternatives)
                else:
                    states = run.hartree_exchange(method, self_consistent)
            lost = run.lost_digits()
            error = negligible() * 10**lost * max(run.exact.scale, abs(run.core), 1)
        if lost + 3 <= spare:
            break
        spare = lost + GUARD_DIGITS
    return Comparison(method, everyone, states, run.hx_ensemble, digits, error, members)


class _Run:
    def __init__(self, solver: Solver, weights: tuple[Fraction, ...]) -> None:
        self.solver, self.weights = solver, weights
        self.exact = solver.diagonalise(solver.system.potential, 1, states=len(weights))
        self.hx_ensemble: HartreeExchange | None = None
        self.states = range(len(weights))
        self.core = real(getattr(solver.system, "core_energy", 0))

    def lost_digits(self) -> int:
        """A density's tails cost their decades; a small gap costs its own twice, in responses."""
        spectra = [self.exact, *([self.hx_ensemble.spectrum] if self.hx_ensemble else [])]
        narrowest = max(
            (
                decades(spectrum.scale, gap)
                for spectrum in spectra
                for _, gap in gaps(spectrum, len(self.weights))
            ),
            default=0,
        )
        return 4 + spread(self.exact.density(0)) + 2 * narrowest

    def result(self, k: int, **fields: Any) -> StateComparison:
        density = self.exact.density(k) if self.exact.is_unique(k) else None
        return StateComparison(self.exact.energy(k) + self.core, density, **fields)

    def failed(self, k: int, error: Unsolved) -> StateComparison:
        return self.result(k, status=error.status, remark=str(error))

    def estimate(self, k: int, energy: Real, spectrum: Spectrum, index: int) -> Estimate:
        density, unique = spectrum.density(index), spectrum.is_unique(index)
        comparable = unique and self.exact.is_unique(k)
        return Estimate(
            energy + self.core,
            density,
            spectrum.potential,
            index,
            energy - self.exact.energy(k),
            abs(density - self.exact.density(k)).sum() if comparable else None,
        )

    def found(self, k: int, energy: Real, spectrum: Spectrum, index: int) -> StateComparison:
        remark = None
        if not spectrum.is_unique(index):
            remark = "its Kohn-Sham level is degenerate, so its density is one choice of many"
        elif index != k:
            label = spectrum.layout.label(index)
            remark = f"followed by overlap, it is state {label} of its own potential"
        return self.result(k, estimate=self.estimate(k, energy, spectrum, index), remark=remark)

    def ensemble(self, self_consistent: bool) -> HartreeExchange:
        solver, weights = self.solver, self.weights
        try:
            check_levels(self.exact, reals(weights))
            density = ensemble_density(self.exact, reals(weights))
            potential = solver.invert(density, weights, 0).potential
            if not self_consistent:
                return HartreeExchange(solver, potential, weights)
            return self_consistent_hx(solver, weights, potential)
        except Unsolved:
            if not self_consistent:
                raise
        return self_consistent_hx(solver, weights)

    def hartree_exchange(self, method: str, self_consistent: bool) -> tuple[StateComparison, ...]:
        try:
            self.hx_ensemble = self.ensemble(self_consistent)
        except Unsolved as error:
            return tuple(self.failed(k, error) for k in self.states)
        state = self.hx if method == "hx" else self.hx_state
        return tuple(state(self.hx_ensemble, k) for k in self.states)

    def hx(self, ensemble: HartreeExchange, k: int) -> StateComparison:
        return self.found(k, ensemble.level_energy(k), ensemble.spectrum, k)

    def hx_state(self, ensemble: HartreeExchange, k: int) -> StateComparison:
        try:
            spectrum, index = ensemble.state_specific(k)
        except Unsolved as error:
            return self.failed(k, error)
        return self.found(k, ensemble.level_energy(index, spectrum), spectrum, index)

    def orbital_optimised(self, search: bool) -> tuple[StateComparison, ...]:
        scheme = OrbitalOptimised(self.solver, self.solver.system.potential)
        followed: dict[int, Stationary] = {}
        results = []
        for k in self.states:
            try:
                point = scheme.solution(k)
                if any(is_same(point, other) for other in followed.values()):
                    raise NoSolution(f"state {k} ends on the solution of a lower state")
                followed[k] = point
                results.append(self.found(k, point.energy, point.spectrum, point.index))
            except Unsolved as error:
                results.append(self.failed(k, error))
        for k in self.states[1:] if search else ():
            index = followed[k].index if k in followed else k
            others = tuple(
                self.estimate(k, point.energy, point.spectrum, index)
                for point in scheme.alternatives(index, followed.values())
            )
            results[k] = _with_alternatives(results[k], others)
        return tuple(results)


def _with_alternatives(result: StateComparison, others: tuple[Estimate, ...]) -> StateComparison:
    status, remark = result.status, None
    if others and result.estimate:
        remark = f"there are several solutions: {len(others) + 1} were found"
    elif others:
        status, remark = "state_lost", f"unconnected solutions with its index: {len(others)}"
    elif not result.estimate:
        remark = "no solution was found from other starting points either"
    remark = "; ".join(filter(None, [result.remark, remark])) or None
    return replace(result, alternatives=others, status=status, remark=remark)
