"""The spin-adapted basis, and the generators E_pq = sum_spin c+_p c_q in it.

A state couples the sites one by one. Each site is a step: 0 empty, 1 singly occupied and raising
the spin, 2 singly occupied and lowering it, 3 doubly occupied. With b = 2S after each step, a
matrix element of E_pq is a product of one factor for each site from p to q (Shavitt's graphical
unitary group approach), and so is the signed square root of a fraction.
"""

from dataclasses import dataclass
from functools import lru_cache

import gmpy2
import numpy as np

from numerics.arithmetic.precision import Indices, Reals

_ELECTRONS = np.array([0, 1, 1, 2])
_SPIN = np.array([0, 1, -1, 0])

FEW_STATES, KNOWN_GENERATORS = 100, 256
"""So small a basis keeps so many results of `generators`, which each solver would ask for anew."""


@dataclass(frozen=True)
class Elements:
    """The non-zero <bra|E_pq|ket> with p < q; `squares[code]` is the signed square, a fraction."""

    p: Indices
    q: Indices
    bra: Indices
    ket: Indices
    code: Indices
    squares: list[tuple[int, int]]

    def roots(self) -> Reals:
        """The distinct values at the working precision, to be indexed by `code`."""
        values = [
            gmpy2.sqrt(gmpy2.mpfr(abs(n)) / d) * (1 if n > 0 else -1) for n, d in self.squares
        ]
        return np.array(values, dtype=object)


def _segments(spins: int) -> Indices:
    """Signed squares of the factors: [b_ket - b_bra before the site, ket step, b_ket, bra step]."""
    table = np.zeros((3, 4, spins, 4, 2), dtype=np.int64)
    for b in range(spins):
        factors = {
            # At site p.
            (0, 0, 1): (1, 1),
            (0, 0, 2): (1, 1),
            (0, 1, 3): (b + 1, b),
            (0, 2, 3): (b + 1, b + 2),
            # Between p and q.
            (-1, 0, 0): (1, 1),
            (+1, 0, 0): (1, 1),
            (-1, 3, 3): (-1, 1),
            (+1, 3, 3): (-1, 1),
            (-1, 1, 1): (-1, 1),
            (+1, 1, 1): (b * b - 1, b * b),
            (-1, 2, 2): ((b + 1) * (b + 3), (b + 2) ** 2),
            (+1, 2, 2): (-1, 1),
            (+1, 2, 1): (-1, (b + 2) ** 2),
            (-1, 1, 2): (1, b * b),
            # At site q.
            (-1, 1, 0): (1, 1),
            (+1, 2, 0): (1, 1),
            (+1, 3, 1): (b, b + 1),
            (-1, 3, 2): (b + 2, b + 1),
        }
        for (before, ket, bra), square in factors.items():
            if b - (before + _SPIN[ket] - _SPIN[bra]) >= 0:
                table[before, ket, b, bra] = square
    return table


class Basis:
    """All states of one spin, in lexical order of their steps."""

    def __init__(self, sites: int, electrons: int, multiplicity: int) -> None:
        self.sites = sites
        spins = min(electrons, 2 * sites - electrons) + 3
        # arcs[site, N, b, d]: the walks that reach (N, b) after this site by a step below d.
        self._arcs = np.zeros((sites, electrons + 2, spins, 5), dtype=np.int64)
        walks = np.zeros((electrons + 2, spins), dtype=np.int64)
        walks[0, 0] = 1
        for arcs in self._arcs:
            arcs[:, :, 1] = walks
            arcs[1:, 1:, 2] = walks[:-1, :-1]
            arcs[1:, :-1, 3] = walks[:-1, 1:]
            arcs[2:, :, 4] = walks[:-2]
            np.cumsum(arcs, axis=2, out=arcs)
            # Only nodes that lead to no state of this sector can reach the cap.
            walks = np.minimum(arcs[:, :, 4], 2**40)
        self.dimension = int(walks[electrons, multiplicity - 1])

        rank = np.arange(self.dimension)
        count, spin = np.full_like(rank, electrons), np.full_like(rank, multiplicity - 1)
        self._steps, self._counts, self._spins = np.empty((3, sites, len(rank)), dtype=np.int16)
        for site in reversed(range(sites)):
            step = (self._arcs[site, count, spin, 1:4] <= rank[:, None]).sum(axis=1)
            self._steps[site], self._counts[site], self._spins[site] = step, count, spin
            rank = rank - self._arcs[site, count, spin, step]
            count, spin = count - _ELECTRONS[step], spin - _SPIN[step]
        self.occupations: Indices = _ELECTRONS[self._steps.T]
        """[state, site]"""
        self._known: dict[tuple[bytes, bytes], Elements] = {}

    def generators(self, wanted: np.ndarray, kets: Indices | None = None) -> Elements:
        """E_pq on `kets` (default: all states), for the p < q where `wanted[p, q]` is true."""
        kets = np.arange(self.dimension) if kets is None else kets
        if self.dimension > FEW_STATES:
            return self._generators(wanted, kets)
        if (key := (wanted.tobytes(), kets.tobytes())) not in self._known:
            if len(self._known) == KNOWN_GENERATORS:
                self._known.clear()
            self._known[key] = self._generators(wanted, kets)
        return self._known[key]

    def _generators(self, wanted: np.ndarray, kets: Indices) -> Elements:
        wanted = np.triu(wanted, 1)
        last = np.where(wanted, np.arange(self.sites), -1).max(axis=1)
        segments = _segments(self._arcs.shape[2])
        walks = np.empty((6, 0), dtype=np.int64)
        found = []
        for site, arcs in enumerate(self._arcs):
            if last[site] > site:
                free = kets[self._steps[site, kets] != 3]
                one = np.ones_like(free)
                walks = np.hstack([walks, [site * one, free, free, 0 * one, one, one]])
            ket, before = walks[1], walks[3]
            factors = segments[before, self._steps[site, ket], self._spins[site, ket]]
            walk, bra_step = np.nonzero(factors[:, :, 0])
            walks = walks[:, walk]
            p, ket, bra, difference, numerator, denominator = walks
            step, count, spin = (a[site, ket] for a in (self._steps, self._counts, self._spins))
            difference += _SPIN[step] - _SPIN[bra_step]
            unfinished = difference != 0
            bra += arcs[count + unfinished, spin - difference, bra_step] - arcs[count, spin, step]
            walks[4:] *= factors[walk, bra_step].T
            walks[4:] //= np.gcd(numerator, denominator)
            done = walks[:, ~unfinished & wanted[p, site]]
            done[3] = site
            found.append(done)
            walks = walks[:, unfinished & (last[p] > site) & (count < arcs.shape[0] - 2)]
        p, ket, bra, q, numerator, denominator = np.hstack(found)
        base = int(denominator.max(initial=0)) + 1
        keys, code = np.unique(numerator * base + denominator, return_inverse=True)
        return Elements(p, q, bra, ket, code, [divmod(int(key), base) for key in keys])


@lru_cache(maxsize=32)
def spin_basis(sites: int, electrons: int, multiplicity: int) -> Basis:
    return Basis(sites, electrons, multiplicity)
