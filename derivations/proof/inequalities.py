"""Inequalities: the signs that the written terms show by their form, and quadratic forms."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from derivations.notation import Expression, Kind, Parameter
from derivations.notation.algebra import (
    Absolute,
    IndexSum,
    Integral,
    MatrixElement,
    Negative,
    Overlap,
    Pairing,
    Power,
    Product,
    Quotient,
    Sum,
)
from derivations.notation.analysis import DefiniteIntegral
from derivations.notation.calculus import At
from derivations.notation.orbitals import OrbitalSum
from derivations.notation.statements import Link
from derivations.notation.variables import Step
from derivations.proof import atoms
from derivations.proof.algebra import Algebra
from derivations.proof.cone import Fact, fact
from derivations.proof.labels import COMPONENT, H0, H1, POSITION, R0, unshifted
from derivations.proof.orderings import Bound
from derivations.proof.reducer import Reducer, label
from derivations.proof.signs import Sign, Signs, product_of
from derivations.proof.terms import Polynomial


def quadratic_form(
    algebra: Algebra, value: Polynomial, kind: Kind, *, zero_sum: bool = False
) -> Polynomial:
    """⟨x|A|x⟩ for an arbitrary normalised state, or (x|K ⋆ x) for an arbitrary function."""
    if kind is Kind.OPERATOR:
        sort, probe = COMPONENT, algebra.atom("trial state", H0, tag=atoms.PROBE)
    elif kind.rank == 2:
        sort, probe = POSITION, algebra.atom("dn" if zero_sum else "x", R0, tag="probe")
    else:
        return value
    return atoms.joined(algebra, sort, (probe, 1), (value, 2), (probe, 1))


def terms(node: Expression, sign: int = 1) -> Iterator[tuple[int, Expression]]:
    """The terms of an expression, each with the sign that stands before it."""
    if node.is_sum:
        for term in node.children:
            yield from terms(term, -sign if isinstance(node, Negative) else sign)
    elif node.kind is not Kind.ZERO:
        yield sign, node


class WrittenSigns:
    """The signs of expressions as they are written: a normal form no longer shows a square.

    It never looks inside a derivative or a substitution, where α is not the equation's own.
    """

    def __init__(self, reducer: Reducer, signs: Signs):
        self.reducer, self.algebra, self.signs = reducer, reducer.algebra, signs

    def facts(self, link: Link) -> list[Fact]:
        """One for each term of the link whose form shows its sign."""
        found = dict.fromkeys(x for side in (link.left, link.right) for _, x in terms(side))
        return [fact(self.algebra, partial(self._signed, term)) for term in found]

    def _signed(self, node: Expression) -> Polynomial:
        sign = self._by_form(node, ())
        return self.algebra.scale(self._value(node), sign) if sign else {}

    def _value(self, node: Expression) -> Polynomial:
        return quadratic_form(self.algebra, self.reducer.value(node), node.kind)

    def _of(self, node: Expression, given: tuple[Bound, ...]) -> Sign:
        key: Hashable = "sign", node, given, self.reducer.mode

        def compute() -> Any:
            by_form = self.algebra.attempt(partial(self._by_form, node, given))
            return by_form or replace(self.signs, given=given).of(
                self.signs.tidy(self._value(node))
            )

        return self.algebra.cached(key, compute)

    def _by_form(self, node: Expression, given: tuple[Bound, ...]) -> Sign:
        value = self.reducer.value
        self.algebra.spend(1)
        match node:
            case Absolute():
                return 1
            case Power():
                is_odd = node.exponent.denominator == 1 and node.exponent.numerator % 2
                return self._of(node.base, given) if is_odd else 1
            case Negative():
                return product_of([-1, self._of(node.body, given)])
            case Sum():
                found = {self._of(x, given) for x in node.terms}
                return found.pop() if len(found) == 1 else None
            case Quotient():
                return product_of(self._of(x, given) for x in node.children)
            case Product():
                return self._of_product(node, given)
            case IndexSum() | Integral():
                bound = label(node.bound)
                outer = (
                    x for x in given if bound not in (unshifted(x.lower)[0], unshifted(x.upper)[0])
                )
                return self._of(node.body, tuple(outer))
            case OrbitalSum():
                return self._of(node.body, given)
            case DefiniteIntegral():
                return self._of_integral(node, given)
            case Overlap() | Pairing():
                first, second = map(value, node.children)
                return 1 if first == second else None
            case MatrixElement() if value(node.bra) == value(node.ket):
                return self._of(node.operator, given)
        return None

    def _of_integral(self, node: DefiniteIntegral, given: tuple[Bound, ...]) -> Sign:
        """The sign of its length, times that which the integrand has all the way."""
        share, length = Parameter(f"_{node.height}", 0, 1), node.upper - node.lower
        on_the_way = At(node.body, node.variable, node.lower + share * length)
        return product_of(self._of(x, given) for x in (length, on_the_way))

    def _of_product(self, node: Product, given: tuple[Bound, ...]) -> Sign:
        """Where a step is zero so is the product, and so the other factors may assume it."""
        steps = [x for x in node.factors if isinstance(x, Step)]
        given += tuple(Bound(label(x.lower), label(x.upper), int(x.strict)) for x in steps)
        scalars = [x for x in node.factors if x.kind.is_scalar]
        unpaired = [x for x in dict.fromkeys(scalars) if scalars.count(x) % 2]
        row = [x for x in node.factors if not x.kind.is_scalar]
        while len(row) > 1 and row[0] == row[-1] and self._is_symmetric(row[0]):
            row = row[1:-1]  # ⟨x|A B A|x⟩ = ⟨Ax|B|Ax⟩
        return None if len(row) > 1 else product_of(self._of(x, given) for x in (*unpaired, *row))

    def _is_symmetric(self, operator: Expression) -> bool:
        value = self.reducer.value(operator)
        return value == self.algebra.rename(value, {H0: H1, H1: H0})
