"""The one style in which every reader walks a tree: a table of rules, one for each class of node.

    RULES = Rules("the prover", Unsupported)

    @RULES.on(Negative)
    def _negative(reducer: Reducer, node: Negative) -> Polynomial:
        return scaled(reducer(node.body), -1)

    RULES.refuse(StationaryState)

A class that a reader has no rule for is refused by name, with the reader's own exception.
"""

from collections.abc import Callable, Hashable
from typing import Any, ClassVar, Generic, NoReturn, TypeVar

from derivations.notation.node import Node

T = TypeVar("T")
Rule = TypeVar("Rule", bound=Callable[..., Any])


class Rules:
    """What one reader does with each class of node. A rule takes the reader, then the node."""

    def __init__(self, reader: str, refusal: type[Exception]) -> None:
        self.reader, self.refusal = reader, refusal
        self.handled: dict[type[Node], Callable[..., Any]] = {}
        self.refused: dict[type[Node], str] = {}

    def on(self, *classes: type[Node]) -> Callable[[Rule], Rule]:
        def register(rule: Rule) -> Rule:
            self.handled.update(dict.fromkeys(classes, rule))
            return rule

        return register

    def refuse(self, *classes: type[Node], hint: str = "") -> None:
        """Leave these classes out on purpose. The hint completes the message."""
        self.refused.update(dict.fromkeys(classes, hint))

    def __getitem__(self, cls: type[Node]) -> Callable[..., Any]:
        return self.handled.get(cls, self._refusal)

    def _refusal(self, reader: Any, node: Node, *context: Any) -> NoReturn:
        message = f"{self.reader} has no rule for {type(node).__name__}"
        hint = self.refused.get(type(node))
        raise self.refusal(f"{message}: {hint}" if hint else message)


class Walker(Generic[T]):
    """Applies `rules` to a node, once for each `key`, however often the node is shared."""

    rules: ClassVar[Rules]

    def __init__(self) -> None:
        self._seen: dict[Hashable, T] = {}

    def key(self, node: Node, *context: Any) -> Hashable:
        """What the result depends on. A reader narrows it to the context that the node uses."""
        return node, *context

    def __call__(self, node: Node, *context: Any) -> T:
        key = self.key(node, *context)
        if key not in self._seen:
            self._seen[key] = self.visit(node, *context)
        return self._seen[key]

    def visit(self, node: Node, *context: Any) -> T:
        return self.rules[type(node)](self, node, *context)
