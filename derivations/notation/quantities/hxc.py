"""The Hartree, exchange and correlation functionals.

None uses a result of the paper: v_Hxc is δE_Hxc/δn and not v_s - v, and f_Hxc is its derivative
and not the difference of two inverse response functions.
"""

from derivations.notation.expression import Expression
from derivations.notation.kinds import Kind
from derivations.notation.letters import letter
from derivations.notation.quantities.interacting import (
    F,
    Psi,
    T,
    W,
    average,
    k,
)
from derivations.notation.quantities.kohn_sham import Phi, T_s
from derivations.notation.shorthand import braket, derivative, local


@letter(Kind.SCALAR, "E", "Hxc", ground_state=True)
def E_Hxc(xi: Expression, n: Expression) -> Expression:
    return F(xi)[n] - T_s(xi)[n]


@E_Hxc.form()
def _(xi: Expression, nu: Expression, n: Expression) -> Expression:
    return F(xi, nu)[n] - T_s(xi, nu)[n]


@letter(Kind.POTENTIAL, "v", "Hxc", ground_state=True)
def v_Hxc(xi: Expression, n: Expression) -> Expression:
    return derivative(E_Hxc(xi)[n], n)


@letter(Kind.OPERATOR, r"\hat{V}", "Hxc", ground_state=True)
def V_Hxc(xi: Expression, n: Expression) -> Expression:
    return local(v_Hxc(xi)[n])


@letter(Kind.KERNEL, "f", "Hxc", ground_state=True)
def f_Hxc(xi: Expression, n: Expression) -> Expression:
    return derivative(v_Hxc(xi)[n], n)


@f_Hxc.form(ground_state=True)
def _(xi: Expression, alpha: Expression, n: Expression) -> Expression:
    return derivative(derivative(F(xi, alpha)[n] - T_s(xi)[n], n), n)


@letter(Kind.SCALAR, "E", "Hx", ground_state=True, counterpart=E_Hxc)
def E_Hx(xi: Expression, n: Expression) -> Expression:
    """The interaction in the Kohn-Sham ensemble."""
    return average(xi, braket(Phi(xi, k)[n], W))


@letter(Kind.POTENTIAL, "v", "Hx", ground_state=True, counterpart=v_Hxc)
def v_Hx(xi: Expression, n: Expression) -> Expression:
    return derivative(E_Hx(xi)[n], n)


@letter(Kind.OPERATOR, r"\hat{V}", "Hx")
def V_Hx(xi: Expression, n: Expression) -> Expression:
    return local(v_Hx(xi)[n])


@letter(Kind.KERNEL, "f", "Hx", ground_state=True, counterpart=f_Hxc)
def f_Hx(xi: Expression, n: Expression) -> Expression:
    return derivative(v_Hx(xi)[n], n)


@letter(Kind.SCALAR, "E", "c", ground_state=True)
def E_c(xi: Expression, n: Expression) -> Expression:
    return E_Hxc(xi)[n] - E_Hx(xi)[n]


@letter(Kind.POTENTIAL, "v", "c", ground_state=True)
def v_c(xi: Expression, n: Expression) -> Expression:
    return v_Hxc(xi)[n] - v_Hx(xi)[n]


@letter(Kind.KERNEL, "f", "c", ground_state=True)
def f_c(xi: Expression, n: Expression) -> Expression:
    return f_Hxc(xi)[n] - f_Hx(xi)[n]


@letter(Kind.SCALAR, "T", "c", ground_state=True)
def T_c(xi: Expression, n: Expression) -> Expression:
    """The kinetic part of the correlation energy."""
    return average(xi, braket(Psi(xi, k)[n], T)) - T_s(xi)[n]


@letter(Kind.SCALAR, "U", "c", ground_state=True, counterpart=T_c)
def U_c(xi: Expression, n: Expression) -> Expression:
    """The potential part of the correlation energy."""
    return average(xi, braket(Psi(xi, k)[n], W)) - E_Hx(xi)[n]
