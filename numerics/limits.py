"""The largest problems that are accepted; docs/performance.md has the measurements."""

from numerics.errors import InputError
from numerics.systems import spin_dimension

MAX_SITES = 200
MAX_STATES = 30_000


def check_size(sites: int, electrons: int, multiplicity: int) -> None:
    """Refuse a Hilbert space past the limits, before anything is allocated."""
    # The count itself would be slow for absurd input.
    countable = sites <= 10_000
    states = spin_dimension(sites, electrons, multiplicity) if countable else 0
    size = f"{states:,}" if states < 10**15 else f"about 1e{int(states.bit_length() * 0.30103)}"
    if states > MAX_STATES:
        raise InputError(
            f"{electrons} electrons on {sites} sites have {size} states of multiplicity "
            f"{multiplicity}, and the limit is {MAX_STATES:,}; use fewer sites, points, orbitals "
            "or electrons"
        )
    if sites > MAX_SITES:
        raise InputError(
            f"the system has {sites:,} sites, and the limit is {MAX_SITES}; use fewer sites, "
            "points or orbitals"
        )
