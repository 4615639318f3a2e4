"""Edmiston-Ruedenberg orbitals: the rotation C that maximises D = sum_i (ii|ii).

With C -> C exp(K) for antisymmetric K, and G_ai = (ai|ii),

    D -> D + 4 sum K_ai G_ai + 2 sum (K^2)_ai G_ai + sum K_ai K_bi [2 (ab|ii) + 4 (ai|bi)].

The maximum is found in float64 from fixed, generic starting points (canonical orbitals are
themselves a saddle point, by symmetry), then refined in integers scaled by a power of ten.
It is thus the maximum itself, not float64's noise, that fixes every digit of the sites.
"""

import random
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from numerics.errors import InputError
from numerics.systems import Integrals, Matrix

MOST_ORBITALS = 60
_STARTS = 6
_ITERATIONS = 300
_FLAT = 1e-8  # a curvature this small, against the largest integral, is a continuous symmetry
_CONVERGED = 1e-12  # an angle at which Newton's method has reached float64's noise
_LEVEL = 1e-14  # a slope that is rounding error
_HEIGHT_NOISE = 1e-13  # the rounding error of the sum that is maximised
_HIGHER = 1e-7  # another start wins only by more than this, so that noise does not choose
_TIE = 1e-6  # values this close are equal by symmetry
_UNMOVED = 0.9  # an orbital with such a coefficient is still the one that was given
_GUARD = 20


def localise(h1: Matrix, eri: Integrals, places: int) -> tuple[Matrix, Matrix, Integrals]:
    """The rotation, and the integrals over the rotated orbitals, to `places` decimals."""
    size = len(h1)
    if size > MOST_ORBITALS:
        raise InputError(
            f"{size} orbitals are past the limit of {MOST_ORBITALS} for localisation; "
            "choose an active space, or localise them yourself and use --sites as-given"
        )
    rows, columns = np.tril_indices(size)
    pair_of = np.zeros((size, size), dtype=int)
    pair_of[rows, columns] = pair_of[columns, rows] = range(len(rows))
    one = 10 ** (places + _GUARD)
    largest = max(abs(value) for _, value in eri)
    # The integrals over their largest, since the maximum does not depend on the unit.
    per_largest = one / largest
    packed = np.zeros((len(rows), len(rows)), dtype=object)
    for (p, q, r, s), value in eri:
        left, right = pair_of[p, q], pair_of[r, s]
        packed[left, right] = packed[right, left] = int(value * per_largest)
    rough = (packed / one).astype(float)[pair_of][:, :, pair_of]
    coulomb = fmpz_mat(packed.tolist())
    rotation = _refine(_best_rotation(rough), rough, coulomb, pair_of, one)

    guard, kept = 10**_GUARD, 10**places

    def rounded(entry: int, unit: Fraction | int = 1) -> Fraction:
        return Fraction((entry * unit.numerator // unit.denominator + guard // 2) // guard, kept)

    core = np.array([[round(entry * one) for entry in row] for row in h1], dtype=object)
    core = rotation.T @ core @ rotation // one**2
    products = fmpz_mat(_pair_products(rotation, rows, columns, one).tolist())
    rotated = products.transpose() * (coulomb * products)
    labels = list(zip(rows.tolist(), columns.tolist(), strict=True))
    integrals = (
        ((*left, *right), rounded(int(rotated[i, j]) // one**2, largest))
        for i, left in enumerate(labels)
        for j, right in enumerate(labels[: i + 1])
    )
    return (
        tuple(tuple(map(rounded, row)) for row in rotation),
        tuple(tuple(map(rounded, row)) for row in core),
        tuple((indices, value) for indices, value in integrals if value),
    )


def _rotate(eri: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    for _ in range(4):
        eri = np.tensordot(eri, rotation, axes=(0, 0))
    return eri


def _antisymmetric(angles: np.ndarray, size: int) -> np.ndarray:
    generator = np.zeros((size, size), dtype=angles.dtype)
    generator[np.tril_indices(size, -1)] = angles
    return generator - generator.T


def _turn(angles: np.ndarray, size: int) -> np.ndarray:
    """The Cayley transform: orthogonal, and exp(K) through second order."""
    half = _antisymmetric(angles, size) / 2
    return np.linalg.solve(np.eye(size) - half, np.eye(size) + half)


def _expansion(eri: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gradient of D in the angles K_ai, a > i, and the eigenpairs of its Hessian."""
    size = len(eri)
    a, i = np.tril_indices(size, -1)
    pull = np.einsum("aiii->ai", eri)
    same = 2 * np.einsum("abii->aib", eri) + 4 * np.einsum("aibi->aib", eri)
    form = np.einsum("aib,ij->aibj", same, np.eye(size))
    form += 2 * np.einsum("aj,ib->aibj", pull, np.eye(size))
    form = form[a, i] - form[i, a]
    form = form[:, a, i] - form[:, i, a]
    curvatures, modes = np.linalg.eigh(form + form.T)
    return 4 * (pull[a, i] - pull[i, a]), curvatures, modes


def _climb(eri: np.ndarray, rotation: np.ndarray) -> tuple[float, np.ndarray]:
    """Newton's method, turned uphill along every mode so that it cannot rest on a saddle."""
    size = len(eri)
    current = _rotate(eri, rotation)
    height = np.einsum("iiii", current)
    for _ in range(_ITERATIONS):
        gradient, curvatures, modes = _expansion(current)
        slopes = gradient @ modes
        damping = np.linalg.norm(slopes) / 4
        steps = slopes / (np.maximum(abs(curvatures), _FLAT) + damping)
        if np.linalg.norm(steps[abs(curvatures) > _FLAT]) < _CONVERGED or damping < _LEVEL:
            if curvatures[-1] < 100 * _FLAT:
                break
            steps[-1] = 0.1
        steps[(abs(curvatures) < _FLAT) & (abs(slopes) < _FLAT)] = 0
        for shrink in 0.5 ** np.arange(20):
            trial = rotation @ _turn(shrink * modes @ steps, size)
            rotated = _rotate(eri, trial)
            if np.einsum("iiii", rotated) > height - _HEIGHT_NOISE:
                break
        rotation, current, height = trial, rotated, np.einsum("iiii", rotated)
    return height, rotation


def _best_rotation(eri: np.ndarray) -> np.ndarray:
    size = len(eri)
    draw = random.Random(0).random  # the one method whose sequence Python keeps fixed
    best_height, best = -np.inf, np.eye(size)
    for start in range(_STARTS if size <= 30 else 1):
        angles = np.array([draw() - 0.5 for _ in range(size * (size - 1) // 2)])
        height, rotation = _climb(eri, _turn(angles * (2 if start else 0.1), size))
        if height > best_height + _HIGHER:
            best_height, best = height, rotation
    best = best[:, _order(best, np.einsum("iijj->ij", _rotate(eri, best)))]
    return best * [np.sign(column[_first_largest(abs(column))]) for column in best.T]


def _first_largest(values: np.ndarray) -> int:
    """An argmax whose ties, common in symmetric molecules, are not broken by noise."""
    return int(np.argmax(values > values.max() - _TIE))


def _order(rotation: np.ndarray, repulsion: np.ndarray) -> list[int]:
    """The given order if the orbitals hardly moved; else from the outermost site to its nearest."""
    if (abs(rotation).max(axis=1) > _UNMOVED).all():
        return abs(rotation).argmax(axis=1).tolist()
    order = [_first_largest(repulsion.diagonal() - repulsion.sum(axis=1))]
    for _ in range(len(rotation) - 1):
        nearness = repulsion[order[-1]].copy()
        nearness[order] = -np.inf
        order.append(_first_largest(nearness))
    return order


def _scaled(values: np.ndarray, one: int) -> np.ndarray:
    return np.frompyfunc(int, 1, 1)(values * 2.0**60) * one >> 60


def _pair_products(
    rotation: np.ndarray, first: np.ndarray, second: np.ndarray, one: int
) -> np.ndarray:
    """Column k is orbital first[k] times orbital second[k], over the old pairs p >= q."""
    p, q = np.tril_indices(len(rotation))
    products = rotation[p][:, first] * rotation[q][:, second]
    products[p != q] += (rotation[q][:, first] * rotation[p][:, second])[p != q]
    return products // one


def _refine(
    start: np.ndarray, rough: np.ndarray, coulomb: fmpz_mat, pair_of: np.ndarray, one: int
) -> np.ndarray:
    """Newton's method on the exact gradient with the float64 Hessian; flat modes stay put."""
    size = len(start)
    sites = np.arange(size)
    a, i = np.tril_indices(size, -1)
    _, curvatures, modes = _expansion(_rotate(rough, start))
    stiff = curvatures < -_FLAT
    forward = _scaled(modes[:, stiff].T, 2**60)
    back = _scaled(modes[:, stiff] / -curvatures[stiff], 2**60)
    rotation = _orthogonalised(_scaled(start, one), one)
    previous = one // 10**4
    for _ in range(one.bit_length()):
        squares = fmpz_mat(_pair_products(rotation, sites, sites, one).tolist())
        fields = np.frompyfunc(int, 1, 1)(np.array((coulomb * squares).tolist(), dtype=object))
        pull = rotation.T @ ((fields // one)[pair_of] * rotation).sum(axis=1) // one**2
        angles = back @ (forward @ (4 * (pull[a, i] - pull[i, a]))) // 2**120
        length = max(abs(angles))
        if length >= previous // 2:
            break
        previous = length
        rotation = _orthogonalised(rotation + rotation @ _antisymmetric(angles, size) // one, one)
    return rotation


def _orthogonalised(rotation: np.ndarray, one: int) -> np.ndarray:
    """The Newton-Schulz iteration C -> C - C (C^T C - 1) / 2, which doubles the correct digits."""
    identity = np.eye(len(rotation), dtype=object) * one
    for _ in range(20):
        excess = rotation.T @ rotation // one - identity
        if abs(excess).max() < 1000:
            break
        rotation = rotation - rotation @ excess // (2 * one)
    return rotation
