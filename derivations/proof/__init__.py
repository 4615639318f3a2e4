"""Symbolic proofs of equations in the notation, from a short list of axioms."""

from derivations.proof.axioms import AXIOMS, Axiom
from derivations.proof.narration import ProofStep
from derivations.proof.procedure import DEFAULT, Proof, prove

__all__ = ["AXIOMS", "DEFAULT", "Axiom", "Proof", "ProofStep", "prove"]
