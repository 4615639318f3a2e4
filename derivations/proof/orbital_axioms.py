"""What a proof takes for granted about orbitals."""

from derivations.notation import (
    HOMO,
    LUMO,
    E,
    Expression,
    N,
    Psi,
    W,
    anion,
    braket,
    cation,
    chain,
    density,
    derivative,
    epsilon,
    hopping,
    identity,
    integral,
    nu,
    over_orbitals,
    p,
    phi,
    q,
    r,
    r1,
    theta,
    v,
    w_ee,
)
from derivations.notation.analysis import Function
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.quantities.interacting import ZERO
from derivations.notation.quantities.orbitals import eri, over_occupied, over_virtual
from derivations.notation.variables import Level
from derivations.proof import axioms
from derivations.proof.axioms import stated

_phi_p, _phi_q, _epsilon, _theta = phi(p)[v], phi(q)[v], epsilon(p)[v], theta(nu, p)[v]
_CLOSED_SHELL = "multiplicity=1"


def _same(first: Expression, second: Expression) -> Expression:
    return Function("kronecker", OrbitalNumber(first), OrbitalNumber(second))


def _change(state: Expression) -> Expression:
    """How a state's occupations differ from the ground state's."""
    return theta(state, p)[v] - theta(0, p)[v]


def _interaction(state: Expression) -> Expression:
    return braket(Psi(ZERO, state)[v], W)


def _mean_field(state: Expression) -> Expression:
    pairs = theta(state, p)[v] * theta(state, q)[v] * (2 * eri(p, p, q, q)[v] - eri(p, q, q, p)[v])
    return over_orbitals(p, over_orbitals(q, pairs)) / 4


_turned = _phi_q(r) * _phi_q(r1) * _phi_p(r1) / (_epsilon - epsilon(q)[v])
_self = eri(HOMO, HOMO, HOMO, HOMO)[v] + eri(LUMO, LUMO, LUMO, LUMO)[v]

ORBITAL_AXIOMS = (
    stated(
        axioms.ONE_ELECTRON,
        "The orbitals and their rising energies are the eigenpairs of the symmetric matrix t + v.",
        chain((hopping @ _phi_p)(r) + v(r) * _phi_p(r), _epsilon * _phi_p(r)),
        chain(epsilon(HOMO)[v], "≤", epsilon(LUMO)[v]),
    ),
    stated(
        axioms.ORBITAL_BASIS,
        "The orbitals are orthonormal and complete.",
        chain(integral(r, _phi_p(r) * _phi_q(r)), _same(p, q)),
        chain(over_orbitals(p, _phi_p(r) * _phi_p(r1)), identity(r, r1)),
    ),
    stated(
        axioms.FILLING,
        "A state of T + v has occupations θ_p ≥ 0 that stay fixed under a small change of v. Its"
        " electrons, level and density are Σ θ_p, Σ θ_p ε_p and Σ θ_p φ_p².",
        chain(over_orbitals(p, _theta), N),
        chain(over_orbitals(p, _theta * _epsilon), E(ZERO, nu)[v]),
        chain(over_orbitals(p, _theta * _phi_p(r) ** 2), density(Psi(ZERO, nu)[v])(r)),
        chain(derivative(_theta * _epsilon, v), _theta * derivative(_epsilon, v)),
    ),
    stated(
        axioms.ORBITAL_PERTURBATION,
        "An orbital energy changes by ⟨p|dv|p⟩, and an orbital by"
        " Σ_{q≠p} φ_q ⟨q|dv|p⟩ / (ε_p - ε_q).",
        chain(derivative(_epsilon, v)(r), _phi_p(r) ** 2),
        chain(
            derivative(_phi_p(r), v)(r1),
            over_orbitals(q, _turned, last=OrbitalNumber(p) - 1)
            + over_orbitals(q, _turned, first=OrbitalNumber(p) + 1),
        ),
    ),
    stated(
        axioms.AUFBAU,
        "A singlet ground state of T + v fills the lowest N/2 orbitals. The next singlet moves an"
        " electron from HOMO to LUMO; the cation has one fewer in the HOMO, and the anion one in"
        " the LUMO.",
        chain(over_occupied(p, theta(0, p)[v]), N),
        chain(over_virtual(p, theta(0, p)[v]), 0),
        chain(_change(Level(1)), _same(p, LUMO) - _same(p, HOMO)),
        chain(_change(cation), -_same(p, HOMO)),
        chain(_change(anion), _same(p, LUMO)),
        assuming=_CLOSED_SHELL,
    ),
    stated(
        axioms.SLATER_CONDON,
        "In those four states ⟨W⟩ is Σ θ_p θ_q (2 J_pq - K_pq)/4, less J_pp/4 for each half-filled"
        " orbital, plus 3 K_pq/2 if there are two.",
        chain(_interaction(Level(0)), _mean_field(Level(0))),
        chain(
            _interaction(Level(1)),
            _mean_field(Level(1)) - _self / 4 + 3 * eri(HOMO, LUMO, LUMO, HOMO)[v] / 2,
        ),
        *(
            chain(_interaction(ion), _mean_field(ion) - eri(x, x, x, x)[v] / 4)
            for ion, x in ((cation, HOMO), (anion, LUMO))
        ),
        assuming=_CLOSED_SHELL,
    ),
    stated(
        axioms.PAIR_POTENTIAL,
        "On a lattice or a grid, W is the pair interaction alone: (pq|rs) = ∫∫ φ_p φ_q w φ_r φ_s.",
        chain(
            eri(p, q, q, p)[v],
            integral(
                r, integral(r1, _phi_p(r) * _phi_q(r) * w_ee(r, r1) * _phi_q(r1) * _phi_p(r1))
            ),
        ),
    ),
)
