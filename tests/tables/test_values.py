import re
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

from derivations.equations import EQUATIONS
from derivations.notation import chain
from numerics.ensemble.solution import solve
from numerics.readers import load_system
from numerics.schemes import StateComparison
from paper_checks import verify
from paper_checks.results import Verdict
from paper_checks.tables import formats, published, schemes, states, systems, verdicts

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(scope="module")
def cases():
    return systems.three_state_cases()


@pytest.fixture(scope="module")
def report():
    return verify(["1", "14", "72", "94"], samples=1)


@pytest.fixture(scope="module")
def tables(cases, report):
    return {
        "levels": states.energy_levels(cases),
        "densities": states.individual_densities(cases),
        "approximations": schemes.approximations([systems.DIMER], ["0.5"], ["1"]),
        "published": published.published([published.dimer_values, published.dimer_formulas]),
        "equations": verdicts.verdicts(report),
        "orders": verdicts.orders(report),
    }


def test_every_table_agrees_with_itself(tables):
    assert [table.findings.exit_code for table in tables.values()] == [0] * len(tables)


def test_each_term_of_eq_47_matches_the_analytic_route_in_the_stated_gauge(cases, tables):
    for case, panel in zip(cases, tables["levels"].panels, strict=True):
        found = solve(case.sample.system, case.sample.weights, digits=15)
        towards = np.eye(3)[:, 1:] - np.array(case.sample.weights, dtype=float)
        on_site = found.ks_densities @ found.ks_potential
        core = float(case.sample.system.core_energy)
        expected = [
            found.ks_energies - on_site - core,
            [found.E_Hxc] * 3,
            towards @ found.dE_Hxc_dxi,
            [-found.v_Hxc @ found.ensemble_density] * 3,
            [0] * 3,
            on_site,
            *[[core] * 3] * bool(core),
            *[found.energies] * 2,
            *[found.E_Hxc_states] * 2,
        ]
        shown = [row[1:] for row in panel.rows if row[0] != "Difference"]
        assert np.abs(np.array(shown, float) - np.array(expected, float)).max() < 5.01e-11


def test_the_densities_match_the_analytic_route(cases, tables, records):
    rows = records(tables["densities"])
    for case in cases:
        found = solve(case.sample.system, case.sample.weights, digits=15)
        expected = dict.fromkeys(("corrected", "dyson_75", "exact"), found.densities)
        expected |= {"kohn_sham": found.ks_densities}
        expected |= {"correction_57": found.densities - found.ks_densities}
        for name, values in expected.items():
            shown = [float(row[name]) for row in rows if row["system"] == case.name]
            assert shown == pytest.approx(values.astype(float).ravel(), abs=5.01e-9)
        assert np.abs(expected["correction_57"]).max() > 0.01


def test_no_digit_changes_with_the_precision(cases, tables):
    def digits(panel):
        return [row for row in panel.rows if row[0] != "Difference"]

    for name, make in (
        ("levels", states.energy_levels),
        ("densities", states.individual_densities),
    ):
        assert digits(make(cases[:1], digits=60).panels[0]) == digits(tables[name].panels[0])


@pytest.mark.parametrize(
    ("number", "make", "route"),
    [
        ("46", states.energy_levels, "46"),
        ("47", states.energy_levels, "47"),
        ("57", states.individual_densities, "57"),
        ("71", states.individual_densities, "75"),
        ("75", states.individual_densities, "75"),
    ],
)
def test_a_wrong_entry_shows_in_its_table(monkeypatch, cases, number, make, route):
    left, right = EQUATIONS[number].statements[0].members
    wrong = replace(EQUATIONS[number], statements=(chain(left, Fraction(1001, 1000) * right),))
    monkeypatch.setitem(EQUATIONS, number, wrong)
    [message] = make(cases[:1]).findings.disagreements
    assert message.startswith(f"Dimer: Eq. {route} misses")


def test_h4_is_the_example_molecule(cases):
    packaged = files("paper_checks.tables") / "data" / "h4.fcidump"
    assert packaged.read_text() == (EXAMPLES / "h4.fcidump").read_text()
    plain = solve(load_system(EXAMPLES / "h4.fcidump"), digits=15).energies[0]
    assert abs(solve(cases[2].sample.system, digits=15).energies[0] - plain) < 1e-15


def test_errors_and_orders_of_the_schemes(tables, records):
    ground, ground_order, excited, excited_order = records(tables["approximations"])
    columns = [f"{x}_error_{method}" for x in ("energy", "density") for method in schemes.SCHEMES]
    assert [ground_order[x] for x in columns] == ["2", "2", "exact", "1", "1", "exact"]
    assert [excited_order[x] for x in columns] == ["2", "2", "2", "1", "1", "1"]
    # The dimer's first excited Kohn-Sham state has one electron on each site.
    exact = solve(systems.DIMER.system(1), "0.5").densities[1]
    assert float(excited["density_error_hx"]) == pytest.approx(
        float(abs(exact - 1).sum()), abs=5e-7
    )
    assert "hx-state: followed by overlap" in ground["remark"] and not excited["remark"]


def test_a_scheme_without_a_solution_leaves_its_cells_empty(monkeypatch, records):
    lost = StateComparison(0, None, status="no_solution", remark="it was lost")
    monkeypatch.setattr(schemes, "_states", lambda *_: (lost, lost))
    row, order, *_ = records(schemes.approximations([systems.DIMER], ["0.5"], ["1"]))
    assert row["energy_error_oo"] == order["energy_error_oo"] == "" and "lost" in row["remark"]


def test_the_verdicts_are_those_of_the_report(report, tables, records):
    row = next(x for x in records(tables["equations"]) if x["number"] == "72")
    assert (row["verdict"], row["residual"]) == ("proved", report["72"].residual)
    assert "on densities that sum to zero" in row["conditions"]
    assert int(row["mutants_caught"]) == report["72"].caught > 0
    assert [(x["number"], x["order"]) for x in records(tables["orders"])] == [("94", "2")]
    for verdict, code in ((Verdict.REFUTED, 1), (Verdict.INCONCLUSIVE, 3)):
        changed = replace(report, results=(replace(report["72"], verdict=verdict),))
        assert verdicts.verdicts(changed).findings.exit_code == code


def test_the_harmonic_well_of_idea(records):
    table = published.published([published.harmonic_well])
    assert [row["agrees"] for row in records(table)] == ["yes", "yes"]


def test_the_published_numbers_are_complete(shared):
    text = (shared / "reference" / "README.md").read_text()
    pairs = (x for pair in published.ENSEMBLE_ENERGIES.values() for x in pair)
    ours = {*published.DIMER_VALUES.values(), *published.WELL_VALUES.values(), *pairs}
    assert ours == set(re.findall(r"-?\d\.\d{10,}", text))


def test_the_tables_compile_and_fit_the_page(tables, report, compiles, tmp_path):
    paper = (replace(report["72"], number=x.number, equation=x) for x in EQUATIONS.values())
    whole = tables | {"equations": verdicts.verdicts(replace(report, results=tuple(paper)))}
    for name, table in whole.items():
        (tmp_path / f"{name}.tex").write_text(formats.to_latex(table, name), encoding="ascii")
    compiles(tmp_path, whole)
