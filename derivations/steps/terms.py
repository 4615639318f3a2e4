"""Multilinear algebra on abstract tensors.

Every expression becomes a scalar: each open slot is closed with an arbitrary *probe* vector.
A term is then a product of trees, whose nodes are abstract tensors (atoms) and whose edges are
contractions. No dimension enters, and kernels do not commute. Equal trees are one object.

Coefficients are integers modulo a 62-bit prime.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sized
from functools import cache
from itertools import count, permutations
from typing import Any, NamedTuple

PRIME = 3_141_592_653_589_793_239
"""It has no pattern: modulo 2⁶¹ - 1, a number that is doubled 61 times would equal itself."""
MAX_PAIRS = 100_000
"""The most pairs of terms that one multiplication may take."""
_serials = count()


class Unsupported(Exception):
    """The expression lies outside this algebra."""


class Atom(NamedTuple):
    """An abstract tensor, or one of its derivatives.

    `legs` has one letter per leg: `n` and `v` for a position in which it is a density or a
    potential, `h` for the Hilbert space, `d` for a derivative in the density argument, `s` for
    the leg by which a scalar hangs on `UNIT`, and `?` for a probe.
    """

    name: Hashable
    legs: str
    labels: tuple[str | int, ...] = ()
    """The names of its weights and coupling, and its state index."""
    argument: Frozen | None = None
    partials: tuple[tuple[int, int], ...] = ()
    """Derivatives, as the place of a label and the number of the weight (0 for the coupling)."""
    opaque: bool = False
    """Whether it stands for a whole expression that depends on the variables in `labels`."""

    @property
    def is_probe(self) -> bool:
        return self.legs == "?"

    @property
    def order(self) -> int:
        return len(self.partials) + self.legs.count("d")


class Branch:
    """An atom with a branch on every leg but one, which holds `UP`."""

    __slots__ = ("atom", "children", "nodes", "serial")

    def __init__(self, atom: Atom, children: tuple[Branch, ...]) -> None:
        self.atom, self.children, self.serial = atom, children, next(_serials)
        self.nodes: tuple[Atom, ...] = sum((x.nodes for x in children), (atom,) if children else ())

    @property
    def leg(self) -> str:
        """The letter of the open leg."""
        return self.atom.legs[self.children.index(UP)]


class Tree:
    """A scalar. `cuts` lists the two branches on either side of each edge, both ways round."""

    __slots__ = ("atoms", "cuts", "nodes", "serial")

    def __init__(self, cuts: tuple[tuple[Branch, Branch], ...]) -> None:
        self.cuts, self.serial = cuts, next(_serials)
        self.nodes = cuts[0][0].nodes + cuts[0][1].nodes
        self.atoms = frozenset(self.nodes)


Term = tuple[Tree, ...]
Polynomial = dict[Term, int]
Frozen = frozenset[tuple[Term, int]]
Vector = list[tuple[int, Term, Branch]]
"""A sum of branches, each with a coefficient and scalar factors."""

UP = Branch(Atom("up", ""), ())
_BRANCHES: dict[tuple[Atom, tuple[Branch, ...]], Branch] = {}
_TREES: dict[tuple[Branch, Branch], Tree] = {}


def _serial(x: Any) -> int:
    return x.serial


@cache
def symmetries(legs: str) -> tuple[tuple[int, ...], ...]:
    """The orders of the legs that change nothing: states are real, and derivatives commute."""
    return tuple(
        order
        for order in permutations(range(len(legs)))
        if all(i == j or legs[i] == legs[j] in "hd" for i, j in enumerate(order))
    )


def branch(atom: Atom, children: tuple[Branch, ...] = (UP,)) -> Branch:
    found = _BRANCHES.get((atom, children))
    if found is None:
        found = Branch(atom, children)
        for order in symmetries(atom.legs):
            _BRANCHES[atom, tuple(children[i] for i in order)] = found
    return found


def _cuts_within(inner: Branch, outer: Branch) -> Iterator[tuple[Branch, Branch]]:
    around = [outer if child is UP else child for child in inner.children]
    for place, child in enumerate(inner.children):
        if child is not UP:
            rest = branch(inner.atom, (*around[:place], UP, *around[place + 1 :]))
            yield from ((child, rest), (rest, child))
            yield from _cuts_within(child, rest)


def tree(first: Branch, second: Branch) -> Tree:
    """The contraction of two branches."""
    found = _TREES.get((first, second))
    if found is None:
        cuts = [(first, second), (second, first)]
        cuts += [*_cuts_within(first, second), *_cuts_within(second, first)]
        found = Tree(tuple(dict.fromkeys(cuts)))
        _TREES.update(dict.fromkeys(cuts, found))
    return found


def probe(name: str) -> Branch:
    return branch(Atom(name, "?"))


UNIT = branch(Atom("unit", "s"))
SLOTS = probe("first slot"), probe("second slot")
ONE: Polynomial = {(): 1}


def term(*trees: Tree) -> Term:
    return tuple(sorted(trees, key=_serial)) if len(trees) > 1 else trees


def collect(terms: Iterable[tuple[Term, int]]) -> Polynomial:
    total: Polynomial = {}
    for key, coefficient in terms:
        total[key] = (total.get(key, 0) + coefficient) % PRIME
    return {key: coefficient for key, coefficient in total.items() if coefficient}


def add(*summands: Polynomial) -> Polynomial:
    return collect(item for summand in summands for item in summand.items())


def subtract(left: Polynomial, right: Polynomial) -> Polynomial:
    return add(left, {key: -coefficient for key, coefficient in right.items()})


def _require_few_pairs(left: Sized, right: Sized) -> None:
    if len(left) * len(right) > MAX_PAIRS:
        raise Unsupported("it is too long with its brackets opened")


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    _require_few_pairs(left, right)
    return collect((term(*a, *b), x * y) for a, x in left.items() for b, y in right.items())


def freeze(polynomial: Polynomial) -> Frozen:
    return frozenset(polynomial.items())


def tensor(atom: Atom, *ends: Branch) -> Polynomial:
    """The atom with `ends` on its legs; by default the probes of its slots."""
    ends = ends or ((UNIT,) if atom.legs == "s" else SLOTS[: len(atom.legs)])
    return {(tree(branch(atom, (UP, *ends[1:])), ends[0]),): 1}


def atoms(polynomial: Iterable[Term]) -> set[Atom]:
    return {atom for key in polynomial for factor in key for atom in factor.atoms}


def written_size(polynomial: Polynomial) -> int:
    """The number of atoms, each counted as often as it occurs."""
    return sum(len(factor.nodes) for key in polynomial for factor in key)


def detach(key: Term, end: Branch) -> tuple[Term, Branch]:
    """The other factors of a term, and the branch on which the probe `end` sits."""
    if sum(factor.nodes.count(end.atom) for factor in key) != 1:
        raise Unsupported("a position or a variation does not enter linearly")
    place = next(i for i, factor in enumerate(key) if end.atom in factor.atoms)
    return key[:place] + key[place + 1 :], next(a for a, b in key[place].cuts if b is end)


def as_vector(terms: Iterable[tuple[Term, int]], end: Branch = SLOTS[0]) -> Vector:
    return [(coefficient, *detach(key, end)) for key, coefficient in terms]


def close(left: Vector, right: Vector) -> Polynomial:
    """The contraction of two sums of branches."""
    _require_few_pairs(left, right)
    return collect((term(*s, *t, tree(a, b)), x * y) for x, s, a in left for y, t, b in right)


@cache
def graft(stem: Branch, binding: frozenset[tuple[Branch, Branch]]) -> Branch:
    """The branch with probes replaced, all at once."""
    if len(stem.children) <= 1:
        return next((new for old, new in binding if old is stem), stem)
    return branch(stem.atom, tuple(graft(child, binding) for child in stem.children))


def bind(polynomial: Polynomial, binding: Iterable[tuple[Branch, Branch]]) -> Polynomial:
    pairs = frozenset(binding)
    return collect(
        (term(*(_bound(factor, pairs) for factor in key)), coefficient)
        for key, coefficient in polynomial.items()
    )


@cache
def _bound(factor: Tree, binding: frozenset[tuple[Branch, Branch]]) -> Tree:
    first, second = factor.cuts[0]
    return tree(graft(first, binding), graft(second, binding))


def require_dual(first: Branch, second: Branch) -> None:
    legs = {first.leg, second.leg}
    if legs == {"n"} or legs <= {"v", "d"}:
        raise Unsupported("it contracts two densities, or two potentials")


def contract(left: Polynomial, i: int, right: Polynomial, j: int) -> Polynomial:
    """Slot i of `left` contracted with slot j of `right`. The other slots keep their probes."""
    first, second = as_vector(left.items(), SLOTS[i]), as_vector(right.items(), SLOTS[j])
    for _, _, a in first:
        for _, _, b in second:
            require_dual(a, b)
    return close(first, second)
