"""The notation, evaluated exactly on the dimer.

Named quantities unfold to their definitions, expectation values come from the Hamiltonian's
projectors, and derivatives from the characteristic polynomial and the density constraint. Neither
the Hellmann-Feynman theorem nor any equation of the paper is used.
"""

from collections.abc import Hashable
from functools import cache, reduce
from operator import mul
from typing import Any

from sympy import Expr, ImmutableMatrix, Rational

from derivations.dimer import gauge, model, tables
from derivations.dimer.constraint import derivative, expectation, occupation
from derivations.dimer.field import (
    ARBITRARY,
    EXCESS,
    EXTERNAL,
    KOHN_SHAM,
    MEAN,
    POTENTIALS,
    TRIAL,
    TRIAL_KOHN_SHAM,
    VARIATION,
    Exact,
    OutOfReach,
    Potential,
    exact,
    renamed,
    total,
    with_value,
)
from derivations.dimer.tables import SITES, Table, added, contracted, each, scalar, vector
from derivations.notation import (
    E,
    Expression,
    Kind,
    N,
    Psi,
    T,
    W,
    algebra,
    calculus,
    identity,
    n_ens,
    v_int,
    variables,
)
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.quantities.interacting import unit
from derivations.notation.ranges import labels_a_weight_derivative
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.walker import Rules, Walker

RULES = Rules("the dimer", OutOfReach)
RULES.refuse(Relation, Chain, Equivalence, hint="give a statement to holds()")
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
RULES.refuse(algebra.Absolute, calculus.Extremum, hint="it is no rational function of the energies")
RULES.refuse(algebra.Overlap, calculus.StationaryState, hint="it knows expectation values only")

Labels = frozenset[tuple[Expression, int]]
"""Values of the free indices and positions."""

ELECTRONS, _SINGLETS = 2, 3


class Calculator(Walker[Table]):
    """The context is the `Labels`. A state has no table, but only expectation values."""

    rules = RULES

    def __init__(self, states: int) -> None:
        super().__init__()
        self.states = states

    def key(self, node: Node, *context: Any) -> Hashable:
        [labels] = context
        return node, frozenset((name, value) for name, value in labels if name in node.free)

    def state(self, index: Expression, labels: Labels) -> int:
        """The number of a state. Only the index of a sum may name one beyond the ensemble."""
        if isinstance(index, variables.Ion):
            raise OutOfReach("the dimer's ions are not covered")
        number = variables.state_number(index, dict(labels))
        if number is None or (number >= self.states and not isinstance(index, variables.Index)):
            raise OutOfReach("an index has no value, or lies beyond the ensemble")
        return number

    def weight(self, x: variables.Weight, labels: Labels) -> Expr:
        _require_xi(x.weights)
        number = self.state(x.index, labels)
        return model.weights(self.states)[number] if number < self.states else Rational(0)

    def potential(self, x: Expression, labels: Labels) -> tuple[Potential, Exact]:
        """The potential whose states `x` has, and the mean of `x`."""
        first, second = added(Kind.POTENTIAL, [self(x, labels)]).values()
        for potential in POTENTIALS:
            if not second - first - exact(potential.dv):
                return potential, gauge.HALF * (first + second)
        raise OutOfReach("it needs the states of a further potential")

    def expectation(self, state: Expression, operator: ImmutableMatrix, labels: Labels) -> Exact:
        if isinstance(state, calculus.At):
            return self.substituted(self.expectation(state.body, operator, labels), state, labels)
        if isinstance(state, Quantity) and (meaning := definition(state)) is not None:
            return self.expectation(meaning, operator, labels)
        if not isinstance(state, Quantity) or state.letter is not Psi:
            raise OutOfReach("a state is not an eigenstate")
        potential, _ = self.potential(state.argument, labels)
        level = self.state(state.index, labels)
        return expectation(operator, potential, _is_interacting(state.coupling), level)

    def substituted(self, value: Exact, at: calculus.At, labels: Labels) -> Exact:
        if at.variable == variables.v:
            potential, mean = self.potential(at.value, labels)
            value = value.map(lambda factor: renamed(factor, ((ARBITRARY, potential),)))
            return with_value(value, MEAN, mean)
        if (at.variable, at.value) != (variables.n, n_ens(variables.xi)):
            raise OutOfReach("only v, and n = n^ξ, can be substituted")
        # The occupation is monotonic in dv, so one density has one potential.
        moves = (TRIAL, EXTERNAL), (TRIAL_KOHN_SHAM, KOHN_SHAM)
        value = with_value(value, EXCESS, Exact())
        value = with_value(value, model.n, occupation(EXTERNAL, self.states))
        return value.map(lambda factor: renamed(factor, moves))


_calculator = cache(Calculator)


def table(expression: Expression, labels: Labels, states: int) -> Table:
    """A scalar, function of position or kernel, with the symbols of `gauge.py` still in it."""
    if expression.kind in (Kind.OPERATOR, Kind.STATE):
        raise OutOfReach(f"{expression.kind} is covered only within an expectation value")
    return _calculator(states)(expression, labels)


def _within(labels: Labels, name: Expression, value: int) -> Labels:
    return frozenset((dict(labels) | {name: value}).items())


def _site(position: Expression, labels: Labels) -> int:
    if position not in dict(labels):
        raise OutOfReach("a position has no value")
    return dict(labels)[position]


def _require_xi(weights: Expression) -> None:
    if weights != variables.xi:
        raise OutOfReach("there is one set of weights only")


def _is_interacting(coupling: Expression) -> bool:
    if not isinstance(coupling, Number) or coupling.value not in (0, 1):
        raise OutOfReach("the coupling is neither 0 nor 1")
    return bool(coupling.value)


@RULES.on(Number)
def _number(of: Calculator, x: Number, labels: Labels) -> Table:
    return scalar(Exact(Rational(x.value)))


@RULES.on(variables.Variable)
def _variable(of: Calculator, x: variables.Variable, labels: Labels) -> Table:
    if x == variables.n:
        return vector(gauge.DENSITY)
    if x.kind is not Kind.POTENTIAL:
        raise OutOfReach(f"the variable {x.name} is not covered")
    return vector(gauge.on_sites(EXTERNAL if x == variables.v_ext else ARBITRARY))


@RULES.on(variables.Weight)
def _weight(of: Calculator, x: variables.Weight, labels: Labels) -> Table:
    return scalar(exact(of.weight(x, labels)))


@RULES.on(variables.Delta)
def _delta(of: Calculator, x: variables.Delta, labels: Labels) -> Table:
    return scalar(of.state(x.first, labels) == of.state(x.second, labels))


@RULES.on(variables.Step)
def _step(of: Calculator, x: variables.Step, labels: Labels) -> Table:
    lower, upper = of.state(x.lower, labels), of.state(x.upper, labels)
    return scalar(lower < upper if x.strict else lower <= upper)


@RULES.on(variables.Member)
def _member(of: Calculator, x: variables.Member, labels: Labels) -> Table:
    return scalar(of.state(x.index, labels) < of.states)


@RULES.on(Quantity)
def _quantity(of: Calculator, x: Quantity, labels: Labels) -> Table:
    if (meaning := definition(x)) is not None:
        return of(meaning, labels)
    if x.letter is N.letter:
        if x.index is not None:
            of.state(x.index, labels)  # an ion, or a state beyond the ensemble, is refused
        return scalar(ELECTRONS)
    if x == unit:  # the two occupations add up to 2
        return added(x.kind, [tables.operator(y, gauge.HALF) for y in model.OCCUPATIONS])
    if x == identity:
        return {(i, j): Exact(int(i == j)) for i in SITES for j in SITES}
    if x == T:
        return tables.operator(model.KINETIC, Exact(1))
    if x == W:  # U stays outside, since a Kohn-Sham state is taken at U = 0
        return tables.operator(model.DOUBLE_OCCUPATION, exact(model.U))
    if x.letter is E:
        potential, mean = of.potential(x.argument, labels)
        energy = potential.levels(_is_interacting(x.coupling))[of.state(x.index, labels)]
        return scalar(exact(energy) + Exact(ELECTRONS) * mean)
    if x.letter is v_int:
        _require_xi(x.weights)
        return vector(gauge.on_sites(TRIAL if _is_interacting(x.coupling) else TRIAL_KOHN_SHAM))
    raise OutOfReach(f"the dimer has no value for {x.name}")


@RULES.on(algebra.Sum)
def _sum(of: Calculator, x: algebra.Sum, labels: Labels) -> Table:
    return added(x.kind, [of(y, labels) for y in x.terms])


@RULES.on(algebra.Negative)
def _negative(of: Calculator, x: algebra.Negative, labels: Labels) -> Table:
    return each(Exact.__neg__, of(x.body, labels))


@RULES.on(algebra.Untyped)
def _untyped(of: Calculator, x: algebra.Untyped, labels: Labels) -> Table:
    return of(x.body, labels)


@RULES.on(algebra.Product)
def _product(of: Calculator, x: algebra.Product, labels: Labels) -> Table:
    bounds = (y for y in x.factors if isinstance(y, variables.Step | variables.Member))
    if not all(of(y, labels)[()] for y in bounds):
        return tables.zero(x.kind)  # outside the range of its sum, a term need have no value
    *scalars, last = sorted(x.factors, key=lambda y: not y.kind.is_scalar)
    if not all(y.kind.is_scalar for y in scalars):
        raise OutOfReach("an operator is not linear in T, W and the density")
    return each(reduce(mul, [of(y, labels)[()] for y in scalars]).__mul__, of(last, labels))


@RULES.on(algebra.Quotient)
def _quotient(of: Calculator, x: algebra.Quotient, labels: Labels) -> Table:
    factor = tables.reciprocal(of(x.denominator, labels)[()], of.states)
    return each(factor.__mul__, of(x.numerator, labels))


@RULES.on(algebra.Power)
def _power(of: Calculator, x: algebra.Power, labels: Labels) -> Table:
    if x.exponent.denominator != 1:
        raise OutOfReach("a root is no rational function of the energies")
    base = of(x.base, labels)[()]
    if x.exponent < 0:
        base = tables.reciprocal(base, of.states)
    return scalar(base ** abs(x.exponent.numerator))


@RULES.on(algebra.Star, algebra.LeftStar, algebra.Pairing)
def _contraction(of: Calculator, x: Expression, labels: Labels) -> Table:
    return reduce(contracted, [of(y, labels) for y in x.children])


@RULES.on(algebra.Inverse)
def _inverse(of: Calculator, x: algebra.Inverse, labels: Labels) -> Table:
    return tables.inverse(of(x.body, labels), x.body.kind, of.states)


@RULES.on(algebra.DensityOperator)
def _density_operator(of: Calculator, x: algebra.DensityOperator, labels: Labels) -> Table:
    return tables.operator(model.OCCUPATIONS[_site(x.position, labels)], Exact(1))


@RULES.on(algebra.DensityOf)
def _density_of(of: Calculator, x: algebra.DensityOf, labels: Labels) -> Table:
    return vector(of.expectation(x.state, operator, labels) for operator in model.OCCUPATIONS)


@RULES.on(algebra.MatrixElement)
def _matrix_element(of: Calculator, x: algebra.MatrixElement, labels: Labels) -> Table:
    if x.bra != x.ket:
        raise OutOfReach("an element between two states is not covered")
    parts = zip(of(x.operator, labels).values(), tables.OPERATORS, strict=True)
    return scalar(total(c * of.expectation(x.ket, operator, labels) for c, operator in parts if c))


@RULES.on(algebra.Value)
def _value(of: Calculator, x: algebra.Value, labels: Labels) -> Table:
    return scalar(of(x.body, labels)[tuple(_site(y, labels) for y in x.positions)])


@RULES.on(algebra.Integral)
def _integral(of: Calculator, x: algebra.Integral, labels: Labels) -> Table:
    return added(x.kind, [of(x.body, _within(labels, x.position, i)) for i in SITES])


@RULES.on(algebra.IndexSum)
def _index_sum(of: Calculator, x: algebra.IndexSum, labels: Labels) -> Table:
    end = of.states if labels_a_weight_derivative(x.index, x.body) else _SINGLETS
    skipped = {of.state(index, labels) for index in x.excluded}
    levels = [level for level in range(x.index.lowest, end) if level not in skipped]
    return added(x.kind, [of(x.body, _within(labels, x.index, level)) for level in levels])


@RULES.on(calculus.Partial)
def _partial(of: Calculator, x: calculus.Partial, labels: Labels) -> Table:
    if not isinstance(x.variable, variables.Weight):
        raise OutOfReach("a derivative in the coupling is not covered")
    weight = of.weight(x.variable, labels)
    if weight not in (model.w1, model.w2):
        raise OutOfReach("it differentiates in a weight that is no variable of this ensemble")
    return each(lambda value: derivative(value, weight, of.states), of(x.body, labels))


@RULES.on(calculus.Variation)
def _variation(of: Calculator, x: calculus.Variation, labels: Labels) -> Table:
    size = exact(VARIATION)
    return each(lambda value: derivative(value, model.n, of.states) * size, of(x.body, labels))


@RULES.on(calculus.FunctionalDerivative)
def _gradient(of: Calculator, x: calculus.FunctionalDerivative, labels: Labels) -> Table:
    """δ/δy(r) by the chain rule, through the part of y that moves electrons and its constant."""
    moved = {variables.n: model.n, variables.v: ARBITRARY.dv}.get(x.varied, EXTERNAL.dv)
    if x.coordinate.kind is Kind.POTENTIAL:
        potential, _ = of.potential(x.coordinate, labels)
        part, slopes = exact(potential.dv), gauge.TRANSFER
        constant, shares = gauge.constant_of(potential)
    else:
        part, slopes = gauge.settled(of(x.coordinate, labels)[(1,)]), gauge.TILT
        share = Exact(int(x.coordinate == variables.n))  # n^ξ cannot gain electrons
        constant, shares = EXCESS, (share, share)
    rate = derivative(part, moved, of.states)
    result = {}
    for key, value in of(x.body, labels).items():
        along, across = (derivative(value, y, of.states) for y in (moved, constant))
        for i in SITES:
            place = (i, *key) if x.variable_first else (*key, i)
            result[place] = slopes[i] * along / rate + shares[i] * across
    return result


@RULES.on(calculus.At)
def _at(of: Calculator, x: calculus.At, labels: Labels) -> Table:
    return each(lambda value: of.substituted(value, x, labels), of(x.body, labels))
