"""Typed expressions, with Python's operators for their arithmetic."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from sympy import Rational

from derivations.notation.kinds import Kind, NotationError
from derivations.notation.node import NODES, Node, literal


def fraction(number: Rational) -> Fraction:
    return Fraction(number.p, number.q)


class Expression(Node, abstract=True):
    """A typed expression. `@` is the paper's ⋆, and `x(r)` is the value at a position."""

    kind: Kind

    def __add__(self, other: Operand) -> Expression:
        return NODES["Sum"](self, as_expression(other))

    def __radd__(self, other: Operand) -> Expression:
        return as_expression(other) + self

    def __sub__(self, other: Operand) -> Expression:
        return self + -as_expression(other)

    def __rsub__(self, other: Operand) -> Expression:
        return as_expression(other) - self

    def __neg__(self) -> Expression:
        return NODES["Negative"](self)

    def __mul__(self, other: Operand) -> Expression:
        return NODES["Product"](self, as_expression(other))

    def __rmul__(self, other: Operand) -> Expression:
        return as_expression(other) * self

    def __truediv__(self, other: Operand) -> Expression:
        return NODES["Quotient"](self, as_expression(other))

    def __rtruediv__(self, other: Operand) -> Expression:
        return as_expression(other) / self

    def __matmul__(self, other: Expression) -> Expression:
        return NODES["Star"](self, other)

    def __pow__(self, exponent: int | Fraction) -> Expression:
        if self.kind.rank == 2 and exponent == -1:
            return NODES["Inverse"](self)
        return NODES["Power"](self, Rational(exponent))

    def __call__(self, *positions: Expression) -> Expression:
        return NODES["Value"](self, *positions)


class Abbreviation(Expression, abstract=True):
    """A node that is printed and mutated as it is written, and is otherwise its `meaning`."""

    @cached_property
    def meaning(self) -> Expression:
        raise NotImplementedError


def abbreviations() -> list[type[Node]]:
    return [x for x in NODES.values() if issubclass(x, Abbreviation)]


class Number(Expression):
    """An exact rational, never negative: a minus sign is a `Negative` node."""

    value: Fraction = literal(fraction)

    def __new__(cls, value: Any) -> Self:
        value = Rational(value)
        if value < 0:
            raise NotationError("a Number is not negative; negate it instead")
        return cls._make(value, kind=Kind.SCALAR if value else Kind.ZERO)


Operand = Expression | int | Fraction


def as_expression(value: Operand) -> Expression:
    if isinstance(value, Expression):
        return value
    if isinstance(value, int | Fraction | Rational):
        return Number(value) if value >= 0 else -Number(-value)
    raise NotationError(f"{value!r} is not an exact expression; use an int or a Fraction")


def require(expression: Expression, role: str, *kinds: Kind) -> None:
    if not isinstance(expression, Expression):
        raise NotationError(f"{role} must be an expression, not {expression!r}")
    if expression.kind not in kinds:
        raise NotationError(f"{role} must be {kinds[0]}, not {expression.kind}")
