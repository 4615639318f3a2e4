"""True claims and near misses about operators, orbitals and searches over states."""

from fractions import Fraction
from functools import cache

import pytest

from derivations.notation import (
    E_H,
    E_KS,
    HOMO,
    LUMO,
    E,
    E_c,
    E_Hx,
    E_Hxc,
    E_x,
    E_xc,
    F,
    Gamma,
    H,
    J,
    K,
    N,
    Orbital,
    Phi,
    Psi,
    T,
    T_s,
    TrialEnsemble,
    W,
    alpha,
    any_Psi,
    braket,
    chain,
    commutator,
    constrained_minimum,
    density,
    derivative,
    epsilon,
    equation,
    eri,
    f_x,
    ground,
    integral,
    local,
    maximum,
    minimum,
    n,
    n_ens,
    nu,
    over,
    over_orbitals,
    p,
    phi,
    q,
    r,
    theta,
    trace,
    v,
    v_ext,
    v_H,
    v_x,
    v_xc,
    w_ee,
    xi,
)
from derivations.notation.conditions import ON_ZERO_SUM, UP_TO_A_CONSTANT
from derivations.notation.orbitals import OrbitalIndex, OrbitalNumber
from derivations.notation.shorthand import outer
from derivations.notation.variables import any_Gamma, frame
from numerics import lattice
from numerics.errors import InputError
from paper_checks import Sample
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.records import Totals, record
from paper_checks.campaign.verdicts import Evidence, conclude
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.over_states import problem
from paper_checks.judging.judge import Status, judge
from paper_checks.search.aims import aims
from paper_checks.search.falsification import falsify
from paper_checks.search.probe import Probe
from paper_checks.search.regions import on_one_sample
from paper_checks.search.sampling import usable_sample
from paper_checks.trial_values import with_trial_values

HOLDS, FAILS, SET_ASIDE = Status.HOLDS, Status.FAILS, Status.SET_ASIDE
CHAIN = {"hopping": [[0, 1, 1], [1, 2, 0.75]], "U": [1, 2, 1.5], "potential": [-0.5, 0.25, 0.5]}
RING = {"hopping": [[0, 1, 1], [1, 2, 1], [0, 2, 1]], "U": 2}
SAMPLES = {
    "pair": Sample.of(lattice(sites=3, electrons=2, **CHAIN), "0.25,0.1"),
    "dimer": Sample.of(
        lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=2, potential=[0, 1]), "0.2"
    ),
    "odd": Sample.of(lattice(sites=3, electrons=3, **CHAIN), "0.25"),
    "sectors": Sample.of(lattice(sites=3, electrons=2, **CHAIN), "T1=0.3,S1=0.1,cation:D0=0.2"),
    "ring": Sample.of(lattice(sites=3, electrons=2, **RING)),  # orbitals 2 and 3 are degenerate
}
TRIAL, SPIN = TrialEnsemble(xi), OrbitalIndex("s", spin=True)
FIRST, SECOND, THIRD = map(Orbital, (1, 2, 3))
NEARLY_ONE = 1 + Fraction(1, 1000)


@cache
def workspace(name):
    return Workspace(SAMPLES[name])


def claim(*members):
    return equation("1", "", chain(*members))


def outcome(sample, *members):
    return judge(claim(*members), workspace(sample), 20)


def over_frames(operator):
    return constrained_minimum(TRIAL, n, trace(TRIAL * operator))


def kohn_sham_principle(functional):
    return minimum(frame, trace(TRIAL * (T + local(v_ext))) + functional[density(TRIAL)])


CLAIMS = [
    ("sectors", HOLDS, trace(Gamma(xi) * H()), E(xi)),
    ("sectors", HOLDS, commutator(H(), Gamma(xi)), 0),
    ("sectors", FAILS, commutator(T, Gamma(xi)), 0),
    ("sectors", HOLDS, over(nu, E(nu) * outer(Psi(nu))), H()),
    ("sectors", HOLDS, trace(H()), over(nu, E(nu))),
    ("pair", FAILS, Gamma(xi) * Gamma(xi), Gamma(xi)),
    ("pair", HOLDS, Gamma(xi) * Gamma(xi), "≤", Gamma(xi)),
    ("pair", FAILS, Gamma(xi) * Gamma(xi), "≥", Gamma(xi)),
    ("pair", FAILS, outer(any_Psi) * outer(any_Psi), outer(any_Psi) * outer(Psi(0))),
    ("pair", FAILS, T * outer(any_Psi), T),  # which holds on the state Ψ itself
    ("pair", HOLDS, derivative(Gamma(xi), xi[1]), outer(Psi(1)) - outer(Psi(0))),
    ("pair", HOLDS, trace(any_Gamma * H()), "≥", E(0)),
    ("pair", FAILS, trace(any_Gamma * H()), "≥", E(0) + Fraction(1, 1000)),
    ("sectors", HOLDS, trace(TRIAL * H()), "≥", E(xi)),
    ("sectors", FAILS, trace(TRIAL * H()), ">", E(xi)),
    # Orbitals
    (
        "sectors",
        HOLDS,
        over_orbitals(p, theta(xi, nu, p) * phi(xi, p)(r) ** 2),
        density(Phi(xi, nu))(r),
    ),
    ("odd", HOLDS, over_orbitals(SPIN, theta(xi, 0, SPIN), last=N), N),
    ("odd", FAILS, theta(xi, 0, Orbital(4, spin=True)), 1),
    ("odd", HOLDS, theta(xi, 0, HOMO) + theta(xi, 0, LUMO), 1),
    ("pair", HOLDS, epsilon(p)[v], "≤", epsilon(Orbital(OrbitalNumber(p) + 1))[v]),
    ("pair", FAILS, epsilon(p)[v], "≤", epsilon(SECOND)[v]),
    ("pair", HOLDS, K(xi, p, q), "≤", J(xi, p, q)),
    ("pair", HOLDS, epsilon(Orbital(N / 2))[v], epsilon(HOMO)[v]),
    ("odd", SET_ASIDE, epsilon(Orbital(N / 2))[v], epsilon(HOMO)[v]),
    ("odd", SET_ASIDE, over_orbitals(p, theta(xi, 0, p), last=N / 2), N),
    ("pair", SET_ASIDE, epsilon(Orbital(4))[v], 0),
    # What rests on a sign, or on a choice within a level
    ("pair", SET_ASIDE, phi(xi, FIRST)(r), "≥", 0),
    ("pair", SET_ASIDE, phi(xi, FIRST)(r), "≤", 0),
    ("pair", FAILS, phi(xi, FIRST)(r) + 2 * phi(xi, SECOND)(r), phi(xi, FIRST)(r) ** 2),
    ("ring", HOLDS, 3 * (phi(xi, SECOND)(r) ** 2 + phi(xi, THIRD)(r) ** 2), 2),
    ("ring", FAILS, 3 * (phi(xi, SECOND)(r) ** 2 + phi(xi, THIRD)(r) ** 2), 1),
    ("ring", SET_ASIDE, phi(xi, SECOND)(r) ** 2, phi(xi, THIRD)(r) ** 2),
    ("ring", SET_ASIDE, theta(xi, 1, SECOND), 1),
    ("ring", HOLDS, theta(xi, 0, SECOND), 0),
    # Searches
    ("sectors", HOLDS, over_frames(T + W), F(xi)[n]),
    ("odd", HOLDS, over_frames(T), T_s(xi)[n]),
    ("pair", FAILS, over_frames(T + W), NEARLY_ONE * F(xi)[n]),
    ("pair", FAILS, constrained_minimum(any_Gamma, n, trace(any_Gamma * (T + W))), F(xi)[n]),
    ("pair", HOLDS, derivative(over_frames(T + alpha * W), alpha), trace(Gamma(xi, alpha)[n] * W)),
    ("dimer", HOLDS, derivative(over_frames(T + W), n), derivative(F(xi)[n], n)),
    ("pair", HOLDS, maximum(any_Psi, braket(any_Psi, H())), E(5)),
    ("pair", SET_ASIDE, constrained_minimum(any_Psi, 2 * n, braket(any_Psi, T)), T_s[n]),
]


@pytest.mark.parametrize("row", CLAIMS, ids=range(len(CLAIMS)))
def test_a_claim_gets_its_status(row):
    sample, status, *members = row
    assert outcome(sample, *members).status is status


def test_only_a_search_without_a_dual_bound_is_called_local():
    assert not outcome("pair", over_frames(T + W), F(xi)[n]).conditions
    found = outcome("dimer", kohn_sham_principle(E_Hxc(xi)), E(xi))
    assert found.status is HOLDS
    assert any("local" in x for x in found.conditions)


def test_a_local_minimum_refutes_only_from_below():
    least, less, more = kohn_sham_principle(E_Hxc(xi)), E(xi) - 1, E(xi) + 1
    for members in [(least, more), (least - more, 0), (-2 * least, "≤", -2 * more)]:
        assert outcome("dimer", *members).status is FAILS
    for members in [(least, less), (least, "≤", less), (less - least, 0), (least**2, more**2)]:
        assert outcome("dimer", *members).status is Status.UNDECIDED
    assert outcome("dimer", over_frames(T + W), F(xi)[n] - 1).status is FAILS  # a dual bound


@pytest.mark.parametrize("limit", ["_MOST_MODELS", "_MOST_ROUGH_WORK"])
def test_a_search_ends_when_its_work_is_spent(monkeypatch, limit):
    monkeypatch.setattr(problem, limit, 2)
    found = judge(claim(kohn_sham_principle(E_Hxc(xi)), E(xi)), Workspace(SAMPLES["dimer"]), 20)
    assert found.status is Status.UNDECIDED


def test_float64_steers_a_search_to_the_value_that_the_exact_solver_finds(monkeypatch):
    principle, work = claim(kohn_sham_principle(E_Hxc(xi)), E(xi)), []
    for most_states in (problem._ROUGH_STATES, 0):
        monkeypatch.setattr(problem, "_ROUGH_STATES", most_states)
        own = Workspace(SAMPLES["dimer"])
        assert judge(principle, own, 20).status is HOLDS
        with own.evaluator(20, principle.statements) as value:
            work.append(value.points.rough_solver.work)
    assert work[0] > work[1] == 0


def test_a_start_without_a_potential_does_not_cost_the_sample():
    """The first generic frame of this sample lies on a Kohn-Sham level crossing."""
    own = density(TRIAL)
    energy = trace(TRIAL * (T + local(v_ext))) + E_Hx(xi)[own] + E_c(xi)[own]
    principle = claim(minimum(frame, energy), E(xi))
    assert judge(principle, usable_sample(0, 1, 20)[0], 20).status is HOLDS


def test_a_search_is_not_caught_in_a_pattern_of_signs():
    """On this sample a hard constraint leads most starts to one local minimum."""
    levy = claim(F[n], constrained_minimum(any_Psi, n, braket(any_Psi, T + W)))
    found = judge(levy, usable_sample(0, 4, 20)[0], 20)
    assert (found.status, found.conditions) == (HOLDS, ())


def test_equal_weights_leave_a_flat_direction_that_does_not_stop_the_polish():
    tied = Workspace(Sample.of(SAMPLES["pair"].system, "0.2,0.2"))
    assert judge(claim(over_frames(T + W), F(xi)[n]), tied, 60).status is HOLDS


def test_a_space_too_large_for_a_search_is_set_aside(monkeypatch):
    monkeypatch.setattr(problem, "MOST_UNKNOWNS", 10)
    found = judge(claim(over_frames(T), T_s(xi)[n]), Workspace(SAMPLES["pair"]), 20)
    assert (found.status, found.cause) == (SET_ASIDE, "too_large")


@pytest.mark.parametrize(
    ("left", "right", "condition"),
    [
        (v_H[n], derivative(E_H[n], n), None),
        (v_x[n], -v_H[n] / 2, UP_TO_A_CONSTANT),
        (f_x[n], -w_ee / 2, ON_ZERO_SUM),
        (v_xc(xi)[n], derivative(E_xc(xi)[n], n), UP_TO_A_CONSTANT),
        (E_x[n], -E_H[n] / 2, None),
        (epsilon(LUMO) - epsilon(HOMO), E_KS(ground, 1) - E_KS(ground, 0), None),
        (epsilon(xi, p), epsilon(p)[v_ext + v_H[n_ens(xi)] + v_xc(xi)], "constants fixed"),
    ],
)
def test_a_constant_is_named_where_it_matters(left, right, condition):
    found = outcome("pair", left, right)
    assert found.status is HOLDS
    assert any(condition in x for x in found.conditions) if condition else not found.conditions


def test_the_hartree_potential_has_no_free_constant():
    assert outcome("pair", v_H[n](r), v_H[n](r) + 1).status is FAILS


def test_a_claim_that_needs_electrons_gets_them_in_every_slot():
    claims = {
        "orbitals": claim(integral(r, phi(xi, p)(r) ** 2), 1),
        "half": claim(2 * over_orbitals(p, theta(xi, 0, p), last=N / 2), "≤", 2 * N),
        "any": claim(trace(Gamma(xi)), 1),
    }
    options, totals = RunOptions(seed=0, samples=3, digits=20), Totals()
    for slot in range(3):
        totals.add(record(claims, options, slot))
    orbitals, half, anywhere = (
        conclude(x, totals.equations[name], Evidence(), totals, options)
        for name, x in claims.items()
    )
    assert orbitals.samples == anywhere.samples == 3
    assert "abstract" in anywhere.scope
    assert "abstract" not in orbitals.scope
    assert not orbitals.notes
    assert any("even N" in x for x in half.conditions)


@pytest.mark.parametrize("operator", [TRIAL, any_Gamma])
def test_the_search_moves_a_free_operator_and_its_find_replays(operator):
    """It holds at the generic operator and at the eigenstates."""
    bound, given = claim(trace(operator * W), "≥", Fraction(1, 10)), SAMPLES["pair"]
    assert judge(bound, workspace("pair"), 20).status is HOLDS
    found = falsify(bound, aims(bound), 0, 20, given).counterexample
    assert judge(bound, Workspace(with_trial_values(given, found.at_texts)), 20).status is FAILS


@pytest.mark.parametrize(
    "text", ["frame=1,2", "frame=" + ",".join("1" * 18), "Gamma=1,2", "Gamma=0,0,0,0,0,0"]
)
def test_states_that_are_none_are_refused(text):
    with pytest.raises(InputError, match=r"takes|independent"):
        with_trial_values(SAMPLES["pair"], text)


@pytest.mark.parametrize("name", ["odd", "sectors"])
def test_float64_has_the_same_orbitals(name):
    x = theta(1, SECOND)[v] * epsilon(THIRD)[v] + eri(FIRST, SECOND, SECOND, THIRD)[v]
    x += integral(r, phi(SECOND)[v](r)) + theta(3, FIRST)[v] + E_H[n_ens(xi)]
    landscape = on_one_sample(claim(x, 0), SAMPLES[name], frozenset())
    rough, exact = (
        Probe([x]).at(landscape, {}, lambda value: float(value(x, value.environment([x]))), exact=k)
        for k in (False, True)
    )
    assert rough == pytest.approx(exact, abs=1e-9)
