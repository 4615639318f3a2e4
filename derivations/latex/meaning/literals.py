"""The small things that need no context: numbers, exponents, index names and positions."""

import re
from fractions import Fraction

from derivations.latex.syntax.tree import Item, Listing, Terms, lone_item
from derivations.latex.syntax.vocabulary import INDEX_LETTERS, POSITION_LETTERS
from derivations.latex.tex.tokens import Unreadable
from derivations.notation.variables import Position

LARGEST_EXPONENT = 1000

_PLAIN = re.compile(r"\\?([A-Za-z]+)|\\mathbf\{\\(xi|zeta)\}")


def lone(listing: Listing) -> Item | None:
    """The one item that a listing holds, if it holds no more."""
    return (
        lone_item(listing[0].members[0]) if len(listing) == 1 and not listing[0].relations else None
    )


def number(item: Item | None) -> Fraction | None:
    """The exact value of a decimal, or of a fraction of two, without its scripts."""
    if item and item.kind == "NUMBER":
        if abs(int(item.text.lower().partition("e")[2] or 0)) > LARGEST_EXPONENT:
            raise Unreadable(f"an exponent is past the limit of {LARGEST_EXPONENT}", item.token)
        return Fraction(item.text)
    if item and item.kind == "FRACTION":
        return _ratio(lone(item.parts[0]), lone(item.parts[1]))
    return None


def _ratio(above: Item | None, below: Item | None) -> Fraction | None:
    if not all(x and x.kind == "NUMBER" and x.is_bare for x in (above, below)):
        return None
    numerator, denominator = number(above), number(below)
    return numerator / denominator if numerator is not None and denominator else None


def constant(terms: Terms) -> Fraction | None:
    """The value of 2, -1, 1/2 and the like."""
    (negative, items), *rest = terms
    value = None
    if len(items) == 1 and items[0].is_bare:
        value = number(items[0])
    elif len(items) == 3 and items[1].kind == "SLASH":
        value = _ratio(items[0], items[2])
    return None if rest or value is None else -value if negative else value


def integer(terms: Terms) -> int | None:
    value = constant(terms)
    return int(value) if value is not None and value.denominator == 1 else None


def index_name(item: Item | None) -> str | None:
    if item and item.kind == "LETTER" and item.text in INDEX_LETTERS:
        return None if item.below or item.above else item.text.lstrip("\\") + "'" * item.primes
    return None


def letter_name(item: Item | None) -> str | None:
    """The name of a letter that could stand for a number: a, alpha' or xi_1, powers aside."""
    if not item or item.kind != "LETTER":
        return None
    match, labels = _PLAIN.fullmatch(item.text), [lone(listing) for listing in item.below]
    if not match or not all(x and x.text.isdigit() and x.is_bare for x in labels):
        return None
    return (match[1] or match[2]) + "".join(f"_{x.text}" for x in labels if x) + "'" * item.primes


def word(items: tuple[Item, ...]) -> str:
    """Bare Latin letters, upright or not, as one word; empty for anything else."""
    text = "".join(x.text.removeprefix(r"\mathrm{").removesuffix("}") for x in items)
    return text if text.isalpha() and all(x.is_bare and x.kind == "LETTER" for x in items) else ""


def position(item: Item | None) -> Position | None:
    if not item or item.kind != "LETTER" or item.text not in POSITION_LETTERS or item.above:
        return None
    labels = [lone(listing) for listing in item.below]
    if not all(x and x.text.isdigit() and x.is_bare for x in labels):
        return None
    subscript = "".join(f"_{x.text}" for x in labels if x)
    return Position(POSITION_LETTERS[item.text] + subscript + "'" * item.primes)


def positions(item: Item | None) -> tuple[Position, ...]:
    """What (r) or (r, r') holds; nothing for any other item."""
    if not item or not item.opens("(") or len(item.parts) != 1:
        return ()
    found = [position(lone((entry,))) for entry in item.parts[0]]
    return tuple(x for x in found if x) if all(found) else ()
