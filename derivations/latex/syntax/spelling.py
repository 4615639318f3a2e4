"""TeX tokens to the terminals of the grammar: fonts resolved; sizes, spaces and groups gone."""

import re
import unicodedata
from itertools import accumulate, takewhile

from pylatexenc.latexencode import unicode_to_latex

from derivations.latex.syntax import vocabulary
from derivations.latex.tex.tokens import (
    Stream,
    Token,
    Unreadable,
    excerpt,
    instantiate,
    joined,
    tokenize,
    unbraced,
)
from derivations.notation.greek import GREEK

DEEPEST_NESTING = 40
MOST_TOKENS_PER_ROW = 20_000

_LETTERS = {*GREEK, "varepsilon", "varphi", "vartheta", "varrho", "varkappa", "ell"}
_COMBINING = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u030c": r"\check"}
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_LENGTH = re.compile(r"[-+]? ?[0-9.]* ?(?:pt|mm|cm|in|ex|em|mu|\\[a-z]+)")


def spell(tokens: list[Token]) -> list[Token]:
    """Unknown control sequences stay, as UNKNOWN, so that only their own formula is unread."""
    return _Speller().group(tokens, "italic", 0)


def fuse(tokens: list[Token]) -> list[Token]:
    """Join what is written as two tokens and means one: `:=`, `<=`, Δn."""
    pairs = {(":", "="): ":=", ("=", ":"): "=:", ("<", "="): "≤", (">", "="): "≥"}
    pairs[r"\not", "="] = "≠"
    fused: list[Token] = []
    for token in tokens:
        last = fused[-1].text if fused else ""
        if (last, token.text) in pairs:
            fused[-1] = fused[-1].becomes("RELATION", pairs[last, token.text])
        elif last == r"\Delta" and token.kind == "LETTER":
            fused[-1] = fused[-1].becomes("LETTER", rf"\Delta {token.text}")
        elif (last, token.text) == (r"\mathrm{arg}", "stat"):
            fused[-1] = token
        else:
            fused.append(token)
    return fused


def _is_letter(text: str) -> bool:
    return len(text) == 1 and text.isascii() and text.isalpha()


class _Speller:
    def __init__(self) -> None:
        self.spent = 0

    def group(self, tokens: list[Token], font: str, depth: int) -> list[Token]:
        stream, out = Stream(tokens), list[Token]()
        while token := stream.pop():
            self.spent += 1
            if depth > DEEPEST_NESTING:
                raise Unreadable(f"nested deeper than the limit of {DEEPEST_NESTING}", token)
            if self.spent > MOST_TOKENS_PER_ROW:
                raise Unreadable(f"longer than the limit of {MOST_TOKENS_PER_ROW:,} tokens", token)
            text = token.text
            if text in vocabulary.SWITCHES:
                font = vocabulary.SWITCHES[text]
            elif text == "$":
                out += self.group(stream.until("$", token)[:-1], "italic", depth + 1)
            elif text == "{":
                out += self.group(stream.until("}", token)[:-1], font, depth + 1)
            elif text == r"\over":
                below = self.group(stream.pending[::-1], font, depth + 1)
                return [token.becomes("FRACTION"), *_braces(token, out), *_braces(token, below)]
            elif text in _COMBINING and out:
                out[-1:] = _accented(_COMBINING[text], out[-1:], token)
            elif text.startswith((r"\begin{", r"\end{")):
                out += _environment(stream, token, out)
            else:
                out += self.command(stream, token, font, depth + 1)
        return out

    def command(self, stream: Stream, token: Token, font: str, depth: int) -> list[Token]:
        text = token.text

        def argument(font: str = font) -> list[Token]:
            return self.group(unbraced(_atom(stream, token)), font, depth)

        if token.kind == "OPAQUE":
            return [token]
        if text in vocabulary.IGNORED:
            return []
        if text in ("_", "^"):
            script = argument("italic" if font == "bold" else font)
            if all(x.kind == "PRIME" for x in script):
                return script
            return [token.becomes("SUB" if text == "_" else "SUP"), *_braces(token, script)]
        if text in vocabulary.FONTS:
            stream.take("*")
            inner = vocabulary.FONTS[text]
            return argument(font if (font, inner) == ("bold", "upright") else inner)
        if text in vocabulary.ACCENTS:
            return _accented(vocabulary.ACCENTS[text], argument(), token)
        if text == r"\frac":
            return [
                token.becomes("FRACTION"),
                *(x for _ in "ab" for x in _braces(token, argument())),
            ]
        if text in (r"\left", r"\right", r"\middle") or text in vocabulary.SIZES:
            return _delimiter(stream, token)
        if text == r"\substack":
            rows = argument()
            return [x.becomes("COMMA", ",") if x.kind == "BREAK" else x for x in rows]
        if text == "\\\\":
            stream.take("*")
            _skip_option(stream, _LENGTH)
            return [token.becomes("BREAK")]
        if text in (r"\kern", r"\mkern", r"\hskip", r"\mskip") and _matched(stream, _LENGTH):
            return []
        if (replacement := _template(stream, token)) is not None:
            stream.push(replacement)
            return []
        return [_terminal(stream, token, font)]


def _braces(token: Token, inner: list[Token]) -> list[Token]:
    return [token.becomes("BEGIN", "{"), *inner, token.becomes("END", "}")]


def _atom(stream: Stream, owner: Token) -> list[Token]:
    """One argument. TeX lets `^\\bm{\\xi}` and `_\\mathrm{s}` go without braces."""
    tokens = []
    while stream.peek() in vocabulary.FONTS or stream.peek() in vocabulary.ACCENTS:
        tokens += stream.braced(owner)
    return tokens + stream.braced(owner)


def _matched(stream: Stream, pattern: re.Pattern[str]) -> str:
    """Take the tokens at the front that spell `pattern`."""
    ahead = stream.pending[:-400:-1]
    match = pattern.match("".join(x.text or "\0" for x in ahead))
    length = match.end() if match else 0
    while length > 0:
        length -= len(stream.pending.pop().text)
    return match[0] if match else ""


def _skip_option(stream: Stream, pattern: re.Pattern[str]) -> None:
    _matched(stream, re.compile(rf"\[(?:{pattern.pattern})\]"))


def _environment(stream: Stream, token: Token, before: list[Token]) -> list[Token]:
    name = token.text.partition("{")[2][:-1]
    begins = token.text.startswith(r"\begin")
    # An array after anything else is a matrix, whose rows do not continue one another.
    if name not in vocabulary.INNER_ENVIRONMENTS or (name == "array" and begins and before):
        raise Unreadable(f"the environment {excerpt(name)} is outside the notation", token)
    if begins:
        _skip_option(stream, re.compile("[tbc]"))
        if name in ("alignedat", "array"):
            stream.argument(token)
    return []


def _accented(accent: str, tokens: list[Token], owner: Token) -> list[Token]:
    if not tokens:
        raise Unreadable("an accent stands on nothing", owner)
    first, *rest = tokens
    if accent == r"\hat" and first.text in ("1", r"\hat{1}") and not rest:
        return [first.becomes("LETTER", r"\hat{1}")]
    depths = accumulate((x.kind == "BEGIN") - (x.kind == "END") for x in rest)
    outside = {x.kind for x, depth in zip(rest, depths, strict=True) if depth == 0}
    if first.kind != "LETTER" or not outside <= {"SUB", "SUP", "PRIME", "END"}:
        return [owner.becomes("UNKNOWN", f"{accent} on more than a letter")]
    return [first.becomes("LETTER", f"{accent}{{{first.text}}}"), *rest]


def _delimiter(stream: Stream, token: Token) -> list[Token]:
    argument = stream.argument(token)
    if len(argument) == 1 and (latex := _template(Stream(), argument[0])):
        argument = [x for x in latex if x.text not in (r"\ensuremath", "{", "}")]
    name = {"<": r"\langle", ">": r"\rangle"}.get(joined(argument), joined(argument))
    kind, text = vocabulary.SIGNS.get(name, ("", ""))
    if kind not in ("OPEN", "CLOSE", "BAR", "STOP", "SLASH"):
        return [token.becomes("UNKNOWN", token.text + name)]
    token = token._replace(end=max(token.end, argument[-1].end))
    if token.text in (r"\left", r"\right"):
        return [token.becomes(token.text[1:].upper(), text)]
    if token.text == r"\middle" and kind == "BAR":
        return [token.becomes("MIDDLE", text)]
    return [] if kind == "STOP" else [token.becomes(kind, text)]


def _template(stream: Stream, token: Token) -> list[Token] | None:
    """What a macro of a common package, or a Unicode character, stands for."""
    if not token.text.isascii() and len(token.text) == 1:
        latex = _from_unicode(stream, token.text)
        return None if latex == token.text else instantiate(tokenize(latex), [], token)
    if token.text == r"\delimited":  # from \DeclarePairedDelimiter
        sides = [stream.argument(token), stream.argument(token)]
        stream.take("*")
        stream.optional(token)
        body = tokenize(r"\left#1#3\right#2")
        return instantiate(body, [*sides, stream.argument(token)], token)
    forms = vocabulary.TEMPLATES.get(token.text)
    if forms is None:
        return None
    while min(forms) and stream.take("*"):
        pass
    ordered = any("#9" in form for form in forms.values())
    order = stream.optional(token) if ordered or "color" in token.text else None
    arguments = [_atom(stream, token) for _ in range(min(forms))]
    if "braket" in token.text.lower() and any(_is_bar(x) for x in arguments[0]):
        return instantiate(tokenize(r"\langle #1\rangle"), arguments, token)
    while len(arguments) < max(forms) and stream.peek() == "{":
        arguments.append(stream.braced(token))
    if any(argument[0].text == "[" for argument in arguments):
        raise Unreadable("its optional argument is outside the notation", token)
    padded = [*arguments, *[[]] * (8 - len(arguments)), order or []]
    return instantiate(tokenize(forms[len(arguments)]), padded, token)


def _is_bar(token: Token) -> bool:
    return vocabulary.SIGNS.get(token.text, ("",))[0] == "BAR"


def _from_unicode(stream: Stream, character: str) -> str:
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
    if len(parts) == 2 and parts[1] in _COMBINING:
        return f"{_COMBINING[parts[1]]}{{{parts[0]}}}"
    return unicode_to_latex(character, unknown_char_warning=False)


def _terminal(stream: Stream, token: Token, font: str) -> Token:
    text = token.text
    if len(text) == 1 and text in "0123456789.":
        stream.push([token])
        if number := _matched(stream, _NUMBER):
            token = token._replace(end=max(token.end, token.start + len(number)))
            if font == "double":
                return token.becomes("LETTER", r"\hat{1}" if number == "1" else number)
            return token.becomes("NUMBER", number)
        stream.pop()
    if text in vocabulary.SIGNS:
        return token.becomes(*vocabulary.SIGNS[text])
    if _is_letter(text) and font in ("upright", "text"):
        return _word(stream, token, font)
    if _is_letter(text) or (text[:1] == "\\" and text[1:] in _LETTERS):
        form = {"bold": r"\mathbf{%s}", "script": r"\mathcal{%s}", "double": r"\mathbb{%s}"}
        return token.becomes("LETTER", form.get(font, "%s") % text)
    return token.becomes("UNKNOWN")


def _word(stream: Stream, token: Token, font: str) -> Token:
    """A run of upright letters, such as Hxc or KS-DFT."""
    word, ahead = token.text, stream.pending
    while ahead and not (font == "text" and ahead[-1].spaced):
        hyphen = ahead[-1].text == "-" and len(ahead) > 1 and _is_letter(ahead[-2].text)
        if not hyphen and not _is_letter(ahead[-1].text):
            break
        letter = ahead.pop()
        word += letter.text
        if letter.source is token.source and 0 < letter.end - token.end < 3:
            token = token._replace(end=letter.end)
    if word in vocabulary.WORDS:
        return token.becomes("WORD", word)
    if word in ("min", "max", "stat", "argstat"):
        return token.becomes("BIG", word.removeprefix("arg"))
    return token.becomes("LETTER", "d" if word == "d" else rf"\mathrm{{{word}}}")
