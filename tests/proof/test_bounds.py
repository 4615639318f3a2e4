"""Sums with bounds and shifted indices."""

import pytest

from derivations import notation as x
from derivations.notation import E, Psi, chain, delta, density, kappa, lam, mu, nu, over, xi
from derivations.notation import derivative as d
from derivations.notation.variables import Step
from derivations.proof import prove


def below(top, body, index=mu):
    return over(index, Step(index, top) * body)


def up_to(top, body, index=mu):
    return over(index, Step(index, top, False) * body)


def above(bottom, body):
    return over(mu, Step(bottom, mu) * body)


gap, drop = E(mu + 1) - E(mu), xi[mu] - xi[mu + 1]

# Each is a sum, its value, and a value that is wrong at one end.
SUMS = {
    "telescope": (below(nu, gap), E(nu) - E(0), E(nu + 1) - E(0)),
    "with its last term": (up_to(nu, gap), E(nu + 1) - E(0), E(nu) - E(0)),
    "up to a shifted bound": (below(nu + 1, gap), E(nu + 1) - E(0), E(nu + 1) - E(1)),
    "up to a level": (below(2, gap), E(2) - E(0), E(1) - E(0)),
    "from a level": (below(lam, Step(0, mu) * gap), E(lam) - E(1), E(lam) - E(0)),
    "backwards": (up_to(nu, E(lam) - E(lam + -1), lam), E(nu) - E(0), E(nu) - E(1)),
    "in steps of two": (
        below(nu, xi[mu + 2] - xi[mu]),
        xi[nu] + xi[nu + 1] - xi[0] - xi[1],
        xi[nu + 1] - xi[0],
    ),
    "of squares": (below(nu, gap * (E(mu + 1) + E(mu))), E(nu) ** 2 - E(0) ** 2, E(nu) ** 2),
    "of densities": (
        below(nu, density(Psi(mu + 1)) - density(Psi(mu))),
        density(Psi(nu)) - density(Psi(0)),
        0,
    ),
    "of weights": (over(mu, drop), xi[0], 0),
    "of weights above a state": (above(nu, drop), xi[nu + 1], xi[nu]),
    "of shifted weights": (over(mu, xi[mu + 1]), 1 - xi[0], 1),
    "with one left out": (
        over(mu, xi[mu + 1], excluding=nu),
        1 - xi[0] - xi[nu + 1],
        1 - xi[0] - xi[nu],
    ),
    "two halves": (below(nu, xi[mu]) + above(nu, xi[mu]), 1 - xi[nu], 1),
    "one more term": (up_to(nu, E(mu)), below(nu, E(mu)) + E(nu), below(nu, E(mu))),
    "nested": (over(nu, xi[nu] * below(nu, gap)), E(xi) - E(0), E(xi)),
    "by parts": (over(mu, drop * up_to(mu, E(kappa), kappa)), E(xi), E(xi) - xi[0] * E(0)),
    "in the other order": (
        over(nu, xi[nu] * below(nu, E(mu))),
        over(mu, E(mu) * over(nu, Step(mu, nu) * xi[nu])),
        over(mu, E(mu) * over(nu, Step(nu, mu) * xi[nu])),
    ),
    "of weight derivatives": (
        over(lam, d(E(xi), xi[lam])),
        over(lam, E(lam) - E(0)),
        over(lam, E(lam)),
    ),
    "of the first weight derivatives": (
        up_to(nu, d(E(xi), xi[lam]), lam),
        up_to(nu, E(mu) - E(0)),
        below(nu, E(mu) - E(0)),
    ),
    "without a pole": (below(nu, 1 / (E(nu) - E(mu))), -below(nu, 1 / (E(mu) - E(nu))), 0),
}


@pytest.mark.parametrize("name", SUMS)
def test_a_sum_has_its_value_and_not_one_that_is_wrong_at_an_end(name, judges):
    total, right, wrong = SUMS[name]
    judges.proved(chain(total, right))
    judges.refuted(chain(total, wrong))


@pytest.mark.parametrize(
    ("total", "cause"),
    [
        (over(mu, gap), "past the last state"),
        (over(mu, 1 / (1 + xi[mu + 1])), "past the last state"),
        (over(lam, xi[lam + -1]), "past the last state"),
        (over(lam, delta(lam + -1, nu)), "past the last state"),
        (below(nu, E(lam + -1), lam), "below the ground state"),
        (over(nu, xi[nu] * over(mu, delta(mu, nu + 1))), "nested sums"),
        (up_to(nu, 1 / (E(nu) - E(mu))), "zero in one term"),
        (below(nu, 1 / (E(nu) - E(mu + 1))), "zero in one term"),
    ],
    ids=str,
)
def test_a_sum_whose_end_is_in_doubt_is_refused(total, cause):
    assert cause in prove(x.equation("", "", chain(total, 2 * total - total))).reason
