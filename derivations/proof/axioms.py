"""The trusted base: everything that a proof takes for granted."""

from dataclasses import dataclass

from derivations.notation import (
    E_KS,
    E,
    Equation,
    N,
    Phi,
    Psi,
    Setting,
    T,
    V_ext,
    V_Hxc,
    W,
    alpha,
    anion,
    any_kernel,
    any_Psi,
    braket,
    cation,
    chain,
    chi,
    delta,
    density,
    derivative,
    equation,
    integral,
    kappa,
    local,
    mu,
    n,
    n_hat,
    nu,
    over,
    overlap,
    pair,
    r,
    r1,
    v,
    v_int,
    variation,
    xi,
)
from derivations.notation.statements import Chain
from derivations.proof.terms import Unsupported

DEFINITIONS = "definitions"
SCHRODINGER = "Schrödinger equation"
ORTHONORMALITY = "orthonormal basis"
PARTICLE_NUMBER = "particle number"
WEIGHTS = "normalised weights"
CONSTRAINT = "density constraint"
UNIQUE_POTENTIAL = "unique potential"
GAUGE = "gauge"
INVERSE = "invertible response"
HELLMANN_FEYNMAN = "Hellmann-Feynman theorem"
PERTURBATION = "first-order perturbation theory"
SMOOTHNESS = "smooth levels"
VARIATIONAL = "Gross-Oliveira-Kohn principle"
ORBITALS = "self-consistent orbitals"
LEVEL_ORDER = "ordered levels"
WEIGHT_ORDER = "ordered weights"
WEIGHT_SIGN = "non-negative weights"
COUPLING = "range of the coupling"
CONCAVITY = "concave ensemble energy"
SECTORS = "separate sectors"
SECTOR_VARIATIONAL = "variational principle in each sector"
STATE_NUMBER = "particle number of each state"
CENTRED_WEIGHTS = "N-centred weights"
ASSUMPTIONS = "assumptions of the setting"

SIGNS = (LEVEL_ORDER, WEIGHT_ORDER, WEIGHT_SIGN, COUPLING, CONCAVITY)
"""The axioms of which even a plain instance counts as proved."""


@dataclass(frozen=True)
class Axiom:
    """An assumption, in words and, where the notation can say it, as equations."""

    name: str
    statement: str
    equations: tuple[Equation, ...] = ()


def in_force(axiom: str, setting: Setting) -> str | None:
    """The axiom that stands for this one in a setting; None if the setting has none."""
    if setting.n_centred:
        return _N_CENTRED.get(axiom, axiom)
    if axiom in (STATE_NUMBER, CENTRED_WEIGHTS):
        return None
    return _MIXED_SPIN.get(axiom, axiom) if setting.mixed_spin else axiom


def require(axiom: str, setting: Setting) -> str:
    """As `in_force`. Each use passes here, so no rule can rest on what the setting takes away."""
    name = in_force(axiom, setting)
    if name is None:
        raise Unsupported(f"it would need an axiom that fails in this setting: {axiom}")
    return name


_MIXED_SPIN = {LEVEL_ORDER: None, WEIGHT_ORDER: None, VARIATIONAL: SECTOR_VARIATIONAL}
_N_CENTRED = _MIXED_SPIN | {WEIGHTS: None, PARTICLE_NUMBER: STATE_NUMBER}


def _axiom(name: str, statement: str, *chains: Chain, assuming: str | None = None) -> Axiom:
    setting = Setting.parse(assuming or ())
    stated = (equation(name, statement, x, setting=setting) for x in chains)
    return Axiom(name, statement, tuple(stated))


_E, _H = E(alpha, nu)[v], T + alpha * W + local(v)
_ket, _other, _third = (Psi(alpha, index)[v] for index in (nu, mu, kappa))
_trial = Psi(xi, alpha, nu)[n]
_response = derivative(density(_ket), v)

AXIOMS: tuple[Axiom, ...] = (
    _axiom(
        DEFINITIONS,
        "Each named quantity, n_Ψ, ( | ) and ⋆ mean what the notation defines them to mean.",
        chain(density(any_Psi)(r), braket(any_Psi, n_hat(r))),
        chain(pair(v, n), integral(r, v(r) * n(r))),
        chain((any_kernel @ n)(r1), integral(r, any_kernel(r1, r) * n(r))),
    ),
    _axiom(
        SCHRODINGER,
        "The states and levels are the eigenpairs of the real symmetric matrix T + αW + v.",
        chain(_H * _ket, _E * _ket),
    ),
    _axiom(
        ORTHONORMALITY,
        "The eigenvectors are orthonormal and complete, and an arbitrary state is normalised.",
        chain(overlap(_ket, _third), delta(nu, kappa)),
        chain(over(mu, overlap(_other, any_Psi) * _other), any_Psi),
        chain(overlap(any_Psi, any_Psi), 1),
    ),
    _axiom(
        PARTICLE_NUMBER,
        "The density operators add up to N ≥ 1, and so does every trial density.",
        chain(integral(r, n_hat(r)) * any_Psi, N * any_Psi),
        chain(integral(r, n(r)), N),
        chain(integral(r, variation(n)(r)), 0),
    ),
    _axiom(
        WEIGHTS,
        "The weights sum to one and vanish beyond the ensemble.",
        chain(over(nu, xi[nu]), 1),
    ),
    _axiom(
        CONSTRAINT,
        "The potential v[n] yields the ensemble density n, at all weights and couplings.",
        chain(over(nu, xi[nu] * density(_trial)), n),
    ),
    _axiom(
        UNIQUE_POTENTIAL,
        "Potentials with the same ensemble density differ by a constant.",
        chain(v_int(xi, alpha)[over(nu, xi[nu] * density(_ket))], v),
    ),
    _axiom(
        GAUGE,
        "A vector g with sum 1 sets the constants: (v[n]|g) = (v_ext|g) and δv[n]/δn ⋆ g = 0.",
    ),
    _axiom(
        INVERSE,
        "The ensemble response is invertible on densities that sum to zero.",
        chain(chi(xi)[n] @ chi(xi)[n] ** -1 @ variation(n), variation(n)),
    ),
    _axiom(
        HELLMANN_FEYNMAN,
        "The derivative of a level is the expectation value of the Hamiltonian's derivative.",
        chain(derivative(_E, v), density(_ket)),
        chain(derivative(_E, alpha), braket(_ket, W)),
    ),
    _axiom(
        PERTURBATION,
        "A state changes by Σ_{μ≠ν} |μ⟩⟨μ|dH|ν⟩ / (E_ν - E_μ).",
        chain(
            derivative(_ket, alpha),
            over(mu, braket(_other, W, _ket) / (_E - E(alpha, mu)[v]) * _other, excluding=nu),
        ),
        chain(
            derivative(overlap(any_Psi, _ket), v)(r),
            over(
                mu,
                overlap(any_Psi, _other) * braket(_other, n_hat(r), _ket) / (_E - E(alpha, mu)[v]),
                excluding=nu,
            ),
        ),
    ),
    _axiom(
        SMOOTHNESS,
        "A level is smooth in the potential and the coupling, so its derivatives commute.",
        chain(_response(r, r1), _response(r1, r)),
        chain(derivative(density(_ket), alpha), derivative(braket(_ket, W), v)),
    ),
    _axiom(
        VARIATIONAL,
        "With ordered weights, no orthonormal states have a lower ensemble energy than the lowest.",
        chain(E(xi, alpha)[v], "≤", over(nu, xi[nu] * braket(Psi(nu), _H))),
    ),
    _axiom(
        ORBITALS,
        "An orbital-optimised state is a normalised eigenvector of its own Kohn-Sham Hamiltonian.",
        chain((T + V_ext + V_Hxc[density(Phi(nu))]) * Phi(nu), E_KS(nu) * Phi(nu)),
    ),
    _axiom(
        LEVEL_ORDER,
        "The levels of one Hamiltonian are numbered upwards.",
        chain(_E, "≤", E(alpha, nu + 1)[v]),
    ),
    _axiom(
        WEIGHT_ORDER, "No state has more weight than a lower one.", chain(xi[nu], "≥", xi[nu + 1])
    ),
    _axiom(WEIGHT_SIGN, "No weight is negative.", chain(xi[nu], "≥", 0)),
    _axiom(
        COUPLING,
        "A coupling that the equation leaves free lies between 0 and 1.",
        chain(0, "≤", alpha, "≤", 1),
    ),
    _axiom(
        CONCAVITY,
        "The ensemble energy is concave in the potential and the coupling together.",
        chain(derivative(derivative(E(xi, alpha)[v], v), v), "≤", 0),
        chain(derivative(derivative(E(xi, alpha)[v], alpha), alpha), "≤", 0),
    ),
    _axiom(
        SECTORS,
        "T, W and the density operators keep spin and electron number, and a state has the same"
        " sector in every Hamiltonian.",
        chain((N(nu) - N(mu)) * braket(Psi(mu), W, _ket), 0),
        assuming="n-centred",
    ),
    _axiom(
        SECTOR_VARIATIONAL,
        "No orthonormal states that keep each member's sector have a lower ensemble energy than"
        " the lowest. An arbitrary state is in the ground state's sector.",
        chain(E(xi, alpha)[v], "≤", over(nu, xi[nu] * braket(Psi(nu), _H))),
        assuming="mixed-spin, n-centred",
    ),
    _axiom(
        STATE_NUMBER,
        "The density operators add up to N_ν ≥ 0 on state ν, with N_0 = N ≥ 1 and N_± = N ± 1."
        " An arbitrary state and a trial density have N electrons.",
        chain(integral(r, n_hat(r)) * _ket, N(nu) * _ket),
        chain(integral(r, n_hat(r)) * any_Psi, N * any_Psi),
        chain(integral(r, n(r)), N),
        chain(N(0), N),
        chain(N(cation), N - 1),
        chain(N(anion), N + 1),
        assuming="n-centred",
    ),
    _axiom(
        CENTRED_WEIGHTS,
        "The weights keep N electrons in the ensemble, Σ ξ_ν N_ν = N, and vanish beyond it.",
        chain(over(nu, xi[nu] * N(nu)), N),
        assuming="n-centred",
    ),
    _axiom(
        ASSUMPTIONS,
        "The numbers of electrons and of members are those that the setting gives.",
    ),
)
