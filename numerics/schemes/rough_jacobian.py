"""The Jacobian of an orbital-optimised state in float64, where that is good to some digits.

It only steers Newton's method, whose residuals are in high precision.
"""

import numpy as np

from numerics.arithmetic.precision import Floats, reals, working_digits
from numerics.eigensolver.rough_dense import sum_over_states
from numerics.schemes.tracking import alone
from numerics.states.spectrum import Spectrum

WORST_CONDITION = 1e4
"""Of a response or the Jacobian. Tails, small gaps and folds go beyond it."""


def _response(spectrum: Spectrum, state: int) -> Floats | None:
    if spectrum.has_close_states(state + 1):
        return None
    with working_digits(spectrum.digits):
        ((pairs, occupations),) = spectrum.filled(reals(alone(state)))
    rough = pairs.rough
    if not rough.is_complete or any(rough.closed(k + 1) > k + 1 for k in range(len(occupations))):
        return None
    return sum_over_states(rough, pairs.hamiltonian.densities, occupations.astype(float))


def _inverse(chi: Floats | None) -> Floats | None:
    """On the densities that sum to zero. The largest eigenvalue is that of the constant."""
    if chi is None or len(chi) < 2:
        return None
    values, vectors = np.linalg.eigh(chi)
    if not values[-2] * WORST_CONDITION < min(values[0], -1 / WORST_CONDITION):
        return None
    return (vectors[:, :-1] / values[:-1]).dot(vectors[:, :-1].T)


def rough_jacobian(
    spectrum: Spectrum, state: int, kohn_sham: Spectrum, interacting: Spectrum
) -> Floats | None:
    """1 - f_Hxc chi_k, with the kernel of these two ground states; None if float64 will not do."""
    free, exact = (_inverse(_response(ground, 0)) for ground in (kohn_sham, interacting))
    if free is None or exact is None or (own := _response(spectrum, state)) is None:
        return None
    jacobian = np.eye(len(own)) - (free - exact).dot(own)
    sizes = np.linalg.svd(jacobian, compute_uv=False)
    return jacobian if sizes[0] < WORST_CONDITION * sizes[-1] else None
