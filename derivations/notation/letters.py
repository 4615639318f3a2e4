'''Named quantities, such as F^{ξ,α}_ν[n]: a letter, its parameters, and what it means.

A quantity takes one declaration, which gives its spelling and its definition:

    @letter(Kind.SCALAR, "E", "c", ground_state=True)
    def E_c(xi: Expression, n: Expression) -> Expression:
        """The correlation energy."""
        return E_Hxc(xi)[n] - E_Hx(xi)[n]

The names of the parameters say what they are: see `Slot`. `@E_c.form()` adds a form with other
parameters, and a definition that returns None is a primitive, which each judge knows for itself.
'''

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple, Self

from derivations.notation.expression import Expression, as_expression
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.node import NODES, literal, parts
from derivations.notation.sympy_tools import Name
from derivations.notation.variables import Level, ground, n


class Slot(StrEnum):
    """What a parameter is, in the order in which they stand. The last three are arguments."""

    WEIGHTS = "w"
    COUPLING = "a"
    INDEX = "i"
    ORBITAL = "o"
    DENSITY = "n"
    POTENTIAL = "v"
    STATE = "s"


Form = tuple[Slot, ...]
Definition = Callable[..., Expression | None]

_BY_NAME = {
    "xi": Slot.WEIGHTS,
    "zeta": Slot.WEIGHTS,
    "alpha": Slot.COUPLING,
    "nu": Slot.INDEX,
    **dict.fromkeys(("p", "q", "p2", "q2"), Slot.ORBITAL),
    "n": Slot.DENSITY,
    "v": Slot.POTENTIAL,
    "state": Slot.STATE,
}
_BY_KIND = {
    Kind.WEIGHTS: Slot.WEIGHTS,
    Kind.SCALAR: Slot.COUPLING,
    Kind.ZERO: Slot.COUPLING,
    Kind.INDEX: Slot.INDEX,
    Kind.ORBITAL: Slot.ORBITAL,
    Kind.DENSITY: Slot.DENSITY,
    Kind.FIELD: Slot.DENSITY,
    Kind.POTENTIAL: Slot.POTENTIAL,
    Kind.STATE: Slot.STATE,
}
_ARGUMENTS = (Slot.DENSITY, Slot.POTENTIAL, Slot.STATE)

LETTERS: dict[str, Letter] = {}


class Meaning(NamedTuple):
    define: Definition
    members_only: bool = False
    """Whether it is built from the derivative in its state's weight, which only members have."""


def _form(parameters: tuple[Expression, ...]) -> tuple[Slot | None, ...]:
    return tuple(_BY_KIND.get(x.kind) for x in parameters)


@dataclass(frozen=True)
class Letter:
    """A family of quantities: `head` and `tag` are its LaTeX, as in head_{\\rm tag}.

    Call it with what stands above and below it, and index it with its argument. A functional
    of the density that has weights may be written without its argument, and is then taken at the
    physical ensemble density.
    """

    name: str
    kind: Kind
    head: str
    tag: str
    counterpart: str | None = None
    """The letter that is easily written in its place: the interacting one, or Hxc for Hx."""
    forms: dict[Form, Meaning] = field(default_factory=dict, compare=False, repr=False)

    def __call__(self, *labels: Expression | int, alpha: int | None = None) -> Any:
        """Attach weights, coupling and index. An int is an index; `alpha=1` is a coupling."""
        given = [Level(label) if isinstance(label, int) else label for label in labels]
        if alpha is not None:
            given.append(as_expression(alpha))
        order = [None, Slot.WEIGHTS, Slot.COUPLING, Slot.INDEX, Slot.ORBITAL]
        rank = {slot: place for place, slot in enumerate(order)}
        parameters = tuple(sorted(given, key=lambda x: rank.get(_BY_KIND.get(x.kind), 0)))
        form = _form(parameters)
        if form not in self.forms and any(other[:-1] == form for other in self.forms):
            return Functional(self.name, parameters)
        return Quantity(self.name, *parameters)

    def __getitem__(self, argument: Expression) -> Quantity:
        return Quantity(self.name, argument)

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)

    @property
    def signatures(self) -> frozenset[str]:
        return frozenset("".join(form) for form in self.forms)

    def form(
        self, *, ground_state: bool = False, members_only: bool = False
    ) -> Callable[[Definition], Definition]:
        """Declare one more form. With `ground_state`, the same without weights has ξ = 0."""

        def declare(define: Definition) -> Definition:
            form = tuple(_BY_NAME[name] for name in inspect.signature(define).parameters)
            self.forms[form] = Meaning(define, members_only)
            if form[:1] == (Slot.WEIGHTS,) and form[-1] is Slot.DENSITY:
                self.forms.setdefault(form[:-1], Meaning(self._at_the_physical_density))
            if ground_state:
                self.forms[form[1:]] = Meaning(self._of_the_ground_state)
                if Slot.ORBITAL in form:
                    self.forms[form[1:-1]] = Meaning(self._of_the_ground_state)
            return define

        return declare

    def _of_the_ground_state(self, *parameters: Expression) -> Expression:
        return Quantity(self.name, ground, *parameters)

    def _at_the_physical_density(self, weights: Expression, *labels: Expression) -> Expression:
        return Quantity(self.name, weights, *labels, Quantity("n_ens", weights))


def _named(name: str) -> Letter:
    return LETTERS[name]


def letter(
    kind: Kind,
    head: str,
    tag: str = "",
    *,
    ground_state: bool = False,
    members_only: bool = False,
    counterpart: Letter | None = None,
) -> Callable[[Definition], Letter]:
    """Declare a letter. With `ground_state`, X[n] without weights is X^{ξ=0}[n]."""

    def declare(define: Definition) -> Letter:
        name = define.__name__
        LETTERS[name] = new = Letter(
            name, kind, head, tag, counterpart.name if counterpart else None
        )
        new.form(ground_state=ground_state, members_only=members_only)(define)
        return new

    return declare


def constant(kind: Kind, head: str, tag: str = "") -> Callable[[Definition], Quantity]:
    """Declare a letter that takes no parameters."""
    return lambda define: letter(kind, head, tag)(define)()


@dataclass(frozen=True)
class Functional:
    """A quantity that still lacks its argument."""

    name: str
    parameters: tuple[Expression, ...]

    def __getitem__(self, argument: Expression) -> Quantity:
        return Quantity(self.name, *self.parameters, argument)


class Quantity(Expression):
    """A letter with its parameters, in the order of its form."""

    name: str = literal(str)
    parameters: tuple[Expression, ...] = parts()
    form: Form

    def __new__(cls, name: Any, *parameters: Expression) -> Self:
        named, form = LETTERS[str(name)], _form(parameters)
        if form not in named.forms:
            given = ", ".join(str(parameter.kind) for parameter in parameters) or "nothing"
            raise NotationError(f"{named.name} has no form that takes {given}")
        return cls._make(Name(named.name), *parameters, kind=named.kind, form=form)

    @property
    def letter(self) -> Letter:
        return LETTERS[self.name]

    @property
    def signature(self) -> str:
        """The form in short, one character for each slot."""
        return "".join(self.form)

    def parameter(self, *slots: Slot) -> Any:
        """The first parameter in one of these slots, or None."""
        return next(
            (x for s, x in zip(self.form, self.parameters, strict=True) if s in slots), None
        )

    @property
    def weights(self) -> Any:
        return self.parameter(Slot.WEIGHTS)

    @property
    def coupling(self) -> Any:
        return self.parameter(Slot.COUPLING)

    @property
    def index(self) -> Any:
        return self.parameter(Slot.INDEX)

    @property
    def orbitals(self) -> tuple[Expression, ...]:
        return tuple(x for x in self.parameters if x.kind is Kind.ORBITAL)

    @property
    def argument(self) -> Any:
        """What stands in its square brackets, or None."""
        return self.parameter(*_ARGUMENTS)

    @property
    def members_only(self) -> bool:
        return self.letter.forms[self.form].members_only

    def __call__(self, *labels: Any) -> Any:
        """N(ν) is a letter with an index; anything else is a value at positions."""
        if not self.parameters and self.kind.is_scalar:
            return self.letter(*labels)
        return super().__call__(*labels)

    def __getitem__(self, argument: Expression) -> Quantity:
        return Quantity(self.name, *self.parameters, argument)

    __iter__ = None  # indexing does not make it a sequence


@cache
def definition(quantity: Quantity) -> Expression | None:
    """One step of unfolding; None for a primitive. A definition sees only the variable n."""
    if quantity.parameter(Slot.DENSITY) not in (None, n):
        at_trial_density = Quantity(quantity.name, *quantity.parameters[:-1], n)
        return NODES["At"](at_trial_density, n, quantity.argument)
    return quantity.letter.forms[quantity.form].define(*quantity.parameters)
