"""The values that the variables have where an expression is evaluated, and which it depends on."""

from functools import cache
from typing import Any, NamedTuple, TypeGuard

from derivations.notation import Kind, Parameter, Phi, Psi, n, v, v_ext, v_int
from derivations.notation.algebra import Inverse
from derivations.notation.calculus import (
    At,
    ConstrainedSearch,
    Extremum,
    FunctionalDerivative,
    Search,
)
from derivations.notation.expression import Abbreviation
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.orbitals import OrbitalIndex
from derivations.notation.variables import Index, Named
from paper_checks.samples import PARAMETER

Environment = dict[str, Any]
"""A variable's key → its `Point`; an index's or a position's → an int; GAUGE, INVERSE → a Gauge."""

GAUGE, LEVEL = "<gauge>", "<level>"
"""Hidden variables: the rule that fixes the constant of a potential, and the value it sets."""
INVERSE = "<inverse>"
"""The hidden rule that picks one inverse of a singular kernel."""
FIXED_N = "<n at fixed N>"
"""The density that the inversions see. It is `n`, except while δ/δn changes the electron number,
which an explicit functional follows and one that is defined at fixed N cannot."""
ORBITALS = "<orbitals>"
"""The hidden `OrbitalChoice`."""
_CHOSEN = ("phi", "theta", "eri")


class OrbitalChoice(NamedTuple):
    """How the orbitals differ from the solver's."""

    flipped: int = 0
    """Bit p is set if orbital p, counted from 0, has the other sign."""
    turned: bool = False
    """Whether the orbitals of each degenerate level are mixed."""


@cache
def key(variable: Named) -> str:
    """A variable's name in an environment."""
    if isinstance(variable, Parameter):
        return PARAMETER + variable.name
    if isinstance(variable, OrbitalIndex):
        return f"<{'spin ' if variable.spin else ''}orbital {variable.name}>"
    return f"{variable.name}≥{variable.lowest}" if isinstance(variable, Index) else variable.name


def is_inverted(node: Quantity) -> bool:
    """v^{ξ,α}[n] and Ψ^{ξ,α}_ν[n], which the evaluator reads off one inversion."""
    is_read_off = node.letter in (Psi, v_int) and node.coupling is not None
    return is_read_off and node.argument == n


@cache
def dependencies(node: Node) -> frozenset[str]:
    """Every variable that the value depends on, written or hidden in a definition."""
    if isinstance(node, Named):
        return frozenset({key(node)})
    if isinstance(node, Quantity):
        return _of_quantity(node)
    if isinstance(node, Abbreviation):
        return dependencies(node.meaning)
    if is_over_states(node):
        return _of_search(node)
    inner = frozenset().union(*(dependencies(x.child) - _keys(x.bound) for x in node.places))
    if isinstance(node, At) and node.variable == n and "n" in inner:
        return inner | (dependencies(node.body) & {FIXED_N})
    if isinstance(node, FunctionalDerivative):
        if node.coordinate == n:
            inner = dependencies(node.body)
            return inner | {GAUGE, "xi"} if FIXED_N in inner else inner
        is_variable = node.coordinate in (v, v_ext)
        return inner if is_variable else inner | {GAUGE, "xi", key(node.varied)}
    if isinstance(node, Inverse):
        return inner | {INVERSE}
    if isinstance(node, Extremum) and node.variable.kind is not Kind.SCALAR:
        # Its starting points use the trial values.
        own = {key(node.variable)} if node.variable.kind.rank else set()
        return inner | {"xi", "n", "v", "v_ext"} | own
    return inner


def is_over_states(node: Node) -> TypeGuard[Search]:
    """A min or max over a state, a frame or a density operator."""
    kinds = Kind.STATE, Kind.STATES, Kind.OPERATOR
    return isinstance(node, Search) and node.variable.kind in kinds


def _of_search(node: Search) -> frozenset[str]:
    """The density to which a search is constrained is one at fixed N."""
    if not isinstance(node, ConstrainedSearch):
        return dependencies(node.body) - {key(node.variable)}
    inner = (dependencies(node.body) | dependencies(node.density)) - {key(node.variable)}
    return inner | {FIXED_N if x == "n" else x for x in dependencies(node.target)}


def _keys(bound: frozenset[Named]) -> set[str]:
    return {*map(key, bound), *([FIXED_N] if n in bound else [])}


def _of_quantity(node: Quantity) -> frozenset[str]:
    if is_inverted(node):
        labels = frozenset().union(*(dependencies(x) for x in node.parameters if x != n))
        return labels | ({FIXED_N, GAUGE, LEVEL} if node.letter is v_int else {FIXED_N})
    if (meaning := definition(node)) is not None:
        return dependencies(meaning)
    written = frozenset().union(*map(dependencies, node.parameters))
    if node.name in _CHOSEN:
        return written | {ORBITALS}
    return written | {"v_ext"} if node.letter is Phi else written


def has_a_convention(node: Node) -> bool:
    """Whether a potential's constant, or the choice of an inverse, may enter its value."""
    return not dependencies(node).isdisjoint({GAUGE, INVERSE})
