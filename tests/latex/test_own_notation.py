"""Manuscripts in their authors' notations must be read as the same claims in our letters are."""

import pytest

from derivations.latex import parse
from derivations.notation import Role, Setting

TWO = r"The ensemble energy is <<E_w = (1-w)E_0 + wE_1.>> "
DIMER = r"We study the Hubbard dimer. "


@pytest.fixture
def read(last_display):
    return last_display


def opened(reading):
    return [x.declaration.removeprefix("% edftcheck: here: ") for x in reading.alternatives]


@pytest.mark.parametrize(
    ("text", "ours", "assume"),
    [
        # Letters, and the places of scripts
        (r"<<E^{\omega} = \sum_{K=0}^M \omega_K E^{(K)}>>", r"E^\xi = \sum_{K\ge0}\xi_K E_K", ""),
        (r"<<E_{{\rm XC},w}[\rho] \le F(w)[\rho]>>", r"E^\xi_{xc}[n] \le F^\xi[n]", ""),
        (
            r"<<T^{KS}[w;n] \le F_\lambda^w[n] + F_{\lambda=1}^w[n]>>",
            r"T_s^\xi[n] \le F^{\xi,\alpha}[n] + F^{\xi,\alpha=1}[n]",
            "",
        ),
        (r"<<F^\lambda[n] \ge F^0[n]>>", r"F^\alpha[n] \ge F^{\alpha=0}[n]", ""),
        (
            r"<<\mathcal{E} = \sum_\kappa w_\kappa\langle\kappa|\hat H|\kappa\rangle>>",
            r"E^\xi = \sum_\kappa\xi_\kappa\langle\Psi_\kappa|\hat H|\Psi_\kappa\rangle",
            "",
        ),
        (r"<<E^w = \sum_{k=1}^M w_kE_k \ge E_1>>", r"E^\xi = \sum_{k\ge0}\xi_kE_k \ge E_0", ""),
        (r"<<I = E(N-1) - E_N>>", "E_0^{N-1} - E_0 = E_0^{N-1} - E_0", ""),
        (
            r"We see that <<\int n_0v = \int n_0 v_{\rm ne}>> with the external potential $v$.",
            r"\int n_0(r)v_{ext}(r)dr = \int n_0(r)v_{ext}(r)dr",
            "",
        ),
        # What is left out
        (
            r"We find that here <<\partial_\lambda F^\lambda[n]"
            "\n"
            r"= \langle\Psi^\lambda|\hat V_{ee}|\Psi^\lambda\rangle>>",
            r"\partial_\alpha F^\alpha[n] = \expval{\hat W}{\Psi_0^{\xi=0,\alpha}[n]}",
            "",
        ),
        (
            TWO + r"Then <<n_w(r) = \sum_i f_i|\phi_i(r)|^2>>",
            r"n^\xi(r) = \sum_i\theta^\xi_i|\varphi^\xi_i(r)|^2",
            "states=2",
        ),
        # Names
        (r"Let $G[n]$ be the correlation energy. Then <<G[n] \le 0>>", r"E_c[n] \le 0", ""),
        (
            r"<<X > Y,>> where $X$ and $Y$ are the ionization potential and the electron affinity.",
            "E_0^{N-1} - E_0 > E_0 - E_0^{N+1}",
            "",
        ),
        (
            r"We have <<\Delta_k > 0.>> Here $\Delta_k$ denotes the excitation energy.",
            "E_k - E_0 > 0",
            "",
        ),
        # Definitions
        (r"The gap $g = E_1 - E_0$ obeys <<g > 0>>", "E_1 - E_0 > 0", ""),
        (r"We have <<g_1 > 0,>> where $g_k = E_k - E_0$.", "E_1 - E_0 > 0", ""),
        (r"We define <<a = E_1, \qquad b = E_0.>> Then <<a > b>>", "E_1 > E_0", ""),
        (
            r"We define <<G[n] = \min_{\Psi\to n}\expval{\hat T+\hat W}{\Psi}.>> So <<G[n] > 0>>",
            r"F^{\xi=0}[n]|_{n=n} > 0",
            "",
        ),
        # Assumptions and ensembles
        (r"For two electrons, <<E_x[n] = -E_H[n]/2>>", "E_x[n] = -E_H[n]/2", "electrons=2"),
        (r"For two electrons, <<E_0 < E_1.>> In general, <<E_1 < E_2>>", "E_1 < E_2", ""),
        (r"Throughout this work $N=2$. \section{A} So <<E_1 < E_2>>", "E_1 < E_2", "electrons=2"),
        (r"Between a state and the equi-ensemble, <<E^w \ge E_0>>", r"E^\xi \ge E_0", ""),
        (r"At $w=0$ we have <<E^w = E_0>>", r"E^\xi = E_0, \quad \xi=0", ""),
        (r"For $k>0$ we have <<E_k > E_0>>", r"E_k > E_0, \quad k>0", ""),
        (
            TWO + r"Then <<dE_w/dw = E_1 - E_0>>",
            r"\partial E^\xi/\partial\xi_1 = E_1 - E_0",
            "states=2",
        ),
        (
            r"We mix in the triplet, <<E_w = (1-w)E_0 + wE_{\rm T}.>> So <<E_w \le E_{\rm T}>>",
            r"E^\xi \le E_1",
            "multiplicity=1, states=2, mixed-spin",
        ),
        # The dimer
        (
            DIMER + r"Let $n = n_0$ and $\Delta v = v_0 - v_1$. So <<T_s(n) = n>>",
            "T_s(n) = 2 - n",
            "dimer",
        ),
        (
            DIMER + r"Let $\Delta n = n_1 - n_2$. So <<T_s(\Delta n) = \Delta n>>",
            "T_s(n) = -2 + 2n",
            "dimer",
        ),
        (
            DIMER
            + r"Let $\Delta n = n_2 - n_1$. So <<\partial T_s(\Delta n)/\partial\Delta n = 0>>",
            r"-\frac12\partial T_s(n)/\partial n = 0",
            "dimer",
        ),
    ],
)
def test_it_is_read_as_in_our_letters(read, text, ours, assume):
    reading, meant = read(text), parse(ours, assume=assume or ())
    assert reading.reason is None
    assert reading.equation.statements == meant.statements
    assert reading.equation.setting == meant.setting


def test_a_family_of_ensembles_has_its_tag(read):
    reading = read(
        TWO + r"Now take <<E^{(3)}_w = \frac{1-w}{2}(E_0+E_1) + wE_2.>> So <<E^{(3)}_w \ge E_w>>"
    )
    assert str(reading.equation).startswith("E^{ξ=((1 - w)/2,w)} ≥ E^{ξ=(w)}")
    assert reading.equation.setting == Setting(states=3)


@pytest.mark.parametrize(
    "text",
    [
        r"The result is <<E_{\rm xc}[n] = F[n] + T_s[n]>>",
        r"We define the gap $g = E_1-E_0$. It is <<g = E_2 - E_0>>",
        r"The excitation energy $\Delta$ is small. It is <<\Delta = E_2 - E_0>>",
        TWO + r"\section{Slopes} It is also <<E_w = E_0 - w(E_1 - E_0)>>",
    ],
)
def test_a_slip_does_not_become_a_definition(read, text):
    equation = read(text).equation
    (link,) = equation.statements[0].links
    assert equation.role is Role.CLAIM
    assert link.left != link.right
    assert "w∈" not in str(equation)


@pytest.mark.parametrize(
    "text",
    [
        r"The polarity $P$ is of use. We find <<P = E_1 - E_0>>",
        DIMER + r"The critical potential is <<V_1 = \sqrt{U^2 + 4t^2}>>",
        r"The polarity, defined as the shift of the centre, is <<P = E_1 - E_0>>",
        r"Let $P$ denote the polarity, then <<P = E_1 - E_0>>",
        r"The temperature $T$ is high. Then <<T[n] > 0>>",
        r"The energy is linear in between, so <<E(N+\tfrac12) = E(N)>>",
        r"The ensemble energy is <<E_w = \frac{1-wg}{M-g}E_0 + wE_1.>> So <<dE_w/dw = E_2 - E_0>>",
        r"The spins add up, so that <<n = n_\alpha + n_\beta>>",
    ],
)
def test_what_may_mean_something_else_is_unread(read, text):
    reading = read(text)
    assert (reading.equation, reading.is_outside) == (None, False)


def test_a_name_belongs_to_its_own_symbol(read):
    text = DIMER + r"Here $t$ is the hopping parameter, $U$ is the repulsion. So <<E_1 = U>>"
    assert str(read(text).equation) == "E_1 = U"


@pytest.mark.parametrize(
    ("text", "declaration"),
    [
        (r"<<n(r) = \langle\Psi|\hat n(r)|\Psi\rangle>>", "assume same-state"),
        (r"<<E_0 = F[\rho] + (v_{ext}|\rho)>>", r"\rho is ground-state-density"),
        (r"<<E^\xi = (1-\xi_1)E_0 + \xi_1E_1>>", "assume states=2"),
        (r"Helium is an example. We find <<E_0 < E_1>>", "assume electrons=2"),
        (
            r"We define exchange as <<E_x[n] = E_{Hx}[n].>> So <<E_x[n] > 0>>",
            "assume own-definitions",
        ),
        (r"If we neglect correlation, <<E_{xc}[n] = E_x[n]>>", "approximation"),
        (r"The polarity $P$ is of use. We find <<P = E_1.>> So <<P < E_0>>", "definition"),
    ],
)
def test_the_line_of_an_open_reading_declares_it(read, text, declaration):
    reading = read(text)
    alternative = reading.alternatives[opened(reading).index(declaration)]
    declared = read(f"{text} {alternative.declaration}\n")
    assert declared.equation == alternative.equation != reading.equation


@pytest.mark.parametrize(
    "text",
    [
        r"We have <<E_0 \ge F[n] + (v_{ext}|n),>> with equality at the ground-state density.",
        r"The ground state $\Psi$ is unique. We have <<E_0 \ge \expval{\hat H}{\Psi}>>",
    ],
)
def test_a_bound_is_not_narrowed_to_where_it_is_an_equality(read, text):
    (statement,) = read(text).equation.statements
    assert {x.name for x in statement.free} & {"n", "Psi"}


def test_a_state_that_is_said_to_be_arbitrary_is_left_so(read):
    reading = read(
        r"The ground state $\Psi$ is unique. For any state, <<\expval{\hat H}{\Psi} \le E_0>>"
    )
    assert str(reading.equation) == "⟨Ψ|Ĥ|Ψ⟩ ≤ E_0"
    assert not reading.alternatives


@pytest.mark.parametrize(
    ("display", "cause"),
    [
        (r"T_s[n_\gamma] = \gamma^2T_s[n]", "scaling"),
        (r"E_x[n] = -\int n^{4/3}(r)dr", "uniform gas"),
        (r"T_s[n] \ge \int|\nabla n(r)|^2dr", "gradients"),
        (r"\varepsilon_{\rm HOMO} = -I", "asymptotics"),
        (r"\chi(r,r',\omega) = 0", "frequency"),
        (r"\phi_p(r) = \sum_\mu c_{\mu p}\chi_\mu(r)", "basis set"),
    ],
)
def test_what_is_outside_the_theory_is_told_apart(read, display, cause):
    reading = read(f"<<{display}>>")
    assert reading.is_outside
    assert cause in reading.cause


def test_a_formula_without_text_keeps_to_our_letters():
    assert str(parse("E_0 = (v|n)")) == "E_0 = (v | n)"
