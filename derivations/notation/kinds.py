"""The types of expressions, and the rules for combining them."""

from enum import Enum
from functools import cached_property


class NotationError(TypeError):
    """An expression has no meaning, such as a potential added to a density."""


class Kind(Enum):
    """What an expression is.

    A function of position has one slot per position, in which it behaves as a density (`n`),
    as a potential (`v`) or as neither (`?`).
    """

    ZERO = "zero"  # the literal 0, which stands for the zero of any kind
    SCALAR = "scalar"
    DENSITY = "n"
    POTENTIAL = "v"
    FIELD = "?"
    RESPONSE = "nn"
    KERNEL = "vv"
    DENSITY_MAP = "nv"
    POTENTIAL_MAP = "vn"
    MATRIX = "??"
    OPERATOR = "operator"
    STATE = "state"
    STATES = "states"
    WEIGHTS = "weights"
    INDEX = "index"
    ORBITAL = "orbital"
    POSITION = "position"

    @cached_property
    def slots(self) -> str:
        return self.value if len(self.value) <= 2 else ""

    @cached_property
    def rank(self) -> int:
        return len(self.slots)

    @cached_property
    def is_scalar(self) -> bool:
        return self in (Kind.SCALAR, Kind.ZERO)

    def __str__(self) -> str:
        name = self.name.lower().replace("_", " ")
        name = f"set of {name}" if self in (Kind.WEIGHTS, Kind.STATES) else name
        return f"{'an' if name[0] in 'aeiou' else 'a'} {name}"


def with_slots(slots: str) -> Kind:
    if not slots:
        return Kind.SCALAR
    return Kind("?" * len(slots) if "?" in slots else slots)


def dual(slots: str) -> str:
    return slots.translate(str.maketrans("nv", "vn"))


def common(first: Kind, second: Kind, verb: str = "add") -> Kind:
    """The kind of a sum of the two, or of an equation between them."""
    if first is second or second is Kind.ZERO:
        return first
    if first is Kind.ZERO:
        return second
    if first.rank == second.rank and "?" in first.slots + second.slots:
        return second if "?" in first.slots else first
    raise NotationError(f"cannot {verb} {first} and {second}")


def contracted(left: Kind, right: Kind) -> Kind:
    """The kind of `left ⋆ right`. Kernels in the wrong order give an untyped result."""
    if left.rank != 2 or not right.rank:
        raise NotationError(f"⋆ applies a kernel to a function of position, not {left} to {right}")
    slots = left.slots[0] + right.slots[1:]
    return with_slots(slots if left.slots[1] == dual(right.slots[0]) else "?" * len(slots))
