"""Whether one equation of a manuscript is read as a definition or as a claim."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from derivations.latex.author import definitions
from derivations.latex.author.definitions import Candidate, Standing
from derivations.latex.author.knowledge import Knowledge
from derivations.latex.author.mixtures import Mixture
from derivations.latex.author.relations import Outcome, Relations, Unsettled
from derivations.latex.author.sizes import is_last_level
from derivations.latex.context.compact import compact
from derivations.latex.context.shapes import Role
from derivations.latex.tex.tokens import Unreadable

_NUMBER = re.compile(r"[-+]?(?:[0-9./…,]|frac|[{}])+")
_LIKE_A_RESULT = re.compile(
    r"^(?:[-+0-9./()\[\]|{}^,ξαNn]|frac)*$|(?<![a-z\\{])t(?![a-z])|U(?![_^\[(])|Δ[vn]|\^\{(?:1/2|frac)|[JK]_|Σ.*frac"
)
"""Closed forms and sums over states, which are seldom what defines a symbol."""
_OBSERVABLES = ("excitation-energy", "ionisation-energy", "electron-affinity", "fundamental-gap")
"""Once the text has named one of these, a formula for it is a result."""
_CONDITIONAL = re.compile(r"\b(?:if|when|whenever|for|at|unless|case|limit) $")


@dataclass(frozen=True)
class Equation(Relations):
    """A chain of relations, read in the way that its symbols and the words around it suggest."""

    def read(self) -> Outcome:
        found = definitions.candidates(self.tokens, self.situation)
        found = [x for x in found if not is_last_level(x.tokens, self.situation)]
        mixture = Mixture(self.place, self.usage, self.knowledge, self.declared_at)
        if found and (after := mixture.after(found[0])):
            usage, knowledge = after
            try:
                return replace(self, usage=usage, knowledge=knowledge)._claim()
            except Unreadable as error:
                raise Unsettled(error, knowledge) from None
        return self._read(found)

    def if_new(self) -> Knowledge:
        """What is known with this definition, if it can be read and its symbol is free."""
        for x in definitions.candidates(self.tokens, self.situation)[:1]:
            standing = definitions.standing(x, self.situation, self.knowledge.defined)
            with suppress(Unreadable):
                if standing in (Standing.NEW, Standing.USUAL, Standing.NAMED):
                    return self._defined(x).knowledge
        return self.knowledge

    def _read(self, found: list[Candidate]) -> Outcome:
        judged = [
            (x, definitions.standing(x, self.situation, self.knowledge.defined)) for x in found
        ]
        for candidate, standing in judged:
            if outcome := self._as_definition(candidate, standing):
                return outcome
        for candidate, standing in judged:
            if candidate.is_left and self._may_differ(candidate, standing):
                return self._with_a_rival(candidate)
        outcome = self._claim()
        is_anew = any(x.is_left and y is Standing.OWN for x, y in judged) and self.place.defines
        return replace(outcome, may_define=is_anew)

    # Definitions

    def _as_definition(self, candidate: Candidate, standing: Standing) -> Outcome | None:
        place, shape = self.place, candidate.shape
        own = self.knowledge.own.get(shape.name)
        if standing is Standing.FIRM or (standing is Standing.OWN and not candidate.is_explicit):
            is_anew = standing is Standing.OWN and self.usage.assumes("definition")
            return self._defined(candidate) if is_anew else None
        is_declared = self.usage.assumes("definition") or self.declared_at
        if standing is Standing.OURS and is_declared and not own:
            return self._defined(candidate, is_rival=not candidate.is_explicit)
        if candidate.is_explicit or is_declared:
            return self._defined(candidate)
        if standing is Standing.OURS:
            return None
        is_first = place.introduces(shape)
        if not self.is_display:
            return self._defined_in_the_text(candidate, standing)
        if standing is Standing.NAMED:
            return None
        if standing is Standing.USUAL:
            is_own = is_first and (
                place.defines or candidate.relation == "≡" or not place.has_words
            )
            is_own &= candidate.is_left or candidate.relation == "≡"
            return (
                self._defined(candidate)
                if is_own and (place.has_words or candidate.relation == "≡")
                else None
            )
        if place.defines or candidate.relation == "≡" or (self.explains and is_first):
            return self._defined(candidate)
        if definitions.is_a_label(shape):
            return None
        is_closed = _LIKE_A_RESULT.search(compact(candidate.other)) or shape.item.primes
        is_closed = place.has_words and (is_closed or not place.names_something)
        if own and own.problem:
            return None
        is_set_up = place.constructs or place.completes(shape)
        if is_first and (is_set_up or not (place.derives or is_closed)):
            return self._defined(candidate)
        if definitions.is_guessed(candidate, self.situation, self.knowledge.defined):
            return None
        raise self._doubtful(candidate)

    def _defined_in_the_text(self, candidate: Candidate, standing: Standing) -> Outcome | None:
        place, shape = self.place, candidate.shape
        if candidate.relation == "=":
            is_value = _NUMBER.fullmatch(compact(candidate.other)) or definitions.is_a_label(shape)
            is_value = is_value or _is_one_occupation(candidate)
            if is_value or _CONDITIONAL.search(place.lead):
                return None
        if standing is not Standing.NEW:
            labels = [compact([x.entry.token]) for x in shape.having(Role.LABEL)]
            is_lumo = labels == ["l"] and self.situation.habits.has_frontier_letters
            is_one_case = is_lumo or any(x.isdigit() for x in labels)
            is_own = place.introduces(shape) or place.defines
            if is_one_case or not is_own or (not candidate.is_left and candidate.relation == "="):
                return None
        try:
            outcome = self._defined(candidate)
        except Unsettled:
            if standing is Standing.NAMED or shape.head in (
                "H",
                r"\hat{H}",
                r"\hat{V}",
                r"\hat{v}",
                r"\hat{U}",
            ):
                return None
            raise
        return Outcome(None, self.knowledge) if self._is_usual(candidate, outcome) else outcome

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
        return Unsettled(
            error, knowledge.with_own(name, replace(knowledge.own[name], is_doubtful=True))
        )

    def _may_differ(self, candidate: Candidate, standing: Standing) -> bool:
        """Whether this may be the author's own definition of a symbol that has a usual meaning."""
        place = self.place
        if standing not in (Standing.USUAL, Standing.NAMED, Standing.OURS) or not place.has_words:
            return False
        if candidate.shape.name in self.knowledge.own or _NUMBER.fullmatch(
            compact(candidate.other)
        ):
            return False
        if place.defines:
            return True
        named = self.usage.meaning(candidate.shape.name)
        if place.has_equated(candidate.shape) or (named and named.name in _OBSERVABLES):
            return False
        return place.introduces(candidate.shape) and not place.derives


def _is_one_occupation(candidate: Candidate) -> bool:
    """Whether it is like f_l = w, which gives one orbital's value and no rule for all."""
    shape = candidate.shape
    is_plain = not shape.points and "_" not in compact(candidate.other)
    return shape.head in ("f", r"\theta") and bool(shape.scripts) and is_plain
