"""The author's own numbers. The atom of one carries its range in its tag."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from derivations.notation import Parameter
from derivations.proof import axioms, weightings
from derivations.proof.algebra import Algebra, constant
from derivations.proof.cone import Fact, fact
from derivations.proof.terms import Head, Polynomial

Range = tuple[Fraction | None, Fraction | None]


def parameter_name(variable: Parameter) -> tuple[str, str]:
    return "parameter", f"{variable.lowest} {variable.highest} {variable.name}"


def spelling_of(head: Head) -> str:
    return head.tag.split(" ", 2)[-1]


def range_of(head: Head) -> Range:
    """The ends between which a parameter lies where it is free; None for no end."""
    lowest, highest = (None if x == "None" else Fraction(x) for x in head.tag.split(" ")[:2])
    return lowest, highest


def range_facts(algebra: Algebra, value: Polynomial) -> Iterator[Fact]:
    """The ranges of the free parameters: their own, and those that admissible weights leave."""
    tags = sorted(tag for name, tag in algebra.names(value) if name == "parameter")
    for tag in tags:
        atom = algebra.atom("parameter", tag=tag)
        [((head, _),)] = atom
        lowest, highest = range_of(algebra.heads[head])
        if lowest is not None:
            yield fact(algebra, partial(algebra.subtract, atom, constant(lowest)))
        if highest is not None:
            yield fact(algebra, partial(algebra.subtract, constant(highest), atom))
    for tag, formula in list(algebra.blends.items()) if tags else ():
        weights = weightings.first_weights(algebra, formula) if tag in algebra.admissible else []
        for weight in weights:
            yield fact(algebra, partial(algebra.add, weight), axioms.WEIGHT_SIGN)
        for first, second in pairwise(weights) if algebra.setting.is_one_sector else ():
            yield fact(algebra, partial(algebra.subtract, first, second), axioms.WEIGHT_ORDER)
