"""What the text of a manuscript adds to its glossary: names, assumptions and conditions."""

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise

from derivations.latex.context import assumptions, two_sites
from derivations.latex.context.assumptions import Reach, Scope
from derivations.latex.context.compact import compact
from derivations.latex.context.declarations import (
    Assumption,
    Condition,
    Declaration,
    Definition,
    Naming,
    OnSites,
    Origin,
)
from derivations.latex.context.glossary import Entry, our_symbol
from derivations.latex.context.names import values_in
from derivations.latex.context.prose import Formula, Sentence
from derivations.latex.context.shapes import Name, Role, Shape
from derivations.latex.context.stock import MEANINGS, PHRASES, Meaning, pattern, says
from derivations.latex.context.survey import (
    BARE_DENSITY,
    OUR_SYMBOLS,
    Survey,
    condition_subject,
    is_ours,
)
from derivations.latex.context.terms import named_terms
from derivations.latex.syntax.vocabulary import INDEX_LETTERS
from derivations.latex.tex.tokens import Token, written

_OPEN = ("v", "n", "E", r"\Psi", r"\Phi", r"\mathcal{E}", "J", "K", r"\hat{V}")
"""Without tags and labels, these letters of ours mean what the text says."""
_HATLESS = ("H", "T", "V", "W", "D", r"\Gamma", r"\gamma")
_LANDMARK = re.compile(r"\b(?:changes? (?:its |their )?sign|kinks?|cusps?|peaks?|diverges?) at $")
"""Where a curve does something, which is no assumption for what follows."""
_NEVER_NAMED = ("t", "N", "r", r"\mathbf{r}", r"\Delta v", r"\Delta n")
_LABELS = {
    x for x in INDEX_LETTERS if not x.isupper() and x not in ("n", r"\eta", r"\gamma", r"\mu")
}
_CUT_OFF = re.compile(r"ξ_\{(?P<label>[^\W\d])\}=0 ∀?(?P=label)(?P<sign>[>≥])(?P<bound>.+)")
_GROUND_STATE = Assumption("ground-state")
_AVERAGED = re.compile(r"n(?:\(r\))?(?:=|≡|:=)(?:Σ_\{[^{}]*\}(?:\^\{[^{}]*\})?ξ_|\(1-ξ\)n)")


def take_in_the_text(survey: Survey) -> None:
    text = _Text(survey)
    for sentence, formula, meaning in survey.named:
        text.name(sentence, formula, meaning)
    for sentence in survey.sentences:
        text.assume(sentence)
        text.define_in_words(sentence)
        text.define_terms(sentence)


class _Text:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._first_display = next((x for x in survey.sentences if x.has_display), None)

    def name(self, sentence: Sentence, formula: Formula, meaning: Meaning) -> None:
        shape = self.survey.symbol(self.survey.ours[formula])
        if meaning.letter or not shape or shape.name.labels not in meaning.labels:
            return
        is_a_label = shape.head in _LABELS and meaning.name not in ("number", "unknown")
        if not shape.scripts and (shape.head in _NEVER_NAMED or is_a_label):
            return
        if meaning.name == "trial-density" and shape.item.text == "n":
            return
        if meaning.name.startswith("trial-") and shape.tags == ("s",):
            return  # a Kohn-Sham quantity that serves as a trial is still that quantity
        if shape.head == r"\Delta n":  # its scripts say which density it is
            return
        if meaning.name == "minimiser":
            meaning = _minimiser(
                shape, sentence.lead(formula) + sentence.text[formula.end :].partition(",")[0]
            )
        is_calligraphic = "mathcal" in shape.head
        if not _may_mean(shape, meaning) or (is_calligraphic and _is_settled(shape.name)):
            return
        name, target = shape.name, meaning.symbol and our_symbol(meaning.symbol)
        is_itself = target and (target.head, target.tags) == name[:2]
        is_open = not name.tags and name.head in _OPEN and not name.labels
        is_open |= name.head == "n" and meaning.name == "occupation"
        is_open |= name.head in (r"\Psi", r"\Phi") and meaning.name in ("trial-state", "ks-state")
        if name[:2] in OUR_SYMBOLS and not (is_itself or is_open or meaning.name == "unknown"):
            return
        if (
            name.tags
            and not is_itself
            and (name.head, name.tags[:1]) in OUR_SYMBOLS
            and name.tags[1:]
        ):
            return  # an approximation to one of ours, or a variant of it
        if name.head in _OPEN[:3] and not name.tags and shape.having(Role.WEIGHTS, Role.COUPLING):
            return  # it says nothing of the bare letter
        reach = Reach.PARAGRAPH if meaning.brief else Reach.PAPER
        scope = Scope(Reach.SECTION if meaning.name == "unknown" else reach, None)
        if name == BARE_DENSITY:
            lead = sentence.lead(formula)[-40:]
            if re.search(r"\b(?:an?|any|given|trial|arbitrary|some|fixed|same)\b[^,]*$", lead):
                return
            has_another = ("n", ()) in self.survey.habits.weighted
            has_another |= (
                meaning.name != "ensemble-density" and Name("n", (), 1) in self.survey.first_mention
            )
            scope = Scope(Reach.SENTENCE, None) if has_another else scope
        self._from_the_text(sentence, Naming(shape.written, meaning), name, scope, formula.start)

    def assume(self, sentence: Sentence) -> None:
        for assumption, scope, offset in assumptions.assumptions_in(sentence):
            if assumption.word == "spatial-orbitals" and self._speaks_of_spin_orbitals(sentence):
                continue
            self._from_the_text(sentence, assumption, assumption.subject, scope, offset)
        for name in ("orthonormal",) if says("cues", "orthonormal", sentence.text) else ():
            self._from_the_text(sentence, Assumption(name), name, Scope(Reach.PARAGRAPH, None), 0)
        cut_off = self._cut_off(sentence)
        for formula in sentence.formulas:
            text = compact(self.survey.ours[formula]).rstrip(".,")
            if (
                self.survey.has_prose
                and _AVERAGED.match(text)
                and ("n", ()) not in self.survey.habits.weighted
            ):
                self.name(sentence, formula, MEANINGS["ensemble-density"])
            is_set_up = "dimer" in sentence.text and any(two_sites.conventions_in(text))
            if is_set_up or two_sites.is_hamiltonian(text):
                scope = Scope(Reach.SECTION, Reach.PAPER)
                self._from_the_text(sentence, Assumption("dimer"), "dimer", scope, formula.start)
            for x in two_sites.conventions_in(text):
                self._from_the_text(sentence, x, x.symbol, Scope(Reach.PAPER, None), formula.start)
            if not formula.is_display and formula.start < formula.end and formula not in cut_off:
                self._condition(sentence, formula, text)
                self._size(sentence, formula, text)
        site = pattern(PHRASES["naming"]["site"]).search(sentence.text)
        if site and re.search("⟦[nρ][⟧=]", sentence.text) and not self._states("n"):
            first, second = sorted(self.survey.glossary.at(sentence.stop).sites.labels)
            which = site[1] or (first if site[2] in ("first", "left") else second)
            on_site = OnSites("n", which if which in (first, second) else which.upper())
            self._from_the_text(sentence, on_site, "n", Scope(Reach.PAPER, None), site.start())

    def _speaks_of_spin_orbitals(self, sentence: Sentence) -> bool:
        paragraph = (x.text for x in self.survey.sentences if x.paragraph == sentence.paragraph)
        return any(re.search("spin ?orbital", x) for x in paragraph)

    def define_in_words(self, sentence: Sentence) -> None:
        """ "Let X be the value of Y at c" is X := [Y]_c."""
        for symbol, body, condition in values_in(sentence):
            token = symbol.block.opening
            marks = {"OPEN": "[", "CLOSE": "]", "SUB": "_", "BEGIN": "{", "END": "}"}
            left, right, below, begin, end = (token.becomes(*x) for x in marks.items())
            tokens = (
                *(
                    *self.survey.ours[symbol],
                    token.becomes("RELATION", ":="),
                    left,
                    *self.survey.ours[body],
                ),
                *(right, below, begin, *self.survey.ours[condition], end),
            )
            entry = Entry(None, Definition(symbol.text), Origin.TEXT, token.place, symbol.place)
            self.survey.definitions.append(replace(entry, tokens=tokens))

    def define_terms(self, sentence: Sentence) -> None:
        for symbol, term in named_terms(sentence, self.survey):
            token = symbol.block.opening
            tokens = (*self.survey.ours[symbol], token.becomes("RELATION", ":="), *term)
            entry = Entry(None, Definition(symbol.text), Origin.TEXT, token.place, symbol.place)
            self.survey.definitions.append(replace(entry, tokens=tokens))

    def _states(self, subject: Hashable) -> bool:
        return any(x.subject == subject for x in self.survey.glossary.entries)

    def _cut_off(self, sentence: Sentence) -> tuple[Formula, ...]:
        """Take "w_k = 0 for k > 2" as a size. Its two formulas are no conditions of their own."""
        inline = [x for x in sentence.formulas if not x.is_display]
        for pair in (*pairwise(inline), *pairwise(reversed(inline))):
            text = " ".join(compact(self.survey.ours[x]).rstrip(".,") for x in pair)
            if not (found := _CUT_OFF.fullmatch(text)):
                continue
            start, end = min(x.start for x in pair), max(x.end for x in pair)
            if found["bound"].isdigit():
                first = self.survey.glossary.at(pair[0].place).number("first-state", 0)
                states = int(found["bound"]) + (found["sign"] == ">") - first
                size = Assumption("states", str(states)) if states > 1 else _GROUND_STATE
                scope = assumptions.scope_of(sentence, start, end)
                self._from_the_text(sentence, size, size.subject, scope, start)
            return pair
        return ()

    def _size(self, sentence: Sentence, formula: Formula, text: str) -> None:
        """M = 2, or w = (w_1, w_2), says how many states the display of its sentence has."""
        habits = self.survey.habits
        first = self.survey.glossary.at(formula.place).number("first-state", 0)
        if habits.size_letter and re.fullmatch(f"{habits.size_letter}=[1-9]", text):
            states = int(text[-1]) + 1 - first - habits.last_state.endswith("-1")
        elif re.fullmatch(r"ξ=\(ξ_\{[0-9]\}(?:,ξ_\{[0-9]\})+\)", text):
            states = int(text[-3]) + 1 - first
        else:
            return
        scope = assumptions.scope_of(sentence, formula.start, formula.end)
        before = sentence.text[: formula.start]
        if sentence.has_display and before.count("(") == before.count(")"):
            scope = Scope(scope.firm or Reach.SENTENCE, scope.possible)
        if states > 1 and scope.firm:
            size = Assumption("states", str(states))
            tokens = self.survey.ours[formula]
            self._from_the_text(sentence, size, "states", scope, formula.start, tokens)

    def _condition(self, sentence: Sentence, formula: Formula, text: str) -> None:
        scope = assumptions.scope_of(sentence, formula.start, formula.end)
        if assumptions.FRACTION.fullmatch(text):
            scope = Scope(Reach.SECTION, None)
        elif assumptions.RANGE.fullmatch(text):
            scope = Scope(Reach.SENTENCE, Reach.NEXT_DISPLAY)
        elif not assumptions.VALUE.fullmatch(text) or (
            not sentence.has_display and _LANDMARK.search(sentence.text[: formula.start])
        ):
            return
        elif re.match("2?t=", text):  # a choice of units
            scope = Scope(scope.firm and Reach.PAPER, Reach.PAPER)
        elif scope.firm in (None, Reach.SENTENCE):
            scope = Scope(scope.firm, Reach.NEXT_DISPLAY)
        else:
            scope = Scope(Reach.PARAGRAPH, Reach.SECTION)
        condition = Condition(written(formula.block.rows[0].tokens).strip(" .,"))
        tokens = [x for x in self.survey.ours[formula] if x.kind != "STOP"]
        self._from_the_text(
            sentence, condition, condition_subject(text), scope, formula.start, tokens
        )

    def _from_the_text(
        self,
        sentence: Sentence,
        declaration: Declaration,
        subject: Hashable,
        scope: Scope,
        offset: int,
        tokens: list[Token] | None = None,
    ) -> None:
        start, place = sentence.first, sentence.token_at(offset).place
        if sentence.explains and start:
            start = self._before(sentence).first
        entry = Entry(subject, declaration, Origin.TEXT, place, start, tokens=tuple(tokens or ()))
        firm, first = scope.firm, self._first_display
        if firm is Reach.SECTION and first and not sentence.is_heading:
            # An abstract or introduction only announces; what precedes the first display sets up.
            if sentence.section[:3] < first.section[:3]:
                firm = None
            elif sentence.first <= first.first and not says("scope", "local", sentence.text):
                firm = Reach.PAPER
        for reach, is_firm in ((firm, True), (scope.possible, False)):
            if reach:
                stop = self.survey.stop(sentence, reach)
                self.survey.glossary.entries.append(
                    replace(entry, stop=stop, is_firm=is_firm, is_brief=reach is Reach.SENTENCE)
                )

    def _before(self, sentence: Sentence) -> Sentence:
        before = self.survey.sentences[max(0, self.survey.sentences.index(sentence) - 1)]
        return before if before.has_display else sentence


def _is_settled(name: Name) -> bool:
    """Whether its tags say more than a loose name, as in "its kinetic energy, T_s"."""
    return bool(name.tags) and is_ours(name)


def _minimiser(shape: Shape, words: str) -> Meaning:
    """What attains a minimum is a state or a density operator, as its letter shows."""
    is_free = shape.tags == ("s",) or bool(pattern(r"\b<ks>\b|⟦T[_^]\{[sS]").search(words))
    is_free &= not shape.having(Role.COUPLING)
    if re.search("[Gg]amma|D", shape.head):
        return MEANINGS["ks-density-operator" if is_free else "minimising-ensemble"]
    is_free |= "Phi" in shape.head and not shape.having(Role.COUPLING)
    return MEANINGS["ks-state" if is_free else "ground-state"]


def _may_mean(shape: Shape, meaning: Meaning) -> bool:
    """Whether a symbol looks like what a phrase beside it names: an operator has a hat, say."""
    ours = meaning.symbol or "".join(meaning.forms[:1]).partition(":=")[2].strip()
    if not ours:
        return True
    if shape.item.primes and shape.tags:  # a variant of what is named
        return False
    if meaning.name == "one-body-operator":  # a small h acts on one electron
        return shape.head == r"\hat{H}" and bool(shape.tags)
    if ours == "F" and shape.head == "E":  # the energy functional, by a loose name
        return False
    if ours.startswith(r"\hat") != shape.head.startswith(r"\hat"):
        return shape.head in _HATLESS and ours.startswith(r"\hat")
    if re.match(r"(\\tilde\{)?\\P[sh]i", ours):
        return bool(re.search("[Pp][sh]i|Theta|Xi|^D", shape.head))
    takes_points = ours.startswith(("v", "n", "w", "f", r"\chi", r"\varphi"))
    return not re.search("P[sh]i", shape.head) and (takes_points or not shape.points)
