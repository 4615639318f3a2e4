"""The Hartree term, exchange in small ensembles, and what the orbitals give."""

from derivations.equations.textbook.sources import FROMAGER, GIDOPOULOS, GOK_2, PRIBRAM_JONES, entry
from derivations.notation import (
    E_H,
    E,
    E_Hx,
    E_x,
    E_xc,
    J,
    K,
    Orbital,
    Psi,
    chain,
    chi,
    chi_s,
    density,
    epsilon,
    f_xc,
    hopping,
    mu,
    n,
    n_ens,
    nu,
    over,
    over_orbitals,
    p,
    pair,
    phi,
    q,
    r,
    r1,
    theta,
    v_ext,
    v_H,
    v_s,
    v_xc,
    w_ee,
    xi,
)
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.variables import Step

_first, _second = Orbital(1), Orbital(2)
_n = n_ens(xi)
_phi_p, _phi_q = phi(xi, p), phi(xi, q)
_pair_response = (
    (theta(xi, p) - theta(xi, q))
    / (epsilon(xi, p) - epsilon(xi, q))
    * _phi_p(r)
    * _phi_q(r)
    * _phi_p(r1)
    * _phi_q(r1)
)

EQUATIONS = (
    entry(
        9,
        "ghost",
        "The ghost interaction in the Hartree energy",
        chain(
            E_H[_n],
            over(nu, xi[nu] * E_H[density(Psi(nu))])
            - over(
                nu,
                over(mu, Step(mu, nu) * xi[mu] * xi[nu] * E_H[density(Psi(nu)) - density(Psi(mu))]),
            ),
        ),
        source=GIDOPOULOS,
        note="The last sum is the error against the average over the states.",
    ),
    entry(
        10,
        "ks-potential",
        "The parts of the Kohn-Sham potential",
        chain(v_s(xi), v_ext + v_H[_n] + v_xc(xi)),
        source=GOK_2,
    ),
    entry(
        11,
        "dyson-xc",
        "The Dyson equation with Hartree apart",
        chain(chi(xi), chi_s(xi) + chi_s(xi) @ (w_ee + f_xc(xi)) @ chi(xi)),
        source=FROMAGER,
    ),
    entry(
        12,
        "exchange-two-electrons",
        "Exchange for two electrons in one orbital",
        chain(E_x[n], -E_H[n] / 2),
        source=PRIBRAM_JONES,
        note="W must be the pair interaction, as on a lattice or a grid. A molecule has more.",
        assume="electrons=2, multiplicity=1",
    ),
    entry(
        13,
        "exchange-two-singlets",
        "Hartree and exchange for two singlets",
        chain(
            E_Hx(xi),
            (1 - xi[1]) * J(xi, _first, _first)
            + xi[1] * (J(xi, _first, _second) + K(xi, _first, _second)),
        ),
        source=PRIBRAM_JONES,
        assume="electrons=2, multiplicity=1, states=2",
    ),
    entry(
        14,
        "ks-equation",
        "The one-electron equation",
        chain(
            (hopping @ _phi_p)(r) + (v_ext + v_H[_n] + v_xc(xi))(r) * _phi_p(r),
            epsilon(xi, p) * _phi_p(r),
        ),
        source=GOK_2,
    ),
    entry(
        15,
        "orbital-density",
        "The density from the orbitals",
        chain(_n(r), over_orbitals(p, theta(xi, p) * _phi_p(r) ** 2)),
        source=GOK_2,
    ),
    entry(
        16,
        "eigenvalue-sum",
        "The ensemble energy from the orbital energies",
        chain(
            E(xi),
            over_orbitals(p, theta(xi, p) * epsilon(xi, p))
            - E_H[_n]
            + E_xc(xi)
            - pair(v_xc(xi), _n),
        ),
        source=GOK_2,
    ),
    entry(
        17,
        "orbital-response",
        "The Kohn-Sham response from the orbitals",
        chain(
            chi_s(xi)(r, r1),
            2 * over_orbitals(p, over_orbitals(q, _pair_response, first=OrbitalNumber(p) + 1)),
        ),
        source=FROMAGER,
    ),
)
