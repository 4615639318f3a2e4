"""Kohn-Sham orbitals: their energies, occupations and two-electron integrals.

The primitives belong to a potential v. An ensemble's orbitals are those of v_s^ξ[n], so their
energies move with its constant. Without weights they are the ground state's.
"""

from derivations.notation.expression import Expression, Operand
from derivations.notation.kinds import Kind
from derivations.notation.letters import constant, letter
from derivations.notation.orbitals import Orbital, OrbitalIndex, OrbitalSum
from derivations.notation.quantities.interacting import ONE, N, average, k
from derivations.notation.quantities.kohn_sham import v_s
from derivations.notation.shorthand import integral
from derivations.notation.variables import Position


@constant(Kind.MATRIX, r"\hat{t}")
def hopping() -> None:
    """The kinetic energy of one electron, for which -∇²/2 stands."""


@constant(Kind.SCALAR, "N", "orb")
def N_orb() -> Expression:
    """The number of spatial orbitals."""
    return integral(Position("_r"), ONE)


@constant(Kind.SCALAR, "N", "occ")
def N_occ() -> None:
    """The number of spatial orbitals that the Kohn-Sham ground state occupies: N/2 + S."""


@letter(Kind.FIELD, r"\varphi")
def phi(p: Expression, v: Expression) -> None:
    """The real, normalised solution of (t + v) φ = ε φ."""


@phi.form(ground_state=True)
def _(xi: Expression, p: Expression, n: Expression) -> Expression:
    return phi(p)[v_s(xi)[n]]


@letter(Kind.SCALAR, r"\varepsilon")
def epsilon(p: Expression, v: Expression) -> None:
    """The eigenvalues of t + v, in ascending order."""


@epsilon.form(ground_state=True)
def _(xi: Expression, p: Expression, n: Expression) -> Expression:
    return epsilon(p)[v_s(xi)[n]]


@letter(Kind.SCALAR, r"\theta")
def theta(nu: Expression, p: Expression, v: Expression) -> None:
    """The occupation of an orbital in state ν of T + v."""


@theta.form(ground_state=True)
def _(xi: Expression, nu: Expression, p: Expression, n: Expression) -> Expression:
    return theta(nu, p)[v_s(xi)[n]]


@theta.form(ground_state=True)
def _(xi: Expression, p: Expression, n: Expression) -> Expression:
    """The occupation in the ensemble."""
    return average(xi, theta(xi, k, p)[n])


@letter(Kind.SCALAR, "(|)")
def eri(p: Expression, q: Expression, p2: Expression, q2: Expression, v: Expression) -> None:
    """(pq|rs) of the whole of W, in chemists' order. Spin orbitals give their spatial parts."""


@eri.form(ground_state=True)
def _(
    xi: Expression, p: Expression, q: Expression, p2: Expression, q2: Expression, n: Expression
) -> Expression:
    return eri(p, q, p2, q2)[v_s(xi)[n]]


@letter(Kind.SCALAR, "J", ground_state=True)
def J(xi: Expression, p: Expression, q: Expression, n: Expression) -> Expression:
    """The Coulomb integral."""
    return eri(xi, p, p, q, q)[n]


@letter(Kind.SCALAR, "K", ground_state=True, counterpart=J)
def K(xi: Expression, p: Expression, q: Expression, n: Expression) -> Expression:
    """The exchange integral."""
    return eri(xi, p, q, q, p)[n]


HOMO, LUMO = Orbital(N_occ), Orbital(N_occ + 1)


def over_orbitals(
    index: OrbitalIndex, body: Expression, first: Operand = 1, last: Operand | None = None
) -> Expression:
    """Σ_index body, by default over all orbitals."""
    every = 2 * N_orb if index.spin else N_orb
    return OrbitalSum(body, index, first, every if last is None else last)


def over_occupied(index: OrbitalIndex, body: Expression) -> Expression:
    """Over the orbitals of the Kohn-Sham ground state; for spin orbitals, the lowest N."""
    return over_orbitals(index, body, last=N if index.spin else N_occ)


def over_virtual(index: OrbitalIndex, body: Expression) -> Expression:
    return over_orbitals(index, body, first=(N if index.spin else N_occ) + 1)
