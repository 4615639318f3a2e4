"""Derivatives, substitution, limits and extrema on the dimer."""

from itertools import product

from derivations.dimer import axioms, field, gauge
from derivations.dimer.calculator import RULES, Calculator, Labels, unknown_for
from derivations.dimer.composition import Substitution
from derivations.dimer.constraint import Ensemble, derivative, imbalance, potential, potentials_in
from derivations.dimer.field import HALF, ONE, ZERO, Exact, Generator, OutOfReach
from derivations.dimer.series import Series, strong_limit
from derivations.dimer.spectrum import Root
from derivations.dimer.tables import SITES, Table, each, scalar
from derivations.notation import Kind, analysis, calculus, two_sites, variables


@RULES.on(calculus.Partial)
def _partial(of: Calculator, x: calculus.Partial, labels: Labels) -> Table:
    variable = of.varied(x.variable, labels)
    return each(lambda value: derivative(value, variable), of(x.body, labels))


@RULES.on(calculus.Variation)
def _variation(of: Calculator, x: calculus.Variation, labels: Labels) -> Table:
    size = field.VARIATION.value
    return each(lambda value: derivative(value, field.TRIAL) * size, of(x.body, labels))


@RULES.on(calculus.FunctionalDerivative)
def _gradient(of: Calculator, x: calculus.FunctionalDerivative, labels: Labels) -> Table:
    """δ/δy(r) by the chain rule, through the part of y that moves electrons and its constant."""
    moved = {variables.n: field.TRIAL, variables.v: field.ARBITRARY}.get(x.varied, field.EXTERNAL)
    first, second = of.pair(x.coordinate, labels)
    if x.coordinate.kind is Kind.POTENTIAL:
        part, slopes = second - first, gauge.TRANSFER
        constant = field.MEAN if x.coordinate == variables.v else field.LEVEL
        by_its_mean = x.coordinate == variables.v or (
            of.centred and x.coordinate == variables.v_ext
        )
        shares = (HALF, HALF) if by_its_mean else gauge.G
    else:
        part, slopes = gauge.settled(second), gauge.TILT
        share = Exact(int(x.coordinate == variables.n))  # n^ξ cannot gain electrons
        constant, shares = field.EXCESS, (share, share)
    rate = derivative(part, moved)
    result = {}
    for key, value in of(x.body, labels).items():
        along, across = (derivative(value, y) for y in (moved, constant))
        for i in SITES:
            place = (i, *key) if x.variable_first else (*key, i)
            result[place] = slopes[i] * along / rate + shares[i] * across
    return result


@RULES.on(calculus.At)
def _at(of: Calculator, x: calculus.At, labels: Labels) -> Table:
    return each(lambda value: of.substituted(value, x, labels), of(x.body, labels))


@RULES.on(analysis.Limit)
def _limit(of: Calculator, x: analysis.Limit, labels: Labels) -> Table:
    """A limit that a series gives is the same from both sides."""
    if x.variable == two_sites.U and isinstance(x.point, analysis.Infinity):
        return each(strong_limit, of(x.body, labels))
    series = Series(unknown_for(x.variable), of.number(x.point, labels))
    return each(series.limit, of(x.body, labels))


@RULES.on(calculus.Extremum)
def _extremum(of: Calculator, x: calculus.Extremum, labels: Labels) -> Table:
    """The two Legendre transforms, each at its one stationary point."""
    if x.variable not in (two_sites.Delta_v, two_sites.occupation):
        raise OutOfReach("only extrema over Δv and over the occupation are covered")
    variable, body = unknown_for(x.variable), of.number(x.body, labels)
    slope = gauge.settled(derivative(body, variable))
    if x.is_lower != (x.variable == two_sites.occupation):
        raise OutOfReach("only a maximum over Δv and a minimum over the occupation are covered")
    field.current().axioms.add(axioms.WINDOW)
    if x.is_lower:
        return scalar(Substitution({variable: _best_occupation(slope, variable)})(body))
    # The slope is zero there. Taking it out leaves the form in which F has its value elsewhere.
    best = Substitution({variable: _best_potential(of, slope, variable)})
    return scalar(best(body - variable.value * slope))


def _is_free_of(variable: Generator, *values: Exact) -> bool:
    return not any(variable in x.generators for x in values)


def _best_potential(of: Calculator, slope: Exact, variable: Generator) -> Exact:
    """A slope of n - n^ξ(Δv) falls throughout, and is zero in the potential of n."""
    systems = [x.arguments[:2] for x in slope.generators if isinstance(x, Root)]
    for system, weights in product(
        dict.fromkeys(systems or [(field.HOPPING.value, ZERO)]), of.known_weights
    ):
        ensemble = Ensemble(*system, *weights)
        target = slope + imbalance(ensemble, variable.value)
        if _is_free_of(variable, *ensemble, target):
            return potential(ensemble, target)
    raise OutOfReach("the maximum is not that of an ensemble energy and a term linear in Δv")


def _best_occupation(slope: Exact, variable: Generator) -> Exact:
    """A slope of Δv(n) - Δv rises throughout, and is zero at the density of Δv."""
    for x in potentials_in(slope):
        given = x.value - slope
        if x.target.equals(variable.value - ONE) and _is_free_of(variable, *x.ensemble, given):
            return ONE + imbalance(x.ensemble, given)
    raise OutOfReach("the minimum is not that of F and a term linear in the occupation")
