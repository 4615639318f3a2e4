"""One evaluator for all expressions.

A scalar is an mpfr; a density, potential or kernel is an array over the sites; a state is an
`Eigenstate` or a vector; an operator aT + bW + v is the array (a, b, v_0, v_1, ...).
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from numerics.arithmetic.precision import zeros
from numerics.states.solver import Solver
from paper_checks.evaluate import algebra, differences, extrema, states
from paper_checks.evaluate.analysis import dependencies
from paper_checks.evaluate.errors import Undecided
from paper_checks.evaluate.points import Points
from paper_checks.evaluate.precision import Precision, power_of_ten
from paper_checks.evaluate.trial import Environment, Trial
from paper_checks.samples import Sample

_RULES = algebra.RULES | states.RULES | differences.RULES | extrema.RULES

ALLOWANCE = 2_000_000
"""The sub-expressions that one link may evaluate, which caps its time and memory."""


@dataclass(slots=True)
class _Memo:
    expression: Expression  # kept alive, since the memo is found by its id
    rule: Callable[..., Any]
    arguments: Callable[[Environment], Any]
    values: dict[Any, Any] = field(default_factory=dict)


class Evaluator:
    """Values on one sample at one precision. Use it inside `working_digits(precision.working)`."""

    def __init__(self, sample: Sample, precision: Precision) -> None:
        self.sample: Sample = sample
        self.system, self.precision = sample.system, precision
        self.solver = Solver(sample.system, digits=precision.working)
        self.points = Points(self.solver, sample.states)
        self.trial = Trial(sample, self.points)
        self.step = power_of_ten(-precision.step_digits)
        self.negligible = power_of_ten(-precision.digits - 5)
        self.allowance = ALLOWANCE
        self.met_multiplet = False
        """Whether a state of the ensemble was an arbitrary choice within a degenerate level."""
        self.incomplete_sums: set[Expression] = set()
        """The sums from which a term that reads 0/0 was left out."""
        self._memos: dict[int, _Memo] = {}

    def __call__(self, expression: Expression, environment: Environment) -> Any:
        memo = self._memos.get(id(expression))
        if memo is None:
            names = sorted(dependencies(expression))
            arguments = itemgetter(*names) if names else lambda _: None
            memo = _Memo(expression, _RULES[type(expression)], arguments)
            self._memos[id(expression)] = memo
        key = memo.arguments(environment)
        value = memo.values.get(key)
        if value is None:
            self.allowance -= 1
            if self.allowance < 0:
                raise Undecided(f"it takes over {ALLOWANCE:,} evaluations on one system")
            value = memo.values[key] = memo.rule(self, expression, environment)
        return value

    def dense(self, expression: Expression, environment: Environment) -> Any:
        """The value as a number or an array, for arithmetic."""
        return states.as_array(self(expression, environment))

    def bind(self, environment: Environment, name: str, value: Any) -> Environment:
        return {**environment, name: self.points.intern(value)}

    def zero(self, kind: Kind) -> Any:
        sites = self.system.sites
        if kind is Kind.STATE:
            return zeros(self.system.dimension)
        if kind is Kind.OPERATOR:
            return zeros(sites + 2)
        return zeros(*[sites] * kind.rank) if kind.rank else mpfr(0)
