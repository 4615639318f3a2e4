"""Quantities whose argument is only hinted at: by a prime for v', or by a script for n."""

import re
from dataclasses import replace

from derivations.latex.author.situation import Situation
from derivations.latex.author.trees import letter
from derivations.latex.context.shapes import Role, Shape, entry_of, label, only_item
from derivations.latex.syntax.tree import Item

_OF_A_STATE = ("E", "n", r"\Psi")
_OF_A_POTENTIAL = (*_OF_A_STATE, "v", "H", r"\hat{H}", r"\hat{V}", r"\hat{\Gamma}", r"\mathcal{E}")
_DENSITY = re.compile(r"\[n\]|n\(r")
_PRIMED = re.compile(r"[EnΨ]'")


def unprimed(shape: Shape, situation: Situation) -> Shape | None:
    """The symbol as that of the first system, where the text compares two; else None."""
    text, primes = shape.item.text, shape.item.primes
    is_external = text == "v" and shape.tags == ("ext",)
    if not is_external and not situation.usage.assumes("primed-system"):
        return None
    if text not in _OF_A_POTENTIAL or primes > 1 or shape.tags not in ((), ("ext",)):
        return None
    if any(x.opens("[") for x in shape.after) or shape.having(Role.COUPLING):
        return None
    plain = shape.with_head(text)
    if text in _OF_A_STATE and not shape.scripts and _PRIMED.search(situation.text):
        first = situation.usage.number("first-state", 0)
        return plain.with_scripts(label(first, shape.item.token))
    return plain if primes and (is_external or text != "v") else None


def at_the_other_potential(ours: Shape, written: Shape) -> Shape:
    """X' as X[v']."""
    if not written.item.primes:
        return ours
    if ours.head == "v":
        return ours.without(*ours.scripts).with_head("v", 1)
    return _taken_at(ours, replace(letter("v", written.item.token), primes=1))


def as_a_minimiser(shape: Shape, situation: Situation) -> Shape:
    """Ψ_n, or a Ψ^* that the text calls the minimiser, as Ψ[n], where the statement has n."""
    is_marked = shape.tags in (("star",), ("min",), ("opt",)) and not shape.after
    if is_marked and situation.usage.meaning(shape.name) and "[n]" in situation.text:
        return _taken_at(shape, letter("n", shape.item.token))
    if shape.head in (r"\Psi", r"\Phi") and not shape.after and _DENSITY.search(situation.text):
        for script in shape.having(Role.LABEL):
            item = only_item(script.entry)
            if item and item.text == "n" and not re.search(r"(?:Σ|ξ|E)_\{n", situation.text):
                return _taken_at(shape.without(script), item)
    return shape


def _taken_at(shape: Shape, argument: Item) -> Shape:
    bracket = Item(shape.item.token.becomes("OPEN", "["), ((entry_of(argument),),))
    return replace(shape, after=(bracket, *shape.after))
