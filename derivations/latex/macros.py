"""Macro expansion, conditionals and \\input. Tokens are only rewritten; nothing is executed."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from derivations.latex.tokens import (
    Lexer,
    ManuscriptError,
    Source,
    Stream,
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
MOST_FILES = 500
DEEPEST_INPUT = 20

_VERBATIM = {"verbatim", "verbatim*", "Verbatim", "lstlisting", "minted", "comment", "filecontents"}
_SYSTEM_FILES = {"glyphtounicode", "epsf", "epsf.tex", "xy", "pdfcolor", "amssym", "amssym.def"}
_UNDECIDED = {"\\if" + x for x in ("", "x", "num", "dim", "odd", "case", "cat", "csname", "pdf")}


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


class Expander(Stream):
    """The tokens of a manuscript and its input files, with the author's macros expanded."""

    def __init__(self, source: Source, folder: Path | None) -> None:
        super().__init__()
        self.lexer, self.folder = Lexer(source), folder
        self.macros: dict[str, Macro] = {}
        self.switches = {"\\iftrue": True, "\\iffalse": False, "\\ifmmode": True}
        self._outer: list[tuple[Lexer, list[Token]]] = []
        self._groups: list[dict[str, Macro | None]] = []
        self._branches: list[bool] = []  # for each open \if, whether we could decide it
        self._spent = self._total = self._files = 0
        self._commands: dict[str, Callable[[Token], object]] = {
            **dict.fromkeys(
                ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand"),
                self._newcommand,
            ),
            **dict.fromkeys(("\\NewDocumentCommand", "\\RenewDocumentCommand"), self._xparse),
            **dict.fromkeys(("\\DeclareDocumentCommand",), self._xparse),
            **dict.fromkeys(("\\def", "\\gdef", "\\edef", "\\xdef"), self._def),
            **dict.fromkeys(("\\newenvironment", "\\renewenvironment"), self._newenvironment),
            **dict.fromkeys(("\\input", "\\include", "\\subfile"), self._input),
            **dict.fromkeys(("\\usepackage", "\\RequirePackage"), self._usepackage),
            **dict.fromkeys(("\\makeatletter", "\\makeatother"), self._at_letter),
            **dict.fromkeys(("\\else", "\\fi"), self._end_branch),
            "\\let": self._let,
            "\\newif": self._newif,
            "\\DeclareMathOperator": self._operator,
            "\\DeclarePairedDelimiter": self._paired,
            "\\verb": self._verb,
            "\\endinput": lambda _: self.lexer.skip_past("\0"),
        }

    def pop(self) -> Token | None:
        while not self.pending:
            if token := self.lexer.pop():
                return token
            if not self._outer:
                return None
            self.lexer, self.pending = self._outer.pop()
        return self.pending.pop()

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
            if not self.pending:
                self._spent = 0
            token = self.pop()
            if token is None:
                return None
            name = token.text
            if name in self.macros and token.kind != "PRIMITIVE":
                self._call(self.macros[name], token)
            elif name in self._commands:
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
        end = owner.becomes("END", "")
        self.push([*tokens, end])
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
            self.pending.clear()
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
        if token.text == "\\ifdefined":
            holds = self._is_defined(joined(self.argument(token)))
        elif token.text == "\\ifx":
            self.pop(), self.pop()
        elif token.text == "\\if" and self.take("0"):  # the idiom \if0 ... \fi hides text
            holds = self.take("0")
        if holds is not False or self._skip_branch() == "\\else":
            self._branches.append(holds is not None)
        if holds is None:
            self.push([token.becomes("OPAQUE", "")])

    def _end_branch(self, token: Token) -> None:
        if token.text == "\\else" and self._branches and self._branches[-1]:
            self._skip_branch()
            self._branches.pop()
        elif token.text == "\\fi" and self._branches:
            self._branches.pop()

    def _skip_branch(self) -> str:
        depth = 0
        while token := self.pop():
            if depth == 0 and token.text in ("\\else", "\\fi"):
                return token.text
            opens = token.text in (*self.switches, "\\ifdefined") or token.text in _UNDECIDED
            depth += opens - (token.text == "\\fi")
        return ""

    # Files

    def _at_letter(self, token: Token) -> None:
        self.lexer.at_letter = token.text == "\\makeatletter"

    def _verb(self, token: Token) -> None:
        if not self.pending:
            rest = self.lexer.source.text[self.lexer.offset : self.lexer.offset + 1000]
            if match := re.match(r"\*?(.).*?\1", rest):
                self.lexer.offset += match.end()

    def _input(self, token: Token) -> None:
        if self.peek() == "{":
            name = self.text_of(self.argument(token), token)
        else:
            name = ""
            while (
                (letter := self.pop()) and letter.text[:1] != "\\" and not (name and letter.spaced)
            ):
                name += letter.text
            self.push([letter] if letter else [])
        if self.folder is None:
            raise Unreadable("only a manuscript can include a file", token)
        name = name.strip('" ')
        folders = (self.folder, Path(self.lexer.source.name).parent)
        paths = [folder / (name + suffix) for folder in folders for suffix in (".tex", "")]
        path = next(filter(_is_file, paths), None)
        if path or name not in _SYSTEM_FILES:
            self._open(path or paths[name.endswith(".tex")], token, self.lexer.at_letter)

    def _usepackage(self, token: Token) -> None:
        self.optional(token)
        for name in reversed(joined(self.argument(token)).split(",")):
            if self.folder and _is_file(path := self.folder / f"{name.strip()}.sty"):
                self._open(path, token, at_letter=True)

    def _open(self, path: Path, token: Token, at_letter: bool) -> None:
        self._files += 1
        if len(self._outer) >= DEEPEST_INPUT or self._files > MOST_FILES:
            raise ManuscriptError(
                f"{token.place}: past the limit of {MOST_FILES} input files, {DEEPEST_INPUT} "
                "deep; look for a file that includes itself"
            )
        source = Source.load(path, token.place)
        self._charge(0, token, len(source.text) // 10)
        self._outer.append((self.lexer, self.pending))
        self.lexer, self.pending = Lexer(source, at_letter=at_letter), []


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False
