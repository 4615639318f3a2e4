"""The only facts about the functionals that a step may use without a premise: their names."""

from collections.abc import Callable

from derivations.notation import (
    E_check,
    E_KS_check,
    Expression,
    F,
    Phi,
    Psi,
    T_s,
    V_ext,
    V_Hx,
    V_Hxc,
    V_int,
    V_s,
    alpha,
    chi,
    chi_s,
    derivative,
    f_Hx,
    f_Hxc,
    n,
    n_ens,
    nu,
    v_Hx,
    v_Hxc,
    v_int,
    v_s,
    xi,
)
from derivations.notation.letters import Quantity, Slot, definition
from derivations.notation.variables import ground
from derivations.steps.calculus import Family, family

_LOCAL_OPERATORS = (
    V_ext,
    V_int(xi, alpha)[n],
    V_Hx(xi, nu),
    *(letter(xi)[n] for letter in (V_int, V_s, V_Hxc, V_Hx)),
)
_DERIVATIVES_OF_AN_ENERGY = tuple(letter(xi)[n] for letter in (v_Hxc, f_Hxc, v_Hx, f_Hx))
_ENDS_OF_THE_CONNECTION = (
    *(letter(xi, nu)[n] for letter in (Psi, E_check, Phi, E_KS_check)),
    *(letter(xi)[n] for letter in (v_int, v_s)),
)

_NAMES = set(map(family, _LOCAL_OPERATORS + _DERIVATIVES_OF_AN_ENERGY + _ENDS_OF_THE_CONNECTION))
"""The forms whose definition only gives a name to something."""

_RENAMED: dict[Family, Callable[[Quantity], Expression]] = {
    family(F(xi)[n]): lambda x: F(x.weights, alpha=1)[n],
    family(F(xi, nu)[n]): lambda x: F(x.weights, x.index, alpha=1)[n],
    family(T_s(xi)[n]): lambda x: F(x.weights, alpha=0)[n],
    family(T_s(xi, nu)[n]): lambda x: F(x.weights, x.index, alpha=0)[n],
    family(chi(xi)): lambda x: chi(x.weights)[n_ens(x.weights)],
    family(chi(xi)[n]): lambda x: derivative(v_int(x.weights)[n], n) ** -1,
    family(chi_s(xi)[n]): lambda x: derivative(v_s(x.weights)[n], n) ** -1,
}
"""The forms whose definition says more than a name does, with what the name alone says."""


def spelled_out(quantity: Quantity) -> Expression | None:
    """What a shorthand stands for; None for a quantity that stays abstract."""
    meaning = definition(quantity)
    if family(quantity) in _NAMES or quantity.parameter(Slot.DENSITY) not in (None, n):
        return meaning
    if family(quantity) in _RENAMED:
        return _RENAMED[family(quantity)](quantity)
    if not isinstance(meaning, Quantity) or meaning.name != quantity.name:
        return None
    # X[n] is X^{ξ=0}[n], and X^ξ is X^ξ[n^ξ].
    if quantity.weights is None:
        return meaning if meaning.parameters == (ground, n) else None
    at_physical_density = (*quantity.parameters, n_ens(quantity.weights))
    return meaning if meaning.parameters == at_physical_density else None
