"""Each node for operators, orbitals and searches over states, against dense matrices."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

from derivations.notation import (
    Gamma,
    H,
    Psi,
    T,
    TrialEnsemble,
    W,
    alpha,
    any_Psi,
    at,
    braket,
    commutator,
    constrained_minimum,
    density,
    derivative,
    epsilon,
    maximum,
    minimum,
    n,
    n_hat,
    nu,
    over,
    over_orbitals,
    p,
    r,
    trace,
    v,
    xi,
)
from derivations.notation.operators import Outer, Pointwise, trial_state
from derivations.notation.orbitals import OrbitalIndex, OrbitalNumber
from derivations.notation.variables import any_Gamma, frame

from .comparison import KINETIC, PAIR, POTENTIAL, STATES, Comparison, agree
from .solver import Model, slope
from .values import F
from .values import Gamma as dense_gamma

TRIAL, SPIN = TrialEnsemble(xi), OrbitalIndex("s", spin=True)


@cache
def outside():
    sample = Comparison()
    m = Model(KINETIC, PAIR, POTENTIAL, sample.g)
    weights = np.array([sample.number(xi[k]) for k in range(STATES)])
    physical = m.solve(1, m.v_ext)
    return SimpleNamespace(
        number=sample.number,
        m=m,
        xi=weights,
        n=sample.number(n),
        alpha=sample.number(alpha),
        levels=np.linalg.eigvalsh(m.kinetic + np.diag(sample.number(v))),
        physical=physical,
        H=m.T + m.W + m.local(m.v_ext),
        Gamma=dense_gamma(m, weights),
    )


def at_coupling(o, coupling):
    return dense_gamma(o.m, o.xi, coupling, o.n)


def least_squared_repulsion(o):
    """min ⟨T⟩ + ⟨W⟩², by a plain descent on the sphere."""

    def height(x):
        return x @ o.m.T @ x / (x @ x) + (x @ o.m.W @ x / (x @ x)) ** 2

    return minimize(height, np.ones(len(o.H)), tol=1e-12).fun


CASES = {
    "a trace over all states": (trace(H() * W), lambda o: np.trace(o.H @ o.m.W)),
    "an ensemble in the middle": (
        trace(T * Gamma(xi) * W * T),
        lambda o: np.trace(o.m.T @ o.Gamma @ o.m.W @ o.m.T),
    ),
    "two ensembles": (
        trace(Gamma(xi, alpha)[n] * Gamma(xi)),
        lambda o: np.trace(at_coupling(o, o.alpha) @ o.Gamma),
    ),
    "a commutator": (
        trace(commutator(T, Gamma(xi)) * W * T),
        lambda o: np.trace((o.m.T @ o.Gamma - o.Gamma @ o.m.T) @ o.m.W @ o.m.T),
    ),
    "an outer product": (
        braket(Psi(1), W * Outer(Psi(0), Psi(2)) * T, Psi(0))
        * braket(Psi(1), T * Outer(Psi(0), Psi(2)) * T, Psi(0)),
        lambda o: (
            (s := o.physical.states)[1]
            @ o.m.W
            @ s[0]
            * (s[1] @ o.m.T @ s[0])
            * (s[2] @ o.m.T @ s[0]) ** 2
        ),
    ),
    "a sum of projectors": (
        trace(over(nu, Outer(Psi(nu), Psi(nu))) * T * T),
        lambda o: np.sum(o.m.T**2),
    ),
    "a derivative beside what it must not reach": (
        trace(derivative(Gamma(xi, alpha)[n], alpha) * (alpha * W)),
        lambda o: o.alpha * np.trace(slope(lambda t: at_coupling(o, o.alpha + t)) @ o.m.W),
    ),
    "a substitution beside what it must not reach": (
        trace(at(Gamma(xi, alpha)[n], alpha, 0) * (T + alpha * W)),
        lambda o: np.trace(at_coupling(o, 0) @ (o.m.T + o.alpha * o.m.W)),
    ),
    "a function of position": (
        Pointwise(trace(Gamma(xi) * n_hat(r) * n_hat(r)), r),
        lambda o: [np.trace(o.Gamma @ x @ x) for x in o.m.n_hat],
    ),
    "a mixed density": (density(Gamma(xi)), lambda o: o.physical.ensemble_density(o.xi)),
    "a transition density": (
        Pointwise(density(Psi(0), Psi(1))(r) ** 2, r),
        lambda o: (o.physical.states[0] @ o.m.n_hat @ o.physical.states[1]) ** 2,
    ),
    "a whole frame": (over(nu, braket(trial_state(nu), W)), lambda o: np.trace(o.m.W)),
    "a trial ensemble": (trace(TRIAL * TRIAL), lambda o: o.xi @ o.xi),
    "a density operator": (trace(any_Gamma), lambda o: 1),
    "a sum over orbitals": (
        over_orbitals(p, OrbitalNumber(p) * epsilon(p)[v], first=2),
        lambda o: o.levels[1:] @ [2, 3],
    ),
    "a sum over spin orbitals": (
        over_orbitals(SPIN, epsilon(SPIN)[v], last=3),
        lambda o: o.levels @ [2, 1, 0],
    ),
    "a search over states": (
        constrained_minimum(any_Psi, n, braket(any_Psi, T + W)),
        lambda o: F(o.m, n=o.n),
    ),
    "a search over density operators": (
        constrained_minimum(any_Gamma, n, trace(any_Gamma * (T + alpha * W))),
        lambda o: F(o.m, alpha=o.alpha, n=o.n),
    ),
    "a search over frames": (
        constrained_minimum(TRIAL, n, trace(TRIAL * (T + W))),
        lambda o: F(o.m, o.xi, n=o.n),
    ),
    "the greatest over frames": (
        maximum(frame, trace(TRIAL * H())),
        lambda o: o.xi @ o.physical.energies[::-1][:STATES],
    ),
    "a body that is not linear": (
        minimum(any_Psi, braket(any_Psi, T) + braket(any_Psi, W) ** 2),
        least_squared_repulsion,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_agrees_with_dense_matrices(name):
    expression, expected = CASES[name]
    assert agree(outside().number(expression), np.array(expected(outside())))
