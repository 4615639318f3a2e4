"""What can go wrong, named for the physics."""

from typing import ClassVar


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, after `file:line:` if known."""


class Unsolved(ArithmeticError):
    """A quantity does not exist or was not found. `status` is the word used in reports."""

    status: ClassVar[str] = "unsolved"


class KohnShamLevelCrossing(Unsolved):
    """The Lieb maximiser at zero coupling lies where levels of unequal weight cross."""

    status = "ks_level_crossing"


class Degenerate(Unsolved):
    """Interacting states of one energy carry unequal weights."""

    status = "degenerate"


class NotRepresentable(Unsolved):
    """No finite potential, or no unique one, gives the density."""

    status = "not_representable"


class NotConverged(Unsolved):
    """An iteration reached its cap."""

    status = "not_converged"
