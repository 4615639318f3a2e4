"""How the labels of orbitals, and sums over them, are printed. A spin orbital's is underlined."""

from derivations.notation.letters import Quantity
from derivations.notation.orbitals import Orbital, OrbitalIndex, OrbitalNumber, OrbitalSum
from derivations.notation.printing.printer import RULES, Binds, Printer, Text
from derivations.notation.printing.symbols import named
from derivations.notation.quantities.orbitals import (
    HOMO,
    LUMO,
    over_occupied,
    over_orbitals,
    over_virtual,
)

OCCUPIED_LETTERS, VIRTUAL_LETTERS = frozenset("ijkl"), frozenset("abcd")
"""A sum over one of these does not plainly take all orbitals."""

_FRONTIER = {HOMO: "HOMO", LUMO: "LUMO"}


@RULES.on(OrbitalIndex, Orbital)
def _label(p: Printer, x: OrbitalIndex | Orbital) -> str:
    if x in _FRONTIER:
        return p.upright(_FRONTIER[x])
    text = p.text(x.number) if isinstance(x, Orbital) else named(p, x)
    return p.form("spin", text) if x.spin else text


@RULES.on(OrbitalNumber)
def _number(p: Printer, x: OrbitalNumber) -> Text:
    return p(x.orbital)


@RULES.on(OrbitalSum)
def _sum(p: Printer, x: OrbitalSum) -> Text:
    below = p.text(x.index)
    if x == over_occupied(x.index, x.body):
        above = p.upright("occ")
    elif x == over_virtual(x.index, x.body):
        above = p.upright("virt")
    else:
        below, above = f"{below}={p.text(x.first)}", p.text(x.last)
    is_plain = x.index.name.rstrip("'") not in OCCUPIED_LETTERS | VIRTUAL_LETTERS and any(
        isinstance(y, Quantity) and x.index in y.free for y in x.body.walk()
    )
    if is_plain and x == over_orbitals(x.index, x.body):
        return Text(p.form("sum", p.text(x.index), p.text(x.body, Binds.OPEN)), Binds.OPEN)
    return Text(p.form("sum to", below, above, p.text(x.body, Binds.OPEN)), Binds.OPEN)
