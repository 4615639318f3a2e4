"""Short spellings that make an entry read like the printed equation."""

from derivations.notation.algebra import (
    DensityOf,
    DensityOperator,
    IndexSum,
    Integral,
    MatrixElement,
    Overlap,
    Pairing,
)
from derivations.notation.analysis import DefiniteIntegral, Expansion, Limit
from derivations.notation.calculus import (
    At,
    ConstrainedSearch,
    Extremum,
    FunctionalDerivative,
    Partial,
    Variation,
)
from derivations.notation.expression import Expression, Operand, as_expression
from derivations.notation.operators import Commutator, Outer, Trace
from derivations.notation.variables import (
    Delta,
    Index,
    Parameter,
    Position,
    Variable,
    Weight,
    r,
)

delta = Delta
density = DensityOf
n_hat = DensityOperator
pair = Pairing
overlap = Overlap
variation = Variation
at = At
trace = Trace
commutator = Commutator


def outer(ket: Expression, bra: Expression | None = None) -> Expression:
    """|ket⟩⟨bra|; without a bra, the projector."""
    return Outer(ket, ket if bra is None else bra)


def _in_a_scalar(variable: Expression, body: Expression) -> tuple[Expression, Expression]:
    """A weight cannot be bound without the others, so a new parameter runs in its place."""
    if not isinstance(variable, Weight):
        return body, variable
    name, taken = "x", {x.name for x in body.walk() if isinstance(x, Parameter)}
    while name in taken:
        name += "'"
    return at(body, variable, Parameter(name)), Parameter(name)


def integral_from(
    lower: Operand, upper: Operand, variable: Expression, body: Expression
) -> Expression:
    """∫_lower^upper d(variable) body, over the coupling, a weight or another scalar."""
    return DefiniteIntegral(*_in_a_scalar(variable, body), lower, upper)


def limit(variable: Expression, point: Operand, body: Expression, *, side: int = 0) -> Expression:
    """lim_{variable → point} body; from above if `side` is 1, and from below if it is -1."""
    return Limit(*_in_a_scalar(variable, body), point, side)


def to_order(
    body: Operand, scale: Expression, variable: Expression, point: Operand = 0
) -> Expression:
    """body + O(scale), as the variable tends to the point."""
    return Expansion(as_expression(body), scale, variable, point)


def over(index: Index, body: Expression, *, excluding: Expression | None = None) -> Expression:
    """Σ_index body."""
    return IndexSum(body, index) if excluding is None else IndexSum(body, index, excluding)


def integral(position: Position, body: Expression) -> Expression:
    """∫ d(position) body."""
    return Integral(body, position)


def derivative(body: Expression, variable: Expression) -> Expression:
    """∂body/∂variable for a weight or the coupling, δbody/δvariable for a density or potential."""
    return FunctionalDerivative(body, variable) if variable.kind.rank else Partial(body, variable)


def braket(bra: Expression, operator: Expression, ket: Expression | None = None) -> Expression:
    """⟨bra|operator|ket⟩; without a ket, the expectation value."""
    return MatrixElement(bra, operator, bra if ket is None else ket)


def local(potential: Expression) -> Expression:
    """The operator of a local potential, ∫ dr v(r) n̂(r)."""
    return Integral(potential(r) * DensityOperator(r), r)


def minimum(variable: Variable, body: Expression) -> Expression:
    return Extremum("min", body, variable)


def maximum(variable: Variable, body: Expression) -> Expression:
    return Extremum("max", body, variable)


def infimum(variable: Variable, body: Expression) -> Expression:
    return Extremum("inf", body, variable)


def supremum(variable: Variable, body: Expression) -> Expression:
    return Extremum("sup", body, variable)


def constrained_minimum(trial: Expression, target: Expression, body: Expression) -> Expression:
    """min_{trial → target} body, for an arbitrary state, density operator or trial ensemble."""
    variable = trial if isinstance(trial, Variable) else trial.frame
    return ConstrainedSearch("min", body, variable, density(trial), target)
