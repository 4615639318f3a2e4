"""Common short spellings, written out: |κ⟩, E(N-1), and an operator without its hat."""

from __future__ import annotations

import re
from dataclasses import replace

from derivations.latex.author.situation import Situation
from derivations.latex.author.trees import equated, letter, standing_for, whole_number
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
)
from derivations.latex.meaning.electrons import added_electrons
from derivations.latex.meaning.literals import constant, index_name
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Term,
    Terms,
    as_listing,
    as_terms,
    items_in,
    lone_item,
    members_of,
)
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import ground

_CONSTANTS = (r"\mathrm{const}", r"\mathrm{constant}", r"\mathrm{cst}", "C", "c", r"\mu")
_OF_ORBITALS = (r"\varphi", r"\varepsilon")
_OF_POTENTIALS = re.compile(r"δn\(r\)|v(?:\^\{[^{}]*\})?_\{(?:[sS]|KS)[,}]")


def is_integral(item: Item, parts: list[Listing]) -> bool:
    """Whether it is (pq|rs) or ⟨pq|rs⟩."""
    sides = [[*items_in(*members_of(x))] for x in parts]
    labels = [x for side in sides for x in side]
    has_labels = all(x.is_bare and len(x.text) <= 2 and x.text not in "nv" for x in labels)
    return item.opens("(⟨") and len(sides) == 2 and len(labels) in (2, 4) and has_labels


def with_hats(operator: Listing) -> Listing:
    """Between a bra and a ket, H, T, V and W are operators."""

    def dressed(item: Item) -> Item:
        if item.kind == "LETTER" and item.text in "HTVW":
            return replace(item, token=item.token.becomes("LETTER", rf"\hat{{{item.text}}}"))
        return replace(item, parts=tuple(map(with_hats, item.parts))) if item.opens("(") else item

    def terms(written: Terms) -> Terms:
        return tuple(x._replace(items=tuple(map(dressed, x.items))) for x in written)

    return tuple(x._replace(members=tuple(map(terms, x.members))) for x in operator)


def ensemble_average(item: Item) -> list[Item] | None:
    """⟨A⟩_ξ or ⟨A⟩^{ξ,α} as Tr[Γ A]; None for any other item."""
    if not item.opens("⟨") or len(item.parts) != 1:
        return None
    scripts, token = shape_of(item).scripts, item.token
    if not scripts or any(x.role not in (Role.WEIGHTS, Role.COUPLING) for x in scripts):
        return None
    operator = Item(token.becomes("OPEN", "("), (with_hats(item.parts[0]),))
    mixture = replace(letter(r"\hat{\Gamma}", token), above=(tuple(x.entry for x in scripts),))
    product = Item(
        token.becomes("OPEN", "["),
        (as_listing(mixture, Item(token.becomes("TIMES", "×")), operator),),
    )
    return [letter(r"\mathrm{Tr}", token), product]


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
    written = Related(((*as_terms(letter("N", token)), *added),), ())
    plain = shape.without(*shape.having(Role.ELECTRONS))
    plain = replace(plain, after=plain.after[1:]) if is_after else plain
    return plain.with_scripts(Script(Role.ELECTRONS, Side.ABOVE, written))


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
