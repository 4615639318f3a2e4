"""How derivatives, values at a point and extrema are printed."""

from derivations.notation.algebra import DensityOf, Untyped, Value
from derivations.notation.calculus import (
    At,
    ConstrainedSearch,
    Extremum,
    FunctionalDerivative,
    Partial,
    StationaryState,
    Variation,
)
from derivations.notation.expression import Expression, Number
from derivations.notation.kinds import Kind
from derivations.notation.letters import Quantity
from derivations.notation.operators import MixedDensity, TrialEnsemble
from derivations.notation.printing.printer import RULES, Binds, Printer, Text
from derivations.notation.printing.symbols import parameter_range, single_weights
from derivations.notation.two_sites import Site
from derivations.notation.variables import Parameter, Variable, Weight


def _is_symbol(x: Expression) -> bool:
    if isinstance(x, Value | Untyped):
        return _is_symbol(x.body)
    return isinstance(x, Quantity | Variable | DensityOf | Weight)


def argument_moves(x: Expression, variable: Expression) -> bool:
    """Whether `x` is like F[n^ξ], with an argument that depends on the weight `variable`."""
    if isinstance(x, Value):
        return argument_moves(x.body, variable)
    if not isinstance(x, Quantity) or x.argument is None:
        return False
    return isinstance(variable, Weight) and variable.weights in x.argument.free


@RULES.on(Value)
def _value(p: Printer, x: Value) -> Text | str:
    body, at = x.body, p.positions(*x.positions)
    is_named = isinstance(body, Quantity | DensityOf)
    if is_named and body.kind is Kind.DENSITY and x.positions == (Site(0),):
        return p.text(body)  # on the dimer a density is the occupation of site 0
    if isinstance(body, FunctionalDerivative) and body.kind.rank == 1:
        return _derivative(p, x)
    is_plain = isinstance(body, Partial | Variation) and _is_symbol(body.body)
    if is_plain and isinstance(body, Variation):
        return Text(p.text(body) + at, Binds.FACTOR)
    if is_plain and not argument_moves(body.body, body.variable):
        return _derivative(p, body, at)
    return p.text(body, Binds.ATOM) + at


@RULES.on(Partial, FunctionalDerivative)
def _derivative(p: Printer, x: Expression, at: str = "") -> Text:
    """∂x/∂y or δx/δy, with derivatives of one kind gathered into one fraction."""
    cls = Partial if isinstance(x, Partial) else FunctionalDerivative
    sign = p.form("∂" if cls is Partial else "δ")
    below, moves = [], False
    while True:
        if isinstance(x, cls):
            x, variable = x.children
            moves = argument_moves(x, variable)
            below.append(sign + p.text(variable))
        elif isinstance(x, Value) and isinstance(x.body, cls) and x.body.kind.rank == 1:
            where, (x, variable) = p.positions(*x.positions), x.body.children
            below.append(sign + p.text(variable) + where)
        else:
            break
    if len(below) > 1:
        sign = f"{sign.strip()}^{p.style.script(str(len(below)))} "
        if not p.style.stacks_fractions:
            below = [p.form("()", " ".join(below))]
    if (_is_symbol(x) and not moves) or not p.style.stacks_fractions:
        above = p.form("()", p.text(x)) if moves else p.text(x, Binds.ATOM)
        return Text(p.form("fraction", sign + above + at, " ".join(below)), Binds.FACTOR)
    operator = p.form("fraction", sign.strip(), " ".join(below))
    brackets = "{}" if isinstance(x, Number) else "()"  # (1) would be an equation's number
    return Text(operator + p.form(brackets, p.text(x)), Binds.OPEN)


@RULES.on(Variation)
def _variation(p: Printer, x: Variation) -> Text:
    text = p.text(x.body) if _is_symbol(x.body) else p.form("{}", p.text(x.body))
    return Text(p.form("δ") + text, Binds.FACTOR)


@RULES.on(At)
def _at(p: Printer, x: At) -> Text:
    inner = p.text(x.body, Binds.OPEN if p.style.stacks_fractions else Binds.FACTOR)
    variable, value = x.variable, x.value
    names, changes = p.text(variable), single_weights(value, variable)
    if len({y for _, y in changes}) == 1:
        names, value = "=".join(p.text(weight) for weight, _ in changes), changes[0][1]
    return Text(p.form("at", inner, names, p.text(value)), Binds.FACTOR)


@RULES.on(Extremum, StationaryState)
def _extremum(p: Printer, x: Extremum | StationaryState) -> Text:
    sense = x.sense if isinstance(x, Extremum) else "stat"
    below = p.text(x.variable)
    if isinstance(x.variable, Parameter) and (x.variable.lowest, x.variable.highest) != (
        None,
        None,
    ):
        below = parameter_range(p, x.variable)
    below = below if p.style.stacks_fractions else p.style.script(below)
    return Text(p.form(sense, below, p.form("{}", p.text(x.body))), Binds.OPEN)


@RULES.on(ConstrainedSearch)
def _constrained_search(p: Printer, x: ConstrainedSearch) -> Text:
    source = x.density.children[0] if isinstance(x.density, DensityOf | MixedDensity) else None
    if source == x.variable or (isinstance(source, TrialEnsemble) and x.variable == source.frame):
        below = p.text(*x.density.children) + p.form("→") + p.text(x.target)
    else:
        below = f"{p.text(x.variable)}:{p.text(x.density)}={p.text(x.target)}"
    below = below if p.style.stacks_fractions else p.style.script(below)
    return Text(p.form(x.sense, below, p.form("{}", p.text(x.body))), Binds.OPEN)
