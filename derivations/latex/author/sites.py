"""An author's variables for the dimer.

A statement is read with our `occupation` standing for the author's variable, n or Δn, whichever the
functionals take. `in_our_variables` then makes the change of variable.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from derivations.latex.author.situation import Situation
from derivations.latex.author.trees import (
    bracket,
    equated,
    letter,
    multiple,
    rewritten,
    whole_number,
)
from derivations.latex.context.shapes import Role, Script, Shape, entry_of, label, only_item
from derivations.latex.syntax.tree import Item, as_terms
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import (
    Delta_v,
    Difference,
    DimerDensity,
    DimerPotential,
    Expression,
    Kind,
    NotationError,
    Site,
    infinity,
    n,
    occupation,
)
from derivations.notation.algebra import Value
from derivations.notation.analysis import DefiniteIntegral, Expansion, Limit
from derivations.notation.calculus import At, Partial
from derivations.notation.expression import Number

Line = tuple[Fraction, Fraction]
"""An offset and a slope."""

_SAME: Line = (Fraction(0), Fraction(1))
_IMBALANCE = r"\Delta n"


def _main(situation: Situation) -> tuple[str, Line]:
    sites = situation.usage.sites
    return (
        (_IMBALANCE, sites.imbalance) if situation.habits.has_imbalance else ("n", sites.occupation)
    )


def _site(script: Script, situation: Situation) -> int | None:
    item = only_item(script.entry)
    name = script.tag or (item.text.lower() if item else "")
    labels = [x.lower() for x in situation.usage.sites.labels]
    return labels.index(name) if name in labels else None


def translated(shape: Shape, situation: Situation) -> Item | None:
    """A density or a site's potential, in terms of the main variable; None for any other symbol."""
    if not situation.setting.dimer or shape.points or shape.name in situation.own:
        return None
    sites, token = situation.usage.sites, shape.item.token
    named = [(x, _site(x, situation)) for x in shape.having(Role.LABEL, Role.TAG)]
    script, site = next(
        ((x, k) for x, k in named if k is not None and x.side.name == "BELOW"), (None, None)
    )
    if shape.head == "v" and script and site is not None:
        return shape.without(script).with_scripts(label(site, token)).assembled()
    if shape.head not in ("n", _IMBALANCE):
        return None
    line = sites.imbalance if shape.head == _IMBALANCE else sites.occupation
    if shape.head == "n" and script and site is not None and situation.habits.labels_sites:
        shape, line = shape.without(script), (Fraction(2 * site), Fraction(1 - 2 * site))
    density = shape.with_head("n", shape.item.primes)
    offset, slope = _main(situation)[1]
    if line == (offset, slope):
        return density.assembled()
    if shape.after and any(x.parts[0][0].relations for x in shape.after):
        raise Unreadable("write this density in the variable that the functionals take", token)
    ratio, powers = line[1] / slope, list(shape.having(Role.NUMBER))
    terms = (multiple(ratio, token, density.without(*powers).assembled()),)
    constant = line[0] - ratio * offset
    value = bracket((multiple(constant, token), *terms) if constant else terms, token)
    return replace(value, above=tuple((x.entry,) for x in powers))


def spelled_out(
    head: str, shape: Shape, after: list[Item], inner: Callable[[Item], Item], situation: Situation
) -> list[Item]:
    """n̂_1 as n̂(r = 1), and a Δv that the text names as Δ(that potential).

    `head` is the letter as it was written. An argument is taken from `after`, through `inner`.
    """
    if not situation.setting.dimer or shape.points:
        return []
    token = shape.item.token
    if head == r"\Delta v" and shape.head != head:
        taken = [inner(after.pop(0))] if after else []
        return [letter(r"\Delta", token), bracket(as_terms(shape.assembled(), *taken), token)]
    is_operator = shape.head == r"\hat{n}" and len(shape.scripts) == 1
    if not is_operator or (site := _site(shape.scripts[0], situation)) is None:
        return []
    point = equated(letter("r", token), as_terms(whole_number(site, token)))
    return [letter(shape.head, token), replace(bracket(point.members[0], token), parts=((point,),))]


def require_one_number(statement: Any, situation: Situation) -> None:
    """A slope in Δn, or in n beside Δv, is never a derivative in a function of position."""
    text = situation.text
    has_slope = re.search("[∂d]Δn", text) or ("Δv" in text and re.search(r"[∂d]n(?![(_^])", text))
    if has_slope and n in statement.free:
        raise NotationError("this slope in the dimer's density is not of a function of one number")


def arguments(shape: Shape, situation: Situation) -> list[Item]:
    """The brackets after a symbol. F(n) and F(Δn) are the same functional."""
    after = list(shape.after)
    if (
        situation.setting.dimer and after and shape.head not in ("t", "U", r"\Delta v")
    ) or shape.tags:
        for k, item in enumerate(after[:1] if situation.setting.dimer else ()):
            alone = only_item(item.parts[0][0]) if len(item.parts[0]) == 1 else None
            if alone and alone.text in ("n", _IMBALANCE) and not alone.below:
                main = replace(alone, token=alone.token.becomes("LETTER", _main(situation)[0]))
                after[k] = replace(item, parts=((entry_of(main),),))
    return after


def _number(value: Fraction) -> Expression:
    return -Number(-value) if value < 0 else Number(value)


def _on(line: Line, x: Expression) -> Expression:
    offset, slope = line
    if isinstance(x, Number):
        return _number(offset + slope * x.value)
    scaled = x if slope == 1 else -x if slope == -1 else _number(slope) * x
    return _number(offset) + scaled if offset else scaled


def _inverse(line: Line) -> Line:
    return -line[0] / line[1], 1 / line[1]


def in_our_variables(node: Any, situation: Situation) -> Any:
    """What was read in the author's variables, in the occupation of our site 0 and in our Δv."""
    density, potential = _main(situation)[1], (Fraction(0), situation.usage.sites.potential)
    lines = {x: y for x, y in ((occupation, density), (Delta_v, potential)) if y != _SAME}
    if not situation.setting.dimer or not lines:
        return node

    def back(x: Expression, variable: Expression, visit: Callable[[Any], Any]) -> Expression:
        """Our variable's value, where the author's has the value x."""
        if x in (infinity, -infinity) and variable == Delta_v:
            return x
        if x == variable or (variable == occupation and _is_occupation(x)):
            return x if x == variable else Value(visit(x.body), Site(0))
        return _on(_inverse(lines.get(variable, _SAME)), visit(x))

    def rule(x: Any, visit: Callable[[Any], Any]) -> Expression | None:
        if x in lines:
            return _on(lines[x], x)
        if isinstance(x, DimerDensity):
            return DimerDensity(back(x.occupation, occupation, visit))
        if isinstance(x, DimerPotential):
            return DimerPotential(back(x.difference, Delta_v, visit))
        if isinstance(x, Difference):
            return _on(potential, Difference(visit(x.potential)))
        if isinstance(x, Partial) and x.variable in lines:
            slope = Partial(visit(x.body), x.variable)
            return _on((Fraction(0), 1 / lines[x.variable][1]), slope)
        if isinstance(x, Value) and x.body.kind is Kind.DENSITY:
            if not isinstance(x.body, Partial):
                return _on(density, Value(visit(x.body), *x.positions))
            return _on((Fraction(0), density[1]), Value(visit(x.body), *x.positions))
        if isinstance(x, At) and x.variable in lines:
            return At(visit(x.body), x.variable, back(x.value, x.variable, visit))
        if isinstance(x, Limit) and x.variable in lines:
            side = x.side if lines[x.variable][1] > 0 else -x.side
            return Limit(visit(x.body), x.variable, back(x.point, x.variable, visit), side)
        if isinstance(x, Expansion) and x.variable in lines:
            point = back(x.point, x.variable, visit)
            return Expansion(visit(x.body), visit(x.scale), x.variable, point)
        if isinstance(x, DefiniteIntegral) and x.variable in lines:
            raise NotationError("an integral over this variable of the dimer is not read")
        return None

    return rewritten(node, rule)


def _is_occupation(x: Expression) -> bool:
    return isinstance(x, Value) and x.body.kind is Kind.DENSITY and not isinstance(x.body, Partial)
