"""Weights near given ones that cut no level, found within a small budget."""

from collections.abc import Sequence
from fractions import Fraction

from numerics.arithmetic.precision import reals, working_digits
from numerics.errors import Degenerate, KohnShamLevelCrossing, Unsolved
from numerics.members import Member
from numerics.states.levels import check_levels
from numerics.states.solver import Solver
from numerics.states.spectrum import ensemble_density
from numerics.systems import System
from numerics.weights import Ensemble

SEARCH_DIGITS = 30
MAX_TRIALS = 8
MAX_SHARINGS = 4
"""Of one ensemble, before its highest state is left out."""
MAX_ADDED_STATES = 24
MAX_COEFFICIENTS = 12_000
"""Of the interacting states that a search may compute, all its trials together."""

Weighted = dict[Member, Fraction]


def _shared(weights: Weighted, level: Sequence[Member], *, with_ties: bool) -> Weighted:
    """Equal weights in one sector, from the first of these states to the last.

    `with_ties` keeps states that had one weight with either of those two level with it.
    """
    first, last = min(level), max(level)
    if with_ties:
        ends = weights.get(first), weights.get(last)
        tied = [x for x, w in weights.items() if x.sector == first.sector and w and w in ends]
        first, last = min([first, *tied]), max([last, *tied])
    states = [first._replace(place=place) for place in range(first.place, last.place + 1)]
    mean = sum((weights.get(state, Fraction(0)) for state in states), Fraction(0)) / len(states)
    return weights | dict.fromkeys(states, mean)


def _evened(ensemble: Ensemble, states: list[Member], *, with_ties: bool) -> Ensemble:
    weights = dict(zip(*ensemble, strict=True))
    for sector in dict.fromkeys(state.sector for state in states):
        level = [state for state in states if state.sector == sector]
        weights = _shared(weights, level, with_ties=with_ties)
    return Ensemble(tuple(weights), tuple(weights.values()))


def _without_highest(ensemble: Ensemble) -> Ensemble:
    """Without the last member that is the highest of its sector, in favour of the ground state."""
    weights = dict(zip(*ensemble, strict=True))
    del weights[next(x for x in reversed(weights) if x._replace(place=x.place + 1) not in weights)]
    return Ensemble.from_excited(tuple(weights), list(weights.values())[1:])


def working_ensemble(system: System, given: Ensemble, meeting: list[Member]) -> Ensemble | None:
    """An ensemble near `given`, in which the states `meeting` cut a level, that was solved.

    Weights are shared out over each level that they cut. Failing that, the highest states are
    left out one by one.
    """
    trials, coefficients, base = MAX_TRIALS, MAX_COEFFICIENTS, given
    trial, sharings = _evened(given, meeting, with_ties=False), 1
    while trials:
        solver = Solver(system, digits=SEARCH_DIGITS, members=trial.members)
        count, layout = len(trial.members), solver.layout
        cost = sum(layout.systems[layout.locate(k)[0]].dimension for k in range(count))
        if cost <= coefficients and count <= len(given.members) + MAX_ADDED_STATES:
            trials, coefficients = trials - 1, coefficients - cost
            try:
                _attempt(solver, trial)
                return trial
            except (Degenerate, KohnShamLevelCrossing) as error:
                if sharings < MAX_SHARINGS:
                    states = [layout.member(k) for k in error.levels]
                    trial, sharings = _evened(trial, states, with_ties=sharings > 0), sharings + 1
                    continue
            except Unsolved:
                pass
        if len(base.members) == 1:
            break
        trial = base = _without_highest(base)
        sharings = 0
    return None


def _attempt(solver: Solver, ensemble: Ensemble) -> None:
    """Raise Unsolved unless the interacting and the Kohn-Sham ensemble both exist."""
    with working_digits(solver.digits):
        weights = reals(ensemble.weights)
        physical = solver.diagonalise(solver.system.potential, 1, states=len(weights))
        check_levels(physical, weights, rounded=True)
        solver.invert(ensemble_density(physical, weights), weights, 0, near=physical)
