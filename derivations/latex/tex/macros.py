"""Macro expansion, conditionals and \\input. Tokens are only rewritten; nothing is executed."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from derivations.latex.tex.inputs import Inputs, in_package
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
_UNDECIDED = {
    *(r"\if", r"\ifx", r"\ifnum", r"\ifdim", r"\ifodd", r"\ifcase", r"\ifcat", r"\ifcsname"),
    *(r"\ifvmode", r"\ifhmode", r"\ifpdf", r"\ifxetex", r"\ifluatex", r"\if@twocolumn"),
}


class Runaway(Unreadable):
    """A macro that does not stop expanding."""


@dataclass(frozen=True)
class Macro:
    body: tuple[Token, ...]
    arity: int = 0
    default: tuple[Token, ...] | None = None
    """The first argument, if it is optional and left out."""
    fallback: bool = False
    """Ours, so that \\providecommand replaces it."""


# What a definition that we cannot follow expands to: an error, if it is used in a formula.
_OPAQUE = Macro((Token("", Source("", ""), 0, 0, kind="OPAQUE"),))


class Expander(Inputs):
    """The tokens of a manuscript and its input files, with the author's macros expanded."""

    def __init__(self, source: Source, folder: Path | None) -> None:
        super().__init__(source, folder)
        self.macros: dict[str, Macro] = {}
        self.switches = {"\\iftrue": True, "\\iffalse": False, "\\ifmmode": True}
        self._groups: list[dict[str, Macro | None]] = []
        self._branches: list[bool] = []  # for each open \if, whether we could decide it
        self._spent = self._total = 0
        self._reached: dict[Source, int] = {}
        self._commands: dict[str, Callable[[Token], object]] = {
            **dict.fromkeys(
                ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand"),
                self._newcommand,
            ),
            **dict.fromkeys(("\\NewDocumentCommand", "\\RenewDocumentCommand"), self._xparse),
            **dict.fromkeys(("\\DeclareDocumentCommand",), self._xparse),
            **dict.fromkeys(("\\def", "\\gdef", "\\edef", "\\xdef"), self._def),
            **dict.fromkeys(("\\newenvironment", "\\renewenvironment"), self._newenvironment),
            **dict.fromkeys(
                ("\\input", "\\include", "\\subfile", "\\import", "\\subimport"), self._input
            ),
            **dict.fromkeys(_RAW, lambda token: self.skip(_RAW[token.text])),
            **dict.fromkeys(("\\usepackage", "\\RequirePackage"), self._usepackage),
            **dict.fromkeys(("\\makeatletter", "\\makeatother"), self._at_letter),
            **dict.fromkeys(("\\else", "\\fi"), self._end_branch),
            "\\let": self._let,
            "\\newif": self._newif,
            "\\DeclareMathOperator": self._operator,
            "\\DeclarePairedDelimiter": self._paired,
            "\\endinput": self._endinput,
        }

    def define(self, name: str, macro: Macro, *, everywhere: bool = False) -> None:
        old = self.macros.get(name)
        if not all(self._branches) and old and joined(old.body) != joined(macro.body):
            macro = macro if old.fallback else _OPAQUE  # we do not know which branch holds
        if self._groups and not everywhere:
            self._groups[-1].setdefault(name, old)
        self.macros[name] = macro

    def preset(self, name: str, body: str) -> None:
        arity = max(map(int, re.findall(r"#(\d)", body)), default=0)
        self.macros[name] = Macro(tokenize(body), arity, fallback=True)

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
            elif name in self._commands:
                with suppress(*[Unreadable] * in_package(token)):
                    self._commands[name](token)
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
        arguments = []
        if macro.default is not None:
            given = self.optional(token)
            arguments.append(instantiate(macro.default, [], token) if given is None else given)
        end = token.end
        for _ in range(macro.arity - len(arguments)):
            argument = self.braced(token)
            end = max(end, argument[-1].end) if argument[-1].source is token.source else end
            arguments.append(unbraced(argument))
        uses = sum(x.text == "#" for x in macro.body)
        if uses * max(map(len, arguments), default=0) > MOST_TOKENS:
            self._charge(MOST_TOKENS, token)
        tokens = instantiate(macro.body, arguments, token._replace(end=end))
        # What the author wrote out is not held against the macro that merely passes it on.
        self._charge(max(1, len(tokens) - sum(map(len, arguments))), token, len(tokens))
        self.push(tokens)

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
        self._track_group(token.text == "\\begin", token.text == "\\end")
        return edge

    # Definitions

    def _signature(self, token: Token) -> tuple[int, tuple[Token, ...] | None]:
        count = joined(self.optional(token) or []) or "0"
        default = self.optional(token)
        if not re.fullmatch("[0-9]", count):
            raise Unreadable("a macro takes 0 to 9 arguments", token)
        return int(count), None if default is None else tuple(default)

    def _name(self, token: Token) -> str:
        self.take("*")
        return joined(self.argument(token))

    def _newcommand(self, token: Token) -> None:
        name, signature = self._name(token), self._signature(token)
        macro = Macro(tuple(self.argument(token)), *signature)
        if token.text != "\\providecommand" or not self._is_defined(name):
            self.define(name, macro)

    def _is_defined(self, name: str) -> bool:
        return name in self.macros and not self.macros[name].fallback

    def _xparse(self, token: Token) -> None:
        name, specification = self._name(token), [x.text for x in self.argument(token)]
        macro = Macro(tuple(self.argument(token)), len(specification))
        self.define(name, macro if set(specification) <= {"m"} else _OPAQUE)

    def _newenvironment(self, token: Token) -> None:
        name, signature = self._name(token), self._signature(token)
        self.define(f"\\begin{{{name}}}", Macro(tuple(self.argument(token)), *signature))
        self.define(f"\\end{{{name}}}", Macro(tuple(self.argument(token))))

    def _def(self, token: Token) -> None:
        name = joined(self.argument(token))
        *parameters, brace = self.until("{", token)
        body = tuple(self.until("}", brace)[:-1])
        arity = len(parameters) // 2
        plain = "".join(x.text for x in parameters) == "".join(f"#{i + 1}" for i in range(arity))
        frozen = token.text in ("\\edef", "\\xdef") and any(x.text in self.macros for x in body)
        macro = Macro(body, arity) if plain and not frozen else _OPAQUE
        self.define(name, macro, everywhere=token.text in ("\\gdef", "\\xdef"))

    def _let(self, token: Token) -> None:
        name = joined(self.argument(token))
        self.take("=")
        if (meaning := self.pop()) is None:
            return
        if meaning.text in self.switches:
            self.switches[name] = self.switches[meaning.text]
        else:
            self.define(name, self.macros.get(meaning.text, Macro((meaning.becomes("PRIMITIVE"),))))

    def _operator(self, token: Token) -> None:
        name = self._name(token)
        body = instantiate(tokenize(r"\operatorname{#1}"), [self.argument(token)], token)
        self.define(name, Macro(tuple(body)))

    def _paired(self, token: Token) -> None:
        name, sides = self._name(token), [self.argument(token), self.argument(token)]
        self.define(name, Macro(tuple(instantiate(tokenize(r"\delimited{#1}{#2}"), sides, token))))

    # Conditionals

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
            holds = self._is_defined(joined(self.argument(token)))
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
        name = self.text_of(self.argument(token), token) + "/" if "import" in token.text else ""
        if self.peek() == "{":
            name += self.text_of(self.argument(token), token)
        else:
            while (x := self.pop()) and x.text[:1] not in "\\}" and not (name and x.spaced):
                name += x.text
            self.push([x] if x else [])
        self.include(name, token)

    def _usepackage(self, token: Token) -> None:
        self.optional(token)
        for name in reversed(joined(self.argument(token)).split(",")):
            self.use_package(name.strip(), token)
