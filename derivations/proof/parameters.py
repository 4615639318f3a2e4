"""The author's own numbers. The atom of one carries its range in its tag."""

from fractions import Fraction

from derivations.notation import Parameter
from derivations.proof.terms import Head

Range = tuple[Fraction | None, Fraction | None]


def parameter_name(variable: Parameter) -> tuple[str, str]:
    return "parameter", f"{variable.lowest} {variable.highest} {variable.name}"


def spelling_of(head: Head) -> str:
    return head.tag.split(" ", 2)[-1]


def range_of(head: Head) -> Range:
    """The ends between which a parameter lies where it is free; None for no end."""
    lowest, highest = (None if x == "None" else Fraction(x) for x in head.tag.split(" ")[:2])
    return lowest, highest
