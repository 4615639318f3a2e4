"""What binds a variable: Σ, ∫, min, lim, a set of weights, and evaluation at a point."""

from __future__ import annotations

from derivations.latex.meaning import functions, integrals, limits, searches, sums, weights
from derivations.latex.meaning.literals import index_name, integer
from derivations.latex.meaning.occupations import IMPLICIT
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.meaning.ranges import read_ranges
from derivations.latex.meaning.symbols import assigned
from derivations.latex.syntax.tree import Item, Related, lone_item
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Kind, n, n_ens, v_ext, xi
from derivations.notation.calculus import At, Partial
from derivations.notation.variables import Index, Variable, WeightSet


def big_operator(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression:
    """Each of these reaches to the end of its term."""
    if not items:
        raise Unreadable("this acts on nothing", item.token)
    if item.text == "int":
        return integrals.read(meaning, item, items, left)
    if value := functions.least_or_greatest(meaning, item, items):
        return value
    if len(item.below) != 1 or item.primes or len(item.above) > (item.text == "sum"):
        raise Unreadable("say below this what it runs over, and nothing else", item.token)
    if item.text == "sum":
        body = tuple(items)
        items.clear()
        return sums.read(meaning, item, body, left)
    return (limits.read if item.text == "lim" else searches.read)(meaning, item, items, left)


def weight_set(meaning: Meaning, item: Item) -> Expression | None:
    """{ξ_λ}_{λ>0}; None if the subscript is no range."""
    entry = item.below[0][0]
    if [x.text for x in entry.relations] not in ([">"], ["≥"]) or len(item.below[0]) > 1:
        return None
    (stated,) = read_ranges(item.below[0])
    if stated.lowest is None or item.above or len(item.parts) > 1:
        return None
    index = Index(stated.name, stated.lowest)
    return WeightSet(meaning.within(stated.name, index).listing(item.parts[0]), index)


def assignment(meaning: Meaning, entry: Related) -> tuple[Variable, Expression] | None:
    """`n = n^ξ`, `α = 0` and the like; None for anything else."""
    if changed := weights.changed(entry, meaning):
        return changed
    name = lone_item(entry.members[0])
    if [x.text for x in entry.relations] != ["="] or not name or name.kind != "LETTER":
        return None
    is_density = name.text == "n" and (
        meaning.context.setting.dimer or integer(entry.members[1]) is None
    )
    if index_name(name) and not is_density and not meaning.dummy(name):
        return None
    variable = weights.letter(name) or meaning.sum(entry.members[0])
    if not isinstance(variable, Variable):
        return None
    return variable, assigned(variable, entry.members[1], meaning)


def evaluated(
    meaning: Meaning, body: Expression, item: Item, left: Left | None = None
) -> Expression:
    """body|_{n = ...}. `left` is given for a bare bar, whose body has no marked start."""
    if len(item.below) != 1 or item.above or item.primes:
        raise Unreadable("an evaluation takes one subscript, such as n=n^ξ", item.token)
    for entry in item.below[0]:
        if approach := limits.read_approach(entry, meaning):
            _require_marked_start(approach.variable, body, item, left)
            body = limits.limit_of(body, approach, item.token)
            continue
        point = assignment(meaning, entry)
        if not entry.relations and (value := meaning.listing((entry,))).kind is Kind.DENSITY:
            point = n, value
        if point is None:
            raise Unreadable(
                "only a variable, such as n, α or ξ_1, can be given a value", entry.token
            )
        variable, value = point
        _require_marked_start(variable, body, item, left)
        if variable not in (*body.free, v_ext, *IMPLICIT) and not _changes_nothing(body, value):
            raise Unreadable(
                f"what is evaluated here has no argument {variable}; write it, as in E[n], so that "
                "it is clear what is held fixed",
                item.token,
            )
        body = body if value == variable else At(body, variable, value)
    return body


def _require_marked_start(
    variable: Expression, body: Expression, bar: Item, left: Left | None
) -> None:
    taylor = isinstance(body, Partial) and not variable.kind.rank  # as in α ∂F/∂α|_{α=0}
    if left and variable.free & left.free and not taylor:
        raise Unreadable(r"where does the body of this bar start? Mark it with \left.", bar.token)


def _changes_nothing(body: Expression, value: Expression) -> bool:
    """A quantity without [n] is at n^ξ already, but its weight derivative could mean two things."""
    return value == n_ens(xi) and not any(isinstance(x, Partial) for x in body.walk())
