"""The density constraint, which ties the dimer's potentials together, and derivatives along it."""

from functools import cache

from sympy import ImmutableMatrix, Symbol

from derivations.dimer import model
from derivations.dimer.field import (
    EXTERNAL,
    KOHN_SHAM,
    TRIAL,
    TRIAL_KOHN_SHAM,
    Exact,
    Potential,
    exact,
    in_state,
    slope,
    total,
    with_value,
)
from derivations.dimer.gauge import settled

_of_energy = cache(model.expectation)


@cache
def expectation(
    operator: ImmutableMatrix, potential: Potential, interacting: bool, level: int
) -> Exact:
    return in_state(_of_energy(operator), potential, interacting, level)


@cache
def occupation(potential: Potential, states: int) -> Exact:
    """The ensemble's occupation of site 0, with interaction unless it is a Kohn-Sham potential."""
    interacting = potential not in (KOHN_SHAM, TRIAL_KOHN_SHAM)
    return total(
        exact(weight) * expectation(model.OCCUPATIONS[0], potential, interacting, level)
        for level, weight in enumerate(model.weights(states))
    )


def _partial(value: Exact, symbol: Symbol) -> Exact:
    return value.derivative(lambda factor: slope(factor, symbol))


@cache
def _velocities(symbol: Symbol, states: int) -> dict[Symbol, Exact]:
    """How each potential follows a change of n, of dv or of a weight, to keep its density."""
    trial, physical = exact(model.n), occupation(EXTERNAL, states)
    velocities = {symbol: Exact(1)}
    for potential, target in ((TRIAL, trial), (TRIAL_KOHN_SHAM, trial), (KOHN_SHAM, physical)):
        own = occupation(potential, states)
        lag = _partial(target, symbol) - _partial(own, symbol)
        velocities[potential.dv] = lag / _partial(own, potential.dv)
    return velocities


def derivative(value: Exact, symbol: Symbol, states: int) -> Exact:
    moving = _velocities(symbol, states).items()
    return total(_partial(value, x) * velocity for x, velocity in moving if velocity)


def vanishes(value: Exact, states: int) -> bool:
    """Whether it is zero, or a multiple of the difference between two densities that are equal."""
    rest = with_value(settled(value), model.n, occupation(TRIAL, states))
    return not rest or any(
        rest.is_multiple_of(occupation(interacting, states) - occupation(kohn_sham, states))
        for interacting, kohn_sham in ((TRIAL, TRIAL_KOHN_SHAM), (EXTERNAL, KOHN_SHAM))
    )
