"""Frames, braces, labels and inner environments: removed where they leave one reading."""

from derivations.latex.syntax import phrases
from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.neighbours import (
    ENDS_OPERAND,
    HORIZONTAL,
    PRODUCTS,
    PUNCTUATION,
    RELATIONS,
    SCRIPTS,
    SPACES,
    STARTS_OPERAND,
    base_of,
    is_product,
    last_kind,
    noted,
    refused,
)
from derivations.latex.syntax.remarks import plain, remark_note
from derivations.latex.syntax.vocabulary import TABLES
from derivations.latex.tex.tokens import Token, Unreadable

_FRAMES = ("ENCLOSE", "ENCLOSED")
_INNER = ("INNER_BEGIN", "INNER_END")
_DEFINING = ("def", "df")
_AS_A_BRACKET = "does this frame or brace act as a bracket? Add brackets, or move it"

WIDE_PRODUCT = "a wide space stands between two factors; put × there, or a comma"


def _nearest(tokens: list[Token], i: int, step: int, passing: tuple[str, ...]) -> int | None:
    """The place of the next token from `i`, in the direction `step`, whose kind is not passed."""
    i += step
    while 0 <= i < len(tokens) and tokens[i].kind in passing:
        i += step
    return i if 0 <= i < len(tokens) else None


def _before(tokens: list[Token], i: int, passing: tuple[str, ...]) -> Token | None:
    """What stands before place `i`, its scripts aside."""
    j = _nearest(tokens, i, -1, passing)
    return None if j is None or (j := base_of(tokens, j + 1)) < 0 else tokens[j]


def _pairs(tokens: list[Token], opening: str, closing: str) -> list[tuple[int, int]]:
    pairs, stack = [], []
    for i, token in enumerate(tokens):
        if token.kind == opening:
            stack.append(i)
        elif token.kind == closing and stack:
            pairs.append((stack.pop(), i))
    return pairs


def as_systems(tokens: list[Token]) -> list[Token]:
    r"""Drop the lone brace beside a system of equations. A matrix or a list of cases is refused."""
    dropped = set[int]()
    for start, end in _pairs(tokens, *_INNER):
        left, right = _nearest(tokens, start, -1, HORIZONTAL), _nearest(tokens, end, 1, HORIZONTAL)
        sides = {(tokens[i].kind, tokens[i].text): i for i in (left, right) if i is not None}
        braced = [*sides] in ([("LEFT", "{"), ("RIGHT", ".")], [("LEFT", "."), ("RIGHT", "}")])
        first = min(sides.values()) if braced else start
        before = _before(tokens, first, (*SPACES, "ENCLOSE"))
        is_system = before is None or before.kind in (*PUNCTUATION, "IMPLIES")
        if before and before.kind in (*ENDS_OPERAND, "RIGHT", "INNER_END"):
            related = any(x.kind == "RELATION" for x in tokens[start:end])
            is_system = related and tokens[first - 1].kind in ("BREAK", "QUAD", "AMPERSAND")
        if braced and is_system:
            dropped.update(sides.values())
        if tokens[start].text in TABLES and not is_system:
            cause = f"a matrix or list of cases ({tokens[start].text}) is outside the notation"
            raise Unreadable(cause, tokens[start])
    return [x for i, x in enumerate(tokens) if i not in dropped]


def without_frames(tokens: list[Token]) -> list[Token]:
    """Drop each frame or brace, unless the formula would change if it were a bracket."""
    out = list(tokens)
    for start, end in _pairs(tokens, *_FRAMES):
        if _matters_as_bracket(tokens, start, end):
            out[start] = refused(tokens[start], _AS_A_BRACKET)
    return [x for x in out if x.kind not in _FRAMES]


def _matters_as_bracket(tokens: list[Token], start: int, end: int) -> bool:
    content = [x for x in tokens[start + 1 : end] if x.kind not in (*_FRAMES, *SPACES)]
    outermost = [x.kind for x, level in zip(content, depths(content), strict=True) if level == 0]
    after = _nearest(tokens, end, 1, (*_FRAMES, *SPACES))
    following = [x.kind for x in tokens[after : after + 2]] if after else [""]
    if following[0] in SCRIPTS or following == ["BAR", "SUB"]:
        return following[0] in SCRIPTS or "SIGN" in outermost[1:]
    # Beside a whole statement, the spaces decide what belongs to it.
    if "RELATION" in outermost:
        return False
    before = _before(tokens, start, (*_FRAMES, *SPACES))
    lines = {x.kind for x in tokens[(_nearest(tokens, start, -1, SPACES) or 0) : start]}
    factor_after = following[0] in PRODUCTS or (
        following[0] in STARTS_OPERAND
        and following[0] != "BAR"
        and all(x.kind not in ("BREAK", "QUAD") for x in tokens[end:after])
    )
    factor_before = before is not None and (
        before.kind in (*PRODUCTS, "BIG")
        or before.text == "-"
        or (
            before.kind in ENDS_OPERAND
            and before.kind != "BAR"
            and outermost[:1] != ["SIGN"]
            and lines.isdisjoint(("BREAK", "QUAD"))
        )
    )
    if "SIGN" in outermost[1:]:
        return factor_before or factor_after
    return "BIG" in outermost and factor_after


def without_labels(tokens: list[Token]) -> list[Token]:
    """Take the harmless labels off relations. On an operand, what is stacked is no script."""
    out: list[Token] = []
    notes: list[Token] = []
    scripts: list[int] = []  # where in `out` each open group begins
    for token in tokens:
        if token.kind == "STACKED":
            if last_kind(out) not in (*RELATIONS, "BIG"):
                out.append(refused(token, "only a relation, Σ or min can carry this; use a brace"))
        elif token.kind == "RAISED":
            if last_kind(out) in ENDS_OPERAND:
                out.append(refused(token, "is this a script? Write it with ^ or _"))
        else:
            out.append(token)
        if token.kind == "BEGIN":
            scripts.append(len(out) - 1)
        elif token.kind == "END" and scripts:
            start = scripts.pop()
            base = base_of(out, start - 1) if start and out[start - 1].kind in SCRIPTS else -1
            if base >= 0 and out[base].kind in RELATIONS and (note := _note(out[start + 1 : -1])):
                notes.append(note)
                del out[start - 1 :]
    return out + notes


def _note(label: list[Token]) -> Token | None:
    """The note for a label of a relation that leaves its claim as it is."""
    text = plain(label)
    if text == "?":
        return noted(label[0], "the relation with a question mark is checked as a claim")
    if text.strip().lower() not in _DEFINING and phrases.is_harmless(text):
        return remark_note(label)
    return None


def without_inner_spaces(tokens: list[Token], *, one_formula: bool = False) -> list[Token]:
    """Drop the spaces inside brackets, where nothing can separate two statements.

    A wide one between two factors is refused, as is a new line of an inner environment: the
    bracket may hold a vector. The edges of those environments count as a GAP.
    """
    out: list[Token] = []
    gap: list[Token] = []
    inner: list[int] = []  # the level of each open environment
    for token, level in zip(tokens, depths(tokens), strict=True):
        if token.kind in _INNER:
            inner = [*inner, level] if token.kind == "INNER_BEGIN" else inner[:-1]
            follows = token.kind == "INNER_BEGIN" and out and out[-1].kind == "GAP"
            token = token.becomes("QUAD" if follows else "GAP", "")
        if token.kind in SPACES and (level or one_formula):
            gap.append(token)
            continue
        kinds = {x.kind for x in gap}
        wide = inner[-1:] == [level] if "BREAK" in kinds else kinds & {"QUAD", "BLANK"}
        if wide and token.kind != "BAR" and last_kind(out) != "BAR" and is_product(out, token):
            out.append(refused(gap[0], WIDE_PRODUCT))
        out += [x for x in gap if x.kind in ("BREAK", "AMPERSAND") and not one_formula]
        out.append(token)
        gap = []
    return out
