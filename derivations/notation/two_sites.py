"""The Hubbard dimer's variables: there a density or a potential is one number."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Self

from sympy import Integer

from derivations.notation.algebra import Value
from derivations.notation.expression import (
    Abbreviation,
    Expression,
    Operand,
    as_expression,
    require,
)
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.node import FACTOR, literal, part
from derivations.notation.sympy_tools import Name
from derivations.notation.variables import Variable

_NAMES = ("t", "U", "Delta_v", "occupation")


class DimerVariable(Variable):
    """The hopping t > 0, the interaction U, Δv, or the occupation of site 0 in a trial density.

    T is proportional to t, W to U, and v_ext is (-Δv/2, Δv/2). So whatever is built from these
    follows a derivative in them, or a value that they are given, without naming them.
    """

    def __new__(cls, name: Any) -> Self:
        if str(name) not in _NAMES:
            raise NotationError(f"the dimer has no variable {name}; it has {', '.join(_NAMES)}")
        return cls._make(Name(str(name)), kind=Kind.SCALAR)


class Site(Expression):
    """The position of site 0 or site 1."""

    number: int = literal(int)

    def __new__(cls, number: Any) -> Self:
        if number not in (0, 1):
            raise NotationError("the dimer's sites are 0 and 1")
        return cls._make(Integer(number), kind=Kind.POSITION)


class DimerDensity(Expression):
    """The density (x, 2 - x)."""

    occupation: Expression = part()

    def __new__(cls, occupation: Operand) -> Self:
        require(occupation := as_expression(occupation), "an occupation", Kind.SCALAR, Kind.ZERO)
        return cls._make(occupation, kind=Kind.DENSITY)


class DimerPotential(Expression):
    """The potential (-x/2, x/2)."""

    difference: Expression = part(FACTOR)

    def __new__(cls, difference: Operand) -> Self:
        require(difference := as_expression(difference), "Δv", Kind.SCALAR, Kind.ZERO)
        return cls._make(difference, kind=Kind.POTENTIAL)


class Difference(Abbreviation):
    """Δv = v(1) - v(0), for any potential."""

    potential: Expression = part(FACTOR)

    def __new__(cls, potential: Expression) -> Self:
        require(potential, "what Δ acts on", Kind.POTENTIAL)
        return cls._make(potential, kind=Kind.SCALAR)

    @cached_property
    def meaning(self) -> Expression:
        return Value(self.potential, Site(1)) - Value(self.potential, Site(0))


OF_THE_DIMER = frozenset({DimerVariable, Site, DimerDensity, DimerPotential, Difference})

t, U, Delta_v, occupation = map(DimerVariable, _NAMES)
