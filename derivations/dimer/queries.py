"""Expressions and equations of the notation on the dimer, and numbers to put into them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from functools import cache
from itertools import pairwise, product
from typing import Any, NamedTuple

from sympy import Expr, ImmutableMatrix, Poly, Rational, Symbol

from derivations.dimer import model
from derivations.dimer.constraint import vanishes
from derivations.dimer.field import (
    ARBITRARY,
    EXCESS,
    EXTERNAL,
    KOHN_SHAM,
    LEVEL,
    MEAN,
    SHARE,
    SYMBOLS,
    TRIAL,
    TRIAL_KOHN_SHAM,
    VARIATION,
    Exact,
    OutOfReach,
)
from derivations.dimer.functionals import ELECTRONS, table
from derivations.dimer.gauge import settled, with_zero_means
from derivations.dimer.kohn_sham import closed_forms, noninteracting_levels
from derivations.dimer.tables import SITES, Table
from derivations.notation import Equation, Expression, Setting, variables
from derivations.notation.calculus import FunctionalDerivative
from derivations.notation.kinds import common
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.statements import Chain, Link

_DIGITS = 50
"""Of the search for a counterexample. Sides that differ in the first half of them are unequal."""


def evaluate(expression: Expression, *, states: int = 2) -> Expr | ImmutableMatrix:
    """A scalar, function of position or kernel of the notation, as a SymPy expression or matrix."""
    model.weights(states)
    values = table(expression, frozenset(), states)
    entries = [with_zero_means(values[key]).as_expr() for key in sorted(values)]
    return ImmutableMatrix(2, len(entries) // 2, entries) if expression.kind.rank else entries[0]


def holds(equation: Equation, *, states: int = 2) -> bool:
    """True if it reduces to zero for all t, U, potentials and weights; False on a counterexample.

    Raises `OutOfReach` if it does neither. Potentials and kernels count up to constants, unless
    δ/δn acts on an explicit n, whose derivative has no free constant.
    """
    model.weights(states)
    _require_singlets(equation.setting, states)
    found, doubt = [], None
    for sides in _sides(equation, states):
        in_gauges = [_agree(sides, point) for point in _witnesses(states)]
        if not any(in_gauges) and not sides.constant_in_doubt:
            return False
        if not all(in_gauges):
            doubt = "it depends on the constant of a potential"
        found.append(sides)
    if doubt or not all(vanishes(x.left - x.right, states) for x in found):
        raise OutOfReach(doubt or "it holds at a sample point, but does not reduce to zero")
    return True


def _require_singlets(setting: Setting, states: int) -> None:
    """The model's ensembles must be all that the setting has on the dimer, and no others."""
    if (
        not setting.is_one_sector
        or setting.electrons not in (None, ELECTRONS)
        or setting.multiplicity not in (None, 1)
    ):
        raise OutOfReach(f"only the singlets of two electrons are covered, and not: {setting}")
    if setting.states not in (None, states):
        raise OutOfReach(f"the equation is about {setting.states} states, and states is {states}")


class _Sides(NamedTuple):
    left: Exact
    right: Exact
    constant_in_doubt: bool = False
    """Whether a difference may be no more than the free constant of a derivative at fixed N."""


def _agree(sides: _Sides, point: tuple[Decimal, ...]) -> bool:
    with localcontext(prec=_DIGITS):
        try:
            a, b = sides.left.at(point), sides.right.at(point)
            return abs(a - b) <= max(abs(a), abs(b), Decimal(1)).scaleb(-_DIGITS // 2)
        except ArithmeticError:  # a pole, such as that of 1/∫v at zero mean, is no counterexample
            return True


def _sides(equation: Equation, states: int) -> Iterator[_Sides]:
    """Left and right, for each link, index and site."""
    for statement in equation.statements:
        if not isinstance(statement, Chain) or any(x.sign != "=" for x in statement.links):
            raise OutOfReach("only equalities are covered")
        ranges = {
            x: range(x.lowest, states) if isinstance(x, variables.Index) else SITES
            for x in sorted(statement.free, key=str)
            if isinstance(x, variables.Index | variables.Position)
        }
        for link, choice in product(statement.links, product(*ranges.values())):
            labels = frozenset(zip(ranges, choice, strict=True))
            slots = common(link.left.kind, link.right.kind).slots
            left, right = (table(x, labels, states) for x in (link.left, link.right))
            yield from _entries(_without_constants(left, slots), _without_constants(right, slots))
            if "v" in slots and _differentiates_explicit_n(link):
                yield from (x._replace(constant_in_doubt=True) for x in _entries(left, right))


def _entries(left: Table, right: Table) -> Iterator[_Sides]:
    for key in max(left, right, key=len):  # a literal 0 fits any shape
        yield _Sides(settled(left.get(key, Exact())), settled(right.get(key, Exact())))


def _differentiates_explicit_n(link: Link) -> bool:
    return any(
        isinstance(x, FunctionalDerivative)
        and x.coordinate == variables.n
        and _has_explicit_n(x.body)
        for side in (link.left, link.right)
        for x in side.walk()
    )


@cache
def _has_explicit_n(x: Node) -> bool:
    """Whether n is free in it other than as the argument of a named functional."""
    if isinstance(x, Quantity) or variables.n not in x.free:
        return False
    operands = (x.body,) if isinstance(x, FunctionalDerivative) else x.children
    return x == variables.n or any(map(_has_explicit_n, operands))


def _without_constants(values: Table, slots: str) -> Table:
    """The values less those at site 0, in each slot in which they are a potential."""
    for i, slot in enumerate(slots):
        if slot == "v" and () not in values:
            values = {key: x - values[*key[:i], 0, *key[i + 1 :]] for key, x in values.items()}
    return values


@cache
def _witnesses(states: int) -> list[tuple[Decimal, ...]]:
    """A point with no symmetry, at which v, v_ext and the potential of n all differ.

    It comes twice: with zero means, and in a gauge that has no symmetry either.
    """
    given: dict[str, Any] = {"t": "0.83", "U": "1.91", "weights": ("0.29", "0.11")[: states - 1]}
    physical, trial, arbitrary = (solution(dv=x, **given) for x in ("0.67", "1.37", "-0.43"))
    values = physical | {x: trial[x] for x in (*TRIAL, *TRIAL_KOHN_SHAM, model.n)}
    values |= {x: arbitrary[x] for x in ARBITRARY} | {VARIATION: Rational("0.59")}
    values |= dict.fromkeys((EXCESS, LEVEL), Rational(0))
    gauges = (
        {SHARE: Rational(1, 2), MEAN: Rational(0)},
        {SHARE: Rational("0.31"), MEAN: Rational("0.77")},
    )
    return [
        tuple(Decimal(str((values | gauge)[x].evalf(_DIGITS))) for x in SYMBOLS) for gauge in gauges
    ]


def solution(
    *, t: Any, U: Any, dv: Any, weights: Sequence[Any] = (), digits: int = 50
) -> dict[Symbol, Expr]:
    """A number for each symbol of these expressions, with n at the physical density.

    `weights` are those of the excited states. Decimals are exact: 0.1 is one tenth.
    """
    hopping, repulsion, difference, *excited = map(_rational, (t, U, dv, *weights))
    if len(excited) > 2:
        raise ValueError("the dimer has two excited singlets; give at most two weights")
    xi = (1 - sum(excited), *excited, 0, 0)
    if any(a < b for a, b in pairwise(xi)) or xi[0] == xi[2]:
        raise ValueError("the weights must descend from the ground state's, and not all be equal")
    if not isinstance(digits, int) or not 15 <= digits <= 1000:
        raise ValueError(f"digits is {digits!r}; give a whole number from 15 to 1000")
    if hopping <= 0:
        raise ValueError(f"t is {t}; give a positive hopping")
    values = {model.t: hopping, model.U: repulsion}
    values |= {model.w1: Rational(xi[1]), model.w2: Rational(xi[2])}

    def with_roots(at: Rational) -> tuple[Expr, ...]:
        given = values | {model.dv: at}
        cubic = Poly(model.characteristic_polynomial().subs(given), model.E)
        roots = *cubic.real_roots()[:2], noninteracting_levels()[-1].subs(given)
        return at, *(root.evalf(digits) for root in roots)

    physical = with_roots(difference)
    for potential in (EXTERNAL, TRIAL, ARBITRARY):
        values |= dict(zip(potential, physical, strict=True))
    values[model.n] = sum(
        weight * model.occupation().subs(model.E, energy).xreplace(values)
        for weight, energy in zip(xi, EXTERNAL.levels(interacting=True), strict=False)
    )
    kohn_sham = with_roots(Rational(closed_forms(3).dv_s.xreplace(values).evalf(digits)))
    for potential in (KOHN_SHAM, TRIAL_KOHN_SHAM):
        values |= dict(zip(potential, kohn_sham, strict=True))
    return values


def _rational(number: Any) -> Rational:
    try:
        return Rational(str(number))
    except (TypeError, ValueError, ZeroDivisionError):
        raise ValueError(f"{number!r} is not a number; give a decimal or a fraction") from None
