"""How factors that have been read combine: by ⋆, side by side, and as powers."""

from fractions import Fraction
from itertools import pairwise

from derivations.latex.meaning.literals import LARGEST_EXPONENT
from derivations.latex.meaning.scope import Context
from derivations.latex.syntax.tree import Item
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Kind, NotationError, algebra
from derivations.notation.expression import Number
from derivations.notation.kinds import dual
from derivations.notation.letters import Quantity
from derivations.notation.variables import Variable, Weight


def is_symbol(x: Expression) -> bool:
    return isinstance(x, Quantity | Variable | algebra.DensityOf | Weight | algebra.Value | Number)


def joined(rows: list[list[Expression]], context: Context, token: Token) -> Expression:
    """The rows of factors that ⋆ separates, as one expression."""
    rows = [part for row in rows for part in _split_at_kernels(row)]
    parts = [row[0] if len(row) == 1 else algebra.Product(*row) for row in rows]
    if len(parts) == 1:
        return parts[0]
    star = algebra.Star(*parts)
    for first, second in pairwise(x.kind for x in parts):
        typed = "?" not in first.slots + second.slots
        if typed and first.slots[-1] != dual(second.slots[0]):
            context.clash(f"{first} is applied to {second}", token)
    return star


def raised(value: Expression, exponent: Fraction) -> Expression:
    if value.kind is Kind.OPERATOR and exponent in (2, 3, 4):
        return algebra.Product(*[value] * int(exponent))
    if abs(exponent) > LARGEST_EXPONENT or exponent.denominator > LARGEST_EXPONENT:
        raise NotationError(f"an exponent is past the limit of {LARGEST_EXPONENT}")
    return value**exponent


def _split_at_kernels(factors: list[Expression]) -> list[list[Expression]]:
    """A kernel directly before a kernel or a function of position acts on it, as with ⋆."""
    rows: list[list[Expression]] = [[]]
    for factor in factors:
        if factor.kind.rank and any(x.kind.rank == 2 for x in rows[-1]):
            rows.append([])
        rows[-1].append(factor)
    return rows


def check_neighbours(before: Expression, value: Expression, item: Item) -> None:
    if (
        isinstance(before, Number)
        and isinstance(value, Number)
        and item.is_bare
        and not item.opens("(")
    ):
        raise Unreadable("two numbers stand side by side; put × or + between them", item.token)
    if (
        item.opens("[")
        and item.is_bare
        and is_symbol(value)
        and not isinstance(value, algebra.Value)
    ):
        raise Unreadable("what stands before this takes no argument", item.token)
