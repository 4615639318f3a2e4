"""The dimer as a setting: a draft's claims before both judges, and what neither may affirm."""

from fractions import Fraction

import pytest
import typer

from derivations import dimer, notation, proving
from derivations.equations.textbook.dimer import EQUATIONS as TEXTBOOK
from derivations.notation import (
    HOMO,
    LUMO,
    Delta_v,
    Difference,
    DimerDensity,
    DimerPotential,
    E,
    Function,
    Psi,
    Setting,
    SettingError,
    Site,
    U,
    W,
    alpha,
    at,
    braket,
    chain,
    density,
    derivative,
    epsilon,
    equation,
    infinity,
    limit,
    minimum,
    n_ens,
    n_hat,
    nu,
    occupation,
    over,
    supremum,
    t,
    theta,
    to_order,
    v_s,
    xi,
)
from derivations.notation.algebra import Absolute
from derivations.notation.conditions import ZERO_MEAN
from derivations.notation.variables import Member, Parameter, WeightTuple
from numerics.readers import lattice
from paper_checks import check
from paper_checks.cli.show import show
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import Status, judge
from paper_checks.samples import Sample
from paper_checks.search.in_setting import setting_of
from paper_checks.search.sampling import usable_sample

n, w, dv, half = occupation, xi[1], Delta_v, Fraction(1, 2)
n_w = n_ens(xi)(Site(0))
F = supremum(dv, E(xi) + dv * (n - 1))
T_s = at(F, U, 0)
E_H = U / 2 * (n**2 + (2 - n) ** 2)
E_x = U * at(derivative(F, U), U, 0) - E_H
E_c = F - T_s - E_H - E_x
dv_KS = Difference(v_s(xi)[DimerDensity(n)])
WITH_SUPREMUM = F, T_s, E_H, E_x, E_c
_d = DimerDensity(n)
WITH_LETTERS = (
    *(notation.F(xi)[_d], notation.T_s(xi)[_d], notation.E_H[_d]),
    *(notation.E_x(xi)[_d], notation.E_c(xi)[_d]),
)
room = (1 - w) ** 2 - (1 - n) ** 2
tilt = (1 - n) ** 2 / (1 - w) ** 2
linear = U**2 - 4 * t**2 - dv**2


def claim(*sides, assume="dimer, states=2"):
    return equation("1", "", chain(*sides), setting=Setting.parse(assume))


def true_claims(F, T_s, E_H, E_x, E_c):
    second_order = (1 - tilt) ** Fraction(3, 2) * (
        1 + tilt * (3 - 4 * (1 - 3 * w) ** 2 / (1 - w) ** 2)
    )
    gap = (4 * t**2 + at(dv_KS, n, n_w) ** 2) ** half
    return {
        "cubic": (E(nu) ** 3 - 2 * U * E(nu) ** 2 + linear * E(nu) + 4 * t**2 * U, 0),
        "rootsum": (E(0) + E(1) + E(2), 2 * U),
        "rootprod": (E(0) * E(1) * E(2), -4 * t**2 * U),
        "E0sym": (at(E(0), dv, 0), (U - (U**2 + 16 * t**2) ** half) / 2),
        "occ": (
            density(Psi(nu))(Site(0)),
            1 - 2 * dv * E(nu) / (3 * E(nu) ** 2 - 4 * U * E(nu) + linear),
        ),
        "window": (w, "<", n_w, "<", 2 - w),
        "euler": (at(derivative(F, n), n, n_w), dv),
        "varn": (E(xi), minimum(n, F + dv * (1 - n))),
        "mirror": (at(F, n, 2 - n), F),
        "Ts": (T_s, -2 * t * room**half),
        "vKS": (dv_KS, 2 * t * (n - 1) / room**half),
        "Ex": (E_x, U / 2 * (1 + w - (3 * w - 1) * tilt) - E_H),
        "vHx": (-derivative(E_H + E_x, n), U * (1 - 3 * w) * (1 - n) / (1 - w) ** 2),
        "Ec2": (limit(U, 0, E_c / U**2), -(1 - w) / (16 * t) * second_order),
        "Ecsym": (at(E_c, n, 1), 2 * t * (1 - w) * (1 - (1 + U**2 / (16 * t**2)) ** half)),
        "strong": (limit(U, infinity, F / U), Function("max", w, Absolute(n - 1))),
        "homog": (E_c, t * derivative(E_c, t) + U * derivative(E_c, U)),
        "gap": (E(1) - E(0), gap + at(derivative(E_x + E_c, w), n, n_w)),
        "dExdw": (derivative(E_x, w), U / 2 * (1 - (1 + 3 * w) * (1 - n) ** 2 / (1 - w) ** 3)),
    }


def false_claims(F, T_s, E_H, E_x, E_c):
    """The draft's four slips."""
    return {
        "rootprod": (E(0) * E(1) * E(2), 4 * t**2 * U),
        "vHx": (-derivative(E_H + E_x, n), U * (1 - 3 * w) * (1 - n) / (2 * (1 - w) ** 2)),
        "Ecsym": (at(E_c, n, 1), 2 * t * (1 - w) * (1 - (1 + U**2 / (4 * t**2)) ** half)),
        "dExdw": (derivative(E_x, w), U / 2 * (1 - (1 + 3 * w) * tilt)),
    }


def bounds(F, T_s, E_H, E_x, E_c):
    return -E_H - E_x, "≤", E_c, "≤", 0


def two_sites(*, hopping="0.8", U="1.7", potential=("0.45", "-0.45"), **more):
    return lattice(
        sites=2, electrons=2, hopping=[[0, 1, hopping]], U=U, potential=potential, **more
    )


WORKSPACE = Workspace(Sample(two_sites(), (Fraction(1, 5),)))
TRUE = {"letters": true_claims(*WITH_LETTERS), "supremum": true_claims(*WITH_SUPREMUM)}
FALSE = {"letters": false_claims(*WITH_LETTERS), "supremum": false_claims(*WITH_SUPREMUM)}


def is_proved(*sides, **options):
    return dimer.prove(claim(*sides, **options)).proved


def status(*sides, workspace=WORKSPACE):
    return judge(claim(*sides), workspace, 20, conditions=False).status


@pytest.mark.parametrize("entry", TEXTBOOK, ids=lambda x: x.number)
def test_the_textbook_entries_are_proved_of_the_dimer_alone(entry):
    proof = proving.prove(entry)
    assert proof.proved and "Hubbard dimer" in proof.scope and proof.steps and not proof.conditions


@pytest.mark.parametrize("label", TRUE["letters"])
@pytest.mark.parametrize("form", TRUE)
def test_the_drafts_true_claims_are_proved(form, label):
    assert is_proved(*TRUE[form][label])


@pytest.mark.parametrize("label", TRUE["letters"])
def test_the_drafts_true_claims_hold_in_the_numerics(label):
    assert status(*TRUE["letters"][label]) is Status.HOLDS


@pytest.mark.parametrize("label", ["Ts", "varn"])
def test_so_do_those_with_a_supremum(label):
    assert status(*TRUE["supremum"][label]) is Status.HOLDS


@pytest.mark.parametrize("label", FALSE["letters"])
def test_the_drafts_slips_are_refuted_and_not_proved(label):
    assert not any(is_proved(*claims[label]) for claims in FALSE.values())
    assert status(*FALSE["letters"][label]) is Status.FAILS


def test_the_bounds_on_correlation_need_a_repulsion():
    for functionals in (WITH_LETTERS, WITH_SUPREMUM):
        assert is_proved(*bounds(*functionals), assume="dimer, states=2, repulsive")
    assert not is_proved(*bounds(*WITH_LETTERS))
    attractive = Workspace(Sample(two_sites(U=-2), (Fraction(1, 5),)))
    assert status(*bounds(*WITH_LETTERS)) is Status.HOLDS
    assert status(*bounds(*WITH_LETTERS), workspace=attractive) is Status.FAILS


x = Parameter("a", 0, half)
F_n, T_s_n, _, _, E_c_n = WITH_LETTERS
SHARED = {
    "coupling": (notation.F(xi, alpha)[_d], at(F_n, U, alpha * U)),
    "kinetic part": (notation.T_c(xi)[_d], t * derivative(E_c_n, t)),
    "potential part": (notation.U_c(xi)[_d], U * derivative(E_c_n, U)),
    "Hartree": (notation.E_H[_d], E_H),
    "ground state": (notation.E_x[_d], -E_H / 2),
    "slope in Δv": (derivative(E(nu), dv), 1 - density(Psi(nu))(Site(0))),
    "scaling": (at(at(at(E(0), t, 2 * t), U, 2 * U), dv, 2 * dv), 2 * E(0)),
    "a state of another U": (braket(at(Psi(0), U, 0), W), U * at(derivative(E(0), U), U, 0)),
    "a potential": (E(1)[DimerPotential(-dv)], E(1)),
    "one site": (braket(Psi(0), n_hat(Site(1))), 2 - density(Psi(0))(Site(0))),
    "orbital gap": (epsilon(xi, LUMO)[_d] - epsilon(xi, HOMO)[_d], (4 * t**2 + dv_KS**2) ** half),
    "occupation": (theta(xi, HOMO)[_d], 2 - w),
    "a tuple": (
        notation.T_s(WeightTuple(w / 2))[_d],
        -2 * t * ((1 - w / 2) ** 2 - (1 - n) ** 2) ** half,
    ),
    "expansion": (at(E(0), dv, 0), to_order(-2 * t + U / 2, U**2, U)),
}


@pytest.mark.parametrize("name", SHARED)
def test_both_judges_agree(name):
    left, right = SHARED[name]
    assert is_proved(left, right) and not is_proved(2 * left, right)
    assert (status(left, right), status(2 * left, right)) == (Status.HOLDS, Status.FAILS)


@pytest.mark.parametrize(
    ("sides", "fails_in", "holds_in"),
    [
        (((U**2) ** half, U), "dimer", "dimer, repulsive"),
        ((((1 - 2 * w - xi[2]) ** 2) ** half, 1 - 2 * w - xi[2]), "dimer, mixed-spin", "dimer"),
        ((TRUE["letters"]["Ts"]), "dimer", "dimer, states=2"),
        ((over(nu, Member(nu) * E(nu)), 2 * U), "dimer", "dimer, states=3"),
        ((n_w, "<", 2 - w - 2 * xi[2]), "dimer, states=3", "dimer, states=2"),
        ((E(0) + E(1) + E(2), 2 * U), "dimer, n-centred", "dimer, states=1"),
    ],
    ids=["sign of U", "order of weights", "states", "members", "equal weights", "ions"],
)
def test_a_proof_covers_its_whole_setting(sides, fails_in, holds_in):
    assert is_proved(*sides, assume=holds_in) and not is_proved(*sides, assume=fails_in)


@pytest.mark.parametrize(
    "sides",
    [
        (((n - 1) ** 2) ** half, 1 - n),
        (Absolute(dv), dv),
        (at(Absolute(U), U, -t), -t),
        (at(Absolute(x), x, -1), -1),
        (limit(U, 0, U / (U + (n - 1) ** 2)), 0),
        (limit(U, 0, Absolute(U) / U), 1),
        (limit(U, 0, E_c_n / U**3), 0),
        (limit(U, infinity, F_n / U), Absolute(n - 1)),
        (at(E(0), dv, 0), to_order(-2 * t + U / 2, U**3, U)),
        (at(E(0), dv, 0), (U + (U**2 + 16 * t**2) ** half) / 2),
        (supremum(dv, -E(xi) - dv * (n - 1)), -F_n),
        (n_w, "<", 2 - 2 * w),
        (1, "<", n_w),
        (E_c_n, "<", 0),
        (0, "≤", E_c_n),
        ((n - 1) * E_c_n, "≤", 0),
        (w, "<", 1 - w),
    ],
)
def test_what_fails_somewhere_is_not_proved(sides):
    assert not is_proved(*sides, assume="dimer, states=2, repulsive")


def test_what_needs_a_gauge_says_so():
    proof = dimer.prove(claim(v_s(xi)[_d](Site(1)), dv_KS / 2))
    assert proof.proved and proof.conditions == (ZERO_MEAN,)


def test_a_density_has_a_potential_of_zero_mean_in_the_symmetric_dimer_too():
    symmetric = Workspace(Sample(two_sites(potential=(0, 0)), (Fraction(1, 5),)))
    assert status(v_s(xi)[_d](Site(1)), dv_KS / 2, workspace=symmetric) is Status.HOLDS


def test_the_trial_occupation_suits_the_weights_that_a_claim_names():
    polarised = Workspace(Sample(two_sites(potential=(-5, 5)), (Fraction(1, 10),)))
    sides = notation.T_s(WeightTuple(half))[_d], -2 * t * (half**2 - (1 - n) ** 2) ** half
    assert status(*sides, workspace=polarised) is Status.HOLDS


def test_the_work_is_counted():
    assert "budget" in dimer.prove(claim(*TRUE["letters"]["homog"]), budget=1000).reason


def test_another_setting_gets_no_proof_from_the_dimer():
    levels = equation("1", "", chain(E(0) + E(1) + E(2), over(nu, E(nu))))
    assert proving.prove(levels.assuming(Setting(dimer=True))).proved
    assert not proving.prove(levels).proved


def test_a_run_proves_and_refutes():
    claims = [claim(*x["letters"]["rootprod"]) for x in (TRUE, FALSE)]
    proved, refuted = check(claims, samples=2, digits=20)
    assert (proved.verdict, proved.scope) == ("proved", "the Hubbard dimer alone")
    assert refuted.verdict == "refuted" and not refuted.judges_disagree
    assert {"t", "U", "Δv", "w"} <= refuted.counterexample.variables.keys()


def test_the_samples_cover_both_signs():
    found = [usable_sample(0, k, 20, Setting(dimer=True, states=2))[0] for k in range(8)]
    systems = [y.sample.system for y in found]
    assert len({y.kinetic for y in systems}) > 3
    assert (
        {y.pair[0][0] > 0 for y in systems}
        == {y.potential[1] > 0 for y in systems}
        == {True, False}
    )
    sides = {status(n, "<", 1, workspace=y) for y in found}
    assert sides == {Status.HOLDS, Status.FAILS}


@pytest.mark.parametrize(
    "change", [{"hopping": -1}, {"U": [1, 2]}, {"potential": (0, 1)}], ids=lambda x: str(*x)
)
def test_a_system_that_is_no_dimer_is_refused(change):
    with pytest.raises(SettingError, match="dimer is assumed"):
        setting_of(Sample(two_sites(**change)), Setting(dimer=True))


def test_show_prints_the_proof(capsys):
    with pytest.raises(typer.Exit) as stopped:
        show("T39")
    assert stopped.value.exit_code == 0
    assert "Proved. Scope: the Hubbard dimer alone" in capsys.readouterr().out
