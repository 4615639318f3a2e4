"""What the paper builds for one state of the ensemble: its potentials and orbitals."""

from derivations.notation.expression import Expression
from derivations.notation.kinds import Kind
from derivations.notation.letters import letter
from derivations.notation.quantities.hxc import E_Hxc, V_Hx, V_Hxc, v_Hx, v_Hxc
from derivations.notation.quantities.interacting import (
    ZERO,
    E,
    Psi,
    T,
    V_ext,
    at_solution,
)
from derivations.notation.quantities.kohn_sham import E_KS, Phi, chi_s, n_s
from derivations.notation.shorthand import at, braket, delta, density, derivative, local, over
from derivations.notation.variables import Index, n, v_ext, xi, zeta

_l = Index("_l", 1)


def _with_weights(weights: Expression, body: Expression) -> Expression:
    """`body`, which differentiates in ξ, for any weights."""
    return body if weights == xi else at(body, xi, weights)


def _extracted(state: Expression, slope: Expression) -> Expression:
    """Σ_{l>0} (δ_{lν} - ξ_l) slope_l, which leads from an ensemble average to state ν."""
    return over(_l, (delta(_l, state) - xi[_l]) * slope)


def _own_hxc_potential(state: Expression) -> Expression:
    return v_Hxc(xi) + _extracted(state, derivative(v_Hxc(xi), xi[_l]))


def _own_hx_potential(state: Expression) -> Expression:
    at_fixed_states = at(derivative(v_Hx(xi)[n_s(xi, zeta)], xi[_l]), zeta, xi)
    return v_Hx(xi) + _extracted(state, at_fixed_states)


def _kohn_sham_slope(state: Expression) -> Expression:
    jump = density(Phi(xi, state)) - density(Phi(xi, 0))
    return jump + chi_s(xi) @ at_solution(derivative(v_Hxc(xi)[n], xi[state]))


@v_Hxc.form(members_only=True)
def _(xi: Expression, nu: Expression) -> Expression:
    return _with_weights(xi, _own_hxc_potential(nu))


@v_Hx.form(members_only=True)
def _(xi: Expression, nu: Expression) -> Expression:
    return _with_weights(xi, _own_hx_potential(nu))


@V_Hx.form(members_only=True)
def _(xi: Expression, nu: Expression) -> Expression:
    return local(v_Hx(xi, nu))


@letter(Kind.DENSITY, r"\Delta n", "s", members_only=True)
def Delta_n_s(xi: Expression, nu: Expression) -> Expression:
    return _with_weights(xi, _kohn_sham_slope(nu))


@letter(Kind.STATE, r"\tilde{\Phi}")
def Phi_tilde(xi: Expression, nu: Expression) -> Expression:
    """State ν of non-interacting electrons in its own Hx potential."""
    return Psi(ZERO, nu)[v_ext + v_Hx(xi, nu)]


@letter(Kind.SCALAR, r"\tilde{\mathcal{E}}")
def E_KS_tilde(xi: Expression, nu: Expression) -> Expression:
    return E(ZERO, nu)[v_ext + v_Hx(xi, nu)]


@Phi.form()
def _(nu: Expression) -> None:
    """Φ_ν: the self-consistent solution of Eq. 99 that continues state ν."""


@E_KS.form()
def _(nu: Expression) -> Expression:
    return braket(Phi(nu), T + V_ext + V_Hxc[density(Phi(nu))])


@letter(Kind.SCALAR, r"E^{\rm KS-DFT}")
def E_KSDFT(state: Expression) -> Expression:
    """The ground-state energy functional, at any state."""
    return braket(state, T + V_ext) + E_Hxc[density(state)]
