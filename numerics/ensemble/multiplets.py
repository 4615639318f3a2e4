"""What a degenerate level leaves open, even when its states have equal weights."""

from itertools import combinations_with_replacement

from numerics.arithmetic.precision import Reals, largest, negligible
from numerics.eigensolver.eigenpairs import DEGENERATE
from numerics.states.levels import multiplets
from numerics.states.solver import Solver
from numerics.states.spectrum import Spectrum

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
