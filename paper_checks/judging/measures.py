"""What is measured of one link or one equivalence, in any evaluator and any gauge."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from gmpy2 import mpfr

from derivations.notation import Equation, Equivalence
from derivations.notation.node import Node
from derivations.notation.statements import (
    APPROXIMATELY,
    INEQUALITIES,
    Chain,
    Link,
    Statement,
    chain,
)
from numerics.errors import Unsolved
from paper_checks.evaluate import Evaluator
from paper_checks.evaluate.analysis import is_self_consistent
from paper_checks.evaluate.environment import Environment
from paper_checks.evaluate.parameters import is_beyond_its_weights
from paper_checks.evaluate.precision import power_of_ten
from paper_checks.judging.instances import instances, tight_points
from paper_checks.judging.residuals import Residual, residual

_SOLVED = "for the states whose self-consistent solution was found"


def exact_parts(equation: Equation) -> Iterator[tuple[Link | Equivalence, Statement]]:
    """What can be true or false in an equation, each with the statement that it stands in."""
    for statement in equation.statements:
        if isinstance(statement, Equivalence):
            yield statement, statement
        else:
            yield from ((x, statement) for x in statement.links if x.sign != APPROXIMATELY)


def is_negligible(measured: Residual, digits: int) -> bool:
    return measured.within(digits) or measured.difference < power_of_ten(-digits)


class Measure(ABC):
    statement: Statement

    @property
    @abstractmethod
    def claimed(self) -> Statement:
        """The part of the statement that is measured, as a statement of its own."""

    @abstractmethod
    def points(self, value: Evaluator) -> tuple[list[Environment], tuple[str, ...]]:
        """Where it is tested, and the condition that leaving some points out puts on it."""

    @abstractmethod
    def __call__(self, value: Evaluator, envs: Sequence[Environment]) -> Residual: ...


def measure(part: Link | Equivalence, statement: Statement) -> Measure:
    return _OfEquivalence(part) if isinstance(part, Equivalence) else _OfLink(part, statement)


@cache
def _as_a_chain(link: Link) -> Chain:
    return chain(*link)


@dataclass
class _OfLink(Measure):
    link: Link
    statement: Chain

    @property
    def claimed(self) -> Chain:
        return _as_a_chain(self.link)

    def points(self, value: Evaluator) -> tuple[list[Environment], tuple[str, ...]]:
        sides = self.link.left, self.link.right
        envs = instances(value, sides)
        solved = _with_self_consistent_states(sides, value, envs)
        conditions = (_SOLVED,) if len(solved) < len(envs) else ()
        if self.link.sign in INEQUALITIES:
            solved = [
                point
                for env in solved
                for point in tight_points(value, env)
                if point is env or not is_beyond_its_weights(value, sides, point)
            ]
        return solved, conditions

    def __call__(self, value: Evaluator, envs: Sequence[Environment]) -> Residual:
        return residual(value, self.link, envs, context=self.statement.members)


@cache
def _self_consistent_states(side: Node) -> list[Node]:
    return [x for x in side.walk() if is_self_consistent(x)]


def _with_self_consistent_states(
    sides: Sequence[Node], value: Evaluator, envs: list[Environment]
) -> list[Environment]:
    """Eq. 99 need not have a solution for every state, and nothing is claimed of the others."""
    free = frozenset().union(*(side.free for side in sides))
    named = {x for side in sides for x in _self_consistent_states(side)}
    states = [x for x in named if x.free and x.free <= free]
    solved = []
    for env in envs:
        with suppress(Unsolved):
            for state in states:
                value(state, env)
            solved.append(env)
    # The ground state alone is no test: for it, the ground-state functional is exact.
    return solved if len(solved) > 1 else envs


@dataclass
class _OfEquivalence(Measure):
    statement: Equivalence

    @property
    def claimed(self) -> Equivalence:
        return self.statement

    def points(self, value: Evaluator) -> tuple[list[Environment], tuple[str, ...]]:
        envs = [x for env in instances(value, [self.statement]) for x in tight_points(value, env)]
        shifted = [value.bind(env, "v", env["v"].value + 1) for env in envs if "v" in env]
        return envs + shifted, ()

    def __call__(self, value: Evaluator, envs: Sequence[Environment]) -> Residual:
        """The residual of the false side where the other is true; no scale if neither is ever."""
        digits = value.precision.digits
        agreed, gap = [Residual(mpfr(0), mpfr(0))], None
        for env in envs:
            try:
                sides = [
                    [residual(value, link, [env], any_potential=True) for link in side.links]
                    for side in self.statement.sides
                ]
            except Unsolved as error:
                gap = error
                continue
            false = [[x for x in side if not is_negligible(x, digits)] for side in sides]
            if bool(false[0]) != bool(false[1]):
                return (false[0] or false[1])[0]
            if not false[0]:
                agreed += [replace(x, scale=max(x.scale, mpfr(1))) for side in sides for x in side]
        worst = max(agreed, key=lambda x: (x.scale > 0, x.difference))
        return replace(worst, conditions=tuple({c for x in agreed for c in x.conditions}), gap=gap)
