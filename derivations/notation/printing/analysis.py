"""How elementary functions, definite integrals, limits and expansions are printed."""

from derivations.notation.algebra import Absolute, Power, Quotient, Sum
from derivations.notation.analysis import (
    DefiniteIntegral,
    Expansion,
    Function,
    Infinity,
    Limit,
    infinity,
)
from derivations.notation.calculus import At
from derivations.notation.expression import Expression, Number
from derivations.notation.kinds import Kind
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.printing.printer import RULES, Binds, Printer, Text
from derivations.notation.shorthand import limit
from derivations.notation.variables import Variable, Weight, WithWeight

_SIDES = {1: "+", -1: "-"}


@RULES.on(Function)
def _function(p: Printer, x: Function) -> Text | str:
    arguments = ",".join(map(p.text, x.arguments))
    if x.name == "pi":
        return p.symbol(r"\pi")
    if x.name == "kronecker":
        labels = (y.orbital if isinstance(y, OrbitalNumber) else y for y in x.arguments)
        return p.symbol(r"\delta", ",".join(map(p.text, labels)))
    brackets = "{}" if x.name in ("min", "max") else "()"
    return Text(p.form("function", x.name, p.form(brackets, arguments)), Binds.FACTOR)


@RULES.on(Infinity)
def _infinity(p: Printer, x: Infinity) -> str:
    return p.form("∞")


def shown_variable(x: DefiniteIntegral | Limit) -> tuple[Expression, Expression]:
    """The body and the variable, which is a weight if a parameter only runs in its place."""
    given = x.body.value if isinstance(x.body, At) else None
    if isinstance(given, WithWeight) and given.weights == x.body.variable:
        body, weight = x.body.body, Weight(given.weights, given.index)
        same = limit(weight, 0, body)
        if (same.body, same.variable) == (x.body, x.variable):
            return body, weight
    return x.body, x.variable


@RULES.on(DefiniteIntegral)
def _definite_integral(p: Printer, x: DefiniteIntegral) -> Text:
    ends = (p.style.script(p.text(y)) for y in (x.lower, x.upper))
    body, variable = shown_variable(x)
    return Text(p.form("definite", *ends, p.text(variable), p.text(body, Binds.OPEN)), Binds.OPEN)


@RULES.on(Limit)
def _limit(p: Printer, x: Limit) -> Text:
    point = p.text(x.point)
    if x.side:
        point = f"{p.text(x.point, Binds.ATOM)}^{_SIDES[x.side]}"
    body, variable = shown_variable(x)
    return Text(p.form("limit", p.text(variable), point, p.text(body, Binds.OPEN)), Binds.OPEN)


def evident_approach(scale: Expression) -> tuple[Expression, Expression] | None:
    """The variable of O(scale) and the point at which the scale vanishes, if they are plain."""
    variables = [x for x in scale.free if isinstance(x, Variable)]
    if len(variables) != 1:
        return None
    (variable,) = variables
    if variable.kind is Kind.WEIGHTS:
        singles = {x for x in scale.walk() if isinstance(x, Weight)}
        if len(singles) > 1 or not all(x.free <= scale.free for x in singles):
            return variable, Number(0)
        variable = singles.pop() if singles else variable
    point = _zero_of(scale, variable)
    return None if point is None else (variable, point)


def _zero_of(x: Expression, variable: Expression) -> Expression | None:
    """Of a power of the variable, or of its distance from a number."""
    if x == variable:
        return Number(0)
    if isinstance(x, Absolute) or (isinstance(x, Power) and x.exponent > 0):
        return _zero_of(x.children[0], variable)
    if isinstance(x, Power) or (isinstance(x, Quotient) and isinstance(x.numerator, Number)):
        return infinity if _zero_of(x.children[-1], variable) == Number(0) else None
    if isinstance(x, Sum) and len(x.terms) == 2:
        number = next((y for y in (x.terms[0], -x.terms[1]) if isinstance(y, Number)), None)
        return number if number and x in (variable - number, number - variable) else None
    return None


@RULES.on(Expansion)
def _expansion(p: Printer, x: Expansion) -> Text:
    below = ""
    if evident_approach(x.scale) != (x.variable, x.point):
        below = "_" + p.style.script(p.text(x.variable) + p.form("→") + p.text(x.point))
    rest = p.form("order", below, p.text(x.scale))
    return Text(rest if x.body.kind is Kind.ZERO else f"{p.text(x.body)} + {rest}", Binds.SUM)
