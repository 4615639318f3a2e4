"""The labels of orbitals: p, 2, N/2 + 1 or HOMO. An underlined one counts spin orbitals.

An index letter counts states until it is found to label an orbital. Then all is read anew.
"""

from itertools import takewhile

from derivations.latex.meaning.literals import index_name, integer, lone, word
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.meaning.scope import Again, Context, Conventions
from derivations.latex.syntax.tree import (
    Item,
    Terms,
    as_terms,
    first_token,
    items_in,
    items_of,
    lone_item,
    terms_of,
)
from derivations.latex.syntax.vocabulary import INDEX_LETTERS, UNDERLINE
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Expression, K, N, Orbital, OrbitalIndex, eri, phi
from derivations.notation.algebra import Pairing, Product, Star, Value
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.printing.orbitals import OCCUPIED_LETTERS, VIRTUAL_LETTERS
from derivations.notation.quantities.orbitals import N_occ
from derivations.notation.statements import Chain, Relation
from derivations.notation.variables import Level

COUNTING = UNDERLINE
"""Among the bound names while the number of an orbital is read."""
HEADS = (r"\varphi", r"\phi", r"\varepsilon", r"\epsilon", r"\theta", r"\vartheta", "J", "K")

_LETTERS = {*INDEX_LETTERS, *"abcdrstu"}
_FRONTIER = {"HOMO": 0, "homo": 0, "H": 0, "LUMO": 1, "lumo": 1, "L": 1}


def name_of(item: Item | None) -> str | None:
    """The name of a letter that can label an orbital, underlined or not."""
    if item and item.opens(UNDERLINE) and item.is_bare:
        return name_of(lone(item.parts[0]))
    if item and item.kind == "LETTER" and item.text in _LETTERS and not (item.below or item.above):
        return item.text.lstrip("\\") + "'" * item.primes
    return None


def is_known(name: str | None, meaning: Meaning) -> bool:
    """Whether the letter has been found to label an orbital."""
    return name in meaning.context.orbitals or isinstance(
        meaning.bound.get(name or ""), OrbitalIndex
    )


def has_spin(terms: Terms, meaning: Meaning) -> bool:
    is_underlined = any(x.opens(UNDERLINE) for x in items_in(terms, scripts=False))
    return is_underlined or meaning.context.conventions.spin_orbitals


def _frontier(items: tuple[Item, ...], meaning: Meaning) -> int | None:
    """0 for the HOMO and 1 for the LUMO. An L that a sum runs over is neither."""
    text = word(items)
    return None if text in meaning.bound and items[0].text == text else _FRONTIER.get(text)


def _index(name: str, spin: bool, token: Token, meaning: Meaning) -> Expression:
    context = meaning.context
    if isinstance(bound := meaning.bound.get(name), OrbitalIndex):
        return bound
    if name not in context.orbitals:
        context.orbitals.add(name)
        raise Again
    stated = context.stated.get(name)
    if bound or context.parameter(name) or getattr(stated, "lowest", 0) > 1:
        raise Unreadable("this letter labels an orbital, which its range does not fit", token)
    return Orbital(stated.number, spin) if isinstance(stated, Level) else OrbitalIndex(name, spin)


def read_number(terms: Terms, spin: bool, meaning: Meaning) -> Expression:
    """The number that a label or a limit of a sum stands for."""
    if not terms[0].negative and (above := _frontier(terms[0].items, meaning)) is not None:
        offset = integer(terms[1:]) if terms[1:] else 0
        if offset is None:
            raise Unreadable("expected a whole number after HOMO or LUMO", first_token(terms))
        highest = N if spin else N_occ
        return highest + (above + offset) if above + offset else highest
    inner = meaning.within(COUNTING, N)
    for item in items_in(terms, scripts=False):
        if item.kind == "LETTER" and (name := name_of(item)):
            inner = inner.within(name, OrbitalNumber(_index(name, spin, item.token, meaning)))
    number = inner.sum(terms)
    if not spin and number in (N, N - 1, N + 1):
        raise Unreadable(
            "does this count spin orbitals? Underline the label; spatial ones are filled to N/2",
            first_token(terms),
        )
    if meaning.context.conventions.first_orbital or number.free:
        return number
    return Number(number.value + 1) if isinstance(number, Number) else number + 1


def read_label(terms: Terms, meaning: Meaning) -> Expression:
    spin, item = has_spin(terms, meaning), lone_item(terms)
    if item and item.opens(UNDERLINE) and item.is_bare:
        terms = terms_of(item.parts[0])
    number = read_number(terms, spin, meaning)
    if isinstance(number, OrbitalNumber):
        return number.orbital
    return Orbital(number, spin or any(getattr(x, "spin", False) for x in number.free))


def _is_label(item: Item, meaning: Meaning) -> bool:
    return bool(
        name_of(item)
        or item.opens(UNDERLINE)
        or (item.is_bare and (item.text.isdigit() or item.text == "N"))
        or _frontier((item,), meaning) is not None
    )


def split(terms: Terms, meaning: Meaning) -> tuple[str, list[Terms]]:
    """One entry of a subscript as its upright tag and its labels, of which `pq` holds two."""
    items = items_of(terms)
    if not items or _frontier(items, meaning) is not None:
        return "", [terms]
    words = tuple(
        takewhile(
            lambda x: len(word((x,))) < len(x.text) and word((x,)) and not _is_label(x, meaning),
            items,
        )
    )
    rest = items[len(words) :]
    if all(_is_label(x, meaning) for x in rest):
        return word(words), [as_terms(x) for x in rest]
    if word(rest):
        return word(items), []
    return word(words), [as_terms(*rest)]


def names_an_orbital(terms: Terms, owner: Item, meaning: Meaning) -> bool:
    """Whether an entry of a subscript can only be read with an orbital's label in it."""
    items = list(items_in(terms, scripts=False))
    if any(x.opens(UNDERLINE) or is_known(name_of(x), meaning) for x in items):
        return bool(split(terms, meaning)[1])
    is_formula = len(terms) > 1 or any(x.kind in ("SLASH", "FRACTION") for x in items)
    has_count = any(x.text == "N" for x in items) or _frontier(terms[0].items, meaning) == 0
    if any(x.text == "N" and x.below for x in items):
        return owner.text in (*HEADS, r"\delta")
    if owner.text in HEADS and len(terms) > 1:  # ε_{p-1} and ε_{a+1}, which no state has
        is_state = index_name(lone_item(terms[:1])) and (
            not terms[1].negative or meaning.is_defined(owner.text)
        )
        return not is_state
    return is_formula and (has_count or word(terms[0].items) == "LUMO")


def read_mixed(terms: Terms, meaning: Meaning) -> tuple[str, list[Expression]]:
    """The tag and the labels of such an entry. Beside an orbital, ν or 0 is still a state."""

    def read(label: Terms) -> Expression:
        name, number = index_name(lone_item(label)), integer(label)
        if name and not is_known(name, meaning):
            return meaning.index(name)
        return read_label(label, meaning) if number is None else Level(number)

    tag, found = split(terms, meaning)
    return tag, [read(x) for x in found]


def note_free_orbitals(statement: Node, context: Context, token: Token) -> None:
    free = sorted((x for x in statement.free if isinstance(x, OrbitalIndex)), key=str)
    letters = {x.name[0] for x in free if len(x.name.rstrip("'")) == 1}
    if letters & VIRTUAL_LETTERS and letters & OCCUPIED_LETTERS:
        raise Unreadable(
            "are i occupied and a virtual here? A free label runs over all orbitals; write p and q",
            token,
        )
    for chain in (x for x in statement.walk() if isinstance(x, Chain)):
        is_equation = all(x.sign == "=" for x in chain.walk() if isinstance(x, Relation))
        for label in (x for x in free if x.name == "l" and is_equation):
            if any(label not in x.free and x != Number(0) for x in chain.members):
                raise Unreadable("is l any orbital, or the LUMO? Write p, or LUMO", token)
    context.notes += [f"{x} is taken to run over all orbitals" for x in free]


def _label_of(x: Expression) -> Expression | None:
    """The label of an orbital, of its value, or of what a kernel makes of it."""
    if isinstance(x, Value | Star):
        return _label_of(x.body if isinstance(x, Value) else x.factors[-1])
    return x.orbitals[0] if isinstance(x, Quantity) and x.letter is phi else None


def _joined_labels(x: Node) -> list[tuple[Expression | None, ...]]:
    """The groups of labels that an integration over one spin would join."""
    if isinstance(x, Quantity) and x.letter in (K, eri):
        return [x.orbitals[:2], x.orbitals[2:]]
    if isinstance(x, Pairing):
        return [tuple(map(_label_of, x.children))]
    if not isinstance(x, Product):
        return []
    values = [y for y in x.walk() if isinstance(y, Value)]
    return [tuple(_label_of(z) for z in values if z.positions == y.positions) for y in values]


def require_same_spins(node: Node, conventions: Conventions, token: Token) -> None:
    """φ of a spin orbital is its spatial part, so the product of two would lose their spins."""
    groups = (
        (y for x in node.walk() for y in _joined_labels(x)) if conventions.spin_orbitals else ()
    )
    if any(len({*filter(None, group)}) > 1 for group in groups):
        raise Unreadable(
            "a product of two different spin orbitals needs their spins, which are not read", token
        )
