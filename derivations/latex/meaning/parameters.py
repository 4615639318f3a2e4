"""The letters that stand for numbers: declared with a range or as a weight, or bound."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from derivations.latex.meaning import weights
from derivations.latex.meaning.literals import constant, index_name, letter_name, lone, position
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Terms,
    as_terms,
    items_in,
    lone_item,
)
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Parameter
from derivations.notation.calculus import is_scalar_variable
from derivations.notation.node import Node
from derivations.notation.variables import Weight


class Interval(NamedTuple):
    """`0 ≤ a ≤ 1`, `a > 0`, `a ∈ [0, 1]` or `a ∈ ℝ`. An end that is None is infinite."""

    letter: Item
    lowest: Fraction | None = None
    highest: Fraction | None = None
    is_open: bool = False

    @property
    def parameter(self) -> Parameter:
        return Parameter(letter_name(self.letter), self.lowest, self.highest)


def _plain_letter(terms: Terms) -> Item | None:
    item = lone_item(terms)
    return item if item and letter_name(item) and not item.above else None


def read_interval(entry: Related) -> Interval | None:
    signs = [x.text for x in entry.relations]
    letters = [(i, item) for i, x in enumerate(entry.members) if (item := _plain_letter(x))]
    if len(letters) != 1 or not signs or not all(x.is_bare for x in entry.relations):
        return None
    ((place, letter),) = letters
    if signs == ["∈"]:
        return _element_of(letter, lone_item(entry.members[1]))
    sides = [entry.members[:place], entry.members[place + 1 :]]
    if any(len(x) > 1 or (x and constant(x[0]) is None) for x in sides):
        return None
    ends = [constant(x[0]) if x else None for x in sides]
    if not ({*signs} <= {"<", "≤"} or {*signs} <= {">", "≥"}):
        return None
    lowest, highest = ends if signs[0] in "<≤" else reversed(ends)
    return Interval(letter, lowest, highest, bool({*signs} & {"<", ">"}))


def _element_of(letter: Item, domain: Item | None) -> Interval | None:
    if not domain or not domain.is_bare:
        return None
    if domain.text in (r"\mathbb{R}", r"\mathbf{R}"):
        return Interval(letter)
    if not domain.opens("[(") or len(domain.parts) != 1:
        return None
    ends = [None if x.relations else constant(x.members[0]) for x in domain.parts[0]]
    if len(ends) != 2 or None in ends:
        return None
    return Interval(letter, ends[0], ends[1], domain.opens("("))


def is_unknown(item: Item, meaning: Meaning, *, is_fraction: bool = False) -> bool:
    """Whether a plain letter has no meaning yet, so that it can be given that of a number.

    U and t would be a lattice's, on which all else depends, unless t runs between two ends.
    """
    if item.text == "U" or (item.text == "t" and not is_fraction):
        return False
    if not letter_name(item) or item.above or item.text in ("d", r"\delta", r"\partial", r"\infty"):
        return False
    try:
        meaning.sum(as_terms(item))
    except Unreadable:
        return True
    return False


def declare_ranges(conditions: Listing, meaning: Meaning, *, is_strict: bool) -> Listing:
    """Declare each unknown letter that is given a range, and return the other conditions.

    A parameter takes the ends of its range too. That changes no equality and no ≤, by continuity.
    """
    others = []
    for entry in conditions:
        stated = read_interval(entry)
        if (
            not entry.relations
            and len(conditions) == 1
            and (item := _plain_letter(entry.members[0]))
        ):
            stated = None if index_name(item) or position(item) else Interval(item)  # ∀c
        if not stated or not _can_be_declared(stated, entry, meaning):
            others.append(entry)
            continue
        parameter = stated.parameter
        if stated.is_open and is_strict:
            raise Unreadable(
                "an open range cannot be honoured for a strict inequality", entry.token
            )
        meaning.context.parameters[parameter.name] = parameter
    return tuple(others)


def _can_be_declared(stated: Interval, entry: Related, meaning: Meaning) -> bool:
    if meaning.dummy(stated.letter) == stated.parameter:  # as in an earlier round
        return True
    is_one_sided = len(entry.relations) == 1 and entry.relations[0].text != "∈"
    if index_name(stated.letter) and is_one_sided:
        return False
    is_new = is_unknown(stated.letter, meaning, is_fraction=not is_one_sided)
    return is_new and stated.letter.text not in weights.LETTERS


def require_used(chains: Iterable[Node], meaning: Meaning, token: Token) -> None:
    """A range for a letter that the statement lacks restricts something else."""
    used = {x.name for chain in chains for x in chain.walk() if isinstance(x, Parameter)}
    if unused := [x for name, x in meaning.context.parameters.items() if name not in used]:
        raise Unreadable(f"the condition on {unused[0]} cannot be honoured", token)


def declare_weights(members: list[Terms], conditions: Listing, meaning: Meaning) -> None:
    """Declare the w of ξ_1 = ξ_2 = w and of E^{(w,w)}, which names a family of ensembles."""
    items = list(items_in(*members))
    above = [entry for x in items for listing in x.above for entry in listing]
    below = [entry for x in items for listing in x.below for entry in listing]
    values = [x.members[0] for x in above if len(_entries(x.members[0])) > 1]
    for entry in (*conditions, *above, *below):
        first = lone_item(entry.members[0])
        if first and first.text in weights.LETTERS and {x.text for x in entry.relations} == {"="}:
            values.append(entry.members[-1])
    for item in filter(None, (x for terms in values for x in _entries(terms))):
        name = letter_name(item)
        if name and name.islower() and not index_name(item) and is_unknown(item, meaning):
            meaning.context.parameters[name] = parameter = Parameter(name)
            meaning.context.notes.append(f"{parameter} is read as any admissible weight")


def _entries(terms: Terms) -> list[Item | None]:
    item = lone_item(terms)
    return [lone((x,)) for x in item.parts[0]] if item and item.opens("(") else [item]


def bind(item: Item, meaning: Meaning, *, is_fraction: bool = False) -> tuple[Expression, Meaning]:
    """The variable of an integral or a limit, and the reader of its body."""
    if is_unknown(item, meaning, is_fraction=is_fraction):
        parameter = Parameter(letter_name(item))
        return parameter, meaning.within(parameter.name, parameter)
    variable = meaning.sum(as_terms(item))
    if isinstance(variable, Weight):
        meaning.needs_excited(variable.index)
    elif not is_scalar_variable(variable):
        hint = "; write ξ_1, or assume states=2" if item.text in weights.LETTERS else ""
        raise Unreadable(f"this runs over one number, not over {variable.kind}{hint}", item.token)
    return variable, meaning


def under_a_bar(meaning: Meaning, items: Items, left: Left) -> Expression | None:
    """The product of `items`, if a bar among them gives an unknown letter a value."""
    bars = (x for x in items if x.kind == "AT" or x.opens("[({."))
    entries = (entry for x in bars for listing in x.below for entry in listing)
    for entry in entries:
        item = _plain_letter(entry.members[0])
        if not item or [x.text for x in entry.relations] not in (["="], ["→"]):
            continue
        if not index_name(item) and is_unknown(item, meaning):
            parameter, inner = bind(item, meaning)
            value = inner.product(items, left)
            if parameter in value.free:
                raise Unreadable(f"{parameter} has no value outside its bar", item.token)
            return value
    return None
