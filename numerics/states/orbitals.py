"""The spatial orbitals of T + v, their occupations, and the interaction between them."""

from functools import cached_property

import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.precision import Real, Reals, padded, reals, small_eigh, working_digits
from numerics.errors import InputError
from numerics.states.kohn_sham import KohnShamSpectrum
from numerics.states.spectrum import Spectrum, generic_vector


class KohnShamOrbitals:
    """The solutions of (T + v) phi_p = epsilon_p phi_p behind a spectrum at zero coupling.

    Orbitals count from 0 by rising energy, and states as in the spectrum. Each number is computed
    when first read, at the spectrum's precision. Do not change the arrays returned.
    Degenerate orbitals are one fixed choice, or with `as_solved` those that the spectrum holds.

    >>> from numerics import Solver, lattice
    >>> dimer = Solver(lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3), digits=20)
    >>> orbitals = KohnShamOrbitals(dimer.diagonalise([0, 0], 0, states=2))
    >>> f"{orbitals.energy(0):.3f} {orbitals.integral(0, 1, 1, 0):.3f}"
    '-1.000 1.500'
    >>> orbitals.occupations(0).astype(float)
    array([2., 0.])
    """

    def __init__(self, spectrum: Spectrum, *, as_solved: bool = False) -> None:
        self.parts = [part for part in spectrum.parts if isinstance(part, KohnShamSpectrum)]
        if not self.parts:
            raise InputError("only electrons at zero coupling have orbitals")
        self.spectrum, self.count = spectrum, spectrum.system.sites
        self._as_solved = as_solved
        self._levels: dict[range, Reals] = {}
        self._occupations: dict[int, Reals] = {}
        self._fields: dict[tuple[int, int], Reals] = {}

    def level(self, p: int) -> range:
        """The orbitals that have the energy of orbital p."""
        if not 0 <= p < self.count:
            raise IndexError(f"there is no orbital {p}: the system has {self.count}")
        with working_digits(self.spectrum.digits):
            return self.spectrum.eigenpairs(p + 1).levels[p]

    def is_degenerate(self, p: int) -> bool:
        """If so, orbital p is one choice of many, and not a smooth function of the potential."""
        return len(self.level(p)) > 1

    def energy(self, p: int) -> Real:
        """epsilon_p, which moves with the constant in the spectrum's potential."""
        return self.spectrum.eigenpairs(self.level(p).stop).energies[p]

    @cached_property
    def _generic(self) -> Reals:
        return reals(np.abs(generic_vector(self.count)))

    def orbital(self, p: int) -> Reals:
        """phi_p(r), normalised. Its overlap with a fixed positive vector is positive."""
        level = self.level(p)
        if level not in self._levels:
            with working_digits(self.spectrum.digits):
                rows = limbs.to_reals(self.spectrum.eigenpairs(level.stop).vectors[:, level])
                if len(level) > 1 and not self._as_solved:
                    # This choice does not depend on the route to the potential.
                    rows = small_eigh(rows * self._generic @ rows.T)[1].T @ rows
                self._levels[level] = np.where((rows @ self._generic > 0)[:, None], rows, -rows)
        return self._levels[level][p - level.start]

    def occupations(self, k: int) -> Reals:
        """The electrons in each orbital in state k.

        They are 0, 1 or 2 unless configurations are degenerate, and state k mixes them.
        """
        if k not in self._occupations:
            sector, place = self.spectrum.layout.locate(k)
            part = self.parts[sector]
            with working_digits(self.spectrum.digits):
                if part.is_unique(place):
                    held = reals(part.filling(place + 1)[place])
                else:
                    reached = self.level(part.filling(part.level(place).stop).shape[1] - 1).stop
                    rows = np.array([self.orbital(p) for p in range(reached)])
                    held = (rows @ part.density_matrix(place) * rows).sum(axis=1)
                self._occupations[k] = padded(held, self.count)
        return self._occupations[k]

    def in_field(self, q: int, r: int, s: int) -> Reals:
        """phi_q times the potential of the charge phi_r phi_s."""
        integrals, pair = self.parts[0].integrals, (min(r, s), max(r, s))
        with working_digits(self.spectrum.digits):
            if pair not in self._fields:
                self._fields[pair] = integrals.field(self.orbital(r), self.orbital(s))
            return integrals.in_field(self.orbital(q), self._fields[pair])

    def integral(self, p: int, q: int, r: int, s: int) -> Real:
        """(pq|rs) of the whole interaction, in chemists' order and without a coupling."""
        with working_digits(self.spectrum.digits):
            return self.orbital(p) @ self.in_field(q, r, s)
