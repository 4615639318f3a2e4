"""Hypothesis strategies for random Hamiltonians and weights, with exact rational parameters.

An option left at None is drawn too. Everything shrinks towards the symmetric Hubbard dimer.
"""

from paper_checks.search.strategies import abstract_systems, lattices, samples, weights

__all__ = ["abstract_systems", "lattices", "samples", "weights"]
