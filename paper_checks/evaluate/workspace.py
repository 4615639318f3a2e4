"""The evaluators of one sample, one for each precision that is asked for."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from gmpy2 import log10, mpfr

from derivations.notation.node import Node
from numerics.arithmetic.precision import real, reals, working_digits
from numerics.systems import ElectronSystem
from paper_checks.evaluate import algebra, extrema, functions, integrals, limits  # noqa: F401  (their rules)
from paper_checks.evaluate.analysis import (
    depth,
    has_an_integral,
    ions_named,
    limit_depth,
    literal_digits,
    states_needed,
)
from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.evaluator import ALLOWANCE, Evaluator
from paper_checks.evaluate.gauge import Gauge
from paper_checks.evaluate.points import Points, solver_for
from paper_checks.evaluate.precision import MIN_DIGITS, PLAIN_DIGITS, Precision, power_of_ten
from paper_checks.evaluate.trial import Trial
from paper_checks.evaluate.two_sites import evaluator_for
from paper_checks.samples import Sample

MAX_DEPTH = 12
_TAIL_DIGITS = 60  # enough to see how close an occupation comes to its bounds


class Workspace:
    """Keeps what has been solved for one sample, so that equations and mutants share it."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._evaluators: dict[Hashable, Evaluator] = {}
        self._searches: dict[Hashable, dict[Hashable, Any]] = {}
        """What searches over states found in float64, which serves every precision."""

    @cached_property
    def _tails(self) -> int:
        """The decades, beyond the usual two, by which an occupation comes close to 0 or to full."""
        system = self.sample.system
        if not isinstance(system, ElectronSystem):
            return 0
        with working_digits(_TAIL_DIGITS):
            points = Points(solver_for(self.sample, _TAIL_DIGITS), self.sample.states)
            physical = Trial(self.sample, points).physical_density
            density = [*physical, *reals(dict(self.sample.at).get("n", ()))]
            # Spins that are all parallel, or one electron, fill a site with one.
            members = zip(self.sample.ensemble.members, self.sample.ensemble.weights, strict=True)
            full = real(
                sum(
                    w * min(x.electrons, 1 if x.multiplicity > x.electrons else 2)
                    for x, w in members
                )
            )
            room = max(min(min(density), full - max(density)), power_of_ten(10 - _TAIL_DIGITS))
            return max(0, int(-log10(room)) - 2)

    def holding(self, nodes: Sequence[Node]) -> Sample:
        """The sample, with the ions and states that these nodes name joined at zero weight."""
        sample = self.sample.with_ions(frozenset().union(*map(ions_named, nodes)))
        states = max([sample.states, *map(states_needed, nodes)])
        if states > sample.dimension:
            raise NoValue(f"the system has no state {states - 1}")
        return sample.with_states(states) if states > sample.states else sample

    def _precision(self, digits: int, nodes: Sequence[Node]) -> Precision:
        """Most claims share one precision, and so what is solved. A path has its own points."""
        deepest, nested = max([0, *map(depth, nodes)]), max([0, *map(limit_depth, nodes)])
        if not nested and not any(map(has_an_integral, nodes)):
            return Precision(digits, max(2, deepest), self._tails)
        hidden = max(map(literal_digits, nodes)) if nested else 0
        return Precision(digits, deepest, self._tails, nested, max(0, hidden - PLAIN_DIGITS))

    @contextmanager
    def evaluator(
        self, digits: int, nodes: Sequence[Node] = (), *, gauge: Gauge = Gauge.FIXED
    ) -> Iterator[Evaluator]:
        """An evaluator fit for these nodes, with its precision in force."""
        sample = self.holding(nodes)
        precision = self._precision(max(digits, MIN_DIGITS), nodes)
        if precision.depth > MAX_DEPTH:
            raise Undecided(f"its derivatives nest more than {MAX_DEPTH} deep")
        with working_digits(precision.working):
            kind = evaluator_for(nodes)
            key = precision, sample.states, sample.members, gauge, kind.__name__
            if key not in self._evaluators:
                self._evaluators[key] = kind(sample, precision, gauge=gauge)
                shared = self._searches.setdefault((sample.states, sample.members), {})
                self._evaluators[key].points.searches = shared
            self._evaluators[key].allowance = ALLOWANCE
            yield self._evaluators[key]

    def require_assumptions(self, digits: int, *, kohn_sham: bool = True) -> None:
        """Raise `Unsolved` unless the physical ensemble exists, and its Kohn-Sham ensemble."""
        with self.evaluator(digits) as value:
            trial = value.trial
            value.points.invert(trial.physical_density, trial.xi, mpfr(1))
            if kohn_sham:
                trial.require_assumptions(trial.physical_density, trial.xi)
