"""Derivatives as fractions, with a slash, or as operators that act on what follows."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from derivations.latex.meaning.literals import integer, lone, positions
from derivations.latex.meaning.occupations import functional_and_occupation
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.syntax.tree import Item, as_listing, items_of, terms_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import (
    Expression,
    NotationError,
    Parameter,
    Psi,
    density,
    derivative,
    ground,
    n,
    n_ens,
    occupation,
    v_s,
    xi,
)
from derivations.notation.algebra import Power, Product, Value
from derivations.notation.calculus import At
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, Slot
from derivations.notation.printing.calculus import argument_moves
from derivations.notation.variables import Weight

HIGHEST_ORDER = 12


def _is_mark(item: Item) -> bool:
    return item.text in (r"\partial", r"\delta", "d") and not item.below and not item.primes


def _order(mark: Item) -> int:
    order = integer(terms_of(mark.above[0])) if len(mark.above) == 1 else int(not mark.above)
    if not order or not 1 <= order <= HIGHEST_ORDER:
        raise Unreadable(f"the order of a derivative is 1 to {HIGHEST_ORDER}", mark.token)
    return order


def with_fractions(items: tuple[Item, ...]) -> list[Item]:
    """The items, with each ∂x/∂y as one fraction."""
    done, rest = list[Item](), deque(items)
    while rest:
        item = rest.popleft()
        marks = []
        if item.kind == "SLASH" and _is_mark(rest[0]):
            marks = [i for i, x in enumerate(done) if _is_mark(x) and x.text == rest[0].text]
        if not marks:
            done.append(item)
            continue
        above, below = done[marks[-1] :], list[Item]()
        for _ in range(_order(above[0])):
            if len(rest) > 1 and _is_mark(rest[0]):
                below += [rest.popleft(), rest.popleft()]
                if rest and rest[0].opens("[") and lone(rest[0].parts[0]) and rest[0].is_bare:
                    below.append(rest.popleft())
                if rest and len(positions(rest[0])) == 1:
                    below.append(rest.popleft())
        if not below:
            raise Unreadable("a derivative lacks its variable", item.token)
        fraction = Item(
            above[0].token.becomes("FRACTION", "/"), (as_listing(*above), as_listing(*below))
        )
        done[marks[-1] :] = [fraction]
    return done


def read(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression | None:
    """The derivative that starts with `item`, if one does."""
    if item.text == r"\partial" and len(item.below) == 1 and not item.primes:
        variables, above = [meaning.listing(item.below[0])] * _order(item), deque[Item]()
    elif item.kind == "FRACTION":
        numerator, denominator = map(terms_of, item.parts)
        if not all(_is_mark(terms[0].items[0]) for terms in (numerator, denominator)):
            return None
        above, below = deque(items_of(numerator)), deque(items_of(denominator))
        if not above or not below or not item.is_bare:
            raise Unreadable(
                "put brackets around a sum, sign or script in a derivative", item.token
            )
        variables = _variables(meaning, below, left)
        order = 0
        while above and _is_mark(above[0]) and order < len(variables):
            order += _order(above.popleft())
        if order != len(variables):
            raise Unreadable("the orders above and below differ", item.token)
    else:
        return None
    body = meaning.listing(as_listing(*above)) if above else _operand(meaning, item, items, left)
    if above and any(isinstance(x, Weight) and argument_moves(body, x) for x in variables):
        meaning.context.notes.append(
            f"line {item.token.line}: the argument of {body} follows the weights in this "
            "derivative; to hold it fixed, write [n] and |_{n=...}"
        )
    if occupation in variables and occupation not in body.free:
        trial, value = functional_and_occupation(body, item.token)
        return At(_differentiated(meaning, trial, variables), occupation, value)
    in_density = all(n in (x, *x.children[:1]) for x in variables)
    if in_density and (split := functional_and_argument(body)):
        return At(_differentiated(meaning, split[0], variables), n, split[1])
    return _differentiated(meaning, body, variables)


def functional_and_argument(x: Expression) -> tuple[Expression, Expression] | None:
    """F[n^ξ] as F[n] and n^ξ: δF[n^ξ]/δn is the derivative at that density."""
    if isinstance(x, Value) and (split := functional_and_argument(x.body)):
        return split[0](*x.positions), split[1]
    if isinstance(x, Quantity) and x.parameter(Slot.DENSITY) is not None and n not in x.free:
        return Quantity(x.name, *x.parameters[:-1], n), x.parameters[-1]
    return None


def _differentiated(meaning: Meaning, body: Expression, variables: list[Expression]) -> Expression:
    for variable in reversed(variables):
        if isinstance(variable, Value) and meaning.context.occupations:
            raise NotationError("differentiate in n, and evaluate with |_{n=...}")
        if isinstance(variable, Value):
            body = _in_a_function(body, variable)
            continue
        if isinstance(variable, Parameter) and variable not in body.free:
            raise NotationError(f"what is differentiated does not show {variable}")
        if isinstance(variable, Weight):
            meaning.needs_excited(variable.index)
        body = derivative(body, variable)
    return body


def _in_a_function(body: Expression, variable: Value) -> Expression:
    """δn/δv_s at particular weights is that of any ensemble, taken at those weights."""
    coordinate = variable.body
    if isinstance(coordinate, Quantity) and coordinate.letter is v_s and isinstance(body, Value):
        weights = coordinate.weights or ground
        own = [n_ens(weights), *([density(Psi(0))] if weights == ground else [])]
        is_physical = coordinate.argument is None or coordinate.argument in own
        if is_physical and body.body in own and coordinate != v_s(xi):
            kernel = derivative(n_ens(xi), v_s(xi))
            kernel = kernel if weights == xi else At(kernel, xi, weights)
            return kernel(*body.positions, *variable.positions)
    return derivative(body, coordinate)(*variable.positions)


def _variables(meaning: Meaning, below: Items, left: Left) -> list[Expression]:
    variables = []
    while below:
        mark = below.popleft()
        if not _is_mark(mark) or not below:
            raise Unreadable("expected ∂ or δ and one variable", mark.token)
        order = _order(mark)
        if below[0].text == "n" and below[0].above and integer(terms_of(below[0].above[0])):
            order *= _order(below[0])  # δn²
            below[0] = replace(below[0], above=())
        variable = meaning.factor(below, left)
        if isinstance(variable, Power) and variable.exponent in range(2, HIGHEST_ORDER + 1):
            variable, order = variable.base, order * int(variable.exponent)
        variables += [variable] * order
    return variables


def _operand(meaning: Meaning, operator: Item, items: Items, left: Left) -> Expression:
    if not items:
        raise Unreadable("this derivative acts on nothing", operator.token)
    if items[0].kind == "OPEN" and items[0].below:
        raise Unreadable(
            "is the substitution made before or after this derivative? Add brackets", operator.token
        )
    body = meaning.factor(items, left)
    # Nobody differentiates a bare number, so ½ and the like belong to what follows.
    if items and items[0].kind != "AT" and isinstance(body, Number):
        body = Product(body, meaning.factor(items, left))
    if items and items[0].kind != "AT":
        raise Unreadable(
            "how far does this derivative reach? Put brackets around it, or around all of its body",
            operator.token,
        )
    return body
