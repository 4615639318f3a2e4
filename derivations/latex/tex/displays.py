"""The displayed formulas of a manuscript, row by row, with their numbers and labels."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from derivations.latex.tex.environments import CLOSERS, GROUPS, Environment, open_display
from derivations.latex.tex.inputs import in_package
from derivations.latex.tex.macros import Expander, Runaway
from derivations.latex.tex.numbering import Counters
from derivations.latex.tex.overlays import last_slide
from derivations.latex.tex.text import Text
from derivations.latex.tex.tokens import ManuscriptError, Token, Unreadable, joined

_NEVER_IN_A_DISPLAY = {*CLOSERS, *GROUPS.values(), r"\end{document}", r"\section"} - {"$$"}
_ROW_ENDS = ("\\\\", "&", r"\relax")
_INTERTEXT = (r"\intertext", r"\shortintertext")
_COUNTING = (r"\stepcounter", r"\refstepcounter", r"\addtocounter", r"\setcounter")
_IEEE = (r"\IEEEnonumber", r"\IEEEyesnumber", r"\IEEEyessubnumber", r"\IEEEnosubnumber")


@dataclass
class Row:
    """What one equation number can stand beside. Inner environments stay inside it."""

    opening: Token | None
    """The \\begin, in the first row of a display."""
    tokens: list[Token] = field(default_factory=list)
    number: str | None = None
    labels: list[str] = field(default_factory=list)
    tag: str | None = None
    """The number or remark that the author has put in place of the counter's."""
    numbered: bool | None = None
    """What the row itself asks for; None leaves it to the environment."""
    subnumbered: bool | None = None
    is_part: bool = False
    """Whether it has a letter of its own in a group of sub-equations."""

    @property
    def is_empty(self) -> bool:
        return all(x.text in _ROW_ENDS for x in self.tokens)


@dataclass
class Block:
    """Rows through which a formula can run: one display, or one group of sub-equations."""

    opening: Token
    rows: list[Row] = field(default_factory=list)
    number: str | None = None
    """The number of a group of sub-equations."""
    label: str | None = None
    inline: bool = False
    """A formula in the text, which is not checked. The last one is empty, and ends the text."""
    problem: Unreadable | None = None
    division: int = 0
    """How many chapters and sections have begun before it."""
    before: list[Token] = field(default_factory=list)
    """The text since the formula before it."""
    comments: list[Token] = field(default_factory=list)
    """The declarations since then, up to the end of a display's last line."""


def blocks(open_stream: Callable[[], Expander]) -> list[Block]:
    """The formulas of a manuscript, in order.

    With mathtools' showonlyrefs a number depends on later references, so the text is read twice.
    """
    try:
        scanner = _Scanner(open_stream())
        found = list(scanner.document())
        if scanner.only_referenced:
            found = list(_Scanner(open_stream(), scanner.referenced).document())
    except Unreadable as error:
        raise ManuscriptError(f"{error.token.place}: {error.cause}") from None
    return found


def bare_block(stream: Expander, opening: Token) -> Block:
    """All of the stream as one formula, whatever delimiters it comes in."""
    block, scanner = Block(opening, [Row(opening)], number="1"), _Scanner(stream)
    try:
        while token := stream.expanded():
            row = block.rows[-1]
            if token.text in CLOSERS:
                environment = open_display(stream, token)
                block.problem = block.problem or environment.problem
                block.rows.append(_first_row(token, environment))
            elif token.text in _INTERTEXT:
                stream.argument(token)
                row.tokens.append(token.becomes("", "\\\\"))
            elif not scanner.annotate(row, token) and not _is_wrapper(token.text, row.tokens):
                row.tokens.append(token)
    except Unreadable as error:
        block.problem = error
    for row in block.rows:
        row.number = block.number
        block.label = block.label or next(iter(row.labels), None)
    return block


def _first_row(opening: Token, environment: Environment) -> Row:
    opening = opening.becomes("", rf"\begin{{{environment.name}}}")  # what empheq stands for
    return Row(opening, labels=environment.labels, tag=environment.tag)


def _is_wrapper(text: str, before: list[Token]) -> bool:
    if text in ("$", r"\(", r"\)"):  # one inside \text{...} stays
        return sum((x.text == "{") - (x.text == "}") for x in before) == 0
    return text in (*CLOSERS.values(), *GROUPS, *GROUPS.values())


class _Scanner:
    """`shown` are the labels whose equations get a number under showonlyrefs."""

    def __init__(self, stream: Expander, shown: set[str] | None = None) -> None:
        self.stream, self.shown = stream, shown
        self.counters = Counters(stream)
        self.text = Text(stream)
        self.group: Block | None = None
        self.only_referenced = False
        self.referenced: set[str] = set()
        self.lasting = Row(None)  # what a starred \IEEE... command asks of the following rows
        self.subnumbered: str | None = None  # the number that IEEE sub-equations are sharing

    def document(self) -> Iterator[Block]:
        inline: list[Token] | None = None
        resume_from = 0
        while (token := self.stream.expanded()) and token.text != r"\end{document}":
            text = token.text
            self.note_reference(token)
            if inline and _paragraph_between(inline[-1], token):  # a $ was left open
                inline = None
            if text == r"\mathtoolsset":
                settings = joined(self.stream.argument(token))
                if setting := re.search(r"showonlyrefs *(= *false)?", settings):
                    self.only_referenced = not setting[1]
            elif in_package(token):
                self.counters.obey(token)
            elif inline is not None and text in ("$", "$$", r"\)"):
                if inline:
                    yield self.placed(Block(inline[0], [Row(inline[0], inline)], inline=True))
                inline = [] if text == "$$" else None
            elif text in ("$", r"\("):
                inline = []
            elif text in CLOSERS:
                inline = None
                block = self.group or Block(token, division=self.counters.headings)
                self.stream.slide = last_slide(token, CLOSERS[text])
                self.display(token, block)
                self.stream.slide = 0
                if self.group is None:
                    yield self.placed(block)
            elif text in GROUPS and self.group is None:
                number = self.counters.next_number(token)
                self.group = Block(token, number=number, division=self.counters.headings)
                resume_from = self.counters.equation
            elif self.group and text == GROUPS[self.group.opening.text]:
                yield self.placed(self.group)
                self.group, self.counters.equation = None, resume_from
            elif text == r"\label" and self.group and not self.group.label:
                self.group.label = self.stream.text_of(self.stream.argument(token), token)
            elif inline is not None:
                inline.append(token)
            else:
                self.text.add(token)
                if text[:1] == "\\":
                    self.counters.obey(token)
            if inline is None:
                self.text.skip_words()
        if self.group:
            self.group.problem = Unreadable("this is never closed", self.group.opening)
            yield self.placed(self.group)
        yield self.placed(Block(Token("", self.stream.sources[0], 0, 0), inline=True))

    def placed(self, block: Block) -> Block:
        block.before = self.text.taken()
        block.comments = self.text.comments(to_the_end_of_the_line=not block.inline)
        return block

    def note_reference(self, token: Token) -> None:
        if token.text in (r"\eqref", r"\refeq", r"\noeqref") and self.stream.peek() == "{":
            argument = self.stream.braced(token)
            self.referenced.update(x.strip() for x in joined(argument[1:-1]).split(","))
            self.stream.push(argument)

    def display(self, opening: Token, block: Block) -> None:
        environment = open_display(self.stream, opening)
        block.problem = block.problem or environment.problem
        rows, braces, environments = [_first_row(opening, environment)], 0, 0
        self.lasting = Row(None)
        while True:
            try:
                token = self.stream.expanded()
                if token and self.annotate(rows[-1], token):
                    continue
                if token and token.text in _INTERTEXT:  # it ends the row, if that has begun
                    self.stream.argument(token)
                    if rows[-1].is_empty:
                        continue
                    token = token.becomes("", "\\\\")
                    self.stream.push([token.becomes("", r"\relax")])
            except Unreadable as error:
                block.problem = block.problem or error
                if isinstance(error, Runaway):
                    braces = 0
                continue
            if token and token.text == CLOSERS[opening.text]:
                break
            if token is None or token.text in _NEVER_IN_A_DISPLAY or _closes_display(token):
                cause = f"the closing {CLOSERS[opening.text]} is missing"
                block.problem = block.problem or Unreadable(cause, opening)
                self.stream.push([token.becomes("PRIMITIVE")] if token else [])
                break
            braces += (token.text == "{") - (token.text == "}")
            environments += token.text.startswith(r"\begin{") - token.text.startswith(r"\end{")
            if (
                token.text == "\\\\"
                and environment.numbers_each_row
                and braces <= 0
                and environments <= 0
            ):
                self.close(rows, environment.numbered, opening)
                rows.append(Row(None))
            rows[-1].tokens.append(token)
            self.note_reference(token)
        self.close(rows, environment.numbered, opening)
        block.rows += rows

    def annotate(self, row: Row, token: Token) -> bool:
        """Take in `token` if it is about the row and not part of its formula."""
        stream = self.stream
        if token.text in (r"\nonumber", r"\notag"):
            row.numbered = False
        elif token.text in _IEEE:
            for target in (row, self.lasting) if stream.take("*") else (row,):
                setattr(
                    target,
                    "subnumbered" if "sub" in token.text else "numbered",
                    "yes" in token.text,
                )
            self.subnumbered = None if token.text == r"\IEEEyesnumber" else self.subnumbered
        elif token.text == r"\label":
            row.labels.append(stream.text_of(stream.argument(token), token))
        elif token.text == r"\tag":
            stream.take("*")
            row.tag = self.counters.evaluated(stream.argument(token), token)
        elif token.text in (r"\eqno", r"\leqno"):
            *tag, closer = stream.until("$$", token)
            stream.push([closer])
            row.tag = self.counters.evaluated(tag, token).strip("()")
        elif token.text in _COUNTING:
            self.counters.obey(token)
        else:
            return False
        return True

    def close(self, rows: list[Row], numbered: bool, opening: Token) -> None:
        row, previous = rows[-1], rows[-2] if len(rows) > 1 else None
        row.number = row.tag or self.counted(row, numbered, opening)
        if previous and not previous.number:
            if row.number and row.is_empty:
                previous.number, row.number = row.number, None  # the number on a line of its own
                previous.tag = row.tag
                previous.labels += row.labels
            else:
                row.labels, previous.labels = previous.labels + row.labels, []

    def counted(self, row: Row, numbered: bool, opening: Token) -> str | None:
        """The number that the counter gives to a row without a tag."""
        if self.group:
            row.is_part = numbered if row.numbered is None else row.numbered
            return self.group.number
        subnumbered = self.lasting.subnumbered if row.subnumbered is None else row.subnumbered
        wishes = (row.numbered, row.subnumbered or None, self.lasting.numbered, numbered)
        if not next(x for x in wishes if x is not None):
            return None
        if self.only_referenced and self.shown is not None and self.shown.isdisjoint(row.labels):
            return None
        number = (subnumbered and self.subnumbered) or self.counters.next_number(opening)
        self.subnumbered = number if subnumbered else None
        return number


def _paragraph_between(first: Token, second: Token) -> bool:
    between = first.source.text[first.end : second.start] if first.source is second.source else ""
    return bool(re.search(r"\n[ \t]*\n", between))


def _closes_display(token: Token) -> bool:
    return token.text in CLOSERS.values() and token.text != "$$"
