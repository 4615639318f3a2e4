"""The Hartree terms, and what is left of Hx and Hxc without them."""

from derivations.notation.expression import Expression
from derivations.notation.kinds import Kind
from derivations.notation.letters import constant, letter
from derivations.notation.quantities.hxc import E_Hx, E_Hxc, f_Hx, f_Hxc, v_Hx, v_Hxc
from derivations.notation.shorthand import local, pair


@constant(Kind.KERNEL, "w", "ee")
def w_ee() -> None:
    """The pair interaction: U on the diagonal and V off it, or (ii|jj) for a molecule."""


@letter(Kind.POTENTIAL, "v", "H")
def v_H(n: Expression) -> Expression:
    """It has no free constant, and takes any density."""
    return w_ee @ n


@letter(Kind.SCALAR, "E", "H")
def E_H(n: Expression) -> Expression:
    return pair(w_ee @ n, n) / 2


@letter(Kind.OPERATOR, r"\hat{V}", "H")
def V_H(n: Expression) -> Expression:
    return local(v_H[n])


@letter(Kind.SCALAR, "E", "xc", ground_state=True)
def E_xc(xi: Expression, n: Expression) -> Expression:
    return E_Hxc(xi)[n] - E_H[n]


@letter(Kind.POTENTIAL, "v", "xc", ground_state=True)
def v_xc(xi: Expression, n: Expression) -> Expression:
    return v_Hxc(xi)[n] - v_H[n]


@letter(Kind.OPERATOR, r"\hat{V}", "xc", ground_state=True)
def V_xc(xi: Expression, n: Expression) -> Expression:
    return local(v_xc(xi)[n])


@letter(Kind.KERNEL, "f", "xc", ground_state=True)
def f_xc(xi: Expression, n: Expression) -> Expression:
    return f_Hxc(xi)[n] - w_ee


@letter(Kind.SCALAR, "E", "x", ground_state=True, counterpart=E_xc)
def E_x(xi: Expression, n: Expression) -> Expression:
    return E_Hx(xi)[n] - E_H[n]


@letter(Kind.POTENTIAL, "v", "x", ground_state=True, counterpart=v_xc)
def v_x(xi: Expression, n: Expression) -> Expression:
    return v_Hx(xi)[n] - v_H[n]


@letter(Kind.KERNEL, "f", "x", ground_state=True, counterpart=f_xc)
def f_x(xi: Expression, n: Expression) -> Expression:
    return f_Hx(xi)[n] - w_ee
