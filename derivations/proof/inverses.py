"""The inverse of a kernel: a guess from its factors, accepted once the product is checked."""

from fractions import Fraction

from derivations.proof import atoms, axioms
from derivations.proof.algebra import Algebra, Part, ratio
from derivations.proof.labels import POSITION, R0, R1, is_local, scratch
from derivations.proof.terms import Polynomial, Term

_DUAL = str.maketrans("nv", "vn")
_A, _B = scratch(POSITION, "a"), scratch(POSITION, "b")


def inverse(algebra: Algebra, kernel: Polynomial, slots: str, *, from_g: bool) -> Polynomial:
    """The inverse of a regular kernel, or of a typed singular one on densities that sum to zero.

    The latter is built `from_g`, or else has an unknown `choice` of constants in each slot that is
    a potential. Where neither is found, the inverse is an atom that no rule touches.
    """
    identity, kernel = algebra.atom("delta", R0, R1), atoms.gauged(algebra, kernel)
    for typed in ("nv", "vn") if "?" in slots else (slots,):
        with algebra.aside():
            inner = _projected(algebra, kernel, typed)
            loses_the_sum = (
                "n" in typed and _projected(algebra, kernel, typed.replace("v", "-")) == kernel
            )
            is_singular = typed == slots and (inner == kernel or loses_the_sum)
            rest = {} if is_singular else algebra.subtract(kernel, inner)
            guess = _guess(algebra, inner, rest, typed)
        if guess is None:
            continue
        inverted, wanted = kernel, identity
        if is_singular:
            algebra.use(axioms.INVERSE)
            guess = _projected(algebra, guess, typed[::-1].translate(_DUAL))
            inverted, wanted = inner, atoms.projected(algebra, identity, typed[0])
        if (
            atoms.gauged(algebra, atoms.joined(algebra, POSITION, (inverted, 2), (guess, 2)))
            != wanted
        ):
            continue
        if not is_singular:
            return guess
        if from_g:
            algebra.use(axioms.GAUGE)
            return guess
        ends = (R0, "rows"), (R1, "columns")  # a term in one slot alone is constant in the other
        constants = (
            algebra.atom("choice", end, tag=tag, of=[inner])
            for (end, tag), kind in zip(ends, typed, strict=True)
            if kind == "n"
        )
        return algebra.add(guess, *constants)
    return algebra.atom("inverse", R0, R1, tag=slots, of=[kernel])


def _projected(algebra: Algebra, kernel: Polynomial, slots: str) -> Polynomial:
    return atoms.gauged(algebra, atoms.projected(algebra, kernel, slots))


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
