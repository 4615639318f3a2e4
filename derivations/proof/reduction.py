"""From an expression of the notation to its normal form: one rule for each class of node."""

from collections.abc import Sequence
from fractions import Fraction

from derivations.notation import Expression, Kind, n, v_ext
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
from derivations.notation.analysis import ELEMENTARY, Function
from derivations.notation.expression import Abbreviation, Number, abbreviations
from derivations.notation.letters import Quantity, definition
from derivations.notation.ranges import labels_a_weight_derivative
from derivations.notation.two_sites import OF_THE_DIMER
from derivations.notation.variables import (
    Delta,
    Ion,
    Member,
    Parameter,
    Shifted,
    Step,
    Variable,
)
from derivations.proof import (
    atoms,
    bounds,
    coordinates,
    derivatives,  # noqa: F401  (for its rules)
    functions,
    integrals,  # noqa: F401  (for its rules)
    operators,  # noqa: F401  (for its rules)
    orbital_nodes,
)
from derivations.proof.algebra import ONE, constant, placed
from derivations.proof.conventions import Conventions
from derivations.proof.denominators import divisors, factors, require_no_pole
from derivations.proof.inverses import inverse
from derivations.proof.labels import (
    COMPONENT,
    H0,
    H1,
    POSITION,
    R0,
    R1,
    Sort,
    level_label,
)
from derivations.proof.reducer import LOOSE_N, RULES, Reducer, label, name_of, slots_of
from derivations.proof.terms import Polynomial, Unsupported
from derivations.proof.weight_nodes import all_weights, tag_of


@RULES.on(Number)
def _number(reducer: Reducer, node: Number) -> Polynomial:
    return constant(node.value)


@RULES.on(Variable, Parameter)
def _variable(reducer: Reducer, node: Expression) -> Polynomial:
    if node.kind is Kind.WEIGHTS:
        return all_weights(reducer, node)
    if node.kind is Kind.STATES:
        raise Unsupported("a set of states has no value")
    if node == v_ext and not reducer.mode.floating:
        return reducer.algebra.atom("fixed v_ext", R0)
    name, tag = LOOSE_N if node == n and reducer.mode.loose else name_of(node)
    return reducer.algebra.atom(name, *slots_of(node.kind), tag=tag)


@RULES.on(Delta)
def _delta(reducer: Reducer, node: Delta) -> Polynomial:
    return reducer.algebra.atom("delta", label(node.first), label(node.second))


@RULES.on(Step)
def _step(reducer: Reducer, node: Step) -> Polynomial:
    algebra, ends = reducer.algebra, (label(node.lower), label(node.upper))
    return algebra.add(
        algebra.atom("step", *ends), {} if node.strict else algebra.atom("delta", *ends)
    )


@RULES.on(Member)
def _member(reducer: Reducer, node: Member) -> Polynomial:
    return reducer.algebra.atom("member", label(node.index))


@RULES.on(Quantity)
def _quantity(reducer: Reducer, node: Quantity) -> Polynomial:
    algebra, value = reducer.algebra, reducer.value
    if (unfolded := definition(node)) is not None:
        return value(unfolded)
    match node.name:
        case "N" if node.index is None:
            return atoms.electrons(algebra)
        case "N":
            return atoms.electrons(algebra, label(node.index))
        case "T" | "W":
            return algebra.atom(node.name, H0, H1)
        case "identity" | "unit":
            return algebra.atom("delta", *slots_of(node.kind))
        case "E":
            point = value(node.coupling), value(node.argument)
            return atoms.level(algebra, point, label(node.index))
        case "Psi":
            point = value(node.coupling), value(node.argument)
            return atoms.on_point(algebra, "state", point, label(node.index), H0)
        case "v_int":
            arguments = value(node.coupling), value(node.argument)
            gauged = atoms.potential(algebra, tag_of(reducer, node.weights), *arguments)
            if reducer.mode.floating:
                return algebra.add(gauged, algebra.atom("constant"))
            return algebra.add(gauged, coordinates.constant_of(algebra, value(v_ext)))
        case "Phi":
            if isinstance(node.index, Ion):
                raise Unsupported("an ion has no orbital-optimised state: E_Hxc[n] needs ∫n = N")
            return algebra.atom("orbital", label(node.index), H0, of=[value(v_ext)])
        case "w_ee":
            return algebra.atom("pair", R0, R1)
        case "hopping" | "N_occ" | "phi" | "epsilon" | "theta" | "eri":
            return orbital_nodes.primitive_quantity(reducer, node)
    raise Unsupported(f"no axiom is about {node.name}")


@RULES.on(*(x for x in abbreviations() if x not in OF_THE_DIMER))
def _abbreviation(reducer: Reducer, node: Abbreviation) -> Polynomial:
    return reducer.value(node.meaning)


@RULES.on(Function)
def _function(reducer: Reducer, node: Function) -> Polynomial:
    algebra, arguments = reducer.algebra, [reducer.value(x) for x in node.arguments]
    if node.name in ELEMENTARY:
        return functions.function(algebra, node.name, *arguments)
    match node.name:
        case "pi":
            return algebra.atom("pi")
        case "min" | "max":
            return functions.extreme(algebra, node.name, *arguments)
        case "kronecker":
            return orbital_nodes.kronecker(algebra, *arguments)
    raise Unsupported(f"there is no rule for the function {node.name}")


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
    ranked = [(reducer.value(x), len(slots_of(x.kind))) for x in row]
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
        return functions.power(algebra, value(base), exponent)
    for factor, times in factors(algebra, base, exponent.numerator):
        result = algebra.multiply(result, functions.power(algebra, value(factor), Fraction(times)))
    return result


@RULES.on(Absolute)
def _absolute(reducer: Reducer, node: Absolute) -> Polynomial:
    return functions.absolute(reducer.algebra, reducer.value(node.body))


@RULES.on(Inverse)
def _inverse(reducer: Reducer, node: Inverse) -> Polynomial:
    from_g = Conventions.INVERSE in reducer.mode.conventions
    return inverse(reducer.algebra, reducer.value(node.body), node.body.kind.slots, from_g=from_g)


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
    inner = (x for x in reducer.below(body, index) if isinstance(x, IndexSum))
    if any(
        isinstance(x, Shifted) and x.index == index
        for total in inner
        for x in reducer.below(total, index)
    ):
        # The inner sum takes it for granted that the shifted state exists.
        raise Unsupported("there is no rule for these nested sums over shifted indices")
    result, excluded = reducer.value(body), [label(x) for x in node.excluded]
    if labels_a_weight_derivative(index, body):
        result = algebra.multiply(result, algebra.atom("member", label(index)))
    algebra.spend(index.lowest)
    steps = _steps(body)
    limits = [label(y) for x in steps if x.strict and index in x.children for y in x.children]
    left_out = [*map(level_label, range(index.lowest)), *excluded, *limits]
    for divisor in divisors(algebra, body):
        require_no_pole(algebra, reducer.value(divisor), label(index), left_out)
    return bounds.total(algebra, result, label(index), excluded)


def _steps(node: Expression) -> list[Step]:
    """The bounds among the factors of a term."""
    if isinstance(node, Product):
        return [x for factor in node.factors for x in _steps(factor)]
    if isinstance(node, Quotient):
        return _steps(node.numerator)
    return [node] if isinstance(node, Step) else []
