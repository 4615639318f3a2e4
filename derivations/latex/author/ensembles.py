"""The particular ensembles that an author defines by their energy, density or weights."""

import re
from collections.abc import Iterator
from fractions import Fraction
from math import prod
from typing import NamedTuple

from derivations.latex.author.situation import w
from derivations.latex.context.compact import compact
from derivations.latex.context.declarations import Assumption, Family
from derivations.latex.tex.tokens import Token
from derivations.notation import (
    Expression,
    N,
    Setting,
    WeightTuple,
    anion,
    cation,
    xi,
)
from derivations.notation.algebra import (
    DensityOf,
    IndexSum,
    Negative,
    Product,
    Quotient,
    Sum,
    Value,
)
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity
from derivations.notation.operators import Outer
from derivations.notation.variables import Ion, Level, Weight, WithWeight

_SAME_WEIGHTS = re.compile(
    r"(?:0[<≤])?(?:(?:ξ_\{[-+1-9]\}[=≡]){2,}ξ|ξ(?:[=≡]ξ_\{[-+1-9]\}){2,})(?:[<≤][^ξ]*)?"
)
_TRIED = ({w: Fraction(1, 11), N: Fraction(7)}, {w: Fraction(2, 13), N: Fraction(4)})
"""Values at which the weights must add up, as they then do at all."""


class Ensemble(NamedTuple):
    """What a weighted sum of states says of the ensemble."""

    states: int | None = None
    is_n_centred: bool = False
    family: Family | None = None
    absent: Ion | None = None
    """The ion that an N-centred ensemble leaves out."""

    def assumptions(self) -> Iterator[Assumption]:
        yield Assumption("states", str(self.states or "any"))
        yield Assumption("n-centred", "" if self.is_n_centred else "any")


def _state(x: Expression) -> Expression | None:
    """The label of the eigenstate whose energy, density or projector this is."""
    if isinstance(x, Value | DensityOf):
        return _state(x.children[0])
    if isinstance(x, Outer):
        return _state(x.ket) if x.ket == x.bra else None
    is_of_a_state = isinstance(x, Quantity) and x.name in ("E", "Psi") and len(x.parameters) == 1
    return x.index if is_of_a_state else None


def _coefficients(x: Expression) -> dict[Expression, Expression] | None:
    """The coefficient of each state, if x is a linear combination of states."""
    if (state := _state(x)) is not None:
        return {state: Number(1)}
    if isinstance(x, Sum):
        total: dict[Expression, Expression] = {}
        for part in map(_coefficients, x.terms):
            if part is None:
                return None
            total |= {k: total[k] + c if k in total else c for k, c in part.items()}
        return total
    parts = [(y, _coefficients(y)) for y in x.children[: 1 if isinstance(x, Quotient) else None]]
    linear = [(y, found) for y, found in parts if found]
    if not isinstance(x, Negative | Product | Quotient | IndexSum) or len(linear) != 1:
        return None
    ((inner, found),) = linear

    def scaled(c: Expression) -> Expression:
        if isinstance(x, Product) and c == Number(1):
            return Product(*(y for y in x.factors if y != inner))
        return c if isinstance(x, IndexSum) else type(x)(*(c if y == inner else y for y in x.args))

    return {k: scaled(c) for k, c in found.items()}


def _value(x: Expression, values: dict[Expression, Fraction]) -> Fraction:
    """Raises KeyError for anything but arithmetic on these values."""
    if isinstance(x, Number):
        return x.value
    if not isinstance(x, Sum | Product | Negative | Quotient):
        return values[x]
    first, *rest = (_value(y, values) for y in x.children)
    if isinstance(x, Negative | Quotient):
        return first / rest[0] if rest else -first
    return sum(rest, first) if isinstance(x, Sum) else prod(rest, start=first)


def _keeps_the_electrons(coefficients: dict[Expression, Expression]) -> bool:
    try:
        return all(
            sum(_value(c, at) * (at[N] + getattr(k, "added", 0)) for k, c in coefficients.items())
            == at[N]
            for at in _TRIED
        )
    except (KeyError, ZeroDivisionError):
        return False


def ensemble_of(body: Expression, latex: str) -> Ensemble | None:
    """The ensemble that has `body` as its energy or density. A lone weight is w there."""
    coefficients = _coefficients(body)
    if not coefficients or body.free.isdisjoint((xi, w)):
        return None
    ions = [x for x in coefficients if isinstance(x, Ion)]
    if any(not isinstance(x, Level | Ion) for x in coefficients):
        counts = any(
            isinstance(x, Quantity) and x.name == "N" and x.parameters for x in body.walk()
        )
        return Ensemble(is_n_centred=counts or bool(ions))
    levels = sorted(x.number for x in coefficients if isinstance(x, Level))
    if w not in body.free:
        if not ions:
            is_whole = levels == list(range(len(levels))) and len(levels) > 1
            return Ensemble(len(levels)) if is_whole else None
        absent = next((x for x in (cation, anion) if x not in ions), None)
        return Ensemble(3, True, absent=absent) if levels == [0] else Ensemble(is_n_centred=True)
    if levels != list(range(len(levels))) or (ions and levels != [0]):
        return Ensemble(family=Family(latex, None))
    if not _keeps_the_electrons(coefficients):
        return Ensemble(family=Family(latex, None)) if ions or len(levels) > 2 else None
    if not ions and [coefficients[Level(k)] for k in levels[1:]] == [w]:
        return Ensemble(2)
    return Ensemble(family=_family(latex, coefficients))


def _family(latex: str, coefficients: dict[Expression, Expression]) -> Family:
    if not any(isinstance(x, Ion) for x in coefficients):
        excited = [
            coefficients[Level(k)] for k in range(1, 1 + max(x.number for x in coefficients))
        ]
        return Family(latex, WeightTuple(*excited), Setting(states=len(excited) + 1))
    weights: Expression = xi
    for ion in (cation, anion):
        weights = WithWeight(weights, ion, coefficients.get(ion, 0))
    return Family(latex, weights, Setting(states=3, n_centred=True))


def equal_weights(text: str, latex: str) -> Family | None:
    """The family that ξ_- = ξ_+ = ξ or ξ_1 = ξ_2 = ξ defines, given in compact form."""
    match = _SAME_WEIGHTS.fullmatch(text)
    labels = sorted(re.findall(r"ξ_\{(.)\}", match[0])) if match else []
    if labels == ["+", "-"]:
        return _family(latex, {cation: w, anion: w})
    if labels and labels == [str(k + 1) for k in range(len(labels))]:
        return _family(latex, {Level(int(k)): w for k in labels})
    return None


def numbered_weights(x: Expression) -> set[int]:
    """The states whose weights are written out."""
    return {
        y.index.number for y in x.walk() if isinstance(y, Weight) and isinstance(y.index, Level)
    }


def unreadable(tokens: list[Token], latex: str) -> Ensemble | None:
    """A sum of levels whose coefficients we cannot read, such as those with multiplicities."""
    text = compact(tokens)
    is_of_levels = (
        len(re.findall(r"E(?:_|\^\{\()", text)) > 1 and "[" not in text and "∂" not in text
    )
    has_sizes = re.search(r"[gM]_\{|(?<![{A-Za-z])[gM](?![a-z])", text)
    return Ensemble(family=Family(latex, None)) if is_of_levels and has_sizes else None
