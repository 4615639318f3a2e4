"""Evaluation at the points of a landscape: in float64 where it can be, and within a budget."""

from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any, TypeVar

import numpy as np

from derivations.notation.node import Node
from numerics.arithmetic.precision import Floats, working_digits
from numerics.errors import InputError
from numerics.states.rough_solver import RoughSolver
from paper_checks.evaluate import Evaluator, Workspace
from paper_checks.evaluate.analysis import depth, is_self_consistent, limit_depth, unfolded
from paper_checks.evaluate.evaluator import ALLOWANCE
from paper_checks.evaluate.orbitals import needs_electrons
from paper_checks.evaluate.points import solver_for
from paper_checks.evaluate.precision import MIN_DIGITS, RoughPrecision
from paper_checks.evaluate.two_sites import evaluator_for
from paper_checks.samples import Sample
from paper_checks.search.choices import KeyedChoices
from paper_checks.search.landscape import Landscape, Values, rounded

T = TypeVar("T")

DENSE_STATES = 250
"""Above this many states, a point is evaluated by the exact solver."""
_ROUGH_DIGITS = 5  # so that differences in float64 pass for zero where a zero is required
_FLOAT_DEPTH = 3  # deeper differences leave no digit of float64

# Work is counted in diagonalisations of a dimer, which keeps a search the same on any machine.
_POINT, _EVALUATIONS_PER_UNIT, _STATES_PER_UNIT, _EXACT_POINT = 25, 8, 18, 1000
_FLOAT_DIGITS = 15
_FINE = 2**40


class Dice(KeyedChoices):
    def normal(self, size: int) -> Floats:
        quantile = NormalDist().inv_cdf
        return np.array([quantile(self(range(1, _FINE)) / _FINE) for _ in range(size)])


class Probe:
    """Evaluates the nodes of one claim, and counts the points and the work."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes, self.points, self.work = nodes, 0, 0.0
        self.depth = max(map(depth, nodes))
        has_orbitals = any(is_self_consistent(x) for node in nodes for x in unfolded(node))
        cancels = any(map(limit_depth, nodes))
        self._is_rough = self.depth <= _FLOAT_DEPTH and not has_orbitals and not cancels
        self._solver: tuple[Any, RoughSolver] | None = None

    def _rough_solver(self, sample: Sample) -> RoughSolver | None:
        if not self._is_rough or sample.dimension > DENSE_STATES:
            return None
        if getattr(sample.system, "eri", None) and any(map(needs_electrons, self.nodes)):
            return None
        problem = sample.system, sample.layout.members
        if self._solver is None or self._solver[0] != problem:
            self._solver = problem, RoughSolver(sample.system, sample.layout)
        return self._solver[1]

    def density(self, sample: Sample, potential: Floats) -> Floats:
        solver = self._rough_solver(sample) or solver_for(sample, MIN_DIGITS)
        spectrum = solver.diagonalise(potential, 1, states=sample.states)
        weights = enumerate(sample.ensemble.weights)
        return np.sum([float(w) * spectrum.density(k).astype(float) for k, w in weights], axis=0)

    def values(self, landscape: Landscape, point: Floats) -> Values:
        return landscape.values(point, self.density)

    def at(
        self,
        landscape: Landscape,
        point: Floats | Values,
        work: Callable[[Evaluator], T],
        *,
        exact: bool = False,
    ) -> T | None:
        """What `work` finds at a point, or None if something has no value there."""
        self.work += _POINT
        try:
            with np.errstate(all="ignore"):
                values = point if isinstance(point, dict) else self.values(landscape, point)
                found = self._evaluate(landscape, values, work, exact)
        except (ArithmeticError, InputError, np.linalg.LinAlgError):
            return None
        self.points += 1
        return found

    def _evaluate(
        self, landscape: Landscape, values: Values, work: Callable[[Evaluator], T], exact: bool
    ) -> T:
        sample = Workspace(landscape.sample(values)).holding(self.nodes)
        size = 1 + (sample.dimension / _STATES_PER_UNIT) ** 2
        if exact or not (solver := self._rough_solver(sample)):
            self.work += _EXACT_POINT
            workspace = Workspace(landscape.sample(rounded(values, _FLOAT_DIGITS)))
            with workspace.evaluator(MIN_DIGITS, self.nodes) as value:
                return work(value)
        precision, before = RoughPrecision(_ROUGH_DIGITS, self.depth), solver.work
        with working_digits(precision.working):
            value = evaluator_for(self.nodes)(sample, precision, solver=solver)
            try:
                return work(value)
            finally:
                self.work += (solver.work - before) * size
                self.work += (ALLOWANCE - value.allowance) / _EVALUATIONS_PER_UNIT
