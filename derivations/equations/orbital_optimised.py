"""Section III B, Eqs. 95-100: the route to orbital-optimised DFT."""

from derivations.notation import (
    E_KS,
    E_KSDFT,
    E,
    E_Hxc,
    Phi,
    Psi,
    Role,
    T,
    V_ext,
    V_Hxc,
    any_Phi,
    at_solution,
    braket,
    chain,
    density,
    equation,
    n,
    nu,
    over,
    r,
    variation,
    xi,
)
from derivations.notation.calculus import StationaryState

EQUATIONS = (
    equation(
        "95",
        "Assumptions behind orbital-optimised DFT",
        chain(density(Psi(xi, nu)[n])(r), "≈", n(r), "≈", density(Phi(xi, nu)[n])(r)),
        chain(E_Hxc(xi)[n], "≈", over(nu, xi[nu] * E_Hxc[density(Phi(xi, nu)[n])])),
        sublabels=("eq:drastic_approx_all_densities_equal",),
    ),
    equation(
        "96",
        "Level from the ground-state functional",
        chain(
            E(xi, nu)[n],
            "≈",
            braket(Phi(xi, nu)[n], T + V_ext) + E_Hxc[density(Phi(xi, nu)[n])],
            E_KSDFT[Phi(xi, nu)[n]],
        ),
        premises=("47", "95", "97"),
        label="eq:ind_ener_ens_func_approx2",
    ),
    equation(
        "97",
        "Ground-state Kohn-Sham energy functional",
        chain(E_KSDFT[any_Phi], braket(any_Phi, T + V_ext) + E_Hxc[density(any_Phi)]),
        role=Role.DEFINITION,
    ),
    equation(
        "98",
        "Stationarity with the ground-state functional",
        chain(
            0,
            "≈",
            at_solution(
                braket(
                    variation(Phi(xi, nu)[n]), T + V_ext + V_Hxc[density(Phi(xi, nu))], Phi(xi, nu)
                )
            ),
        ),
        premises=("96",),
    ),
    equation(
        "99",
        "Orbital-optimised Kohn-Sham equation",
        chain((T + V_ext + V_Hxc[density(Phi(nu))]) * Phi(nu), E_KS(nu) * Phi(nu)),
        role=Role.DEFINITION,
    ),
    equation(
        "100",
        "Its solutions are stationary points",
        chain(Phi(nu), StationaryState(E_KSDFT[any_Phi], any_Phi)),
        premises=("99",),
    ),
)
