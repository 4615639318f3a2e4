"""The paper's claims, their mutants and the axioms."""

import dataclasses
import doctest
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from derivations import notation as x
from derivations.equations import EQUATIONS
from derivations.notation import NotationError, Role, Setting, chain, equation
from derivations.notation.conditions import ON_ZERO_SUM, ONE_INVERSE, UP_TO_A_CONSTANT
from derivations.notation.statements import Chain
from derivations.notation.variables import Index
from derivations.proof import AXIOMS, DEFAULT, axioms, prove
from derivations.proof.links import Judge
from derivations.proof.reduction import Reducer
from derivations.proof.terms import Unsupported
from paper_checks.judging.instances import instances
from paper_checks.judging.judge import Status, judge
from paper_checks.judging.mutants import mutants
from paper_checks.search.sampling import usable_sample

CLAIMS = {number: e for number, e in EQUATIONS.items() if e.role is Role.CLAIM}
RESTATED = {"14": "normalised weights", "28": "density constraint", "32": "unique potential"}
OF_OTHER_SETTINGS = {
    axioms.SECTORS,
    axioms.SECTOR_VARIATIONAL,
    axioms.STATE_NUMBER,
    axioms.CENTRED_WEIGHTS,
    axioms.ASSUMPTIONS,
}
OF_THE_VOCABULARY = {axioms.TRIAL_STATES, axioms.PATHS, *axioms.OF_ORBITALS}
ELSEWHERE = OF_OTHER_SETTINGS | OF_THE_VOCABULARY
STATED = [e for axiom in AXIOMS if axiom.name not in ELSEWHERE for e in axiom.equations]


@pytest.fixture(scope="module")
def proofs():
    return {number: prove(claim) for number, claim in CLAIMS.items()}


@pytest.fixture(scope="module")
def workspaces():
    return [usable_sample(0, slot, 20)[0] for slot in range(6)]


def statuses(claim, workspaces, known=None):
    return (judge(claim, w, 20, conditions=False, known=known).status for w in workspaces)


def test_every_claim_is_proved_unless_it_restates_an_axiom(proofs):
    reasons = {number: proof.reason for number, proof in proofs.items() if not proof.proved}
    assert reasons == {k: f"it restates an axiom: {name}" for k, name in RESTATED.items()}


def test_the_claims_that_need_a_condition(proofs):
    assert {number: proof.conditions for number, proof in proofs.items() if proof.conditions} == {
        **dict.fromkeys(("19", "30", "61", "A10", "B4", "B5"), (UP_TO_A_CONSTANT,)),
        **dict.fromkeys(("70", "71"), (ON_ZERO_SUM, UP_TO_A_CONSTANT)),
        "72": (ON_ZERO_SUM,),
        "B3": (ONE_INVERSE,),
    }


@pytest.mark.parametrize(
    ("axiom", "using", "not_using"),
    [
        ("Gross-Oliveira-Kohn principle", {"5", "26", "A7", "A8", "A9"}, {"46", "57", "A10"}),
        ("first-order perturbation theory", {"38", "40", "56"}, {"46", "57", "75"}),
        ("Hellmann-Feynman theorem", {"19", "46", "76", "A13"}, {"16", "17", "35"}),
        ("self-consistent orbitals", {"100"}, CLAIMS.keys() - {"100"}),
    ],
)
def test_a_proof_names_the_axioms_that_it_uses(proofs, axiom, using, not_using):
    found = {number for number, proof in proofs.items() if axiom in proof.axioms}
    assert using <= found
    assert not found & not_using


def test_every_axiom_is_used_and_no_other(proofs):
    used = {name for p in proofs.values() for name in p.axioms}
    assert used | set(axioms.SIGNS) == {a.name for a in AXIOMS} - ELSEWHERE


def test_the_steps_of_eq_57_lead_to_the_result(proofs):
    formulas = [step.formula for step in proofs["57"].steps]
    wanted = [
        "left = n_ν - n_s,ν",
        "δv_s[n]/δn = χ_s[n]⁻¹",
        "∂v_s/∂ξ_λ = χ_s⁻¹ ⋆ n_λ + χ_s⁻¹ ⋆ n_s,0 - χ_s⁻¹ ⋆ n_0 - χ_s⁻¹ ⋆ n_s,λ",
        "right = n_ν - n_s,ν",
        "left - right = 0",
    ]
    assert [formula for formula in formulas if formula in wanted] == wanted
    assert len(formulas) < 25


def test_steps_are_short_sentences_and_formulas(proofs):
    for step in (step for proof in proofs.values() for step in proof.steps):
        assert step.text[0].isupper() and step.text.endswith(".")
        assert 0 < len(step.formula) < 600
        assert not set("#@%~!") & set(step.formula)


def test_a_failed_proof_shows_its_remainder():
    wrong = chain(x.chi(x.xi) ** -1, x.chi_s(x.xi) ** -1 + x.f_Hxc(x.xi))
    proof = prove(equation("", "", wrong))
    assert (proof.proved, proof.remainder) == (False, "2 χ⁻¹ - 2 χ_s⁻¹")
    assert proof.reason == "the equation does not reduce to zero"


def test_a_proof_is_frozen_and_survives_pickling(proofs):
    assert pickle.loads(pickle.dumps(proofs["75"])) == proofs["75"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        proofs["75"].proved = False


def test_no_approximation_is_proved():
    for claim in EQUATIONS.values():
        if claim.role is Role.APPROXIMATION:
            assert prove(claim).reason == "an approximation is measured, not proved"


@pytest.mark.parametrize("number", ["2", "7", "9", "11", "12", "13", "25", "42", "50", "58", "99"])
def test_a_definition_or_hypothesis_is_seen_as_a_restatement(number):
    draft = equation("", "", *EQUATIONS[number].statements)
    assert prove(draft).reason.startswith("it restates")


def test_a_proof_does_not_depend_on_hashes_or_on_earlier_proofs(proofs):
    numbers = ["100", "A9", "69", "61", "53"]
    script = (
        "from derivations.equations import EQUATIONS; from derivations.proof import prove;"
        f"print(ascii([prove(EQUATIONS[number]) for number in {numbers}]))"
    )
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
        assert output.strip() == ascii([proofs[number] for number in numbers])


def _nested(step, start, times):
    for _ in range(times):
        start = step(start)
    return start


@pytest.mark.parametrize(
    "hopeless",
    [
        lambda: _nested(x.variation, x.E_Hxc(x.xi, x.nu)[x.n], 12),
        lambda: x.E_Hxc(x.xi)[x.n] ** 10**9,
        lambda: _nested(lambda y: y**50, x.N - x.N + 3, 8),
        lambda: _nested(lambda y: y / (1 + y), x.alpha, 60),
        lambda: x.over(Index("i", 10**9), x.N),
    ],
    ids=["derivatives", "power", "number", "shared parts", "lowest index"],
)
def test_a_hopeless_input_runs_out_of_budget(hopeless):
    proof = prove(x.Equation("", "", (chain(hopeless(), 1),)), budget=30_000)
    assert proof.reason == "the reduction needs more than its budget of 30000 units of work"


def test_an_expression_that_is_too_deep_gives_a_reason():
    deep = _nested(lambda y: x.at(y, x.alpha, 1), x.N, 400)
    assert prove(equation("", "", chain(deep, x.N))).reason == "the expression is nested too deeply"


@pytest.mark.parametrize("claim", STATED, ids=lambda claim: claim.number)
def test_an_axiom_holds_numerically_and_is_recognised(claim, workspaces):
    found = set(statuses(claim, workspaces if "orbitals" in claim.number else workspaces[:2]))
    assert found - {Status.SET_ASIDE} == {Status.HOLDS}
    proof = prove(claim)
    if claim.number in axioms.SIGNS:  # a claim of a sign counts as proved, and names its axiom
        assert proof.proved and claim.number in proof.axioms
    else:
        assert proof.reason.startswith("it restates")


def test_the_gauge_axiom_holds_numerically(workspaces):
    """The notation cannot state it, since g has no symbol."""
    assert [x.name for x in AXIOMS if not x.equations] == [axioms.GAUGE, axioms.ASSUMPTIONS]
    gauged = (x.v_ext, x.v_int(x.xi, x.alpha)[x.n], x.chi(x.xi)[x.n] ** -1)
    for workspace in workspaces[:2]:
        with workspace.evaluator(20, gauged) as value:
            [environment], g = instances(value, gauged), value.trial.gauges.g(value.gauge)
            assert abs(sum(g) - 1) < 1e-20
            for expression in gauged:
                assert np.max(np.abs(value(expression, environment) @ g)) < 1e-20
                assert np.max(np.abs(value(expression, environment))) > 1e-3


def reduces(claim, reducer):
    """The decision that `prove` makes, without its steps and with normal forms that are shared."""
    if not all(isinstance(statement, Chain) for statement in claim.statements):
        return prove(claim).proved
    with suppress(Unsupported, NotationError):
        decide = Judge(reducer, claim).decide
        return all(decide(link).holds for s in claim.statements for link in s.links)
    return False


@pytest.mark.parametrize("number", CLAIMS)
def test_no_mutant_that_reduces_to_zero_is_refuted(number, workspaces):
    claim, reducer = CLAIMS[number], Reducer(100 * DEFAULT, Setting())
    assert reduces(claim, reducer)
    verdicts = [(mutant, reduces(mutant.equation, reducer)) for mutant in mutants(claim)]
    assert not all(reduced for _, reduced in verdicts)
    for mutant, reduced in verdicts:
        if reduced:
            found = statuses(mutant.equation, workspaces[:2], known=claim)
            assert Status.FAILS not in found, mutant.description


def test_the_manual_lists_every_axiom_and_its_examples_run():
    page = Path(__file__).parents[2] / "docs" / "proofs.md"
    text = page.read_text(encoding="utf-8").replace("\\|", "|")
    assert all(f"| {axiom.name} | {axiom.statement} |" in text for axiom in AXIOMS)
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize("number", ["14", "46", "57", "71", "72"])
def test_a_proof_without_words_is_the_same_proof(number):
    whole = prove(EQUATIONS[number])
    assert whole.steps
    assert prove(EQUATIONS[number], narrated=False) == dataclasses.replace(whole, steps=())
