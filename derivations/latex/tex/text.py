"""What stands between the formulas: words, commands, and the comments that are meant for us."""

import re

from derivations.latex.tex.inputs import Inputs, in_package
from derivations.latex.tex.tokens import Source, Token

# The first alternative passes over \%, and the last over any other comment.
_COMMENT = re.compile(r"\\.|%+[ \t]*edftcheck[ \t]*:[ \t]*(.*)|%.*", re.IGNORECASE)


class Text:
    """Collects tokens. A run of words has the kind TEXT, and a declaration COMMENT."""

    def __init__(self, stream: Inputs) -> None:
        self.stream = stream
        self._tokens: list[Token] = []
        self._waiting: dict[Source, list[Token]] = {}

    def add(self, token: Token) -> None:
        if not in_package(token):
            self._tokens.append(token)

    def skip_words(self) -> None:
        """Take the raw text that follows, as far as it can hold no formula."""
        source, start = self.stream.lexer.source, self.stream.lexer.offset
        self.stream.skip()
        if (end := self.stream.lexer.offset) > start:
            self.add(Token(source.text[start:end], source, start, end, kind="TEXT"))

    def taken(self) -> list[Token]:
        """The text since the last call."""
        tokens, self._tokens = self._tokens, []
        return tokens

    def comments(self, *, to_the_end_of_the_line: bool = False) -> list[Token]:
        """The declarations that the stream has passed since the last call."""
        for source in self.stream.sources[len(self._waiting) :]:
            self._waiting[source] = [
                Token(match[1].strip(), source, *match.span(1), kind="COMMENT")
                for match in _COMMENT.finditer(source.text)
                if match[1] is not None
            ]
        passed = []
        for source, waiting in self._waiting.items():
            offset = self.stream.offset_in(source) if waiting else 0
            while waiting and (
                waiting[0].start < offset
                or (
                    to_the_end_of_the_line
                    and source.text[offset : waiting[0].start].count("\n") < 1
                )
            ):
                passed.append(waiting.pop(0))
        return passed
