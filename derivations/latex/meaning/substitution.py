"""Putting indices, positions and variables into the body of a defined symbol."""

from itertools import permutations
from typing import Any

from derivations.latex.meaning.symbols import shifted
from derivations.notation import Expression, NotationError
from derivations.notation.algebra import IndexSum, Integral, Negative, Product, Quotient, Sum, Value
from derivations.notation.calculus import At, Partial
from derivations.notation.definitions import definition
from derivations.notation.expression import Node
from derivations.notation.quantities import Quantity
from derivations.notation.variables import Named, Shifted, Variable, WeightSet

Mapping = dict[Expression, Expression]


def instantiated(body: Expression, mapping: Mapping) -> Expression:
    """`body` with all of `mapping` at once. Variables are set after the derivatives inside."""
    mapping = {old: new for old, new in mapping.items() if old != new and old in body.free}
    variables = [x for x in mapping if isinstance(x, Variable)]
    body = substituted(body, {old: new for old, new in mapping.items() if old not in variables})
    for order in permutations(variables):
        if not any(b in mapping[a].free for i, a in enumerate(order) for b in order[i + 1 :]):
            for variable in order:
                body = At(body, variable, mapping[variable])
            return body
    raise NotationError("the parameters of this symbol cannot be exchanged")


def substituted(x: Expression, mapping: Mapping) -> Expression:
    """`x` with other free indices and positions, none of which a Σ or ∫ inside captures."""
    mapping = {old: new for old, new in mapping.items() if old in x.free}
    if not mapping:
        return x
    if x in mapping:
        return mapping[x]
    if isinstance(x, Shifted):
        return shifted(mapping[x.args[0]], int(x.args[1]))
    if isinstance(x, IndexSum | Integral | WeightSet):
        body, bound, *excluded = x.args
        around = x.free.union(*(new.free for new in mapping.values()))
        name = bound.name
        while name in {y.name for y in around if isinstance(y, Named)}:
            name += "'"
        fresh = type(bound)(name, *bound.args[1:])
        others = (substituted(y, mapping) for y in excluded)
        return type(x)(substituted(body, mapping | {bound: fresh}), fresh, *others)
    rebuilt = type(x)(
        *(substituted(y, mapping) if isinstance(y, Expression) else y for y in x.args)
    )
    if isinstance(rebuilt, Quantity):
        definition(rebuilt)  # raises if it has no meaning for this index
    return rebuilt


def as_function(x: Expression, points: tuple[Expression, ...]) -> Expression | None:
    """The g for which x = g(points), if x is a linear combination of values at those points."""
    if isinstance(x, Value) and x.args[1:] == points and not x.args[0].free & {*points}:
        return x.args[0]
    if not isinstance(x, Sum | Negative | Product | Quotient | IndexSum | At | Partial):
        return None
    moving = [y for y in x.children if y.free & {*points}]
    if moving != list(x.args if isinstance(x, Sum) else x.args[:1]) and not (
        isinstance(x, Product) and len(moving) == 1
    ):
        return None
    parts: list[Any] = [as_function(y, points) if y in moving else y for y in x.args]
    try:
        return None if any(part is None for part in parts) else type(x)(*parts)
    except NotationError:
        return None


def measure(node: Node, known: dict[Node, tuple[int, int]]) -> tuple[int, int]:
    """The number of nodes and the depth of a tree, in which a part may occur many times."""
    if node not in known:
        parts = [measure(child, known) for child in node.children] or [(0, 0)]
        known[node] = 1 + sum(size for size, _ in parts), 1 + max(depth for _, depth in parts)
    return known[node]
