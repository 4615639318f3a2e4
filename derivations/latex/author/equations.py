"""One equation of a manuscript, as a definition or as a claim, and what it adds to what is known."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from derivations.latex.author import definitions, ensembles, settings
from derivations.latex.author.definitions import Candidate, Standing
from derivations.latex.author.knowledge import Knowledge, Place
from derivations.latex.author.recognition import are_alike
from derivations.latex.author.situation import Own, Situation, w
from derivations.latex.author.statements import Understood, read_side, read_statement
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.declarations import Assumption, Condition, Family, Origin
from derivations.latex.context.glossary import Entry, Glossary, Usage, assuming
from derivations.latex.context.shapes import TAGS, Role
from derivations.latex.context.survey import OUR_SYMBOLS
from derivations.latex.meaning.claims import Claim
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.syntax.signs import with_ion_labels
from derivations.latex.syntax.spelling import spell
from derivations.latex.tex.tokens import Token, Unreadable, tokenize
from derivations.notation import Setting, WeightTuple, xi
from derivations.notation.statements import Chain, Relation

_OF_AN_ENSEMBLE = ("E", r"\mathcal{E}", "n", r"\hat{\Gamma}", r"\hat{D}", r"\Gamma", r"\hat{n}")
_NUMBER = re.compile(r"[-+]?(?:[0-9./…,]|frac|[{}])+")
_LIKE_A_RESULT = re.compile(
    r"^(?:[-+0-9./()\[\]|{}^,ξαNn]|frac)*$|(?<![a-z\\{])t(?![a-z])|U(?![_^\[(])|Δ[vn]|\^\{(?:1/2|frac)|[JK]_|Σ.*frac"
)
"""Closed forms and sums over states, which are seldom what defines a symbol."""
_CONDITIONAL = re.compile(r"\b(?:if|when|whenever|for|at|unless|case|limit) $")


class Unsettled(Unreadable):
    """An equation could not be read, but it still tells something of its symbol."""

    def __init__(self, error: Unreadable, knowledge: Knowledge) -> None:
        super().__init__(error.cause, error.token)
        self.error, self.knowledge = error, knowledge


@dataclass(frozen=True)
class Outcome:
    understood: Understood | None
    """None for an inline formula that defines nothing."""
    knowledge: Knowledge
    may_define: bool = False
    """Whether the words allow that the claim is a definition."""
    has_a_rival: bool = False
    """Whether it may be the author's own definition of a symbol that has a usual meaning."""


@dataclass(frozen=True)
class Equation:
    """A chain of relations at its place, with what is assumed and known there."""

    tokens: list[Token]
    conditions: list[list[Token]]
    place: Place
    usage: Usage
    knowledge: Knowledge
    declared_at: str | None = None
    """The `file:line` of a declared definition."""
    explains: bool = False
    """Whether it follows "where" within a display."""

    @property
    def situation(self) -> Situation:
        return self.place.situation(self.usage, self.knowledge)

    @property
    def is_display(self) -> bool:
        return self.place.formula.is_display and not self.declared_at

    def read(self) -> Outcome:
        found = definitions.candidates(self.tokens, self.situation)
        equation = next(filter(None, map(self._with_its_ensemble, found[:1])), self)
        return equation._read(found, is_of_an_ensemble=equation is not self)

    def if_new(self) -> Knowledge:
        """What is known with this definition, if it can be read and its symbol is free."""
        for x in definitions.candidates(self.tokens, self.situation)[:1]:
            standing = definitions.standing(x, self.situation, self.knowledge.defined)
            with suppress(Unreadable):
                if standing in (Standing.NEW, Standing.USUAL, Standing.NAMED):
                    return self._defined(x).knowledge
        return self.knowledge

    def _read(self, found: list[Candidate], *, is_of_an_ensemble: bool) -> Outcome:
        if is_of_an_ensemble:
            return self._claim()
        judged = [(x, definitions.standing(x, self.situation, self.knowledge.defined)) for x in found]
        for candidate, standing in judged:
            if outcome := self._as_definition(candidate, standing):
                return outcome
        for candidate, standing in judged:
            if candidate.is_left and self._may_differ(candidate, standing):
                return self._with_a_rival(candidate)
        outcome = self._claim()
        is_anew = any(x.is_left and y is Standing.OWN for x, y in judged) and self.place.defines
        return replace(outcome, may_define=is_anew)

    def _claim(self) -> Outcome:
        is_explicit = any(x.text in definitions.EXPLICIT for x in self.tokens)
        if not self.is_display and not is_explicit:
            return Outcome(None, self.knowledge)
        understood = read_statement(self.tokens, self.conditions, self.situation, self.knowledge.defined)
        if self.usage.assumes("definition"):
            understood = replace(understood, claims=[posited(x) for x in understood.claims])
        return Outcome(understood, replace(self.knowledge, defined=understood.defined))

    # Definitions

    def _as_definition(self, candidate: Candidate, standing: Standing) -> Outcome | None:
        place, shape = self.place, candidate.shape
        own = self.knowledge.own.get(shape.name)
        if standing is Standing.FIRM or (standing is Standing.OWN and not candidate.is_explicit):
            is_anew = standing is Standing.OWN and self.usage.assumes("definition")
            return self._defined(candidate) if is_anew else None
        if standing is Standing.OURS and not own and candidate.relation != "≡":
            if self.usage.assumes("definition") or self.declared_at:
                return self._defined(candidate, is_rival=not candidate.is_explicit)
        if candidate.is_explicit or self.usage.assumes("definition") or self.declared_at:
            return self._defined(candidate)
        if standing is Standing.OURS:
            return None
        is_first = place.introduces(shape)
        if not self.is_display:
            return self._defined_in_the_text(candidate, standing)
        if standing is Standing.NAMED:
            return None
        if standing is Standing.USUAL:
            is_own = is_first and (place.defines or candidate.relation == "≡" or not place.has_words)
            is_own &= candidate.is_left or candidate.relation == "≡"
            return self._defined(candidate) if is_own and (place.has_words or candidate.relation == "≡") else None
        if place.defines or candidate.relation == "≡" or (self.explains and is_first):
            return self._defined(candidate)
        if definitions.is_a_label(shape):
            return None
        is_closed = _LIKE_A_RESULT.search(compact(candidate.other)) or shape.item.primes
        is_closed = place.has_words and (is_closed or not place.names_something)
        if own and own.problem:
            return None
        if is_first and not place.derives and not is_closed:
            return self._defined(candidate)
        raise self._doubtful(candidate)

    def _defined_in_the_text(self, candidate: Candidate, standing: Standing) -> Outcome | None:
        place, shape = self.place, candidate.shape
        if candidate.relation == "=":
            is_value = _NUMBER.fullmatch(compact(candidate.other)) or definitions.is_a_label(shape)
            if is_value or _CONDITIONAL.search(place.lead):
                return None
        if standing is not Standing.NEW:
            is_one_case = any(compact([x.entry.token]).isdigit() for x in shape.having(Role.LABEL))
            is_own = place.introduces(shape) or place.defines
            if is_one_case or not is_own or (not candidate.is_left and candidate.relation == "="):
                return None
        try:
            outcome = self._defined(candidate)
        except Unsettled:
            if standing is Standing.NAMED or shape.head in ("H", r"\hat{H}", r"\hat{V}", r"\hat{v}", r"\hat{U}"):
                return None
            raise
        return Outcome(None, self.knowledge) if self._is_usual(candidate, outcome) else outcome

    def _is_usual(self, candidate: Candidate, outcome: Outcome) -> bool:
        """Whether a definition says just what its symbol was taken for anyway."""
        if outcome.understood is None:
            return False
        situation = replace(outcome.understood.situation, own=self.knowledge.own, usage=self.usage)
        with suppress(Unreadable):
            usual = read_side(candidate.tokens, situation, self.knowledge.defined)
            return any(are_alike(usual, x) for x in situation.noticed.defined)
        return False

    def _own(self, candidate: Candidate) -> Own:
        place = self.declared_at or candidate.tokens[0].place
        return Own(candidate.shape.written, place, is_declared=bool(self.declared_at))

    def _defined(self, candidate: Candidate, *, is_rival: bool = False) -> Outcome:
        name, own = candidate.shape.name, replace(self._own(candidate), is_rival=is_rival)
        knowledge = self.knowledge.with_own(name, own)
        usage = self.usage.with_entries(assuming("own-definitions")) if is_rival else self.usage
        situation = replace(self.place.situation(usage, knowledge), is_definition=True)
        tokens = candidate.defining(self.tokens) if self.is_display else candidate.alone
        defined = knowledge.defined
        try:
            understood = read_statement(tokens, self.conditions, situation, defined)
        except Unreadable as error:
            raise Unsettled(error, self._after_a_failure(candidate, situation, error)) from None
        bodies = understood.situation.noticed.defined
        if not bodies:  # one of the paper's symbols, whose definition is checked
            is_open = self.place.has_words and self.place.introduces(candidate.shape)
            return self._with_a_rival(candidate) if is_open and not is_rival else self._claim()
        own = replace(own, has_weights=any(xi in x.free for x in bodies))
        if any(ensembles.numbered_weights(x) for x in bodies):
            own = replace(own, states=understood.situation.setting.states)
        defined = self._with_the_functional(candidate, understood)
        is_coupled_only = candidate.shape.having(Role.COUPLING) and name[:2] in OUR_SYMBOLS
        knowledge = self.knowledge if is_coupled_only else knowledge.with_own(name, own)
        entries = (replace(assuming("own-definitions"), start=self.place.formula.place),)
        more = entries if is_rival and (self.declared_at or self.usage.assumes("definition")) else ()
        return Outcome(understood, replace(knowledge, defined=defined, entries=knowledge.entries + more))

    def _with_the_functional(self, candidate: Candidate, understood: Understood) -> DefinedSymbols:
        """T_c = T - T_s, with no argument written, defines T_c[n] too."""
        situation = understood.situation
        if situation.noticed.density and not situation.is_functional and not situation.noticed.physical:
            with suppress(Unreadable):
                functional = replace(situation, is_functional=True)
                return read_statement(candidate.alone, [], functional, understood.defined).defined
        return understood.defined

    def _after_a_failure(self, candidate: Candidate, situation: Situation, error: Unreadable) -> Knowledge:
        """A further link of the chain may be what failed. Otherwise the symbol is now unknown."""
        name, own = candidate.shape.name, self._own(candidate)
        with suppress(Unreadable):
            alone = read_statement(candidate.alone, self.conditions, situation, self.knowledge.defined)
            if alone.situation.noticed.defined:
                known = replace(self.knowledge, own=situation.own)
                return replace(known, defined=alone.defined)
        if name[:2] in OUR_SYMBOLS:
            return self.knowledge
        outside = getattr(error, "is_outside", False)
        return self.knowledge.with_own(name, replace(own, problem="its definition is unread", is_outside=outside))

    def _doubtful(self, candidate: Candidate) -> Unreadable:
        """A result about a symbol that only words define. It is used, but refutes nothing."""
        written = candidate.shape.written
        cause = (
            f"unknown symbol {written}; the text gives it a meaning that we do not follow, so this "
            "may be a claim. Declare its meaning, or write := if this defines it"
        )
        error = Unreadable(cause, candidate.tokens[0])
        try:
            knowledge = self._defined(candidate).knowledge
        except Unsettled as failure:
            return Unsettled(error, failure.knowledge)
        name = candidate.shape.name
        if name not in knowledge.own:
            return error
        return Unsettled(error, knowledge.with_own(name, replace(knowledge.own[name], is_doubtful=True)))

    def _may_differ(self, candidate: Candidate, standing: Standing) -> bool:
        """Whether this may be the author's own definition of a symbol that has a usual meaning."""
        place = self.place
        if standing not in (Standing.USUAL, Standing.NAMED, Standing.OURS) or not place.has_words:
            return False
        if candidate.shape.name in self.knowledge.own or _NUMBER.fullmatch(compact(candidate.other)):
            return False
        return place.defines or (place.introduces(candidate.shape) and not place.derives)

    def _builds_on_a_variant(self, outcome: Outcome) -> bool:
        """Whether a definition uses the author's own Hartree energy, say, and so differs from ours."""
        names = outcome.understood.situation.noticed.names if outcome.understood else set()
        own = self.knowledge.own
        return any(x in own and not own[x].is_rival and x.tags == ("h",) and own[x].has_weights for x in names)

    def _with_a_rival(self, candidate: Candidate) -> Outcome:
        """The usual meaning stays, and the author's is kept for another reading."""
        rival = None
        with suppress(Unreadable):
            rival = self._defined(candidate, is_rival=True)
        if rival and self.usage.assumes("own-definitions"):
            return rival
        if rival and self.place.defines and self._builds_on_a_variant(rival):
            return self._defined(candidate)
        outcome = self._claim()
        if not rival or self._is_usual(candidate, rival):
            return outcome
        return replace(outcome, knowledge=rival.knowledge, has_a_rival=True)

    # Ensembles

    def _with_its_ensemble(self, candidate: Candidate) -> "Equation | None":
        """This equation under the ensemble that it defines, if it defines one."""
        shape, place = candidate.shape, self.place
        named = self.usage.meaning(shape.name)
        has_weights = shape.having(Role.WEIGHTS) or shape.tags == ("ens",)
        is_whole = has_weights or (named and named.name.startswith("ensemble"))
        tags = [x for x in shape.tags if x != "ens"]
        if shape.head not in _OF_AN_ENSEMBLE or not is_whole or shape.name.labels:
            return None
        if len(tags) > 1 or any(x in TAGS for x in tags):
            return None
        is_triplet = bool(re.search(r"[En](?:\^\{[^{}]*\})?_\{T(?:_\{1\})?\}", compact(candidate.other)))
        usage = self.usage.with_entries(assuming("triplet")) if is_triplet else self.usage
        situation = replace(self.place.situation(usage, self.knowledge), setting=Setting())
        if settings.uses_one_weight(candidate.other):
            situation = replace(situation, family=Family("", WeightTuple(w)))
        elif place.survey.has_prose is False and not self.declared_at and "Σ" not in compact(candidate.other):
            return None
        try:
            body = read_side(candidate.other, situation, self.knowledge.defined)
        except Unreadable:
            body = None
        latex = f"{shape.written} := {as_written(candidate.other)}"
        ensemble = ensembles.ensemble_of(body, latex) if body else ensembles.unreadable(candidate.other, latex)
        if not ensemble or not self._is_new(ensemble, tags):
            return None
        entries = self._entries(ensemble, "".join(tags), is_triplet, candidate.tokens[0])
        last = self.knowledge.ensemble if tags else (place.sentence.section, _kind(ensemble))
        knowledge = replace(self.knowledge, entries=(*self.knowledge.entries, *entries), ensemble=last)
        merged = Glossary([*self.usage.entries.values(), *entries]).at(place.formula.place)
        return replace(self, usage=replace(merged, doubts=self.usage.doubts), knowledge=knowledge)

    def _is_new(self, ensemble: ensembles.Ensemble, tags: list[str]) -> bool:
        """A slip in a formula for the ensemble at hand must not become another ensemble."""
        place, last = self.place, self.knowledge.ensemble
        if self.declared_at or (tags and not self.usage.family(tags[0])):
            return True
        if tags or last is None:
            return not tags
        section, kind = last
        if kind == _kind(ensemble):
            is_anew = place.defines and section != place.sentence.section
            return is_anew or (ensemble.family is None and ensemble.states is None)
        is_announced = self.usage.may_assume("states") or ensemble.states is None or ensemble.is_n_centred
        return place.defines or (bool(is_announced) and (place.has_words or not ensemble.family))

    def _entries(self, ensemble: ensembles.Ensemble, tag: str, is_triplet: bool, token: Token) -> list[Entry]:
        start = 0 if self.declared_at and not self.place.start else self.place.formula.place
        origin = Origin.DECLARATION if self.declared_at and tag else Origin.TEXT
        entry = Entry(None, Assumption("states"), origin, self.declared_at or token.place, start)
        if is_triplet:
            stop = self.place.survey.end_of_section(self.place.sentence)
            return [replace(entry, subject="triplet", declaration=Assumption("triplet"), stop=stop)]
        family = ensemble.family or (tag and ensemble.states == 2 and Family(tag, WeightTuple(w), Setting(states=2)))
        if tag:
            return [replace(entry, subject=("ensemble", tag), declaration=family)] if family else []
        found = [replace(entry, subject=x.subject, declaration=x) for x in ensemble.assumptions()]
        found.append(replace(entry, subject=("ensemble", ""), declaration=family or Assumption("family", "any")))
        for sign in "+-":
            latex = rf"\xi_{sign}=0"
            is_absent = ensemble.absent and (ensemble.absent.added > 0) == (sign == "+")
            tokens = tuple(token.becomes(x.kind, x.text) for x in with_ion_labels(spell(list(tokenize(latex)))))
            declaration = Condition(latex) if is_absent else Assumption("ion", "any")
            found.append(replace(entry, subject=("condition", f"ξ_{{{sign}}}"), declaration=declaration, tokens=tokens))
        return found


def _kind(ensemble: ensembles.Ensemble) -> object:
    family = ensemble.family
    return (family.setting.states, family.setting.n_centred) if family else (ensemble.states, ensemble.is_n_centred)


def posited(claim: Claim) -> Claim:
    """A statement that is taken as given: its last side, defined as itself."""
    last = [x for x in claim.statement.walk() if isinstance(x, Chain)][-1].members[-1]
    return replace(claim, statement=Chain(last, Relation(":="), last))
