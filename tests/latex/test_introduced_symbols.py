"""Density operators, trial states and minimisers under any letter, and new symbols."""

import re
from pathlib import Path

import pytest

from derivations.notation import Role
from paper_checks import check_manuscript

TWO = r"The coupling constant is $\lambda$. The ensemble energy is <<E^w = (1-w)E_0 + wE_1.>> "
SEARCH = r"<<F^w[n] = \min_{X \to n} \mathrm{Tr}[X (\hat T + \hat W_{\rm ee})]>> "
LETTERS = [r"\hat D", r"\hat\rho", r"\hat P", r"\hat\Gamma", r"\hat\gamma"]


@pytest.fixture
def read(last_display):
    return last_display


@pytest.mark.parametrize("letter", LETTERS)
@pytest.mark.parametrize("script", ["_w", "'^w"])
def test_a_search_introduces_its_density_operator(read, letter, script):
    reading = read(TWO + "The functional is " + SEARCH.replace("X", letter + script))
    assert "min_{γ̂^ξ→n} {Tr[γ̂^ξ (T̂ + Ŵ_ee)]}" in str(reading.equation)


@pytest.mark.parametrize("letter", LETTERS)
def test_with_a_coupling_it_is_the_minimiser(read, letter):
    slope = r"\frac{\partial F^{w,\lambda}[n]}{\partial\lambda}"
    text = rf"Hence <<{slope} = \mathrm{{Tr}}[{letter}^{{w,\lambda}}[n] \hat W_{{\rm ee}}]>>"
    assert "Tr[Γ̂^{ξ,α}[n] Ŵ_ee]" in str(read(TWO + text).equation)


def test_a_minimiser_without_a_coupling_may_be_the_kohn_sham_one(read):
    reading = read(TWO + r"Hence <<T_s^w[n] = \mathrm{Tr}[\hat D^w[n] \hat T]>>")
    assert any("Γ̂^ξ_s[n]" in str(x.equation) for x in reading.alternatives)


@pytest.mark.parametrize("state", [r"\Psi^*", r"\Psi^\star[n]", r"\Psi_{\rm min}"])
def test_a_named_minimiser_belongs_to_the_density(read, state):
    claim = rf"<<F[n] = \langle {state}|\hat T + \hat W_{{\rm ee}}|{state}\rangle>>"
    reading = read(f"We search over pure states. The minimizer ${state}$ gives {claim}")
    assert re.search(r"⟨Ψ\S*_0\[n\]\|", str(reading.equation))


def test_a_trial_state_has_any_letter(read):
    text = r"For any normalized wave function $\Xi$, <<E_0 \le \langle\Xi|\hat H|\Xi\rangle>>"
    assert "⟨Ψ|Ĥ|Ψ⟩" in str(read(text).equation)


@pytest.mark.parametrize(
    "text",
    [
        r"We quantify the error through <<G^w = J_{12} - K_{12}>>",
        r"Here <<E_c^w[n] \le 0.>> We then get $\bar\epsilon_i^w = \epsilon_i^w + c^w$, with "
        r"<<c^w = J_{11}/2>>",
    ],
)
def test_a_symbol_that_the_words_set_up_is_defined(read, text):
    assert read(TWO + text).equation.role is Role.DEFINITION


@pytest.mark.parametrize(
    "lead", ["For the ghost interaction we find", "It is characterised by the ghost interaction"]
)
def test_a_result_about_an_unknown_symbol_is_no_definition(read, lead):
    reading = read(TWO + lead + " <<G^w = J_{12} - K_{12}>>")
    assert "may be a claim" in reading.reason


def test_the_example_has_a_slip_and_an_idiom():
    example = Path(__file__).parents[2] / "examples" / "biensemble.tex"
    report = check_manuscript(example, only=("3", "5"), samples=3, digits=20, jobs=1)
    assert [x.verdict.value for x in report.results] == ["refuted", "conditional"]


def test_any_statistical_operator_is_a_variable(read):
    text = r"For any statistical operator $\hat\rho$, <<E_0 \le \mathrm{Tr}[\hat\rho \hat H]>>"
    assert "E_0 ≤ Tr[Γ̂ Ĥ]" in str(read(TWO + text).equation)


def test_a_shifted_orbital_energy_keeps_the_weights_of_its_definition(read):
    shift = r"The Levy-Zahariev shift is $c_w$. With $\epsilon_i^{LZ} = \epsilon_i^w + c_w$, "
    equation = read(TWO + shift + r"<<E^w = (2-w)\epsilon^{LZ}_1 + w\epsilon^{LZ}_2>>").equation
    assert "ε^ξ_1" in str(equation)
    assert "ξ=0" not in str(equation)


def test_a_formula_for_a_complement_is_a_claim(read):
    text = (
        r"With the coupling constant $\lambda$, one needs the complement functional "
        r"$\bar{E}_{\rm Hxc}^\lambda[n] = F[n] - F^\lambda[n]$, which is "
        r"<<\bar{E}_{\rm Hxc}^\lambda[n] = (1-\lambda) E_{\rm Hxc}[n]>>"
    )
    reading = read(text)
    assert reading.equation.role is Role.CLAIM
    assert not reading.alternatives
