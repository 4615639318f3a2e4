"""Macro expansion, conditionals and \\input. Tokens are only rewritten; nothing is executed."""

import re
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass

from derivations.latex.tex.arguments import Parameter, take_arguments
from derivations.latex.tex.inputs import Inputs, in_package
from derivations.latex.tex.project import Project
from derivations.latex.tex.tokens import (
    ManuscriptError,
    Source,
    Token,
    Unreadable,
    excerpt,
    instantiate,
    joined,
    tokenize,
    unbraced,
)

MOST_TOKENS_PER_MACRO = 20_000
MOST_TOKENS = 1_000_000

_VERBATIM = {"verbatim", "verbatim*", "Verbatim", "lstlisting", "minted", "comment", "filecontents"}
_RAW = {
    r"\verb": re.compile(r"\*?(.).*?\1"),
    r"\url": re.compile(r"\{.*?\}"),
    r"\href": re.compile(r"\{.*?\}"),
}
_INPUTS = (r"\input", r"\include", r"\subfile", r"\subfileinclude")
_IMPORTS = tuple(
    rf"\{sub}{x}" for sub in ("", "sub") for x in ("import", "inputfrom", "includefrom")
)
_UNDECIDED = {
    *(r"\if", r"\ifx", r"\ifnum", r"\ifdim", r"\ifodd", r"\ifcase", r"\ifcat", r"\ifcsname"),
    *(r"\ifvmode", r"\ifhmode", r"\ifpdf", r"\ifxetex", r"\ifluatex", r"\if@twocolumn"),
}
_NO_VALUE, _TRUE, _FALSE = "-NoValue-", r"\BooleanTrue", r"\BooleanFalse"
_TESTS: dict[str, Callable[[str], bool]] = {
    r"\IfNoValue": lambda text: text == _NO_VALUE,
    r"\IfValue": lambda text: text != _NO_VALUE,
    r"\IfBoolean": lambda text: text == _TRUE,
    r"\IfBlank": lambda text: not text,
}
"""What a document command may ask of its argument. Each name ends in T, F or TF."""


class Runaway(Unreadable):
    """A macro that does not stop expanding."""


@dataclass(frozen=True)
class Macro:
    body: tuple[Token, ...]
    parameters: tuple[Parameter, ...] = ()
    unused: tuple[Parameter, ...] = ()
    """Arguments that come first and only choose a size."""
    fallback: bool = False
    """Ours, so that \\providecommand replaces it."""


# What a definition that we cannot follow expands to: an error, if it is used in a formula.
OPAQUE = Macro((Token("", Source("", ""), 0, 0, kind="OPAQUE"),))


class Expander(Inputs):
    """The tokens of a manuscript and its input files, with the author's macros expanded."""

    def __init__(self, source: Source, project: Project | None) -> None:
        super().__init__(source, project)
        self.slide = 0
        """Within a display, the slide of a Beamer frame on which it is read."""
        self.macros: dict[str, Macro] = {}
        self.ever_defined: dict[str, Macro] = {}
        """The latest definition of each macro, even if its group has ended."""
        self.switches = {"\\iftrue": True, "\\iffalse": False, "\\ifmmode": True}
        self._groups: list[dict[str, Macro | None]] = []
        self._branches: list[bool] = []  # for each open \if, whether we could decide it
        self._spent = self._total = 0
        self._reached: dict[Source, int] = {}
        self.commands: dict[str, Callable[[Token], object]] = {
            **{test + ends: self._test for test in _TESTS for ends in ("T", "F", "TF")},
            **dict.fromkeys((*_INPUTS, *_IMPORTS), self._input),
            **dict.fromkeys(_RAW, lambda token: self.skip(_RAW[token.text])),
            **dict.fromkeys(("\\usepackage", "\\RequirePackage"), self._usepackage),
            **dict.fromkeys(("\\makeatletter", "\\makeatother"), self._at_letter),
            **dict.fromkeys(("\\else", "\\fi"), self._end_branch),
            "\\newif": self._newif,
            "\\endinput": self._endinput,
        }

    def define(self, name: str, macro: Macro, *, everywhere: bool = False) -> None:
        old = self.macros.get(name)
        if not all(self._branches) and old and joined(old.body) != joined(macro.body):
            macro = macro if old.fallback else OPAQUE  # we do not know which branch holds
        if self._groups and not everywhere:
            self._groups[-1].setdefault(name, old)
        self.macros[name] = self.ever_defined[name] = macro

    def is_defined(self, name: str) -> bool:
        return name in self.macros and not self.macros[name].fallback

    def preset(self, name: str, body: str) -> None:
        """Give `name` a meaning that holds until the manuscript gives it another."""
        arity = max(map(int, re.findall(r"#(\d)", body)), default=0)
        self.macros[name] = Macro(tokenize(body), (Parameter(),) * arity, fallback=True)

    def expanded(self) -> Token | None:
        """The next token that is no macro; `\\begin{name}` and `\\end{name}` come as one."""
        while True:
            token = self.pop()
            if token is None:
                return None
            name = token.text
            if token.start > self._reached.get(token.source, -1):  # new text, so no loop so far
                self._reached[token.source], self._spent = token.start, 0
            if name in self.macros and token.kind != "PRIMITIVE":
                if not in_package(token):  # of a package we take the definitions only
                    self._call(self.macros[name], token)
            elif name in self.commands:
                with suppress(Unreadable) if in_package(token) else nullcontext():
                    if isinstance(result := self.commands[name](token), Token):
                        return result
            elif name in self.switches or name in _UNDECIDED or name == "\\ifdefined":
                self._begin_branch(token)
            elif name in ("\\begin", "\\end"):
                if edge := self._environment(token):
                    return edge
            elif name[:1] != "\\" or not self._set_switch(name):
                self._track_group(name == "{", name == "}")
                return token

    def text_of(self, tokens: Iterable[Token], owner: Token) -> str:
        """The tokens, expanded, as a string."""
        self._track_group(True, False)
        self.push([*tokens, owner.becomes("END", "}")])
        found = []
        while (token := self.expanded()) and token.kind != "END":
            found.append(token)
        return joined(found)

    def _track_group(self, opens: bool, closes: bool) -> None:
        if opens:
            self._groups.append({})
        elif closes and self._groups:
            for name, old in self._groups.pop().items():
                if old:
                    self.macros[name] = old
                else:
                    del self.macros[name]

    def _call(self, macro: Macro, token: Token) -> None:
        self.last = token
        take_arguments(self, macro.unused, token)
        given = take_arguments(self, macro.parameters, token)
        arguments = [x or [] for x in given]
        for i, (parameter, argument) in enumerate(zip(macro.parameters, given, strict=True)):
            if parameter.form == "flag":
                arguments[i] = [token.becomes("", _FALSE if argument is None else _TRUE)]
            elif argument is None and parameter.default is None:
                arguments[i] = [token.becomes("", _NO_VALUE)]
            elif argument is None:
                arguments[i] = instantiate(parameter.default or (), arguments, token)
        end = max(token.end, self.last.end) if self.last.source is token.source else token.end
        uses = sum(x.text == "#" for x in macro.body)
        if uses * max(map(len, arguments), default=0) > MOST_TOKENS:
            self._charge(MOST_TOKENS, token)
        tokens = instantiate(macro.body, arguments, token._replace(end=end))
        # What the author wrote out is not held against the macro that merely passes it on.
        self._charge(max(1, len(tokens) - sum(map(len, arguments))), token, len(tokens))
        if tokens:
            final = token.extent == 1 and not any(self._expands(x.text) for x in tokens)
            extent = len(tokens) if final else token.extent if len(tokens) == 1 else 0
            tokens[0] = tokens[0]._replace(extent=extent)
        self.push(tokens)

    def _expands(self, name: str) -> bool:
        return name in self.macros or name in self.commands or name.startswith((r"\if", r"\begin"))

    def _charge(self, added: int, token: Token, handled: int = 0) -> None:
        self._spent += added
        self._total += max(added, handled)
        if self._total > MOST_TOKENS:
            raise ManuscriptError(
                f"{token.place}: the macros expand to more than the limit of {MOST_TOKENS:,} "
                f"tokens; look for a loop in {excerpt(token.text)}"
            )
        if self._spent > MOST_TOKENS_PER_MACRO:
            self.pending = [x for x in self.pending if x.start > self._reached.get(x.source, -1)]
            raise Runaway(
                f"{excerpt(token.text)} expands past the limit of {MOST_TOKENS_PER_MACRO:,} "
                "tokens; look for a macro that calls itself",
                token,
            )

    def _environment(self, token: Token) -> Token | None:
        argument = self.braced(token)
        name = joined(unbraced(argument))
        edge = token._replace(text=f"{token.text}{{{name}}}", end=max(token.end, argument[-1].end))
        if edge.text in self.macros:
            self._call(self.macros[edge.text], edge)
            return None
        if token.text == "\\begin" and name in _VERBATIM:
            self.lexer.skip_past(f"\\end{{{name}}}")
            return None
        self.has_begun |= name == "document"
        self._track_group(token.text == "\\begin", token.text == "\\end")
        return edge

    # Conditionals

    def _test(self, token: Token) -> None:
        test = token.text.rstrip("TF")
        holds = _TESTS[test](joined(self.argument(token)))
        branches = {end: self.argument(token) for end in token.text.removeprefix(test)}
        self.push(branches.get("T" if holds else "F", []))

    def _newif(self, token: Token) -> None:
        self.switches[joined(self.argument(token))] = False

    def _set_switch(self, name: str) -> bool:
        match = re.fullmatch(r"\\(.+)(true|false)", name)
        if match and "\\if" + match[1] in self.switches:
            self.switches["\\if" + match[1]] = match[2] == "true"
            return True
        return False

    def _begin_branch(self, token: Token) -> None:
        holds = self.switches.get(token.text)
        if in_package(token):
            holds = None
        elif token.text == "\\ifdefined":
            holds = self.is_defined(joined(self.argument(token)))
        elif token.text == "\\ifx":
            self.pop(), self.pop()
        elif token.text == "\\if" and self.take("0"):  # the idiom \if0 ... \fi hides text
            holds = self.take("0")
        if holds is not False or self._skip_branch(token) == "\\else":
            self._branches.append(holds is not None)
        if holds is None:
            self.push([token.becomes("OPAQUE", "")])

    def _end_branch(self, token: Token) -> None:
        if token.text == "\\else" and self._branches and self._branches[-1]:
            self._skip_branch(token)
            self._branches.pop()
        elif token.text == "\\fi" and self._branches:
            self._branches.pop()

    def _skip_branch(self, owner: Token) -> str:
        depth = 0
        while token := self.pop():
            if depth == 0 and token.text in ("\\else", "\\fi"):
                return token.text
            opens = token.text in (*self.switches, "\\ifdefined") or token.text in _UNDECIDED
            depth += opens - (token.text == "\\fi")
        raise Unreadable("the closing \\fi is missing", owner)

    # Files

    def _at_letter(self, token: Token) -> None:
        self.lexer.at_letter = token.text == "\\makeatletter"

    def _endinput(self, token: Token) -> None:
        if all(self._branches):  # else it may be a guard against being read twice
            self.lexer.offset = len(self.lexer.source.text)

    def _input(self, token: Token) -> None:
        name, folder = "", None
        if token.text in _IMPORTS:
            self.take("*")
            folder = self.text_of(self.argument(token), token)
        if self.peek() == "{":
            name += self.text_of(self.argument(token), token)
        else:
            while (x := self.pop()) and x.text[:1] not in "\\}" and not (name and x.spaced):
                name += x.text
            self.push([x] if x else [])
        self.include(name, token, folder)

    def _usepackage(self, token: Token) -> None:
        self.optional(token)
        for name in reversed(joined(self.argument(token)).split(",")):
            self.use_package(name.strip(), token)
