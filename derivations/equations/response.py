"""Section II D, Eqs. 65-75: working equations for the individual densities."""

from derivations.equations.patterns import d_dn, d_dxi
from derivations.notation import (
    Delta_n_s,
    Phi,
    Role,
    at_solution,
    chain,
    chi,
    chi_s,
    density,
    equation,
    f_Hxc,
    identity,
    integral,
    lam,
    n,
    n_ens,
    n_s,
    r,
    r1,
    r2,
    v_Hxc,
    v_int,
    v_s,
    xi,
)

EQUATIONS = (
    equation(
        "65",
        "Weight derivative of the ensemble density",
        chain(
            d_dxi(n_ens(xi)),
            d_dxi(n_s(xi)),
            density(Phi(xi, lam)) - density(Phi(xi, 0)) + chi_s(xi) @ d_dxi(v_Hxc(xi)),
        ),
        premises=("28", "62"),
        label="eq:deriv_ens_dens_wrt_weight_step1",
    ),
    equation(
        "66",
        "Total and partial weight derivative of v_Hxc",
        chain(d_dxi(v_Hxc(xi)), at_solution(d_dxi(v_Hxc(xi)[n])) + f_Hxc(xi) @ d_dxi(n_ens(xi))),
        premises=("49", "52", "54"),
        label="eq:weight_deriv_true_ens_Hxc_pot",
    ),
    equation(
        "67",
        "Kohn-Sham part of the density's slope",
        chain(
            Delta_n_s(xi, lam),
            density(Phi(xi, lam))
            - density(Phi(xi, 0))
            + chi_s(xi) @ at_solution(d_dxi(v_Hxc(xi)[n])),
        ),
        role=Role.DEFINITION,
        label="eq:gathering_KS_terms_deriv_ens_dens_wrt_weight",
    ),
    equation(
        "68",
        "Self-consistent equation for the slope",
        chain(d_dxi(n_ens(xi)), Delta_n_s(xi, lam) + chi_s(xi) @ f_Hxc(xi) @ d_dxi(n_ens(xi))),
        premises=("65", "66", "67"),
        label="eq:sc_eq_dnxi_over_d_xi_lambda",
    ),
    equation(
        "69",
        "The slope by inversion",
        chain(d_dxi(n_ens(xi)), (identity - chi_s(xi) @ f_Hxc(xi)) ** -1 @ Delta_n_s(xi, lam)),
        premises=("68",),
        label="eq:deriv_ens_dens_wrt_weight_step2",
    ),
    equation(
        "70",
        "Dyson equation at any density",
        chain(
            chi(xi)[n] ** -1,
            d_dn(v_int(xi)[n]),
            d_dn(v_s(xi)[n] - v_Hxc(xi)[n]),
            chi_s(xi)[n] ** -1 - f_Hxc(xi)[n],
        ),
        premises=("30", "49"),
        sublabels=("eq:dens_func_Dyson_eq",),
    ),
    equation(
        "71",
        "Dyson equation",
        chain(chi(xi) ** -1, chi_s(xi) ** -1 - f_Hxc(xi)),
        premises=("70",),
        label="eq:dyson_n_equal_nxi",
    ),
    equation(
        "72",
        "The screening kernel through both responses",
        chain(
            identity - chi_s(xi) @ f_Hxc(xi),
            identity - chi_s(xi) @ (chi_s(xi) ** -1 - chi(xi) ** -1),
            chi_s(xi) @ chi(xi) ** -1,
        ),
        premises=("71",),
    ),
    equation(
        "73",
        "The slope through both responses",
        chain(d_dxi(n_ens(xi)), chi(xi) @ chi_s(xi) ** -1 @ Delta_n_s(xi, lam)),
        premises=("69", "72"),
    ),
    equation(
        "74",
        "The slope through the true response",
        chain(d_dxi(n_ens(xi)), (identity + chi(xi) @ f_Hxc(xi)) @ Delta_n_s(xi, lam)),
        premises=("71", "73"),
    ),
    equation(
        "75",
        "Working equation for the slope",
        chain(
            d_dxi(n_ens(xi))(r),
            Delta_n_s(xi, lam)(r)
            + integral(
                r1, integral(r2, chi(xi)(r, r1) * f_Hxc(xi)(r1, r2) * Delta_n_s(xi, lam)(r2))
            ),
        ),
        premises=("74",),
        label="eq:final_expression_deriv_ens_dens_wrt_weight_lambda",
    ),
)
