"""The largest problems that are accepted; docs/performance.md has the measurements behind them."""

from math import log10

from numerics.errors import InputError
from numerics.systems import spin_dimension

MAX_SITES = 200
MAX_STATES = 120_000
MAX_ENTRIES = 5_000_000
"""Of states times sites, or times pairs of orbitals: the size of the largest arrays."""


def check_size(sites: int, electrons: int, multiplicity: int, *, eri: bool = False) -> None:
    """Refuse a Hilbert space past the limits, before anything is allocated.

    `eri` says that the system has general two-electron integrals.
    """
    # The count itself would be slow for absurd input.
    states = spin_dimension(sites, electrons, multiplicity) if sites <= 10_000 else 0
    limit = min(MAX_STATES, MAX_ENTRIES // max(sites * (sites + 1) // 2 if eri else sites, 1))
    if states > (limit if sites <= MAX_SITES else MAX_STATES):
        size = f"{states:,}" if states < 10**15 else f"about 1e{int(log10(states))}"
        where = f"in {sites} orbitals" if eri else f"on {sites} sites"
        bound = (
            f"{limit:,} {where}" if limit < MAX_STATES and sites <= MAX_SITES else f"{MAX_STATES:,}"
        )
        raise InputError(
            f"{electrons} electrons {where} have {size} states of multiplicity {multiplicity}, "
            f"and the limit is {bound}; use fewer sites, points, orbitals or electrons"
        )
    if sites > MAX_SITES:
        raise InputError(
            f"the system has {sites:,} sites, and the limit is {MAX_SITES}; use fewer sites, "
            "points or orbitals"
        )
