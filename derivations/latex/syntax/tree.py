"""The syntax tree of a formula, built by lark from grammar.lark."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

import lark

from derivations.latex.syntax.brackets import resolve_bars
from derivations.latex.syntax.vocabulary import DOUBLE_SIGNS
from derivations.latex.tex.tokens import Token, Unreadable, excerpt
from derivations.notation import Expression

_FILTERED = ("IFF", "COLON", "MAPSTO", "COMMA", "MIDDLE", "CLOSE", "BEGIN", "END")
_CAUSES = {
    "OPAQUE": "a macro or conditional that we cannot follow; define it with \\newcommand",
    "IMPLIES": "an implication is not checked; state its two sides as separate equations",
    "REFERENCE": "a reference stands in the place of a formula; write that out",
    "WORD": "text inside a formula is not understood",
}


@dataclass(frozen=True)
class Item:
    """A letter, number, operator, fraction or bracket, with its scripts."""

    token: Token
    parts: tuple[Listing, ...] = ()
    below: tuple[Listing, ...] = ()
    above: tuple[Listing, ...] = ()
    primes: int = 0
    value: Expression | None = None
    """The meaning of a bracket's content, if a look ahead has already found it."""

    @property
    def text(self) -> str:
        return self.token.text

    @property
    def kind(self) -> str:
        return self.token.kind

    @property
    def is_bare(self) -> bool:
        return not (self.below or self.above or self.primes)

    def opens(self, brackets: str) -> bool:
        return self.kind == "OPEN" and len(self.text) == 1 and self.text in brackets


class Term(NamedTuple):
    negative: bool
    items: tuple[Item, ...]


Terms = tuple[Term, ...]


class Related(NamedTuple):
    """Sums with relations between them; often just one sum."""

    members: tuple[Terms, ...]
    relations: tuple[Item, ...]

    @property
    def token(self) -> Token:
        return first_token(self.members[0])


Listing = tuple[Related, ...]


class Formula(NamedTuple):
    """One chain or two equivalent ones. In `f: r ↦ ...`, `function` is f and `variables` r."""

    chains: tuple[Related, ...]
    function: Terms | None = None
    variables: Item | None = None


def first_token(terms: Terms) -> Token:
    return terms[0].items[0].token


def items_of(terms: Terms) -> tuple[Item, ...]:
    """The items of a single unsigned term; none for anything else."""
    return terms[0].items if len(terms) == 1 and not terms[0].negative else ()


def lone_item(terms: Terms) -> Item | None:
    items = items_of(terms)
    return items[0] if len(items) == 1 else None


def terms_of(listing: Listing) -> Terms:
    """The one sum that a listing holds."""
    if len(listing) > 1:
        raise Unreadable("expected one expression here, not a list", listing[1].token)
    if listing[0].relations:
        raise Unreadable("a relation cannot stand here", listing[0].relations[0].token)
    return listing[0].members[0]


def as_terms(*items: Item) -> Terms:
    return (Term(False, items),)


def as_listing(*items: Item) -> Listing:
    return (Related((as_terms(*items),), ()),)


def items_in(*sums: Terms, scripts: bool = True) -> Iterator[Item]:
    """Every item of the sums, those in brackets and fractions included."""
    for item in (x for terms in sums for term in terms for x in term.items):
        yield item
        for listing in (*item.parts, *item.below, *item.above) if scripts else item.parts:
            yield from items_in(*members_of(listing), scripts=scripts)


def members_of(listing: Listing) -> list[Terms]:
    return [member for entry in listing for member in entry.members]


def parse_formula(tokens: list[Token]) -> Formula:
    return _parse(tuple(tokens), "statement")


def parse_listing(tokens: list[Token]) -> Listing:
    return _parse(tuple(tokens), "listing")


def require_known(tokens: list[Token]) -> None:
    for token in tokens:
        if token.kind == "UNKNOWN":
            cause = f"{excerpt(token.text)} is outside the notation; define it or write it out"
            raise Unreadable(cause, token)
        if token.kind == "REFUSED":
            raise Unreadable(token.text, token)
        if token.kind in _CAUSES:
            raise Unreadable(_CAUSES[token.kind], token)


@lru_cache(maxsize=256)  # a display is parsed again for each of its other readings
def _parse(written: tuple[Token, ...], start: str) -> Any:
    tokens = list(written)
    require_known(tokens)
    if double := next((x for x in tokens if x.text in DOUBLE_SIGNS), None):
        raise Unreadable("this sign makes two expressions of one; choose + or -", double)
    try:
        return _parser().parse(resolve_bars(tokens), start=start)
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise Unreadable("the formula breaks off here", tokens[-1]) from None
        raise Unreadable("this cannot stand here", error.token.value) from None


class _Terminals(lark.lexer.Lexer):
    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[lark.Token]:  # type: ignore[override]
        for token in tokens:
            name = f"_{token.kind}" if token.kind in _FILTERED else token.kind
            terminal = lark.Token(name, token.text)
            terminal.value = token
            yield terminal


@lark.v_args(inline=True)
class _Builder(lark.Transformer):
    def plain(self, *chains: Related) -> Formula:
        return Formula(chains)

    equivalence = plain

    def mapping(self, function: Terms, variables: Item, chain: Related) -> Formula:
        return Formula((chain,), function, variables)

    def listing(self, *chains: Related) -> Listing:
        return chains

    def chain(self, *parts: Any) -> Related:
        return Related(parts[::2], parts[1::2])

    def sum(self, *parts: Any) -> Terms:
        signed = zip(parts[::2], parts[1::2], strict=True)
        return tuple(Term(sign == "-", items) for sign, items in signed)

    def term(self, *items: Item) -> tuple[Item, ...]:
        return items

    def base(self, terminal: lark.Token, *parts: Listing) -> Item:
        return Item(terminal.value, parts)

    operator = base

    def function(self, terminal: lark.Token, variable: Item, body: Listing) -> Item:
        return Item(terminal.value.becomes("OPEN", "↦"), (as_listing(variable), body))

    def script(self, mark: lark.Token, listing: Listing = ()) -> tuple[str, Listing]:
        return mark.type, listing

    def item(self, base: Item, *scripts: tuple[str, Listing]) -> Item:
        below, above, primes = (
            tuple(listing for mark, listing in scripts if mark == wanted)
            for wanted in ("SUB", "SUP", "PRIME")
        )
        return replace(base, below=below, above=above, primes=len(primes)) if scripts else base

    def relation(self, terminal: lark.Token, *scripts: tuple[str, Listing]) -> Item:
        return self.item(Item(terminal.value), *scripts)


@cache
def _parser() -> Any:
    return lark.Lark(
        files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer=_Terminals,
        start=["statement", "listing"],
        transformer=_Builder(),
    )
