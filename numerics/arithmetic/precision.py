"""High-precision numbers: `gmpy2.mpfr` scalars, and NumPy object arrays of them."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, pairwise
from math import ceil, cos, log2
from typing import Any

import gmpy2
import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray

Real = Any
"""A `gmpy2.mpfr`."""
Reals = NDArray[Any]
"""An object array of `gmpy2.mpfr`."""
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

GUARD_BITS = 24
"""Carried beyond the working digits, for the rounding errors of long sums."""
TINY, HUGE = 1e-300, 1e300
"""Near the ends of float64's range: they keep a quotient or a logarithm finite."""
QUADRATIC = 0.55
"""A Newton step below this share of the working digits is the last: its square is negligible."""
FEW_EQUATIONS = 10
"""So many are solved sooner than they are converted for FLINT."""
MAX_JACOBI_SWEEPS = 60
JACOBI_MARGIN = 2.0**-10
"""Off-diagonal entries are removed down to this share of a negligible number."""
ZERO, ONE = gmpy2.mpfr(0), gmpy2.mpfr(1)
"""Exact at any precision, and quicker to name than to construct."""


@cache
def bits(digits: int) -> int:
    """The binary precision that carries `digits` decimal digits through long sums."""
    return ceil(digits * log2(10)) + GUARD_BITS


class working_bits:
    """Compute with this binary precision inside a `with` block. One instance may be nested."""

    def __init__(self, precision: int) -> None:
        self._bits = precision
        self._outside: list[int] = []

    def __enter__(self) -> None:
        context = gmpy2.get_context()
        self._outside.append(context.precision)
        context.precision = self._bits

    def __exit__(self, *_: object) -> None:
        gmpy2.get_context().precision = self._outside.pop()


class working_digits(working_bits):
    """Compute with `digits` decimal digits inside a `with` block. One instance may be nested."""

    def __init__(self, digits: int) -> None:
        self._bits, self._outside = bits(digits), []


def negligible(share: float = 1.0) -> Real:
    """10^-(share * working digits)."""
    return _negligible(share, gmpy2.get_context().precision)


@cache
def _negligible(share: float, precision: int) -> Real:
    return gmpy2.exp2(-int(share * (precision - GUARD_BITS)))


def real(x: Any) -> Real:
    """A Fraction, integer, float, decimal string or mpfr, rounded to the working precision."""
    # Arithmetic is several times quicker than gmpy2's constructors.
    if type(x) is gmpy2.mpfr:
        return +x
    if isinstance(x, Fraction):
        x = gmpy2.mpq(x.numerator, x.denominator)
    elif isinstance(x, np.generic):
        x = x.item()
    return gmpy2.mpfr(x) if isinstance(x, str) else ZERO + x


def reals(values: Iterable[Any]) -> Reals:
    """`real` of each entry; nested sequences give a matrix."""
    entries = values if isinstance(values, np.ndarray) else np.array(list(values), dtype=object)
    return np.fromiter(map(real, entries.flat), object, entries.size).reshape(entries.shape)


def zeros(*shape: int) -> Reals:
    array = np.empty(shape, dtype=object)
    array.fill(ZERO)
    return array


def identity(size: int) -> Reals:
    matrix = zeros(size, size)
    np.fill_diagonal(matrix, ONE)
    return matrix


def largest(values: Reals) -> Real:
    """The largest absolute entry; 0 if there is none."""
    return max(map(abs, values.flat), default=ZERO)


def decimal(x: Any, digits: int) -> str:
    """`x` rounded to `digits` significant digits.

    >>> decimal(Fraction(-2, 3), 5), decimal(Fraction(1, 10**9), 2), decimal(0, 9)
    ('-0.66667', '1.0e-9', '0')
    """
    if not isinstance(x, gmpy2.mpfr):
        with working_digits(digits + 20):
            x = real(x)
    if x == 0:
        return "0"
    return format(Decimal(format(x, f".{digits - 1}e")), "g")


def to_arb(x: Real) -> arb:
    mantissa, exponent = x.as_mantissa_exp()
    return arb((int(mantissa), int(exponent)))


def from_arb(x: arb) -> Real:
    mantissa, exponent = x.mid().man_exp()
    return gmpy2.mpfr(int(mantissa)) * gmpy2.exp2(int(exponent))


def _by_flint(matrix: Reals, columns: Reals) -> Reals:
    with ctx.workprec(gmpy2.get_context().precision):
        a, b = (arb_mat(*m.shape, [to_arb(x) for x in m.flat]) for m in (matrix, columns))
        entries = a.solve(b, algorithm="approx").entries()
        return np.array([from_arb(x) for x in entries], dtype=object).reshape(columns.shape)


def _by_elimination(matrix: Reals, columns: Reals) -> Reals:
    """Gauss-Jordan with partial pivoting. Each row loses its first entry at each step."""
    rows = [a + b for a, b in zip(matrix.tolist(), columns.tolist(), strict=True)]
    for k in range(len(rows)):
        best = max(range(k, len(rows)), key=lambda j: abs(rows[j][0]))
        rows[k], rows[best] = rows[best], rows[k]
        pivot, *rest = rows[k]
        if not pivot:
            raise ZeroDivisionError("the matrix is singular")
        scaled = [x / pivot for x in rest]
        for j, (factor, *row) in enumerate(rows):
            rows[j] = (
                scaled if j == k else [x - factor * y for x, y in zip(row, scaled, strict=True)]
            )
    return np.array(rows, dtype=object)


def solve_linear(matrix: Reals, right: Reals) -> Reals:
    """X with `matrix @ X = right`. ZeroDivisionError if singular at the working precision."""
    size = len(matrix)
    if size == 0:
        return right.copy()
    left = reals(matrix)
    # A fixed generic right-hand side shows the condition number, whatever `right` is.
    columns = zeros(size, right.size // size + 1)
    columns[:, :-1] = reals(right).reshape(size, -1)
    columns[:, -1] = [largest(row) * cos(k * k) for k, row in enumerate(left, start=1)]
    solution = (_by_elimination if size <= FEW_EQUATIONS else _by_flint)(left, columns)
    if largest(solution[:, -1]) * negligible() > 1:
        raise ZeroDivisionError("the matrix is singular at the working precision")
    return solution[:, :-1].reshape(right.shape)


def inverse(matrix: Reals) -> Reals:
    """The inverse. ZeroDivisionError if singular at the working precision."""
    return solve_linear(matrix, identity(len(matrix)))


def small_eigh(matrix: Reals) -> tuple[Reals, Reals]:
    """Ascending eigenvalues and eigenvectors of a small symmetric matrix, by Jacobi rotations.

    Quick on nearly diagonal matrices, and resolves any splitting above the rounding error.
    """
    size = len(matrix)
    symmetric = (matrix + matrix.T) / 2
    noise = largest(symmetric) * negligible() * JACOBI_MARGIN
    a, vectors = symmetric.tolist(), identity(size).tolist()  # lists are quicker at these sizes
    for _ in range(MAX_JACOBI_SWEEPS):
        diagonal = True
        for p, q in combinations(range(size), 2):
            first, second = a[p], a[q]
            if abs(off := first[q]) <= noise:
                continue
            diagonal = False
            theta = (second[q] - first[p]) / (off + off)
            tangent = ONE / (theta + gmpy2.copy_sign(gmpy2.sqrt(theta * theta + ONE), theta))
            c = gmpy2.rec_sqrt(tangent * tangent + ONE)
            s, shift = tangent * c, tangent * off
            first[p], second[q], first[q], second[p] = (
                first[p] - shift,
                second[q] + shift,
                ZERO,
                ZERO,
            )
            for k, row in enumerate(a):
                if k != p and k != q:
                    x, y = row[p], row[q]
                    row[p] = first[k] = x * c - y * s
                    row[q] = second[k] = x * s + y * c
            for row in vectors:
                x, y = row[p], row[q]
                row[p], row[q] = x * c - y * s, x * s + y * c
        if diagonal:
            order = sorted(range(size), key=lambda k: a[k][k])
            columns = np.array(vectors, dtype=object).reshape(size, size)
            return np.array([a[k][k] for k in order], dtype=object), columns[:, order]
    raise ArithmeticError("Jacobi rotations did not converge: the matrix is not finite")


def runs(values: Any, gap: Any) -> list[range]:
    """Split ascending values wherever neighbours differ by more than `gap`."""
    cuts = [k for k in range(1, len(values)) if values[k] - values[k - 1] > gap]
    return [range(a, b) for a, b in zip([0, *cuts], [*cuts, len(values)], strict=True)]


def slices(sizes: Iterable[int]) -> list[slice]:
    """Where pieces of these sizes lie when they are put end to end."""
    return [slice(a, b) for a, b in pairwise(accumulate(sizes, initial=0))]


def padded(values: Reals, length: int) -> Reals:
    """With zeros at the end, up to `length`."""
    return np.concatenate([values, zeros(length - len(values))]) if len(values) < length else values
