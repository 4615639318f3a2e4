"""Explicit functionals of the density, free constants, and what is owed to a convention."""

from fractions import Fraction

import pytest

from derivations import notation as x
from derivations.notation import (
    E,
    F,
    N,
    Phi,
    Psi,
    at,
    chain,
    chi,
    chi_s,
    density,
    f_Hxc,
    identity,
    integral,
    lam,
    n,
    n_ens,
    nu,
    over,
    pair,
    r,
    r1,
    r2,
    v,
    v_ext,
    v_Hxc,
    v_int,
    variation,
    xi,
)
from derivations.notation import derivative as d
from derivations.notation.conditions import ON_ZERO_SUM, ONE_INVERSE, ONE_ZERO, UP_TO_A_CONSTANT
from derivations.proof import axioms, prove

number, third = integral(r1, n(r1)), Fraction(1, 3)
rebuilt = over(nu, xi[nu] * density(Psi(xi, nu)[n]))
middle, slope = (n + n_ens(xi)) / 2, d(v_int(xi)[n], n)
hartree = integral(r1, integral(r2, n(r1) * chi(xi)(r1, r2) * n(r2))) / 2
shift = density(Psi(nu)) - density(Phi(xi, nu))
inverse = chi(xi) ** -1

CONDITIONS = {
    (): [
        chain(d(number, n)(r), 1),
        chain(d(integral(r1, n(r1) ** 2), n)(r), 2 * n(r)),
        chain(d(integral(r1, n(r1) ** (4 * third)), n)(r), 4 * third * n(r) ** third),
        chain(d(hartree, n)(r), integral(r1, chi(xi)(r, r1) * n(r1))),
        chain(d(pair(v, n), n), v),
        chain(d(n, n), identity),
        chain(d(d(number**2, n), n)(r, r1), 2),
        chain(d(number * F(xi)[n], n)(r), F(xi)[n] + N * d(F(xi)[n], n)(r)),
        chain(d(at(number, n, middle), n)(r), Fraction(1, 2)),
        chain(d(F(xi)[middle], n), at(d(F(xi)[n], n), n, middle) / 2),
        chain(d(E(xi)[middle], n), at(d(E(xi)[n], n), n, middle) / 2),
        chain(d(variation(number**2), n), 0),
        chain(variation(d(number**2, n)), 0),
        chain(
            d(pair(v, d(number * n, v_int(xi)[n]) @ v), n)(r),
            d(N * pair(v, chi(xi)[n] @ v), n)(r) + pair(v, chi(xi)[n] @ v),
        ),
        chain(chi(xi) @ inverse @ shift, shift),
        chain(chi(xi) @ inverse @ chi(xi), chi(xi)),
        chain((chi_s(xi) @ inverse) ** -1 @ shift, chi(xi) @ chi_s(xi) ** -1 @ shift),
        chain(pair(v_int(xi)[n] + d(F(xi)[n], n), shift), 0),
        chain(d(E(xi, nu)[n], n), (v_ext - v_int(xi)[n]) @ d(density(Psi(xi, nu)[n]), n)),
    ],
    (UP_TO_A_CONSTANT,): [
        chain(d(F(xi)[n] + number, n), -v_int(xi)[n]),
        chain(inverse @ chi(xi) @ v, v),
        chain(
            d(v_int(xi)[n], xi[lam]),
            chi(xi)[n] ** -1 @ (density(Psi(xi, 0)[n]) - density(Psi(xi, lam)[n])),
        ),
    ],
    (ON_ZERO_SUM,): [
        chain(d(rebuilt, n), identity),
        chain(inverse @ chi(xi) @ inverse, inverse),
        chain(chi(xi) @ inverse, chi_s(xi) @ chi_s(xi) ** -1),
    ],
    (ON_ZERO_SUM, UP_TO_A_CONSTANT): [
        chain(d(inverse, xi[lam]), -inverse @ d(chi(xi), xi[lam]) @ inverse),
    ],
    (ONE_INVERSE,): [
        chain(inverse(r, r1), inverse(r1, r)),
        chain(chi(xi) @ inverse @ n, chi_s(xi) @ chi_s(xi) ** -1 @ n),
        chain(pair(v_Hxc(xi), chi(xi) @ inverse @ n), pair(v_Hxc(xi), n)),
        # No inverse is written, but δv/δn is one, and has the g of v_Hxc and of f_Hxc.
        chain(pair(v_Hxc(xi), chi(xi)[n] @ slope @ n), pair(v_Hxc(xi), n)),
        chain(pair(f_Hxc(xi) @ (n - d(rebuilt, n) @ n), shift), 0),
        chain(d(pair(v_Hxc(xi), chi(xi)[n] @ slope @ n) - pair(v_Hxc(xi), n), xi[1]), 0),
    ],
    (ONE_ZERO,): [
        chain(pair(d(F(xi)[n], n), n), -pair(v_int(xi)[n], n)),
        chain(pair(v_ext, d(rebuilt, n) @ n), pair(v_ext, n)),
        chain(x.at_solution(d(E(xi)[n], n))(r), 0),
    ],
    (ONE_INVERSE, ONE_ZERO): [
        chain(pair(density(Psi(2)), inverse @ chi(xi) @ v_ext), pair(density(Psi(2)), v_ext)),
        chain(E(xi), F(xi) + pair(v_int(xi), chi(xi) @ inverse @ n_ens(xi))),
    ],
}


@pytest.mark.parametrize(
    ("statement", "conditions"),
    [(y, key) for key, some in CONDITIONS.items() for y in some],
    ids=str,
)
def test_a_proof_names_exactly_the_conditions_that_it_needs(statement, conditions, judges):
    assert judges.proved(statement).conditions == conditions


@pytest.mark.parametrize(
    "statement",
    [
        chain(d(number, n), 0),
        chain(d(number, n)(r), 0),
        chain(d(number - N, n), 0),
        chain(F(xi)[n] * d(number, n), 0),
        chain(d(pair(v, n) + number, n), v),
        chain(d(integral(r1, rebuilt(r1)), n)(r), 1),
        chain(d(pair(v, rebuilt), n)(r), v(r)),
        chain(d(d(number**2, n), n), 0),
        chain(d(number * F(xi)[n], n)(r), N * d(F(xi)[n], n)(r)),
        chain(d(number * n, n), N * identity),
        chain(d(d(number**2, n), n), "≤", 0),
        chain(v(r), v(r) + 1),
    ],
    ids=str,
)
def test_no_constant_is_overlooked_where_none_is_free(statement, judges):
    judges.not_proved(statement)


def test_the_steps_do_not_fix_the_number_under_a_derivative():
    proof = prove(x.equation("", "", CONDITIONS[()][0]))
    assert not any(step.formula.endswith("= N") for step in proof.steps)
    assert axioms.PARTICLE_NUMBER not in proof.axioms
