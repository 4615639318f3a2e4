"""Degenerate levels: what they leave open, and weights that do not cut them."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement

from numerics.eigenpairs import DEGENERATE
from numerics.errors import Degenerate, KohnShamLevelCrossing, Unsolved
from numerics.inversion import check_levels, ensemble_density
from numerics.precision import Reals, largest, negligible, reals
from numerics.solver import Solver
from numerics.spectrum import Spectrum

MAX_TRIALS = 8
Weights = tuple[Fraction, ...]


def open_choices(solver: Solver, spectrum: Spectrum, count: int) -> tuple[set[int], set[int]]:
    """The states whose density, and whose potential energy, depend on a choice in their level."""
    densities: set[int] = set()
    energies: set[int] = set()
    noise = negligible(DEGENERATE)
    for level in {spectrum.level(k) for k in range(count) if not spectrum.is_unique(k)}:
        for j, k in combinations_with_replacement(level, 2):
            change: Reals = solver.transition_density(spectrum.vector(j), spectrum.vector(k))
            if j == k:
                change = change - spectrum.density(level.start)
            if largest(change) > noise:
                densities.update(level)
            if abs(change @ spectrum.potential) > noise * spectrum.eigenpairs().sketch.scale:
                energies.update(level)
    return densities & set(range(count)), energies & set(range(count))


def _shared(weights: Weights, levels: Sequence[int]) -> Weights:
    """Equal weights from the first of these states to the last."""
    first, stop = min(levels), max(levels) + 1
    mean = sum(weights[first:stop], Fraction(0)) / (stop - first)
    return (*weights[:first], *[mean] * (stop - first), *weights[stop:])


def _evened(weights: Weights, levels: Sequence[int]) -> Weights:
    """As `_shared`, but states that had one weight with any of `levels` stay level with it."""
    first, last = min(levels), max(levels)
    tied = [
        k
        for k, weight in enumerate(weights)
        if weight and weight in (weights[first], weights[last] if last < len(weights) else 0)
    ]
    return _shared(weights, [*levels, *tied])


def working_weights(solver: Solver, physical: Spectrum, weights: Weights) -> Weights | None:
    """The excited states' part of nearby weights for which the Kohn-Sham ensemble is found.

    Weights are shared out over each level that they cut. Failing that, the highest states are
    left out one by one, in favour of the ground state.
    """
    trials = 0
    for count in range(len(weights), 0, -1):
        trial = (1 - sum(weights[1:count], Fraction(0)), *weights[1:count])
        for attempt in range(4):
            try:
                check_levels(physical, reals(trial))
                if (trials := trials + 1) > MAX_TRIALS:
                    return None
                density = ensemble_density(physical, reals(trial))
                solver.invert(density, trial, 0, near=physical)
                return trial[1:]
            except (Degenerate, KohnShamLevelCrossing) as error:
                trial = (_evened if attempt else _shared)(trial, error.levels)
            except Unsolved:
                break
    return None
