"""min, max, inf, sup and arg stat: what they run over, and under which constraint."""

import re
from typing import NamedTuple

from derivations.latex.meaning import parameters
from derivations.latex.meaning.letters import ENSEMBLE_HEADS, TRIAL_SET
from derivations.latex.meaning.literals import index_name, integer, letter_name, lone
from derivations.latex.meaning.occupations import IMPLICIT, as_density
from derivations.latex.meaning.protocol import Items, Left, Meaning
from derivations.latex.meaning.symbols import read_symbol
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Terms,
    as_terms,
    items_in,
    items_of,
    lone_item,
)
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import (
    Expression,
    Kind,
    N,
    Parameter,
    TrialEnsemble,
    density,
    frame,
    occupation,
    trial_state,
    xi,
)
from derivations.notation.algebra import Value
from derivations.notation.calculus import ConstrainedSearch, Extremum, StationaryState
from derivations.notation.variables import Variable

_TILDE = r"\tilde{\Psi}"
_STATES = (r"\Psi", r"\Phi", _TILDE)
_OF_N_ELECTRONS = (Kind.DENSITY, Kind.STATE, Kind.OPERATOR)
_OF_STATES = re.compile(r"(?:\\math\w+\{)?[HWDK]\}?")
"""The usual names of the spaces of all wave functions and of all density operators."""
_RUNS_OVER = "this runs over n, v, a number, a state, an orthonormal set or a density operator"


class _Trial(NamedTuple):
    """What is searched over, what has the density in `→ n`, and the reader of the body."""

    variable: Variable
    source: Expression
    meaning: Meaning


def read(meaning: Meaning, sign: Item, items: Items, left: Left) -> Expression:
    *front, last = entries = _without_the_obvious(sign.below[0])
    signs = [x.text for x in last.relations]
    stated = None if front else parameters.read_interval(last)
    if stated and meaning.context.occupations and stated.parameter == Parameter("n", 0, 2):
        trial, signs = _Trial(occupation, occupation, meaning), []
    elif stated:
        is_free = meaning.dummy(stated.letter) or parameters.is_unknown(stated.letter, meaning)
        if not is_free or stated.is_open:
            raise Unreadable("only a new letter can be given a closed range here", last.token)
        number = stated.parameter
        trial, signs = _Trial(number, number, meaning.within(number.name, number)), []
    elif any(x.relations for x in front) or signs not in ([], ["→"], ["="] if front else []):
        raise Unreadable(f"{_RUNS_OVER}, perhaps with →n", sign.token)
    else:
        trial = _trial(entries[:-1] if signs == ["="] else entries, sign, meaning)
    is_bracketed = len(items) == 1 and items[0].kind == "OPEN"
    body, variable = trial.meaning.product(items, left), trial.variable
    if not is_bracketed:
        left.bind(variable)
    if variable not in (*body.free, *IMPLICIT):
        raise Unreadable(f"what this acts on has no argument [{variable}]", sign.token)
    target = _function(last.members[1], meaning) if signs else None
    if target is None or (target == N and signs == ["→"] and variable.kind in _OF_N_ELECTRONS):
        return (
            StationaryState(body, variable)
            if sign.text == "stat"
            else Extremum(sign.text, body, variable)
        )
    if signs == ["="]:
        return ConstrainedSearch(
            sign.text, body, variable, _function(last.members[0], trial.meaning), target
        )
    if variable == frame and not trial.source.free <= body.free:
        raise Unreadable(
            "with which weights do these states give the density? Write γ^ξ→n", sign.token
        )
    return ConstrainedSearch(sign.text, body, variable, density(trial.source), target)


def _without_the_obvious(entries: Listing) -> Listing:
    """Without what every search assumes: v ∈ X and ⟨Ψ|Ψ⟩ = 1. Ψ, Ψ → n is Ψ → n."""
    kept = list[Related]()
    for entry in entries:
        signs, first = [x.text for x in entry.relations], lone_item(entry.members[0])
        if first and signs == ["∈"] and _is_whole_space(first, entry.members[1]):
            entry = Related(entry.members[:1], ())
        elif first and signs == ["="] and first.opens("⟨") and integer(entry.members[1]) == 1:
            names = [letter_name(lone(x)) for x in first.parts]
            if kept and names == [letter_name(lone((kept[-1],)))] * 2:
                continue
        elif states := _orthogonal(entry):
            kept += () if kept else states
            continue
        elif kept and signs == ["="] and _is_normalisation(entry):
            continue
        elif first and first.opens("{") and first.is_bare and len(first.parts[0]) > 1:
            *front, last = first.parts[0]
            kept += front
            entry = entry._replace(members=(*last.members, *entry.members[1:]))
        name = letter_name(first)
        if signs == ["→"] and name and kept and name == letter_name(lone((kept[-1],))):
            kept.pop()
        kept.append(entry)
    return tuple(kept)


def _orthogonal(entry: Related) -> Listing:
    """The two states of ⟨Ψ_0|Ψ_1⟩ = 0 or ⟨Ψ_k|Ψ_l⟩ = δ_kl, which belong to one set."""
    overlap, value = lone_item(entry.members[0]), lone_item(entry.members[-1])
    if not (overlap and value and overlap.opens("⟨") and value.text in ("0", r"\delta")):
        return ()
    states = [x for part in overlap.parts if (x := lone(part)) and x.text in _STATES]
    are_alike = len({(x.text, len(x.below)) for x in states}) == 1
    is_equation = [x.text for x in entry.relations] == ["="]
    is_pair = len(states) == len(overlap.parts) == 2
    return tuple(x[0] for x in overlap.parts) if is_pair and are_alike and is_equation else ()


def _is_normalisation(entry: Related) -> bool:
    """∫n = N, with or without its r."""
    left, right = ("".join(x.text for x in items_of(terms)) for terms in entry.members)
    return right == "N" and bool(re.fullmatch(r"int(?:d\S*r\}?)?n\(?(?:d\S*r\}?)?", left))


def _is_whole_space(variable: Item, space: Terms) -> bool:
    """A set with a density or an argument is a constraint, and S may hold only determinants."""
    items = [*items_in(space)]
    if any(x.kind == "OPEN" or x.text in ("n", "v", r"\Phi") for x in items):
        return False
    if variable.text in ("n", "v"):
        return items[0].kind == "LETTER"
    is_plain = all(x.text == "N" or x.text.isdigit() for x in items[1:])
    return is_plain and variable.text != r"\Phi" and bool(_OF_STATES.fullmatch(items[0].text))


def _function(terms: Terms, meaning: Meaning) -> Expression:
    """One side of a constraint, where n(r) is n."""
    value = meaning.sum(terms)
    if meaning.context.occupations and value != N:
        return as_density(value)
    return value.body if isinstance(value, Value) and value.body.kind.rank == 1 else value


def _trial(entries: Listing, sign: Item, meaning: Meaning) -> _Trial:
    items = [x for entry in entries if (x := lone_item(entry.members[0]))]
    if len(items) < len(entries):
        raise Unreadable(_RUNS_OVER, sign.token)
    if len(items) > 1:
        return _listed_states(items, meaning)
    (item,) = items
    if item.opens("{") and item.is_bare and (member := lone(item.parts[0])):
        labels = [index_name(lone(x)) for x in member.below]
        if member.text in _STATES and all(labels) and not member.above and not member.primes:
            return _Trial(frame, TrialEnsemble(xi), meaning.within(TRIAL_SET + member.text, frame))
    if item.text in ENSEMBLE_HEADS and item.above and not item.below:
        symbol = read_symbol(item, meaning)
        if [x.kind for x in symbol.parameters] == [Kind.WEIGHTS] and not symbol.above:
            inner = meaning.within(TRIAL_SET + item.text, frame)
            return _Trial(frame, TrialEnsemble(*symbol.parameters), inner)
    is_number = item.text not in _STATES and parameters.is_unknown(item, meaning)
    variable, inner = (
        parameters.bind(item, meaning) if is_number else (meaning.sum(as_terms(item)), meaning)
    )
    if not isinstance(variable, Variable):
        raise Unreadable(_RUNS_OVER, sign.token)
    return _Trial(variable, variable, inner)


def _listed_states(items: list[Item], meaning: Meaning) -> _Trial:
    """Ψ, Ψ' are the first two states of an orthonormal set."""
    names = [letter_name(x) for x in items if x.text in _STATES and not x.above]
    labels = {x.text for y in items if y.text == _TILDE for z in y.below if (x := lone(z))}
    is_numbered = len(labels) == len(items) and all(x.isdigit() for x in labels)
    if len({*filter(None, names)}) < len(items) and not is_numbered:
        raise Unreadable("a list here holds orthonormal states, such as Ψ,Ψ'", items[0].token)
    if meaning.context.setting.states != len(items):
        raise Unreadable(
            f"are these all the ensemble's states? Assume states={len(items)}", items[0].token
        )
    for number, name in enumerate(filter(None, names)):
        meaning = meaning.within(name, trial_state(number))
    meaning.context.notes.append("the states under min or max are taken to be orthonormal")
    return _Trial(frame, TrialEnsemble(xi), meaning)
