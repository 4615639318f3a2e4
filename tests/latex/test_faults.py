"""Files whose layout could be taken for mathematics, from the source to the verdict."""

from pathlib import Path

import pytest

from derivations.latex import parse
from paper_checks.api import check_manuscript

FAULTS = Path(__file__).parent / "faults"
TRUTHS = {
    "layout_argument": {"1": True, "2": True, "3": False},
    "intertext": dict.fromkeys("123", True),
    "typed_number": {"*1": True},
    "spaced_statements": {"1": True},
    "decorations": dict.fromkeys("123456", True),
}


@pytest.mark.parametrize("name", TRUTHS)
def test_verdicts(name):
    report = check_manuscript(FAULTS / f"{name}.tex", samples=1, digits=15)
    assert {x.number: x.holds for x in report} == TRUTHS[name]
    assert all(x.holds or x.verdict.value == "refuted" for x in report)


def test_a_notation_file_with_non_breaking_spaces():
    path = FAULTS / "nbsp_notation.toml"
    assert "\u00a0" in path.read_text(encoding="utf-8")
    assert str(parse("w_1 ≤ w_0", notation=path)) == "ξ_1 ≤ ξ_0"


@pytest.mark.parametrize(
    "text",
    [
        "[symbols]\n‘w’ = ‘\\xi’",
        "```toml\n[symbols]\nw\u3000＝ '\\xi'\n```",
        "[symbols]\n“w” = '\\xi'",
    ],
)
def test_a_notation_file_from_a_word_processor(tmp_path, text):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    assert str(parse("w_1 ≤ w_0", notation=tmp_path / "a.toml")) == "ξ_1 ≤ ξ_0"
