"""Where one statement ends and the next begins, in rows that only the eye would separate."""

from dataclasses import dataclass, field
from itertools import islice, pairwise, takewhile
from string import ascii_letters

from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.decorations import WIDE_PRODUCT
from derivations.latex.syntax.neighbours import (
    BINARY,
    HORIZONTAL,
    PUNCTUATION,
    RELATIONS,
    SPACES,
    STARTS_OPERAND,
    is_product,
    last_kind,
    refused,
)
from derivations.latex.syntax.remarks import NUMBER_OR_FACTOR, starts_with_number
from derivations.latex.syntax.vocabulary import DOUBLE_SIGNS, INDEX_LETTERS, LETTERS
from derivations.latex.tex.tokens import Token, Unreadable

_FARTHEST_RELATION = 200
"""How many pieces ahead the relation of a statement is looked for."""
_RANGE_LETTERS = {*INDEX_LETTERS, r"\alpha", r"\ldots", r"\infty", "M"} - {"n"}
_IONS = {"+", "-", *DOUBLE_SIGNS}
_CONDITION_LETTERS = _RANGE_LETTERS | {
    *("n", "v", "N", r"\xi", r"\zeta", r"\mathbf{\xi}", r"\mathbf{\zeta}", r"\mathbf{r}", "r"),
    *_IONS,
}
_PLAIN_LETTERS = {*ascii_letters, *LETTERS, r"\Delta v"} - {"f", "N", r"\Psi", r"\Phi"}
_BESIDE_A_NUMBER = {r"\xi", r"\mathbf{\xi}", r"\mathbb{R}", r"\mathbf{R}", r"\infty", *_IONS}
_GIVEN_VALUES = (r"\xi", r"\mathbf{\xi}", "t", "U", r"\Delta v")
_LEADING_SIGNS = ("-", *DOUBLE_SIGNS)
"""The signs with which a statement may begin."""
_SHARED = "the condition is applied to each statement before it"
_TWO_OR_ONE = r"are these two statements or one product? Put a comma or \qquad between them, or ×"
_BEFORE_OR_AFTER = (
    "does this condition go with the statement before it or after it? End a line with it"
)
_UNCLEAR = (
    r"cannot tell whether this continues the formula before it; end that one with a comma, "
    r"or start this part with &\quad and its operator"
)


@dataclass
class Piece:
    """Tokens between two separators that stand outside all brackets."""

    tokens: list[Token]
    gap: list[Token]
    column: int
    """How many & stand before it in its line."""
    first: bool
    """Whether it begins its line."""
    signs: list[str] = field(default_factory=list)
    aligned: bool = False
    """Whether it holds an &."""

    def after(self, *kinds: str) -> bool:
        return any(token.kind in kinds for token in self.gap)

    @property
    def words(self) -> set[str]:
        return {token.text for token in self.gap if token.kind == "WORD"}

    @property
    def starts_with(self) -> str:
        return self.tokens[0].kind

    @property
    def is_open(self) -> bool:
        return last_kind(self.tokens) in (*BINARY, "SIGN")

    def absorb(self, other: "Piece") -> None:
        self.tokens += other.tokens
        self.signs += other.signs
        self.aligned |= other.after("AMPERSAND")


class Aside(list[Token]):
    """`0 ≤ a ≤ 1` after a statement: a condition, or a claim if the author has defined a."""


@dataclass
class Written:
    """One statement as it was written, not yet parsed."""

    body: Piece
    conditions: list[list[Token]] = field(default_factory=list)
    problem: Unreadable | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def explains(self) -> bool:
        """Whether it defines a symbol of the statement before it: "where X := ..."."""
        return bool(self.body.words & {"where", "with"})


def statements(tokens: list[Token], broken_rows: set[int]) -> list[Written]:
    """`broken_rows` are those of multline, whose line breaks never end a statement."""
    found: list[Written] = []
    leading: list[list[Token]] = []
    pieces = _joined_within_lines(_pieces(_unbracket_conditions(tokens)))
    worded = interrupted = in_columns = False
    doubt: Unreadable | None = None  # about a condition that begins the present line
    for i, piece in enumerate(pieces):
        last = found[-1] if found else None
        doubt = None if piece.first else doubt
        worded = bool(piece.words - {"and"}) or (worded and piece.words == {"and"})
        limits = (worded and ":=" not in piece.signs) or (last and _is_condition(piece, last.body))
        if limits or (last and _may_be_condition(piece, last.body)):
            for statement in _governed(found):
                statement.conditions.append(piece.tokens if limits else Aside(piece.tokens))
                statement.notes += [] if statement is last else [_SHARED]
            leading += [] if found else [piece.tokens]
            interrupted = True
            if last and piece.first:
                doubt = Unreadable(_BEFORE_OR_AFTER, piece.tokens[0])
            continue
        broken = piece.tokens[0].row in broken_rows
        related = _reaches_relation(pieces, i)
        joins = last and _continues(piece, last.body, related, interrupted, broken)
        if last and joins is not False:
            if joins and is_product(last.body.tokens, piece.tokens[0]):
                last.notes.append(
                    f"line {piece.tokens[0].line} is read as a factor of the one before"
                )
            last.body.absorb(piece)
            if joins is None:
                last.problem = last.problem or Unreadable(_UNCLEAR, piece.tokens[0])
            if in_columns:
                raise Unreadable("a formula runs on in one of several columns", piece.tokens[0])
        else:
            found.append(Written(piece, list(leading), doubt))
            if last and doubt:
                last.problem = last.problem or doubt
            in_columns = not piece.first and piece.after("AMPERSAND")
        worded = interrupted = False
    for statement in found:
        start = statement.body.tokens[:4]
        if starts_with_number(start) and start[-1].kind in STARTS_OPERAND:
            statement.problem = Unreadable(NUMBER_OR_FACTOR, start[0])
    if leading and not found:
        raise Unreadable("a condition stands without a statement", leading[0][0])
    return found


def _unbracket_conditions(tokens: list[Token]) -> list[Token]:
    """`(ν > 0)` after a statement reads as `for ν > 0`, and a leading ⇒ as "hence"."""
    out, levels = list(tokens), depths(tokens)
    start = None
    for i, (token, level) in enumerate(zip(tokens, levels, strict=True)):
        if level == 0 and token.text == "(":
            start = i
        elif level == 0 and token.text == ")" and start:
            held = (tokens[j] for j in range(start, i) if levels[j] == 1)
            inner = {x.text if x.text == "=" else x.kind for x in held}
            apart = tokens[start - 1].kind in (*SPACES, *PUNCTUATION)
            ends = i + 1 == len(tokens) or tokens[i + 1].kind in ("BREAK", *PUNCTUATION)
            if ends and (inner & {"WORD", "RELATION"} or (apart and "=" in inner)):
                out[start], out[i] = tokens[start].becomes("WORD", "for"), token.becomes("COMMA")
            start = None
    lead = len(list(takewhile(lambda x: x.kind in (*SPACES, "STOP", "IMPLIES"), out)))
    return [x for i, x in enumerate(out) if i >= lead or x.kind != "IMPLIES"]


def _pieces(tokens: list[Token]) -> list[Piece]:
    pieces: list[Piece] = []
    gap: list[Token] = []
    column, first = 0, True
    for token, level in zip(tokens, depths(tokens), strict=True):
        if token.kind == "BREAK":
            column, first = 0, level == 0
        column += token.kind == "AMPERSAND"
        if token.kind == "COLON" and pieces and "all" in pieces[-1].words:  # ∀ν: ...
            token = token.becomes("COMMA")
        if token.kind in SPACES or (level == 0 and token.kind in PUNCTUATION):
            gap += [token] if level == 0 else []
            continue
        if gap or not pieces:
            pieces.append(Piece([], gap, column, first))
        gap, first = [], False
        pieces[-1].tokens.append(token)
        pieces[-1].signs += [token.text] if level == 0 and token.kind == "RELATION" else []
    return pieces


def _joined_within_lines(pieces: list[Piece]) -> list[Piece]:
    joined: list[Piece] = []
    for i, piece in enumerate(pieces):
        if not joined or piece.first or piece.after(*PUNCTUATION):
            joined.append(piece)
            continue
        last, last_column = joined[-1], pieces[i - 1].column
        new_column = piece.after("AMPERSAND") and piece.column % 2 == 0
        follows = piece.starts_with in BINARY or last.is_open
        if follows and last.signs and piece.column - last.column > 2 and not last.is_open:
            raise Unreadable("a formula runs on in one of several columns", piece.tokens[0])
        wide = new_column or piece.after("QUAD") or piece.column - last_column > 1
        may_be_apart = (
            not follows
            and (last.signs or "all" in last.words)
            and (wide or piece.after(*HORIZONTAL))
            and _reaches_relation(pieces, i, within_line=True)
        )
        first, product = piece.tokens[0], is_product(last.tokens, piece.tokens[0])
        if may_be_apart and (new_column or (wide and first.kind != "SIGN")):
            joined.append(piece)
            continue
        if may_be_apart and first.text in _LEADING_SIGNS and wide:
            raise Unreadable(_UNCLEAR, first)
        if may_be_apart and (product or (first.text in _LEADING_SIGNS and len(piece.tokens) > 1)):
            last.tokens.append(refused(first, _TWO_OR_ONE))
        elif product and (wide or piece.after("BLANK")):
            last.tokens.append(refused(first, WIDE_PRODUCT))
        last.absorb(piece)
    return joined


def _reaches_relation(pieces: list[Piece], i: int, *, within_line: bool = False) -> bool:
    """Whether piece `i`, with those that plainly continue it, holds a relation."""
    piece = pieces[i]
    for after in islice(pieces, i + 1, i + _FARTHEST_RELATION):
        runs_on = piece.is_open or after.starts_with in (*BINARY, "SIGN")
        if piece.signs or not runs_on or after.after(*PUNCTUATION) or (within_line and after.first):
            break
        piece = after
    return bool(piece.signs)


def _is_condition(piece: Piece, last: Piece) -> bool:
    """Whether something after a statement limits that statement, and claims nothing itself."""
    if not last.signs or last.is_open or piece.starts_with in (*BINARY, "SIGN") or piece.is_open:
        return False
    if not piece.signs and (piece.first or not piece.after("COMMA")):
        return False
    letters = {x.text for x in piece.tokens if x.kind in ("LETTER", "BIG")}
    if piece.tokens[0].row != last.tokens[-1].row:
        return bool(letters) and letters <= _RANGE_LETTERS
    if letters - _IONS == {"N"} and letters & _IONS and _count("N", piece) > 1:
        return False  # N_- = N - 1 limits nothing
    bounds = not piece.first and "=" in last.signs and {*piece.signs} <= {*"<>≤≥≠"}
    return letters <= _CONDITION_LETTERS or (bounds and bool(piece.signs))


def _may_be_condition(piece: Piece, last: Piece) -> bool:
    """Whether it gives one plain letter a range or a value, or makes it the value of weights."""
    if not (last.signs and piece.signs) or last.is_open or piece.is_open or piece.first:
        return False
    letters = {x.text for x in piece.tokens if x.kind in ("LETTER", "BIG")} - _BESIDE_A_NUMBER
    scripted = {a.text for a, b in pairwise(piece.tokens) if b.kind in ("SUB", "SUP")}
    return (
        len(letters) == 1
        and letters <= _PLAIN_LETTERS - scripted
        and {*piece.signs} <= {*"=<>≤≥∈→"}
        and piece.starts_with not in BINARY
        and ("=" not in piece.signs or piece.tokens[0].text in _GIVEN_VALUES)
    )


def _count(letter: str, piece: Piece) -> int:
    return sum(x.text == letter for x in piece.tokens)


def _governed(found: list[Written]) -> list[Written]:
    """The last statement, and those beside it that have no condition of their own."""
    if not found:
        return []
    *earlier, last = found
    row = last.body.tokens[0].row

    def shares(x: Written) -> bool:
        own = x.conditions and x.conditions != last.conditions
        return x.body.tokens[-1].row == row and not own

    return [last, *takewhile(shares, reversed(earlier))]


def _continues(
    piece: Piece, last: Piece, related: bool, interrupted: bool, broken: bool
) -> bool | None:
    """Whether `piece` belongs to the statement `last`; None if the layout leaves that open."""
    if piece.starts_with in RELATIONS:
        return True
    if interrupted or piece.after(*PUNCTUATION) or not piece.first:
        return False if related and piece.starts_with not in BINARY else None
    if last.is_open or piece.starts_with in BINARY:
        return True
    indented = piece.column > 0
    set_in = indented and (last.column == 0 or piece.after(*HORIZONTAL))
    if piece.starts_with == "SIGN":
        plus = piece.tokens[0].text == "+"
        if not (last.signs and piece.signs) or broken or set_in:
            return True
        if piece.aligned and not indented:
            return None if plus else False
        return plus or None
    if not (last.signs and related):
        return indented or broken or None
    return None if broken or set_in else False
