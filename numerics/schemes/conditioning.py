"""What costs digits: small gaps, and densities that fall by many orders of magnitude."""

import gmpy2

from numerics.arithmetic.precision import Real, Reals, largest, negligible
from numerics.states.spectrum import Spectrum

DENSITY_NOISE = 1.8
"""A density is a square, so its noise lies at nearly twice the working digits."""


def decades(large: Real, small: Real) -> int:
    """The digits lost in dividing by `small` where `large` is the scale."""
    return int(gmpy2.log10(large / small)) + 1 if 0 < small < large else 0


def spread(density: Reals) -> int:
    """The decades between the largest and the smallest entry that is more than noise."""
    return decades(largest(density), min(n for n in abs(density) if n > negligible(DENSITY_NOISE)))


def gaps(spectrum: Spectrum, states: int) -> list[tuple[tuple[int, int], Real]]:
    """Each of the first `states` that ends a level, with the next of its sector, and their gap."""
    layout, result = spectrum.layout, []
    for k in range(min(states, spectrum.dimension)):
        sector, place = layout.locate(k)
        if place + 1 < layout.systems[sector].dimension:
            above = layout.index(sector, place + 1)
            if above not in spectrum.level(k):
                result.append(((k, above), spectrum.energy(above) - spectrum.energy(k)))
    return result
