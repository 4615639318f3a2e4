"""Rewriting expressions, and syntax trees."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from derivations.latex.context.compact import compact
from derivations.latex.syntax.tree import Item, Listing, Related, Term, Terms, as_listing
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


def mapped(
    items: tuple[Item, ...], rule: Callable[[Item], Item | None], *, scripts: bool = False
) -> tuple[Item, ...]:
    """Each item as `rule` gives it. Given None, we go into its brackets, and perhaps scripts."""

    def terms(written: Terms) -> Terms:
        return tuple(x._replace(items=mapped(x.items, rule, scripts=scripts)) for x in written)

    def inside(listings: tuple[Listing, ...]) -> tuple[Listing, ...]:
        return tuple(
            tuple(x._replace(members=tuple(map(terms, x.members))) for x in listing)
            for listing in listings
        )

    def entered(item: Item) -> Item:
        if scripts and (item.below or item.above):
            item = replace(item, below=inside(item.below), above=inside(item.above))
        return replace(item, parts=inside(item.parts)) if item.parts else item

    return tuple(rule(x) or entered(x) for x in items)


_CLOSING = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "|": "|"}


def spelling(*parts: Item | Listing) -> str:
    """Items or listings in compact form, each with primes, subscript and superscript in turn."""
    return "".join(_item(x) if isinstance(x, Item) else ",".join(map(_entry, x)) for x in parts)


def _entry(entry: Related) -> str:
    sides = (
        "".join(("-" if x.negative else "+") + spelling(*x.items) for x in terms).removeprefix("+")
        for terms in entry.members
    )
    return "".join(x + y for x, y in zip(("", *map(_item, entry.relations)), sides, strict=True))


def _item(item: Item) -> str:
    text = compact([item.token])
    if item.kind == "FRACTION":
        text = "frac" + "".join(f"{{{spelling(x)}}}" for x in item.parts)
    elif item.parts:
        text += "|".join(map(spelling, item.parts)) + _CLOSING.get(item.text, "")
    below, above = ("".join(f"{{{spelling(x)}}}" for x in y) for y in (item.below, item.above))
    return text + "'" * item.primes + (below and f"_{below}") + (above and f"^{above}")
