"""Random identities and inequalities in the field's vocabulary, each also with one change."""

import os
from collections import Counter
from fractions import Fraction
from random import Random

from derivations import notation as x
from derivations.notation import E, F, NotationError, Psi, alpha, at, chain, n, nu, p, q, r, v, xi
from derivations.notation import derivative as d
from derivations.notation.analysis import Function
from derivations.notation.operators import trial_state
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.shorthand import outer
from derivations.notation.variables import any_Gamma, frame, other_v
from derivations.proof import prove
from paper_checks.judging.judge import Status
from paper_checks.judging.mutants import mutants

EXAMPLES = int(os.environ.get("EDFTCHECK_PROOF_EXAMPLES", 60)) // 3
SEED = int(os.environ.get("EDFTCHECK_PROOF_SEED", 0))

SHARE, WEIGHT = x.Parameter("a", 0, 1), x.Parameter("w", 0, Fraction(1, 4))
SETTINGS = ("", "", "", "multiplicity=1", "electrons=2, multiplicity=1", "states=2", "n-centred")
STATES = (x.any_Psi, Psi(0), Psi(nu), Psi(1)[v], trial_state(0), trial_state(nu))
ORBITALS = (x.Orbital(1), x.Orbital(2), x.HOMO, x.LUMO, q)


class Draw:
    def __init__(self, random):
        self.pick = random.choice

    def one_of(self, *options):
        return self.pick(options)()

    def weights(self, w=WEIGHT):
        return self.pick([xi, x.ground, x.WeightTuple(w), x.WeightTuple(w, w / 2)])

    def operator(self):
        simple = [x.T, x.W, x.H(), x.n_hat(r), any_Gamma, x.Gamma(xi), x.TrialEnsemble(xi)]
        return self.pick([*simple, outer(self.pick(STATES), self.pick(STATES))])

    def smooth(self, s):
        """A scalar that depends on the number s, for 0 ≤ s ≤ 1/4."""
        pick, path = self.pick, v + s * (other_v - v)
        name = pick(["exp", "sin", "cos", "tanh", "arctan"])
        return self.one_of(
            lambda: E(pick([xi, 0, 1]), s)[v],
            lambda: E(pick([xi, 0]))[path],
            lambda: x.density(Psi(0)[path])(r),
            lambda: F(pick([xi, x.ground]), s)[n],
            lambda: E(self.weights(s)),
            lambda: x.E_xc(x.WeightTuple(s))[n],
            lambda: x.E_H[n - s * x.other_n],
            lambda: x.epsilon(pick(ORBITALS))[path],
            lambda: x.phi(pick(ORBITALS))[path](r) ** 2,
            lambda: Function(name, s * n(r)) * s,
            lambda: Function(name, s) / (1 + s),
            lambda: s * self.smooth(s),
        )

    def analysis(self):
        s, end = self.pick([alpha, x.Parameter("s", 0, 1)]), self.pick([Fraction(1, 5), WEIGHT])
        body = self.smooth(s)
        start, slope = at(body, s, 0), at(d(body, s), s, 0)
        return self.one_of(
            lambda: chain(x.integral_from(0, end, s, d(body, s)), at(body, s, end) - start),
            lambda: chain(x.limit(s, 0, (body - start) / s, side=1), slope),
            lambda: chain(body, x.to_order(start + s * slope, s ** self.pick([1, 2, 3]), s)),
        )

    def operators(self):
        first, second, third = (self.operator() for _ in range(3))
        bra, ket = self.pick(STATES), self.pick(STATES)
        return self.one_of(
            lambda: chain(x.trace(first * second * third), x.trace(third * first * second)),
            lambda: chain(x.trace(first * outer(ket, bra)), x.braket(bra, first, ket)),
            lambda: chain(x.trace(first), x.over(x.mu, x.braket(Psi(x.mu), first))),
            lambda: chain(x.trace(first * x.commutator(x.H(), second)), 0),
            lambda: chain(x.integral(r, x.density(first)(r)), x.N * x.trace(first)),
        )

    def variational(self):
        weights, mixture = self.weights(), SHARE * v + (1 - SHARE) * other_v
        trial, level = x.TrialEnsemble(weights), E(self.pick([weights, weights, 1]))
        return self.one_of(
            lambda: chain(x.trace(trial * x.H()), "≥", E(self.weights())),
            lambda: chain(x.minimum(frame, x.trace(trial * x.H())), E(weights)),
            lambda: chain(level[mixture], "≥", SHARE * level[v] + (1 - SHARE) * level[other_v]),
            lambda: chain(
                x.E_c(weights)[n], "≤", self.pick([0 * WEIGHT, WEIGHT, x.U_c(weights)[n]])
            ),
        )

    def orbitals(self):
        pick, edge = self.pick, OrbitalNumber(self.pick(ORBITALS))
        state, orbital = pick([0, 1, nu]), pick(ORBITALS)
        each, whole = pick(
            [
                (x.epsilon(p)[v], E(state, alpha=0)[v]),
                (x.phi(p)[v](r) ** 2, x.density(Psi(state, alpha=0)[v])(r)),
                (x.N / x.N, x.N),
            ]
        )
        filled = pick([x.theta(state, p)[v], 2]) * each
        lower, upper = x.over_orbitals(p, filled, last=edge), x.over_orbitals(p, filled, edge + 1)
        return self.one_of(
            lambda: chain(lower + upper, whole),
            lambda: chain(lower, whole),
            lambda: chain(x.theta(state, orbital)[v], pick([0, 1, 2])),
            lambda: chain(x.pair(x.phi(orbital)[v], x.phi(pick(ORBITALS))[v]), pick([0, 1])),
        )


def claims(random):
    draw = Draw(random)
    for _ in range(EXAMPLES):
        try:
            statement = draw.one_of(draw.analysis, draw.operators, draw.variational, draw.orbitals)
        except NotationError:
            continue
        setting = x.Setting.parse(random.choice(SETTINGS) or ())
        yield (claim := x.equation("", "", statement, setting=setting))
        if changed := mutants(claim):
            yield random.choice(changed).equation


def test_no_random_claim_is_both_proved_and_refuted(judges):
    seen = Counter()
    for claim in claims(Random(SEED)):
        status = judges.first_decision(claim) if prove(claim, budget=50_000).proved else "open"
        assert status is not Status.FAILS, f"{claim} for {claim.setting}"
        seen[status] += 1
    print(dict(seen))
    assert seen[Status.HOLDS] >= EXAMPLES / 4 and seen["open"]
