"""What a bracket is: a group, a pairing, a matrix element, a commutator or an outer product."""

from dataclasses import replace

from derivations.latex.meaning import binders, labels, one_electron
from derivations.latex.meaning.literals import lone, position
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.meaning.scope import as_operator, blamed
from derivations.latex.syntax.tree import Item
from derivations.latex.syntax.vocabulary import UNDERLINE
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Kind, algebra, commutator, outer
from derivations.notation.expression import require
from derivations.notation.operators import Pointwise


def holds_one_sum(item: Item) -> bool:
    return item.opens("[(") and len(item.parts) == len(item.parts[0]) == 1


def read(meaning: Meaning, item: Item) -> Expression:
    if item.opens("{") and item.below and (weights := binders.weight_set(meaning, item)):
        return weights
    if item.opens("↦"):
        return _function(meaning, item)
    if item.opens(UNDERLINE) and labels.COUNTING not in meaning.bound:
        raise Unreadable("only the label of a spin orbital can be underlined", item.token)
    if item.opens("[") and len(item.parts) == 1 and len(item.parts[0]) == 2:
        sides = [as_operator(meaning.listing((entry,))) for entry in item.parts[0]]
        if any(x.kind is not Kind.OPERATOR for x in sides):
            raise Unreadable("[A,B] is a commutator, and holds two operators", item.token)
        return meaning.scripted(commutator(*sides), item)
    if item.opens("⟨") and len(item.parts) == 3:
        return meaning.scripted(_element(meaning, item), item)
    parts = [item.value] if item.value else [meaning.listing(part) for part in item.parts]
    if item.opens("⟨") and len(parts) == 1 and len(item.below) == 1:
        state, item = meaning.listing(item.below[0]), replace(item, below=())
        value: Expression = algebra.MatrixElement(state, as_operator(parts[0]), state)
    elif item.opens("(⟨") and len(parts) == 2 and (item.opens("(") or parts[0].kind.rank):
        if parts[0].kind is parts[1].kind and parts[0].kind in (Kind.DENSITY, Kind.POTENTIAL):
            meaning.context.clash(f"{parts[0].kind} is paired with another", item.token)
            parts[1] = algebra.Untyped(parts[1])
        value = algebra.Pairing(*parts)
    elif item.opens("⟨") and len(parts) == 2:
        value = algebra.Overlap(*parts)
    elif item.opens("⟨") or len(parts) > 1 or item.text == "bra":
        raise Unreadable("expected ⟨bra|ket⟩, ⟨bra|operator|ket⟩ or (v|n)", item.token)
    else:
        value = algebra.Absolute(parts[0]) if item.opens("|") else parts[0]
        if item.text == "ket" and not (value.kind.rank and one_electron.is_orbital(value)):
            require(value, "a ket", Kind.STATE)
    return meaning.scripted(value, item)


def _element(meaning: Meaning, item: Item) -> Expression:
    bra, ket = map(meaning.listing, item.parts[::2])
    if all(x.kind.rank and one_electron.is_orbital(x) for x in (bra, ket)):
        return one_electron.element(meaning, item, bra, ket)
    return algebra.MatrixElement(bra, as_operator(meaning.listing(item.parts[1])), ket)


def _function(meaning: Meaning, item: Item) -> Expression:
    """(r ↦ ...), with n or v below it if it is a density or a potential."""
    variable, body = item.parts
    point, slots = position(lone(variable)), [lone(x) for x in item.below]
    if point is None or len(slots) > 1 or not all(x and x.is_bare for x in slots):
        raise Unreadable("expected a function of position, as in (r ↦ ...)", item.token)
    value = Pointwise(meaning.listing(body), point, *(x.text for x in slots if x))
    return meaning.scripted(value, replace(item, below=()))


def with_bra(meaning: Meaning, factors: list[Expression], bra: Item) -> list[Expression]:
    """The factors, with their last ket and this bra as one outer product."""
    kets = [i for i, x in enumerate(factors) if not x.kind.is_scalar]
    if not kets or not bra.is_bare:
        raise Unreadable("a bra needs a ket before it, and takes no script", bra.token)
    with blamed(bra.token):
        product = outer(factors[kets[-1]], meaning.listing(bra.parts[0]))
    return [product if i == kets[-1] else x for i, x in enumerate(factors)]
