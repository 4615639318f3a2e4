"""Streams that close early, and control characters in what a user gives."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from paper_checks import api, check
from paper_checks.cli import main

DIMER = str(Path(__file__).resolve().parents[2] / "examples" / "dimer.toml")
QUICK = ["--system", DIMER, "--weights", "0.3", "--digits", "20", "--jobs", "1"]
CONTROLS = "\x1b[2J\x07\x08\r\x9b\u202e"
RAW = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")


@pytest.fixture
def run(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["edftcheck", *words])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    return command


def pipe_without_reader():
    reading, writing = os.pipe()
    os.close(reading)
    return open(writing, "w")


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["verify", "16", *QUICK], 0),
        (["verify", "16", *QUICK, "--json", "-"], 0),
        (["check", "--equation", "E_0 = E_1", *QUICK], 1),
        (["check", "--equation", r"\unknown = 1", *QUICK, "--junit", "-"], 3),
        (["verify", "101"], 2),
        (["verify", "--unknown"], 2),
        (["show", "16"], 0),
        (["solve", DIMER], 0),
        (["solve", DIMER, "--json", "-"], 0),
        (["--help"], 0),
        (["--version"], 0),
    ],
)
def test_a_closed_pipe_leaves_the_exit_code_alone(run, monkeypatch, words, code):
    with pipe_without_reader() as out, pipe_without_reader() as err, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        assert run(*words) == code


def test_the_process_ends_well_and_writes_its_files(tmp_path):
    command = [sys.executable, "-m", "paper_checks", "verify", "16", *QUICK]
    with pipe_without_reader() as out:
        done = subprocess.run(
            [*command, "--json", tmp_path / "a.json", "--junit", "/dev/stdout"],
            stdout=out,
            stderr=subprocess.PIPE,
        )
    assert (done.returncode, done.stderr) == (0, b"")
    assert json.loads((tmp_path / "a.json").read_text())["summary"] == {"proved": 1}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
def test_results_lost_on_a_full_disk_are_no_success(run, monkeypatch, capsys):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert run("solve", DIMER) == 2
    assert "cannot write to standard output" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words",
    [
        ["check", "--equation", "E_0 = {}", *QUICK],
        ["check", "{}.tex", *QUICK],
        ["check", "{}.tex", *QUICK, "--html", "-"],
        ["check", "{}.tex", *QUICK, "--junit", "-"],
        ["check", "{}.tex", "--notation", "{}.toml"],
        ["check", "absent{}.tex"],
        ["verify", "{}"],
        ["verify", "--{}"],
        ["--{}"],
        ["{}"],
        ["show", "16", "{}"],
        ["verify", "--json", "{}/a.json"],
        ["verify", "16", "--log", "{}.toml", "--jobs", "1"],
        ["show", "16", "--system", "absent{}"],
        ["solve", "{}.toml"],
        ["solve", "{}.tex"],
        ["solve", DIMER, "--weights", "{}"],
        ["tables", "--out", "{}.toml", "--jobs", "1"],
    ],
    ids=lambda words: " ".join(words[:3]).replace(DIMER, "dimer"),
)
def test_no_control_character_reaches_the_terminal(run, capsys, words):
    shutil.copy(DIMER, f"{CONTROLS}.toml")
    Path(f"{CONTROLS}.tex").write_text(
        rf"\begin{{equation}} E_0 = E_1 \tag{{a{CONTROLS}}} \end{{equation}}"
        rf"\begin{{equation}} E_0 = {CONTROLS} \end{{equation}}",
        encoding="utf-8",
    )
    run(*(word.replace("{}", CONTROLS) for word in words))
    printed = "".join(capsys.readouterr())
    assert r"\x1b" in printed and "Traceback" not in printed
    assert not RAW.search(printed)


def test_a_fault_of_our_own_is_spelled_out_too(run, monkeypatch, capsys):
    def fail(*arguments, **options):
        raise RuntimeError(CONTROLS)

    monkeypatch.setattr(api, "verify", fail)
    assert run("verify") == 3
    printed = capsys.readouterr().err
    assert r"RuntimeError: \x1b" in printed and not RAW.search(printed)


def test_a_printed_report_has_no_control_character_and_no_forged_line():
    report = check(f"E_0 = {CONTROLS}", samples=1)
    (result,) = report
    assert r"\x1b" in str(result) and not RAW.search(str(report))
    assert "\n" not in str(replace(result, reason="x\n(2) proved"))
