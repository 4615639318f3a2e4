"""Over which states a sum runs: the whole Hilbert space, or the ensemble."""

from functools import cache

from derivations.notation.algebra import IndexSum, MatrixElement, Overlap
from derivations.notation.calculus import Partial
from derivations.notation.expression import Expression
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.variables import Delta, Level, Member, Weight


@cache
def labels_a_weight_derivative(index: Expression, body: Node) -> bool:
    """Whether a sum of `body` over `index` ends with the ensemble: no other weight is a variable.

    The derivative is written out, or is part of a quantity such as v_{Hxc,ν}.
    """
    if index not in body.free:
        return False
    if isinstance(body, Partial) and index in body.variable.free:
        return True
    if isinstance(body, Quantity) and body.members_only:
        return index in body.index.free
    return any(labels_a_weight_derivative(index, child) for child in body.children)


def over_the_same_states(members: tuple[Expression, ...]) -> tuple[Expression, ...]:
    """The members of a chain, with their sums made to agree.

    In Σ_λ ∂E^ξ/∂ξ_λ = Σ_λ (E_λ - E_0) the left sum ends with the ensemble, and so the right one
    does too. A sum over intermediate states, as in perturbation theory, still takes them all.
    """
    sums = [x for member in members for x in member.walk() if isinstance(x, IndexSum)]
    if not any(labels_a_weight_derivative(x.index, x.body) for x in sums):
        return members
    return tuple(map(_confined, members))


@cache
def _confined(node: Expression) -> Expression:
    for place in node.places:
        if (child := _confined(place.child)) is not place.child:
            node = node.replaced(place, child)
    if isinstance(node, IndexSum) and not (ends_with_the_ensemble(node) or _is_resolution(node)):
        return IndexSum(Member(node.index) * node.body, node.index, *node.excluded)
    return node


def _is_resolution(total: IndexSum) -> bool:
    """Whether the index labels a state in a bracket with another state."""
    return any(
        x.bra != x.ket and total.index in x.bra.free | x.ket.free
        for x in total.body.walk()
        if isinstance(x, Overlap | MatrixElement)
    )


@cache
def ends_with_the_ensemble(total: IndexSum) -> bool:
    """Whether the states beyond the ensemble are absent from this sum, or add nothing."""
    index, body = total.index, total.body
    return labels_a_weight_derivative(index, body) or _vanishes_beyond(body, index, total.free)


@cache
def _vanishes_beyond(node: Expression, index: Expression, outer: frozenset[Expression]) -> bool:
    """Whether `node` is zero once `index` is past the ensemble and past the `outer` indices."""
    if isinstance(node, Weight | Member):
        return node.index == index
    if isinstance(node, Delta):
        pairs = (node.first, node.second), (node.second, node.first)
        return any(a == index and (isinstance(b, Level) or b in outer - {index}) for a, b in pairs)
    places, needed = (node.places, all) if node.is_sum else (node.factors_of_zero, any)
    return needed(
        index not in x.bound and _vanishes_beyond(x.child, index, outer - x.bound) for x in places
    )
