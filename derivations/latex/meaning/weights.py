"""Particular weights: ξ = 0, tuples, single weights with a value, and mixtures of two sets."""

from derivations.latex.meaning.literals import constant, letter_name, lone
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Terms,
    as_terms,
    first_token,
    lone_item,
    terms_of,
)
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Kind, Parameter, WeightTuple, ground, lam, xi, zeta
from derivations.notation.variables import Level, Variable, Weight, WeightSet, WithWeight

LETTERS = {r"\xi": xi, r"\mathbf{\xi}": xi, r"\zeta": zeta, r"\mathbf{\zeta}": zeta}


def letter(item: Item | None) -> Variable | None:
    """The set of weights that a bare ξ or ζ names."""
    return LETTERS.get(item.text) if item and item.is_bare else None


def _single(terms: Terms, meaning: Meaning) -> Weight | None:
    """ξ_1 or ξ_-; None for anything else."""
    item = lone_item(terms)
    if not item or item.text not in LETTERS or not item.below or item.above or item.primes:
        return None
    value = meaning.sum(terms)
    return value if isinstance(value, Weight) else None


def changed(
    entry: Related, meaning: Meaning, start: Expression | None = None
) -> tuple[Variable, Expression] | None:
    """For ξ_1 = ξ_2 = w: the set ξ, and `start` or else ξ with these values. The others stay."""
    if {x.text for x in entry.relations} != {"="}:
        return None
    singles = [x for terms in entry.members[:-1] if (x := _single(terms, meaning))]
    if len(singles) < len(entry.relations) or len({x.weights for x in singles}) > 1:
        return None
    value, variable = meaning.sum(entry.members[-1]), singles[0].weights
    result = start or variable
    for single in singles:
        meaning.needs_excited(single.index)
        result = WithWeight(result, single.index, value)
    return variable, result


def read_weights(terms: Terms, meaning: Meaning) -> Expression:
    """The right side of ξ = ..., where 0 is the ground state alone."""
    item = lone_item(terms)
    if named := letter(item):
        return named
    if item and item.opens("(") and item.is_bare and len(item.parts) == 1:
        first, *others = entries = item.parts[0]
        if not others and _is_mixture(terms_of(entries)):
            return read_weights(first.members[0], meaning)
        if not any(x.relations for x in others):
            return _tuple(entries, meaning)
        result = read_weights(terms_of((first,)), meaning)
        for entry in others:
            if (step := changed(entry, meaning, result)) is None:
                raise Unreadable("expected one weight and its value, as in ξ_1=0", entry.token)
            _, result = step
        return result
    if _is_mixture(terms):
        return WeightSet(meaning.within("xi", xi[lam]).within("zeta", zeta[lam]).sum(terms), lam)
    value = meaning.sum(terms)
    if value.kind is Kind.SCALAR and meaning.context.setting.states == 2:
        return WeightTuple(value)
    if value.kind not in (Kind.ZERO, Kind.WEIGHTS):
        raise Unreadable(
            "weights can be set to 0, a tuple or other weights; to one number, under states=2",
            first_token(terms),
        )
    return ground if value.kind is Kind.ZERO else value


def _is_mixture(terms: Terms) -> bool:
    return all(sum(letter(x) is not None for x in term.items) == 1 for term in terms)


def _is_scaled(terms: Terms, meaning: Meaning) -> bool:
    """αξ, (1-α)ξ or ξ/2. Any other letter or number beside ξ may be a tag or an order."""
    others = [x for x in terms[0].items if not letter(x)]
    if len(others) != 1:
        return [x.kind for x in others] == ["SLASH", "NUMBER"]
    (factor,) = others
    if factor.opens("("):
        return len(factor.parts[0][0].members[0]) > 1
    return factor.is_bare and (factor.text == r"\alpha" or bool(meaning.dummy(factor)))


def _tuple(entries: Listing, meaning: Meaning) -> Expression:
    setting, token = meaning.context.setting, entries[0].token
    if setting.n_centred:
        raise Unreadable("which of these weights are the ions'? Write ξ_1=..., ξ_-=...", token)
    sums = [terms_of((x,)) for x in entries]
    values = [meaning.sum(x) for x in sums]
    numbers = [constant(x) for x in sums]
    has_ground_state = (
        (isinstance(values[0], Weight) and values[0].index == Level(0))
        or (len(sums) > 1 and constant(sums[0][:1]) == 1)
        or (None not in numbers and sum(x for x in numbers if x) >= 1)
        or (setting.states is not None and len(sums) >= setting.states)
    )
    if has_ground_state:
        raise Unreadable("a tuple holds the weights of the excited states alone", token)
    return WeightTuple(*values)


def listed(listing: Listing, meaning: Meaning) -> Expression | None:
    """The tuple of the superscript ξ_1, ξ_2, which needs no bracket."""
    names = [letter_name(lone((entry,))) for entry in listing]
    is_tuple = len(names) > 1 and names == [f"xi_{k + 1}" for k in range(len(names))]
    return _tuple(listing, meaning) if is_tuple else None


def in_superscript(terms: Terms, meaning: Meaning) -> Expression | None:
    """A tuple, a mixture, a multiple, or under states=2 the one weight; None for anything else."""
    item = lone_item(terms)
    is_list = item and item.opens("(") and len(item.parts[0]) > 1
    if is_list or (_is_mixture(terms) and (len(terms) > 1 or _is_scaled(terms, meaning))):
        return read_weights(terms, meaning)
    if not item or item.text not in LETTERS or item.above or not letter_name(item):
        return None
    if meaning.context.setting.states != 2:
        raise Unreadable(
            "which are the other weights? Write a tuple or ξ_1=..., or assume states=2", item.token
        )
    value = meaning.sum(as_terms(item))
    if isinstance(value, Parameter):
        return WeightTuple(value)
    return value.weights if isinstance(value, Weight) and value.index == Level(1) else None
