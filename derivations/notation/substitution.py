"""Putting indices, positions and values into an expression, so that nothing is captured."""

from functools import cache
from itertools import permutations
from typing import Any

from sympy import Integer

from derivations.notation.calculus import At
from derivations.notation.expression import Expression, as_expression
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.sympy_tools import SympyFace
from derivations.notation.variables import Level, Named, Shifted, Variable, shifted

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


def substituted(x: Any, mapping: Mapping) -> Any:
    """`x` with other free indices and positions. A binder that would capture one is renamed."""
    return _substituted(x, frozenset((old, new) for old, new in mapping.items() if old in x.free))


@cache
def _substituted(x: Node, pairs: frozenset[tuple[Expression, Expression]]) -> Node:
    mapping = dict(pairs)
    if not mapping or x in mapping:
        return mapping.get(x, x)
    if isinstance(x, Shifted):
        return shifted(mapping[x.index], x.offset)
    args, renamed = list(x.args), {}
    if x.bound is not None and not isinstance(x.bound, Variable):
        fresh = _fresh(x.bound, x.free.union(*(new.free for new in mapping.values())))
        args, renamed = [fresh if y is x.bound else y for y in args], {x.bound: fresh}
    for place in x.places:
        args[place.number] = substituted(place.child, mapping | renamed if place.bound else mapping)
    rebuilt = type(x)(*args)
    if isinstance(rebuilt, Quantity):
        definition(rebuilt)  # raises if it has no meaning for this index
    return rebuilt


def _fresh(bound: Named, taken: frozenset[Named]) -> Named:
    name = bound.name
    while name in {x.name for x in taken}:
        name += "'"
    _, *details = bound.args
    return type(bound)(name, *details)


@cache
def _subs(x: Node, old: Any, new: Any) -> Node:
    """SymPy's `subs`. Under a derivative or a binder that it would disturb, it becomes `At`."""
    if not isinstance(old, Expression):
        return x  # a name, a level or an exponent is no sub-expression
    if old.kind is Kind.INDEX and isinstance(new, Integer):
        new = Level(new)
    new = as_expression(new)
    if x == old:
        return new
    if not old.free <= x.free:
        return x
    if isinstance(old, Named) and not isinstance(old, Variable):
        return substituted(x, {old: new})
    is_fixed = x.varied is not None and (x.varied in old.free or x.varied in new.free)
    if is_fixed or x.bound in old.free | new.free:
        if isinstance(old, Variable):
            return At(x, old, new)
        if old in x.walk():
            raise NotationError(f"{old} cannot be replaced under a derivative or a binder of it")
    return type(x)(*(_subs(y, old, new) if isinstance(y, Node) else y for y in x.args))


SympyFace.substitute = staticmethod(_subs)
