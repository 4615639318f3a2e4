"""Equations that are not in the paper: true ones are proved, and near misses are not."""

from fractions import Fraction

import pytest

from derivations import notation as x
from derivations.notation import (
    E,
    E_Hxc,
    F,
    Phi,
    Psi,
    T,
    W,
    alpha,
    at,
    braket,
    chain,
    chi,
    chi_s,
    delta,
    density,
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
    v,
    v_ext,
    v_Hxc,
    v_int,
    v_s,
    xi,
    zeta,
)
from derivations.notation import derivative as d
from derivations.notation.algebra import Absolute, Untyped
from derivations.notation.calculus import StationaryState
from derivations.notation.variables import Index, ground
from derivations.proof import prove
from paper_checks.judging.judge import Status, judge

sigma = Index("sigma", 1)
trial, state = Psi(xi, nu)[n], Psi(alpha, nu)[v]
jump = density(Psi(xi, lam)[n]) - density(Psi(xi, 0)[n])
other_jump = density(Psi(xi, sigma)[n]) - density(Psi(xi, 0)[n])
coupling, gap = braket(Psi(alpha, mu)[v], W, state), E(alpha, nu)[v] - E(alpha, mu)[v]
screening = identity - chi_s(xi) @ f_Hxc(xi)
shift = density(Psi(nu)) - density(Phi(xi, nu))

TRUE = {
    "Dyson, left": chain(chi(xi), chi_s(xi) + chi_s(xi) @ f_Hxc(xi) @ chi(xi)),
    "Dyson, right": chain(chi(xi), chi_s(xi) + chi(xi) @ f_Hxc(xi) @ chi_s(xi)),
    "Dyson, inverted": chain(
        chi(xi), (chi_s(xi) ** -1 - f_Hxc(xi)) ** -1, screening**-1 @ chi_s(xi)
    ),
    "Dyson, transposed": chain(chi(xi), chi_s(xi) @ (identity - f_Hxc(xi) @ chi_s(xi)) ** -1),
    "inverse of a product": chain((chi_s(xi) @ chi(xi) ** -1) ** -1, chi(xi) @ chi_s(xi) ** -1),
    "symmetric kernel": chain(f_Hxc(xi)[n](r, r1), f_Hxc(xi)[n](r1, r)),
    "excitation energy": chain(
        E(lam) - E(0), x.E_KS(xi, lam) - x.E_KS(xi, 0) + x.at_solution(d(E_Hxc(xi)[n], xi[lam]))
    ),
    "level with the Levy-Zahariev shift": chain(
        E(nu),
        x.E_KS(xi, nu)
        + E_Hxc(xi)
        - pair(v_Hxc(xi), n_ens(xi))
        + over(lam, (delta(lam, nu) - xi[lam]) * x.at_solution(d(E_Hxc(xi)[n], xi[lam]))),
    ),
    "second weight derivative": chain(
        d(d(F(xi)[n], xi[lam]), xi[sigma]), -pair(chi(xi)[n] ** -1 @ jump, other_jump)
    ),
    "mixed derivatives": chain(d(f_Hxc(xi)[n], xi[lam]), d(d(v_Hxc(xi)[n], xi[lam]), n)),
    "adiabatic connection": chain(
        d(F(xi, alpha)[n], alpha), over(nu, xi[nu] * braket(Psi(xi, alpha, nu)[n], W))
    ),
    "slope of the potential": chain(at(d(v_int(xi, alpha)[n], alpha), alpha, 0), -x.v_Hx(xi)[n]),
    "second order in the coupling": chain(
        d(d(E(alpha, nu)[v], alpha), alpha),
        2 * over(mu, Absolute(coupling) ** 2 / gap, excluding=nu),
    ),
    "norm of a state's slope": chain(
        overlap(d(state, alpha), d(state, alpha)), over(mu, coupling**2 / gap**2, excluding=nu)
    ),
    "second variation of a state": chain(
        overlap(trial, x.variation(x.variation(trial))),
        -overlap(x.variation(trial), x.variation(trial)),
    ),
    "closure": chain(over(mu, coupling * coupling), braket(state, W * W)),
    "spectral sum": chain(
        over(mu, E(mu) * overlap(x.any_Psi, Psi(mu)) ** 2), braket(x.any_Psi, x.H())
    ),
    "concrete states": chain(d(E(xi), xi[2]) - d(E(xi), xi[1]), E(2) - E(1)),
    "ground-state limit": chain(at(F(xi), xi, ground), E(0) - pair(v_ext, density(Psi(0)))),
    "sum rule": chain(integral(r, chi_s(xi)(r, r1)), 0),
    "averaged responses": chain(over(nu, xi[nu] * chi(nu) @ v), chi(xi) @ v),
    "Kohn-Sham potential as coordinate": chain(d(x.E_KS(xi, nu), v_s(xi)), density(Phi(xi, nu))),
    "density as coordinate": chain(d(v_Hxc(xi), n_ens(xi)), f_Hxc(xi)),
    "trial potential as coordinate": chain(d(n, v_int(xi)[n]), chi(xi)[n]),
    "another external potential": chain(at(v_Hxc(xi), v_ext, v), at(v_s(xi), v_ext, v) - v),
    "other weights": chain(F(zeta)[n_ens(zeta)], E(zeta) - pair(v_ext, n_ens(zeta))),
    "quotient": chain(
        (E(xi) - xi[0] * E(0)) / (1 - xi[0]), over(lam, xi[lam] * E(lam) / (1 - xi[0]))
    ),
    "cancellation": chain((E(xi) - xi[0] * E(xi)) / (1 - xi[0]), E(xi)),
    "negative correlation": chain(x.E_c(xi)[n], "≤", 0),
    "Kohn-Sham trial state": chain(E(0), "≤", braket(Phi(xi, nu), x.H())),
    "lowest level": chain(E(0), "≤", E(xi)),
    "Kohn-Sham maximum": chain(x.T_s(xi)[n], x.maximum(v, E(xi, alpha=0)[v] - pair(v, n))),
    "eigenstates are stationary": chain(
        Psi(nu), StationaryState(braket(x.any_Phi, x.H()), x.any_Phi)
    ),
    "equal densities": x.Equivalence(chain(chi(xi) ** -1 @ shift, 0), chain(shift, 0)),
}

FALSE = {
    "commuted kernels": chain(chi(xi) @ chi_s(xi) ** -1, Untyped(chi_s(xi) ** -1 @ chi(xi))),
    "a density sums to N": chain(chi(xi) @ chi(xi) ** -1 @ n, n),
    "a constant under a pairing": chain(pair(v_int(xi)[n_ens(xi)], n), pair(v_ext, n) + x.N),
    "any kernel is not symmetric": chain(x.any_kernel(r, r1), x.any_kernel(r1, r)),
    "the delta misses state 0": chain(over(lam, delta(lam, nu) * E(lam)), E(nu)),
    "two states only": chain(xi[0] + xi[1], 1),
    "three states only": chain(E(xi), xi[0] * E(0) + xi[1] * E(1) + xi[2] * E(2)),
    "a captured index": chain(over(nu, xi[nu] * E(nu)) * E(nu), over(nu, xi[nu] * E(nu) ** 2)),
    "an excluded namesake": chain(over(nu, xi[nu], excluding=nu), 0),
    "the slope of a root at its zero": chain(
        x.at(d((x.alpha**2 + x.alpha**4) ** Fraction(1, 2), x.alpha), x.alpha, 0), 0
    ),
    "a sum of ones": chain(integral(r, x.N), x.N),
    "total for partial": chain(d(v_Hxc(xi), xi[lam]), x.at_solution(d(v_Hxc(xi)[n], xi[lam]))),
    "stationary away from the solution": chain(x.variation(E(xi, nu)[n]), 0),
    "weights of another ensemble": chain(over(nu, zeta[nu] * density(trial)), n),
    "states of two systems": chain(overlap(Psi(nu), Phi(xi, kappa)), delta(nu, kappa)),
    "cancelling in a term that is left out": chain(
        (E(nu) - E(0)) * over(lam, delta(lam, nu) / (E(lam) - E(0))), 1
    ),
    "positive correlation": chain(x.E_c(xi)[n], "≥", 0),
    "no bound for one level": chain(E(nu), "≤", braket(Phi(xi, nu), x.H())),
    "no bound by the ground state": chain(E(xi), "≤", E(0)),
    "a maximum for a minimum": chain(E(xi), x.maximum(n, E(xi)[n])),
    "a strict bound": chain(E(xi), "<", E(xi)[n]),
    "a root is positive": chain((E(0) ** 2) ** Fraction(1, 2), E(0)),
    "half an equivalence": x.Equivalence(chain(shift, shift), chain(shift, 0)),
    "a kinetic eigenstate": chain(Psi(nu), StationaryState(braket(x.any_Phi, T), x.any_Phi)),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_draft_is_proved_and_holds(name, judges):
    judges.proved(TRUE[name])


@pytest.mark.parametrize("name", FALSE)
def test_a_false_draft_is_refuted_and_not_proved(name, judges):
    judges.refuted(FALSE[name])


def test_a_cancelled_denominator_is_a_condition():
    assert prove(x.equation("", "", TRUE["cancellation"])).conditions == (
        "where 1 - ξ_0 is not zero",
    )


@pytest.mark.parametrize(
    "potential", [chi(xi) ** -1 @ chi(xi) @ v, at(v_int(xi)[n], n, at(n_ens(xi), v_ext, v))]
)
def test_a_constant_at_one_position_is_not_overlooked(potential, judges):
    workspaces = judges.workspaces
    claim = x.equation("", "", chain(potential(r), v(r)))
    assert not prove(claim).proved
    assert judge(claim, workspaces[0], 20, conditions=False).conditions == ("up to a constant",)
    squared = x.equation("", "", chain(potential(r) ** 2, v(r) ** 2))
    assert judge(squared, workspaces[0], 20, conditions=False).status is Status.FAILS


def test_potentials_that_differ_by_a_constant_agree_under_that_condition():
    proof = prove(x.equation("", "", chain(chi(xi) ** -1 @ chi(xi) @ v, v)))
    assert (proof.proved, proof.conditions) == (True, ("up to a constant",))


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (F(xi)[2 * n], "sum to N"),
        (x.E_KSDFT[2 * Psi(nu)], "sum to N"),
        (at(overlap(x.any_Psi, x.any_Psi), x.any_Psi, 2 * Psi(nu)), "norm 1"),
        (1 / (over(nu, xi[nu]) - 1), "denominator is zero"),
        (over(mu, coupling / gap), "zero in one term"),
        (d(Absolute(F(xi)[n]), n), "absolute value"),
        (d(density(Phi(nu)), v_ext), "orbital-optimised"),
        (x.minimum(n, E(xi, nu)[n]), "variational principle"),
        (10**5000 * x.N, "1000 digits"),
        (x.Delta_n_s(xi, 0), "ground state's weight"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_sound_rule_is_not_even_equal_to_itself(expression, cause):
    proof = prove(x.equation("", "", chain(expression, expression)))
    assert not proof.proved
    assert cause in proof.reason


@pytest.mark.parametrize(
    ("statement", "axiom"),
    [
        (chain(over(nu, xi[nu] * shift), 0), "density constraint"),
        (chain(x.H() * Psi(2) - E(2) * Psi(2), 0), "Schrödinger equation"),
        (chain(d(E(nu), v_ext), density(Psi(nu))), "Hellmann-Feynman theorem"),
    ],
)
def test_a_special_case_of_an_axiom_restates_it(statement, axiom):
    assert prove(x.equation("", "", statement)).reason == f"it restates an axiom: {axiom}"
