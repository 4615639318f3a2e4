"""Why an expression may have no value on a sample."""

from typing import Any

from numerics.errors import Unsolved

_OUT_OF_ORDER = (
    "the weights that it names are negative or out of order; "
    "if it speaks of a smaller ensemble, assume its size, as with states=2"
)


class NoValue(Unsolved):
    """The expression is not defined on this sample, which says nothing against the equation."""

    status = "undefined"


class Indeterminate(NoValue):
    """A quotient reads 0/0."""


class NotReal(NoValue):
    """A root of a negative number."""

    status = "not_real"


class NotSmooth(NoValue):
    """A derivative does not exist, as for one state of a multiplet."""

    status = "not_differentiable"


class NoOrbital(NoValue):
    """An orbital's number lies beyond those of the system."""

    status = "no_orbital"


class NotWhole(NoValue):
    """An orbital's number or the limit of a sum is a fraction, as N/2 is for odd N."""

    status = "not_whole"


class TooLarge(NoValue):
    """The Hilbert space is too large for a trace or a search over it."""

    status = "too_large"


class Kink(NoValue):
    """An integrand is not smooth on the way."""

    status = "crossing_on_the_path"


class Inadmissible(NoValue):
    """Particular weights are negative or out of order, as ξ_1 = 0 is beside ξ_2 > 0."""

    status = "inadmissible_weights"

    def __init__(self, message: str = _OUT_OF_ORDER) -> None:
        super().__init__(message)


class Undecided(ArithmeticError):
    """The expression may have a value, but it was not found. No sample makes up for this."""


class NoLimit(Undecided):
    """A limit is infinite, or differs between the two sides.

    `nearest` is the value closest to the point, or the two limits. `sign` is that of an infinite
    limit, and 0 if it has none.
    """

    def __init__(self, message: str, nearest: Any = None, sign: int = 0) -> None:
        super().__init__(message)
        self.nearest, self.sign = nearest, sign
