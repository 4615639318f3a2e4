"""TeX tokens to the terminals of the grammar: fonts resolved; sizes and groups gone."""

from itertools import accumulate

from derivations.latex.syntax import vocabulary
from derivations.latex.syntax.constraints import with_plain_constraints
from derivations.latex.syntax.functionals import with_density_first
from derivations.latex.syntax.lengths import merged_spaces, space, take_option, take_space
from derivations.latex.syntax.neighbours import refused
from derivations.latex.syntax.packages import COMMANDS, Call
from derivations.latex.syntax.terminals import COMBINING, from_unicode, is_letter, terminal
from derivations.latex.tex.arguments import specified, take_arguments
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

DEEPEST_NESTING = 40
MOST_TOKENS_PER_ROW = 20_000

_FINISHED = (
    "OPAQUE",
    "REFUSED",
    "NOTE",
    "SPACE",
    "REFERENCE",
    "ENCLOSE",
    "ENCLOSED",
    "STACKED",
    "RAISED",
)
"""The kinds of the tokens that macros and `packages` hand over already spelled."""
_OPERATOR_WORDS = {rf"\mathrm{{{name}}}": name for name in ("inf", "sup", "lim")}
_AS = r"\mathrm{as}"
_C = r"\mathrm{c}"
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
_WRAPPERS = {*vocabulary.FONTS, *vocabulary.ACCENTS, r"\ensuremath", r"\protect", r"\mathord"}
"""Each makes one atom with what follows it."""


def spell(tokens: list[Token]) -> list[Token]:
    """Unknown control sequences stay, as UNKNOWN, so that only their own formula is unread."""
    spelled = merged_spaces(_Speller().group(tokens, "italic", 0))
    return with_plain_constraints(with_density_first(spelled))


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
        elif token.text == _C and [x.text for x in fused[-3:]] == ["+", _C, "."]:
            fused[-2:] = [token.becomes("LETTER", vocabulary.CONJUGATE)]
        elif (last, token.text) == (vocabulary.CONJUGATE, "."):
            continue
        elif last in _OPERATOR_WORDS and token.kind in ("SUB", "STACKED"):
            fused[-1:] = fused[-1].becomes("BIG", _OPERATOR_WORDS[last]), token
        else:
            if token.text == "→":  # as α → 0
                fused[-4:] = (x.becomes("WORD", "for") if x.text == _AS else x for x in fused[-4:])
            fused.append(token)
    return fused


class _Arguments(Stream):
    """Takes an argument without braces as TeX would have, before the macros were expanded."""

    def braced(self, owner: Token) -> list[Token]:
        if owner.text in COMMANDS and self.peek() in ("[", "*"):
            raise Unreadable("its optional argument is outside the notation", owner)
        extent = self.pending[-1].extent if self.pending else 1
        if extent == 1 or owner.text in ("_", "^", *vocabulary.ACCENTS, *vocabulary.FONTS):
            return self._atom(owner)
        if not 0 < extent <= len(self.pending):
            raise Unreadable("put braces around the macro that is its argument", owner)
        return _braces(owner, [self.pending.pop() for _ in range(extent)], "", "")

    def _atom(self, owner: Token) -> list[Token]:
        r"""TeX lets `^\bm{\xi}`, `_\mathrm{s}` and `^\frac13` go without braces."""
        tokens = []
        extent = self.pending[-1].extent if self.pending else 1
        if self.peek() in vocabulary.SWITCHES and 1 < extent <= len(self.pending):
            return _braces(owner, [self.pending.pop() for _ in range(extent)], "", "")
        while self.peek() in _WRAPPERS:
            tokens += super().braced(owner)
        if self.peek() in _FRACTIONS and owner.text in ("_", "^"):
            fraction = self.pending.pop()
            return [*tokens, fraction, *self.braced(fraction), *self.braced(fraction)]
        return tokens + super().braced(owner)


class _Speller:
    def __init__(self) -> None:
        self.spent = 0
        self.environments: list[str] = []

    def group(self, tokens: list[Token], font: str, depth: int) -> list[Token]:
        stream, out = _Arguments(tokens), list[Token]()
        while token := stream.pop():
            self.spent += 1
            if depth > DEEPEST_NESTING:
                raise Unreadable(f"nested deeper than the limit of {DEEPEST_NESTING}", token)
            if self.spent > MOST_TOKENS_PER_ROW:
                raise Unreadable(f"longer than the limit of {MOST_TOKENS_PER_ROW:,} tokens", token)
            text = token.text
            if token.kind in _FINISHED:
                out.append(token)
            elif text in vocabulary.SWITCHES:
                font = vocabulary.SWITCHES[text]
            elif text in ("$", r"\("):
                inner = stream.until("$" if text == "$" else r"\)", token)[:-1]
                out += self.group(inner, "italic", depth + 1)
            elif text == "{":
                inner = stream.until("}", token)[:-1]
                out += self.group(inner, font, depth + 1) if inner else _empty_group(stream, token)
            elif text == r"\over":
                return _over(token, out, self.group(stream.pending[::-1], font, depth + 1))
            elif text in COMBINING and out:
                out[-1:] = _accented(COMBINING[text], out[-1:], token)
            elif text in (r"\begin{subarray}", r"\begin{crampedsubarray}"):
                stream.argument(token)
                inner = stream.until(text.replace("begin", "end"), token)[:-1]
                out += _stack(self.group(inner, font, depth + 1))
            elif text.startswith((r"\begin{", r"\end{")):
                out.append(self.environment(stream, token))
            else:
                out += self.command(stream, token, font, depth + 1)
        return out

    def command(self, stream: Stream, token: Token, font: str, depth: int) -> list[Token]:
        text = token.text

        def argument(font: str = font) -> list[Token]:
            return self.group(stream.argument(token), font, depth)

        if text in vocabulary.IGNORED:
            return []
        if text in ("_", "^"):
            script = argument("italic" if font == "bold" else font)
            if all(x.kind in ("PRIME", "SPACE") for x in script):
                return [x for x in script if x.kind == "PRIME"]
            if script[1:] and script[-1].kind == "STOP" and script[-2].text.startswith(r"\mathrm"):
                script.pop()  # occ.
            if [(x.kind, x.text) for x in script] == [("WORD", "all")] and text == "^":
                script = [script[0].becomes("LETTER", r"\infty")]  # above a Σ
            script = _with_conjugate(script) if text == "^" else script
            return [token.becomes("SUB" if text == "_" else "SUP"), *_braces(token, script)]
        if text in vocabulary.FONTS:
            if text == r"\operatorname":
                stream.take("*")
            inner = vocabulary.FONTS[text]
            return argument(font if (font, inner) == ("bold", "upright") else inner)
        if text in vocabulary.ACCENTS:
            return _accented(vocabulary.ACCENTS[text], argument(), token)
        if text == r"\underline":
            line = vocabulary.UNDERLINE
            return [token.becomes("OPEN", line), *argument(), token.becomes("CLOSE", line)]
        if text == r"\frac":
            above, below = argument(), argument()
            return [token.becomes("FRACTION"), *_braces(token, above), *_braces(token, below)]
        if text in (r"\left", r"\right", r"\middle") or text in vocabulary.SIZES:
            return _delimiter(stream, token)
        if text in (r"\substack", r"\crampedsubstack"):
            return _stack(argument())
        if text == r"\limits":
            return [token.becomes("STACKED")]
        if text == "&" and self.environments and self.environments[-1] in vocabulary.TABLES:
            return [token.becomes("AMPERSAND"), space(token, vocabulary.WIDTHS[r"\quad"])]
        if (spaces := take_space(stream, token)) is not None:
            return spaces
        if (replacement := _template(stream, token)) is not None:
            stream.push(replacement)
            return []
        return [terminal(stream, token, font)]

    def environment(self, stream: Stream, token: Token) -> Token:
        name = token.text.partition("{")[2][:-1]
        if name not in vocabulary.INNER_ENVIRONMENTS:
            raise Unreadable(f"the environment {excerpt(name)} is outside the notation", token)
        if token.text.startswith(r"\end"):
            del self.environments[-1:]
            return token.becomes("INNER_END", name)
        self.environments.append(name)
        wanted = specified(vocabulary.INNER_ENVIRONMENTS[name])
        if all(x.form == "delimited" for x in wanted):  # a bracket may also begin the formula
            for _ in wanted:
                take_option(stream, token)
        else:
            take_arguments(stream, wanted, token)
        return token.becomes("INNER_BEGIN", name)


def _braces(
    token: Token, inner: list[Token], begin: str = "BEGIN", end: str = "END"
) -> list[Token]:
    return [token.becomes(begin, "{"), *inner, token.becomes(end, "}")]


def _with_conjugate(script: list[Token]) -> list[Token]:
    """A * that ends a superscript multiplies nothing, and becomes an entry of its own."""
    *front, last = (x for x in script if x.kind != "SPACE")
    if last.kind not in ("TIMES", "STAR"):
        return script
    comma = [last.becomes("COMMA", ",")] if front and front[-1].kind != "COMMA" else []
    return [*front, *comma, last.becomes("LETTER", "*")]


def _stack(rows: list[Token]) -> list[Token]:
    return [x.becomes("COMMA", ",") if x.kind == "BREAK" else x for x in rows]


def _over(token: Token, above: list[Token], below: list[Token]) -> list[Token]:
    if any(x.kind in ("BREAK", "AMPERSAND") for x in (*above, *below)):
        raise Unreadable("put braces around this fraction", token)
    return [token.becomes("FRACTION"), *_braces(token, above), *_braces(token, below)]


def _empty_group(stream: Stream, token: Token) -> list[Token]:
    """A script on `{}` goes with what precedes it, unless it may be meant for the next letter."""
    if stream.peek() not in ("_", "^"):
        return []
    taken = [stream.pending.pop(), *stream.braced(token)]
    following = stream.peek()
    stream.push(taken)
    if is_letter(following) or following in (*vocabulary.LETTERS, *vocabulary.ACCENTS, r"\langle"):
        return [refused(token, "does this script belong to the symbol before it or after it?")]
    return []


def _accented(accent: str, tokens: list[Token], owner: Token) -> list[Token]:
    tokens = [x for x in tokens if x.kind != "SPACE"]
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
    argument = unbraced(Stream.braced(stream, token))
    if len(argument) == 1 and not argument[0].text.isascii():
        latex = _template(Stream(), argument[0]) or argument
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
        latex = from_unicode(stream, token.text)
        return None if latex == token.text else instantiate(tokenize(latex), [], token)
    command = COMMANDS.get(token.text)
    if command is None:
        return None
    while command.sized and stream.peek() in ("*", *vocabulary.SIZES):
        stream.pop()
    wanted = specified(command.specification)
    if wanted and wanted[0].form == "mandatory" and command.sized and stream.peek() == "[":
        stream.optional(token)  # the size of a bracket that mathtools has declared
    arguments = take_arguments(stream, wanted, token)
    if arguments and stream.last and stream.last.source is token.source:
        token = token._replace(end=max(token.end, stream.last.end))
    return command.expand(Call(token, arguments))
