"""The sign of a scalar in normal form.

A scalar is not negative if it is a sum of facts with positive coefficients, or a product of
factors whose signs are known. A sign is 1 for ≥ 0, -1 for ≤ 0, and None if it is not known.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from sympy import QQ, Poly, symbols

from derivations.notation.expression import fraction
from derivations.proof import axioms
from derivations.proof.algebra import ONE, Algebra, Part, constant
from derivations.proof.cone import Fact, fact, follows
from derivations.proof.curvature import curvature_facts
from derivations.proof.ensembles import ensembles
from derivations.proof.labels import is_summed
from derivations.proof.orderings import (
    Bound,
    level_facts,
    orbital_facts,
    precedes,
    remaining,
    weight_facts,
)
from derivations.proof.parameters import range_facts, range_of
from derivations.proof.terms import Factor, Polynomial, Term, connected
from derivations.proof.variational import excesses

Sign = int | None

_NOT_NEGATIVE: dict[str, str | None] = {
    **dict.fromkeys(("delta", "unit", "step", "shift", "member", "absolute", "power", "pi")),
    "theta": axioms.FILLING,
    "N": axioms.PARTICLE_NUMBER,
    "electrons": axioms.STATE_NUMBER,
    "weight": axioms.WEIGHT_SIGN,
    "alpha": axioms.COUPLING,
}
"""The atoms that are never negative, each with the axiom that says so."""

# SymPy's factorisation does not count its work, so it gets small polynomials only.
_MOST_TERMS, _MOST_VARIABLES, _HIGHEST_DEGREE, _MOST_BITS = 60, 12, 8, 64


def product_of(signs: Iterable[Sign]) -> Sign:
    result = 1
    for sign in signs:
        if sign is None:
            return None
        result *= sign
    return result


@dataclass(frozen=True)
class Signs:
    """Signs for 0 ≤ α ≤ 1, and so only for a value in which α will not be replaced."""

    algebra: Algebra
    tidy: Callable[[Polynomial], Polynomial]
    """What has been done to the values, and must be done to a fact for it to match them."""
    given: tuple[Bound, ...] = ()

    def of(self, value: Polynomial) -> Sign:
        if self.is_not_negative(value):
            return 1
        return -1 if self.is_not_negative(self.algebra.scale(value, -1)) else None

    def is_not_negative(self, value: Polynomial, more: Sequence[Fact] = ()) -> bool:
        algebra = self.algebra
        if set(value) <= {()}:
            return value.get((), 0) >= 0
        facts = [self._tidied(x) for x in (*more, *self._facts(value))]
        if self._follows(value, facts) or algebra.attempt(lambda: self._of_factors(value) == 1):
            return True
        # As in a chord of a convex function, α a + (1 - α) b.
        scaled = [
            Fact(algebra.multiply(x.value, y.value), x.used | y.used)
            for x in self._shares(value)
            for y in facts
        ]
        return bool(scaled) and self._follows(value, [*facts, *scaled])

    def _follows(self, value: Polynomial, facts: Sequence[Fact]) -> bool:
        terms = dict.fromkeys(chain([()], value, *(x.value for x in facts)))
        alone = [fact(self.algebra, partial(self._signed, term)) for term in terms]
        return follows(self.algebra, value, [x for x in (*alone, *facts) if x.value])

    def _shares(self, value: Polynomial) -> Iterator[Fact]:
        """x and what it leaves of 1, for each coupling or weight x; and the parameters' ranges."""
        algebra = self.algebra
        yield from map(self._tidied, range_facts(algebra, value))
        for factor in dict.fromkeys(x for term in value if len(term) > 1 for x in term):
            head, itself = algebra.heads[factor[0]], partial(algebra.expand, [factor], [])
            if head.name == "alpha":
                yield fact(algebra, itself, axioms.COUPLING)
                yield fact(algebra, partial(algebra.subtract, ONE, {(factor,): 1}), axioms.COUPLING)
            elif head.name == "weight" and not any(map(is_summed, factor[1])):
                yield fact(algebra, itself, axioms.WEIGHT_SIGN)
                yield self._tidied(remaining(algebra, head.tag, factor[1]))

    def without_absolute_values(self, value: Polynomial) -> Polynomial:
        """The value with ±x for each |x| whose sign is known."""
        algebra, terms = self.algebra, []
        for term, coefficient in value.items():
            known = {x: y for x in term if (y := self._absolute(x)) is not None}
            rest = [x for x in term if x not in known]
            parts: list[Part] = [(known[x], {}) for x in term if x in known]
            terms.append(
                algebra.scale(algebra.expand(rest, parts) if parts else {term: 1}, coefficient)
            )
        return algebra.add(*terms)

    def _argument(self, factor: Factor, name: str) -> Polynomial | None:
        if self.algebra.heads[factor[0]].name != name or any(map(is_summed, factor[1])):
            return None
        return self.algebra.arguments(factor)[0]

    def _absolute(self, factor: Factor) -> Polynomial | None:
        inner = self._argument(factor, "absolute")
        sign = None if inner is None else self.of(inner)
        return None if inner is None or sign is None else self.algebra.scale(inner, sign)

    def _tidied(self, known: Fact) -> Fact:
        value, used = self.algebra.traced(partial(self.tidy, known.value))
        return Fact(value, used | known.used)

    def _facts(self, value: Polynomial) -> Iterator[Fact]:
        algebra, names = self.algebra, self.algebra.names(value)
        if ("alpha", "") in names:
            yield fact(
                algebra, partial(algebra.subtract, ONE, algebra.atom("alpha")), axioms.COUPLING
            )
        if ("N", "") in names:
            yield fact(
                algebra, partial(algebra.subtract, algebra.atom("N"), ONE), axioms.PARTICLE_NUMBER
            )
        for factor in dict.fromkeys(factor for term in value for factor in term):
            if (inner := self._argument(factor, "absolute")) is not None:
                for sign in (1, -1):
                    yield fact(
                        algebra,
                        partial(algebra.subtract, algebra.expand([factor], []), inner, sign),
                    )
            elif algebra.heads[factor[0]].name in ("delta", "step", "member") and not any(
                map(is_summed, factor[1])
            ):
                yield fact(algebra, partial(algebra.subtract, ONE, {(factor,): 1}))
        found = ensembles(algebra, value)
        yield from range_facts(algebra, value)
        yield from weight_facts(algebra, value, self.given)
        yield from level_facts(algebra, found, self.given)
        yield from orbital_facts(algebra, value)
        yield from curvature_facts(algebra, value, found)
        yield from excesses(algebra, value, found)

    def _signed(self, term: Term) -> Polynomial:
        """The term or its negative, whichever is not negative at each value of its labels."""
        self.algebra.spend(len(term))
        sign = product_of(self._of_atom(x) for x, times in Counter(term).items() if times % 2)
        return {term: sign} if sign else {}

    def _of_atom(self, factor: Factor) -> Sign:
        algebra = self.algebra
        head, labels = algebra.heads[factor[0]], factor[1]
        name = head.name
        if name == "weight" and head.tag not in algebra.admissible:
            return None
        if name == "function":
            return 1 if head.tag in ("exp", "arccos") else None
        if name == "parameter":
            lowest, highest = range_of(head)
            if lowest is not None and lowest >= 0:
                return 1
            return -1 if highest is not None and highest <= 0 else None
        if name in _NOT_NEGATIVE:
            if axiom := _NOT_NEGATIVE[name]:
                algebra.use(axiom)
            return 1
        if name == "gap" and algebra.setting.is_one_sector:
            for sign, (lower, upper) in ((-1, labels[:2]), (1, labels[1::-1])):
                if precedes(lower, upper, self.given):
                    algebra.use(axioms.LEVEL_ORDER)
                    return sign
        inner = self._argument(factor, "reciprocal")
        return None if inner is None else self.of(inner)

    def _of_factors(self, value: Polynomial) -> Sign:
        found = _factors(self.algebra, value)
        if sum(times for factor, times in found if set(factor) != {()}) < 2:
            return None
        return product_of(self.of(factor) for factor, times in found if times % 2)


def _factors(algebra: Algebra, value: Polynomial) -> list[tuple[Polynomial, int]]:
    """The irreducible factors with their powers. A variable is a part that no sum leaves."""
    if len(value) > _MOST_TERMS or any(
        max(abs(x.numerator), x.denominator).bit_length() > _MOST_BITS for x in value.values()
    ):
        return []
    monomials: list[tuple[Counter[Term], Polynomial]] = []
    for term, coefficient in value.items():
        parts = [algebra.expand(group, []) for group in connected(term)]
        if any(len(x) != 1 for x in parts):
            return []
        for part in parts:
            coefficient *= next(iter(part.values()))
        monomials.append((Counter(next(iter(x)) for x in parts), constant(coefficient)))
    variables = sorted({x for powers, _ in monomials for x in powers})
    if (
        len(variables) > _MOST_VARIABLES
        or not 2 <= max(x.total() for x, _ in monomials) <= _HIGHEST_DEGREE
    ):
        return []
    algebra.spend(100 * len(value))
    entries = {
        tuple(powers[x] for x in variables): QQ(c[()].numerator, c[()].denominator)
        for powers, c in monomials
    }
    scale, irreducible = Poly.from_dict(
        entries, symbols(f"x:{len(variables)}"), domain=QQ
    ).factor_list()
    found = [(constant(fraction(scale)), 1)]
    for factor, times in irreducible:
        terms = []
        for powers, share in factor.terms():
            row: list[Polynomial] = [
                {x: 1} for x, k in zip(variables, powers, strict=True) for _ in range(k)
            ]
            terms.append(algebra.multiply(constant(fraction(share)), *row))
        found.append((algebra.add(*terms), times))
    rebuilt = algebra.multiply(*(factor for factor, times in found for _ in range(times)))
    return found if rebuilt == value else []
