"""Manuscripts and single formulas, read into equations."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from os import PathLike

from derivations.latex.context import notation_file
from derivations.latex.context.notation_file import Entry, Renaming
from derivations.latex.meaning.claims import Claim, read_claims, read_expression
from derivations.latex.meaning.defined import DefinedSymbols
from derivations.latex.meaning.scope import Conventions
from derivations.latex.syntax.portions import Portion, normalised, owners, portions
from derivations.latex.syntax.tree import require_known
from derivations.latex.syntax.vocabulary import PAPER_MACROS
from derivations.latex.tex.aux_file import renumber
from derivations.latex.tex.definitions import expander
from derivations.latex.tex.displays import Block, Row, bare_block, blocks
from derivations.latex.tex.macros import Expander
from derivations.latex.tex.project import Project
from derivations.latex.tex.tokens import ManuscriptError, Source, Token, Unreadable, written
from derivations.notation import Equation, Expression, Role, Setting, equation
from derivations.notation.statements import Relation

Notation = str | PathLike[str] | None
Assumed = Iterable[str] | str | Setting

_TYPED = "<equation>"


@dataclass(frozen=True)
class Alternative:
    """Another reading of a display, under an assumption that the text leaves open."""

    assumption: str
    """In the author's symbols, such as `ρ is the ground-state density`."""
    declaration: str
    """The one line, for the manuscript, that would declare it."""
    equation: Equation


@dataclass(frozen=True)
class Reading:
    """One equation number of a manuscript: its equation, or the reason why it is unread."""

    number: str
    """As LaTeX prints it. Displays without a number count as *1, *2, ..."""
    label: str | None
    file: str
    line: int
    source: str
    equation: Equation | None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    """What was assumed in reading it, and what looks like a slip."""
    alternatives: tuple[Alternative, ...] = ()
    """The weakest assumptions come first."""
    parts: tuple["Reading", ...] = ()
    """The sub-equations of a group, each read alone."""
    cause: str | None = None
    """Of an unread display: a few words that all displays unread for that cause share."""
    is_outside: bool = False
    """Whether it is unread because it has no meaning on a finite space."""
    is_skipped: bool = False
    """Whether the author asked to leave it out."""
    column: int = 1
    spellings: tuple[tuple[str, str], ...] = ()
    """Pairs of our symbol and the author's, as text, where they differ."""


def read_manuscript(
    path: str | PathLike[str] | Project, *, notation: Notation = None, assume: Assumed = ()
) -> list[Reading]:
    """Every displayed equation of a file, folder or archive. A fault raises ManuscriptError."""
    reader, project = _Reader(notation, assume), Project.of(path)
    source, streams = project.source(), list[Expander]()

    def open_stream() -> Expander:
        streams.append(_expander(source, project))
        return streams[-1]

    found = blocks(open_stream)
    renumber(found, project, streams[-1].included)
    readings = [reading for block in found for reading in reader.read(block)]
    if not readings:
        raise project.without_displays()
    return readings


def read_equation(text: str, *, notation: Notation = None, assume: Assumed = ()) -> Reading:
    r"""One formula, with or without its environment. The paper's macros are known.

    >>> read_equation(r"E_\nu = \foo").reason
    'line 1, at `\\foo`: \\foo is outside the notation; define it or write it out'
    """
    block = _typed(text, _TYPED)
    readings = _Reader(notation, assume).read(block)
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
    reader, block = _Reader(notation, assume), _typed(text, _TYPED)
    try:
        return read_expression(_formula(block, reader.rename), reader.defined, reader.conventions)
    except Unreadable as error:
        raise ManuscriptError(f"{error.token.place}: {error}") from None


def _expander(source: Source, project: Project | None) -> Expander:
    stream = expander(source, project)
    for name, body in (PAPER_MACROS | {r"\AtBeginDocument": "#1"}).items():
        stream.preset(name, body)
    return stream


def _typed(text: str, name: str) -> Block:
    source = Source(name, text)
    return bare_block(_expander(source, None), Token("", source, 0, len(source.text)))


def _formula(block: Block, rename: Renaming) -> list[Token]:
    if block.problem:
        raise block.problem
    tokens, _ = normalised(block, rename, one_formula=True)
    if not tokens:
        raise Unreadable("there is no formula", block.opening)
    return tokens


class _Reader:
    """Reads blocks in order, so that each knows the symbols defined before it."""

    def __init__(self, notation: Notation, assume: Assumed) -> None:
        self.conventions = Conventions(Setting.parse(assume))
        self.rename, self.defined = Renaming(), DefinedSymbols()
        self.unnumbered = (f"*{i}" for i in count(1))
        if notation is not None:
            self._adopt(*notation_file.load(notation))

    def _adopt(self, symbols: list[tuple[Entry, Entry]], definitions: list[Entry]) -> None:
        def tokens(entry: Entry, rename: Renaming) -> list[Token]:
            try:
                found = _formula(_typed(entry.text, entry.place), rename)
                require_known(found)
                if entry in definitions:
                    read_claims(found, [], self.defined, self.conventions)
            except Unreadable as error:
                raise ManuscriptError(f"{entry.place}: {error.cause}") from None
            return found

        for theirs, ours in symbols:
            key = tuple(x.text for x in tokens(theirs, Renaming()))
            self.rename.replacements[key] = tokens(ours, Renaming())
        for entry in definitions:
            before = self.defined.count
            tokens(entry, self.rename)
            if self.defined.count == before:
                raise ManuscriptError(
                    f"{entry.place}: this defines no new symbol with :=; to give one of the "
                    "paper's symbols another meaning, rename it under [symbols]"
                )

    def read(self, block: Block) -> list[Reading]:
        if block.inline and not any(
            x.text in (":", r"\coloneqq", r"\equiv") for y in block.rows for x in y.tokens
        ):
            return []
        found: dict[int, list[Portion]] = defaultdict(list)
        rows: dict[int, set[int]] = defaultdict(set)
        for i, owner in enumerate(owners(block)):
            if owner is not None and not block.rows[i].is_empty:
                rows[owner].add(i)
        problem = block.problem
        try:
            for owner, span, portion in () if problem else portions(block, self.rename):
                found[owner].append(portion)
                rows[owner].update(span)
        except Unreadable as error:
            problem = error
        if problem and not rows:
            rows[0].update(range(len(block.rows)))
        outcomes = {
            owner: problem or self._claims(found[owner])
            for owner in sorted(rows)
            if problem or found[owner]
        }
        if block.inline:
            return []
        return [
            self._reading(
                block,
                owner,
                [block.rows[i] for i in sorted(rows[owner])],
                outcome,
                len(outcomes) == 1,
            )
            for owner, outcome in outcomes.items()
        ]

    def _claims(self, found: list[Portion]) -> list[Claim] | Unreadable:
        claims, problem = {}, None
        for i, portion in sorted(enumerate(found), key=lambda x: not x[1].explains):
            try:
                if portion.problem:
                    raise portion.problem
                claims[i] = read_claims(
                    portion.tokens, portion.conditions, self.defined, self.conventions
                )
                claims[i][0].notes.extend(portion.notes)
            except Unreadable as error:
                problem = problem or error  # go on, for the symbols that the rest defines
        return problem or [claim for i in sorted(claims) for claim in claims[i]]

    def _reading(
        self,
        block: Block,
        owner: int,
        rows: list[Row],
        outcome: list[Claim] | Unreadable,
        alone: bool,
    ) -> Reading:
        number = (block.rows[owner].number if block.rows else block.number) or next(self.unnumbered)
        labels = [label for row in rows for label in row.labels]
        label = block.label if number == block.number else next(iter(labels), None)
        tokens = [x for row in rows for x in row.tokens[row.opening is None :]] or [block.opening]
        start = block.opening if alone else tokens[0]
        where = number, label, start.source.name, start.line, written(tokens).strip()
        if isinstance(outcome, Unreadable):
            return Reading(*where, None, str(outcome))
        statements = [claim.statement for claim in outcome]
        notes = tuple(dict.fromkeys(note for claim in outcome for note in claim.notes))
        signs = {x.sign for s in statements for x in s.walk() if isinstance(x, Relation)}
        entry = equation(
            number,
            "",
            *statements,
            role=Role.DEFINITION if signs <= {":=", "=:"} else None,
            label=label,
            setting=self.conventions.setting,
            sublabels=tuple(x for x in labels if x != label),
        )
        return Reading(*where, entry, None, notes)
