"""Approximate schemes for individual states: exact Hartree-exchange, and orbital-optimised DFT."""

from numerics.schemes.comparison import METHODS, compare_scheme
from numerics.schemes.hartree_exchange import HartreeExchange, self_consistent_hx
from numerics.schemes.orbital_optimised import (
    NoSolution,
    OrbitalOptimised,
    orbital_optimised_state,
)
from numerics.schemes.results import Comparison, Estimate, StateComparison

__all__ = [
    "METHODS",
    "Comparison",
    "Estimate",
    "HartreeExchange",
    "NoSolution",
    "OrbitalOptimised",
    "StateComparison",
    "compare_scheme",
    "orbital_optimised_state",
    "self_consistent_hx",
]
