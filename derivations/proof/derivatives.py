"""The rules for derivatives, substitutions and extrema.

Under δ/δn the density is two variables. An explicit n is `LOOSE_N`: it moves freely, and its sum
is not known to be N. The inversions see the other, n - g (∫ n - N).
"""

from functools import partial

from derivations.notation import Kind, n, v, v_ext
from derivations.notation.calculus import At, Extremum, FunctionalDerivative, Partial, Variation
from derivations.notation.variables import Shifted, Variable
from derivations.proof import atoms, coordinates
from derivations.proof.algebra import ONE, Algebra
from derivations.proof.calculus import Direction, differentiate, substitute
from derivations.proof.conventions import Density, density_in
from derivations.proof.labels import ALONG, GROUND, POSITION, R0, R1, STATE_SLOT, slot
from derivations.proof.reducer import LOOSE_N, RULES, Reducer, label, name_of, tag_of
from derivations.proof.terms import Polynomial, Unsupported
from derivations.proof.variational import extremum


@RULES.on(At)
def _at(reducer: Reducer, node: At) -> Polynomial:
    algebra, variable, name = reducer.algebra, node.variable, name_of(node.variable)
    if variable.kind is Kind.WEIGHTS:
        return substitute(algebra, reducer.value(node.body), name, tag_of(reducer, node.value))
    if variable.kind in (Kind.STATES, Kind.OPERATOR):
        raise Unsupported(f"there is no rule for giving {variable.name} a value")
    # The body has been simplified for densities that sum to N and for normalised states.
    value = reducer.value(node.value)
    if variable == n:
        at_fixed_number = reducer.value(node.value, loose=False)
        if not atoms.is_density(algebra, at_fixed_number):
            raise Unsupported("a functional is taken at a density that is not seen to sum to N")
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


@RULES.on(Extremum)
def _extremum(reducer: Reducer, node: Extremum) -> Polynomial:
    if not node.variable.kind.rank:
        raise Unsupported(f"there is no rule for a {node.sense} over {node.variable.name}")
    return extremum(reducer.algebra, node, reducer.value(node.body), name_of(node.variable))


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
    index = label(variable.index)
    gain, loss = (algebra.atom("delta", STATE_SLOT, x) for x in (index, GROUND))
    loss = algebra.multiply(loss, atoms.displaced(algebra, index))
    return _slope(reducer, node, Direction(name_of(variable.weights), algebra.subtract(gain, loss)))


@RULES.on(FunctionalDerivative)
def _functional_derivative(reducer: Reducer, node: FunctionalDerivative) -> Polynomial:
    algebra, coordinate = reducer.algebra, node.coordinate
    floating = reducer.mode.floating or coordinate not in (n, v)
    value = partial(reducer.value, floating=floating)
    directions = coordinates.directions(algebra, coordinate, value)
    if coordinate == n and Density.EXPLICIT in density_in(node.body):
        freely = Direction(LOOSE_N, algebra.atom("delta", R0, ALONG))
        slope = _along(algebra, value(node.body, loose=True), [*directions, freely])
        if not reducer.mode.loose:
            slope = substitute(algebra, slope, LOOSE_N, reducer.value(n))
    else:
        slope = _along(algebra, value(node.body), _with_explicit_n(reducer, directions))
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
    return _along(reducer.algebra, reducer.value(node.body), _with_explicit_n(reducer, [direction]))


def _with_explicit_n(reducer: Reducer, directions: list[Direction]) -> list[Direction]:
    """In a direction that keeps the number of electrons, the two densities move alike."""
    moved = [x for x in directions if reducer.mode.loose and x.variable == name_of(n)]
    return [*directions, *(Direction(LOOSE_N, x.rate) for x in moved)]


def _along(algebra: Algebra, body: Polynomial, directions: list[Direction]) -> Polynomial:
    slope = algebra.add(*(differentiate(algebra, body, x) for x in directions))
    with algebra.aside():  # a body that relies on the one g must still show it
        relies_on_g = atoms.gauged(algebra, body) != body
    return slope if relies_on_g else atoms.gauged(algebra, slope)
