"""The value of an expression at one point, to digits that a higher precision confirms."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import is_finite, mpfr

from derivations.notation import Expression
from numerics.arithmetic.precision import decimal
from numerics.errors import Unsolved
from paper_checks.evaluate import NoValue, Undecided, Workspace
from paper_checks.evaluate.analysis import literal_digits
from paper_checks.evaluate.gauge import Gauge
from paper_checks.evaluate.parameters import trial_point
from paper_checks.evaluate.precision import MIN_DIGITS, power_of_ten
from paper_checks.samples import Sample

_GUARD = 5
"""Two precisions must agree in so many more digits than are printed."""
_RAISES = 4


@dataclass(frozen=True)
class Cell:
    value: Fraction | None = None
    """With more digits than were asked for, so that it is rounded only once."""
    reason: str = ""
    """Why there is no value."""

    def text(self, digits: int) -> str:
        return "" if self.value is None else decimal(self.value, digits)


def cells(expressions: Sequence[Expression], sample: Sample, digits: int) -> list[Cell]:
    workspace = Workspace(sample)
    return [_cell(x, workspace, digits) for x in expressions]


def _cell(expression: Expression, workspace: Workspace, digits: int) -> Cell:
    try:
        value = _settled(expression, workspace, digits + _GUARD)
        return Cell(Fraction(*map(int, value.as_integer_ratio())))
    except Unsolved as error:
        return Cell(reason=f"{error.status}: {error}")
    except Undecided as error:
        return Cell(reason=f"undecided: {error}")


def _settled(expression: Expression, workspace: Workspace, digits: int) -> mpfr:
    """What keeps shrinking as the precision rises is the noise around a zero."""
    working = max(digits + _GUARD, MIN_DIGITS) + 2 * literal_digits(expression)
    previous, shrinks = _value(expression, workspace, working), 0
    for _ in range(_RAISES):
        gained = working // 2
        working += gained
        value = _value(expression, workspace, working)
        if value and abs(value - previous) <= abs(value) * power_of_ten(-digits):
            return value
        is_noise = abs(value) <= power_of_ten(_GUARD - working) or (
            abs(value) <= abs(previous) * power_of_ten(-gained // 2)
        )
        shrinks = shrinks + 1 if is_noise else 0
        if shrinks == 2:
            return mpfr(0)
        previous = value
    raise Undecided("its digits do not settle as the precision rises")


def _value(expression: Expression, workspace: Workspace, digits: int) -> mpfr:
    with workspace.evaluator(digits, [expression], gauge=Gauge.UNIFORM) as evaluator:
        env = trial_point(evaluator, [expression])
        value = evaluator(expression, env)
        if not is_finite(value):
            raise NoValue("it is not finite")
        if evaluator.incomplete_sums & set(expression.walk()):
            raise NoValue("a term of a sum reads 0/0")
        if evaluator.met_multiplet:
            other = evaluator.with_other_states()(expression, env)
            if abs(other - value) > power_of_ten(-digits // 2) * max(1, abs(value)):
                raise NoValue("it depends on the choice of states within a degenerate level")
        return value
