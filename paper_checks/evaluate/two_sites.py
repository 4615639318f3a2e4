"""The Hubbard dimer's variables. Another t or U is another system, which is solved afresh."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Kind, two_sites
from derivations.notation.node import Node
from derivations.notation.two_sites import (
    OF_THE_DIMER,
    DimerDensity,
    DimerPotential,
    DimerVariable,
    Site,
)
from numerics.arithmetic.precision import Reals, real, reals
from numerics.states.rough_solver import RoughSolver
from numerics.systems import ElectronSystem
from paper_checks.evaluate.environment import GAUGE, LEVEL, Environment, dependencies, key
from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.evaluator import RULES, Eigenstate, Evaluator
from paper_checks.evaluate.points import Point, Points, solver_for

HOPPING, REPULSION, DIFFERENCE, OCCUPATION = map(
    key, (two_sites.t, two_sites.U, two_sites.Delta_v, two_sites.occupation)
)
_OF_THE_SYSTEM = ("sample", "system", "solver", "points", "moves", "_memos")
"""The attributes of an evaluator that change with t and U."""
_SET_UP = 200  # a new solver takes about as long as so many evaluations


@cache
def _names_the_dimer(node: Node) -> bool:
    return not OF_THE_DIMER.isdisjoint(map(type, node.walk()))


def evaluator_for(nodes: Iterable[Node]) -> type[Evaluator]:
    return DimerEvaluator if any(map(_names_the_dimer, nodes)) else Evaluator


class DimerEvaluator(Evaluator):
    """Evaluates each node on the system that has the t and U of its environment.

    So every rule follows t and U without knowing of them. Each system has its own memory.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        system = self.system
        if not isinstance(system, ElectronSystem) or system.sites != 2 or system.eri:
            raise Undecided("t, U and Δv have a meaning only on the Hubbard dimer")
        given = -system.kinetic[0][1], system.pair[0][0] if system.pair else 0
        self._own = self._now = tuple(self.points.intern(real(x)) for x in given)
        self._first_points = self.points
        self._systems = {self._own: self._attributes()}

    def __call__(self, expression: Node, environment: Environment) -> Any:
        wanted = environment[HOPPING], environment[REPULSION]
        if wanted == self._now:
            return super().__call__(expression, environment)
        with self._on(wanted):
            found = super().__call__(expression, environment)
        if isinstance(found, Eigenstate):  # its ⟨T⟩ and ⟨W⟩ are those of its own system
            return found.spectrum.vector(found.number)
        return self._rescaled(found, wanted) if expression.kind is Kind.OPERATOR else found

    def _rescaled(self, operator: Any, made_at: tuple[Point, ...]) -> Reals:
        """aT + bW + ... of another system, in the T and W of this one."""
        if not isinstance(operator, np.ndarray) or operator.ndim != 1:
            raise Undecided("this operator has no value at another t or U")
        result = operator.copy()
        for place, (theirs, ours) in enumerate(zip(made_at, self._now, strict=True)):
            if (size := operator[place] * theirs.value) and not ours.value:
                raise NoValue("at U = 0 the interaction of another U is no multiple of W")
            result[place] = size and size / ours.value
        return result

    def _attributes(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _OF_THE_SYSTEM}

    @contextmanager
    def _on(self, wanted: tuple[Point, ...]) -> Iterator[None]:
        if wanted not in self._systems:
            self._systems[wanted] = self._new_system(*(x.value for x in wanted))
        before, attributes = self._now, self._attributes()
        self._now = wanted
        vars(self).update(self._systems[wanted])
        try:
            yield
        finally:
            self._now = before
            vars(self).update(attributes)

    def _new_system(self, hopping: mpfr, repulsion: mpfr) -> dict[str, Any]:
        if hopping <= 0:
            raise NoValue("the hopping t must be positive")
        self.allowance -= _SET_UP
        t, U = (Fraction(*map(int, x.as_integer_ratio())) for x in (hopping, repulsion))
        zero: Any = Fraction(0)
        matrices: Any = {"kinetic": ((zero, -t), (-t, zero)), "pair": ((U, zero), (zero, U))}
        sample = replace(self.sample, system=replace(self.system, **matrices))
        solver: Any = (
            RoughSolver(sample.system, sample.layout)
            if isinstance(self.solver, RoughSolver)
            else solver_for(sample, self.precision.working)
        )
        points = Points(solver, sample.states)
        points.share_values(self._first_points)
        new: Any = sample, sample.system, solver, points, {}, {}
        return dict(zip(_OF_THE_SYSTEM, new, strict=True))

    def environment(self, nodes: Iterable[Node]) -> Environment:
        nodes = list(nodes)
        env = super().environment(nodes) | dict(zip((HOPPING, REPULSION), self._own, strict=True))
        if any(OCCUPATION in dependencies(x) for x in nodes):
            env = self.bind(env, OCCUPATION, self.trial.n[0])
        return env

    def bind(self, environment: Environment, name: str, value: Any) -> Environment:
        """v_ext and Δv follow each other, and the mean of v_ext stays."""
        if name == DIFFERENCE:
            external, change = environment["v_ext"].value, value - environment[name].value
            shift = _potential(change)
            level = environment[LEVEL].value + shift @ self.trial.gauges.g(environment[GAUGE])
            environment = super().bind(environment, LEVEL, level)
            environment = super().bind(environment, "v_ext", _potential(value) + sum(external) / 2)
        elif name == "v_ext":
            environment = super().bind(environment, DIFFERENCE, value[1] - value[0])
        return super().bind(environment, name, value)

    def with_other_states(self) -> "DimerEvaluator":
        other = super().with_other_states()
        other._systems = {other._now: other._attributes()}
        return other


def dimer_variables(env: Environment) -> dict[str, Any]:
    """t, U, Δv, the excited weights and any trial occupation, by the names that authors use."""
    names = {"t": HOPPING, "U": REPULSION, "Δv": DIFFERENCE}
    found = {name: env[x].value for name, x in names.items()}
    if len(excited := env["xi"].value[1:]):
        found["w"] = excited[0] if len(excited) == 1 else excited
    if OCCUPATION in env:
        found["occupation" if "n" in env else "n"] = env[OCCUPATION].value
    return found


def _potential(difference: mpfr) -> Reals:
    return reals([-difference / 2, difference / 2])


@RULES.on(DimerVariable)
def _variable(value: Evaluator, node: DimerVariable, env: Environment) -> mpfr:
    return env[key(node)].value


@RULES.on(Site)
def _site(value: Evaluator, node: Site, env: Environment) -> int:
    return node.number


@RULES.on(DimerDensity)
def _dimer_density(value: Evaluator, node: DimerDensity, env: Environment) -> Reals:
    occupation = value(node.occupation, env)
    return reals([occupation, 2 - occupation])


@RULES.on(DimerPotential)
def _dimer_potential(value: Evaluator, node: DimerPotential, env: Environment) -> Reals:
    return _potential(value(node.difference, env))
