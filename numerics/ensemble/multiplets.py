"""Degenerate levels: what they leave open, and weights that do not cut them."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement

from numerics.arithmetic.precision import Reals, largest, negligible, reals
from numerics.eigensolver.eigenpairs import DEGENERATE
from numerics.errors import Degenerate, KohnShamLevelCrossing, Unsolved, levels_meet
from numerics.states.inversion import check_levels, ensemble_density
from numerics.states.solver import Solver
from numerics.states.spectrum import Spectrum, unequal
from numerics.systems import ElectronSystem

MAX_TRIALS = 8
MAX_ADDED_STATES = 24
ROUNDED_GAP = 1e-10
"""A molecule's integrals are floats, which split multiplets by up to this share of the spectrum."""
ROUNDED_DENSITY = 1e-7
"""What that rounding may do to the densities inside a multiplet."""
Weights = tuple[Fraction, ...]


def _is_rounded(spectrum: Spectrum) -> bool:
    return isinstance(spectrum.system, ElectronSystem) and bool(spectrum.system.eri)


def _multiplets(spectrum: Spectrum, count: int) -> list[range]:
    """The levels of the first `count` states, joined where only rounded integrals split them."""
    levels, gap = [spectrum.level(0)], ROUNDED_GAP * spectrum.eigenpairs().rough.scale
    while (k := levels[-1].stop) < spectrum.dimension:
        if _is_rounded(spectrum) and spectrum.energy(k) - spectrum.energy(k - 1) < gap:
            levels[-1] = range(levels[-1].start, spectrum.level(k).stop)
        elif k < count:
            levels.append(spectrum.level(k))
        else:
            break
    return levels


def check_multiplets(spectrum: Spectrum, weights: Reals) -> None:
    """Raise Degenerate if the weights cut an interacting multiplet."""
    if not _is_rounded(spectrum):
        return check_levels(spectrum, weights)
    for level in _multiplets(spectrum, len(weights)):
        if unequal(weights, level):
            raise levels_meet(level, interacting=True)


def open_choices(solver: Solver, spectrum: Spectrum, count: int) -> tuple[set[int], set[int]]:
    """The states whose density, and whose potential energy, depend on a choice in their level."""
    densities: set[int] = set()
    energies: set[int] = set()
    for level in _multiplets(spectrum, count):
        exact = level == spectrum.level(level.start)
        if exact and spectrum.is_unique(level.start):
            continue
        noise = negligible(DEGENERATE) if exact else ROUNDED_DENSITY
        for j, k in combinations_with_replacement(level, 2):
            change: Reals = solver.transition_density(spectrum.vector(j), spectrum.vector(k))
            if j == k:
                change = change - spectrum.density(level.start)
            if largest(change) > noise:
                densities.update(level)
            if abs(change @ spectrum.potential) > noise * spectrum.eigenpairs().rough.scale:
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
            if len(trial) > len(weights) + MAX_ADDED_STATES:
                break
            try:
                check_multiplets(physical, reals(trial))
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
