"""TeX's lengths, as widths in ems, and the spaces that they leave in a formula."""

import math
import re
from itertools import groupby, takewhile

from derivations.latex.syntax.neighbours import refused
from derivations.latex.syntax.vocabulary import LETTERS, SIGNS, WIDTHS
from derivations.latex.tex.tokens import Stream, Token, joined

UNKNOWN_WIDTH = math.nan

_QUAD = 0.99
r"""From \quad on, a space can separate two statements. Three word spaces make one."""
_GAP = 0.49
r"""Less than half a \quad is the usual space between two factors."""

_POINTS = {"pt": 1, "bp": 1, "px": 1, "pc": 12, "dd": 1.07, "cc": 12.84, "sp": 2**-16}
_POINTS |= {"mm": 2.845, "cm": 28.45, "in": 72.27, "ex": 4.3, "em": 10, "mu": 10 / 18}  # at 10 pt
_LINE = {r"\textwidth", r"\linewidth", r"\columnwidth", r"\displaywidth", r"\hsize", r"\fill"}
_EMS_PER_LINE = 25
_LONGEST_LENGTH = 60  # tokens

_FACTOR = r"[-+]*(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)?"
_UNIT = rf"(?:true)?(?P<unit>{'|'.join(_POINTS)})|(?P<register>\\[A-Za-z@]+) "
_STRETCH = rf"{_FACTOR}(?:fil{{1,3}}|{'|'.join(_POINTS)}|\\[A-Za-z@]+ )"
_LENGTH = re.compile(
    rf"(?P<factor>{_FACTOR})(?:{_UNIT})(?:plus{_STRETCH})?(?:minus{_STRETCH})?", re.IGNORECASE
)


def take_length(stream: Stream) -> float | None:
    """The width of the length at the front of `stream`; None if there is none."""
    ahead = [
        f"{x.text} " if x.text[1:2].isalpha() else x.text or "\0"
        for x in stream.pending[: -_LONGEST_LENGTH - 1 : -1]
    ]
    match = _LENGTH.match("".join(ahead))
    if not match or match["register"] in SIGNS or match["register"] in LETTERS:
        return None
    left = match.end()
    for text in ahead:
        if left > 0:
            stream.pop()
            left -= len(text)
    size = float(match["factor"].lstrip("+-").replace(",", ".") or 1)
    size *= (-1) ** match["factor"].count("-")
    if match["unit"]:
        return size * _POINTS[match["unit"].lower()] / _POINTS["em"]
    return size * _EMS_PER_LINE if match["register"] in _LINE else UNKNOWN_WIDTH


def width_of(tokens: list[Token]) -> float | None:
    """The width of `tokens` if they are one length and no more."""
    stream = Stream(tokens)
    width = take_length(stream)
    return None if stream.pending else width


def space(token: Token, width: float) -> Token:
    """A token of the kind SPACE, whose text is its width."""
    return token.becomes("SPACE", str(width))


def take_option(stream: Stream, owner: Token) -> bool:
    """Take a bracket that holds a length or a position, and leave any other."""
    if stream.peek() != "[":
        return False
    inside = list(takewhile(lambda x: x.text != "]", stream.pending[-2:-_LONGEST_LENGTH:-1]))
    if joined(inside) not in ("t", "b", "c") and width_of(inside) is None:
        return False
    stream.optional(owner)
    return True


def take_space(stream: Stream, token: Token) -> list[Token] | None:
    """The space or line break that `token` begins, if it does."""
    if token.text in WIDTHS:
        return [space(token, WIDTHS[token.text])]
    if token.text in (r"\kern", r"\mkern", r"\hskip", r"\mskip", r"\vskip"):
        width = take_length(stream)
        return None if width is None else [] if token.text == r"\vskip" else [space(token, width)]
    if token.text != "\\\\":
        return None
    if stream.peek() == "*" and not stream.pending[-1].spaced:
        stream.pop()
    if not take_option(stream, token) and stream.peek() == "[" and not stream.pending[-1].spaced:
        cause = "LaTeX takes the bracket after this for a length; put {} between them"
        return [token.becomes("BREAK"), refused(token, cause)]
    return [token.becomes("BREAK")]


def merged_spaces(tokens: list[Token]) -> list[Token]:
    """Each run of spaces as one QUAD, GAP or BLANK (of unknown width), or as nothing if narrow."""
    merged: list[Token] = []
    for is_space, group in groupby(tokens, lambda x: x.kind == "SPACE"):
        run = list(group)
        if not is_space:
            if run[0].kind in ("SUB", "SUP", "PRIME") and merged and merged[-1].kind == "GAP":
                merged.pop()
            merged += run
            continue
        widths = [float(x.text) for x in run]
        known = sum(x for x in widths if not math.isnan(x))
        if known >= _QUAD or (known >= _GAP and any(x >= _QUAD for x in widths)):
            merged.append(run[0].becomes("QUAD", ""))
        elif any(map(math.isnan, widths)):
            merged.append(run[0].becomes("BLANK", ""))
        elif known >= _GAP:
            merged.append(run[0].becomes("GAP", ""))
    return merged
