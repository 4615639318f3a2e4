"""One statement of a manuscript, read under what holds at its place."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from derivations.latex.author import assumed, settings, sites, sizes
from derivations.latex.author.omitted import AuthorsDialect
from derivations.latex.author.situation import Noticed, Situation, w
from derivations.latex.author.trees import rewritten
from derivations.latex.context.assumptions import FRACTION, RANGE, VALUE
from derivations.latex.context.compact import compact
from derivations.latex.context.declarations import Family, Naming, Origin
from derivations.latex.context.glossary import Entry, assuming
from derivations.latex.context.shapes import Name
from derivations.latex.meaning.claims import Claim, read_claims, read_expression
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.meaning.parameters import read_interval
from derivations.latex.meaning.scope import Conventions, blamed
from derivations.latex.syntax.tree import parse_listing
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import (
    Expression,
    Kind,
    Parameter,
    Setting,
    WeightTuple,
    alpha,
    n,
    occupation,
    other_v,
    xi,
)
from derivations.notation.calculus import Partial
from derivations.notation.greek import GREEK
from derivations.notation.statements import Chain, Relation
from derivations.notation.variables import Index, Ion

_LACKS_POSITIONS = re.compile("a (?:field|density|potential)|its dr|must stand in its integral")
_NAMES = {letter: name for name, letter in GREEK.items()}


@dataclass(frozen=True)
class Understood:
    claims: list[Claim]
    situation: Situation
    defined: DefinedSymbols
    """With whatever the statement defines."""
    is_for_some_sizes: bool = False


def read_statement(
    tokens: list[Token], conditions: list[list[Token]], start: Situation, defined: DefinedSymbols
) -> Understood:
    """`start` has all but the statement's own text and setting. `defined` is left as it is."""
    text = compact(tokens)
    if start.habits.has_coupling and re.search(r"[_^]\{(?:αξ|ξα)\}", text):
        raise Unreadable("are the weights scaled, or is this a coupling beside them?", tokens[0])
    is_of_the_family = sizes.is_of_the_family(text, settings.uses_one_weight(tokens), start)
    if is_of_the_family and not start.is_definition:
        family = Family("", WeightTuple(w))
        sized = replace(start, text=text, family=family, setting=start.usage.setting)
        if found := _size_by_size(tokens, conditions, sized, defined):
            return found
    try:
        return _as_it_stands(tokens, conditions, start, defined)
    except Unreadable:
        sized = replace(start, text=text, setting=start.usage.setting)
        has_a_size = start.habits.equi_extra is not None or start.habits.size_letter in text
        if has_a_size and not start.is_definition and not settings.uses_one_weight(tokens):
            with suppress(Unreadable):
                if found := _size_by_size(tokens, conditions, sized, defined):
                    return found
        raise


def _size_by_size(
    tokens: list[Token], conditions: list[list[Token]], start: Situation, defined: DefinedSymbols
) -> Understood | None:
    """The statement's claims for each size of its ensemble; None if it has no size."""
    found = [
        _in_setting(tokens, conditions, x, defined) for x in sizes.instances(start.text, start)
    ]
    claims = [x for understood in found for x in understood.claims]
    if not found:
        return None
    if start.family and any(xi in x.statement.free for x in claims):
        raise Unreadable("which of the weights of this ensemble are meant?", tokens[0])
    if len(found) > 1 or found[0].situation.setting != start.setting:
        values = (f"{x.situation.size[0]}={x.situation.size[1]}" for x in found if x.situation.size)
        claims[0].notes.append(f"it is checked for {' and '.join(values)} only")
    is_general = sizes.is_general(start) or len(found) > 1
    return replace(found[-1], claims=claims, is_for_some_sizes=is_general)


def _as_it_stands(
    tokens: list[Token], conditions: list[list[Token]], start: Situation, defined: DefinedSymbols
) -> Understood:
    everything = [*tokens, *(x for condition in conditions for x in condition)]
    conditions = [
        x for x in conditions if compact(x) != start.habits.last_state
    ]  # of k = 1, ..., M
    for condition in [*conditions]:
        if count := re.fullmatch(r"N=([0-9])", compact(condition)):
            conditions.remove(condition)
            start = replace(start, usage=start.usage.with_entries(assuming("electrons", count[1])))
    family = settings.family_of(everything, start.usage, start.habits)
    problems = []
    for setting in settings.settings_of(everything, start.usage, family):
        situation = replace(start, text=compact(tokens), setting=setting, family=family)
        try:
            return _in_setting(tokens, conditions, situation, defined)
        except Unreadable as error:
            problems.append(error)
        if (
            start.has_prose
            and _LACKS_POSITIONS.search(problems[-1].cause)
            and "(r'" not in situation.text
        ):
            with suppress(Unreadable):
                return _in_setting(
                    tokens, conditions, replace(situation, is_pointwise=True), defined
                )
    raise problems[0]


def read_side(tokens: list[Token], situation: Situation, defined: DefinedSymbols) -> Expression:
    """An expression, with nothing assumed of it."""
    situation = replace(situation, text=compact(tokens), noticed=Noticed())
    return read_expression(tokens, defined, _conventions(situation))


def _conventions(situation: Situation) -> Conventions:
    usage = situation.usage
    return Conventions(
        situation.setting,
        _counts_spin_orbitals(situation),
        (*_parameters(situation), *([w] if situation.family else [])),
        usage.number("first-state", 0),
        usage.number("first-orbital", 1),
        AuthorsDialect(situation),
    )


def _counts_spin_orbitals(situation: Situation) -> bool:
    """The label N is a spin orbital's, and N/2 a spatial one's, whatever was said before."""
    if not situation.usage.is_declared("spin-orbitals"):
        if re.search(r"[_^]\{[^{}]*(?:N/2|frac\{N\})", situation.text):
            return False
        if re.search(
            r"[εφθ]\}?(?:\^\{[^{}]*\})?_\{N(?:[-+]1)?[},]|Σ_\{.=1\}\^\{N\}", situation.text
        ):
            return True
    return situation.usage.assumes("spin-orbitals")


def _parameters(situation: Situation) -> list[Parameter]:
    """The letters that have been said to be numbers, where they do not stand as labels."""
    found = []
    for entry in situation.usage.entries.values():
        subject, declaration = entry.subject, entry.declaration
        if isinstance(subject, Name) and isinstance(declaration, Naming):
            if declaration.meaning.name == "number":
                found.append(Parameter(subject.head.lstrip("\\")))
        elif _is_a_range_of_numbers(entry):
            with suppress(Unreadable):
                interval = read_interval(parse_listing(list(entry.tokens))[0])
                found += [interval.parameter] if interval else []

    def is_a_label(name: str) -> bool:
        return bool(re.search(rf"_\{{{re.escape(GREEK.get(name, name))}[}}=≥>]", situation.text))

    return [x for x in found if not is_a_label(x.name)]


def _is_a_range_of_numbers(entry: Entry) -> bool:
    text = compact(list(entry.tokens))
    is_declared = entry.origin is Origin.DECLARATION and re.match("[-0-9./]+[<≤].[<≤]", text)
    return bool(FRACTION.fullmatch(text) or is_declared) and not re.search("[ξζn]", text)


def _in_setting(
    tokens: list[Token], conditions: list[list[Token]], start: Situation, defined: DefinedSymbols
) -> Understood:
    """A first reading shows what the statement is about, and so what its omissions mean."""

    def attempt(situation: Situation, more: list[list[Token]]) -> Understood:
        situation, trial = replace(situation, noticed=Noticed()), defined.copy()
        claims = read_claims(tokens, [*conditions, *more], trial, _conventions(situation))
        return Understood(claims, situation, trial)

    try:
        first = attempt(start, [])
    except Unreadable as error:
        try:
            first = attempt(replace(start, is_functional=True), [])
        except Unreadable:
            raise error from None
    situation, noticed = first.situation, first.situation.noticed
    statements = [x.statement for x in first.claims]
    has_density = any(map(assumed.has_free_density, statements)) or _takes_a_density(start)
    if (held := _held_density(first)) and held.subject not in start.usage.entries:
        is_any = start.is_functional or held.subject != "fixed-density"
        again = replace(start, usage=start.usage.with_entries(held), is_functional=is_any)
        return _in_setting(tokens, conditions, again, defined)
    has_density &= noticed.density and not start.usage.assumes("physical-density")
    has_weights = any(assumed.shows_weights(x, start) for x in statements) or (
        start.is_definition and "ξ" in start.text.partition("=")[0]
    )
    has_weights |= any(start.own[x].is_averaged for x in noticed.names if x in start.own)
    settled = replace(
        situation, is_functional=situation.is_functional or has_density, has_weights=has_weights
    )
    more, neutral = _conditions(start, first)
    is_changed = has_density or (has_weights and noticed.weights)
    result = attempt(settled, more) if more or is_changed else first
    settled = replace(settled, noticed=result.situation.noticed)
    settled.noticed.neutral |= neutral
    has_ions = settled.names_an_ion or any(isinstance(x, Ion) for y in statements for x in y.walk())
    if "" in settled.noticed.neutral and not has_ions and settled.setting.n_centred:
        settled = replace(settled, setting=replace(settled.setting, n_centred=False, states=None))
    is_open = start.has_prose and "implicit-weights" not in start.usage.entries
    if is_open and noticed.weights and any(x.kind is Kind.WEIGHTS for x in _idle(result)):
        usage = start.usage.with_entries(assuming("implicit-weights"))
        return _in_setting(tokens, conditions, replace(start, usage=usage), defined)
    if alpha in _idle(result) and start.has_prose:
        raise Unreadable("what is differentiated here does not show the coupling", tokens[0])
    with blamed(tokens[0]):
        for claim in result.claims:
            sites.require_one_number(claim.statement, settled)
        claims = [
            replace(
                x,
                statement=sites.in_our_variables(
                    assumed.with_assumptions(x.statement, settled), settled
                ),
            )
            for x in result.claims
        ]
    claims = [_with_equal_potentials(x) if start.has_prose else x for x in claims]
    return Understood(claims, settled, result.defined)


def _with_equal_potentials(claim: Claim) -> Claim:
    """A strict inequality is meant for potentials that differ, and ours may coincide."""
    weak = {Relation("<"): Relation("≤"), Relation(">"): Relation("≥")}

    def weakened(node: Any, _: Any) -> Chain | None:
        return Chain(*(weak.get(x, x) for x in node.args)) if isinstance(node, Chain) else None

    if other_v not in claim.statement.free:
        return claim
    statement = rewritten(claim.statement, weakened)
    if statement != claim.statement:
        claim.notes.append("v' may equal v, so strictness is not checked")
    return replace(claim, statement=statement)


def _idle(understood: Understood) -> set[Expression]:
    """The variables in which something is differentiated that does not show them."""
    slopes = (x for y in understood.claims for x in y.statement.walk() if isinstance(x, Partial))
    return {x.varied for x in slopes if x.varied not in x.body.free}


def _held_density(understood: Understood) -> Entry | None:
    """The dimer's ∂/∂t, ∂/∂U and ∂/∂w hold a density that is left out: any, or the physical one."""
    situation, noticed = understood.situation, understood.situation.noticed
    is_varied = re.search(r"(?:\}\{|/)∂[tUξ]|∂_\{[tUξ]", situation.text)
    if not (is_varied and situation.setting.dimer and situation.has_prose and noticed.density):
        return None
    is_physical = noticed.physical or situation.usage.assumes("physical-density")
    has_potential = re.search(r"Δv(?![_^])", situation.text)
    return assuming("fixed-density" if is_physical or has_potential else "implicit-density")


def _takes_a_density(situation: Situation) -> bool:
    """Whether the statement defines a functional, whose argument its right side may leave out."""
    left = situation.text.partition(":=")[0]
    return situation.is_definition and bool(re.search(r"[\[(]Δ?n[\])]", left))


def _conditions(situation: Situation, first: Understood) -> tuple[list[list[Token]], set[str]]:
    """The assumed values and ranges that bear on a statement, and its labels of neutral states."""
    free = frozenset().union(*(x.statement.free for x in first.claims))
    indices = {x.name for x in free if isinstance(x, Index)}
    found, neutral = [], set()
    for entry in situation.usage.conditions:
        if situation.is_definition and not entry.is_brief:
            continue
        text = compact(list(entry.tokens)).rstrip(",")
        tokens = [x for x in entry.tokens if x.kind != "GAP"]
        tokens = tokens[:-1] if tokens[-1].kind == "COMMA" else tokens
        if ranged := RANGE.fullmatch(text):
            name = ranged["name"] or ranged["neutral"]
            name = _NAMES.get(name[0], name[0]) + name[1:]
            is_stated = any(f"{x}{ranged['name']}" in situation.text for x in ("∀", "for"))
            if name in indices and ranged["neutral"]:
                neutral.add(name)
            elif name in indices and not is_stated:
                found.append(tokens)
        elif not _is_a_range_of_numbers(entry) and bears_on(text, free, situation.setting):
            is_mixed = any(assumed.has_more(x.statement) for x in first.claims)
            tokens = settings.without_the_ground_weight(tokens, situation.setting.states)
            found += [_solved(tokens)] if is_mixed or not text.startswith("n=n") else []
    return found, neutral


def bears_on(condition: str, free: frozenset[Expression], setting: Setting) -> bool:
    if not VALUE.fullmatch(condition):
        return True  # it was declared, and is read or refused like any condition
    if condition.startswith("ξ"):
        return xi in free or w in free
    if condition.startswith("α"):
        return alpha in free
    if condition.startswith("n=n"):
        return n in free or occupation in free
    return setting.dimer and (occupation in free or "n" not in condition.partition("=")[0])


def _solved(tokens: list[Token]) -> list[Token]:
    """2t = 1 as t = 1/2."""
    if [x.text for x in tokens[:2]] != ["2", "t"]:
        return tokens
    return [*tokens[1:], tokens[0].becomes("SLASH", "/"), tokens[0]]
