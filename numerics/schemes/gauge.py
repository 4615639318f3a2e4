"""Potentials are fixed up to a constant: here they have zero mean, and kernels zero sums."""

import numpy as np

from numerics.arithmetic.precision import Reals, inverse, zeros
from numerics.errors import singular_response


def centred(values: Reals) -> Reals:
    """A potential less its mean, or a kernel less the means of its rows and columns."""
    for axis in range(values.ndim):
        values = values - values.sum(axis=axis, keepdims=True) / len(values)
    return values


def inverse_response(chi: Reals) -> Reals:
    """chi^-1 on the densities that sum to zero."""
    # Pinning the most responsive site, not adding a constant, keeps a grid's tails accurate.
    free = np.delete(np.arange(len(chi)), np.argmax(abs(chi.diagonal())))
    result = zeros(*chi.shape)
    try:
        result[np.ix_(free, free)] = inverse(chi[np.ix_(free, free)])
    except ZeroDivisionError:
        raise singular_response() from None
    return centred(result)
