"""Manuscripts and single formulas, read into equations."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from os import PathLike

from derivations.latex.author.manuscript import Manuscript
from derivations.latex.author.overview import Overview, overview_of
from derivations.latex.context import notation_file
from derivations.latex.context.declarations import Definition, assumption
from derivations.latex.context.letters import Renaming
from derivations.latex.context.notation_file import Declared, NotationFile
from derivations.latex.context.prose import sentences
from derivations.latex.context.stated import take_in_the_text
from derivations.latex.context.survey import Survey
from derivations.latex.meaning.claims import Claim, read_claims, read_expression
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.meaning.scope import Conventions
from derivations.latex.readings import Alternative, Reading, notes_of, numbered_in
from derivations.latex.syntax.portions import Portion, normalised
from derivations.latex.syntax.tree import require_known
from derivations.latex.syntax.vocabulary import PAPER_MACROS
from derivations.latex.tex.aux_file import renumber
from derivations.latex.tex.definitions import expander
from derivations.latex.tex.displays import Block, bare_block, blocks
from derivations.latex.tex.macros import Expander, Macro
from derivations.latex.tex.project import Project
from derivations.latex.tex.tokens import ManuscriptError, Source, Token, Unreadable
from derivations.notation import Equation, Expression, Setting

__all__ = ["Alternative", "Overview", "Reading"]

Notation = str | PathLike[str] | None
Assumed = Iterable[str] | str | Setting
Location = str | PathLike[str] | Project

_TYPED = "<equation>"


def read_manuscript(
    path: Location, *, notation: Notation = None, assume: Assumed = ()
) -> list[Reading]:
    """Every displayed equation of a file, folder or archive. A fault raises ManuscriptError."""
    return _manuscript(path, notation, assume).readings


def read_notation(path: Location, *, notation: Notation = None, assume: Assumed = ()) -> Overview:
    """What each symbol of a manuscript is taken for, what is assumed, and what is unknown."""
    return overview_of(_manuscript(path, notation, assume))


def read_equation(text: str, *, notation: Notation = None, assume: Assumed = ()) -> Reading:
    r"""One formula, with or without its environment. The paper's macros are known.

    >>> read_equation(r"E_\nu = \foo").reason
    'line 1, at `\\foo`: \\foo is outside the notation; define it or write it out'
    """
    block, file = _typed(text, _TYPED), _load(notation)
    throughout = [x for x in file.declared if x.target is None]
    if all(isinstance(x.declaration, Definition) for x in throughout):
        readings = _InOurLetters(file, assume).read(block)
    else:
        readings = _surveyed([block], replace(file, declared=throughout), assume, {}).readings
    nothing = "line 1: there is no formula"
    return readings[0] if readings else Reading("1", None, _TYPED, 1, text, None, nothing)


def parse(text: str, *, notation: Notation = None, assume: Assumed = ()) -> Equation:
    r"""The equation that `text` states. Raises ManuscriptError if it cannot be read.

    >>> print(parse(r"E^{\bxi} = \sum_{\nu\geq 0} \xi_\nu E_\nu"))
    E^ξ = Σ_{ν≥0} ξ_ν E_ν
    """
    reading = read_equation(text, notation=notation, assume=assume)
    if reading.equation is None:
        raise ManuscriptError(f"{_TYPED}:{reading.line}: {reading.reason}")
    return reading.equation


def parse_expression(text: str, *, notation: Notation = None, assume: Assumed = ()) -> Expression:
    """One side of an equation. Raises ManuscriptError if it cannot be read."""
    reader, block = _InOurLetters(_load(notation), assume), _typed(text, _TYPED)
    try:
        return read_expression(_formula(block, reader.rename), reader.defined, reader.conventions)
    except Unreadable as error:
        raise ManuscriptError(f"{error.token.place}: {error}") from None


def _load(notation: Notation) -> NotationFile:
    return NotationFile() if notation is None else notation_file.load(notation)


def _manuscript(path: Location, notation: Notation, assume: Assumed) -> Manuscript:
    file, project = _load(notation), Project.of(path)
    source, streams = project.source(), list[Expander]()

    def open_stream() -> Expander:
        streams.append(_expander(source, project))
        return streams[-1]

    found = blocks(open_stream)
    renumber(found, project, streams[-1].included)
    manuscript = _surveyed(found, file, assume, streams[-1].ever_defined)
    if not manuscript.readings:
        raise project.without_displays()
    return manuscript


def _surveyed(
    found: list[Block], file: NotationFile, assume: Assumed, macros: dict[str, Macro]
) -> Manuscript:
    given = [Declared(assumption(x, "--assume"), "--assume") for x in Setting.parse(assume).words]
    rename = _renaming(file, macros)
    spell = partial(_spelled, macros=macros)
    survey = Survey(sentences(found), [*file.declared, *given], rename, spell)
    take_in_the_text(survey)
    return Manuscript(survey)


def _expander(source: Source, project: Project | None) -> Expander:
    stream = expander(source, project)
    for name, body in (PAPER_MACROS | {r"\AtBeginDocument": "#1"}).items():
        stream.preset(name, body)
    return stream


def _typed(text: str, name: str, macros: dict[str, Macro] | None = None) -> Block:
    source = Source(name, text)
    stream = _expander(source, None)
    stream.macros.update(macros or {})
    return bare_block(stream, Token("", source, 0, len(source.text)))


def _formula(block: Block, rename: Renaming) -> list[Token]:
    if block.problem:
        raise block.problem
    tokens, _ = normalised(block, rename, one_formula=True)
    if not tokens:
        raise Unreadable("there is no formula", block.opening)
    return tokens


def _spelled(text: str, place: str, rename: Renaming, macros: dict[str, Macro]) -> list[Token]:
    """The LaTeX of a declaration, which may use the author's macros."""
    try:
        tokens = _formula(_typed(text, place, macros), rename)
        require_known(tokens)
    except Unreadable as error:
        raise ManuscriptError(f"{place}: {error.cause}") from None
    return tokens


def _renaming(file: NotationFile, macros: dict[str, Macro]) -> Renaming:
    rename = Renaming()
    for theirs, ours in file.symbols:
        try:
            key = _spelled(theirs.text, theirs.place, Renaming(), {})
        except ManuscriptError:
            key = _spelled(theirs.text, theirs.place, Renaming(), macros)
        rename.replacements[tuple(x.text for x in key)] = _spelled(
            ours.text, ours.place, Renaming(), {}
        )
    return rename


class _InOurLetters:
    """Reads a formula that has no text around it, so that nothing is taken to be left out."""

    def __init__(self, file: NotationFile, assume: Assumed) -> None:
        self.conventions = Conventions(Setting.parse(assume))
        self.rename, self.defined = _renaming(file, {}), DefinedSymbols()
        for entry in file.declared:
            if isinstance(entry.declaration, Definition) and entry.target is None:
                self._define(entry.declaration.latex, entry.place)

    def _define(self, text: str, place: str) -> None:
        before = self.defined.count
        try:
            read_claims(_spelled(text, place, self.rename, {}), [], self.defined, self.conventions)
        except Unreadable as error:
            raise ManuscriptError(f"{place}: {error.cause}") from None
        if self.defined.count == before:
            raise ManuscriptError(
                f"{place}: this defines no new symbol with :=; to give one of the "
                "paper's symbols another meaning, rename it under [symbols]"
            )

    def read(self, block: Block) -> list[Reading]:
        readings = []
        for numbered in numbered_in(block, self.rename):
            place = numbered.unread(iter(()))
            outcome = numbered.problem or self._claims(numbered.portions)
            if isinstance(outcome, Unreadable):
                readings.append(replace(place, reason=str(outcome)))
            else:
                equation = numbered.equation(place, outcome, self.conventions.setting)
                readings.append(replace(place, equation=equation, notes=notes_of(outcome)))
        return readings

    def _claims(self, found: list[Portion]) -> list[Claim] | Unreadable:
        claims = {}
        for i, portion in sorted(enumerate(found), key=lambda x: not x[1].explains):
            try:
                if portion.problem:
                    raise portion.problem
                claims[i] = read_claims(
                    portion.tokens, portion.conditions, self.defined, self.conventions
                )
            except Unreadable as error:
                return error
            claims[i][0].notes.extend(portion.notes)
        return [claim for i in sorted(claims) for claim in claims[i]]
