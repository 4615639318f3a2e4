from fractions import Fraction as F

import numpy as np
import pytest

from numerics.errors import InputError
from numerics.members import Member
from numerics.readers import lattice
from numerics.weights import ensemble_weights, format_weights, parse_weights, read_ensemble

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


@pytest.mark.parametrize(
    ("given", "names", "ground"),
    [
        ("T1=0.3,S1=0.1", "S0 T1 S1", "0.6"),
        (" t1 = 3/10; s1=.1, ", "S0 T1 S1", "0.6"),
        ("T1=0.9", "S0 T1", "0.1"),
        ("S2=0.1 S1=0.2", "S0 S2 S1", "0.7"),
        ("cation:D0=0.2,anion:D0=0.2", "S0 cation:D0 anion:D0", "0.6"),
        ("Cation: D0=2", "S0 cation:D0", 0),
        ({"anion2:S0": 0.25, Member(2, 3, 0): "1/4"}, "S0 anion2:S0 T1", "0.25"),
    ],
)
def test_named_weights(given, names, ground):
    ensemble = read_ensemble(given, DIMER)
    assert (ensemble.names, ensemble.weights[0]) == (tuple(names.split()), F(ground))
    assert read_ensemble(ensemble.text, DIMER) == read_ensemble(ensemble.excited, DIMER) == ensemble


def test_names_are_optional_in_one_spin_and_never_dropped():
    assert read_ensemble("S1=0.3,S2=0.1", DIMER) == read_ensemble("0.3,0.1", DIMER)
    with pytest.raises(InputError, match="own spin"):
        ensemble_weights("T1=0.3", DIMER)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("X1=0.1", "unknown state 'x1'; name singlets"),
        ("T0=0.1", "the lowest of that spin is T1"),
        ("T2=0.1", "end at T1"),
        ("S0=0.5", "S0 is the ground state"),
        ("S2=0.1", "S2 is given without S1"),
        ("S1=0.1,S2=0.2", "S2 would weigh 0.2 and S1 only 0.1.*give S1 at least"),
        ("T1=0.5,S1=0.3", "S1 would weigh 0.3 and S0 only 0.2.*lower the weights"),
        ("anion:D0=0.7", "negative weight -0.05"),
        ("T1=-0.1", "T1=-0.1 is negative"),
        ("T1=0.1,T1=0.2", "twice"),
        ("D0=0.1", "cannot have multiplicity 2.*S0, T1"),
        ("cation:S0=0.1", "are cation:D0"),
        ("anion3:D0=0.1", "5 electrons.*from 0 to 4"),
        ("cation3:D0=0.1", "-1 electrons"),
        ("T1=0.3,0.1", "name every state or none"),
        ("T1", "not a state with its weight"),
        ("T1=0,3", "decimal comma"),
        ("T1=x", "not a number"),
    ],
)
def test_bad_named_weights(given, message):
    with pytest.raises(InputError, match=message):
        read_ensemble(given, DIMER)


def test_formatted_weights_read_back():
    weights = (F(1, 3), F(1, 8), F(0))
    assert format_weights(weights) == "1/3,0.125,0"
    assert parse_weights(format_weights(weights)) == weights
