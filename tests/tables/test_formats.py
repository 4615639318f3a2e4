import re
from fractions import Fraction

from paper_checks.tables.formats import to_latex, to_markdown
from paper_checks.tables.table import Column, Marked, Panel, Table, fixed, scientific

TEXTS = [r"\input{x} 5% & $a_b^c$ #1 ~", "[1pt] a|b <i>ν</i>\n\nχ", "=1+1", "-x"]


def table(*rows):
    columns = [Column("name", "Name", numeric=False), Column("value", "$x$")]
    return Table("A_title", "With $|x_1|$ & more", columns, [Panel("Part", {}, list(rows))])


def test_text_stays_text(records, compiles, tmp_path):
    odd = table(*([text, "-1.5"] for text in TEXTS))
    assert [x["name"] for x in records(odd)][2:] == ["'=1+1", "'-x"]
    assert {x["value"] for x in records(odd)} == {"-1.5"}
    rows = [line for line in to_markdown(odd).splitlines() if line.startswith("|")]
    assert [len(re.findall(r"(?<!\\)\|", row)) for row in rows] == [3] * 6
    assert "<i>" not in to_markdown(odd)
    (tmp_path / "odd.tex").write_text(to_latex(odd, "odd"), encoding="ascii")
    compiles(tmp_path, ["odd"])


def test_numbers_are_typeset_as_mathematics():
    latex = to_latex(table([Marked("E", "$E$"), "-2.5e-07"], ["b", "<1e-25"]), "x")
    assert r"$E$ & $-2.5{\times}10^{-7}$" in latex and "b & ${<}10^{-25}$" in latex


def test_rounding_keeps_digits_beyond_a_float():
    assert fixed(Fraction(-2, 3), 20) == "-0.66666666666666666667"
    assert fixed(Fraction(-1, 10**40), 3) == fixed(0, 3) == "0.000"
    assert scientific(Fraction(996, 10**5), 2, noise=9) == "1.0e-2"
    assert scientific(0, 2, noise=9) == "<1e-9"
