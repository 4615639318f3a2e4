"""The parts of a solved ensemble: its Kohn-Sham orbitals, and Hartree, exchange and correlation.

Each function returns fields of a `Solution`, and leaves out those that are not defined.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from numerics.arithmetic.precision import Real, Reals, negligible, padded, real, reals, runs
from numerics.eigensolver.eigenpairs import DEGENERATE
from numerics.ensemble.functionals import Functionals
from numerics.ensemble.hx_potential import closest_couplings, hx_gradient
from numerics.ensemble.results import LEAST_SIGNIFICANT, Solution
from numerics.states.levels import ROUNDED_ORBITAL_GAP, is_rounded, multiplets
from numerics.states.orbitals import KohnShamOrbitals
from numerics.systems import ElectronSystem


def parts(at: Functionals, solution: Solution) -> dict[str, Any]:
    """All that follows from what the `solution` holds."""
    values = _correlation(at, solution)
    if not isinstance(at.solver.system, ElectronSystem) or solution.ensemble_density is None:
        return values
    v_hx = None
    if solution.ks_potential is not None:
        maximum = at.ks_maximum
        # On a crossing, the mixture has chosen among degenerate orbitals.
        spectrum = maximum.mixture.spectrum if maximum.levels else maximum.spectrum
        orbitals = KohnShamOrbitals(spectrum, as_solved=bool(maximum.levels))
        values |= _orbitals(orbitals, solution.error) | _occupations(at, orbitals)
        if solution.f_Hxc is not None and has_hx_potential(at):
            v_hx = at.chi_s_inverse @ hx_gradient(orbitals, at.weights)
    return values | _less_hartree(at, solution, v_hx)


def has_hx_potential(at: Functionals) -> bool:
    """Whether E_Hx is smooth here, given that there are individual Kohn-Sham states."""
    is_electrons = isinstance(at.solver.system, ElectronSystem)
    return is_electrons and closest_couplings(at.ks_states, at.weights) > negligible(DEGENERATE)


def _correlation(at: Functionals, solution: Solution) -> dict[str, Any]:
    """T_c = <T> - T_s and U_c = <W> - E_Hx. In a cut level only <T + W> is free of a choice."""
    if solution.T_s is None or solution.status == "degenerate":
        return {}
    states = range(len(at.weights))
    values = {"T_c": at.weights @ [at.states.kinetic(k) for k in states] - solution.T_s}
    if solution.E_Hx is not None:
        values["U_c"] = at.weights @ [at.states.interaction(k) for k in states] - solution.E_Hx
    return values


def _less_hartree(at: Functionals, solution: Solution, v_hx: Reals | None) -> dict[str, Any]:
    v_h = at.solver.pair_interaction @ at.density
    e_h, centred = v_h @ at.density / 2, v_h - v_h.mean()
    differences: Mapping[str, tuple[Any, Any]] = {
        "E_x": (solution.E_Hx, e_h),
        "E_xc": (solution.E_Hxc, e_h),
        "v_x": (v_hx, centred),
        "v_xc": (solution.v_Hxc, centred),
        "v_c": (solution.v_Hxc, v_hx),
    }
    defined = {k: a - b for k, (a, b) in differences.items() if a is not None and b is not None}
    return {"E_H": e_h, "v_H": v_h, "v_Hx": v_hx, **defined}


def _orbitals(orbitals: KohnShamOrbitals, error: Real) -> dict[str, Any]:
    """An `error` in the potential turns an orbital by its ratio to the nearest gap."""
    spectrum, count = orbitals.spectrum, orbitals.count
    pairs = spectrum.eigenpairs(count)
    energies, system = pairs.energies - spectrum.potential.mean(), spectrum.system
    assert isinstance(system, ElectronSystem)
    # Errors are absolute, and have been raised already for a spectrum that is smaller than 1.
    unit = min(real(1), spectrum.scale)
    rounding = ROUNDED_ORBITAL_GAP * spectrum.scale if is_rounded(system) else 0
    levels = runs(energies, max(pairs.resolution, rounding, LEAST_SIGNIFICANT**2 * error * unit))
    gaps = [unit, *(energies[x.start] - energies[x.start - 1] for x in levels[1:]), unit]
    errors = [error * unit / min(unit, *gaps[k : k + 2]) for k, x in enumerate(levels) for _ in x]
    occupied = (system.electrons + system.multiplicity - 1) // 2
    return {
        "orbitals": np.array([orbitals.orbital(p) for p in range(count)]),
        "orbital_energies": energies,
        "orbital_errors": tuple(errors),
        "degenerate_orbitals": tuple(tuple(level) for level in levels if len(level) > 1),
        "homo": occupied - 1 if occupied else None,
        "lumo": occupied if occupied < count else None,
    }


def _occupations(at: Functionals, orbitals: KohnShamOrbitals) -> dict[str, Any]:
    if at.ks_maximum.levels:
        (block,) = at.ks_maximum.mixture.filled
        return {"ensemble_occupations": padded(reals(block.occupations), orbitals.count)}
    each = np.array([orbitals.occupations(k) for k in range(len(at.weights))])
    return {
        "occupations": each,
        "ensemble_occupations": at.weights @ each,
        "degenerate_ks_states": tuple(_mixed_levels(orbitals, len(each))),
    }


def _mixed_levels(orbitals: KohnShamOrbitals, count: int) -> Iterator[tuple[int, ...]]:
    """The first `count` Kohn-Sham states, in the levels that hold several configurations."""
    layout = orbitals.spectrum.layout
    for part, own in zip(orbitals.parts, layout.by_sector(count), strict=True):
        for level in multiplets(part, len(own)):
            filling = part.filling(level.stop)[level.start :]
            if (filling != filling[0]).any():
                yield tuple(own[level.start : level.stop])
