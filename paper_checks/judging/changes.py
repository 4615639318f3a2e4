"""The walk that collects the changes at and below a node, and rebuilds the tree around each."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from derivations.notation import (
    Expression,
    Kind,
    NotationError,
)
from derivations.notation.analysis import Expansion, Limit
from derivations.notation.calculus import (
    At,
    StationaryState,
)
from derivations.notation.expression import Number, as_expression
from derivations.notation.node import Node, Place
from derivations.notation.orbitals import Orbital, OrbitalSum
from derivations.notation.statements import Chain
from derivations.notation.walker import Rules, Walker

RULES = Rules("the generator of mutants", NotationError)
"""The changes that a node offers itself. Those of its parts are found from its places."""

MOST_CHANGES = 1000
"""Of one expression. Only one with a much shared part has more."""

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
RESCALED = {Fraction(-1): "changes sign", Fraction(2): "is doubled", Fraction(1, 2): "is halved"}

Bindings = tuple[tuple[Expression, Expression], ...]


class Trace(NamedTuple):
    """A part before and after the change, and the values given to variables around it."""

    before: Expression
    after: Expression
    bindings: Bindings = ()


class Change(NamedTuple):
    node: Node
    what: str
    traces: tuple[Trace, ...] = ()
    side: str = ""
    term: str = ""

    @property
    def description(self) -> str:
        where = ": ".join(filter(None, (self.side, self.term)))
        return f"{self.what} ({where})" if where else self.what


class Changes(Walker[list[Change]]):
    """The changes at and below a node, each with the node rebuilt around it.

    The context says whether the node is a whole side, whose terms are named by their order alone.
    """

    rules = RULES

    def __init__(self, factors: tuple[Fraction, ...]) -> None:
        super().__init__()
        self.factors = factors

    def visit(self, node: Node, *context: Any) -> list[Change]:
        return list(islice(self._all(node, *context), MOST_CHANGES))

    def _all(self, node: Node, is_side: bool) -> Iterator[Change]:
        with suppress(NotationError):  # a node without a rule still has its parts changed
            yield from RULES[type(node)](self, node, is_side)
        for place in _open_to_change(node):
            for change in self._of_child(node, place, is_side):
                with suppress(NotationError):
                    rebuilt = node.replaced(place, change.node)
                    traces = _widened(change.traces, node, rebuilt)
                    yield change._replace(node=rebuilt, traces=traces)

    def _of_child(self, node: Node, place: Place, is_side: bool) -> Iterator[Change]:
        if not (isinstance(node, Chain) and isinstance(place.child, Expression)):
            yield from self(place.child, is_side and isinstance(node, At))
            return
        member, side = place.child, _side(node, place.number // 2)
        yield from (change._replace(side=side) for change in self(member, True))
        if member.kind is Kind.ZERO:
            yield Change(Number(1), f"the {side} is 1")
        elif member.kind is not Kind.WEIGHTS and not any(map(_ignores_scale, node.members)):
            for factor in self.factors:
                text = f"the {side} {RESCALED[factor]}"
                yield Change(scaled(member, factor), text, (Trace(member, Number(0)),))


def _open_to_change(node: Node) -> tuple[Place, ...]:
    """The value in `|_{n = n^ξ}` marks a place, and is no term; nor is what an O( ) holds."""
    if isinstance(node, Orbital):
        return ()
    only_the_body = isinstance(node, At | Expansion | Limit | OrbitalSum)
    return node.places[:1] if only_the_body else node.places


def replaced_in(items: tuple, place: int, *new: Node) -> tuple:
    return (*items[:place], *new, *items[place + 1 :])


def ordinal(place: int) -> str:
    words = _ORDINALS.split()
    return words[place] if place < len(words) else f"number {place + 1}"


def _widened(traces: tuple[Trace, ...], node: Node, rebuilt: Node) -> tuple[Trace, ...]:
    if isinstance(node, At):
        binding = node.variable, node.value
        traces = tuple(x._replace(bindings=(*x.bindings, binding)) for x in traces)
    if isinstance(node, Expression) and isinstance(rebuilt, Expression):
        return (*traces, Trace(node, rebuilt))
    return traces


def _side(chain: Chain, place: int) -> str:
    if len(chain.members) == 2:
        return ("left-hand side", "right-hand side")[place]
    return f"{ordinal(place)} member"


def _ignores_scale(member: Expression) -> bool:
    """0 and arg stat, against which a rescaled side says nothing new."""
    return member.kind is Kind.ZERO or isinstance(member, StationaryState)


def scaled(term: Expression, factor: Fraction) -> Expression:
    if isinstance(term, Expansion):
        return Expansion(scaled(term.body, factor), term.scale, term.variable, term.point)
    return -term if factor == -1 else as_expression(factor) * term
