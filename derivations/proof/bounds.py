"""Bounded sums and shifted indices.

    step(i, j)    1 if i < j, else 0
    shift(i, j)   1 if i + tag = j, else 0; a sum over j only picks that one value

A sum over f(μ + k) is moved to the index μ + k, so that a telescoping sum cancels.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from derivations.proof.algebra import ONE, Algebra, Part
from derivations.proof.labels import (
    INDEX,
    Label,
    is_free,
    is_level,
    is_summed,
    level_label,
    lowest_of,
    number_of,
    opened,
    scratch,
    shifted,
    summed,
    unshifted,
)
from derivations.proof.terms import UNIT, Polynomial, Term, Unsupported

_BOUND = scratch(INDEX, "bound")
_DOUBTFUL = "doubtful shift"
"""A shift to a state that may lie below the ground state. It must cancel within the sum."""


def distance(first: Label, second: Label) -> int | None:
    """The least value of second - first, for levels and free indices; None if there is none."""
    if is_level(first):
        return lowest_of(second) - number_of(first) if _is_named(second) else None
    (base, start), (other, end) = unshifted(first), unshifted(second)
    return end - start if base == other else None


def _is_named(label: Label) -> bool:
    return is_level(label) or is_free(label)


def simpler_step(algebra: Algebra, lower: Label, upper: Label) -> Polynomial | None:
    """[lower < upper] without a level or a shifted index; None if it has neither."""
    if is_level(upper):
        return _among(algebra, lower, number_of(upper))
    if is_level(lower):
        return algebra.subtract(ONE, _among(algebra, upper, number_of(lower) + 1))
    (first, start), (second, end) = unshifted(lower), unshifted(upper)
    if first == second:
        return ONE if start < end else {}
    if start:  # [a + 1 < b] = [a < b] - [a + 1 = b]
        sign = 1 if start > 0 else -1
        nearer = shifted(lower, -sign)
        edge = algebra.atom("delta", lower if start > 0 else nearer, upper)
        return algebra.subtract(algebra.atom("step", nearer, upper), edge, sign)
    if end:  # [a < b + 1] = [a < b] + [a = b]
        sign = 1 if end > 0 else -1
        nearer = shifted(upper, -sign)
        edge = algebra.atom("delta", lower, nearer if end > 0 else upper)
        return algebra.subtract(algebra.atom("step", lower, nearer), edge, -sign)
    return None


def _among(algebra: Algebra, index: Label, count: int) -> Polynomial:
    algebra.spend(count)
    return algebra.add(*(algebra.atom("delta", index, level_label(x)) for x in range(count)))


def simpler_shift(algebra: Algebra, lower: Label, upper: Label, offset: int) -> Polynomial | None:
    """[lower + offset = upper] as a delta, if either label can carry the offset."""
    if _is_named(lower):
        return algebra.atom("delta", shifted(lower, offset), upper)
    if _is_named(upper) and lowest_of(upper) >= offset:
        return algebra.atom("delta", lower, shifted(upper, -offset))
    return {} if lower == upper or is_level(upper) else None


def simpler_delta(algebra: Algebra, first: Label, second: Label) -> Polynomial | None:
    """A delta of shifted indices, with what they have in common taken off."""
    (base, start), (other, end) = unshifted(first), unshifted(second)
    if base == other:
        return {}
    if is_level(first) or is_level(second):
        level, index = (first, other) if is_level(first) else (second, base)
        if (offset := start + end) > number_of(level):
            return {}
        return algebra.atom("delta", index, shifted(level, -offset)) if offset > 0 else None
    if (common := min(start, end)) > 0:
        return algebra.atom("delta", shifted(first, -common), shifted(second, -common))
    return None


def oriented(algebra: Algebra, lower: Label, upper: Label) -> Polynomial:
    """[lower < upper] through a sign that is odd in the two, so that opposite bounds add up."""
    others = algebra.subtract(ONE, algebra.atom("delta", lower, upper))
    return algebra.scale(algebra.add(others, algebra.atom("order", lower, upper)), Fraction(1, 2))


def total(
    algebra: Algebra, body: Polynomial, index: Label, excluded: Sequence[Label]
) -> Polynomial:
    """The sum of `body` over the states from the index's lowest upwards, but for the excluded."""
    moved: dict[int, list[Polynomial]] = defaultdict(list)
    plain: Polynomial = {}
    for term, coefficient in body.items():
        if any(algebra.heads[head].name == "shift" and index in labels for head, labels in term):
            raise Unsupported("there is no rule for these nested sums over shifted indices")
        if any(_offsets(labels, index) - {0} for _, labels in term):
            offset, new = _moved(algebra, term, index)
            moved[offset].append(algebra.scale(new, coefficient))
        else:
            plain[term] = coefficient
    moved[0].append(algebra.rename(plain, {index: _BOUND}))
    sums = []
    for offset, terms in moved.items():
        first, result = lowest_of(index) + offset, algebra.add(*terms)
        left_out = [_among(algebra, _BOUND, first), *(_is_at(algebra, x, offset) for x in excluded)]
        for unwanted in left_out:
            result = algebra.subtract(result, algebra.multiply(result, unwanted))
        if any(name == _DOUBTFUL for name, _ in algebra.names(result)):
            raise Unsupported("a sum over a shifted index may reach below the ground state")
        sums.append(algebra.multiply(result, over=[_BOUND]))
    return algebra.add(*sums)


def _offsets(labels: Sequence[Label], index: Label) -> set[int]:
    return {offset for base, offset in map(unshifted, labels) if base == index}


def _is_at(algebra: Algebra, other: Label, offset: int) -> Polynomial:
    """1 where the bound index is other + offset."""
    if offset >= 0:
        name, tag = ("shift", str(offset)) if offset else ("delta", "")
        return algebra.atom(name, other, _BOUND, tag=tag)
    found = simpler_shift(algebra, _BOUND, other, -offset)
    return algebra.atom(_DOUBTFUL, _BOUND, other, tag=str(-offset)) if found is None else found


def _is_confined(algebra: Algebra, term: Term, index: Label) -> bool:
    """Whether the term is zero past the last state, so that moving the sum loses nothing there."""
    for head, labels in term:
        name = algebra.heads[head].name
        holders = labels[:1] if name == "step" else labels
        if (
            name in ("weight", "member", "delta", "step")
            and max(_offsets(holders, index), default=-1) >= 0
        ):
            return True
    return False


def _moved(algebra: Algebra, term: Term, index: Label) -> tuple[int, Polynomial]:
    """The least offset k of the index in a term, and the term as a function of index + k."""
    if not _is_confined(algebra, term, index):
        raise Unsupported("a sum over a shifted index runs past the last state")
    relations = [
        x for x in term if algebra.heads[x[0]].name in ("step", "delta") and _offsets(x[1], index)
    ]
    rest = [x for x in term if x not in relations]
    offsets = _offsets([x for _, labels in rest for x in labels], index)
    least = min(offsets or _offsets([x for _, labels in relations for x in labels], index))
    names = {shifted(index, least): _BOUND}
    parts: list[Part] = []
    for offset in sorted(offsets - {least}):
        label = scratch(INDEX, offset)
        names[shifted(index, offset)] = summed(label)
        parts.append(
            (algebra.atom("shift", _BOUND, label, tag=str(offset - least)), {label: summed(label)})
        )
    factors = [(head, tuple(names.get(x, x) for x in labels)) for head, labels in rest]
    for head, labels in relations:
        comes_first = unshifted(labels[0])[0] == index
        own, other = labels if comes_first else labels[::-1]
        outer = opened(other) if is_summed(other) else other
        if algebra.heads[head].name == "delta":
            relation = _is_at(algebra, outer, least - unshifted(own)[1])
        else:
            relation = _moved_step(algebra, outer, least, is_upper_bound=comes_first)
        parts.append((relation, {outer: other}))
        factors.append((UNIT, (other,)))
    return least, algebra.expand(factors, parts)


def _moved_step(algebra: Algebra, other: Label, k: int, *, is_upper_bound: bool) -> Polynomial:
    """[i - k < other] or [other < i - k]: the same bound on i, and the states in between."""
    algebra.spend(abs(k))
    start = 0 if is_upper_bound else 1
    between = range(start + min(k, 0), start + max(k, 0))
    edge = algebra.add(*(_is_at(algebra, other, offset) for offset in between))
    step = algebra.atom("step", *((_BOUND, other) if is_upper_bound else (other, _BOUND)))
    return algebra.subtract(step, edge, -1 if is_upper_bound == (k > 0) else 1)
