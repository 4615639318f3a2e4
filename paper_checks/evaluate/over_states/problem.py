"""One search at one point: its unknowns, its constraints and its objective."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Kind
from derivations.notation.calculus import ConstrainedSearch, Search
from numerics.arithmetic.precision import Floats, Reals, identity, reals, zeros
from numerics.errors import Unsolved
from numerics.states.rough_solver import RoughSolver
from paper_checks.evaluate.analysis import (
    depth,
    has_an_integral,
    is_self_consistent,
    limit_depth,
    unfolded,
)
from paper_checks.evaluate.environment import FIXED_N, Environment
from paper_checks.evaluate.errors import NoValue, TooLarge, Undecided
from paper_checks.evaluate.evaluator import Evaluator
from paper_checks.evaluate.frames import orthonormal, sector_of, with_unit_trace
from paper_checks.evaluate.orbitals import needs_electrons
from paper_checks.evaluate.over_states.descent import Descent, Quadratics
from paper_checks.evaluate.over_states.forms import UNIT, Form, Rows, Term, in_floats
from paper_checks.evaluate.over_states.moments import Body, Searched, conserved_sum, is_quadratic
from paper_checks.evaluate.precision import RoughPrecision, norm

MOST_UNKNOWNS, MOST_MOMENTS = 600, 30
_FIRST_POINTS = 4  # the starts at which the body is first tried
_EDGE = 1e-4  # the least change of a density, over that of the states
_ROUGH_DIGITS, _ROUGH_STEP = 10, 1e-5  # in float64; second differences keep five digits
_NO_ROUGH_VALUE = Unsolved, ZeroDivisionError, OverflowError, np.linalg.LinAlgError
_MOST_ROUGH_WORK, _ROUGH_STATES = 20_000, 250  # above so many states, dense matrices are slower
_MOST_MODELS, _MOST_SETBACKS, _MOST_WORK = 60, 12, 2000  # from all the starts together


class Problem:
    """Minimise `height(moments)` over `count` rows, where every form of `constraints` vanishes."""

    def __init__(self, value: Evaluator, node: Search, env: Environment, count: int) -> None:
        self.value, self.node, self.env, self.count = value, node, env, count
        self.sign, self.is_frame = 1 if node.is_lower else -1, node.variable.kind is Kind.STATES
        layout = value.sample.layout
        self.sectors = [sector_of(layout, k if self.is_frame else 0) for k in range(count)]
        self.free = np.zeros((count, layout.dimension), dtype=bool)
        for row, sector in zip(self.free, self.sectors, strict=True):
            row[sector] = True
        if max(self.free.sum(), layout.dimension) > MOST_UNKNOWNS:
            raise TooLarge(f"a search over states moves at most {MOST_UNKNOWNS} coefficients")
        self._searched = searched = Searched(value, node.variable, count)
        self._generic = [Rows(value, self.start(k)) for k in range(2)]
        self.densities = self._density_constraints()
        self.constraints = self.densities + self._normalisation()
        self.bar = -np.inf
        """A height below which any point settles the link."""
        self._models = self._setbacks = 0
        self._last_work = value.solver.work + _MOST_WORK
        solver = value.solver
        self._rough_solver = (
            solver if isinstance(solver, RoughSolver) else value.points.rough_solver
        )
        self._last_rough_work = self._rough_solver.work + _MOST_ROUGH_WORK
        self._body = None
        if is_quadratic(node.body, node.variable):
            self.moments = searched.forms(node.body, env)
        else:
            self._body = self._body_where_it_has_a_value()
            self.moments = self._body.moments or [Form({})]
        if len(self.moments) > MOST_MOMENTS:
            raise TooLarge(f"what is searched depends on the states in over {MOST_MOMENTS} ways")

    def _body_where_it_has_a_value(self) -> Body:
        """A generic start whose density has no potential says nothing against the sample."""
        body_at = partial(Body, self._searched, self.node.body, self.env)
        for number in range(_FIRST_POINTS - 1):
            with suppress(Unsolved):
                return body_at(self._generic)
            self._generic = [self._generic[1], Rows(self.value, self.start(number + 2))]
        return body_at(self._generic)

    @classmethod
    def of(cls, value: Evaluator, node: Search, env: Environment) -> "Problem":
        """Density operators of rank r reach all that any does, in fewer than r(r+1)/2 moments."""
        if node.variable.kind is not Kind.OPERATOR:
            is_frame = node.variable.kind is Kind.STATES
            return cls(value, node, env, value.sample.states if is_frame else 1)
        problem = cls(value, node, env, rank := 1)
        while rank < value.system.dimension:
            if rank * (rank + 1) // 2 >= len(problem.moments) + len(problem.constraints):
                break
            problem = cls(value, node, env, rank := rank + 1)
        return problem

    @property
    def is_linear(self) -> bool:
        """Whether the body is its own single moment."""
        return self._body is None

    def normalised(self, rows: Reals) -> Reals:
        return orthonormal(rows) if self.is_frame else with_unit_trace(rows)

    def start(self, number: int) -> Reals:
        """Generic rows, which know nothing of the Hamiltonian."""
        known, name = self.value.points.starts, (self.node.variable, self.count, number)
        if name not in known:
            generic = self.value.trial.generic_state
            rows = [generic(f"start {number} {k}", k * self.is_frame) for k in range(self.count)]
            known[name] = self.normalised(np.array(rows))
        return known[name]

    def rows(self, coefficients: Any) -> Reals:
        rows = zeros(*self.free.shape)
        rows[self.free] = reals(coefficients)
        return rows

    def bound(self, rows: Reals) -> Environment:
        given = rows[0] if self.node.variable.kind is Kind.STATE else rows
        return self.value.bind(self.env, self._searched.name, given)

    def _target(self, node: ConstrainedSearch) -> Reals:
        """Like F, a constrained search is defined at fixed N."""
        env = {**self.env, "n": self.env[FIXED_N]} if FIXED_N in self.env else self.env
        return self.value(node.target, env)

    def _density_constraints(self) -> list[Form]:
        if not isinstance(node := self.node, ConstrainedSearch):
            return []
        if not is_quadratic(node.density, node.variable):
            raise Undecided("the constraint of a search must be the density of what is searched")
        forms, target = self._searched.forms(node.density, self.env), self._target(node)
        misses = [form + -wanted for form, wanted in zip(forms, target, strict=True)]
        if (total := conserved_sum(forms, self._generic)) is None:
            return misses
        if abs(total - sum(target)) > self.value.negligible:
            raise NoValue("a search is constrained to a density with another number of electrons")
        return misses[:-1]

    def _normalisation(self) -> list[Form]:
        if not self.is_frame:
            return [Form({Term(k, k, UNIT): mpfr(1) for k in range(self.count)}, -1)]
        pairs = combinations_with_replacement(range(self.count), 2)
        own = (x for x in pairs if self.sectors[x[0]] == self.sectors[x[1]])
        return [Form({Term(i, j, UNIT): mpfr(1)}, -int(i == j)) for i, j in own]

    def is_met(self, rows: Reals) -> bool:
        """Whether the constraint holds as it is written."""
        if not isinstance(node := self.node, ConstrainedSearch):
            return True
        miss = self.value(node.density, self.bound(rows)) - self._target(node)
        return norm(miss) < self.value.negligible * self.value.system.sites

    @cached_property
    def fingerprint(self) -> Floats:
        """Numbers that are close for two problems only if the problems are."""
        forms = [*self.moments, *self.densities]
        body = [self._body.at_the_start] if self._body else []
        return np.concatenate([*(x.values(forms) for x in self._generic), body]).astype(float)

    def height(self, moments: Reals, *, roughly: bool = False) -> mpfr:
        """Float64 is enough to steer by, where it has a value: it has none if levels cross."""
        if roughly and self._rough_body:
            with suppress(*_NO_ROUGH_VALUE):
                return self._rough_height(moments)
        if self.value.solver.work > self._last_work:
            raise Undecided(f"a search over states takes over {_MOST_WORK:,} diagonalisations")
        return self.sign * (self._body(moments) if self._body else moments[0])

    def is_dear(self, x: Floats) -> bool:
        """Whether only the exact solver can give the height here, though float64 can elsewhere."""
        if not self._rough_body:
            return False
        try:
            self._rough_height(reals(self.in_floats[0].at(x)[0]))
        except _NO_ROUGH_VALUE:
            return True
        return False

    def _rough_height(self, moments: Reals) -> mpfr:
        assert self._rough_body
        if self._rough_solver.work > self._last_rough_work:
            raise Undecided(
                f"a search over states takes over {_MOST_ROUGH_WORK:,} diagonalisations in float64"
            )
        return self.sign * self._rough_body(moments)

    @cached_property
    def _rough_body(self) -> Body | None:
        """The body by the float64 solver, unless its own differences or limits need more digits."""
        value, body = self.value, self.node.body
        if not self._body or type(value) is not Evaluator or isinstance(value.solver, RoughSolver):
            return None
        if depth(body) or limit_depth(body) or has_an_integral(body) or needs_electrons(body):
            return None
        if value.sample.dimension > _ROUGH_STATES or any(map(is_self_consistent, unfolded(body))):
            return None
        precision, solver = RoughPrecision(_ROUGH_DIGITS, 0), self._rough_solver
        return self._body.on(Evaluator(value.sample, precision, gauge=value.gauge, solver=solver))

    def slope(self, moments: Reals) -> Reals:
        if self.is_linear:
            return reals([self.sign])
        return _slope(self.height, moments, self.value.step)

    def _expansion(self, moments: Reals, roughly: bool) -> tuple[Reals, Floats]:
        if self.is_linear:
            return self.slope(moments), np.zeros((1, 1))
        if roughly and self._rough_body:
            with suppress(*_NO_ROUGH_VALUE):
                rough = self._rough_height, moments, mpfr(_ROUGH_STEP)
                return _slope(*rough), _bend(*rough)
        return self.slope(moments), _bend(self.height, moments, self.value.step)

    @cached_property
    def in_floats(self) -> tuple[Quadratics, Quadratics]:
        """The moments and the constraints."""
        moments, constraints = (
            in_floats(x, self._rough_solver, self.sectors) for x in (self.moments, self.constraints)
        )
        return moments, constraints

    def set_back(self) -> None:
        """Count a step to where the body has no value."""
        self._setbacks += 1
        if self._setbacks > _MOST_SETBACKS:
            raise Undecided(
                "a search over states keeps leaving the densities that have a potential"
            )

    def is_at_an_edge(self, x: Floats) -> bool:
        """Whether a density can hardly move in some direction, so that its potential is huge."""
        (_, moments), (_, constraints) = (forms.at(x) for forms in self.in_floats)
        if self.densities or not self._body:  # a constraint may be what holds it
            return False
        along = moments - moments @ np.linalg.pinv(constraints) @ constraints
        return any(np.linalg.svdvals(along[own])[-1] < _EDGE for own in self._body.densities)

    def model(self, x: Floats, *, roughly: bool = False) -> Descent:
        """The problem with its height expanded to second order in the moments, around a point."""
        self._models += 1
        if self._models > _MOST_MODELS:
            raise Undecided(f"a search over states did not settle in {_MOST_MODELS} steps")
        centre, _ = self.in_floats[0].at(x)
        slope, bend = self._expansion(reals(centre), roughly)
        return Descent(*self.in_floats, centre, slope.astype(float), bend)


def _slope(height: Callable[[Reals], mpfr], moments: Reals, step: mpfr) -> Reals:
    height(moments)  # first, so that the displaced problems start from it
    steps = identity(len(moments)) * step
    return np.array([height(moments + x) - height(moments - x) for x in steps]) / (2 * step)


def _bend(height: Callable[[Reals], mpfr], moments: Reals, step: mpfr) -> Floats:
    """One-sided off the diagonal, since it only steers."""
    steps, here = identity(len(moments)) * step, height(moments)
    ahead = [height(moments + x) - here for x in steps]
    bend = np.diag([x + height(moments - y) - here for x, y in zip(ahead, steps, strict=True)])
    for i, j in combinations(range(len(steps)), 2):
        bend[i, j] = bend[j, i] = height(moments + steps[i] + steps[j]) - here - ahead[i] - ahead[j]
    return (bend / step**2).astype(float)
