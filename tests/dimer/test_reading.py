"""Statements that are not in the paper: derivatives, constants, bounded sums and shared parts."""

import pytest

from derivations import dimer
from derivations.dimer.functionals import RULES
from derivations.equations.patterns import d_dn, d_dxi, dn
from derivations.notation import (
    E,
    F,
    H,
    N,
    Psi,
    T_s,
    at,
    braket,
    chain,
    chi,
    chi_s,
    density,
    derivative,
    equation,
    f_Hxc,
    identity,
    integral,
    lam,
    local,
    mu,
    n,
    n_ens,
    n_hat,
    nu,
    over,
    pair,
    r,
    r1,
    v,
    v_ext,
    v_int,
    v_s,
    variation,
    xi,
)
from derivations.notation.node import NODES
from derivations.notation.variables import Member, Step

count = integral(r1, n(r1))
projector = chi(xi) @ chi(xi) ** -1
mixed = over(nu, xi[nu] * density(Psi(xi, nu)[n]))


def holds(*sides):
    return dimer.holds(equation("", "", chain(*sides)))


@pytest.mark.parametrize(
    "sides",
    [
        # An explicit n has its ordinary derivative.
        (d_dn(count)(r), 1),
        (d_dn(pair(v, n)), v),
        (d_dn(pair(v, n))(r), v(r)),
        (d_dn(n), identity),
        (d_dn(n)(r, r1), identity(r, r1)),
        (d_dn(integral(r1, n(r1) ** 3))(r), 3 * n(r) ** 2),
        (d_dn(d_dn(count**2))(r, r1), 2),
        (d_dn(1 / count)(r), -1 / N**2),
        (d_dn(count * T_s(xi)[n])(r), T_s(xi)[n] - N * v_s(xi)[n](r)),
        (variation(count), 0),
        (d_dn(mixed) @ dn, dn),
        (d_dn(F(xi)[n])(r), -v_int(xi)[n](r)),
        # So has a potential, with its constant.
        (derivative(E(nu)[v], v), density(Psi(nu)[v])),
        (
            derivative(E(nu) * n_ens(xi), v_ext)(r, r1),
            E(nu) * chi(xi)(r, r1) + n_ens(xi)(r) * density(Psi(nu))(r1),
        ),
        (at(E(nu)[v], v, v_ext), E(nu)),
        (E(nu)[v_ext + d_dn(count)], E(nu) + N),
        (E(nu), braket(Psi(nu), H())),
        (integral(r, v(r)) / integral(r, v(r)), 1),
        # Bounds, and sums that end with the ensemble.
        (over(mu, Step(mu, 1) * (1 / (E(mu) - E(1)))), 1 / (E(0) - E(1))),
        (over(mu, Step(mu, nu, False) * E(mu)), over(mu, Step(mu, nu) * E(mu)) + E(nu)),
        (over(mu, Member(mu) * E(mu)), E(0) + E(1)),
        (over(lam, d_dxi(E(xi))), over(lam, E(lam) - E(0))),
        (v @ chi_s(xi), chi_s(xi) @ v),
        (n @ (f_Hxc(xi) @ chi_s(xi)), chi_s(xi) @ f_Hxc(xi) @ n),
        (
            braket(Psi(0), density(Psi(0))(r) * local(v)),
            density(Psi(0))(r) * pair(v, density(Psi(0))),
        ),
    ],
    ids=str,
)
def test_true_statements_hold(sides):
    assert holds(*sides)


@pytest.mark.parametrize(
    "sides",
    [
        (d_dn(count)(r), 0),
        (d_dn(n)(r, r1), projector(r, r1)),
        (d_dn(mixed)(r, r1), identity(r, r1)),
        (d_dn(pair(v, n)), 2 * v),
        (integral(r, d_dn(integral(r1, n(r1) ** 2))(r)), 0),
        (over(mu, Step(mu, 1, False) * E(mu)), E(0)),
        (over(mu, Member(mu) * E(mu)), over(mu, E(mu))),
        (v @ projector, 2 * v),
    ],
    ids=str,
)
def test_false_statements_fail(sides):
    assert not holds(*sides)


@pytest.mark.parametrize(
    "sides",
    [
        (d_dn(count), 0),
        (d_dn(n), projector),
        (d_dn(F(xi)[n] + count), d_dn(F(xi)[n])),
        (integral(r, d_dn(pair(v, n))(r)), 0),
        (integral(r, d_dn(F(xi)[n])(r)), 0),
        (d_dn(pair(v, mixed))(r), v(r)),
    ],
    ids=str,
)
def test_what_turns_on_a_constant_is_not_affirmed(sides):
    with pytest.raises(dimer.OutOfReach, match="constant of a potential"):
        holds(*sides)


def test_values_have_ordinary_derivatives_too():
    assert list(dimer.evaluate(d_dn(count))) == [1, 1]
    assert list(dimer.evaluate(d_dn(n))) == [1, 0, 0, 1]


@pytest.mark.parametrize("x", [n_hat(r), Psi(0), H() * Psi(0), xi, nu, nu + 1, r], ids=str)
def test_what_has_no_table_is_refused(x):
    with pytest.raises(dimer.OutOfReach):
        dimer.evaluate(x)


def test_every_node_is_handled_or_refused():
    assert sorted(x.__name__ for x in (*RULES.handled, *RULES.refused)) == sorted(NODES)


def nested(step, x, times=60):
    for _ in range(times):
        x = step(x)
    return x


def test_a_shared_part_is_calculated_once():
    x = nested(lambda x: (x + 1) / (x + 2), E(0))
    assert holds((x + 1) * (x - 1), x**2 - 1)
    assert not holds(x, 1)
    assert holds(braket(Psi(0), nested(lambda x: (x + x) / 2, H())), E(0))


@pytest.mark.parametrize("start", [N, xi[1]], ids=str)
def test_what_grows_without_bound_is_refused(start):
    with pytest.raises(dimer.OutOfReach, match="too large"):
        holds(nested(lambda x: x / (1 / x), start), 0)
