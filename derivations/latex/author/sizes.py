"""Statements about an ensemble of M states, written out for particular values of M.

The notation has no number of states to calculate with. So E_M, 1/(M-1), the weights
(1-w)/(M-1), ..., w of Gross, Oliveira and Kohn, and equi-ensembles are read size by size.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from derivations.latex.author.situation import Situation, w
from derivations.latex.author.trees import bracket, standing_for, whole_number
from derivations.latex.context.compact import compact
from derivations.latex.context.declarations import Family
from derivations.latex.meaning.literals import constant, index_name, integer
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Term,
    Terms,
    as_listing,
    as_terms,
    items_in,
    lone_item,
)
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, Setting, WeightTuple, ground
from derivations.notation.expression import as_expression

SIZES = (3, 4)
"""The smallest at which the lower states can differ from the ground state, and the next."""
_LARGEST = 9
_ONE_WEIGHT, _ALL_WEIGHTS = r"\xi", r"\mathbf{\xi}"


def top_weighted(size: int, top: Expression | Fraction) -> Expression:
    """The last of `size` states has the weight `top`, and the others share the rest."""
    if size == 1 or (size == 2 and top == 0):
        return ground
    return WeightTuple(*[as_expression((1 - top) / (size - 1))] * (size - 2), as_expression(top))


def is_of_the_family(text: str, has_one_weight: bool, situation: Situation) -> bool:
    """Whether a statement needs the author's particular weights, and not just any."""
    name = situation.habits.size_letter
    if situation.habits.top_extra is None:
        return False
    if not re.search(rf"(?<![A-Z]){name}(?![A-Z])", text):  # then a lone w is for two states
        return has_one_weight and (situation.usage.setting.states or 0) > 2
    is_labelled = re.search(rf"(?<!Σ)_\{{{name}|\^\{{{name}-1\}}(?!ξ)", text)
    return bool(
        has_one_weight or is_labelled or re.search(r"[ξE}]_\{(?:0\}|1/|frac)|ξ_\{[0-9]", text)
    )


def _stated_size(situation: Situation) -> int | None:
    """The size that M has been given, and not that of some earlier ensemble."""
    entry = situation.usage.entries.get("states")
    is_earlier = entry and not (entry.tokens or situation.usage.is_declared("states"))
    is_general = situation.habits.size_letter in situation.text
    return None if is_earlier and is_general else situation.setting.states


def is_general(situation: Situation) -> bool:
    """Whether the text leaves the number of states open."""
    return _stated_size(situation) is None


def instances(text: str, situation: Situation) -> Iterator[Situation]:
    """The situation for each size at which the statement is read; none if it has no size."""
    habits, fixed = situation.habits, _stated_size(situation)
    first = situation.usage.number("first-state", 0)
    equi = re.search(r"[_^]\{ξ_\{([A-Za-z])", text) if habits.equi_extra is not None else None
    name = equi[1] if equi else habits.size_letter
    if not name or re.search(rf"Σ_\{{{name}", text) or situation.setting.n_centred:
        return
    if equi:
        extra = habits.equi_extra or 0
        sizes = tuple(x for x in SIZES if x <= (fixed or x))
    else:
        extra = 1 - first - habits.last_state.endswith("-1")
        extra = extra if habits.top_extra is None else habits.top_extra
        sizes = (fixed,) if fixed else SIZES if situation.family else SIZES[-1:]
    for size in sizes:
        setting = replace(situation.setting, states=fixed or max(sizes))
        family = situation.family and Family("", top_weighted(size, w), Setting(states=size))
        yield replace(situation, setting=setting, family=family, size=(name, size - extra, extra))


def written_out(entry: Related, situation: Situation) -> Related:
    """The entry with numbers for the size, and with the sums up to it term by term."""
    if situation.size is None:
        return entry
    name, value, extra = situation.size
    return _Writer(situation, {name: value}, extra).entry(entry)


@dataclass(frozen=True)
class _Writer:
    situation: Situation
    values: dict[str, int]
    extra: int
    """How many more states an ensemble has than its label says."""

    def entry(self, entry: Related) -> Related:
        return entry._replace(members=tuple(map(self._terms, entry.members)))

    def _listings(self, listings: tuple[Listing, ...]) -> tuple[Listing, ...]:
        return tuple(tuple(map(self.entry, x)) for x in listings)

    def _terms(self, terms: Terms) -> Terms:
        done = tuple(x._replace(items=self._items(x.items)) for x in terms)
        numbers = [integer((x,)) for x in done]
        total = sum(filter(None, numbers))
        if len(done) > 1 and None not in numbers and total >= 0:  # the label M-1
            return as_terms(whole_number(total, done[0].items[0].token))
        return done

    def _items(self, items: tuple[Item, ...]) -> tuple[Item, ...]:
        done = list[Item]()
        for k, item in enumerate(items):
            if terms := self._summed(item, items[k + 1 :]):
                return (*done, bracket(terms, item.token))
            new = self._item(item)
            if new.kind == "NUMBER" and item.kind != "NUMBER" and len(items) > 1:
                is_divisor = done and done[-1].kind == "SLASH"
                times = [Item(item.token.becomes("TIMES", "×"))] if done and not is_divisor else []
                done += times
            done.append(new)
        return tuple(done)

    def _summed(self, sign: Item, body: tuple[Item, ...]) -> Terms:
        """The terms of a sum whose upper limit has a value now; none for any other item."""
        if sign.text != "sum" or [*map(len, (*sign.below, *sign.above))] != [1, 1] or not body:
            return ()
        if not sign.above or not sign.below:
            return ()
        start, limit = sign.below[0][0], sign.above[0][0].members[0]
        name = lone_item(start.members[0])
        is_known = any(x.text in self.values for x in items_in(limit))
        if not (
            is_known and name and index_name(name) and [x.text for x in start.relations] == ["="]
        ):
            return ()
        lowest, highest = integer(self._terms(start.members[1])), integer(self._terms(limit))
        if lowest is None or highest is None or highest > _LARGEST:
            return ()
        writers = (
            replace(self, values=self.values | {name.text: k}) for k in range(lowest, highest + 1)
        )
        terms = tuple(Term(False, x._items(body)) for x in writers)
        return terms or as_terms(whole_number(0, sign.token))

    def _item(self, item: Item) -> Item:
        if item.kind == "LETTER" and item.text in self.values and not (item.below or item.primes):
            number = whole_number(self.values[item.text], item.token)
            return replace(number, above=self._listings(item.above))
        size = self._size_of(item)
        parts, below, above = map(self._listings, (item.parts, item.below, item.above))
        item = replace(item, parts=parts, below=below, above=above)
        label = integer(below[0][0].members[0]) if len(below) == 1 else None
        if item.text == _ALL_WEIGHTS and label is not None:
            size = label + self.extra
            return standing_for(top_weighted(size, Fraction(1, max(size, 1))), item.token)
        if item.text == _ONE_WEIGHT and label is not None and self.situation.family:
            return replace(self._weight(label, item.token), above=above)
        return self._of_size(item, size) if size else item

    def _size_of(self, item: Item) -> int | None:
        """The size in the superscript of E^M_w or E^{M,w}."""
        if item.kind != "LETTER" or len(item.above) != 1:
            return None
        terms = item.above[0][0].members[0]
        has_weights = item.below or len(item.above[0]) > 1
        if not has_weights or not any(x.text in self.values for x in items_in(terms)):
            return None
        inner = lone_item(terms)
        if inner and inner.opens("("):  # E^{(K)} is a state's
            return None
        label = integer(self._terms(terms))
        return None if label is None else label + self.extra

    def _of_size(self, item: Item, size: int) -> Item:
        """E^M_w with the weights that its size and its one weight give."""
        scripts = [*item.above[0][1:], *(x for y in item.below for x in y)]
        given = [x for x in scripts if self._top(x) is not None]
        top = self._top(given[0]) if len(given) == 1 else None
        if top is None or not self.situation.family:
            raise Unreadable("which weights does an ensemble of this size have?", item.token)
        weights = as_listing(standing_for(top_weighted(size, top), item.token))
        below = tuple(x for y in item.below for x in y if x not in given)
        above = (*weights, *(x for x in item.above[0][1:] if x not in given))
        return replace(item, below=(below,) if below else (), above=(above,))

    @staticmethod
    def _top(entry: Related) -> Expression | Fraction | None:
        """The w, 1/M or w=0 of a script."""
        first = lone_item(entry.members[0])
        is_weight = first and first.text == _ONE_WEIGHT and first.is_bare
        if not entry.relations:
            return w if is_weight else constant(entry.members[0])
        return constant(entry.members[-1]) if is_weight else None

    def _weight(self, label: int, token: Token) -> Item:
        states = self.situation.family and self.situation.family.setting.states
        level = label - self.situation.usage.number("first-state", 0)
        if not states or not 0 <= level < states:
            raise Unreadable("this state is not in the ensemble", token)
        share = (as_expression(1) - w) / (states - 1)
        return standing_for(w if level == states - 1 else share, token)


def is_last_level(tokens: list[Token], situation: Situation) -> bool:
    """Whether this is E_M, E^M_0 or the like, which is no new symbol."""
    name = situation.habits.size_letter
    level = rf"[EnΨ]_\{{{name}(?:-1)?\}}(?:\(r\))?"
    of_a_size = rf"(?:E|\\mathcal\{{E\}})(?=.*\^\{{{name}[-}}])(?=.*_\{{(?:0|1/|frac)).*"
    return bool(name and re.fullmatch(f"{level}|{of_a_size}", compact(tokens)))
