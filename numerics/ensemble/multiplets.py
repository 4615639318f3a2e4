"""What equal weights leave open: the states of a degenerate level, or even the potential."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import Any

from numerics.arithmetic.precision import Real, Reals, largest, negligible, real
from numerics.eigensolver.eigenpairs import DEGENERATE
from numerics.ensemble.functionals import Functionals
from numerics.states.levels import multiplets
from numerics.states.solver import Solver
from numerics.states.spectrum import Spectrum, unequal

ROUNDED_DENSITY = 1e-7
"""What the rounding of a molecule's integrals may do to the densities inside a multiplet."""


def open_choices(solver: Solver, spectrum: Spectrum, count: int) -> tuple[set[int], set[int]]:
    """The states whose density, and whose potential energy, depend on a choice in their level."""
    densities: set[int] = set()
    energies: set[int] = set()
    layout = spectrum.layout
    for sector, (part, own) in enumerate(zip(spectrum.parts, layout.by_sector(count), strict=True)):
        for places in multiplets(part, len(own)):
            exact = places == part.level(places.start)
            if exact and part.is_unique(places.start):
                continue
            noise = negligible(DEGENERATE) if exact else ROUNDED_DENSITY
            level = [layout.index(sector, place) for place in places]
            for j, k in combinations_with_replacement(level, 2):
                change: Reals = solver.transition_density(spectrum.vector(j), spectrum.vector(k))
                if j == k:
                    change = change - spectrum.density(level[0])
                if largest(change) > noise:
                    densities.update(level)
                if abs(change @ spectrum.potential) > noise * spectrum.scale:
                    energies.update(level)
    return densities & set(range(count)), energies & set(range(count))


def not_unique(at: Functionals, given: Mapping[str, Any]) -> tuple[str, ...]:
    """The entries of the quantities `given`, and of the densities, that depend on such a choice."""
    count = len(at.weights)
    densities, energies = open_choices(at.solver, at.states, count)
    ks_densities: set[int] = set()
    if "ks_densities" in given:
        ks_densities, kinetic = open_choices(at.solver, at.ks_states, count)
        energies |= kinetic
    either = densities | ks_densities
    entries = {
        "densities": densities,
        "ks_densities": ks_densities,
        "E_Hxc_states": energies,
        "dv_Hxc_dxi": {k - 1 for k in range(1, count) if k in either or 0 in either},
    }
    present = (name for name in entries if name in given or name == "densities")
    names = [f"{name}[{k}]" for name in present for k in sorted(entries[name])]
    if "shares" in given and not at.ks_maximum.has_unique_shares:
        names.append("shares")
    return tuple(names)


def traces(at: Functionals) -> dict[str, Real]:
    """The functionals if each sector weighs all its states alike: they then need no potential."""
    states, count = at.states, len(at.weights)
    for part, own in zip(states.parts, states.split(at.weights), strict=True):
        if any(own) and unequal(own, range(min(len(own) + 1, part.dimension))):
            return {}
    kinetic = at.weights @ [states.kinetic(k) for k in range(count)]
    interaction = at.weights @ [states.interaction(k) for k in range(count)]
    return {"T_s": kinetic, "E_Hxc": interaction, "E_Hx": interaction, "E_c": real(0)}
