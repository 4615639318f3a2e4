"""The monomials of a power series in several variables, each a sorted tuple of its variables."""

from functools import cache, lru_cache
from itertools import combinations_with_replacement, product
from math import comb

import numpy as np
from gmpy2 import mpz

from numerics.arithmetic.precision import Floats, Indices, Reals


def count(variables: int, order: int) -> int:
    """The number of monomials up to this order."""
    return comb(variables + order, order)


@cache
def _places(variables: int, order: int) -> dict[tuple[int, ...], int]:
    monomials = combinations_with_replacement(range(variables), order)
    return {monomial: place for place, monomial in enumerate(monomials)}


@lru_cache(maxsize=64)
def collector(variables: int, first: int, second: int) -> Floats:
    """[c, (a, b)] is 1 where monomials a and b of these two orders multiply to c."""
    places = _places(variables, first + second)
    pairs = product(_places(variables, first), _places(variables, second))
    rows = [places[tuple(sorted(a + b))] for a, b in pairs]
    matrix = np.zeros((len(places), len(rows)))
    matrix[rows, np.arange(len(rows))] = 1
    return matrix


@lru_cache(maxsize=4096)
def _among(
    variables: int, order: int, moved: tuple[int, ...]
) -> tuple[Indices, list[tuple[int, int]]]:
    """The monomials of the `moved` variables alone: their rows, and each as an earlier one times
    a variable."""
    rows, factors = [0], []
    seen: dict[tuple[int, ...], int] = {(): 0}
    for degree in range(1, order + 1):
        first, places = count(variables, degree - 1), _places(variables, degree)
        for monomial in combinations_with_replacement(moved, degree):
            seen[monomial] = len(seen)
            rows.append(first + places[monomial])
            factors.append((seen[monomial[:-1]], monomial[-1]))
    return np.array(rows), factors


def powers(
    values: dict[int, mpz], variables: int, order: int, places: int
) -> tuple[Indices, Reals]:
    """The monomials that do not vanish when only these variables have a value.

    Gives their rows among all monomials, which rise in order from the constant, and their values.
    All values are integers over 2^places.
    """
    rows, factors = _among(variables, order, tuple(values))
    found = [mpz(1) << places]
    for earlier, variable in factors:
        found.append(found[earlier] * values[variable] >> places)
    return rows, np.fromiter(found, object, len(found))
