"""Substitution, and differentiation by the product and chain rules."""

from functools import cache, reduce
from itertools import product
from math import prod
from typing import Any, NamedTuple

from derivations.notation.letters import Form, Quantity, Slot
from derivations.steps.terms import (
    ONE,
    UNIT,
    UP,
    Atom,
    Branch,
    Frozen,
    Polynomial,
    Tree,
    Unsupported,
    Vector,
    as_vector,
    branch,
    close,
    collect,
    freeze,
    multiply,
    tensor,
    term,
)

WEIGHT, COUPLING, INVERSE = "weight", "coupling", "inverse"
GROUND = "ground"
"""The label of the weights ξ = 0."""
PARAMETERS = ("xi", "zeta", "alpha")
DENSITY = Atom("n", "n")

Substitution = frozenset[tuple[Any, Any]]
"""Pairs of a parameter's name and a label, of a variable's name and a frozen vector, or of two
frozen arguments that are known to be equal."""


class Family(NamedTuple):
    """One form of one letter, which is the name of a quantity's atom."""

    letter: str
    form: Form


def family(quantity: Quantity) -> Family:
    return Family(quantity.name, quantity.form)


class Direction(NamedTuple):
    """Along one weight (`xi`, 2), the coupling (`alpha`, 0) or a probe (`n`, probe)."""

    variable: str
    along: Any


def substitute(polynomial: Polynomial, values: Substitution) -> Polynomial:
    """Replace all at once."""
    if not values:
        return polynomial
    return collect(
        (new, coefficient * x)
        for key, coefficient in polynomial.items()
        for new, x in reduce(multiply, (_substitute_tree(y, values) for y in key), ONE).items()
    )


@cache
def _substitute_tree(factor: Tree, values: Substitution) -> Polynomial:
    if any(atom.name == COUPLING for atom in factor.nodes):
        label = dict(values).get("alpha", "alpha")
        return {(factor,): 1} if label == "alpha" else collect([((), int(label))])
    first, second = factor.cuts[0]
    return close(_substitute_branch(first, values), _substitute_branch(second, values))


@cache
def _substitute_branch(stem: Branch, values: Substitution) -> Vector:
    atom, table = stem.atom, dict(values)
    if stem is UP or atom.is_probe:
        return [(1, (), stem)]
    if atom.name in table:
        return as_vector(table[atom.name])
    if atom.opaque and any(label in table for label in atom.labels):
        raise Unsupported("it substitutes inside an expression that is kept whole")
    argument = atom.argument
    if argument is not None:
        argument = table.get(argument) or freeze(substitute(dict(argument), values))
    atom = atom._replace(labels=tuple(table.get(x, x) for x in atom.labels), argument=argument)
    return [
        (
            prod(coefficient for coefficient, _, _ in choice),
            tuple(factor for _, factors, _ in choice for factor in factors),
            branch(atom, tuple(child for _, _, child in choice)),
        )
        for choice in product(*(_substitute_branch(child, values) for child in stem.children))
    ]


def differentiate(polynomial: Polynomial, direction: Direction) -> Polynomial:
    return collect(
        (term(*key[:place], *key[place + 1 :], *slope), coefficient * factor)
        for key, coefficient in polynomial.items()
        for place in range(len(key))
        for slope, factor in _differentiate_tree(key[place], direction).items()
    )


@cache
def _differentiate_tree(factor: Tree, direction: Direction) -> Polynomial:
    for atom in factor.nodes:
        if atom.name in (WEIGHT, COUPLING):
            variable, *state = atom.labels
            if variable != direction.variable:
                return {}
            if atom.name == COUPLING or state == [direction.along]:
                return ONE
            return {(): -1} if state == [0] else {}  # ξ_0 makes up the difference
    return collect(
        item
        for moved, kept in (factor.cuts[0], factor.cuts[0][::-1])
        for item in close(_differentiate_branch(moved, direction), [(1, (), kept)]).items()
    )


@cache
def _differentiate_branch(stem: Branch, direction: Direction) -> Vector:
    atom, children = stem.atom, stem.children
    if stem is UP or stem is UNIT:
        return []
    if atom == DENSITY:
        return [(1, (), direction.along)] if direction.variable == "n" else []
    slopes: Vector = []
    for place, label in enumerate(atom.labels):
        if label == direction.variable:
            if atom.opaque:
                raise Unsupported("it differentiates an expression that is kept whole")
            partials = tuple(sorted((*atom.partials, (place, direction.along))))
            slopes.append((1, (), branch(atom._replace(partials=partials), children)))
    if atom.argument is not None and (shift := differentiate(dict(atom.argument), direction)):
        if not takes_density(atom):
            raise Unsupported("it differentiates through an argument that is no density")
        gradient = atom._replace(legs=atom.legs + "d")
        slopes += [(x, s, branch(gradient, (*children, b))) for x, s, b in as_vector(shift.items())]
    for place, child in enumerate(children):
        slopes += [
            (x, s, branch(atom, (*children[:place], slope, *children[place + 1 :])))
            for x, s, slope in _differentiate_branch(child, direction)
        ]
    return slopes


def takes_density(atom: Atom) -> bool:
    return isinstance(atom.name, Family) and Slot.DENSITY in atom.name.form


def as_argument(atom: Atom) -> Frozen:
    return freeze(tensor(atom))
