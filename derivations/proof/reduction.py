"""From an expression of the notation to its normal form, from the leaves upwards."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from derivations.notation import Expression, Kind, n, v, v_ext, v_Hxc
from derivations.notation.algebra import (
    Absolute,
    DensityOf,
    DensityOperator,
    IndexSum,
    Integral,
    Inverse,
    LeftStar,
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
from derivations.notation.ranges import labels_a_weight_derivative
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.variables import (
    Delta,
    GroundStateWeights,
    Index,
    Level,
    Member,
    Position,
    Shifted,
    Step,
    Variable,
    Weight,
    WeightSet,
)
from derivations.notation.walker import Rules, Walker
from derivations.proof import atoms, coordinates
from derivations.proof.algebra import ONE, Algebra, constant, placed
from derivations.proof.calculus import Direction, Name, differentiate, substitute
from derivations.proof.denominators import divisors, factors, require_no_pole
from derivations.proof.inverses import inverse
from derivations.proof.labels import (
    ALONG,
    COMPONENT,
    GROUND,
    H0,
    H1,
    INDEX,
    POSITION,
    R0,
    R1,
    STATE_SLOT,
    Label,
    Sort,
    free_index,
    free_position,
    level_label,
    scratch,
    slot,
)
from derivations.proof.rules import rewrite
from derivations.proof.terms import Polynomial, Unsupported
from derivations.proof.variational import extremum

RULES = Rules("the prover", Unsupported)
RULES.refuse(Index, Level, Shifted, Position, hint="a label has no value")
RULES.refuse(Relation, Chain, Equivalence, hint="a statement has no value")
RULES.refuse(StationaryState, hint="arg stat is only understood as one whole side of an equation")
RULES.refuse(Step)

_BOUND = scratch(INDEX, "bound")


def label(node: Expression) -> Label:
    match node:
        case Level():
            return level_label(node.number)
        case Index():
            return free_index(node.name, node.lowest)
        case Shifted():  # an index of its own, about which nothing is known
            return free_index(node.index.name, node.index.lowest, node.offset)
        case Position():
            return free_position(node.name)
    raise Unsupported(f"there is no rule for {type(node).__name__} as a label")


def name_of(variable: Variable) -> Name:
    kinds = {Kind.WEIGHTS: "weight", Kind.STATE: "trial state"}
    return (kinds[variable.kind], variable.name) if variable.kind in kinds else (variable.name, "")


def _slots(kind: Kind) -> tuple[Label, ...]:
    special = {Kind.OPERATOR: (H0, H1), Kind.STATE: (H0,)}
    return special.get(kind, (R0, R1)[: kind.rank])


def _weights(node: Expression) -> str:
    while isinstance(node, WeightSet) and isinstance(node.body, Weight):
        if node.body.index != node.index:
            break
        node = node.body.weights
    if isinstance(node, Variable | GroundStateWeights):
        return node.name if isinstance(node, Variable) else "ground"
    raise Unsupported("there is no rule for weights that are given by a formula")


class Traced(NamedTuple):
    value: Polynomial
    used: int
    """The uses of axioms behind it, as `Algebra.used` counts them."""


class Reducer(Walker[Traced]):
    """The normal forms of the expressions of one proof. A rule gives a polynomial."""

    rules = RULES

    def __init__(self, budget: int):
        super().__init__()
        self.algebra = Algebra(budget, rewrite)
        self.algebra.ground_state_potential = lambda density: substitute(
            self.algebra, self.value(v_Hxc[n]), name_of(n), density
        )
        self.solved: dict[Expression, list[tuple[Polynomial, Polynomial]]] = {}
        """For a derivative, the potentials that it first moved, and how."""
        self.floating = False

    def key(self, node: Node, *context: Any) -> Hashable:
        return node, self.floating

    def visit(self, node: Node, *context: Any) -> Traced:
        return Traced(*self.algebra.traced(partial(RULES[type(node)], self, node)))

    def value(self, node: Expression) -> Polynomial:
        self.algebra.spend(2)
        value, used = self(node)
        self.algebra.used |= used
        return value

    def floated(self, node: Expression) -> Polynomial:
        """The value as a function of v_ext and of the potentials' constant, which may then move."""
        outer, self.floating = self.floating, True
        try:
            return self.value(node)
        finally:
            self.floating = outer

    def gradient(self, node: StationaryState, state: Polynomial) -> Polynomial:
        """The gradient of what arg stat acts on, among normalised states, at a state."""
        algebra, name = self.algebra, name_of(node.variable)
        if not atoms.is_normalised(algebra, state):
            raise Unsupported(
                "the state that is compared with arg stat is not seen to be normalised"
            )
        trial, along = self.value(node.variable), scratch(COMPONENT, "along")
        radial = algebra.multiply(trial, placed(trial, along))
        rate = algebra.subtract(algebra.atom("delta", H0, along), radial)
        slope = differentiate(algebra, self.value(node.body), Direction(name, rate))
        return substitute(algebra, algebra.rename(slope, {along: H0}), name, state)

    def below(self, top: Node, having: Node | None = None, *, unfold: bool = False) -> list[Node]:
        """Each node under `top` once, children first; only those with `having` free, if given."""
        seen: dict[Node, None] = {}

        def visit(node: Node) -> None:
            self.algebra.spend(1)
            if node in seen or (having is not None and having not in node.free):
                return
            unfolded = definition(node) if unfold and isinstance(node, Quantity) else None
            for child in (*node.children, *([unfolded] if unfolded is not None else [])):
                visit(child)
            seen[node] = None

        visit(top)
        return list(seen)


@RULES.on(Number)
def _number(reducer: Reducer, node: Number) -> Polynomial:
    return constant(node.value)


@RULES.on(Variable, GroundStateWeights, WeightSet)
def _variable(reducer: Reducer, node: Expression) -> Polynomial:
    if node.kind is Kind.WEIGHTS:
        return atoms.weight(reducer.algebra, _weights(node), STATE_SLOT)
    if node == v_ext and not reducer.floating:
        return reducer.algebra.atom("fixed v_ext", R0)
    name, tag = name_of(node)
    return reducer.algebra.atom(name, *_slots(node.kind), tag=tag)


@RULES.on(Weight)
def _weight(reducer: Reducer, node: Weight) -> Polynomial:
    return atoms.weight(reducer.algebra, _weights(node.weights), label(node.index))


@RULES.on(Delta)
def _delta(reducer: Reducer, node: Delta) -> Polynomial:
    return reducer.algebra.atom("delta", label(node.first), label(node.second))


@RULES.on(Member)
def _member(reducer: Reducer, node: Member) -> Polynomial:
    return reducer.algebra.atom("member", label(node.index))


@RULES.on(Quantity)
def _quantity(reducer: Reducer, node: Quantity) -> Polynomial:
    algebra, value = reducer.algebra, reducer.value
    if (unfolded := definition(node)) is not None:
        return value(unfolded)
    match node.name:
        case "N" | "T" | "W":
            return algebra.atom(node.name, *_slots(node.kind))
        case "identity":
            return algebra.atom("delta", R0, R1)
        case "E":
            point = value(node.coupling), value(node.argument)
            return atoms.level(algebra, point, label(node.index))
        case "Psi":
            point = value(node.coupling), value(node.argument)
            return atoms.on_point(algebra, "state", point, label(node.index), H0)
        case "v_int":
            arguments = value(node.coupling), value(node.argument)
            gauged = atoms.potential(algebra, _weights(node.weights), *arguments)
            return algebra.add(gauged, algebra.atom("constant") if reducer.floating else {})
        case "Phi":
            return algebra.atom("orbital", label(node.index), H0, of=[value(v_ext)])
    raise Unsupported(f"no axiom is about {node.name}")


@RULES.on(Sum)
def _sum(reducer: Reducer, node: Sum) -> Polynomial:
    return reducer.algebra.add(*map(reducer.value, node.terms))


@RULES.on(Negative)
def _negative(reducer: Reducer, node: Negative) -> Polynomial:
    return reducer.algebra.scale(reducer.value(node.body), -1)


@RULES.on(Untyped)
def _untyped(reducer: Reducer, node: Untyped) -> Polynomial:
    return reducer.value(node.body)


@RULES.on(Product)
def _product(reducer: Reducer, node: Product) -> Polynomial:
    objects = [x for x in node.factors if not x.kind.is_scalar]
    result = _joined(reducer, COMPONENT, objects) if objects else ONE
    for factor in node.factors:
        if factor.kind.is_scalar:
            result = reducer.algebra.multiply(result, reducer.value(factor))
    return result


@RULES.on(Star, LeftStar, Pairing)
def _contraction(reducer: Reducer, node: Expression) -> Polynomial:
    return _joined(reducer, POSITION, node.children)


@RULES.on(Overlap, MatrixElement)
def _bracket(reducer: Reducer, node: Expression) -> Polynomial:
    return _joined(reducer, COMPONENT, node.children)


def _joined(reducer: Reducer, sort: Sort, row: Sequence[Expression]) -> Polynomial:
    ranked = [(reducer.value(x), len(_slots(x.kind))) for x in row]
    return atoms.joined(reducer.algebra, sort, *ranked)


@RULES.on(Quotient)
def _quotient(reducer: Reducer, node: Quotient) -> Polynomial:
    numerator = reducer.value(node.numerator)
    return reducer.algebra.multiply(numerator, _raised(reducer, node.denominator, Fraction(-1)))


@RULES.on(Power)
def _power(reducer: Reducer, node: Power) -> Polynomial:
    return _raised(reducer, node.base, node.exponent)


def _raised(reducer: Reducer, base: Expression, exponent: Fraction) -> Polynomial:
    algebra, value, result = reducer.algebra, reducer.value, ONE
    if exponent < 0 and not value(base):
        raise Unsupported("a denominator is zero")
    if exponent.denominator != 1:
        return atoms.power(algebra, value(base), exponent)
    for factor, times in factors(algebra, base, exponent.numerator):
        result = algebra.multiply(result, atoms.power(algebra, value(factor), Fraction(times)))
    return result


@RULES.on(Absolute)
def _absolute(reducer: Reducer, node: Absolute) -> Polynomial:
    return atoms.absolute(reducer.algebra, reducer.value(node.body))


@RULES.on(Inverse)
def _inverse(reducer: Reducer, node: Inverse) -> Polynomial:
    return inverse(reducer.algebra, reducer.value(node.body), node.body.kind.slots)


@RULES.on(DensityOf)
def _density(reducer: Reducer, node: DensityOf) -> Polynomial:
    return atoms.density_of(reducer.algebra, reducer.value(node.state))


@RULES.on(DensityOperator)
def _density_operator(reducer: Reducer, node: DensityOperator) -> Polynomial:
    return reducer.algebra.atom("density operator", label(node.position), H0, H1)


@RULES.on(Value)
def _value(reducer: Reducer, node: Value) -> Polynomial:
    return reducer.algebra.multiply(placed(reducer.value(node.body), *map(label, node.positions)))


@RULES.on(Integral)
def _integral(reducer: Reducer, node: Integral) -> Polynomial:
    return reducer.algebra.multiply(reducer.value(node.body), over=[label(node.position)])


@RULES.on(IndexSum)
def _index_sum(reducer: Reducer, node: IndexSum) -> Polynomial:
    algebra, body, index = reducer.algebra, node.body, node.index
    if any(isinstance(x, Shifted) for x in reducer.below(body, index)):
        raise Unsupported("there is no rule for a sum over a shifted index")
    result = algebra.rename(reducer.value(body), {label(index): _BOUND})
    if labels_a_weight_derivative(index, body):
        result = algebra.multiply(result, algebra.atom("member", _BOUND))
    algebra.spend(index.lowest)
    left_out = [*map(level_label, range(index.lowest)), *map(label, node.excluded)]
    for divisor in divisors(algebra, body):
        require_no_pole(algebra, reducer.value(divisor), label(index), left_out)
    for other in left_out:
        term = algebra.multiply(result, algebra.atom("delta", _BOUND, other))
        result = algebra.subtract(result, term)
    return algebra.multiply(result, over=[_BOUND])


@RULES.on(At)
def _at(reducer: Reducer, node: At) -> Polynomial:
    algebra, variable, name = reducer.algebra, node.variable, name_of(node.variable)
    if variable.kind is Kind.WEIGHTS:
        return substitute(algebra, reducer.value(node.body), name, _weights(node.value))
    # The body has been simplified for densities that sum to N and for normalised states.
    value = reducer.value(node.value)
    if variable == n and not atoms.is_density(algebra, value):
        raise Unsupported("a functional is taken at a density that is not seen to sum to N")
    if variable.kind is Kind.STATE and not atoms.is_normalised(algebra, value):
        raise Unsupported("an arbitrary state is given a value that is not seen to have norm 1")
    if variable == v_ext:
        return coordinates.with_external(algebra, reducer.floated(node.body), value)
    return substitute(algebra, reducer.value(node.body), name, value)


@RULES.on(Extremum)
def _extremum(reducer: Reducer, node: Extremum) -> Polynomial:
    return extremum(reducer.algebra, node.sense, reducer.value(node.body), node.variable.name)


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
    gain, loss = (algebra.atom("delta", STATE_SLOT, x) for x in (label(variable.index), GROUND))
    return _slope(reducer, node, Direction(name_of(variable.weights), algebra.subtract(gain, loss)))


@RULES.on(FunctionalDerivative)
def _functional_derivative(reducer: Reducer, node: FunctionalDerivative) -> Polynomial:
    algebra, body = reducer.algebra, node.body
    if node.coordinate in (n, v):
        slope = _slope(
            reducer, node, *coordinates.directions(algebra, node.coordinate, reducer.value)
        )
    else:
        directions = coordinates.directions(algebra, node.coordinate, reducer.floated)
        slope = algebra.add(*(differentiate(algebra, reducer.floated(body), x) for x in directions))
        if not reducer.floating:
            slope = coordinates.with_external(algebra, slope, reducer.value(v_ext))
    if node.variable_first:
        return algebra.rename(slope, {R0: R1, ALONG: R0})
    return algebra.rename(slope, {ALONG: slot(POSITION, body.kind.rank)})


def _slope(
    reducer: Reducer, node: Partial | Variation | FunctionalDerivative, direction: Direction
) -> Polynomial:
    slope = differentiate(reducer.algebra, reducer.value(node.body), direction)
    if not reducer.floating:
        reducer.solved[node] = direction.solved
    return slope
