"""Statements about expressions, and the entries that hold them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from functools import reduce
from typing import Any, NamedTuple, Self

from sympy import Integer
from sympy.core.symbol import Str

from derivations.notation.expression import Expression, Node, Operand, as_expression, printing
from derivations.notation.kinds import Kind, NotationError, common
from derivations.notation.shorthand import at_solution
from derivations.notation.variables import Index, n

EQUALITIES = ("=", ":=", "=:", "≡")
INEQUALITIES = ("≤", "≥", "<", ">")
APPROXIMATELY = "≈"


class Relation(Node):
    """A relation sign; `at_solution` if n = n^ξ is written under it."""

    def __new__(cls, sign: Any, at_solution: Any = False) -> Self:
        if str(sign) not in (*EQUALITIES, *INEQUALITIES, APPROXIMATELY):
            raise NotationError(f"{sign} is not a relation sign")
        return cls._make(Str(str(sign)), Integer(bool(at_solution)))

    @property
    def sign(self) -> str:
        return self.args[0].name

    @property
    def at_solution(self) -> bool:
        return bool(self.args[1])


class Link(NamedTuple):
    """Two neighbours in a chain. Every kind of equality has the sign `=` here."""

    left: Expression
    sign: str
    right: Expression


class Chain(Node):
    """`a = b ≤ c`: expressions that alternate with relations."""

    kind: Kind

    def __new__(cls, *parts: Any) -> Self:
        members, relations = parts[::2], parts[1::2]
        if (
            len(members) != len(relations) + 1
            or not relations
            or not all(isinstance(member, Expression) for member in members)
            or not all(isinstance(relation, Relation) for relation in relations)
        ):
            raise NotationError("a chain is two or more expressions with relations between them")
        kind = reduce(lambda a, b: common(a, b, "compare"), (member.kind for member in members))
        if kind in (Kind.INDEX, Kind.POSITION):
            raise NotationError(f"an equation cannot be about {kind}")
        if not kind.is_scalar and any(relation.sign in INEQUALITIES for relation in relations):
            raise NotationError(f"an inequality compares scalars, not {kind}")
        return cls._make(*parts, kind=kind)

    @property
    def members(self) -> tuple[Expression, ...]:
        return self.args[::2]

    @property
    def relations(self) -> tuple[Relation, ...]:
        return self.args[1::2]

    @property
    def links(self) -> tuple[Link, ...]:
        links = []
        for left, relation, right in zip(
            self.members, self.relations, self.members[1:], strict=False
        ):
            if relation.at_solution:
                left, right = (at_solution(x) if n in x.free else x for x in (left, right))
            links.append(Link(left, "=" if relation.sign in EQUALITIES else relation.sign, right))
        return tuple(links)


class Equivalence(Node):
    """One chain holds if and only if the other does."""

    def __new__(cls, left: Chain, right: Chain) -> Self:
        for side in (left, right):
            if not isinstance(side, Chain) or any(x.sign == APPROXIMATELY for x in side.links):
                raise NotationError("⇔ joins two exact statements")
        return cls._make(left, right)


Statement = Chain | Equivalence


def chain(*parts: Operand | Relation | str) -> Chain:
    """`chain(a, b, "≤", c)` is a = b ≤ c: neighbours are equal unless a sign stands between."""
    built: list[Node] = []
    for part in parts:
        if isinstance(part, str | Relation):
            built.append(Relation(part) if isinstance(part, str) else part)
            continue
        if built and not isinstance(built[-1], Relation):
            built.append(Relation("="))
        built.append(as_expression(part))
    return Chain(*built)


class Role(StrEnum):
    CLAIM = "exact claim"
    DEFINITION = "definition"
    APPROXIMATION = "approximation"


@dataclass(frozen=True)
class Equation:
    """A numbered equation. It is claimed for all values of its free variables and indices."""

    number: str
    title: str
    statements: tuple[Statement, ...]
    _: KW_ONLY
    role: Role = Role.CLAIM
    label: str | None = None
    sublabels: tuple[str, ...] = ()
    """The labels of its sub-equations."""
    premises: tuple[str, ...] = ()
    """The equations that the text derives it from."""
    note: str | None = None

    @property
    def free_indices(self) -> tuple[Index, ...]:
        free = {x for statement in self.statements for x in statement.free}
        return tuple(sorted((x for x in free if isinstance(x, Index)), key=lambda x: x.name))

    def walk(self) -> Iterator[Node]:
        for statement in self.statements:
            yield from statement.walk()

    def __str__(self) -> str:
        return printing().to_text(self)

    def _latex(self, printer: Any) -> str:
        return printing().to_latex(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {printing().to_latex(self)}$"


def equation(
    number: str, title: str, *statements: Statement, role: Role | None = None, **details: Any
) -> Equation:
    """An entry. With an approximation sign its role is that, and otherwise an exact claim."""
    if not statements or not all(isinstance(x, Statement) for x in statements):
        raise NotationError("an equation holds at least one statement; build it with chain()")
    signs = {x.sign for s in statements for x in s.walk() if isinstance(x, Relation)}
    role = role or (Role.APPROXIMATION if APPROXIMATELY in signs else Role.CLAIM)
    return Equation(number, title, statements, role=role, **details)
