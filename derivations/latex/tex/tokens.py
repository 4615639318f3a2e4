"""From bytes to TeX tokens that remember where they were written."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

LARGEST_FILE = 4 * 2**20

_NAME = re.compile(r"\\[A-Za-z]+|\\.", re.DOTALL)
_NAME_WITH_AT = re.compile(r"\\[A-Za-z@]+|\\.", re.DOTALL)
_EM_SPACE = re.compile("[\u2001\u2003]")
_COMMENT = re.compile(r"(\\.)|%.*")
_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}  # for bytes that are not UTF-8
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


class ManuscriptError(ValueError):
    """A manuscript or notation file that cannot be read at all. It starts with `file:line:`."""


class Source:
    """The text of one file."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = re.sub(r"\r+\n|\r", "\n", text).translate(_INVISIBLE)

    @classmethod
    def load(cls, path: Path, place: str | None = None) -> "Source":
        """Read UTF-8, UTF-16 or Latin-1. `place` is where the file was asked for."""
        place = f"{place}: {path}" if place else f"{path}:1"
        try:
            if not path.is_file():
                cause = "is not a file" if path.exists() else "no such file"
                raise ManuscriptError(f"{place}: {cause}; check the name and the folder")
            with path.open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
        except OSError as error:
            raise ManuscriptError(f"{place}: {error.strerror}; give a readable file") from None
        return cls.decode(str(path), data, place)

    @classmethod
    def decode(cls, name: str, data: bytes, place: str) -> "Source":
        if len(data) > LARGEST_FILE:
            raise ManuscriptError(f"{place}: larger than the limit of 4 MB; split it with \\input")
        encoding = json.detect_encoding(data)
        try:
            text = data.decode(encoding, "surrogateescape").translate(_LATIN_1)
        except UnicodeDecodeError:
            raise ManuscriptError(f"{place}: damaged {encoding} text; save it as UTF-8") from None
        if "\0" in text or text.startswith("%PDF-"):
            raise ManuscriptError(f"{place}: binary data; give the LaTeX source")
        return cls(name, text)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)


class Token(NamedTuple):
    """A character or a control sequence. One that comes from a macro has the span of its call."""

    text: str
    source: Source
    start: int
    end: int
    spaced: bool = False
    kind: str = ""
    """Its terminal in the grammar, once the spelling has been normalised."""
    row: int = 0
    extent: int = 1
    """In the first token of a macro's expansion, the length of that; 0 if it is not known."""

    @property
    def line(self) -> int:
        return self.source.line(self.start)

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}"

    def becomes(self, kind: str, text: str | None = None) -> "Token":
        return self._replace(kind=kind, text=self.text if text is None else text)


class Unreadable(ValueError):
    """A formula that is malformed, ambiguous or outside the notation."""

    def __init__(self, cause: str, token: Token) -> None:
        super().__init__(cause, token)
        self.cause, self.token = cause, token

    def __str__(self) -> str:
        return f"line {self.token.line}, at `{excerpt(written([self.token]))}`: {self.cause}"


def written(tokens: Iterable[Token]) -> str:
    """The stretch of the first token's file that the tokens cover."""
    first, *rest = tokens
    same = [first, *(token for token in rest if token.source is first.source)]
    return first.source.text[min(x.start for x in same) : max(x.end for x in same)]


def without_comments(text: str) -> str:
    """With spaces in their place, so that offsets stay."""
    return _COMMENT.sub(lambda match: match[1] or " " * len(match[0]), text)


def excerpt(text: str) -> str:
    """Text for a message: one short line."""
    text = " ".join(text[:200].split())
    return text if len(text) <= 60 else text[:57] + "..."


def joined(tokens: Iterable[Token]) -> str:
    return "".join(f" {x.text}" if x.spaced else x.text for x in tokens).strip()


class Lexer:
    """pylatexenc's tokens, one at a time, so that verbatim text can be skipped unread."""

    def __init__(self, source: Source, *, at_letter: bool = False) -> None:
        self.at_letter = at_letter
        self._start(source, 0)

    def _start(self, source: Source, offset: int) -> None:
        self.source, self.offset = source, offset
        self._walker = LatexWalker(source.text, latex_context=LatexContextDb())
        self._state = self._walker.make_parsing_state()

    def pop(self) -> Token | None:
        spaced = False
        while True:
            try:
                raw = self._walker.get_token(
                    self.offset, environments=False, parsing_state=self._state
                )
            except LatexWalkerEndOfStream:
                self.offset = len(self.source.text)
                return None
            if wide := _EM_SPACE.search(self.source.text, self.offset, raw.pos):
                self.offset = wide.end()
                return Token(r"\quad", self.source, *wide.span())
            self.offset = raw.pos + raw.len
            if raw.tok != "comment" and raw.arg != "\n\n":
                break
            spaced = True
        if raw.tok == "macro":  # TeX's names hold ASCII letters only; pylatexenc's hold any
            name = (_NAME_WITH_AT if self.at_letter else _NAME).match(self.source.text, raw.pos)
            self.offset = name.end() if name else self.offset
        text = self.source.text[raw.pos : self.offset]
        return Token(text, self.source, raw.pos, self.offset, spaced or bool(raw.pre_space))

    def keep_to(self, start: int, end: int) -> None:
        """Read only this stretch of the text."""
        self._start(Source(self.source.name, self.source.text[:end]), start)

    def skip_past(self, ending: str) -> None:
        found = self.source.text.find(ending, self.offset)
        self.offset = len(self.source.text) if found < 0 else found + len(ending)


@lru_cache(maxsize=1024)
def tokenize(text: str) -> tuple[Token, ...]:
    """The tokens of one of our own templates."""
    return tuple(iter(Lexer(Source("", text), at_letter=True).pop, None))


class Stream:
    """Tokens that are taken from the front, as TeX takes the arguments of a macro."""

    def __init__(self, tokens: Iterable[Token] = ()) -> None:
        self.pending = list(tokens)[::-1]
        self.last: Token | None = None
        """The token that ended the latest argument."""

    def pop(self) -> Token | None:
        return self.pending.pop() if self.pending else None

    def push(self, tokens: Iterable[Token]) -> None:
        self.pending += list(tokens)[::-1]

    def peek(self) -> str:
        token = self.pop()
        if token is None:
            return ""
        self.push([token])
        return token.text

    def take(self, text: str) -> bool:
        return self.peek() == text and self.pop() is not None

    def until(self, closer: str, owner: Token, opener: str | None = None) -> list[Token]:
        """The tokens up to `closer`, and last that one.

        Braces hide what they hold, and so does a further pair of `opener` and `closer`.
        """
        tokens, depth, pairs = [], 0, 0
        while depth >= 0 and (token := self.pop()):
            tokens.append(token)
            if depth == pairs == 0 and token.text == closer:
                self.last = token
                return tokens
            if depth == 0:
                pairs += (token.text == opener) - (token.text == closer)
            depth += (token.text == "{") - (token.text == "}")
        self.push(tokens)
        raise Unreadable(f"the closing {closer} is missing", owner)

    def braced(self, owner: Token) -> list[Token]:
        """One argument as written: a single token, or a group with its braces."""
        token = self.pop()
        if token is None or token.text == "}":
            self.push([token] if token else [])
            raise Unreadable("an argument is missing", owner)
        self.last = token
        return [token, *self.until("}", token)] if token.text == "{" else [token]

    def argument(self, owner: Token) -> list[Token]:
        return unbraced(self.braced(owner))

    def optional(self, owner: Token) -> list[Token] | None:
        return self.until("]", owner)[:-1] if self.take("[") else None


def unbraced(argument: list[Token]) -> list[Token]:
    return argument[1:-1] if argument[0].text == "{" else argument


def instantiate(body: Iterable[Token], arguments: list[list[Token]], call: Token) -> list[Token]:
    """The body of a macro, with its arguments in place of #1, #2, ..."""
    tokens: list[Token] = []
    rest = iter(body)
    for token in rest:
        if token.text == "#":
            token = next(rest, token)
            if token.text in "123456789" and int(token.text) <= len(arguments):
                tokens += arguments[int(token.text) - 1]
                continue
        tokens.append(
            Token(token.text, call.source, call.start, call.end, token.spaced, token.kind, call.row)
        )
    return tokens
