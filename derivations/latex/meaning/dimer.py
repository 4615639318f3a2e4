"""The Hubbard dimer's letters, and its functionals as functions of one number."""

from collections import deque
from dataclasses import replace
from itertools import pairwise

from derivations.latex.meaning.binders import assignment
from derivations.latex.meaning.literals import integer, position, positions
from derivations.latex.meaning.occupations import IMPLICIT, TRIAL, as_density, as_occupation
from derivations.latex.meaning.protocol import Items, Meaning
from derivations.latex.meaning.scope import Ambiguous
from derivations.latex.meaning.symbols import Symbol
from derivations.latex.syntax.tree import Item, Terms, items_in, lone_item, members_of
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import (
    Delta_v,
    Difference,
    DimerPotential,
    Expression,
    Kind,
    NotationError,
    Site,
    U,
    n,
    occupation,
    t,
)
from derivations.notation.algebra import Negative, Product, Value
from derivations.notation.calculus import At
from derivations.notation.expression import Number
from derivations.notation.node import Node
from derivations.notation.variables import Level, Variable, Weight

_VARIABLES = {
    ("t", "", ""): t,
    ("U", "", ""): U,
    **{(r"\Delta v", tag, ""): Delta_v for tag in ("", "ext")},
}
_OF_FUNCTIONS = (r"\chi", "f", r"\varphi", r"\phi", "⋆")
_ABBREVIATIONS = ("x", "y", "z", "u")
"""Letters for a reduced variable, such as x = Δn/2, and not for a function of the density."""
_ARGUMENT_OR_FACTOR = "is this bracket an argument or a factor? Write (n=...), (Δv=...) or ×"


def ways(members: list[Terms]) -> list[bool]:
    """Whether to read densities as numbers, in the order in which that is tried."""
    items = list(items_in(*members))
    sums = [*members, *(x for item in items for part in item.parts for x in members_of(part))]
    neighbours = (pair for terms in sums for term in terms for pair in pairwise(term.items))
    has_functions = any(positions(x) or x.text in _OF_FUNCTIONS for x in items) or any(
        a.kind == "LETTER" and a.text not in ("t", "U") and b.opens("[") for a, b in neighbours
    )
    return [not has_functions, has_functions]


def require_one_density(node: Node, token: Token) -> None:
    """The letter n cannot be a function in one place and an unrelated number in another."""
    if {occupation, n} <= node.free:
        raise Unreadable("n is both a density and an occupation here", token)


def sites(item: Item) -> tuple[Expression, ...]:
    """What (r = 0) or (r = 0, r' = 1) holds; nothing for any other item."""
    if not item.opens("(") or len(item.parts) != 1:
        return ()
    numbers = [
        integer(x.members[1])
        if [y.text for y in x.relations] == ["="] and position(lone_item(x.members[0]))
        else None
        for x in item.parts[0]
    ]
    return () if None in numbers else tuple(map(Site, numbers))


def difference(meaning: Meaning, item: Item, items: Items) -> Expression | None:
    """Δ(...), for any potential."""
    if item.text != r"\Delta" or not item.is_bare or not meaning.context.setting.dimer:
        return None
    if meaning.is_defined(item.text) or not items or not items[0].opens("(["):
        return None
    bracket = items.popleft()
    (content,) = bracket.parts
    return meaning.scripted(Difference(meaning.listing(content)), bracket)


def letter(meaning: Meaning, symbol: Symbol, argument: Expression | None) -> Expression | None:
    """t, U, Δv, the difference of any potential, and a potential on one site."""
    if not meaning.context.setting.dimer:
        return None
    if symbol.key in _VARIABLES and not symbol.parameters:
        return None if argument else _VARIABLES[symbol.key]
    if symbol.item.text == r"\Delta v":
        head = replace(symbol.item, token=symbol.item.token.becomes("LETTER", "v"))
        potential = meaning.lookup(replace(symbol, item=head), argument, deque())
        return Difference(potential) if potential and potential.kind is Kind.POTENTIAL else None
    site = symbol.parameters[-1] if symbol.parameters else None
    if symbol.item.text != "v" or not meaning.context.occupations or not isinstance(site, Level):
        return None
    whole = replace(symbol, parameters=symbol.parameters[:-1])
    if not whole.below and not whole.parameters and not argument:
        whole.below = "ext"
    if (potential := meaning.lookup(whole, argument, deque())) is None:
        return None
    meaning.context.notes.append("a number below a potential is read as a site of the dimer")
    return potential(Site(site.number))


def applied(meaning: Meaning, symbol: Symbol, items: Items) -> tuple[Expression, Item | None]:
    """A symbol where densities are numbers, and the bracket that it takes from `items`."""
    follows = items and items[0].opens("([") and len(items[0].parts) == 1
    bracket = None
    if follows and symbol.takes_argument and not meaning.points(items[0]):
        value = _with_bracket(meaning, symbol, items)
        bracket = items.popleft() if value else None
    if not bracket:
        value = meaning.lookup(symbol, None, items)
    if value is None:
        raise symbol.unknown(None)
    if value == n:
        value = TRIAL
    elif n in value.free:  # the author's symbol, defined with [n]
        value = At(value, n, TRIAL)
    if value.kind is Kind.DENSITY and not (items and meaning.points(items[0])):
        value = as_occupation(value)
    return value, bracket


def _tried(meaning: Meaning, symbol: Symbol, argument: Expression | None) -> Expression | None:
    notes = list(meaning.context.notes)
    try:
        return meaning.lookup(symbol, argument, deque())
    except NotationError:
        return None
    finally:
        meaning.context.notes[:] = notes


def _required(meaning: Meaning, symbol: Symbol, argument: Expression | None) -> Expression:
    if (value := meaning.lookup(symbol, argument, deque())) is None:
        raise symbol.unknown(argument)
    return value


def _is_one_number(x: Expression) -> bool:
    return isinstance(x, Variable | Value | Number | Weight | Difference)


def _with_bracket(meaning: Meaning, symbol: Symbol, items: Items) -> Expression | None:
    """The symbol with the bracket after it as its argument; None if that is a factor."""
    bracket = items[0]
    (entries,) = bracket.parts
    if len(entries) > 1 or entries[0].relations:
        return _with_values(meaning, symbol, bracket)
    content = meaning.listing(entries)
    items[0] = replace(bracket, value=content)
    if not content.kind.is_scalar:
        takes = content.kind.rank == 1 or content.kind is Kind.STATE
        return (
            _required(meaning, symbol, content)
            if takes and _tried(meaning, symbol, content)
            else None
        )
    plain = _tried(meaning, symbol, None)
    is_difference = (content.body if isinstance(content, Negative) else content) == Delta_v
    if isinstance(plain, Variable):
        if not (_is_one_number(content) and bracket.is_bare):
            return None
    elif is_difference or isinstance(content, Difference):
        if plain is None:
            return _required(meaning, symbol, DimerPotential(content))
        if bracket.is_bare:
            return _at(_required(meaning, symbol, None), Delta_v, content)
    elif plain is None or _tried(meaning, symbol, TRIAL):
        has_density = occupation in content.free or Site(0) in content.walk()
        is_energy = symbol.key[:2] == ("E", "")
        is_a_number = meaning.is_defined(symbol.item.text) and symbol.item.text in _ABBREVIATIONS
        if plain is None or _is_occupation(content, has_density):
            return _required(meaning, symbol, as_density(content))
        if has_density and bracket.is_bare and not is_energy and plain.kind.is_scalar:
            if not isinstance(plain, Difference | Value):
                return _required(meaning, symbol, as_density(content))
        elif (is_energy or is_a_number) and not has_density and _is_factor(content, bracket):
            return None
    elif _is_factor(content, bracket):
        return None
    raise Ambiguous(_ARGUMENT_OR_FACTOR, bracket.token)


def _is_scaled_repulsion(x: Expression) -> bool:
    """λU, which among a function's arguments can only be a value of U."""
    return isinstance(x, Product) and U in x.args and x.free.isdisjoint((t, Delta_v, occupation))


def _is_occupation(x: Expression, has_density: bool) -> bool:
    return isinstance(x, Number) or x == 2 - occupation or (has_density and _is_one_number(x))


def _is_factor(content: Expression, bracket: Item) -> bool:
    """After a function of Δv, a lone symbol or a formula in Δv alone may be its argument."""
    return content.free != {Delta_v} and not (_is_one_number(content) and bracket.is_bare)


def _at(x: Expression, variable: Variable, value: Expression) -> Expression:
    if value == variable:
        return x
    return At(as_occupation(x) if x.kind is Kind.DENSITY else x, variable, value)


def _with_values(meaning: Meaning, symbol: Symbol, bracket: Item) -> Expression | None:
    """E_c(n = 1), E_0(Δv = 0) or F(n, U). In square brackets, Δv = x is a trial potential."""
    values: dict[Variable, Expression] = {}
    for entry in bracket.parts[0]:
        named = None if entry.relations else meaning.listing((entry,))
        if named and not named.kind.is_scalar:
            return None  # a commutator
        point = (named, named) if named in (*IMPLICIT, occupation) else assignment(meaning, entry)
        if point is None and named and _is_scaled_repulsion(named):
            point = U, named
        if point is None or not isinstance(point[0], Variable) or point[0] in values:
            raise Unreadable("say which variable has this value, as in (n=1, U=0)", entry.token)
        values[point[0]] = point[1]
    argument = as_density(values.pop(occupation)) if occupation in values else None
    if not argument and Delta_v in values and bracket.opens("["):
        argument = DimerPotential(values.pop(Delta_v))
    value = _required(meaning, symbol, argument)
    for variable, given in values.items():
        if variable not in (*IMPLICIT, *value.free):
            raise Unreadable(f"this symbol does not depend on {variable}", bracket.token)
        value = _at(value, variable, given)
    return value
