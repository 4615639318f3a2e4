"""Excitation energies, each split into its Kohn-Sham part and the weight derivatives of E_Hxc.

With r_k = N_k / N and D_k = dE_Hxc/dxi_k at fixed density, the ensemble energy has the slopes
E_k - r_k E_0 and is linear in the weights. Hence

    E_k - E_0 = [K_k - K_0] + [D_k + (1 - r_k) sum_j xi_j D_j]

Here K_k is a Kohn-Sham energy in v_ext + v_Hxc, where the constant in v_Hxc is the one for which
(v_Hxc|n) = E_Hxc (the Levy-Zahariev shift). The constant matters only for ions.
"""

from typing import Any, NamedTuple

from numerics.arithmetic.precision import Real, Reals, real
from numerics.ensemble.functionals import Functionals
from numerics.members import Members


class Split(NamedTuple):
    """`exact` = `kohn_sham` + `weight_derivatives`; those two are None if E_Hxc was not found."""

    exact: Real
    kohn_sham: Real | None = None
    weight_derivatives: Real | None = None


def excitations(members: Members, energies: Reals, at: Functionals | None) -> tuple[Split, ...]:
    """E_k - E_0 for each excited member. The three entries are computed apart from each other."""
    if at is None:
        return tuple(Split(energy - energies[0]) for energy in energies[1:])
    electrons, levels, slopes = members[0].electrons, at.ks_maximum.spectrum, at.dE_Hxc_dxi
    constant = (at.E_Hxc - (at.ks_potential - at.states.potential) @ at.density) / electrons
    result = []
    for k, member in enumerate(members[1:], start=1):
        added = member.electrons - electrons
        kohn_sham = levels.energy(k) - levels.energy(0) + constant * added
        derivatives = slopes[k - 1] - (at.weights[1:] @ slopes) * added / real(electrons)
        result.append(Split(energies[k] - energies[0], kohn_sham, derivatives))
    return tuple(result)


def charged_energies(members: Members, excited: tuple[Split, ...]) -> dict[str, Any]:
    """I = E(N-1) - E(N), A = E(N) - E(N+1) and I - A, from the lowest ions among the members."""

    def lowest(added: int) -> Split | None:
        electrons, pairs = members[0].electrons + added, zip(members[1:], excited, strict=True)
        ions = (split for member, split in pairs if member.electrons == electrons)
        return min(ions, key=lambda split: split.exact, default=None)

    cation, anion = lowest(-1), lowest(+1)
    result = {"ionisation_energy": cation}
    if anion:
        result["electron_affinity"] = Split(*(None if x is None else -x for x in anion))
    if cation and anion:
        sums = (None if a is None else a + b for a, b in zip(cation, anion, strict=True))
        result["fundamental_gap"] = Split(*sums)
    return result
