"""Eigenpairs, and the potential that gives a density, refined from float64 to any precision.

One Newton step corrects states, energies and potential together. The residuals are computed in
limbs and the step in float64, which gains about 14 digits. States that float64 cannot tell apart
form a cluster, which is diagonalised in high precision before each step.
"""

from collections.abc import Sequence
from math import inf, log2, sqrt

import gmpy2
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import BITS
from numerics.arithmetic.precision import GUARD_BITS, Reals
from numerics.eigensolver.eigenpairs import Block, Eigenpairs
from numerics.eigensolver.newton_step import NewtonStep
from numerics.eigensolver.tiny import refine_tiny
from numerics.eigensolver.unknowns import Unknowns
from numerics.errors import NotConverged

MAX_STALLS = 4
FLOAT_BITS = 53
SAME_STEP = 1e-13
"""A Newton step serves for as long as the weights and vectors stay this close to its own."""
OTHER_SIGN = 1e-12
"""A coefficient times its earlier value is less negative than this, unless its state flipped."""
STALL_BITS = 7
"""A step that gains fewer bits has stalled."""
NOISE_BITS, NOISE_SHARE = 2, 0.6
"""A step that gains fewer bits, with this share of the precision reached, is rounding error."""
GAIN_MARGIN, BEST_GAIN = 3, 46
"""The next step is trusted to gain this many bits less than the last, and at most so many."""


def refine(blocks: Sequence[Block], potential: Reals, density: Reals | None) -> list[Eigenpairs]:
    """The eigenpairs of each block at `potential`, or at the one near it that gives `density`."""
    if len(blocks) == 1 and (solved := refine_tiny(blocks[0], potential, density)):
        return [solved]
    unknowns = Unknowns(blocks, potential, density)
    kept = blocks[0].start.steps
    weights = [round(float(weight) / SAME_STEP) for weight in unknowns.weights]
    key = density is None, unknowns.unit, unknowns.size, len(blocks), *weights
    step: NewtonStep | None = kept.get(key)
    if (
        step
        and len(blocks) > 1
        and (limbs.to_floats(unknowns.coefficients) * step.vectors).min() < -OTHER_SIGN
    ):
        step = None  # it is kept with the first block, and another has been solved afresh since

    # Sizes are in bits below 1.
    goal, previous, stalls = gmpy2.get_context().precision - GUARD_BITS, -inf, 0
    length = unknowns.length
    for _ in range(goal):
        if unknowns.has_clusters:
            unknowns.diagonalise()
            vectors = limbs.to_floats(unknowns.coefficients)
            if step and np.abs(vectors - step.vectors).max() > SAME_STEP:
                step = None
        if step is None or unknowns.is_split:
            step = unknowns.newton_step()
            kept.setdefault(key, step)

        residuals = unknowns.residuals(length)
        position = limbs.leading(residuals)
        change = step(limbs.to_floats(residuals[position:]))
        states = change[: unknowns.size]
        largest = sqrt(change.dot(change)) + limbs.FLOOR
        smallest = min(max(sqrt(states.dot(states)), 2.0**-BITS), largest)
        size = BITS * position - log2(largest)
        if not size > 0:
            break
        unknowns.move(change, position, largest, smallest * 2.0 ** (-BITS * min(unknowns.extra, 8)))

        gain = 0 if previous == -inf else size - previous
        # A step is the last if what it leaves is below the tolerance, or is rounding error.
        at_noise = size - previous < NOISE_BITS and size > NOISE_SHARE * goal
        expected = size + min(max(gain - GAIN_MARGIN, 0), BEST_GAIN)
        if length == unknowns.length and (at_noise or expected > goal):
            if unknowns.has_clusters:
                unknowns.diagonalise()
            return unknowns.result()
        if size - previous < STALL_BITS:
            step, stalls = None, stalls + 1
            if stalls > MAX_STALLS:
                break
        # The next residual is a float's precision below this step, and is needed to as much again.
        reach = position + int(2 * FLOAT_BITS - log2(smallest)) // BITS + 3 + unknowns.extra
        last = size + 2 * FLOAT_BITS > goal
        previous, length = size, unknowns.length if last else min(reach, unknowns.length)
    raise NotConverged("the refinement from float64 stalled: the problem is too ill-conditioned")
