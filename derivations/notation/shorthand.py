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
from derivations.notation.calculus import At, Extremum, FunctionalDerivative, Partial, Variation
from derivations.notation.expression import Expression
from derivations.notation.variables import Delta, Index, Position, Variable, r

delta = Delta
density = DensityOf
n_hat = DensityOperator
pair = Pairing
overlap = Overlap
variation = Variation
at = At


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
