"""What can be read off an expression without a system."""

from contextlib import suppress
from functools import cache

from derivations.notation import Expression, Kind, NotationError
from derivations.notation.algebra import (
    IndexSum,
    Integral,
    MatrixElement,
    Negative,
    Overlap,
    Pairing,
    Power,
    Product,
    Quotient,
    Star,
    Sum,
    Untyped,
    Value,
)
from derivations.notation.calculus import (
    At,
    Extremum,
    FunctionalDerivative,
    Partial,
    StationaryState,
    Variation,
)
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.ranges import ends_with_the_ensemble
from derivations.notation.statements import Chain
from derivations.notation.variables import Index, Level, Named, Shifted, WeightSet, n

GAUGE, LEVEL = "<gauge>", "<level>"
"""Hidden variables: the rule that fixes the constant of a potential, and the value it sets."""

_DERIVATIVES = (Partial, FunctionalDerivative, Variation)


def key(variable: Named) -> str:
    """A variable's name in an environment."""
    return f"{variable.name}≥{variable.lowest}" if isinstance(variable, Index) else variable.name


def is_inverted_state(node: Node) -> bool:
    """Ψ^{ξ,α}_ν[n], which the evaluator reads off the inversion, whatever the gauge."""
    return (
        isinstance(node, Quantity)
        and (node.name, node.signature) == ("Psi", "wain")
        and node.args[-1] == n
    )


@cache
def dependencies(node: Node) -> frozenset[str]:
    """Every variable that the value depends on, written or hidden in a definition."""
    if isinstance(node, Named):
        return frozenset({key(node)})
    inner = frozenset().union(*map(dependencies, node.children))
    if isinstance(node, Quantity) and not is_inverted_state(node):
        if (meaning := definition(node)) is not None:
            return dependencies(meaning)
        return inner | {"v_int": {GAUGE, LEVEL}, "Phi": {"v_ext"}}.get(node.name, set())
    if isinstance(node, At):
        body, variable, value = node.args
        return dependencies(body) - {key(variable)} | dependencies(value)
    if isinstance(node, IndexSum | Integral | WeightSet):
        body, bound, *excluded = node.args
        return (dependencies(body) - {key(bound)}).union(*map(dependencies, excluded))
    if isinstance(node, FunctionalDerivative):
        moved = key(node.varied)
        return inner if node.args[1].free == {node.args[1]} != {n} else inner | {GAUGE, "xi", moved}
    if isinstance(node, Extremum):  # its starting points use the trial values
        return inner | {"xi", "n", "v", "v_ext"}
    return inner


@cache
def depth(node: Node) -> int:
    """How deeply derivatives nest, which sets the working precision."""
    if isinstance(node, Quantity) and (meaning := definition(node)) is not None:
        return depth(meaning)
    own = 2 if isinstance(node, Extremum) else isinstance(node, (*_DERIVATIVES, StationaryState))
    if isinstance(node, At):  # the error of the value is amplified by no derivative inside
        return max(depth(node.args[0]), depth(node.args[2]))
    return own + max(map(depth, node.children), default=0)


@cache
def states_needed(top: Node) -> int:
    """The smallest ensemble in which every state that is named exists."""
    named = [x.number for x in top.walk() if isinstance(x, Level)]
    shifted = [x.args[0].lowest + int(x.args[1]) for x in top.walk() if isinstance(x, Shifted)]
    return 1 + max([0, *named, *shifted, *(x.lowest for x in top.free if isinstance(x, Index))])


@cache
def literal_digits(node: Node) -> int:
    """How many digits the written numbers can hide a term behind."""
    if isinstance(node, Number):
        return (max(node.value.numerator, node.value.denominator).bit_length() * 10) // 33
    inner = [literal_digits(child) for child in node.children]
    if isinstance(node, Power):
        return int(abs(node.args[1]) * max(inner[0], 1))
    # Side by side, a huge term can hide a tiny one.
    return sum(sorted(inner)[-2:] if isinstance(node, Sum | Chain) else inner)


def slot_of(node: Expression, position: Expression) -> str | None:
    """How a pointwise expression behaves in a position: `n`, `v` or `?`; None unless linearly."""
    if node.kind is Kind.ZERO:
        return "?"
    holders = [child for child in node.children if position in child.free]
    if isinstance(node, Value) and holders == [position]:
        return node.args[0].kind.slots[node.args[1:].index(position)]
    if isinstance(node, Sum):
        return common_slot([slot_of(term, position) for term in node.args])
    linear = isinstance(node, (Negative, Quotient, Value, Integral, IndexSum, At, *_DERIVATIVES))
    if len(holders) == 1 and (isinstance(node, Product) or (linear and holders[0] is node.args[0])):
        return slot_of(holders[0], position)
    return None


def common_slot(slots: list[str | None]) -> str | None:
    known = set(slots) - {"?"}
    return None if len(known) > 1 else next(iter(known), "?")


stays_in_ensemble = ends_with_the_ensemble


def terms(node: Expression) -> list[Expression]:
    """The terms of a side as it is printed, with their signs."""
    if isinstance(node, Sum):
        return [term for part in node.args for term in terms(part)]
    if isinstance(node, At):
        return [At(term, *node.args[1:]) for term in terms(node.args[0])]
    return [node]


@cache
def expanded_terms(node: Expression) -> tuple[Expression, ...]:
    """The terms after opening the brackets, one bracket of a product at a time."""
    if isinstance(node, Sum | Negative):
        return tuple(term for part in node.args for term in expanded_terms(part))
    if isinstance(node, Product | Star | Pairing | Overlap | MatrixElement):
        places = range(len(node.args))
    elif isinstance(node, (Quotient, Untyped, Value, Integral, At, IndexSum, *_DERIVATIVES)):
        places = range(1)
    else:
        return (node,)
    found = []
    for place in places:
        parts = expanded_terms(node.args[place])
        for part in parts if len(parts) > 1 else ():
            with suppress(NotationError):
                found.append(node.func(*node.args[:place], part, *node.args[place + 1 :]))
    if isinstance(node, IndexSum):  # a term alone may run over more states than the sum does
        found = [x for x in found if stays_in_ensemble(x) == stays_in_ensemble(node)]
    return tuple(found) or (node,)


def released(node: Expression) -> Expression:
    """The same expression without its `n = ...`, so that it is taken at the trial density."""
    if isinstance(node, At) and node.args[1] == n:
        return node.args[0]
    if isinstance(node, Sum | Negative | Product):
        return type(node)(*map(released, node.args))
    return node
