"""The slips that each class of node invites."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from derivations.latex import to_text
from derivations.notation import (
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
from derivations.notation.expression import Number
from derivations.notation.letters import LETTERS, Quantity, Slot
from derivations.notation.node import Node
from derivations.notation.operators import Commutator, Outer
from derivations.notation.orbitals import Orbital, OrbitalIndex, OrbitalNumber, OrbitalSum
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.variables import Step, WeightTuple
from paper_checks.judging.changes import (
    RESCALED,
    RULES,
    Change,
    Changes,
    Trace,
    ordinal,
    replaced_in,
    scaled,
)

_REVERSED = {"≤": "≥", "≥": "≤", "<": ">", ">": "<"}
_OTHER_FUNCTION = {
    "sin": "cos",
    "cos": "sin",
    "sinh": "cosh",
    "cosh": "sinh",
    "min": "max",
    "max": "min",
}


def _swap(old: Expression, new: Expression) -> Change:
    return Change(new, f"{to_text(old)} becomes {to_text(new)}", (Trace(old, new),))


@RULES.on(Sum)
def _terms(changes: Changes, total: Sum, is_side: bool) -> Iterator[Change]:
    for place, term in enumerate(total.terms):
        unsigned = term.body if isinstance(term, Negative) else term
        name = f"the {ordinal(place)} term" + ("" if is_side else f" of {to_text(total)}")
        variants = [(RESCALED[x], [scaled(term, x)]) for x in changes.factors]
        for verb, replacement in [*variants, ("is dropped", [])]:
            changed, trace = (
                Sum(*replaced_in(total.terms, place, *replacement)),
                Trace(unsigned, Number(0)),
            )
            shown = to_text(unsigned) if is_side else ""
            yield Change(changed, f"{name} {verb}", (trace,), term=shown)


@RULES.on(Product, Star)
def _factors(changes: Changes, product: Product | Star, is_side: bool) -> Iterator[Change]:
    build, factors = type(product), product.factors
    for place, factor in enumerate(factors):
        with suppress(NotationError):
            rest = build(*replaced_in(factors, place))
            if rest.kind.rank == product.kind.rank:
                rest = rest if rest.kind is product.kind else Untyped(rest)
                text = f"the factor {to_text(factor)} is dropped from {to_text(product)}"
                yield Change(rest, text, (Trace(product, rest),))
    for place, (first, second) in enumerate(pairwise(factors)):
        if first.kind.rank == second.kind.rank == 2:
            swapped = Star(*factors[:place], second, first, *factors[place + 2 :])
            swapped = swapped if swapped.kind is product.kind else Untyped(swapped)
            text = f"{to_text(first)} and {to_text(second)} change places"
            yield Change(swapped, text, (Trace(product, swapped),))


@RULES.on(Quantity)
def _counterparts(changes: Changes, quantity: Quantity, is_side: bool) -> Iterator[Change]:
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
def _not_inverted(changes: Changes, node: Inverse, is_side: bool) -> Iterator[Change]:
    yield _swap(node, Untyped(node.body))


@RULES.on(At)
def _released(changes: Changes, node: At, is_side: bool) -> Iterator[Change]:
    if node.variable == n and n in node.body.free:
        text = f"{to_text(node.body)} is taken at any density"
        yield Change(node.body, text, (Trace(node, node.body),))


@RULES.on(Extremum, ConstrainedSearch)
def _other_search(changes: Changes, node: Search, is_side: bool) -> Iterator[Change]:
    sense = OPPOSITE[node.sense]
    yield Change(type(node)(sense, *node.args[1:]), f"the {node.sense} is a {sense}")
    if isinstance(node, ConstrainedSearch):
        yield Change(Extremum(node.sense, node.body, node.variable), "the constraint is dropped")


@RULES.on(algebra.Power)
def _other_power(changes: Changes, node: algebra.Power, is_side: bool) -> Iterator[Change]:
    for exponent in (node.exponent - 1, node.exponent + 1):
        if exponent:
            yield _swap(node, node.base if exponent == 1 else node.base**exponent)


@RULES.on(Function)
def _other_function(changes: Changes, node: Function, is_side: bool) -> Iterator[Change]:
    if node.name in _OTHER_FUNCTION:
        yield _swap(node, Function(_OTHER_FUNCTION[node.name], *node.arguments))
    elif len(node.arguments) == 1:
        yield _swap(node, *node.arguments)


@RULES.on(DefiniteIntegral)
def _half_way(changes: Changes, node: DefiniteIntegral, is_side: bool) -> Iterator[Change]:
    ends = node.lower, node.upper
    if not any(isinstance(x, Infinity) for end in ends for x in end.walk()):
        middle = node.upper / 2 if node.lower.kind is Kind.ZERO else Sum(*ends) / 2
        shorter = DefiniteIntegral(node.body, node.variable, node.lower, middle)
        yield Change(shorter, f"the integral ends at {to_text(middle)}", (Trace(node, shorter),))


@RULES.on(Expansion)
def _higher_order(changes: Changes, node: Expansion, is_side: bool) -> Iterator[Change]:
    if node.point.kind is Kind.ZERO and node.variable.kind.is_scalar:
        scale = node.scale * node.variable
        higher = Expansion(node.body, scale, node.variable, node.point)
        yield Change(higher, f"the remainder is of order {to_text(scale)}")


@RULES.on(WeightTuple)
def _lighter(changes: Changes, node: WeightTuple, is_side: bool) -> Iterator[Change]:
    *first, last = node.excited
    yield Change(WeightTuple(*first, last / 2), f"the last weight of {to_text(node)} is halved")


@RULES.on(Orbital)
def _next_orbital(changes: Changes, node: Orbital, is_side: bool) -> Iterator[Change]:
    after = Orbital(node.number + (2 if node.spin else 1), node.spin)
    yield Change(after, f"orbital {to_text(node)} becomes {to_text(after)}")


@RULES.on(OrbitalSum)
def _one_fewer(changes: Changes, node: OrbitalSum, is_side: bool) -> Iterator[Change]:
    shorter = OrbitalSum(node.body, node.index, node.first + 1, node.last)
    text = f"the sum over {to_text(node.index)} loses its first term"
    yield Change(shorter, text, (Trace(node, shorter),))


@RULES.on(Commutator, Outer)
def _other_order(changes: Changes, node: Commutator | Outer, is_side: bool) -> Iterator[Change]:
    first, second = node.children
    yield _swap(node, type(node)(second, first))
    if isinstance(node, Commutator):
        yield _swap(node, first * second + second * first)


@RULES.on(two_sites.Site)
def _other_site(changes: Changes, node: two_sites.Site, is_side: bool) -> Iterator[Change]:
    yield Change(two_sites.Site(1 - node.number), f"site {node.number} becomes the other")


@RULES.on(Step)
def _other_end(changes: Changes, node: Step, is_side: bool) -> Iterator[Change]:
    yield _swap(node, Step(node.lower, node.upper, not node.strict))


@RULES.on(variables.Ion)
def _other_ion(changes: Changes, node: variables.Ion, is_side: bool) -> Iterator[Change]:
    names = ("cation", "anion") if node.added < 0 else ("anion", "cation")
    yield Change(variables.Ion(-node.added), "the {} becomes the {}".format(*names))


@RULES.on(Relation)
def _reversed(changes: Changes, node: Relation, is_side: bool) -> Iterator[Change]:
    if node.sign in _REVERSED:
        sign = Relation(_REVERSED[node.sign], node.at_solution)
        yield Change(sign, f"{node.sign} becomes {sign.sign}")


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
def _only_in_its_parts(changes: Changes, node: Node, is_side: bool) -> Iterator[Change]:
    return iter(())
