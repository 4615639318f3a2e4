"""From samples to verdicts, through the Python interface."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from derivations import proof
from derivations.equations import EQUATIONS
from derivations.notation import (
    E,
    E_Hxc,
    F,
    N,
    Phi,
    T,
    T_s,
    V_ext,
    W,
    braket,
    chain,
    equation,
    lam,
    n,
    nu,
    over,
    xi,
)
from derivations.notation.conditions import ONE_ZERO
from numerics import InputError, lattice
from numerics.systems import AbstractSystem
from paper_checks import Verdict, assert_holds, check, verify
from paper_checks.campaign import run
from paper_checks.explanation import EXAMPLE
from paper_checks.judging.approximations import slopes
from paper_checks.judging.mutants import mutants
from paper_checks.search.mutation import hunt
from paper_checks.search.sampling import STRATA, usable_sample
from paper_checks.strategies import abstract_systems, lattices, samples

CROSSING = lattice(
    sites=3,
    electrons=2,
    hopping=[[0, 1, "0.7"], [1, 2, "0.7"]],
    U=["3.2", "4.7", "2.5"],
    potential=["0.9", "0.8", "1.7"],
)


def test_the_default_samples_cover_the_theory():
    drawn = [usable_sample(0, slot, 20)[0].sample for slot in range(len(STRATA))]
    lattice_systems = [x.system for x in drawn if not isinstance(x.system, AbstractSystem)]
    assert len(drawn) == 24 > len(lattice_systems)
    assert sum(x.is_general for x in drawn) > 16
    assert {x.states for x in drawn} == {x.system.sites for x in drawn} == {2, 3, 4, 5}
    assert {x.electrons for x in lattice_systems} == {2, 3, 4}
    assert {x.multiplicity for x in lattice_systems} == {1, 2, 3}
    assert min(x.pair[0][0] for x in lattice_systems) < 0
    assert any(0 in x.weights for x in drawn)


@settings(max_examples=30)
@given(samples())
def test_weights_are_ordered(sample):
    weights = [1 - sum(sample.weights), *sample.weights]
    assert weights == sorted(weights, reverse=True)
    assert weights[-1] >= 0
    assert len(weights) <= sample.system.dimension


@settings(max_examples=10)
@given(abstract_systems())
def test_abstract_density_operators_add_up_to_the_electrons(system):
    for i in range(system.dimension):
        for j in range(system.dimension):
            assert sum(x[i][j] for x in system.density_operators) == system.electrons * (i == j)


def test_mutants_are_of_every_kind():
    found = " ".join(x.description for x in mutants(EQUATIONS["68"]))
    for change in ("changes sign", "is dropped", "is doubled", "becomes χ^ξ ", "change places"):
        assert change in found


def test_a_survivor_has_the_reason_that_evaluation_finds():
    (results,) = hunt([EQUATIONS["32"]], seed=0)
    assert [x.reason for x in results if not x.caught] == ["still true, since n^ξ = n^ξ_s"]


def test_a_crossing_is_inconclusive_and_named():
    report = verify(["46", "57"], system=CROSSING, weights="0.3,0.1")
    assert [x.verdict for x in report] == [Verdict.INCONCLUSIVE] * 2
    assert "levels 2 and 3" in report["46"].reason
    assert (report.exit_code, report.set_aside) == (3, {"ks_level_crossing": 1})


def test_a_claim_without_a_value_is_no_pass():
    (result,) = check(chain(E(500), E(500)), samples=2)
    assert (result.verdict, result.samples) == (Verdict.INCONCLUSIVE, 0)


def test_a_weight_that_the_ordinary_samples_lack_is_reached():
    (result,) = check(chain(xi[5] * E(0), 0), samples=1)
    assert result.verdict is Verdict.REFUTED
    assert result.counterexample.sample.weighted_states > 5


@pytest.mark.parametrize("sides", [(E(1) - E(0), "≥", Fraction(1, 1000)), (N, "≥", 2)], ids=str)
def test_an_inequality_that_holds_on_the_usual_samples_is_refuted(sides):
    (result,) = check(chain(*sides), samples=2)
    assert result.verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    "claim",
    [
        r"E^{\bze} \le E^{\bxi}",
        r"|\langle\Psi|\Psi_0\rangle| = \langle\Psi|\Psi_0\rangle",
        r"\langle\Psi|\hat H|\Psi\rangle > E_0",
        r"\xi_\nu = 0, \quad \nu > 4",
        r"\xi_0 \ge 1/5",
        r"E^{\bxi} = \xi_0 E_0 + \xi_1 E_1 + \xi_2 E_2",
        r"E_1 = E_1 + (10^{-30} v | 10^{-30} n)",
        r"E_1 - E_0 := \left.\frac{\partial E^{\bxi}}{\partial\xi_2}\right|_{\bxi=0}",
        r"E_1 := E_{500}",
    ],
)
def test_a_false_claim_that_few_samples_might_miss_is_no_pass(claim, monkeypatch):
    monkeypatch.setattr("paper_checks.campaign.run.repairs", lambda *_: ())
    assert check(claim, samples=2, digits=20).results[0].verdict in ("refuted", "inconclusive")


@pytest.mark.parametrize(
    ("claim", "conditions"),
    [
        (
            r"\left.\frac{\partial v^{\xi,\alpha}[n]}{\partial\alpha}\right|_{\alpha=0}"
            r" = -v^\xi_{Hx}[n]",
            ("up to a constant",),
        ),
        (
            r"[\chi^\xi]^{-1}\star\chi^\xi\star[\chi^\xi]^{-1} = [\chi^\xi]^{-1}",
            ("on densities that sum to zero", "up to a constant"),
        ),
        (r"E_1 - E_0 = \left.\frac{\partial E^{\bxi}}{\partial\xi_1}\right|_{\bxi=0}", ()),
        (r"\frac{\delta (v|n)}{\delta n(\br)} = v(\br)", ()),
        (
            r"\frac{\delta n(\br)}{\delta n(\br')} = \delta(\br-\br')",
            (),
        ),
        (
            r"\frac{\delta F[n]}{\delta n} = -v_{\rm s}[n] + v_{\rm Hx}[n] + v_{\rm c}[n]",
            ("up to a constant",),
        ),
    ],
)
def test_a_true_claim_holds_with_its_condition(claim, conditions):
    (result,) = check(claim, samples=1, digits=20)
    assert (result.holds, result.conditions) == (True, conditions)


def test_a_uniform_potential_and_a_core_energy_count():
    dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3, potential=[1, 1])
    claims = ["E_0 = 6", "E_0 = -1", r"(v^{\bxi}[n] + \frac{\delta F^{\bxi}[n]}{\delta n} | n) = 0"]
    system = replace(dimer, core_energy=Fraction(5))
    report = check(claims, system=system, digits=20)
    assert [x.verdict for x in report] == ["verified", "refuted", "proved"]
    assert ONE_ZERO in report["3"].conditions
    assert verify(["19", "31", "47", "57"], system=system, weights="0.2", digits=20).exit_code == 0


def test_a_ground_state_ensemble_has_weight_derivatives():
    assert verify("A13", system=EXAMPLE.system)["A13"].holds


def test_a_refutation_is_shrunk_and_mended():
    (result,) = check(chain(E(xi), E(0) - over(lam, xi[lam] * (E(lam) - E(0)))), samples=3)
    found = result.counterexample
    assert (result.verdict, found.sample.system.sites, found.sample.states) == ("refuted", 2, 2)
    assert not any(found.sample.system.potential)
    assert result.suggestions[0].startswith("the second term changes sign")


def test_the_smallest_counterexample_may_need_three_states():
    (result,) = check(chain(E(xi), (1 - xi[1]) * E(0) + xi[1] * E(1)), samples=2)
    assert result.counterexample.sample.states == 3


def test_a_wrong_definition_is_refuted():
    wrong = replace(EQUATIONS["25"], statements=(chain(E_Hxc(xi)[n], F(xi)[n] + T_s(xi)[n]),))
    assert check(wrong, system=EXAMPLE.system).exit_code == 1


def test_judges_that_disagree_fail_the_run(monkeypatch):
    proof = run.prove(EQUATIONS["16"])
    monkeypatch.setattr(run, "prove", lambda _: proof)
    report = check(chain(E(0), E(1)), system=EXAMPLE.system)
    assert report.exit_code == 1
    assert "DISAGREE" in str(report)


def test_a_proof_over_budget_leaves_the_claim_verified(monkeypatch):
    monkeypatch.setattr(run, "prove", lambda claim: proof.prove(claim, budget=3))
    (result,) = verify("A13", samples=1)
    assert result.verdict is Verdict.VERIFIED
    assert result.reason.startswith("not proved")


def test_orders_are_measured():
    found = slopes([EQUATIONS[x] for x in ("77", "79", "86", "94")], EXAMPLE)
    assert [[round(slope) for slope in links] for links in found] == [[1, 2, 2], [1], [0], [2]]


def test_a_planted_sign_lowers_the_order():
    wrong = equation("", "", chain(E(nu), "≈", braket(Phi(xi, nu), T - W + V_ext)))
    assert check(wrong, samples=1).results[0].order == 1


def test_an_approximation_that_does_not_follow_is_not_passed():
    (wrong,) = (
        x for x in mutants(EQUATIONS["79"]) if x.description.startswith("the third term ch")
    )
    (result,) = check(wrong.equation, system=EXAMPLE.system, weights=EXAMPLE.weights, digits=20)
    assert result.verdict is Verdict.INCONCLUSIVE
    assert "does not follow" in result.reason


@settings(max_examples=4)
@given(samples(lattices(sites=3)))
def test_a_claim_in_ones_own_suite(sample):
    assert_holds(r"E_0 \leq E^{\bxi}", sample)


def test_a_false_claim_fails_ones_own_suite():
    with pytest.raises(AssertionError, match="refuted"):
        assert_holds(chain(E(0), E(xi)), EXAMPLE)
    with pytest.raises(AssertionError, match="neither true nor false"):
        assert_holds(chain(E(0), "≈", E(xi)), EXAMPLE)
    with pytest.raises(AssertionError, match="inconclusive"):
        assert_holds(
            EQUATIONS["57"],
            replace(EXAMPLE, system=CROSSING, weights=(Fraction(3, 10), Fraction(1, 10))),
        )


@pytest.mark.parametrize(
    "options", [{"samples": 0}, {"digits": 0}, {"jobs": 0}, {"weights": "0.1"}, {"seed": "x"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        verify("16", **options)
