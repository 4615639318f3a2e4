import math
from fractions import Fraction as F

import numpy as np
import pytest

from numerics.errors import InputError
from numerics.readers.formulas import Formula

GRID = """model = "grid"
points = 3
box = [-1, 1]
electrons = 2
potential = "-2/(abs(x) + 1)"
interaction = "1/(r + 1)"
"""


def test_matrices(load):
    system, half, third = load(GRID), F(1, 2), F(1, 3)
    assert system.positions == (-1, 0, 1)
    assert system.potential == (-1, -2, -1)
    assert system.kinetic == ((1, -half, 0), (-half, 1, -half), (0, -half, 1))
    assert system.pair == ((1, half, third), (half, 1, half), (third, half, 1))


@pytest.mark.parametrize(
    "interaction", ['[1, 0.5, "1/3"]', '[[1, 0.5, "1/3"], [0.5, 1, 0.5], ["1/3", 0.5, 1]]']
)
def test_lists_of_values(load, interaction):
    text = GRID.replace('"-2/(abs(x) + 1)"', "[-1, -2, -1]").replace('"1/(r + 1)"', interaction)
    assert load(text) == load(GRID)


@pytest.mark.parametrize("stencil", range(3, 14, 2))
def test_a_stencil_is_exact_for_polynomials_up_to_its_size(load, stencil):
    system = load(GRID.replace("points = 3", f"points = 15\nstencil = {stencil}"))
    x = np.array(system.positions) + 1
    for power in range(2, stencil + 2):
        exact = system.kinetic[7] @ x**power == -F(power * (power - 1), 2)
        assert exact == (power <= stencil)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -4),
        ("2^3^2", 512),
        ("1 + x**-1 * 3", F(5, 2)),
        ("0.1*X² − 1e-1", F(3, 10)),
        ("max(x, 3) + min(x, 3) + step(x - 2) + sign(-x)", F(9, 2)),
        ("exp(-1e6 * x)", 0),
        ("cos(pi) + cos(0)*x", 1),
    ],
)
def test_rational_formulas_are_exact(text, value):
    assert Formula(text, "x", 40)(F(2)) == value


def test_irrational_formulas_have_every_place():
    assert abs(Formula("x^0.5", "x", 200)(F(2)) ** 2 - 2) < F(2, 10**200)
    assert Formula("sin(pi/6) + log(e) + exp(800)*exp(-800)", "x", 200)(F(0)) == F(5, 2)
    assert float(Formula("erf(x)*sech(x)", "x", 30)(F(1))) == pytest.approx(
        math.erf(1) / math.cosh(1)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9^9^9", "too large"),
        ("9^9^9^9^9", "too large"),
        ("exp(exp(exp(9)))", "too large"),
        ("sin(10^5000)", "too large"),
        ("1/(x - 2)", "not a finite real number at x = 2"),
        ("sqrt(-x)", "not a finite real number"),
        ("(-x)^0.5", "not a finite real number"),
        ("log(x - 2)", "not a finite real number"),
        ("2x", r"as in 2\*x"),
        ("|x|", r"abs\(x\)"),
        ("sqr(x)", "did you mean 'sqrt'"),
        ("a*x", "unknown name 'a'"),
        ("exp(x, x)", "give it 1"),
        ("0,5*x", "cannot read"),
        ("x.real", "cannot read 'x.real'"),
        ("x // 2", "cannot read"),
        ("x if x else 1", "cannot read"),
        ("__import__('os').getcwd()", "cannot stand in a formula"),
        ("(" * 400 + "x" + ")" * 400, "cannot read"),
        ("x+" * 600 + "x", "over 1000 characters"),
    ],
)
def test_bad_formulas(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text, "x", 40)(F(2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1/(r + 1)", "1/r", "input:6: interaction: the formula is not a finite real number at r"),
        ("1/(r + 1)", "1/(x + 1)", "the variable is r"),
        ("[-1, 1]", "[1, -1]", "input:3: box: the last point must lie beyond the first"),
        ("points = 3", "points = 3\nstencil = 4", "input:3: stencil: there is no 4-point stencil"),
        ("points = 3", "points = 5000", "input:2: 2 electrons on 5000 sites have 12,502,500"),
        ("points", "sites", "did you mean 'points'"),
    ],
)
def test_bad_grids(refusal, old, new, message):
    assert message in refusal(GRID.replace(old, new))
