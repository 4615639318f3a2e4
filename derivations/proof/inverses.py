"""The inverse of a kernel: a guess from its factors, accepted once the product is checked."""

from fractions import Fraction

from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra, Part, ratio
from derivations.proof.labels import POSITION, R0, R1, is_local, scratch
from derivations.proof.terms import Polynomial, Term

_DUAL = str.maketrans("nv", "vn")
_A, _B = scratch(POSITION, "a"), scratch(POSITION, "b")


def inverse(algebra: Algebra, kernel: Polynomial, slots: str) -> Polynomial:
    """The inverse of a regular kernel, or the inverse in the gauge g of a typed singular one.

    Where neither is found, the inverse is an atom that no rule touches.
    """
    identity = algebra.atom("delta", R0, R1)
    for typed in ("nv", "vn") if "?" in slots else (slots,):
        with algebra.aside():
            inner = atoms.projected(algebra, kernel, typed)
            guess = _guess(algebra, inner, algebra.subtract(kernel, inner), typed)
        if guess is None:
            continue
        wanted = identity
        if inner == kernel and typed == slots:
            algebra.use(axioms.INVERSE)
            guess = atoms.projected(algebra, guess, typed[::-1].translate(_DUAL))
            wanted = atoms.projected(algebra, identity, typed[0])
        if atoms.joined(algebra, POSITION, (kernel, 2), (guess, 2)) == wanted:
            return guess
    return algebra.atom("inverse", R0, R1, tag=slots, of=[kernel])


def _guess(algebra: Algebra, inner: Polynomial, rest: Polynomial, slots: str) -> Polynomial | None:
    """Invert the parts on densities that sum to zero and on the direction of g one by one."""
    identity = algebra.atom("delta", R0, R1)
    projector = atoms.projected(algebra, identity, slots[0])
    complement = algebra.subtract(identity, projector)
    if scale := ratio(inner, projector):
        guess: Polynomial | None = algebra.scale(projector, 1 / scale)
    elif len(inner) == 1:
        [(term, value)] = inner.items()
        word = _reversed(algebra, term)
        guess = word and algebra.scale(word, 1 / Fraction(value))
    else:
        return None
    if guess and (scale := ratio(rest, complement)):
        return algebra.add(guess, algebra.scale(complement, 1 / scale))
    return guess


def _reversed(algebra: Algebra, term: Term) -> Polynomial | None:
    """A product of responses and their inverses, backwards and with each one inverted."""
    parts: list[Part] = []
    for place, factor in enumerate(term):
        head, labels = algebra.heads[factor[0]], factor[1]
        own = len(head.sorts)
        if head.name == "weight":
            continue
        if any(map(is_local, labels[own:])):
            return None
        weights = atoms.averaging(algebra, term, place)[0] if head.name == "level" else None
        if head.name == "inverse response":
            letter = atoms.averaged(algebra, head.tag, algebra.arguments(factor), _A, _B)
        elif weights and head.is_level(positions=2):
            point = algebra.arguments(factor)
            letter = algebra.atom("inverse response", _A, _B, tag=weights, of=point)
        else:
            return None
        ends = [{R0: R1, R1: R0}.get(label, label) for label in labels[own - 2 : own]]
        parts.append((letter, {_A: ends[0], _B: ends[1]}))
    return algebra.expand([], parts)
