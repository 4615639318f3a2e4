"""Section II B, Eqs. 33-47: energy levels as functionals of the ensemble density."""

from derivations.equations.patterns import d_dn, d_dxi, extracted
from derivations.notation import (
    E_KS,
    E,
    E_Hxc,
    E_KS_check,
    F,
    H,
    Phi,
    Psi,
    Role,
    T,
    T_s,
    V_s,
    W,
    at_solution,
    braket,
    chain,
    density,
    equation,
    n,
    n_ens,
    nu,
    over,
    overlap,
    pair,
    v_ext,
    v_s,
    variation,
    xi,
)

EQUATIONS = (
    equation(
        "33",
        "Energy functional as a sum over levels",
        chain(E(xi)[n], over(nu, xi[nu] * E(xi, nu)[n])),
        premises=("6", "7", "11"),
    ),
    equation(
        "34",
        "Energy level functional",
        chain(
            E(xi, nu)[n],
            F(xi, nu)[n] + pair(v_ext, density(Psi(xi, nu)[n])),
            braket(Psi(xi, nu)[n], H()),
        ),
        premises=("8",),
        sublabels=("eq:ind_nu_energy_dens_func", "eq:ind_state_func_from_true_Hamilt"),
    ),
    equation(
        "35",
        "Exact level at the physical density",
        chain(E(xi, nu)[n_ens(xi)], E(nu)),
        premises=("34", "36"),
        label="eq:ind_nu_energy_dens_func_for_exact_ens_dens",
    ),
    equation(
        "36",
        "Exact state at the physical density",
        chain(Psi(xi, nu)[n_ens(xi)], Psi(nu)),
        premises=("32",),
        label="eq:exact_true_physical_wfs",
    ),
    equation(
        "37",
        "Stationarity of the ensemble energy",
        chain(at_solution(variation(E(xi)[n])), 0),
        premises=("5",),
    ),
    equation(
        "38",
        "Stationarity of each level",
        chain(
            at_solution(variation(E(xi, nu)[n])),
            2 * at_solution(braket(variation(Psi(xi, nu)[n]), H(), Psi(nu))),
            E(nu) * at_solution(variation(overlap(Psi(xi, nu)[n], Psi(xi, nu)[n]))),
            0,
        ),
        premises=("2", "34", "36"),
        label="eq:ind_state_within_ens_VP",
    ),
    equation(
        "39",
        "Kohn-Sham level functional",
        chain(
            E_KS(xi, nu)[n],
            T_s(xi, nu)[n] + pair(v_s(xi), density(Phi(xi, nu)[n])),
            braket(Phi(xi, nu)[n], T + V_s(xi)),
        ),
        premises=("31",),
        sublabels=("eq:ind_KS_ener_fun_for_exact_vs",),
    ),
    equation(
        "40",
        "Stationarity of each Kohn-Sham level",
        chain(
            at_solution(variation(E_KS(xi, nu)[n])),
            2 * at_solution(braket(variation(Phi(xi, nu)[n]), T + V_s(xi), Phi(xi, nu))),
            E_KS(xi, nu) * at_solution(variation(overlap(Phi(xi, nu)[n], Phi(xi, nu)[n]))),
            0,
        ),
        premises=("22", "39", "41"),
        label="eq:ind_KS_state_within_ens_VP",
        sublabels=("eq:ens_KS_stat_cond_line1",),
    ),
    equation(
        "41",
        "Kohn-Sham energies",
        chain(E_KS(xi, nu), ":=", E_KS(xi, nu)[n_ens(xi)], E_KS_check(xi, nu)[n_ens(xi)]),
        premises=("22", "31"),
        label="eq:notation_fictitious_KS_ener",
    ),
    equation(
        "42",
        "Individual Kohn-Sham decomposition",
        chain(F(xi, nu)[n], T_s(xi, nu)[n] + E_Hxc(xi, nu)[n]),
        role=Role.DEFINITION,
        label="eq:KS_decomp_Hxc_energy_level",
    ),
    equation(
        "43",
        "Individual Hxc functional",
        chain(E_Hxc(xi, nu)[n], braket(Psi(xi, nu)[n], T + W) - braket(Phi(xi, nu)[n], T)),
        premises=("8", "21", "42"),
    ),
    equation(
        "44",
        "Kohn-Sham form of a level",
        chain(
            E(xi, nu)[n], T_s(xi, nu)[n] + E_Hxc(xi, nu)[n] + pair(v_ext, density(Psi(xi, nu)[n]))
        ),
        premises=("34", "42"),
        label="eq:energy_level_ens_KS_exp",
    ),
    equation(
        "45",
        "Stationarity in Kohn-Sham form",
        chain(
            0,
            at_solution(
                variation(T_s(xi, nu)[n] + E_Hxc(xi, nu)[n] + pair(v_ext, density(Psi(xi, nu)[n])))
            ),
        ),
        premises=("44",),
        label="eq:ens_based_energy_level_KS-decomp_stat_cond",
    ),
    equation(
        "46",
        "Individual Hxc energy from the ensemble's",
        chain(
            E_Hxc(xi, nu)[n],
            E_Hxc(xi)[n]
            + extracted(d_dxi(E_Hxc(xi)[n]))
            - pair(d_dn(E_Hxc(xi)[n]), n)
            + pair(d_dn(F(xi)[n]), density(Psi(xi, nu)[n]))
            - pair(d_dn(T_s(xi)[n]), density(Phi(xi, nu)[n])),
        ),
        premises=("25", "42", "A18", "A19"),
        label="eq:ind_state_Hxc_func_from_ens_func",
    ),
    equation(
        "47",
        "Energy level from ensemble functionals",
        chain(
            E(xi, nu)[n],
            T_s(xi, nu)[n]
            + E_Hxc(xi)[n]
            + extracted(d_dxi(E_Hxc(xi)[n]))
            - pair(d_dn(E_Hxc(xi)[n]), n)
            + pair(d_dn(F(xi)[n]) + v_ext, density(Psi(xi, nu)[n]))
            - pair(d_dn(T_s(xi)[n]), density(Phi(xi, nu)[n])),
        ),
        premises=("20", "44", "46"),
        label="eq:ind_ener_ens_func",
    ),
)
