"""Expressions as LaTeX or as Unicode text, with the brackets that make them unambiguous."""

from derivations.notation.node import Node
from derivations.notation.printing import (  # noqa: F401  (their rules)
    algebra,
    analysis,
    calculus,
    operators,
    orbitals,
    symbols,
    two_sites,
)
from derivations.notation.printing.statements import whole
from derivations.notation.printing.styles import LATEX, TEXT
from derivations.notation.statements import Equation
from derivations.notation.sympy_tools import Printed


def to_latex(x: Node | Equation) -> str:
    r"""LaTeX that needs only amsmath, and that the reader turns back into `x`.

    >>> from derivations.notation import E, lam
    >>> to_latex(E(lam) - E(0))
    'E_{\\lambda} - E_{0}'
    """
    return whole(x, LATEX)


def to_text(x: Node | Equation) -> str:
    """One line of Unicode.

    >>> from derivations.notation import E, lam, over, xi
    >>> to_text(over(lam, xi[lam] * (E(lam) - E(0))))
    'Σ_{λ>0} ξ_λ (E_λ - E_0)'
    """
    return whole(x, TEXT)


Printed.printers.update(text=to_text, latex=to_latex)
