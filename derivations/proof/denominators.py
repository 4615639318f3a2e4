"""Cancelling a denominator, which is sound only where it cannot vanish."""

from collections.abc import Iterable

from derivations.notation import Expression
from derivations.notation.algebra import Absolute, IndexSum, Integral, Power, Product, Quotient
from derivations.notation.calculus import At, Extremum, StationaryState
from derivations.proof import atoms
from derivations.proof.algebra import Algebra, Part
from derivations.proof.terms import Label, Polynomial, Unsupported, labels_of


def factors(algebra: Algebra, node: Expression, exponent: int = 1) -> list[tuple[Expression, int]]:
    """A scalar as a product of whole powers, so that 1/(x² y) is known to be (1/x)² (1/y)."""
    algebra.spend(1)
    if isinstance(node, Product):
        return [x for factor in node.args for x in factors(algebra, factor, exponent)]
    if isinstance(node, Power) and node.args[1].q == 1 and node.args[1] > 0:
        return factors(algebra, node.args[0], exponent * node.args[1].p)
    if isinstance(node, Absolute) and exponent % 2 == 0:
        return factors(algebra, node.args[0], exponent)
    return [(node, exponent)]


def divisors(algebra: Algebra, node: Expression) -> list[Expression]:
    """The denominators of an expression that hold no bound label, outer ones first."""
    return algebra.cached(("divisors", node), lambda: _divisors(algebra, node))


def _divisors(algebra: Algebra, node: Expression) -> list[Expression]:
    if isinstance(node, Extremum | StationaryState):
        return []
    found = [x for child in node.children for x in divisors(algebra, child)]
    algebra.spend(1 + len(found))
    if isinstance(node, IndexSum | Integral):
        found = [x for x in found if node.args[1] not in x.free]
    elif isinstance(node, At):
        body, variable, value = node.args
        found = [At(x, variable, value) for x in divisors(algebra, body)] + divisors(algebra, value)
    elif isinstance(node, Quotient):
        found = [x for x, _ in factors(algebra, node.args[1])] + found
    elif isinstance(node, Power) and node.args[1] < 0:
        found = [x for x, _ in factors(algebra, node.args[0], node.args[1].p)] + found
    return list(dict.fromkeys(found))


def require_no_pole(
    algebra: Algebra, divisor: Polynomial, index: Label, left_out: Iterable[Label]
) -> None:
    """Refuse a sum such as Σ_μ 1/(E_ν - E_μ) that keeps a term with no value."""
    others = {x for x in labels_of(divisor) if x[:2] in ("i:", "i=")} - {index, *left_out}
    if any(not algebra.rename(divisor, {index: other}) for other in sorted(others)):
        raise Unsupported("a denominator is zero in one term of a sum")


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
