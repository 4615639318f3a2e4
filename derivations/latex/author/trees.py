"""Rewriting expressions, and syntax trees."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from derivations.latex.syntax.tree import Item, Related, Term, Terms, as_listing
from derivations.latex.tex.tokens import Token
from derivations.notation import Expression
from derivations.notation.node import Node

Rule = Callable[[Any, Callable[[Any], Any]], Node | None]


def rewritten(node: Any, rule: Rule) -> Any:
    """`rule` takes a node and the rewriting itself. Given None, we go into the parts."""

    @cache
    def visit(x: Node) -> Node:
        if (new := rule(x, visit)) is not None:
            return new
        args = list(x.args)
        for place in x.places:
            args[place.number] = visit(place.child)
        return x if args == list(x.args) else type(x)(*args)

    return visit(node)


def letter(text: str, token: Token) -> Item:
    return Item(token.becomes("LETTER", text))


def whole_number(value: int, token: Token) -> Item:
    return Item(token.becomes("NUMBER", str(value)))


def bracket(terms: Terms, token: Token) -> Item:
    return Item(token.becomes("OPEN", "("), ((Related((terms,), ()),),))


def standing_for(value: Expression, token: Token) -> Item:
    """A bracket whose meaning is known already."""
    return Item(token.becomes("OPEN", "("), (as_listing(whole_number(1, token)),), value=value)


def multiple(factor: Fraction, token: Token, *items: Item) -> Term:
    """The term `factor` × `items`."""
    above, below = (as_listing(whole_number(x, token)) for x in abs(factor).as_integer_ratio())
    number = Item(token.becomes("FRACTION", r"\frac"), (above, below))
    front = above[0].members[0][0].items if factor.denominator == 1 else (number,)
    return Term(factor < 0, items if abs(factor) == 1 and items else (*front, *items))


def equated(left: Item, right: Terms) -> Related:
    return Related(((Term(False, (left,)),), right), (Item(left.token.becomes("RELATION", "=")),))
