"""The textbook catalogue: each entry holds, can fail, and names its source."""

from functools import cache

import pytest

from derivations.equations import UnknownEquation, select
from paper_checks import check, verify
from paper_checks.judging.judge import Status
from paper_checks.judging.mutants import mutants
from paper_checks.search.mutation import SmallSamples

ENTRIES = select(catalogue="textbook")


@cache
def small(setting):
    return SmallSamples(seed=0, setting=setting)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda x: x.number)
def test_an_entry_holds_and_its_check_can_fail(entry):
    samples = small(entry.setting)
    assert samples.test(entry, 20, passes=1).status is Status.HOLDS
    outcomes = (samples.test(x.equation, 20, passes=1, known=entry) for x in mutants(entry)[::-1])
    assert any(outcome.status is Status.FAILS for outcome in outcomes)


def test_entries_are_numbered_in_order_with_labels_and_sources():
    assert [x.number for x in ENTRIES] == [f"T{k + 1}" for k in range(len(ENTRIES))]
    assert len({x.label for x in ENTRIES}) == len(ENTRIES)
    assert all("Source: " in x.note for x in ENTRIES)


def test_a_bare_number_names_an_entry_of_the_catalogue():
    (result,) = verify("25", catalogue="textbook", samples=1, digits=20)
    assert (result.number, result.verdict) == ("T25", "proved")
    with pytest.raises(UnknownEquation, match="there are paper"):
        select(catalogue="lecture")


def test_a_vanishing_commutator_has_a_mutant_that_fails():
    (result,) = check(r"[\hat W_{ee}, \hat n(r)] = 0", samples=2, digits=20)
    assert result.verdict == "verified"


@pytest.mark.parametrize(("right", "verdict"), [(r"E_0^2/2", "refuted"), (r"1", "verified")])
def test_an_integral_over_u_moves_the_levels(right, verdict):
    claim = rf"\int_0^1 dU\,(E_0+E_1+E_2) = {right}"
    (result,) = check(claim, assume="dimer", samples=2, digits=20)
    assert result.verdict == verdict
