"""Claims in a setting: mixed spins, ions, narrower assumptions, and Kohn-Sham crossings."""

import json
import shlex
import subprocess
import sys

import pytest
from gmpy2 import mpfr
from hypothesis import given, settings
from hypothesis import strategies as st

from derivations.latex import parse
from derivations.notation import (
    E,
    E_Hx,
    E_Hxc,
    N,
    Setting,
    T_s,
    anion,
    at_solution,
    cation,
    derivative,
    n,
    xi,
)
from numerics import InputError, KohnShamLevelCrossing, lattice, load_system
from numerics.weights import read_ensemble
from paper_checks import Sample, assert_holds, check, verify
from paper_checks.campaign import run
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import judge_within_assumptions
from paper_checks.report import html_report
from paper_checks.search import falsification, scrutiny
from paper_checks.search.in_setting import members, setting_of
from paper_checks.search.sampling import STRATA, draw
from paper_checks.strategies import samples

DIMER = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3, potential=["-0.4", "0.4"])
CROSSING = lattice(
    sites=3,
    electrons=2,
    hopping=[[0, 1, "0.7"], [1, 2, "0.7"]],
    U=["3.2", "4.7", "2.5"],
    potential=["0.9", "0.8", "1.7"],
)
SETTINGS = [
    "electrons=1",
    "electrons=7",
    "multiplicity=4",
    "states=1",
    "states=2",
    "states=9",
    "repulsive",
    "dimer",
    "mixed-spin",
    "n-centred",
    "n-centred,mixed-spin",
    "dimer,n-centred,states=3",
    "dimer,mixed-spin",
    "electrons=1,n-centred",
    "electrons=2,multiplicity=3,mixed-spin,repulsive",
]
SLOPE = r"\frac{\partial E^\xi}{\partial\xi_\lambda}"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(run, "repairs", lambda *_: ())
    monkeypatch.setattr(falsification, "WORK", 4000)


def verdict(claim, assume, **options):
    (result,) = check(claim, assume=assume, samples=3, digits=20, **options)
    assert not result.judges_disagree
    return "holds" if result.holds else result.verdict


@pytest.mark.parametrize("words", SETTINGS)
def test_every_sample_lies_within_its_setting(words):
    setting = Setting.parse(words)
    assert Setting.parse(setting.words) == setting
    for slot in range(len(STRATA) + 6):
        sample = draw(0, slot, setting=setting)
        assert setting_of(sample, setting) == setting
        assert read_ensemble(sample.weights_text, sample.system) == sample.ensemble
        assert sample.has_ions == setting.n_centred


@settings(max_examples=8)
@given(st.sampled_from(["mixed-spin", "n-centred"]).flatmap(lambda x: samples(assume=x, states=3)))
def test_the_strategies_follow_a_setting(sample):
    assert sample.members
    assert_holds(rf"{SLOPE} = E_\lambda - \frac{{N_\lambda}}{{N}}E_0", sample, digits=20)


@pytest.mark.parametrize(
    ("claim", "without", "assume", "within"),
    [
        (r"E^\xi = (1-\xi_1)E_0 + \xi_1 E_1", "refuted", "states=2", "holds"),
        (r"N = 2", "refuted", "electrons=2", "holds"),
        (r"E^\xi_{Hx}[n] \geq 0", "refuted", "repulsive", "holds"),
        (r"\chi^\xi \star \chi^\xi_s = \chi^\xi_s \star \chi^\xi", "refuted", "dimer", "holds"),
        (r"E_1 \geq E_0", "holds", "mixed-spin", "refuted"),
        (r"\xi_1 \geq \xi_2", "holds", "mixed-spin", "refuted"),
        (r"\hat{H} \geq E_0", "holds", "mixed-spin", "refuted"),
        (rf"{SLOPE} = E_\lambda - E_0", "holds", "mixed-spin", "holds"),
        (rf"{SLOPE} = E_\lambda - E_0", "holds", "n-centred", "refuted"),
        (r"\sum_\nu \xi_\nu = 1", "holds", "n-centred", "refuted"),
        (r"\sum_\nu \xi_\nu N_\nu = N", "holds", "n-centred", "holds"),
        (r"\int dr\, \hat{n}(r) = N", "holds", "n-centred", "refuted"),
        (r"(\hat{H} - E_\nu)\Psi_\nu = 0", "holds", "n-centred", "holds"),
        (r"E_0 \leq \langle\Psi|\hat{H}|\Psi\rangle", "holds", "n-centred", "holds"),
        (r"F^\xi[n] + (v|n) \geq E^\xi[v]", "holds", "n-centred", "holds"),
    ],
)
def test_a_verdict_follows_the_setting(claim, without, assume, within, monkeypatch):
    monkeypatch.setattr(run, "shrink", lambda claim, found, *_: found)
    assert (verdict(claim, ()), verdict(claim, assume)) == (without, within)


def test_a_claim_that_names_an_ion_is_n_centred():
    slope = r"\frac{\partial E^\xi}{\partial\xi_\pm} = E_0^{N\pm1} - "
    three = r"E^\xi = \xi_0 E_0 + \xi_- E_0^{N-1} + \xi_+ E_0^{N+1}"
    report = check(
        [slope + r"\frac{N\pm1}{N}E_0", slope + "E_0", "E_0 = E_0 + 0", three], samples=6, digits=20
    )
    assert [x.holds for x in report] == [True, False, True, False]
    assert [x["setting"] for x in report.to_json()["equations"]][:3] == [["n-centred"]] * 2 + [[]]
    assert "N-centred" in str(report) and "N-centred" in html_report(report)
    assert verdict(three, "states=3") == "holds"


def test_a_given_ensemble_brings_its_setting():
    (mixed,) = check(r"E_1 \geq E_2", system=DIMER, weights="S1=0.1,T1=0.3", digits=20)
    assert (mixed.verdict, mixed.setting) == ("verified", Setting(mixed_spin=True))
    (ions,) = verify("14", system=DIMER, weights="cation:D0=0.2", digits=20)
    assert (ions.verdict, ions.setting) == ("refuted", Setting(n_centred=True))
    assert verdict(r"\xi_+ E_0^{N+1} = 0", (), system=DIMER, weights="0.2") == "holds"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"assume": "mixedspin"}, "did you mean mixed-spin"),
        ({"assume": "states"}, "needs a whole number"),
        ({"assume": "states=0"}, "from 1 to"),
        ({"assume": ["electrons=2", "electrons=3"]}, "both 2 and 3"),
        ({"assume": "electrons=2,multiplicity=2"}, "cannot have multiplicity"),
        ({"assume": "dimer,states=4"}, "3 singlets"),
        ({"assume": "dimer,n-centred,states=20"}, "no small lattice"),
        ({"assume": "electrons=3", "system": DIMER}, "the system has 2"),
        ({"assume": "dimer", "system": CROSSING}, "two sites"),
        ({"assume": "repulsive", "system": DIMER.scaled(-1)}, "attractive"),
        ({"assume": "n-centred,states=2", "system": DIMER, "weights": "0.2"}, "has ions"),
    ],
)
def test_a_bad_assumption_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        verify("16", **options)


def test_a_counterexample_is_small_and_replays_in_its_setting(tmp_path):
    def item(words):
        command = [sys.executable, "-m", "paper_checks", *words, "--jobs=1", "--json=-"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 1, done.stderr
        return json.loads(done.stdout)["equations"][0]

    first = item(["verify", "14", "--assume", "n-centred", "--samples=1", "--digits=20"])
    found = first["counterexample"]
    assert (found["sites"], found["states"]) == (2, 2) and "ion:" in found["weights"]
    again = item(shlex.split(found["replay"])[1:])
    assert (again["setting"], again["counterexample"]["left"]) == (["n-centred"], found["left"])


def test_a_log_keeps_each_settings_samples_apart(tmp_path):
    claims, log = [r"N_+ = N + 1", r"\sum_\nu \xi_\nu = 1"], tmp_path / "log"
    first = check(claims, samples=2, digits=20, log=log)
    size = log.stat().st_size
    assert check(claims, samples=2, digits=20, log=log).to_json() == first.to_json()
    assert log.stat().st_size == size and first.exit_code == 0
    with pytest.raises(InputError, match="other equations"):
        check(claims, samples=2, digits=20, log=log, assume="repulsive")


def test_what_needs_no_kohn_sham_state_is_judged_on_a_crossing():
    gap = r"\check{\mathcal{E}}^\xi_\lambda - \check{\mathcal{E}}^\xi_0"
    slope = r"\left.\frac{\partial E^\xi_{Hxc}[n]}{\partial\xi_\lambda}\right|_{n=n^\xi}"
    claims = [
        r"E^\xi = T^\xi_s + E^\xi_{Hxc} + (v_{ext}|n^\xi)",
        rf"E_\lambda - E_0 = {gap} + {slope}",
        rf"E_\lambda - E_0 = {gap} - {slope}",
        r"E^\xi_{Hx} \geq E^\xi_{Hxc}",
    ]
    report = check(claims, system=CROSSING, weights="0.3,0.1", digits=20)
    assert [x.holds for x in report] == [True, True, False, False]
    assert [x.verdict for x in report][2:] == ["refuted", "inconclusive"]


def test_an_unproved_claim_meets_random_crossings_too(monkeypatch):
    met = []

    def spy(claim, workspace, digits):
        met.append((workspace, outcome := judge_within_assumptions(claim, workspace, digits)))
        return outcome

    monkeypatch.setattr(scrutiny, "judge_within_assumptions", spy)
    assert not scrutiny.scrutinise(parse(r"E^\xi_{Hxc} + T^\xi_s = F^\xi"), 0, 20).counterexample
    workspace, outcome = met[0]
    assert outcome.status == "holds"
    with pytest.raises(KohnShamLevelCrossing):
        workspace.require_assumptions(20)


@pytest.mark.parametrize(
    "name", ["singlet_triplet", "dimer_n_centred", "trimer_extended", "crossing"]
)
def test_the_evaluator_agrees_with_the_reference_values(shared, name):
    values = json.loads((shared / "ensembles" / f"{name}.json").read_text())
    sample = Sample.of(load_system(shared / "ensembles" / f"{name}.toml"), values["weights"])
    cases = [(T_s(xi), values["T_s"]), (E_Hxc(xi), values["E_Hxc"])]
    cases += [(E(k), x) for k, x in enumerate(values["energies"])]
    slopes = enumerate(values["dE_Hxc_dxi"], start=1)
    cases += [(at_solution(derivative(E_Hxc(xi)[n], xi[k])), x) for k, x in slopes]
    with Workspace(sample).evaluator(50) as value:
        for expression, expected in cases:
            assert abs(value(expression, value.environment([])) - mpfr(expected)) < 1e-47


def test_the_n_centred_dimer_has_its_closed_forms():
    """From Senjean and Fromager, Phys. Rev. A 98, 022513 (2018), with t = 1 and U = 3."""
    with Workspace(Sample.of(DIMER, "cation:D0=1/5,anion:D0=1/5")).evaluator(30) as value:
        env = value.environment([n])
        w, polarisation = mpfr(1) / 5, 1 - env["n"].value[0]
        kinetic = -2 * ((1 - w) ** 2 - polarisation**2) ** 0.5
        exchange = 3 * (1 + (1 - 2 * w) * polarisation**2 / (1 - w) ** 2) / 2
        assert abs(value(T_s(xi)[n], env) - kinetic) < 1e-30
        assert abs(value(E_Hx(xi)[n], env) - exchange) < 1e-30
        assert [value(N(k), env) for k in (0, cation, anion)] == [2, 1, 3]


def test_the_neutral_members_come_first():
    setting = Setting.parse("states=4, dimer, neutral=2, n-centred")
    chosen = members(min, setting, (2, 2, 1), 4)
    assert [(x.electrons, x.place) for x in chosen] == [(2, 0), (2, 1), (1, 0), (3, 0)]
