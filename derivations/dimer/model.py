"""The Hubbard dimer with two electrons, in its three singlet states."""

from functools import cache

from sympy import Expr, ImmutableMatrix, Matrix, Symbol, diag, eye, kronecker_product, sqrt

t = Symbol("t", positive=True)
U = Symbol("U", real=True)
dv = Symbol("dv", real=True)
"""The potential is [-dv/2, +dv/2]."""
n = Symbol("n", positive=True)
"""The ensemble's occupation of site 0."""
w1, w2 = Symbol("w1", nonnegative=True), Symbol("w2", nonnegative=True)
"""The weights of the excited states."""
E = Symbol("E", real=True)

# The spatial part of a singlet is symmetric: |00⟩, (|01⟩ + |10⟩)/√2 and |11⟩, as columns.
_SINGLETS = Matrix([[1, 0, 0], [0, 1 / sqrt(2), 0], [0, 1 / sqrt(2), 0], [0, 0, 1]])


def _one_body(h: Matrix) -> ImmutableMatrix:
    both = kronecker_product(h, eye(2)) + kronecker_product(eye(2), h)
    return ImmutableMatrix(_SINGLETS.T * both * _SINGLETS)


KINETIC = _one_body(Matrix([[0, -t], [-t, 0]]))
DOUBLE_OCCUPATION = ImmutableMatrix(_SINGLETS.T * diag(1, 0, 0, 1) * _SINGLETS)
OCCUPATIONS = _one_body(diag(1, 0)), _one_body(diag(0, 1))


def hamiltonian() -> ImmutableMatrix:
    """T + W + V for both electrons on site 0, one on each, and both on site 1."""
    return KINETIC + U * DOUBLE_OCCUPATION + dv * (OCCUPATIONS[1] - OCCUPATIONS[0]) / 2


@cache
def characteristic_polynomial() -> Expr:
    """det(E - H), whose three roots are the singlet energies."""
    return (E * eye(3) - hamiltonian()).det().expand()


def expectation(operator: ImmutableMatrix) -> Expr:
    """⟨Ψ|operator|Ψ⟩ in the state of energy E, whose projector is adj(E - H) over its trace."""
    adjugate = (E * eye(3) - hamiltonian()).adjugate()
    return (adjugate * operator).trace().expand() / adjugate.trace().expand()


def occupation() -> Expr:
    """The occupation of site 0 in the state of energy E."""
    return expectation(OCCUPATIONS[0])


def weights(states: int) -> tuple[Expr, ...]:
    """All weights of an ensemble of that many states."""
    if not isinstance(states, int) or not 1 <= states <= 3:
        raise ValueError(f"states is {states!r}; the dimer has three singlets, so give 1, 2 or 3")
    excited = (w1, w2)[: states - 1]
    return (1 - sum(excited, 0 * w1), *excited)
