"""Whatever inequality is proved of random terms holds on the evaluator's samples."""

import os
from fractions import Fraction
from functools import reduce
from operator import add
from random import Random

from derivations import notation as x
from derivations.notation import E, F, Psi, alpha, chain, chi, lam, mu, n, nu, pair, r, v, xi
from derivations.notation import derivative as d
from derivations.notation.algebra import Absolute
from derivations.notation.variables import Step
from derivations.proof import prove
from paper_checks.judging.judge import Status, judge

EXAMPLES = int(os.environ.get("EDFTCHECK_PROOF_EXAMPLES", 60))
SEED = int(os.environ.get("EDFTCHECK_PROOF_SEED", 0))

STATES = (0, 1, 2, nu, nu + 1, lam)
POTENTIALS = (v, x.v_ext, x.v_s(xi)[n], x.v_int(xi)[n])
DENSITIES = (n, x.n_ens(xi), x.density(Psi(0)[v]), x.density(Psi(nu)))
KERNELS = (chi(xi), chi(0), chi(1), chi(nu), x.chi_s(xi))


def term(random, depth):
    """A scalar that often has a sign, and often narrowly fails to."""
    pick = random.choice

    def inner():
        return term(random, depth - 1)

    def difference(options):
        first, second = random.sample(options, 2)
        return first - second

    def form(kernel, options):
        first = difference(options)
        return pair(kernel @ first, pick([first, first, difference(options)]))

    simple = [
        lambda: difference([E(k) for k in STATES] + [E(xi), E(0)[v], E(xi)[n]]),
        lambda: difference([xi[k] for k in STATES] + [x.zeta[nu], x.N / x.N, alpha]),
        lambda: pick(
            [xi[pick(STATES)], alpha, 1 - 2 * xi[pick(STATES)], x.N - 2, x.delta(nu, lam)]
        ),
        lambda: form(pick(KERNELS), POTENTIALS),
        lambda: form(pick(KERNELS) ** -1, DENSITIES),
        lambda: pair(difference(POTENTIALS), difference(DENSITIES)),
        lambda: (
            F(xi)[n] + pair(u := pick(POTENTIALS), n) - pick([E(xi), E(0), E(1), E(xi, alpha)])[u]
        ),
        lambda: d(d(pick([E(xi, alpha), E(alpha, 0), E(alpha, 1)])[v], alpha), alpha),
        lambda: pick(KERNELS)(r, pick([r, r, x.r1])),
        lambda: x.over(
            mu, Step(*random.sample([mu, pick(STATES)], 2)) * xi[mu] * (E(mu) - E(pick(STATES)))
        ),
    ]
    nested = [
        lambda: inner() * inner(),
        lambda: inner() ** pick([2, 3]),
        lambda: inner() / (2 + pick([1, -1]) * xi[pick(STATES)]),
        lambda: Absolute(first := inner()) - pick([1, 2, -1]) * first,
        lambda: x.over(nu, xi[nu] * inner()),
        lambda: x.at(inner(), alpha, pick([2, alpha / 2])),
    ]
    return pick(pick([simple, nested]) if depth else simple)()


def test_no_random_inequality_is_both_proved_and_refuted(judges):
    random, held = Random(SEED), 0
    for _ in range(EXAMPLES):
        shares = [
            random.choice([1, -1, Fraction(1, 2), -2]) for _ in range(random.choice([1, 1, 2]))
        ]
        total = reduce(add, (share * term(random, 1) for share in shares))
        claim = x.equation("", "", chain(total, "≥", 0))
        if prove(claim, budget=50_000).proved:
            workspace = random.choice(judges.workspaces)
            status = judge(claim, workspace, 20, conditions=False).status
            assert status is not Status.FAILS, str(claim)
            held += status is Status.HOLDS
    assert held >= EXAMPLES / 12
