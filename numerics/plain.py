"""The plain path: `mpmath.eigsy` for every eigenproblem, and textbook Newton steps in mpmath."""

import gmpy2
import mpmath
import numpy as np

from numerics.errors import NotConverged, NotRepresentable
from numerics.precision import Real, Reals, largest, negligible
from numerics.refine import Eigenpairs, Target
from numerics.spaces import Hamiltonian

MAX_STEPS = 30


def _to_mpmath(matrix: Reals) -> mpmath.matrix:
    return mpmath.matrix([[mpmath.mpf(x.as_mantissa_exp()) for x in row] for row in matrix])


def _to_real(x: mpmath.mpf) -> Real:
    mantissa, exponent = mpmath.mpf(x).man_exp
    return int(mpmath.sign(x)) * abs(mantissa) * gmpy2.exp2(int(exponent))


def _from_mpmath(matrix: mpmath.matrix) -> Reals:
    return np.array([[_to_real(x) for x in row] for row in matrix.tolist()], dtype=object)


def _diagonalise(hamiltonian: Hamiltonian, potential: Reals, start: Eigenpairs) -> Eigenpairs:
    matrix = hamiltonian.fixed.matrix() + hamiltonian.densities.operator(potential).matrix()
    energies, vectors = (_from_mpmath(part) for part in mpmath.eigsy(_to_mpmath(matrix)))
    return Eigenpairs(hamiltonian, potential, energies[:, 0], vectors, start.sketch)


def _newton_step(pairs: Eigenpairs, target: Target) -> Reals:
    densities, energies, vectors = pairs.hamiltonian.densities, pairs.energies, pairs.vectors
    missing, response = target.density, 0
    for k, weight in enumerate(target.weights):
        transitions = vectors.T @ densities.images(vectors[:, k])
        missing = missing - transitions[k] * weight
        for energy, transition in zip(energies, transitions, strict=True):
            if abs(energy - energies[k]) > pairs.resolution:
                response += np.outer(transition, transition) * (2 * weight / (energies[k] - energy))
    # The constant makes the matrix regular and leaves the step's mean zero.
    regular = response - np.full((len(missing), len(missing)), gmpy2.mpfr(1))
    try:
        return _from_mpmath(mpmath.lu_solve(_to_mpmath(regular), _to_mpmath(missing[:, None])))[
            :, 0
        ]
    except ZeroDivisionError:
        raise NotRepresentable("the density does not fix the potential") from None


def refine(
    hamiltonian: Hamiltonian,
    potential: Reals,
    start: Eigenpairs,
    count: int,
    target: Target | None = None,
) -> Eigenpairs:
    """As `numerics.refine.refine`, but with all eigenpairs."""
    with mpmath.workprec(gmpy2.get_context().precision):
        pairs = _diagonalise(hamiltonian, potential, start)
        if target is None:
            return pairs
        for _ in range(MAX_STEPS):
            step = _newton_step(pairs, target)
            pairs = _diagonalise(hamiltonian, pairs.potential + step, start)
            if largest(step) < negligible(0.55) * start.sketch.scale:
                return pairs
    raise NotConverged(f"Newton's method did not converge in {MAX_STEPS} steps")
