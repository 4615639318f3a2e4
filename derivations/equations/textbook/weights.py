"""What the dependence on the weights holds: excitation energies, gaps and single states."""

from fractions import Fraction

from derivations.equations.patterns import d_dxi, extracted
from derivations.equations.textbook.sources import (
    DEUR_2019,
    DUPUY,
    FRANCK,
    GOK_2,
    LEVY_1995,
    LEVY_ZAHARIEV,
    SENJEAN,
    THEOPHILOU,
    YANG_2017,
    entry,
)
from derivations.notation import (
    E_KS,
    HOMO,
    LUMO,
    E,
    E_check,
    E_Hxc,
    E_KS_check,
    E_xc,
    N,
    Parameter,
    Psi,
    WeightTuple,
    anion,
    at,
    at_solution,
    cation,
    chain,
    chi,
    chi_s,
    density,
    derivative,
    epsilon,
    f_Hxc,
    ground,
    integral_from,
    lam,
    limit,
    n,
    n_ens,
    nu,
    over_orbitals,
    p,
    pair,
    theta,
    v_Hxc,
    xi,
)

_w = Parameter("w")
_third, _half = Fraction(1, 3), Fraction(1, 2)
_n_0 = density(Psi(0))
_shift = (E_Hxc(xi) - pair(v_Hxc(xi), n_ens(xi))) / N
_shifted = epsilon(xi, p) + _shift
_gap_less_kohn_sham = (
    E_check(xi, 1)[n] - E_check(xi, 0)[n] - (E_KS_check(xi, 1)[n] - E_KS_check(xi, 0)[n])
)
_chi_s_slope, _kernel_slope = extracted(d_dxi(chi_s(xi))), extracted(d_dxi(f_Hxc(xi)))

EQUATIONS = (
    entry(
        28,
        "weight-connection",
        "The adiabatic connection in the weight",
        chain(E_xc(xi)[n], E_xc[n] + integral_from(0, xi[1], xi[1], _gap_less_kohn_sham)),
        source=FRANCK,
        assume="states=2",
    ),
    entry(
        29,
        "excitation-energy",
        "Excitation energies from weight derivatives",
        chain(
            E(lam) - E(0),
            over_orbitals(p, (theta(xi, lam, p) - theta(xi, 0, p)) * epsilon(xi, p))
            + at_solution(d_dxi(E_xc(xi)[n])),
        ),
        source=GOK_2,
    ),
    entry(
        30,
        "optical-discontinuity",
        "The derivative discontinuity of the optical gap",
        chain(
            E(1) - E(0),
            E_KS(ground, 1)
            - E_KS(ground, 0)
            + limit(xi[1], 0, (E_xc(xi)[_n_0] - E_xc[_n_0]) / xi[1], side=1),
        ),
        source=LEVY_1995,
        assume="states=2",
    ),
    entry(
        31,
        "direct-correction",
        "The direct ensemble correction, for the second excitation",
        chain(
            E(2) - E(0),
            E_KS(ground, 2)
            - E_KS(ground, 0)
            + at(
                derivative(E_Hxc(WeightTuple(_w, _w))[_n_0] - E_Hxc(WeightTuple(_w))[_n_0], _w),
                _w,
                0,
            ),
        ),
        source=YANG_2017,
    ),
    entry(
        32,
        "equi-ensembles",
        "A level from two equi-ensembles",
        chain(E(2), 3 * E(WeightTuple(_third, _third)) - 2 * E(WeightTuple(_half))),
        source=THEOPHILOU,
    ),
    entry(
        33,
        "fundamental-gap",
        "The fundamental gap from weight derivatives",
        chain(
            E(anion) + E(cation) - 2 * E(0),
            epsilon(xi, LUMO)
            - epsilon(xi, HOMO)
            + at_solution(derivative(E_xc(xi)[n], xi[anion]) + derivative(E_xc(xi)[n], xi[cation])),
        ),
        source=SENJEAN,
        assume="multiplicity=1",
    ),
    entry(
        34,
        "levy-zahariev",
        "The Levy-Zahariev shift",
        chain(E(xi), over_orbitals(p, theta(xi, p) * _shifted)),
        source=LEVY_ZAHARIEV,
        note="The source treats the ground state.",
    ),
    entry(
        35,
        "shifted-levels",
        "Each level from the shifted orbital energies",
        chain(
            E(nu),
            over_orbitals(p, theta(xi, nu, p) * _shifted)
            + extracted(at_solution(d_dxi(E_xc(xi)[n]))),
        ),
        source=DEUR_2019,
    ),
    entry(
        36,
        "state-dyson",
        "The Dyson equation for one state's response",
        chain(
            chi(nu),
            chi_s(xi)
            + _chi_s_slope
            + chi_s(xi) @ f_Hxc(xi) @ chi(nu)
            + (_chi_s_slope @ f_Hxc(xi) + chi_s(xi) @ _kernel_slope) @ chi(xi),
        ),
        source=DUPUY,
        note="The weight derivatives follow the physical density."
        " The terms are arranged so that no inverse is needed.",
    ),
)
