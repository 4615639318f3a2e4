"""The dimer's closed forms, against those published by F. Cernatic (HubbDim_eDFT, cd847583)."""

import pytest
from sympy import Matrix, Rational, factor, sqrt, symbols

from derivations import dimer
from derivations.dimer import E, U, dv, n, t, w1, w2
from derivations.notation import E_c, xi

x = (n - 1) ** 2 / (1 - w1) ** 2
room = sqrt((1 - w1) ** 2 - (1 - n) ** 2)
PUBLISHED = {
    "T_s": -2 * t * room,
    "dv_s": 2 * t * (n - 1) / room,
    "E_Hx": U / 2 * (1 + w1 + (1 - 3 * w1) * x),
    # (1 - x)^(3/2) is written (room / (1 - w))³, since SymPy does not know that w < 1.
    "E_c2": -(U**2 / (16 * t))
    * (1 - w1)
    * (room / (1 - w1)) ** 3
    * (1 + x * (3 - 4 * (1 - 3 * w1) ** 2 / (1 - w1) ** 2)),
}


def test_hamiltonian():
    hop = -sqrt(2) * t
    assert dimer.hamiltonian() == Matrix([[U - dv, hop, 0], [hop, 0, hop], [0, hop, U + dv]])
    cubic = E * ((E - U) ** 2 - dv**2) - 4 * t**2 * (E - U)
    assert dimer.characteristic_polynomial() == cubic.expand()


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_forms(name):
    assert factor(getattr(dimer.closed_forms(2), name) / PUBLISHED[name]) == 1


def test_the_response_inverts_the_potential():
    response = dimer.closed_forms(2).chi_s
    assert factor((response[0, 1] * PUBLISHED["dv_s"].diff(n)).expand()) == 1
    assert response == response.T and response * Matrix([1, 1]) == Matrix([0, 0])


def test_three_states_reduce_to_two():
    for name, form in vars(dimer.closed_forms(3)).items():
        assert form.subs(w2, 0) == getattr(dimer.closed_forms(2), name)


def test_published_energy_and_occupations():
    point = dimer.solution(t=0.5, U=5, dv=1)
    energies = [point[x] for x in symbols("E_0 E_1", real=True)]
    found = [energies[0], *(dimer.occupation().subs(E, x).xreplace(point) for x in energies)]
    published = [-0.1997049807315694, 1.014730903049479, 1.9675626395405068]
    assert list(map(float, found)) == pytest.approx(published, abs=1e-13)


def test_second_order_correlation_of_three_states_is_the_limit_of_the_exact_one():
    point = dimer.solution(t=1, U=Rational(1, 10**10), dv="1.5", weights=("0.3", "0.1"), digits=80)
    exact = dimer.evaluate(E_c(xi), states=3).xreplace(point)
    assert abs(exact / dimer.closed_forms(3).E_c2.xreplace(point) - 1) < 1e-8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"t": 0}, "positive hopping"),
        ({"U": "x"}, "not a number"),
        ({"weights": [0.6]}, "must descend"),
        ({"weights": [-0.1]}, "must descend"),
        ({"weights": ["1/3", "1/3"]}, "not all be equal"),
        ({"weights": [0.1] * 3}, "at most two"),
        ({"digits": 0}, "from 15 to 1000"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        dimer.solution(**{"t": 1, "U": 1, "dv": 1} | options)


def test_no_fourth_state():
    with pytest.raises(ValueError, match="three singlets"):
        dimer.closed_forms(4)
