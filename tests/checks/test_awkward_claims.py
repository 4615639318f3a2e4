"""Claims chosen to be awkward, each with its right answer. The answers are model-labelled."""

import csv
from pathlib import Path

import pytest

from paper_checks import check
from paper_checks.campaign import run

with (Path(__file__).parent / "awkward_claims.tsv").open(encoding="utf-8") as file:
    CLAIMS = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim["latex"])
def test_an_awkward_claim_gets_its_right_answer(claim, monkeypatch):
    # Hints and a smaller counterexample change no verdict, and have tests of their own.
    monkeypatch.setattr(run, "repairs", lambda *_: ())
    monkeypatch.setattr(run, "shrink", lambda claim, found, *_: found)
    (result,) = check(claim["latex"], samples=4, digits=20)
    assert not result.judges_disagree
    if claim["right"] == "false":
        assert result.verdict == "refuted"
    else:
        assert result.holds, result
    if claim["right"] == "conditional":
        assert any("one choice" in condition for condition in result.conditions)
