"""Statements about expressions, and the entries that hold them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from functools import cached_property, reduce
from typing import Any, NamedTuple, Self

from sympy import Integer

from derivations.notation.analysis import Expansion
from derivations.notation.expression import Expression, Operand, as_expression
from derivations.notation.kinds import Kind, NotationError, common
from derivations.notation.node import Node, literal, part, parts
from derivations.notation.quantities.interacting import at_solution
from derivations.notation.ranges import over_the_same_states
from derivations.notation.setting import Setting
from derivations.notation.sympy_tools import Name, Printed
from derivations.notation.two_sites import OF_THE_DIMER
from derivations.notation.variables import Index, Ion, n

EQUALITIES = ("=", ":=", "=:", "≡")
INEQUALITIES = ("≤", "≥", "<", ">")
APPROXIMATELY = "≈"
QUADRATIC_FORMS = (Kind.OPERATOR, Kind.RESPONSE, Kind.KERNEL, Kind.MATRIX)
"""A ≤ B between these means ⟨x|A|x⟩ ≤ ⟨x|B|x⟩ for every state or function of position x."""


class Relation(Node):
    """A relation sign; `at_solution` if n = n^ξ is written under it."""

    sign: str = literal(str)
    at_solution: bool = literal(bool)

    def __new__(cls, sign: Any, at_solution: Any = False) -> Self:
        if str(sign) not in (*EQUALITIES, *INEQUALITIES, APPROXIMATELY):
            raise NotationError(f"{sign} is not a relation sign")
        return cls._make(Name(str(sign)), Integer(bool(at_solution)))


class Link(NamedTuple):
    """Two neighbours in a chain. Every kind of equality has the sign `=` here."""

    left: Expression
    sign: str
    right: Expression


class Chain(Node):
    """`a = b ≤ c`: expressions that alternate with relations."""

    kind: Kind

    sequence: tuple[Node, ...] = parts()

    def __new__(cls, *sequence: Any) -> Self:
        members, relations = sequence[::2], sequence[1::2]
        if (
            len(members) != len(relations) + 1
            or not relations
            or not all(isinstance(member, Expression) for member in members)
            or not all(isinstance(relation, Relation) for relation in relations)
        ):
            raise NotationError("a chain is two or more expressions with relations between them")
        kind = reduce(lambda a, b: common(a, b, "compare"), (member.kind for member in members))
        if kind in (Kind.INDEX, Kind.ORBITAL, Kind.POSITION, Kind.STATES):
            raise NotationError(f"an equation cannot be about {kind}")
        is_ordered = kind.is_scalar or kind in QUADRATIC_FORMS
        if not is_ordered and any(relation.sign in INEQUALITIES for relation in relations):
            raise NotationError(f"an inequality compares scalars, operators or kernels, not {kind}")
        return cls._make(*sequence, kind=kind)

    @property
    def members(self) -> tuple[Expression, ...]:
        return self.sequence[::2]

    @property
    def relations(self) -> tuple[Relation, ...]:
        return self.sequence[1::2]

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """What is claimed, with each n = n^ξ and each sum's range made explicit."""
        links, members = [], over_the_same_states(self.members)
        for left, relation, right in zip(members, self.relations, members[1:], strict=False):
            if relation.at_solution:
                left, right = (at_solution(x) if n in x.free else x for x in (left, right))
            # With O( ), an approximation states its error, and is an exact claim.
            is_bounded = isinstance(left, Expansion) or isinstance(right, Expansion)
            is_exact = relation.sign in EQUALITIES or (
                is_bounded and relation.sign == APPROXIMATELY
            )
            links.append(Link(left, "=" if is_exact else relation.sign, right))
        return tuple(links)


class Equivalence(Node):
    """One chain holds if and only if the other does."""

    left: Chain = part()
    right: Chain = part()

    def __new__(cls, left: Chain, right: Chain) -> Self:
        for side in (left, right):
            if not isinstance(side, Chain) or any(x.sign == APPROXIMATELY for x in side.links):
                raise NotationError("⇔ joins two exact statements")
        return cls._make(left, right)

    @property
    def sides(self) -> tuple[Chain, Chain]:
        return self.left, self.right


Statement = Chain | Equivalence


def chain(*parts: Operand | Relation | str) -> Chain:
    """`chain(a, b, "≤", c)` is a = b ≤ c: neighbours are equal unless a sign stands between."""
    built: list[Node] = []
    for item in parts:
        if isinstance(item, str | Relation):
            built.append(Relation(item) if isinstance(item, str) else item)
            continue
        if built and not isinstance(built[-1], Relation):
            built.append(Relation("="))
        built.append(as_expression(item))
    return Chain(*built)


class Role(StrEnum):
    CLAIM = "exact claim"
    DEFINITION = "definition"
    APPROXIMATION = "approximation"


@dataclass(frozen=True)
class Equation(Printed):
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
    setting: Setting = field(default_factory=Setting)
    """The systems and ensembles that it speaks of. An ion or a dimer's variable implies one."""

    def __post_init__(self) -> None:
        classes = set(map(type, self.walk()))
        is_dimer = not classes.isdisjoint(OF_THE_DIMER)
        if is_dimer or Ion in classes:
            implied = Setting(dimer=is_dimer, n_centred=Ion in classes)
            object.__setattr__(self, "setting", self.setting & implied)

    def assuming(self, setting: Setting) -> Equation:
        return replace(self, setting=self.setting & setting)

    @property
    def free_indices(self) -> tuple[Index, ...]:
        free = {x for statement in self.statements for x in statement.free}
        return tuple(sorted((x for x in free if isinstance(x, Index)), key=lambda x: x.name))

    def walk(self) -> Iterator[Node]:
        for statement in self.statements:
            yield from statement.walk()


def equation(
    number: str, title: str, *statements: Statement, role: Role | None = None, **details: Any
) -> Equation:
    """An entry. With an approximation sign its role is that, and otherwise an exact claim."""
    if not statements or not all(isinstance(x, Statement) for x in statements):
        raise NotationError("an equation holds at least one statement; build it with chain()")
    signs = {x.sign for s in statements for x in s.walk() if isinstance(x, Relation)}
    is_approximate = APPROXIMATELY in signs and any(
        x.sign == APPROXIMATELY for s in statements if isinstance(s, Chain) for x in s.links
    )
    role = role or (Role.APPROXIMATION if is_approximate else Role.CLAIM)
    return Equation(number, title, statements, role=role, **details)
