"""What the formulas so far have established, and what the words around the next one say of it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from derivations.latex.author.situation import Own, Situation
from derivations.latex.context.glossary import Entry, Usage
from derivations.latex.context.prose import DISPLAY, Formula, Sentence
from derivations.latex.context.shapes import Name, Role, Shape
from derivations.latex.context.stock import PHRASES, pattern, says
from derivations.latex.context.survey import Survey
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.syntax.brackets import depths


@dataclass(frozen=True)
class Knowledge:
    """It is never changed, so that a formula can be read again under other assumptions."""

    defined: DefinedSymbols = field(default_factory=DefinedSymbols)
    own: Mapping[Name, Own] = field(default_factory=dict)
    entries: tuple[Entry, ...] = ()
    """The assumptions that follow from the ensembles defined so far."""
    ensemble: tuple[tuple[int, ...], object] | None = None
    """The section in which the last ensemble was defined, and its kind."""

    def with_own(self, name: Name, own: Own) -> Knowledge:
        return replace(self, own={**self.own, name: own})


@dataclass(frozen=True)
class Place:
    """A formula in its sentence. `start` is the first formula that the sentence goes with."""

    survey: Survey
    formula: Formula
    sentence: Sentence
    start: int

    def situation(self, usage: Usage, knowledge: Knowledge) -> Situation:
        is_arbitrary = says("cues", "arbitrary", self.sentence.text)
        habits, has_prose = self.survey.habits, self.survey.has_prose
        return Situation(usage, habits, knowledge.own, "", usage.setting, has_prose, is_arbitrary)

    @property
    def lead(self) -> str:
        return self.sentence.lead(self.formula)

    @property
    def has_words(self) -> bool:
        return bool(re.search("[a-z]{2}", self.sentence.text))

    @property
    def defines(self) -> bool:
        """Whether the words say that the formula is a definition."""
        goes_on = re.match(r",? ?and\b", self.lead) or not re.search("[a-z]{4}", self.lead)
        lead = self.sentence.text[: self.formula.start] if goes_on else self.lead
        if self.redefines:
            return True
        return says("cues", "definition", self._last_clause(lead))

    @property
    def stipulates(self) -> bool:
        """Whether the words lay the formula down, and it has no further link that is a claim."""
        levels = depths(self.formula.tokens)
        signs = sum(
            x.text in ("=", "≡", ":=", "≤", "≥", "<", ">") and not level
            for x, level in zip(self.formula.tokens, levels, strict=True)
        )
        return signs == 1 and says("cues", "stipulation", self._last_clause(self.lead))

    @property
    def supposes(self) -> bool:
        """Whether the words present the formula as a hypothesis, or as what does not hold."""
        is_supposed = says("cues", "hypothesis", self.lead) or says("cues", "supposed", self.lead)
        return is_supposed or says("cues", "withdrawn", self._sequel)

    @property
    def redefines(self) -> bool:
        """Whether the words after the formula say that it defines something."""
        return says("cues", "redefinition", self._sequel)

    @property
    def _sequel(self) -> str:
        return self.sentence.text[self.formula.end :].partition(DISPLAY)[0]

    @property
    def derives(self) -> bool:
        """Whether the words present the formula as a result."""
        is_defined_in_words = says("cues", "definition", self.lead) and "=" not in self.lead
        return (says("cues", "result", self.lead) or is_defined_in_words) and not self.defines

    @property
    def names_something(self) -> bool:
        """Whether the words beside the formula could be the name of its left side."""
        after = self.sentence.text[self.formula.end :]
        is_named = re.search(r"\b(?:the|an?|its|their|where|with)\b", self.lead)
        return bool(
            is_named or re.match(r",? (?:which )?(?:is|are) (?:called |known as )?the\b", after)
        )

    @staticmethod
    def _last_clause(lead: str) -> str:
        """In "defining X = ..., we find", the cue is spent on X."""
        spent = [x.end() for x in re.finditer(r"⟦[^⟧]*[=≡][^⟧]*⟧", lead)]
        rest = lead[spent[-1] :] if spent else lead
        is_listed = re.fullmatch(r",? ?(?:and )?(?:the [a-z ]*)?", rest)
        clauses = lead if is_listed else rest
        cue = pattern(PHRASES["cues"]["spent"]).split(clauses)
        return cue[-1].replace(DISPLAY, "")

    def has_equated(self, shape: Shape) -> bool:
        """Whether an earlier formula in the text of this sentence says what the symbol equals."""
        survey = self.survey
        earlier = (x for x in self.sentence.formulas if x.place < self.formula.place)
        sides = (survey.symbol(survey.ours[x]) for x in earlier if re.search("[=≡]", x.text))
        return any(x and x.name == shape.name and not _is_one_case(x, shape) for x in sides)

    def completes(self, shape: Shape) -> bool:
        """Whether this is the c of "X = Y + c, with c = ...", where X is new too."""
        first = self.survey.first_mention.get(shape.name)
        if first is None or first is self.formula or first not in self.sentence.formulas:
            return False
        subject = self.survey.symbol(self.survey.ours[first])
        is_a_part = subject and subject.name != shape.name and self.introduces(subject)
        return bool(is_a_part) and says("cues", "auxiliary", self.lead)

    @property
    def constructs(self) -> bool:
        """Whether the words set something up, as "we measure it by" does."""
        return says("cues", "construction", self._last_clause(self.lead))

    def introduces(self, shape: Shape) -> bool:
        """Whether the symbol stands in no earlier sentence."""
        survey = self.survey
        mentions = survey.first_coupled if shape.having(Role.COUPLING) else survey.first_mention
        return shape.name not in mentions or mentions[shape.name].place >= self.start


def _is_one_case(first: Shape, second: Shape) -> bool:
    """Whether only one of two symbols of the same name has weights or a coupling."""
    return any(
        bool(first.having(x)) != bool(second.having(x)) for x in (Role.WEIGHTS, Role.COUPLING)
    )
