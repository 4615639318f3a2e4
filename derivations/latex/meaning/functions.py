"""Elementary functions, the trace, e^x, and the lesser or greater of some numbers."""

from functools import partial, reduce

from derivations.latex.meaning.literals import constant, lone, number, word
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.meaning.scope import as_operator
from derivations.latex.syntax.tree import Item, terms_of
from derivations.latex.syntax.vocabulary import FUNCTIONS
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, Function, exp, trace
from derivations.notation.expression import Number

REMAINDERS = ("O", r"\mathcal{O}", r"\mathrm{O}")


def _name(item: Item) -> str | None:
    is_upright = item.kind == "LETTER" and item.text.startswith(r"\mathrm{")
    return FUNCTIONS.get(word((Item(item.token),))) if is_upright else None


def read(meaning: Meaning, item: Item, items: Items, left: Left) -> Expression | None:
    """The function that starts with `item`, if one does."""
    is_remainder = item.text in REMAINDERS and item.is_bare and items and items[0].kind == "OPEN"
    if is_remainder and not meaning.is_defined(item.text):
        raise Unreadable("O( ) is read only as the last term of a side", item.token)
    name = _name(item)
    is_exponential = item.text in ("e", r"\mathrm{e}") and len(item.above) == 1 and not item.below
    if not (name or is_exponential) or item.primes or meaning.is_defined(item.text):
        return None
    if name is None:
        if item.text == "e" and constant(terms_of(item.above[0])) == 2:
            raise Unreadable("is this e the charge? Leave it out, or write exp(2)", item.token)
        return exp(meaning.listing(item.above[0]))
    if item.below or any((constant(terms_of(x)) or 0) <= 0 for x in item.above):
        raise Unreadable("a function takes no script but a positive power", item.token)
    argument = _argument(meaning, item, items, left)
    value = trace(as_operator(argument)) if name == "trace" else Function(name, argument)
    return meaning.scripted(value, item)


def _argument(meaning: Meaning, function: Item, items: Items, left: Left) -> Expression:
    if not items:
        raise Unreadable("this function acts on nothing", function.token)
    first = items[0]
    if first.opens("([{"):
        # The package physics prints \sin[2](x) as sin²(x).
        is_option = first.opens("[") and number(lone(first.parts[0])) and len(items) > 1
        if not first.is_bare or is_option:
            raise Unreadable(
                "does this script belong to the function or to its argument? Add brackets",
                first.token,
            )
        return meaning.factor(items, left)
    value = meaning.factor(items, left)
    if isinstance(value, Number) and not _ends(items):  # sin 2x
        value *= meaning.factor(items, left)
    while _name(function) == "trace" and items and items[0].text.startswith(r"\hat"):
        value *= meaning.factor(items, left)  # Tr Γ H
    if not _ends(items):
        raise Unreadable("how far does this function reach? Use brackets", function.token)
    return value


def _ends(items: Items) -> bool:
    return not items or items[0].kind == "TIMES" or _name(items[0]) is not None


def least_or_greatest(meaning: Meaning, sign: Item, items: Items) -> Expression | None:
    """max{a, b}; None if `sign` begins anything else."""
    bracket = items[0]
    if sign.text not in ("min", "max") or not sign.is_bare or not bracket.opens("([{"):
        return None
    if len(bracket.parts) > 1 or len(bracket.parts[0]) < 2 or bracket.below:
        return None
    values = [meaning.listing((entry,)) for entry in items.popleft().parts[0]]
    return meaning.scripted(reduce(partial(Function, sign.text), values), bracket)
