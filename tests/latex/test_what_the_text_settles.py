"""Words that settle a reading, and words that only seem to leave one open."""

import pytest

from derivations.latex import read_manuscript
from derivations.notation.variables import WeightSet

ENERGY = r"E^w = \sum_k w_k E_k"
SLOPE = r"\frac{\partial E_x^w[n]}{\partial w_1} = 0"


@pytest.fixture
def read(tmp_path):
    def last(words, display):
        path = tmp_path / "paper.tex"
        path.write_text(
            "\\documentclass{article}\\begin{document}\n"
            "The ensemble has the weights $w_k$.\n"
            f"{words}\n\\begin{{equation}}{display}\\end{{equation}}\n\\end{{document}}\n"
        )
        return read_manuscript(path)[-1]

    return last


def excuses(reading):
    assert reading.equation
    return " ".join(x.declaration for x in reading.alternatives)


@pytest.mark.parametrize(
    "words", ["$w_k=0$ for $k>2$", r"$w_k=0$ whenever $k\ge3$", "that for $k>2$, $w_k=0$"]
)
def test_weights_that_vanish_from_some_state_on_give_the_size(read, words):
    display = r"F^w[n] \ge T_s^w[n]"
    found = read(f"We assume {words}. Then", display).equation
    assert found.setting.states == 3
    assert found.statements == read("We assume three states. Then", display).equation.statements


@pytest.mark.parametrize("words", ["In the remaining exercises", "From this point on"])
def test_an_assumption_for_what_remains(read, words):
    assert read(f"{words}, $N=2$.\n\nShow that", ENERGY).equation.setting.electrons == 2


def test_equating_one_order_is_no_approximation(read):
    words = r"Let $\lambda$ be the coupling constant. "
    words += r"Expanding both sides to first order in $\lambda$, we get"
    assert "approximation" not in excuses(read(words, SLOPE))
    assert "approximation" in excuses(read(words, r"F^{w,\lambda}[n] = T_s^w[n]"))
    assert "approximation" in excuses(read(r"To first order in $\lambda$, we get", SLOPE))


def test_an_equiensemble_that_is_written_out_excuses_nothing(read):
    words = "We consider two states. The equiensemble functional gives a bound:"
    assert "equal-weights" not in excuses(read(words, r"F^w[n] \ge 2wF^{w=1/2}[n]"))
    assert "equal-weights" in excuses(read(words, r"F^w[n] \ge 2wT_s^w[n]"))


@pytest.mark.parametrize("scaled", [r"\alpha\mathbf{w}", r"\mathbf{w}/2", r"(1-\alpha)\mathbf{w}"])
def test_scaled_weights(read, scaled):
    found = read("Then", rf"F^{{{scaled}}}[n] \ge 0").equation
    assert any(isinstance(x, WeightSet) for x in found.statements[0].walk())


def test_a_coupling_beside_the_weights_does_not_scale_them(read):
    words = r"With $\hat T+\alpha\hat W$ we have"
    assert "scaled" in read(words, r"F^{\alpha\mathbf{w}}[n] \ge 0").reason


def test_the_eigenvalue_at_a_given_density(read):
    words = r"We solve $\hat H^w[n]\Psi_k^w[n]=E_k^w[n]\Psi_k^w[n]$. Then"
    found = read(words, r"\frac{\partial F^w[n]}{\partial w_k}=E_k^w[n]-E_0^w[n]").equation
    assert "E_check" in {getattr(x, "name", "") for x in found.statements[0].walk()}
    assert read(words, ENERGY).equation.statements == read("Then", ENERGY).equation.statements
    found = read(words, r"\frac{\partial T_s^w[n]}{\partial w_k}=\mathcal{E}_k^w[n]").equation
    assert "E_KS_check" in {getattr(x, "name", "") for x in found.statements[0].walk()}
