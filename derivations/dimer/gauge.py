"""The constants of the dimer's potentials, and the directions in which δ/δ(r) moves.

The gauge is a symbolic vector g = (SHARE, 1 - SHARE). An explicit n is the density of two
electrons plus EXCESS × g, while a functional at fixed N sees the first part alone. So δ/δn gives
an explicit n its ordinary derivative, and such a functional the derivative with (δF/δn|g) = 0.

v_ext and the potentials of a density have (v|g) = LEVEL; the arbitrary v has the mean MEAN. EXCESS
and LEVEL are there to be differentiated in, and are zero afterwards, so that δF/δn = -v[n].
"""

from sympy import Rational, Symbol

from derivations.dimer import model
from derivations.dimer.field import (
    ARBITRARY,
    EXCESS,
    LEVEL,
    MEAN,
    SHARE,
    Exact,
    Potential,
    exact,
    with_value,
)

Pair = tuple[Exact, Exact]
"""One value for each site."""

HALF = Exact(Rational(1, 2))
G: Pair = exact(SHARE), exact(1 - SHARE)
TRANSFER: Pair = Exact(-1), Exact(1)
"""The density that sums to zero. Paired with a potential, it gives dv."""
TILT: Pair = -G[1], G[0]
"""The potential with dv = 1 and (v|g) = 0."""

DENSITY: Pair = exact(model.n + EXCESS * SHARE), exact(2 - model.n + EXCESS * (1 - SHARE))


def on_sites(potential: Potential) -> Pair:
    dv = exact(potential.dv)
    if potential is ARBITRARY:
        return exact(MEAN) - HALF * dv, exact(MEAN) + HALF * dv
    return exact(LEVEL) + TILT[0] * dv, exact(LEVEL) + TILT[1] * dv


def constant_of(potential: Potential) -> tuple[Symbol, Pair]:
    """The symbol of a potential's constant, and its derivative in the value at each site."""
    return (MEAN, (HALF, HALF)) if potential is ARBITRARY else (LEVEL, G)


def settled(value: Exact) -> Exact:
    """The value once all derivatives have been taken."""
    return with_value(with_value(value, EXCESS, Exact()), LEVEL, Exact())


def with_zero_means(value: Exact) -> Exact:
    return with_value(with_value(settled(value), SHARE, HALF), MEAN, Exact())
