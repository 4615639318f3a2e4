"""The displayed formulas of a manuscript, row by row, with their numbers and labels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from derivations.latex.tex.inputs import in_package
from derivations.latex.tex.macros import Expander, Runaway
from derivations.latex.tex.numbering import Counters
from derivations.latex.tex.tokens import ManuscriptError, Token, Unreadable, joined

_ONE_NUMBER = ("equation", "multline", "dmath", "displaymath")
_MANY_NUMBERS = ("eqnarray", "align", "flalign", "alignat", "gather", "IEEEeqnarray")
_UNSUPPORTED = {"numcases": True, "empheq": True, "subnumcases": False, "subeqnarray": False}
"""Displays that are reported as unread, and whether each of their rows has a number."""
_WITH_ARGUMENT = ("alignat", "IEEEeqnarray")
_DISPLAYS = {
    rf"\begin{{{name}{star}}}": rf"\end{{{name}{star}}}"
    for name in (*_ONE_NUMBER, *_MANY_NUMBERS, *_UNSUPPORTED)
    for star in ("", "*")
} | {r"\[": r"\]", "$$": "$$"}
_NEVER_IN_A_DISPLAY = {*_DISPLAYS, r"\end{document}", r"\section", r"\end{subequations}"} - {"$$"}
_DEFINES = re.compile(r": ?\}?=|=:|coloneq|eqcolon|equiv|≔|≡")


@dataclass
class Row:
    """What one equation number can stand beside. Inner environments stay inside it."""

    opening: Token | None
    """The \\begin, in the first row of a display."""
    tokens: list[Token] = field(default_factory=list)
    number: str | None = None
    labels: list[str] = field(default_factory=list)
    suppressed: bool = False


@dataclass
class Block:
    """Rows through which a formula can run: one display, or one group of sub-equations."""

    opening: Token
    rows: list[Row] = field(default_factory=list)
    number: str | None = None
    """The number of a group of sub-equations."""
    label: str | None = None
    inline: bool = False
    """A formula in the text, which is read only for the symbols that it defines."""
    problem: Unreadable | None = None


def blocks(stream: Expander) -> Iterator[Block]:
    scanner = _Scanner(stream)
    try:
        yield from scanner.document()
    except Unreadable as error:
        raise ManuscriptError(f"{error.token.place}: {error.cause}") from None


def bare_block(stream: Expander, opening: Token) -> Block:
    """All of the stream as one formula, whatever delimiters it comes in."""
    block = Block(opening, [Row(opening)], number="1")
    try:
        while token := stream.expanded():
            if token.text in _DISPLAYS:
                _skip_columns(stream, token)
                block.rows.append(Row(token))
            elif token.text in (r"\nonumber", r"\notag", r"\tag", r"\label"):
                _Scanner(stream).annotate(Row(None, labels=block.rows[-1].labels), token)
            elif not _is_wrapper(token.text, block.rows[-1].tokens):
                block.rows[-1].tokens.append(token)
    except Unreadable as error:
        block.problem = error
    for row in block.rows:
        row.number = block.number
        block.label = block.label or next(iter(row.labels), None)
    return block


def _is_wrapper(text: str, before: list[Token]) -> bool:
    if text == "$":  # one inside \text{...} stays
        return sum((x.text == "{") - (x.text == "}") for x in before) == 0
    return text in (*_DISPLAYS.values(), r"\(", r"\)") or text.endswith("{subequations}")


def _skip_columns(stream: Expander, opening: Token) -> None:
    if any(name in opening.text for name in _WITH_ARGUMENT):
        stream.argument(opening)


class _Scanner:
    def __init__(self, stream: Expander) -> None:
        self.stream = stream
        self.counters = Counters(stream)
        self.group: Block | None = None

    def document(self) -> Iterator[Block]:
        inline: list[Token] | None = None
        resume_from = 0
        while (token := self.stream.expanded()) and token.text != r"\end{document}":
            text = token.text
            if inline and _paragraph_between(inline[-1], token):  # a $ was left open
                inline = None
            if in_package(token):
                self.counters.obey(token)
            elif inline is not None and text in ("$", "$$", r"\)"):
                if inline and _DEFINES.search(joined(inline)):
                    yield Block(inline[0], [Row(inline[0], inline)], inline=True)
                inline = [] if text == "$$" else None
            elif text in ("$", r"\("):
                inline = []
            elif text in _DISPLAYS:
                inline = None
                block = self.group or Block(token)
                self.display(token, block)
                if self.group is None:
                    yield block
            elif text == r"\begin{subequations}" and self.group is None:
                self.group = Block(token, number=self.counters.next_number(token))
                resume_from = self.counters.values["equation"]
            elif text == r"\end{subequations}" and self.group:
                yield self.group
                self.group, self.counters.values["equation"] = None, resume_from
            elif text == r"\label" and self.group and not self.group.label:
                self.group.label = self.stream.text_of(self.stream.argument(token), token)
            elif text[:1] == "\\" and inline is None:
                self.counters.obey(token)
            elif inline is not None:
                inline.append(token)
            if inline is None:
                self.stream.skip()
        if self.group:
            self.group.problem = Unreadable("this is never closed", self.group.opening)
            yield self.group

    def display(self, opening: Token, block: Block) -> None:
        name = opening.text.partition("{")[2].rstrip("*}")
        many = name in _MANY_NUMBERS or _UNSUPPORTED.get(name, False)
        if name in _UNSUPPORTED:
            block.problem = Unreadable(f"the environment {name} is not read; use align", opening)
        numbered = opening.text[-2:] not in ("*}", r"\[", "$$") and "display" not in opening.text
        rows, braces, environments = [Row(opening)], 0, 0
        _skip_columns(self.stream, opening)
        while True:
            try:
                token = self.stream.expanded()
                if token and self.annotate(rows[-1], token):
                    continue
            except Unreadable as error:
                block.problem = block.problem or error
                if isinstance(error, Runaway):
                    braces = 0
                continue
            if token and token.text == _DISPLAYS[opening.text]:
                break
            if token is None or token.text in _NEVER_IN_A_DISPLAY or _closes_display(token):
                cause = f"the closing {_DISPLAYS[opening.text]} is missing"
                block.problem = block.problem or Unreadable(cause, opening)
                self.stream.push([token.becomes("PRIMITIVE")] if token else [])
                break
            braces += (token.text == "{") - (token.text == "}")
            environments += token.text.startswith(r"\begin{") - token.text.startswith(r"\end{")
            if token.text == "\\\\" and many and braces <= 0 and environments <= 0:
                self.close(rows, numbered, opening)
                rows.append(Row(None))
            rows[-1].tokens.append(token)
        self.close(rows, numbered, opening)
        block.rows += rows

    def annotate(self, row: Row, token: Token) -> bool:
        """Take in `token` if it is about the row and not part of its formula."""
        stream = self.stream
        if token.text in (r"\nonumber", r"\notag", r"\IEEEnonumber"):
            row.suppressed = True
        elif token.text == r"\label":
            row.labels.append(stream.text_of(stream.argument(token), token))
        elif token.text == r"\tag":
            stream.take("*")
            row.number = self.counters.evaluated(stream.argument(token), token)
        elif token.text in (r"\eqno", r"\leqno"):
            *tag, closer = stream.until("$$", token)
            stream.push([closer])
            row.number = self.counters.evaluated(tag, token).strip("()")
        elif token.text in (r"\intertext", r"\shortintertext"):
            stream.argument(token)
        elif token.text in (r"\stepcounter", r"\refstepcounter", r"\addtocounter", r"\setcounter"):
            self.counters.obey(token)
        else:
            return False
        return True

    def close(self, rows: list[Row], numbered: bool, opening: Token) -> None:
        row, previous = rows[-1], rows[-2] if len(rows) > 1 else None
        if not row.number and self.group:
            row.number = self.group.number
        elif not row.number and numbered and not row.suppressed:
            row.number = self.counters.next_number(opening)
        if previous and not previous.number:
            if row.number and all(x.text in ("\\\\", "&") for x in row.tokens):
                previous.number, row.number = row.number, None  # the number on a line of its own
                previous.labels += row.labels
            else:
                row.labels, previous.labels = previous.labels + row.labels, []


def _paragraph_between(first: Token, second: Token) -> bool:
    between = first.source.text[first.end : second.start] if first.source is second.source else ""
    return bool(re.search(r"\n[ \t]*\n", between))


def _closes_display(token: Token) -> bool:
    return token.text in _DISPLAYS.values() and token.text != "$$"
