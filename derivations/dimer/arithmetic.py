"""Sums, products, powers and contractions on the dimer."""

from functools import reduce
from operator import mul

from sympy import Rational

from derivations.dimer import model, tables
from derivations.dimer.calculator import RULES, Calculator, Labels, label, within
from derivations.dimer.field import Exact, OutOfReach, total
from derivations.dimer.radicals import absolute, maximum, root
from derivations.dimer.spectrum import SINGLETS
from derivations.dimer.tables import SITES, Table, added, contracted, each, scalar, vector
from derivations.notation import Expression, algebra, variables
from derivations.notation.analysis import Function
from derivations.notation.expression import Number
from derivations.notation.operators import Pointwise
from derivations.notation.ranges import labels_a_weight_derivative


@RULES.on(Number)
def _number(of: Calculator, x: Number, labels: Labels) -> Table:
    return scalar(Exact(Rational(x.value)))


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
    factor = tables.reciprocal(of(x.denominator, labels)[()])
    return each(factor.__mul__, of(x.numerator, labels))


@RULES.on(algebra.Power)
def _power(of: Calculator, x: algebra.Power, labels: Labels) -> Table:
    base = of(x.base, labels)[()]
    if x.exponent < 0:
        base = tables.reciprocal(base)
    if x.exponent.denominator > 1:
        base = root(base, x.exponent.denominator)
    return scalar(base ** abs(x.exponent.numerator))


@RULES.on(algebra.Absolute)
def _absolute(of: Calculator, x: algebra.Absolute, labels: Labels) -> Table:
    return scalar(absolute(of.number(x.body, labels)))


@RULES.on(Function)
def _function(of: Calculator, x: Function, labels: Labels) -> Table:
    if x.name not in ("min", "max"):
        raise OutOfReach(f"the function {x.name} is not algebraic")
    side = Exact(1 if x.name == "max" else -1)
    return scalar(side * maximum(side * of.number(y, labels) for y in x.arguments))


@RULES.on(algebra.Star, algebra.LeftStar, algebra.Pairing)
def _contraction(of: Calculator, x: Expression, labels: Labels) -> Table:
    return reduce(contracted, [of(y, labels) for y in x.children])


@RULES.on(algebra.Inverse)
def _inverse(of: Calculator, x: algebra.Inverse, labels: Labels) -> Table:
    return tables.inverse(of(x.body, labels), x.body.kind)


@RULES.on(algebra.DensityOperator)
def _density_operator(of: Calculator, x: algebra.DensityOperator, labels: Labels) -> Table:
    return tables.operator(model.OCCUPATIONS[label(x.position, labels)], Exact(1))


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
    return scalar(of(x.body, labels)[tuple(label(y, labels) for y in x.positions)])


@RULES.on(algebra.Integral)
def _integral(of: Calculator, x: algebra.Integral, labels: Labels) -> Table:
    return added(x.kind, [of(x.body, within(labels, x.position, i)) for i in SITES])


@RULES.on(algebra.IndexSum)
def _index_sum(of: Calculator, x: algebra.IndexSum, labels: Labels) -> Table:
    end = of.states if labels_a_weight_derivative(x.index, x.body) else SINGLETS
    skipped = {of.state(index, labels) for index in x.excluded}
    levels = [level for level in range(x.index.lowest, end) if level not in skipped]
    return added(x.kind, [of(x.body, within(labels, x.index, level)) for level in levels])


@RULES.on(Pointwise)
def _pointwise(of: Calculator, x: Pointwise, labels: Labels) -> Table:
    rows = [of(x.body, within(labels, x.position, i)) for i in SITES]
    return {(i, *key): value for i in SITES for key, value in rows[i].items()}
