from fractions import Fraction

import gmpy2
import numpy as np
import pytest

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import (
    decimal,
    identity,
    inverse,
    largest,
    real,
    reals,
    small_eigh,
    solve_linear,
    working_digits,
)


@pytest.fixture(autouse=True)
def precision():
    with working_digits(60):
        yield


def irrational(*shape):
    numbers = np.random.default_rng(sum(shape)).uniform(-3, 3, shape)
    return np.frompyfunc(gmpy2.sin, 1, 1)(reals(numbers))


def in_limbs(values):
    return limbs.from_reals(values, limbs.working_length())


def test_precision_is_restored_after_an_error():
    before = gmpy2.get_context().precision
    with pytest.raises(KeyError), working_digits(300):
        assert abs(real(Fraction(1, 3)) * 3 - 1) < 1e-300
        raise KeyError
    assert gmpy2.get_context().precision == before


def test_one_instance_of_working_digits_can_be_nested():
    before, fine = gmpy2.get_context().precision, working_digits(300)
    with fine, working_digits(30):
        coarse = gmpy2.get_context().precision
        with fine:
            pass
        assert gmpy2.get_context().precision == coarse
    assert gmpy2.get_context().precision == before


@pytest.mark.parametrize(
    ("number", "digits", "text"),
    [
        (Fraction(2, 3), 30, "0." + "6" * 29 + "7"),
        (Fraction(-99999, 1000), 3, "-100"),
        (Fraction(19, 10**21), 1, "2e-20"),
        (1, 4, "1.000"),
    ],
)
def test_decimal(number, digits, text):
    assert decimal(number, digits) == decimal(real(number), digits) == text


def test_linear_algebra():
    matrix, right = irrational(6, 6), irrational(6)
    assert largest(matrix @ solve_linear(matrix, right) - right) < 1e-58
    assert largest(matrix @ inverse(matrix) - identity(6)) < 1e-58


def test_a_matrix_singular_up_to_rounding_is_refused():
    matrix = irrational(4, 4)
    matrix[3] = matrix[0] / 3 + matrix[1] / 7
    with pytest.raises(ZeroDivisionError):
        solve_linear(matrix, matrix[:, 0])


def test_small_eigh_resolves_a_tiny_splitting():
    splitting = irrational(4, 4)
    splitting = splitting + splitting.T
    values, vectors = small_eigh(identity(4) + splitting * real("1e-40"))
    expected = np.linalg.eigvalsh(splitting.astype(float))
    assert largest((values - 1) * real("1e40") - expected) < 1e-14
    assert largest(vectors.T @ vectors - identity(4)) < 1e-60


@pytest.mark.parametrize("unit", [1.0, 256.0**3, 256.0**-2])
def test_limbs_round_trip(unit):
    values = irrational(7, 3) * 255 * unit
    held = limbs.from_reals(values, limbs.working_length(), unit)
    assert np.abs(held).max() <= limbs.BASE / 2
    assert largest(limbs.to_reals(held, unit) - values) < 1e-63 * unit


@pytest.mark.parametrize("value", [6e5, -6e5, 1e9, -1e30])
def test_a_number_too_large_for_its_limbs_is_not_wrapped(value):
    with pytest.raises(OverflowError):
        in_limbs(reals([1, value]))


@pytest.mark.parametrize("shape", [(3, 4, 5), (2, 70, 70), (1, 6000, 2)])
@pytest.mark.parametrize("short", [False, True])
def test_limb_matrix_product(shape, short):
    rows, inner, columns = shape
    left, right = in_limbs(irrational(rows, inner)), irrational(inner, columns)
    left = left[:3] if short else left
    product = limbs.matmul(left, in_limbs(right), limbs.working_length())
    assert largest(limbs.to_reals(limbs.carry(product)) - limbs.to_reals(left) @ right) < 1e-62


def test_limb_sums_stay_exact_when_every_limb_is_largest():
    worst = np.full((limbs.working_length(), 1, 120_001), limbs.BASE / 2 - 1)
    worst[0] = 0
    expected = limbs.to_reals(worst[:, 0, 0]).item() ** 2 * 120_001
    assert abs(limbs.to_reals(limbs.dots(worst, worst))[0] - expected) < 1e-60
    assert abs(limbs.to_reals(limbs.gram(worst, worst))[0, 0] - expected) < 1e-60


def test_packed_values_keep_their_order_and_their_zeros():
    with working_digits(30):
        values = reals([0, "-1.5", 0, "0.25", 0])
        held = limbs.from_reals(values, limbs.working_length())
        offset, bits, _ = limbs.packing(len(held))
        assert [x - offset for x in limbs.packed(held)] == [int(4 * x) << bits - 2 for x in values]
