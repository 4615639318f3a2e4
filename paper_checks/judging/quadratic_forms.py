"""Inequalities between operators or kernels, as inequalities between numbers.

A ≤ B holds if and only if ⟨x|A|x⟩ ≤ ⟨x|B|x⟩ for the x that makes ⟨x|B - A|x⟩ smallest.
"""

from itertools import product

import numpy as np
from gmpy2 import mpfr, sqrt

from derivations.notation import Expression, Kind
from derivations.notation.kinds import common
from derivations.notation.statements import Link
from numerics.arithmetic.precision import Reals, identity, reals, small_eigh, solve_linear, zeros
from paper_checks.evaluate import Evaluator, Undecided
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.operators import act
from paper_checks.evaluate.precision import norm
from paper_checks.judging.instances import free_positions

LARGEST_OPERATOR = 200
_RESOLVED = 1e-7  # an eigenvalue above this share of the largest entry has its sign in float64


def closest_sides(
    value: Evaluator,
    link: Link,
    env: Environment,
    *,
    zero_sum: bool = False,
    past_zero: bool = False,
) -> tuple[Reals, Reals, mpfr]:
    """⟨x|left|x⟩ and ⟨x|right|x⟩ at each free position, and the largest entry of either matrix.

    With `zero_sum`, x is a density that sums to zero. With `past_zero`, directions in which the
    sides are equal do not count, since they would hide from a search how close the others are.
    """
    kind, positions = common(link.left.kind, link.right.kind), free_positions(link.left, link.right)
    size = value.sample.dimension if kind is Kind.OPERATOR else value.system.sites
    if size > LARGEST_OPERATOR:
        raise Undecided(f"operators are compared only up to {LARGEST_OPERATOR} states")
    frame = identity(size)
    if zero_sum:
        frame = frame[:, 1:] - frame[:, :1]
    sides, scale = [], mpfr(0)
    for sites in product(range(value.system.sites), repeat=len(positions)):
        here = env | dict(zip(map(key, positions), sites, strict=True))
        left, right = (_matrix(value, x, here, size) for x in (link.left, link.right))
        gap = right - left if link.sign in "≤<" else left - right
        x = (
            frame @ _lowest(frame.T @ gap @ frame, past_zero)
            if zero_sum
            else _lowest(gap, past_zero)
        )
        x = x / sqrt(x @ x)
        sides.append((x @ left @ x, x @ right @ x))
        scale = max(scale, norm(left), norm(right))
    first, second = np.array(sides).T
    return (first, second, scale) if positions else (first[0], second[0], scale)


def _matrix(value: Evaluator, side: Expression, env: Environment, size: int) -> Reals:
    if side.kind is Kind.ZERO:
        return zeros(size, size)
    if side.kind is Kind.OPERATOR:
        return np.array([act(value, side, vector, env) for vector in identity(size)])
    return value(side, env)


def _lowest(matrix: Reals, past_zero: bool) -> Reals:
    """A vector on which the quadratic form is negative if it is anywhere, and else near its least.

    Float64 finds the directions in which the form nearly vanishes. Their Schur complement then
    has the sign of the lowest eigenvalue, at the working precision.
    """
    matrix = (matrix + matrix.T) / (2 * norm(matrix) or 1)
    values, vectors = np.linalg.eigh(matrix.astype(float))
    first = int(np.argmax(np.abs(values) > _RESOLVED)) if past_zero else 0
    if abs(values[first]) > _RESOLVED:
        return reals(vectors[:, first])
    flat, steep = reals(vectors[:, values <= _RESOLVED]), reals(vectors[:, values > _RESOLVED])
    if steep.size:
        flat = flat - steep @ solve_linear(steep.T @ matrix @ steep, steep.T @ (matrix @ flat))
    return flat @ small_eigh(flat.T @ matrix @ flat)[1][:, 0]
