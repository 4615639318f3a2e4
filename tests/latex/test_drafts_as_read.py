"""Four drafts in the styles of four schools. Their answers, in NAME.tsv, are model-labelled."""

import csv
from functools import cache
from pathlib import Path

import pytest

from derivations.latex import read_manuscript
from derivations.notation import Role
from paper_checks import check_manuscript

DRAFTS = Path(__file__).parent / "drafts"
NAMES = ("adiabatic", "biensemble", "dimer", "n_centred")


@cache
def by_label(name):
    readings = read_manuscript(DRAFTS / f"{name}.tex")
    return {x.label: x for reading in readings for x in reading.parts or [reading]}


@pytest.mark.parametrize("name", NAMES)
def test_each_display_has_its_role(name):
    with (DRAFTS / f"{name}.tsv").open() as file:
        answers = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    roles = {"true": Role.CLAIM, "false": Role.CLAIM, "approximation": Role.APPROXIMATION}
    for row in answers:
        reading = by_label(name)[row["label"]]
        assert reading.is_outside == (row["right"] == "outside"), row["label"]
        if row["right"] in roles:
            assert reading.equation.role is roles[row["right"]], row["label"]


@pytest.mark.parametrize(
    ("name", "label", "understood", "setting"),
    [
        ("biensemble", "omega", "E_1 - E_0 = ε^ξ_2 - ε^ξ_1 + ∂E^ξ_xc[n]/∂ξ_1|_{n=n^ξ}", "states=2"),
        ("biensemble", "E20", "E_2 - E_0 = ∂E^{ξ=((1 - w)/2,w)}/∂w + E_1 - E_0", "states=3"),
        (
            "biensemble",
            "EHxST",
            "E^ξ_Hx[n^ξ] = (1 - ξ_1) J^ξ_{1,1} + ξ_1 (J^ξ_{1,2} - K",
            "mixed-spin",
        ),
        (
            "adiabatic",
            "eq:Emix",
            "E_0[ι v + (1 - ι) v'] ≤ ι E_0[v] + (1 - ι) E_0[v']",
            "multiplicity=1",
        ),
        ("adiabatic", "eq:acfens", "∫_0^1 dα Tr[(Γ̂^{ξ,α}[n] - Γ̂^ξ_s[n]) Ŵ_ee]", "multiplicity=1"),
        ("dimer", "eq:rootprod", "E_0 E_1 E_2 = 4 t^2 U", "dimer"),
        ("n_centred", "eq:norm", "∫dr n^ξ(r) = N", "n-centred"),
        ("n_centred", "eq:ext_neutral", "δ_{N_ν,N} (E_ν - E_0) = δ_{N_ν,N} (ℰ^ξ_ν", "n-centred"),
    ],
)
def test_how_it_is_understood(name, label, understood, setting):
    equation = by_label(name)[label].equation
    assert understood in str(equation)
    assert setting in equation.setting.words


def test_sub_equations_have_their_own_numbers():
    assert [by_label("dimer")[x].number for x in ("eq:rootsum", "eq:rootprod")] == ["3a", "3b"]


def test_hints_can_use_the_authors_letters():
    spellings = dict(by_label("adiabatic")["eq:wmix"].spellings)
    assert spellings == {"ξ": "w", "n": "ρ", "α": "λ", "ι": "α"}


def verdicts(name, *only):
    report = check_manuscript(DRAFTS / f"{name}.tex", only=only, samples=3, digits=20, jobs=1)
    return [x.verdict.value for x in report.results]


def test_a_slip_is_refuted_and_its_neighbour_holds():
    assert verdicts("biensemble", "E1", "E20") == ["proved", "refuted"]


def test_an_idiom_is_conditional():
    assert verdicts("idioms", "3", "5") == ["conditional", "conditional"]
