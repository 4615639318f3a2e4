"""The claims of a draft on the dimer, with F as a supremum and the other functionals from it."""

from fractions import Fraction

from derivations import notation
from derivations.notation import (
    Delta_v,
    Difference,
    DimerDensity,
    E,
    Function,
    Psi,
    Setting,
    Site,
    U,
    at,
    chain,
    density,
    derivative,
    equation,
    infinity,
    limit,
    minimum,
    n_ens,
    nu,
    occupation,
    supremum,
    t,
    v_s,
    xi,
)
from derivations.notation.algebra import Absolute

n, w, dv, half = occupation, xi[1], Delta_v, Fraction(1, 2)
n_w = n_ens(xi)(Site(0))
F = supremum(dv, E(xi) + dv * (n - 1))
T_s = at(F, U, 0)
E_H = U / 2 * (n**2 + (2 - n) ** 2)
E_x = U * at(derivative(F, U), U, 0) - E_H
E_c = F - T_s - E_H - E_x
dv_KS = Difference(v_s(xi)[DimerDensity(n)])
WITH_SUPREMUM = F, T_s, E_H, E_x, E_c
_d = DimerDensity(n)
WITH_LETTERS = (
    *(notation.F(xi)[_d], notation.T_s(xi)[_d], notation.E_H[_d]),
    *(notation.E_x(xi)[_d], notation.E_c(xi)[_d]),
)
room = (1 - w) ** 2 - (1 - n) ** 2
tilt = (1 - n) ** 2 / (1 - w) ** 2
linear = U**2 - 4 * t**2 - dv**2


def claim(*sides, assume="dimer, states=2"):
    return equation("1", "", chain(*sides), setting=Setting.parse(assume))


def true_claims(F, T_s, E_H, E_x, E_c):
    second_order = (1 - tilt) ** Fraction(3, 2) * (1 + tilt * (3 - 4 * (1 - 3 * w) ** 2 / (1 - w) ** 2))
    gap = (4 * t**2 + at(dv_KS, n, n_w) ** 2) ** half
    return {
        "cubic": (E(nu) ** 3 - 2 * U * E(nu) ** 2 + linear * E(nu) + 4 * t**2 * U, 0),
        "rootsum": (E(0) + E(1) + E(2), 2 * U),
        "rootprod": (E(0) * E(1) * E(2), -4 * t**2 * U),
        "E0sym": (at(E(0), dv, 0), (U - (U**2 + 16 * t**2) ** half) / 2),
        "occ": (
            density(Psi(nu))(Site(0)),
            1 - 2 * dv * E(nu) / (3 * E(nu) ** 2 - 4 * U * E(nu) + linear),
        ),
        "window": (w, "<", n_w, "<", 2 - w),
        "euler": (at(derivative(F, n), n, n_w), dv),
        "varn": (E(xi), minimum(n, F + dv * (1 - n))),
        "mirror": (at(F, n, 2 - n), F),
        "Ts": (T_s, -2 * t * room**half),
        "vKS": (dv_KS, 2 * t * (n - 1) / room**half),
        "Ex": (E_x, U / 2 * (1 + w - (3 * w - 1) * tilt) - E_H),
        "vHx": (-derivative(E_H + E_x, n), U * (1 - 3 * w) * (1 - n) / (1 - w) ** 2),
        "Ec2": (limit(U, 0, E_c / U**2), -(1 - w) / (16 * t) * second_order),
        "Ecsym": (at(E_c, n, 1), 2 * t * (1 - w) * (1 - (1 + U**2 / (16 * t**2)) ** half)),
        "strong": (limit(U, infinity, F / U), Function("max", w, Absolute(n - 1))),
        "homog": (E_c, t * derivative(E_c, t) + U * derivative(E_c, U)),
        "gap": (E(1) - E(0), gap + at(derivative(E_x + E_c, w), n, n_w)),
        "dExdw": (derivative(E_x, w), U / 2 * (1 - (1 + 3 * w) * (1 - n) ** 2 / (1 - w) ** 3)),
    }


def false_claims(F, T_s, E_H, E_x, E_c):
    """The draft's four slips."""
    return {
        "rootprod": (E(0) * E(1) * E(2), 4 * t**2 * U),
        "vHx": (-derivative(E_H + E_x, n), U * (1 - 3 * w) * (1 - n) / (2 * (1 - w) ** 2)),
        "Ecsym": (at(E_c, n, 1), 2 * t * (1 - w) * (1 - (1 + U**2 / (4 * t**2)) ** half)),
        "dExdw": (derivative(E_x, w), U / 2 * (1 - (1 + 3 * w) * tilt)),
    }


def bounds(F, T_s, E_H, E_x, E_c):
    return -E_H - E_x, "≤", E_c, "≤", 0
