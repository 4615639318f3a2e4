"""The commands by which an author defines macros and environments."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from derivations.latex.tex.arguments import Parameter, parameters, specified
from derivations.latex.tex.macros import OPAQUE, Expander, Macro
from derivations.latex.tex.overlays import follow_overlays
from derivations.latex.tex.project import Project
from derivations.latex.tex.tokens import Source, Token, Unreadable, instantiate, joined, tokenize


def expander(source: Source, project: Project | None) -> Expander:
    """The tokens of `source`, with its definitions followed."""
    stream = Expander(source, project)
    follow_overlays(stream)
    for names, definer in _DEFINERS.items():
        stream.commands.update(dict.fromkeys(names.split(), partial(definer, stream)))
    stream.take_the_preamble()
    return stream


def _name(stream: Expander, token: Token) -> str:
    stream.take("*")
    return joined(stream.argument(token))


def _counted(stream: Expander, token: Token) -> tuple[Parameter, ...]:
    r"""The parameters that `[2][default]` declares after \newcommand."""
    count = joined(stream.optional(token) or []) or "0"
    default = stream.optional(token)
    if not re.fullmatch("[0-9]", count):
        raise Unreadable("a macro takes 0 to 9 arguments", token)
    found = [Parameter()] * int(count)
    if default is not None:
        found[:1] = [Parameter("delimited", "[", "]", tuple(default), nests=False)]
    return tuple(found)


def _lettered(stream: Expander, token: Token) -> tuple[Parameter, ...] | None:
    """The parameters that `{s O{0} m}` declares; None if we cannot follow them."""
    specification = stream.argument(token)
    try:
        return parameters(specification, token)
    except Unreadable:
        return None


def _signature(stream: Expander, token: Token) -> tuple[Parameter, ...] | None:
    return (_lettered if "Document" in token.text else _counted)(stream, token)


def _declared(stream: Expander, token: Token) -> tuple[str, tuple[Parameter, ...] | None]:
    r"""The name and the parameters. Those of Beamer's \newcommand<> are not followed."""
    has_overlay = stream.take("<") and stream.take(">")
    name, wanted = _name(stream, token), _signature(stream, token)
    return name, None if has_overlay else wanted


def _provide(stream: Expander, token: Token, name: str, macro: Macro) -> None:
    if not (token.text.lower().startswith(r"\provide") and stream.is_defined(name)):
        stream.define(name, macro)


def _command(stream: Expander, token: Token) -> None:
    name, wanted = _declared(stream, token)
    body = tuple(stream.argument(token))
    _provide(stream, token, name, OPAQUE if wanted is None else Macro(body, wanted))


def _environment(stream: Expander, token: Token) -> None:
    name, wanted = _declared(stream, token)
    begin, end = tuple(stream.argument(token)), tuple(stream.argument(token))
    macros = [OPAQUE] * 2 if wanted is None else [Macro(begin, wanted), Macro(end)]
    for edge, macro in zip(("begin", "end"), macros, strict=True):
        _provide(stream, token, rf"\{edge}{{{name}}}", macro)


def _unfollowed(stream: Expander, token: Token) -> None:
    stream.define(_name(stream, token), OPAQUE)


def _def(stream: Expander, token: Token) -> None:
    name = joined(stream.argument(token))
    *pattern, brace = stream.until("{", token)
    body = tuple(stream.until("}", brace)[:-1])
    arity = len(pattern) // 2
    plain = "".join(x.text for x in pattern) == "".join(f"#{i + 1}" for i in range(arity))
    frozen = token.text in (r"\edef", r"\xdef") and any(x.text in stream.macros for x in body)
    macro = Macro(body, (Parameter(),) * arity) if plain and not frozen else OPAQUE
    stream.define(name, macro, everywhere=token.text in (r"\gdef", r"\xdef"))


def _let(stream: Expander, token: Token) -> None:
    name = joined(stream.argument(token))
    stream.take("=")
    meaning = stream.pop() if token.text == r"\let" else next(iter(stream.argument(token)), None)
    if meaning is None:
        return
    if meaning.text in stream.switches:
        stream.switches[name] = stream.switches[meaning.text]
    else:
        stream.define(name, stream.macros.get(meaning.text, Macro((meaning.becomes("PRIMITIVE"),))))


def _wrapped(template: str, stream: Expander, token: Token) -> None:
    name = _name(stream, token)
    body = instantiate(tokenize(template), [stream.argument(token)], token)
    stream.define(name, Macro(tuple(body)))


def _paired(stream: Expander, token: Token) -> None:
    """mathtools' brackets, which take a star or a size before their numbered arguments."""
    name, extended = _name(stream, token), "DelimiterX" in token.text
    wanted = _counted(stream, token) if extended else (Parameter(),)
    if token.text.endswith("XPP"):
        template, count = r"#1\left#2#5\right#3#4", 5
    else:
        template, count = (r"\left#1#3\right#2", 3) if extended else (r"\left#1##1\right#2", 2)
    body = instantiate(tokenize(template), [stream.argument(token) for _ in range(count)], token)
    stream.define(name, replace(Macro(tuple(body), wanted), unused=specified("s o")))


def _family(suffix: str) -> str:
    return " ".join(rf"\{verb}{suffix}" for verb in ("New", "Renew", "Provide", "Declare"))


_DEFINERS: dict[str, Callable[[Expander, Token], None]] = {
    r"\newcommand \renewcommand \providecommand \DeclareRobustCommand": _command,
    r"\newrobustcmd \renewrobustcmd \providerobustcmd": _command,
    _family("DocumentCommand"): _command,
    _family("ExpandableDocumentCommand"): _command,
    r"\newenvironment \renewenvironment": _environment,
    _family("DocumentEnvironment"): _environment,
    r"\def \gdef \edef \xdef": _def,
    r"\let \LetLtxMacro \NewCommandCopy \RenewCommandCopy \DeclareCommandCopy": _let,
    r"\DeclareMathOperator": partial(_wrapped, r"\operatorname{#1}"),
    r"\bmdefine": partial(_wrapped, r"\bm{#1}"),
    r"\DeclarePairedDelimiter \DeclarePairedDelimiterX \DeclarePairedDelimiterXPP": _paired,
    r"\newcommandx \renewcommandx \newcommandtwoopt \renewcommandtwoopt": _unfollowed,
}
