"""Ensemble weights: xi_0 >= xi_1 >= ... >= 0, adding up to one."""

import re
from collections.abc import Iterable
from fractions import Fraction

from numerics.errors import InputError
from numerics.readers.numbers import exact, spell
from numerics.readers.text import located, quote, tidy
from numerics.systems import System

__all__ = ["ensemble_weights", "format_weights", "parse_weights"]


def parse_weights(text: str) -> tuple[Fraction, ...]:
    """The excited states' weights, exactly; none for empty text.

    >>> parse_weights("1/3, 0.1")
    (Fraction(1, 3), Fraction(1, 10))
    """
    bare = " ".join(tidy(text).split()).strip("[]() ").removesuffix(",")
    bare = re.sub(" ?/ ?", "/", bare)
    words = re.split(" ?[,;] ?| ", bare) if bare else []
    with located("weights"):
        if "" in words:
            raise InputError(f"{quote(text)} has an empty place; write them as in 0.25,0.1")
        weights = tuple(map(exact, words))
        if re.search(r"(?<![\d./])0,\d*[1-9]\d*(?![\d./])", bare):
            raise InputError(f"{quote(text)} has a decimal comma; write them as in 0.25,0.1")
    return weights


def format_weights(weights: Iterable[Fraction]) -> str:
    """The text that `parse_weights` reads back."""
    return ",".join(map(spell, weights))


def ensemble_weights(
    excited: Iterable[Fraction | int | float | str] | str | None, system: System
) -> tuple[Fraction, ...]:
    """All the weights, the ground state's first, from those of the excited states."""
    if excited is None or not isinstance(excited, Iterable) or isinstance(excited, str):
        weights = parse_weights("" if excited is None else str(excited))
    else:
        with located("weights"):
            weights = tuple(map(exact, excited))
    with located("weights"):
        _check(weights, system.dimension)
    return (1 - sum(weights, Fraction(0)), *weights)


def _check(excited: tuple[Fraction, ...], dimension: int) -> None:
    for weight in excited:
        if weight < 0:
            raise InputError(f"{spell(weight)} is negative; give weights of zero or more")
    if len(excited) >= dimension:
        raise InputError(
            f"{len(excited)} excited states need {len(excited) + 1} states in all, but the system "
            f"has {dimension} of this spin; give at most {dimension - 1} weights"
        )
    ordered = sorted(excited, reverse=True)
    if list(excited) != ordered:
        raise InputError(
            f"{format_weights(excited)} are out of order: a higher state may not weigh more than "
            f"a lower one; put the largest first, as in {format_weights(ordered)}"
        )
    ground = 1 - sum(excited, Fraction(0))
    if excited and ground < excited[0]:
        equal = format_weights([Fraction(1, len(excited) + 1)] * len(excited))
        raise InputError(
            f"{format_weights(excited)} would leave the ground state {spell(ground)}, less than "
            "the first excited state, which is out of order; list the excited states only, and "
            f"lower their weights (all states weigh the same at {equal})"
        )
