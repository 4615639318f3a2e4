"""The paper's source and its entries in derivations/ must say the same."""

import csv
import re

import pytest

from derivations.equations import EQUATIONS
from derivations.latex import read_manuscript
from derivations.notation import Role


@pytest.fixture(scope="module")
def readings(shared):
    return {x.number: x for x in read_manuscript(shared / "paper" / "fromager.tex")}


def test_all_numbers_in_order(readings):
    assert list(readings) == list(EQUATIONS)


@pytest.mark.parametrize("number", EQUATIONS)
def test_reading_equals_entry(readings, number):
    reading, entry = readings[number], EQUATIONS[number]
    assert reading.reason is None
    assert reading.equation.statements == entry.statements
    assert (reading.label, reading.equation.sublabels) == (entry.label, entry.sublabels)
    # A definition written with a plain = is read as a claim, never the other way round.
    assert reading.equation.role in (entry.role, *[Role.CLAIM] * (entry.role is Role.DEFINITION))


def test_labels_have_the_numbers_that_latex_gives(readings, shared):
    with open(shared / "paper" / "labels.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = {
        label: x.number
        for x in readings.values()
        for label in (x.label, *x.equation.sublabels)
        if label
    }
    assert found == {row["label"]: row["number"].rstrip("abcdef") for row in rows}


def test_only_the_misprint_and_the_bare_phi_get_a_note(readings):
    assert [x.number for x in readings.values() if x.notes] == ["24", "99", "100"]
    assert "outside the subscript" in readings["24"].notes[0]


def test_lines_and_sources_point_into_the_file(readings, shared):
    lines = (shared / "paper" / "fromager.tex").read_text().split("\n")
    for x in readings.values():
        assert lines[x.line - 1].startswith((r"\be", r"\bse"))
        assert x.source in "\n".join(lines[x.line - 1 : x.line + 40])


RESPELLINGS = {
    "other fonts": [
        (r"\{\\rm\s+(\w+)\}(?=,)", r"\\text{\1}"),
        (r"\{\\rm\s+(s|Hxc|Hx|ee|ext)\}", r"\\mathrm{\1}"),
        (r"\\bm\b", r"\\boldsymbol"),
        (r"\\mathbf\{r\}", r"\\vec{r}"),
        (r"\\int\s+d", r"\\int\\mathrm{d}"),
        (r"\\dfrac", r"\\tfrac"),
        (r"\\geq", r"\\geqslant"),
        (r":=", r"\\coloneqq "),
    ],
    "no sizes": [(r"\\left\.|\\(left|right|middle|Bigg)\b", " ")],
    "fixed sizes": [(r"\\left\.", ""), (r"\\(left|right|middle)\b", r"\\Big")],
    "physics and align": [
        (r"(?m)^\\newcommand\{\\(myket|mybra|inner).*", ""),
        (r"\\my(ket|bra)", r"\\\1"),
        (r"\\innerop", r"\\mel"),
        (r"\\inner", r"\\braket"),
        (r"\\dfrac\{\\partial\s+([^}\s].*?)\}\{\\partial\s+\\xi", r"\\pdv{\1}{\\xi"),
        (r"eqnarray", "align"),
    ],
    "Unicode": [
        (rf"\\{name}(?![a-zA-Z])", letter)
        for name, letter in zip(
            ["xi", "nu", "lambda", "Psi", "Phi", "delta", "partial", "sum", "star", "approx"],
            "ξνλΨΦδ∂∑⋆≈",
            strict=True,
        )
    ],
}


@pytest.mark.parametrize("style", RESPELLINGS)
def test_the_paper_in_another_style(shared, tmp_path, style):
    text = (shared / "paper" / "fromager.tex").read_text()
    for pattern, replacement in RESPELLINGS[style]:
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    (tmp_path / "copy.tex").write_text(text, encoding="utf-8")
    found = read_manuscript(tmp_path / "copy.tex")
    assert {x.number: x.reason or x.equation.statements for x in found} == {
        number: entry.statements for number, entry in EQUATIONS.items()
    }
