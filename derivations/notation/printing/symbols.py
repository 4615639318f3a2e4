"""How numbers, variables, indices and named quantities are printed."""

import re
from fractions import Fraction

from derivations.notation.algebra import DensityOf, DensityOperator
from derivations.notation.calculus import At
from derivations.notation.expression import Expression, Number, as_expression
from derivations.notation.greek import GREEK
from derivations.notation.letters import Quantity, Slot
from derivations.notation.printing.printer import RULES, Binds, Printer, Text
from derivations.notation.quantities.interacting import N
from derivations.notation.quantities.orbitals import eri
from derivations.notation.two_sites import Delta_v, DimerDensity, DimerPotential, occupation
from derivations.notation.variables import (
    Delta,
    GroundStateWeights,
    Index,
    Ion,
    Level,
    Member,
    Named,
    Parameter,
    Position,
    Shifted,
    Step,
    Variable,
    Weight,
    WeightSet,
    WeightTuple,
    WithWeight,
    alpha,
    any_Gamma,
    frame,
    v_ext,
    xi,
    zeta,
)

_NAME = re.compile(r"_?(.*?)(?:_([0-9]+))?('*)")
_MOST_ZEROS = 4  # 0.00001 is written as a power of ten


@RULES.on(Number)
def _number(p: Printer, x: Number) -> Text | str:
    above, below = x.value.numerator, x.value.denominator
    if below == 1:
        return str(above)
    places = next((k for k in range(1, below.bit_length() + 1) if 10**k % below == 0), 0)
    if places > _MOST_ZEROS and x.value == Fraction(1, 10**places):
        return Text(p.symbol("10", above=str(-places)), Binds.FACTOR)
    if places and below >= 10:
        digits = str(above * 10**places // below).zfill(places + 1)
        return f"{digits[:-places]}.{digits[-places:]}"
    return p.fraction(str(above), str(below))


@RULES.on(Variable, Parameter, Index)
def named(p: Printer, x: Named) -> str:
    if x == any_Gamma:
        return p.symbol(r"\hat{\Gamma}")
    if x == frame:
        return p.form("{}", p.symbol(r"\tilde{\Psi}"))
    if x == v_ext:
        return p.symbol("v", p.upright("ext"))
    if x in (xi, zeta):
        return p.symbol(rf"\boldsymbol{{\{x.name}}}")
    stem, below, primes = _NAME.fullmatch(x.name).groups("")  # type: ignore[union-attr]
    if stem.removeprefix("var") in GREEK:
        return p.symbol("\\" + stem, below) + primes
    return p.symbol(stem if len(stem) == 1 else rf"\mathit{{{stem}}}", below) + primes


def parameter_range(p: Printer, x: Parameter) -> str:
    lowest, highest = (y if y is None else p.text(as_expression(y)) for y in (x.lowest, x.highest))
    if highest is None:
        return p.form("real", p.text(x)) if lowest is None else p.text(x) + p.form("≥") + lowest
    return p.form("≤").join(filter(None, (lowest, p.text(x), highest)))


@RULES.on(Level)
def _level(p: Printer, x: Level) -> str:
    return str(x.number)


@RULES.on(Ion)
def _ion(p: Printer, x: Ion) -> str:
    return "+" if x.added > 0 else "-"


@RULES.on(Shifted)
def _shifted(p: Printer, x: Shifted) -> str:
    return f"{p.text(x.index)}{x.offset:+d}"


@RULES.on(Position)
def _position(p: Printer, x: Position) -> str:
    stem, _, below = x.name.strip("_'").partition("_")
    return p.symbol(rf"\mathbf{{{stem}}}", below) + "'" * x.name.count("'")


@RULES.on(GroundStateWeights)
def _ground_state_weights(p: Printer, x: GroundStateWeights) -> str:
    return p.symbol(r"\mathbf{0}")


@RULES.on(Weight)
def _weight(p: Printer, x: Weight) -> Text | str:
    if isinstance(x.weights, Variable):
        return p.symbol("\\" + x.weights.name, p.text(x.index))
    return p(At(Weight(xi, x.index), xi, x.weights))


@RULES.on(WeightSet)
def _weight_set(p: Printer, x: WeightSet) -> str:
    return f"{p.form('{}', p.text(x.body))}_{p.style.script(p.range(x.index))}"


@RULES.on(WeightTuple)
def _weight_tuple(p: Printer, x: WeightTuple) -> str:
    return p.form("()", ",".join(map(p.text, x.excited)))


@RULES.on(WithWeight)
def _with_weight(p: Printer, x: WithWeight) -> str:
    changed = p.text(Weight(xi, x.index)) + "=" + p.text(x.value)
    return p.form("()", f"{p.text(x.weights)};{changed}")


def single_weights(x: Expression, variable: Expression) -> list[tuple[Weight, Expression]]:
    """The weights with their values, if x is `variable` with some of them changed."""
    changes: list[tuple[Weight, Expression]] = []
    while isinstance(x, WithWeight):
        changes.insert(0, (Weight(variable, x.index), x.value))
        x = x.weights
    return changes if x == variable else []


def weights_above(p: Printer, weights: Expression) -> str:
    if changes := single_weights(weights, xi):
        return ",".join(f"{p.text(weight)}={p.text(value)}" for weight, value in changes)
    return p.text(weights) if isinstance(weights, Variable) else f"{p.text(xi)}={p.text(weights)}"


@RULES.on(Delta)
def _delta(p: Printer, x: Delta) -> str:
    plain = all(isinstance(index, Index) and index.name in GREEK for index in x.children)
    return p.symbol(r"\delta", ("" if plain else ",").join(map(p.text, x.children)))


def condition(p: Printer, x: Step | Member, summed: Index | None = None) -> str:
    """When the factor is 1, with the `summed` index first. M is the ensemble's last state."""
    if isinstance(x, Member):
        return f"{p.text(x.index)}{p.form('≤')}M"
    if x.upper == summed:
        return p.text(x.upper) + p.form(">" if x.strict else "≥") + p.text(x.lower)
    return p.text(x.lower) + p.form("<" if x.strict else "≤") + p.text(x.upper)


@RULES.on(Step, Member)
def _indicator(p: Printer, x: Step | Member) -> str:
    return p.symbol(r"\theta", condition(p, x))


def _has_room_above(x: Quantity) -> bool:
    """Whether an ion is written as in E_0^{N+1}. Otherwise its sign is the subscript, as in N_+."""
    return x.weights is None and x.coupling is None and not x.orbitals and x.letter is not N.letter


@RULES.on(Quantity)
def _quantity(p: Printer, x: Quantity) -> str:
    below, above = [p.upright(x.letter.tag)] if x.letter.tag else [], []
    for slot, parameter in zip(x.form, x.parameters, strict=True):
        text = p.text(parameter)
        if isinstance(parameter, Ion) and _has_room_above(x):
            below.append("0")
            above.append(f"N{parameter.added:+d}")
        elif slot in (Slot.INDEX, Slot.ORBITAL):
            below.append(text)
        elif slot is Slot.WEIGHTS:
            above.append(weights_above(p, parameter))
        elif slot is Slot.COUPLING:
            above.append(text if parameter == alpha else f"{p.text(alpha)}={text}")
    argument = "" if x.argument is None else f"[{p.text(x.argument)}]"
    if isinstance(x.argument, DimerPotential):
        argument = f"[{p.text(Delta_v)}={p.text(x.argument)}]"
    elif isinstance(x.argument, DimerDensity):
        number = x.argument.occupation
        is_plain = isinstance(number, Number) or number in (occupation, 2 - occupation)
        argument = f"({p.text(number)})" if is_plain else f"(n={p.text(number)})"
    if x.letter is eri:
        bracket = p.form("pairing", ",".join(below[:2]), ",".join(below[2:]))
        return bracket + p.symbol("", above=",".join(above)) + argument
    return p.symbol(x.letter.head, ",".join(below), ",".join(above)) + argument


@RULES.on(DensityOf)
def _density_of(p: Printer, x: DensityOf) -> str:
    return p.symbol("n", p.text(x.state))


@RULES.on(DensityOperator)
def _density_operator(p: Printer, x: DensityOperator) -> str:
    return p.symbol(r"\hat{n}") + p.positions(x.position)
