"""From a premise to its consequences: instances, derivatives, and both in a context."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from math import prod
from typing import Any, NamedTuple

from derivations.steps.calculus import (
    COUPLING,
    DENSITY,
    GROUND,
    PARAMETERS,
    WEIGHT,
    Direction,
    Substitution,
    as_argument,
    differentiate,
    substitute,
)
from derivations.steps.terms import (
    PRIME,
    UP,
    Atom,
    Branch,
    Frozen,
    Polynomial,
    Term,
    Tree,
    Unsupported,
    atoms,
    bind,
    collect,
    freeze,
    probe,
    symmetries,
    term,
)

Binding = frozenset[tuple[Branch, Branch]]

_VARIABLES = {
    as_argument(atom): atom.name
    for atom in (DENSITY, Atom("v", "v"), Atom("Psi", "h"), Atom("Phi", "h"))
}


class Ensemble(NamedTuple):
    """The number of states, and whether Σ ξ_ν = 1 goes without saying."""

    states: int
    normalised: bool


@cache
def _generic_value(factor: Tree, ensemble: Ensemble) -> int | None:
    """A fixed, patternless value for an independent weight or the coupling."""

    def value(*labels: Any) -> int:
        return int.from_bytes(sha256(repr(labels).encode()).digest()) % PRIME

    for atom in factor.nodes:
        if atom.name == WEIGHT and atom.labels[1] == 0:
            excited = sum(value(atom.labels[0], level) for level in range(1, ensemble.states))
            return 1 - excited if ensemble.normalised else None
        if atom.name in (WEIGHT, COUPLING):
            return value(*atom.labels)
    return None


def at_generic_weights(polynomial: Polynomial, ensemble: Ensemble) -> Polynomial:
    """Move the weights into the coefficients, once all derivatives have been taken."""
    terms = []
    for key, coefficient in polynomial.items():
        values = [_generic_value(factor, ensemble) for factor in key]
        rest = tuple(factor for factor, x in zip(key, values, strict=True) if x is None)
        terms.append((rest, coefficient * prod(x for x in values if x is not None)))
    return collect(terms)


class Premise:
    """A polynomial that vanishes for all values of its variables."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial, self.atoms = polynomial, atoms(polynomial)
        self.order = max((atom.order for atom in self.atoms), default=0)
        self.names = {atom.name for atom in self.atoms}
        self._instances: dict[tuple[Atom, int], list[Frozen]] = {}

    def instances(self, wanted: Atom, order: int) -> list[Frozen]:
        """The instances and derivatives, up to that order, in which the atom could occur."""
        if (wanted, order) not in self._instances:
            recipes = (_unify(own, wanted) for own in self.atoms if own.name == wanted.name)
            made = (
                _instance(self, *recipe)
                for recipe in recipes
                if recipe and self.order + len(recipe[0]) <= order
            )
            self._instances[wanted, order] = [instance for instance in made if instance]
        return self._instances[wanted, order]


def _unify(own: Atom, wanted: Atom) -> tuple[tuple[Direction, ...], Substitution] | None:
    """The derivatives, and then the values, that turn a premise's atom into the wanted one."""
    values: dict[Any, Any] = {}
    for old, new in zip(own.labels, wanted.labels, strict=True):
        if (values.setdefault(old, new) if old in PARAMETERS and new != GROUND else old) != new:
            return None
    variable = _VARIABLES.get(own.argument) if own.argument else None
    if variable and own.argument != wanted.argument:
        values[variable] = wanted.argument
    partials = Counter(wanted.partials)
    partials.subtract(own.partials)
    gradients = len(wanted.legs) - len(own.legs)
    if min((gradients, *partials.values())) < 0 or (gradients and variable != "n"):
        return None
    directions = [Direction(str(own.labels[place]), k) for place, k in sorted(partials.elements())]
    if any(direction.variable not in PARAMETERS for direction in directions):
        return None
    directions += [Direction("n", probe(f"direction {k}")) for k in range(gradients)]
    return tuple(directions), frozenset((old, new) for old, new in values.items() if old != new)


@cache
def _instance(
    premise: Premise, directions: tuple[Direction, ...], values: Substitution
) -> Frozen | None:
    polynomial = premise.polynomial
    try:
        for direction in directions:
            polynomial = differentiate(polynomial, direction)
        return freeze(substitute(polynomial, values))
    except Unsupported:
        return None


class Rule:
    """A polynomial that vanishes whatever stands in place of its probes."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        # A constant, or a bare contraction of two probes, would match everywhere.
        needs = ((key, {x for x in atoms([key]) if not x.is_probe}) for key in polynomial)
        self.patterns = [(key, frozenset(needed)) for key, needed in needs if needed]


class Targets:
    """Terms, found by the atoms in them."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._with: dict[Atom, set[Term]] = {}
        for key in terms:
            for atom in _atoms_of(key):
                self._with.setdefault(atom, set()).add(key)
        self._atoms = frozenset(self._with)

    def rows(self, rules: Iterable[Rule]) -> set[Frozen]:
        """The rules in each context in which one of their terms becomes one of these."""
        return {
            row
            for applied in rules
            for pattern, needed in applied.patterns
            if needed <= self._atoms
            for target in set.intersection(*map(self._with.__getitem__, needed))
            for row in _rows(applied, pattern, target)
        }


@cache
def _rows(applied: Rule, pattern: Term, target: Term) -> list[Frozen]:
    return [_in_context(applied, *x) for x in _match_term(pattern, target)]


@cache
def rule(instance: Frozen, ensemble: Ensemble) -> Rule:
    return Rule(at_generic_weights(dict(instance), ensemble))


@cache
def _atoms_of(key: Term) -> frozenset[Atom]:
    return frozenset(atoms([key]))


@cache
def _in_context(applied: Rule, binding: Binding, rest: Term) -> Frozen:
    return frozenset((term(*key, *rest), x) for key, x in bind(applied.polynomial, binding).items())


def _match_term(pattern: Term, target: Term) -> Iterator[tuple[Binding, Term]]:
    """Each way to find the pattern's factors in the target: the probes' values, and the rest."""
    if not pattern:
        yield frozenset(), target
        return
    for place, factor in enumerate(target):
        for binding in _match_tree(pattern[0], factor):
            for more, rest in _match_term(pattern[1:], target[:place] + target[place + 1 :]):
                yield binding | more, rest


@cache
def _match_tree(pattern: Tree, target: Tree) -> frozenset[Binding]:
    return frozenset(binding for cut in target.cuts for binding in _match(pattern.cuts[0], cut))


def _match(patterns: tuple[Branch, ...], targets: tuple[Branch, ...]) -> Iterator[Binding]:
    if not patterns:
        yield frozenset()
        return
    pattern, target = patterns[0], targets[0]
    if pattern is UP or target is UP:
        if pattern is target:
            yield from _match(patterns[1:], targets[1:])
    elif pattern.atom.is_probe:
        yield from (x | {(pattern, target)} for x in _match(patterns[1:], targets[1:]))
    elif pattern.atom == target.atom:
        for order in symmetries(pattern.atom.legs):
            children = tuple(target.children[i] for i in order)
            yield from _match(pattern.children + patterns[1:], children + targets[1:])
