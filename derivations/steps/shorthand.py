"""The only facts about the functionals that a step may use without a premise: their names."""

from collections.abc import Callable

from derivations.notation import Expression, F, chi, derivative, n, n_ens, v_int, v_s
from derivations.notation.letters import Quantity, definition
from derivations.notation.variables import ground

# Forms whose definition only gives a name to something.
_NAMES = {
    # the operator of a local potential
    *(("V_ext", ""), ("V_int", "wn"), ("V_int", "wan"), ("V_s", "wn")),
    *(("V_Hxc", "wn"), ("V_Hx", "wn"), ("V_Hx", "wi")),
    # the first and second derivative of an energy
    *(("v_Hxc", "wn"), ("f_Hxc", "wn"), ("v_Hx", "wn"), ("f_Hx", "wn")),
    # the ends α = 1 and α = 0 of the adiabatic connection
    *(("Psi", "win"), ("E_check", "win"), ("v_int", "wn")),
    *(("Phi", "win"), ("E_KS_check", "win"), ("v_s", "wn")),
}

# Forms whose definition says more than a name does.
_RENAMED: dict[tuple[str, str], Callable[..., Expression]] = {
    ("F", "wn"): lambda w, x: F(w, alpha=1)[x],
    ("F", "win"): lambda w, i, x: F(w, i, alpha=1)[x],
    ("T_s", "wn"): lambda w, x: F(w, alpha=0)[x],
    ("T_s", "win"): lambda w, i, x: F(w, i, alpha=0)[x],
    ("chi", "w"): lambda w: chi(w)[n_ens(w)],
    ("chi", "wn"): lambda w, x: derivative(v_int(w)[x], x) ** -1,
    ("chi_s", "wn"): lambda w, x: derivative(v_s(w)[x], x) ** -1,
}


def spelled_out(quantity: Quantity) -> Expression | None:
    """What a shorthand stands for; None for a quantity that stays abstract."""
    form, parameters = (quantity.name, quantity.signature), quantity.parameters
    meaning = definition(quantity)
    if form in _NAMES or (quantity.signature.endswith("n") and parameters[-1] != n):
        return meaning
    if form in _RENAMED:
        return _RENAMED[form](*parameters)
    if isinstance(meaning, Quantity) and meaning.name == quantity.name:
        at_physical_density = quantity.signature.startswith("w") and meaning.parameters == (
            *parameters,
            n_ens(parameters[0]),
        )
        if at_physical_density or meaning.parameters == (ground, n):
            return meaning
    return None
