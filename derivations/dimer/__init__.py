"""The Hubbard dimer, solved exactly in symbolic t, U, dv and weights.

>>> closed_forms(states=2).E_Hx.subs({n: 1, w1: 0})
U/2
>>> from derivations.equations import EQUATIONS
>>> holds(EQUATIONS["57"], states=2)
True
"""

from derivations.dimer import arithmetic, calculus, functionals  # noqa: F401  (their rules)
from derivations.dimer.axioms import AXIOMS
from derivations.dimer.field import OutOfReach
from derivations.dimer.kohn_sham import ClosedForms, closed_forms
from derivations.dimer.model import (
    E,
    U,
    characteristic_polynomial,
    dv,
    hamiltonian,
    n,
    occupation,
    t,
    w1,
    w2,
)
from derivations.dimer.procedure import prove
from derivations.dimer.queries import evaluate, holds, solution

__all__ = [
    "AXIOMS",
    "ClosedForms",
    "E",
    "OutOfReach",
    "U",
    "characteristic_polynomial",
    "closed_forms",
    "dv",
    "evaluate",
    "hamiltonian",
    "holds",
    "n",
    "occupation",
    "prove",
    "solution",
    "t",
    "w1",
    "w2",
]
