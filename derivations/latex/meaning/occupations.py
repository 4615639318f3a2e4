"""Between the dimer's densities and their one number, the occupation of site 0."""

from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import (
    Delta_v,
    Difference,
    DimerDensity,
    Expression,
    Kind,
    Site,
    U,
    n,
    occupation,
    t,
)
from derivations.notation.algebra import Value
from derivations.notation.letters import Quantity, Slot

TRIAL = DimerDensity(occupation)
IMPLICIT = (t, U, Delta_v)
"""The variables on which a quantity depends without naming them."""


def as_occupation(density: Expression) -> Expression:
    if isinstance(density, DimerDensity):
        return density.occupation
    return occupation if density == n else density(Site(0))


def as_density(x: Expression) -> Expression:
    """The density whose occupation of site 0 is the number x."""
    if isinstance(x, Value) and x.body.kind is Kind.DENSITY and x.positions == (Site(0),):
        return x.body
    return DimerDensity(x)


def functional_and_occupation(x: Expression, token: Token) -> tuple[Expression, Expression]:
    """F(n^ξ) as F(n) and n^ξ: ∂F(n^ξ)/∂n is the derivative at that occupation."""
    if isinstance(x, Difference):
        potential, value = functional_and_occupation(x.potential, token)
        return Difference(potential), value
    if isinstance(x, Quantity) and x.parameter(Slot.DENSITY) is not None:
        return Quantity(x.name, *x.parameters[:-1], TRIAL), as_occupation(x.argument)
    raise Unreadable("what is differentiated here has no argument (n)", token)
