"""One case on which to test an equation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from numerics.members import Layout, Member, Members, lowest_members
from numerics.systems import AbstractSystem, System, spin_dimension
from numerics.weights import Ensemble, GivenWeights, format_weights, read_ensemble

PARAMETER = "number:"
"""What stands before the name of an author's own number, among the trial values."""
TRIAL_VARIABLES = ("n", "v", "n'", "v'", "alpha", "zeta", "Psi", "Phi", "f", "dn", "frame", "Gamma")
"""What an equation can leave free, beside its indices and positions. `dn` is δn."""


@dataclass(frozen=True)
class Sample:
    """A system, its excited-state weights, and the seed of the trial density and potential."""

    system: System
    weights: tuple[Fraction, ...] = ()
    seed: int = 0
    at: tuple[tuple[str, tuple[Fraction, ...]], ...] = ()
    """Trial values by name, such as those that a search found; the seed gives the others."""
    members: Members = ()
    """The states, the ground state first; none for the lowest of the system's own spin."""

    def __post_init__(self) -> None:
        if self.members and self.members == lowest_members(self.system, self.states):
            object.__setattr__(self, "members", ())

    @classmethod
    def of(cls, system: System, weights: GivenWeights = None, seed: int = 0) -> Self:
        """With weights as `--weights` takes them, such as `T1=0.3,S1=0.1`."""
        ensemble = read_ensemble(weights, system)
        return cls(system, ensemble.weights[1:], seed, members=ensemble.members)

    @property
    def states(self) -> int:
        return len(self.weights) + 1

    @cached_property
    def ensemble(self) -> Ensemble:
        members = self.members or lowest_members(self.system, self.states)
        return Ensemble.from_excited(members, self.weights)

    @cached_property
    def layout(self) -> Layout:
        """How all the states are numbered, the members first."""
        return Layout(self.system, self.members or None)

    @property
    def dimension(self) -> int:
        """The number of states in the sectors of the members."""
        return self.layout.dimension

    @property
    def weighted_states(self) -> int:
        return 1 + sum(weight > 0 for weight in self.weights)

    @property
    def has_electrons(self) -> bool:
        return not isinstance(self.system, AbstractSystem)

    @property
    def has_ions(self) -> bool:
        return any(member.electrons != self.system.electrons for member in self.members)

    @property
    def is_general(self) -> bool:
        """Whether kernels fail to commute here and sums over excited states have two terms."""
        return self.system.sites >= 3 and self.weighted_states >= 3

    @property
    def weights_text(self) -> str:
        """The weights as `--weights` takes them."""
        return self.ensemble.text

    @property
    def at_texts(self) -> list[str]:
        """The trial values as `--at` takes them."""
        return [f"{name}={format_weights(values)}" for name, values in self.at]

    def ion(self, added: int) -> int | None:
        """Which member is the ground state with so many more electrons: the first such."""
        wanted = self.system.electrons + added, 0
        return next(
            (k for k, x in enumerate(self.members) if (x.electrons, x.place) == wanted), None
        )

    def with_ions(self, charges: Iterable[int]) -> "Sample":
        """The same ensemble with these ions at zero weight, if it lacks them and they exist."""
        counts = [self.system.electrons + x for x in sorted(charges) if self.ion(x) is None]
        sites = self.system.sites if self.has_electrons else 0
        new = [
            Member(k, 1 + k % 2, 0) for k in counts if sites and spin_dimension(sites, k, 1 + k % 2)
        ]
        return self._joined(tuple(new))

    def with_states(self, states: int) -> "Sample":
        """The same ensemble with further states of zero weight."""
        return self._joined(self.layout.first(states)[self.states :])

    def _joined(self, new: Members) -> "Sample":
        if not new:
            return self
        weights = self.weights + (Fraction(0),) * len(new)
        return replace(self, weights=weights, members=self.ensemble.members + new)

    def __str__(self) -> str:
        system = self.system
        if isinstance(system, AbstractSystem):
            kind = f"abstract space of dimension {system.dimension}"
        else:
            electrons = "1 electron" if system.electrons == 1 else f"{system.electrons} electrons"
            kind = f"{electrons}, multiplicity {system.multiplicity}"
        weights = f"weights {self.weights_text}" if self.weights else "ground state only"
        return f"{system.sites} sites, {kind}, {weights}"
