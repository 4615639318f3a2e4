"""Taking an atom out of its term, and putting something else in its place."""

from collections.abc import Callable
from fractions import Fraction

from derivations.proof import atoms, functions
from derivations.proof.algebra import Algebra, Part, placed
from derivations.proof.labels import is_local, is_summed, opened, own_place, parameter, sort_of
from derivations.proof.primitives import primitive
from derivations.proof.terms import UNIT, Factor, Polynomial


def generic(algebra: Algebra, factor: Factor) -> Factor:
    """The same atom with a label of its own in every place."""
    own = len(algebra.heads[factor[0]].sorts)
    return factor[0], tuple(
        own_place(sort_of(x), i) if i < own else parameter(sort_of(x), i - own)
        for i, x in enumerate(factor[1])
    )


def rebuilt(algebra: Algebra, factor: Factor, tag: str, arguments: atoms.Point) -> Polynomial:
    """An atom with another tag or other arguments, which may make it simpler."""
    head = algebra.heads[factor[0]]
    labels = factor[1][: len(head.sorts)]
    if head.name in atoms.ON_A_POINT:
        return atoms.on_point(algebra, head.name, arguments, *labels, tag=tag)
    match head.name:
        case "weight":
            return atoms.weight(algebra, tag, *labels)
        case "potential":
            return algebra.multiply(placed(atoms.potential(algebra, tag, *arguments), *labels))
        case "reciprocal":
            return atoms.reciprocal(algebra, *arguments)
        case "power":
            return functions.power(algebra, arguments[0], Fraction(tag))
        case "absolute":
            return functions.absolute(algebra, *arguments)
        case "function":
            return functions.function(algebra, tag, *arguments)
        case "primitive":
            return primitive(algebra, tag, *arguments)
    return algebra.atom(head.name, *labels, tag=tag, of=arguments)


def units(factor: Factor) -> list[Factor]:
    """What keeps the sums over an atom's labels, which outlive the atom."""
    return [(UNIT, (label,)) for label in factor[1] if is_summed(label)]


def replaced(
    algebra: Algebra, value: Polynomial, rule: Callable[[Factor], Polynomial | None]
) -> Polynomial:
    """The value with what `rule` gives for each atom, if anything. Arguments stay as they are.

    The rule sees a label of its own in the place of each one that is summed or a slot.
    """
    terms = []
    for term, coefficient in value.items():
        rest: list[Factor] = []
        parts: list[Part] = []
        for factor in term:
            labels = tuple(opened(x) if is_local(x) else x for x in factor[1])
            if (found := rule((factor[0], labels))) is None:
                rest.append(factor)
            else:
                parts.append((found, dict(zip(labels, factor[1], strict=True))))
                rest += units(factor)
        new: Polynomial = algebra.expand(rest, parts) if parts else {term: 1}
        terms.append(algebra.scale(new, coefficient))
    return algebra.add(*terms)
