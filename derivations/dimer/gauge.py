"""The constants of the dimer's potentials, and the directions in which δ/δ(r) moves.

The gauge is a symbolic vector g = (SHARE, 1 - SHARE). An explicit n is the density of two
electrons plus EXCESS × g, while a functional at fixed N sees the first part alone. So δ/δn gives
an explicit n its ordinary derivative, and such a functional the derivative with (δF/δn|g) = 0.

v_ext and the potentials of a density have (v|g) = LEVEL; the arbitrary v has the mean MEAN. EXCESS
and LEVEL are there to be differentiated in, and are zero afterwards, so that δF/δn = -v[n]. OFFSET
is zero afterwards too: it marks what depends on the constant of a density's potential.
"""

from derivations.dimer.composition import Substitution
from derivations.dimer.field import (
    EXCESS,
    HALF,
    LEVEL,
    MEAN,
    OFFSET,
    ONE,
    SHARE,
    TRIAL,
    ZERO,
    Exact,
)

Pair = tuple[Exact, Exact]
"""One value for each site."""

ELECTRONS = Exact(2)
G: Pair = SHARE.value, ONE - SHARE.value
TRANSFER: Pair = -ONE, ONE
"""The density that sums to zero. Paired with a potential, it gives dv."""
TILT: Pair = -G[1], G[0]
"""The potential with dv = 1 and (v|g) = 0."""

DENSITY: Pair = TRIAL.value + EXCESS.value * G[0], ELECTRONS - TRIAL.value + EXCESS.value * G[1]


def about(mean: Exact, difference: Exact) -> Pair:
    return mean - HALF * difference, mean + HALF * difference


def in_gauge(level: Exact, difference: Exact) -> Pair:
    return level + TILT[0] * difference, level + TILT[1] * difference


def settled(value: Exact) -> Exact:
    """The value once all derivatives have been taken."""
    return Substitution(dict.fromkeys((EXCESS, LEVEL, OFFSET), ZERO))(value)


def needs_a_gauge(value: Exact) -> bool:
    return not Substitution({EXCESS: ZERO})(value).unknowns.isdisjoint({SHARE, OFFSET})


def in_uniform_gauge(value: Exact) -> Exact:
    """With the mean of v_ext and of each density's potential at zero."""
    return Substitution({SHARE: HALF})(settled(value))


def with_zero_means(value: Exact) -> Exact:
    return Substitution({MEAN: ZERO})(in_uniform_gauge(value))
