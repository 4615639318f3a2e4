"""Outer products, traces, commutators, and the densities that they give."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Self

from derivations.notation.algebra import DensityOperator, IndexSum, MatrixElement, linear_kind
from derivations.notation.expression import Abbreviation, Expression, require
from derivations.notation.kinds import Kind, NotationError, with_slots
from derivations.notation.node import FACTOR, binder, literal, part
from derivations.notation.sympy_tools import Name
from derivations.notation.variables import Index, Position, Weight, as_index
from derivations.notation.variables import frame as any_frame

# Reserved names, which capture no other.
_k, _r = Index("_j"), Position("_r")


class Outer(Expression):
    """|ket⟩⟨bra|."""

    ket: Expression = part(FACTOR)
    bra: Expression = part(FACTOR)

    def __new__(cls, ket: Expression, bra: Expression) -> Self:
        require(ket, "a ket", Kind.STATE)
        require(bra, "a bra", Kind.STATE)
        return cls._make(ket, bra, kind=Kind.OPERATOR)


class Trace(Expression):
    """Tr[body], over the states that a sum over all states takes: one for each spin multiplet."""

    body: Expression = part(FACTOR)

    def __new__(cls, body: Expression) -> Self:
        require(body, "what Tr acts on", Kind.OPERATOR)
        return cls._make(body, kind=Kind.SCALAR)


class Pointwise(Expression):
    """The function that has the value `body` at `position`, where it behaves as `slot` says.

    Two of them nested give a kernel, with the outer position first.
    """

    body: Expression = part(FACTOR, in_scope=True)
    position: Position = binder()
    slot: str = literal(str)

    def __new__(cls, body: Expression, position: Position, slot: Any = "?") -> Self:
        kind = linear_kind(body)
        if not isinstance(position, Position) or not (kind.is_scalar or kind.rank == 1):
            raise NotationError("a function of position has a number at each position")
        if str(slot) not in ("n", "v", "?"):
            raise NotationError("a function of position is a density, a potential or neither")
        return cls._make(body, position, Name(str(slot)), kind=with_slots(str(slot) + kind.slots))


class TrialState(Expression):
    """One state of an arbitrary orthonormal set."""

    frame: Expression = part()
    index: Expression = part()

    def __new__(cls, frame: Expression, index: Expression | int) -> Self:
        require(frame, "what a trial state belongs to", Kind.STATES)
        return cls._make(frame, as_index(index), kind=Kind.STATE)


class TrialEnsemble(Abbreviation):
    """γ^ξ = Σ_k ξ_k |k⟩⟨k| for an arbitrary orthonormal set."""

    weights: Expression = part()
    frame: Expression = part()

    def __new__(cls, weights: Expression, frame: Expression = any_frame) -> Self:
        require(weights, "the superscript of a trial ensemble", Kind.WEIGHTS)
        require(frame, "what a trial ensemble mixes", Kind.STATES)
        return cls._make(weights, frame, kind=Kind.OPERATOR)

    @cached_property
    def meaning(self) -> Expression:
        state = TrialState(self.frame, _k)
        return IndexSum(Weight(self.weights, _k) * Outer(state, state), _k)


class Commutator(Abbreviation):
    """[A, B] = AB - BA"""

    left: Expression = part(FACTOR)
    right: Expression = part(FACTOR)

    def __new__(cls, left: Expression, right: Expression) -> Self:
        for side in (left, right):
            require(side, "what stands in a commutator", Kind.OPERATOR)
        return cls._make(left, right, kind=Kind.OPERATOR)

    @cached_property
    def meaning(self) -> Expression:
        return self.left * self.right - self.right * self.left


class MixedDensity(Abbreviation):
    """n_Γ(r) = Tr[Γ n̂(r)]"""

    operator: Expression = part(FACTOR)

    def __new__(cls, operator: Expression) -> Self:
        require(operator, "the subscript of a density", Kind.OPERATOR)
        return cls._make(operator, kind=Kind.DENSITY)

    @cached_property
    def meaning(self) -> Expression:
        return Pointwise(Trace(self.operator * DensityOperator(_r)), _r, "n")


class TransitionDensity(Abbreviation):
    """⟨bra|n̂(r)|ket⟩ as a function of position."""

    bra: Expression = part(FACTOR)
    ket: Expression = part(FACTOR)

    def __new__(cls, bra: Expression, ket: Expression) -> Self:
        require(bra, "a bra", Kind.STATE)
        require(ket, "a ket", Kind.STATE)
        return cls._make(bra, ket, kind=Kind.DENSITY)

    @cached_property
    def meaning(self) -> Expression:
        return Pointwise(MatrixElement(self.bra, DensityOperator(_r), self.ket), _r, "n")


def trial_state(index: Expression | int) -> Expression:
    return TrialState(any_frame, index)
