"""The release's campaign logs resume whole."""

import json

import pytest

import paper_checks
from paper_checks.campaign import options, run
from paper_checks.search import mutation

from .released import released

CAMPAIGNS = released("campaigns")


def resume(name, log, **changes):
    campaign = CAMPAIGNS[name]
    function = getattr(paper_checks, campaign["function"])
    return function(campaign["claims"], log=log, **campaign["options"] | changes)


def records(log):
    return [json.loads(line) for line in log.read_text().splitlines()[1:]]


def findings(report):
    keys = ("number", "samples", "set_aside", "residual", "order", "approximations")
    return json.dumps([{key: item[key] for key in keys} for item in report["equations"]])


@pytest.mark.parametrize("name", ["paper", "system"])
def test_a_finished_log_gives_the_report_that_it_gave(folder, name):
    log = folder / f"{name}.whole.jsonl"
    before = log.read_bytes()
    assert findings(resume(name, log).to_json()) == findings(CAMPAIGNS[name]["json"])
    assert log.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "state"), [("paper", "half"), ("claims", "cut"), ("system", "half")]
)
def test_an_unfinished_log_keeps_its_samples_and_gains_the_rest(folder, name, state):
    log, was = folder / f"{name}.{state}.jsonl", CAMPAIGNS[name]["json"]
    finished = (folder / f"{name}.half.jsonl").read_bytes()
    report = resume(name, log)
    assert log.read_bytes().startswith(finished)
    assert [x["sample"] for x in records(log)] == list(range(CAMPAIGNS[name]["options"]["samples"]))
    assert report.samples == was["samples"]
    assert [x.verdict == "refuted" for x in report] == [
        x["verdict"] == "refuted" for x in was["equations"]
    ]


def test_a_logged_failure_is_reported_on_the_logged_system(folder, monkeypatch):
    monkeypatch.setattr(run, "shrink", lambda claim, found, seed, digits: found)
    log = folder / "claims.half.jsonl"
    logged = records(log)
    _, early, late = (x.counterexample for x in resume("claims", log, samples=len(logged)))
    for found, record, name in ((early, logged[0], "1 #1"), (late, logged[5], "1 #2")):
        item = found.to_json()
        assert all(item[key] == record[key] for key in ("system", "weights", "seed"))
        assert item["left"] == record["outcomes"][name]["witness"]["left"]


def test_no_logged_sample_is_drawn_again_for_mutants_or_orders(folder, monkeypatch):
    log, drawn, usable = folder / "paper.half.jsonl", set(), mutation.usable_sample
    finished = {x["sample"] for x in records(log)}

    def spy(seed, slot, *rest):
        drawn.add(slot)
        return usable(seed, slot, *rest)

    for module in (mutation, options):
        monkeypatch.setattr(module, "usable_sample", spy)
    report = resume("paper", log, samples=6)
    assert (finished, drawn) == ({0, 1, 2}, {3, 4, 5})
    assert report["16"].caught and len(report["94"].approximations[0].slopes) == 3
    assert report.samples == 6


def test_claims_with_every_operator_are_known_again_by_their_digests(folder):
    class Resumed(Exception):
        pass

    def stop(done, total):
        raise Resumed

    with pytest.raises(Resumed):
        paper_checks.check(released("operators"), log="operators.jsonl", progress=stop)
