"""Which part of which statement each equation number stands for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from derivations.latex.syntax import decorations, phrases
from derivations.latex.syntax.brackets import depths, pair_sized
from derivations.latex.syntax.bras import with_bras
from derivations.latex.syntax.layout import Written, statements
from derivations.latex.syntax.remarks import restriction, without_remarks
from derivations.latex.syntax.signs import with_ion_labels
from derivations.latex.syntax.spelling import fuse, spell
from derivations.latex.tex.displays import Block
from derivations.latex.tex.tokens import Token, Unreadable

Renaming = Callable[[list[Token]], list[Token]]


@dataclass(frozen=True)
class Portion:
    tokens: list[Token]
    conditions: list[list[Token]]
    problem: Unreadable | None
    explains: bool
    notes: list[str]


def normalised(
    block: Block, rename: Renaming, *, one_formula: bool = False
) -> tuple[list[Token], list[Token]]:
    """The tokens of a block without its decorations and remarks, and the notes on those."""
    tokens: list[Token] = []
    notes: list[Token] = []

    def without_notes(mixed: list[Token]) -> list[Token]:
        notes.extend(x for x in mixed if x.kind == "NOTE")
        return [x for x in mixed if x.kind != "NOTE"]

    for i, row in enumerate(block.rows):
        if row.opening and tokens:
            tokens += [row.opening.becomes("BREAK"), row.opening.becomes("STOP")]
        spelled = spell([x._replace(row=i) for x in row.tokens])
        tokens += fuse(rename(without_notes(spelled)))
        if row.tag and row.tokens and phrases.restricts(row.tag):
            tokens += restriction(row.tokens[-1]._replace(row=i), row.tag)
    tokens = decorations.without_frames(with_bras(pair_sized(decorations.as_systems(tokens))))
    tokens = without_notes(without_remarks(without_notes(decorations.without_labels(tokens))))
    tokens = decorations.without_inner_spaces(tokens, one_formula=one_formula)
    return with_ion_labels(tokens), notes


def owners(block: Block) -> list[int | None]:
    """For each row, the first row that has its number; None for a row without one."""
    first: dict[str, int] = {}
    return [first.setdefault(x.number, i) if x.number else None for i, x in enumerate(block.rows)]


def portions(block: Block, rename: Renaming) -> Iterator[tuple[int, range, Portion]]:
    """Each portion, after the row whose number it goes by and the rows that this number covers."""
    broken = {
        i
        for i, row in enumerate(block.rows)
        if any("multline" in x.text for x in (row.opening, *row.tokens) if x)
    }
    numbered = owners(block)
    tokens, notes = normalised(block, rename)
    for statement in statements(tokens, broken):
        rows = [x.row for part in (statement.body.tokens, *statement.conditions) for x in part]
        first, last = statement.body.tokens[0].row, max(rows)
        # A row without a number goes by the next one in its statement, or else by the last.
        ends = [i for i in range(first, last + 1) if numbered[i] is not None] or [first]
        covered: dict[int, range] = {}
        for start, end in pairwise([first - 1, *ends]):
            owner = end if (number := numbered[end]) is None else number
            stop = last if end == ends[-1] else end
            covered[owner] = range(covered.get(owner, range(start + 1, 0)).start, stop + 1)
        for owner, span in covered.items():
            portion = _portion(statement, span)
            portion.notes.extend(x.text for x in notes if x.row in span)
            yield owner, span, portion


def _portion(statement: Written, rows: range) -> Portion:
    """The links of a chain that have their sign, or part of their right side, in `rows`."""
    tokens = _without_repeats(statement.body.tokens)
    levels = depths(tokens)
    signs = [i for i, x in enumerate(tokens) if x.kind == "RELATION" and levels[i] == 0]
    spans = list(pairwise([0, *signs[1:], len(tokens)]))
    links = [k for k, (a, b) in enumerate(spans) if any(x.row in rows for x in tokens[a:b])]
    conditions, start = list(statement.conditions), 0
    if not links or any(x.kind in ("IFF", "IMPLIES") for x in tokens):
        links = [0, len(spans) - 1]
    for sign in signs[: links[0]]:
        start = sign + 1
        while start < len(tokens) and tokens[start].kind in ("SUB", "SUP"):
            end = next((i for i in range(start + 2, len(tokens)) if levels[i] == 0), len(tokens))
            script, start = tokens[start + 2 : end], end + 1
            # A range under an earlier sign goes on holding; n = n^ξ is for its own link.
            if any(x.kind == "RELATION" for x in script) and all(x.text != "n" for x in script):
                conditions.append(script)
    chosen = tokens[start : spans[links[-1]][1]] or tokens
    notes = list(statement.notes)
    if start:
        notes.append("its left side is the last member of the row before")
    return Portion(chosen, conditions, statement.problem, statement.explains, notes)


def _without_repeats(tokens: list[Token]) -> list[Token]:
    """An operator may end one line and be repeated on the next; `+ -` is `-`."""
    kept = [
        token
        for token, after in pairwise(tokens)
        if not (token.text == "+" and after.kind == "SIGN")
        and not (token.text == after.text and token.text in ("=", "≈", "×", "⋆"))
    ]
    return [*kept, tokens[-1]]
