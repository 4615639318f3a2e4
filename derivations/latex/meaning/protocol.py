"""What the readers of symbols, binders and derivatives may ask of the reader of expressions."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any, Protocol

from derivations.latex.meaning.scope import Context
from derivations.latex.syntax.tree import Item, Listing, Terms
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression
from derivations.notation.variables import Named, Variable

Items = deque[Item]


@dataclass
class Left:
    """What stands to the left in the sum that is being read."""

    free: set[Expression] = field(default_factory=set)
    bound: set[tuple[type, str]] = field(default_factory=set)
    """What a Σ, ∫ or min without brackets has bound, which must not turn up in a later term."""

    def bind(self, variable: Expression) -> None:
        self.bound |= {(type(x), x.name) for x in variable.free if isinstance(x, Variable)}

    def check_reach(self, value: Expression, token: Token) -> None:
        for x in value.free:
            if isinstance(x, Named) and (type(x), x.name) in self.bound:
                raise Unreadable(
                    f"does the Σ, ∫, lim or min over {x} reach this far? Bracket its body",
                    token,
                )


class Meaning(Protocol):
    """Reads the parts of a construct. `expressions.ExpressionReader` is the implementation."""

    @property
    def context(self) -> Context: ...

    @property
    def bound(self) -> dict[str, Expression]:
        """What the letters that an enclosing Σ, ∫, min or the like binds stand for, by name."""

    def within(self, name: str, index: Expression) -> "Meaning":
        """The reader for the body of a sum over `name`."""

    def index(self, name: str) -> Expression:
        """The bound or free index that `name` stands for here."""

    def dummy(self, item: Item) -> Expression | None:
        """What a letter stands for if it is bound or declared, and is no index."""

    def points(self, item: Item) -> tuple[Expression, ...]:
        """What (r) or (r, r') holds here; nothing for any other item."""

    def lookup(self, symbol: Any, argument: Expression | None, items: Items) -> Expression | None:
        """The meaning of a `symbols.Symbol`, the author's or ours, if it has one."""

    def is_defined(self, letter: str) -> bool:
        """Whether the author has defined a symbol with this letter and no tag."""

    def scripted(self, value: Expression, item: Item) -> Expression: ...

    def needs_excited(self, index: Expression) -> None:
        """Record that a free index cannot be the ground state."""

    def listing(self, listing: Listing) -> Expression: ...

    def sum(self, terms: Terms) -> Expression: ...

    def product(self, items: Items, left: Left) -> Expression: ...

    def factor(self, items: Items, left: Left) -> Expression: ...

    def argument(self, items: Items) -> tuple[Expression | None, Item | None]: ...
