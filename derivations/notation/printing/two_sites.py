"""How the dimer's variables are printed. Its densities and potentials show their one number."""

from derivations.notation.letters import Quantity
from derivations.notation.printing.printer import RULES, Printer, Text
from derivations.notation.two_sites import (
    Difference,
    DimerDensity,
    DimerPotential,
    DimerVariable,
    Site,
)

_HEADS = {"Delta_v": r"\Delta v", "occupation": "n"}


@RULES.on(DimerVariable)
def _variable(p: Printer, x: DimerVariable) -> str:
    return p.symbol(_HEADS.get(x.name, x.name))


@RULES.on(Site)
def _site(p: Printer, x: Site) -> str:
    return str(x.number)


@RULES.on(DimerDensity, DimerPotential)
def _one_number(p: Printer, x: DimerDensity | DimerPotential) -> Text:
    return p(*x.children)


@RULES.on(Difference)
def _difference(p: Printer, x: Difference) -> str:
    text, is_named = p.text(x.potential), isinstance(x.potential, Quantity)
    return p.symbol("\\Delta ") + (text if is_named else p.form("()", text))
