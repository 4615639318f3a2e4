"""Limits, as lim or as a bar with 0^+, and the points that a variable tends to."""

from dataclasses import replace

from derivations.latex.meaning import parameters, weights
from derivations.latex.meaning.literals import lone
from derivations.latex.meaning.occupations import IMPLICIT
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.meaning.scope import Approach
from derivations.latex.syntax.tree import Item, Related, Terms, lone_item
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Kind, Parameter, infinity, lam, limit
from derivations.notation.calculus import At
from derivations.notation.variables import Weight, WeightSet

_ARROWS = {"→": 0, "↘": 1, "↗": -1}
_SIDES = {"+": 1, "-": -1}


def _without_side(terms: Terms) -> tuple[Terms, int]:
    """0^+ and 0+ as 0 and the side."""
    *front, last = terms[-1].items
    sign = lone(last.above[0]) if len(last.above) == 1 else None
    if sign and sign.text in _SIDES and len(terms) == 1:
        items, side = (*front, replace(last, above=())), _SIDES[sign.text]
    elif front and last.text in _SIDES:
        items, side = tuple(front), _SIDES[last.text]
    else:
        return terms, 0
    return (*terms[:-1], terms[-1]._replace(items=items)), side


def read_point(terms: Terms, meaning: Meaning) -> tuple[Expression, int]:
    """A number or ±∞, and the side from which it is approached."""
    terms, side = _without_side(terms)
    (negative, (first, *rest)), *others = terms
    if first.text == r"\infty" and first.is_bare and not rest and not others:
        return -infinity if negative else infinity, side
    return meaning.sum(terms), side


def _is_approach(entry: Related) -> bool:
    if len(entry.relations) != 1 or not entry.relations[0].is_bare:
        return False
    sign = entry.relations[0].text
    return sign in _ARROWS or (sign == "=" and bool(_without_side(entry.members[1])[1]))


def _bound(entry: Related, meaning: Meaning) -> tuple[Approach, Meaning]:
    letter = lone_item(entry.members[0])
    if letter is None:
        raise Unreadable("only one variable can tend to a point", entry.token)
    point, side = read_point(entry.members[1], meaning)
    side = side or _ARROWS.get(entry.relations[0].text, 0)
    whole = weights.letter(letter)
    if whole and (meaning.context.setting.states != 2 or letter.text.startswith(r"\mathbf")):
        if point.kind is not Kind.ZERO or side < 0:
            raise Unreadable("all the weights together can only tend to 0", entry.token)
        return Approach(whole, point, 1), meaning
    variable, inner = parameters.bind(letter, meaning)
    return Approach(variable, point, side), inner


def read_approach(entry: Related, meaning: Meaning) -> Approach | None:
    """α → 0, U → ∞ or α = 0^+; None for anything else."""
    return _bound(entry, meaning)[0] if _is_approach(entry) else None


def limit_of(body: Expression, approach: Approach, token: Token) -> Expression:
    variable, point, side = approach
    if variable not in IMPLICIT and not variable.free & body.free:
        raise Unreadable(f"what this limit is taken of does not show {variable}", token)
    if variable.kind is Kind.WEIGHTS:  # they tend to zero in proportion
        scale = Parameter("s" + "'" * sum(isinstance(x, Parameter) for x in body.walk()))
        body = At(body, variable, WeightSet(scale * Weight(variable, lam), lam))
        variable = scale
    return limit(variable, point, body, side=side)


def read(meaning: Meaning, sign: Item, items: Items, left: Left) -> Expression:
    entry, *others = sign.below[0]
    if others or not _is_approach(entry):
        raise Unreadable("say below lim what tends to what, as in α→0", sign.token)
    approach, inner = _bound(entry, meaning)
    is_bracketed = len(items) == 1 and items[0].kind == "OPEN"
    body = inner.product(items, left)
    if not is_bracketed:
        left.bind(approach.variable)
    return limit_of(body, approach, sign.token)
