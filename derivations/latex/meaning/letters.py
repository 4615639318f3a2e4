"""What a symbol means in our own letters: the paper's, and those of the wider field."""

from dataclasses import replace

from derivations.latex.meaning import labels
from derivations.latex.meaning.literals import lone
from derivations.latex.meaning.protocol import Items, Meaning
from derivations.latex.meaning.scope import Ambiguous
from derivations.latex.meaning.symbols import (
    Symbol,
    known,
    kohn_sham_at_coupling,
    read_index,
    read_symbol,
)
from derivations.latex.syntax.tree import Item, Listing, Terms, as_terms, lone_item, terms_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import (
    Expression,
    Function,
    Kind,
    NotationError,
    Psi,
    TrialEnsemble,
    any_Gamma,
    density,
    eri,
    other_n,
    other_v,
    pi,
    trial_state,
    xi,
    zeta,
)
from derivations.notation.letters import Quantity
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.variables import Index, Level

TRIAL_SET = "trial "
"""Before a letter among the bound names: it is a trial ensemble or state in this search."""
ENSEMBLE_HEADS = (r"\hat{\gamma}", r"\gamma", r"\hat{\Gamma}", r"\Gamma")

_BARE = {r"\pi": pi, "n'": other_n, "v'": other_v, r"\hat{\Gamma}": any_Gamma, r"\Gamma": any_Gamma}
_ONE, _TWO = (Kind.ORBITAL,), (Kind.ORBITAL, Kind.ORBITAL)
_OF_ORBITALS: dict[str, tuple[str, list[tuple[Kind, ...]]]] = {
    **dict.fromkeys((r"\varphi", r"\phi"), ("phi", [_ONE])),
    **dict.fromkeys((r"\varepsilon", r"\epsilon"), ("epsilon", [_ONE])),
    **dict.fromkeys((r"\theta", r"\vartheta"), ("theta", [(Kind.INDEX, Kind.ORBITAL), _ONE])),
    "J": ("J", [_TWO]),
    "K": ("K", [_TWO]),
}
_TAGS = ("c", "s")
"""Alone below a letter these are tags, as in ε_c, unless a sum runs over them."""
_SITES_OR_ORBITALS = frozenset("ijpq")
"""Below n, these name occupation numbers and not states."""


def meaning_of(symbol: Symbol, argument: Expression | None, meaning: Meaning) -> Expression | None:
    """The meaning of a symbol that the author has not defined, if it has one."""
    notes = meaning.context.notes
    value = (
        _trial(symbol, argument, meaning)
        or _of_orbitals(symbol, argument, meaning)
        or known(symbol, argument, notes)
        or kohn_sham_at_coupling(symbol, argument, notes)
        or (None if argument else _beyond_the_paper(symbol, meaning))
    )
    is_one_weight = meaning.context.setting.states == 2 and symbol.item.text in (r"\xi", r"\zeta")
    return value[1] if value in (xi, zeta) and is_one_weight else value


def _trial(symbol: Symbol, argument: Expression | None, meaning: Meaning) -> Expression | None:
    head, below, above = symbol.key
    is_trial = TRIAL_SET + head in meaning.bound or head in (*ENSEMBLE_HEADS[:2], r"\tilde{\Psi}")
    if not is_trial or below or above or argument:
        return None
    kinds = [x.kind for x in symbol.parameters]
    if head in ENSEMBLE_HEADS:
        return TrialEnsemble(*symbol.parameters) if kinds == [Kind.WEIGHTS] else None
    return trial_state(*symbol.parameters) if kinds == [Kind.INDEX] else None


def _beyond_the_paper(symbol: Symbol, meaning: Meaning) -> Expression | None:
    (head, below, above), given = symbol.key, symbol.parameters
    if not (given or below or above):
        return _BARE.get(head)
    if head == r"\delta" and not above and (both := relabelled(symbol, "", _TWO, meaning)):
        return Function("kronecker", *map(OrbitalNumber, both.parameters))
    kinds = [x.kind for x in given]
    if head != "n" or below or above not in (("", "*") if len(given) == 2 else ("",)):
        return None
    if kinds in ([Kind.OPERATOR], [Kind.STATE, Kind.STATE]):
        return density(*given)
    if kinds not in ([Kind.INDEX], [Kind.INDEX] * 2) or _is_occupation(symbol):
        return None
    context = meaning.context
    mixes_states = r"\xi" in context.letters and r"\Delta v" not in context.letters
    if context.setting.dimer and given in ([Level(0)], [Level(1)]) and not mixes_states:
        raise Ambiguous("is this a site or a state? Write n, 2-n or n_{Ψ_0}", symbol.item.token)
    context.notes.append("an index below n is read as an eigenstate of the physical system")
    return density(*map(Psi, given))


def _is_occupation(symbol: Symbol) -> bool:
    digits = lone(symbol.item.below[0])
    if digits and digits.text.isdigit() and len(digits.text) > 1:
        return True
    return all(isinstance(x, Index) and x.name in _SITES_OR_ORBITALS for x in symbol.parameters)


def _labels(listings: tuple[Listing, ...], count: int, meaning: Meaning) -> tuple[str, list[Terms]]:
    """The tag and the labels of subscripts, with 12 as 1, 2 or 2p as one if `count` asks for it."""
    entries = [terms_of((entry,)) for listing in listings for entry in listing]
    parts = [labels.split(x, meaning) for x in entries]
    tag, found = ",".join(x for x, _ in parts if x), [x for _, some in parts for x in some]
    first = lone_item(found[0]) if found else None
    if first and first.text.isdigit() and first.is_bare:
        if len(found) == 1 and count == len(first.text) == 2:
            found = [as_terms(Item(first.token.becomes("NUMBER", x))) for x in first.text]
        elif len(found) == 2 and count == len(entries) == 1 and not tag:
            found = entries
    return tag.lower(), found


def relabelled(
    symbol: Symbol, tag: str, kinds: tuple[Kind, ...], meaning: Meaning
) -> Symbol | None:
    """The symbol with its subscripts read as this tag and labels of these kinds, if they fit."""
    wanted = [x for x in kinds if x in (Kind.INDEX, Kind.ORBITAL)]
    below, found = _labels(symbol.item.below, len(wanted), meaning)
    if below != tag or len(found) != len(wanted):
        return None
    name = labels.name_of(lone_item(found[0]))
    if len(found) == 1 and name in _TAGS and not labels.is_known(name, meaning):
        return None
    read = [
        read_index(x, meaning) if kind is Kind.INDEX else labels.read_label(x, meaning)
        for x, kind in zip(found, wanted, strict=True)
    ]
    if not all(read):
        return None
    above = [x for x in symbol.parameters if x.kind is Kind.WEIGHTS or x.kind.is_scalar]
    return replace(symbol, below=tag, parameters=[*above, *filter(None, read)])


def _of_orbitals(
    symbol: Symbol, argument: Expression | None, meaning: Meaning
) -> Expression | None:
    name, forms = _OF_ORBITALS.get(symbol.key[0], ("", []))
    if symbol.above not in (("", "*") if name == "phi" else ("",)):  # the orbitals are real
        return None
    for kinds in forms:
        if labelled := relabelled(symbol, "", kinds, meaning):
            return _quantity(name, labelled.parameters, argument, meaning)
    return None


def _quantity(
    name: str, parameters: list[Expression], argument: Expression | None, meaning: Meaning
) -> Expression | None:
    try:
        value = Quantity(name, *parameters, *filter(None, [argument]))
    except NotationError:
        return None
    if value.weights is None and argument is None:
        meaning.context.notes.append("orbitals without weights are read as the ground state's")
    return value


def two_electron_integral(meaning: Meaning, item: Item, items: Items) -> Expression | None:
    """(pq|rs) in chemists' order, or ⟨pr|qs⟩ in physicists'; None for any other item."""
    if not item.opens("(⟨") or len(item.parts) != 2 or item.below or item.primes:
        return None
    if any(entry.relations for part in item.parts for entry in part):
        return None
    sides = [_labels((part,), 2, meaning) for part in item.parts]
    if any(tag or len(found) != 2 for tag, found in sides):
        return None
    written = [x for _, found in sides for x in found]
    if any(labels.name_of(lone_item(x)) == "n" for x in written):
        return None  # (2n|2n) is a pairing
    first, second, third, fourth = (labels.read_label(x, meaning) for x in written)
    orbitals = [first, second, third, fourth] if item.opens("(") else [first, third, second, fourth]
    symbol = read_symbol(item, meaning)
    argument, bracket = meaning.argument(items) if items and items[0].opens("[") else (None, None)
    value = _quantity(eri.name, [*symbol.parameters, *orbitals], argument, meaning)
    if value is None or symbol.above not in ("", "*"):
        raise Unreadable("a two-electron integral takes weights and a density", item.token)
    value = value**symbol.power if symbol.power else value
    return meaning.scripted(value, bracket) if bracket else value
