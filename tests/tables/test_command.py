import sys

import matplotlib
import pytest

from paper_checks.cli import main
from paper_checks.tables import published


@pytest.fixture
def run(monkeypatch, capsys):
    def tables(out, *words):
        monkeypatch.setattr(
            sys, "argv", ["edftcheck", "tables", f"--out={out}", "--jobs=1", *words]
        )
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().err

    return tables


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_second_run_writes_the_same_bytes(run, compiles, tmp_path):
    first, second = tmp_path / "new" / "folder", tmp_path / "second"
    with matplotlib.rc_context({"lines.linewidth": 9, "savefig.dpi": 30}):
        assert run(first, "--only=levels", "--only=stationarity")[0] == 0
    assert run(second, "--only=levels")[0] == run(second, "--only=stationarity", "--jobs=2")[0] == 0
    assert contents(first) == contents(second)
    assert set(contents(first)) == {
        *(f"levels.{x}" for x in ("csv", "md", "tex")),
        *(f"stationarity.{x}" for x in ("pdf", "png", "md", "tex")),
    }
    compiles(first, ["levels", "stationarity"])


def test_a_published_value_that_disagrees_fails_the_command(run, monkeypatch, tmp_path):
    monkeypatch.setattr(published, "harmonic_well", list)  # slow, and tested apart
    assert run(tmp_path, "--only=published")[0] == 0
    monkeypatch.setitem(published.DIMER_VALUES, "n_0", "1.014730903049579")  # the 14th digit
    code, messages = run(tmp_path, "--only=published")
    assert code == 1 and "n_0 (dimer, U = 5, dv = 1) is 1.0147309030494792 here" in messages
    assert (tmp_path / "published.csv").read_text().count(",no\n") == 1


@pytest.mark.parametrize("name", ["T_s", "dv_KS", "E_Hx/U", "E_c/U^2", "E_Hxc/U"])
def test_a_wrong_published_formula_disagrees(monkeypatch, name):
    right = published.formulas
    monkeypatch.setattr(
        published, "formulas", lambda *x: right(*x) | {name: right(*x)[name] * 1.02}
    )
    messages = published.published([published.dimer_formulas]).findings.disagreements
    assert [message.split()[0] for message in messages] == [name, name]


@pytest.mark.parametrize(
    ("word", "message"),
    [("--only=level", "levels"), ("--samples=0", "1 or more"), ("--jobs=0", "1 or more")],
)
def test_bad_options_stop_before_anything_is_written(run, tmp_path, word, message):
    code, messages = run(tmp_path / "out", word)
    assert code == 2 and message in messages and not (tmp_path / "out").exists()


def test_a_file_in_place_of_the_folder_is_kept(run, tmp_path):
    (file := tmp_path / "out").write_text("mine")
    for out in (file, file / "below"):
        code, messages = run(out)
        assert code == 2 and "cannot make the folder" in messages
    assert file.read_text() == "mine"
