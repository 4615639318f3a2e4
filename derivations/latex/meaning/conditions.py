"""The conditions beside a statement: the ranges of its indices, and values of its variables."""

from fractions import Fraction

from derivations.latex.meaning.binders import assignment
from derivations.latex.meaning.limits import read_approach
from derivations.latex.meaning.literals import integer, letter_name, lone, position
from derivations.latex.meaning.occupations import IMPLICIT
from derivations.latex.meaning.parameters import read_interval
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.meaning.ranges import read_ranges
from derivations.latex.syntax.tree import Item, Listing, Related, lone_item
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, NotationError, Parameter, alpha
from derivations.notation.analysis import Expansion
from derivations.notation.calculus import At
from derivations.notation.expression import Number
from derivations.notation.variables import Index, Level, Variable, usual_lowest

Assignments = list[tuple[Variable, Expression]]

_ANY = ("n", "v", r"\alpha", r"\xi", r"\zeta", r"\mathbf{\xi}", r"\mathbf{\zeta}")


def read_conditions(listing: Listing, meaning: Meaning, *, narrowing: bool) -> Assignments:
    """Record the ranges of indices, and return the values given to variables."""
    assignments, ranged = [], list[Related]()
    for entry in _without_dots(listing):
        if approach := read_approach(entry, meaning):
            if entry.relations[0].text == "=" or meaning.context.approach not in (None, approach):
                raise Unreadable("this condition cannot be honoured; write lim", entry.token)
            meaning.context.approach = approach
        elif point := assignment(meaning, entry):
            assignments.append(point)
        elif _holds_anyway(entry, meaning) or _orders_energies(entry):
            continue
        elif coupling := _coupling_range(entry):
            assignments.append((alpha, coupling))
        else:
            ranged.append(entry)
    stated = meaning.context.stated
    for x in read_ranges(tuple(ranged), meaning.context.conventions.first_state):
        if x.bounds or x.excluded:
            raise Unreadable(
                "a free index can be given a lowest value, but no other limit", x.token
            )
        if x.lowest is None:
            continue
        index = Level(x.lowest) if x.equals else Index(x.name, x.lowest)
        narrows = x.equals or x.lowest > usual_lowest(x.name)
        if stated.get(x.name, index) != index or (
            narrows and not narrowing and x.name not in stated
        ):
            raise Unreadable("an index has one range for the whole chain; split the chain", x.token)
        stated[x.name] = index
    return assignments


def _without_dots(listing: Listing) -> Listing:
    """`ν = 1, 2, ...` as `ν ≥ 1`."""
    dots = [i for i, x in enumerate(listing) if (item := lone((x,))) and item.text == r"\ldots"]
    starts = [i for i, x in enumerate(listing) if x.relations and dots and i < dots[0]]
    if not starts:
        return listing
    entry, following = listing[starts[-1]], listing[starts[-1] + 1 : dots[0]]
    first = integer(entry.members[-1])
    counted = [integer(x.members[0]) for x in following]
    if first is None or counted != [first + 1 + i for i in range(len(counted))]:
        return listing
    if [x.text for x in entry.relations] != ["="] or listing[dots[0] + 1 :]:
        return listing
    onwards = Item(entry.relations[0].token.becomes("RELATION", "≥"))
    return (*listing[: starts[-1]], entry._replace(relations=(onwards,)))


def _holds_anyway(entry: Related, meaning: Meaning) -> bool:
    """`∀n` and `0 ≤ α ≤ 1` say what every equation is taken to say."""
    if not entry.relations:
        item = lone_item(entry.members[0])
        return bool(
            item and (position(item) or (not item.below and not item.above and item.text in _ANY))
        )
    stated, setting = read_interval(entry), meaning.context.setting
    if stated is None:
        return False
    name, ends = letter_name(stated.letter), (stated.lowest, stated.highest)
    if name in ("t", "U"):
        return setting.dimer and ends == (0, None) and (name == "t" or setting.repulsive)
    if name == "n":
        return setting.dimer and ends == (0, 2)
    if stated.is_open:
        return False
    if name in ("xi", "zeta", "xi_1", "zeta_1"):
        return setting.states == 2 and setting.is_one_sector and ends == (0, Fraction(1, 2))
    return name == "alpha" and ends == (0, 1)


def _orders_energies(entry: Related) -> bool:
    """`E_0 ≤ E_1 ≤ ...` and `ε_1 < ε_2 < ...` say how the levels are numbered."""
    items = [lone_item(x) for x in entry.members]
    if items[-1] and items[-1].text == r"\ldots":
        items.pop()
    levels = [x for x in items if x and len(x.below) == 1 and len(x.below[0]) == 1]
    if len(levels) < max(2, len(items)) or any(x.text not in "<≤" for x in entry.relations):
        return False
    numbers = [integer(x.below[0][0].members[0]) for x in levels]
    first = numbers[0]
    is_counted = first is not None and numbers == [*range(first, first + len(numbers))]
    are_alike = {x.text for x in levels} in ({"E"}, {r"\varepsilon"})
    above = {tuple(y.token.text for z in x.above for y in z) for x in levels}
    return is_counted and are_alike and len(above) == 1 and not any(x.primes for x in levels)


def _coupling_range(entry: Related) -> Parameter | None:
    """Under `α ≥ 1`, the coupling is a number that runs over that range, with its ends."""
    stated = read_interval(entry)
    if not stated or letter_name(stated.letter) != "alpha" or (stated.lowest or 0) < 0:
        return None
    return Parameter("alpha'", stated.lowest or 0, stated.highest)


def coupling_checked(conditions: Listing, signs: list[Item]) -> Listing:
    """Without a range of α that only says where a definition or an identity makes sense."""
    texts, kept = {x.text for x in signs}, []
    for entry in conditions:
        if coupling := _coupling_range(entry):
            if texts & {":=", "=:"} or (
                texts <= {"=", "≡"} and (coupling.lowest, coupling.highest) == (0, None)
            ):
                continue
            if texts & {"<", ">"} and (stated := read_interval(entry)) and stated.is_open:
                cause = "an open range cannot be honoured for a strict inequality"
                raise Unreadable(cause, entry.token)
        kept.append(entry)
    return tuple(kept)


def at_value(x: Expression, variable: Variable, value: Expression) -> Expression:
    """One side of a statement under a condition such as α = 1."""
    if isinstance(x, Expansion):
        if variable in x.scale.free | x.variable.free:
            raise NotationError("the variable of an expansion cannot be given a value")
        return Expansion(at_value(x.body, variable, value), x.scale, x.variable, x.point)
    follows = variable in x.free or (variable in IMPLICIT and not isinstance(x, Number))
    return At(x, variable, value) if follows else x
