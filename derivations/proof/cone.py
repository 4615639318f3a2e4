"""Whether a polynomial is a sum of positive multiples of others: an exact linear programme."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from derivations.proof.algebra import Algebra
from derivations.proof.terms import Polynomial

_TARGET = -1
"""The column of the right-hand side."""

Row = dict[int, Fraction]


class Fact(NamedTuple):
    """A scalar that is not negative, and the uses of axioms that show it."""

    value: Polynomial
    used: int


def fact(algebra: Algebra, build: Callable[[], Polynomial], *axioms: str) -> Fact:
    """A fact whose axioms count only if a proof takes it."""

    def compute() -> Polynomial:
        for axiom in axioms:
            algebra.use(axiom)
        return build()

    return Fact(*algebra.traced(compute))


def follows(algebra: Algebra, value: Polynomial, facts: Sequence[Fact]) -> bool:
    """Whether value = Σ c fact with every c ≥ 0. What the search finds is checked."""
    shares, rest = _shares(algebra, value, [x.value for x in facts]), value
    for number, share in shares.items():
        rest = algebra.subtract(rest, facts[number].value, share)
    if rest or any(share < 0 for share in shares.values()):
        return False
    for number in shares:
        algebra.used |= facts[number].used
    return True


def _shares(algebra: Algebra, target: Polynomial, columns: Sequence[Polynomial]) -> Row:
    """The first phase of the simplex method, with Bland's rule so that it ends."""
    rows: list[Row] = []
    shortfall: Row = {}
    for term in dict.fromkeys(chain(target, *columns)):
        algebra.spend(1 + len(columns) // 8)
        sign = Fraction(-1 if target.get(term, 0) < 0 else 1)
        rows.append(
            {j: sign * x[term] for j, x in enumerate([target, *columns], _TARGET) if term in x}
        )
        _subtract(shortfall, rows[-1], Fraction(-1))
    basis = [len(columns) + i for i in range(len(rows))]
    while shortfall.get(_TARGET):
        entering = min((j for j, x in shortfall.items() if j != _TARGET and x > 0), default=None)
        if entering is None:
            break
        limits = (
            (row.get(_TARGET, 0) / row[entering], basis[i], i)
            for i, row in enumerate(rows)
            if row.get(entering, 0) > 0
        )
        *_, leaving = min(limits)
        pivot = {j: x / rows[leaving][entering] for j, x in rows[leaving].items()}
        for row in (*rows, shortfall):
            if entering in row:
                algebra.spend(len(pivot))
                _subtract(row, pivot, row[entering])
        rows[leaving], basis[leaving] = pivot, entering
    return {
        j: row[_TARGET]
        for j, row in zip(basis, rows, strict=True)
        if j < len(columns) and _TARGET in row
    }


def _subtract(row: Row, other: Row, times: Fraction) -> None:
    for column, entry in other.items():
        if value := row.get(column, 0) - times * entry:
            row[column] = value
        else:
            del row[column]
