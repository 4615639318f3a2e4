"""Exact values put into formulas and into one another, and written out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from math import prod
from typing import Any

from sympy import QQ, Expr, Mul, Poly, Symbol, factor_list, fraction, together

from derivations.dimer.field import (
    ONE,
    RING,
    Exact,
    Generator,
    Polynomial,
    Unknown,
    current,
    expanded,
    generators_in,
    total,
)
from derivations.dimer.witness import require_nonzero

Terms = list[tuple[tuple[int, ...], Any]]


@cache
def factored(formula: Expr, variables: tuple[Symbol, ...]) -> list[tuple[Terms, int]]:
    """A small rational function as powers of polynomials, each a list of its terms."""
    found = []
    for part, sign in zip(fraction(together(formula)), (1, -1), strict=True):
        constant, factors = factor_list(part)
        for base, power in [(constant, 1), *factors]:
            terms = Poly(base, *variables, domain=QQ).as_dict(native=True)
            found.append(([*terms.items()], sign * int(power)))
    return found


def _monomial(values: Iterable[Exact], exponents: Iterable[int]) -> Exact:
    return prod((x**k for x, k in zip(values, exponents, strict=True) if k), start=ONE)


def applied(formula: Expr, values: Mapping[Symbol, Exact]) -> Exact:
    """A small rational function of these symbols."""
    result = ONE
    for terms, power in factored(formula, tuple(values)):
        result *= total(Exact(c) * _monomial(values.values(), key) for key, c in terms) ** power
    return result


def collected(
    polynomial: Polynomial, generators: Sequence[Generator]
) -> Iterator[tuple[tuple[int, ...], Exact]]:
    """The exponents of these generators in each term, with the coefficient of that term."""
    current().spend(len(polynomial))
    groups: dict[tuple[int, ...], dict[Any, Any]] = defaultdict(dict)
    for monomial, coefficient in polynomial.items():
        rest = list(monomial)
        for x in generators:
            rest[x.place] = 0
        groups[tuple(monomial[x.place] for x in generators)][tuple(rest)] = coefficient
    return ((key, Exact.of(RING.dtype(terms))) for key, terms in groups.items())


def _is_a_term(value: Exact) -> bool:
    return all(len(x) == 1 and k > 0 for x, k in value.powers.items())


class Substitution:
    """Gives some generators other values. Those that depend on them are solved for anew.

    `follows` says of a generator with changed arguments whether it is, and `renews` names those
    that are solved for again in any case.
    """

    def __init__(
        self,
        values: Mapping[Generator, Exact],
        follows: Callable[[Generator], bool] = lambda _: True,
        renews: tuple[type, ...] = (),
    ) -> None:
        self.images, self.follows, self.renews = dict(values), follows, renews
        self._factors: dict[Polynomial, Exact] = {}

    def __call__(self, value: Exact) -> Exact:
        result = Exact(value.scale)
        for factor, power in value.powers.items():
            image = self.of_factor(factor)
            if factor in current().nonzero:
                current().nonzero.update(image.powers)
            elif power < 0 and image != Exact(1, {factor: 1}):
                require_nonzero(image)
            result *= image**power
        return result

    def image(self, generator: Generator) -> Exact:
        if generator not in self.images:
            old = generator.arguments
            new = tuple(map(self, old)) if self.follows(generator) else old
            is_kept = new == old and not isinstance(generator, self.renews)
            self.images[generator] = generator.value if is_kept else generator.rebuilt(new)
        return self.images[generator]

    def of_factor(self, polynomial: Polynomial) -> Exact:
        if polynomial not in self._factors:
            self._factors[polynomial] = self._composed(polynomial)
        return self._factors[polynomial]

    def _composed(self, polynomial: Polynomial) -> Exact:
        moved = [x for x in generators_in(polynomial) if self.image(x) != x.value]
        if not moved:
            return Exact(1, {polynomial: 1})
        images = [self.image(x) for x in moved]
        if all(map(_is_a_term, images)):
            return _renamed(polynomial, moved, images)
        return total(c * _monomial(images, key) for key, c in collected(polynomial, moved))


def _renamed(polynomial: Polynomial, moved: list[Generator], images: list[Exact]) -> Exact:
    """The common case, in which each term stays one term."""
    current().spend(len(polynomial))
    steps = [prod((x**k for x, k in y.powers.items()), start=RING.one).LM for y in images]
    terms: dict[tuple[int, ...], Any] = defaultdict(lambda: QQ.zero)
    for monomial, coefficient in polynomial.items():
        exponents = list(monomial)
        for old in moved:
            exponents[old.place] = 0
        for old, image, step in zip(moved, images, steps, strict=True):
            if power := monomial[old.place]:
                coefficient = coefficient * image.scale**power
                exponents = [a + power * b for a, b in zip(exponents, step, strict=True)]
        terms[tuple(exponents)] += coefficient
    renamed = RING.dtype({key: c for key, c in terms.items() if c})
    return Exact.of(expanded(frozenset([(renamed, 1)])))


def written(value: Exact, names: Mapping[Generator, Expr]) -> Expr:
    """As a SymPy expression, with `names` for some of the generators."""

    def of(generator: Generator) -> Expr:
        if generator in names or isinstance(generator, Unknown):
            return names.get(generator, generator.label)
        return generator.written([written(x, names) for x in generator.arguments])

    symbols = list(RING.symbols)
    for generator in {y for x in value.powers for y in generators_in(x)}:
        symbols[generator.place] = of(generator)
    factors = (x.as_expr(*symbols) ** k for x, k in value.powers.items())
    return QQ.to_sympy(value.scale) * Mul(*factors)
