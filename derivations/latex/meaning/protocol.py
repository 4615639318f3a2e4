"""What the readers of symbols, binders and derivatives may ask of the reader of expressions."""

from collections import deque
from dataclasses import dataclass, field
from typing import Protocol

from derivations.latex.meaning.scope import Context
from derivations.latex.syntax.tree import Item, Listing, Terms
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression
from derivations.notation.variables import Named

Items = deque[Item]


@dataclass
class Left:
    """What stands to the left in the sum that is being read."""

    free: set[Expression] = field(default_factory=set)
    bound: set[tuple[type, str]] = field(default_factory=set)
    """What a Σ, ∫ or min without brackets has bound, which must not turn up in a later term."""

    def check_reach(self, value: Expression, token: Token) -> None:
        for x in value.free:
            if isinstance(x, Named) and (type(x), x.name) in self.bound:
                raise Unreadable(
                    f"does the Σ, ∫ or min over {x} reach this far? Put brackets around its body",
                    token,
                )


class Meaning(Protocol):
    """Reads the parts of a construct. `expressions.ExpressionReader` is the implementation."""

    @property
    def context(self) -> Context: ...

    @property
    def bound(self) -> dict[str, Expression]:
        """The indices of the enclosing sums, by name."""

    def within(self, name: str, index: Expression) -> "Meaning":
        """The reader for the body of a sum over `name`."""

    def index(self, name: str) -> Expression:
        """The bound or free index that `name` stands for here."""

    def needs_excited(self, index: Expression) -> None:
        """Record that a free index cannot be the ground state."""

    def listing(self, listing: Listing) -> Expression: ...

    def sum(self, terms: Terms) -> Expression: ...

    def product(self, items: Items, left: Left) -> Expression: ...

    def factor(self, items: Items, left: Left) -> Expression: ...

    def argument(self, items: Items) -> tuple[Expression | None, Item | None]: ...
