"""The rules that make a verdict trustworthy, on single samples."""

import json
from fractions import Fraction

import pytest
from gmpy2 import mpfr

from derivations.equations import EQUATIONS
from derivations.notation import (
    E_KS,
    E,
    E_check,
    E_Hx,
    E_Hxc,
    F,
    H,
    Phi,
    Psi,
    T,
    W,
    alpha,
    at_solution,
    braket,
    chain,
    chi,
    chi_s,
    density,
    derivative,
    equation,
    f_Hxc,
    integral,
    lam,
    maximum,
    minimum,
    mu,
    n,
    n_ens,
    nu,
    over,
    overlap,
    pair,
    r,
    v_ext,
    v_Hxc,
    v_s,
    variation,
    xi,
)
from derivations.notation.calculus import FunctionalDerivative
from derivations.notation.conditions import ONE_INVERSE
from numerics import lattice, load_system
from numerics.states import kohn_sham, solver
from paper_checks import Sample
from paper_checks.evaluate import Workspace, differences, evaluator
from paper_checks.explanation import EXAMPLE
from paper_checks.judging.instances import instances
from paper_checks.judging.judge import Status, judge

TRIMER = Workspace(EXAMPLE)
DIMER = Sample(
    lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=2, potential=[0, 1]), (Fraction(1, 4),)
)
SYMMETRIC = Sample(lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=2), (Fraction(1, 4),))
RING = Sample(
    lattice(sites=3, electrons=2, hopping=[[0, 1, 1], [1, 2, 1], [0, 2, 1]], U=1),
    (Fraction(1, 5), Fraction(1, 5)),
)


def outcome(*parts, workspace=TRIMER, digits=50):
    return judge(equation("", "", chain(*parts)), workspace, digits)


def status(number, workspace, digits=30):
    return judge(EQUATIONS[number], workspace, digits, conditions=False).status


@pytest.mark.parametrize(
    ("number", "conditions"),
    [
        ("19", ["up to a constant"]),
        ("46", []),
        ("48", []),
        ("51", []),
        ("57", []),
        ("72", ["on densities that sum to zero"]),
        ("B3", [ONE_INVERSE, "with the potentials' constants independent of density and weights"]),
    ],
)
def test_conditions_are_found(number, conditions):
    found = judge(EQUATIONS[number], TRIMER, 50)
    assert (found.status, list(found.conditions)) == (Status.HOLDS, conditions)


def test_matching_densities_fix_the_potential_up_to_a_constant():
    assert judge(EQUATIONS["61"], Workspace(SYMMETRIC), 30).conditions == ("up to a constant",)
    assert judge(EQUATIONS["61"], TRIMER, 50).vacuous


@pytest.mark.parametrize("exponent", [25, 49, 70])
def test_a_tiny_error_is_no_noise(exponent):
    found = outcome(E(0), E(0) + Fraction(1, 10**exponent), digits=50)
    assert found.status is Status.FAILS
    assert found.witness["left"] != found.witness["right"]


def test_huge_terms_that_cancel_hide_nothing():
    assert outcome(E(0) + 10**60 * E(1) - 10**60 * E(1), E(1)).status is Status.FAILS


def test_terms_that_all_vanish_are_no_counterexample():
    assert status("62", Workspace(SYMMETRIC)) is Status.HOLDS


def test_a_functional_is_tested_away_from_the_solution():
    assert outcome(E(xi, nu)[n], E(nu)).status is Status.FAILS
    assert outcome(variation(E(xi, nu)[n]), 0).status is Status.FAILS


def test_kernels_commute_only_on_a_dimer():
    sides = chi(xi) @ chi_s(xi), chi_s(xi) @ chi(xi)
    assert outcome(*sides, workspace=Workspace(DIMER)).status is Status.HOLDS
    assert outcome(*sides).status is Status.FAILS


def test_a_claim_that_needs_one_gauge_is_false():
    assert outcome(integral(r, v_s(xi)[n](r)), 0).status is Status.FAILS
    assert outcome(pair(v_Hxc(xi), n_ens(xi)), 0).status is Status.FAILS


@pytest.mark.parametrize(
    "sides",
    [
        (derivative(E(nu), v_ext), density(Psi(nu))),
        (derivative(E_KS(xi, nu), v_s(xi)), density(Phi(xi, nu))),
        (derivative(v_Hxc(xi), n_ens(xi)), f_Hxc(xi)),
        (derivative(n, v_s(xi)[n]), chi_s(xi)[n]),
        (E_check(xi, nu)[n_ens(xi)], E(nu)),
        (derivative(F(xi, alpha)[n], alpha), over(nu, xi[nu] * braket(Psi(xi, alpha, nu)[n], W))),
        (braket(Psi(nu), H() * H()), E(nu) ** 2),
        (over(mu, overlap(Psi(mu), Phi(xi, 0)) ** 2), 1),
        (E(0), minimum(n, E(xi, 0)[n])),
        (E(4), braket(Psi(4), H())),
        (E(0), "<", E(1)),
    ],
    ids=lambda sides: str(sides[0]),
)
def test_true_claims_that_the_paper_does_not_print(sides):
    assert outcome(*sides, digits=20).status is Status.HOLDS


@pytest.mark.parametrize(
    "sides",
    [
        (E(xi), maximum(n, E(xi)[n])),
        (E(2), minimum(n, E(xi, 2)[n])),
        (E(xi), "<", E(xi)[n]),
        (E(0), "<", E(0)),
        (over(nu, E(nu)), E(0) + E(1) + E(2)),
        (T, T + W),
        (over(nu, v_Hxc(xi, nu)), v_Hxc(xi)),
        (derivative(v_Hxc(xi), xi[lam]), at_solution(derivative(v_Hxc(xi)[n], xi[lam]))),
    ],
    ids=lambda sides: str(sides[-1]),
)
def test_false_claims_that_look_right(sides):
    assert outcome(*sides, digits=20).status is Status.FAILS


def test_zero_over_zero_is_neither_true_nor_false():
    workspace = Workspace(Sample(DIMER.system, (Fraction(0),)))
    found = outcome((E(xi) - E(0)) / xi[1], E(1) - E(0), workspace=workspace)
    assert found.status is Status.SET_ASIDE


def test_a_state_of_a_multiplet_refutes_nothing():
    workspace = Workspace(RING)
    found = {number: status(number, workspace) for number in ("19", "36", "57", "71")}
    assert found["19"] is found["71"] is Status.HOLDS
    assert found["57"] is Status.SET_ASIDE
    assert "cut a multiplet" in judge(EQUATIONS["57"], workspace, 30).reason
    assert found["36"] is not Status.FAILS


def test_a_large_system_applies_the_kernel_without_building_it(monkeypatch):
    def product():
        claim = f_Hxc(xi) @ density(Psi(1))
        with Workspace(EXAMPLE).evaluator(20) as value:
            return value(claim, instances(value, [claim])[0]).astype(float)

    whole = product()
    monkeypatch.setattr(differences, "SMALL_SYSTEM", 2)
    assert product() == pytest.approx(whole, rel=1e-14)


def test_a_fault_in_one_response_function_refutes(monkeypatch):
    sound = evaluator.RULES[FunctionalDerivative]

    def faulty(value, node, env):
        error = mpfr("1e-20") * (node.coordinate == v_ext)
        return sound(value, node, env) * (1 + error)

    monkeypatch.setitem(evaluator.RULES.handled, FunctionalDerivative, faulty)
    workspace = Workspace(EXAMPLE)
    assert [status(x, workspace) for x in ("71", "73", "75")] == [Status.FAILS] * 3
    assert status("57", workspace) is Status.HOLDS


def test_a_fault_in_the_kinetic_energy_refutes(monkeypatch):
    sound = kohn_sham.KohnShamSpectrum.kinetic
    monkeypatch.setattr(
        kohn_sham.KohnShamSpectrum, "kinetic", lambda *x: sound(*x) * (1 + mpfr("1e-20"))
    )
    workspace = Workspace(EXAMPLE)
    assert [status(x, workspace) for x in ("29", "30", "57")] == [Status.FAILS] * 3


def test_the_evaluator_uses_no_response_formula(monkeypatch):
    monkeypatch.delattr(solver.Solver, "response")
    assert status("71", Workspace(DIMER)) is Status.HOLDS


def reference(shared, name):
    values = json.loads((shared / "reference" / f"{name}.json").read_text())
    weights = tuple(map(Fraction, values["weights"].split(",")))
    return Workspace(Sample(load_system(shared / "reference" / f"{name}.toml"), weights)), values


def test_the_evaluator_agrees_with_an_independent_solver(shared):
    workspace, values = reference(shared, "trimer")
    cases = [
        (E_Hxc(xi, 2), values["E_Hxc_states"][2]),
        (E_Hx(xi), values["E_Hx"]),
        (at_solution(derivative(E_Hxc(xi)[n], xi[1])), values["dE_Hxc_dxi"][0]),
    ]
    with workspace.evaluator(50) as value:
        env = instances(value, [n])[0]
        for expression, expected in cases:
            assert abs(value(expression, env) - mpfr(expected)) < 1e-47
        assert abs(value(chi_s(xi), env)[0, 1] - mpfr(values["chi_s"][0][1])) < 1e-47


def test_permanently_degenerate_kohn_sham_levels(shared):
    workspace, _ = reference(shared, "trimer_doublet")
    assert judge(EQUATIONS["56"], workspace, 30).conditions == ("without the terms that read 0/0",)
    slope = at_solution(EQUATIONS["76"].statements[0].members[1])
    with workspace.evaluator(30) as value:
        from_above = value(slope, instances(value, [slope])[0])
    assert float(from_above) == pytest.approx(0.238964, abs=1e-6)
