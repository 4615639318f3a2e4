"""Appendix B: from Eq. 51 to Eq. 53."""

from derivations.equations.patterns import d_dn, d_dxi, extracted
from derivations.notation import (
    Phi,
    Psi,
    at_solution,
    chain,
    chi,
    chi_s,
    delta,
    density,
    equation,
    f_Hxc,
    lam,
    n,
    n_ens,
    nu,
    over,
    v_Hxc,
    v_int,
    v_s,
    xi,
)

_n_0, _n_lam, _n_nu = (density(Psi(state)) for state in (0, lam, nu))
_n_KS = density(Phi(xi, nu))
_potential_terms = -(d_dn(v_int(xi)[n]) @ _n_nu) + d_dn(v_s(xi)[n]) @ _n_KS

EQUATIONS = (
    equation(
        "B1",
        "From the partial to the total weight derivative",
        chain(
            extracted(at_solution(d_dxi(v_Hxc(xi)[n]))),
            extracted(
                d_dxi(v_Hxc(xi)[n_ens(xi)]) - at_solution(d_dn(v_Hxc(xi)[n])) @ d_dxi(n_ens(xi))
            ),
            extracted(d_dxi(v_Hxc(xi))) - f_Hxc(xi) @ extracted(d_dxi(n_ens(xi))),
            extracted(d_dxi(v_Hxc(xi))) - f_Hxc(xi) @ (_n_nu - n_ens(xi)),
        ),
        premises=("B2",),
        sublabels=("eq:ind_stat_cond_final_exp_kernel_ind_dens_minus_ens_dens",),
    ),
    equation(
        "B2",
        "Individual densities by linearity",
        chain(
            _n_nu,
            _n_0 + over(lam, delta(lam, nu) * (_n_lam - _n_0)),
            n_ens(xi)
            - over(lam, xi[lam] * (_n_lam - _n_0))
            + over(lam, delta(lam, nu) * (_n_lam - _n_0)),
            n_ens(xi) + extracted(d_dxi(n_ens(xi))),
        ),
        premises=("17",),
        label="eq:ind_dens_extraction_linearity_appendix",
    ),
    equation(
        "B3",
        "Potential derivatives as inverse responses",
        chain(_potential_terms, -(chi(xi)[n] ** -1 @ _n_nu) + chi_s(xi)[n] ** -1 @ _n_KS),
    ),
    equation(
        "B4",
        "The same terms after the Dyson equation",
        chain(at_solution(_potential_terms), chi_s(xi) ** -1 @ (_n_KS - _n_nu) + f_Hxc(xi) @ _n_nu),
        premises=("71", "B3"),
        label="eq:simpl_pots_contributions_stat_cond_appendix",
    ),
    equation(
        "B5",
        "All potential terms combined",
        chain(
            extracted(at_solution(d_dxi(v_Hxc(xi)[n])))
            - f_Hxc(xi) @ n_ens(xi)
            + at_solution(_potential_terms),
            extracted(d_dxi(v_Hxc(xi))) + chi_s(xi) ** -1 @ (_n_KS - _n_nu),
        ),
        premises=("B1", "B4"),
    ),
)
