"""The digits that large energies and small gaps take from a result."""

from math import ceil

import gmpy2
import numpy as np

from numerics.arithmetic.precision import Real, Reals, largest, real
from numerics.states.spectrum import Spectrum


def decades(x: Real) -> int:
    """How many powers of ten x lies above 1."""
    return max(0, ceil(float(gmpy2.log10(x)))) if x else 0


def size_digits(spectrum: Spectrum, energies: Reals) -> int:
    """Errors are absolute, so energies and responses far from 1 each lose their size."""
    scale = real(spectrum.scale)
    return decades(max(scale, 1 / scale, largest(energies)))


def gap_digits(spectrum: Spectrum, weights: Reals) -> int:
    """A state is less accurate than its energy by the ratio of the spectrum to its gap."""
    gaps = [
        gap
        for pairs, _ in spectrum.filled(weights)
        for gap in np.diff(pairs.energies)
        if gap > pairs.resolution
    ]
    return decades(spectrum.scale / min(gaps)) if gaps else 0
