from fractions import Fraction as F

import numpy as np
import pytest

from numerics.errors import InputError
from numerics.readers import lattice
from numerics.weights import ensemble_weights, format_weights, parse_weights

DIMER = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=1)


@pytest.mark.parametrize(
    "text", ["0.25,0.1", " 1/4 , 1 / 10 ", "[.25, 1e-1]", "0.25 0.1", "0.25;0.1", "0.25,0.1,"]
)
def test_spellings(text):
    assert parse_weights(text) == (F(1, 4), F(1, 10))


@pytest.mark.parametrize(
    ("excited", "expected"),
    [
        (None, [1]),
        ("", [1]),
        ([], [1]),
        (0.3, ["0.7", "0.3"]),
        ([0.3, "1/10"], ["0.6", "0.3", "0.1"]),
        (np.array([0.3, 0.1]), ["0.6", "0.3", "0.1"]),
        ("1/3,1/3", ["1/3"] * 3),
        ("0,0", [1, 0, 0]),
        ([F(1, 2), 0], ["1/2", "1/2", 0]),
    ],
)
def test_ground_state_comes_first(excited, expected):
    assert ensemble_weights(excited, DIMER) == tuple(map(F, expected))


@pytest.mark.parametrize(
    ("excited", "message"),
    [
        ("−0.1", "-0.1 is negative"),
        ("0.1,0.2", "out of order.*0.2,0.1"),
        ("0.6", "ground state 0.4.*0.5"),
        ("0.34,0.34", "ground state 0.32.*1/3,1/3"),
        ("0.1,0.1,0.1", "has 3 of this spin; give at most 2"),
        ("0,25", "decimal comma"),
        ("0.2,,0.1", "empty place"),
        ("1/0", "divides by zero"),
        ("a", "not a number"),
        ("1e999999999", "out of range"),
        ([float("nan")], "not a finite number"),
        ([True], "not a number"),
    ],
)
def test_bad_weights(excited, message):
    with pytest.raises(InputError, match=message):
        ensemble_weights(excited, DIMER)


def test_formatted_weights_read_back():
    weights = (F(1, 3), F(1, 8), F(0))
    assert format_weights(weights) == "1/3,0.125,0"
    assert parse_weights(format_weights(weights)) == weights
