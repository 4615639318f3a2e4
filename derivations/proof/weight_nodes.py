"""The rules for sets of weights, and which of them an equation takes to be admissible."""

from collections.abc import Sequence

from derivations.notation import Expression, Parameter, xi, zeta
from derivations.notation.analysis import Expansion
from derivations.notation.calculus import Search
from derivations.notation.node import Node
from derivations.notation.variables import (
    GroundStateWeights,
    Variable,
    Weight,
    WeightSet,
    WeightTuple,
    WithWeight,
)
from derivations.proof import atoms, axioms, weightings
from derivations.proof.algebra import placed
from derivations.proof.labels import GROUND, STATE_SLOT
from derivations.proof.reducer import RULES, Reducer, label
from derivations.proof.terms import Polynomial, Unsupported


@RULES.on(GroundStateWeights, WeightSet, WeightTuple, WithWeight)
def all_weights(reducer: Reducer, node: Expression) -> Polynomial:
    return atoms.weight(reducer.algebra, tag_of(reducer, node), STATE_SLOT)


@RULES.on(Weight)
def _weight(reducer: Reducer, node: Weight) -> Polynomial:
    return atoms.weight(reducer.algebra, tag_of(reducer, node.weights), label(node.index))


def tag_of(reducer: Reducer, weights: Expression) -> str:
    """The name of a set of weights."""
    match weights:
        case Variable():
            return weights.name
        case GroundStateWeights():
            return "ground"
        case WeightTuple():
            formula = weightings.listed(reducer.algebra, map(reducer.value, weights.excited))
        case WithWeight():
            formula = _changed(reducer, weights)
        case WeightSet():
            formula = _mixed(reducer, weights)
        case _:
            raise Unsupported(f"the prover has no rule for {type(weights).__name__} as weights")
    return weightings.named(reducer.algebra, formula)


def _changed(reducer: Reducer, node: WithWeight) -> Polynomial:
    algebra, size = reducer.algebra, reducer.algebra.setting.states
    if reducer.mode.pinned and node.weights == xi and size:
        algebra.use(axioms.ASSUMPTIONS)
        former = weightings.of_members(algebra, xi.name, size)
    else:
        former = all_weights(reducer, node.weights)
    state = label(node.index)
    gain = algebra.subtract(reducer.value(node.value), algebra.multiply(placed(former, state)))
    return algebra.add(former, algebra.multiply(gain, weightings.transfer(algebra, state)))


def _mixed(reducer: Reducer, node: WeightSet) -> Polynomial:
    """{a ξ_λ + b ζ_λ} is a ξ + b ζ, with the rest of the weight on the ground state."""
    algebra, body, index = reducer.algebra, reducer.value(node.body), label(node.index)
    formula = alone = weightings.only(algebra, GROUND)
    for tag in (xi.name, zeta.name):
        [(own,)] = atoms.weight(algebra, tag, index)
        for term, coefficient in body.items():
            if term.count(own) == 1:
                share = algebra.expand([x for x in term if x != own], [])
                moved = algebra.subtract(atoms.weight(algebra, tag, STATE_SLOT), alone)
                formula = algebra.subtract(formula, algebra.multiply(share, moved), -coefficient)
                body = algebra.subtract(body, {term: coefficient})
    if body:
        raise Unsupported("there is no rule for weights that are given by this formula")
    return formula


def read_weights(reducer: Reducer, written: Sequence[Node]) -> None:
    """Note what an equation takes for granted about its weights.

    A free parameter takes only the values at which the weights that depend on it are admissible.
    """
    algebra = reducer.algebra
    if algebra.setting.states and any(
        isinstance(x, WithWeight | Expansion | Search) for x in written
    ):
        reducer.mode = reducer.mode._replace(pinned=True)
    bound = {x.bound for x in written}
    bound |= {y for x in written if isinstance(x, Expansion) for y in x.variable.free}
    for node in written:
        is_a_family = isinstance(node, WeightTuple | WithWeight | WeightSet)
        if (
            is_a_family
            and not node.free & bound
            and any(isinstance(x, Parameter) for x in node.free)
        ):
            with algebra.aside():
                algebra.admissible.add(tag_of(reducer, node))
