"""Whether statements follow from statements."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice, product

from derivations.notation import (
    Delta_n_s,
    Equivalence,
    N,
    Psi,
    alpha,
    chain,
    lam,
    n,
    n_ens,
    nu,
    overlap,
    v,
    xi,
)
from derivations.notation.algebra import Inverse
from derivations.notation.calculus import Extremum, FunctionalDerivative
from derivations.notation.node import Node
from derivations.notation.statements import Chain, Link, Statement
from derivations.notation.variables import Index
from derivations.steps.calculus import (
    DENSITY,
    INVERSE,
    as_argument,
    family,
    substitute,
    takes_density,
)
from derivations.steps.reading import DENSITY_OPERATOR, VARIATION, Indices, read
from derivations.steps.rules import Ensemble, Premise, at_generic_weights
from derivations.steps.search import inverse_laws, rounds
from derivations.steps.terms import (
    SLOTS,
    UP,
    Atom,
    Branch,
    Frozen,
    Polynomial,
    Term,
    Unsupported,
    add,
    as_vector,
    atoms,
    branch,
    contract,
    freeze,
    multiply,
    subtract,
    tensor,
    tree,
)

_NORMALISED_STATES = tuple(
    chain(overlap(state, state), 1) for state in (Psi(xi, alpha, nu)[n], Psi(nu))
)
_USUAL_ARGUMENTS = as_argument(Atom(family(n_ens(xi)), "n", (xi.name,))), as_argument(DENSITY)
_ELECTRONS = tensor(Atom(family(N), "s"))
_WITHOUT_ELECTRONS = family(Delta_n_s(xi, lam))
"""The one named density that sums to zero."""


class Inference:
    """What can be concluded from some statements, for one size of ensemble."""

    def __init__(self, statements: Iterable[Statement], ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self.statements = (*statements, *_NORMALISED_STATES)
        read_in = [_premises(x, ensemble.states) for x in self.statements]
        self.premises = [premise for equalities, _ in read_in for premise in equalities]
        self.bounds = [bound for _, bounds in read_in for bound in bounds]
        self._arguments: dict[Frozen, Frozen] = {}

    def shows(self, statement: Statement) -> bool:
        """Whether every link follows for every value of its indices. May raise `Unsupported`."""
        _require_one_gauge(statement)
        states = self.ensemble.states
        if not (assignments := _assignments(statement, states)):
            raise Unsupported("an index starts beyond the ensemble")
        equal_extrema = list(self._equal_extrema(statement))
        cases: list[tuple[Chain, Chain | None]]
        if isinstance(statement, Equivalence):
            cases = [(statement.left, statement.right), (statement.right, statement.left)]
        else:
            cases = [(statement, None)]
        for indices in assignments:
            for claim, given in cases:
                links = (*equal_extrema, *(given.links if given else ()))
                facts = [_difference(x, indices, states) for x in links if x.sign == "="]
                for link in claim.links:
                    if not self._holds(link.sign, _difference(link, indices, states), facts):
                        return False
        return True

    def is_contradictory(self) -> bool:
        """Whether the premises force 1, a state, a density or an invertible kernel to vanish."""
        seeds = [premise.polynomial for premise in self.premises]
        seeds += [
            dict(law) for x in atoms(key for s in seeds for key in s) for law in inverse_laws(x)
        ]
        *_, span = islice(rounds(seeds, self.premises, self.ensemble), 2)
        for seed in seeds:
            span.add(at_generic_weights(seed, self.ensemble).items())
        return any(_cannot_vanish(key) and {key: 1} in span for key in list(span.columns))

    def _equal_extrema(self, statement: Statement) -> Iterator[Link]:
        """Extrema of functions that are equal everywhere are equal."""
        for own in _extrema(statement):
            for other in (x for premise in self.statements for x in _extrema(premise)):
                if own != other and (own.sense, own.variable) == (other.sense, other.variable):
                    # A link and not a chain, which would change the range of their sums.
                    bodies = Link(own.body, "=", other.body)
                    _require_one_gauge(own.body, other.body)
                    if self._holds("=", _difference(bodies, frozenset(), self.ensemble.states), ()):
                        yield Link(own, "=", other)

    def _holds(self, sign: str, difference: Polynomial, facts: Sequence[Polynomial]) -> bool:
        if sign in "<>":
            raise Unsupported("it is a strict inequality")
        if sign in "≤≥":
            slack = [subtract(difference, x) for x in self.bounds]
            return self._vanishes([difference, *slack], facts)
        if not self._vanishes([difference, *self._multiples(difference)], facts):
            return False
        return all(self._vanishes([x], facts) for x in _electron_counts(difference))

    def _multiples(self, difference: Polynomial) -> Iterator[Polynomial]:
        """K ⋆ difference for each kernel K that is taken to be invertible."""
        present = atoms(difference).union(*(premise.atoms for premise in self.premises))
        for atom in present:
            if atom.name == INVERSE and atom.argument:
                for kernel in (tensor(atom), dict(atom.argument)):
                    with suppress(Unsupported):
                        yield contract(kernel, 1, difference, 0)

    def _vanishes(self, goals: list[Polynomial], facts: Sequence[Polynomial]) -> bool:
        """Whether one of the goals does."""
        goals = [dict(self._rename(freeze(goal))) for goal in goals]
        wanted = [at_generic_weights(goal, self.ensemble) for goal in goals]
        spans = rounds(goals, self.premises, self.ensemble, facts=facts, rename=self._rename)
        return any(goal in span for span in spans for goal in wanted)

    def _rename(self, polynomial: Frozen) -> Frozen:
        """Write X[n^ξ] or X[n] for X[m] wherever the premises show m to be that density."""
        pairs = ((x, self._usual_argument(x)) for x in _unusual_arguments(polynomial))
        values = frozenset((old, new) for old, new in pairs if old != new)
        return freeze(substitute(dict(polynomial), values)) if values else polynomial

    def _usual_argument(self, argument: Frozen) -> Frozen:
        if argument not in self._arguments:
            self._arguments[argument] = argument
            for usual in _USUAL_ARGUMENTS:
                difference = subtract(dict(argument), dict(usual))
                goals = [difference, *_electron_counts(difference)]
                if all(self._vanishes_as_written(goal) for goal in goals):
                    self._arguments[argument] = usual
        return self._arguments[argument]

    def _vanishes_as_written(self, goal: Polynomial) -> bool:
        wanted = at_generic_weights(goal, self.ensemble)
        return any(wanted in span for span in rounds([goal], self.premises, self.ensemble))


def _require_one_gauge(*nodes: Node) -> None:
    """An inverse or a derivative at fixed N is in one gauge, and an arbitrary v is in none."""
    if any(v in x.free for x in nodes) and any(
        isinstance(y, Inverse | FunctionalDerivative) for x in nodes for y in x.walk()
    ):
        raise Unsupported("an arbitrary potential is in no gauge")


@cache
def _extrema(statement: Statement) -> list[Extremum]:
    """Those that have no index and no extremum inside."""
    chains = statement.sides if isinstance(statement, Equivalence) else (statement,)
    sides = [side for x in chains for link in x.links for side in (link.left, link.right)]
    return [
        x
        for x in dict.fromkeys(x for side in sides for x in side.walk())
        if isinstance(x, Extremum)
        and not any(isinstance(y, Index) for y in x.free)
        and not any(isinstance(y, Extremum) for y in x.body.walk())
    ]


@cache
def _unusual_arguments(polynomial: Frozen) -> frozenset[Frozen]:
    present = atoms(key for key, _ in polynomial)
    found = frozenset(x.argument for x in present if x.argument and takes_density(x))
    return found.difference(_USUAL_ARGUMENTS)


def _assignments(statement: Statement, states: int) -> list[Indices]:
    indices = sorted((x for x in statement.free if isinstance(x, Index)), key=lambda x: x.name)
    levels = product(*(range(index.lowest, states) for index in indices))
    return [frozenset(zip(indices, choice, strict=True)) for choice in levels]


@cache
def _difference(link: Link, indices: Indices, states: int) -> Polynomial:
    """What the link says is zero, or not negative."""
    left, right = (link.right, link.left) if link.sign in "≤<" else (link.left, link.right)
    difference = subtract(read(left, indices, states), read(right, indices, states))
    probes = [branch(atom) for atom in atoms(difference) if atom.is_probe]
    if probes and link.sign not in "=≈":
        raise Unsupported("it is an inequality at each position, or between operators or kernels")
    for end in probes:
        as_vector(difference.items(), end)  # only a linear equation holds for any probe
    return difference


@cache
def _premises(statement: Statement, states: int) -> tuple[list[Premise], list[Polynomial]]:
    """The equalities and inequalities among the links that can be read. ≈ is taken as =."""
    equalities, bounds = [], []
    for link in statement.links if isinstance(statement, Chain) else ():
        for indices in _assignments(statement, states):
            with suppress(Unsupported):
                difference = _difference(link, indices, states)
                if link.sign not in "=≈":
                    bounds.append(difference)
                elif difference:
                    equalities.append(Premise(difference))
    return equalities, bounds


def _electron_counts(difference: Polynomial) -> Iterator[Polynomial]:
    """The sum of the difference over each position in which it is a density."""
    for atom in atoms(difference):
        if atom.is_probe and atom != VARIATION.atom:
            vector = as_vector(difference.items(), branch(atom))
            if total := add(*(multiply({rest: x}, _electrons(stem)) for x, rest, stem in vector)):
                yield total


def _electrons(stem: Branch) -> Polynomial:
    atom = stem.atom
    others = [child for child in stem.children if child is not UP]
    if stem.leg == "?" and stem not in (*SLOTS, VARIATION):
        raise Unsupported("it takes the identity kernel at a position")
    if stem.leg != "n" or atom.order or atom.legs == "nn" or atom.name == _WITHOUT_ELECTRONS:
        return {}
    if atom == DENSITY_OPERATOR:
        return multiply(_ELECTRONS, {(tree(*others),): 1})
    if atom.legs == "n":
        return _ELECTRONS
    if atom.name == INVERSE and atom.argument and atom.legs == "nv":
        # K = 1 + (what has no electrons) keeps the count, and so does its inverse.
        plain = (tree(*SLOTS),)
        rest = as_vector(item for item in atom.argument if item[0] != plain)
        if (plain, 1) in atom.argument and not any(_electrons(x) for _, _, x in rest):
            return _electrons(others[0])
    raise Unsupported("the number of electrons in one of its densities is unknown")


def _cannot_vanish(key: Term) -> bool:
    def stands(atom: Atom) -> bool:
        named_density = atom.legs == "n" and atom.name != _WITHOUT_ELECTRONS
        plain = (named_density or atom.legs == "h") and not atom.order
        return atom.is_probe or atom.name == INVERSE or plain

    return all(
        all(map(stands, factor.nodes)) and sum(not x.is_probe for x in factor.nodes) <= 1
        for factor in key
    )
