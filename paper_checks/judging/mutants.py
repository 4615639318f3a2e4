"""Small changes to an equation, generated from its expression."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from derivations.latex import to_text
from derivations.notation import (
    Equation,
    Expression,
    Kind,
    N,
    NotationError,
    algebra,
    calculus,
    n,
    operators,
    two_sites,
    variables,
    xi,
)
from derivations.notation.algebra import Inverse, Negative, Product, Star, Sum, Untyped
from derivations.notation.analysis import DefiniteIntegral, Expansion, Function, Infinity, Limit
from derivations.notation.calculus import (
    OPPOSITE,
    At,
    ConstrainedSearch,
    Extremum,
    Search,
    StationaryState,
)
from derivations.notation.expression import Number, as_expression
from derivations.notation.letters import LETTERS, Quantity, Slot
from derivations.notation.node import Node, Place
from derivations.notation.operators import Commutator, Outer
from derivations.notation.orbitals import Orbital, OrbitalIndex, OrbitalNumber, OrbitalSum
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.variables import Step, WeightTuple
from derivations.notation.walker import Rules, Walker

RULES = Rules("the generator of mutants", NotationError)
"""The changes that a node offers itself. Those of its parts are found from its places."""

MOST_CHANGES = 1000
"""Of one expression. Only one with a much shared part has more."""

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
_RESCALED = {Fraction(-1): "changes sign", Fraction(2): "is doubled", Fraction(1, 2): "is halved"}
_REVERSED = {"≤": "≥", "≥": "≤", "<": ">", ">": "<"}
_OTHER_FUNCTION = {
    "sin": "cos",
    "cos": "sin",
    "sinh": "cosh",
    "cosh": "sinh",
    "min": "max",
    "max": "min",
}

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


class _Change(NamedTuple):
    node: Node
    what: str
    traces: tuple[Trace, ...] = ()
    side: str = ""
    term: str = ""

    @property
    def description(self) -> str:
        where = ": ".join(filter(None, (self.side, self.term)))
        return f"{self.what} ({where})" if where else self.what


def mutants(equation: Equation, *, factor: Fraction = Fraction(2)) -> list[Mutant]:
    """Every distinct well-typed equation that differs from this one by one change.

    A term that is rescaled is multiplied by -1 or by `factor`, which is 2 or 1/2.
    """
    found: dict[tuple[Node, ...], Mutant] = {}
    changes = _Changes((Fraction(-1), factor))
    for place, statement in enumerate(equation.statements):
        for change in changes(statement, False):
            statements = _with(equation.statements, place, change.node)
            if statements != equation.statements and statements not in found:
                changed = replace(equation, statements=statements)
                found[statements] = Mutant(changed, change.description, change.traces)
    return list(found.values())


class _Changes(Walker[list[_Change]]):
    """The changes at and below a node, each with the node rebuilt around it.

    The context says whether the node is a whole side, whose terms are named by their order alone.
    """

    rules = RULES

    def __init__(self, factors: tuple[Fraction, ...]) -> None:
        super().__init__()
        self.factors = factors

    def visit(self, node: Node, *context: Any) -> list[_Change]:
        return list(islice(self._all(node, *context), MOST_CHANGES))

    def _all(self, node: Node, is_side: bool) -> Iterator[_Change]:
        with suppress(NotationError):  # a node without a rule still has its parts changed
            yield from RULES[type(node)](self, node, is_side)
        for place in _open_to_change(node):
            for change in self._of_child(node, place, is_side):
                with suppress(NotationError):
                    rebuilt = node.replaced(place, change.node)
                    traces = _widened(change.traces, node, rebuilt)
                    yield change._replace(node=rebuilt, traces=traces)

    def _of_child(self, node: Node, place: Place, is_side: bool) -> Iterator[_Change]:
        if not (isinstance(node, Chain) and isinstance(place.child, Expression)):
            yield from self(place.child, is_side and isinstance(node, At))
            return
        member, side = place.child, _side(node, place.number // 2)
        yield from (change._replace(side=side) for change in self(member, True))
        if member.kind is Kind.ZERO:
            yield _Change(Number(1), f"the {side} is 1")
        elif member.kind is not Kind.WEIGHTS and not any(map(_ignores_scale, node.members)):
            for factor in self.factors:
                text = f"the {side} {_RESCALED[factor]}"
                yield _Change(_scaled(member, factor), text, (Trace(member, Number(0)),))


def _open_to_change(node: Node) -> tuple[Place, ...]:
    """The value in `|_{n = n^ξ}` marks a place, and is no term; nor is what an O( ) holds."""
    if isinstance(node, Orbital):
        return ()
    only_the_body = isinstance(node, At | Expansion | Limit | OrbitalSum)
    return node.places[:1] if only_the_body else node.places


def _with(items: tuple, place: int, *new: Node) -> tuple:
    return (*items[:place], *new, *items[place + 1 :])


def _ordinal(place: int) -> str:
    words = _ORDINALS.split()
    return words[place] if place < len(words) else f"number {place + 1}"


def _widened(traces: tuple[Trace, ...], node: Node, rebuilt: Node) -> tuple[Trace, ...]:
    if isinstance(node, At):
        binding = node.variable, node.value
        traces = tuple(x._replace(bindings=(*x.bindings, binding)) for x in traces)
    if isinstance(node, Expression) and isinstance(rebuilt, Expression):
        return (*traces, Trace(node, rebuilt))
    return traces


def _side(chain: Chain, place: int) -> str:
    if len(chain.members) == 2:
        return ("left-hand side", "right-hand side")[place]
    return f"{_ordinal(place)} member"


def _ignores_scale(member: Expression) -> bool:
    """0 and arg stat, against which a rescaled side says nothing new."""
    return member.kind is Kind.ZERO or isinstance(member, StationaryState)


def _scaled(term: Expression, factor: Fraction) -> Expression:
    if isinstance(term, Expansion):
        return Expansion(_scaled(term.body, factor), term.scale, term.variable, term.point)
    return -term if factor == -1 else as_expression(factor) * term


def _swap(old: Expression, new: Expression) -> _Change:
    return _Change(new, f"{to_text(old)} becomes {to_text(new)}", (Trace(old, new),))


@RULES.on(Sum)
def _terms(changes: _Changes, total: Sum, is_side: bool) -> Iterator[_Change]:
    for place, term in enumerate(total.terms):
        unsigned = term.body if isinstance(term, Negative) else term
        name = f"the {_ordinal(place)} term" + ("" if is_side else f" of {to_text(total)}")
        variants = [(_RESCALED[x], [_scaled(term, x)]) for x in changes.factors]
        for verb, replacement in [*variants, ("is dropped", [])]:
            changed, trace = (
                Sum(*_with(total.terms, place, *replacement)),
                Trace(unsigned, Number(0)),
            )
            shown = to_text(unsigned) if is_side else ""
            yield _Change(changed, f"{name} {verb}", (trace,), term=shown)


@RULES.on(Product, Star)
def _factors(changes: _Changes, product: Product | Star, is_side: bool) -> Iterator[_Change]:
    build, factors = type(product), product.factors
    for place, factor in enumerate(factors):
        with suppress(NotationError):
            rest = build(*_with(factors, place))
            if rest.kind.rank == product.kind.rank:
                rest = rest if rest.kind is product.kind else Untyped(rest)
                text = f"the factor {to_text(factor)} is dropped from {to_text(product)}"
                yield _Change(rest, text, (Trace(product, rest),))
    for place, (first, second) in enumerate(pairwise(factors)):
        if first.kind.rank == second.kind.rank == 2:
            swapped = Star(*factors[:place], second, first, *factors[place + 2 :])
            swapped = swapped if swapped.kind is product.kind else Untyped(swapped)
            text = f"{to_text(first)} and {to_text(second)} change places"
            yield _Change(swapped, text, (Trace(product, swapped),))


@RULES.on(Quantity)
def _counterparts(changes: _Changes, quantity: Quantity, is_side: bool) -> Iterator[_Change]:
    """Kohn-Sham for interacting, Hx for Hxc, and the reverse.

    The Kohn-Sham partner of a physical state has weights, and none has a coupling.
    """
    parameters, letter = quantity.parameters, quantity.letter
    if letter is N.letter and parameters:
        yield _swap(quantity, N)
    if letter.counterpart:
        others = [letter.counterpart]
        is_physical = quantity.form == (Slot.WEIGHTS, Slot.INDEX)
        if is_physical and (Slot.INDEX,) in LETTERS[letter.counterpart].forms:
            parameters = (quantity.index,)
    else:
        others = [x.name for x in LETTERS.values() if x.counterpart == letter.name]
        if quantity.form == (Slot.INDEX,):
            parameters = (xi, quantity.index)
        elif quantity.weights is not None:
            parameters = tuple(x for x in parameters if x is not quantity.coupling)
    for name in others:
        with suppress(NotationError):
            yield _swap(quantity, Quantity(name, *parameters))


@RULES.on(Inverse)
def _not_inverted(changes: _Changes, node: Inverse, is_side: bool) -> Iterator[_Change]:
    yield _swap(node, Untyped(node.body))


@RULES.on(At)
def _released(changes: _Changes, node: At, is_side: bool) -> Iterator[_Change]:
    if node.variable == n and n in node.body.free:
        text = f"{to_text(node.body)} is taken at any density"
        yield _Change(node.body, text, (Trace(node, node.body),))


@RULES.on(Extremum, ConstrainedSearch)
def _other_search(changes: _Changes, node: Search, is_side: bool) -> Iterator[_Change]:
    sense = OPPOSITE[node.sense]
    yield _Change(type(node)(sense, *node.args[1:]), f"the {node.sense} is a {sense}")
    if isinstance(node, ConstrainedSearch):
        yield _Change(Extremum(node.sense, node.body, node.variable), "the constraint is dropped")


@RULES.on(algebra.Power)
def _other_power(changes: _Changes, node: algebra.Power, is_side: bool) -> Iterator[_Change]:
    for exponent in (node.exponent - 1, node.exponent + 1):
        if exponent:
            yield _swap(node, node.base if exponent == 1 else node.base**exponent)


@RULES.on(Function)
def _other_function(changes: _Changes, node: Function, is_side: bool) -> Iterator[_Change]:
    if node.name in _OTHER_FUNCTION:
        yield _swap(node, Function(_OTHER_FUNCTION[node.name], *node.arguments))
    elif len(node.arguments) == 1:
        yield _swap(node, *node.arguments)


@RULES.on(DefiniteIntegral)
def _half_way(changes: _Changes, node: DefiniteIntegral, is_side: bool) -> Iterator[_Change]:
    ends = node.lower, node.upper
    if not any(isinstance(x, Infinity) for end in ends for x in end.walk()):
        middle = node.upper / 2 if node.lower.kind is Kind.ZERO else Sum(*ends) / 2
        shorter = DefiniteIntegral(node.body, node.variable, node.lower, middle)
        yield _Change(shorter, f"the integral ends at {to_text(middle)}", (Trace(node, shorter),))


@RULES.on(Expansion)
def _higher_order(changes: _Changes, node: Expansion, is_side: bool) -> Iterator[_Change]:
    if node.point.kind is Kind.ZERO and node.variable.kind.is_scalar:
        scale = node.scale * node.variable
        higher = Expansion(node.body, scale, node.variable, node.point)
        yield _Change(higher, f"the remainder is of order {to_text(scale)}")


@RULES.on(WeightTuple)
def _lighter(changes: _Changes, node: WeightTuple, is_side: bool) -> Iterator[_Change]:
    *first, last = node.excited
    yield _Change(WeightTuple(*first, last / 2), f"the last weight of {to_text(node)} is halved")


@RULES.on(Orbital)
def _next_orbital(changes: _Changes, node: Orbital, is_side: bool) -> Iterator[_Change]:
    after = Orbital(node.number + (2 if node.spin else 1), node.spin)
    yield _Change(after, f"orbital {to_text(node)} becomes {to_text(after)}")


@RULES.on(OrbitalSum)
def _one_fewer(changes: _Changes, node: OrbitalSum, is_side: bool) -> Iterator[_Change]:
    shorter = OrbitalSum(node.body, node.index, node.first + 1, node.last)
    text = f"the sum over {to_text(node.index)} loses its first term"
    yield _Change(shorter, text, (Trace(node, shorter),))


@RULES.on(Commutator, Outer)
def _other_order(changes: _Changes, node: Commutator | Outer, is_side: bool) -> Iterator[_Change]:
    first, second = node.children
    yield _swap(node, type(node)(second, first))
    if isinstance(node, Commutator):
        yield _swap(node, first * second + second * first)


@RULES.on(two_sites.Site)
def _other_site(changes: _Changes, node: two_sites.Site, is_side: bool) -> Iterator[_Change]:
    yield _Change(two_sites.Site(1 - node.number), f"site {node.number} becomes the other")


@RULES.on(Step)
def _other_end(changes: _Changes, node: Step, is_side: bool) -> Iterator[_Change]:
    yield _swap(node, Step(node.lower, node.upper, not node.strict))


@RULES.on(variables.Ion)
def _other_ion(changes: _Changes, node: variables.Ion, is_side: bool) -> Iterator[_Change]:
    names = ("cation", "anion") if node.added < 0 else ("anion", "cation")
    yield _Change(variables.Ion(-node.added), "the {} becomes the {}".format(*names))


@RULES.on(Relation)
def _reversed(changes: _Changes, node: Relation, is_side: bool) -> Iterator[_Change]:
    if node.sign in _REVERSED:
        sign = Relation(_REVERSED[node.sign], node.at_solution)
        yield _Change(sign, f"{node.sign} becomes {sign.sign}")


@RULES.on(
    *(Number, variables.Variable, variables.Index, variables.Level, variables.Shifted),
    *(variables.Position, variables.GroundStateWeights, variables.Weight, variables.WeightSet),
    *(variables.Delta, variables.Member, Negative, algebra.Quotient),
    *(algebra.Absolute, algebra.LeftStar, Untyped, algebra.Pairing, algebra.Overlap),
    *(algebra.MatrixElement, algebra.DensityOf, algebra.DensityOperator, algebra.Value),
    *(algebra.Integral, algebra.IndexSum, calculus.Partial, calculus.FunctionalDerivative),
    *(calculus.Variation, StationaryState, Chain, Equivalence),
    *(variables.Parameter, variables.WithWeight, Infinity, Limit, operators.Trace),
    *(operators.Pointwise, operators.TrialState, operators.TrialEnsemble, operators.MixedDensity),
    *(operators.TransitionDensity, OrbitalIndex, OrbitalNumber),
    *(two_sites.DimerVariable, two_sites.DimerDensity, two_sites.DimerPotential),
    two_sites.Difference,
)
def _only_in_its_parts(changes: _Changes, node: Node, is_side: bool) -> Iterator[_Change]:
    return iter(())
