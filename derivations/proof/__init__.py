"""Symbolic proofs of equations in the notation, from a short list of axioms."""

from derivations.proof.axioms import Axiom
from derivations.proof.narration import ProofStep
from derivations.proof.procedure import DEFAULT, Proof, prove
from derivations.proof.trusted_base import AXIOMS

__all__ = ["AXIOMS", "DEFAULT", "Axiom", "Proof", "ProofStep", "prove"]
