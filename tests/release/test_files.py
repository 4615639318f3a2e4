"""The release's JSON keys stay, and its system files, notation files and counterexamples open."""

import json
import shlex
import sys
from decimal import Decimal

import pytest

from numerics.readers import load_system, system_to_toml
from paper_checks.cli import main

from .make_fixtures import MODELS
from .released import released
from .surface import json_keys

RUNS = released("runs")
COUNTEREXAMPLES = [
    item["counterexample"]
    for report in (x["json"] for x in RUNS.values())
    for item in report.get("equations", ())
    if item["counterexample"]
]
LAST_DIGITS = Decimal("1e-18")  # the runs ask for 20


@pytest.fixture
def run(folder, monkeypatch, capsys):
    def command(words):
        monkeypatch.setattr(sys, "argv", ["edftcheck", *words, "--json", "-"])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, json.loads(capsys.readouterr().out)

    return command


def verdicts(report):
    """A claim that was verified may since have been proved."""
    return [
        (x["number"], x["label"], x.get("line"), x["verdict"].replace("proved", "verified"))
        for x in report["equations"]
    ]


@pytest.mark.parametrize("name", RUNS)
def test_a_command_gives_the_keys_and_the_result_that_it_gave(run, name):
    was = RUNS[name]["json"]
    code, now = run(RUNS[name]["words"])
    assert json_keys(was) - json_keys(now) == set()
    assert (code, now["format"]) == (RUNS[name]["exit_code"], was["format"])
    if "equations" in was:
        assert verdicts(now) == verdicts(was)
        return
    assert (now["status"], now.get("statuses")) == (was["status"], was.get("statuses"))
    for old, new in zip(was["energies"], now["energies"], strict=True):
        assert old is None or abs(Decimal(old) - Decimal(new)) < LAST_DIGITS


@pytest.mark.parametrize("name", MODELS)
def test_a_system_file_means_what_it_meant(folder, name):
    written = (folder / "written" / name).with_suffix(".toml")
    assert load_system(name, digits=5) == load_system(written)
    # A campaign log knows the user's system by a digest of this text.
    assert system_to_toml(load_system(written)) == written.read_text()


@pytest.mark.parametrize("was", COUNTEREXAMPLES, ids=lambda x: x["file"])
def test_a_counterexample_replays_with_the_same_values(run, was):
    code, report = run([*shlex.split(was["replay"])[1:], "--jobs", "1"])
    (now,) = (item["counterexample"] for item in report["equations"])
    assert code == 1
    for key in ("system", "weights", "seed", "variables", "left", "right"):
        assert now[key] == was[key], key
