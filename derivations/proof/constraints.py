"""The density constraint for an ensemble whose sum has been written out.

Then it is no rule about one term, but a relation Σ_k w_k n_k(r) - n(r) = 0 among several. A value
vanishes if it is a sum of multiples of such relations.
"""

from collections import Counter
from collections.abc import Callable, Iterator

from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra, placed
from derivations.proof.configurations import Configurations
from derivations.proof.elimination import Span
from derivations.proof.labels import (
    GROUND,
    INDEX,
    POSITION,
    STATE_SLOT,
    Label,
    is_free,
    is_summed,
    scratch,
    sort_of,
)
from derivations.proof.terms import Polynomial, Term, connected, labels_of

_K, _R = scratch(INDEX, "constrained"), scratch(POSITION, "constrained")
_ROUNDS = 2
"""The highest power of a density that is replaced: the Hartree energy is quadratic."""


def relations(
    algebra: Algebra,
    value: Polynomial,
    tidy: Callable[[Polynomial], Polynomial],
    states: Configurations | None = None,
) -> list[Polynomial]:
    """One for each potential of a density in the value; through the orbitals, given `states`."""
    found: list[Polynomial] = []
    for factor in dict.fromkeys(x for term in value for x in term):
        head = algebra.heads[factor[0]]
        if head.name not in ("level", "phi") or not all(map(is_free, factor[1][len(head.sorts) :])):
            continue
        point = algebra.arguments(factor)
        if (constraint := atoms.constraint(algebra, point)) is None:
            continue
        weights = tidy(atoms.weight(algebra, constraint[0], STATE_SLOT))
        if states is not None and constraint[0] == "ground" and not point[0]:
            total = states.density(point, GROUND, _R) or {}
        else:
            total = algebra.multiply(
                placed(weights, _K), atoms.level(algebra, point, _K, _R), over=[_K]
            )
            total = total if states is None else states.in_orbitals(total)
        relation = algebra.subtract(total, algebra.multiply(placed(constraint[1], _R)))
        if total and relation and relation not in found:
            found.append(relation)
    return found


def follows_from(algebra: Algebra, value: Polynomial, known: list[Polynomial]) -> bool:
    """Whether a value is a sum of multiples of the relations."""
    span, seen, waiting = Span(algebra), set[Term](), list(value)
    for _ in range(_ROUNDS if known else 0):
        seen.update(waiting)
        multiples = [x for term in waiting for y in known for x in _multiples(algebra, term, y)]
        for multiple in multiples:
            span.add(multiple, {})
        if not span.reduced(value)[0]:
            algebra.use(axioms.CONSTRAINT)
            return True
        waiting = list(dict.fromkeys(term for x in multiples for term in x if term not in seen))
    return False


def _multiples(algebra: Algebra, term: Term, relation: Polynomial) -> Iterator[Polynomial]:
    """The multiples of a relation that may hold this term."""
    for position in dict.fromkeys(x for x in labels_of({term: 1}) if sort_of(x) == POSITION):
        groups = _groups(algebra, term, position)
        for part in relation:
            if (divisor := _groups(algebra, part, _R)) <= groups:
                quotient: list[Polynomial] = [{x: 1} for x in (groups - divisor).elements()]
                if is_summed(position):
                    yield algebra.multiply(*quotient, relation, over=[_R])
                else:
                    yield algebra.rename(algebra.multiply(*quotient, relation), {_R: position})


def _groups(algebra: Algebra, term: Term, position: Label) -> Counter[Term]:
    """The parts of a term that share no sum, once the one over a position is left undone."""
    opened = [(head, tuple(_R if x == position else x for x in own)) for head, own in term]
    return Counter(x for group in connected(opened) for x in algebra.expand(group, []))
