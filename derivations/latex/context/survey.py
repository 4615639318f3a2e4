"""The glossary of a manuscript, from the field's conventions and the author's declarations."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

from derivations.latex.context import letters, two_sites
from derivations.latex.context.assumptions import Reach
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.declarations import (
    Assumption,
    Condition,
    Definition,
    Naming,
    Origin,
    parse_line,
)
from derivations.latex.context.frontier import frontier_labels
from derivations.latex.context.glossary import Entry, Glossary, letter_subject
from derivations.latex.context.habits import Habits
from derivations.latex.context.letters import Renaming, stem
from derivations.latex.context.names import names_in
from derivations.latex.context.notation_file import Declared
from derivations.latex.context.numbering import numbering
from derivations.latex.context.prose import Formula, Sentence
from derivations.latex.context.roles import scales_the_interaction, usual_roles
from derivations.latex.context.shapes import Name, Role, Shape, lone_symbol, symbols_in
from derivations.latex.context.stock import MEANINGS
from derivations.latex.syntax.brackets import depths
from derivations.latex.tex.tokens import ManuscriptError, Token, excerpt
from derivations.notation.letters import LETTERS

Spell = Callable[[str, str, Renaming], list[Token]]
"""From LaTeX in the author's macros, and its `file:line`, to tokens."""

BARE_DENSITY, BARE_POTENTIAL = Name("n", (), 0), Name("v", (), 0)
OUR_SYMBOLS = {(x.head, (x.tag.lower(),) if x.tag else ()) for x in LETTERS.values()}
OUR_SYMBOLS |= {("v", ("ext",)), (r"\xi", ()), (r"\mathbf{\xi}", ()), (r"\alpha", ())}
_OF_ENSEMBLES = "ensemble|mixture|state averag"
_EQUI_ENSEMBLE = re.compile(
    r"(?:^| )ξ_\{([A-Z])\}[ =].*(?:1/\(?|frac\{1\}\{)\1(?P<more>\+1)?(?![-+])"
)
_MIXES_PROJECTORS = re.compile(r"^[^=]*=[^=]*ξ(?:_\{.\})?\|Ψ_\{(.)\}⟩⟨Ψ_\{\1\}\|")
_MAY_BE = {"weights": "[a-eg-mp-quwx-zα-ω]", "coupling": "[gα-ω]"}


def is_ours(name: Name) -> bool:
    """Whether we have this symbol, in this font or as the calligraphic letter of an ensemble."""
    plain = re.sub(r"\\mathcal\{(.)\}", r"\1", name.head)
    return name[:2] in OUR_SYMBOLS or (plain, name.tags) in OUR_SYMBOLS


class Survey:
    """Everything that can be known before any formula is read."""

    def __init__(
        self, sentences: list[Sentence], declared: list[Declared], rename: Renaming, spell: Spell
    ) -> None:
        self.sentences, self.spell, self._rename = sentences, spell, rename
        self.formulas = [x for sentence in sentences for x in sentence.formulas]
        self.has_prose = any(re.search("[a-z]{2,} [a-z]{2,} [a-z]{2}", x.text) for x in sentences)
        self.glossary = Glossary()
        self.definitions: list[Entry] = []
        """Those that are declared, which only the reader can take in."""
        entries = [*map(self._from_the_file, declared), *self._from_comments()]
        self.named = [(x, *pair) for x in sentences for pair in names_in(x)]
        self._find_letters(entries)
        self._letters = Glossary(list(self.glossary.entries))
        self.ours = {x: self.renaming(x.place, x.tokens)(x.tokens) for x in self.formulas}
        """Each formula in our letters."""
        self.habits = Habits(self.ours.values())
        self.habits.frontier_labels = frontier_labels(sentences)
        if self.has_prose and not any(re.search(_OF_ENSEMBLES, x.text) for x in sentences):
            self.habits.has_weights &= bool(self.habits.weighted)
        self.first_mention: dict[Name, Formula] = {}
        self.first_coupled: dict[Name, Formula] = {}
        """Where each symbol first stands, and where it first stands with a coupling."""
        for formula, tokens in self.ours.items():
            tags, end = set[str](), 0
            for shape, span in symbols_in(tokens):
                if span.start >= end:
                    tags, end = set(shape.tags), span.stop
                elif any(stem(shape.head).lower() in x for x in tags):
                    continue  # the c of E_c
                settled = self.habits.settled(shape)
                self.first_mention.setdefault(settled.name, formula)
                if settled.having(Role.COUPLING):
                    self.first_coupled.setdefault(settled.name, formula)
        self._find_conventions()
        for entry in entries:
            self._declare(entry)

    def renaming(self, place: int, formula: list[Token]) -> Renaming:
        return replace(self._rename, roles=self._letters.at(place).roles, beside=formula)

    def symbol(self, tokens: list[Token]) -> Shape | None:
        """The one symbol that the tokens, or their left side, are."""
        levels = depths(tokens)
        ends = ("RELATION", "COMMA", "STOP")
        end = next((i for i, x in enumerate(tokens) if x.kind in ends and not levels[i]), None)
        core = [x for x in tokens[:end] if x.kind not in ("AMPERSAND", "INNER_BEGIN", "GAP")]
        while len(core) > 2 and core[0].text == "{" and core[0].kind in ("OPEN", "LEFT"):
            core = core[1 : max(i for i, x in enumerate(core) if x.kind != "END" or i == 0)]
        shape = lone_symbol(core)
        return shape and replace(self.habits.settled(shape), written=as_written(core))

    # Declarations

    def _from_the_file(self, declared: Declared) -> Entry:
        entry = Entry(None, declared.declaration, Origin.DECLARATION, declared.place)
        if declared.target is None:
            return entry
        for formula in self.formulas:
            block = formula.block
            names = {block.label, *(x for row in block.rows for x in (row.number, *row.labels))}
            if declared.target in names:
                stop = None if declared.onwards else formula.place + 1
                return replace(entry, start=formula.place, stop=stop)
        raise ManuscriptError(
            f"{declared.place}: no display has the label or number {excerpt(declared.target)}"
        )

    def _from_comments(self) -> Iterator[Entry]:
        displays = [x.place for x in self.formulas if x.is_display]
        for formula in self.formulas:
            for comment in formula.block.comments:
                found, is_here = parse_line(comment.text, comment.place)
                start, stop = formula.place, None
                if is_here:
                    start = next((x for x in displays if x >= start), start)
                    stop = start + 1
                for x in found:
                    yield Entry(None, x, Origin.DECLARATION, comment.place, start, stop)

    def _declared_tokens(self, latex: str, entry: Entry) -> list[Token]:
        return self.spell(latex, entry.place, self.renaming(entry.start, []))

    def _declare(self, entry: Entry) -> None:
        declaration = entry.declaration
        if isinstance(declaration, Assumption):
            self._add(entry, declaration.subject)
        elif isinstance(declaration, Condition):
            tokens = self._declared_tokens(declaration.latex, entry)
            if counted := re.fullmatch("N=([0-9]{1,2})", compact(tokens)):
                self._declare(replace(entry, declaration=Assumption("electrons", counted[1])))
            else:
                self._add(replace(entry, tokens=tuple(tokens)), condition_subject(compact(tokens)))
        elif isinstance(declaration, Definition):
            tokens = self._declared_tokens(declaration.latex, entry)
            on_sites = [*two_sites.conventions_in(compact(tokens))]
            for x in on_sites:
                self._add(replace(entry, declaration=x), x.symbol)
            self.definitions += [] if on_sites else [replace(entry, tokens=tuple(tokens))]
        elif isinstance(declaration, Naming) and not declaration.meaning.letter:
            shape = self.symbol(self._declared_tokens(declaration.latex, entry))
            if shape is None:
                raise ManuscriptError(f"{entry.place}: `{excerpt(declaration.latex)}` is no symbol")
            self._add(entry, shape.name)

    def _add(self, entry: Entry, subject: Hashable) -> None:
        self.glossary.entries.append(replace(entry, subject=subject))

    # Letters and conventions

    def _find_letters(self, entries: list[Entry]) -> None:
        renamed = {x[0] for x in self._rename.replacements}
        uses = [*usual_roles(self.sentences)]
        if not any(x.role == "weights" for x in uses):  # "the weight λ" is no coupling
            called = {z.text for _, x, y in self.named if y.name == "weights" for z in x.tokens[:1]}
            called = {x for x in called if not scales_the_interaction(x, self.formulas)}
            uses = [x for x in uses if x.letter not in called]
        for use in uses:
            if use.letter not in renamed:
                role, place = Naming(use.letter, MEANINGS[use.role]), use.shown.block.opening.place
                entry = Entry(None, role, Origin.CONVENTION, place, use.start, use.stop)
                self._add(entry, letter_subject(use.letter))
        known = {x.subject for x in self.glossary.entries}
        for sentence, formula, meaning in self.named:
            form = _MAY_BE.get(meaning.name)
            match = form and re.match(
                rf"\{{?({form})(?:_\{{[^{{}}]\}})?\}}?(?:$|[=≡≥,>])", formula.text
            )
            letter = next((stem(x.text) for x in formula.tokens if x.kind == "LETTER"), "")
            if match and letter_subject(letter) not in known and letter != r"\zeta":
                place = formula.block.opening.place
                entry = Entry(None, Naming(letter, meaning), Origin.TEXT, place, sentence.first)
                self._add(entry, letter_subject(letter))
                known.add(letter_subject(letter))
        for entry in entries:
            if isinstance(naming := entry.declaration, Naming) and naming.meaning.letter:
                first = self.spell(naming.latex, entry.place, Renaming())[0]
                if first.kind != "LETTER":
                    raise ManuscriptError(f"{entry.place}: `{excerpt(naming.latex)}` is no letter")
                is_dressed = naming.meaning.letter in letters.SETS
                self._add(entry, letter_subject(first.text if is_dressed else stem(first.text)))

    def _find_numbering(self) -> None:
        found = numbering({x: compact(y) for x, y in self.ours.items()}, self.sentences)
        if not found:
            return
        place = found.formula.block.opening.place
        entry = Entry(None, Assumption("first-state", str(found.first)), Origin.TEXT, place)
        if found.first:
            self._add(entry, "first-state")
        if not found.is_certain and self.has_prose:
            other = Assumption("first-state", str(1 - found.first))
            self._add(replace(entry, declaration=other, is_firm=False), "first-state")

    def _find_equi_ensembles(self) -> None:
        """The w_I of "let w_I be the equi-ensemble with the weights 1/(I+1)"."""
        for sentence in (x for x in self.sentences if re.search("equi|equal", x.text)):
            text = " ".join(compact(self.ours[x]) for x in sentence.formulas)
            if self.habits.has_bold_weights and (found := _EQUI_ENSEMBLE.search(text)):
                self.habits.equi_extra = int(bool(found["more"]))

    def _find_density_operators(self) -> None:
        """The letter of a mixture of the eigenstates is, with the tag s, that of Kohn and Sham."""
        for formula, tokens in self.ours.items():
            shape = _MIXES_PROJECTORS.search(compact(tokens)) and self.symbol(tokens)
            if shape and not shape.tags and "Gamma" not in shape.head:
                naming = Naming(rf"{shape.head}_{{\rm s}}", MEANINGS["ks-density-operator"])
                entry = Entry(None, naming, Origin.CONVENTION, formula.block.opening.place)
                self._add(entry, Name(shape.head, ("s",), 0))

    def _find_conventions(self) -> None:
        self._find_numbering()
        self._find_equi_ensembles()
        self._find_density_operators()
        for text, token in letters.usual_counting(self.formulas):
            word, _, value = text.partition("=")
            self._add(Entry(None, Assumption(word, value), Origin.CONVENTION, token.place), word)
        total = next(
            (x for x, y in self.ours.items() if re.search(r"(?:\}\{|/)dξ", compact(y))), None
        )
        if total and self.has_prose:  # who writes d/dw means something else by ∂/∂w
            fixed = Assumption("fixed-density")
            self._add(
                Entry(None, fixed, Origin.CONVENTION, total.block.opening.place), fixed.subject
            )
        bare = self.first_mention.get(BARE_POTENTIAL)
        if (
            bare
            and self.has_prose
            and not any(x.head in ("v", "V") and x.tags == ("ext",) for x in self.first_mention)
        ):
            naming = Naming("v", MEANINGS["external-potential"])
            self._add(
                Entry(None, naming, Origin.CONVENTION, bare.block.opening.place), BARE_POTENTIAL
            )

    # Stretches

    def end_of_section(self, sentence: Sentence) -> int | None:
        return self.stop(sentence, Reach.SECTION)

    def stop(self, sentence: Sentence, reach: Reach) -> int | None:
        if reach is Reach.PAPER:
            return None
        level = len(sentence.section) if sentence.is_heading and sentence.section[3] else 3
        is_over = reach is Reach.SENTENCE or (reach is Reach.NEXT_DISPLAY and sentence.has_display)
        for later in self.sentences[self.sentences.index(sentence) + 1 :]:
            is_over |= later.section[:level] != sentence.section[:level]
            is_over |= reach is not Reach.SECTION and later.paragraph != sentence.paragraph
            if is_over:
                return later.first
            is_over = reach is Reach.NEXT_DISPLAY and later.has_display
        return None


def condition_subject(condition: str) -> Hashable:
    """Conditions on one variable replace each other."""
    return "condition", re.split("[=<>≤≥≠∈]", condition.removeprefix("0≤").removeprefix("0<"))[0]
