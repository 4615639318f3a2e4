"""One-electron operators, such as [-∇²/2 + v(r)], and how they act on an orbital.

-∇²/2 stands for the hopping. That is no Laplacian, so ∇² is read only where it acts on an orbital.
"""

from collections import deque
from fractions import Fraction

from derivations.latex.meaning.literals import integer, lone, number, position
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.syntax.tree import Item, Term, Terms, as_terms, items_in, lone_item, terms_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, hopping, integral, pair, phi, r
from derivations.notation.algebra import Negative, Product, Sum, Value
from derivations.notation.expression import as_expression
from derivations.notation.letters import Quantity
from derivations.notation.operators import Pointwise
from derivations.notation.variables import Position

_NABLA = r"\nabla"
_GRADIENT = "a gradient has no meaning on a finite space; only -∇²/2 before an orbital is read"


def is_orbital(x: Expression) -> bool:
    x = x.body if isinstance(x, Value) else x
    return x.kind.rank == 1 and any(
        isinstance(y, Quantity) and y.letter is phi for y in (x, *x.children[:1])
    )


def _is_laplacian(item: Item) -> bool:
    return (
        item.text == _NABLA
        and [integer(terms_of(x)) for x in item.above] == [2]
        and all(position(lone(x)) for x in item.below)
        and not item.primes
    )


def _multiple(term: Term) -> Fraction | None:
    """The c for which a term of numbers and one ∇² is c times the hopping."""
    factor, found, divides = Fraction(-1 if term.negative else 1), 0, False
    for item in term.items:
        value = number(item) if item.is_bare else None
        if item.kind in ("SLASH", "TIMES"):
            divides = item.kind == "SLASH"
            continue
        if value is None and not divides:
            value, found = _multiple_of(item), found + 1
        if not value:
            return None
        factor, divides = factor / value if divides else factor * value, False
    return factor if found == 1 else None


def _multiple_of(item: Item) -> Fraction | None:
    if _is_laplacian(item):
        return Fraction(-2)
    if item.kind != "FRACTION" or not item.is_bare or len(above := terms_of(item.parts[0])) > 1:
        return None
    below = lone(item.parts[1])
    divisor, factor = number(below) if below and below.is_bare else None, _multiple(above[0])
    return factor / divisor if factor and divisor else None


def _terms(item: Item) -> Terms:
    is_bracket = item.opens("([{") and item.is_bare and len(item.parts) == len(item.parts[0]) == 1
    return (
        item.parts[0][0].members[0]
        if is_bracket and not item.parts[0][0].relations
        else as_terms(item)
    )


def is_kinetic(item: Item) -> bool:
    """Whether `item` is ∇² or the hopping, or a bracket that has either as a term."""
    return any(
        _multiple(x)
        or (x.items[-1].text == hopping.letter.head and x.items[-1].is_bare and len(x.items) == 1)
        for x in _terms(item)
    )


def _parts(terms: Terms, meaning: Meaning) -> list[Expression]:
    def part(term: Term) -> Expression:
        if (factor := _multiple(term)) is None:
            return meaning.sum((term,))
        return (
            hopping
            if factor == 1
            else -hopping
            if factor == -1
            else as_expression(factor) * hopping
        )

    return [part(x) for x in terms]


def _acting(part: Expression, orbital: Expression, point: Expression) -> Expression:
    """What one term makes of the orbital at a point. A potential multiplies it."""
    if isinstance(part, Negative):
        return -_acting(part.body, orbital, point)
    if part.kind.rank == 2:
        return (part @ orbital)(point)
    return Product(part(point) if part.kind.rank else part, orbital(point))


def _own_point(parts: list[Expression], item: Item) -> Position:
    points = {x for part in parts for x in part.free if isinstance(x, Position)}
    if len(points) > 1:
        raise Unreadable("a one-electron operator has one position", item.token)
    return points.pop() if points else r


def read(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression | None:
    """A one-electron operator with the orbital after it; None if `item` is no such operator."""
    ahead = deque(items)
    may_act = is_kinetic(item) and ahead and (ahead[0].kind == "LETTER" or ahead[0].text == "ket")
    operand = meaning.factor(ahead, left) if may_act else None
    if operand is None or not is_orbital(operand):
        if item.text == _NABLA:
            raise Unreadable(_GRADIENT, item.token)
        return None
    items.clear()
    items.extend(ahead)
    parts = _parts(_terms(item), meaning)
    if isinstance(operand, Value):
        (point,) = operand.positions
        labels = (lone(y) for x in items_in(as_terms(item)) if x.text == _NABLA for y in x.below)
        if any(position(x) != point for x in labels):
            raise Unreadable("this ∇² acts on another position than its orbital's", item.token)
        return Sum(*(_acting(x, operand.body, point) for x in parts))
    if all(x.kind.rank == 2 for x in parts):
        return Sum(*parts) @ operand
    point = _own_point(parts, item)
    return Pointwise(Sum(*(_acting(x, operand, point) for x in parts)), point)


def element(meaning: Meaning, item: Item, bra: Expression, ket: Expression) -> Expression:
    """⟨φ_p|t + v|φ_q⟩."""
    terms = terms_of(item.parts[1])
    inner = lone_item(terms)
    parts = _parts(_terms(inner) if inner else terms, meaning)
    if all(x.kind.rank == 2 for x in parts):
        return pair(bra, Sum(*parts) @ ket)
    point = _own_point(parts, item)
    return integral(point, bra(point) * Sum(*(_acting(x, ket, point) for x in parts)))
