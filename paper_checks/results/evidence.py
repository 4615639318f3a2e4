"""The evidence behind a verdict: mutants, the errors of approximations, and counterexamples."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numerics.readers import system_to_toml
from paper_checks.samples import Sample
from paper_checks.wording import parameters, short_value


@dataclass(frozen=True)
class MutantResult:
    description: str
    caught: bool
    reason: str | None = None
    """Why it survives."""


@dataclass(frozen=True)
class Approximation:
    """One ≈ link. Errors are absolute, in the Hamiltonian's units, at full coupling."""

    link: str
    order: int | None
    """The error goes as W to this power, the lowest over the systems; None if not measured."""
    slopes: tuple[float, ...]
    """d log(error) / d log(coupling) on each system."""
    typical_error: str | None
    """The geometric mean over the samples on which it does not vanish."""
    worst_error: str | None


@dataclass(frozen=True)
class Counterexample:
    """A sample on which a link fails, at the digits asked for and at twice as many."""

    sample: Sample
    link: str
    variables: dict[str, Any]
    """The free indices, and the trial density, potential and coupling."""
    left: Any
    right: Any
    """Decimal strings; nested lists of them for a density, kernel or state."""
    file: str | None = None
    replay: str | None = None
    """The command line sets these two when it has written the system file."""

    @property
    def system(self) -> str:
        """The text of a system file."""
        return system_to_toml(self.sample.system)

    def to_json(self) -> dict[str, Any]:
        return {
            "description": str(self.sample),
            "sites": self.sample.system.sites,
            "states": self.sample.states,
            "system": self.system,
            "weights": self.sample.weights_text,
            "seed": self.sample.seed,
            "at": self.sample.at_texts,
        } | {
            name: getattr(self, name)
            for name in ("link", "variables", "left", "right", "file", "replay")
        }


def counterexample_lines(found: Counterexample, spell: Callable[[str], str] = str) -> list[str]:
    lines = [f"counterexample: {found.sample}", *map(spell, parameters(found.sample))]
    if found.variables:
        given = (f"{name} = {short_value(value)}" for name, value in found.variables.items())
        lines.append(f"at {', '.join(given)}")
    lines += [f"left  = {short_value(found.left)}", f"right = {short_value(found.right)}"]
    if found.replay is not None:
        lines.append(f"replay: {found.replay}")
    return lines


def approximation_line(link: Approximation) -> str:
    order = "order not measured" if link.order is None else f"order {link.order}"
    if link.typical_error is None:
        return f"{link.link}: {order}"
    return f"{link.link}: {order}, error typically {link.typical_error}, at most {link.worst_error}"
