"""N_ν, ξ_±, E_0^{N±1}, and the two statements that ± stands for."""

import pytest

from derivations.latex import (
    ManuscriptError,
    parse,
    parse_expression,
    read_equation,
    read_manuscript,
    to_latex,
)
from derivations.notation import (
    E_KS,
    E,
    E_Hxc,
    N,
    Phi,
    Psi,
    Role,
    alpha,
    anion,
    cation,
    chain,
    chi,
    delta,
    density,
    derivative,
    lam,
    n,
    nu,
    over,
    v,
    xi,
    zeta,
)

SPELLINGS = {
    N(nu): [r"N_\nu"],
    N(anion): ["N_+", "N_{+}"],
    xi[anion]: [r"\xi_+", r"\xi_{\,+}", "ξ₊", r"\xi_0^{N+1}"],
    xi[cation]: [r"\xi_-", r"\xi_{-}", "ξ₋", r"\xi_\text{-}"],
    zeta[cation] ** 2: [r"\zeta_-^2", r"\zeta^2_-"],
    xi[anion] + xi[cation] - 1: [r"\xi_++\xi_--1"],
    derivative(E(xi), xi[cation]): [r"\partial E^\xi/\partial\xi_-", r"\partial_{\xi_-}E^\xi"],
    derivative(E(zeta), zeta[anion]): [r"\pdv{E^\zeta}{\zeta_+}"],
    E(anion): ["E_0^{N+1}", "E^{N+1}_0", "E_+", "E_0^{(N+1)}", r"E_0^{\rm N+1}", "E_+^{N+1}"],
    E(cation): ["E^{N-1}_0", r"E_0^{N\!-\!1}"],
    E(alpha, cation)[v]: [r"E_0^{N-1,\alpha}[v]"],
    E(0): ["E_0^N", "E^{(N)}_0"],
    E(xi): [r"E^{N,\xi}"],
    Psi(cation): [r"\Psi_0^{N-1}"],
    density(Psi(anion)): [r"n_{\Psi_0^{N+1}}", r"n_{\Psi_+}"],
    chi(cation): [r"\chi_0^{N-1}"],
    chi(cation) ** -1: [r"[\chi_0^{N-1}]^{-1}"],
    Phi(xi, cation)[n]: [r"\Phi_0^{\xi,N-1}[n]"],
    E_KS(xi, anion): [r"\mathcal{E}_0^{N+1,\xi}"],
    E_Hxc(xi, anion)[n]: [r"E^\xi_{{\rm Hxc},+}[n]", r"E^\xi_{Hxc+}[n]", r"E^{\xi,N+1}_{Hxc,0}[n]"],
    delta(lam, anion): [r"\delta_{\lambda,+}", r"\delta_{\lambda+}"],
    delta(cation, nu): [r"\delta_{-\nu}", r"\delta_{-,\nu}"],
    delta(anion, cation): [r"\delta_{+-}"],
    over(nu, xi[nu], excluding=cation): [r"\sum_{\nu\neq-}\xi_\nu"],
}


@pytest.mark.parametrize("meant", SPELLINGS, ids=str)
def test_spellings(meant):
    for text in [*SPELLINGS[meant], to_latex(meant)]:
        assert parse_expression(text) == meant, text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("E_1^{N+1} = 0", "only the lowest"),
        ("E_+^{N-1} = 0", "only the lowest"),
        (r"E_\nu^{N} = 0", "only state 0"),
        (r"\xi_1^N = 0", "only state 0"),
        ("E_0^{N+2} = 0", "not of N+2"),
        ("E^{N+1} = 0", "which state"),
        (r"E^{\xi,N-1} = 0", "which state"),
        ("n^N = n", "which state"),
        (r"\alpha^{N-1} = 0", "which state"),
        (r"(\chi^\xi)^{N-1} = 0", "only a number can be an exponent"),
        ("E_0^{N-p} = 0", "a superscript holds"),
        ("E_0^{N,N+1} = 0", "one number of electrons"),
        ("I^N = 0", "unknown symbol I^N"),
        (r"\xi_{+1} = 0", "an ion or a state's number"),
        (r"\sum_{\mu<+}\xi_\mu = 0", "no place in the order"),
        (r"\sum_\pm\xi_\pm = 0", "both ions at once"),
        (r"\sum_{\nu\neq\pm}\xi_\nu = 0", "both ions at once"),
        (r"E^\xi = E_0, \quad \xi_+ > 0", "cannot be honoured"),
        (r"E^\xi = E_0, \quad N_- = 1", "cannot be honoured"),
        (r"E^\xi = E_0, \quad \xi_\pm = 0", "choose + or -"),
        (r"E_0 = E_1 \qquad \pm E_2 = E_3", "cannot tell whether"),
        (r"X := E_0 \pm E_1", "two values"),
        (r"X \equiv E_0^{N\pm1}", "two values"),
    ],
)
def test_what_has_no_sure_meaning_is_unread(text, reason):
    assert reason in read_equation(text).reason


def test_double_signs_make_two_statements():
    reading = read_equation(r"\partial E^\xi/\partial\xi_\pm = E_0^{N\pm1} - \frac{N\pm1}{N}E_0")
    assert reading.equation.statements == (
        chain(derivative(E(xi), xi[anion]), E(anion) - (N + 1) / N * E(0)),
        chain(derivative(E(xi), xi[cation]), E(cation) - (N - 1) / N * E(0)),
    )
    assert reading.equation.setting.n_centred
    assert "two statements" in reading.notes[0]
    assert parse(to_latex(reading.equation)).statements == reading.equation.statements


@pytest.mark.parametrize(
    "text", [r"N_\mp = N \mp 1", "N_∓ = N ∓ 1", r"N_- = N - 1, \quad N_+ = N + 1"]
)
def test_minus_or_plus(text):
    assert parse(text).statements == (chain(N(cation), N - 1), chain(N(anion), N + 1))


def test_a_leading_double_sign():
    assert parse("±E_± = E_0").statements == (chain(E(anion), E(0)), chain(-E(cation), E(0)))


def test_an_expression_has_one_value():
    with pytest.raises(ManuscriptError, match="two expressions"):
        parse_expression(r"\xi_\pm")


def test_a_bracket_after_an_energy_is_a_factor_with_a_note():
    reading = read_equation("E_0(N+1) = 0")
    assert reading.equation.statements == (chain(E(0) * (N + 1), 0),)
    assert "product" in reading.notes[0]


@pytest.fixture
def read(tmp_path):
    def readings(*formulas):
        path = tmp_path / "draft.tex"
        path.write_text("\n".join(rf"\[ {x} \]" for x in formulas), encoding="utf-8")
        return read_manuscript(path)

    return readings


def test_a_double_sign_defines_both_symbols(read):
    defined, used = read(r"G_\pm := \pm E_0^{N\pm1} \mp E_0", "G_- = G_+")
    assert defined.equation.role is Role.DEFINITION
    assert used.equation.statements == (chain(-E(cation) + E(0), E(anion) - E(0)),)


@pytest.mark.parametrize(
    ("formulas", "meant"),
    [
        ([r"G_\lambda := E_\lambda", "G_0^{N-1} = 0"], E(cation)),
        ([r"G^{N\pm1} := E_\pm", "G^{N+1} = 0"], E(anion)),
        (["G_1 := E_1", "G_+ := N_+", "G_+ = 0"], N(anion)),
        ([r"I^N_\nu := E^{N-1}_0 - E_\nu", "I_1^N = 0"], E(cation) - E(1)),
        ([r"E_\nu^N := E_\nu", "E_1^N = 0"], E(1)),
        (["E_0^N := E_1", "E_0^N = 0"], E(1)),
        ([r"N_\nu := N\xi_\nu", "N_1 = 0"], N * xi[1]),
        ([r"E_0^{N+1} := E_1", "E_0^{N+1} = 0"], E(anion)),
    ],
)
def test_own_symbols(read, formulas, meant):
    assert read(*formulas)[-1].equation.statements == (chain(meant, 0),)


def test_an_index_may_be_an_ion_that_has_its_own_definition(read):
    assert "case by case" in read(r"G_\nu := E_\nu", "G_+ := 0", r"G_\nu = 0")[-1].reason


def test_an_unread_definition_ends_both_older_ones(read):
    *_, upper, lower = read(r"G_\pm := E_\pm", r"G_\pm := X", "G_+ = 0", "G_- = 0")
    assert "unknown symbol" in upper.reason
    assert "unknown symbol" in lower.reason
