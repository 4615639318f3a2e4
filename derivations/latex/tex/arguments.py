r"""How a command takes its arguments, in the letters of \NewDocumentCommand."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from derivations.latex.tex.tokens import Stream, Token, Unreadable, tokenize, unbraced

_DELIMITERS = {"o": ("[", "]"), "g": ("{", "}")}

Argument = list[Token] | None
"""Without its braces or delimiters; None if it is optional and left out."""


@dataclass(frozen=True)
class Parameter:
    """One argument: mandatory, a flag such as *, delimited, a group, a script, or up to a token."""

    form: str = "mandatory"
    opener: str = ""
    closer: str = ""
    default: tuple[Token, ...] | None = None
    nests: bool = True
    r"""Whether `[F[n]]` is one argument. For \newcommand the first ] ends it."""
    adjacent: bool = False
    """Whether a space before it means that it is left out."""


def parameters(specification: Iterable[Token], owner: Token) -> tuple[Parameter, ...]:
    """The parameters that a specification such as `s O{0} m` declares."""
    stream, found = Stream(specification), list[Parameter]()
    while stream.peek():
        stream.take("+")
        # TeX drops the spaces after a command's name, so ! cannot see those.
        adjacent = stream.take("!") and bool(found)
        stream.take("+")
        found += _declared(stream, owner, adjacent)
    return tuple(found)


@cache
def specified(specification: str) -> tuple[Parameter, ...]:
    """The parameters of one of our own specifications."""
    tokens = tokenize(specification)
    return parameters(tokens, tokens[0]) if tokens else ()


def _declared(stream: Stream, owner: Token, adjacent: bool) -> Iterator[Parameter]:
    def token() -> str:
        return "".join(x.text for x in stream.argument(owner))

    letter = token()
    if letter == "m":
        yield Parameter()
    elif letter in ("s", "t"):
        yield Parameter("flag", "*" if letter == "s" else token(), adjacent=adjacent)
    elif letter in ("l", "u"):
        yield Parameter("until", closer="{" if letter == "l" else token())
    elif letter in ("e", "E"):
        marks = stream.argument(owner)
        defaults = Stream(stream.argument(owner) if letter == "E" else ())
        for mark in marks:
            default = tuple(defaults.argument(owner)) if defaults.peek() else None
            yield Parameter("script", mark.text, default=default)
    elif letter.lower() in ("o", "g", "d", "r"):
        opener, closer = _DELIMITERS.get(letter.lower()) or (token(), token())
        default = tuple(stream.argument(owner)) if letter.isupper() else None
        yield Parameter("delimited", opener, closer, default, adjacent=adjacent)
    else:
        raise Unreadable("this kind of argument cannot be followed", owner)


def take_arguments(stream: Stream, wanted: tuple[Parameter, ...], owner: Token) -> list[Argument]:
    """One entry for each parameter. Defaults are left to the caller."""
    found: list[Argument] = [None] * len(wanted)
    for i, parameter in enumerate(wanted):
        if parameter.form != "script":
            found[i] = _argument(stream, parameter, owner)
            continue
        scripts = {x.opener: j for j, x in enumerate(wanted) if x.form == "script"}
        while (j := scripts.get(stream.peek())) is not None and found[j] is None:  # in any order
            stream.pop()
            found[j] = unbraced(stream.braced(owner))
    return found


def _argument(stream: Stream, parameter: Parameter, owner: Token) -> Argument:
    if parameter.form == "mandatory":
        return stream.argument(owner)
    if parameter.form == "until":
        *tokens, closer = stream.until(parameter.closer, owner)
        stream.push([closer] if closer.text == "{" else [])
        return tokens
    if stream.peek() != parameter.opener or (parameter.adjacent and stream.pending[-1].spaced):
        return None
    stream.pop()
    if parameter.form == "flag":
        return []
    nested = parameter.opener if parameter.nests and parameter.opener != "{" else None
    return stream.until(parameter.closer, owner, nested)[:-1]
