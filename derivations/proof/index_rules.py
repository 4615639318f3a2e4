"""The rules for atoms that only compare two labels, or are odd in them."""

from derivations.proof import bounds
from derivations.proof.algebra import ONE
from derivations.proof.labels import (
    INDEX,
    Label,
    is_level,
    is_summed,
    number_of,
    opened,
    shifted,
    sort_of,
    unshifted,
)
from derivations.proof.matching import Match
from derivations.proof.terms import Polynomial


def odd(match: Match, place: int) -> Polynomial | None:
    """What changes sign with the order of two labels is zero where they are equal."""
    first, second = match.own(place)
    return {} if first == second else None


def odd_sum(match: Match, place: int) -> Polynomial | None:
    """A double sum of something odd, times something even, is zero."""
    labels = match.term[place][1]
    ends, free = labels[:2], match.own(place)
    if not all(map(is_summed, ends)) or any(map(is_summed, labels[2:])):
        return None
    if any(x in own for x in free for _, own in match.term):
        return None
    others = match.term[:place] + match.term[place + 1 :]

    def rest(*new: Label) -> Polynomial:
        names = dict(zip(ends, new, strict=True))
        renamed = [(head, tuple(names.get(x, x) for x in own)) for head, own in others]
        return match.algebra.expand(renamed, [])

    return {} if match.algebra.attempt(lambda: rest(*free) == rest(*free[::-1])) else None


def relation(match: Match, place: int) -> Polynomial | None:
    """Steps, shifts and deltas between indices, as far as their labels decide them."""
    algebra, head, (number, own) = match.algebra, match.heads[place], match.term[place]
    if sort_of(own[0]) != INDEX:
        return None
    first, second = (opened(x) if is_summed(x) else x for x in own)
    others = match.term[:place] + match.term[place + 1 :]
    if (number, own) in others:
        result: Polynomial | None = ONE
    elif head.name == "step":
        result = (
            {} if (number, own[::-1]) in others else bounds.simpler_step(algebra, first, second)
        )
    elif head.name == "shift":
        result = bounds.simpler_shift(algebra, first, second, int(head.tag))
    elif (result := bounds.simpler_delta(algebra, first, second)) is None:
        return _known_index(match, *sorted(own, key=is_level))
    return None if result is None else match.replace(None, [place], result)


def _known_index(match: Match, index: Label, level: Label) -> Polynomial | None:
    """δ(ν, 1) f(ν + 1) = δ(ν, 1) f(2)"""
    written = (x for _, labels in match.term for x in labels) if is_level(level) else ()
    offsets = {x: k for x in written for base, k in [unshifted(x)] if base == index and k}
    names = {x: shifted(level, k) for x, k in offsets.items() if number_of(level) + k >= 0}
    return match.algebra.rename({match.term: 1}, names) if names else None
