"""The search against claims, the samples that reach what they name, and the advice that follows."""

import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from derivations.latex import parse
from numerics import InputError, lattice, load_system
from numerics.arithmetic.precision import reals, working_digits
from numerics.states.rough_solver import RoughSolver
from numerics.states.solver import Solver
from paper_checks import assert_holds, check
from paper_checks.campaign import run
from paper_checks.evaluate import Workspace
from paper_checks.explanation import EXAMPLE
from paper_checks.judging.judge import Status, judge
from paper_checks.search import falsification
from paper_checks.search.mutation import repairs
from paper_checks.search.sampling import draw
from paper_checks.search.scrutiny import at_the_best_extrema, scrutinise

EXAMPLES = Path(__file__).parents[2] / "examples"
TRIMER = {"system": EXAMPLE.system, "weights": "0.25,0.1", "digits": 20}
RING = {"system": EXAMPLES / "ring.toml", "weights": "0.2,0.2", "digits": 20}
EXCESS = r"(E^\xi[n]-E^\xi)"


@pytest.fixture
def no_hints(monkeypatch):
    monkeypatch.setattr(run, "repairs", lambda *_: ())


@pytest.fixture
def short_search(monkeypatch):
    """For claims that are true, against which any search runs to the end of its budget."""
    monkeypatch.setattr(falsification, "WORK", 2500)


@pytest.mark.parametrize(
    "system", [draw(0, 12).system, draw(0, 19).system, load_system(EXAMPLES / "h2.fcidump")]
)
@pytest.mark.parametrize("coupling", [0, 1])
def test_float64_agrees_with_the_exact_solver(system, coupling):
    with working_digits(30):
        weights, potential = reals(["0.9", "0.1"]), reals(system.potential)
        solvers = RoughSolver(system), Solver(system, digits=30)
        exact = solvers[1].diagonalise(potential + reals(range(system.sites)) / 5, 1, states=2)
        density = weights @ np.array([exact.density(0), exact.density(1)])
        ours, theirs = (x.invert(density, weights, coupling) for x in solvers)
        for name in ("energy", "density", "kinetic", "interaction"):
            found, wanted = (np.array(getattr(x, name)(1), dtype=float) for x in (ours, theirs))
            assert found == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    "claim",
    [
        r"E^\xi_0[n] \leq E^\xi_1[n]",
        r"F^\xi[n]+(v_{ext}|n) \leq E^\xi + E_1 - E_0",
        r"E_0[v] \leq E_0 + N(E_2-E_0)",
        rf"0 = \min_n\{{{EXCESS}-{EXCESS}^2\}}",
        r"|E_1^\xi[n]-E_0^\xi[n]| = E_1^\xi[n]-E_0^\xi[n]",
        r"F^\xi[n] = F^\xi \Leftrightarrow n = n^\xi",
        r"F^\xi[n] \leq F^\xi + 1 \Leftrightarrow F^\xi[n] \leq F^\xi + 1.01",
    ],
)
def test_a_given_system_is_searched_too(claim, no_hints):
    (result,) = check(claim, **TRIMER)
    assert result.verdict == "refuted"
    with pytest.raises(AssertionError, match="refuted"):
        assert_holds(claim, result.counterexample.sample, digits=20)


@pytest.mark.parametrize(
    "claim",
    [
        r"E_1 - E_0 \geq 10^{-9}",
        r"T_s^\xi[n] \leq 0",
        r"\sum_\mu \langle\Psi_\mu|\hat{T}|\Psi_\mu\rangle = 0",
        r"(N-1)(N-2)(N-3)(N-4)(N-5)(N-6)(N-7) = 0",
        r"\xi_{11} = 0",
        r"E^\xi[n] - E^\xi > 0",
        r"\hat{H} \geq E_1",
        r"\chi_1 \leq 0",
        r"E^\xi[n]-E^\xi \leq -2(n-n^\xi|[\chi^\xi]^{-1}\star (n-n^\xi))",
        r"(E_2-E_0)(1-\langle\Psi|\Psi_0\rangle^2) \leq \langle\Psi|\hat{H}|\Psi\rangle - E_0",
        r"\hat{T} \leq \hat{T} + \hat{W}_{ee}",
    ],
)
def test_a_claim_that_is_false_in_a_corner_is_refuted(claim, no_hints, monkeypatch):
    monkeypatch.setattr(run, "shrink", lambda claim, found, *_: found)
    assert check(claim, samples=1, digits=20).results[0].verdict == "refuted"


@pytest.mark.parametrize("claim", [r"N \leq 100", r"\xi_0 \geq \frac{1}{1000}", r"\xi_{60} = 0"])
def test_what_no_sample_reaches_is_inconclusive(claim, short_search):
    (result,) = check(claim, samples=1, digits=20)
    assert result.verdict == "inconclusive"
    assert "no sample reaches" in result.reason


@pytest.mark.parametrize(
    "claim",
    [
        r"\int dr\,(n_{\Psi_1}(r)-n_{\Psi_0}(r))^2 \leq 8",
        r"\sum_\nu\sqrt{\xi_\nu} \leq 2 + 2 + 2",
        r"n_{\Psi_1}(r) > 0",
        r"|\alpha-0.37|+10^{-9} \geq 10^{-6}",
    ],
)
def test_a_bound_that_fails_out_of_sight_is_no_pass(claim, short_search, no_hints):
    assert check(claim, samples=1, digits=20).results[0].verdict in ("refuted", "inconclusive")


def test_an_unproved_inequality_and_a_local_minimum_say_so(short_search):
    bound, minimum = check(
        [r"n(r)^2 \leq 2 n(r)", rf"0 = \min_n\{{{EXCESS}+{EXCESS}^3/(1+n^\xi(r)^2)\}}"], **TRIMER
    )
    assert (bound.verdict, minimum.verdict) == ("verified", "verified")
    assert "search" in bound.conditions[-1] and "local" in minimum.conditions[-1]


def test_a_search_with_nothing_to_move_ends_quietly(short_search):
    absent, constant = r"|E_{50}| \geq E_0", r"\min_n\{n^\xi(r)^2\} \leq 4"
    assert check([absent, constant], **TRIMER).results[0].verdict == "inconclusive"
    assert check(constant, samples=1, digits=20).results[0].verdict != "refuted"


def test_a_minimum_within_a_formula_is_searched_too():
    (result,) = check(rf"1 = 1 + \min_n\{{{EXCESS}-{EXCESS}^2\}}", **TRIMER)
    assert result.verdict in ("refuted", "inconclusive")
    assert not any("found none" in condition for condition in result.conditions)


def test_a_local_minimum_does_not_refute_what_holds_of_the_lowest():
    claim = parse(rf"\min_n\{{{EXCESS}-{EXCESS}^2\}} \leq -1")
    assert judge(claim, Workspace(EXAMPLE), 20).status is Status.FAILS
    best = at_the_best_extrema(claim, EXAMPLE, 0)
    assert judge(claim, Workspace(best), 20).status is not Status.FAILS


def test_the_replay_of_a_find_refutes_with_the_same_values(tmp_path):
    def sides(words):
        command = [sys.executable, "-m", "paper_checks", *words, "--jobs", "1"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 1, done.stderr
        lines = [line.strip() for line in done.stdout.splitlines()]
        return [x for x in lines if x.startswith(("left", "right", "replay"))]

    claim = r"E^\xi_0[n] \leq E^\xi_1[n]"
    *first, replay = sides(["check", "--equation", claim, "--samples", "1", "--digits", "20"])
    assert "--at=n=" in replay
    assert sides(shlex.split(replay)[2:])[:2] == first


@pytest.mark.parametrize(
    ("at", "cause"),
    [
        ("m=1", "NAME=VALUES"),
        ("n=1,1", "takes 3 numbers"),
        ("n=1,1,1", "must sum to 2"),
        ("n=2,0,0", "between 0 and 2"),
        ("alpha=2", "between 0 and 1"),
        ("zeta=0.1,0.2", "out of order"),
        ("v=1,x,0", "x"),
    ],
)
def test_bad_trial_values_are_refused(at, cause):
    with pytest.raises(InputError, match=cause):
        check("E_0 = E_0", at=at, **TRIMER)


def test_abstract_systems_only_widen_the_scope():
    general, commuting = check(
        [r"E_0 \leq E^\xi", r"\hat{W}\hat{V}_{ext}\Psi = \hat{V}_{ext}\hat{W}\Psi"], samples=2
    )
    assert general.holds and "abstract" in general.scope
    assert commuting.holds and "abstract" not in commuting.scope
    on_its_own = check(commuting.equation, system=draw(0, 1).system, digits=20)
    assert on_its_own.results[0].verdict == "refuted"


def test_a_hint_passes_the_search_that_a_claim_must():
    claim = parse(r"E^\xi_0[n] \geq E^\xi_1[n]")
    reversed_claim = parse(r"E^\xi_0[n] \leq E^\xi_1[n]")
    assert judge(reversed_claim, Workspace(EXAMPLE), 20).status is Status.HOLDS
    assert scrutinise(reversed_claim, 0, 20).counterexample
    assert repairs(claim, EXAMPLE, 0, 20) == ()


def test_a_multiplet_excuses_only_what_depends_on_its_states(no_hints):
    dyson = r"\chi^\xi = \chi^\xi_s %s \chi^\xi_s \star f^\xi_{Hxc} \star \chi^\xi"
    slope = r"\frac{\delta E_\nu}{\delta v_{ext}} = -n_{\Psi_\nu}"
    report = check([dyson % "+", dyson % "-", slope, r"n_{\Psi_1} = n_{\Psi_2}"], **RING)
    assert [x.verdict for x in report] == ["proved", "refuted", "refuted", "inconclusive"]


@pytest.mark.parametrize("power", [2, 5])
def test_a_high_order_is_measured(power):
    (result,) = check(rf"(E^\xi_c)^{power} \approx 0", samples=1, digits=20)
    assert result.order == 2 * power


def test_a_system_without_a_kohn_sham_ensemble_still_judges_what_needs_none(no_hints):
    crossing = lattice(
        sites=3,
        electrons=2,
        hopping=[[0, 1, "0.7"], [1, 2, "0.7"]],
        U=["3.2", "4.7", "2.5"],
        potential=["0.9", "0.8", "1.7"],
    )
    claims = [r"E_0 \leq E^\xi", r"E_0 = E^\xi", r"\chi_s^\xi \leq 0"]
    report = check(claims, system=crossing, weights="0.3,0.1", digits=20)
    assert [x.verdict for x in report] == ["proved", "refuted", "inconclusive"]
