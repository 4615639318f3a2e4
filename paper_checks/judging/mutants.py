"""Small changes to an equation, generated from its expression."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from derivations.latex import to_text
from derivations.notation import Equation, Expression, Kind, NotationError, n, xi
from derivations.notation.algebra import Inverse, Negative, Product, Star, Sum, Untyped
from derivations.notation.calculus import At, Extremum, StationaryState
from derivations.notation.expression import Node, Number, as_expression
from derivations.notation.quantities import Quantity
from derivations.notation.statements import Chain, Relation

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
_RESCALED = {Fraction(-1): "changes sign", Fraction(2): "is doubled", Fraction(1, 2): "is halved"}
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


Bindings = tuple[tuple[Expression, Expression], ...]


class Trace(NamedTuple):
    """A part before and after the change, and the values given to variables around it."""

    before: Expression
    after: Expression
    bindings: Bindings = ()


@dataclass(frozen=True)
class Mutant:
    """An equation with one change. The description completes "it holds if ..."."""

    equation: Equation
    description: str
    traces: tuple[Trace, ...]
    """The changed part and each expression around it, from the inside out."""


@dataclass(frozen=True)
class _Change:
    node: Node
    description: str
    traces: tuple[Trace, ...] = ()


def mutants(equation: Equation, *, factor: Fraction = Fraction(2)) -> list[Mutant]:
    """Every distinct well-typed equation that differs from this one by one change.

    A term that is rescaled is multiplied by -1 or by `factor`, which is 2 or 1/2.
    """
    found: dict[tuple[Node, ...], Mutant] = {}
    for place, statement in enumerate(equation.statements):
        for change in _changes(statement, "", (Fraction(-1), factor)):
            statements = _with(equation.statements, place, change.node)
            if statements != equation.statements and statements not in found:
                changed = replace(equation, statements=statements)
                found[statements] = Mutant(changed, change.description, change.traces)
    return list(found.values())


def _with(items: tuple, place: int, *new: Node) -> tuple:
    return (*items[:place], *new, *items[place + 1 :])


def _ordinal(place: int) -> str:
    words = _ORDINALS.split()
    return words[place] if place < len(words) else f"number {place + 1}"


def _changes(
    node: Node, where: str, factors: tuple[Fraction, ...], outermost: bool = False
) -> Iterator[_Change]:
    """The changes at and below `node`, each with the node rebuilt around it."""
    if isinstance(node, Sum):
        yield from _term_changes(node, where, factors, outermost)
    yield from _local_changes(node, where)
    # The value in `|_{n = n^ξ}` marks a place, and is no term.
    for place, child in enumerate(node.args[:1] if isinstance(node, At) else node.args):
        if not isinstance(child, Node):
            continue
        is_member = isinstance(node, Chain) and isinstance(child, Expression)
        side = _side(node, place // 2) if is_member else where
        on_top = is_member or (outermost and isinstance(node, At))
        changes = list(_changes(child, side, factors, on_top))
        if is_member:
            changes += _member_changes(node, child, side, factors)
        for change in changes:
            with suppress(NotationError):
                rebuilt = type(node)(*_with(node.args, place, change.node))
                yield _Change(rebuilt, change.description, _widened(change.traces, node, rebuilt))


def _widened(traces: tuple[Trace, ...], node: Node, rebuilt: Node) -> tuple[Trace, ...]:
    if isinstance(node, At):
        traces = tuple(x._replace(bindings=(*x.bindings, node.args[1:])) for x in traces)
    if isinstance(node, Expression) and isinstance(rebuilt, Expression):
        return (*traces, Trace(node, rebuilt))
    return traces


def _side(chain: Chain, place: int) -> str:
    if len(chain.members) == 2:
        return ("left-hand side", "right-hand side")[place]
    return f"{_ordinal(place)} member"


def _member_changes(
    chain: Chain, member: Expression, side: str, factors: tuple[Fraction, ...]
) -> Iterator[_Change]:
    if member.kind is Kind.ZERO:
        yield _Change(Number(1), f"the {side} is 1")
    elif member.kind is not Kind.WEIGHTS and not any(map(_ignores_scale, chain.members)):
        for factor in factors:
            text = f"the {side} {_RESCALED[factor]}"
            yield _Change(_scaled(member, factor), text, (Trace(member, Number(0)),))


def _ignores_scale(member: Expression) -> bool:
    """0 and arg stat, against which a rescaled side says nothing new."""
    return member.kind is Kind.ZERO or isinstance(member, StationaryState)


def _scaled(term: Expression, factor: Fraction) -> Expression:
    return -term if factor == -1 else as_expression(factor) * term


def _local_changes(node: Node, where: str) -> Iterator[_Change]:
    if isinstance(node, Product | Star):
        yield from _factor_changes(node, where)
    elif isinstance(node, Quantity):
        for other in _counterparts(node):
            yield _swap(node, other, where)
    elif isinstance(node, Inverse):
        yield _swap(node, Untyped(node.args[0]), where)
    elif isinstance(node, At) and node.args[1] == n and n in node.args[0].free:
        body = node.args[0]
        text = f"{to_text(body)} is taken at any density ({where})"
        yield _Change(body, text, (Trace(node, body),))
    elif isinstance(node, Extremum):
        sense = "max" if node.args[0].name == "min" else "min"
        text = f"the {node.args[0].name} is a {sense} ({where})"
        yield _Change(Extremum(sense, *node.args[1:]), text)
    elif isinstance(node, Relation) and node.sign in _REVERSED:
        sign = Relation(_REVERSED[node.sign], node.at_solution)
        yield _Change(sign, f"{node.sign} becomes {sign.sign}")


def _swap(old: Expression, new: Expression, where: str) -> _Change:
    return _Change(new, f"{to_text(old)} becomes {to_text(new)} ({where})", (Trace(old, new),))


def _term_changes(
    total: Sum, where: str, factors: tuple[Fraction, ...], outermost: bool
) -> Iterator[_Change]:
    for place, term in enumerate(total.args):
        unsigned = term.args[0] if isinstance(term, Negative) else term
        name = f"the {_ordinal(place)} term" + ("" if outermost else f" of {to_text(total)}")
        detail = f"({where}: {to_text(unsigned)})" if outermost else f"({where})"
        variants = [(_RESCALED[x], [_scaled(term, x)]) for x in factors]
        for verb, replacement in [*variants, ("is dropped", [])]:
            changed = Sum(*_with(total.args, place, *replacement))
            yield _Change(changed, f"{name} {verb} {detail}", (Trace(unsigned, Number(0)),))


def _factor_changes(product: Product | Star, where: str) -> Iterator[_Change]:
    build, factors = type(product), product.args
    for place, factor in enumerate(factors):
        with suppress(NotationError):
            rest = build(*_with(factors, place))
            if rest.kind.rank == product.kind.rank and rest.kind is not product.kind:
                rest = Untyped(rest)
            text = f"the factor {to_text(factor)} is dropped from {to_text(product)} ({where})"
            if rest.kind.rank == product.kind.rank:
                yield _Change(rest, text, (Trace(product, rest),))
    for place, (first, second) in enumerate(pairwise(factors)):
        if first.kind.rank == second.kind.rank == 2:
            swapped = Untyped(Star(*factors[:place], second, first, *factors[place + 2 :]))
            if isinstance(swapped, Untyped) and swapped.args[0].kind is product.kind:
                swapped = swapped.args[0]
            text = f"{to_text(first)} and {to_text(second)} change places ({where})"
            yield _Change(swapped, text, (Trace(product, swapped),))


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
