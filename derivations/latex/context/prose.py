"""The text of a manuscript as sentences, each with the formulas that stand in it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from derivations.latex.context.compact import compact, spelled
from derivations.latex.context.stock import says
from derivations.latex.tex.displays import Block
from derivations.latex.tex.tokens import Token

DISPLAY = "⟪⟫"
LONGEST_SENTENCE = 2000  # characters; it keeps the search for phrases short

_HEADINGS = {r"\title": 0, r"\chapter": 1, r"\section": 2, r"\subsection": 3, r"\frametitle": 3}
_WITHOUT_WORDS = re.compile(
    r"\\(\w*cite\w*|\w*ref|label|bibliography\w*|includegraphics|[hv]space|author|affiliation"
    r"|address|email|date|thanks|index|(text)?color|bibitem|keywords|pacs)"
)
_ASIDES = re.compile(r"\\(footnote|caption|marginpar|todo)")
_BREAKS = re.compile(r"\\(par|item|paragraph|subsubsection|(begin|end)\{.*)")
_ABBREVIATED = re.compile(
    r"\b(eqs?|eqns?|refs?|secs?|sect|figs?|tab|app|chap|ch|cf|vs|resp|al|e\.g|i\.e|w\.r\.t|[a-z])$"
)
_ABBREVIATION = re.compile(r" \((?:[A-Z][A-Za-z]{0,4}|[a-z]{1,2}[A-Z]+|h?xc)\)")
_FULL_STOP = re.compile(r"([.?!](?:\s+|$)|\n[ \t]*\n\s*)")


@dataclass(eq=False)
class Formula:
    """An inline formula or a display. `place` counts them from the start of the manuscript."""

    block: Block
    place: int
    tokens: list[Token]
    """In the author's letters."""
    text: str
    """In compact form."""
    start: int = 0
    end: int = 0
    """Where it stands in the text of its sentence."""

    @property
    def is_display(self) -> bool:
        return not self.block.inline


@dataclass(eq=False)
class Sentence:
    """`text` is in the form that the head of data/phrases.toml describes."""

    token: Token
    first: int
    """The place of its first formula, or of the next one if it has none."""
    section: tuple[int, ...]
    """How many titles, chapters, sections and subsections have begun."""
    paragraph: int
    is_heading: bool = False
    text: str = ""
    formulas: list[Formula] = field(default_factory=list)
    marks: list[tuple[int, Token]] = field(default_factory=list)

    @property
    def stop(self) -> int:
        return self.first + len(self.formulas)

    @property
    def has_display(self) -> bool:
        return any(x.is_display for x in self.formulas)

    @property
    def explains(self) -> bool:
        """Whether it begins like "Here, X is ..."."""
        return says("naming", "explains", self.text)

    def token_at(self, offset: int) -> Token:
        """A token on the line of this character."""
        return next((x for start, x in reversed(self.marks) if start <= offset), self.token)

    def lead(self, formula: Formula) -> str:
        """The words that lead up to a formula, from the display before it."""
        return self.text[: formula.start].rpartition(DISPLAY)[2]


def sentences(blocks: list[Block]) -> list[Sentence]:
    writer = _Writer()
    for place, block in enumerate(blocks):
        writer.place = place
        for token in block.before:
            writer.take(token)
        writer.formula(block)
    writer.end()
    return writer.done


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", _ABBREVIATION.sub("", text))
    return re.sub(r"[\s~\-–—]+", " ", re.sub(r"[\u0300-\u036f`'\"⟦⟧⟪⟫]", "", text)).lower()


def _lines(token: Token) -> Iterator[tuple[str, Token]]:
    """The pieces of a run of words, with each full stop and each empty line apart."""
    offset = token.start
    for piece in _FULL_STOP.split(token.text):
        for line in [piece] if _FULL_STOP.fullmatch(piece) else piece.splitlines(keepends=True):
            yield line, token._replace(start=offset)
            offset += len(line)


class _Writer:
    def __init__(self) -> None:
        self.done: list[Sentence] = []
        self.open: Sentence | None = None
        self.section, self.paragraph, self.place = [0] * 4, 0, 0
        self.depth = 0
        self.waiting = ""  # the command whose argument comes next
        self.inside: tuple[str, int] | None = None  # that command, and the depth outside it

    def sentence(self, token: Token) -> Sentence:
        if self.open is None:
            is_heading = bool(self.inside and self.inside[0] in _HEADINGS)
            self.open = Sentence(token, self.place, tuple(self.section), self.paragraph, is_heading)
        return self.open

    def end(self) -> None:
        if self.open:
            self.done.append(self.open)
        self.open = None

    def take(self, token: Token) -> None:
        text = token.text
        if text in ("{", "}") and token.kind != "TEXT":
            self.brace(text)
        elif self.inside and self.inside[0] not in _HEADINGS:
            pass
        elif token.kind == "TEXT":
            for piece, placed in () if self.waiting else _lines(token):
                self.words(piece, placed)
        elif text[:1] != "\\":
            if not self.waiting:  # else a star or an optional argument
                self.words(" " * token.spaced + text, token)
        elif text in _HEADINGS or _WITHOUT_WORDS.fullmatch(text) or _ASIDES.fullmatch(text):
            self.waiting = text
        elif _BREAKS.fullmatch(text):
            self.end()
        elif text[1:] in ("", " ", "\n", ",", ";", "\\") or token.spaced:
            self.words(" ", token)

    def brace(self, text: str) -> None:
        if text == "{" and self.waiting:
            if self.waiting in _HEADINGS:
                self.end()
                self.paragraph += 1
                level = _HEADINGS[self.waiting]
                self.section[level:] = [self.section[level] + 1] + [0] * (3 - level)
            self.inside, self.waiting = (self.waiting, self.depth), ""
        self.depth += 1 if text == "{" else -1
        if text == "}" and self.inside and self.depth <= self.inside[1]:
            if self.inside[0] in _HEADINGS:
                self.end()
            self.inside = None

    def words(self, raw: str, token: Token) -> None:
        before = self.open.text if self.open else ""
        if _FULL_STOP.fullmatch(raw):
            starts_paragraph = raw.count("\n") > 1
            is_abbreviation = raw[0] == "." and _ABBREVIATED.search(before[-8:])
            if starts_paragraph and before.rstrip().endswith(DISPLAY) and raw[0] == "\n":
                return  # the next word shows whether the sentence goes on
            if starts_paragraph or not is_abbreviation:
                self.end()
                self.paragraph += starts_paragraph
                return
        if before.rstrip().endswith(DISPLAY) and raw.strip()[:1].isupper():
            self.end()
        if len(before) > LONGEST_SENTENCE:
            self.end()
        words = _plain(f" {raw}" if raw.startswith("(") and before.endswith(" ") else raw)
        if self.open or words.strip():
            sentence = self.sentence(token)
            sentence.marks.append((len(sentence.text), token))
            sentence.text += words.lstrip() if sentence.text[-1:] in ("", " ") else words

    def formula(self, block: Block) -> None:
        self.waiting = ""
        if not block.inline or (self.open and len(self.open.text) > LONGEST_SENTENCE):
            self.inside = None  # a brace that was left open must not hide the rest
        if self.open and not block.inline and not re.search("[a-z]{2}", self.open.text):
            self.end()  # displays with no words between them make no sentence
        tokens = spelled(block)
        formula = Formula(block, self.place, tokens, compact(tokens))
        sentence = self.sentence(block.opening)
        sentence.formulas.append(formula)
        if sentence.text[-1:] not in ("", " ", "("):
            sentence.text += " "
        formula.start = formula.end = len(sentence.text)
        if self.inside and self.inside[0] not in _HEADINGS:
            return
        sentence.marks.append((formula.start, block.opening))
        stops = formula.text.endswith(".")
        shown = formula.text.rstrip(".,").replace("⟧", "")[:100]
        sentence.text += f"⟦{shown}⟧" if block.inline else DISPLAY
        formula.end = len(sentence.text)
        if stops:
            self.end()
        elif not block.inline or formula.text.endswith(","):
            sentence.text += ", " if formula.text.endswith(",") else " "
