"""The writing loop: remembered verdicts, watching, and what makes a run fail."""

import io
import json
import shlex
import shutil
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
from rich.console import Console
from rich.live import Live

from derivations.deferred import Deferred
from derivations.equations import EQUATIONS
from derivations.latex import parse
from derivations.notation import Setting
from numerics.readers import load_system
from paper_checks import Result, Sample, Verdict, check
from paper_checks.campaign import cache, course
from paper_checks.campaign import run as campaign
from paper_checks.campaign.decisions import Decision, Drawn, Question
from paper_checks.campaign.options import RunOptions
from paper_checks.cli import drafts, main, progress

ROOT = Path(__file__).resolve().parents[2]
DIMER = ROOT / "examples" / "dimer.toml"
TRUE, FALSE = r"E^\xi = \sum_{\nu\geq0}\xi_\nu E_\nu", r"E^\xi = E_0"
DEFINITION, USE = r"\Omega := E_1 - E_0", r"\Omega + E_0 = E_1"
FEW = {"samples": 1, "digits": 20}


def displays(*texts):
    return "".join(f"\\begin{{equation}}{x}\\end{{equation}}\n" for x in texts)


@pytest.fixture(autouse=True)
def judged(monkeypatch):
    """The numbers of the equations that were put to a sample. Refutations are not explained."""
    seen, record = [], campaign.record
    monkeypatch.setattr(campaign, "record", lambda x, *rest: seen.extend(x) or record(x, *rest))
    monkeypatch.setattr(campaign, "shrink", lambda claim, found, *_: found)
    monkeypatch.setattr(campaign, "repairs", lambda *_: ("a hint",))
    return seen


@pytest.fixture
def run(monkeypatch, capsys, tmp_path, judged):
    monkeypatch.chdir(tmp_path)

    def command(name, *words):
        judged.clear()
        quick = ["--samples=1", "--digits=20", "--jobs=1"]
        monkeypatch.setattr(sys, "argv", ["edftcheck", name, *quick, *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return command


def test_a_second_run_gives_the_same_report_and_files_without_judging(run, judged):
    Path("a.tex").write_text(displays(TRUE, FALSE, r"E^\xi \approx E_0", r"\foo"))
    first = run("check", "a.tex", "--json", "-")
    shutil.rmtree("counterexamples")
    second = run("check", "a.tex", "--json", "-")
    assert (second[:2], judged) == (first[:2], [])
    assert "3 verdicts came from the cache" in second[2]
    found = json.loads(second[1])["equations"][1]["counterexample"]
    assert Path(found["file"]).read_text() == found["system"]
    assert run(*shlex.split(found["replay"])[1:])[0] == 1


def test_only_what_an_edit_changes_is_judged_again(run, judged):
    Path("a.tex").write_text(displays(TRUE, DEFINITION, USE))
    assert run("check", "a.tex")[0] == 0
    Path("a.tex").write_text("\n" + displays(DEFINITION, USE, TRUE + r"\label{new}"))
    items = json.loads(run("check", "a.tex", "--json", "-")[1])["equations"]
    assert judged == [] and [items[2][x] for x in ("number", "line", "label")] == ["3", 4, "new"]
    Path("a.tex").write_text(displays(TRUE, DEFINITION.replace("-", "+"), USE))
    assert (run("check", "a.tex")[0], judged) == (1, ["2", "3"])


def test_verify_and_no_cache_leave_the_cache_alone(run, judged, cache_folder):
    run("verify", "16")
    run("check", "--equation", TRUE, "--no-cache")
    assert not cache_folder.exists()
    run("check", "--equation", TRUE)
    for flags in (["--no-cache"], ["--log", "log"]):
        assert run("check", "--equation", TRUE, *flags)[0] == 0 and judged == ["1"]


def test_the_key_has_all_that_a_decision_depends_on(tmp_path, monkeypatch):
    claim, options = parse(TRUE), RunOptions(1, 0, 20)
    narrower, given = claim.assuming(Setting(states=2)), Sample.of(load_system(DIMER), "0.2")
    questions = [
        *map(Question, (claim, narrower, parse(FALSE), replace(claim, role="definition"))),
        *(Question(claim, (x,)) for x in (narrower, parse(FALSE))),
    ]
    systems = [
        given,
        Sample.of(given.system, "0.3"),
        Sample.of(given.system, "T1=0.2"),
        replace(given, at=(("alpha", (1,)),)),
        replace(given, system=given.system.scaled(2)),
    ]
    changes = [{"samples": 2}, {"seed": 1}, {"digits": 21}, *({"given": x} for x in systems)]

    def is_new(question, options, verdict=Verdict.REFUTED):
        store = cache.Cache(tmp_path, options)
        found = store.get(question)
        result = Result(question.equation.number, verdict, question.equation)
        store.put(question, Decision(result, Drawn(1, {})))
        assert store.get(question)
        return found is None

    assert all(is_new(x, options) for x in questions)
    assert all(is_new(questions[0], replace(options, **x)) for x in changes)
    # What holds as it is read is remembered without a look at its other readings.
    other_seed = replace(options, seed=7)
    assert is_new(Question(claim, Deferred(pytest.fail)), other_seed, Verdict.PROVED)
    assert not is_new(Question(claim, Deferred(pytest.fail)), other_seed, Verdict.PROVED)
    assert not is_new(Question(replace(claim, number="9", label="x")), options)
    monkeypatch.setattr(cache, "code_digest", lambda: "another release")
    assert is_new(questions[0], options)


@pytest.mark.parametrize("system", [None, DIMER])
def test_a_decision_comes_back_whole(tmp_path, system):
    given = system and Sample.of(load_system(system), "0.2")
    questions = [
        *(Question(EQUATIONS[x]) for x in ("16", "94")),
        Question(parse(r"F^\xi[n] \leq F^\xi[n^\xi]")),
        Question(parse(FALSE), (parse("E_0 = E_1"), parse(TRUE))),
    ]
    ask = questions, RunOptions(1, 0, 20, given), course.Means(cache=tmp_path)
    fresh, remembered = course.decide(*ask), course.decide(*ask)
    assert fresh == remembered and all(x.result.is_remembered for x in remembered)
    assert fresh[2].result.counterexample and fresh[3].alternative == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda text, other: text[:-9],
        lambda text, other: b"",
        lambda text, other: b"\x80\x04\xff" + text,
        lambda text, other: text.replace(b"refuted", b"proved"),
        lambda text, other: other,
    ],
)
def test_a_damaged_cache_costs_no_verdict(tmp_path, damage):
    claims = [DEFINITION, FALSE]
    before = check(claims, cache=tmp_path, **FEW)
    paths = list(tmp_path.rglob("*.verdict"))
    texts = [x.read_bytes() for x in paths]
    for path, text, other in zip(paths, texts, texts[::-1], strict=True):
        path.write_bytes(damage(text, other))
    after = check(claims, cache=tmp_path, **FEW)
    assert after == before and not after["2"].is_remembered
    assert check(claims, cache=tmp_path, **FEW)["2"].is_remembered


def test_nor_does_a_folder_that_cannot_be_used_or_a_second_run(tmp_path):
    (tmp_path / "file").write_text("mine")
    assert check(FALSE, cache=tmp_path / "file", **FEW).exit_code == 1

    def meanwhile(result):
        assert check([FALSE, TRUE], cache=tmp_path / "both", **FEW).exit_code == 1
        shutil.rmtree(tmp_path / "both")

    report = check([TRUE, FALSE], cache=tmp_path / "both", reached=meanwhile, **FEW)
    assert report["1"].holds and report["2"].verdict is Verdict.REFUTED


def test_the_cache_is_bounded_and_drops_only_its_own_files(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "LARGEST", 10_000)
    (tmp_path / "verdicts").mkdir()
    (mine := tmp_path / "verdicts" / "notes.verdict").write_text("x" * 20_000)
    check([rf"\Omega := E_1 + {k}" for k in range(1, 6)], cache=tmp_path, **FEW)
    assert len(list(mine.parent.iterdir())) == 3 and mine.exists()


def test_a_refutation_is_told_before_the_other_samples_are_run(judged):
    told = []
    check(
        [TRUE, FALSE], samples=3, digits=20, reached=lambda x: told.append((x.number, len(judged)))
    )
    assert told == [("2", 4), ("1", 5)]


def test_verdicts_appear_above_the_bar():
    console = Console(file=(out := io.StringIO()), force_terminal=True, width=100)
    with Live(console=console, auto_refresh=False) as live:
        found = Result("3", Verdict.REFUTED, suggestions=("it\x07",), file="a.tex", line=2)
        progress.Bar("checking", live).reached(found)
        assert r"(3) is refuted, line 2 of a.tex; holds if it\x07" in out.getvalue()


def test_only_refutations_can_be_made_to_fail(run):
    Path("a.tex").write_text(displays(TRUE, r"\foo") + r"\input{absent}")
    assert run("check", "a.tex")[0] == 3
    code, out, err = run("check", "a.tex", "--fail-on", "refuted", "--junit", "-", "--json", "j")
    assert (code, fromstring(out).get("errors")) == (0, "0")
    assert "a.tex:3:1: warning: absent.tex: no such file" in err
    assert json.loads(Path("j").read_text())["warnings"][0].startswith("a.tex:3:1: absent.tex")
    assert run("check", "--equation", FALSE, "--fail-on", "refuted")[0] == 1


def test_the_hook_and_the_workflow_run(run):
    Path("paper.tex").write_text(displays(r"\foo", FALSE))
    hook, workflow = ROOT / ".pre-commit-hooks.yaml", ROOT / "examples" / "paper-workflow.yml"
    for path, arguments, expected in (
        (hook, ["."], "paper.tex:2:1: (2) refuted"),
        (workflow, [], "::error file=paper.tex,line=2,col=1,"),
    ):
        (line,) = (x for x in path.read_text().splitlines() if ": edftcheck check" in x)
        code, out, _ = run(*shlex.split(line)[line.split().index("check") :], *arguments)
        assert code == 1 and out.startswith(expected)


def test_a_refutation_in_an_archive_replays(run):
    with zipfile.ZipFile("draft.zip", "w") as archive:
        archive.writestr("a.tex", displays(TRUE))
        archive.writestr("si/b.tex", displays(FALSE))
    code, _, err = run("check", "draft.zip")
    assert code == 2 and "a.tex, si/b.tex" in err
    (item,) = json.loads(run("check", "draft.zip", "--main", "b", "--json", "-")[1])["equations"]
    assert item["file"] == "si/b.tex"
    assert run(*shlex.split(item["counterexample"]["replay"])[1:])[0] == 1


@pytest.mark.parametrize("name", ["a.tex", "part.txt"])
def test_no_output_replaces_a_file_of_the_manuscript(run, name):
    Path("a.tex").write_text(r"\input{part.txt}")
    Path("part.txt").write_text(displays(r"\foo"))
    before = Path(name).read_text()
    assert (run("check", ".", "--json", name)[0], Path(name).read_text()) == (2, before)


def test_watching_follows_every_file_and_outlives_a_broken_one(run, monkeypatch):
    Path("a.tex").write_text(r"\input{part}\input{later}")
    Path("part.tex").write_text(displays(r"2G^\xi = 2E_0"))
    Path("n.toml").write_text("")
    saves = [
        ("n.toml", "[symbols]\nG = 'E'"),
        ("part.tex", r"\iffalse"),
        ("part.tex", displays(TRUE)),
        ("later.tex", displays(DEFINITION)),
    ]
    wait = drafts.wait_for_a_save

    def author(stamps):
        if not saves:
            raise KeyboardInterrupt
        name, text = saves.pop(0)
        assert Path(name) in stamps
        Path(name).write_text(text)
        return wait(stamps)

    monkeypatch.setattr(drafts, "wait_for_a_save", author)
    monkeypatch.setattr(drafts, "_LOOK_SECONDS", 0)
    code, out, err = run("check", "a.tex", "--notation", "n.toml", "--watch")
    assert code == 130 and r"part.tex:1: the closing \fi is missing" in err
    assert [x for x in out.splitlines() if " equation" in x and x[0].isdigit()] == [
        "1 equation: 1 unread.",
        "1 equation: 1 refuted.",
        f"1 equation: 1 {check(TRUE, **FEW)['1'].verdict}.",
        f"2 equations: 1 {check(TRUE, **FEW)['1'].verdict}, 1 defined.",
    ]


@pytest.mark.parametrize("words", [["absent.tex"], ["a.tex", "--assume", "x"], ["--equation", "x"]])
def test_bad_input_does_not_start_a_watch(run, words, monkeypatch):
    Path("a.tex").write_text(displays(TRUE))
    monkeypatch.setattr(drafts, "wait_for_a_save", None)
    assert run("check", "--watch", *words)[0] == 2
