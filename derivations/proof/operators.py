"""The rules for outer products, traces and arbitrary sets of states."""

from collections import Counter

from derivations.notation.operators import Outer, Pointwise, Trace, TrialState
from derivations.notation.variables import frame
from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra, placed
from derivations.proof.labels import (
    COMPONENT,
    H0,
    H1,
    INDEX,
    R0,
    R1,
    is_summed,
    opened,
    scratch,
    sort_of,
)
from derivations.proof.reducer import RULES, Reducer, label
from derivations.proof.terms import UNIT, Factor, Polynomial, Unsupported

_H = scratch(COMPONENT, "traced")


@RULES.on(Outer)
def _outer(reducer: Reducer, node: Outer) -> Polynomial:
    return reducer.algebra.multiply(reducer.value(node.ket), placed(reducer.value(node.bra), H1))


@RULES.on(Trace)
def _trace(reducer: Reducer, node: Trace) -> Polynomial:
    return trace(reducer.algebra, reducer.value(node.body))


def trace(algebra: Algebra, operator: Polynomial) -> Polynomial:
    return algebra.multiply(placed(operator, _H, _H), over=[_H])


@RULES.on(Pointwise)
def _pointwise(reducer: Reducer, node: Pointwise) -> Polynomial:
    return reducer.algebra.rename(reducer.value(node.body), {label(node.position): R0, R0: R1})


@RULES.on(TrialState)
def _trial_state(reducer: Reducer, node: TrialState) -> Polynomial:
    if node.frame != frame:
        raise Unsupported("there is no rule for this set of states")
    return reducer.algebra.atom("frame", label(node.index), H0)


def as_traces(algebra: Algebra, value: Polynomial) -> Polynomial:
    """The value with a trace for each sum of 1, E_k, ⟨W⟩_k or n_k(r) over all the states."""
    terms = []
    for term, coefficient in value.items():
        counts = Counter(x for _, labels in term for x in labels)
        rest, parts = [], []
        for head, labels in term:
            is_alone = any(
                is_summed(x) and sort_of(x) == INDEX and counts[x] == 1 for x in labels[:1]
            )
            free = tuple(map(opened, labels))
            operator = _operator(algebra, (head, free)) if is_alone else None
            if operator is None:
                rest.append((head, labels))
                continue
            algebra.use(axioms.ORTHONORMALITY)
            parts.append((trace(algebra, operator), dict(zip(free, labels, strict=True))))
            rest += [(UNIT, (x,)) for x in labels[1:]]
        terms.append(algebra.scale(algebra.expand(rest, parts), coefficient))
    return algebra.add(*terms)


def _operator(algebra: Algebra, factor: Factor) -> Polynomial | None:
    """The operator whose diagonal an atom is."""
    head = algebra.heads[factor[0]]
    if factor[0] == UNIT:
        return algebra.atom("delta", H0, H1)
    if head.is_level(positions=0):
        algebra.use(axioms.SCHRODINGER)
        return atoms.hamiltonian(algebra, algebra.arguments(factor))
    if head.is_level(positions=1):
        return algebra.atom("density operator", factor[1][1], H0, H1)
    is_interaction = (head.name, head.tag, head.sorts) == ("level", "1", INDEX)
    return algebra.atom("W", H0, H1) if is_interaction else None
