"""Elementary functions, and integrals, limits and expansions in one real variable."""

from __future__ import annotations

from typing import Any, Self

from sympy import Integer

from derivations.notation.algebra import linear_kind
from derivations.notation.calculus import is_scalar_variable
from derivations.notation.expression import Expression, Operand, as_expression, require
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.node import FACTOR, binder, literal, part, parts
from derivations.notation.sympy_tools import Name
from derivations.notation.variables import Variable, Weight, require_excited

ELEMENTARY = (
    *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("arcsin", "arccos", "arctan"),
)
_ARGUMENTS = dict.fromkeys(ELEMENTARY, 1) | {"pi": 0, "min": 2, "max": 2, "kronecker": 2}


def _scalar(value: Operand, role: str) -> Expression:
    require(value := as_expression(value), role, Kind.SCALAR, Kind.ZERO)
    return value


class Function(Expression):
    """An elementary function, π, the lesser or greater of two numbers, or δ of two whole ones."""

    name: str = literal(str)
    arguments: tuple[Expression, ...] = parts()

    def __new__(cls, name: Any, *arguments: Operand) -> Self:
        if _ARGUMENTS.get(str(name)) != len(arguments):
            raise NotationError(f"there is no function {name} of {len(arguments)} argument(s)")
        given = (_scalar(x, f"the argument of {name}") for x in arguments)
        return cls._make(Name(str(name)), *given, kind=Kind.SCALAR)


class Infinity(Expression):
    """+∞, as the end of an integral or the point of a limit."""

    def __new__(cls) -> Self:
        return cls._make(kind=Kind.SCALAR)


def _require_scalar_variable(variable: Expression, what: str) -> None:
    if not is_scalar_variable(variable):
        raise NotationError(f"{what} runs over the coupling, one weight or another number")


class DefiniteIntegral(Expression):
    """∫_lower^upper d(variable) body. `integral_from` builds the one over a weight."""

    body: Expression = part(FACTOR, in_scope=True)
    variable: Variable = binder()
    lower: Expression = part()
    upper: Expression = part()

    def __new__(cls, body: Expression, variable: Variable, lower: Operand, upper: Operand) -> Self:
        _require_scalar_variable(variable, "an integral with limits")
        ends = (_scalar(x, "the limit of an integral") for x in (lower, upper))
        return cls._make(body, variable, *ends, kind=linear_kind(body))


class Limit(Expression):
    """lim_{variable → point} body.

    `side` is 1 from above and -1 from below. With 0 it is taken from each side that lies in the
    variable's range, so that α → 0 and ξ_1 → 0 come from above.
    """

    body: Expression = part(FACTOR, in_scope=True)
    variable: Variable = binder()
    point: Expression = part()
    side: int = literal(int)

    def __new__(cls, body: Expression, variable: Variable, point: Operand, side: Any = 0) -> Self:
        _require_scalar_variable(variable, "a limit")
        if side not in (-1, 0, 1):
            raise NotationError("a limit is taken from above, from below or from both sides")
        point = _scalar(point, "the point of a limit")
        return cls._make(body, variable, point, Integer(side), kind=linear_kind(body))


class Expansion(Expression):
    """body + O(scale), which has a meaning only as one whole side of an equality.

    That says that (other side - body)/scale stays bounded as `variable` tends to `point`. The
    variable is a scalar, one weight, or a set of weights that all tend to zero in proportion.
    """

    body: Expression = part()
    scale: Expression = part()
    variable: Expression = part()
    point: Expression = part()

    def __new__(
        cls, body: Expression, scale: Expression, variable: Expression, point: Operand = 0
    ) -> Self:
        require(scale, "what stands in O( )", Kind.SCALAR)
        point = _scalar(point, "the point of an expansion")
        if isinstance(variable, Weight) and isinstance(variable.weights, Variable):
            require_excited(variable.index)
        elif not (isinstance(variable, Variable) and variable.kind is Kind.WEIGHTS):
            _require_scalar_variable(variable, "an expansion")
        elif point.kind is not Kind.ZERO:
            raise NotationError("an expansion in all the weights is about ξ = 0")
        return cls._make(body, scale, variable, point, kind=linear_kind(body))


def exp(x: Operand) -> Expression:
    return Function("exp", x)


def log(x: Operand) -> Expression:
    return Function("log", x)


pi, infinity = Function("pi"), Infinity()
