"""The glossary of a manuscript, from the field's conventions, its text and its declarations."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

from derivations.latex.context import assumptions, letters, two_sites
from derivations.latex.context.assumptions import Reach, Scope
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.declarations import (
    Assumption,
    Condition,
    Declaration,
    Definition,
    Naming,
    OnSites,
    Origin,
    parse_line,
)
from derivations.latex.context.glossary import Entry, Glossary, letter_subject, our_symbol
from derivations.latex.context.habits import Habits
from derivations.latex.context.letters import Renaming, stem
from derivations.latex.context.names import names_in, values_in
from derivations.latex.context.notation_file import Declared
from derivations.latex.context.prose import Formula, Sentence
from derivations.latex.context.shapes import Name, Role, Shape, lone_symbol, symbols_in
from derivations.latex.context.stock import MEANINGS, PHRASES, Meaning, pattern, says
from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.vocabulary import INDEX_LETTERS
from derivations.latex.tex.tokens import ManuscriptError, Token, excerpt, written
from derivations.notation.letters import LETTERS

Spell = Callable[[str, str, Renaming], list[Token]]
"""From LaTeX in the author's macros, and its `file:line`, to tokens."""

BARE_DENSITY, BARE_POTENTIAL = Name("n", (), 0), Name("v", (), 0)
OUR_SYMBOLS = {(x.head, (x.tag.lower(),) if x.tag else ()) for x in LETTERS.values()}
OUR_SYMBOLS |= {("v", ("ext",)), (r"\xi", ()), (r"\mathbf{\xi}", ()), (r"\alpha", ())}
_OPEN = ("v", "n", "E", r"\Psi", r"\Phi", r"\mathcal{E}", "J", "K", r"\hat{V}")
"""Without tags and labels, these letters of ours mean what the text says."""
_NEVER_NAMED = ("t", "N", "r", r"\mathbf{r}", r"\Delta v", r"\Delta n")
_LABELS = {x for x in INDEX_LETTERS if not x.isupper() and x not in ("n", r"\eta", r"\gamma", r"\mu")}
_AVERAGED = re.compile(r"n(?:\(r\))?(?:=|≡|:=)(?:Σ_\{[^{}]*\}(?:\^\{[^{}]*\})?ξ_|\(1-ξ\)n)")
_MAY_BE = {"weights": "[a-eg-mp-quwx-zα-ω]", "coupling": "[gα-ω]"}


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
        self._first_display = next((x for x in sentences if _has_display(x)), None)
        entries = [*map(self._from_the_file, declared), *self._from_comments()]
        named = [(x, *pair) for x in sentences for pair in names_in(x)]
        self._find_letters(entries, named)
        self._letters = Glossary(list(self.glossary.entries))
        self.ours = {x: self.renaming(x.place, x.tokens)(x.tokens) for x in self.formulas}
        """Each formula in our letters."""
        self.habits = Habits(self.ours.values())
        self.first_mention: dict[Name, Formula] = {}
        self.first_coupled: dict[Name, Formula] = {}
        """Where each symbol first stands, and where it first stands with a coupling."""
        for formula, tokens in self.ours.items():
            for shape, _ in symbols_in(tokens):
                settled = self.habits.settled(shape)
                self.first_mention.setdefault(settled.name, formula)
                if settled.having(Role.COUPLING):
                    self.first_coupled.setdefault(settled.name, formula)
        self._find_conventions()
        for sentence, formula, meaning in named:
            self._name(sentence, formula, meaning)
        for sentence in sentences:
            self._assume(sentence)
            self._define_in_words(sentence)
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
                self._add(replace(entry, tokens=tuple(tokens)), _subject(compact(tokens)))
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

    def _find_letters(
        self, entries: list[Entry], named: list[tuple[Sentence, Formula, Meaning]]
    ) -> None:
        renamed = {x[0] for x in self._rename.replacements}
        for letter, name, token in letters.usual_roles(self.formulas):
            if letter not in renamed:
                entry = Entry(None, Naming(letter, MEANINGS[name]), Origin.CONVENTION, token.place)
                self._add(entry, letter_subject(letter))
        known = {x.subject for x in self.glossary.entries}
        for sentence, formula, meaning in named:
            form = _MAY_BE.get(meaning.name)
            match = form and re.match(rf"\{{?({form})(?:_\{{[^{{}}]\}})?\}}?(?:$|[=≡≥,>])", formula.text)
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
                self._add(entry, letter_subject(stem(first.text)))

    def _find_conventions(self) -> None:
        for text, token in letters.usual_counting(self.formulas):
            word, _, value = text.partition("=")
            self._add(Entry(None, Assumption(word, value), Origin.CONVENTION, token.place), word)
        total = next((x for x, y in self.ours.items() if re.search(r"(?:\}\{|/)dξ", compact(y))), None)
        if total and self.has_prose:  # who writes d/dw means something else by ∂/∂w
            fixed = Assumption("fixed-density")
            self._add(Entry(None, fixed, Origin.CONVENTION, total.block.opening.place), fixed.subject)
        bare = self.first_mention.get(BARE_POTENTIAL)
        if bare and self.has_prose and not any(x.head in ("v", "V") and x.tags == ("ext",) for x in self.first_mention):
            naming = Naming("v", MEANINGS["external-potential"])
            self._add(Entry(None, naming, Origin.CONVENTION, bare.block.opening.place), BARE_POTENTIAL)

    # The text

    def _name(self, sentence: Sentence, formula: Formula, meaning: Meaning) -> None:
        shape = self.symbol(self.ours[formula])
        if meaning.letter or not shape or shape.name.labels not in meaning.labels:
            return
        if not shape.scripts and (shape.head in _NEVER_NAMED or shape.head in _LABELS):
            if meaning.name not in ("number", "unknown") or shape.head in _NEVER_NAMED:
                return
        if not _may_mean(shape, meaning):
            return
        name, target = shape.name, meaning.symbol and our_symbol(meaning.symbol)
        is_itself = target and (target.head, target.tags) == name[:2]
        is_open = not name.tags and name.head in _OPEN and not name.labels
        is_open |= name.head == "n" and meaning.name == "occupation"
        is_open |= name.head in (r"\Psi", r"\Phi") and meaning.name in ("trial-state", "ks-state")
        if name[:2] in OUR_SYMBOLS and not (is_itself or is_open or meaning.name == "unknown"):
            return
        if name.tags and not is_itself and (name.head, name.tags[:1]) in OUR_SYMBOLS and name.tags[1:]:
            return  # an approximation to one of ours, or a variant of it
        if name.head in _OPEN[:3] and not name.tags and shape.having(Role.WEIGHTS, Role.COUPLING):
            return  # it says nothing of the bare letter
        reach = Reach.PARAGRAPH if meaning.brief else Reach.PAPER
        scope = Scope(Reach.SECTION if meaning.name == "unknown" else reach, None)
        if name == BARE_DENSITY:
            lead = sentence.lead(formula)[-40:]
            if re.search(r"\b(?:an?|any|given|trial|arbitrary|some|fixed|same)\b[^,]*$", lead):
                return
            has_another = ("n", ()) in self.habits.weighted
            has_another |= meaning.name != "ensemble-density" and Name("n", (), 1) in self.first_mention
            scope = Scope(Reach.SENTENCE, None) if has_another else scope
        self._from_the_text(sentence, Naming(shape.written, meaning), name, scope, formula.start)

    def _assume(self, sentence: Sentence) -> None:
        for assumption, scope, offset in assumptions.assumptions_in(sentence):
            if assumption.word == "spatial-orbitals" and self._speaks_of_spin_orbitals(sentence):
                continue
            self._from_the_text(sentence, assumption, assumption.subject, scope, offset)
        for name in ("orthonormal",) if says("cues", "orthonormal", sentence.text) else ():
            self._from_the_text(sentence, Assumption(name), name, Scope(Reach.PARAGRAPH, None), 0)
        for formula in sentence.formulas:
            text = compact(self.ours[formula]).rstrip(".,")
            if self.has_prose and _AVERAGED.match(text) and ("n", ()) not in self.habits.weighted:
                self._name(sentence, formula, MEANINGS["ensemble-density"])
            if two_sites.is_hamiltonian(text):
                scope = Scope(Reach.SECTION, Reach.PAPER)
                self._from_the_text(sentence, Assumption("dimer"), "dimer", scope, formula.start)
            for x in two_sites.conventions_in(text):
                self._from_the_text(sentence, x, x.symbol, Scope(Reach.PAPER, None), formula.start)
            if not formula.is_display and formula.start < formula.end:
                self._condition(sentence, formula, text)
        site = pattern(PHRASES["naming"]["site"]).search(sentence.text)
        if site and re.search("⟦[nρ][⟧=]", sentence.text) and not self._states("n"):
            first, second = sorted(self.glossary.at(sentence.stop).sites.labels)
            which = site[1] or (first if site[2] in ("first", "left") else second)
            on_site = OnSites("n", which if which in (first, second) else which.upper())
            self._from_the_text(sentence, on_site, "n", Scope(Reach.PAPER, None), site.start())

    def _speaks_of_spin_orbitals(self, sentence: Sentence) -> bool:
        paragraph = (x.text for x in self.sentences if x.paragraph == sentence.paragraph)
        return any(re.search("spin ?orbital", x) for x in paragraph)

    def _define_in_words(self, sentence: Sentence) -> None:
        """ "Let X be the value of Y at c" is X := [Y]_c."""
        for symbol, body, condition in values_in(sentence):
            token = symbol.block.opening
            marks = {"OPEN": "[", "CLOSE": "]", "SUB": "_", "BEGIN": "{", "END": "}"}
            left, right, below, begin, end = (token.becomes(*x) for x in marks.items())
            tokens = (
                *(*self.ours[symbol], token.becomes("RELATION", ":="), left, *self.ours[body]),
                *(right, below, begin, *self.ours[condition], end),
            )
            entry = Entry(None, Definition(symbol.text), Origin.TEXT, token.place, symbol.place)
            self.definitions.append(replace(entry, tokens=tokens))

    def _states(self, subject: Hashable) -> bool:
        return any(x.subject == subject for x in self.glossary.entries)

    def _condition(self, sentence: Sentence, formula: Formula, text: str) -> None:
        scope = assumptions.scope_of(sentence, formula.start, formula.end)
        if assumptions.FRACTION.fullmatch(text):
            scope = Scope(Reach.SECTION, None)
        elif assumptions.RANGE.fullmatch(text):
            scope = Scope(Reach.SENTENCE, Reach.NEXT_DISPLAY)
        elif not assumptions.VALUE.fullmatch(text):
            return
        elif re.match("2?t=", text):  # a choice of units
            scope = Scope(scope.firm and Reach.PAPER, Reach.PAPER)
        elif scope.firm in (None, Reach.SENTENCE):
            scope = Scope(scope.firm, Reach.NEXT_DISPLAY)
        else:
            scope = Scope(Reach.PARAGRAPH, Reach.SECTION)
        condition = Condition(written(formula.block.rows[0].tokens).strip(" .,"))
        tokens = [x for x in self.ours[formula] if x.kind != "STOP"]
        self._from_the_text(sentence, condition, _subject(text), scope, formula.start, tokens)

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
                stop = self._stop(sentence, reach)
                self.glossary.entries.append(replace(entry, stop=stop, is_firm=is_firm, is_brief=reach is Reach.SENTENCE))

    def _before(self, sentence: Sentence) -> Sentence:
        before = self.sentences[max(0, self.sentences.index(sentence) - 1)]
        return before if _has_display(before) else sentence

    def end_of_section(self, sentence: Sentence) -> int | None:
        return self._stop(sentence, Reach.SECTION)

    def _stop(self, sentence: Sentence, reach: Reach) -> int | None:
        if reach is Reach.PAPER:
            return None
        level = len(sentence.section) if sentence.is_heading and sentence.section[3] else 3
        is_over = reach is Reach.SENTENCE or (reach is Reach.NEXT_DISPLAY and _has_display(sentence))
        for later in self.sentences[self.sentences.index(sentence) + 1 :]:
            is_over |= later.section[:level] != sentence.section[:level]
            is_over |= reach is not Reach.SECTION and later.paragraph != sentence.paragraph
            if is_over:
                return later.first
            is_over = reach is Reach.NEXT_DISPLAY and _has_display(later)
        return None


def _may_mean(shape: Shape, meaning: Meaning) -> bool:
    """Whether a symbol looks like what a phrase beside it names: an operator has a hat, say."""
    ours = meaning.symbol or "".join(meaning.forms[:1]).partition(":=")[2].strip()
    if not ours:
        return True
    if ours == "F" and shape.head == "E":  # the energy functional, by a loose name
        return False
    if ours.startswith(r"\hat") != shape.head.startswith(r"\hat"):
        return shape.head in ("H", "T", "V", "W", "D", r"\Gamma") and ours.startswith(r"\hat")
    if re.match(r"(\\tilde\{)?\\P[sh]i", ours):
        return bool(re.search("[Pp][sh]i|Theta|Xi|^D", shape.head))
    takes_points = ours.startswith(("v", "n", "w", "f", r"\chi", r"\varphi"))
    return not re.search("P[sh]i", shape.head) and (takes_points or not shape.points)


def _has_display(sentence: Sentence) -> bool:
    return any(x.is_display for x in sentence.formulas)


def _subject(condition: str) -> Hashable:
    """Conditions on one variable replace each other."""
    return "condition", re.split("[=<>≤≥≠∈]", condition.removeprefix("0≤").removeprefix("0<"))[0]
