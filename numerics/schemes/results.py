"""What a scheme gives for each state, and its JSON."""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

import numpy as np

from numerics.arithmetic.precision import Real, Reals
from numerics.ensemble.results import FORMAT, correct_digits
from numerics.members import Members
from numerics.schemes.hartree_exchange import HartreeExchange
from numerics.weights import Ensemble


@dataclass(frozen=True)
class Estimate:
    """A state of a scheme: number `index` of T + `potential`. The energy includes the core's."""

    energy: Real
    density: Reals
    potential: Reals
    index: int
    energy_error: Real
    """The energy less the exact one."""
    density_error: Real | None
    """sum_r |n(r) - exact n(r)|; None if either density is not unique."""


@dataclass(frozen=True)
class StateComparison:
    """`estimate` is None unless `status` is "ok". `remark` says why, or what else to know."""

    exact_energy: Real
    exact_density: Reals | None
    """None for a degenerate state."""
    estimate: Estimate | None = None
    status: str = "ok"
    remark: str | None = None
    alternatives: tuple[Estimate, ...] | None = None
    """Other orbital-optimised solutions that were found; None if none was sought."""


@dataclass(frozen=True)
class Comparison:
    method: str
    weights: tuple[Fraction, ...]
    states: tuple[StateComparison, ...]
    ensemble: HartreeExchange | None
    """The Hx-only ensemble behind the states of "hx" and "hx-state"."""
    digits: int
    error: Real
    """An estimate of the largest absolute rounding error."""
    members: Members = ()
    """The state that has each weight."""

    @property
    def status(self) -> str:
        return next((state.status for state in self.states if state.status != "ok"), "ok")

    def decimal(self, x: Real, digits: int | None = None) -> str:
        """The correct digits of one of the numbers, up to `digits`; "0" if it has none."""
        return correct_digits(x, self.error, min(self.digits, digits or self.digits))

    def _text(self, value: Any) -> Any:
        if value is None or isinstance(value, int):
            return value
        if isinstance(value, Estimate):
            return {entry.name: self._text(getattr(value, entry.name)) for entry in fields(value)}
        if isinstance(value, list | tuple | np.ndarray):
            return [self._text(item) for item in value]
        return self.decimal(value)

    def to_json(self) -> dict[str, Any]:
        """Lists run over the states. Numbers become decimal strings; what is missing is null."""
        states, ensemble, given = self.states, self.ensemble, Ensemble(self.members, self.weights)

        def each(name: str) -> list[Any]:
            return [state.estimate and getattr(state.estimate, name) for state in states]

        numbers: dict[str, Any] = {
            "energies": each("energy"),
            "exact_energies": [state.exact_energy for state in states],
            "energy_errors": each("energy_error"),
            "densities": each("density"),
            "exact_densities": [state.exact_density for state in states],
            "density_errors": each("density_error"),
            "potentials": each("potential"),
            "indices": each("index"),
        }
        if self.method == "oo":
            numbers["alternatives"] = [state.alternatives for state in states]
        else:
            names = {"ensemble_density": "density", "E_Hx": "energy", "v_Hx": "potential"}
            numbers |= {key: ensemble and getattr(ensemble, name) for key, name in names.items()}
        return {
            "format": FORMAT,
            "status": self.status,
            "reason": next((state.remark for state in states if state.status != "ok"), None),
            "digits": self.digits,
            "weights": given.text,
            "states": list(given.names),
            "statuses": [state.status for state in states],
            "remarks": [state.remark for state in states],
        } | {key: self._text(value) for key, value in numbers.items()}
