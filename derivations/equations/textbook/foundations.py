"""Constrained searches, Lieb's transform, and the ensemble as a density operator."""

from derivations.equations.textbook.sources import FROMAGER, GOK_1, GOK_2, LEVY_1979, LIEB, entry
from derivations.notation import (
    E,
    F,
    Gamma,
    H,
    Parameter,
    Psi,
    T,
    TrialEnsemble,
    W,
    any_Psi,
    braket,
    chain,
    chi,
    commutator,
    constrained_minimum,
    density,
    mu,
    n,
    n_ens,
    n_hat,
    nu,
    other_n,
    over,
    pair,
    r,
    r1,
    supremum,
    trace,
    v,
    xi,
)
from derivations.notation.variables import Step

_trial = TrialEnsemble(xi)
_a = Parameter("a", 0, 1)
_transition = density(Psi(mu), Psi(nu))

EQUATIONS = (
    entry(
        1,
        "levy",
        "Constrained search over states",
        chain(F[n], constrained_minimum(any_Psi, n, braket(any_Psi, T + W))),
        source=LEVY_1979,
    ),
    entry(
        2,
        "gok-search",
        "Constrained search over ensembles",
        chain(F(xi)[n], constrained_minimum(_trial, n, trace(_trial * (T + W)))),
        source=GOK_2,
    ),
    entry(
        3,
        "gok-principle",
        "Variational principle for ensembles",
        chain(trace(_trial * H()), "≥", E(xi)),
        source=GOK_1,
    ),
    entry(
        4,
        "lieb",
        "The functional as a Legendre transform",
        chain(F(xi)[n], supremum(v, E(xi)[v] - pair(v, n))),
        source=LIEB,
        note="The source treats the ground state; its argument holds for ordered weights.",
    ),
    entry(
        5,
        "convexity",
        "The functional is convex",
        chain(F(xi)[_a * n + (1 - _a) * other_n], "≤", _a * F(xi)[n] + (1 - _a) * F(xi)[other_n]),
        source=LIEB,
    ),
    entry(
        6,
        "traces",
        "Energy and density from the density operator",
        chain(E(xi), trace(Gamma(xi) * H())),
        chain(n_ens(xi)(r), trace(Gamma(xi) * n_hat(r))),
        source=GOK_2,
    ),
    entry(
        7,
        "stationary",
        "The ensemble is stationary",
        chain(commutator(H(), Gamma(xi)), 0),
        source=GOK_2,
    ),
    entry(
        8,
        "response-pairs",
        "The ensemble's response as a sum over pairs of states",
        chain(
            chi(xi)(r, r1),
            2
            * over(
                nu,
                over(
                    mu,
                    Step(mu, nu)
                    * ((xi[mu] - xi[nu]) / (E(mu) - E(nu)))
                    * _transition(r)
                    * _transition(r1),
                ),
            ),
        ),
        source=FROMAGER,
    ),
)
