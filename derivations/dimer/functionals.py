"""The notation, evaluated exactly on the dimer.

Named quantities unfold to their definitions, expectation values come from the Hamiltonian's
projectors, and derivatives from the characteristic polynomial and the density constraint. Neither
the Hellmann-Feynman theorem nor any equation of the paper is used. Potentials have zero mean.
"""

from collections.abc import Callable
from functools import cache, reduce
from itertools import product
from operator import mul

from sympy import Expr, ImmutableMatrix, Rational

from derivations.dimer import model
from derivations.dimer.constraint import derivative, expectation, occupation, vanishes
from derivations.dimer.field import (
    ARBITRARY,
    EXTERNAL,
    KOHN_SHAM,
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
    with_density,
)
from derivations.notation import Expression, Kind, T, W, algebra, calculus, n_ens, variables
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, definition
from derivations.notation.ranges import labels_a_weight_derivative

Labels = frozenset[tuple[Expression, int]]
"""Values of the free indices and positions."""
Table = dict[tuple[int, ...], Exact]
"""A value for each choice of sites; a scalar has the one key ()."""

SITES, _SINGLETS = range(2), 3
_HALF = Exact(Rational(1, 2))
_SIGNS = Exact(-1), Exact(1)  # of the two sites in dv = v_1 - v_0


def table(expression: Expression, labels: Labels, states: int) -> Table:
    return _table(expression, frozenset(x for x in labels if x[0] in expression.free), states)


@cache
def _table(expression: Expression, labels: Labels, states: int) -> Table:
    method = getattr(_Evaluator(labels, states), f"of_{type(expression).__name__}", None)
    if method is None or not (expression.kind.is_scalar or expression.kind.rank):
        raise OutOfReach(f"{type(expression).__name__} is not covered for {expression.kind}")
    return method(expression)


def _each(function: Callable[[Exact], Exact], values: Table) -> Table:
    return {key: function(value) for key, value in values.items()}


def _sum(tables: list[Table]) -> Table:
    keys = max(tables, key=len, default={(): Exact()})  # a literal 0 fits any shape
    return {key: total(x.get(key, Exact()) for x in tables) for key in keys}


def _contracted(left: Table, right: Table) -> Table:
    return {
        a[:-1] + b[1:]: total(left[*a[:-1], i] * right[i, *b[1:]] for i in SITES)
        for a in left
        for b in right
        if a[-1] == b[0] == 0
    }


def _as_table(potential: Potential) -> Table:
    return {(i,): _SIGNS[i] * _HALF * exact(potential.dv) for i in SITES}


class _Evaluator:
    """One method for each node of the notation that is covered."""

    def __init__(self, labels: Labels, states: int) -> None:
        self.labels, self.states = labels, states

    def __call__(self, expression: Expression) -> Table:
        return table(expression, self.labels, self.states)

    def label(self, x: Expression) -> int:
        if isinstance(x, variables.Level) and x.number < self.states:
            return x.number
        if x not in dict(self.labels):
            raise OutOfReach("an index or a position has no value, or lies beyond the ensemble")
        return dict(self.labels)[x]

    def within(self, name: Expression, value: int) -> "_Evaluator":
        return _Evaluator(frozenset((dict(self.labels) | {name: value}).items()), self.states)

    def potential(self, x: Expression) -> Potential:
        values = self(x)
        for potential in POTENTIALS:
            if not any(values[key] - value for key, value in _as_table(potential).items()):
                return potential
        raise OutOfReach("it needs the states of a further potential")

    def interacting(self, coupling: Expression) -> bool:
        if not isinstance(coupling, Number) or coupling.value not in (0, 1):
            raise OutOfReach("the coupling is neither 0 nor 1")
        return bool(coupling.value)

    def root(self, x: Quantity) -> tuple[Potential, bool, int]:
        coupling, index, potential = x.parameters
        return self.potential(potential), self.interacting(coupling), self.label(index)

    def expectation(self, state: Expression, operator: ImmutableMatrix) -> Exact:
        if isinstance(state, calculus.At):
            return self.substituted(self.expectation(state.args[0], operator), *state.args[1:])
        if isinstance(state, Quantity) and (meaning := definition(state)) is not None:
            return self.expectation(meaning, operator)
        if isinstance(state, Quantity) and state.name == "Psi":
            return expectation(operator, *self.root(state))
        raise OutOfReach("a state is not an eigenstate")

    def mean(self, state: Expression, x: Expression) -> Exact:
        """The expectation value of any operator that is linear in T, W and the density."""
        if x == T:
            return self.expectation(state, model.KINETIC)
        if x == W:  # U stays outside, since a Kohn-Sham state is taken at U = 0
            return exact(model.U) * self.expectation(state, model.DOUBLE_OCCUPATION)
        if isinstance(x, algebra.DensityOperator):
            return self.expectation(state, model.OCCUPATIONS[self.label(x.args[0])])
        if isinstance(x, Quantity) and (meaning := definition(x)) is not None:
            return self.mean(state, meaning)
        if isinstance(x, algebra.Sum):
            return total(self.mean(state, y) for y in x.args)
        if isinstance(x, algebra.Negative):
            return -self.mean(state, x.args[0])
        if isinstance(x, algebra.Integral) and x.args[1] not in state.free:
            return total(self.within(x.args[1], i).mean(state, x.args[0]) for i in SITES)
        if isinstance(x, algebra.Product) and sum(not y.kind.is_scalar for y in x.args) == 1:
            parts = (self(y)[()] if y.kind.is_scalar else self.mean(state, y) for y in x.args)
            return reduce(mul, parts)
        raise OutOfReach("an operator is not linear in T, W and the density")

    def substituted(self, value: Exact, variable: Expression, new: Expression) -> Exact:
        moves: tuple[tuple[Potential, Potential], ...]
        if variable == variables.v:
            moves = ((ARBITRARY, self.potential(new)),)
        elif (variable, new) == (variables.n, n_ens(variables.xi)):
            # The occupation is monotonic in dv, so one density has one potential.
            moves = (TRIAL, EXTERNAL), (TRIAL_KOHN_SHAM, KOHN_SHAM)
            value = with_density(value, occupation(EXTERNAL, self.states))
        else:
            raise OutOfReach("only v, and n = n^ξ, can be substituted")
        return value.map(lambda factor: renamed(factor, moves))

    def of_Number(self, x: Number) -> Table:
        return {(): Exact(x.args[0])}

    def of_Variable(self, x: Expression) -> Table:
        if x == variables.n:
            return {(0,): exact(model.n), (1,): exact(2 - model.n)}
        if x.kind is not Kind.POTENTIAL:
            raise OutOfReach("a free coupling or kernel is not covered")
        return _as_table(EXTERNAL if x == variables.v_ext else ARBITRARY)

    def weight(self, x: Expression) -> Expr:
        if x.args[0] != variables.xi:
            raise OutOfReach("there is one set of weights only")
        return (*model.weights(self.states), Rational(0), Rational(0))[self.label(x.args[1])]

    def of_Weight(self, x: Expression) -> Table:
        return {(): exact(self.weight(x))}

    def of_Delta(self, x: Expression) -> Table:
        return {(): Exact(int(self.label(x.args[0]) == self.label(x.args[1])))}

    def of_Quantity(self, x: Quantity) -> Table:
        if (meaning := definition(x)) is not None:
            return self(meaning)
        if x.name == "N":
            return {(): Exact(2)}
        if x.name == "identity":
            return {(i, j): Exact(int(i == j)) for i in SITES for j in SITES}
        if x.name == "E":
            potential, interacting, level = self.root(x)
            return {(): exact(potential.levels(interacting)[level])}
        if x.parameters[0] != variables.xi:
            raise OutOfReach("there is one set of weights only")
        return _as_table(TRIAL if self.interacting(x.parameters[1]) else TRIAL_KOHN_SHAM)

    def of_Sum(self, x: Expression) -> Table:
        return _sum([self(y) for y in x.args])

    def of_Negative(self, x: Expression) -> Table:
        return _each(Exact.__neg__, self(x.args[0]))

    def of_Untyped(self, x: Expression) -> Table:
        return self(x.args[0])

    def of_Product(self, x: Expression) -> Table:
        *scalars, last = sorted(x.args, key=lambda y: y.kind.rank)
        return _each(reduce(mul, (self(y)[()] for y in scalars)).__mul__, self(last))

    def of_Quotient(self, x: Expression) -> Table:
        denominator = self(x.args[1])[()]
        if vanishes(denominator, self.states):
            raise OutOfReach("it divides by zero")
        return _each((denominator**-1).__mul__, self(x.args[0]))

    def of_Star(self, x: Expression) -> Table:
        return reduce(_contracted, map(self, x.args))

    of_Pairing = of_Star

    def of_Inverse(self, x: Expression) -> Table:
        kernel = self(x.args[0])
        a, b, c, d = (kernel[key] for key in product(SITES, SITES))
        if not vanishes(determinant := a * d - b * c, self.states):
            inverse = zip(product(SITES, SITES), (d, -b, -c, a), strict=True)
            return {key: value / determinant for key, value in inverse}
        if a + b or a + c:
            raise OutOfReach("a singular kernel does not annihilate constants")
        return _each(((a + d) ** -2).__mul__, kernel)

    def of_DensityOf(self, x: Expression) -> Table:
        return {(i,): self.expectation(x.args[0], model.OCCUPATIONS[i]) for i in SITES}

    def of_MatrixElement(self, x: Expression) -> Table:
        bra, operator, ket = x.args
        if bra != ket:
            raise OutOfReach("an element between two states is not covered")
        return {(): self.mean(ket, operator)}

    def of_Value(self, x: Expression) -> Table:
        return {(): self(x.args[0])[tuple(map(self.label, x.args[1:]))]}

    def of_Integral(self, x: Expression) -> Table:
        return _sum([self.within(x.args[1], i)(x.args[0]) for i in SITES])

    def of_IndexSum(self, x: Expression) -> Table:
        body, index, *excluded = x.args
        labels_slope = labels_a_weight_derivative(index, body)
        levels = range(index.lowest, self.states if labels_slope else _SINGLETS)
        skipped = set(map(self.label, excluded))
        terms = [self.within(index, i)(body) for i in levels if i not in skipped]
        return _sum([dict.fromkeys(product(SITES, repeat=x.kind.rank), Exact()), *terms])

    def of_Partial(self, x: Expression) -> Table:
        body, variable = x.args
        if not isinstance(variable, variables.Weight):
            raise OutOfReach("a derivative in the coupling is not covered")
        weight = self.weight(variable)
        return _each(lambda value: derivative(value, weight, self.states), self(body))

    def of_Variation(self, x: Expression) -> Table:
        size = exact(VARIATION)
        return _each(lambda value: derivative(value, model.n, self.states) * size, self(x.args[0]))

    def of_FunctionalDerivative(self, x: calculus.FunctionalDerivative) -> Table:
        body, coordinate = x.args
        if coordinate in (variables.v, variables.v_ext) and body.kind is not Kind.DENSITY:
            raise OutOfReach("only a density can be differentiated in a potential with its mean")
        moved = x.varied
        symbol = {variables.n: model.n, variables.v: ARBITRARY.dv}.get(moved, EXTERNAL.dv)
        first, second = self(coordinate).values()
        rate = derivative(second - first, symbol, self.states)
        result = {}
        for key, value in self(body).items():
            change = derivative(value, symbol, self.states) / rate
            for i in SITES:
                result[(i, *key) if x.variable_first else (*key, i)] = _SIGNS[i] * change
        return result

    def of_At(self, x: Expression) -> Table:
        return _each(lambda value: self.substituted(value, *x.args[1:]), self(x.args[0]))
