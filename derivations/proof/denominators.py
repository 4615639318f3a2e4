"""Cancelling a denominator, which is sound only where it cannot vanish."""

from collections.abc import Sequence

from derivations.notation import Expression
from derivations.notation.algebra import Absolute, Power, Product, Quotient
from derivations.notation.calculus import At
from derivations.notation.variables import Variable
from derivations.proof import atoms
from derivations.proof.algebra import Algebra, Part
from derivations.proof.labels import (
    INDEX,
    POSITION,
    Label,
    is_free,
    is_level,
    number_of,
    shifted,
    sort_of,
    unshifted,
)
from derivations.proof.terms import Polynomial, Unsupported, labels_of


def factors(algebra: Algebra, node: Expression, exponent: int = 1) -> list[tuple[Expression, int]]:
    """A scalar as a product of whole powers, so that 1/(x² y) is known to be (1/x)² (1/y)."""
    algebra.spend(1)
    if isinstance(node, Product):
        return [x for factor in node.factors for x in factors(algebra, factor, exponent)]
    if isinstance(node, Power) and node.exponent.denominator == 1 and node.exponent > 0:
        return factors(algebra, node.base, exponent * node.exponent.numerator)
    if isinstance(node, Absolute) and exponent % 2 == 0:
        return factors(algebra, node.body, exponent)
    return [(node, exponent)]


def divisors(algebra: Algebra, node: Expression) -> list[Expression]:
    """The denominators of an expression that hold no bound label, outer ones first."""
    return algebra.cached(("divisors", node), lambda: _divisors(algebra, node))


def _divisors(algebra: Algebra, node: Expression) -> list[Expression]:
    found: list[Expression] = []
    if isinstance(node, Quotient):
        found = [x for x, _ in factors(algebra, node.denominator)]
    elif isinstance(node, Power) and node.exponent < 0:
        found = [x for x, _ in factors(algebra, node.base, node.exponent.numerator)]
    for place in node.places:
        inner = divisors(algebra, place.child)
        if isinstance(node, At) and place.bound:
            found += [At(x, node.variable, node.value) for x in inner]
        elif not (place.bound and isinstance(node.bound, Variable)):
            found += [x for x in inner if not place.bound & x.free]
    algebra.spend(1 + len(found))
    return list(dict.fromkeys(found))


def require_no_pole(
    algebra: Algebra, divisor: Polynomial, index: Label, left_out: Sequence[Label]
) -> None:
    """Refuse a sum such as Σ_μ 1/(E_ν - E_μ) that keeps a term with no value."""
    named = {x for x in labels_of(divisor) if sort_of(x) == INDEX and (is_free(x) or is_level(x))}
    own = {x for x in named if unshifted(x)[0] == index}
    for label in sorted(own):
        offset = unshifted(label)[1]
        absent = {shifted(x, offset) for x in left_out}
        reached = (x for x in named - own - absent if is_free(x) or number_of(x) >= offset)
        if any(not algebra.rename(divisor, {label: x}) for x in sorted(reached)):
            raise Unsupported("a denominator is zero in one term of a sum")


def without_logarithmic_slopes(algebra: Algebra, value: Polynomial) -> Polynomial:
    """The value cleared of each 1/x that comes from log x, as in δ/δn ∫ n log n."""
    inside = {x.point for x in algebra.heads if (x.name, x.tag) == ("function", "log")}
    for factor in dict.fromkeys(x for term in value for x in term):
        head = algebra.heads[factor[0]]
        is_plain = all(is_free(x) and sort_of(x) == POSITION for x in factor[1])
        is_indexed = any(sort_of(x) == INDEX for y in head.arguments for x in labels_of(y))
        if head.name == "reciprocal" and head.point in inside and is_plain and not is_indexed:
            value = cleared(algebra, value, *algebra.arguments(factor))
    return value


def cleared(algebra: Algebra, value: Polynomial, divisor: Polynomial) -> Polynomial:
    """The value times as many powers of a divisor that is not zero as cancel its reciprocal."""
    reciprocal = atoms.reciprocal(algebra, divisor)
    if [len(term) for term in reciprocal] != [1]:
        return value
    [((factor,), scale)] = reciprocal.items()
    highest = max((term.count(factor) for term in value), default=0)
    if not highest:
        return value
    unit: Part = algebra.scale(divisor, scale), {}
    terms = []
    for term, coefficient in value.items():
        rest, powers = [x for x in term if x != factor], [unit] * (highest - term.count(factor))
        terms.append(algebra.scale(algebra.expand(rest, powers), coefficient))
    return algebra.add(*terms)
