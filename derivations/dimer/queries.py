"""Expressions and equations of the notation on the dimer, and numbers to put into them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from sympy import Expr, ImmutableMatrix, Poly, Rational, Symbol

from derivations.dimer import field, model
from derivations.dimer.calculator import Calculator
from derivations.dimer.composition import written
from derivations.dimer.constraint import Ensemble, imbalance, potential, vanishes
from derivations.dimer.field import ONE, ZERO, Exact, Field, Generator, OutOfReach, using
from derivations.dimer.gauge import in_uniform_gauge, settled, with_zero_means
from derivations.dimer.instances import choices, domain, require_singlets
from derivations.dimer.kohn_sham import closed_forms, noninteracting_levels
from derivations.dimer.spectrum import Hamiltonian, energy
from derivations.dimer.tables import Table
from derivations.dimer.witness import Witness, generic
from derivations.notation import Equation, Expression, variables
from derivations.notation.calculus import FunctionalDerivative
from derivations.notation.kinds import common
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.statements import Chain, Link

_PHYSICAL, _KOHN_SHAM = ("", "[n]", "[v]"), ("_s", "_s[n]")
"""What follows the names of each potential's symbols."""


_KEPT: dict[tuple[int, bool], tuple[Field, Calculator]] = {}
_CROWDED = 34  # a field with more generators than the paper's equations need is not used again


@contextmanager
def _calculator(states: int, *, centred: bool) -> Iterator[Calculator]:
    """One that remembers earlier questions, since equations share most of their parts."""
    kept = _KEPT.get((states, centred))
    if kept is None or len(kept[0].generators) > _CROWDED:
        kept = _KEPT[states, centred] = Field(), Calculator(states, centred=centred)
    with using(kept[0]):
        yield kept[1]


def _symbols(suffix: str) -> list[Symbol]:
    return [Symbol(name + suffix, real=True) for name in ("dv", "E_0", "E_1", "epsilon")]


def _names(calculator: Calculator) -> dict[Generator, Expr]:
    """The symbols of `solution`, for the potentials and energies that they stand for."""
    t, U = field.HOPPING.value, field.REPULSION.value
    weights = calculator.weights(variables.xi, frozenset())
    full, free = Ensemble(t, U, *weights), Ensemble(t, ZERO, *weights)
    targets = [(full, "[n]", field.TRIAL.value - ONE), (free, "_s[n]", field.TRIAL.value - ONE)]
    targets += [(x, suffix, field.OCCUPATION.value - ONE) for x, suffix, _ in targets]
    targets.append((free, "_s", imbalance(full, field.EXTERNAL.value)))
    potentials = {field.EXTERNAL.value: "", field.ARBITRARY.value: "[v]"}
    potentials |= {potential(x, target): suffix for x, suffix, target in targets}
    found: dict[Generator, Expr] = {field.OCCUPATION: model.n}
    for dv, suffix in potentials.items():
        levels = [energy(Hamiltonian(t, x, dv), k) for x, k in ((U, 0), (U, 1), (ZERO, 2))]
        for value, symbol in zip([dv, *levels], _symbols(suffix), strict=True):
            found[value.generators[-1]] = symbol * (1 if value.scale > 0 else -1)
    return found


def evaluate(expression: Expression, *, states: int = 2) -> Expr | ImmutableMatrix:
    """A scalar, function of position or kernel of the notation, as a SymPy expression or matrix."""
    model.weights(states)
    with _calculator(states, centred=False) as calculator:
        symbols, values = _names(calculator), calculator.table(expression, frozenset())
        entries = [written(with_zero_means(values[key]), symbols) for key in sorted(values)]
    return ImmutableMatrix(2, len(entries) // 2, entries) if expression.kind.rank else entries[0]


def holds(equation: Equation, *, states: int = 2) -> bool:
    """True if it reduces to zero for all t, U, potentials and weights; False on a counterexample.

    Raises `OutOfReach` if it does neither. Potentials and kernels count up to constants, unless
    δ/δn acts on an explicit n, whose derivative has no free constant.
    """
    model.weights(states)
    require_singlets(setting := equation.setting)
    if setting.states not in (None, states):
        raise OutOfReach(f"the equation is about {setting.states} states, and states is {states}")
    links = [link for x in equation.statements if isinstance(x, Chain) for link in x.links]
    are_chains = all(isinstance(x, Chain) for x in equation.statements)
    if not are_chains or any(link.sign != "=" for link in links):
        raise OutOfReach("only equalities are covered")
    with _calculator(states, centred=setting.dimer) as calculator:
        points, found, doubt = _witnesses(links), [], None
        for link in links:
            for sides in _sides(calculator, link):
                in_gauges = [_agree(sides, point) for point in points]
                if points and not any(in_gauges) and not sides.constant_in_doubt:
                    return False
                if not all(in_gauges):
                    doubt = "it depends on the constant of a potential"
                found.append((sides, domain(link, setting, calculator)))
        if doubt or not all(vanishes(x.left - x.right, where) for x, where in found):
            raise OutOfReach(doubt or "it holds at a sample point, but does not reduce to zero")
    return True


def _witnesses(links: list[Link]) -> list[Witness]:
    """One with zero means, and one in a general gauge; none if a parameter has its own range."""
    free = {x for link in links for x in link.left.free | link.right.free}
    if any(isinstance(x, variables.Parameter) for x in free):
        return []
    return [_at_zero_means(), generic()]


@field.remembered
def _at_zero_means() -> Witness:
    return Witness({"g": "0.5", "mean[v]": "0"})


class _Sides(NamedTuple):
    left: Exact
    right: Exact
    constant_in_doubt: bool = False
    """Whether a difference may be no more than the free constant of a derivative at fixed N."""


def _agree(sides: _Sides, point: Witness) -> bool:
    try:
        return point.agree(sides.left, sides.right)
    except ArithmeticError:  # a pole, such as that of 1/∫v at zero mean, is no counterexample
        return True


def _sides(calculator: Calculator, link: Link) -> Iterator[_Sides]:
    """Left and right, for each index and site."""
    slots = common(link.left.kind, link.right.kind).slots
    fixed = in_uniform_gauge if calculator.centred else settled

    def entries(left: Table, right: Table) -> Iterator[_Sides]:
        for key in max(left, right, key=len):  # a literal 0 fits any shape
            yield _Sides(fixed(left.get(key, ZERO)), fixed(right.get(key, ZERO)))

    for labels in choices(link, calculator.states):
        left, right = (calculator.table(x, labels) for x in (link.left, link.right))
        yield from entries(_without_constants(left, slots), _without_constants(right, slots))
        if "v" in slots and _differentiates_explicit_n(link):
            yield from (x._replace(constant_in_doubt=True) for x in entries(left, right))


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
    for suffix in _PHYSICAL:
        values |= dict(zip(_symbols(suffix), physical, strict=True))
    _, lowest, middle, _ = physical
    levels = lowest, middle, model.hamiltonian().trace().xreplace(values) - lowest - middle
    values[model.n] = sum(
        weight * model.occupation().subs(model.E, level).xreplace(values)
        for weight, level in zip(xi, levels, strict=False)
    )
    kohn_sham = with_roots(Rational(closed_forms(3).dv_s.xreplace(values).evalf(digits)))
    for suffix in _KOHN_SHAM:
        values |= dict(zip(_symbols(suffix), kohn_sham, strict=True))
    return values


def _rational(number: Any) -> Rational:
    try:
        return Rational(str(number))
    except (TypeError, ValueError, ZeroDivisionError):
        raise ValueError(f"{number!r} is not a number; give a decimal or a fraction") from None
