"""Fixed-point arrays on which BLAS is exact.

An array of numbers is held as float64 `limbs` with one more axis in front:

    value = unit * sum_j limbs[j] * 2^(-20 j)

Each limb is an integer, at most about 2^19 in size once carried. A product of two is below 2^38, so
2^15 such products add up without rounding. Values stay below 2^8 units. Products are cut off at a
given number of limbs, the last two of which are then inexact.
"""

from functools import lru_cache
from itertools import repeat
from math import floor, frexp, log2
from typing import NamedTuple

import gmpy2
import numpy as np

from numerics.arithmetic.precision import GUARD_BITS, Floats, Real, Reals

Limbs = Floats

BITS = 20
BASE = float(2**BITS)
PAIR_BYTES = 2 * BITS // 8
EXACT_TERMS = 2**15 - 2**10
"""So many products of limbs add up exactly, with room for limbs a little above 2^19."""
SMALL_PRODUCT = 8_000
"""Below so many entries, the number of NumPy calls costs more than the arithmetic."""
FLOOR = 1e-30
"""Added to a size in units of its leading limb, so that an exact zero has a logarithm."""
_UP, _DOWN, _HALF_PAIR = np.array(BASE), np.array(1 / BASE), np.array(BASE**2 / 2)
_PAIR = np.dtype([("unused", f"V{8 - PAIR_BYTES}"), ("bytes", f"V{PAIR_BYTES}")])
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
        excess = lower * _DOWN
        upper += np.rint(excess, excess)
        excess *= _UP
        lower -= excess
    return limbs


def resized(limbs: Limbs, length: int) -> Limbs:
    """A copy, cut off or padded."""
    result = np.zeros((length, *limbs.shape[1:]))
    result[: len(limbs)] = limbs[:length]
    return result


@lru_cache(maxsize=256)
def _scale(exponent: int, unit: float) -> Real:
    return gmpy2.exp2(exponent) * unit


@lru_cache(maxsize=256)
def _to_integer(pairs: int, unit: float) -> tuple[gmpy2.context, Real, Real]:
    """A context in which x * factor + offset, as an integer, has the limbs of x as its digits.

    The offset is half a base in every limb. Taken off again, it balances the limbs about zero.
    """
    context = gmpy2.context(precision=2 * BITS * pairs + GUARD_BITS)
    offset = (2 ** (2 * BITS * pairs) - 1) // (2**BITS - 1) << (BITS - 1)
    factor = _scale(BITS * (2 * pairs - 1), 1 / unit)
    return context, factor, context.add(gmpy2.mpfr(0), offset)


def from_reals(values: Reals, length: int, unit: float = 1.0) -> Limbs:
    """The first `length` limbs of each value. OverflowError if one is too large for `unit`."""
    pairs, count = (length + 1) // 2, values.size
    limbs = np.empty((pairs, 2, count))
    if count:
        size = PAIR_BYTES * pairs
        context, factor, offset = _to_integer(pairs, unit)
        integers = map(gmpy2.mpz, map(context.fma, values.flat, repeat(factor), repeat(offset)))
        data = b"".join([integer.to_bytes(size, "little") for integer in integers])
        # Four of a pair's five bytes hold its higher limb, and four its lower one.
        strides = -PAIR_BYTES, size
        high, low = (np.ndarray((pairs, count), "<u4", data, size - k, strides) for k in (4, 5))
        limbs[:, 0], limbs[:, 1] = high >> (32 - BITS), low & (2**BITS - 1)
    return (limbs - BASE / 2).reshape(2 * pairs, *values.shape)[:length]


class Packing(NamedTuple):
    """How `packed` holds a value: as the integer `offset` + value * 2^`bits`."""

    offset: gmpy2.mpz
    bits: int
    joiner: Floats
    """The matrix that joins limbs in pairs."""


@lru_cache(maxsize=64)
def packing(length: int) -> Packing:
    """One more pair in front takes whatever the first limb holds beyond its 20 bits."""
    pairs, places = (length + 1) // 2 + 1, np.arange(length)
    joiner = np.zeros((length, pairs))
    joiner[places, places // 2 + 1] = np.where(places % 2, 1, BASE)
    offset = (2 ** (2 * BITS * pairs) - 1) // (2 ** (2 * BITS) - 1) << (2 * BITS - 1)
    return Packing(gmpy2.mpz(offset), BITS * (2 * pairs - 3), joiner)


def packed(limbs: Limbs) -> list[gmpy2.mpz]:
    """The values of carried limbs, one after another, as their `packing` says."""
    joiner = packing(len(limbs)).joiner
    pairs = (limbs.reshape(len(limbs), -1).T.dot(joiner) + _HALF_PAIR).astype(np.int64)
    while np.count_nonzero(excess := pairs[:, 1:] >> 2 * BITS):
        pairs[:, 1:] -= excess << 2 * BITS
        pairs[:, :-1] += excess
    data = pairs.astype(">i8", order="C").view(_PAIR)["bytes"].tobytes()
    # The leading 1 keeps a first value that is all zeros.
    return gmpy2.unpack(gmpy2.mpz.from_bytes(b"\1" + data), 2 * BITS * pairs.shape[1])[-2::-1]


def to_reals(limbs: Limbs, unit: float = 1.0) -> Reals:
    """From carried limbs."""
    offset, bits, _ = packing(len(limbs))
    scale = _scale(-bits, unit)
    values = [(x - offset) * scale for x in packed(limbs)]
    return np.fromiter(values, object, len(values)).reshape(limbs.shape[1:])


@lru_cache(maxsize=256)
def _splitter(first: int, last: int) -> tuple[Floats, Floats]:
    """The scale of each limb, and the matrix that takes off what the limb before it holds."""
    count = last + 1 - first
    scales: Floats = np.ldexp(1.0, BITS * np.arange(first, last + 1))
    return scales[:, None], np.eye(count) - BASE * np.eye(count, k=-1)


def from_floats(
    values: Floats, largest: float, smallest: float, position: int
) -> tuple[int, Limbs]:
    """For a vector in units of the limb at `position`: where its limbs start, and those limbs.

    They hold numbers up to `largest`, and all 53 bits of one of the size `smallest`.
    """
    first = max(-position, (BITS - 1 - frexp(largest)[1]) // BITS)
    scales, differences = _splitter(first, max(first, (52 + BITS - frexp(smallest)[1]) // BITS))
    return position + first, differences.dot(np.rint(scales * values))


def to_floats(limbs: Limbs) -> Floats:
    """From carried limbs."""
    head = limbs[: len(_POWERS)]
    if head.ndim == 2:
        return _POWERS[: len(head)].dot(head)
    return _POWERS[: len(head)].dot(head.reshape(len(head), -1)).reshape(head.shape[1:])


def leading(limbs: Limbs) -> int:
    """The position of the first carried limb that is not all zero."""
    filled = limbs.astype(bool)
    filled.flat[-1] = True
    return int(filled.argmax()) * len(limbs) // limbs.size


def add(total: Limbs, first: int, limbs: Limbs) -> None:
    """Add limbs that start at position `first`."""
    part = total[first : first + len(limbs)]
    part += limbs[: len(part)]


def shifted(limbs: Limbs, length: int) -> Limbs:
    """[j, a] -> limbs[j - a], zero for a > j: multiplying by it is a convolution."""
    padded = np.zeros((2 * length - 1, *limbs.shape[1:]))
    padded[length - 1 : length - 1 + len(limbs)] = limbs[:length]
    step, *rest = padded.strides
    shape = length, length, *limbs.shape[1:]
    return np.ndarray(shape, float, padded, (length - 1) * step, (step, -step, *rest))


def multiply(left: Limbs, right: Limbs) -> Limbs:
    """The product, entry by entry, in the shape of `right`; not carried."""
    length, shape = len(right), right.shape
    if left.shape[1:] != shape[1:]:
        left = left + np.zeros(shape[1:])
    # einsum is much the quickest on flat arrays.
    windows, right = shifted(left.reshape(len(left), -1), length), right.reshape(length, -1)
    if right.size < SMALL_PRODUCT / 4:
        return np.einsum("jae,ae->je", windows, right).reshape(shape)
    product = np.empty(right.shape)
    for stop in range(length, 0, -4):
        part = slice(max(stop - 4, 0), stop)
        np.einsum("jae,ae->je", windows[part, :stop], right[:stop], out=product[part])
    return product.reshape(shape)


def padded_matmul(left: Limbs, padded: Limbs, length: int) -> Limbs:
    """`matmul` by contiguous limbs with len(left) - 1 zero ones in front, if its sums are exact.

    Limb j is the reversed limbs of `left`, side by side, times a window on the others.
    """
    count, rows, inner = left.shape
    shape = length, count * inner, padded.shape[2]
    windows = np.ndarray(shape, float, padded, 0, padded.strides)
    return left[::-1].transpose(1, 0, 2).reshape(rows, -1) @ windows


def matmul(left: Limbs, right: Limbs, length: int) -> Limbs:
    """The matrix product; not carried."""
    left, right = left[:length], right[:length]
    (count, rows, inner), columns = left.shape, right.shape[2]
    if inner > EXACT_TERMS:
        halves = slice(inner // 2), slice(inner // 2, None)
        first, second = (carry(matmul(left[..., k], right[:, k], length), 1) for k in halves)
        return first + second
    if count * inner <= EXACT_TERMS and inner * columns * count < SMALL_PRODUCT:
        padded = np.zeros((length + count - 1, inner, columns))
        padded[count - 1 : count - 1 + len(right)] = right
        return padded_matmul(left, padded, length)
    if inner <= 8 and length * inner <= EXACT_TERMS:
        # One thick product in place of many thin ones.
        blocks = shifted(left, length)[:, : len(right)].transpose(0, 2, 1, 3)
        product = blocks.reshape(length * rows, -1) @ right.reshape(-1, columns)
        return product.reshape(length, rows, columns)
    total = np.zeros((length, rows, columns))
    if count <= 8 and count * inner <= EXACT_TERMS:
        products = (left.reshape(-1, inner) @ right).reshape(len(right), count, rows, columns)
        for position in range(count):
            add(total, position, products[:, position])
    else:
        for position, limb in enumerate(right):
            product = left[: length - position].reshape(-1, inner) @ limb
            add(total, position, product.reshape(-1, rows, columns))
            if length * inner > EXACT_TERMS:
                carry(total, 1)
    return total


def dots(left: Limbs, right: Limbs) -> Limbs:
    """The scalar product of each row of `left` with the same row of `right`; carried."""
    products = multiply(left, right)
    if 2 * len(right) * right.shape[-1] > EXACT_TERMS:
        carry(products, 1)
    return carry(products.sum(axis=-1))


def gram(left: Limbs, right: Limbs) -> Limbs:
    """The scalar product of each row of `left` with each row of `right`; carried."""
    return carry(matmul(left, right.transpose(0, 2, 1), len(left)))


def stacked_matmul(left: Limbs, right: Limbs) -> Limbs:
    """[limb, k, a, i] times [limb, k, i, b], as [k, limb, a, b]; not carried."""
    length, stack, rows, inner = left.shape
    blocks = shifted(left, length).transpose(2, 0, 3, 1, 4).reshape(stack, length * rows, -1)
    product = blocks @ right.swapaxes(0, 1).reshape(stack, length * inner, -1)
    return product.reshape(stack, length, rows, -1)
