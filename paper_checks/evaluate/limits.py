"""Limits in one number, from values that approach the point. The point itself is never put in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import flint
from flint import acb, arb
from gmpy2 import const_pi, mpfr

from derivations.notation import Expression
from derivations.notation.analysis import Expansion, Limit
from paper_checks.evaluate.analysis import depth, infinite_sign, limit_depth
from paper_checks.evaluate.balls import Formula, formula, is_elementary, to_ball
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.errors import Inadmissible, NoLimit, NotReal, Undecided
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.extrapolation import limit_at_zero
from paper_checks.evaluate.precision import SMALLEST_SCALE, norm, power_of_ten
from paper_checks.evaluate.ranges import Range, domain_of
from paper_checks.evaluate.weights import admits

_FIRST_STEP = 30  # the first distance is 1/(π(this + digits)), which differs between precisions
_NARROWEST = 6  # the decades by which that may shrink, to fit between admissible weights
_CLOSE_DECADES, _CLOSE_BITS = 20, 4000  # for each digit; and the precision there

RULES.refuse(Expansion, hint="O( ) can be checked only at the end of one side of an equality")


@dataclass
class Approach:
    """How a number tends to a point: a finite one, or `infinite` × ∞."""

    value: Evaluator
    digits: int
    point: mpfr
    infinite: int
    domain: Range
    is_allowed: Callable[[mpfr], bool]

    def _at(self, side: int, h: mpfr) -> mpfr:
        return self.infinite / h if self.infinite else self.point + side * h

    def _first_step(self, side: int, domain: Range) -> mpfr | None:
        hidden = power_of_ten(-self.value.precision.hidden)
        for decade in range(_NARROWEST):
            h = hidden * power_of_ten(-decade) / (const_pi() * (_FIRST_STEP + self.digits))
            if domain.holds(x := self._at(side, h)) and self.is_allowed(x):
                return h
        return None

    def from_each_side(self, f: Callable[[mpfr], Any], side: int = 0) -> list[Any]:
        """The limit of f from that side, or from each on which f is real; NoLimit if infinite."""
        sides = [side or 1] if side or self.infinite else [1, -1]
        is_inside = self.domain.clipped(self.point) == self.point
        domain = self.domain if len(sides) > 1 and is_inside else Range()
        found: list[Any] = []
        failure: Exception = Inadmissible()

        def along(side: int, h: mpfr) -> Any:
            try:
                return f(self._at(side, h))
            except NoLimit as error:  # an inner one, which is not certain so close to a point
                raise Undecided(str(error)) from None

        for each in sides:
            if first := self._first_step(each, domain):
                try:
                    found.append(limit_at_zero(partial(along, each), first, self.digits))
                except NoLimit as error:
                    found.append(error.with_traceback(None))
                except NotReal as error:
                    failure = error
        if not found:
            raise failure
        return found

    def limit(self, f: Callable[[mpfr], Any], side: int = 0) -> Any:
        first, *others = found = self.from_each_side(f, side)
        if infinite := [x for x in found if isinstance(x, NoLimit)]:
            signs = {x.sign if isinstance(x, NoLimit) else 0 for x in found}
            sign = signs.pop() if len(signs) == 1 else 0
            raise NoLimit(str(infinite[0]), infinite[0].nearest, sign)
        for other in others:
            size = max(norm(first), norm(other), SMALLEST_SCALE)
            if norm(first - other) > size * power_of_ten(-self.value.precision.digits):
                raise NoLimit("a limit differs between the two sides", [first, other], 0)
        return first

    def confirm(self, found: mpfr, f: Formula, side: int) -> None:
        """Raise if a formula leaves its seeming limit much closer to the point."""
        with flint.ctx.workprec(_CLOSE_BITS):
            h = acb(10) ** -(_CLOSE_DECADES * self.digits)
            point, tolerance = to_ball(self.point), arb(10) ** -(self.digits // 2)
            for each in [side] if side else [1, -1]:
                close = f(self.infinite / h if self.infinite else point + each * h, False)
                if abs(close - to_ball(found)) > tolerance * (1 + abs(to_ball(found))):
                    raise Undecided("a limit seems to settle, but moves again closer to its point")


def place(value: Evaluator, point: Expression, env: Environment) -> tuple[mpfr, int]:
    """The `point` and `infinite` of an `Approach`."""
    sign = infinite_sign(point)
    return mpfr(0) if sign else value(point, env), sign


@RULES.on(Limit)
def _limit(value: Evaluator, node: Limit, env: Environment) -> Any:
    def there(x: mpfr) -> Environment:
        return value.bind(env, key(node.variable), x)

    approach = Approach(
        value,
        value.precision.converged_digits(depth(node), limit_depth(node)),
        *place(value, node.point, env),
        domain_of(node.variable),
        lambda x: admits(value, node.body, there(x)),
    )
    found = approach.limit(lambda x: value.dense(node.body, there(x)), node.side)
    if is_elementary(node.body, node.variable, name := key(node.variable)):
        approach.confirm(found, formula(value, node.body, name, env, rounded=True), node.side)
    return found
