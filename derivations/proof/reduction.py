"""From an expression of the notation to its normal form, from the leaves upwards."""

from fractions import Fraction
from functools import partial

from derivations.notation import Expression, Kind, n, v, v_ext, v_Hxc
from derivations.notation import algebra as nodes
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
from derivations.proof import atoms, coordinates
from derivations.proof.algebra import ONE, Algebra, constant, placed
from derivations.proof.atoms import H0, H1, R0, R1
from derivations.proof.calculus import ALONG, Direction, Name, differentiate, substitute
from derivations.proof.denominators import divisors, factors, require_no_pole
from derivations.proof.inverses import inverse
from derivations.proof.rules import rewrite
from derivations.proof.terms import GROUND, Label, Polynomial, Unsupported
from derivations.proof.variational import extremum

_BOUND, _WEIGHT = "i!bound", "i@0"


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
        self._floating = False

    def value(self, node: Expression) -> Polynomial:
        return self.traced(node)[0]

    def traced(self, node: Expression) -> tuple[Polynomial, int]:
        self.algebra.spend(2)
        return self.algebra.traced((node, self._floating), partial(self._reduce, node))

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
            case Variable() if node == v_ext and not self._floating:
                return algebra.atom("fixed v_ext", R0)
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
                return algebra.multiply(value(args[0]), self._power(args[1], Fraction(-1)))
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
                gauged = atoms.potential(algebra, _weights(parameters[0]), *arguments)
                return algebra.add(gauged, algebra.atom("constant") if self._floating else {})
            case "Phi":
                return algebra.atom("orbital", label(parameters[0]), H0, of=[self.value(v_ext)])
        raise Unsupported(f"no axiom is about {node.name}")

    def _product(self, parts: tuple[Expression, ...]) -> Polynomial:
        objects = tuple(x for x in parts if not x.kind.is_scalar)
        result = self._joined("h", objects) if objects else ONE
        for factor in parts:
            if factor.kind.is_scalar:
                result = self.algebra.multiply(result, self.value(factor))
        return result

    def _joined(self, sort: str, parts: tuple[Expression, ...]) -> Polynomial:
        ranked = [(self.value(x), len(_slots(x.kind))) for x in parts]
        return atoms.joined(self.algebra, sort, *ranked)

    def _power(self, base: Expression, exponent: Fraction) -> Polynomial:
        algebra, result = self.algebra, ONE
        if exponent < 0 and not self.value(base):
            raise Unsupported("a denominator is zero")
        if exponent.denominator != 1:
            return atoms.power(algebra, self.value(base), exponent)
        for factor, times in factors(algebra, base, exponent.numerator):
            result = algebra.multiply(
                result, atoms.power(algebra, self.value(factor), Fraction(times))
            )
        return result

    def _index_sum(self, body: Expression, index: Index, *excluded: Expression) -> Polynomial:
        algebra = self.algebra
        written = self.below(body, index)
        if any(isinstance(x, Shifted) for x in written):
            raise Unsupported("there is no rule for a sum over a shifted index")
        result = algebra.rename(self.value(body), {label(index): _BOUND})
        if labels_a_weight_derivative(index, body):
            result = algebra.multiply(result, algebra.atom("member", _BOUND))
        algebra.spend(index.lowest)
        left_out = [*(f"i={i}" for i in range(index.lowest)), *map(label, excluded)]
        for divisor in divisors(algebra, body):
            require_no_pole(algebra, self.value(divisor), label(index), left_out)
        for other in left_out:
            term = algebra.multiply(result, algebra.atom("delta", _BOUND, other))
            result = algebra.subtract(result, term)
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
        algebra, name = self.algebra, name_of(variable)
        if variable.kind is Kind.WEIGHTS:
            return substitute(algebra, self.value(body), name, _weights(given))
        # The body has been simplified for densities that sum to N and for normalised states.
        value = self.value(given)
        if variable == n and not atoms.is_density(algebra, value):
            raise Unsupported("a functional is taken at a density that is not seen to sum to N")
        if variable.kind is Kind.STATE and not atoms.is_normalised(algebra, value):
            raise Unsupported("an arbitrary state is given a value that is not seen to have norm 1")
        if variable == v_ext:
            return coordinates.with_external(algebra, self._floated(body), value)
        return substitute(algebra, self.value(body), name, value)

    def _floated(self, node: Expression) -> Polynomial:
        """The value as a function of v_ext and of the potentials' constant, which may then move."""
        outer, self._floating = self._floating, True
        try:
            return self.value(node)
        finally:
            self._floating = outer

    def _derivative(self, node: Partial | Variation | FunctionalDerivative) -> Polynomial:
        algebra, body = self.algebra, node.args[0]
        slots: dict[Label, Label] = {}
        floats = isinstance(node, FunctionalDerivative) and node.args[1] not in (n, v)
        value = self._floated if floats else self.value
        if isinstance(node, Variation):
            directions = [Direction(name_of(n), algebra.atom("dn", R0))]
        elif isinstance(node, Partial):
            directions = [self._partial(node.args[1])]
        else:
            directions = coordinates.directions(algebra, node.args[1], value)
            slots = {R0: R1, ALONG: R0} if node.variable_first else {ALONG: f"r@{body.kind.rank}"}
        slope = algebra.add(*(differentiate(algebra, value(body), x) for x in directions))
        if floats and not self._floating:
            slope = coordinates.with_external(algebra, slope, self.value(v_ext))
        if not floats and not self._floating:
            self.solved[node] = directions[0].solved
        return algebra.rename(slope, slots)

    def _partial(self, variable: Expression) -> Direction:
        if isinstance(variable, Variable):
            return Direction(name_of(variable), ONE)
        weights, index = variable.args
        if isinstance(index, Shifted):
            raise Unsupported("there is no rule for a derivative in a weight with a shifted index")
        gain, loss = (self.algebra.atom("delta", _WEIGHT, x) for x in (label(index), GROUND))
        return Direction(name_of(weights), self.algebra.subtract(gain, loss))
