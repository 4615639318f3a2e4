"""An outside value for each form of each letter, from the reference solver.

Where there is a choice, a formula takes another road than the product's definition: F is a
Legendre transform, v_Hxc is v_s - v, and f_Hxc is χ_s⁻¹ - χ⁻¹.

A formula covers the forms whose parameters it can take. Without `xi` it is for the ground state,
without `alpha` at full interaction, without `nu` for the ensemble, and without `n` at n^ξ.
"""

from collections import defaultdict
from inspect import signature

import numpy as np
from scipy.optimize import root

from .solver import ELECTRONS, slope

GROUND = (1.0,)
STATES = 3
"""The members of the ensemble on which the values are compared."""
FORMULAS = defaultdict(list)


def formula(name):
    def register(function):
        FORMULAS[name].append(function)
        return function

    return register


def formula_for(name, parameters):
    """The first formula of a letter that takes exactly these named parameters, or None."""
    for function in FORMULAS[name]:
        try:
            signature(function).bind("model", **dict.fromkeys(parameters))
        except TypeError:
            continue
        return function
    return None


def inverted(m, xi, alpha, n):
    return m.invert(xi, alpha, n_ens(m, xi) if n is None else n)


def one_or_all(of_state, xi, nu):
    return sum(w * of_state(k) for k, w in enumerate(xi)) if nu is None else of_state(nu)


def from_the_ensemble(in_weight, xi, nu):
    """Σ_{λ>0} (δ_λν - ξ_λ) in_weight(λ)"""
    return sum(((lam == nu) - xi[lam]) * in_weight(lam) for lam in range(1, len(xi)))


formula("N")(lambda m: ELECTRONS)
formula("N")(lambda m, nu: ELECTRONS)
formula("N_ens")(lambda m: STATES)
formula("unit")(lambda m: np.eye(len(m.T)))
formula("identity")(lambda m: m.one)
formula("T")(lambda m: m.T)
formula("W")(lambda m: m.W)
formula("V_ext")(lambda m: m.local(m.v_ext))


# The interacting system


@formula("H")
def _(m):
    physical = m.solve(1, m.v_ext)
    return physical.states.T * physical.energies @ physical.states


@formula("H")
def _(m, xi, alpha=1, n=None):
    spectrum = inverted(m, xi, alpha, n)
    return spectrum.states.T * spectrum.energies @ spectrum.states


@formula("E")
def _(m, xi, nu, n=None):
    return inverted(m, xi, 1, n).mean(nu, m.T + m.W + m.local(m.v_ext))


@formula("E")
def _(m, xi, n):
    return one_or_all(
        lambda k: inverted(m, xi, 1, n).mean(k, m.T + m.W + m.local(m.v_ext)), xi, None
    )


@formula("E")
def _(m, xi=GROUND, alpha=1, nu=None, v=None):
    return one_or_all(m.solve(alpha, m.v_ext if v is None else v).energies.__getitem__, xi, nu)


formula("E_check")(lambda m, xi, nu, alpha=1, n=None: inverted(m, xi, alpha, n).energies[nu])
formula("Psi")(lambda m, xi, nu, alpha=1, n=None: inverted(m, xi, alpha, n).states[nu])
formula("Psi")(
    lambda m, nu, alpha=1, v=None: m.solve(alpha, m.v_ext if v is None else v).states[nu]
)


@formula("F")
def F(m, xi=GROUND, alpha=1, nu=None, n=None):
    return one_or_all(inverted(m, xi, alpha, n).legendre, xi, nu)


@formula("n_ens")
def n_ens(m, xi):
    return m.solve(1, m.v_ext).ensemble_density(xi)


@formula("v_int")
def v_int(m, xi, alpha=1, n=None):
    return inverted(m, xi, alpha, n).v


formula("V_int")(lambda m, xi, alpha=1, n=None: m.local(v_int(m, xi, alpha, n)))
formula("chi")(lambda m, nu: m.solve(1, m.v_ext).response(nu))


@formula("chi")
def chi(m, xi=GROUND, alpha=1, n=None):
    return inverted(m, xi, alpha, n).ensemble_response(xi)


# The Kohn-Sham ensemble

formula("Phi")(lambda m, xi, nu, n=None: inverted(m, xi, 0, n).states[nu])
formula("E_KS_check")(lambda m, xi, nu, n=None: inverted(m, xi, 0, n).energies[nu])
formula("V_s")(lambda m, xi, n=None: m.local(v_s(m, xi, n)))
formula("n_s")(lambda m, xi: n_ens(m, xi))
formula("n_s")(lambda m, xi, zeta: inverted(m, zeta, 0, None).ensemble_density(xi))
formula("chi_s")(lambda m, xi, nu: inverted(m, xi, 0, None).response(nu))


@formula("T_s")
def T_s(m, xi=GROUND, nu=None, n=None):
    return F(m, xi, 0, nu, n)


@formula("E_KS")
def _(m, xi, nu, n=None):
    return inverted(m, xi, 0, n).mean(nu, m.T + m.local(v_s(m, xi)))


@formula("v_s")
def v_s(m, xi=GROUND, n=None):
    return v_int(m, xi, 0, n)


@formula("chi_s")
def chi_s(m, xi=GROUND, n=None):
    return inverted(m, xi, 0, n).ensemble_response(xi)


# Hartree, exchange and correlation


@formula("E_Hxc")
def E_Hxc(m, xi=GROUND, nu=None, n=None):
    return F(m, xi, 1, nu, n) - T_s(m, xi, nu, n)


@formula("v_Hxc")
def v_Hxc(m, xi=GROUND, n=None):
    return v_s(m, xi, n) - v_int(m, xi, 1, n)


@formula("f_Hxc")
def f_Hxc(m, xi=GROUND, alpha=1, n=None):
    return m.inverse(chi_s(m, xi, n)) - m.inverse(chi(m, xi, alpha, n))


@formula("E_Hx")
def E_Hx(m, xi=GROUND, n=None):
    """Eq. 76: the slope of F in the coupling."""
    return slope(lambda alpha: F(m, xi, alpha, None, n))


@formula("v_Hx")
def v_Hx(m, xi=GROUND, n=None):
    """δ⟨W⟩/δv_s ⋆ χ_s⁻¹"""
    kohn_sham = inverted(m, xi, 0, n)
    return kohn_sham.ensemble_response(xi, m.W) @ m.inverse(kohn_sham.ensemble_response(xi))


@formula("f_Hx")
def f_Hx(m, xi=GROUND, n=None):
    n = n_ens(m, xi) if n is None else n
    return np.array([slope(lambda t, e=e: v_Hx(m, xi, n + t * (e - m.g))) for e in m.one])


@formula("E_c")
def E_c(m, xi=GROUND, n=None):
    """What the Kohn-Sham states lose against the interacting ones in T + W."""
    kohn_sham = inverted(m, xi, 0, n)
    return F(m, xi, n=n) - one_or_all(lambda k: kohn_sham.mean(k, m.T + m.W), xi, None)


formula("v_c")(lambda m, xi=GROUND, n=None: v_Hxc(m, xi, n) - v_Hx(m, xi, n))
formula("V_Hxc")(lambda m, xi=GROUND, n=None: m.local(v_Hxc(m, xi, n)))
formula("V_Hx")(lambda m, xi, n=None: m.local(v_Hx(m, xi, n)))
formula("f_c")(lambda m, xi=GROUND, n=None: f_Hxc(m, xi, 1, n) - f_Hx(m, xi, n))


@formula("U_c")
def U_c(m, xi=GROUND, n=None):
    """The slope of F in the coupling, at its end less at its beginning."""
    return slope(lambda step: F(m, xi, 1 + step, None, n)) - E_Hx(m, xi, n)


formula("T_c")(lambda m, xi=GROUND, n=None: E_c(m, xi, n) - U_c(m, xi, n))


# The Hartree term, and what is left without it


def or_physical(m, xi, n):
    return n_ens(m, xi) if n is None else n


@formula("E_H")
def E_H(m, n):
    """The repulsion of two electrons that are each spread as n/2, counted four times and halved."""
    product = m.basis @ np.kron(np.sqrt(n / 2), np.sqrt(n / 2))
    return 2 * product @ m.W @ product


@formula("v_H")
def v_H(m, n):
    return np.array([slope(lambda t, e=e: E_H(m, n + t * e)) for e in m.one])


@formula("v_xc")
def v_xc(m, xi=GROUND, n=None):
    return v_Hxc(m, xi, n) - v_H(m, or_physical(m, xi, n))


formula("w_ee")(lambda m: m.pair)
formula("V_H")(lambda m, n: m.local(v_H(m, n)))
formula("V_xc")(lambda m, xi=GROUND, n=None: m.local(v_xc(m, xi, n)))
formula("v_x")(lambda m, xi=GROUND, n=None: v_Hx(m, xi, n) - v_H(m, or_physical(m, xi, n)))
formula("E_x")(lambda m, xi=GROUND, n=None: E_Hx(m, xi, n) - E_H(m, or_physical(m, xi, n)))
formula("E_xc")(lambda m, xi=GROUND, n=None: E_Hxc(m, xi, None, n) - E_H(m, or_physical(m, xi, n)))
formula("f_x")(lambda m, xi=GROUND, n=None: f_Hx(m, xi, n) - m.pair)
formula("f_xc")(lambda m, xi=GROUND, n=None: f_Hxc(m, xi, 1, n) - m.pair)


# Density operators


@formula("Gamma")
def Gamma(m, xi, alpha=1, n=None):
    states = inverted(m, xi, alpha, n).states[: len(xi)]
    return states.T * xi @ states


formula("Gamma_s")(lambda m, xi, n=None: Gamma(m, xi, 0, n))


# Orbitals, which count from 1. They belong to v if that is given, and else to v_s.


def potential(m, xi, n, v):
    return v_s(m, xi, n) if v is None else v


@formula("phi")
def phi(m, p, xi=GROUND, n=None, v=None):
    return np.linalg.eigh(m.kinetic + np.diag(potential(m, xi, n, v)))[1][:, p - 1]


def both_in(m, first, second):
    """The normalised singlet with one electron in each orbital."""
    state = m.basis @ np.kron(first, second)
    return state / np.linalg.norm(state)


@formula("epsilon")
def _(m, p, xi=GROUND, n=None, v=None):
    """Half the energy of two electrons in the orbital."""
    state = both_in(m, *[phi(m, p, xi, n, v)] * 2)
    return state @ (m.T + m.local(potential(m, xi, n, v))) @ state / 2


@formula("theta")
def _(m, p, xi=GROUND, nu=None, n=None, v=None):
    """The orbital's number operator in the two-electron state."""
    orbital, spectrum = phi(m, p, xi, n, v), m.solve(0, potential(m, xi, n, v))
    return one_or_all(lambda k: spectrum.mean(k, m.for_both(np.outer(orbital, orbital))), xi, nu)


@formula("eri")
def eri(m, p, q, p2, q2, xi=GROUND, n=None, v=None):
    """⟨p p2|W|q q2⟩ between products of orbitals."""
    a, b, c, d = (phi(m, x, xi, n, v) for x in (p, q, p2, q2))
    return np.kron(a, c) * m.pair.ravel() @ np.kron(b, d)


formula("J")(lambda m, p, q, xi=GROUND, n=None: eri(m, p, p, q, q, xi, n))
formula("hopping")(lambda m: m.kinetic)
formula("N_orb")(lambda m: len(m.one))
formula("N_occ")(lambda m: 1)


@formula("K")
def _(m, p, q, xi=GROUND, n=None):
    """The element of W that takes both electrons from one orbital to the other."""
    first, second = (both_in(m, *[phi(m, x, xi, n)] * 2) for x in (p, q))
    return first @ m.W @ second


# Single states


def jump(spectrum, lam):
    return spectrum.density(lam) - spectrum.density(0)


@formula("v_Hxc")
def _(m, xi, nu):
    """Along n^ξ, v[n] stays v_ext, and v_s makes up the difference of the two density jumps."""
    physical, kohn_sham = m.solve(1, m.v_ext), inverted(m, xi, 0, None)
    lag = from_the_ensemble(lambda lam: jump(physical, lam) - jump(kohn_sham, lam), xi, nu)
    return v_Hxc(m, xi) + m.inverse(chi_s(m, xi)) @ lag


@formula("v_Hx")
def own_v_Hx(m, xi, nu):
    """Eq. 80. With the states frozen v_s stays fixed, so v_Hx is a ratio of two averages."""
    kohn_sham = inverted(m, xi, 0, None)
    excess = kohn_sham.response(nu, m.W) - v_Hx(m, xi) @ kohn_sham.response(nu)
    return v_Hx(m, xi) + excess @ m.inverse(chi_s(m, xi))


@formula("Delta_n_s")
def _(m, xi, nu):
    """χ_s ⋆ χ⁻¹ ⋆ (n_Ψν - n_Ψ0)"""
    return chi_s(m, xi) @ m.inverse(chi(m, xi)) @ jump(m.solve(1, m.v_ext), nu)


formula("V_Hx")(lambda m, xi, nu: m.local(own_v_Hx(m, xi, nu)))
formula("Phi_tilde")(lambda m, xi, nu: m.solve(0, m.v_ext + own_v_Hx(m, xi, nu)).states[nu])
formula("E_KS_tilde")(lambda m, xi, nu: m.solve(0, m.v_ext + own_v_Hx(m, xi, nu)).energies[nu])


def self_consistent(m, nu):
    """Eq. 99, from the potential of the exact state's density."""

    def own_potential(density):
        return m.v_ext + v_Hxc(m, n=density)

    found = root(
        lambda v: own_potential(m.solve(0, v).density(nu)) - v,
        own_potential(m.solve(1, m.v_ext).density(nu)),
        tol=1e-11,
    )
    assert abs(found.fun).max() < 1e-10
    return m.solve(0, found.x)


formula("Phi")(lambda m, nu: self_consistent(m, nu).states[nu])
formula("E_KS")(lambda m, nu: self_consistent(m, nu).energies[nu])


@formula("E_KSDFT")
def _(m, state):
    return state @ (m.T + m.local(m.v_ext)) @ state + E_Hxc(m, n=state @ m.n_hat @ state)
