"""What is known while one statement is read, and how types are made to agree."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from derivations.latex.syntax.tree import Related, Terms
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Kind, NotationError, Setting, identity, r
from derivations.notation.algebra import IndexSum, Negative, Product, Quotient, Sum, Untyped
from derivations.notation.expression import Number
from derivations.notation.operators import Pointwise
from derivations.notation.printing import to_text
from derivations.notation.quantities.interacting import unit
from derivations.notation.variables import Index, Parameter, Weight, usual_lowest

MOST_STEPS = 5000

_AS_A_NUMBER = "; a density is one number only under the assumption dimer"
_HINTS = {
    str(Kind.WEIGHTS): "; write ξ_1 for a single weight, or assume states=2",
    "add a scalar and a density": _AS_A_NUMBER,
    "add a density and a scalar": _AS_A_NUMBER,
}


class Again(Exception):
    """The range of a free index has changed, so the statement must be read anew."""


class Ambiguous(Unreadable):
    """A spelling has two readings, so that no other way of reading it is tried."""


class Approach(NamedTuple):
    """`variable → point`, from above if `side` is 1 and from below if it is -1."""

    variable: Expression
    point: Expression
    side: int


class Dialect:
    """How an author's way of writing differs from ours. This one does not differ."""

    def translated(self, entry: Related) -> Related:
        """A chain or a condition with its symbols written as we write them."""
        return entry

    def reader(self, usual: Any) -> Any:
        """The reader of expressions that takes the place of the `usual` one."""
        return usual


@dataclass(frozen=True)
class Conventions:
    """What the meaning of a statement's symbols depends on, and the statement does not say."""

    setting: Setting = field(default_factory=Setting)
    spin_orbitals: bool = False
    """Whether an orbital's label counts spin orbitals, even if it is not underlined."""
    parameters: tuple[Parameter, ...] = ()
    """The letters that stand for numbers. Each is named as its letter: `a`, `w'` or `eta`."""
    first_state: int = 0
    first_orbital: int = 1
    """The numbers that the ground state and the lowest orbital have."""
    dialect: Dialect = field(default_factory=Dialect)


@dataclass
class Context:
    conventions: Conventions = field(default_factory=Conventions)
    stated: dict[str, Expression] = field(default_factory=dict)
    """The free indices whose range or value is written in a condition."""
    excited: set[str] = field(default_factory=set)
    """The free indices that can only mean excited states."""
    paired: set[Expression] = field(default_factory=set)
    """The ν of each Σ_{μ<ν} that could be a sum over pairs."""
    two_valued: list[Terms] = field(default_factory=list)
    """The members of the statement that were written with ± or ∓."""
    orbitals: set[str] = field(default_factory=set)
    """The index letters that have been found to label orbitals."""
    parameters: dict[str, Parameter] = field(default_factory=dict)
    """The letters that the statement itself declares to be numbers."""
    letters: set[str] = field(default_factory=set)
    """Every letter of the statement."""
    loose: set[str] | None = None
    """The index letters that stand outside the sums that name them; None if that is unknown."""
    approach: Approach | None = None
    """What a condition such as U → ∞ says, until an O( ) has used it."""
    occupations: bool = False
    """Whether a density is one number, the occupation of the dimer's site 0."""
    seen: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    steps: int = 0

    @property
    def setting(self) -> Setting:
        return self.conventions.setting

    def afresh(self, *, occupations: bool) -> Context:
        """A context for another try at the same statement, which shares nothing that changes."""
        parts: dict[str, Any] = {x.name: copy(getattr(self, x.name)) for x in fields(self)}
        return replace(Context(**parts), occupations=occupations)

    def parameter(self, name: str) -> Parameter | None:
        given = (x for x in self.conventions.parameters if x.name == name)
        return self.parameters.get(name) or next(given, None)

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
        if Kind.WEIGHTS in kinds and self.setting.states == 2:
            return [x.weights if isinstance(x, Weight) else x for x in values]  # ξ ≡ {ξ_ν}
        if Kind.OPERATOR in kinds and any(x.rank == 2 and x is not Kind.MATRIX for x in kinds):
            values = [_exchanged(x, unit, identity) for x in values]
            kinds = [x.kind for x in values]
        if Kind.OPERATOR in kinds:
            return [x * unit if x.kind is Kind.SCALAR else as_operator(x) for x in values]
        if Kind.POTENTIAL in kinds:  # v + c
            values = [Pointwise(x, r, "v") if isinstance(x, Parameter) else x for x in values]
        if any(kind.rank == 2 for kind in kinds):
            values = [_as_kernel(x) for x in values]
        first = next((kind for kind in kinds if kind.rank and "?" not in kind.slots), Kind.ZERO)
        for i, x in enumerate(values):
            if x.kind.rank == first.rank > 0 and x.kind is not first and "?" not in x.kind.slots:
                self.clash(f"{first} is added or equated to {x.kind}", token)
                values[i] = Untyped(x)
        return values


def as_operator(x: Expression) -> Expression:
    """A multiple of the kernel 1̂ as that multiple of the unit operator, which is written alike."""
    return _exchanged(x, identity, unit)


def _exchanged(x: Expression, old: Expression, new: Expression) -> Expression:
    """A multiple of one identity as that multiple of the other; anything else as it is."""
    if x == old:
        return new
    if x.kind is not old.kind or not isinstance(x, Sum | Negative | Product | Quotient | IndexSum):
        return x
    changed = {y: _exchanged(y, old, new) for y in x.children if y.kind is old.kind}
    if any(y.kind is old.kind for y in changed.values()):
        return x
    return type(x)(*(changed.get(y, y) for y in x.args))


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
        hint = next((hint for words, hint in _HINTS.items() if words in str(error)), "")
        raise Unreadable(f"{error}{hint}", token) from None
