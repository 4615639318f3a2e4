"""Inequalities and equivalences: true ones are proved, and their false neighbours are not."""

from fractions import Fraction

import pytest

from derivations import notation as x
from derivations.notation import (
    E,
    Equivalence,
    F,
    H,
    N,
    Phi,
    Psi,
    T,
    T_s,
    W,
    alpha,
    at,
    braket,
    chain,
    chi,
    chi_s,
    density,
    integral,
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
    variation,
    xi,
    zeta,
)
from derivations.notation import derivative as d
from derivations.notation.algebra import Absolute
from derivations.notation.conditions import ON_ZERO_SUM, ONE_INVERSE, UP_TO_A_CONSTANT
from derivations.notation.expression import Number
from derivations.notation.variables import Step, WeightSet
from derivations.proof import axioms, prove

half, unit = Fraction(1, 2), integral(r, x.n_hat(r)) / N
middle, between = (n + n_ens(xi)) / 2, WeightSet((xi[lam] + zeta[lam]) / 2, lam)
level, shift = E(alpha, nu)[v], density(Psi(nu)) - density(Phi(xi, nu))
ensemble_of_v = over(nu, xi[nu] * density(Psi(nu)[v]))
weight_step = over(lam, (xi[lam] - zeta[lam]) * d(F(zeta)[n], zeta[lam]))
tilted = at(E(xi, alpha)[v], v, v + alpha * v_ext)

# Each is (smaller, larger), and is false the other way round.
ORDERED = {
    "response": (chi(xi), 0),
    "Kohn-Sham response": (chi_s(xi), 0),
    "response at a trial density": (chi(xi)[n], 0),
    "the ground state's response": (chi(0), 0),
    "response between potentials": (pair(v - v_ext, chi(xi) @ (v - v_ext)), 0),
    "response between scaled potentials": (pair(alpha * v, chi(xi) @ (alpha * v)), 0),
    "response as an integral": (integral(r, integral(r1, v(r) * chi_s(xi)(r, r1) * v(r1))), 0),
    "diagonal of the response": (chi(xi)(r, r), 0),
    "trace of the response": (integral(r, chi(xi)(r, r)), 0),
    "cross terms of the response": (chi(xi)(r, r) + chi(xi)(r1, r1), 2 * chi(xi)(r, r1)),
    "sum of responses": (chi(xi) + 2 * chi_s(xi), 0),
    "inverse response": (chi(xi) ** -1, 0),
    "inverse between densities": (pair(chi_s(xi) ** -1 @ (n - n_ens(xi)), n - n_ens(xi)), 0),
    "inverse between responses": (chi(xi) @ chi_s(xi) ** -1 @ chi(xi), 0),
    "E is concave in α": (d(d(E(xi, alpha)[v], alpha), alpha), 0),
    "E is concave in α and v together": (d(d(tilted, alpha), alpha), 0),
    "F is concave in α": (d(d(F(xi, alpha)[n], alpha), alpha), 0),
    "tangent of E in α": (
        E(xi, alpha=1)[v],
        E(xi, alpha)[v] + (1 - alpha) * d(E(xi, alpha)[v], alpha),
    ),
    "tangent of F in α": (F(xi, alpha)[n], T_s(xi)[n] + alpha * x.E_Hx(xi)[n]),
    "midpoint of F in α": (T_s(xi)[n] + F(xi)[n], 2 * F(xi, Number(half))[n]),
    "chord of F in α": ((1 - alpha) * T_s(xi)[n] + alpha * F(xi)[n], F(xi, alpha)[n]),
    "E is concave in v": (d(d(E(xi)[v], v), v), 0),
    "tangent of E in v": (E(xi)[v], E(xi) + pair(v - v_ext, n_ens(xi))),
    "midpoint of E in v": (E(xi)[v] + E(xi), 2 * E(xi)[(v + v_ext) / 2]),
    "chord of E in v": (
        alpha * E(xi)[v] + (1 - alpha) * E(xi),
        E(xi)[alpha * v + (1 - alpha) * v_ext],
    ),
    "F is convex in n": (0, d(d(F(xi)[n], n), n)),
    "second variation of T_s": (0, variation(variation(T_s(xi)[n]))),
    "tangent of F in n": (F(xi) - pair(v_ext, n - n_ens(xi)), F(xi)[n]),
    "tangent of T_s in n": (T_s(xi)[n] + pair(d(T_s(xi)[n], n), n_ens(xi) - n), T_s(xi)),
    "midpoint of F in n": (F(xi)[middle], (F(xi)[n] + F(xi)) / 2),
    "chord of T_s in n": (
        T_s(xi)[alpha * n + (1 - alpha) * n_ens(xi)],
        alpha * T_s(xi)[n] + (1 - alpha) * T_s(xi),
    ),
    "F is convex in a weight": (0, d(d(F(xi)[n], xi[lam]), xi[lam])),
    "T_s is convex in two weights": (
        2 * d(d(T_s(xi)[n], xi[1]), xi[2]),
        d(d(T_s(xi)[n], xi[1]), xi[1]) + d(d(T_s(xi)[n], xi[2]), xi[2]),
    ),
    "tangent of F in the weights": (F(zeta)[n] + weight_step, F(xi)[n]),
    "midpoint of F in the weights": (2 * F(between)[n], F(xi)[n] + F(zeta)[n]),
    "F rises with a weight": (0, d(F(xi)[n], xi[lam])),
    "v[n] is monotone": (pair(v_int(xi)[n] - v_ext, n - n_ens(xi)), 0),
    "v_s[n] is monotone": (pair(v_s(xi)[n] - v_s(xi)[middle], n - middle), 0),
    "n[v] is monotone": (pair(v - v_ext, ensemble_of_v - n_ens(xi)), 0),
    "kinetic correlation": (T_s(xi)[n], over(nu, xi[nu] * braket(Psi(xi, nu)[n], T))),
    "above the ground state": (E(0), E(nu)),
    "next level": (level, E(alpha, nu + 1)[v]),
    "two levels": (E(1), E(2)),
    "excited levels": (E(1), E(lam)),
    "ensemble energy": (E(0)[v], E(xi)[v]),
    "eigenvalues at a density": (x.E_check(xi, 0)[n], x.E_check(xi, 1)[n]),
    "Kohn-Sham levels": (x.E_KS(xi, nu), x.E_KS(xi, nu + 1)),
    "next weight": (xi[nu + 1], xi[nu]),
    "a weight": (0, zeta[nu]),
    "first weight": (xi[0], 1),
    "second weight": (xi[1], half),
    "two weights": (xi[0] + xi[lam], 1),
    "α is positive": (0, alpha),
    "α is small": (alpha**2, alpha),
    "a square": (0, (E(0) - pair(v, n)) ** 2),
    "a square multiplied out": (2 * E(0) * pair(v, n), E(0) ** 2 + pair(v, n) ** 2),
    "a square on one side": (E(0), E(1) + (F(xi) - 1) ** 2),
    "an integral of squares": (0, integral(r, (n(r) - n_ens(xi)(r)) ** 2)),
    "an absolute value": (E(0) - E(1), Absolute(E(0) - E(1))),
    "a norm": (0, overlap(Psi(0) - Phi(xi, 0), Psi(0) - Phi(xi, 0))),
    "a product": (xi[1] * E(0), xi[1] * E(1)),
    "a product of differences": ((xi[0] - xi[1]) * (E(0) - E(2)) * N, 0),
    "a quotient": (0, (1 - alpha) / (E(lam) - E(0))),
    "second order": (over(lam, braket(Psi(lam), W, Psi(0)) ** 2 / (E(0) - E(lam))), 0),
    "weighted gaps": (0, over(nu, xi[nu] * (E(nu) - E(0)) * (E(nu) - E(0)) * (E(nu) - E(0)))),
    "gaps below a state": (0, over(mu, Step(mu, nu) * (E(nu) - E(mu)))),
    "a trial state": (E(0), braket(x.any_Psi, H())),
    "the Hamiltonian": (E(0) * unit, H()),
    "an operator between others": (0, T * (H() - E(0) * unit) * T),
    "the square of an operator": (0, T * T),
}

# These are false in both directions.
UNORDERED = {
    "an excited state's response": (chi(1), 0),
    "any state's response": (chi(nu)(r, r), 0),
    "off the diagonal": (chi(xi)(r, r1), 0),
    "a level in α": (d(d(level, alpha), alpha), 0),
    "two levels of any order": (E(nu), E(mu)),
    "two weights of any order": (xi[nu], xi[mu]),
    "weights of two ensembles": (xi[nu], zeta[nu]),
    "the same weight twice": (xi[nu] + xi[mu], 1),
    "levels of two Hamiltonians": (E(nu)[v + 100 * (alpha - half) * v_ext], E(nu + 1)),
    "a cube": (0, (E(nu) - E(1)) ** 3),
    "gaps to all states": (0, over(mu, xi[mu] * (E(nu) - E(mu)))),
    "a bound on another sum's index": (
        0,
        over(mu, Step(mu, nu) * over(mu, xi[mu] * (E(nu) - 2 * E(mu) + E(0)))),
    ),
}


@pytest.mark.parametrize("name", ORDERED)
def test_an_inequality_is_proved_one_way_only(name, judges):
    smaller, larger = ORDERED[name]
    judges.proved(chain(smaller, "≤", larger))
    judges.refuted(chain(smaller, "≥", larger))


@pytest.mark.parametrize("name", UNORDERED)
@pytest.mark.parametrize("sign", "≤≥")
def test_what_has_no_sign_gets_none(name, sign, judges):
    first, second = UNORDERED[name]
    judges.not_proved(chain(first, sign, second))


@pytest.mark.parametrize(
    "statement",
    [
        chain(at(alpha, alpha, 2), "≤", 1),
        chain(at(alpha * N, alpha, -1), "≥", 0),
        chain(at(Absolute(alpha), alpha, -1), -1),
        chain(at(1 - alpha, alpha, 1 + alpha), "≥", 0),
        chain(at(x.minimum(n, alpha * E(xi)[n]), alpha, -1), -E(xi)),
        chain(alpha, "≥", Fraction(1, 20)),
        chain(xi[0], "≥", Fraction(1, 10)),
        chain(xi[2], "≤", Fraction(1, 4)),
        chain(E(nu), "≤", E(7)),
        chain(E(xi, 0)[n], "≤", E(xi, 1)[n]),
        chain(x.E_KS(xi, 0)[n], "≤", x.E_KS(xi, 1)[n]),
        chain(F(xi)[n] + pair(v_ext, n), "≤", E(xi) + E(1) - E(0)),
        chain(E(0)[v], "≤", E(0) + N * (E(2) - E(0))),
        chain(0, x.minimum(n, E(xi)[n] - E(xi) - (E(xi)[n] - E(xi)) ** 2)),
        chain(xi[nu + 5], 0),
        chain((N - 2) * (N - 3) * (N - 4), 0),
        chain(density(Psi(nu))(r), "≥", 0),
        chain(W, "≥", 0),
        chain(H(), "≥", E(1) * unit),
        chain(T * W * T * W, "≥", 0),
        chain(E(WeightSet(2 * xi[lam] - zeta[lam], lam)), "≥", E(0)),
    ],
    ids=str,
)
def test_what_fails_far_away_or_in_an_abstract_system_is_not_proved(statement, judges):
    judges.not_proved(statement)


def test_an_absolute_value_of_known_sign_is_dropped(judges):
    judges.proved(chain(Absolute(E(0) - E(nu)), E(nu) - E(0)))
    judges.refuted(chain(Absolute(E(1) - E(nu)), E(nu) - E(1)))


@pytest.mark.parametrize(
    ("name", "needed"),
    [
        ("two levels", {axioms.LEVEL_ORDER}),
        ("ensemble energy", {axioms.LEVEL_ORDER, axioms.WEIGHT_SIGN}),
        ("a trial state", {axioms.LEVEL_ORDER}),
        ("a quotient", {axioms.COUPLING, axioms.LEVEL_ORDER}),
        ("next weight", {axioms.WEIGHT_ORDER}),
        ("first weight", {axioms.WEIGHT_SIGN}),
        ("a product of differences", {axioms.LEVEL_ORDER, axioms.WEIGHT_ORDER}),
        ("α is small", {axioms.COUPLING}),
        ("response", {axioms.CONCAVITY}),
        ("a square", set()),
        ("tangent of E in v", set()),
    ],
)
def test_a_proof_lists_the_signs_that_it_takes_for_granted(name, needed):
    smaller, larger = ORDERED[name]
    proof = prove(x.equation("", "", chain(smaller, "≤", larger)))
    assert set(proof.axioms) & set(axioms.SIGNS) == needed


@pytest.mark.parametrize(
    ("statement", "conditions"),
    [
        (chain(chi(xi), "≤", 0), ()),
        (chain(chi(xi) ** -1, "≤", 0), (ON_ZERO_SUM,)),
        (chain(d(d(F(xi)[n], n), n), "≥", 0), (ON_ZERO_SUM,)),
        (chain(pair(chi(xi) ** -1 @ shift, shift), "≤", 0), ()),
        (chain((chi(xi) ** -1)(r, r), "≤", 0), (ONE_INVERSE,)),
    ],
    ids=str,
)
def test_an_inverse_has_a_sign_on_densities_that_sum_to_zero(statement, conditions, judges):
    assert judges.proved(statement).conditions == conditions


ground_density = density(Psi(0)[v])
EQUIVALENT = {
    "trial density": (chain(n, n_ens(xi)), chain(v_int(xi)[n], v_ext)),
    "ground state": (chain(ground_density, density(Psi(0))), chain(v, v_ext)),
    "ensemble": (chain(v - v_ext, 0), chain(ensemble_of_v, n_ens(xi))),
    "Kohn-Sham": (chain(n, n_ens(xi)), chain(v_s(xi)[n], v_s(xi))),
    "inversion": (chain(n, ensemble_of_v), chain(v_int(xi)[n], v)),
    "two potentials": (chain(v_s(xi)[n], v_s(xi)), chain(v_int(xi)[n], v_ext)),
    "self-consistency": (chain(v_s(xi)[n], v_ext + v_Hxc(xi)[n]), chain(n, n_ens(xi))),
    "Euler equation": (chain(d(E(xi)[n], n), 0), chain(n, n_ens(xi))),
    "at each position": (chain(n(r), n_ens(xi)(r)), chain(v_int(xi)[n](r), v_ext(r))),
}
NOT_EQUIVALENT = {
    "Kohn-Sham for interacting": (chain(n, n_ens(xi)), chain(v_s(xi)[n], v_ext)),
    "other weights": (chain(n, n_ens(zeta)), chain(v_int(xi)[n], v_ext)),
    "an excited state": (chain(density(Psi(1)[v]), density(Psi(1))), chain(v, v_ext)),
    "twice the potential": (chain(ground_density, density(Psi(0))), chain(v, 2 * v_ext)),
    "a factor that may vanish": (chain(n, n_ens(xi)), chain(alpha * v_int(xi)[n], alpha * v_ext)),
    "two positions": (chain(n(r), n_ens(xi)(r1)), chain(v_int(xi)[n](r), v_ext(r))),
}


@pytest.mark.parametrize("name", EQUIVALENT)
def test_hohenberg_and_kohn(name):
    claim = x.equation("", "", Equivalence(*EQUIVALENT[name]))
    proof = prove(claim)
    assert proof.proved, proof.remainder
    assert proof.conditions == (UP_TO_A_CONSTANT,)
    assert axioms.UNIQUE_POTENTIAL in proof.axioms


@pytest.mark.parametrize("name", NOT_EQUIVALENT)
def test_a_neighbour_of_hohenberg_and_kohn_is_not_proved(name, judges):
    judges.not_proved(Equivalence(*NOT_EQUIVALENT[name]))
