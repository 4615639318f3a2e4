"""Telling which state of one Kohn-Sham system is which of another: maximum overlap.

States are compared by gamma = sum_p f_p |p><p| over the eigenvectors p behind them. For electrons
that is the one-body density matrix. For an abstract space it is the projector on the state, and
|gamma - gamma'|^2 = 2 - 2 overlap^2. Either way, that is 2 or more between different states.
"""

import numpy as np

from numerics.arithmetic.limbs import to_floats
from numerics.arithmetic.precision import Floats, reals, working_digits
from numerics.states.spectrum import Spectrum

SPARE_STATES = 8
SAME_CHARACTER = 1.0
"""The squared distance below which a state is recognisably the same."""
NEAREST = 0.5
"""Within this squared distance, half the way to any other state, none can be nearer."""


def alone(state: int) -> list[int]:
    """The weights of an ensemble of this one state."""
    return [0] * state + [1]


def _gamma(spectrum: Spectrum, state: int) -> Floats:
    with working_digits(spectrum.digits):
        filling = spectrum.occupations(reals(alone(state))).astype(float)
        vectors = to_floats(spectrum.eigenpairs(len(filling)).vectors[:, : len(filling)])
    return (vectors.T * filling) @ vectors


def most_alike(spectrum: Spectrum, reference: Spectrum, state: int) -> tuple[int, float]:
    """The state of `spectrum` nearest to `state` of `reference`, and the squared distance."""
    sector, place = reference.layout.locate(state)
    best, distance = _nearest(spectrum.parts[sector], reference.parts[sector], place)
    return spectrum.layout.index(sector, best), distance


def _nearest(spectrum: Spectrum, reference: Spectrum, state: int) -> tuple[int, float]:
    """`most_alike` inside one sector."""
    wanted = _gamma(reference, state)
    distances = {}
    for k in (state, *range(min(2 * state + SPARE_STATES, spectrum.dimension))):
        distances[k] = float(np.sum((_gamma(spectrum, k) - wanted) ** 2))
        if distances[k] < NEAREST:
            break
    best = min(distances, key=distances.__getitem__)
    # The spin couplings of one configuration share gamma; they keep their order in W.
    level, rank = spectrum.level(best), state - reference.level(state)[0]
    if spectrum.is_unique(best) and reference.is_unique(state) and rank < len(level):
        return level[rank], distances[best]
    return best, distances[best]
