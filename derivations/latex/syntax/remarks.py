"""Remarks and typed numbers beside a formula: set aside if known to be harmless, else refused."""

from dataclasses import dataclass, field
from itertools import dropwhile

from derivations.latex.syntax import phrases
from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.neighbours import (
    ENDS_OPERAND,
    PUNCTUATION,
    SCRIPTS,
    STARTS_OPERAND,
    last_kind,
    noted,
    refused,
)
from derivations.latex.syntax.vocabulary import FUNCTIONS
from derivations.latex.tex.tokens import Token, excerpt, written

_LINE_EDGES = ("BREAK", "INNER_BEGIN", "INNER_END")
_SEPARATORS = (*_LINE_EDGES, "AMPERSAND", "QUAD", "BLANK")
_LONGEST_REMARK = 100  # tokens
NUMBER_OR_FACTOR = r"is this an equation number or a factor? Use \tag, or ×"


@dataclass
class _Cell:
    """Tokens between two wide spaces, column marks or line breaks."""

    gap: list[Token] = field(default_factory=list)
    tokens: list[Token] = field(default_factory=list)

    def after(self, *kinds: str) -> bool:
        return any(x.kind in kinds for x in self.gap)


def _word(token: Token) -> str:
    """The upright word that `token` is, if it is one."""
    is_word = token.kind == "LETTER" and token.text.startswith(r"\mathrm{")
    word = token.text[len(r"\mathrm{") : -1] if is_word else ""
    return "" if word in FUNCTIONS else word


def plain(tokens: list[Token]) -> str:
    """The tokens as `phrases` reads them."""

    def text(token: Token) -> str:
        if token.kind == "WORD" or _word(token):
            return f" {_word(token) or token.text} "
        return "§" if token.kind == "REFERENCE" else token.text

    return "".join(map(text, tokens))


def remark_note(tokens: list[Token]) -> Token:
    if phrases.is_tag(plain(tokens)):
        return noted(tokens[0], f"`{_shown(tokens)}` is taken for the number of an equation")
    return noted(tokens[0], f"`{_shown(tokens)}` is taken for a remark that restricts nothing")


def _shown(tokens: list[Token]) -> str:
    text = written(tokens)
    return excerpt(text if text.count("{") == text.count("}") else plain(tokens))


def restriction(token: Token, text: str) -> list[Token]:
    """A condition that cannot be read, and so leaves every link of its statement unread."""
    cause = f"the remark `{text}` may restrict the claim; write it as a condition, or in the text"
    return [token.becomes("WORD", "for"), refused(token, cause), token.becomes("COMMA", ",")]


def without_remarks(tokens: list[Token]) -> list[Token]:
    """The tokens with a note, or an unreadable condition, in the place of each remark."""
    cells = [_Cell()]
    for token in tokens:
        if token.kind in _SEPARATORS and cells[-1].tokens:
            cells.append(_Cell())
        (cells[-1].gap if token.kind in _SEPARATORS else cells[-1].tokens).append(token)
    notes: list[Token] = []
    following: _Cell | None = None  # the next cell on this line
    for i, cell in reversed(list(enumerate(cells))):
        before = last_kind(cells[i - 1].tokens) if i else ""
        starts_line = not i or cell.after("BREAK", "INNER_BEGIN")
        if cell.tokens and before in ("", *ENDS_OPERAND, *PUNCTUATION):
            notes += _whole(cell, following, starts_line, is_first=not i)
        elif cell.after("QUAD") and not following and _is_number(cell.tokens):
            cell.tokens = [refused(cell.tokens[0], NUMBER_OR_FACTOR)]  # after an operator
        notes += _tail(cell, ends_line=following is None)
        if cell.after(*_LINE_EDGES):
            following = None
        elif any(x.kind not in ("COMMA", "STOP") for x in cell.tokens):
            following = cell
    return [x for cell in cells for x in (*cell.gap, *cell.tokens)] + notes


def starts_with_number(tokens: list[Token]) -> bool:
    """Whether the tokens begin like (3), which may be typed as the number of an equation."""
    return [x.kind for x in tokens[:3]] == ["OPEN", "NUMBER", "CLOSE"] and tokens[0].text == "("


def _is_number(tokens: list[Token]) -> bool:
    return len(tokens) <= _LONGEST_REMARK and phrases.is_tag(plain(tokens))


def _is_dashed_number(tokens: list[Token]) -> bool:
    return _is_number(list(dropwhile(lambda x: x.text == "-", tokens)))


def _is_harmless(tokens: list[Token]) -> bool:
    return len(tokens) <= _LONGEST_REMARK and phrases.is_harmless(plain(tokens))


def _remove(cell: _Cell, start: int) -> list[Token]:
    """Take the remark that begins at `start` out of its cell, and return its note."""
    remark = cell.tokens[start:]
    punctuation = remark[-1:] if remark[-1].kind in ("COMMA", "STOP") else []
    cell.tokens[start:] = punctuation
    return [remark_note(remark[: len(remark) - len(punctuation)])]


def _whole(cell: _Cell, following: _Cell | None, starts_line: bool, is_first: bool) -> list[Token]:
    """Deal with a cell that is a remark as a whole, and return the notes."""
    tokens = cell.tokens
    words = [x for x in tokens if x.kind not in ("COMMA", "STOP", "COLON")]
    if (
        following
        and starts_line
        and len(words) == 1
        and _word(words[0]).lower() in phrases.CONNECTIVES
    ):
        cell.tokens = [] if is_first else [tokens[0].becomes("COMMA", ",")]
        following.gap = [x for x in following.gap if x.kind == "AMPERSAND"]
        return []
    if _is_number(tokens):
        if following is None and not starts_line:
            cell.gap = [x for x in cell.gap if x.kind in _LINE_EDGES]
            return _remove(cell, 0)
        if following and _is_set_apart(following):
            if starts_line:
                following.gap = [x for x in following.gap if x.kind == "AMPERSAND"]
            if not starts_line or is_first or not cell.after("AMPERSAND"):
                return _remove(cell, 0)
        # At the start of a row, `(2) &= ...` is a left side like any other.
        if not is_first if following is None else following.after("QUAD", "BLANK"):
            cell.tokens = [refused(tokens[0], NUMBER_OR_FACTOR)]
    elif following is None and cell.after("QUAD") and not starts_line and _is_dashed_number(tokens):
        cell.tokens = [refused(tokens[0], "is this an equation number or a term? Use \\tag")]
    elif following is None and not is_first and _is_harmless(tokens):
        cell.gap = [x for x in cell.gap if x.kind in _LINE_EDGES]
        return _remove(cell, 0)
    elif _is_prose(tokens) or (
        not starts_line and len(words) == 1 and len(_word(words[0])) > 1 and not following
    ):
        cell.tokens = restriction(tokens[0], _shown(tokens))
    return []


def _is_set_apart(cell: _Cell) -> bool:
    """Whether a statement can begin with `cell`, well clear of what stands before it."""
    wide = cell.after("QUAD") or sum(x.kind == "AMPERSAND" for x in cell.gap) > 1
    return wide and cell.tokens[0].kind in STARTS_OPERAND


def _is_prose(tokens: list[Token]) -> bool:
    """Whether the tokens begin with text, and not with a symbol such as an upright IP."""
    bracketed = tokens[0].text == "("
    first, second, *_ = (*tokens[bracketed : bracketed + 2], tokens[0], tokens[0])
    if len(tokens) < 2 + bracketed or not _word(first):
        return False
    if second.kind == "COLON" or (bracketed and second.text == ")"):
        return len(_word(first)) > 1
    is_lower_case = any(len(x) > 1 and x.islower() for x in (_word(first), _word(second)))
    return (
        is_lower_case
        and second.kind not in SCRIPTS
        and second.kind in ("LETTER", "REFERENCE", "NUMBER")
    )


def _tail(cell: _Cell, ends_line: bool) -> list[Token]:
    """Deal with a remark that follows its formula without a wide space, and return the notes."""
    tokens, levels = cell.tokens, depths(cell.tokens)
    for i in range(max(1, len(tokens) - _LONGEST_REMARK), len(tokens)):
        if levels[i] or tokens[i - 1].kind not in (*ENDS_OPERAND, "PRIME", "COMMA", "GAP"):
            continue
        if last_kind([x for x in tokens[:i] if x.kind != "GAP"]) not in (*ENDS_OPERAND, "COMMA"):
            continue
        rest = tokens[i:]
        first = rest[rest[0].text == "(" and len(rest) > 1]
        is_phrase = rest[0].text == "(" and sum(bool(_word(x)) for x in rest) > 1
        if is_phrase or _word(first).lower() in phrases.LEADS or first.kind == "REFERENCE":
            if ends_line and _is_harmless(rest):
                return _remove(cell, i)
        elif starts_with_number(rest):
            if all(x.kind in (*PUNCTUATION, "GAP") for x in rest[3:4]):
                tokens[i] = refused(tokens[i], NUMBER_OR_FACTOR)
            continue
        if _is_prose(rest):
            tokens[i:] = restriction(rest[0], _shown(rest))
            break
    return []
