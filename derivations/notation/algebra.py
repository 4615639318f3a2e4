"""Sums, products and contractions.

The constructors keep one form for one printed formula: nested sums, products and ⋆ are
flattened, and signs and scalar factors move out of products and ⋆.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, Self

from sympy import Rational

from derivations.notation.expression import Expression, fraction, require
from derivations.notation.kinds import Kind, NotationError, common, contracted, dual, with_slots
from derivations.notation.node import FACTOR, NODES, TERM, Place, binder, literal, part, parts
from derivations.notation.variables import Index, Position, as_index

_LABELS = (Kind.INDEX, Kind.ORBITAL, Kind.POSITION, Kind.STATES, Kind.WEIGHTS)


def linear_kind(expression: Expression) -> Kind:
    """The kind of something that can be added and scaled."""
    if not isinstance(expression, Expression):
        raise NotationError(f"{expression!r} is not an expression; is an argument [n] missing?")
    if expression.kind in _LABELS:
        raise NotationError(f"cannot calculate with {expression.kind}")
    return expression.kind


def _flatten(cls: type[Expression], operands: Sequence[Expression]) -> list[Expression]:
    return [y for x in operands for y in (x.children if isinstance(x, cls) else (x,))]


def _unsigned(operands: tuple[Expression, ...]) -> tuple[bool, tuple[Expression, ...]]:
    negative = sum(isinstance(x, Negative) for x in operands) % 2 == 1
    return negative, tuple(x.body if isinstance(x, Negative) else x for x in operands)


class Sum(Expression):
    terms: tuple[Expression, ...] = parts(TERM)

    def __new__(cls, *terms: Expression) -> Any:
        flat = _flatten(Sum, terms)
        kind = reduce(common, map(linear_kind, flat))
        return flat[0] if len(flat) == 1 else cls._make(*flat, kind=kind)


class Negative(Expression):
    body: Expression = part(TERM)

    def __new__(cls, body: Expression) -> Any:
        return body.body if isinstance(body, cls) else cls._make(body, kind=linear_kind(body))


class Product(Expression):
    """Scalars times one object, or operators in a row that may end on a state."""

    factors: tuple[Expression, ...] = parts(FACTOR)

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
    numerator: Expression = part(FACTOR)
    denominator: Expression = part()

    def __new__(cls, numerator: Expression, denominator: Expression) -> Self:
        require(denominator, "a denominator", Kind.SCALAR)
        return cls._make(numerator, denominator, kind=linear_kind(numerator))


class Power(Expression):
    """A scalar to a rational power."""

    base: Expression = part()
    exponent: Fraction = literal(fraction)

    def __new__(cls, base: Expression, exponent: Any) -> Self:
        require(base, "the base of a power", Kind.SCALAR)
        return cls._make(base, Rational(exponent), kind=Kind.SCALAR)

    @property
    def factors_of_zero(self) -> tuple[Place, ...]:
        return self.places if self.exponent > 0 else ()


class Absolute(Expression):
    body: Expression = part()

    def __new__(cls, body: Expression) -> Self:
        require(body, "what stands between | |", Kind.SCALAR)
        return cls._make(body, kind=Kind.SCALAR)

    @property
    def factors_of_zero(self) -> tuple[Place, ...]:
        return self.places


class Star(Expression):
    """Kernels in a row, which may end on a function of position: (f ⋆ n)(r') = ∫ f(r', r) n(r)."""

    factors: tuple[Expression, ...] = parts(FACTOR)

    def __new__(cls, *factors: Expression) -> Any:
        negative, factors = _unsigned(factors)
        operands = _flatten(Product, factors)
        if any(linear_kind(factor).is_scalar for factor in factors):
            raise NotationError("⋆ joins kernels and functions of position, not scalars")
        scalars = [x for x in operands if x.kind.is_scalar]
        first, *rest = row = [x for x in operands if not x.kind.is_scalar]
        if first.kind.rank == 1 and rest and rest[0].kind.rank == 2:
            right = Star(*rest)
            star = LeftStar(first, right) if right.kind.rank == 2 else Pairing(first, right)
        else:
            flat = _flatten(Star, row)
            kind = reduce(contracted, (x.kind for x in flat))
            star = flat[0] if len(flat) == 1 else cls._make(*flat, kind=kind)
        return Negative(Product(*scalars, star)) if negative else Product(*scalars, star)


class LeftStar(Expression):
    """A function of position on the left of a kernel: (v ⋆ χ)(r') = ∫ v(r) χ(r, r').

    `Star(v, χ)` builds it.
    """

    function: Expression = part(FACTOR)
    kernel: Expression = part(FACTOR)

    def __new__(cls, function: Expression, kernel: Expression) -> Self:
        left, right = linear_kind(function), linear_kind(kernel)
        if (left.rank, right.rank) != (1, 2):
            raise NotationError(f"⋆ cannot apply {right} to {left} on its left")
        transposed = with_slots(right.slots[::-1])
        return cls._make(function, kernel, kind=contracted(transposed, left))


class Inverse(Expression):
    """The inverse of a kernel; if it is singular, its inverse on densities that sum to zero."""

    body: Expression = part()

    def __new__(cls, body: Expression) -> Self:
        if linear_kind(body).rank != 2:
            raise NotationError(f"only a kernel has an inverse, not {body.kind}")
        return cls._make(body, kind=with_slots(dual(body.kind.slots[::-1])))


class Untyped(Expression):
    """A function of position with its type dropped, so that an ill-typed draft can be refuted."""

    body: Expression = part(FACTOR)

    def __new__(cls, body: Expression) -> Any:
        if not linear_kind(body).rank:
            raise NotationError(f"{body.kind} is not a function of position")
        if "?" in body.kind.slots:
            return body
        return cls._make(body, kind=with_slots("?" * body.kind.rank))


class Pairing(Expression):
    """(v|n) = ∫ v(r) n(r), in either order."""

    left: Expression = part(FACTOR)
    right: Expression = part(FACTOR)

    def __new__(cls, left: Expression, right: Expression) -> Self:
        kinds = linear_kind(left), linear_kind(right)
        if any(kind.rank != 1 for kind in kinds) or kinds[0] is kinds[1] is not Kind.FIELD:
            raise NotationError(
                f"( | ) pairs a potential with a density, not {kinds[0]} with {kinds[1]}"
            )
        return cls._make(left, right, kind=Kind.SCALAR)


class Overlap(Expression):
    """⟨bra|ket⟩. All states are real."""

    bra: Expression = part(FACTOR)
    ket: Expression = part(FACTOR)

    def __new__(cls, bra: Expression, ket: Expression) -> Self:
        require(bra, "a bra", Kind.STATE)
        require(ket, "a ket", Kind.STATE)
        return cls._make(bra, ket, kind=Kind.SCALAR)


class MatrixElement(Expression):
    """⟨bra|operator|ket⟩."""

    bra: Expression = part(FACTOR)
    operator: Expression = part(FACTOR)
    ket: Expression = part(FACTOR)

    def __new__(cls, bra: Expression, operator: Expression, ket: Expression) -> Self:
        require(bra, "a bra", Kind.STATE)
        require(operator, "the middle of a bracket", Kind.OPERATOR)
        require(ket, "a ket", Kind.STATE)
        return cls._make(bra, operator, ket, kind=Kind.SCALAR)


class DensityOf(Expression):
    """n_Ψ, the density of a state.

    Given a density operator, or a second state, it builds their density or transition density.
    """

    state: Expression = part()

    def __new__(cls, state: Expression, ket: Expression | None = None) -> Any:
        if ket is not None:
            return NODES["TransitionDensity"](state, ket)
        if isinstance(state, Expression) and state.kind is Kind.OPERATOR:
            return NODES["MixedDensity"](state)
        require(state, "the subscript of a density", Kind.STATE)
        return cls._make(state, kind=Kind.DENSITY)


class DensityOperator(Expression):
    """The density operator at a position."""

    position: Position = part()

    def __new__(cls, position: Expression) -> Self:
        require(position, "the argument of the density operator", Kind.POSITION)
        return cls._make(position, kind=Kind.OPERATOR)


class Value(Expression):
    """A function of position, or a kernel, at given positions."""

    body: Expression = part(FACTOR)
    positions: tuple[Position, ...] = parts()

    def __new__(cls, body: Expression, *positions: Expression) -> Self:
        if not positions or linear_kind(body).rank != len(positions):
            raise NotationError(f"{body.kind} does not take {len(positions)} position(s)")
        for position in positions:
            require(position, "an argument in ( )", Kind.POSITION)
        return cls._make(body, *positions, kind=Kind.SCALAR)


class Integral(Expression):
    """∫ dr body: a sum over sites."""

    body: Expression = part(FACTOR, in_scope=True)
    position: Position = binder()

    def __new__(cls, body: Expression, position: Position) -> Self:
        require(position, "an integration variable", Kind.POSITION)
        return cls._make(body, position, kind=linear_kind(body))


class IndexSum(Expression):
    """A sum over the states from `index.lowest` upwards, without the `excluded` ones.

    It runs over the whole Hilbert space, or over the ensemble; `ranges.py` says which. A bound,
    as in Σ_{μ<ν}, is a `Step` among the factors of the body.
    """

    body: Expression = part(FACTOR, in_scope=True)
    index: Index = binder()
    excluded: tuple[Expression, ...] = parts()

    def __new__(cls, body: Expression, index: Index, *excluded: Expression) -> Self:
        if not isinstance(index, Index):
            raise NotationError("a sum runs over a state index")
        return cls._make(body, index, *map(as_index, excluded), kind=linear_kind(body))
