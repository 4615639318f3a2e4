"""The paper's results for N-centred ensembles, with any number of members.

The ground state has the weight ξ_0 = 1 - Σ_{λ>0} ξ_λ N_λ/N. So an average X^ξ = Σ_ν ξ_ν X_ν has
the slopes ∂X^ξ/∂ξ_λ = X_λ - (N_λ/N) X_0, and each of its terms is

    X_ν = (N_ν/N) X^ξ + Σ_{λ>0} (δ_{λν} - (N_ν/N) ξ_λ) ∂X^ξ/∂ξ_λ.

N14 to N75 become the paper's equations of those numbers where every N_ν is N. N101 to N106 have
no counterpart there. For the ensemble of the ground state and its two ions, see B. Senjean and
E. Fromager, Phys. Rev. A 98, 022513 (2018).
"""

from derivations.equations.patterns import d_dn, d_dxi, dn
from derivations.notation import (
    E_KS,
    E,
    E_Hxc,
    Equation,
    Expression,
    F,
    N,
    Phi,
    Psi,
    Setting,
    T_s,
    anion,
    at_solution,
    cation,
    chain,
    chi,
    chi_s,
    delta,
    density,
    derivative,
    equation,
    f_Hxc,
    integral,
    lam,
    n,
    n_ens,
    nu,
    over,
    pair,
    r,
    r1,
    r2,
    v_ext,
    v_Hxc,
    variation,
    xi,
)
from derivations.notation.statements import Chain


def _entry(number: str, title: str, statement: Chain, note: str | None = None) -> Equation:
    return equation(number, title, statement, note=note, setting=Setting(n_centred=True))


def _extracted(slope: Expression) -> Expression:
    """Σ_{λ>0} (δ_{λν} - (N_ν/N) ξ_λ) slope"""
    return over(lam, (delta(lam, nu) - _share * xi[lam]) * slope)


def _hxc_slope(state: Expression) -> Expression:
    """∂E_Hxc/∂ξ at a fixed density, which is the physical one."""
    return at_solution(derivative(E_Hxc(xi)[n], xi[state]))


_share, _lam_share = N(nu) / N, N(lam) / N
_double_counting = E_Hxc(xi) - pair(v_Hxc(xi), n_ens(xi))
_kohn_sham_slope = (
    density(Phi(xi, lam))
    - _lam_share * density(Phi(xi, 0))
    + chi_s(xi) @ at_solution(d_dxi(v_Hxc(xi)[n]))
)
"""What takes the place of Δn_s in Eq. 67. It sums to zero, as that does."""

_ONE_CONSTANT = (
    "A constant in δF/δn or δT_s/δn cancels, if δE_Hxc/δn is their difference with its constant."
)
_SAME_POTENTIAL = (
    "A constant c in v_Hxc moves each Kohn-Sham energy by N_ν c. It cancels if these energies are"
    " those of v_ext + v_Hxc, with the same constant."
)
_ANY_CONSTANT = "A constant in the Kohn-Sham potential cancels among the Kohn-Sham energies."

EQUATIONS = (
    _entry(
        "N14",
        "Weight of the ground state",
        chain(xi[0], 1 - over(lam, _lam_share * xi[lam])),
    ),
    _entry(
        "N16",
        "Ensemble energy is linear in the weights",
        chain(E(xi), E(0) + over(lam, xi[lam] * (E(lam) - _lam_share * E(0)))),
    ),
    _entry(
        "N17",
        "Physical ensemble density",
        chain(
            n_ens(xi),
            over(nu, xi[nu] * density(Psi(nu))),
            density(Psi(0))
            + over(lam, xi[lam] * (density(Psi(lam)) - _lam_share * density(Psi(0)))),
        ),
    ),
    _entry(
        "N46",
        "Individual Hxc energy from the ensemble's",
        chain(
            E_Hxc(xi, nu)[n],
            _share * E_Hxc(xi)[n]
            + _extracted(d_dxi(E_Hxc(xi)[n]))
            - _share * pair(d_dn(E_Hxc(xi)[n]), n)
            + pair(d_dn(F(xi)[n]), density(Psi(xi, nu)[n]))
            - pair(d_dn(T_s(xi)[n]), density(Phi(xi, nu)[n])),
        ),
        _ONE_CONSTANT,
    ),
    _entry(
        "N47",
        "Energy level from ensemble functionals",
        chain(
            E(xi, nu)[n],
            T_s(xi, nu)[n]
            + _share * E_Hxc(xi)[n]
            + _extracted(d_dxi(E_Hxc(xi)[n]))
            - _share * pair(d_dn(E_Hxc(xi)[n]), n)
            + pair(d_dn(F(xi)[n]) + v_ext, density(Psi(xi, nu)[n]))
            - pair(d_dn(T_s(xi)[n]), density(Phi(xi, nu)[n])),
        ),
        _ONE_CONSTANT,
    ),
    _entry(
        "N53",
        "Compact stationarity condition",
        chain(
            at_solution(variation(E_KS(xi, nu)[n]))
            + pair(
                dn,
                _extracted(d_dxi(v_Hxc(xi)))
                - chi_s(xi) ** -1 @ (density(Psi(nu)) - density(Phi(xi, nu))),
            ),
            0,
        ),
        "No constant matters: δn sums to zero, and Ψ_ν and Φ_ν both have N_ν electrons.",
    ),
    _entry(
        "N57",
        "Individual densities from the Kohn-Sham ensemble",
        chain(density(Psi(nu)) - density(Phi(xi, nu)), _extracted(chi_s(xi) @ d_dxi(v_Hxc(xi)))),
        "No constant in v_Hxc matters, even one that depends on the weights: χ_s annihilates it.",
    ),
    _entry(
        "N64",
        "Individual densities from the ensemble density",
        chain(density(Psi(nu)), _share * n_ens(xi) + _extracted(d_dxi(n_ens(xi)))),
    ),
    _entry(
        "N75",
        "Working equation for the slope",
        chain(
            d_dxi(n_ens(xi))(r),
            _kohn_sham_slope(r)
            + integral(r1, integral(r2, chi(xi)(r, r1) * f_Hxc(xi)(r1, r2) * _kohn_sham_slope(r2))),
        ),
        "No constant matters: with the factor N_λ/N, what f_Hxc acts on sums to zero.",
    ),
    _entry(
        "N101",
        "Energy level from the ensemble energy",
        chain(E(nu), _share * E(xi) + _extracted(d_dxi(E(xi)))),
    ),
    _entry(
        "N102",
        "Slope of the ensemble energy",
        chain(
            d_dxi(E(xi)),
            E(lam) - _lam_share * E(0),
            E_KS(xi, lam) - _lam_share * E_KS(xi, 0) + _hxc_slope(lam),
        ),
        _ANY_CONSTANT,
    ),
    _entry(
        "N103",
        "Energy level from its Kohn-Sham energy",
        chain(E(nu), E_KS(xi, nu) + _share * _double_counting + _extracted(_hxc_slope(lam))),
        _SAME_POTENTIAL,
    ),
    _entry(
        "N104",
        "Ionisation energy",
        chain(
            E(cation) - E(0),
            E_KS(xi, cation)
            - E_KS(xi, 0)
            + _hxc_slope(cation)
            - (_double_counting - over(lam, xi[lam] * _hxc_slope(lam))) / N,
        ),
        _SAME_POTENTIAL,
    ),
    _entry(
        "N105",
        "Electron affinity",
        chain(
            E(0) - E(anion),
            E_KS(xi, 0)
            - E_KS(xi, anion)
            - _hxc_slope(anion)
            - (_double_counting - over(lam, xi[lam] * _hxc_slope(lam))) / N,
        ),
        _SAME_POTENTIAL,
    ),
    _entry(
        "N106",
        "Fundamental gap",
        chain(
            E(cation) + E(anion) - 2 * E(0),
            E_KS(xi, cation)
            + E_KS(xi, anion)
            - 2 * E_KS(xi, 0)
            + _hxc_slope(cation)
            + _hxc_slope(anion),
        ),
        _ANY_CONSTANT,
    ),
)
