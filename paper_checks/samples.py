"""One case on which to test an equation."""

from dataclasses import dataclass, replace
from fractions import Fraction

from numerics.systems import AbstractSystem, System
from numerics.weights import format_weights

TRIAL_VARIABLES = ("n", "v", "alpha", "zeta", "Psi", "Phi", "f", "dn")
"""What an equation can leave free, beside its indices and positions. `dn` is δn."""


@dataclass(frozen=True)
class Sample:
    """A system, its excited-state weights, and the seed of the trial density and potential."""

    system: System
    weights: tuple[Fraction, ...] = ()
    seed: int = 0
    at: tuple[tuple[str, tuple[Fraction, ...]], ...] = ()
    """Trial values by name, such as those that a search found; the seed gives the others."""

    @property
    def states(self) -> int:
        return len(self.weights) + 1

    @property
    def weighted_states(self) -> int:
        return 1 + sum(weight > 0 for weight in self.weights)

    @property
    def has_electrons(self) -> bool:
        return not isinstance(self.system, AbstractSystem)

    @property
    def is_general(self) -> bool:
        """Whether kernels fail to commute here and sums over excited states have two terms."""
        return self.system.sites >= 3 and self.weighted_states >= 3

    @property
    def weights_text(self) -> str:
        """The weights as `--weights` takes them."""
        return format_weights(self.weights)

    @property
    def at_texts(self) -> list[str]:
        """The trial values as `--at` takes them."""
        return [f"{name}={format_weights(values)}" for name, values in self.at]

    def with_states(self, states: int) -> "Sample":
        """The same ensemble with further states of zero weight."""
        return replace(self, weights=self.weights + (Fraction(0),) * (states - self.states))

    def __str__(self) -> str:
        system = self.system
        if isinstance(system, AbstractSystem):
            kind = f"abstract space of dimension {system.dimension}"
        else:
            kind = f"{system.electrons} electrons, multiplicity {system.multiplicity}"
        weights = f"weights {self.weights_text}" if self.weights else "ground state only"
        return f"{system.sites} sites, {kind}, {weights}"
