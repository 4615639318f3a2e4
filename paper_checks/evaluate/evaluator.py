"""One evaluator for all expressions.

A scalar is an mpfr; a density, potential or kernel is an array over the sites; a state is an
`Eigenstate` or a vector; an operator aT + bW + c + v is the array (a, b, c, v_0, v_1, ...). The
rules are in the modules above this one.
"""

from collections.abc import Callable, Hashable, Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple, Self

from derivations.notation import Kind
from derivations.notation.node import Node
from derivations.notation.statements import Chain, Equivalence, Relation
from derivations.notation.walker import Rules, Walker
from numerics.arithmetic.precision import ZERO, zeros
from numerics.states.spectrum import Spectrum
from paper_checks.evaluate.analysis import stands_for
from paper_checks.evaluate.environment import (
    FIXED_N,
    GAUGE,
    INVERSE,
    LEVEL,
    ORBITALS,
    Environment,
    OrbitalChoice,
    dependencies,
)
from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.gauge import Gauge
from paper_checks.evaluate.points import Points, solver_for
from paper_checks.evaluate.precision import Precision, power_of_ten
from paper_checks.evaluate.trial import VARIABLES, Trial
from paper_checks.samples import Sample

RULES = Rules("the evaluator", Undecided)
RULES.refuse(Relation, Chain, Equivalence, hint="a statement is judged, and has no value")

OPERATOR_PARTS = 3
"""The entries of an operator before its potential: those of T, W and the unit operator."""

ALLOWANCE = 2_000_000
"""The sub-expressions that one link may evaluate, which caps its time and memory."""

_VARIABLES, _ALWAYS = frozenset({*VARIABLES, FIXED_N}), frozenset({"xi", "v_ext"})


class Eigenstate(NamedTuple):
    """A state whose many-body vector is built only if it is needed."""

    spectrum: Spectrum
    number: int


@dataclass(slots=True)
class _Memo:
    node: Node
    rule: Callable[..., Any]
    arguments: Callable[[Environment], Any]
    values: dict[Any, Any] = field(default_factory=dict)


@cache
def _reader(names: frozenset[str]) -> Callable[[Environment], Any]:
    return itemgetter(*sorted(names)) if names else lambda _: None


class Evaluator(Walker[Any]):
    """Values on one sample at one precision. Use it inside `working_digits(precision.working)`."""

    rules = RULES

    def __init__(
        self,
        sample: Sample,
        precision: Precision,
        *,
        gauge: Gauge = Gauge.FIXED,
        solver: Any = None,
    ) -> None:
        self.sample, self.system, self.precision = sample, sample.system, precision
        self.gauge = gauge
        self.solver = solver or solver_for(sample, precision.working)
        self.step = power_of_ten(-precision.step_digits)
        self.points = Points(self.solver, sample.states, self.step)
        self.trial = Trial(sample, self.points)
        self.negligible = power_of_ten(-precision.negligible_digits)
        self.allowance = ALLOWANCE
        self.met_multiplet = False
        """Whether a state of the ensemble was an arbitrary choice within a degenerate level."""
        self.turns_multiplets = False
        self.incomplete_sums: set[Node] = set()
        """The sums from which a term that reads 0/0 was left out."""
        self.local_searches: set[Node] = set()
        """The searches over states whose result no dual bound shows to be global."""
        self._memos: dict[Node, _Memo] = {}
        self._environments: dict[frozenset[str], Environment] = {}
        self.moves: dict[Hashable, Environment] = {}
        """The variables that each step of a functional derivative changes."""

    def __call__(self, expression: Node, environment: Environment) -> Any:
        """Each node is evaluated once for each value of the variables that it depends on."""
        memo = self._memos.get(expression) or self._memo(expression)
        key = memo.arguments(environment)
        value = memo.values.get(key)
        if value is None:
            self.spend()
            value = memo.values[key] = memo.rule(self, memo.node, environment)
        return value

    def _memo(self, node: Node) -> _Memo:
        """A name that only stands for its definition shares that one's values."""
        if (meaning := stands_for(node)) is not None:
            memo = self._memos.get(meaning) or self._memo(meaning)
        else:
            memo = _Memo(node, RULES[type(node)], _reader(dependencies(node)))
        self._memos[node] = memo
        return memo

    def spend(self) -> None:
        self.allowance -= 1
        if self.allowance < 0:
            raise Undecided(f"it takes over {ALLOWANCE:,} evaluations on one system")

    def dense(self, expression: Node, environment: Environment) -> Any:
        """The value as a number or an array, for arithmetic."""
        value = self.__call__(expression, environment)  # which Python calls quicker by name
        return value.spectrum.vector(value.number) if type(value) is Eigenstate else value

    def environment(self, nodes: Iterable[Node]) -> Environment:
        """The trial values of the variables that these nodes depend on."""
        wanted = _VARIABLES.intersection(_ALWAYS.union(*map(dependencies, nodes)))
        if (env := self._environments.get(wanted)) is None:
            env = self.in_gauge({ORBITALS: OrbitalChoice()}, self.gauge)
            for name in VARIABLES:
                if name in wanted or (name == "n" and FIXED_N in wanted):
                    env = self.bind(env, name, self.trial[name])
            self._environments[wanted] = env
        return dict(env)

    def in_gauge(self, env: Environment, gauge: Gauge) -> Environment:
        # What a gauge leaves as in FIXED is not evaluated again.
        potentials = Gauge.FIXED if gauge is Gauge.OTHER_INVERSE else gauge
        inverses = Gauge.FIXED if gauge in (Gauge.MOVING, Gauge.SHIFTED) else gauge
        level = self.points.intern(self.trial.gauges.level(gauge))
        return {**env, GAUGE: potentials, INVERSE: inverses, LEVEL: level}

    def bind(self, environment: Environment, name: str, value: Any) -> Environment:
        point = self.points.intern(value)
        return (
            {**environment, name: point, FIXED_N: point}
            if name == "n"
            else {**environment, name: point}
        )

    def existing(self, state: int) -> int:
        if state >= self.sample.dimension:
            raise NoValue(f"the system has no state {state}")
        return state

    def zero(self, kind: Kind) -> Any:
        sites = self.system.sites
        if kind is Kind.STATE:
            return zeros(self.sample.dimension)
        if kind is Kind.OPERATOR:
            return zeros(sites + OPERATOR_PARTS)
        return zeros(*[sites] * kind.rank) if kind.rank else ZERO

    def with_other_states(self) -> Self:
        """An evaluator that makes another choice of states within each degenerate level."""
        other = copy(self)
        other.turns_multiplets, other._memos = True, {}
        return other
