"""The plain path: `mpmath.eigsy` for every eigenproblem, and textbook Newton steps in mpmath."""

from collections.abc import Sequence

import gmpy2
import mpmath
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import (
    QUADRATIC,
    Real,
    Reals,
    identity,
    largest,
    negligible,
    zeros,
)
from numerics.eigensolver.eigenpairs import Block, Eigenpairs
from numerics.errors import NotConverged, NotRepresentable
from numerics.hamiltonian.many_body import Hamiltonian

MAX_STEPS = 30


def to_mpmath(matrix: Reals) -> mpmath.matrix:
    return mpmath.matrix([[mpmath.mpf(x.as_mantissa_exp()) for x in row] for row in matrix])


def _to_real(x: mpmath.mpf) -> Real:
    mantissa, exponent = mpmath.mpf(x).man_exp
    return int(mpmath.sign(x)) * abs(mantissa) * gmpy2.exp2(int(exponent))


def from_mpmath(matrix: mpmath.matrix) -> Reals:
    return np.array([[_to_real(x) for x in row] for row in matrix.tolist()], dtype=object)


def _diagonalise(hamiltonian: Hamiltonian, potential: Reals) -> tuple[Reals, Reals]:
    """All energies, and their vectors as rows."""
    rows = [hamiltonian.densities.apply(potential, x) for x in identity(hamiltonian.dimension)]
    energies, vectors = mpmath.eigsy(to_mpmath(hamiltonian.fixed.matrix() + rows))
    return from_mpmath(energies)[:, 0], from_mpmath(vectors).T


def _newton_step(
    blocks: Sequence[Block], solved: list[tuple[Reals, Reals]], density: Reals
) -> Reals:
    """The change of potential that makes up the missing density, to first order."""
    missing, response = density, zeros(len(density), len(density))
    for (hamiltonian, start, weights), (energies, vectors) in zip(blocks, solved, strict=True):
        for k, weight in enumerate(weights):
            for j, vector in enumerate(vectors):
                transition = hamiltonian.densities.transition(vector, vectors[k])
                if j == k:
                    missing = missing - transition * weight
                elif abs(gap := energies[k] - energies[j]) > start.resolution:
                    response += np.outer(transition, transition) * (2 * weight / gap)
    # The constant makes the matrix regular and leaves the step's mean zero.
    regular = response - np.full((len(missing), len(missing)), gmpy2.mpfr(1))
    try:
        return from_mpmath(mpmath.lu_solve(to_mpmath(regular), to_mpmath(missing[:, None])))[:, 0]
    except ZeroDivisionError:
        raise NotRepresentable("the density does not fix the potential") from None


def refine(blocks: Sequence[Block], potential: Reals, density: Reals | None) -> list[Eigenpairs]:
    """As `numerics.eigensolver.refine.refine`, but with all eigenpairs."""
    scale = max(block.start.rough.scale for block in blocks)
    with mpmath.workprec(gmpy2.get_context().precision):
        solved = [_diagonalise(block.hamiltonian, potential) for block in blocks]
        if density is not None:
            for _ in range(MAX_STEPS):
                step = _newton_step(blocks, solved, density)
                potential = potential + step
                solved = [_diagonalise(block.hamiltonian, potential) for block in blocks]
                if largest(step) <= negligible(QUADRATIC) * scale:
                    break
            else:
                raise NotConverged(f"Newton's method did not converge in {MAX_STEPS} steps")
    length = limbs.working_length()
    return [
        Eigenpairs(hamiltonian, potential, energies, limbs.from_reals(vectors, length), start.rough)
        for (hamiltonian, start, _), (energies, vectors) in zip(blocks, solved, strict=True)
    ]
