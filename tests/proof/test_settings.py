"""Proofs in a setting, held against the evaluator on samples of that setting."""

import os
from fractions import Fraction
from functools import cache
from random import Random

import pytest

from derivations import notation as x
from derivations.equations import EQUATIONS, EXTRA_SECTIONS, SECTIONS, select
from derivations.notation import (
    E,
    F,
    H,
    N,
    NotationError,
    Phi,
    Psi,
    Role,
    Setting,
    alpha,
    anion,
    any_Psi,
    braket,
    cation,
    chain,
    delta,
    density,
    equation,
    integral,
    lam,
    mu,
    n,
    n_hat,
    nu,
    over,
    pair,
    r,
    v,
    xi,
    zeta,
)
from derivations.notation import derivative as d
from derivations.notation.quantities.interacting import unit
from derivations.notation.variables import Member, WeightSet
from derivations.proof import AXIOMS, DEFAULT, axioms, prove
from derivations.proof.links import Judge
from derivations.proof.reduction import Reducer
from derivations.proof.terms import Unsupported
from paper_checks.judging.judge import Status, judge
from paper_checks.judging.mutants import mutants
from paper_checks.search.sampling import usable_sample

EXAMPLES = int(os.environ.get("EDFTCHECK_PROOF_EXAMPLES", 60)) // 3
SEED = int(os.environ.get("EDFTCHECK_PROOF_SEED", 0))

PLAIN, MIXED, CENTRED = Setting(), Setting(mixed_spin=True), Setting(n_centred=True)
TWO, THREE, PAIR = Setting(states=2), Setting(states=3), Setting(electrons=2)
CLAIMS = {number: e for number, e in EQUATIONS.items() if e.role is Role.CLAIM}
SURVIVORS = "5 18 19 26 28-41 43-45 49 54-56 62 66 70-72 76 92 93 100 A7-A10 A14 B3 B4"


@cache
def workspace(setting, slot):
    return usable_sample(0, slot, 20, setting)[0]


def statuses(claim, slots=(22, 0, 23, 3, 5, 17, 21, 18, 13, 14, 15, 16, 19, 20)):
    return (judge(claim, workspace(claim.setting, k), 20, conditions=False).status for k in slots)


def reduces(claim):
    proof = prove(claim)
    return proof.proved or "restates" in proof.reason


def test_every_claim_survives_mixed_spin():
    proofs = {number: prove(claim.assuming(MIXED)) for number, claim in CLAIMS.items()}
    restated = {number: proof.reason for number, proof in proofs.items() if not proof.proved}
    assert restated == {k: prove(CLAIMS[k]).reason for k in ("14", "28", "32")}
    assert proofs["56"].conditions == ()
    assert proofs["100"].conditions == (
        "for orbital-optimised states of the ground state's sector",
    )
    assert axioms.SECTOR_VARIATIONAL in proofs["5"].axioms


def test_an_n_centred_claim_is_proved_or_else_refuted():
    claims = [claim.assuming(CENTRED) for claim in CLAIMS.values()]
    survivors = {e.number for e in select(SURVIVORS.split())} & CLAIMS.keys()
    assert {claim.number for claim in claims if reduces(claim)} == survivors
    for claim in claims:
        if claim.number not in {*survivors, "61"}:  # an equivalence fails only at special points
            assert Status.FAILS in statuses(claim), claim.number


@pytest.mark.parametrize("entry", select("N"), ids=lambda entry: entry.number)
def test_an_n_centred_entry_is_proved_and_no_false_mutant_of_it(entry):
    proof = prove(entry)
    assert proof.proved and not proof.conditions
    assert set(statuses(entry, [22])) == {Status.HOLDS}
    reducer, kept = Reducer(100 * DEFAULT, CENTRED), []
    for mutant in (changed := [m.equation for m in mutants(entry)]):
        try:
            decide = Judge(reducer, mutant).decide
            if all(decide(link) for link in mutant.statements[0].links):
                kept.append(mutant)
        except (Unsupported, NotationError):
            continue
    assert len(kept) < len(changed) / 2
    assert not [str(mutant) for mutant in kept if Status.FAILS in statuses(mutant, [22])]


@pytest.mark.parametrize("number", ["14", "16", "17", "46", "47", "53", "57", "75"])
def test_an_n_centred_entry_is_the_papers_where_every_state_is_neutral(number):
    """Side by side, with Σ ξ_ν = 1 the only equation in use."""
    [entry], reducer = select("N" + number), Reducer(DEFAULT, PLAIN)
    [ours], [papers] = entry.statements, EQUATIONS[number].statements
    for own, other in zip(ours.members, papers.members, strict=True):
        assert reducer.value(own) == reducer.value(other)


def test_the_extra_entries_are_found_by_name_only():
    extra = EXTRA_SECTIONS["Beyond the paper. N-centred ensembles"]
    assert select("n") == list(extra) and {entry.setting for entry in extra} == {CENTRED}
    assert select() == list(EQUATIONS.values()) == [e for s in SECTIONS.values() for e in s]
    assert [e.number for e in select(["N53-N57", "46", "n46"])] == ["46", "N46", "N53", "N57"]


_H_v, _NUMBER = x.T + x.W + x.local(v), integral(r, n_hat(r))
_HALFWAY = WeightSet(xi[lam] / 2 + zeta[lam] / 2, lam)
_KS = [density(Phi(xi, k)) for k in range(2)]
_IONS = xi[cation] * E(cation) + xi[anion] * E(anion)
_NEUTRAL = 1 - xi[cation] * (N - 1) / N - xi[anion] * (N + 1) / N
_SECOND_ORDER = 2 * over(mu, braket(Psi(mu), x.W, Psi(nu)) ** 2 / (E(nu) - E(mu)), excluding=nu)
_CURVATURE = x.at(x.at(d(d(E(alpha, nu)[v], alpha), alpha), alpha, 1), v, x.v_ext)
EVERYWHERE = [PLAIN, MIXED, CENTRED]

# A statement, the settings in which it is proved, and those in which it is refuted.
STATEMENTS = [
    (chain(E(0), "≤", braket(any_Psi, H())), EVERYWHERE, []),
    (chain(E(0), "≤", braket(Psi(0)[v], H())), EVERYWHERE, []),
    (chain(E(xi)[v], "≤", over(nu, xi[nu] * braket(Psi(nu), _H_v))), EVERYWHERE, []),
    (chain(x.chi(xi), "≤", 0), EVERYWHERE, []),
    (chain(x.E_c(xi)[n], "≤", 0), EVERYWHERE, []),
    (chain(2 * F(_HALFWAY)[n], "≤", F(xi)[n] + F(zeta)[n]), EVERYWHERE, []),
    (chain(0, "≤", xi[0], "≤", 1), EVERYWHERE, []),
    (chain(_CURVATURE, _SECOND_ORDER), EVERYWHERE, []),
    (chain(unit * any_Psi, any_Psi), EVERYWHERE, []),
    (chain(_NUMBER * any_Psi, N * any_Psi), EVERYWHERE, []),
    (chain(integral(r, density(Psi(nu))(r)), N(nu)), EVERYWHERE, []),
    (chain(over(nu, xi[nu] * N(nu)), N), EVERYWHERE, []),
    (chain(E(0) * unit, "≤", H()), [PLAIN], [CENTRED]),
    (chain(E(0), "≤", E(nu)), [PLAIN], [CENTRED]),
    (chain(E(0), "≤", braket(Psi(1)[v], H())), [PLAIN], [CENTRED]),
    (chain(E(0), "≤", E(xi)), [PLAIN], [CENTRED]),
    (chain(E(1), "≤", E(2)), [PLAIN], [MIXED, CENTRED]),
    (chain(1 / (E(2) - E(1)), "≥", 0), [PLAIN], [MIXED, CENTRED]),
    (chain(xi[nu + 1], "≤", xi[nu]), [PLAIN], [MIXED, CENTRED]),
    (chain(over(nu, xi[nu]), 1), [PLAIN, MIXED], [CENTRED]),
    (chain(xi[0] + xi[1] + xi[2], "≤", 1), [PLAIN, MIXED], [CENTRED]),
    (chain(N(nu), N), [PLAIN, MIXED], [CENTRED]),
    (chain(_NUMBER, N * unit), [PLAIN, MIXED], [CENTRED]),
    (chain(_NUMBER, "≤", N * unit), [PLAIN, MIXED], [CENTRED]),
    (chain(x.at(braket(any_Psi, _NUMBER), any_Psi, Psi(nu)), N), [PLAIN, MIXED], [CENTRED]),
    (chain(integral(r, d(E(nu)[v], v)(r)), N), [PLAIN, MIXED], [CENTRED]),
    (chain(integral(r, d(1 / (E(1)[v] - E(0)[v]), v)(r)), 0), [PLAIN, MIXED], [CENTRED]),
    (chain(d(E(xi), xi[lam]), E(lam) - E(0)), [PLAIN, MIXED], [CENTRED]),
    (chain(d(E(xi), xi[anion]), E(anion) - (N + 1) / N * E(0)), [CENTRED], []),
    (chain(N(anion) - N(cation), 2), [CENTRED], []),
    (chain(delta(nu, cation) * N(nu), delta(nu, cation) * (N - 1)), [CENTRED], []),
    (
        chain(delta(cation, anion) + delta(anion, 0) + delta(1, anion) * delta(1, cation), 0),
        [CENTRED],
        [],
    ),
    (chain(xi[0] * N + xi[cation] * (N - 1) + xi[anion] * (N + 1), "≤", N), [CENTRED], []),
    (chain(delta(cation, 1), 0), [], [CENTRED]),
    (chain(delta(cation, nu), 0), [], [CENTRED]),
    (chain(N, 2), [PAIR], [Setting(electrons=3)]),
    (chain(N(cation), 1), [PAIR & CENTRED], [CENTRED]),
    (chain(E(xi), (1 - xi[1]) * E(0) + xi[1] * E(1)), [TWO, TWO & MIXED], [THREE, TWO & CENTRED]),
    (chain(x.n_ens(xi), (1 - xi[1]) * _KS[0] + xi[1] * _KS[1]), [TWO], [THREE]),
    (chain(E(1), E(xi) + (1 - xi[1]) * d(E(xi), xi[1])), [TWO], [THREE]),
    (chain(over(lam, d(E(xi), xi[lam])), E(1) - E(0)), [TWO], [THREE]),
    (chain(E(lam), E(1)), [TWO], [THREE]),
    (chain(xi[2], 0), [TWO], [THREE]),
    (chain(d(E(xi), xi[2]), 0), [], [TWO]),
    (chain(over(mu, E(mu)), E(0) + E(1)), [], [TWO]),
    (chain(over(mu, Member(mu)) + xi[2], 2), [], [TWO]),
    (chain(2 * xi[0], "≥", 1), [TWO], [TWO & MIXED]),
    (chain(E(xi), _NEUTRAL * E(0) + _IONS), [THREE & CENTRED], [Setting(states=4) & CENTRED]),
    (chain(E(xi), xi[0] * E(0) + xi[cation] * E(cation)), [], [TWO & CENTRED]),
]


@pytest.mark.parametrize(("statement", "true", "false"), STATEMENTS, ids=range(len(STATEMENTS)))
def test_a_statement_is_proved_in_just_the_settings_where_it_is_true(statement, true, false):
    for setting in true:
        claim = equation("", "", statement, setting=setting)
        assert reduces(claim), (setting, prove(claim).remainder)
        assert (
            Status.HOLDS in (found := set(statuses(claim, [0, 22]))) and Status.FAILS not in found
        )
    for setting in false:
        claim = equation("", "", statement, setting=setting)
        assert not reduces(claim), setting
        assert Status.FAILS in statuses(claim), setting


@pytest.mark.parametrize(
    "statement",
    [
        chain(E(0) * unit, "≤", H()),
        chain(E(0), "≤", E(1)),
        chain(E(0), "≤", E(xi)),
        chain(E(0), "≤", braket(Psi(1)[v], H())),
        chain(xi[1], "≤", Fraction(1, 2)),
        chain(d(F(xi)[n], xi[lam]), "≥", 0),
    ],
    ids=str,
)
def test_nothing_puts_the_ground_state_below_another_sector(statement):
    claim = equation("", "", statement)
    assert prove(claim).proved
    assert not any(reduces(claim.assuming(setting)) for setting in (MIXED, CENTRED, MIXED & TWO))


def test_an_axiom_of_several_sectors_holds_numerically_and_is_recognised():
    of_states = [axiom for axiom in AXIOMS if axiom.name not in axioms.OF_ORBITALS]
    stated = [e for axiom in of_states for e in axiom.equations if e.setting != PLAIN]
    assert len({claim.number for claim in stated}) == 4
    for claim in stated:
        assert set(statuses(claim, [0, 22])) == {Status.HOLDS}, str(claim)
        assert claim.number == axioms.SECTORS or prove(claim).reason.endswith(claim.number)


def test_a_rule_cannot_use_an_axiom_that_the_setting_takes_away():
    with pytest.raises(Unsupported, match="fails in this setting: ordered levels"):
        Reducer(DEFAULT, MIXED).algebra.use(axioms.LEVEL_ORDER)


def test_the_scope_states_the_setting():
    def scope(setting):
        return prove(EQUATIONS["33"].assuming(setting)).scope

    assert scope(PLAIN).startswith("any finite Hilbert space and any number of sites and of ens")
    assert scope(Setting(repulsive=True)).startswith("repulsive interactions; ")
    assert scope(PAIR & THREE & CENTRED) == (
        "2 electrons; N-centred ensembles with 3 states, among them the cation and the anion;"
        " otherwise any finite Hilbert space and any number of sites, wherever both sides are"
        " defined and the levels involved are not degenerate within a sector"
    )


def scalar(random, states):
    """Pairs of scalars that are equal, or ordered, in some settings and not in others."""
    pick = random.choice
    i, j, excited = pick(states), pick(states), pick([k for k in states if k not in (0, nu)])
    u, kind = pick([v, x.v_ext, x.v_s(xi), x.v_int(xi)[n]]), pick([E, N, lambda k: E(k)[v]])
    share, weights = pick([1, N(excited) / N]), pick([xi, zeta])
    state = pick([any_Psi, Psi(i), Psi(i)[v], Phi(xi, i)])
    members = pick([[0, 1], [0, 1, 2], [0, *states[-2:]]])
    written = [weights[k] * kind(k) for k in members]
    return pick(
        [
            lambda: (E(i)[u], pick([E(j)[u], E(xi)[u], braket(state, x.T + x.W + x.local(u))])),
            lambda: (
                pick([xi[i], xi[i] + xi[j], xi[i] * N(i), delta(i, j)]),
                pick([xi[j], N, N / N]),
            ),
            lambda: (
                braket(state, _NUMBER * pick([unit, _NUMBER / N, H() / E(i)])),
                pick([N, N(i)]),
            ),
            lambda: (d(over(mu, xi[mu] * kind(mu)), xi[excited]), kind(excited) - share * kind(0)),
            lambda: (over(mu, weights[mu] * kind(mu)), sum(written[1:], written[0])),
            lambda: (over(mu, xi[mu] * pick([N, N(mu), N(i)])), pick([N, N(i)])),
            lambda: (delta(i, j) * N(i), delta(i, j) * (N + pick([0, 1, -1]))),
            lambda: (
                integral(r, d(E(i)[v] * E(j)[v], v)(r)),
                pick([N, N(i)]) * E(j)[v] + N(j) * E(i)[v],
            ),
            lambda: (E(xi)[u], F(xi)[n] + pair(u, n)),
            lambda: (d(d(pick([E(xi, alpha), E(alpha, i)])[v], alpha), alpha), N - N),
            lambda: (
                d(F(xi)[n], xi[excited]),
                x.E_check(xi, excited)[n] - share * x.E_check(xi, 0)[n],
            ),
            lambda: (
                x.chi_s(xi, i)(r, r),
                2
                * over(
                    mu,
                    braket(Phi(xi, i), n_hat(r), Phi(xi, mu)) ** 2
                    / (x.E_KS(xi, j) - x.E_KS(xi, mu)),
                    excluding=j,
                ),
            ),
        ]
    )()


@pytest.mark.parametrize(
    "setting",
    [MIXED, CENTRED, TWO & MIXED, TWO & CENTRED, PAIR & THREE & CENTRED],
    ids=lambda x: ",".join(x.words),
)
def test_no_random_claim_is_both_proved_and_refuted(setting):
    random, held = Random(f"{SEED} {setting}"), 0
    states = [0, nu, lam, 1, 2, *([cation, anion] if setting.n_centred else [])]
    for _ in range(EXAMPLES):
        left, right = scalar(random, states)
        if random.random() < 1 / 3:
            factor = random.choice(
                [xi[random.choice(states)], 1 - xi[random.choice(states)], N(nu)]
            )
            left, right = factor * left, factor * right
        claim = equation("", "", chain(left, random.choice("==≤≥"), right), setting=setting)
        if prove(claim, budget=50_000).proved:
            found = set(statuses(claim, random.sample([0, 3, 5, 22, 23], 2)))
            assert Status.FAILS not in found, str(claim)
            held += Status.HOLDS in found
    assert held >= EXAMPLES / 12
