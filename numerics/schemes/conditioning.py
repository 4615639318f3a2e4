"""What costs digits: small gaps, and densities that fall by many orders of magnitude."""

from itertools import pairwise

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


def gaps(spectrum: Spectrum, states: int) -> list[tuple[int, Real]]:
    """Each of the lowest `states` that ends a level, with the gap above it."""
    return [
        (k, spectrum.energy(above) - spectrum.energy(k))
        for k, above in pairwise(range(min(states + 1, spectrum.dimension)))
        if above not in spectrum.level(k)
    ]
