"""Beamer's overlays. A display is read as it stands on the last slide that it names."""

import re
from collections.abc import Callable
from functools import partial

from derivations.latex.tex.macros import Expander
from derivations.latex.tex.tokens import Token, joined, without_comments

_WRITTEN = re.compile(
    r"\\(?:only|alt|temporal|uncover|visible|onslide)\s*(?:\{[^{}]*\})?<([^<>\\{}]*)>"
)
_SPECIFICATION = re.compile(r"[-+.,:|@()\w ]*")
_LONGEST = 80  # tokens in a specification
_RANGE = re.compile(r"([0-9]{0,4})(-?)([0-9]{0,4})")
_OPEN_STEP = re.compile(r"[+.](\(-?[0-9]+\))?-")


def follow_overlays(stream: Expander) -> None:
    for names, rule in _RULES.items():
        stream.commands.update(dict.fromkeys(names.split(), partial(rule, stream)))


def last_slide(opening: Token, closer: str) -> int:
    """The highest slide that the overlays of a display name."""
    text = opening.source.text
    if not text.startswith((r"\begin", r"\[", "$$"), opening.start):
        return 1  # a macro opens it, so the text does not show where it ends
    body = without_comments(text[opening.end : max(text.find(closer, opening.end), 0)])
    ranges = (x for written in _WRITTEN.findall(body) for x in _ranges(written))
    return max((int(x) for text in ranges for x in re.findall("[0-9]{1,4}", text)), default=1)


def _ranges(specification: str) -> list[str]:
    """Those of the presentation itself, and not of a handout or an action."""
    parts = (re.sub("^(beamer|all|presentation):", "", x.strip()) for x in specification.split("|"))
    own = next((x for x in parts if not re.search("[:@]", x)), "1-")
    return own.replace(" ", "").split(",")


def _is_shown(specification: str, slide: int) -> bool | None:
    """None if that depends on steps or macros outside the display."""
    shown = False
    for text in _ranges(specification):
        if _OPEN_STEP.fullmatch(text):
            return True
        if not (match := _RANGE.fullmatch(text)):
            return None
        first, dash, last = match.groups()
        if max(int(first or 0), int(last or 0)) > slide:
            return None
        shown |= int(last or slide if dash else first or 0) == slide
    return shown


def _specification(stream: Expander) -> str | None:
    """What stands in < >, if that comes next."""
    if stream.peek() != "<":
        return None
    tokens: list[Token] = []
    while len(tokens) < _LONGEST and (token := stream.pop()):
        tokens.append(token)
        if token.text == ">":
            if _SPECIFICATION.fullmatch(text := joined(tokens[1:-1])):
                return text
            break
    stream.push(tokens)
    return None


def _pause(stream: Expander, token: Token) -> None:
    ahead = [x for _ in "[1]" if (x := stream.pop())]
    if not re.fullmatch(r"\[[0-9]\]", joined(ahead)):  # else it is a bracket of the formula
        stream.push(ahead)


def _styled(stream: Expander, token: Token) -> Token:
    _specification(stream)
    return token


def _highlighted(stream: Expander, token: Token) -> None:
    _specification(stream)


def _uncovered(stream: Expander, token: Token) -> None:
    """What is covered keeps its place, so the formula is the same on every slide."""
    stream.take("*") or stream.take("+")
    _specification(stream)
    if stream.slide and stream.peek() == "{":  # its braces would hide an & or a \\
        stream.push(stream.argument(token))


def _changing(stream: Expander, token: Token) -> Token | None:
    """Outside a display all versions are read, each for the displays in it."""
    if not stream.slide:
        return token
    before = _specification(stream)
    count, if_shown = {r"\only": (1, 0), r"\alt": (2, 0), r"\temporal": (3, 1)}[token.text]
    versions = [stream.argument(token) for _ in range(count)]
    specification = before or _specification(stream)
    is_shown = True if specification is None else _is_shown(specification, stream.slide)
    if is_shown is None:
        return token.becomes("OPAQUE", "")
    stream.push(versions[if_shown] if is_shown else versions[-1] if count > 1 else [])
    return None


_RULES: dict[str, Callable[[Expander, Token], Token | None]] = {
    r"\pause": _pause,
    r"\color \textcolor": _styled,
    r"\alert \structure": _highlighted,
    r"\uncover \visible \onslide": _uncovered,
    r"\only \alt \temporal": _changing,
}
