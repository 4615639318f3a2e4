"""How statements are printed, with the ranges of their free indices."""

from derivations.notation.algebra import IndexSum
from derivations.notation.node import Node
from derivations.notation.printing.printer import RULES, Printer
from derivations.notation.printing.styles import Style
from derivations.notation.quantities.interacting import n_ens
from derivations.notation.statements import Chain, Equation, Equivalence, Relation, Statement
from derivations.notation.variables import Index, usual_lowest, xi


def whole(x: Node | Equation, style: Style) -> str:
    p = Printer(style)
    if isinstance(x, Equation):
        return p.form("gap").join(whole(statement, style) for statement in x.statements)
    if not isinstance(x, Node):
        raise TypeError(f"only expressions, statements and equations are printed, not {x!r}")
    ranges = _ranges(p, x) if isinstance(x, Statement) else []
    return p.form("gap").join([p.text(x), *ranges]).strip()


def _ranges(p: Printer, x: Statement) -> list[str]:
    """The ranges of the free indices that a reader could not tell from their letters."""
    sums = (y for y in x.walk() if isinstance(y, IndexSum))
    excluded = {index for y in sums for z in y.excluded for index in z.free}
    indices = sorted((i for i in x.free if isinstance(i, Index)), key=lambda i: i.name)
    return [p.range(i) for i in indices if i.lowest != usual_lowest(i.name) or i in excluded]


@RULES.on(Relation)
def _relation(p: Printer, x: Relation) -> str:
    text = p.form(x.sign).strip()
    return p.form("under", f"n={p.text(n_ens(xi))}", text) if x.at_solution else text


@RULES.on(Chain)
def _chain(p: Printer, x: Chain) -> str:
    return " ".join(map(p.text, x.sequence))


@RULES.on(Equivalence)
def _equivalence(p: Printer, x: Equivalence) -> str:
    return p.form("⇔").join(map(p.text, x.sides))
