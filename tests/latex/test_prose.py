"""What the words name, lay down and leave open."""

import re

import pytest

from paper_checks import check_manuscript

TWO = r"The ensemble energy is <<E^w = (1-w)E_0 + wE_1.>> "
PROSE = r"We work with pure states, at the coupling constant $\lambda$. "


@pytest.fixture
def read(last_display):
    return last_display


def opened(reading):
    return [x.declaration.removeprefix("% edftcheck: here: ") for x in reading.alternatives]


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (
            PROSE + r"Take <<H_\lambda[v] = \heartsuit.>> Then "
            r"<<E_\lambda[v] \le \langle\Psi|H_\lambda[v]|\Psi\rangle>>",
            "⟨Ψ|T̂ + α Ŵ_ee + ∫dr v(r) n̂(r)|Ψ⟩",
        ),
        (
            TWO + r"Let <<\mathcal{F}^w[n] := \heartsuit.>> Then <<\mathcal{F}^w[n] \ge F[n]>>",
            "F^ξ[n] ≥ F[n]",
        ),
        (
            TWO + r"It has its kinetic energy, $\mathcal{T}_s$, so <<\mathcal{T}_s^w[n] \ge 0>>",
            "T^ξ_s[n] ≥ 0",
        ),
        (
            TWO + r"Let <<G^w[n] := \lim_{\lambda\to0}\frac{F^{w,\lambda}[n]-T_s^w[n]}{\lambda}.>> "
            r"Then <<G^w[n] \ge 0>>",
            "E^ξ_Hx[n] ≥ 0",
        ),
        (PROSE + r"So <<{\rm Tr}[\gamma_\lambda^\rho \hat T] \ge T_s[\rho]>>", "Γ̂^{ξ=0,α}[n]"),
        (PROSE + r"So <<F[n] \ge \langle\Psi_n|\hat T|\Psi_n\rangle>>", "Ψ^{ξ=0}_0[n]"),
        (
            r"The minimum is attained at $\Theta$, so "
            r"<<F[n] \ge \langle\Theta[n]|\hat T|\Theta[n]\rangle>>",
            "Ψ^{ξ=0}_0[n]",
        ),
        (
            r"With the maximizing potential $u_\lambda$, <<F_\lambda[n] \le E_\lambda[u_\lambda]>>",
            "v^{ξ=0,α}[n]",
        ),
        (
            r"Take two potentials $v$ and $v'$. Then <<E' \le \langle\Psi|\hat H'|\Psi\rangle>>",
            "E_0[v'] ≤ ⟨Ψ_0|",
        ),
        (
            PROSE + r"So <<F[n] \ge \langle\Psi_n^{\min}|\hat T|\Psi_n^{\min}\rangle>>",
            "Ψ^{ξ=0}_0[n]",
        ),
        (
            TWO + r"Let $\hat\gamma^w[n]$ be the noninteracting minimizer. Then "
            r"<<{\rm Tr}[\hat\gamma^w[n]\hat T] \ge 0>>",
            "Γ̂^ξ_s[n]",
        ),
        (
            PROSE + r"The adiabatic-connection integrand is <<W_\lambda[n] = "
            r"\langle\Psi_\lambda[n]|\hat W|\Psi_\lambda[n]\rangle - U[n].>> "
            r"So <<W_\lambda[n] \le 0>>",
            "- E_H[n] ≤ 0",
        ),
        (
            TWO + r"The ensemble density $n$ obeys "
            r"<<{\rm Tr}[\hat\Gamma^w\hat T] \ge T_s^w[n]>>",
            "n^ξ",
        ),
        (TWO + r"We have <<\Delta\epsilon^w \ge 0>>", "ε^ξ_LUMO"),
        (r"If $G$ is the gap between the HOMO and the LUMO, then <<G \ge 0>>", "ε^{ξ=0}_LUMO"),
        (TWO + r"Let $S^w$ be the ensemble-averaged repulsion. Then <<S^w \ge 0>>", "|Ŵ_ee|"),
        (
            r"The Hartree, exchange and correlation energies, $A$, $B$ and $C$, give "
            r"<<E_{\rm Hxc}[n] = A[n] + B[n] + C[n]>>",
            "E_H[n] + E_x[n] + E_c[n]",
        ),
        (PROSE + r"So <<F[\tilde\rho] \ge T_s[\tilde\rho]>>", "F[n'] ≥ T_s[n']"),
        (
            PROSE + r"Hence <<E_c^\lambda[n] = \int_0^\lambda W_c^\mu[n]\,d\mu>>",
            "F^{ξ=0,α}[n] - T^{ξ=0}_s[n] - α E^{ξ=0}_Hx[n] = ",
        ),
    ],
)
def test_a_symbol_gets_its_standard_meaning(read, text, part):
    reading = read(text)
    assert reading.equation, reading.reason
    assert part in str(reading.equation.statements[0])


@pytest.mark.parametrize(
    ("text", "declaration"),
    [
        (r"The ground-state energy is defined as <<E_0 = E_1.>>", "definition"),
        (r"One might naively expect that <<E_0 = E_1.>>", "definition"),
        (r"The relation <<E_0 = E_1>> does not hold.", "definition"),
        (r"We define the correlation energy by <<F[n] - T_s[n] = E_c[n] + 1.>>", "definition"),
        (PROSE + r"So <<E_c^\lambda[n] \le E_c[n]>>", "assume per-coupling"),
        (PROSE + r"So <<E_c^\lambda[n] \le E_c[n]>>", "assume integrands"),
        (PROSE + r"So <<W_\lambda[n] \le E_x[n]>>", "assume xc-integrand"),
        (
            PROSE + r"The adiabatic-connection integrand $K_\lambda$ obeys <<K_\lambda[n] \le 0>>",
            "K is xc-integrand",
        ),
        (TWO + r"So <<\mathcal{E}_1^w[n] \le T_s^w[n]>>", "assume ks-eigenvalues"),
    ],
)
def test_a_guess_leaves_the_other_reading_open(read, text, declaration):
    assert declaration in opened(read(text))


@pytest.mark.parametrize(
    "text",
    [
        r"With the gap defined as before, we find <<E_0 = E_1.>>",
        r"The energy is defined by Eq. 1 and satisfies <<E_0 = E_1.>>",
        r"Using the definition of the energy gives <<E_0 = E_1.>>",
        r"The energy is defined as <<E_0 = \langle\Psi_0|\hat H|\Psi_0\rangle = E_1.>>",
    ],
)
def test_a_result_is_not_excused_as_a_definition(read, text):
    assert "definition" not in opened(read(text))


@pytest.mark.parametrize(
    ("text", "electrons"),
    [
        (r"\section{A} For the rest of this section there are two electrons. So <<E_0<E_1>>", 2),
        (
            r"\section{A} In the rest of this section there are two electrons. So <<E_0<E_1.>>"
            r"\section{B} Now <<E_0<E_1>>",
            None,
        ),
        (
            r"We consider two electrons, so <<E_0<E_1.>> We return to general $N$. So <<E_0<E_1>>",
            None,
        ),
    ],
)
def test_the_scope_of_an_assumption(read, text, electrons):
    assert read(text).equation.setting.electrons == electrons


def test_a_failing_definition_casts_doubt_on_its_symbol_alone(tmp_path):
    text = (
        r"The ground-state energy is defined as <<E_0 = \langle\Psi_1|\hat H|\Psi_1\rangle + 1.>> "
        r"So <<E_0 = E_1.>> We also find <<F[n] = T_s[n].>>"
    )
    latex = re.sub("<<(.*?)>>", r"\\begin{equation}\1\\end{equation}", text)
    (tmp_path / "draft.tex").write_text(latex, encoding="utf-8")
    report = check_manuscript(tmp_path / "draft.tex", samples=2, digits=20)
    assert [str(x.verdict) for x in report] == ["conditional", "inconclusive", "refuted"]


def test_a_sum_to_the_last_member_keeps_the_size_of_the_ensemble(read):
    text = r"Then <<E^w = \sum_{i=0}^1 w_i \langle\Psi_i|\hat H|\Psi_i\rangle.>>"
    assert read(TWO + text).equation.setting.states == 2
    assert "assume states=2" in opened(read(text))


def test_the_last_of_two_names_is_not_given_to_the_first_display(read):
    reading = read(
        r"With weights $w_k$, the ensemble energy and the ensemble density are "
        r"<<E_{\rm ens} = \sum_k w_k E_k>> and so on."
    )
    assert reading.equation and "n^ξ" not in str(reading.equation)
