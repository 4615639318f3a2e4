"""What is known while one statement is read, and how types are made to agree."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Kind, N, NotationError, identity, integral, n_hat, r
from derivations.notation.algebra import Negative, Product, Untyped
from derivations.notation.expression import Number
from derivations.notation.printing import to_text
from derivations.notation.variables import Index, usual_lowest

MOST_STEPS = 5000

# The notation has no unit operator, but the density operators add up to N.
_UNIT_OPERATOR = integral(r, n_hat(r)) / N


class Again(Exception):
    """The range of a free index has changed, so the statement must be read anew."""


@dataclass
class Context:
    stated: dict[str, Expression] = field(default_factory=dict)
    """The free indices whose range or value is written in a condition."""
    excited: set[str] = field(default_factory=set)
    """The free indices that can only mean excited states."""
    paired: set[Expression] = field(default_factory=set)
    """The ν of each Σ_{μ<ν} that could be a sum over pairs."""
    seen: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    steps: int = 0

    def free_index(self, name: str) -> Expression:
        self.seen.add(name)
        return self.stated.get(name) or Index(name, name in self.excited or usual_lowest(name))

    def exclude_ground_state(self, index: Expression) -> None:
        if isinstance(index, Index) and index.lowest == 0 and index.name not in self.stated:
            self.excited.add(index.name)
            self.notes.append(
                f"{to_text(index)} labels a weight derivative, so it is taken to be excited"
            )
            raise Again

    def spend(self, steps: int, token: Token) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise Unreadable(f"written out, it is past the limit of {MOST_STEPS:,} symbols", token)

    def clash(self, what: str, token: Token) -> None:
        self.notes.append(f"line {token.line}: {what}; is a kernel missing or out of order?")

    def reconciled(self, values: list[Expression], token: Token) -> list[Expression]:
        """Terms or sides, made one kind where the arithmetic is clear though the types clash."""
        kinds = [x.kind for x in values]
        if Kind.OPERATOR in kinds:
            return [_as_operator(x) for x in values]
        if any(kind.rank == 2 for kind in kinds):
            values = [_as_kernel(x) for x in values]
        first = next((kind for kind in kinds if kind.rank and "?" not in kind.slots), Kind.ZERO)
        for i, x in enumerate(values):
            if x.kind.rank == first.rank > 0 and x.kind is not first and "?" not in x.kind.slots:
                self.clash(f"{first} is added or equated to {x.kind}", token)
                values[i] = Untyped(x)
        return values


def _as_operator(x: Expression) -> Expression:
    """A scalar beside an operator is that multiple of the identity, with or without its 1̂."""
    if x.kind is Kind.SCALAR:
        return x * _UNIT_OPERATOR
    if isinstance(x, Negative) and x.kind.rank:
        return -_as_operator(x.body)
    *scalars, last = x.factors if isinstance(x, Product) else (x,)
    return Product(*scalars, _UNIT_OPERATOR) if last == identity else x


def _as_kernel(x: Expression) -> Expression:
    """A number beside a kernel is that multiple of the identity."""
    if isinstance(x, Negative):
        return -_as_kernel(x.body)
    if isinstance(x, Number) and x.value:
        return identity if x.value == 1 else x * identity
    return x


@contextmanager
def blamed(token: Token) -> Iterator[None]:
    """Give an error of the notation a place in the manuscript."""
    try:
        yield
    except NotationError as error:
        hint = "; write ξ_1 for a single weight" if str(Kind.WEIGHTS) in str(error) else ""
        raise Unreadable(f"{error}{hint}", token) from None
