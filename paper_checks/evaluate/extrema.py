"""Minima and maxima by Newton's method on differences, and the test of `arg stat`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from gmpy2 import mpfr, sqrt

from derivations.notation import Kind
from derivations.notation.calculus import Extremum, Search, StationaryState
from numerics.arithmetic.precision import Reals, reals, solve_linear, zeros
from numerics.errors import Unsolved
from paper_checks.evaluate.differences import slope
from paper_checks.evaluate.environment import Environment, dependencies, is_over_states, key
from paper_checks.evaluate.errors import NoValue, Undecided
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.over_states.search import over_states
from paper_checks.evaluate.points import Points
from paper_checks.evaluate.precision import norm
from paper_checks.evaluate.scalar_extrema import scalar_extremum
from paper_checks.evaluate.weights import named_weights

_STEPS = 20
_SETBACKS = 3  # steps that are not Newton's, or are cut short, before the search gives up
_FAR = 1000  # a constant that shows whether a potential can lower the height without bound
_SETTLED = 10**6  # a gain this much smaller than the lead over the rival cannot close it
_FLAT, _UNRESOLVED = 1e-12, 1e-9  # the least scaled curvature, and root of one, that float64 sees


@dataclass
class _Search:
    """Minimises `sign` × body."""

    value: Evaluator
    node: Extremum
    env: Environment
    setbacks: int = 0

    @property
    def sign(self) -> int:
        return 1 if self.node.is_lower else -1

    def height(self, point: Reals) -> mpfr:
        there = self.value.bind(self.env, key(self.node.variable), point)
        return self.sign * self.value(self.node.body, there)

    def starts(self) -> Iterator[Callable[[], Reals]]:
        """Points far apart. The best is the first guess, and the others must not beat the end."""
        points = self.value.points
        free = {key(x) for x in self.node.body.free}
        density, external = self.env["n'" if "n'" in free else "n"].value, self.env["v_ext"].value
        couplings = [self.env["alpha"].value] if "alpha" in free else [mpfr(1), mpfr(0)]
        yield lambda: self.env[key(self.node.variable)].value
        if self.node.variable.kind is Kind.DENSITY:
            potentials = [self.env[name].value for name in sorted(free & {"v", "v'"})]
            for weights in self.ensembles():
                yield partial(points.ensemble_density, external, weights, mpfr(1))
                for potential, coupling in product(potentials, couplings):
                    yield partial(points.ensemble_density, potential, weights, coupling)
            return
        yield lambda: external
        for weights, coupling in product(self.ensembles(), couplings):
            yield partial(_potential_of, points, density, weights, coupling)

    def ensembles(self) -> list[Reals]:
        """The weights that the body speaks of; without any, it speaks of the ground state."""
        needed = dependencies(self.node.body)
        found = [self.env[name].value for name in ("xi", "zeta") if name in needed]
        found += named_weights(self.value, self.node.body, self.env)
        return found or [reals([1])]

    def lowest_start(self) -> tuple[mpfr, Reals]:
        found, name = [], self.node.variable.name
        if name in dict(self.value.sample.at):  # chosen as the best, so it cannot be passed over
            try:
                self.height(self.env[name].value)
            except Unsolved as error:
                raise Undecided(f"a min or max has no value at its best start: {error}") from None
        for start in self.starts():
            with suppress(Unsolved):
                found.append((self.height(point := start()), point))
        if not found:
            raise NoValue("the expression under min or max has no value at any starting point")
        return min(found, key=lambda candidate: candidate[0])

    def expansion(self, point: Reals, directions: list[Reals]) -> tuple[Reals, Reals]:
        """The gradient and the Hessian."""
        h, size = self.value.step, len(directions)
        gradient, hessian = zeros(size), zeros(size, size)
        here, ahead = self.height(point), [self.height(point + x * h) for x in directions]
        for i, first in enumerate(directions):
            behind = self.height(point - first * h)
            gradient[i] = (ahead[i] - behind) / (2 * h)
            hessian[i, i] = (ahead[i] - 2 * here + behind) / h**2
            # One-sided, since the Hessian only steers the search and shows the curvature's sign.
            for j, second in enumerate(directions[:i]):
                corner = self.height(point + first * h + second * h)
                hessian[i, j] = hessian[j, i] = (corner - ahead[i] - ahead[j] + here) / h**2
        return gradient, hessian

    def descend(self, point: Reals, height: mpfr, step: Reals) -> tuple[mpfr, Reals]:
        while self.setbacks < _SETBACKS:
            with suppress(Unsolved):
                if (lower := self.height(point + step)) < height:
                    return lower, point + step
            self.setbacks, step = self.setbacks + 1, step / 4
        raise Undecided("the search for a minimum or maximum stalled")

    def run(self, rival: mpfr | None) -> mpfr:
        gauges, tiny = self.value.trial.gauges, self.value.negligible
        directions = [gauges.tangent(site) for site in range(gauges.size) if site != gauges.pivot]
        height, point = self.lowest_start()
        if self.node.variable.kind is Kind.POTENTIAL:  # a potential can also move by a constant
            with_constant = min(self.height(point + 1), self.height(point - 1))
            if with_constant < height - tiny * max(1, abs(height)):
                return self.unbounded(point, rival)
        for _ in range(_STEPS):
            lead = None if rival is None else height - self.sign * rival
            if lead is not None and lead < -sqrt(tiny) * abs(height):
                return self.sign * height
            gradient, hessian = self.expansion(point, directions)
            step, convex = _newton_step(gradient, hessian)
            gain = -(gradient @ step)
            if convex and (gain <= tiny * max(1, abs(height)) or (lead and gain < lead / _SETTLED)):
                return self.sign * height
            height, point = self.descend(point, height, step @ np.array(directions))
            self.setbacks += not convex
        raise Undecided("the search for a minimum or maximum did not converge")

    def unbounded(self, point: Reals, rival: mpfr | None) -> mpfr:
        height = min(self.height(point + _FAR), self.height(point - _FAR))
        if rival is None or height >= self.sign * rival:
            raise Undecided("the expression under min or max depends on the potential's constant")
        return self.sign * height


def _potential_of(points: Points, density: Reals, weights: Reals, coupling: mpfr) -> Reals:
    return points.invert(density, weights, coupling).potential


def _newton_step(gradient: Reals, hessian: Reals) -> tuple[Reals, bool]:
    """A step downhill, and whether the Hessian is positive definite."""
    diagonal = np.array([sqrt(abs(x)) or mpfr(1) for x in hessian.diagonal()])
    curvatures, axes = np.linalg.eigh((hessian / np.outer(diagonal, diagonal)).astype(float))
    if curvatures[0] > _FLAT and min(diagonal) > _UNRESOLVED:
        return -solve_linear(hessian, gradient), True
    axis = reals(np.round(axes[:, 0] * 1024).astype(int).tolist()) / diagonal
    return axis / (norm(axis) * (-8 if axis @ gradient > 0 else 8)), False


@RULES.on(Extremum)
def extremum(value: Evaluator, node: Search, env: Environment, rival: mpfr | None = None) -> mpfr:
    """The extremum, or a value that already lies beyond `rival`, the other side of the link."""
    if not isinstance(node, Extremum) or is_over_states(node):
        return over_states(value, node, env, rival)
    if node.variable.kind is Kind.SCALAR:
        return scalar_extremum(value, node, env, rival)
    return _Search(value, node, env).run(rival)


def stationarity(
    value: Evaluator, node: StationaryState, state: Reals, env: Environment
) -> tuple[mpfr, mpfr]:
    """How far `state` is from being a normalised stationary point, and the scale of that."""
    body, variable = node.body, node.variable
    length = sqrt(state @ state)
    if abs(length - 1) > value.negligible:
        return abs(length - 1), mpfr(1)
    direction = value.trial.direction("stationarity")

    def path(t: mpfr) -> Environment:
        moved = state + direction * t
        return value.bind(env, key(variable), moved / sqrt(moved @ moved))

    here = value.bind(env, key(variable), state)
    return abs(slope(value, body, here, path)), abs(value(body, here))


RULES.refuse(StationaryState, hint="arg stat can be checked only as one whole side of an equation")
