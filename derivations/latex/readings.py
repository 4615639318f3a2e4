"""What the reader makes of a display."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from derivations.latex.meaning.claims import Claim
from derivations.latex.syntax.portions import Portion, Renaming, owners, portions
from derivations.latex.tex.displays import Block, Row
from derivations.latex.tex.tokens import Token, Unreadable, written
from derivations.notation import Equation, Role, Setting, equation
from derivations.notation.statements import Relation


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
    alternatives: Sequence[Alternative] = ()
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
    symbols: frozenset[Hashable] = frozenset()
    """What tells apart the author's symbols that stand in it."""
    defines: Hashable = None
    """The one of them that the words say it defines."""
    is_for_some_sizes: bool = False
    """Whether it is about any number of states, and `equation` about a few such numbers."""
    needs_definite_kernel: bool = False
    """Whether it may rest on a positive-definite interaction, which a lattice need not have."""


@dataclass
class Numbered:
    """What one equation number stands for."""

    block: Block
    owner: int
    """The row that has the number."""
    rows: list[Row] = field(default_factory=list)
    portions: list[Portion] = field(default_factory=list)
    problem: Unreadable | None = None
    is_alone: bool = True
    """Whether it is all of its display."""

    @property
    def tokens(self) -> list[Token]:
        found = [x for row in self.rows for x in row.tokens[row.opening is None :]]
        return found or [self.block.opening]

    def unread(self, unnumbered: Iterator[str]) -> Reading:
        """Its number, label and place."""
        block = self.block
        number = (block.rows[self.owner].number if block.rows else block.number) or next(unnumbered)
        labels = (label for row in self.rows for label in row.labels)
        label = block.label if number == block.number else next(labels, None)
        start = block.opening if self.is_alone else self.tokens[0]
        column = start.start - start.source.text.rfind("\n", 0, start.start)
        source = written(self.tokens).strip()
        return Reading(number, label, start.source.name, start.line, source, None, column=column)

    def equation(self, place: Reading, claims: list[Claim], setting: Setting) -> Equation:
        statements = [claim.statement for claim in claims]
        signs = {x.sign for s in statements for x in s.walk() if isinstance(x, Relation)}
        return equation(
            place.number,
            "",
            *statements,
            role=Role.DEFINITION if signs <= {":=", "=:"} else None,
            label=place.label,
            setting=setting,
            sublabels=tuple(x for row in self.rows for x in row.labels if x != place.label),
        )


def numbered_in(block: Block, rename: Renaming) -> list[Numbered]:
    found: dict[int, list[Portion]] = defaultdict(list)
    rows: dict[int, set[int]] = defaultdict(set)
    for i, owner in enumerate(owners(block)):
        if owner is not None and not block.rows[i].is_empty:
            rows[owner].add(i)
    problem = block.problem
    try:
        for owner, span, portion in () if problem else portions(block, rename):
            found[owner].append(portion)
            rows[owner].update(span)
    except Unreadable as error:
        problem = error
    if problem and not rows:
        rows[0].update(range(len(block.rows)))
    kept = [x for x in sorted(rows) if problem or found[x]]
    return [
        Numbered(
            block, x, [block.rows[i] for i in sorted(rows[x])], found[x], problem, len(kept) == 1
        )
        for x in kept
    ]


def notes_of(claims: list[Claim]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(note for claim in claims for note in claim.notes))
