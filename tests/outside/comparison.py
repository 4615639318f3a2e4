"""The evaluator's value of a quantity beside the reference solver's, on one generic sample."""

from fractions import Fraction
from functools import cached_property
from itertools import product

import numpy as np

from derivations.notation import (
    Delta_n_s,
    Kind,
    Orbital,
    Psi,
    T,
    W,
    alpha,
    braket,
    density,
    f_Hxc,
    n,
    overlap,
    v,
    xi,
    zeta,
)
from derivations.notation.letters import Quantity, Slot
from derivations.notation.variables import Level
from numerics import lattice
from paper_checks.evaluate import Workspace
from paper_checks.samples import Sample

from .solver import Model
from .values import STATES, formula_for

TOLERANCE = 1e-8
"""Absolute. The values are of order one, and the reference's differences are good to 1e-10."""

KINETIC = [[0, -1, -0.25], [-1, 0, -0.75], [-0.25, -0.75, 0]]
PAIR = [[1, 0.25, 0], [0.25, 0.75, 0], [0, 0, 1.5]]
POTENTIAL = [-0.5, 0.25, 0.625]
SYSTEM = lattice(
    sites=3,
    electrons=2,
    hopping=[[0, 1, 1], [1, 2, 0.75], [0, 2, 0.25]],
    U=[1, 0.75, 1.5],
    V=[[0, 1, 0.25]],
    potential=POTENTIAL,
)
SAMPLE = Sample(SYSTEM, (Fraction(1, 4), Fraction(1, 10)))

_KEYWORDS = {
    Slot.WEIGHTS: "xi",
    Slot.COUPLING: "alpha",
    Slot.INDEX: "nu",
    Slot.DENSITY: "n",
    Slot.POTENTIAL: "v",
    Slot.STATE: "state",
}
_PROBES = [Psi(alpha, k)[v] for k in range(STATES)] + [Psi(k) for k in range(STATES)]
"""States whose expectation values fix an operator aT + bW + v, and whose overlaps fix a state."""


def evaluated(workspace, expression, digits=20):
    """The only call of the evaluator in this folder."""
    with workspace.evaluator(digits, (expression,)) as value:
        return np.array(value(expression, value.environment((expression,))))


def keywords(form):
    """The names of a form's parameters. A second set of weights is `zeta`."""
    orbitals = iter(("p", "q", "p2", "q2"))
    names = [next(orbitals) if slot is Slot.ORBITAL else _KEYWORDS[slot] for slot in form]
    return ["zeta" if name in names[:place] else name for place, name in enumerate(names)]


def instances(letter, form):
    """The form for both sets of weights and for every state that it has a meaning for."""
    choices = {
        "xi": [xi, zeta],
        "zeta": [zeta, xi],
        "alpha": [alpha],
        "nu": [Level(k) for k in range(letter is Delta_n_s, STATES)],
        "n": [n],
        "v": [v],
        "state": [Psi(alpha, 1)[v]],
        "p": [Orbital(1), Orbital(2)],
        "q": [Orbital(3)],
    }
    if letter.name == "eri":  # (pp|qq), (pq|qp) and (pq|pq) differ by their order, and have no sign
        orders = [map(Orbital, x) for x in ((1, 1, 2, 2), (1, 3, 3, 1), (2, 3, 2, 3))]
        given = [dict(zip(("p", "q", "p2", "q2"), x, strict=True)) for x in orders]
        names = keywords(form)
        return [Quantity("eri", *(x.get(k) or choices[k][0] for k in names)) for x in given]
    return [Quantity(letter.name, *x) for x in product(*map(choices.get, keywords(form)))]


class Comparison:
    """The trial values are the evaluator's own, and are read from it."""

    def __init__(self):
        self.workspace = Workspace(SAMPLE)

    def number(self, expression):
        return evaluated(self.workspace, expression).astype(float)

    @cached_property
    def g(self):
        """The gauge, as the direction that a derivative at fixed N does not see."""
        *_, null = np.linalg.svd(self.number(f_Hxc(xi)[n])).Vh
        return null / sum(null)

    def found(self, x):
        """The evaluator's value, in numbers that depend on no basis and on no sign of a state."""
        if x.kind is Kind.OPERATOR:
            return np.array([self.number(braket(probe, x)) for probe in _PROBES])
        if x.kind is Kind.STATE:
            means = [self.number(braket(x, operator)) for operator in (T, W)]
            overlaps = [self.number(overlap(probe, x)) ** 2 for probe in _PROBES]
            return np.array([*self.number(density(x)), *means, *overlaps])
        if x.kind is Kind.FIELD:  # an orbital
            return np.outer(self.number(x), self.number(x))
        return self.number(x)

    def expected(self, quantity, g):
        """The same numbers from the reference solver, in the gauge g."""
        m = Model(KINETIC, PAIR, POTENTIAL, g)
        x = self._outside(m, quantity)
        if quantity.kind is Kind.FIELD:
            return np.outer(x, x)
        if quantity.kind not in (Kind.OPERATOR, Kind.STATE):
            return np.array(x)
        probes = np.array([self._outside(m, probe) for probe in _PROBES])
        if quantity.kind is Kind.OPERATOR:
            return np.diag(probes @ x @ probes.T)
        return np.array([*(x @ m.n_hat @ x), x @ m.T @ x, x @ m.W @ x, *(probes @ x) ** 2])

    def _outside(self, m, x):
        if isinstance(x, Level):
            return x.number
        if isinstance(x, Orbital):
            return int(x.number.value)
        if x.kind is Kind.WEIGHTS:
            return [self.number(x[k]) for k in range(STATES)]
        if not isinstance(x, Quantity):
            return self.number(x)
        given = {
            k: self._outside(m, y) for k, y in zip(keywords(x.form), x.parameters, strict=True)
        }
        return formula_for(x.name, given)(m, **given)


def agree(found, expected):
    return np.shape(found) == np.shape(expected) and abs(found - expected).max() < TOLERANCE
