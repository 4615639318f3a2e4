"""The Hartree-exchange potential of a Kohn-Sham ensemble, by perturbation theory in its orbitals.

    E_Hx = (1/2) sum_pq [A_pq (pp|qq) + B_pq (pq|qp)]
    G_p  = (1/2) dE_Hx/dphi_p
    g(r) = dE_Hx/dv(r) = 2 sum_pq phi_p(r) phi_q(r) <q|G_p> / (epsilon_p - epsilon_q)
    v_Hx = chi_s^-1 g

A and B do not vary to first order, since the spin couplings of a configuration diagonalise W.
Degenerate orbitals are occupied alike, so turning one into another changes nothing.
"""

from itertools import combinations, pairwise

import numpy as np

from numerics.arithmetic.precision import Real, Reals, identity, padded, real, small_eigh, zeros
from numerics.states.orbitals import KohnShamOrbitals
from numerics.states.spectrum import Spectrum, unequal


def closest_couplings(spectrum: Spectrum, weights: Reals) -> Real:
    """The least relative gap in <W> between spin couplings of unequal weight; 1 if there is none.

    Where it closes, they change places and E_Hx has a kink.
    """
    gaps = [real(1)]
    for part, own in zip(spectrum.parts, spectrum.split(weights), strict=True):
        for level in {part.level(k) for k in range(len(own))}:
            for pair in pairwise(level):
                if unequal(own, pair) and (size := max(abs(part.interaction(k)) for k in level)):
                    gaps.append((part.interaction(pair[1]) - part.interaction(pair[0])) / size)
    return min(gaps)


def _coefficients(orbitals: KohnShamOrbitals, weights: Reals) -> tuple[Reals, Reals]:
    """A and B"""
    coulomb, exchange = zeros(2, orbitals.count, orbitals.count)
    for part, own in zip(orbitals.parts, orbitals.spectrum.split(weights), strict=True):
        for places, filled, spin in part.configurations(len(own)):
            shares = padded(own, places[-1] + 1)[places]
            couplings = identity(len(places))
            if unequal(own, places):
                terms = (x * orbitals.integral(p, q, q, p) for (p, q), x in spin.items())
                couplings = small_eigh(sum(terms, zeros(*couplings.shape)))[1]
            mixture = couplings * shares @ couplings.T
            for p, q in combinations(filled, 2):
                coulomb[p, q] += shares.sum()
                if (p, q) in spin:
                    exchange[p, q] += (mixture * spin[p, q]).sum()
                elif p != q:
                    exchange[p, q] -= shares.sum() / 2
    return coulomb + coulomb.T, exchange + exchange.T


def hx_gradient(orbitals: KohnShamOrbitals, weights: Reals) -> Reals:
    """dE_Hx/dv(r), for weights that are equal wherever configurations are degenerate."""
    coulomb, exchange = _coefficients(orbitals, weights)
    rows = np.array([orbitals.orbital(q) for q in range(orbitals.count)])
    energies = np.array([orbitals.energy(q) for q in range(orbitals.count)])
    gradient = zeros(orbitals.count)
    for p in np.flatnonzero(coulomb.any(axis=1)).tolist():
        force = sum(
            orbitals.in_field(p, q, q) * coulomb[p, q] + orbitals.in_field(q, p, q) * exchange[p, q]
            for q in np.flatnonzero(coulomb[p]).tolist()
        )
        others = np.delete(np.arange(orbitals.count), orbitals.level(p))
        change = (rows[others] @ force / (energies[p] - energies[others])) @ rows[others]
        gradient += 2 * rows[p] * change
    return gradient
