"""The symbols that a manuscript defines with :=, which later equations have written out."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace

from derivations.latex.meaning.literals import positions
from derivations.latex.meaning.occupations import TRIAL, as_occupation
from derivations.latex.meaning.pointwise import as_function, pointwise
from derivations.latex.meaning.protocol import Items, Meaning
from derivations.latex.meaning.symbols import OTHER_IDENTITIES, Key, Symbol, known, read_symbol
from derivations.latex.syntax.tree import Terms, items_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Kind, NotationError, any_kernel, any_Phi, any_Psi, v
from derivations.notation.orbitals import OrbitalIndex
from derivations.notation.printing.statements import can_be_redefined
from derivations.notation.substitution import instantiated
from derivations.notation.two_sites import occupation
from derivations.notation.variables import Index, Ion, Level, Named, Position

_ARBITRARY = (any_kernel, any_Phi, any_Psi, v)
_ALIKE = {Kind.ZERO: Kind.SCALAR, Kind.FIELD: Kind.DENSITY}

Form = tuple[Key, tuple[Kind, ...]]


def _form(symbol: Symbol, parameters: tuple[Expression, ...]) -> Form:
    return symbol.key, tuple(_ALIKE.get(x.kind, x.kind) for x in parameters)


def _parameters(symbol: Symbol, argument: Expression | None) -> tuple[Expression, ...]:
    return (*symbol.parameters, argument) if argument else (*symbol.parameters,)


@dataclass(frozen=True)
class Pattern:
    """The left side of a definition. A parameter that is no bare letter must match exactly."""

    symbol: Symbol
    parameters: tuple[Expression, ...]
    points: tuple[Expression, ...]

    @property
    def form(self) -> Form:
        return _form(self.symbol, self.parameters)

    @property
    def argument(self) -> Expression | None:
        return next(iter(self.parameters[len(self.symbol.parameters) :]), None)

    @property
    def fixed(self) -> tuple[Expression | None, ...]:
        return tuple(None if isinstance(x, Named) or x == TRIAL else x for x in self.parameters)


def read_pattern(terms: Terms, meaning: Meaning) -> Pattern | None:
    """The symbol that `terms` would define; None if it is no lone symbol, or is the paper's."""
    items = deque(items_of(terms))
    if (
        not items
        or items[0].kind != "LETTER"
        or items[0].text in (r"\delta", r"\partial", r"\hat{n}")
    ):
        return None
    symbol = read_symbol(items.popleft(), meaning)
    argument, bracket = meaning.argument(items)
    points = positions(items[0]) if items and items[0].is_bare else ()
    if len(items) > bool(points) or symbol.power or (bracket and not bracket.is_bare):
        return None
    if _is_taken(symbol, argument):
        return None
    return Pattern(symbol, _parameters(symbol, argument), points)


def _usual_meaning(symbol: Symbol, argument: Expression | None) -> Expression | None:
    try:
        meaning = known(symbol.without_electrons(), argument, [])
    except NotationError:
        return None
    return None if meaning is None or can_be_redefined(meaning) else meaning


def _is_taken(symbol: Symbol, argument: Expression | None) -> bool:
    """Whether := cannot give the symbol a meaning: it is the paper's, or an ion's quantity."""
    meaning = _usual_meaning(symbol, argument)
    if meaning is None or meaning in _ARBITRARY:
        return False
    is_beyond_the_paper = (
        symbol.added is not None
        or symbol.item.text in (r"\hat{I}", *OTHER_IDENTITIES)
        or (symbol.item.text == "N" and bool(symbol.parameters))
    )
    return not is_beyond_the_paper or any(isinstance(x, Ion) for x in meaning.children)


class DefinedSymbols:
    def __init__(self) -> None:
        self._cases: dict[Form, list[tuple[Pattern, Expression]]] = {}
        self.count = 0

    def copy(self) -> DefinedSymbols:
        other = DefinedSymbols()
        other._cases, other.count = {k: list(x) for k, x in self._cases.items()}, self.count
        return other

    def __contains__(self, pattern: Pattern) -> bool:
        return any(x.fixed == pattern.fixed for x, _ in self._cases.get(pattern.form, []))

    def knows(self, pattern: Pattern) -> bool:
        """Whether the symbol has a meaning already, so that ≡ beside it is a claim."""
        cases = self._cases.get(pattern.form, [])
        is_usual = _usual_meaning(pattern.symbol, pattern.argument) is not None
        return is_usual or any(_may_fit(x, pattern.parameters) for x, _ in cases)

    def forms(self, letter: str) -> list[Form]:
        """The forms in which the author has defined symbols with this letter."""
        return [form for form, cases in self._cases.items() if cases and form[0][0] == letter]

    def forget(self, pattern: Pattern) -> None:
        cases = self._cases.get(pattern.form, [])
        self._cases[pattern.form] = [case for case in cases if case[0].fixed != pattern.fixed]

    def add(self, pattern: Pattern, body: Expression) -> None:
        self.forget(pattern)
        token = pattern.symbol.item.token
        named = [x for x in (*pattern.parameters, *pattern.points) if isinstance(x, Named)]
        if len(set(named)) < len(named):
            raise Unreadable("a defined symbol cannot have one parameter twice", token)
        stray = [
            str(x)
            for x in body.free
            if isinstance(x, Index | OrbitalIndex | Position) and x not in named
        ]
        if stray:
            raise Unreadable(
                f"the definition depends on {min(stray)}, which its symbol lacks", token
            )
        if pattern.points and (function := as_function(body, pattern.points)):
            pattern, body = Pattern(pattern.symbol, pattern.parameters, ()), function
        self._cases[pattern.form].append((pattern, body))
        self.count += 1

    def use(
        self, meaning: Meaning, symbol: Symbol, argument: Expression | None, items: Items
    ) -> Expression | None:
        """The body of the symbol's definition, if it has one. It takes its (r) from `items`."""
        given, token = _parameters(symbol, argument), symbol.item.token
        cases = [x for x in self._cases.get(_form(symbol, given), []) if _may_fit(x[0], given)]
        fitting = [x for x in cases if all(map(_fits, x[0].fixed, given))]
        if not fitting:
            return None
        if len(fitting) < len(cases):
            raise Unreadable(
                "this symbol is defined case by case; give it a number as index", token
            )
        pattern, body = min(fitting, key=lambda case: case[0].fixed.count(None))
        points = meaning.points(items[0]) if items and pattern.points else ()
        if pattern.points and not points and body.kind.is_scalar:
            body, pattern = pointwise(body, pattern.points), replace(pattern, points=())
        if len(points) != len(pattern.points) or (points and not items.popleft().is_bare):
            raise Unreadable("this symbol needs the positions that its definition has", token)
        meaning.context.spend(body.size, token)
        pairs = zip((*pattern.parameters, *pattern.points), (*given, *points), strict=True)
        mapping: dict[Expression, Expression] = {a: b for a, b in pairs if isinstance(a, Named)}
        if argument and pattern.argument == TRIAL:
            mapping[occupation] = as_occupation(argument)
        try:
            return instantiated(body, mapping)
        except NotationError:
            for old, new in mapping.items():
                if isinstance(old, Index) and old.lowest:
                    meaning.needs_excited(new)
            raise


def _fits(fixed: Expression | None, given: Expression) -> bool:
    return fixed is None or fixed == given


def _may_fit(pattern: Pattern, given: tuple[Expression, ...]) -> bool:
    """Whether the case holds for some value of the indices in `given`."""
    return all(
        _fits(fixed, x) or _reaches(x, fixed) for fixed, x in zip(pattern.fixed, given, strict=True)
    )


def _reaches(index: Expression, state: Expression | None) -> bool:
    """Whether `index` runs over states, and `state` is one of them."""
    if isinstance(index, Level | Ion) or not isinstance(state, Level | Ion):
        return False
    return isinstance(state, Ion) or not isinstance(index, Index) or index.lowest <= state.number
