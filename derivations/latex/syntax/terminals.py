"""Characters to letters, words, numbers and signs."""

import re
import unicodedata
from itertools import takewhile

from pylatexenc.latexencode import unicode_to_latex

from derivations.latex.syntax import vocabulary
from derivations.latex.tex.tokens import Stream, Token

_LONGEST_NUMBER = 400  # characters
_TEXT = ("text", "italic text")
COMBINING = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u030c": r"\check"}
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def is_letter(text: str) -> bool:
    return len(text) == 1 and text.isascii() and text.isalpha()


def _number(stream: Stream) -> str:
    """Take the tokens at the front that spell a number."""
    ahead = stream.pending[:-_LONGEST_NUMBER:-1]
    match = _NUMBER.match(
        "".join(x.text if len(x.text) == 1 and x.kind in ("", "PRIMITIVE") else "\0" for x in ahead)
    )
    del stream.pending[len(stream.pending) - (match.end() if match else 0) :]
    return match[0] if match else ""


def from_unicode(stream: Stream, character: str) -> str:
    style = unicodedata.decomposition(character).partition(" ")[0]
    if style in ("<sub>", "<super>"):
        ahead = (x.text for x in reversed(stream.pending))
        run = list(
            takewhile(lambda x: len(x) == 1 and style in unicodedata.decomposition(x), ahead)
        )
        del stream.pending[len(stream.pending) - len(run) :]
        script = unicodedata.normalize("NFKC", character + "".join(run))
        return f"{'_' if style == '<sub>' else '^'}{{{script}}}"
    name = unicodedata.name(character, "")
    if re.match("MATHEMATICAL (BOLD |ITALIC )+(SMALL|CAPITAL|PARTIAL)", name):
        return unicodedata.normalize("NFKC", character)
    parts = unicodedata.normalize("NFD", character)
    if len(parts) == 2 and parts[1] in COMBINING:
        return f"{COMBINING[parts[1]]}{{{parts[0]}}}"
    return unicode_to_latex(character, unknown_char_warning=False)


def terminal(stream: Stream, token: Token, font: str) -> Token:
    text = token.text
    if len(text) == 1 and text in "0123456789.":
        stream.push([token])
        if number := _number(stream):
            token = token._replace(end=max(token.end, token.start + len(number)))
            if font == "double":
                return token.becomes("LETTER", r"\hat{1}" if number == "1" else number)
            return token.becomes("NUMBER", number)
        stream.pop()
    if text in vocabulary.SIGNS:
        return token.becomes(*vocabulary.SIGNS[text])
    if is_letter(text) and font in ("upright", *_TEXT):
        word = _word(stream, token, font)
        is_symbol = font == "italic text" and word.text == rf"\mathrm{{{text}}}"
        return token.becomes("LETTER") if is_symbol else word
    if is_letter(text) or text in vocabulary.LETTERS:
        return token.becomes("LETTER", vocabulary.ALPHABETS.get(font, "%s") % text)
    return token.becomes("UNKNOWN")


def _word(stream: Stream, token: Token, font: str) -> Token:
    """A run of upright letters, such as Hxc or KS-DFT."""
    word, ahead = token.text, stream.pending
    while ahead and not (font in _TEXT and ahead[-1].spaced):
        hyphen = ahead[-1].text == "-" and len(ahead) > 1 and is_letter(ahead[-2].text)
        if not hyphen and not is_letter(ahead[-1].text):
            break
        letter = ahead.pop()
        word += letter.text
        if letter.source is token.source and 0 < letter.end - token.end < 3:
            token = token._replace(end=letter.end)
    if word in vocabulary.WORDS:
        return token.becomes("WORD", word)
    word = word.lower() if word in ("Min", "Max") else word
    if word in ("min", "max", "stat", "argstat"):
        return token.becomes("BIG", word.removeprefix("arg"))
    return token.becomes("LETTER", "d" if word == "d" else rf"\mathrm{{{word}}}")
