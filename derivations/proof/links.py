"""Whether a link holds: what is left of it in normal form."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import or_
from typing import TypeVar

from sympy import Rational

from derivations.notation import Equation, Expression, Kind, anion, cation
from derivations.notation.analysis import Expansion
from derivations.notation.calculus import StationaryState
from derivations.notation.conditions import ON_ZERO_SUM, UP_TO_A_CONSTANT
from derivations.notation.kinds import common
from derivations.notation.operators import Trace
from derivations.notation.orbitals import OrbitalSum
from derivations.notation.statements import Link
from derivations.notation.variables import Index, Ion, Level, Shifted
from derivations.proof import atoms, bounds
from derivations.proof.calculus import substitute, written_out
from derivations.proof.cases import Case, cases, has_both_ions
from derivations.proof.conventions import Conventions, free_constants, may_depend_on_them
from derivations.proof.denominators import cleared, divisors
from derivations.proof.inequalities import WrittenSigns, quadratic_form
from derivations.proof.labels import INDEX, Label, is_free, is_level, lowest_of, number_of, slot
from derivations.proof.limits import below_the_order
from derivations.proof.reduction import Reducer, label
from derivations.proof.resorts import why_it_vanishes
from derivations.proof.signs import Signs
from derivations.proof.terms import Factor, Polynomial, Term, Unsupported
from derivations.proof.weight_nodes import read_weights

Result = TypeVar("Result")
Narrowing = Callable[[Polynomial], Polynomial]
_LARGEST = 10**1000


@dataclass
class Outcome:
    """What is left of one link. It is true if the link holds."""

    holds: bool
    remainder: Polynomial
    relaxed: tuple[str, ...] = ()
    """The conditions under which the remainder counts as zero."""
    divisors: list[Expression] = field(default_factory=list)
    """The denominators that the link was multiplied by."""
    signs: int = 0
    """The uses of axioms that gave the sign of an inequality."""
    is_final: bool = False
    """Whether it fails in a way that no convention can mend."""
    cases: int = 0
    """How many cases it was decided in, if it holds only for the given number of members."""
    last_step: str | None = None
    """What took the remainder to zero, if the normal form did not."""

    def __bool__(self) -> bool:
        return self.holds


class Judge:
    """Decides links, using what is known about the free variables and indices of an equation."""

    def __init__(self, reducer: Reducer, equation: Equation):
        self.reducer, self.algebra = reducer, reducer.algebra
        if equation.setting != self.algebra.setting:
            raise ValueError("the reducer was made for another setting than the equation's")
        written = [x for statement in equation.statements for x in reducer.below(statement)]
        ions = [x for x in written if isinstance(x, Ion)]
        if has_both_ions(equation.setting) and any(isinstance(x, OrbitalSum) for x in written):
            ions = [cation, anion]  # each member's occupations depend on which one it is
        self._free = set(map(label, (*equation.free_indices, *ions)))
        numbers = [x for node in written for x in node.args if isinstance(x, Rational)]
        if any(max(abs(x.p), x.q) > _LARGEST for x in numbers):
            raise Unsupported("a number has more than 1000 digits")
        self._padded = max((x.number for x in written if isinstance(x, Level)), default=0)
        indices = (label(x) for x in written if isinstance(x, Index | Level | Shifted))
        self._highest = max(map(lowest_of, indices), default=0)
        self._signs = Signs(self.algebra, self._tidy)
        self._has_traces = any(isinstance(x, Trace) for x in written)
        read_weights(reducer, written)

    def with_fewest_conventions(self, decide: Callable[[], Result]) -> Result:
        """The first true result, or else the last failure. The reducer stays in its mode."""
        algebra, reducer = self.algebra, self.reducer

        def under(conventions: Conventions) -> tuple[Result, int] | None:
            reducer.mode = reducer.mode._replace(conventions=conventions)
            try:
                return algebra.traced(decide)
            except Unsupported:
                if conventions is Conventions.BOTH:
                    raise
                return None

        found = under(Conventions.NONE)
        is_final = found and (found[0] or (isinstance(found[0], Outcome) and found[0].is_final))
        if not is_final and (found := under(Conventions.BOTH)) and found[0]:
            fewer = map(under, (Conventions.INVERSE, Conventions.ZERO, Conventions.BOTH))
            found = next(x for x in fewer if x and x[0])
        assert found is not None
        algebra.used |= found[1]
        return found[0]

    def _tidy(self, value: Polynomial) -> Polynomial:
        """Write blended weights out, and drop what the conventions make zero."""
        return written_out(self.algebra, self.reducer.mode.conventions.applied(self.algebra, value))

    def settled(self, value: Polynomial) -> Polynomial:
        """Use that the free indices lie in the ensemble, from their lowest value upwards.

        This must come last, since a sum takes an index further.
        """
        algebra, terms = self.algebra, []
        for term, coefficient in self._tidy(value).items():
            if not any(map(self._is_zero, term)):
                rest = [x for x in term if not self._is_one(x, term)]
                terms.append(
                    algebra.scale(
                        algebra.expand(rest, []) if len(rest) < len(term) else {term: 1},
                        coefficient,
                    )
                )
        return algebra.add(*terms)

    def _is_member(self, index: Label) -> bool:
        return index in self._free or (is_level(index) and number_of(index) <= self._padded)

    def _is_one(self, factor: Factor, term: Term) -> bool:
        heads = self.algebra.heads
        if heads[factor[0]].name != "member":
            return False
        [index] = factor[1]
        later = [
            labels[1] for head, labels in term if heads[head].name == "step" and labels[0] == index
        ]
        return any(map(self._is_member, (index, *later)))

    def _is_zero(self, factor: Factor) -> bool:
        if self.algebra.heads[factor[0]].name != "delta":
            return False
        index, other = sorted(factor[1], key=is_level)
        return is_level(other) and is_free(index) and number_of(other) < lowest_of(index)

    def difference(self, link: Link) -> Polynomial:
        """Left minus right; against arg stat, the gradient at the state on the other side.

        Against an expansion, it is the terms below the order that is stated.
        """
        for state, other in ((link.left, link.right), (link.right, link.left)):
            if isinstance(other, Expansion):
                return self.settled(below_the_order(self.reducer, state, other))
            if isinstance(other, StationaryState):
                return self.settled(self.reducer.gradient(other, self.reducer.value(state)))
        left, right = map(self.reducer.value, (link.left, link.right))
        return self.settled(self.algebra.subtract(left, right))

    def decide(self, link: Link) -> Outcome:
        if link.sign in ("<", ">"):
            raise Unsupported("no axiom gives a strict inequality")
        rule = self._equality if link.sign == "=" else self._inequality
        if self.algebra.setting.states is None:
            return self.with_fewest_conventions(partial(rule, link, _in_general))
        return self.with_fewest_conventions(partial(self._for_given_members, rule, link))

    def _for_given_members(self, rule: Callable[[Link, Narrowing], Outcome], link: Link) -> Outcome:
        """In general if that will do, and else case by case."""
        general, found = self.algebra.attempt(partial(rule, link, _in_general)), []
        if general and not general.relaxed:
            return general
        for case in cases(self.algebra, self._free, self._highest):
            if not self._has_a_value(link, case):
                return general
            if not (outcome := rule(link, case)):
                return general or outcome
            found.append(outcome)
        if not found:
            return general
        return Outcome(
            True,
            general.remainder,
            tuple(dict.fromkeys(x for each in found for x in each.relaxed)),
            list(dict.fromkeys(x for each in found for x in each.divisors)),
            reduce(or_, (each.signs for each in found)),
            cases=len(found),
            last_step=next(filter(None, (each.last_step for each in found)), None),
        )

    def _has_a_value(self, link: Link, case: Case) -> bool:
        written = (x for side in (link.left, link.right) for x in divisors(self.algebra, side))
        return all(case(self.settled(self.reducer.value(x))) for x in written)

    def _signs_in(self, case: Narrowing) -> Signs:
        return Signs(self.algebra, lambda value: case(self._tidy(value)))

    def _equality(self, link: Link, case: Narrowing) -> Outcome:
        algebra, remainder, signs = self.algebra, case(self.difference(link)), self._signs_in(case)
        rest, cancelled = signs.without_absolute_values(remainder), []
        written = [x for side in (link.left, link.right) for x in divisors(algebra, side)]
        for divisor in dict.fromkeys(written if rest else ()):
            product = cleared(algebra, rest, case(self.settled(self.reducer.value(divisor))))
            if product != rest:
                rest = signs.tidy(product)
                cancelled.append(divisor)
        if ("step", "") in algebra.names(rest):
            oriented = bounds.oriented(algebra, slot(INDEX, 0), slot(INDEX, 1))
            rest = self.settled(substitute(algebra, rest, ("step", ""), oriented))
        if not rest:
            return Outcome(True, {}, divisors=cancelled)
        for slots, relaxed in _relaxations(link):
            if algebra.attempt(partial(self._is_constant, rest, slots)):
                return Outcome(True, remainder, relaxed, cancelled)
        ions = case.values if isinstance(case, Case) else {}
        if step := why_it_vanishes(algebra, rest, signs.tidy, ions, has_traces=self._has_traces):
            return Outcome(True, remainder, divisors=cancelled, last_step=step)
        return Outcome(False, remainder, is_final=not may_depend_on_them(algebra, remainder))

    def _is_constant(self, value: Polynomial, slots: str) -> bool:
        return not atoms.gauged(self.algebra, atoms.projected(self.algebra, value, slots))

    def _inequality(self, link: Link, case: Narrowing) -> Outcome:
        algebra, signs = self.algebra, self._signs_in(case)
        larger, smaller = (link.left, link.right) if link.sign == "≥" else (link.right, link.left)

        def excess(*, zero_sum: bool) -> Polynomial:
            first, second = (
                quadratic_form(algebra, self.reducer.value(x), x.kind, zero_sum=zero_sum)
                for x in (larger, smaller)
            )
            return case(self.settled(algebra.subtract(first, second)))

        def has_a_sign(value: Polynomial) -> bool:
            if algebra.attempt(partial(signs.is_not_negative, value)):
                return True
            written = [  # found in general, since a sum may bind an index that the case fixes
                x._replace(value=self.settled(x.value))
                for x in WrittenSigns(self.reducer, self._signs).facts(link)
            ]
            return signs.is_not_negative(
                signs.without_absolute_values(value), written
            ) or signs.is_not_negative(value, written)

        remainder = excess(zero_sum=False)
        holds, used = algebra.traced(partial(has_a_sign, remainder))
        relaxed: tuple[str, ...] = ()
        if not holds and Kind.KERNEL in (larger.kind, smaller.kind) and _relaxations(link):
            holds, used = algebra.traced(partial(has_a_sign, restricted := excess(zero_sum=True)))
            if holds:
                remainder, relaxed = restricted, (ON_ZERO_SUM,)
        algebra.used |= used if holds else 0
        return Outcome(holds, remainder, relaxed, signs=used)


def _in_general(value: Polynomial) -> Polynomial:
    return value


def _relaxations(link: Link) -> list[tuple[str, tuple[str, ...]]]:
    """The slots from which a constant may be dropped, with the conditions for it; mildest first."""
    slots = common(link.left.kind, link.right.kind).slots
    free = {x for x in free_constants(link.left) | free_constants(link.right) if slots[x] == "v"}
    options: list[tuple[set[int], str, tuple[str, ...]]] = [
        ({1}, "-v", (ON_ZERO_SUM,)),
        ({0}, "v", (UP_TO_A_CONSTANT,)),
        ({0, 1}, "vv", (ON_ZERO_SUM, UP_TO_A_CONSTANT)),
    ]
    return [(marked, conditions) for needed, marked, conditions in options if needed <= free]
