"""The float64 part of a search: downhill on a set that quadratic constraints define."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from numerics.arithmetic.precision import Floats

_PENALTY, _HARDER, _ROUNDS = 0.25, 3.0, 20
"""Of the augmented Lagrangian, for an objective of size 1. A soft start lets coefficients change
sign; under a hard constraint each pattern of signs is a local minimum."""
_ROUGH_SLOPE, _MOST_STEPS = 1e-7, 300  # at which a round ends
_STIFFER, _SOFTER = 4.0, 3.0  # the damping after a step that fails, and one that gains
_NEWTON_REACH, _NEWTON_STEPS = 0.05, 10
_STATIONARY = 1e-13
_FLAT = 1e-10  # a curvature below this is a symmetry, or a state without weight
_SADDLE = -1e-8
_EXACT = 1e-12  # what float64 leaves of an identity


class Quadratics(NamedTuple):
    """The functions x·A x + b·x + c."""

    square: Floats
    linear: Floats
    constant: Floats

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """Their values and gradients."""
        half = self.square @ x
        return (half + self.linear) @ x + self.constant, 2 * half + self.linear

    def curvature(self, factors: Floats) -> Floats:
        return (2 * factors @ self.square.reshape(len(factors), -1)).reshape(self.square.shape[1:])


class Stationary(NamedTuple):
    x: Floats
    multipliers: Floats


@dataclass
class Descent:
    """Minimises slope·d + d·bend d / 2, with d = moments(x) - centre, where constraints(x) = 0."""

    moments: Quadratics
    constraints: Quadratics
    centre: Floats
    slope: Floats
    bend: Floats

    @cached_property
    def scale(self) -> float:
        """The size of the objective, which is divided by it."""
        matrix = self.moments.curvature(self.slope)
        matrix -= np.eye(len(matrix)) * matrix.diagonal().mean()
        sizes = np.abs(matrix).sum(axis=1).max() / 2, np.abs(self.slope @ self.moments.linear).max()
        return max(*sizes, np.abs(self.bend).max(), _FLAT * np.abs(self.slope).max()) or 1.0

    def height(self, x: Floats) -> float:
        return self._height_at(self.moments.at(x)[0])

    def _height_at(self, moments: Floats) -> float:
        d = moments - self.centre
        return float((self.slope + self.bend @ d / 2) @ d / self.scale)

    def _expansion(self, x: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        """The gradient of the objective, and the Hessian of the Lagrangian."""
        values, rows = self.moments.at(x)
        slope = self.slope + self.bend @ (values - self.centre)
        hessian = (self.moments.curvature(slope) + rows.T @ self.bend @ rows) / self.scale
        return slope @ rows / self.scale, hessian + self.constraints.curvature(multipliers)

    def _conditions(self, point: Stationary) -> tuple[Floats, Floats]:
        """What vanishes at a constrained stationary point, and its Jacobian."""
        gradient, hessian = self._expansion(*point)
        misses, rows = self.constraints.at(point.x)
        jacobian = np.block([[hessian, rows.T], [rows, np.zeros((len(rows),) * 2)]])
        return np.concatenate([gradient + point.multipliers @ rows, misses]), jacobian

    def inverse_jacobians(self, point: Stationary) -> tuple[np.ndarray, np.ndarray]:
        """Of all the conditions, and of the constraints. They leave flat directions alone."""
        (_, jacobian), (_, rows) = self._conditions(point), self.constraints.at(point.x)
        return np.linalg.pinv(jacobian, _FLAT, hermitian=True), np.linalg.pinv(rows, _FLAT)

    def newton(self, point: Stationary) -> Stationary | None:
        """The local minimum beside a point, if there is one."""
        size = len(point.x)
        for _ in range(_NEWTON_STEPS):
            residual, jacobian = self._conditions(point)
            error = np.abs(residual).max() / max(1, np.abs(point.multipliers).max())
            if error > _NEWTON_REACH:
                return None
            if error < _STATIONARY:
                hessian, rows = jacobian[:size, :size], jacobian[size:, :size]
                along = np.eye(size) - np.linalg.pinv(rows, _FLAT) @ rows
                return point if np.linalg.eigvalsh(along @ hessian @ along)[0] > _SADDLE else None
            step = _least_step(jacobian, residual)
            point = Stationary(point.x - step[:size], point.multipliers - step[size:])
        return None

    def downhill(self, x: Floats) -> Stationary | None:
        """A lower point, and mostly a local minimum."""
        curvatures, axes = np.linalg.eigh(self.bend)
        if curvatures[0] >= -_FLAT * self.scale:
            return self._of_convex(x)
        # A height that bends down would outrun the penalty. This one lies above it.
        convex = replace(self, bend=axes * np.maximum(curvatures, 0) @ axes.T)
        if (point := convex._of_convex(x)) is None:
            return None
        point = Stationary(point.x, point.multipliers * convex.scale / self.scale)
        further = self.newton(point)
        return further if further and self.height(further.x) < self.height(point.x) else point

    def _of_convex(self, x: Floats) -> Stationary | None:
        """A local minimum, by damped steps on an augmented Lagrangian and then Newton's method."""
        misses, rows = self.constraints.at(x)
        gradient, _ = self._expansion(x, np.zeros(len(rows)))
        point, penalty = (
            Stationary(x, -np.linalg.lstsq(rows.T, gradient)[0].astype(float)),
            _PENALTY,
        )
        for _ in range(_ROUNDS):
            before, x = np.abs(misses).max(), self._round(point, penalty)
            misses, _ = self.constraints.at(x)
            point = Stationary(x, point.multipliers + penalty * misses)
            if found := self.newton(point):
                return found
            if np.abs(misses).max() > before / _HARDER:
                penalty *= _HARDER
        return None

    def _round(self, start: Stationary, penalty: float) -> Floats:
        def lagrangian(x: Floats) -> tuple[float, Floats]:
            (values, own), (misses, rows) = self.moments.at(x), self.constraints.at(x)
            slope = (self.slope + self.bend @ (values - self.centre)) / self.scale
            height = self._height_at(values) + (start.multipliers + penalty * misses / 2) @ misses
            return float(height), slope @ own + (start.multipliers + penalty * misses) @ rows

        def hessian(x: Floats) -> Floats:
            misses, rows = self.constraints.at(x)
            _, curvature = self._expansion(x, start.multipliers + penalty * misses)
            return curvature + penalty * rows.T @ rows

        return _by_damped_newton(lagrangian, hessian, start.x)


def _least_step(jacobian: Floats, residual: Floats) -> Floats:
    """J⁺ r, which leaves flat directions alone. Without any, elimination is much quicker."""
    from scipy.linalg.lapack import dgecon, dgesv  # slow to load

    factors, _, step, is_singular = dgesv(jacobian, residual)
    if not is_singular and dgecon(factors, np.linalg.norm(jacobian, 1))[0] > _FLAT:
        return step
    return np.linalg.pinv(jacobian, _FLAT, hermitian=True) @ residual


def _by_damped_newton(
    function: Callable[[Floats], tuple[float, Floats]],
    hessian: Callable[[Floats], Floats],
    x: Floats,
) -> Floats:
    """Steps -(H + μ)⁻¹ g, with μ large enough for H + μ to be positive and the step to gain.

    SciPy's trust regions take several times as long on problems this small and stiff.
    """
    from scipy.linalg.lapack import dposv  # slow to load

    (height, gradient), curvature, unit = function(x), hessian(x), np.eye(len(x))
    damping = float(np.linalg.norm(gradient))
    for _ in range(_MOST_STEPS):
        if np.linalg.norm(gradient) < _ROUGH_SLOPE:
            break
        _, step, is_indefinite = dposv(curvature + damping * unit, gradient)
        if is_indefinite or (trial := function(x - step))[0] >= height:
            damping *= _STIFFER
            continue
        x, (height, gradient) = x - step, trial
        curvature, damping = hessian(x), max(damping / _SOFTER, _FLAT)
    return x


def meets_the_dual_bound(
    descent: Descent, point: Stationary, densities: int, frame: list[slice] | None
) -> bool:
    """Whether the minimum of one quadratic moment is global.

    With the multipliers of the first `densities` constraints as a potential, the Lagrangian is
    x·B x. No feasible point lies below its minimum over all states, which eigenvalues give.
    `frame` has the sector of each row if the rows are orthonormal; otherwise |x| = 1.
    It is global too if the Lagrangian with all the multipliers is convex.
    """
    hessian = descent.moments.curvature(descent.slope) / descent.scale
    hessian += descent.constraints.curvature(point.multipliers)
    if np.linalg.eigvalsh(hessian)[0] > -_EXACT * max(1, np.abs(hessian).max()):
        return True
    if descent.moments.linear.any() or descent.constraints.linear.any():
        return False
    potential = np.where(np.arange(len(point.multipliers)) < densities, point.multipliers, 0)
    matrix = descent.moments.curvature(descent.slope) / descent.scale
    matrix = (matrix + descent.constraints.curvature(potential)) / 2
    bound = np.linalg.eigvalsh(matrix)[0] if frame is None else _least_over_frames(matrix, frame)
    return float(point.x @ matrix @ point.x) - bound < _EXACT * max(1, np.abs(matrix).max())


def _least_over_frames(matrix: Floats, sectors: list[slice]) -> float:
    """min Σ_k w_k ⟨x_k|H|x_k⟩ pairs falling weights with rising eigenvalues, in each sector.

    Minus infinity if the matrix does not have that form.
    """
    ends = np.cumsum([0, *(x.stop - x.start for x in sectors)])
    rest, least = matrix.copy(), 0.0
    for start in {x.start for x in sectors}:
        own = [slice(ends[k], ends[k + 1]) for k, x in enumerate(sectors) if x.start == start]
        blocks = np.array([matrix[x, x] for x in own])
        common = max(blocks, key=np.linalg.norm)
        weights = np.tensordot(blocks, common) / (np.sum(common**2) or 1)
        for x, weight in zip(own, weights, strict=True):
            rest[x, x] -= weight * common
        falling = np.sort(np.pad(weights, (0, len(common) - len(own))))[::-1]
        least += falling @ np.linalg.eigvalsh(common)
    return least if np.abs(rest).max() <= _EXACT * np.abs(matrix).max() else -np.inf
