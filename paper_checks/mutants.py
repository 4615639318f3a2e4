"""Small changes to an equation, generated from its expression."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from derivations.latex import to_text
from derivations.notation import Equation, Expression, Kind, NotationError, n, xi
from derivations.notation.algebra import Inverse, Negative, Product, Star, Sum, Untyped
from derivations.notation.calculus import At, Extremum
from derivations.notation.expression import Node, Number, as_expression
from derivations.notation.quantities import Quantity
from derivations.notation.statements import Chain, Relation

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
_REVERSED = {"≤": "≥", "≥": "≤", "<": ">", ">": "<"}
_PAIRS = [
    ("Psi", "Phi"),
    ("F", "T_s"),
    ("E", "E_KS"),
    ("E_check", "E_KS_check"),
    ("n_ens", "n_s"),
    ("v_int", "v_s"),
    ("V_int", "V_s"),
    ("chi", "chi_s"),
    ("E_Hxc", "E_Hx"),
    ("v_Hxc", "v_Hx"),
    ("f_Hxc", "f_Hx"),
]
_COUNTERPART = dict(_PAIRS) | {second: first for first, second in _PAIRS}


@dataclass(frozen=True)
class Mutant:
    """An equation with one change. The description completes "it holds if ..."."""

    equation: Equation
    description: str
    before: Node
    after: Node | None
    """What replaces `before`; None if it is dropped, negated or rescaled."""
    bindings: tuple[tuple[Expression, Expression], ...] = ()
    """The values given to variables around the change, from the inside out."""


@dataclass(frozen=True)
class _Change:
    node: Node
    description: str
    before: Node
    after: Node | None = None
    bindings: tuple[tuple[Expression, Expression], ...] = ()


def mutants(equation: Equation) -> list[Mutant]:
    """Every distinct well-typed equation that differs from this one by one change."""
    found: dict[tuple[Node, ...], Mutant] = {}
    for place, statement in enumerate(equation.statements):
        for change in _changes(statement, ""):
            statements = _with(equation.statements, place, change.node)
            if statements != equation.statements and statements not in found:
                found[statements] = Mutant(
                    replace(equation, statements=statements),
                    change.description,
                    change.before,
                    change.after,
                    change.bindings,
                )
    return list(found.values())


def _with(items: tuple, place: int, *new: Node) -> tuple:
    return (*items[:place], *new, *items[place + 1 :])


def _ordinal(place: int) -> str:
    words = _ORDINALS.split()
    return words[place] if place < len(words) else f"number {place + 1}"


def _changes(node: Node, where: str, outermost: bool = False) -> Iterator[_Change]:
    """The changes at and below `node`, each with the node rebuilt around it."""
    yield from _local_changes(node, where, outermost)
    for place, child in enumerate(node.args):
        if not isinstance(child, Node):
            continue
        is_member = isinstance(node, Chain) and isinstance(child, Expression)
        side = _side(node, place // 2) if is_member else where
        changes = list(_changes(child, side, is_member or (outermost and isinstance(node, At))))
        if is_member:
            changes += _member_changes(child, side)
        for change in changes:
            if isinstance(node, At) and place == 0:
                change = replace(change, bindings=(*change.bindings, node.args[1:]))
            with suppress(NotationError):
                yield replace(change, node=type(node)(*_with(node.args, place, change.node)))


def _side(chain: Chain, place: int) -> str:
    if len(chain.members) == 2:
        return ("left-hand side", "right-hand side")[place]
    return f"{_ordinal(place)} member"


def _member_changes(member: Expression, side: str) -> Iterator[_Change]:
    if member.kind is Kind.ZERO:
        yield _Change(Number(1), f"the {side} is 1", member, Number(1))
    elif member.kind is not Kind.WEIGHTS:
        for factor, verb in _rescalings():
            yield _Change(_scaled(member, factor), f"the {side} {verb}", member)


def _rescalings() -> list[tuple[Fraction, str]]:
    return [
        (Fraction(-1), "changes sign"),
        (Fraction(2), "is doubled"),
        (Fraction(1, 2), "is halved"),
    ]


def _scaled(term: Expression, factor: Fraction) -> Expression:
    return -term if factor == -1 else as_expression(factor) * term


def _local_changes(node: Node, where: str, outermost: bool) -> Iterator[_Change]:
    if isinstance(node, Sum):
        yield from _term_changes(node, where, outermost)
    elif isinstance(node, Product | Star):
        yield from _factor_changes(node, where)
    elif isinstance(node, Quantity):
        for other in _counterparts(node):
            yield _swap(node, other, where)
    elif isinstance(node, Inverse):
        yield _swap(node, Untyped(node.args[0]), where)
    elif isinstance(node, At) and node.args[1] == n and n in node.args[0].free:
        text = f"{to_text(node.args[0])} is taken at any density ({where})"
        yield _Change(node.args[0], text, node, node.args[0])
    elif isinstance(node, Extremum):
        sense = "max" if node.args[0].name == "min" else "min"
        other = Extremum(sense, *node.args[1:])
        yield _Change(other, f"the {node.args[0].name} is a {sense} ({where})", node, other)
    elif isinstance(node, Relation) and node.sign in _REVERSED:
        sign = Relation(_REVERSED[node.sign], node.at_solution)
        yield _Change(sign, f"{node.sign} becomes {sign.sign}", node, sign)


def _swap(old: Expression, new: Expression, where: str) -> _Change:
    return _Change(new, f"{to_text(old)} becomes {to_text(new)} ({where})", old, new)


def _term_changes(total: Sum, where: str, outermost: bool) -> Iterator[_Change]:
    for place, term in enumerate(total.args):
        unsigned = term.args[0] if isinstance(term, Negative) else term
        name = f"the {_ordinal(place)} term" + ("" if outermost else f" of {to_text(total)}")
        detail = f"({where}: {to_text(unsigned)})" if outermost else f"({where})"
        for factor, verb in _rescalings():
            changed = Sum(*_with(total.args, place, _scaled(term, factor)))
            yield _Change(changed, f"{name} {verb} {detail}", unsigned)
        yield _Change(Sum(*_with(total.args, place)), f"{name} is dropped {detail}", unsigned)


def _factor_changes(product: Product | Star, where: str) -> Iterator[_Change]:
    build, factors = type(product), product.args
    for place, factor in enumerate(factors):
        with suppress(NotationError):
            rest = build(*_with(factors, place))
            if rest.kind.rank == product.kind.rank and rest.kind is not product.kind:
                rest = Untyped(rest)
            text = f"the factor {to_text(factor)} is dropped from {to_text(product)} ({where})"
            if rest.kind.rank == product.kind.rank:
                yield _Change(rest, text, product, rest)
    for place, (first, second) in enumerate(pairwise(factors)):
        if first.kind.rank == second.kind.rank == 2:
            swapped = Untyped(Star(*factors[:place], second, first, *factors[place + 2 :]))
            if isinstance(swapped, Untyped) and swapped.args[0].kind is product.kind:
                swapped = swapped.args[0]
            text = f"{to_text(first)} and {to_text(second)} change places ({where})"
            yield _Change(swapped, text, product, swapped)


def _counterparts(quantity: Quantity) -> Iterator[Quantity]:
    """Kohn-Sham for interacting, Hx for Hxc, and the reverse."""
    name, signature, parameters = quantity.name, quantity.signature, quantity.parameters
    if name not in _COUNTERPART:
        return
    if name in ("Psi", "E", "chi") and signature == "i":
        parameters = (xi, *parameters)
    elif name in ("Phi", "E_KS", "chi_s") and signature == "wi":
        parameters = parameters[1:]
    elif signature.startswith("wa"):
        parameters = (parameters[0], *parameters[2:])
    with suppress(NotationError):
        yield Quantity(_COUNTERPART[name], *parameters)
