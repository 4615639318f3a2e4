"""What can go wrong, named for the physics."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar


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


class OpenPotential(NotRepresentable):
    """Many potentials give the density. They agree on `value`, which is <T + coupling * W>."""

    def __init__(self, message: str, value: Any = None) -> None:
        super().__init__(message)
        self.value = value


class NotConverged(Unsolved):
    """An iteration reached its cap."""

    status = "not_converged"


def _listed(level: Sequence[int], name: Callable[[int], str]) -> str:
    *others, last = map(name, level)
    if len(others) > 3:
        return f"{others[0]} to {last}"
    return f"{', '.join(others)} and {last}"


def levels_meet(
    levels: Iterable[Sequence[int]], *, interacting: bool, name: Callable[[int], str] = str
) -> Unsolved:
    """The error for sets of states, each by rising place, of one energy and unequal weights."""
    first, *others = levels = list(levels)
    names, states = _listed(first, name), sorted(k for level in levels for k in level)
    more = "".join(f", as {'are' if interacting else 'do'} {_listed(x, name)}" for x in others)
    if interacting:
        return Degenerate(
            f"states {names} are degenerate{more} but their weights differ, so the ensemble is not "
            "unique; give them equal weights",
            states,
        )
    return KohnShamLevelCrossing(
        f"Kohn-Sham levels {names} cross at the potential that maximises the Lieb functional"
        f"{more}, and their weights differ, so only a mixture in which they share their weights "
        "has the density; for individual Kohn-Sham states, give them equal weights or change the "
        "system",
        states,
    )


def singular_response() -> NotRepresentable:
    return NotRepresentable(
        "the density does not fix the potential: the response is singular, as when sites are "
        "disconnected, always empty or always full, or all states have the same weight"
    )
