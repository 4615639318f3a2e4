"""The float64 start of an eigenproblem: dense if it is small, and sparse if it is large."""

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import Floats, Reals, zeros
from numerics.eigensolver.eigenpairs import Eigenpairs
from numerics.eigensolver.rough_dense import RoughSpectrum
from numerics.eigensolver.rough_sparse import SparseRoughSpectrum
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.many_body import Hamiltonian

DENSE_STATES = 1000
"""Above this dimension only the lowest eigenpairs are found, by Lanczos iteration."""
TYPICAL_COEFFICIENT = 1e-3
"""Coefficients down to this size keep all their 53 bits as limbs; the rest are noisy anyway."""


def rough_spectrum(hamiltonian: Hamiltonian, potential: Floats) -> RoughSpectrum:
    """The eigenpairs of `hamiltonian` at this potential, in float64."""
    if hamiltonian.dimension > DENSE_STATES and isinstance(hamiltonian.densities, Occupations):
        return SparseRoughSpectrum(hamiltonian, potential)
    return RoughSpectrum(hamiltonian.fixed.dense + hamiltonian.densities.rough_matrix(potential))


def rough_eigenpairs(
    hamiltonian: Hamiltonian, potential: Reals, rough: RoughSpectrum, count: int
) -> Eigenpairs:
    """At least the lowest `count` float64 eigenpairs, in the form that the refinement takes."""
    count = rough.closed(count)
    _, digits = limbs.from_floats(rough.vectors[:count].ravel(), 1, TYPICAL_COEFFICIENT, 0)
    vectors = digits.reshape(len(digits), count, -1)
    return Eigenpairs(hamiltonian, potential, zeros(count) + rough.values[:count], vectors, rough)
