"""Levels that an ensemble cuts: states of one sector and energy whose weights differ."""

from collections.abc import Iterable

from numerics.arithmetic.precision import Reals, working_digits
from numerics.errors import Unsolved, levels_meet
from numerics.states.spectrum import Spectrum, unequal
from numerics.systems import ElectronSystem, System

ROUNDED_GAP = 1e-10
"""A molecule's integrals are floats, which split multiplets by up to this share of the spectrum."""
ROUNDED_ORBITAL_GAP = 1e-13
"""The same for orbitals, which feel the one-electron integrals only."""

Level = tuple[int, ...]


def is_rounded(system: System) -> bool:
    """Whether the system is a molecule, whose integrals were rounded before they were read."""
    return isinstance(system, ElectronSystem) and bool(system.eri)


def multiplets(part: Spectrum, count: int, *, rounded: bool = True) -> list[range]:
    """The levels of one sector's lowest states, joined where only rounded integrals split them."""
    gap = 0.0
    if rounded and is_rounded(part.system):
        gap = (ROUNDED_GAP if part.coupling else ROUNDED_ORBITAL_GAP) * part.scale
    levels = [range(part.level(0)[-1] + 1)]
    while (k := levels[-1].stop) < part.dimension:
        if gap and part.may_touch(k) and part.energy(k) - part.energy(k - 1) < gap:
            levels[-1] = range(levels[-1].start, part.level(k)[-1] + 1)
        elif k < count:
            levels.append(range(k, part.level(k)[-1] + 1))
        else:
            break
    return levels


def cut_levels(spectrum: Spectrum, weights: Reals, *, rounded: bool = False) -> list[Level]:
    """The levels whose unequal weights leave the ensemble's states undefined.

    The spin couplings of one Kohn-Sham configuration have one density, and may differ in weight.
    """
    cut = []
    for sector, (part, own) in enumerate(zip(spectrum.parts, spectrum.split(weights), strict=True)):
        for level in multiplets(part, len(own), rounded=rounded):
            if len(level) > 1 and unequal(own, level):
                filling = part.filling(level.stop)[level.start :]
                if (filling != filling[0]).any():
                    cut.append(tuple(spectrum.layout.index(sector, place) for place in level))
    return cut


def meeting(spectrum: Spectrum, levels: Iterable[Level]) -> Unsolved:
    """The error that names these levels."""
    return levels_meet(levels, interacting=bool(spectrum.coupling), name=spectrum.layout.label)


def check_levels(spectrum: Spectrum, weights: Reals, *, rounded: bool = False) -> None:
    """Raise Degenerate or KohnShamLevelCrossing if the weights cut a level."""
    sectors = zip(spectrum.parts, spectrum.split(weights), strict=True)
    if any(part.has_close_states(len(own)) for part, own in sectors):
        with working_digits(spectrum.digits):
            if levels := cut_levels(spectrum, weights, rounded=rounded):
                raise meeting(spectrum, levels)
