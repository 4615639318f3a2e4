"""Small changes to an equation, generated from its expression."""

from dataclasses import dataclass, replace
from fractions import Fraction

from derivations.notation import (
    Equation,
)
from derivations.notation.node import Node
from paper_checks.judging import slips  # noqa: F401  (their rules)
from paper_checks.judging.changes import Changes, Trace, replaced_in


@dataclass(frozen=True)
class Mutant:
    """An equation with one change. The description completes "it holds if ..."."""

    equation: Equation
    description: str
    traces: tuple[Trace, ...]
    """The changed part and each expression around it, from the inside out."""


def mutants(equation: Equation, *, factor: Fraction = Fraction(2)) -> list[Mutant]:
    """Every distinct well-typed equation that differs from this one by one change.

    A term that is rescaled is multiplied by -1 or by `factor`, which is 2 or 1/2.
    """
    found: dict[tuple[Node, ...], Mutant] = {}
    changes = Changes((Fraction(-1), factor))
    for place, statement in enumerate(equation.statements):
        for change in changes(statement, False):
            statements = replaced_in(equation.statements, place, change.node)
            if statements != equation.statements and statements not in found:
                changed = replace(equation, statements=statements)
                found[statements] = Mutant(changed, change.description, change.traces)
    return list(found.values())
