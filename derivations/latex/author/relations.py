"""A chain of relations read as a claim or as a definition, and what is known after it."""

from contextlib import suppress
from dataclasses import dataclass, replace

from derivations.latex.author import definitions, ensembles
from derivations.latex.author.definitions import Candidate
from derivations.latex.author.knowledge import Knowledge, Place
from derivations.latex.author.recognition import are_alike
from derivations.latex.author.situation import Own, Situation
from derivations.latex.author.statements import Understood, read_side, read_statement
from derivations.latex.context.compact import compact
from derivations.latex.context.glossary import Usage, assuming
from derivations.latex.context.shapes import Role
from derivations.latex.context.survey import OUR_SYMBOLS
from derivations.latex.meaning.claims import Claim
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.syntax.brackets import depths
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import xi
from derivations.notation.statements import Chain, Relation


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
class Relations:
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

    def _claim(self) -> Outcome:
        is_explicit = any(x.text in definitions.EXPLICIT for x in self.tokens)
        if not self.is_display and not is_explicit:
            return Outcome(None, self.knowledge)
        understood = read_statement(
            self.tokens, self.conditions, self.situation, self.knowledge.defined
        )
        if self.usage.assumes("definition"):
            understood = replace(understood, claims=[posited(x) for x in understood.claims])
        return Outcome(understood, replace(self.knowledge, defined=understood.defined))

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
        shape = candidate.shape
        is_of_a_density = bool(shape.having(Role.COUPLING) or shape.after)
        return Own(shape.written, place, bool(self.declared_at), is_of_a_density=is_of_a_density)

    def _defined(self, candidate: Candidate, *, is_rival: bool = False) -> Outcome:
        name, own = candidate.shape.name, replace(self._own(candidate), is_rival=is_rival)
        knowledge = self.knowledge.with_own(name, own)
        usage = self.usage.with_entries(assuming("own-definitions")) if is_rival else self.usage
        situation = replace(self.place.situation(usage, knowledge), is_definition=True)
        whole = candidate.defining(self.tokens)
        is_chain = (
            sum(x.kind == "RELATION" and not y for x, y in zip(whole, depths(whole), strict=True))
            > 1
        )
        try:
            tokens = candidate.alone if is_chain else whole
            understood = read_statement(tokens, self.conditions, situation, knowledge.defined)
        except Unreadable as error:
            raise Unsettled(error, self._after_a_failure(candidate, error)) from None
        bodies = understood.situation.noticed.defined
        if not bodies:  # one of the paper's symbols, whose definition is checked
            is_open = self.place.has_words and self.place.introduces(candidate.shape)
            return self._with_a_rival(candidate) if is_open and not is_rival else self._claim()
        own = replace(own, has_weights=any(xi in x.free for x in bodies))
        if "ξ" in compact(candidate.other) and not candidate.shape.having(Role.WEIGHTS):
            own = replace(own, is_averaged=own.has_weights)
        if any(ensembles.numbered_weights(x) for x in bodies):
            own = replace(own, states=understood.situation.setting.states)
        defined = self._with_the_functional(candidate, understood)
        is_coupled_only = candidate.shape.having(Role.COUPLING) and name[:2] in OUR_SYMBOLS
        knowledge = self.knowledge if is_coupled_only else knowledge.with_own(name, own)
        entries = (replace(assuming("own-definitions"), start=self.place.formula.place),)
        more = (
            entries if is_rival and (self.declared_at or self.usage.assumes("definition")) else ()
        )
        known = replace(knowledge, defined=defined, entries=knowledge.entries + more)
        if is_chain and self.is_display:  # its other links are claims
            try:
                claiming = replace(situation, is_definition=False)
                understood = read_statement(
                    whole, self.conditions, claiming, self.knowledge.defined
                )
            except Unreadable as error:
                raise Unsettled(error, known) from None
        return Outcome(understood, known)

    def _with_the_functional(self, candidate: Candidate, understood: Understood) -> DefinedSymbols:
        """T_c = T - T_s, with no argument written, defines T_c[n] too."""
        situation = understood.situation
        if (
            situation.noticed.density
            and not situation.is_functional
            and not situation.noticed.physical
        ):
            with suppress(Unreadable):
                functional = replace(situation, is_functional=True)
                return read_statement(candidate.alone, [], functional, understood.defined).defined
        return understood.defined

    def _after_a_failure(self, candidate: Candidate, error: Unreadable) -> Knowledge:
        """The symbol is now unknown, unless it has a meaning that authors hardly vary."""
        name, own = candidate.shape.name, self._own(candidate)
        if definitions.is_standard(candidate.shape, self.usage):
            return self.knowledge
        outside = getattr(error, "is_outside", False)
        return self.knowledge.with_own(
            name, replace(own, problem="its definition is unread", is_outside=outside)
        )

    def _builds_on_a_variant(self, outcome: Outcome) -> bool:
        """Whether a definition uses the author's ensemble Hartree energy, which is not ours."""
        names = outcome.understood.situation.noticed.names if outcome.understood else set()
        own = self.knowledge.own
        return any(
            x in own and not own[x].is_rival and x.tags == ("h",) and own[x].has_weights
            for x in names
        )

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


def posited(claim: Claim) -> Claim:
    """A statement that is taken as given: its last side, defined as itself."""
    last = [x for x in claim.statement.walk() if isinstance(x, Chain)][-1].members[-1]
    return replace(claim, statement=Chain(last, Relation(":="), last))
