"""The base of the notation: immutable, typed SymPy nodes that keep the printed order."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, Self
from weakref import WeakValueDictionary

from sympy import Basic, Rational

from derivations.notation.kinds import Kind, NotationError

_INTERNED: WeakValueDictionary[tuple[Any, ...], Any] = WeakValueDictionary()


class Node(Basic):
    """An expression or a statement. `type(x)(*x.args)` rebuilds `x` and checks its types.

    SymPy's own `Add` and `Mul` sort and cancel their terms; these nodes do neither, so that an
    entry stays as printed and "the third term" has a meaning.
    """

    @classmethod
    def _make(cls, *args: Basic, **attributes: Any) -> Self:
        # Equal nodes are one object, which makes the evaluator's cache look-ups cheap.
        key = (cls, *args)
        node = _INTERNED.get(key)
        if node is None:
            node = _INTERNED[key] = Basic.__new__(cls, *args)
            node.__dict__.update(attributes)
        return node

    @cached_property
    def children(self) -> tuple[Node, ...]:
        return tuple(arg for arg in self.args if isinstance(arg, Node))

    @cached_property
    def free(self) -> frozenset[Expression]:
        """The variables, indices and positions that are written here and not bound."""
        return frozenset().union(*(child.free for child in self.children))

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in reading order."""
        yield self
        for child in self.children:
            yield from child.walk()

    def _sympyrepr(self, printer: Any) -> str:
        # SymPy's printers go by class name, and would take our Sum or Integral for theirs.
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    _sympystr = _sympyrepr

    def __str__(self) -> str:
        return printing().to_text(self)

    def _latex(self, printer: Any) -> str:
        return printing().to_latex(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {printing().to_latex(self)}$"


class Expression(Node):
    """A typed expression. `@` is the paper's ⋆, and `x(r)` is the value at a position."""

    kind: Kind

    def __add__(self, other: Operand) -> Expression:
        return _algebra().Sum(self, as_expression(other))

    def __radd__(self, other: Operand) -> Expression:
        return as_expression(other) + self

    def __sub__(self, other: Operand) -> Expression:
        return self + -as_expression(other)

    def __rsub__(self, other: Operand) -> Expression:
        return as_expression(other) - self

    def __neg__(self) -> Expression:
        return _algebra().Negative(self)

    def __mul__(self, other: Operand) -> Expression:
        return _algebra().Product(self, as_expression(other))

    def __rmul__(self, other: Operand) -> Expression:
        return as_expression(other) * self

    def __truediv__(self, other: Operand) -> Expression:
        return _algebra().Quotient(self, as_expression(other))

    def __rtruediv__(self, other: Operand) -> Expression:
        return as_expression(other) / self

    def __matmul__(self, other: Expression) -> Expression:
        return _algebra().Star(self, other)

    def __pow__(self, exponent: int | Fraction) -> Expression:
        if self.kind.rank == 2 and exponent == -1:
            return _algebra().Inverse(self)
        return _algebra().Power(self, Rational(exponent))

    def __call__(self, *positions: Expression) -> Expression:
        return _algebra().Value(self, *positions)


class Number(Expression):
    """An exact rational, never negative: a minus sign is a `Negative` node."""

    def __new__(cls, value: Any) -> Self:
        value = Rational(value)
        if value < 0:
            raise NotationError("a Number is not negative; negate it instead")
        return cls._make(value, kind=Kind.SCALAR if value else Kind.ZERO)

    @property
    def value(self) -> Fraction:
        return Fraction(self.args[0].p, self.args[0].q)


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


def _algebra() -> Any:
    from derivations.notation import algebra  # it subclasses Expression

    return algebra


def printing() -> Any:
    from derivations.notation import printing  # it imports the whole notation

    return printing
