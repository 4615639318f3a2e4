"""The refinement of eigenproblems so small that plain mpfr is quicker than limbs.

As in `refine`, Newton's step is taken in float64, here for the residuals

    (H[v] - E_k) x_k        <x_k|x_k> - 1        sum_k w_k <x_k|n(r)|x_k> - n(r)

Clusters at a given potential go to Jacobi rotations. Whatever is ill-conditioned is declined.
"""

from functools import cached_property
from math import log2

import gmpy2
import numpy as np

from numerics.arithmetic.precision import GUARD_BITS, TINY, Floats, Reals, small_eigh
from numerics.eigensolver.eigenpairs import Block, Eigenpairs, RealEigenpairs
from numerics.hamiltonian.densities import Occupations
from numerics.hamiltonian.many_body import Hamiltonian

MAX_PRODUCTS = 150
"""In applying the Hamiltonian to all the states."""
MAX_ROTATED = 7
"""The largest dimension for Jacobi rotations."""
MAX_BITS = 950
"""Smaller residuals would leave float64's range."""
LARGEST_INVERSE = 2.0 ** (GUARD_BITS - 6)
"""Of the Jacobian. A larger one would magnify rounding errors beyond the guard bits."""
LEAST_GAIN, GAIN_MARGIN, BEST_GAIN = 20, 3, 46
"""In bits: the least that a step must gain, and how far the next is trusted to repeat a gain."""


class _Solved(RealEigenpairs):
    def __init__(self, block: Block, potential: Reals, energies: Reals, rows: Reals) -> None:
        super().__init__(
            block.hamiltonian,
            block.start.rough,
            potential=potential,
            energies=energies,
            coefficients=rows,
        )

    @cached_property
    def densities(self) -> Reals:
        operators = self.hamiltonian.densities
        with self.precision:
            return np.array([operators.transition(x, x) for x in self.coefficients])

    @cached_property
    def fixed_expectations(self) -> Reals:
        with self.precision:
            rows = self.coefficients
            return (rows.dot(self.hamiltonian.matrix) * rows).sum(axis=1)


def refine_tiny(block: Block, potential: Reals, density: Reals | None) -> Eigenpairs | None:
    """What `refine` gives for this one block, or None if that is needed."""
    hamiltonian, rough = block.hamiltonian, block.start.rough
    count, size = len(block.weights), hamiltonian.dimension
    if size**2 > MAX_PRODUCTS:
        return None
    if any(rough.closed(k + 1) > k + 1 for k in range(count)):
        if density is not None or size > MAX_ROTATED:
            return None
        energies, columns = small_eigh(hamiltonian.matrix + hamiltonian.densities.matrix(potential))
        count = rough.closed(count)
        return _Solved(block, potential, energies[:count], columns.T[:count])
    is_quick = isinstance(hamiltonian.densities, Occupations) and count * size**2 <= MAX_PRODUCTS
    if count > size or not is_quick or gmpy2.get_context().precision > MAX_BITS:
        return None
    return _newton(block, potential, density)


def _inverse_jacobian(
    hamiltonian: Hamiltonian, unknowns: Floats, weights: Floats, scale: float, *, inverts: bool
) -> Floats | None:
    """[unknown, residual]. The unknowns are (x_k, E_k, v), and those of a given v do not count."""
    count, size, sites = len(weights), hamiltonian.dimension, hamiltonian.densities.sites
    middle, end = count * size, count * (size + 1)
    rows, potential = unknowns[:middle].reshape(count, size), unknowns[end:]
    # Energies are in units of `scale`, so that the size of the inverse shows the conditioning.
    matrix = (hamiltonian.fixed.dense + hamiltonian.densities.rough_matrix(potential)) / scale
    jacobian = np.zeros((end + sites, end + sites))
    for k, row in enumerate(rows):
        own = slice(k * size, (k + 1) * size)
        jacobian[own, own], jacobian[own, middle + k], jacobian[middle + k, own] = (
            matrix,
            -row,
            2 * row,
        )
    jacobian.flat[: middle * len(jacobian) : len(jacobian) + 1] -= (
        unknowns[middle:end].repeat(size) / scale
    )
    if inverts:
        images = hamiltonian.densities.rough_images(rows).swapaxes(0, 1).reshape(sites, middle)
        jacobian[:middle, end:] = images.T
        jacobian[end:, :middle] = images * (2 * weights).repeat(size)
        jacobian[end:, end:] = 1  # which keeps the potential's mean
    else:
        jacobian = jacobian[:end, :end]
    try:
        inverse: Floats = np.linalg.inv(jacobian).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return None
    if not np.abs(inverse).max() < LARGEST_INVERSE:
        return None
    inverse[:, :middle] /= scale
    return inverse


def _newton(block: Block, potential: Reals, density: Reals | None) -> Eigenpairs | None:
    hamiltonian, start, weights = block
    operators, count, scale = hamiltonian.densities, len(weights), start.rough.scale
    assert isinstance(operators, Occupations)
    given = start.coefficients[:count].ravel(), start.energies[:count], potential
    unknowns, middle = np.concatenate(given), count * hamiltonian.dimension
    rows, energies = unknowns[:middle].reshape(count, -1), unknowns[middle : middle + count]
    inverse = _inverse_jacobian(
        hamiltonian,
        unknowns.astype(float),
        weights.astype(float),
        scale,
        inverts=density is not None,
    )
    if inverse is None:
        return None
    units, moved = np.full(len(inverse), scale), unknowns[: len(inverse)]
    units[:middle] = 1
    if density is None:
        matrix = hamiltonian.matrix + operators.matrix(potential)
    else:
        matrix, potential = hamiltonian.matrix, unknowns[middle + count :]

    goal, previous = gmpy2.get_context().precision - GUARD_BITS, None  # in bits below 1
    while True:
        squares = rows * rows
        if density is None:
            shifts, missing = energies[:, None], ()
        else:
            shifts = energies[:, None] - operators.total(potential)
            missing = (operators.by_site(weights.dot(squares)) - density).tolist()
        states = rows.dot(matrix) - rows * shifts
        norms = [sum(row) - 1 for row in squares.tolist()]
        change = inverse.dot([*map(float, states.flat), *map(float, norms), *map(float, missing)])
        size = -log2(max(map(abs, change.tolist())) + TINY)
        moved -= change * units
        gain = 0.0 if previous is None else size - previous
        if size + min(max(gain - GAIN_MARGIN, 0), BEST_GAIN) > goal:
            return _Solved(block, potential, energies, rows)
        if not size > (previous or 0) + LEAST_GAIN:
            return None
        previous = size
