"""The adiabatic connection in the coupling, its beginning, and the parts of correlation."""

from derivations.equations.textbook.sources import (
    GOERLING,
    GOULD,
    LEVY_PERDEW,
    NAGY,
    PRIBRAM_JONES,
    YANG_2021,
    entry,
)
from derivations.notation import (
    E_c,
    E_Hx,
    E_Hxc,
    E_KS_check,
    Expression,
    F,
    Gamma,
    Gamma_s,
    Phi,
    T_c,
    T_s,
    U_c,
    V_Hx,
    W,
    alpha,
    at,
    braket,
    chain,
    derivative,
    ground,
    integral_from,
    limit,
    mu,
    n,
    nu,
    over,
    to_order,
    trace,
    xi,
)
from derivations.notation.variables import Level


def _correlation(weights: Expression) -> Expression:
    """E_c at the coupling α."""
    return F(weights, alpha)[n] - T_s(weights)[n] - alpha * E_Hx(weights)[n]


def _second_order(weights: Expression, state: Expression) -> Expression:
    """The second-order energy of a Kohn-Sham state, perturbed by W - V_Hx."""
    element = braket(Phi(weights, mu)[n], W - V_Hx(weights)[n], Phi(weights, state)[n])
    gap = E_KS_check(weights, state)[n] - E_KS_check(weights, mu)[n]
    return over(mu, element**2 / gap, excluding=state)


_slope = derivative(F(xi, alpha)[n], alpha)
_interaction = trace(Gamma(xi, alpha)[n] * W)

EQUATIONS = (
    entry(
        18,
        "hellmann-feynman",
        "The slope of the functional in the coupling",
        chain(_slope, _interaction),
        source=NAGY,
    ),
    entry(
        19,
        "adiabatic-connection",
        "The adiabatic connection",
        chain(E_Hxc(xi)[n], integral_from(0, 1, alpha, _interaction)),
        source=NAGY,
    ),
    entry(
        20,
        "adiabatic-correlation",
        "The adiabatic connection for correlation",
        chain(
            E_c(xi)[n],
            integral_from(0, 1, alpha, trace((Gamma(xi, alpha)[n] - Gamma_s(xi)[n]) * W)),
        ),
        source=NAGY,
    ),
    entry(
        21,
        "hx-limit",
        "Hartree and exchange as the first order",
        chain(E_Hx(xi)[n], limit(alpha, 0, (F(xi, alpha)[n] - T_s(xi)[n]) / alpha, side=1)),
        source=GOULD,
    ),
    entry(
        22,
        "gl2",
        "Görling-Levy second order",
        chain(
            _correlation(ground),
            to_order(alpha**2 * _second_order(ground, Level(0)), alpha**3, alpha),
        ),
        source=GOERLING,
    ),
    entry(
        23,
        "gl2-ensemble",
        "Görling-Levy second order for an ensemble",
        chain(
            limit(alpha, 0, _correlation(xi) / alpha**2, side=1),
            over(nu, xi[nu] * _second_order(xi, nu)),
        ),
        source=YANG_2021,
    ),
    entry(
        24,
        "falling-integrand",
        "The integrand never rises",
        chain(derivative(_slope, alpha), derivative(_interaction, alpha), "≤", 0),
        source=LEVY_PERDEW,
        note="The source treats the ground state.",
    ),
    entry(
        25,
        "correlation-parts",
        "Kinetic and potential correlation",
        chain(E_c(xi)[n], T_c(xi)[n] + U_c(xi)[n]),
        source=PRIBRAM_JONES,
    ),
    entry(
        26,
        "kinetic-correlation",
        "Kinetic correlation from the coupling",
        chain(T_c(xi)[n], E_c(xi)[n] - at(derivative(_correlation(xi), alpha), alpha, 1)),
        source=LEVY_PERDEW,
        note="The source writes it for the ground state, through coordinate scaling.",
    ),
    entry(
        27,
        "correlation-signs",
        "The signs of the parts of correlation",
        chain(U_c(xi)[n], "≤", E_c(xi)[n], "≤", 0, "≤", T_c(xi)[n]),
        source=PRIBRAM_JONES,
    ),
)
