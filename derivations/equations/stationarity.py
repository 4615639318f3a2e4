"""Section II C, Eqs. 48-64: what the stationarity of a level implies."""

from derivations.equations.patterns import d_dn, d_dxi, dn, extracted
from derivations.notation import (
    E_KS,
    E_Hxc,
    Equivalence,
    Phi,
    Psi,
    Role,
    T_s,
    any_kernel,
    at_solution,
    braket,
    chain,
    chi_s,
    delta,
    density,
    derivative,
    equation,
    f_Hxc,
    integral,
    kappa,
    lam,
    mu,
    n,
    n_ens,
    n_hat,
    n_s,
    nu,
    over,
    pair,
    r,
    r1,
    v_ext,
    v_Hxc,
    v_int,
    v_s,
    variation,
    xi,
)

EQUATIONS = (
    equation(
        "48",
        "Explicit stationarity condition",
        chain(
            at_solution(
                variation(T_s(xi, nu)[n])
                + variation(E_Hxc(xi)[n])
                + extracted(variation(d_dxi(E_Hxc(xi)[n])))
                - pair(d_dn(E_Hxc(xi)[n]), dn)
                - pair(dn, f_Hxc(xi)[n] @ n)
                - pair(dn, d_dn(v_int(xi)[n]) @ density(Psi(xi, nu)[n]))
                + pair(dn, d_dn(v_s(xi)[n]) @ density(Phi(xi, nu)[n]))
                + pair(v_s(xi)[n], variation(density(Phi(xi, nu)[n])))
            ),
            0,
        ),
        premises=("19", "30", "32", "45", "46", "47"),
        label="eq:explicit_ener_level_KS_exp",
    ),
    equation(
        "49",
        "Hxc kernel",
        chain(f_Hxc(xi)[n](r1, r), d_dn(v_Hxc(xi)[n](r))(r1), d_dn(d_dn(E_Hxc(xi)[n])(r))(r1)),
        label="eq:ens_Hxc_kernel_func",
    ),
    equation(
        "50",
        "The ⋆ product",
        chain((any_kernel @ n)(r1), integral(r, any_kernel(r1, r) * n(r))),
        role=Role.DEFINITION,
    ),
    equation(
        "51",
        "Simplified stationarity condition",
        chain(
            at_solution(
                variation(T_s(xi, nu)[n]) + pair(v_s(xi), variation(density(Phi(xi, nu)[n])))
            )
            + at_solution(
                extracted(pair(dn, d_dxi(v_Hxc(xi)[n])))
                - pair(dn, f_Hxc(xi) @ n_ens(xi))
                - pair(dn, d_dn(v_int(xi)[n]) @ density(Psi(nu)))
                + pair(dn, d_dn(v_s(xi)[n]) @ density(Phi(xi, nu)))
            ),
            0,
        ),
        premises=("27", "31", "36", "48", "52"),
        label="eq:final_ind_state_stat_cond",
    ),
    equation(
        "52",
        "Hxc kernel at the physical density",
        chain(f_Hxc(xi), ":=", f_Hxc(xi)[n_ens(xi)]),
        role=Role.DEFINITION,
        label="eq:short-hand_notation_exact_ens_Hxc_kernel",
    ),
    equation(
        "53",
        "Compact stationarity condition",
        chain(
            at_solution(variation(E_KS(xi, nu)[n]))
            + pair(
                dn,
                extracted(d_dxi(v_Hxc(xi)))
                - chi_s(xi) ** -1 @ (density(Psi(nu)) - density(Phi(xi, nu))),
            ),
            0,
        ),
        premises=("39", "51", "B5"),
        label="eq:stat_cond_true_from_KS",
        sublabels=("eq:KS_ens_stat_cond_part_stat_cond", "eq:KS_rsp_func_part_stat_cond"),
    ),
    equation(
        "54",
        "Exact Hxc potential",
        chain(v_Hxc(xi), ":=", v_Hxc(xi)[n_ens(xi)], v_s(xi) - v_ext),
        premises=("31",),
        label="eq:true_Hxc_pot_notation",
    ),
    equation(
        "55",
        "Ensemble Kohn-Sham response",
        chain(chi_s(xi), derivative(n_s(xi), v_s(xi)), over(kappa, xi[kappa] * chi_s(xi, kappa))),
        premises=("28", "31"),
        label="eq:ens_KS_state_dens-dens_rsp_func",
    ),
    equation(
        "56",
        "Response of one Kohn-Sham state",
        chain(
            chi_s(xi, kappa)(r, r1),
            derivative(density(Phi(xi, kappa))(r), v_s(xi))(r1),
            2
            * over(
                mu,
                braket(Phi(xi, kappa), n_hat(r), Phi(xi, mu))
                * braket(Phi(xi, mu), n_hat(r1), Phi(xi, kappa))
                / (E_KS(xi, kappa) - E_KS(xi, mu)),
                excluding=kappa,
            ),
        ),
        premises=("22", "27", "41"),
        sublabels=("eq:ind_KS_state_dens-dens_rsp_func",),
    ),
    equation(
        "57",
        "Individual densities from the Kohn-Sham ensemble",
        chain(density(Psi(nu)) - density(Phi(xi, nu)), extracted(chi_s(xi) @ d_dxi(v_Hxc(xi)))),
        premises=("40", "53"),
        label="eq:true_dens_from_stat_cond",
    ),
    equation(
        "58",
        "Individual Hxc potential",
        chain(v_Hxc(xi, nu), ":=", v_Hxc(xi) + extracted(d_dxi(v_Hxc(xi)))),
        role=Role.DEFINITION,
        label="eq:def_ind_Hxc_pot",
    ),
    equation(
        "59",
        "Individual Hxc potentials average to the ensemble's",
        chain(over(nu, xi[nu] * v_Hxc(xi, nu)), v_Hxc(xi)),
        premises=("13", "58"),
    ),
    equation(
        "60",
        "Density shift from the individual potential",
        chain(density(Psi(nu)) - density(Phi(xi, nu)), chi_s(xi) @ (v_Hxc(xi, nu) - v_Hxc(xi))),
        premises=("57", "58"),
    ),
    equation(
        "61",
        "Densities match if and only if potentials do",
        Equivalence(chain(density(Phi(xi, nu)), density(Psi(nu))), chain(v_Hxc(xi), v_Hxc(xi, nu))),
        premises=("60",),
        label="eq:exact_ind_Hxc_pot_when_ind_densities_match",
    ),
    equation(
        "62",
        "Weight dependence of the Kohn-Sham densities",
        chain(
            chi_s(xi) @ d_dxi(v_Hxc(xi)),
            derivative(n_s(xi), v_s(xi)) @ d_dxi(v_s(xi)),
            over(
                kappa, xi[kappa] * (derivative(density(Phi(xi, kappa)), v_s(xi)) @ d_dxi(v_s(xi)))
            ),
            over(kappa, xi[kappa] * d_dxi(density(Phi(xi, kappa)))),
        ),
        premises=("54", "55", "56"),
        sublabels=("eq:deriv_KS_ens_dens_KSwf_deriv_part",),
    ),
    equation(
        "63",
        "Density shift from weight derivatives",
        chain(
            density(Psi(nu)) - density(Phi(xi, nu)),
            over(
                lam,
                over(
                    kappa, (delta(lam, nu) - xi[lam]) * xi[kappa] * d_dxi(density(Phi(xi, kappa)))
                ),
            ),
        ),
        premises=("57", "62"),
        label="eq:ind_state_dens_extraction_PRL",
    ),
    equation(
        "64",
        "Individual densities from the ensemble density",
        chain(
            density(Psi(nu)),
            density(Phi(xi, nu))
            + extracted(d_dxi(n_s(xi)) - (density(Phi(xi, lam)) - density(Phi(xi, 0)))),
            n_s(xi) + extracted(d_dxi(n_s(xi))),
            n_ens(xi) + extracted(d_dxi(n_ens(xi))),
        ),
        premises=("28", "63"),
        sublabels=("eq:ind_dens_from_ens_dens_phys_main_text",),
    ),
)
