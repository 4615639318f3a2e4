"""Weights that are given by a formula: a tuple, a mixture, or ξ with one weight changed.

A formula is a polynomial with one slot for the state, and has a tag as ξ has. Its atom `weight`
stays closed while a proof runs, since the rules about ensembles need Σ_k w_k x_k in one piece.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from derivations.proof import atoms
from derivations.proof.algebra import PLAIN_WEIGHTS, Algebra, placed
from derivations.proof.labels import (
    GROUND,
    STATE_SLOT,
    Label,
    is_ion,
    is_level,
    is_local,
    level_label,
    number_of,
)
from derivations.proof.primitives import DUMMY
from derivations.proof.rebuilding import replaced
from derivations.proof.terms import Factor, Polynomial, Unsupported, labels_of

_ALLOWED = {"weight", "delta", "parameter", "alpha", DUMMY, "N", "electrons", "reciprocal"}


def only(algebra: Algebra, state: Label) -> Polynomial:
    return algebra.atom("delta", STATE_SLOT, state)


def transfer(algebra: Algebra, state: Label) -> Polynomial:
    """How all the weights change when one state gains a unit, and the ground state makes up."""
    loss = algebra.multiply(only(algebra, GROUND), atoms.displaced(algebra, state))
    return algebra.subtract(only(algebra, state), loss)


def listed(algebra: Algebra, excited: Iterable[Polynomial]) -> Polynomial:
    """The formula for the weights (w_1, w_2, ...)."""
    gains = (
        algebra.multiply(x, transfer(algebra, level_label(k))) for k, x in enumerate(excited, 1)
    )
    return algebra.add(only(algebra, GROUND), *gains)


def of_members(algebra: Algebra, tag: str, size: int) -> Polynomial:
    """The formula for weights that end after `size` members."""
    return listed(algebra, (atoms.weight(algebra, tag, level_label(k)) for k in range(1, size)))


def tag_for(algebra: Algebra, formula: Polynomial) -> str | None:
    """The tag that a formula already has."""
    plain = ((tag, atoms.weight(algebra, tag, STATE_SLOT)) for tag in PLAIN_WEIGHTS)
    algebra.spend(len(algebra.blends))
    return next((tag for tag, x in (*plain, *algebra.blends.items()) if x == formula), None)


def named(algebra: Algebra, formula: Polynomial) -> str:
    """The tag of a formula. It may hold no free index, since a sum could not reach into a tag."""

    def opened(factor: Factor) -> Polynomial | None:
        head = algebra.heads[factor[0]]
        inner = algebra.blends.get(head.tag) if head.name == "weight" else None
        return None if inner is None else algebra.multiply(placed(inner, *factor[1]))

    formula = replaced(algebra, formula, opened)
    if (tag := tag_for(algebra, formula)) is not None:
        return tag
    if any(name not in _ALLOWED for name, _ in algebra.names(formula)) or not all(
        is_local(x) or is_level(x) or is_ion(x) for x in labels_of(formula)
    ):
        raise Unsupported("there is no rule for weights that are given by this formula")
    tag = f"formula {len(algebra.blends)}"
    algebra.blends[tag] = formula
    if _is_a_mixture(algebra, formula) or _is_ordered(algebra, formula):
        algebra.admissible.add(tag)
    return tag


def first_weights(algebra: Algebra, formula: Polynomial) -> Sequence[Polynomial]:
    """w_0, w_1, ..., as far as the last state that a formula names."""
    count = 1 + max((number_of(x) for x in labels_of(formula) if is_level(x)), default=0)
    return [algebra.multiply(placed(formula, level_label(k))) for k in range(count)]


def is_listed(algebra: Algebra, formula: Polynomial) -> bool:
    """Whether no state has a weight but those of `first_weights`."""
    with algebra.aside():
        return formula == listed(algebra, first_weights(algebra, formula)[1:])


def _is_a_mixture(algebra: Algebra, formula: Polynomial) -> bool:
    plain = {term for tag in PLAIN_WEIGHTS for term in atoms.weight(algebra, tag, STATE_SLOT)}
    return formula.keys() <= plain and min(formula.values()) > 0 and sum(formula.values()) == 1


def _is_ordered(algebra: Algebra, formula: Polynomial) -> bool:
    """Whether it is a tuple of numbers that fall."""
    values = first_weights(algebra, formula)
    if any(set(x) - {()} for x in values) or not is_listed(algebra, formula):
        return False
    return all(
        a >= b for a, b in pairwise([*(Fraction(x.get((), 0)) for x in values), Fraction(0)])
    )
