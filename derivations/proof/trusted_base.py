"""Everything that a proof takes for granted."""

from derivations.notation import (
    E_KS,
    E,
    H,
    N,
    Phi,
    Psi,
    T,
    TrialEnsemble,
    V_ext,
    V_Hxc,
    W,
    alpha,
    anion,
    any_kernel,
    any_Psi,
    at,
    braket,
    cation,
    chain,
    chi,
    delta,
    density,
    derivative,
    integral,
    integral_from,
    kappa,
    limit,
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
    trace,
    v,
    v_int,
    variation,
    xi,
)
from derivations.notation.operators import trial_state
from derivations.notation.variables import any_Gamma
from derivations.proof import axioms
from derivations.proof.axioms import Axiom, stated
from derivations.proof.orbital_axioms import ORBITAL_AXIOMS

_E, _H = E(alpha, nu)[v], T + alpha * W + local(v)
_ket, _other, _third = (Psi(alpha, index)[v] for index in (nu, mu, kappa))
_trial = Psi(xi, alpha, nu)[n]
_free_level = at(_E, alpha, 0)
_response = derivative(density(_ket), v)

AXIOMS: tuple[Axiom, ...] = (
    stated(
        axioms.DEFINITIONS,
        "Each named quantity, n_Ψ, ( | ) and ⋆ mean what the notation defines them to mean.",
        chain(density(any_Psi)(r), braket(any_Psi, n_hat(r))),
        chain(pair(v, n), integral(r, v(r) * n(r))),
        chain((any_kernel @ n)(r1), integral(r, any_kernel(r1, r) * n(r))),
    ),
    stated(
        axioms.SCHRODINGER,
        "The states and levels are the eigenpairs of the real symmetric matrix T + αW + v.",
        chain(_H * _ket, _E * _ket),
    ),
    stated(
        axioms.ORTHONORMALITY,
        "The eigenvectors are orthonormal and complete, and an arbitrary state is normalised.",
        chain(overlap(_ket, _third), delta(nu, kappa)),
        chain(over(mu, overlap(_other, any_Psi) * _other), any_Psi),
        chain(overlap(any_Psi, any_Psi), 1),
    ),
    stated(
        axioms.PARTICLE_NUMBER,
        "The density operators add up to N ≥ 1, and so does every trial density.",
        chain(integral(r, n_hat(r)) * any_Psi, N * any_Psi),
        chain(integral(r, n(r)), N),
        chain(integral(r, variation(n)(r)), 0),
    ),
    stated(
        axioms.WEIGHTS,
        "The weights sum to one and vanish beyond the ensemble.",
        chain(over(nu, xi[nu]), 1),
    ),
    stated(
        axioms.CONSTRAINT,
        "The potential v[n] yields the ensemble density n, at all weights and couplings.",
        chain(over(nu, xi[nu] * density(_trial)), n),
    ),
    stated(
        axioms.UNIQUE_POTENTIAL,
        "Potentials with the same ensemble density differ by a constant.",
        chain(v_int(xi, alpha)[over(nu, xi[nu] * density(_ket))], v),
    ),
    stated(
        axioms.GAUGE,
        "A vector g with sum 1 sets the constants: (v[n]|g) = (v_ext|g) and δv[n]/δn ⋆ g = 0.",
    ),
    stated(
        axioms.INVERSE,
        "The ensemble response is invertible on densities that sum to zero.",
        chain(chi(xi)[n] @ chi(xi)[n] ** -1 @ variation(n), variation(n)),
    ),
    stated(
        axioms.HELLMANN_FEYNMAN,
        "The derivative of a level is the expectation value of the Hamiltonian's derivative.",
        chain(derivative(_E, v), density(_ket)),
        chain(derivative(_E, alpha), braket(_ket, W)),
    ),
    stated(
        axioms.PERTURBATION,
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
    stated(
        axioms.SMOOTHNESS,
        "A level is smooth in the potential and the coupling, so its derivatives commute.",
        chain(_response(r, r1), _response(r1, r)),
        chain(derivative(density(_ket), alpha), derivative(braket(_ket, W), v)),
    ),
    stated(
        axioms.VARIATIONAL,
        "With ordered weights, no orthonormal states have a lower ensemble energy than the lowest.",
        chain(E(xi, alpha)[v], "≤", over(nu, xi[nu] * braket(Psi(nu), _H))),
        chain(E(xi), "≤", trace(TrialEnsemble(xi) * H())),
    ),
    stated(
        axioms.ORBITALS,
        "An orbital-optimised state is a normalised eigenvector of its own Kohn-Sham Hamiltonian.",
        chain((T + V_ext + V_Hxc[density(Phi(nu))]) * Phi(nu), E_KS(nu) * Phi(nu)),
    ),
    stated(
        axioms.LEVEL_ORDER,
        "The levels of one Hamiltonian are numbered upwards.",
        chain(_E, "≤", E(alpha, nu + 1)[v]),
    ),
    stated(
        axioms.WEIGHT_ORDER,
        "No state has more weight than a lower one.",
        chain(xi[nu], "≥", xi[nu + 1]),
    ),
    stated(axioms.WEIGHT_SIGN, "No weight is negative.", chain(xi[nu], "≥", 0)),
    stated(
        axioms.COUPLING,
        "A coupling that the equation leaves free lies between 0 and 1.",
        chain(0, "≤", alpha, "≤", 1),
    ),
    stated(
        axioms.CONCAVITY,
        "The ensemble energy is concave in the potential and the coupling together.",
        chain(derivative(derivative(E(xi, alpha)[v], v), v), "≤", 0),
        chain(derivative(derivative(E(xi, alpha)[v], alpha), alpha), "≤", 0),
    ),
    stated(
        axioms.TRIAL_STATES,
        "An arbitrary set of states is orthonormal, and an arbitrary density operator is a mixture"
        " of arbitrary states.",
        chain(overlap(trial_state(nu), trial_state(kappa)), delta(nu, kappa)),
        chain(trace(any_Gamma), 1),
    ),
    stated(
        axioms.PATHS,
        "Levels and potentials are smooth along an integral and near a limit's point, so the"
        " fundamental theorem of calculus and Taylor's theorem apply.",
        chain(integral_from(0, 1, alpha, derivative(_E, alpha)), at(_E, alpha, 1) - _free_level),
        chain(
            limit(alpha, 1, (_E - at(_E, alpha, 1)) / (alpha - 1)),
            at(derivative(_E, alpha), alpha, 1),
        ),
    ),
    *ORBITAL_AXIOMS,
    stated(
        axioms.SECTORS,
        "T, W and the density operators keep spin and electron number, and a state has the same"
        " sector in every Hamiltonian.",
        chain((N(nu) - N(mu)) * braket(Psi(mu), W, _ket), 0),
        assuming="n-centred",
    ),
    stated(
        axioms.SECTOR_VARIATIONAL,
        "No orthonormal states that keep each member's sector have a lower ensemble energy than"
        " the lowest. An arbitrary state is in the ground state's sector.",
        chain(E(xi, alpha)[v], "≤", over(nu, xi[nu] * braket(Psi(nu), _H))),
        assuming="mixed-spin, n-centred",
    ),
    stated(
        axioms.STATE_NUMBER,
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
    stated(
        axioms.CENTRED_WEIGHTS,
        "The weights keep N electrons in the ensemble, Σ ξ_ν N_ν = N, and vanish beyond it.",
        chain(over(nu, xi[nu] * N(nu)), N),
        assuming="n-centred",
    ),
    stated(
        axioms.ASSUMPTIONS,
        "The numbers of electrons and of members are those that the setting gives.",
    ),
)
