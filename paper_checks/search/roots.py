"""Points at which one side of an equivalence holds exactly, which random points never are."""

from fractions import Fraction
from typing import Any

import numpy as np

from numerics.arithmetic.precision import Floats, decimal
from numerics.errors import InputError
from paper_checks.evaluate import Evaluator, Workspace
from paper_checks.evaluate.precision import norm, power_of_ten
from paper_checks.judging.instances import instances
from paper_checks.samples import Sample
from paper_checks.search.aims import Aim, differences
from paper_checks.search.landscape import Landscape, Values, rounded
from paper_checks.search.probe import Probe

_REACH = 2.0  # coordinates stay ordinary, since extremes bring any difference close to zero
_STEPS, _LONGEST = 25, 0.7
_ROOT = 1e-7  # a difference that float64 takes for zero, after the differences of derivatives
_FALSE = 1e-3  # the share of its largest term by which the other side must fail
_STEP = Fraction(1, 10**15)
_POLISHES, _SPARE_DIGITS = 40, 15


def rough_root(
    probe: Probe, aim: Aim, landscape: Landscape, start: Floats, instance: int
) -> Values | None:
    """A point in float64 at which the aim's equalities hold and the other side clearly fails."""

    def chosen(value: Evaluator) -> Any:
        envs = instances(value, aim.nodes)
        return envs[instance % len(envs)]

    def errors(point: Floats) -> Floats | None:
        found = probe.at(landscape, point, lambda y: differences(y, aim.equalities, chosen(y)))
        return None if found is None or not np.isfinite(x := found.astype(float)).all() else x

    point = np.clip(start, -_REACH / 2, _REACH / 2)
    h = 10.0 ** (2 * probe.depth - 8)  # differences of differences need a longer step
    for _ in range(_STEPS):  # Gauss-Newton, with the shortest step where there are many roots
        if (here := errors(point)) is None:
            return None
        if np.abs(here).max() < _ROOT:
            margin, scale = probe.at(landscape, point, lambda x: aim.margins(x, chosen(x))) or (
                0,
                0,
            )
            return probe.values(landscape, point) if margin < -_FALSE * max(scale, 1) else None
        ahead = [errors(point + x) for x in h * np.eye(len(point))]
        jacobian = np.array([0 * here if x is None else (x - here) / h for x in ahead]).T
        step = np.linalg.lstsq(jacobian, -here, rcond=10 * h)[0]
        point = point + step * min(1, _LONGEST / (np.abs(step).max() or 1))
        if not step.any() or not np.abs(point).max() < _REACH:
            break
    return None


def exact_root(
    aim: Aim, landscape: Landscape, rough: Values, instance: int, digits: int
) -> Sample | None:
    """The root to twice `digits`, by Gauss-Newton steps with the Jacobian of the start."""
    wanted, values = 2 * digits + _SPARE_DIGITS, rounded(rough, 12)
    places = [(name, i) for name, row in values.items() for i, x in enumerate(row) if x]
    places = [place for place in places if values[place[0]] != [1]]  # α at its upper end

    def moved(changes: dict[tuple[str, int], Fraction]) -> Values:
        return {
            k: [x + changes.get((k, i), 0) for i, x in enumerate(row)] for k, row in values.items()
        }

    def errors(there: Values) -> Any:
        with Workspace(landscape.sample(there)).evaluator(wanted, aim.nodes) as value:
            envs = instances(value, aim.nodes)
            return differences(value, aim.equalities, envs[instance % len(envs)])

    try:
        here, jacobian = errors(values), None
        for _ in range(_POLISHES):
            if (size := norm(here)) < power_of_ten(_SPARE_DIGITS // 2 - wanted):
                return landscape.sample(values)
            if jacobian is None:
                columns = [_exact(errors(moved({x: _STEP}))) - _exact(here) for x in places]
                jacobian = (np.array(columns).T / _STEP).astype(float).reshape(len(here), -1)
            step = np.linalg.lstsq(jacobian, -(here / size).astype(float), rcond=_ROOT)[0]
            changes = (Fraction(decimal(x * size, _SPARE_DIGITS)) for x in step)
            here = errors(values := moved(dict(zip(places, changes, strict=True))))
            if norm(here) > size / 10:
                break
    except (ArithmeticError, InputError):
        pass
    return None


def _exact(numbers: Any) -> Any:
    """As Fractions, whose differences do not depend on the precision in force."""
    return np.array([Fraction(*map(int, x.as_integer_ratio())) for x in numbers])
