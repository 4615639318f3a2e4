"""The other readings that a manuscript leaves open, as the declarations that settle them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from derivations.latex.author import assumed, ensembles
from derivations.latex.author.displays import Read
from derivations.latex.author.knowledge import Place
from derivations.latex.author.situation import w
from derivations.latex.author.statements import Understood, bears_on
from derivations.latex.author.stock_forms import WITH_A_FACTOR
from derivations.latex.context.compact import compact
from derivations.latex.context.declarations import (
    COUNTING,
    HABITS,
    Assumption,
    Condition,
    Naming,
    OnSites,
    Origin,
)
from derivations.latex.context.glossary import Entry, Usage, assuming, our_symbol
from derivations.latex.context.shapes import Name
from derivations.latex.context.stock import MEANINGS, PHRASES, pattern, says
from derivations.latex.context.survey import BARE_DENSITY, BARE_POTENTIAL, OUR_SYMBOLS
from derivations.latex.readings import Alternative
from derivations.notation import Setting, any_Phi, any_Psi, n, v, xi
from derivations.notation.letters import Quantity
from derivations.notation.orbitals import Orbital, OrbitalIndex
from derivations.notation.printing.styles import TEXT
from derivations.notation.statements import INEQUALITIES, Relation
from derivations.notation.variables import Weight

MOST_ALTERNATIVES = 16
_MOST_COMBINED = 4  # guesses, of which each two are also tried together

_USUAL = ("states", "electrons", "multiplicity", "repulsive")
_WITH_HARTREE = ("E_x", "v_x", "f_x", "E_H", "v_H")


class Option(NamedTuple):
    """One way in which a display may be meant."""

    entries: tuple[Entry, ...]
    words: str = ""
    is_kept: bool = False
    """Whether it joins all the usual assumptions, so that no limit may drop it."""

    @property
    def assumption(self) -> str:
        return self.words or " and ".join(map(in_words, self.entries))

    @property
    def declaration(self) -> str:
        return "% edftcheck: here: " + "; ".join(_line(x) for x in self.entries)


def _line(entry: Entry) -> str:
    word = getattr(entry.declaration, "word", "")
    return word if word in ("definition", "approximation") else str(entry.declaration)


def in_words(entry: Entry) -> str:
    x = entry.declaration
    if isinstance(x, Naming):
        return f"{TEXT.spell(x.latex)} is {x.meaning.about}"
    if not isinstance(x, Assumption):
        return x.latex if isinstance(x, Condition) else str(x)
    if x.word in ("definition", "approximation"):
        role = "a definition or hypothesis" if x.word == "definition" else "an approximation"
        return f"it is meant as {role}"
    if x.value == "any":
        return f"{x.word} is not assumed"
    if x.word in COUNTING:
        return f"{COUNTING[x.word]} {x.value}"
    if x.word == "states":
        return f"the ensemble has {x.value} states"
    setting = "" if x.word in HABITS else str(Setting.parse(str(x).removeprefix("assume ")))
    return HABITS.get(x.word) or f"it is about {setting.removesuffix('; ensembles of one spin')}"


def _naming(name: Name, meaning: str, usage: Usage) -> Entry:
    theirs = next((x for x, ours in usage.roles.items() if ours == name.head), name.head)
    return Entry(name, Naming(theirs, MEANINGS[meaning]), Origin.DECLARATION, "")


def options(read: Read, place: Place, usage: Usage) -> list[Option]:
    """The weakest assumptions first: each alone, then with the physical meaning of bare letters."""
    statements = list(read.statements.values())
    bare = _unique(x for y in statements for x in _of_bare_letters(y, usage))
    others = _unique(
        x for y in statements for x in (*_of_omissions(y, usage), *_of_systems(y, usage))
    )
    doubts = [
        replace(x, is_firm=True)
        for x in usage.doubts
        if not usage.is_declared(x.subject) and any(_may_matter(x, y) for y in statements)
    ]
    rivals = [(assuming("own-definitions"),)] if read.has_a_rival else []
    others = _unique([*rivals, *others, *((x,) for x in doubts)])
    physical = _joined([x for x in bare if x[0].subject != "same-state"])
    together = _joined([(x,) for x in doubts if isinstance(x.declaration, Assumption)])
    found = [
        *bare,
        physical,
        *others,
        together,
        *(_joined([physical, x]) for x in (*others, together)),
        *(_joined([physical, *pair]) for pair in combinations(others[:_MOST_COMBINED], 2)),
    ]
    usual = _joined([physical, together, *(x for x in others if x and x[0].subject in _USUAL)])
    labels = [x for x in others if x and x[0].subject == assuming("homo-first").subject]
    widest = [usual, *(_joined([x, usual]) for x in labels)]
    result = [Option(x, is_kept=x in widest) for x in _unique([*found, *widest]) if x]
    return [*result, *_of_the_words(read, place)]


def bounded(found: list[Alternative], kept: list[Alternative]) -> list[Alternative]:
    """The likeliest, the `kept`, and those by which the display claims nothing."""
    free = [x for x in found if x.declaration.endswith(("definition", "approximation"))]
    rest = [x for x in found if x not in free and x not in kept]
    dropped = rest[MOST_ALTERNATIVES - len(free) - len(kept) :]
    return [*(x for x in found if x not in free and x not in dropped), *free]


def _may_matter(doubt: Entry, understood: Understood) -> bool:
    """A wider setting excuses nothing, nor does the value of a variable that is not there."""
    free = frozenset().union(*(x.statement.free for x in understood.claims))
    if isinstance(doubt.declaration, Condition):
        return bears_on(compact(list(doubt.tokens)), free, understood.situation.setting)
    if doubt.subject == "equal-weights" and _shows_equal_weights(understood.situation.text):
        return False
    if doubt.subject in ("ground-state", "equal-weights", "states"):
        return not free.isdisjoint((xi, w))
    if understood.situation.setting.dimer and doubt.subject in ("electrons", "multiplicity"):
        return False
    return doubt.subject not in ("n-centred", "fixed-density")


def _shows_equal_weights(text: str) -> bool:
    """With F_{w=1/2} beside F_w, the equiensemble that the text names is the former."""
    fixed = re.findall(r"([A-Za-z](?:[_^]\{\w+\})?[_^]\{)(?:ξ=)?(?:1/|frac\{1\})", text)
    return any(x + "ξ}" in text for x in fixed)


def _unique(
    groups: "Iterator[tuple[Entry, ...]] | list[tuple[Entry, ...]]",
) -> list[tuple[Entry, ...]]:
    return list({tuple(x.declaration for x in group): group for group in groups}.values())


def _joined(groups: list[tuple[Entry, ...]]) -> tuple[Entry, ...]:
    first: dict[object, Entry] = {}
    for entry in (x for group in groups for x in group):
        first.setdefault(entry.subject, entry)
    return tuple(first.values())


def _of_bare_letters(understood: Understood, usage: Usage) -> Iterator[tuple[Entry, ...]]:
    """A bare n, v, Ψ or Φ may be the physical one, or they may belong to one another."""
    situation = understood.situation
    statements = [x.statement for x in understood.claims]
    free = frozenset().union(*(x.free for x in statements))
    if n in free and not free.isdisjoint((any_Psi, any_Phi)):
        yield (assuming("same-state"),)
    if not situation.is_arbitrary:
        if any_Phi in free:
            yield (_naming(Name(r"\Phi", (), 0), "ks-state", usage),)
        if any_Psi in free:
            yield (_naming(Name(r"\Psi", (), 0), "ground-state", usage),)
    if v in free and BARE_POTENTIAL in situation.noticed.names:
        yield (_naming(BARE_POTENTIAL, "external-potential", usage),)
    is_mixed = any(assumed.has_free_density(x) and assumed.has_more(x) for x in statements)
    if is_mixed and not usage.is_declared(BARE_DENSITY):
        has_weights = any(assumed.shows_weights(x, situation) for x in statements)
        yield (
            _naming(
                BARE_DENSITY, "ensemble-density" if has_weights else "ground-state-density", usage
            ),
        )


def _of_omissions(understood: Understood, usage: Usage) -> Iterator[tuple[Entry, ...]]:
    """What is left out may be other than we took it for."""
    situation = understood.situation
    noticed, own = situation.noticed, situation.own
    statements = [x.statement for x in understood.claims]
    may_move = "∂" in situation.text and any(
        assumed.at_fixed_density(x, situation) != x for x in statements
    )
    words = ["fixed-density"] if may_move else []
    if noticed.weights and (situation.has_weights or re.search("[ξζ]", situation.text)):
        words += ["implicit-weights", "no-implicit-weights"]
    if noticed.density and any(map(assumed.has_free_density, statements)):
        words += ["implicit-density", "physical-density"]
    if any(x in own and own[x].is_rival for x in noticed.names):
        words.append("own-definitions")
    if (
        situation.usage.assumes("fixed-density")
        and re.search("∂[ξtU]", situation.text)
        and not usage.is_declared("fixed-density")
    ):
        yield (assuming("fixed-density", "any"),)
    words += _of_the_coupling(noticed.guessed)
    if any(isinstance(x, Quantity) and x.name == "E_KS" for y in statements for x in y.walk()):
        words += ["ks-eigenvalues"] if any(map(assumed.has_free_density, statements)) else []
    for word in words:
        if not usage.is_declared(assuming(word).subject):
            yield (assuming(word),)
    if re.search(r"Φ|\\mathcal\{E\}", situation.text) and not usage.may_assume("orbital-optimised"):
        yield (assuming("ensemble-orbitals"),)
        yield assuming("ensemble-orbitals"), assuming("implicit-weights")
    for name in sorted(noticed.names):
        entry = usage.entries.get(name)
        if entry and entry.origin is Origin.TEXT and isinstance(entry.declaration, Naming):
            ours = entry.declaration.meaning.symbol
            if name[:2] in OUR_SYMBOLS and not (ours and our_symbol(ours).head == name.head):
                yield (
                    replace(
                        entry, declaration=replace(entry.declaration, meaning=MEANINGS["usual"])
                    ),
                )
    yield from _of_loose_names(understood, usage)
    if situation.setting.dimer:
        first, second = sorted(usage.sites.labels)
        flipped = [OnSites("Δn", first, second), OnSites("n", second), OnSites("Δv", first, second)]
        for x in flipped:
            if x.symbol not in usage.entries and re.search(rf"(?<!Δ){x.symbol}", situation.text):
                yield (Entry(x.symbol, x, Origin.DECLARATION, ""),)


def _of_loose_names(understood: Understood, usage: Usage) -> Iterator[tuple[Entry, ...]]:
    """Some phrases, and some letters that the text does not name, have a second meaning."""
    for name, (written, meaning) in sorted(understood.situation.noticed.meanings.items()):
        for other in () if usage.is_declared(name) else meaning.or_else:
            yield (Entry(name, Naming(written, MEANINGS[other]), Origin.DECLARATION, ""),)


def _of_the_coupling(guessed: set[str]) -> list[str]:
    """Authors differ in what E_c^α and W^α are."""
    words = ["per-coupling", "integrands"] if guessed & WITH_A_FACTOR else []
    return [*words, "xc-integrand"] if "interaction-energy" in guessed else words


def _of_systems(understood: Understood, usage: Usage) -> Iterator[tuple[Entry, ...]]:
    """What authors assume without saying so, where the statement looks as if it did."""
    setting, text = understood.situation.setting, understood.situation.text
    nodes = [x for claim in understood.claims for x in claim.statement.walk()]
    numbers = {
        x for claim in understood.claims for x in ensembles.numbered_weights(claim.statement)
    }
    has_any_weight = any(isinstance(x, Weight) and x.index.free for x in nodes)
    if max(numbers, default=0) and setting.states is None and not has_any_weight:
        yield (assuming("states", str(max(numbers) + 1)),)
    has_orbitals = any(isinstance(x, Orbital | OrbitalIndex) for x in nodes)
    free = {x for claim in understood.claims for x in claim.statement.free}
    if any(isinstance(x, OrbitalIndex) for x in free) and re.search(r"_\{[hlHL]+[,}]", text):
        yield (assuming("frontier-labels"),)
    if len([x for x in free if isinstance(x, OrbitalIndex)]) in (1, 2):
        yield from ((assuming("homo-first"),), (assuming("lumo-first"),))
    has_hartree = any(isinstance(x, Quantity) and x.name in _WITH_HARTREE for x in nodes)
    singlet = () if setting.multiplicity else (assuming("multiplicity", "1"),)
    if (has_orbitals or has_hartree) and not setting.dimer:
        yield singlet
        if not setting.electrons and not re.search(r"(?<![A-Z])N(?![A-Z])", text):
            yield assuming("electrons", "2"), *singlet
    for subject, other in (
        ("spin-orbitals", None),
        ("first-orbital", assuming("first-orbital", "1")),
    ):
        entry = usage.entries.get(subject)
        if has_orbitals and (entry.origin is Origin.CONVENTION if entry else other is None):
            yield (other or assuming("spatial-orbitals" if entry else "spin-orbitals"),)
    if (
        not setting.repulsive
        and any(isinstance(x, Relation) and x.sign in INEQUALITIES for x in nodes)
        and (has_hartree or re.search("[UWJK]|ee|Hx", text))
    ):
        yield (assuming("repulsive"),)
    if (
        setting.n_centred
        and not understood.situation.names_an_ion
        and not usage.is_declared("n-centred")
    ):
        yield assuming("n-centred", "any"), assuming("states", "any")


def _of_the_words(read: Read, place: Place) -> Iterator[Option]:
    statements = read.statements.values()
    for understood in statements:
        situation = understood.situation
        for name in sorted(situation.noticed.names):
            if (own := situation.own.get(name)) and own.is_doubtful:
                line = own.place.rpartition(":")[2]
                words = (
                    f"line {line}, which we could not check, does not give {own.written} rightly"
                )
                yield Option((assuming("definition"),), words)
    if read.may_define or place.redefines or place.stipulates or place.supposes:
        words = "it is a definition, whose notation we have probably misread"
        yield Option((assuming("definition"),), words if place.stipulates else "")
    is_exact = any(re.search(r"lim|O\}?[(\[]", x.situation.text) for x in statements)
    if says("cues", "approximation", _unspent(read, place.lead)) and not is_exact:
        yield Option((assuming("approximation"),))


def _unspent(read: Read, lead: str) -> str:
    """The lead without "both sides to first order in λ", if no λ is left to truncate in."""
    orders = pattern(PHRASES["cues"]["order_by_order"])
    found = orders.search(lead)
    if not found:
        return lead
    for situation in (x.situation for x in read.statements.values()):
        ours = {TEXT.spell(x): TEXT.spell(y) for x, y in situation.usage.roles.items()}
        if ours.get(found[1], found[1]) in situation.text:
            return lead
    return orders.sub("", lead)
