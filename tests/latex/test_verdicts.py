"""From LaTeX to a verdict, for claims that the paper does not print."""

import runpy
from pathlib import Path

import pytest

from derivations.latex import read_manuscript
from derivations.proof import prove
from paper_checks.api import check, check_manuscript
from paper_checks.results import Verdict

ROOT = Path(__file__).resolve().parents[2]
GAP = r"E_\lambda-E_0=\mathcal{E}^{\bxi}_\lambda-\mathcal{E}^{\bxi}_0"
SLOPE = r"+\left.\frac{\partial E^{\bxi}_{\rm Hxc}[n]}{\partial\xi_\lambda}\right|_{n=n^{\bxi}}"
# Any two responses are multiples of one matrix on a dimer, and commute there.
ONLY_ON_A_DIMER = (
    r"\chi^\xi\star[\chi^\xi_s]^{-1}\star\chi_1 = \chi_1\star[\chi^\xi_s]^{-1}\star\chi^\xi"
)
ONLY_WITH_ONE_EXCITED_STATE = r"E^{\bxi}=(1-\xi_1)E_0+\xi_1E_1"

TRUE = [GAP + SLOPE, r"(\hat H-E_\nu)\ket{\Psi_\nu}=0"]
FALSE = [
    GAP,
    r"E^{\bxi}=\sum_\nu\xi_\nu E_\nu+1\times10^{-25}",
    ONLY_ON_A_DIMER,
    ONLY_WITH_ONE_EXCITED_STATE,
]


@pytest.fixture(scope="module")
def results():
    return dict(zip(TRUE + FALSE, check(TRUE + FALSE, samples=3, digits=30), strict=True))


@pytest.mark.parametrize("claim", TRUE)
def test_true(results, claim):
    assert results[claim].holds


@pytest.mark.parametrize("claim", FALSE)
def test_false(results, claim):
    assert results[claim].verdict is Verdict.REFUTED


def test_the_special_cases_hold_where_they_should(results):
    claims = [ONLY_ON_A_DIMER, ONLY_WITH_ONE_EXCITED_STATE]
    report = check(claims, system=ROOT / "examples" / "dimer.toml", weights="1/4")
    assert [x.holds for x in report] == [True, True]
    assert results[ONLY_ON_A_DIMER].counterexample.sample.system.sites >= 3
    assert results[ONLY_WITH_ONE_EXCITED_STATE].counterexample.sample.states >= 3


def test_the_example_has_one_error():
    draft = ROOT / "examples" / "draft.tex"
    unproved = [x.number for x in read_manuscript(draft)[1:] if not prove(x.equation).proved]
    assert unproved == ["4"]
    report = check_manuscript(draft, only=["eq:gap", "eq:shift"], samples=1, digits=15)
    assert (report["1"].verdict, report["4"].verdict) == (Verdict.DEFINED, Verdict.REFUTED)
    assert "sign" in report["4"].suggestions[0]


def test_the_example_of_a_notation_file():
    claim = r"\rho^{\mathbf{w}} = \sum_{k=0}^{M} w_k \rho_k"
    assert check(claim, notation=ROOT / "examples" / "notation.toml", samples=2)["1"].holds


def test_exactly_the_planted_errors_are_refuted(shared, tmp_path):
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "planted_errors.py"))
    paper = shared / "paper" / "fromager.tex"
    found = benchmark["candidates"](paper)
    kinds = {"16": "wrong sign", "33": "dropped factor", "A13": "Ψ and Φ swapped"}
    plants = [[x for x in found[number] if x.kind == kind][-1] for number, kind in kinds.items()]
    (tmp_path / "copy.tex").write_text(benchmark["spoiled"](paper.read_text(), plants, 200))
    changed, unchanged = {"216", "233", "E13"}, {"217", "E12"}
    report = check_manuscript(tmp_path / "copy.tex", only=changed | unchanged, samples=2, digits=15)
    assert {x.number for x in report if x.verdict is Verdict.REFUTED} == changed
    assert {x.number for x in report if x.holds} == unchanged
