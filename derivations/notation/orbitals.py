"""Labels of orbitals, and sums over them.

Spatial orbitals count from 1 by rising energy. Spin orbitals 2p - 1 and 2p are spatial orbital p,
and an electron that is alone in it takes the first.
"""

from __future__ import annotations

from typing import Any, Self

from sympy import Integer

from derivations.notation.algebra import linear_kind
from derivations.notation.expression import Expression, Operand, as_expression, require
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.node import FACTOR, binder, literal, part
from derivations.notation.sympy_tools import Name
from derivations.notation.variables import Named


class OrbitalIndex(Named):
    """A label that runs over all spatial orbitals, or with `spin` over all spin orbitals."""

    spin: bool = literal(bool)

    def __new__(cls, name: Any, spin: Any = False) -> Self:
        return cls._make(Name(str(name)), Integer(bool(spin)), kind=Kind.ORBITAL)


class Orbital(Expression):
    """The orbital of a given number, such as 2 or N/2. There is none unless that is whole."""

    number: Expression = part()
    spin: bool = literal(bool)

    def __new__(cls, number: Operand, spin: Any = False) -> Self:
        if (number := as_expression(number)).kind is Kind.ZERO:
            raise NotationError("orbitals count from 1")
        require(number, "the number of an orbital", Kind.SCALAR)
        return cls._make(number, Integer(bool(spin)), kind=Kind.ORBITAL)


class OrbitalNumber(Expression):
    """The number that an orbital's label stands for, as in p + 1 or δ_{pq}."""

    orbital: Expression = part()

    def __new__(cls, orbital: Expression) -> Any:
        require(orbital, "what is numbered", Kind.ORBITAL)
        if isinstance(orbital, Orbital):
            return orbital.number
        return cls._make(orbital, kind=Kind.SCALAR)


class OrbitalSum(Expression):
    """A sum over the orbitals whose numbers lie from `first` to `last`. Both must be whole."""

    body: Expression = part(FACTOR, in_scope=True)
    index: OrbitalIndex = binder()
    first: Expression = part()
    last: Expression = part()

    def __new__(cls, body: Expression, index: OrbitalIndex, first: Operand, last: Operand) -> Self:
        if not isinstance(index, OrbitalIndex):
            raise NotationError("a sum over orbitals needs an orbital's index")
        ends = as_expression(first), as_expression(last)
        for end in ends:
            require(end, "the limit of a sum", Kind.SCALAR, Kind.ZERO)
        return cls._make(body, index, *ends, kind=linear_kind(body))


p, q = OrbitalIndex("p"), OrbitalIndex("q")
