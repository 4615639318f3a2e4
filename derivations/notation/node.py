"""The one protocol of all nodes: their parts, what they bind, and where they are linear.

A node class lists its parts in the order of its `args`:

    class Integral(Expression):
        body: Expression = part(FACTOR, in_scope=True)
        position: Position = binder()

Free variables, substitution, the opening of brackets and the mutants all follow from that
list. What a node is worth, or how it is printed, is a rule of each reader; see `walker.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from hashlib import sha256
from threading import Lock
from types import ModuleType
from typing import Any, ClassVar, NamedTuple, Self
from weakref import WeakValueDictionary

from sympy import srepr

from derivations.notation.sympy_tools import SympyFace

NODES: dict[str, type[Node]] = {}
"""Every class of node by name. Through it a module builds nodes that are defined above it."""

LONGEST = 20_000
"""A part of more nodes than this is not written out. Only a much shared part can be so large."""

_INTERNED: WeakValueDictionary[tuple[Any, ...], Any] = WeakValueDictionary()
_INTERNING = Lock()


class Linearity(Enum):
    NONE = auto()
    FACTOR = auto()
    """The node is linear in this part while the others stay fixed, as a product is."""
    TERM = auto()
    """The node is linear in all such parts together, as a sum is."""


FACTOR, TERM = Linearity.FACTOR, Linearity.TERM


@dataclass
class Part:
    """One named argument of a node class, or with `many` all the remaining ones."""

    linearity: Linearity = Linearity.NONE
    in_scope: bool = False
    """Whether the node's binder holds within this part."""
    binds: bool = False
    many: bool = False
    convert: Callable[[Any], Any] | None = None
    """From the SymPy atom that is stored to the Python value that is read."""
    name: str = ""
    first: int = 0

    def __get__(self, node: Node | None, owner: type) -> Any:
        if node is None:
            return self
        value = node.args[self.first :] if self.many else node.args[self.first]
        node.__dict__[self.name] = value = self.convert(value) if self.convert else value
        return value


def part(linearity: Linearity = Linearity.NONE, *, in_scope: bool = False) -> Any:
    return Part(linearity, in_scope)


def parts(linearity: Linearity = Linearity.NONE) -> Any:
    """All the remaining arguments, as a tuple."""
    return Part(linearity, many=True)


def binder() -> Any:
    """The variable, index or position that is bound in the parts that are `in_scope`."""
    return Part(binds=True)


def literal(convert: Callable[[Any], Any]) -> Any:
    """An argument that is no node, such as a name or an exponent."""
    return Part(convert=convert)


class Place(NamedTuple):
    """Where a child stands in its parent."""

    number: int
    child: Any
    linearity: Linearity
    bound: frozenset[Any]
    """What the parent binds within this child."""


class Node(SympyFace):
    """An expression or a statement. `type(x)(*x.args)` rebuilds `x` and checks its types.

    SymPy's own `Add` and `Mul` sort and cancel their terms; these nodes do neither, so that an
    entry stays as printed and "the third term" has a meaning.
    """

    layout: ClassVar[tuple[Part, ...]] = ()

    def __init_subclass__(cls, *, abstract: bool = False) -> None:
        super().__init_subclass__()
        own = {name: x for name, x in vars(cls).items() if isinstance(x, Part)}
        for first, (name, declared) in enumerate(own.items(), start=len(cls.layout)):
            declared.name, declared.first = name, first
        cls.layout = (*cls.layout, *own.values())
        if not abstract:
            NODES[cls.__name__] = cls

    @classmethod
    def _make(cls, *args: Any, **attributes: Any) -> Self:
        # Equal nodes are one object, so comparing them, and remembering them, is cheap.
        key = (cls, *args)
        node = _INTERNED.get(key)
        if node is None:
            new = SympyFace.__new__(cls, *args)
            new.__dict__.update(attributes)
            with _INTERNING:
                node = _INTERNED.setdefault(key, new)
        return node

    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__

    @cached_property
    def bound(self) -> Any:
        """The variable, index or position that this node binds, or None."""
        return next((self.args[x.first] for x in self.layout if x.binds), None)

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The children that are operands: all but the binder."""
        found = []
        for number, child in enumerate(self.args):
            declared = self.layout[min(number, len(self.layout) - 1)]
            if isinstance(child, Node) and not declared.binds:
                bound = frozenset([self.bound] if declared.in_scope else [])
                found.append(Place(number, child, declared.linearity, bound))
        return tuple(found)

    @cached_property
    def children(self) -> tuple[Any, ...]:
        return tuple(arg for arg in self.args if isinstance(arg, Node))

    @cached_property
    def free(self) -> frozenset[Any]:
        """The variables, indices and positions that are written here and not bound."""
        return frozenset().union(*(x.child.free - x.bound for x in self.places))

    @property
    def varied(self) -> Any:
        """The variable that this node differentiates in, or None."""
        return None

    @property
    def is_sum(self) -> bool:
        """Whether it is the sum of its places, up to a sign."""
        return any(x.linearity is TERM for x in self.layout)

    @property
    def factors_of_zero(self) -> tuple[Place, ...]:
        """The places of which any one, by being zero throughout, makes the node zero."""
        return tuple(x for x in self.places if x.linearity is FACTOR)

    @cached_property
    def size(self) -> int:
        """The number of nodes when it is written out, with a shared part counted each time."""
        return 1 + sum(child.size for child in self.children)

    @cached_property
    def height(self) -> int:
        return 1 + max((child.height for child in self.children), default=0)

    def _sympyrepr(self, printer: Any) -> str:
        inside = self._digest if self.size > LONGEST else ", ".join(map(printer._print, self.args))
        return f"{type(self).__name__}({inside})"

    _sympystr = _sympyrepr

    @cached_property
    def _digest(self) -> str:
        return sha256(srepr(self.args).encode()).hexdigest()

    def replaced(self, place: Place, *new: Node) -> Any:
        """The same node with other children, or none, in one place."""
        return type(self)(*self.args[: place.number], *new, *self.args[place.number + 1 :])

    def walk(self) -> Iterator[Any]:
        """This node and all below it, in reading order and each once."""
        return iter(self._walked)

    @cached_property
    def _walked(self) -> tuple[Node, ...]:
        seen: dict[Node, None] = {}
        waiting = [self]
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen[node] = None
                waiting += reversed(node.children)
        return tuple(seen)


def nodes_of(module: ModuleType) -> list[type[Node]]:
    """The classes of node that a module defines."""
    return [x for x in NODES.values() if x.__module__ == module.__name__]
