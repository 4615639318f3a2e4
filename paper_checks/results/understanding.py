"""How an equation of a manuscript was understood, for its author to hold beside the source."""

from derivations.latex import to_text
from derivations.notation import Equation, Role
from derivations.notation.node import Node
from derivations.notation.statements import EQUALITIES, Chain, Statement

_NAMES = "a new symbol for"


def understood(equation: Equation) -> list[tuple[str, Node]]:
    """Each statement with the words that go before it."""
    return [_understood(x, equation.role is Role.DEFINITION) for x in equation.statements]


def _understood(statement: Statement, is_definition: bool) -> tuple[str, Node]:
    """The reader writes out an author's symbol, so that its definition would read X := X."""
    if not isinstance(statement, Chain):
        return "", statement
    first, *rest = statement.members
    kept: list[Node] = [first]
    for before, relation, member in zip(statement.members, statement.relations, rest, strict=False):
        is_defining = relation.sign in EQUALITIES and (relation.sign != "=" or is_definition)
        if member != before or not is_defining:
            kept += [relation, member]
    if len(kept) == len(statement.sequence):
        return "", statement
    return _NAMES, Chain(*kept) if len(kept) > 1 else first


def understood_text(equation: Equation) -> str:
    r"""One line, in the symbols of the paper.

    >>> from derivations.latex import parse
    >>> understood_text(parse(r"\Omega_\lambda := E_\lambda - E_0"))
    'a new symbol for E_λ - E_0'
    """
    return ";  ".join(f"{words} {to_text(x)}".lstrip() for words, x in understood(equation))
