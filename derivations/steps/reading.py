"""The notation as polynomials in abstract tensors, for an ensemble of a given size.

Functions of position are read on the densities that sum to zero, and on their duals, the
potentials in one gauge. There the response functions have true inverses and δn is arbitrary.
What this loses, the number of electrons in a density, `inference.py` checks apart.
"""

from collections.abc import Hashable, Iterable
from functools import cache, reduce
from typing import Any

from derivations.notation import (
    Expression,
    Kind,
    N,
    algebra,
    analysis,
    calculus,
    identity,
    operators,
    orbitals,
    two_sites,
    variables,
)
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, Slot
from derivations.notation.node import Node, nodes_of
from derivations.notation.quantities.interacting import unit
from derivations.notation.ranges import ends_with_the_ensemble
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.walker import Rules, Walker
from derivations.steps.calculus import (
    COUPLING,
    GROUND,
    INVERSE,
    WEIGHT,
    Direction,
    differentiate,
    family,
    substitute,
)
from derivations.steps.shorthand import spelled_out
from derivations.steps.terms import (
    ONE,
    PRIME,
    SLOTS,
    Atom,
    Frozen,
    Polynomial,
    Unsupported,
    add,
    atoms,
    bind,
    collect,
    contract,
    freeze,
    multiply,
    probe,
    require_dual,
    subtract,
    tensor,
    term,
    tree,
    written_size,
)

RULES = Rules("the step checker", Unsupported)
RULES.refuse(Relation, Chain, Equivalence, hint="a statement is read link by link")
RULES.refuse(
    variables.Index,
    variables.Ion,
    variables.Level,
    variables.Shifted,
    variables.Position,
    variables.GroundStateWeights,
    variables.WeightSet,
    hint="indices, positions and sets of weights are read only as labels",
)
RULES.refuse(
    *(variables.Parameter, variables.WeightTuple, variables.WithWeight, calculus.ConstrainedSearch),
    *(x for module in (analysis, operators, orbitals, two_sites) for x in nodes_of(module)),
    hint="it checks the steps of the paper, which has none",
)
RULES.refuse(calculus.StationaryState, hint="such a state is not built by linear algebra")

Indices = frozenset[tuple[Expression, int]]

DENSITY_OPERATOR = Atom("density operator", "nhh")
IDENTITY: Polynomial = {(tree(*SLOTS),): 1}
VARIATION = probe("δn")
MAX_SIZE = 5000
"""The most atoms in one expression with its brackets opened, far more than a search can use."""
_LARGEST_NUMBER = 999_999  # far below the prime, so that different numbers stay different
_LEGS = {Kind.SCALAR: "s", Kind.STATE: "h", Kind.OPERATOR: "hh"}
_FIRST, _SECOND = SLOTS
_SPARE = probe("spare")


class Reader(Walker[Polynomial]):
    """The context is the values of the free indices, each of them a state of the ensemble."""

    rules = RULES

    def __init__(self, states: int) -> None:
        super().__init__()
        self.states = states

    def key(self, node: Node, *context: Any) -> Hashable:
        return node, _used_by(node, *context)

    def visit(self, node: Node, *context: Any) -> Polynomial:
        return _within_bounds(RULES[type(node)](self, node, *context))

    def level(self, index: Expression, indices: Indices) -> int:
        level = variables.state_number(index, dict(indices))
        if level is None or level >= self.states:
            raise Unsupported("it names a state beyond the ensemble")
        return level

    def in_a_row(self, factors: Iterable[Expression], indices: Indices) -> Polynomial:
        """Kernels or operators, each applied to what stands on its right."""
        row = [self(factor, indices) for factor in factors]
        return reduce(lambda right, left: _within_bounds(contract(left, 1, right, 0)), row[::-1])


_reader = cache(Reader)


def read(expression: Expression, indices: Indices, states: int) -> Polynomial:
    """The expression, with values for its free indices."""
    return _reader(states)(expression, indices)


def _used_by(node: Node, indices: Indices) -> Indices:
    return frozenset((index, level) for index, level in indices if index in node.free)


def _within_bounds(polynomial: Polynomial) -> Polynomial:
    if written_size(polynomial) > MAX_SIZE:
        raise Unsupported("it is too long with its brackets opened")
    return polynomial


def _legs(kind: Kind) -> str:
    legs = _LEGS.get(kind, kind.slots)
    if not legs or "?" in legs:
        raise Unsupported(f"it calculates with {kind}")
    return legs


def _label(parameter: Expression) -> str:
    if type(parameter) is variables.Variable:
        return parameter.name
    if parameter == variables.ground:
        return GROUND
    if isinstance(parameter, Number) and parameter.value in (0, 1):
        return str(parameter.value)
    raise Unsupported("a coupling is neither α, 0 nor 1, or a set of weights is spelled out")


def _as_argument(value: Polynomial) -> Frozen:
    if not value:
        raise Unsupported("an argument, or a kernel that is inverted, vanishes")
    if {atom for atom in atoms(value) if atom.is_probe} - {_FIRST.atom, _SECOND.atom}:
        raise Unsupported("a position or a variation does not enter linearly")
    return freeze(value)


def _truth(holds: bool) -> Polynomial:
    return ONE if holds else {}


@RULES.on(algebra.Power, algebra.Absolute, calculus.Extremum)
def _whole(read: Reader, x: Expression, indices: Indices) -> Polynomial:
    """One atom, of which nothing is known but that it equals itself."""
    if any(isinstance(y, variables.Position) for y in x.free) or any(
        isinstance(y, calculus.Variation) for y in x.walk()
    ):
        raise Unsupported("a position or a variation does not enter linearly")
    is_response = isinstance(x, calculus.FunctionalDerivative) and x.kind is Kind.RESPONSE
    if not x.kind.is_scalar and not is_response:
        raise Unsupported(f"it has {x.kind} that is not built by linear algebra")
    names = sorted(y.name for y in x.free if isinstance(y, variables.Variable))
    return tensor(Atom((x, _used_by(x, indices)), _legs(x.kind), tuple(names), opaque=True))


@RULES.on(Number)
def _number(read: Reader, x: Number, indices: Indices) -> Polynomial:
    if max(x.value.numerator, x.value.denominator) > _LARGEST_NUMBER:
        raise Unsupported("it has a number with more than six digits")
    return collect([((), x.value.numerator * pow(x.value.denominator, -1, PRIME))])


@RULES.on(variables.Variable)
def _variable(read: Reader, x: variables.Variable, indices: Indices) -> Polynomial:
    if x == variables.any_kernel:
        raise Unsupported("an arbitrary kernel is in no gauge")
    if x in (variables.frame, variables.any_Gamma):
        raise Unsupported("it knows no arbitrary set of states, nor any density operator")
    if x == variables.alpha:
        return tensor(Atom(COUPLING, "s", (x.name,)))
    return tensor(Atom(x.name, _legs(x.kind)))


@RULES.on(variables.Weight)
def _weight(read: Reader, x: variables.Weight, indices: Indices) -> Polynomial:
    weights, level = _label(x.weights), read.level(x.index, indices)
    return _truth(level == 0) if weights == GROUND else tensor(Atom(WEIGHT, "s", (weights, level)))


@RULES.on(variables.Delta)
def _delta(read: Reader, x: variables.Delta, indices: Indices) -> Polynomial:
    return _truth(read.level(x.first, indices) == read.level(x.second, indices))


@RULES.on(variables.Step)
def _step(read: Reader, x: variables.Step, indices: Indices) -> Polynomial:
    lower, upper = read.level(x.lower, indices), read.level(x.upper, indices)
    return _truth(lower < upper if x.strict else lower <= upper)


@RULES.on(variables.Member)
def _member(read: Reader, x: variables.Member, indices: Indices) -> Polynomial:
    return _truth(read.level(x.index, indices) < read.states)


@RULES.on(Quantity)
def _quantity(read: Reader, x: Quantity, indices: Indices) -> Polynomial:
    if x in (identity, unit):
        return IDENTITY
    if x.letter is N.letter and x.index is not None:  # `check.py` lets no N-centred equation in
        return read(N, indices)
    if (meaning := spelled_out(x)) is not None:
        return read(meaning, indices)
    labels = tuple(
        read.level(parameter, indices) if slot is Slot.INDEX else _label(parameter)
        for slot, parameter in zip(x.form, x.parameters, strict=True)
        if slot in (Slot.WEIGHTS, Slot.COUPLING, Slot.INDEX)
    )
    argument = None if x.argument is None else _as_argument(read(x.argument, indices))
    return tensor(Atom(family(x), _legs(x.kind), labels, argument))


@RULES.on(algebra.Sum)
def _sum(read: Reader, x: algebra.Sum, indices: Indices) -> Polynomial:
    return add(*[read(y, indices) for y in x.terms])


@RULES.on(algebra.Negative)
def _negative(read: Reader, x: algebra.Negative, indices: Indices) -> Polynomial:
    return subtract({}, read(x.body, indices))


@RULES.on(algebra.Untyped)
def _untyped(read: Reader, x: algebra.Untyped, indices: Indices) -> Polynomial:
    return read(x.body, indices)


@RULES.on(algebra.Product)
def _product(read: Reader, x: algebra.Product, indices: Indices) -> Polynomial:
    scalar = ONE
    for factor in x.factors:
        if factor.kind.is_scalar:
            scalar = _within_bounds(multiply(scalar, read(factor, indices)))
    row = [y for y in x.factors if not y.kind.is_scalar]
    return multiply(scalar, read.in_a_row(row, indices)) if row and scalar else scalar


@RULES.on(algebra.Quotient)
def _quotient(read: Reader, x: algebra.Quotient, indices: Indices) -> Polynomial:
    denominator = read(x.denominator, indices)
    if set(denominator) != {()}:
        return _whole(read, x, indices)
    return multiply(read(x.numerator, indices), {(): pow(denominator[()], -1, PRIME)})


@RULES.on(algebra.Star)
def _star(read: Reader, x: algebra.Star, indices: Indices) -> Polynomial:
    return read.in_a_row(x.factors, indices)


@RULES.on(algebra.LeftStar)
def _left_star(read: Reader, x: algebra.LeftStar, indices: Indices) -> Polynomial:
    contracted = contract(read(x.function, indices), 0, read(x.kernel, indices), 0)
    return bind(contracted, [(_SECOND, _FIRST)])


@RULES.on(algebra.Pairing, algebra.Overlap, algebra.MatrixElement)
def _bracket(read: Reader, x: Expression, indices: Indices) -> Polynomial:
    first, *rest = x.children
    return contract(read(first, indices), 0, read.in_a_row(rest, indices), 0)


@RULES.on(algebra.Inverse)
def _inverse(read: Reader, x: algebra.Inverse, indices: Indices) -> Polynomial:
    kernel = read(x.body, indices)
    for atom in atoms(kernel):
        if atom.name == INVERSE and atom.argument and kernel == tensor(atom):
            return dict(atom.argument)
    return tensor(Atom(INVERSE, _legs(x.kind), argument=_as_argument(kernel)))


@RULES.on(algebra.DensityOperator)
def _density_operator(read: Reader, x: algebra.DensityOperator, indices: Indices) -> Polynomial:
    return tensor(DENSITY_OPERATOR, probe(x.position.name), *SLOTS)


@RULES.on(algebra.DensityOf)
def _density_of(read: Reader, x: algebra.DensityOf, indices: Indices) -> Polynomial:
    state = read(x.state, indices)
    ket = contract(tensor(DENSITY_OPERATOR, _SPARE, *SLOTS), 1, state, 0)
    return bind(contract(state, 0, ket, 0), [(_SPARE, _FIRST)])


@RULES.on(algebra.Value)
def _value(read: Reader, x: algebra.Value, indices: Indices) -> Polynomial:
    ends = (probe(position.name) for position in x.positions)
    return bind(read(x.body, indices), zip(SLOTS, ends, strict=False))


@RULES.on(algebra.Integral)
def _integral(read: Reader, x: algebra.Integral, indices: Indices) -> Polynomial:
    end, terms = probe(x.position.name), []
    for key, coefficient in read(x.body, indices).items():
        holders = [factor for factor in key if end.atom in factor.atoms]
        if [factor.nodes.count(end.atom) for factor in holders] != [1, 1]:
            raise Unsupported("an integral is not a contraction of two factors")
        ends = [next(a for a, b in factor.cuts if b is end) for factor in holders]
        require_dual(*ends)
        rest = (factor for factor in key if factor not in holders)
        terms.append((term(*rest, tree(*ends)), coefficient))
    return collect(terms)


@RULES.on(algebra.IndexSum)
def _index_sum(read: Reader, x: algebra.IndexSum, indices: Indices) -> Polynomial:
    stops_at_another_state = any(
        isinstance(y, variables.Step) and y.lower == x.index and x.index not in y.upper.free
        for y in (x.body, *(place.child for place in x.body.factors_of_zero if not place.bound))
    )
    if not (stops_at_another_state or ends_with_the_ensemble(x)):
        return _whole(read, x, indices)
    others = frozenset((index, level) for index, level in indices if index != x.index)
    skipped = {read.level(index, indices) for index in x.excluded}
    levels = [level for level in range(x.index.lowest, read.states) if level not in skipped]
    return add(*[read(x.body, others | {(x.index, level)}) for level in levels])


@RULES.on(calculus.Partial)
def _partial(read: Reader, x: calculus.Partial, indices: Indices) -> Polynomial:
    is_weight = isinstance(x.variable, variables.Weight)
    along = read.level(x.variable.index, indices) if is_weight else 0
    return differentiate(read(x.body, indices), Direction(_label(x.varied), along))


@RULES.on(calculus.Variation)
def _variation(read: Reader, x: calculus.Variation, indices: Indices) -> Polynomial:
    return differentiate(read(x.body, indices), Direction("n", VARIATION))


@RULES.on(calculus.FunctionalDerivative)
def _gradient(read: Reader, x: calculus.FunctionalDerivative, indices: Indices) -> Polynomial:
    if x.coordinate != variables.n or x.body.kind in (Kind.DENSITY, Kind.FIELD):
        return _whole(read, x, indices)
    slope = differentiate(read(x.body, indices), Direction("n", _SPARE))
    return bind(slope, [(_SPARE, _FIRST), (_FIRST, _SECOND)])


@RULES.on(calculus.At)
def _at(read: Reader, x: calculus.At, indices: Indices) -> Polynomial:
    new: str | Frozen
    if x.variable == variables.v_ext:
        return _whole(read, x, indices)  # the states depend on v_ext without showing it
    if x.variable.kind in (Kind.WEIGHTS, Kind.SCALAR):
        if (new := _label(x.value)) == GROUND:
            raise Unsupported("it sets the weights to zero")
    else:
        new = _as_argument(read(x.value, indices))
    return substitute(read(x.body, indices), frozenset({(x.variable.name, new)}))
