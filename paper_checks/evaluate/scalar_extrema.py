"""The least or greatest value over one number: a scan of its range, and then Newton's method."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from gmpy2 import inf, is_finite, mpfr, sinh, sqrt, tanh

from derivations.notation import Delta_v, occupation, xi
from derivations.notation.calculus import Extremum
from numerics.arithmetic.precision import real, reals
from numerics.errors import NotRepresentable
from paper_checks.evaluate.analysis import is_explicit
from paper_checks.evaluate.balls import formula, is_elementary, low_places
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.errors import Inadmissible, NotReal, NoValue, Undecided
from paper_checks.evaluate.evaluator import Evaluator
from paper_checks.evaluate.ranges import range_of
from paper_checks.evaluate.weights import admits, has_particular_weights

_POINTS, _EXPLICIT_POINTS = 32, 512
_FAR = 10  # a scan of an infinite range ends at sinh of this
_NEAR_AN_OPEN_END = 4  # a scan of an open range ends at tanh of this, from its middle
_VALLEYS, _EXPLICIT_VALLEYS = 4, 32
_GOLDEN = 0.382
_STEPS_PER_DIGIT = 8


class _Point(NamedTuple):
    height: mpfr
    x: mpfr


@cache
def _holds_a_legendre_transform(node: Extremum) -> bool:
    """Whether it runs over the dimer's occupation, around an extremum over Δv at the weights ξ."""
    inner = [x for x in node.body.walk() if isinstance(x, Extremum) and x.variable == Delta_v]
    is_of_xi = any({xi, occupation} <= x.free for x in inner)
    return node.variable == occupation and is_of_xi and not has_particular_weights(node.body)


@dataclass
class _Scan:
    """Minimises `sign` × body."""

    value: Evaluator
    node: Extremum
    env: Environment

    @property
    def sign(self) -> int:
        return 1 if self.node.is_lower else -1

    def _there(self, x: mpfr) -> Environment:
        return self.value.bind(self.env, key(self.node.variable), x)

    def at(self, x: mpfr) -> _Point:
        """The height is infinite outside the body's domain."""
        try:
            if _holds_a_legendre_transform(self.node):  # which is infinite outside the window
                self.value.points.invert(reals([x, 2 - x]), self.env["xi"].value, mpfr(0))
            return _Point(self.sign * self.value(self.node.body, self._there(x)), x)
        except (NotRepresentable, NotReal, Inadmissible):
            return _Point(inf(), x)

    def grid(self) -> tuple[list[mpfr], list[bool]]:
        """Rising points, and whether the first and the last are the ends of the range."""
        lowest, highest, is_open = range_of(self.node.variable)
        count = _EXPLICIT_POINTS if is_explicit(self.node) else _POINTS
        shares = [mpfr(k) / count for k in range(count + 1)]
        ends = [x is not None and not is_open for x in (lowest, highest)]
        if lowest is not None and highest is not None:
            if is_open:
                shares = [(1 + tanh(_NEAR_AN_OPEN_END * (2 * u - 1))) / 2 for u in shares]
            points = [real(lowest) + real(highest - lowest) * u for u in shares]
        else:
            away = [sinh(_FAR * u**2) for u in shares[is_open:]]
            above = [real(lowest or 0) + x for x in away] if highest is None else []
            below = [real(highest or 0) - x for x in away] if lowest is None else []
            points = sorted({*below, *above})
        if has_particular_weights(self.node.body):
            return self._among_admissible_weights(points, ends, shares)
        body, name = self.node.body, key(self.node.variable)
        if is_elementary(body, self.node.variable, name):  # a valley may lie between two points
            f = formula(self.value, body, name, self.env)
            points = sorted({*points, *low_places(f, self.sign, points)})
        return points, ends

    def _among_admissible_weights(
        self, points: list[mpfr], ends: list[bool], shares: list[mpfr]
    ) -> tuple[list[mpfr], list[bool]]:
        tiny = self.value.negligible

        def is_inside(x: mpfr) -> bool:
            return admits(self.value, self.node.body, self._there(x), tiny)

        def edge(inner: mpfr, outer: mpfr) -> mpfr:
            while abs(outer - inner) > tiny * max(1, abs(inner)):
                middle = (inner + outer) / 2
                inner, outer = (middle, outer) if is_inside(middle) else (inner, middle)
            return inner

        if not (inside := [k for k, x in enumerate(points) if is_inside(x)]):
            raise Inadmissible
        first, last = inside[0], inside[-1]
        is_cut = first > 0, last < len(points) - 1
        lowest = edge(points[first], points[first - 1]) if is_cut[0] else points[0]
        highest = edge(points[last], points[last + 1]) if is_cut[1] else points[-1]
        closed = [a or b for a, b in zip(ends, is_cut, strict=True)]
        return [lowest + (highest - lowest) * u for u in shares], closed

    def refine(self, left: _Point, best: _Point, right: _Point) -> _Point:
        """The bottom of a valley. Golden sections take over at a kink or beside an end."""
        h, tiny = self.value.step, self.value.negligible
        for _ in range(_STEPS_PER_DIGIT * self.value.precision.negligible_digits):
            x, noise = best.x, tiny * max(1, abs(best.height))
            if max(left.height, right.height) - best.height <= noise and right.x - left.x < h:
                return best
            wider = left if x - left.x > right.x - x else right
            target = x + (wider.x - x) * _GOLDEN
            if left.x < x - h and x + h < right.x:
                behind, ahead = self.at(x - h).height, self.at(x + h).height
                slope, bend = (ahead - behind) / (2 * h), (ahead + behind - 2 * best.height) / h**2
                if is_finite(bend) and bend > -sqrt(tiny) and slope**2 <= noise * max(bend, noise):
                    return best
                if bend > 0 and left.x < x - slope / bend < right.x and abs(slope / bend) > h:
                    target = x - slope / bend
            elif x in (left.x, right.x):
                inside = self.at(x + (h if wider is right else -h))
                if inside.height >= best.height:  # it rises from the end of the range
                    return best
            if (new := self.at(target)).height < best.height:
                left, right = (left, best) if target < x else (best, right)
                best = new
            else:
                left, right = (new, right) if target < x else (left, new)
        raise Undecided("the search for a minimum or maximum did not converge")

    def run(self, rival: mpfr | None) -> mpfr:
        grid, is_closed = self.grid()
        points = [self.at(x) for x in grid]
        lowest = min(points).height
        if not is_finite(lowest):
            raise NoValue("the expression under min or max has no value in the range")
        margin = sqrt(self.value.negligible) * max(1, abs(lowest))
        if rival is not None and lowest < self.sign * rival - margin:
            return self.sign * lowest
        around = zip([points[0], *points], points, [*points[1:], points[-1]], strict=False)
        valleys = [x for x in around if is_finite(x[1].height) and x[1].height == min(x).height]
        valleys.sort(key=lambda x: x[1].height)
        outermost = [
            x for x, ends in zip((points[0], points[-1]), is_closed, strict=True) if not ends
        ]
        most = _EXPLICIT_VALLEYS if is_explicit(self.node) else _VALLEYS
        bottoms = [self.refine(*x) for x in valleys[:most] if x[1] not in outermost]
        best = min(bottoms, default=_Point(inf(), mpfr(0))).height
        if any(x[1] in outermost and x[1].height < best - self.value.negligible for x in valleys):
            raise Undecided(f"the {self.node.sense} lies towards an open or infinite end")
        return self.sign * best


def scalar_extremum(value: Evaluator, node: Extremum, env: Environment, rival: mpfr | None) -> mpfr:
    return _Scan(value, node, env).run(rival)
