"""Common short spellings, written out: |κ⟩, E(N-1), and an operator without its hat."""

from __future__ import annotations

import re
from collections import deque
from dataclasses import replace

from derivations.latex.author.situation import Situation
from derivations.latex.author.trees import (
    bracket,
    equated,
    letter,
    spelling,
    standing_for,
    whole_number,
)
from derivations.latex.context.compact import compact
from derivations.latex.context.habits import OF_A_STATE
from derivations.latex.context.shapes import (
    Name,
    Role,
    Script,
    Shape,
    Side,
    entry_of,
    label,
    only_item,
    shape_of,
    tag,
)
from derivations.latex.meaning.electrons import added_electrons
from derivations.latex.meaning.letters import ENSEMBLE_HEADS
from derivations.latex.meaning.literals import constant, index_name
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Term,
    Terms,
    as_listing,
    as_terms,
    lone_item,
)
from derivations.latex.syntax.vocabulary import CONJUGATE
from derivations.latex.tex.tokens import Unreadable, written
from derivations.notation import ground

_CONSTANTS = (r"\mathrm{const}", r"\mathrm{constant}", r"\mathrm{cst}", "C", "c", r"\mu")
_OF_A_DENSITY = (r"\Psi", r"\Phi", "v", *ENSEMBLE_HEADS)
_OF_ORBITALS = (r"\varphi", r"\varepsilon")
_OF_POTENTIALS = re.compile(r"δn\(r\)|v(?:\^\{[^{}]*\})?_\{(?:[sS]|KS)[,}]")


def with_hats(operator: Listing, situation: Situation) -> Listing:
    """Among operators, H, T, V and W are operators too, unless the author has defined them so."""

    def dressed(item: Item) -> Item:
        is_own_hamiltonian = item.text == "H" and shape_of(item).name in situation.own
        if item.kind == "LETTER" and item.text in "HTVW" and not is_own_hamiltonian:
            return replace(item, token=item.token.becomes("LETTER", rf"\hat{{{item.text}}}"))
        if item.opens("(["):
            return replace(item, parts=tuple(with_hats(x, situation) for x in item.parts))
        return item

    def terms(written: Terms) -> Terms:
        return tuple(x._replace(items=tuple(map(dressed, x.items))) for x in written)

    return tuple(x._replace(members=tuple(map(terms, x.members))) for x in operator)


def ensemble_average(item: Item, situation: Situation) -> list[Item] | None:
    """⟨A⟩_ξ or ⟨A⟩^{ξ,α} as Tr[Γ A]; None for any other item."""
    if not item.opens("⟨") or len(item.parts) != 1:
        return None
    scripts, token = shape_of(item).scripts, item.token
    if not scripts or any(x.role not in (Role.WEIGHTS, Role.COUPLING) for x in scripts):
        return None
    operator = Item(token.becomes("OPEN", "("), (with_hats(item.parts[0], situation),))
    mixture = replace(letter(r"\hat{\Gamma}", token), above=(tuple(x.entry for x in scripts),))
    product = Item(
        token.becomes("OPEN", "["),
        (as_listing(mixture, Item(token.becomes("TIMES", "×")), operator),),
    )
    return [letter(r"\mathrm{Tr}", token), product]


def traced(rest: deque[Item], situation: Situation) -> Item:
    """The bracket after Tr, taken from `rest`. Without one, a trace reaches to its term's end."""
    if not rest[0].opens("([{"):
        items = []
        while rest and rest[0].kind not in ("AT", "SLASH"):
            items.append(rest.popleft())
        rest.appendleft(bracket(as_terms(*items), items[0].token))
    operand = rest.popleft()
    return replace(operand, parts=tuple(with_hats(x, situation) for x in operand.parts))


def with_density_as_argument(item: Item, rest: deque[Item], situation: Situation) -> Item:
    """Ψ^ρ_λ is Ψ_λ[ρ], whose bracket goes to `rest`. Beside a trace, γ is a density operator."""

    def is_density(entry: Related) -> bool:
        x = only_item(entry)
        return bool(x and x.text == "n" and x.is_bare and re.search("rho|ρ", written([x.token])))

    def without_it(listings: tuple[Listing, ...]) -> tuple[Listing, ...]:
        return tuple(filter(None, (tuple(x for x in y if not is_density(x)) for y in listings)))

    found = [x for listing in (*item.below, *item.above) for x in listing if is_density(x)]
    has_argument = len(found) == 1 and item.text in _OF_A_DENSITY
    if has_argument:
        rest.appendleft(Item(item.token.becomes("OPEN", "["), (tuple(found),)))
        item = replace(item, below=without_it(item.below), above=without_it(item.above))
    is_mixture = item.text in (r"\gamma", r"\hat{\gamma}") and (has_argument or item.is_bare)
    is_named = shape_of(item).name in situation.own or situation.usage.meaning(shape_of(item).name)
    if is_mixture and (has_argument or not is_named) and re.search("[Tt]r", situation.text):
        return replace(item, token=item.token.becomes("LETTER", r"\hat{\Gamma}"))
    return item


def as_real(terms: Terms) -> Terms:
    """States and orbitals are real, so a + c.c. is a + a, and Re a is a."""
    if len(terms) == 2 and [x.text for x in terms[1].items] == [CONJUGATE]:
        terms = terms[0], terms[0]
    return tuple(
        x._replace(items=(*(y for y in x.items[:-1] if y.text != r"\mathrm{Re}"), x.items[-1]))
        for x in terms
    )


def as_pairing(item: Item) -> Item:
    """⟨v, n⟩ is (v|n)."""
    entries = item.parts[0] if item.opens("⟨") and len(item.parts) == 1 else ()
    if len(entries) != 2 or not any(x.token.text in ("n", "v") for x in entries):
        return item
    return replace(item, token=item.token.becomes("OPEN", "("), parts=tuple((x,) for x in entries))


def with_own_potentials(shape: Shape, situation: Situation) -> Shape:
    """Beside v' and with no functional in sight, n, n', Ψ and Ψ' belong to v and v'."""
    text, token = situation.text, shape.item.token
    is_compared = re.search(r"(?:v(?:_\{[a-z]+\})?|H\}?)'", text) and re.search("[nΨ]'", text)
    if not is_compared or not situation.has_prose or re.search(r"[\[(][nv]'?[\])]|min|inf", text):
        return shape
    if shape.scripts or shape.name in situation.own:
        return shape
    if shape.head == "v":
        return shape.with_scripts(tag("ext", token))
    named = situation.usage.meaning(Name("n", (), 0))
    if "ξ" in text or (named and named.name == "ensemble-density"):
        return shape.with_scripts(tag("ens", token)) if shape.item.text == "n" else shape
    if shape.item.text in ("n", r"\Psi", "E"):
        return shape.with_scripts(label(situation.usage.number("first-state", 0), token))
    return shape


def with_bar_last(items: tuple[Item, ...]) -> tuple[Item, ...]:
    """d/dw|_{w=0} (...) as d/dw (...)|_{w=0}."""
    for i, item in enumerate(items[:-1]):
        inner = only_item(item.parts[0][0]) if item.opens(".") else item
        if not inner or not re.match(r"frac\{[d∂δ](?:\^\{.\})?\}", spelling(inner)):
            continue
        bar, body = (item, items[i + 1 :]) if item.opens(".") else (items[i + 1], items[i + 2 :])
        if body and (bar.opens(".") or bar.kind == "AT"):
            parts = (as_listing(inner, *body),)
            return (*items[:i], replace(bar, token=bar.token.becomes("OPEN", "."), parts=parts))
    return items


def is_a_constant(term: Term, situation: Situation) -> bool:
    """Whether a term is the free constant beside potentials, which are compared without it."""
    item = lone_item((term._replace(negative=False),))
    if not item or not item.is_bare or not _OF_POTENTIALS.search(situation.text):
        return False
    name = Name(item.text, (), 0)
    named = situation.usage.meaning(name)
    is_free = name not in situation.own and (named is None or named.name == "unknown")
    return item.text in _CONSTANTS and is_free and "∫" not in situation.text and situation.has_prose


def with_dummies(shape: Shape, situation: Situation) -> Shape:
    """A label that is integrated over, like the μ of ∫dμ W_μ, is the coupling."""
    for script in shape.having(Role.LABEL):
        item = only_item(script.entry)
        if item and "∫_{" in situation.text and f"d{compact([item.token])}" in situation.text:
            value = equated(letter(r"\alpha", item.token), as_terms(item))
            shape = shape.without(script).with_scripts(Script(Role.COUPLING, Side.ABOVE, value))
    return shape


def with_kets(parts: list[Listing], situation: Situation) -> list[Listing]:
    """|κ⟩ is the eigenstate Ψ_κ, and |κ_s⟩ the Kohn-Sham state."""
    ends = {0, len(parts) - 1}
    items = {k: only_item(parts[k][0]) if len(parts[k]) == 1 else None for k in ends}
    if len(parts) == 2 and any(x and x.text in ("v", "n") for x in items.values()):
        return parts
    for k, item in items.items():
        if not item or item.text in "pq":
            continue
        name = Item(item.token, primes=item.primes)
        if index_name(name) or (item.text.isdigit() and len(item.text) == 1):
            below = (as_listing(name), *item.below)
            parts[k] = as_listing(
                replace(letter(r"\Psi", item.token), below=below, above=item.above)
            )
    return parts


def _with_counted_electrons(shape: Shape, situation: Situation) -> Shape:
    """For two electrons E^{N=1} and E(N=3) are the ions' energies, and so is E(1) beside E(3)."""
    electrons = 2 if situation.setting.dimer else situation.setting.electrons
    token = shape.item.token
    if not electrons or shape.head not in OF_A_STATE or shape.tags:
        return shape
    entries = [x.entry for x in shape.having(Role.ELECTRONS)]
    is_after = not entries and shape.after and shape.after[0].is_bare
    entries = list(shape.after[0].parts[0]) if is_after else entries
    if len(entries) != 1:
        return shape
    (entry,) = entries
    is_named = [x.text for x in entry.relations] == ["="] and added_electrons(entry.members[0]) == 0
    is_plain = not entry.relations and situation.setting.dimer and "E(3)" in situation.text
    count = constant(entry.members[-1]) if is_named or is_plain else None
    if count is None or abs(count - electrons) not in (0, 1):
        return shape
    added = (Term(count < electrons, (whole_number(1, token),)),) if count != electrons else ()
    relative = Related(((*as_terms(letter("N", token)), *added),), ())
    plain = shape.without(*shape.having(Role.ELECTRONS))
    plain = replace(plain, after=plain.after[1:]) if is_after else plain
    return plain.with_scripts(Script(Role.ELECTRONS, Side.ABOVE, relative))


def with_electrons(shape: Shape, situation: Situation) -> Shape:
    """E_{N-1}, E^{N-1} and E(N-1) are E_0^{N-1}. In E^N_ν, the N only limits ν."""
    token, first = shape.item.token, situation.usage.number("first-state", 0)
    shape = _with_counted_electrons(shape, situation)
    if (
        shape.head == "E"
        and not shape.tags
        and shape.after
        and shape.after[0].is_bare
        and (
            added_electrons(as_terms(replace(shape.after[0], token=token.becomes("OPEN", "("))))
            is not None
        )
    ):
        count = Script(Role.ELECTRONS, Side.ABOVE, shape.after[0].parts[0][0])
        shape = replace(shape, after=shape.after[1:]).with_scripts(count)
    is_energy = shape.head == "E" and not shape.tags and not situation.setting.dimer
    if (
        is_energy
        and shape.after
        and shape.after[0].parts[0][0].token.text == "N"
        and situation.has_prose
    ):
        raise Unreadable("an energy has N-1, N or N+1 electrons; for a factor use ×", token)
    counts, labels = shape.having(Role.ELECTRONS), shape.having(Role.LABEL)
    if len(counts) != 1:
        return shape
    is_neutral = added_electrons(counts[0].entry.members[0]) == 0
    if is_neutral and shape.having(Role.WEIGHTS) and (not labels or shape.head in _OF_ORBITALS):
        return shape.without(*counts)  # every ensemble holds N electrons
    if is_neutral and shape.head in _OF_ORBITALS:  # ε_i^N belongs to the ground state
        alone = entry_of(standing_for(ground, token))
        return shape.without(*counts).with_scripts(Script(Role.WEIGHTS, Side.ABOVE, alone))
    if "Gamma" in shape.head and not labels and not shape.having(Role.WEIGHTS, Role.TAG):
        return shape.with_scripts(label(first, token))
    if shape.name in situation.own and not situation.own[shape.name].is_rival:
        names = [
            index_name(only_item(x.entry)) for x in labels if is_neutral and situation.names_an_ion
        ]
        situation.noticed.neutral.update(filter(None, names))
        return shape
    if not labels and shape.item.text in OF_A_STATE and not shape.having(Role.WEIGHTS, Role.TAG):
        return shape.with_scripts(label(first, token))
    if labels and constant(labels[0].entry.members[0]) == first and shape.item.text in OF_A_STATE:
        return shape
    if is_neutral and (not labels or not situation.names_an_ion):
        situation.noticed.neutral.add("")
        return shape.without(*counts)
    number = constant(labels[0].entry.members[0]) if labels else None
    if is_neutral and number is not None and number - first < (situation.setting.neutral or 0):
        return shape.without(*counts)
    if is_neutral and (name := index_name(only_item(labels[0].entry))):
        situation.noticed.neutral.add(name)
        return shape.without(*counts)
    return shape
