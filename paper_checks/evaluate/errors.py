"""Why an expression may have no value on a sample."""

from numerics.errors import Unsolved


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


class Undecided(ArithmeticError):
    """The expression may have a value, but it was not found. No sample makes up for this."""
