"""The field's vocabulary in our own letters, against expressions built in Python."""

from fractions import Fraction

import pytest

from derivations import notation as x
from derivations.latex import parse, parse_expression, read_equation, to_latex
from derivations.latex.meaning.claims import read_expression
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.meaning.scope import Conventions
from derivations.latex.syntax.spelling import spell
from derivations.latex.tex.tokens import Unreadable, tokenize
from derivations.notation import (
    E_H,
    HOMO,
    LUMO,
    Delta_v,
    Difference,
    DimerDensity,
    E,
    F,
    Function,
    H,
    N,
    Orbital,
    OrbitalIndex,
    Parameter,
    Psi,
    Site,
    T,
    U,
    W,
    WeightTuple,
    alpha,
    at,
    braket,
    chain,
    density,
    derivative,
    epsilon,
    ground,
    hopping,
    integral,
    integral_from,
    lam,
    limit,
    mu,
    n,
    n_ens,
    nu,
    occupation,
    outer,
    over,
    over_occupied,
    over_orbitals,
    over_virtual,
    p,
    phi,
    q,
    r,
    r1,
    t,
    theta,
    to_order,
    trace,
    trial_state,
    v,
    w_ee,
    xi,
    zeta,
)
from derivations.notation.algebra import Absolute
from derivations.notation.calculus import ConstrainedSearch
from derivations.notation.operators import Pointwise
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.quantities.orbitals import N_occ
from derivations.notation.variables import Index, Position, Step, WeightSet, WithWeight

half, third = Fraction(1, 2), Fraction(1, 3)
i, j, a = map(OrbitalIndex, "ija")
one, two = Orbital(1), Orbital(2)
w, mix = Parameter("w"), Parameter("a", 0, 1)
first, second = Position("r_1"), Position("r_2")
gamma, trial, F_alpha = x.TrialEnsemble(xi), DimerDensity(occupation), F(xi, alpha)[n]
kinetic = (hopping @ phi(p))(r)
P, Q = OrbitalNumber(p), OrbitalNumber(q)

ANYWHERE = [
    (r"\int_0^1t\,dt", integral_from(0, 1, Parameter("t"), Parameter("t"))),
    (r"\sum_i^{\rm all}\epsilon_i", over_orbitals(i, epsilon(i))),
    (r"\int_{\alpha=0}^1d\alpha\,\alpha", integral_from(0, 1, alpha, alpha)),
    (r"E^{\xi_1,\xi_2}", E(WeightTuple(xi[1], xi[2]))),
    (
        r"\min_{\Psi\mapsto n}\ev{\hat T}{\Psi}",
        x.constrained_minimum(x.any_Psi, n, braket(x.any_Psi, T)),
    ),
    (r"w_{\rm ee}(r,r')", w_ee(r, r1)),
    (r"\frac{1}{|\br-\br'|}", w_ee(r, r1)),
    (r"\left|r-r'\right|^{-1}", w_ee(r, r1)),
    (r"n(r')/|r-r'|", n(r1) * w_ee(r, r1)),
    (r"\frac{n(r_1)}{2r_{12}}", n(first) * w_ee(first, second) / 2),
    (r"\int\frac{dr'\,n(r')}{|r-r'|}", integral(r1, n(r1) * w_ee(r, r1))),
    (r"E_H[n]+E^\xi_x[n]+T_{\rm c}[n]-U^\xi_c", E_H[n] + x.E_x(xi)[n] + x.T_c[n] - x.U_c(xi)),
    (r"E_{\rm H}[n_1-n_0]", E_H[density(Psi(1)) - density(Psi(0))]),
    (r"E_0[v']+F[n']", E(0)[x.other_v] + F[x.other_n]),
    (r"e^{-\alpha}\,\mathrm{e}^2\exp\alpha", x.exp(-alpha) * x.exp(2) * x.exp(alpha)),
    (r"n(r)\ln n(r)", n(r) * x.log(n(r))),
    (r"\sin^2\alpha+\cos^2(\alpha)", Function("sin", alpha) ** 2 + Function("cos", alpha) ** 2),
    (r"\sin2\alpha\,{\rm cos}\,\pi", Function("sin", 2 * alpha) * Function("cos", x.pi)),
    (r"\max\{E_0,1\}\min(1,\alpha)", Function("max", E(0), 1) * Function("min", 1, alpha)),
    (r"n^{4/3}(r)-n(r)^{4/3}", n(r) ** (4 * third) - n(r) ** (4 * third)),
    (r"\phi_i^2(r)+|\varphi_i(r)|^2", phi(i)(r) ** 2 + Absolute(phi(i)(r)) ** 2),
    (r"\varphi_p^*(r)\varphi^{\xi*}_q(r)", phi(p)(r) * phi(xi, q)(r)),
    (r"\langle\Psi_0|\hat T|\Psi_1\rangle^\ast", braket(Psi(0), T, Psi(1))),
    (
        r"\epsilon_{N/2+1}-\epsilon_{\frac N2}",
        epsilon(Orbital(N / 2 + 1)) - epsilon(Orbital(N / 2)),
    ),
    (r"\epsilon_{p+1}-\epsilon_{p-1}", epsilon(Orbital(P + 1)) - epsilon(Orbital(P - 1))),
    (r"\epsilon_{a+1}-\epsilon_1", epsilon(Orbital(OrbitalNumber(a) + 1)) - epsilon(one)),
    (r"\epsilon_L-\epsilon_{\rm H}", epsilon(LUMO) - epsilon(HOMO)),
    (r"\epsilon_{LUMO}-\epsilon_{\text{HOMO}-1}", epsilon(LUMO) - epsilon(Orbital(N_occ - 1))),
    (r"\epsilon_{\underline{N+1}}", epsilon(Orbital(N + 1, spin=True))),
    (r"\theta^\xi_{\nu p}-\theta^\xi_{0,p}", theta(xi, nu, p) - theta(xi, 0, p)),
    (r"\sum_i\theta^\xi_i\epsilon_i", over_orbitals(i, theta(xi, i) * epsilon(i))),
    (r"\sum_{\nu,p}\xi_\nu\theta_{\nu,p}", over(nu, over_orbitals(p, xi[nu] * theta(nu, p)))),
    (r"\sum_{i=1}^{N/2}\epsilon_i", over_orbitals(i, epsilon(i), last=N / 2)),
    (r"\sum_{i=1}^{2}\epsilon_i", over_orbitals(i, epsilon(i), last=2)),
    (r"\sum_{a>N/2}\epsilon_a", over_orbitals(a, epsilon(a), first=N / 2 + 1)),
    (r"\sum_{i\in occ}\epsilon_i", over_occupied(i, epsilon(i))),
    (r"\sum_{i\,\text{occ.}}\epsilon_i", over_occupied(i, epsilon(i))),
    (r"\sum_a^{\rm unocc}\epsilon_a", over_virtual(a, epsilon(a))),
    (r"\sum_{ij}^{\rm occ}J_{ij}", over_occupied(i, over_occupied(j, x.J(i, j)))),
    (
        r"\sum_{i,j=1}^{N/2}J_{ij}",
        over_orbitals(i, over_orbitals(j, x.J(i, j), last=N / 2), last=N / 2),
    ),
    (r"\sum_{ia}K_{ia}", over_occupied(i, over_virtual(a, x.K(i, a)))),
    (r"\sum_i\sum_aK_{ia}", over_occupied(i, over_virtual(a, x.K(i, a)))),
    (r"\delta_{pq}\epsilon_p", Function("kronecker", P, Q) * epsilon(p)),
    (r"\langle\phi_p|\phi_q\rangle", x.pair(phi(p), phi(q))),
    (r"\mel{\phi_p}{-\frac12\nabla^2}{\phi_q}", x.pair(phi(p), hopping @ phi(q))),
    (
        r"\langle\phi_q|\hat t+v|\phi_p\rangle",
        integral(r, phi(q)(r) * (kinetic + v(r) * phi(p)(r))),
    ),
    (r"J_{11}+K^\xi_{12}+K_{HL}", x.J(one, one) + x.K(xi, one, two) + x.K(HOMO, LUMO)),
    (r"(ia|pq)+\langle ia|pq\rangle", x.eri(i, a, p, q) + x.eri(i, p, a, q)),
    (r"(12|21)^\xi[n]", x.eri(xi, one, two, two, one)[n]),
    (r"\left[-\frac{\nabla^2_{\br}}{2}+v(r)\right]\phi_p(r)", kinetic + v(r) * phi(p)(r)),
    (r"\{\hat t+v(r)\}\phi_p(r)", kinetic + v(r) * phi(p)(r)),
    (r"(-\nabla^2/2+v)\phi_p(r)", kinetic + v(r) * phi(p)(r)),
    (r"\hat t\,\phi_p(r)", kinetic),
    (r"-\frac12\nabla^2\phi_p(r)", half * ((2 * hopping) @ phi(p))(r)),
    (r"\int\phi_p(r)\left(-\tfrac12\nabla^2\right)\phi_p(r)\,dr", integral(r, phi(p)(r) * kinetic)),
    (r"{\rm Tr}\{\hat\Gamma^\xi\hat H\}", trace(x.Gamma(xi) * H())),
    (r"\operatorname{tr}\hat\Gamma^\xi_s\hat T", trace(x.Gamma_s(xi) * T)),
    (r"\Tr(\Gamma^{\xi,\alpha}[n]\hat W)", trace(x.Gamma(xi, alpha)[n] * W)),
    (r"|\Psi_0\rangle\langle\Psi_0|-|\Psi_1\rangle\langle\Psi_1|", outer(Psi(0)) - outer(Psi(1))),
    (
        r"\xi_0\ket{\Psi_0}\bra{\Psi_0}+\xi_1\ket{\Psi_1}\bra{\Psi_1}",
        xi[0] * outer(Psi(0)) + xi[1] * outer(Psi(1)),
    ),
    (r"\sum_\nu|\Psi_\nu\rangle E_\nu\langle\Psi_\nu|", over(nu, outer(Psi(nu)) * E(nu))),
    (r"\dyad{\Psi_0}\hat T\ketbra{\Psi_0}{\Psi_1}", outer(Psi(0)) * T * outer(Psi(0), Psi(1))),
    (
        r"|\Psi_0\rangle\langle\Psi_0|\hat T+\hat W|\Psi_1\rangle",
        Psi(0) * braket(Psi(0), T + W, Psi(1)),
    ),
    (r"[\hat H,\hat T]+2\comm{\hat T}{\hat W}", x.commutator(H(), T) + 2 * x.commutator(T, W)),
    (r"n_{\hat\Gamma}+n_{\hat\gamma^\xi}", density(x.any_Gamma) + density(gamma)),
    (r"n_{\Psi_0\Psi_\nu}-n_{0\nu}", density(Psi(0), Psi(nu)) - density(Psi(0), Psi(nu))),
    (r"\sum_{\mu\nu}\xi_\mu\xi_\nu", over(mu, over(nu, xi[mu] * xi[nu]))),
    (
        r"\inf_{\Psi\to n}\ev{\hat T}{\Psi}",
        ConstrainedSearch("inf", braket(x.any_Psi, T), x.any_Psi, density(x.any_Psi), n),
    ),
    (
        r"\min_{\Psi:n_\Psi=n}\ev{\hat T}{\Psi}",
        x.constrained_minimum(x.any_Psi, n, braket(x.any_Psi, T)),
    ),
    (
        r"\underset{\hat\Gamma\to n(r)}{\min}\Tr[\hat\Gamma\hat T]",
        x.constrained_minimum(x.any_Gamma, n, trace(x.any_Gamma * T)),
    ),
    (
        r"\min_{\hat\Gamma^\xi\to n}\Tr[\hat\Gamma^\xi\hat T]",
        x.constrained_minimum(gamma, n, trace(gamma * T)),
    ),
    (
        r"\min_{\{\Psi_\mu\}\to n}\sum_\nu\xi_\nu\ev{\hat T}{\Psi_\nu}",
        x.constrained_minimum(gamma, n, over(nu, xi[nu] * braket(trial_state(nu), T))),
    ),
    (r"\min_{n\rightarrow N}E^\xi[n]", x.minimum(n, E(xi)[n])),
    (r"\underset{v}{\rm sup}\,E_0[v]", x.supremum(v, E(0)[v])),
    (r"\max_{0\le a\le1}a^2", x.maximum(mix, mix**2)),
    (r"\int_0^1F^{\xi,\alpha}[n]\,\dd\alpha", integral_from(0, 1, alpha, F_alpha)),
    (
        r"\int_0^\alpha d\alpha'F^{\xi,\alpha'}[n]",
        integral_from(0, alpha, Parameter("alpha'"), F(xi, Parameter("alpha'"))[n]),
    ),
    (r"\int_1^\infty\frac{d\alpha}{\alpha^2}", integral_from(1, x.infinity, alpha, 1 / alpha**2)),
    (r"\int_0^{\xi_1}d\xi_1\,E^\xi", integral_from(0, xi[1], xi[1], E(xi))),
    (r"\lim_{\alpha\to0^+}F^{\xi,\alpha}[n]", limit(alpha, 0, F_alpha, side=1)),
    (r"\lim\limits_{\alpha\to1-}F^{\xi,\alpha}[n]", limit(alpha, 1, F_alpha, side=-1)),
    (r"\lim_{\alpha\to+\infty}F^{\xi,\alpha}[n]", limit(alpha, x.infinity, F_alpha)),
    (r"\left.F^{\xi,\alpha}[n]\right|_{\alpha=0^+}", limit(alpha, 0, F_alpha, side=1)),
    (r"E_0+\order{\alpha^2}", to_order(E(0), alpha**2, alpha)),
    (r"E_0+O[(\alpha-1)^2]", to_order(E(0), (alpha - 1) ** 2, alpha, 1)),
    (r"E_0+\mathcal{O}(1/\alpha)", to_order(E(0), 1 / alpha, alpha, x.infinity)),
    (r"E_0+O(\xi_1^2)", to_order(E(0), xi[1] ** 2, xi[1])),
    (r"E_0+O(\xi^2)", to_order(E(0), over(lam, xi[lam]) ** 2, xi)),
    (r"F^{\alpha=0}[n]-F^{\xi,0}[n]", F(alpha=0)[n] - F(xi, alpha=0)[n]),
    (r"E^{(1/3,\frac13)}", E(WeightTuple(third, third))),
    (r"E^{(\xi_1,\xi_2)}-E^{\xi=0}", E(WeightTuple(xi[1], xi[2])) - E(ground)),
    (r"\dv{E^{(w,w)}}{w}", derivative(E(WeightTuple(w, w)), w)),
    (r"E^{\xi_1=\xi_2=w}", E(WithWeight(WithWeight(xi, 1, w), 2, w))),
    (r"E^\xi|_{\xi_1=0}", at(E(xi), xi[1], 0)),
    (r"\left.(1+c)^2\right|_{c=2}", at((1 + Parameter("c")) ** 2, Parameter("c"), 2)),
    (
        r"E^{\alpha\xi+(1-\alpha)\zeta}",
        E(WeightSet(alpha * xi[lam] + (1 - alpha) * zeta[lam], lam)),
    ),
    (r"E_H[(r\mapsto n(r)^2)]", E_H[Pointwise(n(r) ** 2, r)]),
]

TWO_STATES = [
    (r"(1-\xi)E_0+\xi E_1", (1 - xi[1]) * E(0) + xi[1] * E(1)),
    (r"\frac{dE^\xi}{d\xi}", derivative(E(xi), xi[1])),
    (r"E^{\xi=1/2}-E^{\xi_1}", E(WeightTuple(half)) - E(xi)),
    (
        r"\int_0^\xi d\xi'\,E^{\xi'}",
        integral_from(0, xi[1], Parameter("xi'"), E(WeightTuple(Parameter("xi'")))),
    ),
    (r"\lim_{\xi\to0^+}E^\xi", limit(xi[1], 0, E(xi), side=1)),
    (
        r"\min_{\Psi,\Psi'\to n}\xi\ev{\hat T}{\Psi'}",
        x.constrained_minimum(gamma, n, xi[1] * braket(trial_state(1), T)),
    ),
]

DIMER = [
    (r"-2t\sqrt{1-(1-n)^2}", -(2 * t * (1 - (1 - occupation) ** 2) ** half)),
    (r"T_s^\xi(n)-F(2-n)", x.T_s(xi)[trial] - F[DimerDensity(2 - occupation)]),
    (r"E_H[n]-U[n^2+1]", E_H[trial] - U * (occupation**2 + 1)),
    (r"E_c(n=1)+E_0(\Delta v=0)", x.E_c[DimerDensity(1)] + at(E(0), Delta_v, 0)),
    (r"F(n,U=0)+E_0(-\Delta v)", at(F[trial], U, 0) + at(E(0), Delta_v, -Delta_v)),
    (r"\Delta v_{\rm ext}(1-n^\xi)", Delta_v * (1 - n_ens(xi)(Site(0)))),
    (r"n_\nu(2-n_\nu)", density(Psi(nu))(Site(0)) * (2 - density(Psi(nu))(Site(0)))),
    (
        r"\Delta v^\xi_{\rm KS}(n^\xi)-\Delta v^\xi_{Hxc}",
        Difference(x.v_s(xi)[n_ens(xi)]) - Difference(x.v_Hxc(xi)),
    ),
    (r"v^\xi_{{\rm Hxc},0}(n)", x.v_Hxc(xi)[trial](Site(0))),
    (
        r"\pdv[2]{F(n)}{n}+\pdv{E_0}{U}",
        derivative(derivative(F[trial], occupation), occupation) + derivative(E(0), U),
    ),
    (
        r"\pdv{F^\xi(n^\xi)}{n}",
        at(derivative(F(xi)[trial], occupation), occupation, n_ens(xi)(Site(0))),
    ),
    (
        r"\sup_{\Delta v}\{E^\xi(\Delta v)+\Delta v(n-1)\}",
        x.supremum(Delta_v, E(xi) + Delta_v * (occupation - 1)),
    ),
    (r"\min_nF(n)", x.minimum(occupation, F[trial])),
    (r"F[n]+(v|n)", F[n] + x.pair(v, n)),
    (r"U\int dr\,n(r)^2", U * integral(r, n(r) ** 2)),
]

CASES = [
    pytest.param(text, value, assume, id=text)
    for assume, cases in (((), ANYWHERE), ("states=2", TWO_STATES), ("dimer", DIMER))
    for text, value in cases
]


@pytest.mark.parametrize(("text", "value", "assume"), CASES)
def test_spelling(text, value, assume):
    assert parse_expression(text, assume=assume) == value


def _over_pairs(body):
    return over(nu, over(mu, Step(mu, nu) * body))


K, L, both = Index("K"), Index("L"), xi[mu] * xi[nu]
STATEMENTS = [
    (r"E_0=O(\alpha)\quad\text{as }\alpha\to1", (), chain(E(0), to_order(0, alpha, alpha, 1))),
    (r"E_0[v+c]=0,\quad c\in\mathbb R", (), chain(E(0)[v + Pointwise(Parameter("c"), r, "v")], 0)),
    (
        r"F(n)\ge\min_{0\le n\le2}F(n),\quad0<n<2",
        "dimer",
        chain(F[trial], "≥", x.minimum(occupation, F[trial])),
    ),
    (
        r"\sum_{p<q}^{N/2}J_{pq}=0",
        (),
        chain(
            over_orbitals(
                q, over_orbitals(p, x.J(p, q), last=Function("min", Q - 1, N / 2)), last=N / 2
            ),
            0,
        ),
    ),
    (r"\sum_{\mu<\nu}\xi_\mu\xi_\nu\le1", (), chain(_over_pairs(both), "≤", 1)),
    (
        r"\sum_{\mu\ne\nu}\xi_\mu\xi_\nu\le1",
        (),
        chain(over(nu, over(mu, both, excluding=nu)), "≤", 1),
    ),
    (
        r"\sum_{\mu<\nu}\xi_\mu\xi_\nu\le\xi_\nu",
        (),
        chain(over(mu, Step(mu, nu) * both), "≤", xi[nu]),
    ),
    (
        r"\sum_{L>K\geq0}\xi_K\xi_L\le1",
        (),
        chain(over(K, over(L, Step(K, L) * xi[K] * xi[L])), "≤", 1),
    ),
    (
        r"\sum_{p<q}K_{pq}=0",
        (),
        chain(over_orbitals(q, over_orbitals(p, x.K(p, q), last=Q - 1)), 0),
    ),
    (
        r"\sum_{p\neq q}K_{pq}=0",
        (),
        chain(
            over_orbitals(
                q,
                over_orbitals(p, x.K(p, q), last=Q - 1) + over_orbitals(p, x.K(p, q), first=Q + 1),
            ),
            0,
        ),
    ),
    (
        r"F[an+(1-a)n']\le aF[n],\quad0\le a\le1",
        (),
        chain(F[mix * n + (1 - mix) * x.other_n], "≤", mix * F[n]),
    ),
    (r"aE_0=0,\quad a\in[0,1]", (), chain(mix * E(0), 0)),
    (r"cE_0\le0\quad\forall c", (), chain(Parameter("c") * E(0), "≤", 0)),
    (
        r"E^\xi=wE_1,\quad\xi_1=\xi_2=w",
        (),
        chain(at(E(xi), xi, WithWeight(WithWeight(xi, 1, w), 2, w)), w * E(1)),
    ),
    (r"F^{\xi,\alpha}[n]\overset{\alpha=1}{=}0", (), chain(at(F_alpha, alpha, 1), 0)),
    (r"E^\xi\ge\xi E_0,\quad0\le\xi\le1/2", "states=2", chain(E(xi), "≥", xi[1] * E(0))),
    (r"E_c(n)=0,\quad U=0", "dimer", chain(at(x.E_c[trial], U, 0), 0)),
    (r"E_c[n]\overset{n=1}{=}0", "dimer", chain(at(x.E_c[trial], occupation, 1), 0)),
    (r"E_0=O(t^2/U),\quad U\to\infty", "dimer", chain(E(0), to_order(0, t**2 / U, U, x.infinity))),
    (r"T_s[n]=(1-n)t", "dimer", chain(x.T_s[trial], (1 - occupation) * t)),
]


@pytest.mark.parametrize(
    ("text", "assume", "statement"), STATEMENTS, ids=[y[0] for y in STATEMENTS]
)
def test_statement(text, assume, statement):
    assert parse(text, assume=assume).statements == (statement,)
    assert parse(to_latex(statement), assume=assume).statements == (statement,)


@pytest.mark.parametrize(
    ("text", "assume", "cause"),
    [
        (r"E_c(2-n)=0", (), "assumption dimer"),
        (r"\sum_{i=1}^N\phi_i^2(r)=n(r)", (), "spin orbitals"),
        (r"E_0\le0,\quad T>0", (), "cannot be honoured"),
        (r"E_H[n]=U,\quad U>0", (), "cannot be honoured"),
        (r"\lim_{U\to0}E_c[n]/U^2=0", (), "assume dimer"),
        (r"\pdv{E_0}{c}=c,\quad c\ge0", (), "does not show"),
        (r"\int_0^1d\lambda\,E_c[n]=0", (), "does not show"),
        (r"U[n]=0", (), "E_H[n]"),
        (r"U(n)=0", "dimer", "argument or a factor"),
        (r"E_0=-2t", (), "assume dimer"),
        (r"[E_0,E_1]=0", (), "commutator"),
        (r"aE_0=0", (), "give its range"),
        (r"cE_0<0,\quad c>0", (), "open range"),
        (r"E^w=0,\quad0\le w\le1", (), "a weight or the coupling"),
        (r"E^{(1/2,1/2)}=0", (), "excited states alone"),
        (r"E^{(1-w,w)}=0", (), "excited states alone"),
        (r"E^{(\xi_1,\xi_-)}=0", "n-centred", "the ions'"),
        (r"E^{\xi=1/2}=0", (), "states=2"),
        (r"\sum_i|\phi_i(r)|^2=n(r)", (), "occupied ones"),
        (r"\epsilon_a>\epsilon_i", (), "write p and q"),
        (r"\epsilon_0=0", (), "count from 1"),
        (r"\epsilon_k=E_k", (), "labels an orbital"),
        (r"\sum_rn(r)=N", (), "has the label"),
        (r"\langle pq||rs\rangle=0", (), "antisymmetrised"),
        (r"\nabla^2v_H[n](r)=-4\pi n(r)", (), "finite space"),
        (r"|r-r'|=1", (), "finite space"),
        (r"\frac{e^2}{|r-r'|}=1", (), "the charge"),
        (r"\ln(1+\alpha)^2=0", (), "or to its argument"),
        (r"\sin\alpha/2=0", (), "reach"),
        (r"\sin^{-1}\alpha=0", (), "positive power"),
        (r"\int_0^1d\alpha\,E_0+\alpha=0", (), "reach"),
        (r"\lim_{\xi_1\to0}E^\xi-E^\xi=0", (), "reach"),
        (r"\int_0^1dx\,n(x)=0", (), "cannot be an argument"),
        (r"\lim_{\alpha\to0}F[n]=0", (), "does not show"),
        (r"E_0=O(\alpha)+E_1", (), "last term"),
        (r"E_0\le O(\alpha)", (), "beside = alone"),
        (r"E_0=O(t/U)", "dimer", "what tends to what"),
        (r"E_0=0,\quad U\to\infty", "dimer", "write lim"),
        (r"E_c(n)\le0,\quad U>0", "dimer", "cannot be honoured"),
        (r"\Delta v^\xi_{Hxc}(1-n)=0", "dimer", "argument or a factor"),
        (r"n_0+n_1=2", "dimer", "a site or a state"),
        (r"\min_{\Psi,\Psi'}\ev{\hat H}{\Psi'}=E_1", (), "states=2"),
        (r"\ket\Psi\bra\Psi\hat T+\hat W\ket\Phi\bra\Phi=0", (), "sum of outer products"),
        (r"\underline{E_0}=0", (), "underlined"),
    ],
)
def test_what_is_ambiguous_is_unread(text, assume, cause):
    assert cause in (read_equation(text, assume=assume).reason or "it was read")


@pytest.mark.parametrize(
    "symbol",
    [
        *(r"E_{\rm x}[n]", "T_c[n]", "U", "t", r"J_{\mu\nu}", "K_1", r"\theta_k", r"\epsilon_\nu"),
        *(r"\varepsilon_{\rm H}", r"\phi_0", r"\hat\Gamma^\xi", "w", r"\pi", r"e^\xi", "n'", "O"),
        *(r"F^\alpha[n]", r"\chi_s[n]", r"\Delta v", r"n_\nu", r"\tilde\Psi_0", r"N_{\rm occ}"),
    ],
)
@pytest.mark.parametrize("sign", [":=", r"\equiv "])
def test_a_symbol_beyond_the_paper_can_be_defined_anew(symbol, sign):
    equation = parse(rf"{symbol}{sign}E_2,\\ {symbol}=E_1")
    assert equation.statements[1] == chain(E(2), E(1))


@pytest.mark.parametrize(
    ("definition", "use", "value", "assume"),
    [
        (r"g(r):=n(r)^2", "E_H[g]", E_H[Pointwise(n(r) ** 2, r)], ()),
        (r"g(r):=v(r)+1", "E_0[g]", E(0)[Pointwise(v(r) + 1, r, "v")], ()),
        (r"\bar\epsilon_p:=2\epsilon_p", r"\bar\epsilon_{\rm L}", 2 * epsilon(LUMO), ()),
        (r"G_a:=2\epsilon_a", r"\sum_pG_p", over_orbitals(p, 2 * epsilon(p)), ()),
        ("G(n):=Un", "G(1)", at(U * occupation, occupation, 1), "dimer"),
    ],
)
def test_a_definition_takes_the_new_arguments(definition, use, value, assume):
    assert parse(rf"{definition},\\ {use}=0", assume=assume).statements[1] == chain(value, 0)


def test_a_range_after_a_defined_letter_stays_a_claim():
    equation = parse(r"\omega:=E_1-E_0,\quad\omega>0")
    assert equation.statements[1] == chain(E(1) - E(0), ">", 0)


def _with_spin_orbitals(text):

    return read_expression(spell(tokenize(text)), DefinedSymbols(), Conventions(spin_orbitals=True))


def test_one_switch_makes_all_labels_count_spin_orbitals():
    spin = OrbitalIndex("i", spin=True)
    expected = over_occupied(spin, epsilon(spin)) + epsilon(Orbital(N + 1, spin=True))
    assert _with_spin_orbitals(r"\sum_{i=1}^N\epsilon_i+\epsilon_{\rm LUMO}") == expected


@pytest.mark.parametrize("text", ["K_{pq}", "(pq|qp)", r"\int dr\,\phi_p(r)\phi_q(r)"])
def test_the_spins_of_two_orbitals_are_not_dropped(text):

    with pytest.raises(Unreadable, match="needs their spins"):
        _with_spin_orbitals(text)
