"""A letter with its scripts, such as E^{ξ}_{Hxc,ν}: its name, its parameters and its meaning."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import takewhile

from derivations.latex.meaning import labels, weights
from derivations.latex.meaning.electrons import added_electrons, count_text, ion, with_electrons
from derivations.latex.meaning.literals import constant, index_name, integer, lone
from derivations.latex.meaning.protocol import Meaning
from derivations.latex.syntax.tree import Item, Related, Terms, first_token, items_of, lone_item
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import (
    Expression,
    Kind,
    NotationError,
    Phi,
    alpha,
    any_kernel,
    any_Phi,
    any_Psi,
    n,
    v,
    v_ext,
    xi,
    zeta,
)
from derivations.notation.algebra import DensityOf
from derivations.notation.expression import as_expression
from derivations.notation.letters import LETTERS, Quantity
from derivations.notation.operators import Pointwise
from derivations.notation.printing.styles import TEXT
from derivations.notation.variables import Delta, Level, Weight, shifted

Key = tuple[str, str, str]
"""A letter, and the tags below and above it."""

HIGHEST_LEVEL = 999

_VARIABLES: dict[Key, Expression] = {
    **{(head, "", ""): x for head, x in weights.LETTERS.items()},
    (r"\alpha", "", ""): alpha,
    ("n", "", ""): n,
    ("v", "", ""): v,
    ("v", "ext", ""): v_ext,
    (r"\Psi", "", ""): any_Psi,
    (r"\Phi", "", ""): any_Phi,
    ("f", "", ""): any_kernel,
}
OTHER_IDENTITIES = (r"\mathbb{I}", r"\hat{\mathbb{I}}")
_NAMES: dict[Key, str] = {
    **{(head, "", ""): "identity" for head in OTHER_IDENTITIES},
    **{(x.head, x.tag.lower(), ""): x.name for x in LETTERS.values()},
    **{(x.head, "ks", ""): x.name for x in LETTERS.values() if x.tag == "s"},
    **{(r"\Gamma", tag, ""): "Gamma_s" for tag in ("s", "ks")},
    (r"\Gamma", "", ""): "Gamma",
    ("E", "", "ks-dft"): "E_KSDFT",
    (r"\hat{W}", "", ""): "W",
    (r"\hat{V}", "ee", ""): "W",
}
_ORDER = {Kind.WEIGHTS: 0, Kind.SCALAR: 1, Kind.ZERO: 1, Kind.INDEX: 2}
_LAST = 3
_PAIRS_OF_STATES = [[a, b] for a in (r"\Psi", r"\Phi") for b in (r"\Psi", r"\Phi")]
_HINTS = {
    ("U", True): "for the Hartree energy write E_H[n]",
    **{(x, False): "for the Hubbard dimer assume dimer" for x in ("t", "U", r"\Delta v")},
    **{(x, False): "for a number give its range, as in 0≤a≤1" for x in "abcw"},
}
"""For a letter, and whether it has an argument."""


@dataclass
class Symbol:
    item: Item
    below: str = ""
    above: str = ""
    parameters: list[Expression] = field(default_factory=list)
    power: Fraction | None = None
    added: int | None = None
    """The p of a superscript N + p. That is among the tags too, for an author's own symbols."""

    @property
    def key(self) -> Key:
        return self.item.text + "'" * self.item.primes, self.below.lower(), self.above.lower()

    @property
    def takes_argument(self) -> bool:
        """False for a weight, the coupling or δ, after which a bracket can only be a factor."""
        return self.item.text not in (*weights.LETTERS, r"\alpha", r"\delta")

    def without_electrons(self) -> Symbol:
        """The same symbol with no N or N ± 1 above it: E_+ for E_0^{N+1}, and E_0 for E_0^N."""
        if self.added is None:
            return self
        tags = self.above.split(",")
        tags.remove(count_text(self.added))
        plain = replace(self, above=",".join(tags), added=None)
        try:
            return replace(plain, parameters=with_electrons(self.parameters, self.added))
        except NotationError:
            if plain.key in _NAMES or plain.key in _VARIABLES:
                raise
            return self

    def unknown(self, argument: Expression | None) -> Unreadable:
        def script(mark: str, tag: str, *kinds: Kind) -> str:
            parts = [tag] if tag else []
            parts += [str(x) for x in self.parameters if x.kind in kinds]
            return mark + TEXT.script(",".join(parts)) if parts else ""

        shown = (
            TEXT.spell(self.key[0])
            + script("^", self.above, Kind.WEIGHTS, Kind.SCALAR, Kind.ZERO)
            + script("_", self.below, Kind.INDEX, Kind.ORBITAL, Kind.STATE, Kind.OPERATOR)
            + (f"[{argument}]" if argument else "")
        )
        remedy = "define it with := or in a notation file"
        if self.key in _NAMES:
            remedy = f"are its weights, index or argument missing? Otherwise {remedy}"
        if hint := _HINTS.get((self.key[0], argument is not None)) if not self.below else None:
            remedy = f"{hint}. Otherwise {remedy}"
        elif any(x.kind is Kind.ORBITAL for x in self.parameters):
            remedy = f"its index labels an orbital here; is that meant? Otherwise {remedy}"
        return Unreadable(f"unknown symbol {shown}; {remedy}", self.item.token)


def read_symbol(item: Item, meaning: Meaning) -> Symbol:
    symbol = Symbol(item)
    for listing in item.below:
        for entry in listing:
            _subscript(symbol, _member(entry), meaning)
    for listing in item.above:
        if listed := weights.listed(listing, meaning):
            symbol.parameters.append(listed)
            continue
        for place, entry in enumerate(listing):
            if symbol.power is not None:
                raise Unreadable("nothing can follow an exponent", entry.token)
            _superscript(symbol, entry, place > 0, meaning)
    symbol.parameters.sort(key=lambda x: _ORDER.get(x.kind, _LAST))
    return symbol


def _member(entry: Related) -> Terms:
    if entry.relations:
        raise Unreadable("a relation cannot stand in this script", entry.relations[0].token)
    return entry.members[0]


def _is_latin(item: Item) -> bool:
    return item.is_bare and item.kind == "LETTER" and len(item.text) == 1 and not ion(item)


def _tag(items: tuple[Item, ...]) -> tuple[str, tuple[Item, ...]]:
    """The upright words or Latin letters at the front, unless they are indices; and the rest."""
    words = [*takewhile(lambda x: x.is_bare and x.text.startswith(r"\mathrm{"), items)]
    rest = items[len(words) :]
    letters = [*takewhile(_is_latin, rest)]
    if all(map(index_name, letters)):
        letters = []
    tag = "".join(x.text.removeprefix(r"\mathrm{").rstrip("}") for x in (*words, *letters))
    return tag, rest[len(letters) :]


def read_index(terms: Terms, meaning: Meaning) -> Expression | None:
    """ν, 2, ν+1 or an ion's sign; None for anything else."""
    if charged := ion(lone_item(terms)):
        return charged
    if (level := integer(terms)) is not None:
        first = meaning.context.conventions.first_state
        if not first <= level <= HIGHEST_LEVEL:
            cause = f"states are numbered from {first} to {HIGHEST_LEVEL}"
            raise Unreadable(cause, first_token(terms))
        return Level(level - first)
    name = index_name(lone_item(terms[:1]))
    offset = integer(terms[1:]) if terms[1:] else 0
    if name is None or offset is None or abs(offset) > HIGHEST_LEVEL:
        return None
    index = meaning.index(name)
    return shifted(index, offset)


def _subscript(symbol: Symbol, terms: Terms, meaning: Meaning) -> None:
    tag, rest = _tag(items_of(terms))
    key = symbol.item.text, tag.lower(), ""
    is_ours = tag and not rest and (key in _NAMES or key in _VARIABLES)
    if not is_ours and labels.names_an_orbital(terms, symbol.item, meaning):
        tag, found = labels.read_mixed(terms, meaning)
        symbol.below = ",".join(filter(None, (symbol.below, tag)))
        symbol.parameters += found
        return
    entries = [(terms[0]._replace(items=(x,)),) for x in rest] if items_of(terms) else [terms]
    digits = lone(symbol.item.below[0]) if symbol.item.text == r"\delta" else None
    if digits and len(digits.text) == 2 and digits.text.isdigit() and digits.is_bare:  # δ_{01}
        symbol.parameters += [Level(int(digit)) for digit in digits.text]
        return
    indices = [read_index(entry, meaning) for entry in entries]
    if all(indices):
        symbol.below = ",".join(filter(None, (symbol.below, tag)))
        symbol.parameters += [index for index in indices if index]
        return
    is_pair = [x.text for x in items_of(terms)] in _PAIRS_OF_STATES
    for state in map(meaning.sum, entries if is_pair else [terms]):
        if state.kind not in (Kind.STATE, Kind.OPERATOR):
            raise Unreadable("a subscript holds tags, indices or a state", first_token(terms))
        symbol.parameters.append(state)


def _superscript(symbol: Symbol, entry: Related, listed: bool, meaning: Meaning) -> None:
    terms = entry.members[0]
    first = lone_item(terms[:1])
    variable = _VARIABLES.get((first.text, "", "")) if first and first.is_bare else None
    is_label = variable in (xi, zeta, alpha)
    tag, rest = _tag(items_of(terms))
    earlier = next((x for x in symbol.parameters if x.kind is Kind.WEIGHTS), None)
    if first and first.value and first.value.kind is Kind.WEIGHTS:  # an author's own ensemble
        symbol.parameters.append(first.value)
    elif changed := weights.changed(entry, meaning, earlier):
        symbol.parameters = [*(x for x in symbol.parameters if x is not earlier), changed[1]]
    elif is_label and len(terms) == 1 and [x.text for x in entry.relations] == ["="]:
        symbol.parameters.append(assigned(variable, entry.members[1], meaning))
    elif (value := constant(_member(entry))) is not None:
        if listed and value >= 0:  # F^{ξ,0}
            symbol.parameters.append(as_expression(value))
        elif value in (0, 1):
            raise Unreadable(
                "is this a power, weights or a coupling? Write ξ=0 or α=1", entry.token
            )
        else:
            symbol.power = value
    elif variable and is_label and (len(terms) == 1 or constant(terms[1:]) == -1):
        symbol.parameters.append(variable)
        symbol.power = Fraction(-1) if terms[1:] else None
    elif particular := weights.in_superscript(terms, meaning):
        symbol.parameters.append(particular)
    elif first and len(terms) == 1 and not first.above and (number := meaning.dummy(first)):
        if not number.kind.is_scalar or not (earlier or first.text == r"\alpha"):
            raise Unreadable(
                f"is {number} a power, a weight or the coupling? Write ξ_1={number} or α={number}",
                entry.token,
            )
        symbol.parameters.append(number)
    elif (added := added_electrons(terms)) is not None:
        if symbol.added is not None:
            raise Unreadable("a symbol has one number of electrons", entry.token)
        symbol.added = added
        symbol.above = ",".join(filter(None, (symbol.above, count_text(added))))
    elif tag and all(x.text.isdigit() and x.is_bare for x in rest):  # PT2
        tag += "".join(x.text for x in rest)
        symbol.above = ",".join(filter(None, (symbol.above, tag)))
    elif first and len(terms) == 1 and first.opens("(") and (order := lone(first.parts[0])):
        symbol.above += f"({order.text})"
    else:
        raise Unreadable(
            "a superscript holds weights, the coupling, a tag or a number, or N, N+1 or N-1",
            entry.token,
        )


def assigned(variable: Expression | None, terms: Terms, meaning: Meaning) -> Expression:
    """The right side of `variable = ...`, where ξ = 0 is the ground state alone."""
    if variable and variable.kind is Kind.WEIGHTS:
        return weights.read_weights(terms, meaning)
    value = meaning.sum(terms)
    if variable == alpha and not value.kind.is_scalar:
        raise Unreadable("the coupling is a number", first_token(terms))
    return value


def known(symbol: Symbol, argument: Expression | None, notes: list[str]) -> Expression | None:
    """The symbol's meaning in the paper's notation, if it has one."""
    key, parameters = symbol.key, symbol.parameters
    kinds = [x.kind for x in parameters]
    if argument is None:
        if not kinds and key in _VARIABLES:
            return _VARIABLES[key]
        if kinds == [Kind.INDEX] and key[0] in weights.LETTERS and key in _VARIABLES:
            return Weight(_VARIABLES[key], *parameters)
        if kinds == [Kind.INDEX] * 2 and key == (r"\delta", "", ""):
            return Delta(*parameters)
    if kinds == [Kind.STATE] and key == ("n", "", ""):
        return _density(parameters[0], argument, symbol, notes)
    if key not in _NAMES or Kind.STATE in kinds or _is_untyped_for_either(key, argument):
        return None
    try:
        quantity = Quantity(_NAMES[key], *parameters, *filter(None, [argument]))
    except NotationError:
        return None
    if quantity == Quantity("chi", Level(0)):
        notes.append(
            "χ_0 is read as the interacting ground state's response, not the Kohn-Sham one"
        )
    if quantity.name in ("Phi", "E_KS") and quantity.weights is None:
        notes.append("Φ and ℰ without weights are the orbital-optimised ones, not the ensemble's")
    return quantity


def _is_untyped_for_either(key: Key, argument: Expression | None) -> bool:
    """E^ξ[g] is one functional if g is a density, and another if it is a potential."""
    return key == ("E", "", "") and isinstance(argument, Pointwise) and argument.kind is Kind.FIELD


def kohn_sham_at_coupling(
    symbol: Symbol, argument: Expression | None, notes: list[str]
) -> Expression | None:
    """Φ^{ξ,α}_ν[n], which is what a Φ in the place of a Ψ gives in Appendix A."""
    kinds = [x.kind for x in symbol.parameters]
    if symbol.key != (r"\Phi", "", "") or len(kinds) != 3 or not kinds[1].is_scalar:
        return None
    if not argument or argument.kind is not Kind.DENSITY:
        return None
    notes.append("Φ with a coupling is read as the Kohn-Sham state, which does not depend on it")
    return Quantity(Phi.name, *symbol.parameters[::2], argument)


def _density(
    state: Expression, argument: Expression | None, symbol: Symbol, notes: list[str]
) -> Expression | None:
    if argument is None:
        return DensityOf(state)
    if not isinstance(state, Quantity):
        return None
    density = DensityOf(state[argument])
    notes.append(
        f"line {symbol.item.token.line}: [{argument}] stands outside the subscript that it "
        f"belongs in; read as {density}"
    )
    return density
