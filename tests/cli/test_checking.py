"""`verify`, `check` and `show`, as a user runs them."""

import json
import shlex
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DIMER = EXAMPLES / "dimer.toml"
WRONG = r"E^{\bxi} = E_0 - \sum_{\lambda>0} \xi_\lambda (E_\lambda - E_0)"


def test_verify_prints_a_table_and_a_summary(run, tmp_path):
    code, out, _ = run("verify", "13-16", "--samples", 2)
    assert code == 0
    assert "II A. Review of ensemble DFT" in out
    assert "4 equations: 1 proved, 1 verified, 2 defined." in out
    assert not list(tmp_path.iterdir())


def test_json_on_standard_output_follows_the_contract(run):
    code, out, err = run("verify", "A13", "--samples", 2, "--seed", 5, "--json", "-")
    report = json.loads(out)
    (item,) = report["equations"]
    assert (code, report["format"], report["seed"], report["digits"]) == (0, 1, 5, 50)
    assert (item["number"], item["label"]) == ("A13", "eq:dFens_part_int_over_dxinu")
    assert (item["verdict"], item["samples"], item["conditions"]) == ("proved", 2, [])
    assert float(item["residual"]) < 1e-50
    assert item["mutants"]["tried"] == item["mutants"]["caught"] > 5
    assert item["order"] is item["reason"] is item["counterexample"] is None
    assert "1 proved" in err


def test_a_counterexample_replays_with_the_same_values(run):
    code, out, err = run("check", "--equation", WRONG, "--json", "-")
    found = json.loads(out)["equations"][0]["counterexample"]
    assert code == 1
    assert "holds if the second term changes sign" in err
    assert Path(found["file"]).read_text() == found["system"]
    code, out, _ = run(*shlex.split(found["replay"])[1:], "--json", "-")
    again = json.loads(out)["equations"][0]["counterexample"]
    assert (code, again["left"], again["right"]) == (1, found["left"], found["right"])


def test_an_unwritable_folder_loses_no_verdict(run):
    Path("taken").write_text("mine")
    code, out, _ = run("check", "--equation", WRONG, "--counterexamples", "taken")
    assert (code, Path("taken").read_text()) == (1, "mine")
    assert "was not written" in out


def test_messages_name_file_and_line_and_unread_is_no_pass(run):
    Path("a.tex").write_text(
        "text\n\\begin{equation}E_0 \\leq E_1\\end{equation}\n"
        "\\begin{equation}\\oint [bold]x = 1\\end{equation}\n"
    )
    code, out, _ = run("check", "a.tex", "--samples", 2)
    assert code == 3
    assert "a.tex:3:1: (2) unread" in out
    assert run("check", "a.tex", "--only", 1, "--samples", 2)[0] == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["verify", "101"], "unknown equation '101'"),
        (["show", "Z9"], "unknown equation"),
        (["verify", "--system", DIMER, "--weights", "0.1,0.2"], "weight"),
        (["verify", "--system", DIMER, "--weights", "-0.1"], "negative"),
        (["verify", "--system", DIMER, "--weights", "0.2,0.1,0.1"], "states"),
        (["verify", "--weights", "0.1"], "--system"),
        (["verify", "--system", "absent.toml"], "absent.toml"),
        (["verify", "--digits", "0"], "digits"),
        (["verify", "--json", "no/folder/a.json"], "no/folder"),
        (["verify", "--json", "-", "--html", "-"], "same place"),
        (["verify", "--system", DIMER, "--json", DIMER], "dimer.toml"),
        (["check"], "either"),
        (["check", "absent.tex"], "absent.tex"),
        (["check", EXAMPLES / "draft.tex", "--only", "99"], "'99'"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, words, cause):
    code, out, err = run(*words)
    assert (code, out) == (2, "")
    assert cause in err


def test_show_gives_terms_that_add_up(run):
    code, out, _ = run("show", "46")
    block = out.split("  At ")[1].split("\n\n")[0].splitlines()[1:]
    left, *terms, total = (float(line.replace("=", " ", 1).split()[0]) for line in block)
    assert (code, len(terms)) == (0, 5)
    assert sum(terms) == pytest.approx(left, abs=1e-10) == total
    for part in ("Premises", "(A18)", "Axioms used", "Reduction", "Proved."):
        assert part in out


@pytest.mark.parametrize("number", ["3", "4", "5", "12", "15", "56", "61", "79", "100"])
def test_show_copes_with_every_kind_of_statement(run, number):
    code, out, _ = run("show", number)
    assert code == 0
    assert "No value" not in out


def test_show_gives_the_terms_of_an_expansion(run):
    code, out, _ = run("show", "T22")
    assert code == 0
    assert "+ O(α^3)" in out.partition("Example")[2] and "Holds here" in out
