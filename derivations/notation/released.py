"""Statements as the first release built them, by which its campaign logs know a claim."""

from derivations.notation.quantities.interacting import N, unit
from derivations.notation.shorthand import integral, n_hat
from derivations.notation.statements import Statement
from derivations.notation.variables import r

_RELEASED_UNIT = integral(r, n_hat(r)) / N


def released_form(statement: Statement) -> Statement:
    """`statement` with ∫n̂/N for the unit operator, which it equals on states of N electrons."""
    return statement.subs(unit, _RELEASED_UNIT)
