"""Which numbers of electrons, and which spins, are possible on a number of sites."""

from numerics.errors import InputError


def check_electrons(sites: int, electrons: int) -> None:
    if not 1 <= electrons <= 2 * sites:
        raise InputError(
            f"{electrons} electrons are impossible on {sites} sites or orbitals; "
            f"give from 1 to {2 * sites}"
        )


def check_multiplicity(sites: int, electrons: int, multiplicity: int) -> None:
    allowed = range(1 + electrons % 2, min(electrons, 2 * sites - electrons) + 2, 2)
    if multiplicity not in allowed:
        choices = ", ".join(map(str, allowed[:5])) + (", ..." if allowed[5:] else "")
        raise InputError(
            f"{electrons} electrons on {sites} sites or orbitals cannot have multiplicity "
            f"{multiplicity}; the possible values of 2S+1 are {choices}"
        )
