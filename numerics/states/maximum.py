"""The maximum of the Lieb functional, which exists whether or not levels cross there."""

from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from numerics.arithmetic.precision import (
    Floats,
    Indices,
    Real,
    Reals,
    inverse,
    largest,
    padded,
    real,
    working_digits,
)
from numerics.eigensolver.eigenpairs import transitions
from numerics.states.levels import Level, cut_levels, meeting
from numerics.states.spectrum import Spectrum
from numerics.states.thermal import Mixture

DEPENDENT = 1e-7
"""Changes of the density that cancel to within this are taken to leave the shares open."""
REGULAR = 1e-3
"""With effects on the density of this size, a temperature of 1e-12 moves the shares by 1e-6."""
MIXED = 12
"""States within so many temperatures exchange at least a thousandth of their weights."""


class SharedState(NamedTuple):
    """A state of a level that the weights cut, as it enters the mixture."""

    state: int
    share: Real
    """The weight that it has in place of its own."""
    density: Reals
    filling: tuple[int, ...]
    """How often it holds each eigenvector: for Kohn-Sham electrons, each orbital."""


class LiebMaximum:
    """max over v of sum_k w_k E_k[v] - (v|n), and the mixture of states that has the density n.

    Where no levels meet, the mixture is the ensemble of `spectrum`. Where they do, they share their
    weights, and of `spectrum` only the potential and the energies are free of choices.
    """

    def __init__(self, spectrum: Spectrum, weights: Reals, cooled: Mixture | None = None) -> None:
        self.spectrum, self.weights, self.cooled = spectrum, weights, cooled
        self.potential = spectrum.potential
        """The maximiser, of zero mean."""

    @cached_property
    def mixture(self) -> Mixture:
        """The states with their shares; on a crossing it has a finer spectrum of its own."""
        with working_digits(self.spectrum.digits):
            return self.cooled or Mixture(self.spectrum, self.weights, 0)

    @cached_property
    def levels(self) -> list[Level]:
        """Each set of states that meet with unequal weights; empty if there is none."""
        with working_digits(self.spectrum.digits):
            return cut_levels(self.spectrum, self.weights, rounded=not self.spectrum.coupling)

    def states(self) -> Spectrum:
        """`spectrum`, or else KohnShamLevelCrossing or Degenerate if levels meet."""
        if self.levels:
            raise meeting(self.spectrum, self.levels)
        return self.spectrum

    @cached_property
    def value(self) -> Real:
        """<T + coupling * W> of the mixture: F[n], or T_s[n] at zero coupling."""
        with working_digits(self.spectrum.digits):
            return sum(f @ pairs.fixed_expectations[: len(f)] for pairs, f in self.mixture.filled)

    @cached_property
    def kinetic(self) -> Real:
        """<T> of the mixture."""
        with working_digits(self.spectrum.digits):
            coupling = self.spectrum.coupling
            return self.value - self.interaction * coupling if coupling else self.value

    @cached_property
    def interaction(self) -> Real:
        """<W> of the mixture. On a Kohn-Sham crossing it depends on a choice, and is not E_Hx."""
        sectors = zip(self.mixture.spectrum.parts, self.mixture.shares, strict=True)
        with working_digits(self.spectrum.digits):
            return sum(w * part.interaction(k) for part, own in sectors for k, w in enumerate(own))

    @cached_property
    def shares(self) -> tuple[SharedState, ...]:
        """The states of the `levels`. In degenerate orbitals they are those of the natural ones."""
        mixture, result = self.mixture, []
        with working_digits(self.spectrum.digits):
            for k in (k for level in self.levels for k in level):
                sector, place = self.spectrum.layout.locate(k)
                filling = mixture.spectrum.parts[sector].filling(place + 1)[place]
                pairs = mixture.filled[self._block(sector)].pairs
                filling = np.trim_zeros(filling, "b").astype(object)
                density = filling @ pairs.densities[: len(filling)]
                share = padded(mixture.shares[sector], place + 1)[place]
                result.append(SharedState(k, share, density, tuple(map(int, filling))))
        return tuple(result)

    @cached_property
    def sensitivity(self) -> Real:
        """The largest |dv(r)/dn(r')|. It stays finite on a crossing, where the response is not."""
        with working_digits(self.mixture.spectrum.digits):
            chi, scale = self.mixture.derivatives[0], self.spectrum.scale
            constant = real(1) / len(chi)
            return largest(inverse(chi * scale - constant) + constant) * scale

    def _block(self, sector: int) -> int:
        return next(b for b, group in enumerate(self.spectrum.groups) if sector in group)

    @cached_property
    def _freedom(self) -> tuple[int, int, Floats]:
        """The ways to move weight inside the `levels`, off-diagonal ones included.

        Their number; how many of them are independent changes of the density matrix; and the
        singular values of their effect on the density.
        """
        states, layout = {shared.state: shared for shared in self.shares}, self.spectrum.layout
        moves: dict[int, list[Indices]] = {}
        hops: dict[int, set[tuple[int, ...]]] = {}
        width = max(len(shared.filling) for shared in self.shares)
        for level in self.levels:
            block = self._block(layout.locate(level[0])[0])
            rows = [np.pad(states[k].filling, (0, width - len(states[k].filling))) for k in level]
            moves.setdefault(block, []).extend(row - rows[0] for row in rows[1:])
            single = (a - b for a, b in combinations(rows, 2) if np.abs(a - b).sum() == 2)
            hops.setdefault(block, set()).update(tuple(np.flatnonzero(x)) for x in single)
        changes, independent = [], 0
        with working_digits(self.spectrum.digits):
            for block, own in moves.items():
                pairs = self.mixture.filled[block].pairs
                densities = pairs.densities[:width].astype(float)
                changes += list(np.array(own)[:, : len(densities)] @ densities)
                if turns := [(p, q) for p, q in hops[block]]:
                    changes += list(
                        transitions(pairs.hamiltonian, pairs.vectors, turns).astype(float)
                    )
                independent += np.linalg.matrix_rank(np.array(own)) + len(turns)
        return len(changes), independent, np.linalg.svd(np.array(changes), compute_uv=False)

    @property
    def has_unique_shares(self) -> bool:
        """Whether every way of moving weight inside the `levels` changes the density."""
        if not self.levels:
            return True
        ways, _, effects = self._freedom
        return bool((effects > DEPENDENT).sum() == ways)

    @property
    def is_stable_crossing(self) -> bool:
        """Whether the density fixes the mixture's density matrix, and all the `levels` mix in it.

        The equations for potential and mixture are then regular, and their solution lies inside the
        range of the shares. No small change, such as more digits, can open a gap.
        """
        if not (self.cooled and self.levels):
            return False
        _, independent, effects = self._freedom
        energy, width = self.cooled.spectrum.energy, MIXED * self.cooled.temperature
        is_mixed = all(energy(level[-1]) - energy(level[0]) < width for level in self.levels)
        return is_mixed and bool((effects > REGULAR).sum() == independent)
