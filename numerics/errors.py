"""What can go wrong, named for the physics."""

from collections.abc import Iterable
from typing import ClassVar


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, after `file:line:` if known."""


class Unsolved(ArithmeticError):
    """A quantity does not exist or was not found. `status` is the word used in reports."""

    status: ClassVar[str] = "unsolved"


class _LevelsMeet(Unsolved):
    """`levels` are the states that meet, counted from 0 for the ground state."""

    def __init__(self, message: str, levels: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.levels = tuple(int(level) for level in levels)


class KohnShamLevelCrossing(_LevelsMeet):
    """The Lieb maximiser at zero coupling lies where levels of unequal weight cross."""

    status = "ks_level_crossing"


class Degenerate(_LevelsMeet):
    """Interacting states of one energy carry unequal weights."""

    status = "degenerate"


class NotRepresentable(Unsolved):
    """No finite potential, or no unique one, gives the density."""

    status = "not_representable"


class NotConverged(Unsolved):
    """An iteration reached its cap."""

    status = "not_converged"


def levels_meet(levels: Iterable[int], *, interacting: bool) -> Unsolved:
    """The error for states of one energy and unequal weights."""
    *others, last = states = sorted(levels)
    names = f"{', '.join(map(str, others))} and {last}"
    if len(others) == last - states[0] > 3:
        names = f"{states[0]} to {last}"
    if interacting:
        return Degenerate(
            f"states {names} are degenerate but their weights differ, so the ensemble is not "
            "unique; give them equal weights",
            states,
        )
    return KohnShamLevelCrossing(
        f"Kohn-Sham levels {names} cross at the potential that maximises the Lieb functional, "
        "and their weights differ, so the Kohn-Sham ensemble of the theory does not exist; "
        "give them equal weights or change the system",
        states,
    )


def singular_response() -> NotRepresentable:
    return NotRepresentable(
        "the density does not fix the potential: the response is singular, as when sites are "
        "disconnected, always empty or always full, or all states have the same weight"
    )
