"""LaTeX's counters, as far as they decide the number of an equation."""

import re
from collections import Counter
from itertools import pairwise

from derivations.latex.tex.classes import KERNEL, SINGLE_APPENDIX, style_of
from derivations.latex.tex.macros import Expander, Macro
from derivations.latex.tex.tokens import Stream, Token, excerpt, joined, tokenize

_DIVISIONS = ("chapter", "section", "subsection", "subsubsection", "paragraph", "subparagraph")
"""In the order of their levels, from 0."""
_LARGEST_NUMERAL = 399
_ROMAN = (("c", 100), ("xc", 90), ("l", 50), ("xl", 40), ("x", 10), ("ix", 9), ("v", 5), ("iv", 4))


def _formatted(style: str, value: int) -> str:
    if style == "arabic" or not 0 <= value <= _LARGEST_NUMERAL:
        return str(value)
    if style.lower() == "alph":
        text = chr(ord("a") + value - 1) if 1 <= value <= 26 else ""
    else:
        text = ""
        for numeral, worth in (*_ROMAN, ("i", 1)):
            count, value = divmod(value, worth)
            text += numeral * count
    return text.upper() if style[0].isupper() else text


def printed(text: str) -> str:
    """A tag or number without its markup."""
    text = re.sub(r"\^?\{?\\prime\}?", "′", text)
    text = re.sub(r"\\(?:ast|star)\b", "*", text)
    return excerpt(
        re.sub(r"\\(?:text|math|[mh]box|rm|bf|protect|relax|[,;! ])[a-z]* *|[{}$]", "", text)
    )


class Counters:
    """A text without \\documentclass is numbered as REVTeX would."""

    def __init__(self, stream: Expander) -> None:
        self.stream = stream
        self.values: Counter[str] = Counter()
        self.headings = 0
        """How many chapters and sections have begun."""
        self._theorems: dict[str, str] = {}  # the counter that each environment steps
        self._main_matter, self._in_preamble = True, False
        self._set_class("revtex", [])

    def _set_class(self, name: str, options: list[str]) -> None:
        self._style = style_of(name, options)
        self._resets = {(inner, outer) for outer, inner in pairwise(_DIVISIONS)}
        self._follow(KERNEL + self._style.preamble)

    def _follow(self, latex: str) -> None:
        """Carry out the commands of a class."""
        commands = Stream(tokenize(latex))
        while token := commands.pop():
            name, value = joined(commands.argument(token)), commands.argument(token)
            if token.text == r"\@default":
                self.stream.macros[name] = Macro(tuple(value), fallback=True)
            elif token.text == r"\setcounter":
                self.values[name] = int(joined(value))
            else:
                self._resets.add((name, joined(value)))

    def _register(self, name: str) -> str:
        r"""The counter that `name` shares after \let\c@name\c@other, or else itself."""
        alias = self.stream.macros.get(rf"\c@{name}")
        return joined(alias.body).removeprefix(r"\c@") if alias else name

    def _within(self, inner: str, outer: str, style: str = r"\arabic") -> None:
        self._resets.add((inner, outer))
        self.stream.preset(rf"\the{inner}", rf"\the{outer}.{style}{{{inner}}}")

    def _step(self, name: str) -> None:
        self.values[self._register(name)] += 1
        stepped = {name}
        while reset := {inner for inner, outer in self._resets if outer in stepped} - stepped:
            stepped |= reset
        for inner in stepped - {name}:
            self.values[self._register(inner)] = 0

    @property
    def equation(self) -> int:
        return self.values[self._register("equation")]

    @equation.setter
    def equation(self, value: int) -> None:
        self.values[self._register("equation")] = value

    def next_number(self, token: Token) -> str:
        self._step("equation")
        return self.evaluated(list(tokenize(r"\theequation")), token)

    def evaluated(self, tokens: list[Token], owner: Token) -> str:
        """The text of a number or tag, with the counters in it written out."""

        def written_out(match: re.Match[str]) -> str:
            return _formatted(match[1], self.values[self._register(match[2] or match[3])])

        self.stream.preset(r"\@chapterprefix", r"\thechapter." if self.values["chapter"] else "")
        placed = [
            # TeX drops a space after the name of a command.
            owner.becomes("", x.text)._replace(spaced=x.spaced and not before.text[1:2].isalpha())
            for before, x in pairwise([owner, *tokens])
        ]
        text = self.stream.text_of(placed, owner)
        counter = r"\\@?(arabic|[Aa]lph|[Rr]oman) ?(?:\{(\w+)\}|\\c@(\w+))"
        return printed(re.sub(counter, written_out, text))

    def obey(self, token: Token) -> None:
        """Carry out `token` if it is a command that bears on the numbering."""
        stream, name = self.stream, token.text[1:]
        if name == "documentclass":
            options = [x.strip() for x in joined(stream.optional(token) or []).split(",")]
            self._set_class(self._argument(token), options)
            self._in_preamble = True
        elif name == "begin{document}":
            self._in_preamble = False
        elif self._in_preamble and (name in (*_DIVISIONS, "appendix") or stream.peek() == "}"):
            pass  # only named, as in \titleformat{\section}
        elif name in _DIVISIONS:
            self._heading(name, _DIVISIONS.index(name))
        elif name == "@startsection":  # a \section of the author's own design
            division, level, *_ = (joined(stream.argument(token)) for _ in range(6))
            self._heading(division, int(level) if re.fullmatch("[0-9]", level) else 0)
        elif name in ("frontmatter", "mainmatter", "backmatter"):
            self._main_matter = name == "mainmatter"
        elif name in ("appendix", "appendices", "begin{appendices}", "begin{appendix}"):
            self._follow(self._style.appendix + (SINGLE_APPENDIX if stream.take("*") else ""))
        elif name in ("newtheorem", "spnewtheorem", "declaretheorem", "newcounter"):
            self._declare(token)
        elif name in self._theorems:
            self._step(self._theorems[name])
        elif name in ("stepcounter", "refstepcounter"):
            self._step(self._argument(token))
        elif name in ("setcounter", "addtocounter"):
            self._set(token)
        elif name in ("numberwithin", "counterwithin", "@addtoreset"):
            keeps_form = stream.take("*") or name == "@addtoreset"
            style = joined(stream.optional(token) or []) or r"\arabic"
            inner, outer = self._argument(token), self._argument(token)
            self._resets.add((inner, outer))
            if not keeps_form:
                self._within(inner, outer, style)
        elif name in ("counterwithout", "@removefromreset"):
            keeps_form = stream.take("*") or name == "@removefromreset"
            inner, outer = self._argument(token), self._argument(token)
            self._resets.discard((inner, outer))
            if not keeps_form:
                stream.preset(rf"\the{inner}", rf"\arabic{{{inner}}}")

    def _argument(self, token: Token) -> str:
        return self.stream.text_of(self.stream.argument(token), token)

    def _heading(self, division: str, level: int) -> None:
        self.headings += division in ("chapter", "section")
        counted = level <= self.values["secnumdepth"] and (self._main_matter or level > 0)
        if not self.stream.take("*") and counted:
            self._step(division)

    def _set(self, token: Token) -> None:
        counter, text = self._register(self._argument(token)), self._argument(token)
        other = re.fullmatch(r"\\value\{(\w+)\}", text)
        if other or re.fullmatch(r"[-+]?[0-9]{1,9}", text):
            start = self.values[counter] if token.text == r"\addtocounter" else 0
            self.values[counter] = start + (
                self.values[self._register(other[1])] if other else int(text)
            )

    def _declare(self, token: Token) -> None:
        """A new counter, or an environment that steps one: its own, or one that it shares."""
        stream = self.stream

        def option() -> str:
            return joined(stream.optional(token) or [])

        if stream.take("*"):
            return
        before, name, after = option(), self._argument(token), option()
        if token.text == r"\newcounter":
            shared, outer = "", after
        elif token.text == r"\declaretheorem":
            keys = dict(re.findall(r"(\w+) *= *(\w+)", f"{before},{after}"))
            if keys.get("numbered") == "no":
                return
            shared = keys.get("sibling") or keys.get("numberlike") or keys.get("sharenumber", "")
            outer = keys.get("numberwithin") or keys.get("within") or keys.get("parent", "")
        else:
            stream.argument(token)
            shared, outer = after, option()
        stream.preset(rf"\the{name}", rf"\the{shared}" if shared else rf"\arabic{{{name}}}")
        if token.text != r"\newcounter":
            self._theorems[f"begin{{{name}}}"] = shared or name
            if outer:
                self._within(name, outer)
        elif outer:
            self._resets.add((name, outer))
