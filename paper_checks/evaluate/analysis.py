"""What can be read off an expression without a system."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from derivations.notation import (
    Expression,
    F,
    Kind,
    NotationError,
    Phi,
    Psi,
    T_s,
    n,
    theta,
    v_Hx,
    v_Hxc,
    v_int,
)
from derivations.notation.algebra import IndexSum, Negative, Power, Product, Quotient, Sum, Value
from derivations.notation.analysis import DefiniteIntegral, Expansion, Infinity, Limit
from derivations.notation.calculus import At, Search, StationaryState
from derivations.notation.expression import Abbreviation, Number
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import FACTOR, Node
from derivations.notation.operators import Commutator
from derivations.notation.ranges import ends_with_the_ensemble
from derivations.notation.statements import Chain
from derivations.notation.variables import Index, Ion, Level, Shifted, WeightTuple
from paper_checks.evaluate.environment import is_inverted

CONSTANT, NONLINEAR = "constant", "nonlinear"
_MOST_TERMS = 500  # they only set a scale, and a much shared part has exponentially many


def unfolded(top: Node, is_opaque: Callable[[Node], bool] = lambda _: False) -> Iterator[Node]:
    """Each node of a tree and of the definitions of its quantities, once."""
    seen: set[Node] = set()
    waiting = [top]
    while waiting:
        for node in (x for x in waiting.pop().walk() if x not in seen):
            seen.add(node)
            yield node
            if isinstance(node, Abbreviation):
                waiting.append(node.meaning)
            if (
                isinstance(node, Quantity)
                and not is_opaque(node)
                and (meaning := definition(node)) is not None
            ):
                waiting.append(meaning)


def is_self_consistent(node: Node) -> bool:
    """Φ_ν, an orbital-optimised state."""
    return isinstance(node, Quantity) and node.letter is Phi and node.weights is None


def is_a_maximum(node: Node) -> bool:
    """T_s^ξ[n] and F^{ξ,α}[n], which exist on a level crossing too, where their states do not."""
    if not isinstance(node, Quantity) or node.argument != n or node.weights is None:
        return False
    return node.index is None and (node.letter is T_s or (node.letter is F and bool(node.coupling)))


def has_a_constant(node: Quantity) -> bool:
    """v_Hxc^ξ[n] and v_Hx^ξ[n], which carry the constant of v_s - v."""
    return node.letter in (v_Hxc, v_Hx) and node.weights is not None and node.argument == n


@cache
def stands_for(node: Node) -> Expression | None:
    """The meaning of an abbreviation, or of a quantity to which the evaluator adds nothing."""
    if isinstance(node, Abbreviation):
        return node.meaning
    if not isinstance(node, Quantity) or is_inverted(node):
        return None
    return None if is_a_maximum(node) or has_a_constant(node) else definition(node)


@cache
def uses_kohn_sham_states(top: Node) -> bool:
    """Whether it needs the states of a density, or of its potential, at another coupling than 1."""
    named = [x for x in unfolded(top, is_a_maximum) if isinstance(x, Quantity)]
    coupled = {x.letter for x in named if x.coupling not in (None, Number(1))}
    return v_int in coupled and (Psi in coupled or any(x.letter is theta for x in named))


@cache
def ions_named(top: Node) -> frozenset[int]:
    own = [top.added] if isinstance(top, Ion) else []
    return frozenset(own).union(*map(ions_named, top.children))


@cache
def depth(node: Node) -> int:
    """How deeply derivatives nest, which sets the working precision."""
    if isinstance(node, Quantity) and (meaning := definition(node)) is not None:
        return depth(meaning)
    own = node.varied is not None or isinstance(node, StationaryState)
    return (2 if isinstance(node, Search) else own) + max(map(depth, node.children), default=0)


@cache
def limit_depth(node: Node) -> int:
    """How deeply limits nest. An expansion is a limit of the whole of its chain."""
    expansions = [x for x in node.children if isinstance(x, Expansion)]
    others = [limit_depth(x) + bool(expansions) for x in node.children if x not in expansions]
    return isinstance(node, Limit | Expansion) + max([0, *others, *map(limit_depth, expansions)])


@cache
def has_an_integral(top: Node) -> bool:
    return isinstance(top, DefiniteIntegral) or any(map(has_an_integral, top.children))


@cache
def is_explicit(top: Node) -> bool:
    """Whether it is a formula in its variables, for which nothing has to be solved."""
    return not any(isinstance(x, Quantity | Abbreviation) for x in top.walk())


def infinite_sign(node: Node) -> int:
    """1 for ∞, -1 for -∞, and 0 for anything else."""
    if isinstance(node, Negative):
        return -infinite_sign(node.body)
    return int(isinstance(node, Infinity))


@cache
def states_needed(top: Node) -> int:
    """The smallest ensemble in which every state that is named exists."""
    named = [x.number for x in top.walk() if isinstance(x, Level)]
    shifted = [x.index.lowest + x.offset for x in top.walk() if isinstance(x, Shifted)]
    named += [len(x.excited) for x in top.walk() if isinstance(x, WeightTuple)]
    return 1 + max([0, *named, *shifted, *(x.lowest for x in top.free if isinstance(x, Index))])


@cache
def literal_digits(node: Node) -> int:
    """How many digits the written numbers can hide a term behind."""
    if isinstance(node, Number):
        return (max(node.value.numerator, node.value.denominator).bit_length() * 10) // 33
    inner = [literal_digits(child) for child in node.children]
    if isinstance(node, Power):
        return max(inner[0], int(abs(node.exponent) * max(inner[0], 1)))
    # Side by side, a huge term can hide a tiny one.
    return sum(sorted(inner)[-2:] if isinstance(node, Sum | Chain) else inner)


@cache
def slots_in(node: Expression, position: Expression) -> frozenset[str]:
    """How the terms of a pointwise expression behave in a position.

    Each is linear in a slot `n`, `v` or `?`, or is NONLINEAR, or CONSTANT.
    """
    if node.kind is Kind.ZERO:
        return frozenset()
    if position not in node.free:
        return frozenset({CONSTANT})
    if node.is_sum:
        return frozenset().union(*(slots_in(x.child, position) for x in node.places))
    first, *others = (x for x in node.places if position in x.child.free - x.bound)
    if isinstance(node, Value) and not others and first.child == position:
        return frozenset({node.body.kind.slots[node.positions.index(position)]})
    if not others and first.linearity is FACTOR:
        return slots_in(first.child, position)
    return frozenset({NONLINEAR})


def divisor(node: Expression) -> Expression | None:
    """What this node divides by, if anything."""
    if isinstance(node, Power) and node.exponent < 0:
        return node.base
    return node.denominator if isinstance(node, Quotient) else None


def terms(node: Expression) -> list[Expression]:
    """The terms of a side as it is printed, with their signs."""
    if isinstance(node, Sum):
        return [term for part in node.terms for term in terms(part)]
    if isinstance(node, At):
        return [At(term, node.variable, node.value) for term in terms(node.body)]
    return [node]


@cache
def expanded_terms(node: Expression) -> tuple[Expression, ...]:
    """The terms after opening the brackets, one bracket of a product at a time."""
    return tuple(islice(dict.fromkeys(_expanded(node)), _MOST_TERMS)) or (node,)


def _expanded(node: Expression) -> Iterator[Expression]:
    if isinstance(node, Commutator):
        yield from expanded_terms(node.meaning)
    for place in node.places:
        if node.is_sum:
            yield from expanded_terms(place.child)
        elif place.linearity is FACTOR and len(parts := expanded_terms(place.child)) > 1:
            for part in parts:
                with suppress(NotationError):
                    term = node.replaced(place, part)
                    # A term alone may run over more states than the sum does.
                    is_sum = isinstance(node, IndexSum)
                    if not is_sum or ends_with_the_ensemble(term) == ends_with_the_ensemble(node):
                        yield term


@cache
def released(node: Expression) -> Expression:
    """The same expression without its `n = ...`, so that it is taken at the trial density."""
    if isinstance(node, At) and node.variable == n:
        return node.body
    if isinstance(node, Sum | Negative | Product):
        return type(node)(*map(released, node.children))
    return node
