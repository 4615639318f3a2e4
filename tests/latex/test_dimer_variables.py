"""The dimer in an author's one-number variables."""

import re

import pytest

from derivations.latex import read_manuscript

DIMER = (
    r"The Hubbard dimer has $\Delta v=v_2-v_1$ and $\Delta n=n_2-n_1$. We mix the ground state "
    r"and first excited singlet with weights $\bar w=1-w$ and $w$. The ensemble energy is "
    r"<<E_w=\bar w E_0+wE_1.>> "
)


@pytest.fixture
def read(last_display):
    def last(text):
        reading = last_display(DIMER + text)
        assert reading.equation, reading.reason
        return reading.equation

    return last


def test_a_named_potential_difference_stays_a_number(read):
    slope = r"-2\frac{\partial F_w(\Delta n)}{\partial\Delta n}"
    text = str(
        read(rf"The maximising potential $\Delta v_w$ obeys <<\Delta v_w(\Delta n)={slope}>>")
    )
    assert text.startswith("Δ")
    assert "∂F^ξ(n)/∂n" in text


def test_a_potential_difference_keeps_its_tag(read):
    text = r"The potential difference is <<\Delta v_{{\rm Hx},w}(\Delta n)=U\Delta n>>"
    assert "Δv^ξ_Hx(n)" in str(read(text))


def test_two_states_outlast_their_section(read):
    text = r"\section{Next} Hence <<T_{s,w}(\Delta n)=-t\sqrt{4\bar w^2-\Delta n^2}>>"
    assert read(text).setting.states == 2


def test_site_operators(read):
    text = r"Hence <<\Delta n_m=\langle\Psi_m|\hat n_2-\hat n_1|\Psi_m\rangle>>"
    assert re.search(r"n̂\(\D*1\) - n̂\(\D*0\)", str(read(text)))


@pytest.mark.parametrize("arguments", [r"\lambda U,\Delta n", r"\Delta n;\lambda U"])
def test_a_scaled_repulsion_is_a_value_of_it(read, arguments):
    text = rf"For $0\le\lambda\le1$ we find <<F_w({arguments})\le F_w(\Delta n)>>"
    assert re.search(r"U=[αλ] U", str(read(text)))


def test_a_bracket_after_a_reduced_variable_is_a_factor(read):
    text = r"With $x=\Delta n/2$, we find <<F_w(\Delta n)\le U x^2(3-w)>>"
    assert "(3 - ξ_1)" in str(read(text))


def test_a_landmark_is_no_assumption(tmp_path):
    latex = DIMER + r"It changes sign at $w=1/3$. Its value is <<F_w(\Delta n)=Uw>>"
    latex = re.sub("<<(.*?)>>", r"\n\\begin{equation}\1\\end{equation}", latex)
    (tmp_path / "draft.tex").write_text(latex, encoding="utf-8")
    reading = read_manuscript(tmp_path / "draft.tex")[-1]
    assert reading.equation
    assert all("1/3" not in x.assumption for x in reading.alternatives)
