"""Eigenpairs, and the potential that gives a density, refined from float64 to any precision.

One Newton step corrects states, energies and potential together. The residuals are computed in
limbs and the step in float64, which gains about 14 digits. States that float64 cannot tell apart
form a cluster, which is diagonalised in high precision before each step.
"""

from itertools import combinations
from math import inf, log2, sqrt

import gmpy2
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import BITS
from numerics.arithmetic.precision import GUARD_BITS, Reals, negligible, runs, zeros
from numerics.eigensolver.eigenpairs import DEGENERATE, DensityTarget, Eigenpairs
from numerics.eigensolver.newton_step import NewtonStep
from numerics.eigensolver.rough_dense import CLUSTER_GAP
from numerics.eigensolver.unknowns import Unknowns
from numerics.errors import NotConverged
from numerics.hamiltonian.many_body import Hamiltonian

MAX_STALLS = 4
FLOAT_BITS = 53
SAME_STEP = 1e-13
"""A Newton step serves for as long as the weights and vectors stay this close to its own."""
STALL_BITS = 7
"""A step that gains fewer bits has stalled."""
NOISE_BITS, NOISE_SHARE = 2, 0.6
"""A step that gains fewer bits, with this share of the precision reached, is rounding error."""
GAIN_MARGIN, BEST_GAIN = 3, 46
"""The next step is trusted to gain this many bits less than the last, and at most so many."""


def refine(
    hamiltonian: Hamiltonian,
    potential: Reals,
    start: Eigenpairs,
    count: int,
    target: DensityTarget | None = None,
) -> Eigenpairs:
    """The lowest `count` eigenpairs at `potential`, or at the one near it that meets `target`.

    `start` must hold that many states and be close enough for Newton's method.
    """
    rough = start.rough
    count = rough.closed(count)
    groups = runs(rough.values[:count].tolist(), CLUSTER_GAP * rough.scale)
    clusters = [group for group in groups if len(group) > 1]
    weights = zeros(count)
    if target:
        weights[: len(target.weights)] = target.weights
    inside = (pair for group in clusters for pair in combinations(group, 2))
    split = [(a, b) for a, b in inside if abs(weights[a] - weights[b]) > negligible(DEGENERATE)]

    unknowns = Unknowns(hamiltonian, potential, start, count, target)
    key = unknowns.unit, *[round(float(weight) / SAME_STEP) for weight in weights]
    step: NewtonStep | None = start.steps.get(key)

    def new_step() -> NewtonStep:
        unknowns.tidy()
        energies, vectors = limbs.to_floats(unknowns.energies), limbs.to_floats(unknowns.vectors)
        step = NewtonStep(
            rough,
            hamiltonian.densities,
            energies * unknowns.unit,
            vectors,
            groups=groups,
            unit=unknowns.unit,
        )
        if target:
            step.allow_potential(weights.astype(float), unknowns.response_inside(split, weights))
        start.steps.setdefault(key, step)
        return step

    # Sizes are in bits below 1.
    goal, previous, stalls = gmpy2.get_context().precision - GUARD_BITS, -inf, 0
    length = unknowns.length
    for _ in range(goal):
        if clusters:
            unknowns.diagonalise(clusters)
            if step and np.abs(limbs.to_floats(unknowns.vectors) - step.vectors).max() > SAME_STEP:
                step = None
        if step is None or split:
            step = new_step()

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
            if clusters:
                unknowns.diagonalise(clusters)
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
