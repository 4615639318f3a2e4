"""The evaluators of one sample, one for each precision that is asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from gmpy2 import log10, mpfr

from derivations.notation.node import Node
from numerics.arithmetic.precision import working_digits
from numerics.states.solver import Solver
from numerics.systems import ElectronSystem
from paper_checks.evaluate.analysis import depth, states_needed
from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.evaluator import ALLOWANCE, Evaluator
from paper_checks.evaluate.points import Points
from paper_checks.evaluate.precision import MIN_DIGITS, Precision
from paper_checks.evaluate.trial import Trial
from paper_checks.samples import Sample

MAX_DEPTH = 4


class Workspace:
    """Keeps what has been solved for one sample, so that equations and mutants share it."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._evaluators: dict[tuple[Precision, int], Evaluator] = {}

    @cached_property
    def _tails(self) -> int:
        """The decades, beyond the usual two, by which an occupation comes close to 0 or to full."""
        system = self.sample.system
        if not isinstance(system, ElectronSystem):
            return 0
        with working_digits(60):
            points = Points(Solver(system, digits=60), self.sample.states)
            density = Trial(self.sample, points).physical_density
            full = 1 if system.multiplicity > system.electrons else 2
            room = max(min(min(density), full - max(density)), mpfr("1e-50"))
            return max(0, int(-log10(room)) - 2)

    @contextmanager
    def evaluator(self, digits: int, nodes: Sequence[Node] = ()) -> Iterator[Evaluator]:
        """An evaluator fit for these nodes, with its precision in force.

        States that they name beyond the ensemble join it with zero weight.
        """
        states = max([self.sample.states, *map(states_needed, nodes)])
        if states > self.sample.system.dimension:
            raise NoValue(f"the system has no state {states - 1}")
        precision = Precision(max(digits, MIN_DIGITS), max([2, *map(depth, nodes)]), self._tails)
        if precision.depth > MAX_DEPTH:
            raise Undecided(f"its derivatives nest more than {MAX_DEPTH} deep")
        with working_digits(precision.working):
            if (precision, states) not in self._evaluators:
                padding = (Fraction(0),) * (states - self.sample.states)
                sample = replace(self.sample, weights=self.sample.weights + padding)
                self._evaluators[precision, states] = Evaluator(sample, precision)
            self._evaluators[precision, states].allowance = ALLOWANCE
            yield self._evaluators[precision, states]

    def require_assumptions(self, digits: int) -> None:
        """Raise `Unsolved` unless both ensembles exist at the physical density."""
        with self.evaluator(digits) as value:
            trial = value.trial
            value.solver.invert(trial.physical_density, trial.xi, mpfr(1), near=trial.physical)
            trial.require_assumptions(trial.physical_density, trial.xi)
