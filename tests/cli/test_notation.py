"""Declarations, in comments and in files, and the command that writes a file to complete."""

import json
from pathlib import Path

import pytest

from derivations.latex import ManuscriptError, parse, read_manuscript

DRAFT = r"""\newcommand{\gap}[1]{X^{(#1)}}
We study two electrons. The quantities $\gap{K}$ and $Y$ are of interest.
\begin{equation}\label{first} \gap{K} \geq 0 \end{equation}
\begin{equation}\label{second} \gap{1} \leq \gap{2} \end{equation}
\begin{equation}\label{third} Y E^w \geq Y E^{(0)} \end{equation}
"""


@pytest.fixture
def draft(tmp_path):
    (tmp_path / "draft.tex").write_text(DRAFT)
    return tmp_path / "draft.tex"


def with_file(draft, text):
    draft.with_suffix(".toml").write_text(text)
    return read_manuscript(draft, notation=draft.with_suffix(".toml"))


def test_the_file_as_written_changes_nothing(run, draft):
    assert run("notation", draft, "--out", "draft.toml")[0] == 0
    assert read_manuscript(draft, notation="draft.toml") == read_manuscript(draft)
    assert (
        "electrons=2: it is about 2 electrons (text, draft.tex:2" in Path("draft.toml").read_text()
    )


def test_the_file_can_be_completed_and_is_kept(run, draft):
    _, text, _ = run("notation", draft)
    line = r"""# '\gap{K}' = "" """.strip()
    done = text.replace(line, r"""'\gap{K}' = "excitation-energy" """)
    assert str(with_file(draft, done)[1].equation) == "E_1 - E_0 ≤ E_2 - E_0"
    _, again, _ = run("notation", draft, "--notation", "draft.toml")
    assert with_file(draft, again)[1].equation is not None


def test_the_most_useful_unknown_symbol_comes_first(run, draft):
    found = json.loads(run("notation", draft, "--json", "-")[1])
    unknown = [(x["symbol"], x["unlocks"]) for x in found["unknown"]]
    assert unknown == [(r"\gap{K}", ["1", "2"]), ("Y", ["3"])]
    assert "are of interest" in found["unknown"][0]["sentence"]
    assert "excitation-energy" in found["meanings"]


def test_a_file_is_never_replaced(run, draft):
    Path("mine.toml").write_text("format = 1")
    code, _, error = run("notation", draft, "--out", "mine.toml")
    assert (code, Path("mine.toml").read_text()) == (2, "format = 1")
    assert "exists" in error


def test_declarations_for_some_displays(draft):
    first, second, third = with_file(
        draft,
        r"""
        skip = ["first"]
        definitions = ['\gap{K} := E^{(K)}', 'Y := N']
        [at]
        second = ["assume electrons=3"]
        """,
    )
    assert first.is_skipped
    assert (str(second.equation), second.equation.setting.electrons) == ("E_1 ≤ E_2", 3)
    assert (str(third.equation), third.equation.setting.electrons) == ("N E^ξ ≥ N E_0", 2)


def test_comments_declare_the_same(draft):
    lines = DRAFT.split("\n")
    lines[2] += " % edftcheck: skip"
    lines.insert(3, r"% edftcheck: \gap{K} is energy" "\n% edftcheck: here: assume electrons=3")
    draft.write_text("\n".join(lines))
    first, second, third = read_manuscript(draft)
    assert (first.is_skipped, second.is_skipped) == (True, False)
    assert (str(second.equation), second.equation.setting.electrons) == ("E_1 ≤ E_2", 3)
    assert third.cause == "unknown symbol Y"


def test_meanings_hold_for_a_lone_formula_too(tmp_path):
    (tmp_path / "mine.toml").write_text('[meanings]\nG = "correlation-energy"')
    assert parse(r"G[n] \le 0", notation=tmp_path / "mine.toml") == parse(r"E_c[n] \le 0")


@pytest.mark.parametrize(
    ("comment", "message"),
    [
        ("Y is enrgy", "no meaning `enrgy`; did you mean energy"),
        ("assume electron=2", "did you mean electrons"),
        ("Y", "declares nothing"),
        ("Y + Z is energy", "is no symbol"),
        ("Y := Z", "unknown symbol Z"),
        (r"\foo is energy", "foo is outside the notation"),
    ],
)
def test_a_bad_comment_names_its_line(draft, comment, message):
    draft.write_text(f"\n% edftcheck: {comment}\n{DRAFT}")
    with pytest.raises(ManuscriptError, match=f"draft.tex:2: .*{message}"):
        read_manuscript(draft)


def test_a_display_that_is_not_there(draft):
    with pytest.raises(ManuscriptError, match=r"draft\.toml:1: no display has the label"):
        with_file(draft, 'skip = ["fourth"]')
