"""An ensemble whose weights are smeared by a temperature, in high precision.

With the drops d_m = w_(m-1) - w_m of one sector's weights, sum_k w_k E_k is the sum over m of d_m
times the sum of the lowest m energies. Each of those becomes the free energy of m fermions:

    share_k = sum_m d_m / (1 + exp((E_k - mu_m) / temperature))

The density is then smooth in the potential where levels cross. Its derivative is the response at
fixed shares plus a term of order 1/temperature from the shares, which holds the levels together.
"""

from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import gmpy2
import numpy as np

from numerics.arithmetic.precision import QUADRATIC, Real, Reals, negligible, padded, zeros
from numerics.eigensolver.eigenpairs import transitions
from numerics.errors import NotConverged
from numerics.states.response import response
from numerics.states.spectrum import Filled, Spectrum

MAX_FERMI_STEPS = 60


def _fermi(excess: Reals, filled: int) -> tuple[Reals, Reals]:
    """Occupations f that add up to `filled`, and f (1 - f), for energies over the temperature."""
    factors = np.array([gmpy2.exp(x) for x in excess])
    # Newton's method on log(particles above / holes below), which is nearly linear in mu.
    is_last = False
    for _ in range(MAX_FERMI_STEPS):
        occupied = 1 / (1 + factors)
        empty = factors * occupied
        slopes = occupied * empty
        if is_last:
            return occupied, slopes
        above, below = occupied[filled:].sum(), empty[:filled].sum()
        rate = slopes[filled:].sum() / above + slopes[:filled].sum() / below
        shift = gmpy2.log(above / below) / rate
        factors, is_last = factors * gmpy2.exp(shift), abs(shift) < negligible(QUADRATIC)
    raise NotConverged("the chemical potential of the levels that meet was not found")


class _Flow(NamedTuple):
    """How the occupations of the eigenvectors follow their energies e_p, and the temperature."""

    directions: Reals
    """[state, p]: its filling less the mean filling of the states that mix."""
    rates: Reals
    """d occupation_p / d e_q = -sum_state rate direction_p direction_q"""
    excess: Reals
    """[state]: its energy above the middle of the gap, over the temperature."""


def _smeared(part: Spectrum, weights: Reals, temperature: Real) -> tuple[Reals, Reals, list[_Flow]]:
    """The shares of one sector's states, the occupations of its eigenvectors, and their flows."""
    if not temperature:
        return weights, part.occupations(weights), []
    window, count = -gmpy2.log(negligible()) * temperature, len(weights)
    while count < part.dimension and part.may_touch(count, float(window)):
        if part.energy(count) - part.energy(len(weights) - 1) > window:
            break
        count += 1
    energies, filling = np.array([part.energy(k) for k in range(count)]), part.filling(count)
    shares, flows = zeros(count), []
    for filled, drop in enumerate(weights - padded(weights[1:], len(weights)), start=1):
        if not drop or filled == count or energies[filled] - energies[filled - 1] > window:
            shares[:filled] += drop
            continue
        first = int((energies < energies[filled] - window).sum())
        stop = int((energies <= energies[filled - 1] + window).sum())
        middle = (energies[filled] + energies[filled - 1]) / 2
        excess = (energies[first:stop] - middle) / temperature
        occupied, slopes = _fermi(excess, filled - first)
        shares[:first] += drop
        shares[first:stop] += occupied * drop
        # From the state that mixes most, so that a filling common to all cancels exactly.
        rows = (filling[first:stop] - filling[first + slopes.argmax()]).astype(object)
        flows.append(
            _Flow(rows - slopes @ rows / slopes.sum(), slopes * (drop / temperature), excess)
        )
    return shares, shares @ filling.astype(object), flows


class Mixture:
    """The states of a spectrum with their smeared weights; at zero temperature, with their own."""

    def __init__(self, spectrum: Spectrum, weights: Reals, temperature: Real) -> None:
        self.spectrum, self.temperature = spectrum, temperature
        parts, split = spectrum.parts, spectrum.split(weights)
        each = [_smeared(part, own, temperature) for part, own in zip(parts, split, strict=True)]
        self.shares = [shares for shares, _, _ in each]
        """As [sector][place]."""
        self.filled: list[Filled] = []
        self._flows: list[list[_Flow]] = []
        for group in spectrum.groups:
            count = max(len(each[sector][1]) for sector in group)
            pairs = parts[group[0]].eigenpairs(count)
            occupations = sum(padded(each[sector][1], len(pairs.energies)) for sector in group)
            self.filled.append(Filled(pairs, np.asarray(occupations)))
            self._flows.append([flow for sector in group for flow in each[sector][2]])
        self.density: Reals = np.sum([block.density for block in self.filled], axis=0)

    @cached_property
    def derivatives(self) -> tuple[Reals, Reals]:
        """dn(r)/dv(r') and dn(r)/dtemperature."""
        sites = len(self.density)
        chi, warming = zeros(sites, sites), zeros(sites)
        for (pairs, occupations), flows in zip(self.filled, self._flows, strict=True):
            chi += response(pairs, occupations)
            for directions, rates, excess in flows:
                width = directions.shape[1]
                changes = directions @ pairs.densities[:width]
                chi -= (changes.T * rates) @ changes
                warming += (rates * excess) @ changes
                for p, q in combinations(range(width), 2):
                    if q in pairs.levels[p]:
                        # The limit of 2 (f_p - f_q) / (e_p - e_q), which `response` leaves out.
                        limit = -rates @ (directions[:, p] - directions[:, q]) ** 2
                        (transition,) = transitions(pairs.hamiltonian, pairs.vectors, [(p, q)])
                        chi += np.outer(transition, transition) * limit
        return chi, warming
