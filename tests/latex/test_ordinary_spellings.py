"""Macros as scripts, a density among positions, words under a min, and standing conditions."""

import pytest

from derivations.latex import read_manuscript

SEARCH = r"F[n] = \min_{%s} \langle\Psi|\hat T + \hat W|\Psi\rangle"
KOHN_SHAM = r"[-\frac12 %s + v_s(r)] \varphi_i(r) = \varepsilon_i \varphi_i(r)"
LEVELS = r"\hat H \Psi_k = E_k \Psi_k"


@pytest.fixture
def read(tmp_path):
    def reading(formula, preamble=""):
        text = rf"{preamble} We have \begin{{equation}}{formula}\end{{equation}}"
        (tmp_path / "draft.tex").write_text(text, encoding="utf-8")
        return read_manuscript(tmp_path / "draft.tex")[-1]

    return reading


@pytest.mark.parametrize(
    "body", [r"\ensuremath{\text{c}}", r"{\rm c}", r"\rm c", r"\ensuremath{\mathrm c}\xspace"]
)
def test_a_macro_is_a_whole_script(read, body):
    reading = read(r"E_\c[n] \le 0", rf"\renewcommand{{\c}}{{{body}}}")
    assert str(reading.equation) == "E_c[n] ≤ 0"


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        *(
            (f"v_s{x} = 0", "v_s[n](r) = 0")
            for x in ("([n];r)", r"\left(r;[n]\right)", "([n],r)", "[n;r]")
        ),
        *(
            (SEARCH % x, SEARCH % r"\Psi\to n")
            for x in (
                r"\Psi\text{ yields }n",
                r"\Psi\,|\,n_\Psi=n",
                r"\substack{\Psi\to n\\ \Psi\text{ normalized}}",
            )
        ),
        (KOHN_SHAM % r"\Delta", KOHN_SHAM % r"\nabla^2"),
        (KOHN_SHAM % r"\nabla^2" + r",\quad i=1,\dots,N", KOHN_SHAM % r"\nabla^2"),
        (LEVELS + r",\quad E_0\le E_1\le\dots", LEVELS),
    ],
)
def test_it_reads_as_the_plain_spelling(read, written, plain):
    assert read(plain).equation is not None
    assert str(read(written).equation) == str(read(plain).equation)


@pytest.mark.parametrize(
    "formula",
    [
        SEARCH % r"\substack{\Psi\to n\\ \Psi\text{ excited}}",
        LEVELS + r",\quad E_1\le E_0",
        r"F^\alpha[n] > F[n],\quad \alpha>1",
    ],
)
def test_a_real_restriction_is_not_dropped(read, formula):
    assert read(formula).equation is None


def test_a_range_of_the_coupling_is_honoured(read):
    assert "α=α'" in str(read(r"F^\alpha[n] \ge F[n],\quad \alpha\ge1").equation)


def test_a_range_beside_a_definition_leaves_the_coupling_free(read):
    defined = r"We define \begin{equation}G^\alpha[n] = F^\alpha[n] - T_s[n],\quad \alpha\ge1"
    reading = read(r"G^\alpha[n] \ge 0", defined + r"\end{equation}")
    assert str(reading.equation) == "F^α[n] - T_s[n] ≥ 0"


@pytest.mark.parametrize("values", ["k=0,1", r"k\in\{0,1\}"])
def test_each_listed_value_is_claimed(tmp_path, values):
    path = tmp_path / "draft.tex"
    path.write_text(rf"We have \begin{{equation}}E_k \le E_1,\quad {values}\end{{equation}}")
    assert [str(x.equation) for x in read_manuscript(path)] == ["E_0 ≤ E_1,   E_1 ≤ E_1"]


def test_a_jump_by_a_constant_is_not_judged(read):
    jump = r"\lim_{w\to0} v_{xc}^w(r) - v_{xc}^0(r) = \frac{\partial E_{xc}^w[n]}{\partial w}"
    assert "jump of the potential" in str(read(jump).reason)
