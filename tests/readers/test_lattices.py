from fractions import Fraction as F

import numpy as np
import pytest

from numerics.errors import InputError
from numerics.readers import lattice
from numerics.systems import ElectronSystem

TRIMER = """model = "lattice"
sites = 3
electrons = 2
hopping = [
    [0, 1, 1],  # a comment, with [brackets
    [1, 2, 0.8],
]
U = [2, 1.5, "1/3"]
V = [[0, 1, 0.4]]
potential = [-0.6, 0.1, 0.5]
"""


def test_numbers_are_exact(load):
    t, v = F(4, 5), F(2, 5)
    assert load(TRIMER) == ElectronSystem(
        kinetic=((0, -1, 0), (-1, 0, -t), (0, -t, 0)),
        pair=((2, v, 0), (v, F(3, 2), 0), (0, 0, F(1, 3))),
        potential=(F(-3, 5), F(1, 10), F(1, 2)),
        electrons=2,
        multiplicity=1,
    )


def test_python_gives_what_the_file_gives(load):
    assert load(TRIMER) == lattice(
        sites=3,
        electrons=2,
        hopping=[(0, 1, 1), (2, 1, 0.8)],
        U=[2, 1.5, F(1, 3)],
        V=np.array([[0, 1, 0.4]]),
        potential=np.array([-0.6, 0.1, 0.5]),
    )


@pytest.mark.parametrize(
    ("keys", "bonds"),
    [
        ({"shape": "chain", "sites": 3}, "01 12"),
        ({"shape": "ring", "sites": 2}, "01"),
        ({"shape": "ring", "sites": 4}, "01 12 23 30"),
        ({"shape": "rectangle", "sites": [2, 3]}, "01 03 12 14 25 34 45"),
        ({"shape": "rectangle", "sites": [2, 3], "periodic": True}, "01 03 12 14 20 25 34 45 53"),
        ({"shape": "rectangle", "sites": [3, 1], "periodic": True}, "01 12 20"),
    ],
)
def test_short_forms(keys, bonds):
    pairs = [(int(i), int(j)) for i, j in bonds.split()]
    short = lattice(**keys, electrons=2, hopping=list(range(1, len(pairs) + 1)), U=4, V=0.5)
    assert short == lattice(
        sites=short.sites,
        electrons=2,
        hopping=[(*pair, t) for t, pair in enumerate(pairs, 1)],
        U=[4] * short.sites,
        V=[(*pair, 0.5) for pair in pairs],
    )


def test_multiplicity(load):
    assert load(TRIMER.replace("electrons = 2", "electrons = 3")).multiplicity == 2
    assert load(TRIMER + "multiplicity = 3").dimension == 3
    assert load(TRIMER + "multiplicity = 3", multiplicity=1).dimension == 6


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("hopping", "hoping", "input:4: unknown key 'hoping'; did you mean 'hopping'?"),
        ("hopping", "t", "input:4: unknown key 't'; did you mean 'hopping'?"),
        ("model", "modle", "input:1: unknown key 'modle'; did you mean 'model'?"),
        ('"lattice"', '"latice"', "input:1: model: 'latice' is not known; did you mean 'lattice'?"),
        ('"lattice"', '"ring"', 'input:1: model: write model = "lattice" and shape = "ring"'),
        ('"lattice"', "lattice", "put words and formulas in quotes"),
        ("electrons = 2", "", "input: 'electrons' is missing"),
        ("electrons = 2", "electrons = 7", "input:3: electrons: 7 electrons are impossible"),
        ("electrons = 2", "electrons = 0", "give from 1 to 6"),
        ("electrons = 2", "electrons = 2.5", "input:3: electrons: '2.5' is not a whole number"),
        ("electrons = 2", "electrons = true", "not a whole number"),
        ("electrons = 2", "electrons = 2\nmultiplicity = 2", "values of 2S+1 are 1, 3"),
        ("[1, 2, 0.8]", "[1, 3, 0.8]", "input:6: hopping: site 3 is out of range"),
        ("[1, 2, 0.8]", "[-1, 1, 0.8]", "input:6: hopping: site -1 is out of range"),
        ("[1, 2, 0.8]", "[1, 0, 0.8]", "input:6: hopping: the bond 0-1 is given twice"),
        ("[1, 2, 0.8]", "[1, 1, 0.8]", "joins site 1 to itself"),
        ("[1, 2, 0.8]", "[1, 2, 0,8]", "input:6: hopping: give a list of 3 numbers"),
        ("0.8", "nan", "input:6: hopping: 'nan' is not a finite number"),
        ("0.8", "1e200", "larger than 1e100"),
        ("0.8", "1e999999999999", "out of range"),
        ("0.8", ".8", "a digit on both sides"),
        ('"1/3"', "1/3", "in quotes"),
        (", 0.5]", "]", "input:10: potential: give a list of 3 numbers, not 2"),
        ("V =", "u =", "input:9: 'u = [[0, 1, 0.4]]' repeats a key"),
        ("sites = 3", "sites = 3\nformat = 2", "input:3: format: this version reads format 1"),
        ("sites = 3", "sites = 3\nweights = [0.2]", "--weights"),
        ("sites = 3", "sites = 3\n[system]", "input:3: unknown key 'system'"),
        ("sites = 3", 'sites = 3\nshape = "ring"', "the shape sets the bonds"),
        ("3\nelectrons = 2", "20\nelectrons = 20", "5,924,217,936 states"),
        ("3\nelectrons = 2", "1000000000\nelectrons = 1000000000", "1,000,000,000 sites"),
    ],
)
def test_errors_name_line_cause_and_remedy(refusal, old, new, message):
    assert message in refusal(TRIMER.replace(old, new))


def test_a_flat_v_is_not_taken_for_bonds():
    with pytest.raises(InputError, match=r"^V: give a list of 3 numbers for each bond"):
        lattice(shape="ring", sites=3, electrons=2, hopping=1, U=1, V=[0.1, 0.2, 0.3])
