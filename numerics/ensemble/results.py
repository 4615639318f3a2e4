"""What `solve` returns, and its JSON."""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from numerics.arithmetic.precision import Real, Reals, decimal
from numerics.ensemble.excitations import Split
from numerics.members import Member, Members, member_name
from numerics.states.maximum import SharedState
from numerics.weights import Ensemble, Weights, format_weights

FORMAT = 1
CHARGED = ("ionisation_energy", "electron_affinity", "fundamental_gap")
LEAST_SIGNIFICANT = 100
"""A number is told from zero if it is so many times its error."""


def correct_digits(x: Real, error: Real, digits: int) -> str:
    """The digits of `x` above its error, up to `digits`; "0" if it has fewer than two."""
    if abs(x) <= LEAST_SIGNIFICANT * error:
        return "0"
    return decimal(x, min(int(gmpy2.log10(abs(x) / error)), digits) if error else digits)


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Numbers are mpfr, in object arrays indexed [state], [state, site] or [site, site].

    Whatever is not defined is None, and then `status` is not "ok" and `reason` says why. Energies
    include the core energy. Potentials other than v_H have zero mean, and kernels zero row and
    column sums. An abstract space has no orbitals and no Hartree term.
    """

    digits: int
    weights: Weights
    """The ground state's first."""
    members: Members = ()
    """The state that has each weight."""
    status: str = "ok"
    reason: str | None = None
    levels: tuple[int, ...] = ()
    """The states that cross or are degenerate, if that is the reason."""
    shares: tuple[SharedState, ...] = ()
    """On a Kohn-Sham crossing, how the `levels` share their weights."""
    meeting: tuple[Member, ...] = ()
    """Which states the `levels` are."""
    suggested_weights: Weights | dict[str, Fraction] | None = None
    """For the excited states, by name if they need names; tried, and found to work."""
    not_unique: tuple[str, ...] = ()
    """Entries such as "densities[1]" that are given for one choice inside a degenerate level."""
    error: Real = 0
    """An estimate, on the safe side, of the largest absolute error."""
    excitation_energies: tuple[Split, ...] = ()
    """E_k - E_0 of each excited member."""
    ionisation_energy: Split | None = None
    electron_affinity: Split | None = None
    fundamental_gap: Split | None = None
    orbitals: Reals | None = None
    """[orbital, site], by rising energy; each is normalised."""
    orbital_errors: tuple[Real, ...] = ()
    """Take the place of `error` for the entries of each orbital, which a small gap makes worse."""
    homo: int | None = None
    """The index of the highest orbital that the Kohn-Sham ground state occupies."""
    lumo: int | None = None
    degenerate_orbitals: tuple[tuple[int, ...], ...] = ()
    """The sets of orbitals that have one energy, and are given for one choice."""
    degenerate_ks_states: tuple[tuple[int, ...], ...] = ()
    """Likewise the members in levels of several configurations, for their `occupations`."""

    energies: Reals
    densities: Reals
    ensemble_energy: Real
    ensemble_density: Reals | None = None
    F: Real | None = None
    chi: Reals | None = None
    ks_potential: Reals | None = None
    v_Hxc: Reals | None = None
    ks_energies: Reals | None = None
    ks_densities: Reals | None = None
    T_s: Real | None = None
    E_Hxc: Real | None = None
    E_Hx: Real | None = None
    E_c: Real | None = None
    E_Hxc_states: Reals | None = None
    chi_s: Reals | None = None
    dE_Hxc_dxi: Reals | None = None
    dv_Hxc_dxi: Reals | None = None
    f_Hxc: Reals | None = None
    orbital_energies: Reals | None = None
    occupations: Reals | None = None
    """[state, orbital]"""
    ensemble_occupations: Reals | None = None
    E_H: Real | None = None
    E_x: Real | None = None
    E_xc: Real | None = None
    T_c: Real | None = None
    U_c: Real | None = None
    v_H: Reals | None = None
    v_Hx: Reals | None = None
    v_x: Reals | None = None
    v_xc: Reals | None = None
    v_c: Reals | None = None

    def decimal(self, x: Real, digits: int | None = None) -> str:
        """The correct digits of one of the numbers, up to `digits`; "0" if it has none."""
        return correct_digits(x, self.error, min(self.digits, digits or self.digits))

    def orbital_decimals(self, p: int, digits: int | None = None) -> list[str]:
        """The same for the entries of orbital p."""
        assert self.orbitals is not None
        digits = min(self.digits, digits or self.digits)
        return [correct_digits(x, self.orbital_errors[p], digits) for x in self.orbitals[p]]

    @property
    def ensemble(self) -> Ensemble:
        return Ensemble(self.members, self.weights)

    @property
    def level_names(self) -> list[str]:
        """The names of the `levels`."""
        return [member_name(state, self.members[0].electrons) for state in self.meeting]

    def _text(self, value: Any) -> Any:
        if isinstance(value, Split):
            return {name: self._text(x) for name, x in value._asdict().items()}
        if isinstance(value, tuple | np.ndarray):
            return [self._text(x) for x in value]
        return None if value is None else self.decimal(value)

    def to_json(self) -> dict[str, Any]:
        """Numbers become decimal strings; what is not defined is null."""
        suggested = self.suggested_weights
        result: dict[str, Any] = {
            "format": FORMAT,
            "status": self.status,
            "reason": self.reason,
            "digits": self.digits,
            "weights": self.ensemble.text,
            "states": list(self.ensemble.names),
            "state_weights": [format_weights([weight]) for weight in self.weights],
            "levels": list(self.levels),
            "level_names": self.level_names,
            "suggested_weights": None if suggested is None else format_weights(suggested),
            "not_unique": list(self.not_unique),
        }
        for name in (*QUANTITIES, *PARTS, "excitation_energies", *CHARGED):
            result[name] = self._text(getattr(self, name))
        result |= {
            "orbitals": [self.orbital_decimals(p) for p in range(len(self.orbital_errors))] or None,
            "homo": self.homo,
            "lumo": self.lumo,
            "degenerate_orbitals": [list(level) for level in self.degenerate_orbitals],
            "degenerate_ks_states": [list(level) for level in self.degenerate_ks_states],
        }
        result["shares"] = [
            {
                "state": k,
                "share": self._text(share),
                "density": self._text(n),
                "filling": list(filling),
            }
            for k, share, n, filling in self.shares
        ]
        return result


_NAMES = [entry.name for entry in fields(Solution)]
QUANTITIES = tuple(_NAMES[_NAMES.index("energies") : _NAMES.index("orbital_energies")])
"""The numbers that every system has if the status is "ok"."""
PARTS = tuple(_NAMES[_NAMES.index("orbital_energies") :])
"""The further numbers whose error is `error`."""
