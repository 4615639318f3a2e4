"""The notation as polynomials in abstract tensors, for an ensemble of a given size.

Functions of position are read on the densities that sum to zero, and on their duals, the
potentials in one gauge. There the response functions have true inverses and δn is arbitrary.
What this loses, the number of electrons in a density, `inference.py` checks apart.
"""

from functools import cache, reduce
from typing import Any

from derivations.notation import Expression, Kind, calculus, variables
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity
from derivations.notation.ranges import labels_a_weight_derivative
from derivations.steps.calculus import (
    COUPLING,
    INVERSE,
    WEIGHT,
    Direction,
    differentiate,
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
)

Indices = frozenset[tuple[Expression, int]]

DENSITY_OPERATOR = Atom("density operator", "nhh")
IDENTITY: Polynomial = {(tree(*SLOTS),): 1}
VARIATION = probe("δn")
_LARGEST_NUMBER = 999_999  # far below the prime, so that different numbers stay different
_LEGS = {Kind.SCALAR: "s", Kind.STATE: "h", Kind.OPERATOR: "hh"}
_FIRST, _SECOND = SLOTS
_SPARE = probe("spare")


def read(expression: Expression, indices: Indices, states: int) -> Polynomial:
    """The expression, with values for its free indices."""
    return _read(expression, frozenset(x for x in indices if x[0] in expression.free), states)


@cache
def _read(expression: Expression, indices: Indices, states: int) -> Polynomial:
    reader = _Reader(indices, states)
    method = getattr(reader, f"read_{type(expression).__name__}", reader.whole)
    return method(expression)


def _legs(kind: Kind) -> str:
    legs = _LEGS.get(kind, kind.slots)
    if not legs or "?" in legs:
        raise Unsupported(f"it calculates with {kind}")
    return legs


def _label(parameter: Any) -> str:
    if isinstance(parameter, variables.Variable):
        return parameter.name
    if parameter == variables.ground:
        return "ground"
    if isinstance(parameter, Number) and parameter.value in (0, 1):
        return str(parameter.value)
    raise Unsupported("a coupling is neither α, 0 nor 1, or a set of weights is spelled out")


def _as_argument(value: Polynomial) -> Frozen:
    if not value:
        raise Unsupported("an argument, or a kernel that is inverted, vanishes")
    if {atom for atom in atoms(value) if atom.legs == "?"} - {_FIRST.atom, _SECOND.atom}:
        raise Unsupported("a position or a variation does not enter linearly")
    return freeze(value)


class _Reader:
    """One method for each node of the notation."""

    def __init__(self, indices: Indices, states: int) -> None:
        self.indices, self.states = indices, states

    def __call__(self, expression: Expression) -> Polynomial:
        return read(expression, self.indices, self.states)

    def level(self, index: Expression) -> int:
        if isinstance(index, variables.Index):
            return dict(self.indices)[index]
        if isinstance(index, variables.Level) and index.number < self.states:
            return index.number
        raise Unsupported("it names a state beyond the ensemble")

    def whole(self, x: Expression) -> Polynomial:
        """An extremum, say: nothing is known of it but that it equals itself."""
        if any(isinstance(y, variables.Position) for y in x.free) or any(
            isinstance(y, calculus.Variation) for y in x.walk()
        ):
            raise Unsupported("a position or a variation does not enter linearly")
        is_response = isinstance(x, calculus.FunctionalDerivative) and x.kind is Kind.RESPONSE
        if not x.kind.is_scalar and not is_response:
            raise Unsupported(f"it has {x.kind} that is not built by linear algebra")
        names = sorted(y.name for y in x.free if isinstance(y, variables.Variable))
        return tensor(Atom((x, self.indices), _legs(x.kind), tuple(names), opaque=True))

    def read_Number(self, x: Number) -> Polynomial:
        if max(x.value.numerator, x.value.denominator) > _LARGEST_NUMBER:
            raise Unsupported("it has a number with more than six digits")
        return collect([((), x.value.numerator * pow(x.value.denominator, -1, PRIME))])

    def read_Variable(self, x: variables.Variable) -> Polynomial:
        if x == variables.any_kernel:
            raise Unsupported("an arbitrary kernel is in no gauge")
        if x == variables.alpha:
            return tensor(Atom(COUPLING, "s", (x.name,)))
        return tensor(Atom(x.name, _legs(x.kind)))

    def read_Weight(self, x: Expression) -> Polynomial:
        weights, level = _label(x.args[0]), self.level(x.args[1])
        if weights == "ground":
            return ONE if level == 0 else {}
        return tensor(Atom(WEIGHT, "s", (weights, level))) if level < self.states else {}

    def read_Delta(self, x: Expression) -> Polynomial:
        return ONE if self.level(x.args[0]) == self.level(x.args[1]) else {}

    def read_Quantity(self, x: Quantity) -> Polynomial:
        if x.name == "identity":
            return IDENTITY
        if (meaning := spelled_out(x)) is not None:
            return self(meaning)
        labels: list[str | int] = []
        argument = None
        for code, parameter in zip(x.signature, x.parameters, strict=True):
            if code in "wai":
                labels.append(self.level(parameter) if code == "i" else _label(parameter))
            else:
                argument = _as_argument(self(parameter))
        return tensor(Atom((x.name, x.signature), _legs(x.kind), tuple(labels), argument))

    def read_Sum(self, x: Expression) -> Polynomial:
        return add(*map(self, x.args))

    def read_Negative(self, x: Expression) -> Polynomial:
        return subtract({}, self(x.args[0]))

    def read_Untyped(self, x: Expression) -> Polynomial:
        return self(x.args[0])

    def read_Product(self, x: Expression) -> Polynomial:
        scalar = reduce(multiply, (self(y) for y in x.args if y.kind.is_scalar), ONE)
        row = [y for y in x.args if not y.kind.is_scalar]
        return multiply(scalar, self.in_a_row(row)) if row and scalar else scalar

    def read_Quotient(self, x: Expression) -> Polynomial:
        denominator = self(x.args[1])
        if set(denominator) != {()}:
            return self.whole(x)
        return multiply(self(x.args[0]), {(): pow(denominator[()], -1, PRIME)})

    def in_a_row(self, factors: Any) -> Polynomial:
        row = [self(factor) for factor in factors]
        return reduce(lambda right, left: contract(left, 1, right, 0), reversed(row))

    def read_Star(self, x: Expression) -> Polynomial:
        return self.in_a_row(x.args)

    def read_Pairing(self, x: Expression) -> Polynomial:
        return contract(self(x.args[0]), 0, self.in_a_row(x.args[1:]), 0)

    read_Overlap = read_MatrixElement = read_Pairing

    def read_DensityOperator(self, x: Expression) -> Polynomial:
        return tensor(DENSITY_OPERATOR, probe(x.args[0].name), *SLOTS)

    def read_DensityOf(self, x: Expression) -> Polynomial:
        state = self(x.args[0])
        ket = contract(tensor(DENSITY_OPERATOR, _SPARE, *SLOTS), 1, state, 0)
        return bind(contract(state, 0, ket, 0), [(_SPARE, _FIRST)])

    def read_Value(self, x: Expression) -> Polynomial:
        body, *positions = x.args
        return bind(self(body), zip(SLOTS, (probe(y.name) for y in positions), strict=False))

    def read_Integral(self, x: Expression) -> Polynomial:
        end, terms = probe(x.args[1].name), []
        for key, coefficient in self(x.args[0]).items():
            holders = [factor for factor in key if end.atom in factor.atoms]
            if [factor.nodes.count(end.atom) for factor in holders] != [1, 1]:
                raise Unsupported("an integral is not a contraction of two factors")
            ends = [next(a for a, b in factor.cuts if b is end) for factor in holders]
            require_dual(*ends)
            rest = (factor for factor in key if factor not in holders)
            terms.append((term(*rest, tree(*ends)), coefficient))
        return collect(terms)

    def read_IndexSum(self, x: Expression) -> Polynomial:
        body, index, *excluded = x.args
        others = frozenset(pair for pair in self.indices if pair[0] != index)

        def summand(level: int) -> Polynomial:
            return read(body, others | {(index, level)}, self.states)

        labels_slope = labels_a_weight_derivative(index, body)
        if not labels_slope and summand(self.states):
            return self.whole(x)  # it does not end with the ensemble
        levels = set(range(index.lowest, self.states)) - set(map(self.level, excluded))
        return add(*map(summand, sorted(levels)))

    def read_Inverse(self, x: Expression) -> Polynomial:
        kernel = self(x.args[0])
        for atom in atoms(kernel):
            if atom.name == INVERSE and atom.argument and kernel == tensor(atom):
                return dict(atom.argument)
        return tensor(Atom(INVERSE, _legs(x.kind), argument=_as_argument(kernel)))

    def read_Partial(self, x: Expression) -> Polynomial:
        body, variable = x.args
        if variable == variables.alpha:
            return differentiate(self(body), Direction("alpha", 0))
        weights, index = variable.args
        return differentiate(self(body), Direction(weights.name, self.level(index)))

    def read_Variation(self, x: Expression) -> Polynomial:
        return differentiate(self(x.args[0]), Direction("n", VARIATION))

    def read_FunctionalDerivative(self, x: calculus.FunctionalDerivative) -> Polynomial:
        body, coordinate = x.args
        if coordinate != variables.n or body.kind in (Kind.DENSITY, Kind.FIELD):
            return self.whole(x)
        slope = differentiate(self(body), Direction("n", _SPARE))
        return bind(slope, [(_SPARE, _FIRST), (_FIRST, _SECOND)])

    def read_At(self, x: Expression) -> Polynomial:
        body, variable, value = x.args
        if variable in (variables.xi, variables.zeta, variables.alpha):
            new: Any = _label(value)
            if new == "ground":
                raise Unsupported("it sets the weights to zero")
        elif variable == variables.v_ext:
            return self.whole(x)  # the states depend on v_ext without showing it
        else:
            new = _as_argument(self(value))
        return substitute(self(body), frozenset({(variable.name, new)}))
