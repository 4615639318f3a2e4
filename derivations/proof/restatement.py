"""Telling an equation that only repeats an axiom from one that follows from the axioms."""

from collections import Counter
from collections.abc import Hashable
from functools import cache, lru_cache

from derivations.notation import Expression, Kind, Setting
from derivations.notation.algebra import IndexSum, Product, Sum
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.statements import Chain, Link
from derivations.notation.variables import Index, Shifted, Step, Variable
from derivations.proof import axioms
from derivations.proof.algebra import Use
from derivations.proof.conventions import Conventions
from derivations.proof.equivalences import kind_of
from derivations.proof.inequalities import terms
from derivations.proof.links import Judge
from derivations.proof.reducer import Mode
from derivations.proof.trusted_base import AXIOMS

Balance = Counter[Hashable]


def restated(judge: Judge, links: list[Link]) -> list[str]:
    """The axioms that these links merely restate; none if they say more.

    They restate an axiom if each is, term for term, a definition or the statement of an axiom,
    or if they are equalities whose whole reduction is one axiom applied once to a whole term.
    """
    setting = judge.algebra.setting
    literal = [_literally(link, setting) for link in links]
    if all(literal):
        return [name for name in dict.fromkeys(literal) if name]
    if any(link.sign != "=" for link in links):
        return []
    written = (x for link in links for side in (link.left, link.right) for x in side.walk())
    sums = (x for x in written if isinstance(x, IndexSum))
    if any(isinstance(x, Step | Shifted) for total in sums for x in total.walk()):
        return []  # to move or split a sum is a step of its own
    uses = _uses(judge, links)
    if len(uses) != 1 or not uses[0].alone:
        return []
    kinds = {kind_of(link) for name, link, _ in _stated() if name == uses[0].axiom}
    return [uses[0].axiom] if all(kind_of(link) in kinds for link in links) else []


def _uses(judge: Judge, links: list[Link]) -> list[Use]:
    """The uses of axioms, but for those that only carry the potentials' constant along."""
    algebra = judge.algebra
    uses = [use for use in algebra.uses(algebra.used) if use.axiom != axioms.GAUGE]
    counting = axioms.in_force(axioms.PARTICLE_NUMBER, algebra.setting)
    if sum(use.axiom != counting for use in uses) > 1:
        return uses
    judge.reducer.mode = Mode(Conventions.BOTH, pinned=judge.reducer.mode.pinned)
    _, used = algebra.traced(lambda: [judge.difference(link) for link in links])
    return [use for use in algebra.uses(used) if use.axiom != axioms.GAUGE]


@cache
def _stated() -> list[tuple[str, Link, Balance]]:
    restatable = [a for a in AXIOMS if a.name not in axioms.SIGNS]
    statements = [(a.name, s) for a in restatable for x in a.equations for s in x.statements]
    links = [(name, x) for name, s in statements if isinstance(s, Chain) for x in s.links]
    return [(name, link, _balance(link.left, link.right)) for name, link in links]


def _literally(link: Link, setting: Setting) -> str | None:
    wanted = _balance(link.left, link.right), _balance(link.right, link.left)
    for name, other, balance in _stated():
        is_alike = balance in wanted and (other.sign == "=") == (link.sign == "=")
        if is_alike and (own := axioms.in_force(name, setting)):
            return own
    for _, term in (*terms(link.left), *terms(link.right)) if link.sign == "=" else ():
        unfolded: Expression | None = term
        while isinstance(unfolded, Quantity) and (unfolded := definition(unfolded)) is not None:
            if _balance(term, unfolded) in wanted:
                return axioms.DEFINITIONS
    return None


def _balance(left: Expression, right: Expression) -> Balance:
    """The signed terms of left - right."""
    signed = (*terms(left), *terms(right, -1))
    return Counter((sign, _shape(term, ())) for sign, term in signed)


@lru_cache(maxsize=4096)
def _shape(node: Node, bound: tuple[Node, ...]) -> Hashable:
    """The same for expressions that differ in the names of bound labels or the order of terms."""
    if node in bound:
        return bound.index(node), node.lowest if isinstance(node, Index) else 0
    if not isinstance(node, Node) or not node.children:
        return node
    if node.bound is not None and not isinstance(node.bound, Variable):
        bound = (node.bound, *bound)
    shapes = tuple(_shape(child, bound) for child in node.args)
    commutes = isinstance(node, Sum) or (isinstance(node, Product) and node.kind is Kind.SCALAR)
    return type(node).__name__, frozenset(Counter(shapes).items()) if commutes else shapes
