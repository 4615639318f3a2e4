"""The potential that gives a density, derivatives along that constraint, and what it makes zero."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, getcontext
from itertools import pairwise
from typing import NamedTuple

from sympy import Expr, Function

from derivations.dimer import axioms, model
from derivations.dimer.composition import Substitution
from derivations.dimer.field import (
    ONE,
    ZERO,
    Exact,
    Generator,
    OutOfReach,
    Polynomial,
    Unknown,
    current,
    generators_in,
    remembered,
    total,
)
from derivations.dimer.radicals import Domain, Maximum, Radical, root, sign, within
from derivations.dimer.spectrum import (
    Hamiltonian,
    Root,
    expectation,
    number_of,
    numerical_levels,
    of_energy,
    require_hopping,
)

_DOUBLINGS = 40  # a density that needs a larger potential counts as outside the window


class Ensemble(NamedTuple):
    """The hopping, the interaction and the weights of the three singlets."""

    t: Exact
    U: Exact
    lowest: Exact
    middle: Exact
    highest: Exact

    @property
    def weights(self) -> tuple[Exact, ...]:
        return self.lowest, self.middle, self.highest

    @property
    def width(self) -> Exact:
        """The bound on |n - 1|."""
        return self.lowest - self.highest

    def hamiltonian(self, difference: Exact) -> Hamiltonian:
        return Hamiltonian(self.t, self.U, difference)


@remembered
def imbalance(ensemble: Ensemble, difference: Exact) -> Exact:
    """n - 1 in the potential with this dv."""
    hamiltonian = ensemble.hamiltonian(difference)
    return total(
        weight * (expectation(model.OCCUPATIONS[0], hamiltonian, level) - ONE)
        for level, weight in enumerate(ensemble.weights)
        if weight
    )


class Potential(Generator):
    """The dv at which an ensemble, its first arguments, has the imbalance that is its last."""

    @property
    def ensemble(self) -> Ensemble:
        return Ensemble(*self.arguments[:-1])

    @property
    def target(self) -> Exact:
        return self.arguments[-1]

    def rebuilt(self, arguments: Sequence[Exact]) -> Exact:
        *ensemble, target = arguments
        return potential(Ensemble(*ensemble), target)

    def number(self, arguments: Sequence[Decimal]) -> Decimal:
        hopping, repulsion, *weights, target = arguments
        if any(a < b for a, b in pairwise([*weights, Decimal()])):
            raise ArithmeticError("the weights are out of order")

        def excess(difference: Decimal) -> Decimal:
            point, formula = (hopping, repulsion, difference), of_energy(model.OCCUPATIONS[0])
            levels = zip(weights, numerical_levels(point), strict=True)
            return sum(w * (number_of(formula, (*point, x)) - 1) for w, x in levels if w) - target

        small = Decimal(1).scaleb(10 - getcontext().prec)
        if abs(target) > weights[0] - weights[-1] - small.sqrt():
            raise ArithmeticError("the density lies outside the window")
        ends = (hopping.copy_sign(target) * 2**k for k in range(_DOUBLINGS))
        a, b = Decimal(0), next((x for x in ends if excess(x) * target >= 0), hopping)
        at_a, at_b = -target, excess(b)
        for _ in range(2 * getcontext().prec):  # the Illinois form of regula falsi
            if abs(at_b) < small:
                return b
            at_c = excess(c := b - at_b * (b - a) / (at_b - at_a))
            a, at_a = (b, at_b) if at_c * at_b < 0 else (a, at_a / 2)
            b, at_b = c, at_c
        raise ArithmeticError("no potential was found")

    def written(self, arguments: Sequence[Expr]) -> Expr:
        hopping, repulsion, _, middle, highest, target = arguments
        return Function("dv")(hopping, repulsion, middle, highest, target + 1)


@remembered
def potential(ensemble: Ensemble, target: Exact) -> Exact:
    """The dv that gives n - 1 = target. The imbalance rises with dv and is odd, so there is one."""
    require_hopping(ensemble.t)
    steps = [a - b for a, b in pairwise([*ensemble.weights, ZERO])]
    if any(sign(x) < 0 for x in steps) or not ensemble.width:
        raise OutOfReach("the weights are out of order, or all equal")
    field = current()
    field.axioms.add(axioms.WINDOW)
    if not target:
        return ZERO
    inside = set(target.generators)
    if any(isinstance(x, Root | Radical) for x in inside):
        for known in [x for x in field.potentials if x and inside.issuperset(x.generators)]:
            own = imbalance(ensemble, known)
            if set(own.generators) == inside:
                for side in (ONE, -ONE):
                    if own.equals(side * target):
                        return side * known
    side = ONE if target.scale > 0 else -ONE
    return side * field.generator(Potential, [*ensemble, side * target]).value


@remembered
def _partial_of_factor(polynomial: Polynomial, variable: Generator) -> Exact:
    terms = []
    for x in generators_in(polynomial):
        if rate := _partial_of_generator(x, variable):
            current().spend(len(polynomial))
            terms.append(Exact.of(polynomial.diff(polynomial.ring.gens[x.place])) * rate)
    return total(terms)


@remembered
def _partial_of_generator(generator: Generator, variable: Generator) -> Exact:
    if isinstance(generator, Unknown | Potential):
        return ONE if generator is variable else ZERO
    changes = [_partial(x, variable) for x in generator.arguments]
    return generator.slope(changes) if any(changes) else ZERO


def _partial(value: Exact, variable: Generator) -> Exact:
    """The derivative with every potential held fixed."""
    return total(
        value * Exact(k, {x: -1}) * _partial_of_factor(x, variable) for x, k in value.powers.items()
    )


@remembered
def _velocity(moving: Potential, variable: Generator) -> Exact:
    """How a potential follows a variable, to keep its density."""
    if not any(variable in x.generators for x in moving.arguments):
        return ZERO
    own = imbalance(moving.ensemble, moving.value)
    response = _partial(own, moving)
    current().nonzero.update(response.powers)
    return (derivative(moving.target, variable) - derivative(own, variable, moving)) / response


def potentials_in(value: Exact) -> list[Potential]:
    return [x for x in value.generators if isinstance(x, Potential)]


def derivative(value: Exact, variable: Generator, fixed: Potential | None = None) -> Exact:
    moving = [(x, _velocity(x, variable)) for x in potentials_in(value) if x is not fixed]
    followed = (_partial(value, x) * velocity for x, velocity in moving if velocity)
    return total([_partial(value, variable), *followed])


def _is_explicit(value: Exact) -> bool:
    return not any(isinstance(x, Root | Potential) for x in value.generators)


def _is_algebraic(generator: Generator) -> bool:
    return isinstance(generator, Radical | Maximum)


def with_windows(domain: Domain, value: Exact) -> Domain:
    """Each density that has a potential in the value lies within its window."""
    found = [(x.ensemble.width, x.target) for x in potentials_in(value) if _is_explicit(x.target)]
    facts = [y for width, x in found for y in (width, width - x, width + x)]
    return replace(domain, positive=[*domain.positive, *facts])


def resolved(value: Exact, domain: Domain) -> Exact:
    """With the signs that the domain decides, and explicit densities' Kohn-Sham potentials."""
    with within(with_windows(domain, value)):
        solved: dict[Generator, Exact] = {
            x: _kohn_sham(x.ensemble, x.target)
            for x in potentials_in(value)
            if not x.ensemble.U and all(map(_is_explicit, x.arguments))
        }
        return Substitution(solved, _is_algebraic, renews=(Radical, Maximum))(value)


def _kohn_sham(ensemble: Ensemble, target: Exact) -> Exact:
    """At U = 0 the imbalance is width × dv/√(4t² + dv²); this is its inverse."""
    return Exact(2) * ensemble.t * target / root(ensemble.width**2 - target**2, 2)


def _rewritings(value: Exact, domain: Domain) -> Iterator[Exact]:
    """The value in other forms that the domain and the density constraints allow."""
    for form in dict.fromkeys([value, resolved(value, domain)]):
        yield form
        for x in potentials_in(form):
            for variable in x.target.unknowns if _is_explicit(x.target) else ():
                rate = _partial(x.target, variable)
                if rate and not rate.powers:
                    lag = imbalance(x.ensemble, x.value) - x.target
                    solved = {variable: variable.value + lag / rate}
                    yield Substitution(solved, follows=lambda _: False)(form)


def vanishes(value: Exact, domain: Domain) -> bool:
    """Whether it is zero, or a multiple of the difference between two densities that are equal."""
    if not value:
        return True
    for form in _rewritings(value, domain):
        if not form or any(map(form.is_multiple_of, _constraints(form))):
            return True
    return False


def _constraints(value: Exact) -> Iterator[Exact]:
    found = [(imbalance(x.ensemble, x.value), x.target) for x in potentials_in(value)]
    for place, (own, target) in enumerate(found):
        yield own - target
        yield from (own - other for other, same in found[:place] if same == target)
