"""What may and may not be concluded, on statements that are not in the paper."""

import pytest

from derivations.equations import EQUATIONS
from derivations.equations.patterns import d_dn, d_dxi, dn
from derivations.notation import (
    E,
    E_Hx,
    E_Hxc,
    Equivalence,
    F,
    N,
    Phi,
    Psi,
    T_s,
    at_solution,
    chain,
    chi,
    chi_s,
    density,
    equation,
    f_Hx,
    f_Hxc,
    identity,
    integral,
    kappa,
    lam,
    maximum,
    mu,
    n,
    n_ens,
    nu,
    over,
    pair,
    r,
    r1,
    v,
    v_ext,
    v_Hxc,
    v_int,
    variation,
    xi,
)
from derivations.notation.node import NODES
from derivations.notation.variables import Index, Member, Step
from derivations.steps import check_step, follows
from derivations.steps.reading import RULES
from derivations.steps.terms import PRIME

shift = density(Psi(nu)) - density(Phi(xi, nu))
projector = chi(xi) @ chi(xi) ** -1


def claim(*parts):
    return equation("", "", chain(*parts))


@pytest.mark.parametrize(
    "identity_",
    [
        claim(projector @ shift, shift),
        claim(projector @ d_dxi(n_ens(xi)), d_dxi(n_ens(xi))),
        claim(chi(xi) ** -1 @ chi(xi) @ v_Hxc(xi), v_Hxc(xi)),
        claim(pair(n, f_Hxc(xi) @ dn), pair(dn, f_Hxc(xi) @ n)),
        claim(variation(F(xi)[n] * F(xi)[n]), 2 * F(xi)[n] * pair(d_dn(F(xi)[n]), dn)),
        claim(d_dxi(over(nu, xi[nu] * E(nu))), E(lam) - E(0)),
        claim(over(lam, d_dxi(over(nu, xi[nu] * E(nu)))), over(lam, E(lam) - E(0))),
        claim(over(mu, Step(mu, 2) * E(mu)), E(0) + E(1)),
        claim(over(mu, Step(mu, nu, False) * E(mu)), over(mu, Step(mu, nu) * E(mu)) + E(nu)),
        claim(over(mu, Member(mu) * Step(1, mu) * E(mu)), E(2)),
        claim(pair(v_ext @ chi(xi), v_Hxc(xi)), pair(v_ext, chi(xi) @ v_Hxc(xi))),
        claim(shift @ (chi(xi) ** -1 @ chi(xi)), shift),
        claim(d_dn(pair(v_ext, n)), v_ext),
        claim(d_dn(n(r))(r1), identity(r, r1)),
    ],
)
def test_linear_algebra_and_calculus_need_no_premise(identity_):
    assert follows(identity_, [])


@pytest.mark.parametrize(
    "wrong",
    [
        # A singular kernel times its inverse loses the electrons.
        claim(projector @ n, n),
        claim(projector @ density(Psi(nu)), density(Psi(nu))),
        claim((projector @ n)(r), n(r)),
        claim(chi(xi) ** -1 @ chi(xi) @ v, v),
        claim(d_dn(n) @ n, n),
        # Equal only modulo the prime of the elimination.
        claim((PRIME + 1) * E(0), E(0)),
        claim(E(0) * 2**16 * 2**15 * 2**15 * 2**15, E(0)),
        # A kernel that is not known to be symmetric has a left and a right.
        claim(shift @ (f_Hxc(xi) @ chi(xi) @ f_Hx(xi)), f_Hxc(xi) @ chi(xi) @ f_Hx(xi) @ shift),
        claim(n @ (chi(xi) ** -1 @ chi(xi)), n),
        # Bounds of sums.
        claim(over(mu, Step(mu, 2) * E(mu)), E(0) + E(1) + E(2)),
        claim(over(mu, Step(1, mu) * E(mu)), E(2)),
        claim(over(mu, Step(mu, mu, False) * E(mu)), E(0) + E(1) + E(2)),
        claim(over(kappa, over(mu, Step(kappa, mu) * xi[kappa])), 2 * xi[0] + xi[1]),
        claim(E(Index("k", 3)), 0),
        # An explicit n has its ordinary derivative, and one at fixed N loses the electrons.
        claim(d_dn(integral(r1, n(r1))), 0),
        claim(d_dn(n(r))(r1), projector(r, r1)),
        claim(d_dn(n), projector),
        claim(d_dn(pair(v, n)), d_dn(pair(v, projector @ n))),
        claim(pair(d_dn(n(r)), n), (projector @ n)(r)),
        # Kernels do not commute.
        claim(chi(xi) @ f_Hxc(xi) @ chi_s(xi), chi_s(xi) @ f_Hxc(xi) @ chi(xi)),
        # The two weight derivatives differ.
        claim(d_dxi(v_Hxc(xi)), at_solution(d_dxi(v_Hxc(xi)[n]))),
        # A sum without weights does not end with the ensemble.
        claim(over(kappa, E(kappa)), E(0) + E(1) + E(2)),
    ],
)
def test_false_statements_do_not_follow(wrong):
    assert not follows(wrong, [])


@pytest.mark.parametrize("number", ["5", "19", "25", "32", "46", "57", "71"])
def test_the_functionals_stay_abstract(number):
    assert not follows(EQUATIONS[number], [])


def test_a_premise_at_the_solution_is_not_used_elsewhere():
    assert not follows(claim(v_int(xi)[n], v_ext), [EQUATIONS["32"]])
    assert not follows(claim(at_solution(d_dn(v_int(xi)[n])), 0), [EQUATIONS["32"]])
    assert not follows(claim(at_solution(d_dxi(v_int(xi)[n])), 0), [EQUATIONS["32"]])
    assert follows(claim(d_dxi(v_int(xi)[n_ens(xi)]), 0), [EQUATIONS["32"]])


def test_a_premise_about_the_excited_states_says_nothing_of_the_ground_state():
    excited = claim(F(xi, lam)[n], T_s(xi, lam)[n])
    assert follows(claim(F(xi, 1)[n], T_s(xi, 1)[n]), [excited])
    assert not follows(claim(F(xi, nu)[n], T_s(xi, nu)[n]), [excited])


def test_equal_derivatives_do_not_make_equal_functionals():
    energies = claim(E_Hxc(xi)[n], E_Hx(xi)[n])
    potentials = claim(d_dn(E_Hxc(xi)[n]), d_dn(E_Hx(xi)[n]))
    assert follows(potentials, [energies])
    assert not follows(energies, [potentials])


def test_the_hypothesis_of_an_equivalence_holds_at_one_point_only():
    here = chain(F(xi)[n], T_s(xi)[n])
    both = chain(F(xi)[n] + d_dxi(F(xi)[n]), T_s(xi)[n] + d_dxi(T_s(xi)[n]))
    assert follows(equation("", "", Equivalence(here, chain(2 * F(xi)[n], 2 * T_s(xi)[n]))), [])
    assert follows(equation("", "", both), [equation("", "", here)])
    assert not follows(equation("", "", Equivalence(here, chain(*both.members, *both.members))), [])


@pytest.mark.parametrize(
    ("conclusion", "premises"),
    [
        (claim(E(0) * E(1), 0), [claim(E(0), 1), claim(E(0), 2)]),
        (claim(pair(v_ext, n), 0), [claim(n, 2 * n)]),
        (claim(chi(xi) @ v_ext, 0), [claim(chi(xi), 0)]),
        (claim(shift, 0), [claim(chi(xi) ** -1, 0)]),
        (claim(E(0), 0), [claim(E(0), 0), claim(identity, 0)]),
    ],
)
def test_nothing_follows_from_a_contradiction(conclusion, premises):
    assert not follows(conclusion, premises)


def test_an_inequality_keeps_its_direction():
    bound = E(xi)[n] - pair(v_ext, n)
    premises = [claim(E(xi), "≤", E(xi)[n])]
    assert follows(claim(bound, "≥", E(xi) - pair(v_ext, n)), premises)
    assert not follows(claim(bound, "≤", E(xi) - pair(v_ext, n)), premises)
    assert not follows(claim(E(xi), E(xi)[n]), premises)


def test_what_cannot_be_read_is_said():
    step = check_step(equation("", "", chain(n(r) * n(r), n(r)), premises=("11",)))
    assert not step.follows and "does not enter linearly" in step.reason


def test_a_constraint_at_fixed_n_is_differentiated_only_along_it():
    mixed = over(nu, xi[nu] * density(Psi(xi, nu)[n]))
    constraint = [claim(mixed, n)]
    assert follows(claim(variation(mixed), dn), constraint)
    assert not follows(claim(d_dn(mixed(r))(r1), identity(r, r1)), constraint)
    assert not follows(claim(pair(d_dn(mixed(r)), n), n(r)), constraint)
    assert not follows(claim(d_dn(pair(v, mixed)), v), constraint)
    count = integral(r1, n(r1))
    assert not follows(claim(d_dn(count), 0), [claim(count, N)])


def test_equal_extrema_need_sums_over_the_same_states():
    slopes = maximum(v, over(lam, d_dxi(E(xi)[v])))
    gaps = maximum(v, over(lam, E(lam)[v] - E(0)[v]))
    premises = [claim(E(xi)[v], over(nu, xi[nu] * E(nu)[v])), claim(gaps, N)]
    assert not follows(claim(slopes, N), premises)


def test_every_node_is_handled_or_refused():
    assert sorted(x.__name__ for x in (*RULES.handled, *RULES.refused)) == sorted(NODES)


def nested(step, x, times=60):
    for _ in range(times):
        x = step(x)
    return x


def test_a_shared_part_is_read_once():
    x = nested(lambda x: (x + 1) / (x + 2), E(0))
    assert follows(claim(x + x, 2 * x), [])
    assert not follows(claim(x, 1), [claim(x, 2)])
    assert follows(claim(nested(lambda x: (x + x) / 2, E(0)), E(0)), [])


@pytest.mark.parametrize(
    "long",
    [
        nested(lambda x: (x + 1) * (x + 2), E(0)),
        nested(lambda x: x + chi(xi) @ f_Hxc(xi) @ x + chi_s(xi) @ f_Hx(xi) @ x, n),
    ],
    ids=["powers", "kernels"],
)
def test_what_is_too_long_to_open_is_refused(long):
    assert "too long" in check_step(equation("", "", chain(long, 0), premises=("4",))).reason
