"""Hamiltonians as exact, hashable data: H = T + W + sum_r v_ext(r) n(r), in one spin sector."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import comb
from typing import Self

Vector = tuple[Fraction, ...]
Matrix = tuple[Vector, ...]
Integrals = tuple[tuple[tuple[int, int, int, int], Fraction], ...]


def _times(factor: Fraction, matrix: Matrix) -> Matrix:
    return tuple(tuple(factor * entry for entry in row) for row in matrix)


def spin_dimension(sites: int, electrons: int, multiplicity: int) -> int:
    """The number of spin-adapted states (Weyl's formula); 0 if there is no such sector."""
    down, odd = divmod(electrons - multiplicity + 1, 2)
    if odd or down < 0 or multiplicity < 1:
        return 0
    size = sites + 1
    return multiplicity * comb(size, down) * comb(size, down + multiplicity) // size


@dataclass(frozen=True, kw_only=True)
class ElectronSystem:
    """Electrons on lattice sites, grid points or orthonormal orbitals.

    T = sum_ij kinetic[i][j] c+_i c_j, summed over spin. W is the sum of two parts:

    - `pair`, symmetric: sum_i pair[i][i] n_i,up n_i,down + sum_{i<j} pair[i][j] n_i n_j;
    - `eri`: the non-zero integrals (ij|kl) in chemists' order, each once, with
      i >= j, k >= l and (i, j) >= (k, l).
    """

    kinetic: Matrix
    potential: Vector
    electrons: int
    multiplicity: int
    pair: Matrix = ()
    eri: Integrals = ()
    core_energy: Fraction = Fraction(0)
    positions: Vector = field(default=(), compare=False)
    """The points of a grid."""
    rotation: Matrix = field(default=(), compare=False)
    """For localised orbitals: column j is site j in the orbitals that were given."""

    @property
    def sites(self) -> int:
        return len(self.potential)

    @property
    def dimension(self) -> int:
        return spin_dimension(self.sites, self.electrons, self.multiplicity)

    def scaled(self, factor: Fraction) -> Self:
        """The same system with W multiplied by `factor`."""
        eri = tuple((indices, factor * value) for indices, value in self.eri)
        return replace(self, pair=_times(factor, self.pair), eri=eri)


@dataclass(frozen=True, kw_only=True)
class AbstractSystem:
    """A finite Hilbert space given by symmetric many-body matrices.

    The density operators need not commute; they add up to `electrons` times the identity.
    """

    kinetic: Matrix
    interaction: Matrix
    density_operators: tuple[Matrix, ...]
    potential: Vector
    electrons: int

    @property
    def sites(self) -> int:
        return len(self.potential)

    @property
    def dimension(self) -> int:
        return len(self.kinetic)

    def scaled(self, factor: Fraction) -> Self:
        """The same system with W multiplied by `factor`."""
        return replace(self, interaction=_times(factor, self.interaction))


System = ElectronSystem | AbstractSystem
