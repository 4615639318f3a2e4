"""Scalars, functions of position, kernels and operators of the dimer, as tables of exact values."""

from collections.abc import Callable, Iterable
from itertools import product

from derivations.dimer import model
from derivations.dimer.constraint import vanishes
from derivations.dimer.field import Exact, OutOfReach, total
from derivations.dimer.gauge import TILT, TRANSFER, settled
from derivations.dimer.radicals import Domain
from derivations.dimer.witness import require_nonzero
from derivations.notation import Kind

Table = dict[tuple[int, ...], Exact]
"""A value for each choice of sites; a scalar has the one key ().

An operator has a coefficient for each of `OPERATORS`.
"""

SITES = range(2)
HOPS = model.KINETIC / model.t
"""T/t. Like W/U it is a constant matrix, so that t and U stand in the coefficients."""
OPERATORS = HOPS, model.DOUBLE_OCCUPATION, *model.OCCUPATIONS
_DIRECTIONS = {"n": TRANSFER, "v": TILT}
"""The one direction that a response or its inverse has in a slot. Their pairing is 1."""


def scalar(value: Exact | int) -> Table:
    return {(): value if isinstance(value, Exact) else Exact(int(value))}


def vector(values: Iterable[Exact]) -> Table:
    return {(i,): value for i, value in enumerate(values)}


def operator(matrix: object, coefficient: Exact) -> Table:
    return vector(coefficient if x is matrix else Exact() for x in OPERATORS)


def zero(kind: Kind) -> Table:
    if kind is Kind.OPERATOR:
        return vector(Exact() for _ in OPERATORS)
    return dict.fromkeys(product(SITES, repeat=kind.rank), Exact())


def each(function: Callable[[Exact], Exact], values: Table) -> Table:
    return {key: function(value) for key, value in values.items()}


def added(kind: Kind, tables: list[Table]) -> Table:
    return {key: total(x.get(key, Exact()) for x in tables) for key in zero(kind)}


def contracted(left: Table, right: Table) -> Table:
    """The last slot of `left` with the first of `right`."""
    return {
        a[:-1] + b[1:]: total(left[*a[:-1], i] * right[i, *b[1:]] for i in SITES)
        for a in left
        for b in right
        if a[-1] == b[0] == 0
    }


def reciprocal(value: Exact) -> Exact:
    require_nonzero(value)
    return value**-1


def inverse(kernel: Table, kind: Kind) -> Table:
    """The inverse, or else the inverse between zero-sum densities and potentials in the gauge.

    There a kernel is k a⊗b, with the directions a and b of its slots. Its inverse is b'⊗a'/k,
    where the prime marks the direction of the dual slot.
    """
    keys = list(product(SITES, SITES))
    a, b, c, d = (kernel[key] for key in keys)
    if kind is not Kind.RESPONSE and not vanishes(settled(determinant := a * d - b * c), Domain()):
        require_nonzero(determinant)
        return {key: x / determinant for key, x in zip(keys, (d, -b, -c, a), strict=True)}
    if "?" in kind.slots:
        raise OutOfReach("a singular kernel has no type")
    first, second = (_DIRECTIONS[slot] for slot in kind.slots)
    size = a / (first[0] * second[0])
    if any(kernel[i, j] - size * first[i] * second[j] for i, j in keys):
        raise OutOfReach("a kernel has no inverse on densities that sum to zero")
    last, front = (TILT if x is TRANSFER else TRANSFER for x in (first, second))
    factor = reciprocal(size)
    return {(i, j): front[i] * last[j] * factor for i, j in keys}
