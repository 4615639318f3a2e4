"""The Kohn-Sham ensemble: the same density at zero coupling."""

from derivations.notation.expression import Expression
from derivations.notation.kinds import Kind
from derivations.notation.letters import letter
from derivations.notation.quantities.interacting import (
    ZERO,
    E,
    E_check,
    F,
    Psi,
    T,
    V_int,
    average,
    chi,
    k,
    n_ens,
    response,
    v_int,
)
from derivations.notation.shorthand import braket, density, local, pair
from derivations.notation.variables import v


@letter(Kind.STATE, r"\Phi", counterpart=Psi)
def Phi(xi: Expression, nu: Expression, n: Expression) -> Expression:
    return Psi(xi, ZERO, nu)[n]


@letter(Kind.SCALAR, "T", "s", ground_state=True, counterpart=F)
def T_s(xi: Expression, n: Expression) -> Expression:
    return average(xi, T_s(xi, k)[n])


@T_s.form()
def _(xi: Expression, nu: Expression, n: Expression) -> Expression:
    return braket(Phi(xi, nu)[n], T)


@letter(Kind.SCALAR, r"\mathcal{E}", counterpart=E)
def E_KS(xi: Expression, nu: Expression, n: Expression) -> Expression:
    """ℰ^ξ_ν[n]: the physical Kohn-Sham Hamiltonian's expectation value in Φ^ξ_ν[n]."""
    return T_s(xi, nu)[n] + pair(v_s(xi), density(Phi(xi, nu)[n]))


@letter(Kind.SCALAR, r"\check{\mathcal{E}}", counterpart=E_check)
def E_KS_check(xi: Expression, nu: Expression, n: Expression) -> Expression:
    """The eigenvalue that belongs to Φ^ξ_ν[n]."""
    return E_check(xi, ZERO, nu)[n]


@letter(Kind.DENSITY, "n", "s", counterpart=n_ens)
def n_s(xi: Expression) -> Expression:
    return average(xi, density(Phi(xi, k)))


@n_s.form()
def _(xi: Expression, zeta: Expression) -> Expression:
    """The states of the ensemble ζ, mixed with the weights ξ."""
    return average(xi, density(Phi(zeta, k)))


@letter(Kind.POTENTIAL, "v", "s", ground_state=True, counterpart=v_int)
def v_s(xi: Expression, n: Expression) -> Expression:
    return v_int(xi, ZERO)[n]


@letter(Kind.OPERATOR, r"\hat{V}", "s", counterpart=V_int)
def V_s(xi: Expression, n: Expression) -> Expression:
    return local(v_s(xi)[n])


@letter(Kind.RESPONSE, r"\chi", "s", ground_state=True, counterpart=chi)
def chi_s(xi: Expression, n: Expression) -> Expression:
    return response(average(xi, density(Psi(ZERO, k)[v])), v_s(xi)[n])


@chi_s.form()
def _(xi: Expression, nu: Expression) -> Expression:
    return response(density(Psi(ZERO, nu)[v]), v_s(xi))
