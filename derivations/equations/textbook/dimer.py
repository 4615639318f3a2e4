"""Closed forms for the Hubbard dimer. Here n is the occupation of site 0, and w is ξ_1."""

from fractions import Fraction
from typing import Any

from derivations.equations.textbook.sources import CARRASCAL, DEUR_2017, DEUR_2018, entry
from derivations.notation import (
    Delta_v,
    Difference,
    DimerDensity,
    E,
    E_c,
    E_Hx,
    F,
    Function,
    Psi,
    Site,
    T_s,
    U,
    chain,
    density,
    infinity,
    limit,
    nu,
    occupation,
    t,
    v_s,
    xi,
)
from derivations.notation.algebra import Absolute

_half = Fraction(1, 2)
_n = DimerDensity(occupation)
_w: Any = xi[1]
_root = ((1 - _w) ** 2 - (1 - occupation) ** 2) ** _half
_tilt = (1 - occupation) ** 2 / (1 - _w) ** 2
_linear = U**2 - 4 * t**2 - Delta_v**2
_TWO = "dimer, states=2"

EQUATIONS = (
    entry(
        37,
        "dimer-levels",
        "The singlet energies",
        chain(E(nu) ** 3 - 2 * U * E(nu) ** 2 + _linear * E(nu) + 4 * t**2 * U, 0),
        source=CARRASCAL,
    ),
    entry(
        38,
        "dimer-occupation",
        "The occupation in each singlet",
        chain(
            density(Psi(nu))(Site(0)),
            1 - 2 * Delta_v * E(nu) / (3 * E(nu) ** 2 - 4 * U * E(nu) + _linear),
        ),
        source=DEUR_2017,
    ),
    entry(
        39,
        "dimer-kinetic",
        "The Kohn-Sham kinetic energy",
        chain(T_s(xi)[_n], -2 * t * _root),
        source=DEUR_2017,
        assume=_TWO,
    ),
    entry(
        40,
        "dimer-potential",
        "The Kohn-Sham potential",
        chain(Difference(v_s(xi)[_n]), 2 * t * (occupation - 1) / _root),
        source=DEUR_2017,
        assume=_TWO,
    ),
    entry(
        41,
        "dimer-exchange",
        "Hartree and exchange",
        chain(E_Hx(xi)[_n], U / 2 * (1 + _w + (1 - 3 * _w) * _tilt)),
        source=DEUR_2017,
        assume=_TWO,
    ),
    entry(
        42,
        "dimer-weak",
        "Correlation to second order",
        chain(
            limit(U, 0, E_c(xi)[_n] / U**2),
            -(1 - _w)
            / (16 * t)
            * (1 - _tilt) ** Fraction(3, 2)
            * (1 + _tilt * (3 - 4 * (1 - 3 * _w) ** 2 / (1 - _w) ** 2)),
        ),
        source=DEUR_2018,
        assume=_TWO,
    ),
    entry(
        43,
        "dimer-symmetric",
        "Correlation in the symmetric dimer",
        chain(E_c(xi)[DimerDensity(1)], 2 * t * (1 - _w) * (1 - (1 + U**2 / (16 * t**2)) ** _half)),
        source=DEUR_2017,
        assume=_TWO,
    ),
    entry(
        44,
        "dimer-strong",
        "The strongly correlated limit",
        chain(limit(U, infinity, F(xi)[_n] / U), Function("max", _w, Absolute(occupation - 1))),
        source=DEUR_2018,
        assume=_TWO,
    ),
)
