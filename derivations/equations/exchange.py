"""Section III A, Eqs. 76-94: the exact Hartree-exchange-only approximation."""

from derivations.equations.patterns import d_dn, d_dxi, dn, extracted
from derivations.notation import (
    E,
    E_Hx,
    E_KS_tilde,
    F,
    Phi,
    Phi_tilde,
    Psi,
    Role,
    T,
    T_s,
    V_ext,
    V_Hx,
    W,
    alpha,
    at,
    at_solution,
    braket,
    chain,
    delta,
    density,
    derivative,
    equation,
    f_Hx,
    f_Hxc,
    kappa,
    lam,
    n,
    n_ens,
    n_s,
    nu,
    over,
    pair,
    v_ext,
    v_Hx,
    v_int,
    v_s,
    variation,
    xi,
    zeta,
)
from derivations.notation.statements import Relation

_APPROXIMATELY_AT_SOLUTION = Relation("≈", at_solution=True)
_NAMED_AT_SOLUTION = Relation("=:", at_solution=True)

EQUATIONS = (
    equation(
        "76",
        "Exact ensemble Hx functional",
        chain(
            E_Hx(xi)[n],
            at(derivative(F(xi, alpha)[n], alpha), alpha, 0),
            over(nu, xi[nu] * braket(Phi(xi, nu)[n], W)),
        ),
        premises=("A1",),
        sublabels=("eq:exact_ens_Hx_func_exp",),
    ),
    equation(
        "77",
        "Hx-only assumptions",
        chain(Psi(xi, nu)[n], "≈", Phi(xi, nu)[n]),
        chain(v_s(xi)[n], "≈", v_int(xi)[n] + v_Hx(xi)[n], _NAMED_AT_SOLUTION, v_ext + v_Hx(xi)),
        chain(f_Hxc(xi)[n], "≈", f_Hx(xi)[n], "≡", d_dn(v_Hx(xi)[n]), _NAMED_AT_SOLUTION, f_Hx(xi)),
        label="eq:collection_Hx-only_approximations",
        sublabels=("eq:Hx_approx_wf",),
    ),
    equation(
        "78",
        "Hx-only stationarity condition",
        chain(
            0,
            "≈",
            at_solution(
                variation(T_s(xi, nu)[n])
                + pair(v_ext + v_Hx(xi), variation(density(Phi(xi, nu)[n])))
                + extracted(pair(dn, d_dxi(v_Hx(xi)[n])))
            )
            + pair(dn, f_Hx(xi) @ (density(Phi(xi, nu)) - n_ens(xi))),
        ),
        premises=("51", "77"),
        label="eq:Hx_only_stat_cond_step1",
    ),
    equation(
        "79",
        "Compact Hx-only stationarity condition",
        chain(
            variation(T_s(xi, nu)[n])
            + pair(variation(density(Phi(xi, nu)[n])), v_ext + v_Hx(xi))
            + pair(dn, v_Hx(xi, nu) - v_Hx(xi)),
            _APPROXIMATELY_AT_SOLUTION,
            0,
        ),
        premises=("78", "80", "82"),
        label="eq:Hx_stat_cond_simp",
    ),
    equation(
        "80",
        "Individual Hx potential",
        chain(
            v_Hx(xi, nu), ":=", v_Hx(xi) + extracted(at(d_dxi(v_Hx(xi)[n_s(xi, zeta)]), zeta, xi))
        ),
        role=Role.DEFINITION,
        label="eq:ind_Hx_pot_def",
    ),
    equation(
        "81",
        "Double-weight Kohn-Sham density",
        chain(
            n_s(xi, zeta),
            over(kappa, xi[kappa] * density(Phi(zeta, kappa))),
            density(Phi(zeta, 0))
            + over(lam, xi[lam] * (density(Phi(zeta, lam)) - density(Phi(zeta, 0)))),
        ),
    ),
    equation(
        "82",
        "Weight derivative of v_Hx with frozen states",
        chain(
            extracted(at(d_dxi(v_Hx(xi)[n_s(xi, zeta)]), zeta, xi)),
            extracted(at_solution(d_dxi(v_Hx(xi)[n])))
            + f_Hx(xi) @ (density(Phi(xi, nu)) - n_ens(xi)),
        ),
        premises=("81",),
        label="eq:extraction_ind_Hx_pot",
    ),
    equation(
        "83",
        "Weight derivative of the density constraint",
        chain(
            d_dxi(n),
            0,
            density(Phi(xi, lam)[n])
            - density(Phi(xi, 0)[n])
            + over(kappa, xi[kappa] * d_dxi(density(Phi(xi, kappa)[n]))),
        ),
        premises=("24",),
    ),
    equation(
        "84",
        "Individual Kohn-Sham density from n",
        chain(
            density(Phi(xi, nu)[n]),
            n + extracted(density(Phi(xi, lam)[n]) - density(Phi(xi, 0)[n])),
            n
            - over(
                lam,
                over(
                    kappa,
                    (delta(lam, nu) - xi[lam]) * xi[kappa] * d_dxi(density(Phi(xi, kappa)[n])),
                ),
            ),
        ),
        premises=("24", "83"),
        sublabels=("eq:general_ind_state_dens_from_ens_dens_n",),
    ),
    equation(
        "85",
        "Density variations taken as weight-independent",
        chain(d_dxi(variation(density(Phi(xi, kappa)[n]))), "≈", 0),
    ),
    equation(
        "86",
        "All density variations taken as equal",
        chain(variation(density(Phi(xi, nu)[n])), "≈", dn),
        premises=("84", "85"),
    ),
    equation(
        "87",
        "State-specific stationarity condition",
        chain(
            variation(T_s(xi, nu)[n])
            + pair(variation(density(Phi(xi, nu)[n])), v_ext + v_Hx(xi, nu)),
            _APPROXIMATELY_AT_SOLUTION,
            0,
        ),
        premises=("79", "86"),
    ),
    equation(
        "88",
        "State-specific condition on the wavefunction",
        chain(
            braket(variation(Phi(xi, nu)[n]), T + V_ext + V_Hx(xi, nu), Phi(xi, nu)),
            _APPROXIMATELY_AT_SOLUTION,
            0,
        ),
        premises=("21", "87"),
        label="eq:final_form_stat_cond_Hx-only",
    ),
    equation(
        "89",
        "State-specific Hx-only equation",
        chain(
            (T + V_ext + V_Hx(xi, nu)) * Phi_tilde(xi, nu), E_KS_tilde(xi, nu) * Phi_tilde(xi, nu)
        ),
        role=Role.DEFINITION,
        label="eq:Hx-only_state_specific_KSE",
    ),
    equation(
        "90",
        "Hx-only energy level",
        chain(
            E(nu),
            "≈",
            braket(Phi(xi, nu), T + V_ext)
            + E_Hx(xi)[n_ens(xi)]
            + extracted(at_solution(d_dxi(E_Hx(xi)[n])))
            + pair(v_Hx(xi), density(Phi(xi, nu)) - n_ens(xi)),
        ),
        premises=("35", "47", "77"),
    ),
    equation(
        "91",
        "Hx-only level with frozen states",
        chain(
            E(nu),
            "≈",
            braket(Phi(xi, nu), T + V_ext)
            + E_Hx(xi)[n_ens(xi)]
            + extracted(at(d_dxi(E_Hx(xi)[n_s(xi, zeta)]), zeta, xi)),
        ),
        premises=("82", "90"),
    ),
    equation(
        "92",
        "Splitting the weight derivative of E_Hx",
        chain(
            at(d_dxi(E_Hx(xi)[n_s(xi, zeta)]), zeta, xi),
            d_dxi(E_Hx(xi)[n_s(xi, xi)]) - at(d_dxi(E_Hx(zeta)[n_s(zeta, xi)]), zeta, xi),
        ),
    ),
    equation(
        "93",
        "E_Hx at a double-weight density",
        chain(E_Hx(zeta)[n_s(zeta, xi)], over(kappa, zeta[kappa] * braket(Phi(xi, kappa), W))),
        premises=("76",),
    ),
    equation(
        "94",
        "Hx-only level as an expectation value",
        chain(E(nu), "≈", braket(Phi(xi, nu), T + W + V_ext)),
        premises=("91", "92", "93"),
    ),
)
