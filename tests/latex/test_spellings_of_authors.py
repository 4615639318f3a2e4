"""Other spellings of operators, integrals, searches and labels are read as the plain ones are."""

import pytest

TWO = r"The ensemble energy is <<E_w = (1-w)E_0 + wE_1.>> "
MANY = r"The ensemble energy is <<E^w = \sum_K w_K E_K.>> "
H = r"\hat H = \hat T + \hat W + \hat V_{\rm ext}"
KS = r"[-\frac12\nabla^2 + v_s(r)]\phi_i(r) = \epsilon_i\phi_i(r)"
HARTREE = r"E_H[n] = \frac12\iint dr'\,dr\,\frac{n(r)n(r')}{|r-r'|}"
EXCHANGE = r"K_{12} = (12|21)"


@pytest.fixture
def read(last_display):
    def last(formula, before=""):
        text = f"{before}From all that has been said so far it follows that <<{formula}>>"
        return last_display(text)

    return last


@pytest.mark.parametrize(
    ("before", "written", "plain"),
    [
        ("", r"E_{\tt w} = (1-\texttt{w})E_0 + {\ttfamily w}E_1", r"E_w = (1-w)E_0 + wE_1"),
        (
            "",
            r"\hat H = -\frac12\sum_{i=1}^N\nabla_i^2 + \frac12\sum_{i\ne j}\frac1{|r_i-r_j|}"
            r" + \sum_i v(r_i)",
            H,
        ),
        (
            "",
            r"\hat H = \sum_i\frac{-\hbar^2\nabla_i^2}{2m} + \sum_i\sum_{j>i}\frac{e^2}{r_{ij}}"
            r" - \sum_{i,A}\frac{Z_A}{r_{iA}}",
            H,
        ),
        (
            "",
            r"\hat H = T + W + 2\sum_i v(r_i)",
            r"\hat H = \hat T + \hat W + 2\hat V_{\rm ext}",
        ),
        (
            "",
            r"n_0(r) = \langle\Psi_0|\sum_i\delta(r-r_i)|\Psi_0\rangle",
            r"n_0(r) = \langle\Psi_0|\hat n(r)|\Psi_0\rangle",
        ),
        (
            "",
            r"F(\rho) = \min_{\gamma\to\rho}\tr\gamma(T+W)",
            r"F[n] = \min_{\Gamma\to n}\Tr[\Gamma(\hat T+\hat W)]",
        ),
        (
            "",
            r"F[n] = \sup_{v\in L^{3/2}+L^\infty}\{E[v]-\langle v,n\rangle\}",
            r"F[n] = \sup_v\{E[v]-(v|n)\}",
        ),
        (
            "",
            r"E_0 = \min_{\Psi\in\mathcal W_N,\langle\Psi|\Psi\rangle=1}\ev{H}{\Psi}",
            r"E_0 = \min_\Psi\ev{H}{\Psi}",
        ),
        ("", KS.replace(r"\frac12", r"\frac{\hbar^2}{2m}"), KS),
        ("", r"E_H[n] = \frac12\int n(r)n(r')\frac{dr\,dr'}{|r-r'|}", HARTREE),
        ("", r"E_0 = F[n_0] + \int v n_0\,d\tau", r"E_0 = F[n_0] + \int v(r)n_0(r)dr"),
        ("", r"E_0 = F[n_0] + \int v(r)n_0(r)", r"E_0 = F[n_0] + \int v(r)n_0(r)dr"),
        ("", r"E^w = w_0E_0 + w_1E_1 + \dots", r"E^w = \sum_{k\ge0}w_kE_k"),
        ("", r"E_0\le E_1\le E_2\le\dots", r"E_0\le E_1\le E_2"),
        (TWO, r"K_{12} = [12|21]", EXCHANGE),
        (TWO, r"K_{12} = \langle\phi_1\phi_2|r_{12}^{-1}|\phi_2\phi_1\rangle", EXCHANGE),
        (
            TWO,
            r"K_{hl}\le J_{lh}",
            r"K_{\rm HOMO,LUMO}\le J_{\rm LUMO,HOMO}",
        ),
        (
            TWO,
            r"E_1-E_0 = \left.\frac{d}{dw}\right|_{w=0}(E_w)",
            r"E_1-E_0 = \left.\frac{dE_w}{dw}\right|_{w=0}",
        ),
        (
            TWO,
            r"E_w = \min_{\braket{\Psi_0}{\Psi_1}=0}[(1-w)\ev{H}{\Psi_0} + w\ev{H}{\Psi_1}]",
            r"E_w = \min_{\Psi,\Psi'}[(1-w)\ev{H}{\Psi} + w\ev{H}{\Psi'}]",
        ),
        ("", r"E_0 = \Re\ev{H}{\Psi_0} + \text{c.c.}", r"E_0 = \ev{H}{\Psi_0} + \ev{H}{\Psi_0}"),
        (MANY, r"f_i = \sum_K w_K f_i^K", r"\theta_i = \sum_K w_K\theta_{K,i}"),
        (MANY, r"f_i = \sum_K w_K\lambda_{Ki}", r"\theta_i = \sum_K w_K\theta_{K,i}"),
    ],
)
def test_a_spelling_is_read_as_the_plain_one(read, before, written, plain):
    first, second = read(written, before), read(plain, before)
    assert first.equation and second.equation, (first.reason, second.reason)
    assert first.equation.statements == second.equation.statements


def test_a_primed_density_belongs_to_the_primed_potential(read):
    before = r"Another potential $v'$ leads to the ensemble density $n'_w$. "
    reading = read(r"\int(v'(r)-v(r))(n'_w(r)-n_w(r))dr\le0", TWO + before)
    assert str(reading.equation).count("v'") == 2


def test_a_number_of_electrons_beside_a_formula_is_its_setting(read):
    assert read(r"E_x[n] = -\frac12E_H[n]\qquad(N=2)").equation.setting.electrons == 2


@pytest.mark.parametrize(
    "formula",
    [
        r"E_0 = \min_{\Psi\in\mathcal S}\ev{H}{\Psi}",
        r"F[n] = \min_{\Psi\in\mathcal W_n}\ev{T+W}{\Psi}",
        r"E_1 = \min_{\braket{\Psi}{\Psi_0}=0}\ev{H}{\Psi}",
        r"\hat W = \sum_{i,j}\frac1{r_{ij}}",
        r"E^w = w_0E_0 + w_2E_2 + \dots",
        r"n_w(r) = (2-w)\phi_1(r)^2 + w\phi_l(r)^2",
    ],
)
def test_what_may_mean_something_else_is_unread(read, formula):
    assert read(formula, TWO).equation is None


def test_a_strict_inequality_is_not_tried_where_two_potentials_coincide(read):
    reading = read(r"\int(v'(r)-v(r))(n'(r)-n(r))dr<0", "Take two potentials $v$ and $v'$. ")
    assert str(reading.equation).endswith("≤ 0") and "strictness" in " ".join(reading.notes)


def test_the_occupation_of_the_lumo_leaves_the_others_their_meaning(read):
    before = r"For $\phi_h$ and $\phi_l$ the occupation numbers are $f_h=2-w$ and $f_l=w$. "
    assert "θ" in str(read(r"n_w(r) = \sum_i f_i\phi_i(r)^2", TWO + before).equation)
