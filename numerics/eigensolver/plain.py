"""The plain path: `mpmath.eigsy` for every eigenproblem, and textbook Newton steps in mpmath."""

import gmpy2
import mpmath
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import QUADRATIC, Real, Reals, identity, largest, negligible
from numerics.eigensolver.eigenpairs import DensityTarget, Eigenpairs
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
    hamiltonian: Hamiltonian,
    energies: Reals,
    vectors: Reals,
    target: DensityTarget,
    resolution: Real,
) -> Reals:
    missing, response = target.density, 0
    for k, weight in enumerate(target.weights):
        for j, vector in enumerate(vectors):
            transition = hamiltonian.densities.transition(vector, vectors[k])
            if j == k:
                missing = missing - transition * weight
            elif abs(gap := energies[k] - energies[j]) > resolution:
                response += np.outer(transition, transition) * (2 * weight / gap)
    # The constant makes the matrix regular and leaves the step's mean zero.
    regular = response - np.full((len(missing), len(missing)), gmpy2.mpfr(1))
    try:
        return from_mpmath(mpmath.lu_solve(to_mpmath(regular), to_mpmath(missing[:, None])))[:, 0]
    except ZeroDivisionError:
        raise NotRepresentable("the density does not fix the potential") from None


def refine(
    hamiltonian: Hamiltonian,
    potential: Reals,
    start: Eigenpairs,
    count: int,
    target: DensityTarget | None = None,
) -> Eigenpairs:
    """As `numerics.eigensolver.refine.refine`, but with all eigenpairs."""
    with mpmath.workprec(gmpy2.get_context().precision):
        for _ in range(MAX_STEPS):
            energies, vectors = _diagonalise(hamiltonian, potential)
            if target:
                step = _newton_step(hamiltonian, energies, vectors, target, start.resolution)
                potential = potential + step
                if largest(step) > negligible(QUADRATIC) * start.rough.scale:
                    continue
                energies, vectors = _diagonalise(hamiltonian, potential)
            rows = limbs.from_reals(vectors, limbs.working_length())
            return Eigenpairs(hamiltonian, potential, energies, rows, start.rough)
    raise NotConverged(f"Newton's method did not converge in {MAX_STEPS} steps")
