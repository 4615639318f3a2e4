"""The definitions of the meanings for which we have no symbol, such as an excitation energy."""

from __future__ import annotations

from functools import cache

from derivations.latex.author import usual_symbols
from derivations.latex.context.glossary import Usage
from derivations.latex.context.stock import CONVENTIONS, MEANINGS, Meaning
from derivations.latex.meaning.claims import read_claims
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.meaning.scope import Conventions
from derivations.latex.meaning.symbols import Key
from derivations.latex.syntax.bras import with_bras
from derivations.latex.syntax.signs import with_ion_labels
from derivations.latex.syntax.spelling import fuse, spell
from derivations.latex.tex.tokens import tokenize
from derivations.notation import (
    Expression,
)
from derivations.notation.calculus import At

WITH_A_FACTOR = {name for name in MEANINGS if name.startswith("coupled-")} - {"coupled-hamiltonian"}
"""The energies at a coupling α that some authors divide by α."""


@cache
def stock_forms(head: str) -> DefinedSymbols:
    """The forms of the meaning that this letter stands for, if it is such a letter."""
    defined = DefinedSymbols()
    meaning = next((x for x in MEANINGS.values() if usual_symbols.stock_head(x) == head), None)
    for form in meaning.forms if meaning else ():
        first, *rest = with_ion_labels(with_bras(fuse(spell(list(tokenize(form))))))
        read_claims([first.becomes("LETTER", head), *rest], [], defined, Conventions())
    return defined


def carried_out(x: Expression) -> Expression:
    """x|_{n=...} with the value put in, where no derivative stands in the way."""
    return carried_out(x.body).subs(x.variable, x.value) if isinstance(x, At) else x


def coupled_meaning(key: Key, usage: Usage) -> Meaning | None:
    """What a symbol with a coupling commonly stands for."""
    head, below, above = key
    if head == "E" and usage.assumes("integrands"):
        head = "W"
    if (head, below) == ("W", "") and usage.assumes("xc-integrand"):
        below = "xc"
    name = CONVENTIONS["coupled"].get(f"{head}_{below.lower()}" if below else head)
    return MEANINGS[name] if name and not above else None
