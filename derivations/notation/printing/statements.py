"""How statements are printed, with the ranges of their free indices."""

from derivations.notation.algebra import IndexSum, Value
from derivations.notation.analysis import pi
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.operators import (
    MixedDensity,
    TransitionDensity,
    TrialEnsemble,
    TrialState,
)
from derivations.notation.printing.printer import RULES, Printer
from derivations.notation.printing.styles import Style
from derivations.notation.printing.symbols import parameter_range
from derivations.notation.quantities.interacting import n_ens
from derivations.notation.statements import Chain, Equation, Equivalence, Relation, Statement
from derivations.notation.two_sites import Difference, DimerVariable
from derivations.notation.variables import (
    Index,
    Parameter,
    any_Gamma,
    other_n,
    other_v,
    usual_lowest,
    xi,
)

_BEYOND_THE_PAPER = frozenset(
    {
        *("w_ee", "E_H", "v_H", "V_H", "E_xc", "v_xc", "V_xc", "f_xc", "E_x", "v_x", "f_x"),
        *("f_c", "T_c", "U_c", "Gamma", "Gamma_s", "hopping", "N_orb", "N_occ", "N_ens"),
    }
)
_NEW_FORMS = {
    "F": ("an",),
    "f_Hxc": ("wan", "wa", "an"),
    "chi": ("n", "wan", "wa", "an"),
    "chi_s": ("n",),
}
_NEW_SYMBOLS = (
    Parameter,
    DimerVariable,
    Difference,
    MixedDensity,
    TransitionDensity,
    TrialEnsemble,
    TrialState,
)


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
    numbers = sorted((y for y in x.free if isinstance(y, Parameter)), key=lambda y: y.name)
    return [
        *(p.range(i) for i in indices if i.lowest != usual_lowest(i.name) or i in excluded),
        *(parameter_range(p, y) for y in numbers),
    ]


def can_be_redefined(x: Node) -> bool:
    """Whether x is one symbol that the paper lacks, to which := or ≡ would give a new meaning."""
    if isinstance(x, Value):
        return can_be_redefined(x.body)
    if isinstance(x, Quantity):
        is_new = x.name in _BEYOND_THE_PAPER or x.signature in _NEW_FORMS.get(x.name, ())
        return is_new or bool(x.orbitals)
    return isinstance(x, _NEW_SYMBOLS) or x in (pi, other_n, other_v, any_Gamma)


@RULES.on(Relation)
def _relation(p: Printer, x: Relation) -> str:
    text = p.form(x.sign).strip()
    return p.form("under", f"n={p.text(n_ens(xi))}", text) if x.at_solution else text


@RULES.on(Chain)
def _chain(p: Printer, x: Chain) -> str:
    defines = any(y.sign in (":=", "=:", "≡") for y in x.relations)
    defines &= len(set(x.members)) > 1  # X := X reads back as it is
    return " ".join(
        p.form("()", p.text(y)) if defines and can_be_redefined(y) else p.text(y)
        for y in x.sequence
    )


@RULES.on(Equivalence)
def _equivalence(p: Printer, x: Equivalence) -> str:
    return p.form("⇔").join(map(p.text, x.sides))
