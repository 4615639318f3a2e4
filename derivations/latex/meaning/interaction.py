"""A division by |r - r'| or by r_12, which stands for the pair interaction."""

from dataclasses import replace

from derivations.latex.meaning.literals import constant, position
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.syntax.tree import Item, as_terms, items_of, lone_item, terms_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, w_ee
from derivations.notation.expression import Number
from derivations.notation.variables import Position

_NO_DISTANCES = "a distance has no meaning on a finite space, except in 1/|r-r'|"


def at_distance(item: Item) -> Expression | None:
    """w_ee(r, r') if `item` is |r - r'|, or r_12 for |r_1 - r_2|."""
    if item.text == "r" and (point := position(item)) and point.name in ("r_12", "r_21"):
        return w_ee(Position("r_1"), Position("r_2"))
    if not item.opens("|") or not item.is_bare or len(item.parts[0]) > 1:
        return None
    terms = terms_of(item.parts[0])
    if [x.negative for x in terms] != [False, True]:
        return None
    ends = [position(lone_item(as_terms(*x.items))) for x in terms]
    return w_ee(*(x for x in ends if x)) if all(ends) else None


def times(numerator: Expression, pair: Expression) -> Expression:
    return pair if numerator == Number(1) else numerator * pair


def read(meaning: Meaning, item: Item) -> Expression | None:
    """A fraction with one distance among the factors below it, or |r - r'|^{-1}."""
    if item.kind != "FRACTION":
        if meaning.dummy(item) or (pair := at_distance(replace(item, above=()))) is None:
            return None
        if [constant(terms_of(x)) for x in item.above] != [-1]:
            raise Unreadable(_NO_DISTANCES, item.token)
        return pair
    below = items_of(terms_of(item.parts[1]))
    pairs = [pair for x in below if (pair := at_distance(x))]
    if len(pairs) != 1 or not item.is_bare or any(x.kind == "SLASH" for x in below):
        return None
    value = times(meaning.listing(item.parts[0]), pairs[0])
    others = [x for x in below if not at_distance(x) and x.kind != "TIMES"]
    return value / meaning.sum(as_terms(*others)) if others else value
