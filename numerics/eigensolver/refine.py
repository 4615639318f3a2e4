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
from numerics.eigensolver.eigenpairs import DEGENERATE, Eigenpairs, Target
from numerics.eigensolver.iterate import Iterate
from numerics.eigensolver.newton_step import NewtonStep
from numerics.eigensolver.sketch import CLUSTER_GAP
from numerics.errors import NotConverged
from numerics.hamiltonian.spaces import Hamiltonian

MAX_STALLS = 4
FLOAT_BITS = 53


def refine(
    hamiltonian: Hamiltonian,
    potential: Reals,
    start: Eigenpairs,
    count: int,
    target: Target | None = None,
) -> Eigenpairs:
    """The lowest `count` eigenpairs at `potential`, or at the one near it that meets `target`.

    `start` must hold that many states and be close enough for Newton's method.
    """
    sketch = start.sketch
    count = sketch.closed(count)
    groups = runs(sketch.values[:count].tolist(), CLUSTER_GAP * sketch.scale)
    clusters = [group for group in groups if len(group) > 1]
    weights = zeros(count)
    if target:
        weights[: len(target.weights)] = target.weights
    inside = (pair for group in clusters for pair in combinations(group, 2))
    split = [(a, b) for a, b in inside if abs(weights[a] - weights[b]) > negligible(DEGENERATE)]

    iterate = Iterate(hamiltonian, potential, start, count, target)
    key = iterate.unit, *[round(float(weight) * 1e13) for weight in weights]
    step: NewtonStep | None = start.steps.get(key)

    def new_step() -> NewtonStep:
        iterate.tidy()
        energies, vectors = limbs.to_floats(iterate.energies), limbs.to_floats(iterate.vectors)
        step = NewtonStep(
            sketch,
            hamiltonian.densities,
            energies * iterate.unit,
            vectors,
            groups=groups,
            unit=iterate.unit,
        )
        if target:
            step.allow_potential(weights.astype(float), iterate.response_inside(split, weights))
        start.steps.setdefault(key, step)
        return step

    # Sizes are in bits below 1.
    goal, previous, stalls = gmpy2.get_context().precision - GUARD_BITS, -inf, 0
    length = iterate.length
    for _ in range(goal):
        if clusters:
            iterate.diagonalise(clusters)
            if step and np.abs(limbs.to_floats(iterate.vectors) - step.vectors).max() > 1e-13:
                step = None
        if step is None or split:
            step = new_step()

        residuals = iterate.residuals(length)
        position = limbs.leading(residuals)
        change = step(limbs.to_floats(residuals[position:]))
        states = change[: iterate.size]
        largest = sqrt(change.dot(change)) + 1e-30
        smallest = min(max(sqrt(states.dot(states)), 2.0**-BITS), largest)
        size = BITS * position - log2(largest)
        if not size > 0:
            break
        iterate.move(change, position, largest, smallest * 2.0 ** (-BITS * min(iterate.extra, 8)))

        gain = 0 if previous == -inf else size - previous
        # A step is the last if what it leaves is below the tolerance, or is rounding error.
        at_noise = size - previous < 2 and size > 0.6 * goal
        if length == iterate.length and (at_noise or size + min(max(gain - 3, 0), 46) > goal):
            if clusters:
                iterate.diagonalise(clusters)
            return iterate.result()
        if size - previous < 7:
            step, stalls = None, stalls + 1
            if stalls > MAX_STALLS:
                break
        # The next residual is a float's precision below this step, and is needed to as much again.
        reach = position + int(2 * FLOAT_BITS - log2(smallest)) // BITS + 3 + iterate.extra
        last = size + 2 * FLOAT_BITS > goal
        previous, length = size, iterate.length if last else min(reach, iterate.length)
    raise NotConverged("the refinement from float64 stalled: the problem is too ill-conditioned")
