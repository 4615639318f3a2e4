"""From an expression of the notation to its normal form, from the leaves upwards."""

from fractions import Fraction
from functools import partial

from derivations.notation import Expression, Kind, n, v_ext, v_Hxc, v_int, v_s, xi
from derivations.notation import algebra as nodes
from derivations.notation.calculus import (
    COORDINATES,
    At,
    Extremum,
    FunctionalDerivative,
    Partial,
    StationaryState,
    Variation,
)
from derivations.notation.definitions import definition
from derivations.notation.expression import Node, Number
from derivations.notation.quantities import Quantity
from derivations.notation.variables import (
    Delta,
    GroundStateWeights,
    Index,
    Level,
    Position,
    Shifted,
    Variable,
    Weight,
    WeightSet,
)
from derivations.proof import atoms
from derivations.proof.algebra import ONE, Algebra, constant, placed
from derivations.proof.atoms import H0, H1, R0, R1
from derivations.proof.calculus import Direction, Name, differentiate, substitute
from derivations.proof.inverses import inverse
from derivations.proof.rules import rewrite
from derivations.proof.terms import GROUND, Label, Polynomial, Unsupported
from derivations.proof.variational import extremum

_ALONG, _BOUND, _WEIGHT = "r!along", "i!bound", "i@0"


def label(node: Expression) -> Label:
    match node:
        case Level():
            return f"i={node.number}"
        case Index():
            return f"i:{node.name}:{node.lowest}"
        case Shifted():  # an index of its own, about which nothing is known
            return f"{label(node.args[0])}:{int(node.args[1]):+}"
        case Position():
            return f"r:{node.name}"
    raise Unsupported(f"there is no rule for {type(node).__name__} as a label")


def name_of(variable: Variable) -> Name:
    kinds = {Kind.WEIGHTS: "weight", Kind.STATE: "trial state"}
    return (kinds[variable.kind], variable.name) if variable.kind in kinds else (variable.name, "")


def _slots(kind: Kind) -> tuple[Label, ...]:
    special = {Kind.OPERATOR: (H0, H1), Kind.STATE: (H0,)}
    return special.get(kind, (R0, R1)[: kind.rank])


def _weights(node: Expression) -> str:
    if isinstance(node, WeightSet) and isinstance(node.args[0], Weight):
        weights, index = node.args[0].args
        if index == node.args[1]:
            return _weights(weights)
    if isinstance(node, Variable | GroundStateWeights):
        return node.name if isinstance(node, Variable) else "ground"
    raise Unsupported("there is no rule for weights that are given by a formula")


class Reducer:
    """The normal forms of the expressions of one proof."""

    def __init__(self, budget: int):
        self.algebra = Algebra(budget, rewrite)
        self.algebra.ground_state_potential = lambda density: substitute(
            self.algebra, self.value(v_Hxc[n]), name_of(n), density
        )
        self.solved: dict[Expression, list[tuple[Polynomial, Polynomial]]] = {}
        """For a derivative, the potentials that it first moved, and how."""

    def value(self, node: Expression) -> Polynomial:
        return self.traced(node)[0]

    def traced(self, node: Expression) -> tuple[Polynomial, int]:
        self.algebra.spend(2)
        return self.algebra.traced(node, partial(self._reduce, node))

    def gradient(self, node: StationaryState, state: Polynomial) -> Polynomial:
        """The gradient of what arg stat acts on, among normalised states, at a state."""
        algebra, (body, variable) = self.algebra, node.args
        if not atoms.is_normalised(algebra, state):
            raise Unsupported(
                "the state that is compared with arg stat is not seen to be normalised"
            )
        trial, along = self.value(variable), "h!along"
        radial = algebra.multiply(trial, placed(trial, along))
        rate = algebra.subtract(algebra.atom("delta", H0, along), radial)
        slope = differentiate(algebra, self.value(body), Direction(name_of(variable), rate))
        return substitute(algebra, algebra.rename(slope, {along: H0}), name_of(variable), state)

    def _reduce(self, node: Expression) -> Polynomial:
        algebra, value, args = self.algebra, self.value, node.args
        if node.kind is Kind.WEIGHTS:
            return atoms.weight(algebra, _weights(node), _WEIGHT)
        match node:
            case Number():
                return constant(node.value)
            case Variable():
                name, tag = name_of(node)
                return algebra.atom(name, *_slots(node.kind), tag=tag)
            case Weight():
                return atoms.weight(algebra, _weights(args[0]), label(args[1]))
            case Delta():
                return algebra.atom("delta", *map(label, args))
            case Quantity():
                unfolded = definition(node)
                return self._primitive(node) if unfolded is None else value(unfolded)
            case nodes.Sum():
                return algebra.add(*map(value, args))
            case nodes.Negative():
                return algebra.scale(value(args[0]), -1)
            case nodes.Untyped():
                return value(args[0])
            case nodes.Product():
                return self._product(args)
            case nodes.Quotient():
                return algebra.multiply(
                    value(args[0]), atoms.reciprocal(algebra, self._divisor(args[1]))
                )
            case nodes.Power():
                return self._power(args[0], Fraction(args[1].p, args[1].q))
            case nodes.Absolute():
                return atoms.absolute(algebra, value(args[0]))
            case nodes.Star() | nodes.Pairing():
                return self._joined("r", args)
            case nodes.Overlap() | nodes.MatrixElement():
                return self._joined("h", args)
            case nodes.Inverse():
                return inverse(algebra, value(args[0]), args[0].kind.slots)
            case nodes.DensityOf():
                return atoms.density_of(algebra, value(args[0]))
            case nodes.DensityOperator():
                return algebra.atom("density operator", label(args[0]), H0, H1)
            case nodes.Value():
                return algebra.multiply(placed(value(args[0]), *map(label, args[1:])))
            case nodes.Integral():
                return algebra.multiply(value(args[0]), over=[label(args[1])])
            case nodes.IndexSum():
                return self._index_sum(*args)
            case Partial() | Variation() | FunctionalDerivative():
                return self._derivative(node)
            case At():
                return self._at(*args)
            case Extremum():
                return extremum(algebra, args[0].name, value(args[1]), args[2].name)
            case StationaryState():
                raise Unsupported("arg stat is only understood as one whole side of an equation")
        raise Unsupported(f"there is no rule for {type(node).__name__}")

    def _primitive(self, node: Quantity) -> Polynomial:
        algebra, parameters = self.algebra, node.parameters
        match node.name:
            case "N" | "T" | "W":
                return algebra.atom(node.name, *_slots(node.kind))
            case "identity":
                return algebra.atom("delta", R0, R1)
            case "E" | "Psi":
                point, index = [self.value(x) for x in parameters[::2]], label(parameters[1])
                if node.name == "E":
                    return atoms.level(algebra, point, index)
                return atoms.on_point(algebra, "state", point, index, H0)
            case "v_int":
                arguments = map(self.value, parameters[1:])
                return atoms.potential(algebra, _weights(parameters[0]), *arguments)
            case "Phi":
                return algebra.atom("orbital", label(parameters[0]), H0, of=[self.value(v_ext)])
        raise Unsupported(f"no axiom is about {node.name}")

    def _product(self, factors: tuple[Expression, ...]) -> Polynomial:
        objects = tuple(x for x in factors if not x.kind.is_scalar)
        result = self._joined("h", objects) if objects else ONE
        for factor in factors:
            if factor.kind.is_scalar:
                result = self.algebra.multiply(result, self.value(factor))
        return result

    def _joined(self, sort: str, factors: tuple[Expression, ...]) -> Polynomial:
        ranked = [(self.value(x), len(_slots(x.kind))) for x in factors]
        return atoms.joined(self.algebra, sort, *ranked)

    def _divisor(self, node: Expression) -> Polynomial:
        if not self.value(node):
            raise Unsupported("a denominator is zero")
        return self.value(node)

    def _power(self, base: Expression, exponent: Fraction) -> Polynomial:
        if isinstance(base, nodes.Absolute) and exponent % 2 == 0:
            base = base.args[0]
        value = self._divisor(base) if exponent < 0 else self.value(base)
        return atoms.power(self.algebra, value, exponent)

    def _index_sum(self, body: Expression, index: Index, *excluded: Expression) -> Polynomial:
        algebra = self.algebra
        written = self.below(body, index)
        if any(isinstance(x, Shifted) for x in written):
            raise Unsupported("there is no rule for a sum over a shifted index")
        result = algebra.rename(self.value(body), {label(index): _BOUND})
        if _differentiates(written, index):
            result = algebra.multiply(result, algebra.atom("member", _BOUND))
        elif _differentiates(self.below(body, index, unfold=True), index):
            # The derivative is hidden in a definition, so the range must not matter.
            if algebra.multiply(result, algebra.atom("member", _BOUND)) != result and result:
                raise Unsupported("a sum runs over derivatives in weights beyond the ensemble")
        algebra.spend(index.lowest)
        for other in [*(f"i={i}" for i in range(index.lowest)), *map(label, excluded)]:
            left_out = algebra.multiply(result, algebra.atom("delta", _BOUND, other))
            result = algebra.subtract(result, left_out)
        return algebra.multiply(result, over=[_BOUND])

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

    def _at(self, body: Expression, variable: Variable, given: Expression) -> Polynomial:
        # The body has been simplified for densities that sum to N and for normalised states.
        by = _weights(given) if variable.kind is Kind.WEIGHTS else self.value(given)
        if variable == n:
            atoms.require_density(self.algebra, self.value(given))
        if variable.kind is Kind.STATE and not atoms.is_normalised(self.algebra, self.value(given)):
            raise Unsupported(
                "an arbitrary state is given a value that is not seen to be normalised"
            )
        return substitute(self.algebra, self.value(body), name_of(variable), by)

    def _derivative(self, node: Partial | Variation | FunctionalDerivative) -> Polynomial:
        algebra, body = self.algebra, node.args[0]
        slots: dict[Label, Label] = {}
        if isinstance(node, Variation):
            direction = Direction(name_of(n), algebra.atom("dn", R0))
        elif isinstance(node, Partial):
            direction = self._partial(node.args[1])
        else:
            direction = self._along(node.args[1])
            slots = {R0: R1, _ALONG: R0} if node.variable_first else {_ALONG: f"r@{body.kind.rank}"}
        slope = algebra.rename(differentiate(algebra, self.value(body), direction), slots)
        self.solved[node] = [(u, algebra.rename(du, {_ALONG: R1})) for u, du in direction.solved]
        return slope

    def _partial(self, variable: Expression) -> Direction:
        if isinstance(variable, Variable):
            return Direction(name_of(variable), ONE)
        weights, index = variable.args
        if isinstance(index, Shifted):
            raise Unsupported("there is no rule for a derivative in a weight with a shifted index")
        gain, loss = (self.algebra.atom("delta", _WEIGHT, x) for x in (label(index), GROUND))
        return Direction(name_of(weights), self.algebra.subtract(gain, loss))

    def _along(self, coordinate: Expression) -> Direction:
        """How n, v or v_ext must move for the coordinate to move at one position."""
        algebra, variable = self.algebra, COORDINATES[coordinate]
        rate = algebra.atom("delta", R0, R1)
        if coordinate == n:
            rate = atoms.projected(algebra, rate, "n")
        elif coordinate in (v_int(xi)[n], v_s(xi)[n], v_s(xi)):
            point = ONE if coordinate == v_int(xi)[n] else {}, self.value(coordinate)
            rate = atoms.averaged(algebra, "xi", point, R0, R1)
        elif coordinate != variable and coordinate.kind is not Kind.DENSITY:
            raise Unsupported("there is no rule for a derivative in this coordinate")
        if variable == v_ext and coordinate != v_ext:  # so far, the rate of the physical density
            point = ONE, self.value(v_ext)
            response = atoms.on_point(algebra, "inverse response", point, R0, R1, tag="xi")
            rate = atoms.joined(algebra, "r", (response, 2), (rate, 2))
        return Direction(name_of(variable), algebra.rename(rate, {R1: _ALONG}))


def _differentiates(written: list[Node], index: Index) -> bool:
    variables = (x.args[1] for x in written if isinstance(x, Partial))
    return any(index in variable.free for variable in variables)
