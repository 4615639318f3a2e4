"""What each named quantity means, in terms of a few primitives.

Both judges start from this table. The primitives are T, W, N, the identity kernel, and

- `E(alpha, nu)[v]`, `Psi(alpha, nu)[v]`: the eigenpairs of T + αW + v, in ascending order;
- `v_int(xi, alpha)[n]`: the potential whose ensemble density is n;
- `Phi(nu)`: the self-consistent solution of Eq. 99 that continues state ν.

No entry uses a result of the paper: v_Hxc is δE_Hxc/δn and not v_s - v, and f_Hxc is its
derivative and not the difference of two inverse response functions.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from derivations.notation.calculus import Partial
from derivations.notation.expression import Expression, Node, Number
from derivations.notation.quantities import (
    E,
    E_check,
    E_Hx,
    E_Hxc,
    F,
    Phi,
    Psi,
    Quantity,
    T,
    T_s,
    V_ext,
    V_Hxc,
    V_int,
    W,
    chi_s,
    n_ens,
    n_s,
    v_Hx,
    v_Hxc,
    v_int,
    v_s,
)
from derivations.notation.shorthand import (
    at,
    at_solution,
    braket,
    delta,
    density,
    derivative,
    local,
    over,
    pair,
)
from derivations.notation.variables import Index, Weight, ground, n, v, v_ext, xi, zeta

# Reserved, so that an index of the caller is never captured.
_k, _l = Index("_k"), Index("_l", 1)
_ZERO, _ONE = Number(0), Number(1)
_EXTRACTED = ("v_Hxc", "v_Hx", "V_Hx", "Delta_n_s")

PRIMITIVES = frozenset(
    {("T", ""), ("W", ""), ("N", ""), ("identity", "")}
    | {("E", "aiv"), ("Psi", "aiv"), ("v_int", "wan"), ("Phi", "i")}
)


def _average(w: Any, body: Expression) -> Expression:
    return over(_k, Weight(w, _k) * body)


def _with_weights(w: Expression, body: Expression) -> Expression:
    return body if w == xi else at(body, xi, w)


def _extracted(i: Expression, slope: Expression) -> Expression:
    return over(_l, (delta(_l, i) - xi[_l]) * slope)


def _response(density_of_v: Expression, potential: Expression) -> Expression:
    return at(derivative(density_of_v, v), v, potential)


def _individual_hx_potential(i: Expression) -> Expression:
    return v_Hx(xi) + _extracted(i, at(derivative(v_Hx(xi)[n_s(xi, zeta)], xi[_l]), zeta, xi))


def _kohn_sham_slope(i: Expression) -> Expression:
    jump = density(Phi(xi, i)) - density(Phi(xi, 0))
    return jump + chi_s(xi) @ at_solution(derivative(v_Hxc(xi)[n], xi[i]))


# Parameters: w and u weights, a coupling, i index, x argument. A density argument is n.
_RULES: dict[tuple[str, str], Callable[..., Expression]] = {
    ("V_ext", ""): lambda: local(v_ext),
    ("H", ""): lambda: T + W + V_ext,
    ("H", "wn"): lambda w: T + W + V_int(w)[n],
    ("H", "wan"): lambda w, a: T + a * W + V_int(w, a)[n],
    ("E", "iv"): lambda i, x: E(_ONE, i)[x],
    ("E", "i"): lambda i: E(_ONE, i)[v_ext],
    ("E", "wav"): lambda w, a, x: _average(w, E(a, _k)[x]),
    ("E", "wv"): lambda w, x: E(w, _ONE)[x],
    ("E", "w"): lambda w: _average(w, E(_k)),
    ("E", "wn"): lambda w: F(w)[n] + pair(v_ext, n),
    ("E", "win"): lambda w, i: F(w, i)[n] + pair(v_ext, density(Psi(w, i)[n])),
    ("E_check", "wain"): lambda w, a, i: E(a, i)[v_int(w, a)[n]],
    ("E_check", "win"): lambda w, i: E_check(w, _ONE, i)[n],
    ("Psi", "iv"): lambda i, x: Psi(_ONE, i)[x],
    ("Psi", "i"): lambda i: Psi(_ONE, i)[v_ext],
    ("Psi", "wain"): lambda w, a, i: Psi(a, i)[v_int(w, a)[n]],
    ("Psi", "win"): lambda w, i: Psi(w, _ONE, i)[n],
    ("F", "wain"): lambda w, a, i: braket(Psi(w, a, i)[n], T + a * W),
    ("F", "wan"): lambda w, a: _average(w, F(w, a, _k)[n]),
    ("F", "win"): lambda w, i: braket(Psi(w, i)[n], T + W),
    ("F", "wn"): lambda w: _average(w, F(w, _k)[n]),
    ("n_ens", "w"): lambda w: _average(w, density(Psi(_k))),
    ("v_int", "wn"): lambda w: v_int(w, _ONE)[n],
    ("V_int", "wn"): lambda w: local(v_int(w)[n]),
    ("V_int", "wan"): lambda w, a: local(v_int(w, a)[n]),
    ("chi", "w"): lambda w: derivative(n_ens(w), v_ext),
    ("chi", "i"): lambda i: derivative(density(Psi(i)), v_ext),
    ("chi", "wn"): lambda w: _response(_average(w, density(Psi(_ONE, _k)[v])), v_int(w)[n]),
    ("Phi", "win"): lambda w, i: Psi(w, _ZERO, i)[n],
    ("E_KS", "win"): lambda w, i: T_s(w, i)[n] + pair(v_s(w), density(Phi(w, i)[n])),
    ("E_KS", "i"): lambda i: braket(Phi(i), T + V_ext + V_Hxc[density(Phi(i))]),
    ("E_KS_check", "win"): lambda w, i: E_check(w, _ZERO, i)[n],
    ("T_s", "win"): lambda w, i: braket(Phi(w, i)[n], T),
    ("T_s", "wn"): lambda w: _average(w, T_s(w, _k)[n]),
    ("n_s", "w"): lambda w: _average(w, density(Phi(w, _k))),
    ("n_s", "ww"): lambda w, u: _average(w, density(Phi(u, _k))),
    ("v_s", "wn"): lambda w: v_int(w, _ZERO)[n],
    ("V_s", "wn"): lambda w: local(v_s(w)[n]),
    ("chi_s", "wn"): lambda w: _response(_average(w, density(Psi(_ZERO, _k)[v])), v_s(w)[n]),
    ("chi_s", "wi"): lambda w, i: _response(density(Psi(_ZERO, i)[v]), v_s(w)),
    ("Delta_n_s", "wi"): lambda w, i: _with_weights(w, _kohn_sham_slope(i)),
    ("E_Hxc", "wn"): lambda w: F(w)[n] - T_s(w)[n],
    ("E_Hxc", "win"): lambda w, i: F(w, i)[n] - T_s(w, i)[n],
    ("v_Hxc", "wn"): lambda w: derivative(E_Hxc(w)[n], n),
    ("v_Hxc", "wi"): lambda w, i: _with_weights(
        w, v_Hxc(xi) + _extracted(i, derivative(v_Hxc(xi), xi[_l]))
    ),
    ("V_Hxc", "wn"): lambda w: local(v_Hxc(w)[n]),
    ("f_Hxc", "wn"): lambda w: derivative(v_Hxc(w)[n], n),
    ("E_Hx", "wn"): lambda w: _average(w, braket(Phi(w, _k)[n], W)),
    ("v_Hx", "wn"): lambda w: derivative(E_Hx(w)[n], n),
    ("v_Hx", "wi"): lambda w, i: _with_weights(w, _individual_hx_potential(i)),
    ("V_Hx", "wn"): lambda w: local(v_Hx(w)[n]),
    ("V_Hx", "wi"): lambda w, i: local(v_Hx(w, i)),
    ("f_Hx", "wn"): lambda w: derivative(v_Hx(w)[n], n),
    ("E_c", "wn"): lambda w: E_Hxc(w)[n] - E_Hx(w)[n],
    ("v_c", "wn"): lambda w: v_Hxc(w)[n] - v_Hx(w)[n],
    ("Phi_tilde", "wi"): lambda w, i: Psi(_ZERO, i)[v_ext + v_Hx(w, i)],
    ("E_KS_tilde", "wi"): lambda w, i: E(_ZERO, i)[v_ext + v_Hx(w, i)],
    ("E_KSDFT", "s"): lambda x: braket(x, T + V_ext) + E_Hxc[density(x)],
}


@cache
def labels_a_weight_derivative(index: Expression, body: Node) -> bool:
    """Whether a sum of `body` over `index` ends with the ensemble: no other weight is a variable.

    The derivative is written out, or is part of a quantity such as v_{Hxc,ν}.
    """
    if index not in body.free:
        return False
    if isinstance(body, Partial) and index in body.args[1].free:
        return True
    if isinstance(body, Quantity) and body.name in _EXTRACTED and body.signature == "wi":
        return index in body.args[2].free
    return any(labels_a_weight_derivative(index, child) for child in body.children)


@cache
def definition(quantity: Quantity) -> Expression | None:
    """One step of unfolding; None for a primitive at the trial density or without one."""
    name, signature, parameters = quantity.name, quantity.signature, quantity.parameters
    takes_density = signature.endswith("n")
    if takes_density and parameters[-1] != n:
        return at(Quantity(name, *parameters[:-1], n), n, parameters[-1])
    if (name, signature) in PRIMITIVES:
        return None
    if (name, signature) in _RULES:
        return _RULES[name, signature](*(parameters[:-1] if takes_density else parameters))
    if signature == "n":
        return Quantity(name, ground, n)
    return Quantity(name, *parameters, n_ens(parameters[0]))
