"""Symbols that a manuscript defines, and the notation file."""

import pytest

from derivations.latex import ManuscriptError, parse, read_manuscript
from derivations.notation import Role


@pytest.fixture
def read(tmp_path):
    def read(*formulas, before=""):
        text = before + "".join(rf"\begin{{equation}}{x}\end{{equation}}" for x in formulas)
        (tmp_path / "main.tex").write_text(text, encoding="utf-8")
        return read_manuscript(tmp_path / "main.tex")

    return read


@pytest.mark.parametrize(
    ("definition", "use", "meaning"),
    [
        (r"\Omega_\lambda := E_\lambda-E_0", r"2\Omega_1", "2 (E_1 - E_0)"),
        (r"E_\nu-E_0 =: \Delta E_\nu", r"\Delta E_{\kappa+1}", "E_{κ+1} - E_0"),
        (r"\omega \equiv E_1-E_0", r"\omega^2", "(E_1 - E_0)^2"),
        (r"G_{\mu\nu} := E_\mu-E_\nu", r"G_{\nu\mu}", "E_ν - E_μ"),
        (r"n_\nu := n_{\Psi_\nu}", r"n_0(\br)", "n_{Ψ_0}(r)"),
        (r"E^\xi_{\rm xc}[n] := F^\xi[n]", r"E^\xi_{xc}[n^\xi]", "F^ξ[n]|_{n=n^ξ}"),
        (r"G^\xi[n] := F^\xi[n]", r"G^\zeta[n^\xi]", "F^ξ[n]|_{ξ=ζ}|_{n=n^ξ}"),
        (r"G_\nu := \sum_{\kappa\ge0}\delta_{\kappa\nu}", r"G_\kappa", "Σ_{κ'≥0} δ_{κ',κ}"),
        (r"g(r) := n(r)-2n^\xi(r)", r"(v|g)", "(v | n - 2 n^ξ)"),
        (r"g(r) := \int dr'\chi^\xi(r,r')", r"g(r')", "∫dr'' χ^ξ(r',r'')"),
        (r"f := \chi^\xi", r"f\star v", "χ^ξ ⋆ v"),
        (r"E^{(1)}_\nu := E_\nu", r"E^{(1)}_2", "E_2"),
        (r"D_\lambda := \pdv{E^\xi}{\xi_\lambda}", r"D_K", "∂E^ξ/∂ξ_K"),
    ],
)
def test_a_defined_symbol_is_written_out(read, definition, use, meaning):
    first, second = read(definition, use + "=0")
    assert first.equation.role is Role.DEFINITION
    assert len(set(first.equation.statements[0].members)) == 1
    assert str(second.equation.statements[0].members[0]) == meaning


def test_a_definition_in_the_text_counts(read):
    (reading,) = read(r"\omega>0", before=r"Let $\omega\coloneqq E_1-E_0$ be the gap.")
    assert str(reading.equation) == "E_1 - E_0 > 0"


def test_where_defines_for_its_own_equation():
    equation = parse(r"\omega>0, \quad\text{where } \omega:=E_1-E_0")
    assert str(equation.statements[0]) == "E_1 - E_0 > 0"


def test_a_known_symbol_keeps_its_meaning():
    equation = parse(r"E^\xi := E_0")
    assert (equation.role, str(equation)) == (Role.DEFINITION, "E^ξ := E_0")


def test_the_links_after_a_definition_are_claims():
    equation = parse(r"\omega := E_1-E_0 = E_2")
    assert (equation.role, str(equation)) == (Role.CLAIM, "E_1 - E_0 := E_1 - E_0 = E_2")


def test_the_latest_definition_holds(read):
    readings = read(r"G:=E_1", r"G:=E_2", "G=0", r"G:=Q", "G=0")
    assert "replaces" in readings[1].notes[0]
    assert str(readings[2].equation) == "E_2 = 0"
    assert "unknown symbol G" in readings[4].reason


@pytest.mark.parametrize(
    ("formulas", "cause"),
    [
        ([r"G := E_\nu"], "which its symbol lacks"),
        ([r"G_{\nu\nu} := E_\nu"], "twice"),
        ([r"G_0 := 0", r"G_\lambda := E_\lambda", r"G_\nu = 0"], "case by case"),
        ([r"G^{\xi,\zeta} := n_s^{\xi,\zeta}", r"G^{\zeta,\xi} = 0"], "exchanged"),
        ([r"G := E_0", *[r"G := (G+1)(G+2)"] * 12], "limit"),
    ],
)
def test_refusals(read, formulas, cause):
    assert cause in next(x.reason for x in read(*formulas) if x.reason)


NOTATION = r"""
format = 1
definitions = ['\rho_k := \rho_{\Psi_k}']

[symbols]
w = '\xi'
'\rho' = 'n'
'\lambda' = '\alpha'
'\alpha' = '\lambda'
M = '\infty'
'V_0' = 'v_{\rm ext}'
"""


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (r"\rho^{\mathbf w} = \sum_{k=0}^M w_k\rho_k", r"n^\xi = \sum_{k\ge0}\xi_k n_{\Psi_k}"),
        (r"F^{w,\lambda}_\alpha[\rho] = (V_0|\rho)", r"F^{\xi,\alpha}_\lambda[n] = (v_{ext}|n)"),
        (r"\hat\rho(r) = 0", r"\hat n(r) = 0"),
    ],
)
def test_notation_file(tmp_path, theirs, ours):
    (tmp_path / "notation.toml").write_text(NOTATION)
    assert parse(theirs, notation=tmp_path / "notation.toml") == parse(ours)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[symbols]\nw = "\\xi"', ":2: not valid TOML"),
        ('[symbols]\nw = "\\bm"', ":2: write LaTeX in single quotes"),
        ("[symbols]\nw = 3", ":2: write LaTeX in single quotes"),
        ("[symbols]\nw = '\\foo'", ":2: .*foo is outside the notation"),
        ("format = 2", ":1: .*format = 1"),
        ("\n[symbol]\nw = 'n'", ":2: a notation file holds"),
        ("\ndefinitions = ['G := Q']", ":2: unknown symbol Q"),
        ("definitions = ['E_0 := E_1']", ":1: this defines no new symbol"),
    ],
)
def test_a_bad_notation_file(tmp_path, text, message):
    (tmp_path / "notation.toml").write_text(text)
    with pytest.raises(ManuscriptError, match="notation.toml" + message):
        parse("E_0=0", notation=tmp_path / "notation.toml")
