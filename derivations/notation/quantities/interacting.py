"""The interacting system and its ensembles."""

from derivations.notation.expression import Expression, Number
from derivations.notation.kinds import Kind
from derivations.notation.letters import constant, letter
from derivations.notation.shorthand import at, braket, density, derivative, local, over, pair
from derivations.notation.variables import Index, Member, Weight, n, v, v_ext, xi

ZERO, ONE = Number(0), Number(1)
k = Index("_k")
"""The index of an ensemble average. Its name is reserved, so that it captures no other."""


def average(weights: Expression, body: Expression) -> Expression:
    """Σ_k ξ_k body"""
    return over(k, Weight(weights, k) * body)


def response(density_of_v: Expression, potential: Expression) -> Expression:
    """δn[v]/δv at a given potential."""
    return at(derivative(density_of_v, v), v, potential)


def at_solution(body: Expression) -> Expression:
    """body|_{n = n^ξ}."""
    return at(body, n, n_ens(xi))


@constant(Kind.SCALAR, "N")
def N() -> None:
    """The number of electrons of the ground state, and of the ensemble."""


@N.letter.form()
def _(nu: Expression) -> None:
    """N_ν: the number of electrons of one state."""


@constant(Kind.SCALAR, "N", "ens")
def N_ens() -> Expression:
    """The number of members of the ensemble."""
    return over(k, Member(k))


@constant(Kind.OPERATOR, r"\hat{I}")
def unit() -> None:
    """The unit operator, which a number beside an operator multiplies."""


@constant(Kind.MATRIX, r"\hat{1}")
def identity() -> None:
    """The kernel δ(r - r')."""


@constant(Kind.OPERATOR, r"\hat{T}")
def T() -> None:
    """The kinetic energy."""


@constant(Kind.OPERATOR, r"\hat{W}", "ee")
def W() -> None:
    """The interaction of the electrons."""


@constant(Kind.OPERATOR, r"\hat{V}", "ext")
def V_ext() -> Expression:
    return local(v_ext)


@letter(Kind.OPERATOR, r"\hat{H}")
def H() -> Expression:
    return T + W + V_ext


@H.form()
def _(xi: Expression, n: Expression) -> Expression:
    """The Hamiltonian whose ensemble has the density n."""
    return T + W + V_int(xi)[n]


@H.form()
def _(xi: Expression, alpha: Expression, n: Expression) -> Expression:
    return T + alpha * W + V_int(xi, alpha)[n]


@letter(Kind.SCALAR, "E")
def E(alpha: Expression, nu: Expression, v: Expression) -> None:
    """E^α_ν[v]: the eigenvalues of T + αW + v, in ascending order."""


@E.form()
def _(nu: Expression, v: Expression) -> Expression:
    return E(ONE, nu)[v]


@E.form()
def _(nu: Expression) -> Expression:
    return E(ONE, nu)[v_ext]


@E.form()
def _(xi: Expression) -> Expression:
    """The ensemble energy E^ξ = Σ_k ξ_k E_k."""
    return average(xi, E(k))


@E.form()
def _(xi: Expression, alpha: Expression, v: Expression) -> Expression:
    return average(xi, E(alpha, k)[v])


@E.form()
def _(xi: Expression, v: Expression) -> Expression:
    return E(xi, ONE)[v]


@E.form()
def _(xi: Expression, n: Expression) -> Expression:
    """E^ξ[n] = F^ξ[n] + (v_ext|n)"""
    return F(xi)[n] + pair(v_ext, n)


@E.form()
def _(xi: Expression, nu: Expression, n: Expression) -> Expression:
    """E^ξ_ν[n]: the physical Hamiltonian's expectation value in Ψ^ξ_ν[n]."""
    return F(xi, nu)[n] + pair(v_ext, density(Psi(xi, nu)[n]))


@letter(Kind.SCALAR, r"\check{E}")
def E_check(xi: Expression, alpha: Expression, nu: Expression, n: Expression) -> Expression:
    """Ě^{ξ,α}_ν[n]: the eigenvalue that belongs to Ψ^{ξ,α}_ν[n]."""
    return E(alpha, nu)[v_int(xi, alpha)[n]]


@E_check.form()
def _(xi: Expression, nu: Expression, n: Expression) -> Expression:
    return E_check(xi, ONE, nu)[n]


@letter(Kind.STATE, r"\Psi")
def Psi(alpha: Expression, nu: Expression, v: Expression) -> None:
    """Ψ^α_ν[v]: the eigenstates of T + αW + v."""


@Psi.form()
def _(nu: Expression, v: Expression) -> Expression:
    return Psi(ONE, nu)[v]


@Psi.form()
def _(nu: Expression) -> Expression:
    return Psi(ONE, nu)[v_ext]


@Psi.form()
def _(xi: Expression, alpha: Expression, nu: Expression, n: Expression) -> Expression:
    """Ψ^{ξ,α}_ν[n]: the states of the ensemble that has the density n."""
    return Psi(alpha, nu)[v_int(xi, alpha)[n]]


@Psi.form()
def _(xi: Expression, nu: Expression, n: Expression) -> Expression:
    return Psi(xi, ONE, nu)[n]


@letter(Kind.SCALAR, "F", ground_state=True)
def F(xi: Expression, n: Expression) -> Expression:
    """The universal functional F^ξ[n] = Σ_k ξ_k F^ξ_k[n]."""
    return average(xi, F(xi, k)[n])


@F.form()
def _(xi: Expression, nu: Expression, n: Expression) -> Expression:
    return braket(Psi(xi, nu)[n], T + W)


@F.form(ground_state=True)
def _(xi: Expression, alpha: Expression, n: Expression) -> Expression:
    return average(xi, F(xi, alpha, k)[n])


@F.form()
def _(xi: Expression, alpha: Expression, nu: Expression, n: Expression) -> Expression:
    return braket(Psi(xi, alpha, nu)[n], T + alpha * W)


@letter(Kind.DENSITY, "n")
def n_ens(xi: Expression) -> Expression:
    """The physical ensemble density n^ξ."""
    return average(xi, density(Psi(k)))


@letter(Kind.POTENTIAL, "v")
def v_int(xi: Expression, alpha: Expression, n: Expression) -> None:
    """v^{ξ,α}[n]: the potential in which the ensemble of T + αW + v has the density n."""


@v_int.form()
def _(xi: Expression, n: Expression) -> Expression:
    return v_int(xi, ONE)[n]


@letter(Kind.OPERATOR, r"\hat{V}")
def V_int(xi: Expression, n: Expression) -> Expression:
    return local(v_int(xi)[n])


@V_int.form()
def _(xi: Expression, alpha: Expression, n: Expression) -> Expression:
    return local(v_int(xi, alpha)[n])


@letter(Kind.RESPONSE, r"\chi")
def chi(xi: Expression) -> Expression:
    """The ensemble's response χ^ξ = δn^ξ/δv_ext."""
    return derivative(n_ens(xi), v_ext)


@chi.form()
def _(nu: Expression) -> Expression:
    return derivative(density(Psi(nu)), v_ext)


@chi.form(ground_state=True)
def _(xi: Expression, n: Expression) -> Expression:
    return response(average(xi, density(Psi(ONE, k)[v])), v_int(xi)[n])


@chi.form(ground_state=True)
def _(xi: Expression, alpha: Expression, n: Expression) -> Expression:
    return response(average(xi, density(Psi(alpha, k)[v])), v_int(xi, alpha)[n])
