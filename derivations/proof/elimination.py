"""Gaussian elimination among polynomials."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from derivations.proof.algebra import Algebra
from derivations.proof.terms import Polynomial, Term


class Span:
    """Polynomials, each with a companion that follows it through every linear combination."""

    def __init__(self, algebra: Algebra, difficulty: Callable[[Term], Any] = len):
        self.algebra, self.difficulty = algebra, difficulty
        self._rows: dict[Term, tuple[Polynomial, Polynomial]] = {}

    def add(self, value: Polynomial, companion: Polynomial) -> None:
        value, taken = self.reduced(value)
        if value:
            pivot = max(value, key=lambda term: (self.difficulty(term), term))
            scale = 1 / Fraction(value[pivot])
            companion = self.algebra.subtract(companion, taken)
            self._rows[pivot] = (
                self.algebra.scale(value, scale),
                self.algebra.scale(companion, scale),
            )

    def reduced(self, value: Polynomial) -> tuple[Polynomial, Polynomial]:
        """What is left of a value, and the companion of what was taken from it."""
        algebra = self.algebra
        taken: Polynomial = {}
        algebra.spend(len(self._rows))
        for pivot, (row, companion) in self._rows.items():
            if share := value.get(pivot):
                value = algebra.subtract(value, row, share)
                taken = algebra.subtract(taken, companion, -share)
        return value, taken
