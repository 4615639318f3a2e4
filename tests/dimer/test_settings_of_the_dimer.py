"""The dimer decides an equation only in a setting that its singlets cover."""

import pytest

from derivations import dimer
from derivations.equations import EQUATIONS
from derivations.notation import E, H, N, Psi, Setting, braket, cation, chain, equation, nu
from derivations.notation.quantities.interacting import unit


@pytest.mark.parametrize(
    "words", ["mixed-spin", "n-centred", "electrons=3", "multiplicity=3", "states=3"]
)
def test_another_setting_is_out_of_reach(words):
    with pytest.raises(dimer.OutOfReach):
        dimer.holds(EQUATIONS["16"].assuming(Setting.parse(words)), states=2)


def test_its_own_setting_is_covered():
    assert dimer.holds(EQUATIONS["16"].assuming(Setting.parse("dimer, repulsive, states=2")))


@pytest.mark.parametrize("expression", [E(cation), N(cation)], ids=str)
def test_an_ion_is_out_of_reach(expression):
    with pytest.raises(dimer.OutOfReach, match="ions"):
        dimer.evaluate(expression)


def test_the_unit_operator_and_the_electrons_of_a_state():
    shifted = braket(Psi(nu), H() + N(nu) * unit)
    assert dimer.holds(equation("", "", chain(shifted, E(nu) + 2)))
    assert not dimer.holds(equation("", "", chain(shifted, E(nu) + 1)))
