"""Appendix A: individual functionals from ensemble ones, at any coupling."""

from derivations.equations.patterns import d_dn, d_dxi, extracted
from derivations.notation import (
    E,
    E_check,
    F,
    H,
    Phi,
    Psi,
    Role,
    T,
    T_s,
    W,
    alpha,
    at,
    braket,
    chain,
    delta,
    density,
    equation,
    lam,
    local,
    maximum,
    minimum,
    n,
    nu,
    over,
    pair,
    v,
    v_int,
    xi,
)

_F = F(xi, alpha)[n]
_F_0, _F_lam, _F_nu = (F(xi, alpha, state)[n] for state in (0, lam, nu))
_Psi_nu = Psi(xi, alpha, nu)[n]
_n_0, _n_lam, _n_nu = (density(Psi(xi, alpha, state)[n]) for state in (0, lam, nu))
_v = v_int(xi, alpha)[n]

EQUATIONS = (
    equation(
        "A1",
        "Partially interacting ensemble functional",
        chain(_F, over(nu, xi[nu] * _F_nu), _F_0 + over(lam, xi[lam] * (_F_lam - _F_0))),
        label="eq:ens_part_int_decomp_ind_func",
    ),
    equation(
        "A2",
        "Partially interacting individual functional",
        chain(_F_nu, braket(_Psi_nu, T + alpha * W)),
        role=Role.DEFINITION,
        label="eq:ind_partinteracting_HK_func",
    ),
    equation(
        "A3",
        "Partially interacting states",
        chain(H(xi, alpha)[n] * _Psi_nu, E_check(xi, alpha, nu)[n] * _Psi_nu),
        role=Role.DEFINITION,
        label="eq:part_interacting_ens_dens_SE",
    ),
    equation(
        "A4",
        "Partially interacting Hamiltonian",
        chain(H(xi, alpha)[n], T + alpha * W + local(_v)),
        role=Role.DEFINITION,
        label="eq:partint_ens_dens_func_Hamil",
    ),
    equation(
        "A5",
        "Density constraint at any coupling",
        chain(n, over(nu, xi[nu] * _n_nu), _n_0 + over(lam, xi[lam] * (_n_lam - _n_0))),
        label="eq:partint_ens_dens_constraint",
    ),
    equation(
        "A6",
        "Ensemble energy of a potential",
        chain(
            E(xi, alpha)[v],
            over(nu, xi[nu] * E(alpha, nu)[v]),
            E(alpha, 0)[v] + over(lam, xi[lam] * (E(alpha, lam)[v] - E(alpha, 0)[v])),
        ),
        label="eq:pot_func_ens_ener_decomp",
    ),
    equation(
        "A7",
        "Variational principle at any coupling",
        chain(E(xi, alpha)[v], minimum(n, _F + pair(v, n)), "≤", _F + pair(v, n)),
        premises=("A6",),
    ),
    equation(
        "A8", "Lower bound on F", chain(_F, "≥", E(xi, alpha)[v] - pair(v, n)), premises=("A7",)
    ),
    equation(
        "A9",
        "Lieb maximisation",
        chain(_F, maximum(v, E(xi, alpha)[v] - pair(v, n))),
        premises=("A8",),
        label="eq:Lieb_max_part_int_ens",
    ),
    equation(
        "A10",
        "The maximising potential",
        chain(_v, -d_dn(_F)),
        premises=("A1", "A2", "A9"),
        label="eq:max_partint_pot_func_deriv_exp",
    ),
    equation(
        "A11",
        "Weight derivative of F at the maximiser",
        chain(
            d_dxi(_F),
            at(d_dxi(E(xi, alpha)[v]), v, _v),
            at(E(alpha, lam)[v] - E(alpha, 0)[v], v, _v),
        ),
        premises=("A6", "A9"),
    ),
    equation(
        "A12",
        "Weight derivative of F as a gap",
        chain(d_dxi(_F), E_check(xi, alpha, lam)[n] - E_check(xi, alpha, 0)[n]),
        premises=("A3", "A4", "A11"),
    ),
    equation(
        "A13",
        "Weight derivative of F by individual functionals",
        chain(d_dxi(_F), _F_lam - _F_0 + pair(_v, _n_lam - _n_0)),
        premises=("A2", "A12"),
        label="eq:dFens_part_int_over_dxinu",
    ),
    equation(
        "A14",
        "One state from the ground state",
        chain(_F_nu, _F_0 + over(lam, delta(lam, nu) * (_F_lam - _F_0))),
    ),
    equation(
        "A15",
        "One state from the ensemble",
        chain(_F_nu, _F + extracted(_F_lam - _F_0)),
        premises=("A1", "A14"),
    ),
    equation(
        "A16",
        "One state by weight derivatives",
        chain(_F_nu, _F + extracted(d_dxi(_F)) - pair(_v, _n_nu - _n_0) + pair(_v, n - _n_0)),
        premises=("A5", "A13", "A15"),
    ),
    equation(
        "A17",
        "Individual functional at any coupling",
        chain(_F_nu, _F + extracted(d_dxi(_F)) - pair(d_dn(_F), n - _n_nu)),
        premises=("A10", "A16"),
    ),
    equation(
        "A18",
        "Individual interacting functional",
        chain(
            F(xi, nu)[n],
            F(xi, nu, alpha=1)[n],
            F(xi)[n]
            + extracted(d_dxi(F(xi)[n]))
            - pair(d_dn(F(xi)[n]), n - density(Psi(xi, nu)[n])),
        ),
        premises=("9", "A17"),
    ),
    equation(
        "A19",
        "Individual kinetic functional",
        chain(
            T_s(xi, nu)[n],
            T_s(xi)[n]
            + extracted(d_dxi(T_s(xi)[n]))
            - pair(d_dn(T_s(xi)[n]), n - density(Phi(xi, nu)[n])),
        ),
        premises=("22", "A17"),
    ),
)
