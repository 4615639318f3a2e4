"""Sums, products and contractions.

The constructors keep one form for one printed formula: nested sums, products and ⋆ are
flattened, and signs and scalar factors move out of products and ⋆.
"""

from __future__ import annotations

from functools import cached_property, reduce
from typing import Any, Self

from sympy import Rational

from derivations.notation.expression import Expression, require
from derivations.notation.kinds import Kind, NotationError, common, contracted, dual, with_slots
from derivations.notation.variables import Index, Position, as_index

_LABELS = (Kind.INDEX, Kind.POSITION, Kind.WEIGHTS)


def linear_kind(expression: Expression) -> Kind:
    """The kind of something that can be added and scaled."""
    if not isinstance(expression, Expression):
        raise NotationError(f"{expression!r} is not an expression; is an argument [n] missing?")
    if expression.kind in _LABELS:
        raise NotationError(f"cannot calculate with {expression.kind}")
    return expression.kind


def _flatten(cls: type, parts: tuple[Expression, ...]) -> list[Expression]:
    return [x for part in parts for x in (part.args if isinstance(part, cls) else (part,))]


def _unsigned(parts: tuple[Expression, ...]) -> tuple[bool, tuple[Expression, ...]]:
    negative = sum(isinstance(part, Negative) for part in parts) % 2 == 1
    return negative, tuple(p.args[0] if isinstance(p, Negative) else p for p in parts)


class Sum(Expression):
    def __new__(cls, *terms: Expression) -> Any:
        flat = _flatten(Sum, terms)
        kind = reduce(common, map(linear_kind, flat))
        return flat[0] if len(flat) == 1 else cls._make(*flat, kind=kind)


class Negative(Expression):
    def __new__(cls, body: Expression) -> Any:
        return body.args[0] if isinstance(body, cls) else cls._make(body, kind=linear_kind(body))


class Product(Expression):
    """Scalars times one object, or operators in a row that may end on a state."""

    def __new__(cls, *factors: Expression) -> Any:
        negative, factors = _unsigned(factors)
        flat = _flatten(Product, factors)
        kinds = [kind for kind in map(linear_kind, flat) if not kind.is_scalar] or [Kind.SCALAR]
        acts = set(kinds[:-1]) == {Kind.OPERATOR} and kinds[-1] in (Kind.OPERATOR, Kind.STATE)
        if len(kinds) > 1 and not acts:
            raise NotationError(f"cannot multiply {kinds[0]} by {kinds[-1]}; use ⋆ or ( | )")
        product = flat[0] if len(flat) == 1 else cls._make(*flat, kind=kinds[-1])
        return Negative(product) if negative else product


class Quotient(Expression):
    def __new__(cls, numerator: Expression, denominator: Expression) -> Self:
        require(denominator, "a denominator", Kind.SCALAR)
        return cls._make(numerator, denominator, kind=linear_kind(numerator))


class Power(Expression):
    """A scalar to a rational power."""

    def __new__(cls, base: Expression, exponent: Any) -> Self:
        require(base, "the base of a power", Kind.SCALAR)
        return cls._make(base, Rational(exponent), kind=Kind.SCALAR)


class Absolute(Expression):
    def __new__(cls, body: Expression) -> Self:
        require(body, "what stands between | |", Kind.SCALAR)
        return cls._make(body, kind=Kind.SCALAR)


class Star(Expression):
    """Kernels in a row, which may end on a function of position: (f ⋆ n)(r') = ∫ f(r', r) n(r)."""

    def __new__(cls, *factors: Expression) -> Any:
        negative, factors = _unsigned(factors)
        parts = _flatten(Product, factors)
        if any(linear_kind(factor).is_scalar for factor in factors):
            raise NotationError("⋆ joins kernels and functions of position, not scalars")
        scalars = [part for part in parts if part.kind.is_scalar]
        flat = _flatten(Star, tuple(part for part in parts if not part.kind.is_scalar))
        kind = reduce(contracted, (part.kind for part in flat))
        star = flat[0] if len(flat) == 1 else cls._make(*flat, kind=kind)
        return Negative(Product(*scalars, star)) if negative else Product(*scalars, star)


class Inverse(Expression):
    """The inverse of a kernel; if it is singular, its inverse on densities that sum to zero."""

    def __new__(cls, body: Expression) -> Self:
        if linear_kind(body).rank != 2:
            raise NotationError(f"only a kernel has an inverse, not {body.kind}")
        return cls._make(body, kind=with_slots(dual(body.kind.slots[::-1])))


class Untyped(Expression):
    """A function of position with its type dropped, so that an ill-typed draft can be refuted."""

    def __new__(cls, body: Expression) -> Any:
        if not linear_kind(body).rank:
            raise NotationError(f"{body.kind} is not a function of position")
        if "?" in body.kind.slots:
            return body
        return cls._make(body, kind=with_slots("?" * body.kind.rank))


class Pairing(Expression):
    """(v|n) = ∫ v(r) n(r), in either order."""

    def __new__(cls, left: Expression, right: Expression) -> Self:
        kinds = linear_kind(left), linear_kind(right)
        if any(kind.rank != 1 for kind in kinds) or kinds[0] is kinds[1] is not Kind.FIELD:
            raise NotationError(
                f"( | ) pairs a potential with a density, not {kinds[0]} with {kinds[1]}"
            )
        return cls._make(left, right, kind=Kind.SCALAR)


class Overlap(Expression):
    """⟨bra|ket⟩. All states are real."""

    def __new__(cls, bra: Expression, ket: Expression) -> Self:
        require(bra, "a bra", Kind.STATE)
        require(ket, "a ket", Kind.STATE)
        return cls._make(bra, ket, kind=Kind.SCALAR)


class MatrixElement(Expression):
    """⟨bra|operator|ket⟩."""

    def __new__(cls, bra: Expression, operator: Expression, ket: Expression) -> Self:
        require(bra, "a bra", Kind.STATE)
        require(operator, "the middle of a bracket", Kind.OPERATOR)
        require(ket, "a ket", Kind.STATE)
        return cls._make(bra, operator, ket, kind=Kind.SCALAR)


class DensityOf(Expression):
    """n_Ψ, the density of a state."""

    def __new__(cls, state: Expression) -> Self:
        require(state, "the subscript of a density", Kind.STATE)
        return cls._make(state, kind=Kind.DENSITY)


class DensityOperator(Expression):
    """The density operator at a position."""

    def __new__(cls, position: Expression) -> Self:
        require(position, "the argument of the density operator", Kind.POSITION)
        return cls._make(position, kind=Kind.OPERATOR)


class Value(Expression):
    """A function of position, or a kernel, at given positions."""

    def __new__(cls, body: Expression, *positions: Expression) -> Self:
        if not positions or linear_kind(body).rank != len(positions):
            raise NotationError(f"{body.kind} does not take {len(positions)} position(s)")
        for position in positions:
            require(position, "an argument in ( )", Kind.POSITION)
        return cls._make(body, *positions, kind=Kind.SCALAR)


class Integral(Expression):
    """∫ dr body: a sum over sites."""

    def __new__(cls, body: Expression, position: Position) -> Self:
        require(position, "an integration variable", Kind.POSITION)
        return cls._make(body, position, kind=linear_kind(body))

    @cached_property
    def free(self) -> frozenset[Expression]:
        return self.args[0].free - {self.args[1]}


class IndexSum(Expression):
    """A sum over the states from `index.lowest` upwards, without the `excluded` ones.

    It runs over the whole Hilbert space, except that an index which labels a derivative in a
    weight runs over the ensemble: no other weight is a variable.
    """

    def __new__(cls, body: Expression, index: Index, *excluded: Expression) -> Self:
        if not isinstance(index, Index):
            raise NotationError("a sum runs over a state index")
        return cls._make(body, index, *map(as_index, excluded), kind=linear_kind(body))

    @cached_property
    def free(self) -> frozenset[Expression]:
        body, index, *excluded = self.args
        return (body.free - {index}).union(*(other.free for other in excluded))
