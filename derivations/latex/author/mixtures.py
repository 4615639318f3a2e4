"""Whether an equation defines an ensemble, and what is assumed from then on."""

import re
from dataclasses import dataclass, replace

from derivations.latex.author import ensembles, settings
from derivations.latex.author.definitions import Candidate
from derivations.latex.author.knowledge import Knowledge, Place
from derivations.latex.author.situation import w
from derivations.latex.author.statements import read_side
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.declarations import Assumption, Condition, Family, Origin
from derivations.latex.context.glossary import Entry, Usage, assuming
from derivations.latex.context.shapes import TAGS, Role
from derivations.latex.syntax.signs import with_ion_labels
from derivations.latex.syntax.spelling import spell
from derivations.latex.tex.tokens import Token, Unreadable, tokenize
from derivations.notation import Setting, WeightTuple

_OF_AN_ENSEMBLE = (
    r"\Delta n",
    "E",
    r"\mathcal{E}",
    "n",
    r"\hat{\Gamma}",
    r"\hat{D}",
    r"\Gamma",
    r"\hat{n}",
)


@dataclass(frozen=True)
class Mixture:
    """An equation that may give the energy, density or density operator of a new ensemble."""

    place: Place
    usage: Usage
    knowledge: Knowledge
    declared_at: str | None

    def after(self, candidate: Candidate) -> tuple[Usage, Knowledge] | None:
        """What is assumed and known once it has defined an ensemble; None if it defines none."""
        shape, place = candidate.shape, self.place
        habits = place.survey.habits
        if habits.top_extra is not None and habits.size_letter in compact(candidate.other):
            return None  # this family is known from the start, and is read size by size
        named = self.usage.meaning(shape.name)
        has_weights = shape.having(Role.WEIGHTS) or shape.tags == ("ens",)
        is_whole = has_weights or (named and named.name.startswith("ensemble"))
        tags = [x for x in shape.tags if x != "ens"]
        is_of_multiplets = ensembles.unreadable(candidate.other, "")
        if (
            shape.head not in _OF_AN_ENSEMBLE
            or not is_whole
            or (shape.name.labels and not is_of_multiplets)
        ):
            return None
        if len(tags) > 1 or any(x in TAGS for x in tags):
            return None
        is_triplet = bool(
            re.search(r"[En](?:\^\{[^{}]*\})?_\{T(?:_\{1\})?\}", compact(candidate.other))
        )
        usage = self.usage.with_entries(assuming("triplet")) if is_triplet else self.usage
        situation = replace(self.place.situation(usage, self.knowledge), setting=Setting())
        if settings.uses_one_weight(candidate.other):
            situation = replace(situation, family=Family("", WeightTuple(w)))
        elif (
            place.survey.has_prose is False
            and not self.declared_at
            and "Σ" not in compact(candidate.other)
        ):
            return None
        try:
            body = read_side(candidate.other, situation, self.knowledge.defined)
        except Unreadable:
            body = None
        latex = f"{shape.written} := {as_written(candidate.other)}"
        ensemble = (
            ensembles.ensemble_of(body, latex)
            if body
            else ensembles.unreadable(candidate.other, latex)
        )
        if not ensemble or not self._is_new(ensemble, tags):
            return None
        entries = self._entries(ensemble, "".join(tags), is_triplet, candidate.tokens[0])
        last = self.knowledge.ensemble if tags else (place.sentence.section, _kind(ensemble))
        knowledge = replace(
            self.knowledge, entries=(*self.knowledge.entries, *entries), ensemble=last
        )
        return self.usage.merged(entries), knowledge

    def _is_new(self, ensemble: ensembles.Ensemble, tags: list[str]) -> bool:
        """A slip in a formula for the ensemble at hand must not become another ensemble."""
        place, last = self.place, self.knowledge.ensemble
        if self.declared_at or (tags and not self.usage.family(tags[0])):
            return True
        if tags or last is None:
            return not tags
        if ensemble.family and ensemble.family.weights is None:
            return place.has_words
        section, kind = last
        if kind == _kind(ensemble):
            is_anew = place.defines and section != place.sentence.section
            return is_anew or (ensemble.family is None and ensemble.states is None)
        is_announced = (
            self.usage.may_assume("states") or ensemble.states is None or ensemble.is_n_centred
        )
        return place.defines or (bool(is_announced) and (place.has_words or not ensemble.family))

    def _entries(
        self, ensemble: ensembles.Ensemble, tag: str, is_triplet: bool, token: Token
    ) -> list[Entry]:
        start = 0 if self.declared_at and not self.place.start else self.place.formula.place
        origin = Origin.DECLARATION if self.declared_at and tag else Origin.TEXT
        entry = Entry(None, Assumption("states"), origin, self.declared_at or token.place, start)
        if is_triplet:
            stop = self.place.survey.end_of_section(self.place.sentence)
            return [replace(entry, subject="triplet", declaration=Assumption("triplet"), stop=stop)]
        family = ensemble.family or (
            tag and ensemble.states == 2 and Family(tag, WeightTuple(w), Setting(states=2))
        )
        if tag:
            return [replace(entry, subject=("ensemble", tag), declaration=family)] if family else []
        found = [replace(entry, subject=x.subject, declaration=x) for x in ensemble.assumptions()]
        found.append(
            replace(
                entry, subject=("ensemble", ""), declaration=family or Assumption("family", "any")
            )
        )
        for sign in "+-":
            latex = rf"\xi_{sign}=0"
            is_absent = ensemble.absent and (ensemble.absent.added > 0) == (sign == "+")
            tokens = tuple(
                token.becomes(x.kind, x.text) for x in with_ion_labels(spell(list(tokenize(latex))))
            )
            declaration = Condition(latex) if is_absent else Assumption("ion", "any")
            found.append(
                replace(
                    entry,
                    subject=("condition", f"ξ_{{{sign}}}"),
                    declaration=declaration,
                    tokens=tokens,
                )
            )
        return found


def _kind(ensemble: ensembles.Ensemble) -> object:
    family = ensemble.family
    return (
        (family.setting.states, family.setting.n_centred)
        if family
        else (ensemble.states, ensemble.is_n_centred)
    )
