"""Derivatives, substitution and extrema."""

from __future__ import annotations

from typing import Any, Self

from derivations.notation.algebra import Value, linear_kind
from derivations.notation.expression import Expression, Operand, as_expression, require
from derivations.notation.kinds import Kind, NotationError, common, dual, with_slots
from derivations.notation.letters import Quantity
from derivations.notation.node import FACTOR, binder, literal, part
from derivations.notation.sympy_tools import Name
from derivations.notation.variables import (
    Variable,
    Weight,
    WithWeight,
    n,
    require_excited,
    v,
    v_ext,
    xi,
)

_COORDINATES = {
    ("v_int", (xi, n)): n,
    ("v_s", (xi, n)): n,
    ("v_s", (xi,)): v_ext,
    ("n_ens", (xi,)): v_ext,
    ("n_s", (xi,)): v_ext,
}
"""The quantities that one can differentiate with respect to, and the variable that then moves.

At fixed weights, the density and the interacting and Kohn-Sham potentials determine one
another, so each can serve as the coordinate.
"""


def is_scalar_variable(x: Expression) -> bool:
    return isinstance(x, Variable) and x.kind is Kind.SCALAR


def moved_with(coordinate: Expression) -> Variable:
    """The variable that moves when one differentiates with respect to `coordinate`."""
    if isinstance(coordinate, Variable) and coordinate in (n, v, v_ext):
        return coordinate
    if (
        isinstance(coordinate, Quantity)
        and (coordinate.name, coordinate.parameters) in _COORDINATES
    ):
        return _COORDINATES[coordinate.name, coordinate.parameters]
    raise NotationError("δ/δ differentiates with respect to a density or a potential")


class Partial(Expression):
    """∂body/∂ξ_λ, or ∂body/∂x for a scalar variable such as α, with every other variable fixed.

    ξ_0 makes up the difference. The trial density n is a variable, while n^ξ follows the weights.
    """

    body: Expression = part(FACTOR)
    variable: Expression = part()

    def __new__(cls, body: Expression, variable: Expression) -> Any:
        if isinstance(variable, Weight) and isinstance(variable.weights, Variable):
            require_excited(variable.index)
        elif not is_scalar_variable(variable):
            raise NotationError("∂ differentiates with respect to a weight or the coupling")
        if isinstance(body, Value):
            return Value(cls(body.body, variable), *body.positions)
        return cls._make(body, variable, kind=linear_kind(body))

    @property
    def varied(self) -> Expression:
        return self.variable.weights if isinstance(self.variable, Weight) else self.variable


class FunctionalDerivative(Expression):
    """δbody/δcoordinate, for a scalar or a function of position.

    A potential differentiated in a density has the slots (r', r) = δv(r)/δn(r') of Eq. 49.
    Any other kernel has the slots (r, r') = δx(r)/δy(r') of Eq. 56a.
    """

    body: Expression = part(FACTOR)
    coordinate: Expression = part()

    def __new__(cls, body: Expression, coordinate: Expression) -> Self:
        moved = moved_with(coordinate)
        require(body, "what δ/δ acts on", Kind.SCALAR, Kind.DENSITY, Kind.POTENTIAL, Kind.FIELD)
        if moved != v_ext and moved not in body.free:
            raise NotationError(f"δ/δ acts on something that has no argument [{moved.name}]")
        kind = with_slots(body.kind.slots + dual(coordinate.kind.slots))
        return cls._make(body, coordinate, kind=kind)

    @property
    def varied(self) -> Variable:
        return moved_with(self.coordinate)

    @property
    def variable_first(self) -> bool:
        """Whether the first slot is the position of the coordinate."""
        return self.kind is Kind.KERNEL


class Variation(Expression):
    """δbody: the first-order change under n → n + δn, where δn sums to zero."""

    body: Expression = part(FACTOR)

    def __new__(cls, body: Expression) -> Any:
        kind = linear_kind(body)
        if n not in body.free:
            raise NotationError("δ acts on something that has no argument [n]")
        if isinstance(body, Value):
            return Value(cls(body.body), *body.positions)
        return cls._make(body, kind=kind)

    @property
    def varied(self) -> Variable:
        return n


class At(Expression):
    """body|_{variable = value}: substitute after all derivatives inside have been taken.

    Given one weight for its variable, it sets that and keeps the other excited ones.
    """

    body: Expression = part(FACTOR, in_scope=True)
    variable: Variable = binder()
    value: Expression = part()

    def __new__(cls, body: Expression, variable: Expression, value: Operand) -> Self:
        if isinstance(variable, Weight):
            variable, value = variable.weights, WithWeight(variable.weights, variable.index, value)
        if not isinstance(variable, Variable):
            raise NotationError("only a variable can be given a value")
        value = as_expression(value)
        if value.kind is Kind.ZERO and variable.kind not in (Kind.SCALAR, Kind.POTENTIAL):
            raise NotationError(f"{variable.name} cannot be zero")
        common(variable.kind, value.kind, "equate")
        return cls._make(body, variable, value, kind=linear_kind(body))


OPPOSITE = {"min": "max", "max": "min", "inf": "sup", "sup": "inf"}
_SEARCHED = (Kind.STATE, Kind.STATES, Kind.OPERATOR)


class Search(Expression, abstract=True):
    """The least or greatest value of a scalar. Only a `min` or `max` says that it is attained."""

    sense: str = literal(str)
    body: Expression = part(in_scope=True)
    variable: Variable = binder()

    @property
    def is_lower(self) -> bool:
        return self.sense in ("min", "inf")

    @staticmethod
    def _sense(sense: Any, body: Expression) -> Name:
        if str(sense) not in OPPOSITE:
            raise NotationError("an extremum is a min, a max, an inf or a sup")
        require(body, f"what {sense} acts on", Kind.SCALAR)
        return Name(str(sense))


class Extremum(Search):
    """Over all values of a density, potential, number, state, frame or density operator."""

    def __new__(cls, sense: Any, body: Expression, variable: Variable) -> Self:
        name = cls._sense(sense, body)
        kinds = (Kind.DENSITY, Kind.POTENTIAL, Kind.SCALAR, *_SEARCHED)
        if not isinstance(variable, Variable) or variable == v_ext or variable.kind not in kinds:
            raise NotationError(f"{sense} runs over a density, a potential, a number or states")
        return cls._make(name, body, variable, kind=Kind.SCALAR)


class ConstrainedSearch(Search):
    """Over the states, frames or density operators whose `density` is `target`: min_{Ψ→n}."""

    density: Expression = part(in_scope=True)
    target: Expression = part()

    def __new__(
        cls,
        sense: Any,
        body: Expression,
        variable: Variable,
        density: Expression,
        target: Expression,
    ) -> Self:
        name = cls._sense(sense, body)
        if not isinstance(variable, Variable) or variable.kind not in _SEARCHED:
            raise NotationError("a constrained search runs over states or density operators")
        for side in (density, target):
            require(side, "what a search is constrained to", Kind.DENSITY, Kind.FIELD)
        if variable not in density.free:
            raise NotationError("a constraint must involve what is searched over")
        return cls._make(name, body, variable, density, target, kind=Kind.SCALAR)


class StationaryState(Expression):
    """arg stat: any normalised state at which `body` is stationary."""

    body: Expression = part(in_scope=True)
    variable: Variable = binder()

    def __new__(cls, body: Expression, variable: Variable) -> Self:
        require(body, "what arg stat acts on", Kind.SCALAR)
        if not isinstance(variable, Variable) or variable.kind is not Kind.STATE:
            raise NotationError("arg stat runs over an arbitrary state")
        return cls._make(body, variable, kind=Kind.STATE)
