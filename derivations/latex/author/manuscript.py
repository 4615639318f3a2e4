"""A manuscript, read sentence by sentence, so that each knows what has been defined before it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from string import ascii_lowercase

from derivations.latex.author import reports
from derivations.latex.author.displays import Read, read_display
from derivations.latex.author.equations import Equation
from derivations.latex.author.knowledge import Knowledge, Place
from derivations.latex.context.declarations import Origin
from derivations.latex.context.glossary import Entry, Glossary, Usage
from derivations.latex.context.prose import Formula, Sentence
from derivations.latex.context.survey import Survey
from derivations.latex.meaning.scope import blamed
from derivations.latex.readings import Reading, numbered_in
from derivations.latex.tex.displays import Block
from derivations.latex.tex.tokens import ManuscriptError, Unreadable

_RELATES = ("=", "≡")


class Manuscript:
    def __init__(self, survey: Survey) -> None:
        self.survey, self.knowledge = survey, Knowledge()
        self.readings: list[Reading] = []
        self.reads: list[tuple[Reading, Read, Place]] = []
        self._unnumbered = (f"*{i}" for i in count(1))
        self._declared: dict[Entry, Unreadable | None] = dict.fromkeys(survey.definitions)
        for passage in _passages(survey.sentences):
            start = passage[0].first
            self._read([Place(survey, x, y, start) for y in passage for x in y.formulas])
        for entry, problem in self._declared.items():
            raise ManuscriptError(
                f"{entry.place}: {problem.cause if problem else 'it is never reached'}"
            )

    @property
    def glossary(self) -> Glossary:
        return Glossary([*self.survey.glossary.entries, *self.knowledge.entries])

    def _read(self, places: list[Place]) -> None:
        """What explains a display is taken in first, and what fails is tried again."""
        waiting = [
            x for x in places if x.formula.is_display or any(y in x.formula.text for y in _RELATES)
        ]
        first_display = next((x.formula.place for x in places if x.formula.is_display), None)
        waiting.sort(
            key=lambda x: x.formula.is_display or not self._may_come_first(x, first_display)
        )
        done: dict[Formula, list[tuple[Reading, Read, Place]]] = {}
        is_last_round = len(waiting) == 1
        while waiting:
            failed = []
            for place in waiting:
                self._take_declarations(place)
                usage = self.glossary.at(place.formula.place)
                found = numbered_in(
                    place.formula.block,
                    self.survey.renaming(place.formula.place, place.formula.tokens),
                )
                reads, knowledge = read_display(found, place, usage, self.knowledge)
                if not is_last_round and any(x.problem for x in reads):
                    failed.append(place)
                    continue
                if place.formula.is_display:
                    done[place.formula] = self._readings(reads, place, usage)
                self.knowledge = self.knowledge if usage.assumes("skip") else knowledge
            waiting, is_last_round = failed, len(failed) == len(waiting)
        for place in places[-1:]:
            self._take_declarations(place)
        for place in places:
            for reading, read, _ in done.get(place.formula, []):
                numbered = reports.numbered(reading, self._unnumbered)
                self.readings.append(numbered)
                self.reads.append((numbered, read, place))

    def _may_come_first(self, place: Place, first_display: int | None) -> bool:
        if first_display is None or place.formula.place < first_display:
            return True
        shape = self.survey.symbol(self.survey.ours[place.formula])
        return bool(shape and shape.name not in self.knowledge.own)

    def _take_declarations(self, place: Place) -> None:
        """A declared definition is taken in as soon as the symbols in it are known."""
        for entry in [x for x in self._declared if x.start <= place.formula.place]:
            usage = self.glossary.at(place.formula.place)
            equation = Equation(list(entry.tokens), [], place, usage, self.knowledge, entry.place)
            if entry.origin is Origin.TEXT:
                del self._declared[entry]
                self.knowledge = equation.if_new()
                continue
            try:
                with blamed(entry.tokens[0]):
                    knowledge = equation.read().knowledge
            except Unreadable as error:
                self._declared[entry] = error
                continue
            before = self.knowledge
            if (knowledge.defined.count, knowledge.entries) == (
                before.defined.count,
                before.entries,
            ):
                raise ManuscriptError(
                    f"{entry.place}: this defines no new symbol with :=; to give one of the "
                    "paper's symbols another meaning, declare that under [meanings] or [symbols]"
                )
            self.knowledge = knowledge
            del self._declared[entry]

    def _readings(
        self, reads: list[Read], place: Place, usage: Usage
    ) -> list[tuple[Reading, Read, Place]]:
        block, parts = place.formula.block, []
        if len(reads) == 1 and sum(x.is_part for x in block.rows) > 1:
            rename = self.survey.renaming(place.formula.place, place.formula.tokens)
            own = numbered_in(_lettered(block), rename)
            apart, _ = read_display(own, place, usage, self.knowledge)
            parts = reports.readings(apart, place, usage, self.knowledge) if len(own) > 1 else []
        found = reports.readings(reads, place, usage, self.knowledge, has_parts=bool(parts))
        return [
            (replace(x, parts=tuple(parts)), y, place) for x, y in zip(found, reads, strict=True)
        ]


def _passages(sentences: list[Sentence]) -> Iterator[list[Sentence]]:
    """Each sentence, with a following one such as "Here, X is ..." if it has a display."""
    passage: list[Sentence] = []
    for sentence in sentences:
        has_display = passage and passage[-1].has_display
        if passage and not (has_display and sentence.explains):
            yield passage
            passage = []
        passage.append(sentence)
    yield from [passage] if passage else []


def _lettered(block: Block) -> Block:
    """A group of sub-equations with each under its own number, as in 3a."""
    letters = (x * k for k in count(1) for x in ascii_lowercase)
    rows, last = [], None
    for row in reversed(
        [
            replace(x, number=x.tag or (f"{block.number}{next(letters)}" if x.is_part else None))
            for x in block.rows
        ]
    ):
        last = row.number or last  # a row without a number goes by the next
        rows.append(replace(row, number=last))
    rows.reverse()
    highest = next((x.number for x in reversed(rows) if x.number), block.number)
    return replace(
        block, rows=[replace(x, number=x.number or highest) for x in rows], number=None, label=None
    )
