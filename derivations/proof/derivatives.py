"""The rules for derivatives, substitutions and extrema.

Under δ/δn the density is two variables. An explicit n is `LOOSE_N`: it moves freely, and its sum
is not known to be N. The inversions see the other, n - g (∫ n - N).
"""

from functools import partial

from derivations.notation import Expression, Kind, n, v, v_ext, xi
from derivations.notation.calculus import (
    At,
    ConstrainedSearch,
    Extremum,
    FunctionalDerivative,
    Partial,
    Variation,
)
from derivations.notation.variables import Shifted, Variable, other_n
from derivations.proof import atoms, axioms, coordinates
from derivations.proof.algebra import ONE
from derivations.proof.calculus import Direction, along, substitute
from derivations.proof.conventions import Density, density_in
from derivations.proof.labels import ALONG, POSITION, R0, R1, slot
from derivations.proof.reducer import LOOSE_N, RULES, Reducer, label, name_of
from derivations.proof.searches import searched
from derivations.proof.terms import Polynomial, Unsupported
from derivations.proof.variational import extremum
from derivations.proof.weight_nodes import tag_of
from derivations.proof.weightings import transfer


@RULES.on(At)
def _at(reducer: Reducer, node: At) -> Polynomial:
    algebra, variable, name = reducer.algebra, node.variable, name_of(node.variable)
    if variable.kind is Kind.WEIGHTS:
        return _at_weights(reducer, node)
    if variable.kind in (Kind.STATES, Kind.OPERATOR):
        raise Unsupported(f"there is no rule for giving {variable.name} a value")
    # The body has been simplified for densities that sum to N and for normalised states.
    value = reducer.value(node.value)
    if variable == n:
        at_fixed_number = reducer.value(node.value, loose=False)
        if not atoms.is_density(algebra, at_fixed_number):
            return _at_any_function(reducer, node.body, value)
        result = substitute(algebra, reducer.value(node.body), name, at_fixed_number)
        return substitute(algebra, result, LOOSE_N, value) if reducer.mode.loose else result
    if variable.kind is Kind.DENSITY and not atoms.is_density(algebra, value):
        raise Unsupported("a trial density is given a value that is not seen to sum to N")
    if variable.kind is Kind.STATE and not atoms.is_normalised(algebra, value):
        raise Unsupported("an arbitrary state is given a value that is not seen to have norm 1")
    if variable.kind is Kind.STATE and not atoms.is_neutral(algebra, value):
        raise Unsupported("an arbitrary state is given a value that may be an ion's")
    if variable == v_ext:
        return coordinates.with_external(algebra, reducer.value(node.body, floating=True), value)
    return substitute(algebra, reducer.value(node.body), name, value)


def _at_weights(reducer: Reducer, node: At) -> Polynomial:
    algebra, tag = reducer.algebra, tag_of(reducer, node.value)
    body, used = algebra.traced(partial(reducer.value, node.body, pinned=False))
    algebra.used |= used
    principle = axioms.in_force(axioms.VARIATIONAL, algebra.setting)
    if tag not in algebra.admissible and any(x.axiom == principle for x in algebra.uses(used)):
        raise Unsupported("an extremum is taken at weights that are not seen to be admissible")
    return substitute(algebra, body, name_of(node.variable), tag)


def _at_any_function(reducer: Reducer, functional: Expression, value: Polynomial) -> Polynomial:
    """An explicit functional, such as E_H, takes an argument of any sum."""
    if Density.FIXED_N in density_in(functional):
        raise Unsupported("a functional is taken at a density that is not seen to sum to N")
    body = reducer.value(functional, loose=True)
    if name_of(n) in reducer.algebra.names(body):
        raise Unsupported("a functional is taken at a density that is not seen to sum to N")
    return substitute(reducer.algebra, body, LOOSE_N, value)


@RULES.on(Extremum)
def _extremum(reducer: Reducer, node: Extremum) -> Polynomial:
    algebra, body, name = reducer.algebra, reducer.value(node.body), name_of(node.variable)
    if node.variable.kind.rank:
        return extremum(algebra, node, body, name)
    if name not in algebra.names(body):
        return body
    if node.variable.kind.is_scalar:
        raise Unsupported(f"there is no rule for a {node.sense} over a number")
    try:
        return searched(algebra, node, body, name, pinned=reducer.mode.pinned)
    except Unsupported:
        if (nested := _density_last(reducer, node, body)) is None:
            raise
    return reducer.value(nested)


def _density_last(reducer: Reducer, node: Extremum, body: Polynomial) -> Extremum | None:
    """min_γ G(γ, n_γ) = min_n' min_{γ→n'} G(γ, n'), if G has a functional of n_γ."""
    algebra, spare = reducer.algebra, name_of(other_n)
    densities = (x for x in node.body.walk() if getattr(x, "kind", None) is Kind.DENSITY)
    density = next((x for x in densities if node.variable in x.free), None)
    if density is None or other_n in node.walk() or not density.free <= node.body.free:
        return None
    if not atoms.is_density(algebra, own := reducer.value(density)):
        return None
    at_fixed_density = node.body.xreplace({density: other_n})
    # They differ if something around the density, such as ∂/∂ξ, acts on it too.
    if substitute(algebra, reducer.value(at_fixed_density), spare, own) != body:
        return None
    inner = ConstrainedSearch(node.sense, at_fixed_density, node.variable, density, other_n)
    return Extremum(node.sense, inner, other_n)


@RULES.on(ConstrainedSearch)
def _constrained_search(reducer: Reducer, node: ConstrainedSearch) -> Polynomial:
    body, density, target = map(reducer.value, (node.body, node.density, node.target))
    name, pinned = name_of(node.variable), reducer.mode.pinned
    return searched(reducer.algebra, node, body, name, (density, target), pinned=pinned)


@RULES.on(Variation)
def _variation(reducer: Reducer, node: Variation) -> Polynomial:
    return _slope(reducer, node, Direction(name_of(n), reducer.algebra.atom("dn", R0)))


@RULES.on(Partial)
def _partial(reducer: Reducer, node: Partial) -> Polynomial:
    algebra, variable = reducer.algebra, node.variable
    if isinstance(variable, Variable):
        return _slope(reducer, node, Direction(name_of(variable), ONE))
    if isinstance(variable.index, Shifted):
        raise Unsupported("there is no rule for a derivative in a weight with a shifted index")
    rate = transfer(algebra, label(variable.index))
    return _slope(reducer, node, Direction(name_of(variable.weights), rate))


@RULES.on(FunctionalDerivative)
def _functional_derivative(reducer: Reducer, node: FunctionalDerivative) -> Polynomial:
    algebra, coordinate = reducer.algebra, node.coordinate
    floating = reducer.mode.floating or coordinate not in (n, v)
    value = partial(reducer.value, floating=floating)
    directions = coordinates.directions(algebra, coordinate, value)
    if coordinate == n and Density.EXPLICIT in density_in(node.body):
        freely = Direction(LOOSE_N, algebra.atom("delta", R0, ALONG))
        slope = along(algebra, value(node.body, loose=True), [*directions, freely])
        if not reducer.mode.loose:
            slope = substitute(algebra, slope, LOOSE_N, reducer.value(n))
    else:
        slope = along(algebra, value(node.body), _with_explicit_n(reducer, directions))
    if not floating:
        reducer.solved[node] = directions[0].solved
    elif not reducer.mode.floating:
        slope = coordinates.with_external(algebra, slope, reducer.value(v_ext))
    if node.variable_first:
        return algebra.rename(slope, {R0: R1, ALONG: R0})
    return algebra.rename(slope, {ALONG: slot(POSITION, node.body.kind.rank)})


def _slope(reducer: Reducer, node: Partial | Variation, direction: Direction) -> Polynomial:
    if not reducer.mode.floating:
        reducer.solved[node] = direction.solved
    body = reducer.value(node.body, pinned=reducer.mode.pinned and node.varied != xi)
    return along(reducer.algebra, body, _with_explicit_n(reducer, [direction]))


def _with_explicit_n(reducer: Reducer, directions: list[Direction]) -> list[Direction]:
    """In a direction that keeps the number of electrons, the two densities move alike."""
    moved = [x for x in directions if reducer.mode.loose and x.variable == name_of(n)]
    return [*directions, *(Direction(LOOSE_N, x.rate) for x in moved)]
