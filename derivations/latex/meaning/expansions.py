"""A side of an equality that ends in O(...)."""

from derivations.latex.meaning.functions import REMAINDERS
from derivations.latex.meaning.limits import read_approach
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.meaning.scope import blamed
from derivations.latex.syntax.tree import Item, Terms
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, NotationError, lam, over, to_order, xi, zeta
from derivations.notation.analysis import Expansion
from derivations.notation.expression import Number
from derivations.notation.printing.analysis import evident_approach
from derivations.notation.statements import Relation


def read_side(terms: Terms, meaning: Meaning) -> Expression:
    """One member of a chain, with its remainder if it has one."""
    letter, *rest = terms[-1].items
    is_remainder = letter.text in REMAINDERS and not (letter.above or letter.primes)
    if not is_remainder or len(rest) != 1 or meaning.is_defined(letter.text):
        return meaning.sum(terms)
    (bracket,) = rest
    if not bracket.opens("([{") or not bracket.is_bare or len(bracket.parts) > 1:
        return meaning.sum(terms)
    body = meaning.sum(terms[:-1]) if terms[:-1] else Number(0)
    with blamed(letter.token):
        scale = _with_sizes(meaning).listing(bracket.parts[0])
        return to_order(body, scale, *_approach(letter, scale, meaning))


def _with_sizes(meaning: Meaning) -> Meaning:
    """In O(ξ²) the size of a set of weights is the sum of the excited ones."""
    if meaning.context.setting.states == 2:
        return meaning
    return meaning.within("xi", over(lam, xi[lam])).within("zeta", over(lam, zeta[lam]))


def _approach(letter: Item, scale: Expression, meaning: Meaning) -> tuple[Expression, Expression]:
    stated = meaning.context.approach
    if letter.below:
        entries = [entry for listing in letter.below for entry in listing]
        stated = read_approach(entries[0], meaning) if len(entries) == 1 else None
        if stated is None:
            raise Unreadable("say below O what tends to what, as in α→0", letter.token)
    if stated:
        return stated.variable, stated.point
    if (evident := evident_approach(scale)) is None:
        raise Unreadable(
            r"what tends to what in this O( )? Add a condition such as \quad U\to\infty",
            letter.token,
        )
    return evident


def require_equalities(members: list[Expression], relations: list[Relation]) -> None:
    for left, relation, right in zip(members, relations, members[1:], strict=False):
        if relation.sign != "=" and Expansion in (type(left), type(right)):
            raise NotationError("O( ) is checked beside = alone")
