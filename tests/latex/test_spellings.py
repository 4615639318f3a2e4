"""Many ways of writing one thing."""

from fractions import Fraction

import pytest

from derivations.latex import parse, parse_expression, read_equation
from derivations.notation import (
    E_KSDFT,
    E,
    E_Hxc,
    F,
    H,
    Phi,
    Psi,
    T,
    T_s,
    W,
    alpha,
    at,
    at_solution,
    braket,
    chi,
    chi_s,
    delta,
    density,
    derivative,
    f_Hxc,
    identity,
    integral,
    kappa,
    lam,
    mu,
    n,
    n_ens,
    nu,
    over,
    overlap,
    pair,
    r,
    r1,
    v_ext,
    v_Hxc,
    xi,
)
from derivations.notation.algebra import Absolute, Untyped
from derivations.notation.expression import Number
from derivations.notation.quantities.interacting import unit
from derivations.notation.variables import Index, Level, ground

i = Index("i")
SLOPE = derivative(E_Hxc(xi)[n], xi[lam])

SPELLINGS = {
    T_s(xi, nu)[n]: [
        r"T_{{\rm s},\nu}^{\bxi}[n]",
        r"T^{\boldsymbol\xi}_{\mathrm{s},\nu}\left[n\right]",
        r"T^\bm{\xi}_{\text{s},\nu}\big[n\big]",
        r"T^\xi_{s\nu}\!\lbrack n\rbrack",
        r"{T}_{\rm s,\nu}^{\vec\xi}(n)",
        r"{T^{\pmb{\xi}}_{\textrm{s}}}_{\nu}[{n}]",
        r"T^{{\mbox{\boldmath $\xi$}}}_{{\scriptscriptstyle\rm S},\nu}[n]",
        r"T_{s,ν}^{ξ}[n]",
        r"T_{s,𝜈}^{𝛏}[n]",
    ],
    at_solution(SLOPE): [
        r"\left.\dfrac{\partial E^{\bxi}_{\rm Hxc}[n]}{\partial\xi_\lambda}\right\vert_{n=n^\bxi}",
        r"\frac{\partial E^\xi_{Hxc}[n]}{\partial\xi_\lambda}\bigg|_{n=n^\xi}",
        r"\frac{\partial E^\xi_{Hxc}[n]}{\partial\xi_\lambda}\Bigr\rvert_{n^\xi}",
        r"\partial E^\xi_{Hxc}[n]/\partial\xi_\lambda|_{n=n^\xi}",
        r"\left[\frac{\partial}{\partial\xi_\lambda}E^\xi_{Hxc}[n]\right]_{n=n^\xi}",
        r"\partial_{\xi_\lambda}E^\xi_{Hxc}[n]\big|_{n=n^\xi}",
        r"\eval{\pdv{E^\xi_{Hxc}[n]}{\xi_\lambda}}_{n=n^\xi}",
        r"\pdv{\xi_\lambda}\qty(E^\xi_{Hxc}[n])\left.\vphantom{\int}\right|_{n=n^\xi}",
        r"∂E^ξ_{Hxc}[n]/∂ξ_λ|_{n=n^ξ}",
    ],
    SLOPE: [
        r"\left(\frac{\partial E^\xi_{Hxc}[n]}{\partial\xi_\lambda}\right)_n",
        r"\frac{\mathrm{d}E^\xi_{Hxc}[n]}{\mathrm{d}\xi_\lambda}",
        r"{\partial E^\xi_{Hxc}[n]\over\partial\xi_\lambda}",
    ],
    derivative(derivative(E(xi), xi[1]), xi[1]): [
        r"\frac{\partial^2E^\xi}{\partial\xi_1^2}",
        r"\pdv[2]{E^\xi}{\xi_1}",
        r"\pdv{E^\xi}{\xi_1}{\xi_1}",
        r"\partial^2E^\xi/\partial\xi_1\partial\xi_1",
    ],
    derivative(F(xi)[n], n)(r): [
        r"\fdv{F^\xi[n]}{n(\vb{r})}",
        r"{\delta F^\xi[n]}/{\delta n(\vec r)}",
        r"\frac{\delta F^\xi[n]}{\delta n}({\bf r})",
    ],
    braket(Psi(nu), T + W): [
        r"\langle\Psi_\nu|\hat T+\hat W_{\rm ee}|\Psi_\nu\rangle",
        r"\left\langle\Psi_\nu\left|\hat T+\hat W\right|\Psi_\nu\right\rangle",
        r"\left<\left.\Psi_\nu\right|\hat T+\hat V_{ee}\left|\Psi_\nu\right.\right>",
        r"\bra{\Psi_\nu}\widehat{T}+\hat{W}_\text{ee}\ket{\Psi_\nu}",
        r"\mel*{\Psi_\nu}{\hat T+\hat W}{\Psi_\nu}",
        r"\expval{\hat T+\hat W}{\Psi_\nu}",
        r"\braket{\Psi_\nu|\hat T+\hat W|\Psi_\nu}",
        r"\big\langle\hat T+\hat W\big\rangle_{\Psi_\nu}",
        "⟨Ψ_ν|T̂+Ŵ|Ψ_ν⟩",
    ],
    overlap(Psi(0), Phi(xi, 1)): [
        r"\braket{\Psi_0}{\Phi^\xi_1}",
        r"\bra{\Psi_0}\ket{\Phi^\xi_1}",
        r"\langle\Psi_0\mid\Phi^\xi_1\rangle",
        "⟨Ψ₀|Φ^ξ_1⟩",
    ],
    Absolute(overlap(Psi(0), Psi(1))) ** 2: [
        r"|\langle\Psi_0|\Psi_1\rangle|^2",
        r"\abs{\ip{\Psi_0}{\Psi_1}}^2",
        r"\left\lvert\inner{\Psi_0}{\Psi_1}\right\rvert^{2}",
    ],
    H() * Psi(0): [r"\hat H\ket{\Psi_0}", r"\hat{H}\Psi_0", r"Ĥ\,\big|\Psi_0\big\rangle"],
    pair(v_ext, n): [
        r"(v_{\rm ext}|n)",
        r"\bigl(v_{ext}\bigm|n\bigr)",
        r"\langle v_{ext}|n\rangle",
    ],
    integral(r, v_ext(r) * n(r)): [
        r"\int\mathrm{d}\mathbf{r}\,v_{\rm ext}(\mathbf{r})n(\mathbf{r})",
        r"\int{\rm d}^3r\;v_{\rm ext}(\vec{r})\cdot n(\vec{r})",
        r"\int v_{\rm ext}(\bm r)\,n(\bm r)\,\dd[3]{r}",
        r"\int\dd{\br}v_{\rm ext}(\br)\times n(\br)",
        r"\int_{\mathbb{R}^3}d\br\,v_{ext}\mleft(\br\mright)n(\br)",
        "∫ dr v_{ext}(r) n(r)",
    ],
    integral(r, integral(r1, chi(xi)(r, r1))): [
        r"\iint d\br\,d\br'\chi^\xi(\br,\br^\prime)",
        r"\int\!\!\int dr\,dr'\chi^\xi(r,r^{\prime})",
        r"\int\int\chi^\xi(r,r')\,dr'\,dr",
        r"\int dr\int\chi^\xi(r,r')\,dr'",
    ],
    over(lam, xi[lam]): [
        r"\sum_{\lambda=1}\xi_\lambda",
        r"\sum_{\lambda\geq 1}\xi_\lambda",
        r"\sum\limits_{\lambda=1}^\infty\xi_\lambda",
        r"\sum_{0<\lambda}\xi_\lambda",
        r"\sum_{\lambda\neq0}\xi_\lambda",
    ],
    over(lam, xi[lam] * (E(lam) - E(0))): [r"\sum_\lambda\xi_\lambda\left[E_\lambda-E_0\right]"],
    over(lam, xi[lam] * SLOPE): [r"\sum_\lambda\xi_\lambda\pdv{E^\xi_{Hxc}[n]}{\xi_\lambda}"],
    over(i, xi[i] * E(i)): [r"\sum_i\xi_iE_i", r"\sum_{i\geqslant0}\xi_i\,E_i"],
    over(mu, E(mu), excluding=kappa): [
        r"\sum_{\mu\ne\kappa}E_\mu",
        r"\sum_{\substack{\mu\ge0\\\mu\not=\kappa}}E_\mu",
    ],
    xi[0] + xi[1] + xi[2]: [r"\sum_{\nu=0}^2\xi_\nu", r"\sum_{0\le\nu<3}\xi_\nu"],
    chi_s(xi) ** -1: [
        r"(\chi^\xi_{\rm s})^{-1}",
        r"{\chi^\xi_{\rm s}}^{-1}",
        r"\chi^{\xi\,-1}_{\rm s}",
        r"\chi^{\xi,-1}_{\rm KS}",
        r"[χ^ξ_s]⁻¹",
    ],
    chi(xi)[n] ** -1: [r"\chi^\xi[n]^{-1}"],
    identity - chi_s(xi) @ f_Hxc(xi): [
        r"\mathbb{1}-\chi^\xi_s\star f^\xi_{Hxc}",
        r"1-\chi^\xi_sf^\xi_{Hxc}",
        r"\hat 1−χ^ξ_s⋆f^ξ_{Hxc}",
    ],
    (chi(xi) @ v_ext)(r): [r"\chi^\xi\star v_{ext}(r)", r"[\chi^\xi\star v_{ext}](r)"],
    at_solution(derivative(F(xi)[n], n)(r)): [r"\frac{\delta F^\xi[n^\xi]}{\delta n(r)}"],
    derivative(derivative(F(xi)[n], n), n): [r"\frac{\delta^2F^\xi[n]}{\delta n^2}"],
    identity(r, r1): [r"\delta(\br-\br')"],
    delta(0, 1): [r"\delta_{01}", r"\delta_{0,1}"],
    delta(nu, 0): [r"\delta_{\nu0}"],
    Number(Fraction(1, 2)): [r"\tfrac12", "1/2", "0.5", ".50", r"\frac{2}{4}", r"2^{-1}"],
    Number(Fraction(1, 10**25)): ["10^{-25}", "1e-25", "0." + "0" * 24 + "1", r"\num{1E-25}"],
    3 * Number(Fraction(1, 10**25)): [r"3\times10^{-25}", r"3\cdot 10^{-25}", r"3\,10^{-25}"],
    E(0) / 2: ["E_0/2", r"\frac{E_0}2"],
    xi[1] ** Fraction(1, 2): [r"\sqrt{\xi_1}", r"\xi_1^{1/2}", r"\xi_1^{\frac12}"],
    n(r) ** Fraction(1, 3): [r"n^\frac13(r)", r"n(r)^\tfrac{1}{3}", r"\sqrt[3]{n(r)}"],
    n(r) ** 2: ["n^2(r)", "n(r)^2", "[n(r)]^2"],
    F(xi, alpha=0)[n]: [r"F^{\bxi,\alpha=0}[n]", r"F^{\bxi,0}[n]"],
    E_Hxc(ground)[n]: [r"E^{\bxi=0}_{\rm Hxc}[n]", r"E^{\bxi=\mathbf{0}}_{\rm Hxc}[n]"],
    at(E(xi), xi, ground): [r"E^\xi|_{\xi=0}"],
    E_KSDFT[Phi(0)]: [r"E^{\text{KS-DFT}}[\Phi_0]", r"E^\mathrm{KS-DFT}[\varPhi_0]"],
    alpha * at(derivative(F(xi, alpha)[n], alpha), alpha, 0): [
        r"\alpha\frac{\partial F^{\xi,\alpha}[n]}{\partial\alpha}\Big|_{\alpha=0}"
    ],
    E(0) + E(1): [
        r"\boxed{E_0}+\textcolor{red}{E_1}",
        r"\displaystyle E_0\hspace{-2mm}+\kern1pt E_1",
    ],
    (H() - E(0) * unit) * Psi(0): [r"(\hat H-E_0)|\Psi_0\rangle"],
}


@pytest.mark.parametrize(
    ("text", "expected"), [(text, x) for x, texts in SPELLINGS.items() for text in texts]
)
def test_spelling(text, expected):
    assert parse_expression(text) == expected


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (r"\coloneqq", ":="),
        (r"\mathrel{\mathop:}=", ":="),
        (r"\stackrel{\text{def}}{=}", ":="),
        (r"\overset{\eqref{eq:a}}{=}", "="),
        (r"\eqqcolon", "=:"),
        (r"\simeq", "≈"),
        (r"\leqslant", "≤"),
        ("<=", "≤"),
        ("≥", "≥"),
        ("&>&", ">"),
    ],
)
def test_relation(text, sign):
    assert parse(f"E_1 {text} E_0").statements[0].relations[0].sign == sign


@pytest.mark.parametrize(
    "text",
    [
        r"E_\nu \underset{\nu>0}{>} E_0",
        r"E_\nu > E_0, \quad \nu>0.",
        r"E_\nu > E_0 \qquad \nu\geq1",
        r"E_\nu > E_0 \quad (\nu>0)",
        r"E_\nu > E_0 \; (\forall\nu\neq0)",
        r"E_\nu > E_0 \quad\text{for all $\nu>0$}",
        r"E_\nu > E_0 \ {\rm if}\ 0<\nu",
        r"E_\nu > E_0, \quad \nu=1,2,\ldots",
        r"E_\nu &> E_0 && \forall\,\nu>0",
        r"E_\nu &> E_0 \\ & \quad \nu>0",
        r"\forall\nu>0:\quad E_\nu > E_0",
    ],
)
def test_a_range_is_honoured(text):
    (statement,) = parse(text).statements
    assert statement.members == (E(Index("nu", 1)), E(0))


def test_a_value_is_honoured():
    (statement,) = parse(r"E_\nu = E^\xi_\nu[n] \quad\text{for } n=n^\xi").statements
    assert statement.links[0].right == at_solution(E(xi, nu)[n])
    (statement,) = parse(r"F^{\xi,\alpha}[n] = F^\xi[n], \qquad \alpha=1").statements
    assert statement.members == (at(F(xi, alpha)[n], alpha, 1), F(xi)[n])
    assert parse(r"E_\nu = E_0 \quad (\nu=0)").statements[0].members[0] == E(Level(0))


def test_an_index_of_a_weight_derivative_is_excited():
    reading = read_equation(r"E_K-E_0=\frac{\partial E^\xi}{\partial\xi_K}")
    assert reading.equation.free_indices == (Index("K", 1),)
    assert "excited" in reading.notes[0]


def test_a_dropped_kernel_is_read_so_that_it_can_be_refuted():
    reading = read_equation(r"n_{\Psi_\nu} = n^\xi + v^\xi_{\rm Hxc}")
    assert reading.equation.statements[0].members == (
        density(Psi(nu)),
        n_ens(xi) + Untyped(v_Hxc(xi)),
    )
    assert "a density is added or equated to a potential" in reading.notes[0]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (r"f^\xi_{Hxc}\star\chi^\xi_s\star n = n", "is applied to"),
        (r"(\delta n|n) = 0", "paired with another"),
        (r"n_{\Phi^{\xi,\alpha}_\nu[n]} = n", "read as the Kohn-Sham state"),
        (r"\frac{\partial F^\xi[n^\xi]}{\partial\xi_1} = 0", "follows the weights"),
        (r"n_{\Phi_\nu} = n", "orbital-optimised"),
        (r"E_\nu>E_0,\quad E_\nu>E_0,\quad\nu>0", "each statement"),
        (r"E_I \geq E_0", "all states"),
        (r"\chi_0 = \chi^\xi", "interacting"),
    ],
)
def test_an_assumption_is_noted(text, note):
    reading = read_equation(text)
    assert reading.equation
    assert note in " ".join(reading.notes)


@pytest.mark.parametrize(
    "wrapper", ["%s", "$%s$", "$$%s$$", r"\[%s\]", r"\be %s \ee", r"\begin{align*}%s\end{align*}"]
)
def test_a_formula_may_come_with_its_delimiters(wrapper):
    assert parse(wrapper % "E_0<E_1.").statements == parse("E_0<E_1").statements
