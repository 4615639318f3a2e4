"""The notation, evaluated exactly on the dimer. The rules are in the modules above this one.

Named quantities unfold to their definitions, expectation values come from the Hamiltonian's
projectors, and derivatives from the characteristic polynomial and the density constraint. Neither
the Hellmann-Feynman theorem nor any equation of the paper is used.
"""

from collections.abc import Hashable
from typing import Any

from sympy import ImmutableMatrix, Symbol

from derivations.dimer import field, gauge
from derivations.dimer.composition import Substitution
from derivations.dimer.constraint import potentials_in
from derivations.dimer.field import HALF, ONE, ZERO, Exact, Generator, OutOfReach, total, unknown
from derivations.dimer.spectrum import SINGLETS, Hamiltonian, expectation, require_hopping
from derivations.dimer.tables import Table, added
from derivations.notation import Expression, Kind, Psi, calculus, two_sites, variables
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.walker import Rules, Walker

RULES = Rules("the dimer", OutOfReach)

Labels = frozenset[tuple[Expression, int]]
"""Values of the free indices, orbitals and positions."""
Weights = tuple[Exact, ...]
"""One for each singlet."""

_SCALARS = {
    two_sites.t: field.HOPPING,
    two_sites.U: field.REPULSION,
    two_sites.Delta_v: field.EXTERNAL,
    two_sites.occupation: field.OCCUPATION,
    variables.alpha: field.COUPLING,
}


def within(labels: Labels, name: Expression, value: int) -> Labels:
    return frozenset((dict(labels) | {name: value}).items())


def label(name: Expression, labels: Labels) -> int:
    """The site of a position, or the number of an orbital."""
    if isinstance(name, two_sites.Site):
        return name.number
    if name not in dict(labels):
        raise OutOfReach("a position or an orbital has no value")
    return dict(labels)[name]


def unknown_for(variable: Expression) -> Generator:
    """That of a scalar variable."""
    if isinstance(variable, variables.Parameter):
        return unknown(Symbol(variable.name))  # as in the evaluator, its name identifies it
    return _SCALARS[variable]


class Calculator(Walker[Table]):
    """The context is the `Labels`. A state has no table, but only expectation values.

    With `centred`, v_ext is (-dv/2, dv/2) in every gauge, as the setting `dimer` has it.
    """

    rules = RULES

    def __init__(self, states: int, *, centred: bool = False) -> None:
        super().__init__()
        self.states, self.centred = states, centred
        self.known_weights: dict[Weights, None] = {}

    def key(self, node: Node, *context: Any) -> Hashable:
        [labels] = context
        return node, frozenset((name, value) for name, value in labels if name in node.free)

    def table(self, expression: Expression, labels: Labels) -> Table:
        """A scalar, function of position or kernel, with the symbols of `gauge.py` still in it."""
        if expression.kind in (Kind.OPERATOR, Kind.STATE):
            raise OutOfReach(f"{expression.kind} is covered only within an expectation value")
        if expression.kind is Kind.WEIGHTS:
            raise OutOfReach("a set of weights is read only as a label")
        return self(expression, labels)

    def number(self, x: Expression, labels: Labels) -> Exact:
        return self(x, labels)[()]

    def pair(self, x: Expression, labels: Labels) -> gauge.Pair:
        first, second = added(Kind.POTENTIAL, [self(x, labels)]).values()
        return first, second

    def state(self, index: Expression, labels: Labels) -> int:
        """The number of a state. Only the index of a sum may name one beyond the ensemble."""
        if isinstance(index, variables.Ion):
            raise OutOfReach("the dimer's ions are not covered")
        number = variables.state_number(index, dict(labels))
        if number is None or (number >= self.states and not isinstance(index, variables.Index)):
            raise OutOfReach("an index has no value, or lies beyond the ensemble")
        return number

    def free_weights(self, variable: Expression) -> list[Generator]:
        """The unknowns of the excited members."""
        if variable == variables.xi:
            return [field.FIRST_WEIGHT, field.SECOND_WEIGHT][: self.states - 1]
        return [unknown(Symbol(f"z{k}")) for k in range(1, self.states)]

    def varied(self, variable: Expression, labels: Labels) -> Generator:
        """The unknown of a scalar variable, or of one weight."""
        if not isinstance(variable, variables.Weight):
            return unknown_for(variable)
        if not 0 < (state := self.state(variable.index, labels)) < self.states:
            raise OutOfReach("it differentiates in a weight that is no variable of this ensemble")
        return self.free_weights(variable.weights)[state - 1]

    def weights(self, x: Expression, labels: Labels) -> Weights:
        excited = self._excited(x, labels)
        if len(excited) >= self.states:
            raise OutOfReach("a weight lies beyond the ensemble")
        found = ONE - total(excited), *excited, *[ZERO] * (SINGLETS - 1 - len(excited))
        self.known_weights[found] = None
        return found

    def _excited(self, x: Expression, labels: Labels) -> list[Exact]:
        members = range(1, self.states)
        match x:
            case variables.GroundStateWeights():
                return []
            case variables.Variable():
                return [y.value for y in self.free_weights(x)]
            case variables.WeightTuple():
                return [self.number(y, labels) for y in x.excited]
            case variables.WeightSet():
                return [self.number(x.body, within(labels, x.index, k)) for k in members]
            case variables.WithWeight() if (state := self.state(x.index, labels)) in members:
                old, new = self.weights(x.weights, labels), self.number(x.value, labels)
                return [new if k == state else old[k] for k in members]
        raise OutOfReach("these weights are not covered")

    def hamiltonian(self, x: Quantity, labels: Labels) -> tuple[Hamiltonian, Exact]:
        """That of a primitive's coupling and potential, and the mean of the potential."""
        first, second = self.pair(x.argument, labels)
        coupling = ZERO if x.coupling is None else self.number(x.coupling, labels)
        found = Hamiltonian(field.HOPPING.value, coupling * field.REPULSION.value, second - first)
        return found, HALF * (first + second)

    def expectation(self, state: Expression, operator: ImmutableMatrix, labels: Labels) -> Exact:
        if isinstance(state, calculus.At):
            return self.substituted(self.expectation(state.body, operator, labels), state, labels)
        if isinstance(state, Quantity) and (meaning := definition(state)) is not None:
            return self.expectation(meaning, operator, labels)
        if not isinstance(state, Quantity) or state.letter is not Psi:
            raise OutOfReach("a state is not an eigenstate")
        hamiltonian, _ = self.hamiltonian(state, labels)
        return expectation(operator, hamiltonian, self.state(state.index, labels))

    def substituted(self, value: Exact, at: calculus.At, labels: Labels) -> Exact:
        memory = field.current().memory
        key = self, at.variable, self.key(at.value, labels)
        if key not in memory:
            memory[key] = Substitution(self._values(at.variable, at.value, labels))
        substitution = memory[key]
        excess = at.variable == variables.n and gauge.settled(substitution.image(field.EXCESS))
        if excess and any(field.TRIAL in x.target.generators for x in potentials_in(value)):
            raise OutOfReach("a functional is taken at a density that does not sum to 2")
        return substitution(value)

    def _values(
        self, variable: Expression, x: Expression, labels: Labels
    ) -> dict[Generator, Exact]:
        if variable.kind is Kind.WEIGHTS:
            return dict(zip(self.free_weights(variable), self.weights(x, labels)[1:], strict=False))
        if variable == two_sites.t:
            require_hopping(self.number(x, labels))
        if variable.kind is Kind.SCALAR:
            return {unknown_for(variable): self.number(x, labels)}
        if variable not in (variables.n, variables.v, variables.v_ext):
            raise OutOfReach(f"the variable {variable.name} cannot be given a value")
        first, second = self.pair(x, labels)
        if variable == variables.n:
            excess = first + second - gauge.ELECTRONS
            return {field.TRIAL: first - excess * gauge.G[0], field.EXCESS: excess}
        mean = HALF * (first + second)
        if variable == variables.v:
            return {field.ARBITRARY: second - first, field.MEAN: mean}
        level = mean if self.centred else first * gauge.G[0] + second * gauge.G[1]
        return {field.EXTERNAL: second - first, field.LEVEL: level}
