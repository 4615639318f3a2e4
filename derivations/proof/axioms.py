"""The names of the axioms, and which of them a setting keeps. `trusted_base.py` states them."""

from dataclasses import dataclass

from derivations.notation import (
    Equation,
    Setting,
    equation,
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
PATHS = "smooth paths"
TRIAL_STATES = "trial states"
ONE_ELECTRON = "one-electron equation"
ORBITAL_BASIS = "orthonormal orbitals"
FILLING = "occupied orbitals"
ORBITAL_PERTURBATION = "perturbation theory for orbitals"
AUFBAU = "aufbau rule"
SLATER_CONDON = "Slater-Condon rules"
PAIR_POTENTIAL = "pair potential"

OF_ORBITALS = (
    ONE_ELECTRON,
    ORBITAL_BASIS,
    FILLING,
    ORBITAL_PERTURBATION,
    AUFBAU,
    SLATER_CONDON,
    PAIR_POTENTIAL,
)
SIGNS = (LEVEL_ORDER, WEIGHT_ORDER, WEIGHT_SIGN, COUPLING, CONCAVITY)
"""The axioms of which even a plain instance counts as proved."""


@dataclass(frozen=True)
class Axiom:
    """An assumption, in words and, where the notation can say it, as equations."""

    name: str
    statement: str
    equations: tuple[Equation, ...] = ()


def stated(name: str, statement: str, *chains: Chain, assuming: str | None = None) -> Axiom:
    setting = Setting.parse(assuming or ())
    equations = (equation(name, statement, x, setting=setting) for x in chains)
    return Axiom(name, statement, tuple(equations))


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
