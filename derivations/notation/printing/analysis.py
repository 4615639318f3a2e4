"""How elementary functions, definite integrals, limits and expansions are printed."""

from derivations.notation.analysis import DefiniteIntegral, Expansion, Function, Infinity, Limit
from derivations.notation.kinds import Kind
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.printing.printer import RULES, Binds, Printer, Text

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


@RULES.on(DefiniteIntegral)
def _definite_integral(p: Printer, x: DefiniteIntegral) -> Text:
    ends = (p.style.script(p.text(y)) for y in (x.lower, x.upper))
    return Text(
        p.form("definite", *ends, p.text(x.variable), p.text(x.body, Binds.OPEN)), Binds.OPEN
    )


@RULES.on(Limit)
def _limit(p: Printer, x: Limit) -> Text:
    point = p.text(x.point)
    if x.side:
        point = f"{p.text(x.point, Binds.ATOM)}^{_SIDES[x.side]}"
    return Text(p.form("limit", p.text(x.variable), point, p.text(x.body, Binds.OPEN)), Binds.OPEN)


@RULES.on(Expansion)
def _expansion(p: Printer, x: Expansion) -> Text:
    rest = p.form("order", p.text(x.scale))
    return Text(rest if x.body.kind is Kind.ZERO else f"{p.text(x.body)} + {rest}", Binds.SUM)
