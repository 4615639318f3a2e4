"""Fixed-point arrays on which BLAS is exact.

An array of numbers is held as float64 `limbs` with one more axis in front:

    value = unit * sum_j limbs[j] * 2^(-20 j)

Each limb is an integer, at most about 2^19 in size once carried. A product of two is below 2^38, so
2^15 such products add up without rounding. Values stay below 2^8 units. Products are cut off at a
given number of limbs, the last two of which are then inexact.
"""

from functools import lru_cache
from math import floor, frexp, log2

import gmpy2
import numpy as np

from numerics.precision import Floats, Reals

Limbs = Floats

BITS = 20
BASE = float(2**BITS)
EXACT_TERMS = 2**15 - 2**10
_POWERS = BASE ** -np.arange(50)


def working_length() -> int:
    """The number of limbs for the working precision."""
    return -(-gmpy2.get_context().precision // BITS) + 2


def unit_for(size: float) -> float:
    """A power of 256 in which `size` is from 1 to 256."""
    return 256.0 ** floor(log2(size) / 8) if size else 1.0


def carry(limbs: Limbs, passes: int = 2) -> Limbs:
    """Shrink the limbs in place by 20 bits a pass, keeping the values."""
    upper, lower = limbs[:-1], limbs[1:]
    for _ in range(passes):
        excess = lower * (1 / BASE)
        upper += np.rint(excess, out=excess)
        excess *= BASE
        lower -= excess
    return limbs


def resized(limbs: Limbs, length: int) -> Limbs:
    """A copy, cut off or padded."""
    result = np.zeros((length, *limbs.shape[1:]))
    result[: len(limbs)] = limbs[:length]
    return result


def from_reals(values: Reals, length: int, unit: float = 1.0) -> Limbs:
    pairs = (length + 1) // 2
    scale = gmpy2.exp2(BITS * (2 * pairs - 1)) / unit
    # Half a base is added to every limb and taken off again, which balances them about zero.
    bias, size = (2 ** (2 * BITS * pairs) - 1) // (2**BITS - 1) << (BITS - 1), 5 * pairs
    data = b"".join([(int(x) + bias).to_bytes(size) for x in (values * scale).flat])
    # Two limbs fill five bytes; each is read as part of an overlapping 32-bit word.
    limbs = np.empty((pairs, 2, values.size))
    if values.size:
        high, low = (np.ndarray(limbs.shape[::2], ">u4", data, k, (5, size)) for k in (0, 1))
        limbs[:, 0], limbs[:, 1] = high >> 12, low & (2**BITS - 1)
    return (limbs - BASE / 2).reshape(2 * pairs, *values.shape)[:length]


@lru_cache(maxsize=32)
def _word_values(words: int) -> Reals:
    return np.array([gmpy2.mpz(1) << (3 * BITS * k) for k in reversed(range(words))], dtype=object)


_WORD = np.array([2 ** (2 * BITS), 2**BITS, 1])


def to_reals(limbs: Limbs, unit: float = 1.0) -> Reals:
    """From carried limbs."""
    words = -(-len(limbs) // 3)
    packed = _WORD @ resized(limbs, 3 * words).astype(np.int64).reshape(words, 3, -1)
    integers = packed.T.astype(object) @ _word_values(words)
    return (integers * (gmpy2.exp2(-BITS * (3 * words - 1)) * unit)).reshape(limbs.shape[1:])


def from_floats(values: Floats, smallest: float, position: int = 0) -> tuple[int, Limbs]:
    """For floats in units of the limb at `position`: where their limbs start, and those limbs.

    There are enough of them to hold all 53 bits of a number of the size `smallest`.
    """
    first = max(-position, (BITS - 1 - frexp(np.abs(values).max())[1]) // BITS)
    last = max(first, (52 + BITS - frexp(smallest)[1]) // BITS)
    limbs = np.rint(np.multiply.outer(BASE ** np.arange(first, last + 1), values))
    limbs[1:] -= BASE * limbs[:-1]
    return position + first, limbs


def to_floats(limbs: Limbs) -> Floats:
    """From carried limbs."""
    head = limbs[: len(_POWERS)]
    return (_POWERS[: len(head)] @ head.reshape(len(head), -1)).reshape(limbs.shape[1:])


def leading(limbs: Limbs) -> int:
    """The position of the first carried limb that is not all zero, or else of the last."""
    filled = limbs.reshape(len(limbs), -1).any(axis=1)
    filled[-1] = True
    return int(filled.argmax())


def add(total: Limbs, first: int, limbs: Limbs) -> None:
    """Add limbs that start at position `first`."""
    part = total[first : first + len(limbs)]
    part += limbs[: len(part)]


def shifted(limbs: Limbs, length: int) -> Limbs:
    """[j, a] -> limbs[j - a], zero for a > j: multiplying by it is a convolution."""
    padded = np.zeros((2 * length - 1, *limbs.shape[1:]))
    add(padded, length - 1, limbs)
    step, *rest = padded.strides
    shape = length, length, *limbs.shape[1:]
    return np.ndarray(shape, float, padded, (length - 1) * step, (step, -step, *rest))


def multiply(left: Limbs, right: Limbs) -> Limbs:
    """The product, entry by entry, to the length of `right`; not carried."""
    return np.einsum("ja...,a...->j...", shifted(left, len(right)), right)


def matmul(left: Limbs, right: Limbs, length: int) -> Limbs:
    """The matrix product; not carried."""
    left, right = left[:length], right[:length]
    (count, rows, inner), columns = left.shape, right.shape[2]
    total = np.zeros((length, rows, columns))
    if count <= 5 and count * inner <= EXACT_TERMS:
        products = (left.reshape(-1, inner) @ right).reshape(len(right), count, rows, columns)
        for position in range(count):
            add(total, position, products[:, position])
    elif length * length * rows * inner < 30_000:
        blocks = shifted(left, length)[:, : len(right)].transpose(0, 2, 1, 3)
        np.dot(
            blocks.reshape(length * rows, -1),
            right.reshape(-1, columns),
            out=total.reshape(-1, columns),
        )
    else:
        for position, limb in enumerate(right):
            product = left[: length - position].reshape(-1, inner) @ limb
            add(total, position, product.reshape(-1, rows, columns))
            if length * inner > EXACT_TERMS:
                carry(total, 1)
    return total


def dots(left: Limbs, right: Limbs) -> Limbs:
    """The scalar product of each row of `left` with the same row of `right`; carried."""
    return carry(carry(multiply(left, right), 1).sum(axis=-1))


def gram(left: Limbs, right: Limbs) -> Limbs:
    """The scalar product of each row of `left` with each row of `right`; carried."""
    return carry(matmul(left, right.transpose(0, 2, 1), len(left)))
