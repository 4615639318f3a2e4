"""The paper's steps: they follow, each premise counts, and planted errors are caught."""

import pickle
from dataclasses import replace
from functools import cache
from graphlib import TopologicalSorter

import pytest

from derivations.equations import EQUATIONS, UnknownEquation
from derivations.notation import E, Role, chain, equation
from derivations.steps import check_step, follows
from derivations.steps.record import ASSUMED, NOT_ALGEBRAIC, UNCITED
from paper_checks.judging.judge import Status, judge
from paper_checks.judging.mutants import mutants
from paper_checks.search.sampling import usable_sample

NEEDED = {
    "46": "25 42 A18 A19",
    "47": "44 46",
    "48": "19 30 32 45 46",
    "51": "36 48",
    "53": "39 51 B5",
    "57": "40 53",
    "68": "65 67",
    "69": "68",
    "72": "71",
    "73": "69 72",
    "74": "71 73",
    "75": "74",
    "78": "30 36 51 77",
    "79": "78 80 82",
    "86": "84 85",
    "87": "79 86",
    "88": "21 87",
    "90": "19 21 30 35 47 77",
    "91": "28 81 90",
    "94": "28 81 91 93",
    "96": "21 25 47 95 97",
    "98": "38 96",
    "A13": "A2 A3 A4 A12",
    "A15": "A1",
    "A16": "A5 A13 A15",
    "A17": "A10 A16",
    "A18": "A17",
    "A19": "A17",
    "B1": "B2",
    "B2": "17",
    "B4": "71",
    "B5": "B1 B4",
}
ALGEBRAIC = [x.number for x in EQUATIONS.values() if x.premises and x.number not in NOT_ALGEBRAIC]


def paper(numbers):
    return [EQUATIONS[number] for number in numbers.split()]


@cache
def step(number):
    return check_step(EQUATIONS[number])


@cache
def surviving_mutants(number):
    """A mutant is no entry of the paper, so it is handed all that its original may use."""
    entry = EQUATIONS[number]
    premises = [EQUATIONS[x] for x in (*UNCITED.get(number, ()), *entry.premises)]
    premises += [equation("", "", x) for x in ASSUMED.get(number, {}).values()]
    assert follows(entry, premises)
    return [x for x in mutants(entry) if follows(x.equation, premises)]


def test_the_derivation_has_no_cycle():
    graph = {k: (*x.premises, *UNCITED.get(k, ())) for k, x in EQUATIONS.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(EQUATIONS)


def test_every_algebraic_step_follows_and_the_others_say_what_they_need():
    assert len(ALGEBRAIC) == 65
    for number, entry in EQUATIONS.items():
        if not entry.premises:
            assert step(number) is None
            continue
        assert step(number).follows == step(number).required == (number in ALGEBRAIC), number
        assert (step(number).reason is None) == step(number).follows
    assert all(EQUATIONS[number].premises for number in NOT_ALGEBRAIC)
    assert not [x for x in NOT_ALGEBRAIC if EQUATIONS[x].role is Role.APPROXIMATION]


@pytest.mark.parametrize("number", NEEDED)
def test_needed_premises(number):
    assert step(number).needed == tuple(NEEDED[number].split())


@pytest.mark.parametrize("number", ALGEBRAIC)
def test_a_step_fails_without_any_needed_premise(number, monkeypatch):
    entry, found = EQUATIONS[number], step(number)
    for gone in found.needed:
        uncited = tuple(x for x in found.uncited if x != gone)
        monkeypatch.setitem(UNCITED, number, uncited)
        # Eq. 4 gives nothing, and keeps the list of premises from being empty.
        cited = ("4", *(x for x in found.cited if x != gone))
        assert not check_step(replace(entry, premises=cited)).follows, gone
    monkeypatch.undo()
    for gone in found.assumed:
        monkeypatch.setitem(
            ASSUMED, number, {k: x for k, x in ASSUMED[number].items() if k != gone}
        )
        assert not check_step(entry).follows


def test_what_is_recorded_as_uncited_is_confirmed():
    assert {x: step(x).uncited for x in ALGEBRAIC if step(x).uncited} == UNCITED
    assert {x: step(x).assumed for x in ALGEBRAIC if step(x).assumed} == {
        number: tuple(names) for number, names in ASSUMED.items()
    }


def test_removing_a_citation_breaks_the_step():
    broken = check_step(replace(EQUATIONS["57"], premises=("53",)))
    assert broken.required and not broken.follows
    assert broken.summary.startswith("Not shown to follow from (53): no combination")


@pytest.mark.parametrize(
    ("number", "premises"),
    [
        ("46", "25 42 A1 A5 A10 A13"),
        ("53", "39 51 B1 B4"),
        ("75", "65 67 71"),
        ("49", ""),
        ("66", ""),
        ("92", ""),
        ("A14", ""),
        ("B3", ""),
    ],
)
def test_longer_steps_and_identities(number, premises):
    assert follows(EQUATIONS[number], paper(premises))


def test_the_unnumbered_assumption_of_eq_90_follows_from_77a():
    assumption = equation("", "", *ASSUMED["90"].values())
    assert follows(assumption, paper("7 8 20 21 25 76 77"))
    assert not follows(assumption, paper("7 8 20 21 25 76"))


@pytest.mark.parametrize("states", [2, 4])
def test_other_sizes_of_ensemble(states):
    for number in ALGEBRAIC:
        premises = [EQUATIONS[x] for x in step(number).needed]
        if step(number).assumed:
            assert check_step(EQUATIONS[number], states=states).follows, number
        else:
            assert follows(EQUATIONS[number], premises, states=states), number


@pytest.mark.parametrize("number", NEEDED)
def test_a_wrong_sign_factor_or_missing_term_is_caught(number):
    verbs = ("changes sign", "is doubled", "is dropped")
    assert any(verbs[0] in x.description for x in mutants(EQUATIONS[number]))
    missed = [x.description for x in surviving_mutants(number)]
    assert not [text for text in missed if any(verb in text for verb in verbs)]


def test_no_false_mutant_follows_from_true_premises():
    workspace, _ = usable_sample(0, 0, 15)
    survivors = [
        (x, EQUATIONS[number])
        for number in ALGEBRAIC
        if EQUATIONS[number].role is Role.CLAIM
        for x in surviving_mutants(number)
    ]
    assert survivors
    for mutant, original in survivors:
        outcome = judge(mutant.equation, workspace, 15, conditions=False, known=original)
        assert outcome.status is Status.HOLDS, (original.number, mutant.description)


def test_summaries():
    assert step("57").summary == "Follows from (40) and (53)."
    assert step("78").summary == (
        "Follows from (51) and (77), with (30) and (36), which the text does not cite."
    )
    assert step("68").summary == "Follows from (65) and (67); it does not need (66)."
    assert step("66").summary == "Follows from notation and calculus alone."
    assert step("56").summary == (
        "Not a purely algebraic step: it needs first-order perturbation theory."
    )
    assert pickle.loads(pickle.dumps(step("90"))) == step("90")


@pytest.mark.parametrize("number", NOT_ALGEBRAIC)
def test_a_false_claim_does_not_inherit_the_excuse_of_its_number(number):
    found = check_step(replace(EQUATIONS[number], statements=(chain(E(0), E(1)),)))
    assert found.required and not found.follows


def test_nor_the_premises_that_the_paper_leaves_uncited():
    for granted in (EQUATIONS["30"].statements, tuple(ASSUMED["90"].values())):
        assert not check_step(equation("90", "", *granted, premises=("4",))).follows


@pytest.mark.parametrize("number", ["5", "14", "16", "78", "90"])
def test_an_entry_keeps_its_outcome_under_another_number(number):
    for other in ("x", "13", "56"):
        assert check_step(replace(EQUATIONS[number], number=other)) == step(number)


def test_bad_input():
    with pytest.raises(UnknownEquation, match="cites '101'"):
        check_step(replace(EQUATIONS["57"], premises=("101",)))
    with pytest.raises(ValueError, match="from 2 to 8"):
        check_step(EQUATIONS["57"], states=1)
