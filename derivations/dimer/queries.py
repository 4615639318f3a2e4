"""Expressions and equations of the notation on the dimer, and numbers to put into them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from functools import cache
from itertools import pairwise, product
from typing import Any

from sympy import Expr, ImmutableMatrix, Poly, Rational, Symbol

from derivations.dimer import model
from derivations.dimer.constraint import vanishes
from derivations.dimer.field import (
    ARBITRARY,
    EXTERNAL,
    KOHN_SHAM,
    SYMBOLS,
    TRIAL,
    TRIAL_KOHN_SHAM,
    VARIATION,
    Exact,
    OutOfReach,
)
from derivations.dimer.functionals import SITES, Table, table
from derivations.dimer.kohn_sham import closed_forms, noninteracting_levels
from derivations.notation import Equation, Expression, Kind, variables
from derivations.notation.kinds import common
from derivations.notation.statements import Chain


def evaluate(expression: Expression, *, states: int = 2) -> Expr | ImmutableMatrix:
    """A scalar, function of position or kernel of the notation, as a SymPy expression or matrix."""
    model.weights(states)
    values = table(expression, frozenset(), states)
    entries = [values[key].as_expr() for key in sorted(values)]
    return ImmutableMatrix(2, len(entries) // 2, entries) if expression.kind.rank else entries[0]


def holds(equation: Equation, *, states: int = 2) -> bool:
    """True if it reduces to zero for all t, U, potentials and weights; False on a counterexample.

    Raises `OutOfReach` if it does neither. Potentials and kernels count up to constants.
    """
    model.weights(states)
    sides, point = [], _witness(states)
    for left, right in _sides(equation, states):
        with localcontext(prec=50):
            a, b = left.at(point), right.at(point)
            if abs(a - b) > max(abs(a), abs(b), Decimal(1)).scaleb(-25):
                return False
        sides.append((left, right))
    if not all(vanishes(left - right, states) for left, right in sides):
        raise OutOfReach("it holds at a sample point, but does not reduce to zero")
    return True


def _sides(equation: Equation, states: int) -> Iterator[tuple[Exact, Exact]]:
    """Left and right, for each link, index and site."""
    for statement in equation.statements:
        if not isinstance(statement, Chain) or any(x.sign != "=" for x in statement.links):
            raise OutOfReach("only equalities are covered")
        if statement.kind is Kind.WEIGHTS:
            raise OutOfReach("there is one set of weights only")
        ranges = {
            x: range(x.lowest, states) if isinstance(x, variables.Index) else SITES
            for x in sorted(statement.free, key=str)
            if isinstance(x, variables.Index | variables.Position)
        }
        for link, choice in product(statement.links, product(*ranges.values())):
            labels = frozenset(zip(ranges, choice, strict=True))
            slots = common(link.left.kind, link.right.kind).slots
            left, right = (
                _without_constants(table(x, labels, states), slots) for x in (link.left, link.right)
            )
            # A literal 0 fits any shape.
            for key in max(left, right, key=len):
                yield left.get(key, Exact()), right.get(key, Exact())


def _without_constants(values: Table, slots: str) -> Table:
    """The values less those at site 0, in each slot in which they are a potential."""
    for i, slot in enumerate(slots):
        if slot == "v" and () not in values:
            values = {key: x - values[*key[:i], 0, *key[i + 1 :]] for key, x in values.items()}
    return values


@cache
def _witness(states: int) -> tuple[Decimal, ...]:
    """A point with no symmetry, at which v, v_ext and the potential of n all differ."""
    given: dict[str, Any] = {"t": "0.83", "U": "1.91", "weights": ("0.29", "0.11")[: states - 1]}
    physical, trial, arbitrary = (solution(dv=x, **given) for x in ("0.67", "1.37", "-0.43"))
    values = physical | {x: trial[x] for x in (*TRIAL, *TRIAL_KOHN_SHAM, model.n)}
    values |= {x: arbitrary[x] for x in ARBITRARY} | {VARIATION: Rational("0.59")}
    return tuple(Decimal(str(values[x].evalf(50))) for x in SYMBOLS)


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
