"""The textbook's entries, other claims in their vocabulary, and the axioms that they need."""

import os
from functools import cache
from pathlib import Path
from random import Random

import pytest

from derivations.equations import select
from derivations.notation import (
    F,
    alpha,
    at,
    chain,
    derivative,
    equation,
    infinity,
    integral_from,
    limit,
    n,
    xi,
)
from derivations.notation.analysis import exp
from derivations.notation.two_sites import U
from derivations.proof import AXIOMS, axioms, prove
from paper_checks import verify
from paper_checks.judging.judge import Status
from paper_checks.judging.mutants import mutants

from .vocabulary_claims import CLAIMS, TRAPS

EXAMPLES = int(os.environ.get("EDFTCHECK_PROOF_EXAMPLES", 60))
SEED = int(os.environ.get("EDFTCHECK_PROOF_SEED", 0))

ENTRIES = {entry.number: entry for entry in select("T1-T36")}
NEW_AXIOMS = (axioms.TRIAL_STATES, axioms.PATHS, *axioms.OF_ORBITALS)
STATED = [e for axiom in AXIOMS if axiom.name in NEW_AXIOMS for e in axiom.equations]


def some(items, count):
    """A seeded choice, which a longer campaign widens to all of them."""
    return Random(SEED).sample(items, min(len(items), count))


@cache
def proof_of(number):
    return prove(ENTRIES[number])


def test_every_entry_is_proved_unless_it_restates_an_axiom():
    reasons = {k: proof_of(k).reason for k in ENTRIES if not proof_of(k).proved}
    assert reasons == {"T3": "it restates an axiom: Gross-Oliveira-Kohn principle"}


def test_the_entries_use_the_new_axioms():
    used = {name for k in ENTRIES for name in proof_of(k).axioms}
    assert set(NEW_AXIOMS) - used == {axioms.ORBITAL_BASIS, axioms.TRIAL_STATES}


@pytest.mark.parametrize(
    ("number", "words"),
    [
        ("T19", "no levels cross"),
        ("T22", "no levels cross"),
        ("T15", "any lattice, grid or molecule"),
        ("T12", "any lattice or grid"),
        ("T18", "any finite Hilbert space"),
    ],
)
def test_the_scope_says_what_a_proof_needs(number, words):
    assert words in proof_of(number).scope


def test_a_molecule_may_refute_what_is_proved_for_lattices():
    molecule = Path(__file__).parents[2] / "examples" / "h2.fcidump"
    [result] = verify(["T12"], system=molecule, digits=20, jobs=1)
    assert (result.verdict, result.judges_disagree) == ("refuted", False)


def test_the_steps_of_the_adiabatic_connection_show_the_antiderivative():
    formulas = [step.formula for step in proof_of("T19").steps]
    assert "∂(E^ξ,α[n] - (n|v^α[n]))/∂α = ⟨W⟩^ξ,α[n]" in formulas


def test_no_step_shows_a_private_label():
    for step in (step for k in ENTRIES for step in proof_of(k).steps):
        assert step.text[0].isupper() and step.text.endswith(".")
        assert not set("#@%~!") & set(step.formula) and "formula" not in step.formula


@pytest.mark.parametrize(
    ("left", "name"),
    [
        (derivative(F(xi)[n], U), "DimerVariable"),
        (at(F(xi)[n], U, 0), "DimerVariable"),
        (limit(U, 0, F(xi)[n]), "DimerVariable"),
        (integral_from(0, infinity, alpha, exp(-alpha)), "Infinity"),
    ],
)
def test_what_has_no_rule_is_refused_by_name(left, name):
    assert name in prove(equation("", "", chain(left, 0))).reason


@pytest.mark.parametrize("claim", STATED, ids=lambda claim: claim.number)
def test_an_axiom_holds_numerically_and_is_recognised(claim, judges):
    assert judges.first_decision(claim) is Status.HOLDS
    assert prove(claim).reason == f"it restates an axiom: {claim.number}"


@pytest.mark.parametrize("name", CLAIMS)
def test_a_true_claim_is_proved_and_its_near_misses_are_not(name):
    claim, misses = CLAIMS[name]
    proof = prove(claim)
    assert proof.proved, (proof.reason, proof.remainder)
    assert not any(prove(miss).proved for miss in misses)


@pytest.mark.parametrize("name", some(list(CLAIMS), EXAMPLES // 6))
def test_the_evaluator_agrees_on_a_claim_and_its_near_misses(name, judges):
    claim, misses = CLAIMS[name]
    assert judges.first_decision(claim) is Status.HOLDS
    assert all(map(judges.fails_somewhere, misses))


@pytest.mark.parametrize("name", TRAPS)
def test_a_false_claim_that_a_careless_rule_would_prove(name):
    proof = prove(TRAPS[name])
    assert not proof.proved and "restates" not in proof.reason


@pytest.mark.parametrize("number", ENTRIES)
def test_no_mutant_of_an_entry_is_both_proved_and_refuted(number, judges):
    for mutant in some(mutants(ENTRIES[number]), EXAMPLES // 30):
        if prove(mutant.equation).proved:
            assert not judges.fails_somewhere(mutant.equation), mutant.description
