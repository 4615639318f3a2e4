"""Derivatives, substitution and extrema."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Self

from sympy.core.symbol import Str

from derivations.notation.algebra import Value, linear_kind
from derivations.notation.expression import Expression, as_expression, require
from derivations.notation.kinds import Kind, NotationError, common, dual, with_slots
from derivations.notation.quantities import n_ens, n_s, v_int, v_s
from derivations.notation.variables import Index, Level, Variable, Weight, alpha, n, v, v_ext, xi

COORDINATES: dict[Expression, Variable] = {
    n: n,
    v: v,
    v_ext: v_ext,
    v_int(xi)[n]: n,
    v_s(xi)[n]: n,
    v_s(xi): v_ext,
    n_ens(xi): v_ext,
    n_s(xi): v_ext,
}
"""What one can differentiate with respect to, and the variable that then moves with it.

At fixed weights, the density and the interacting and Kohn-Sham potentials determine one
another, so each can serve as the coordinate.
"""


class Partial(Expression):
    """∂body/∂ξ_λ or ∂body/∂α, with every other variable fixed; ξ_0 makes up the difference.

    The trial density n is a variable, while n^ξ follows the weights.
    """

    def __new__(cls, body: Expression, variable: Expression) -> Any:
        if isinstance(variable, Weight) and isinstance(variable.args[0], Variable):
            index = variable.args[1]
            if index == Level(0) or (isinstance(index, Index) and index.lowest == 0):
                raise NotationError("the ground state's weight is not an independent variable")
        elif variable != alpha:
            raise NotationError("∂ differentiates with respect to a weight or the coupling")
        if isinstance(body, Value):
            return Value(cls(body.args[0], variable), *body.args[1:])
        return cls._make(body, variable, kind=linear_kind(body))


class FunctionalDerivative(Expression):
    """δbody/δcoordinate, for a scalar or a function of position.

    A potential differentiated in a density has the slots (r', r) = δv(r)/δn(r') of Eq. 49.
    Any other kernel has the slots (r, r') = δx(r)/δy(r') of Eq. 56a.
    """

    def __new__(cls, body: Expression, coordinate: Expression) -> Self:
        if coordinate not in COORDINATES:
            raise NotationError("δ/δ differentiates with respect to a density or a potential")
        require(body, "what δ/δ acts on", Kind.SCALAR, Kind.DENSITY, Kind.POTENTIAL, Kind.FIELD)
        moved = COORDINATES[coordinate]
        if moved != v_ext and moved not in body.free:
            raise NotationError(f"δ/δ acts on something that has no argument [{moved.name}]")
        kind = with_slots(body.kind.slots + dual(coordinate.kind.slots))
        return cls._make(body, coordinate, kind=kind)

    @property
    def variable_first(self) -> bool:
        """Whether the first slot is the position of the coordinate."""
        return self.kind is Kind.KERNEL


class Variation(Expression):
    """δbody: the first-order change under n → n + δn, where δn sums to zero."""

    def __new__(cls, body: Expression) -> Any:
        kind = linear_kind(body)
        if n not in body.free:
            raise NotationError("δ acts on something that has no argument [n]")
        if isinstance(body, Value):
            return Value(cls(body.args[0]), *body.args[1:])
        return cls._make(body, kind=kind)


class At(Expression):
    """body|_{variable = value}: substitute after all derivatives inside have been taken."""

    def __new__(cls, body: Expression, variable: Variable, value: Expression | int) -> Self:
        if not isinstance(variable, Variable):
            raise NotationError("only a variable can be given a value")
        value = as_expression(value)
        if value.kind is Kind.ZERO and variable.kind not in (Kind.SCALAR, Kind.POTENTIAL):
            raise NotationError(f"{variable.name} cannot be zero")
        common(variable.kind, value.kind, "equate")
        return cls._make(body, variable, value, kind=linear_kind(body))

    @cached_property
    def free(self) -> frozenset[Expression]:
        body, variable, value = self.args
        return (body.free - {variable}) | value.free


class Extremum(Expression):
    """The `min` or `max` of a scalar over all densities n or all potentials v."""

    def __new__(cls, sense: Any, body: Expression, variable: Variable) -> Self:
        require(body, f"what {sense} acts on", Kind.SCALAR)
        if str(sense) not in ("min", "max") or variable not in (n, v):
            raise NotationError("an extremum is a min or a max, over n or v")
        return cls._make(Str(str(sense)), body, variable, kind=Kind.SCALAR)

    @cached_property
    def free(self) -> frozenset[Expression]:
        return self.args[1].free - {self.args[2]}


class StationaryState(Expression):
    """arg stat: any normalised state at which `body` is stationary."""

    def __new__(cls, body: Expression, variable: Variable) -> Self:
        require(body, "what arg stat acts on", Kind.SCALAR)
        if not isinstance(variable, Variable) or variable.kind is not Kind.STATE:
            raise NotationError("arg stat runs over an arbitrary state")
        return cls._make(body, variable, kind=Kind.STATE)

    @cached_property
    def free(self) -> frozenset[Expression]:
        return self.args[0].free - {self.args[1]}
