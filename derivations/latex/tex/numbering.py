"""LaTeX's counters, as far as they decide the number of an equation."""

import re
from collections import Counter

from derivations.latex.tex.macros import Expander
from derivations.latex.tex.tokens import Token, excerpt, joined, tokenize

_DIVISIONS = ("chapter", "section", "subsection")
_BOOKS = ("book", "report", "memoir", "scrbook", "scrreprt")
_DOTTED_APPENDICES = ("elsarticle", "iopart", "cas-sc", "cas-dc")
_ROMAN = (("c", 100), ("xc", 90), ("l", 50), ("xl", 40), ("x", 10), ("ix", 9), ("v", 5), ("iv", 4))


def _formatted(style: str, value: int) -> str:
    if style == "arabic" or not 0 <= value < 400:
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
    return excerpt(re.sub(r"\\(?:text|math|mbox|rm|bf|protect|[,;! ])[a-z]* ?|[{}$]", "", text))


class Counters:
    """A text without \\documentclass is numbered as REVTeX would."""

    def __init__(self, stream: Expander) -> None:
        self.stream = stream
        self.values: Counter[str] = Counter()
        self._set_class("revtex")

    def _set_class(self, name: str) -> None:
        self.document_class = name
        self.resets = {("section", "chapter"), ("subsection", "section")}
        section = r"\Roman{section}" if name.startswith("revtex") else r"\arabic{section}"
        self.stream.preset(r"\thechapter", r"\arabic{chapter}")
        self.stream.preset(r"\thesection", section)
        self.stream.preset(r"\thesubsection", r"\thesection.\arabic{subsection}")
        self.stream.preset(r"\theequation", r"\theequationprefix\arabic{equation}")
        self.stream.preset(r"\theequationprefix", "")
        if name in _BOOKS:
            self._within("section", "chapter")
            self._within("equation", "chapter")

    def _within(self, inner: str, outer: str) -> None:
        self.resets.add((inner, outer))
        self.stream.preset(rf"\the{inner}", rf"\the{outer}.\arabic{{{inner}}}")

    def _step(self, name: str) -> None:
        self.values[name] += 1
        stepped = {name}
        for _ in range(len(_DIVISIONS)):
            stepped |= {inner for inner, outer in self.resets if outer in stepped}
        for inner in stepped - {name}:
            self.values[inner] = 0

    def _appendix(self) -> None:
        top = "chapter" if self.document_class in _BOOKS else "section"
        self.values[top] = 0
        self.stream.preset(rf"\the{top}", rf"\Alph{{{top}}}")
        if self.document_class.startswith("revtex"):
            self.resets.add(("equation", "section"))
            self.stream.preset(
                r"\theequationprefix", "A" if self.stream.take("*") else r"\thesection"
            )
        elif self.document_class in _DOTTED_APPENDICES:
            self._within("equation", "section")

    def next_number(self, token: Token) -> str:
        self._step("equation")
        return self.evaluated(list(tokenize(r"\theequation")), token)

    def evaluated(self, tokens: list[Token], owner: Token) -> str:
        text = self.stream.text_of((owner.becomes("", x.text) for x in tokens), owner)
        counter = r"\\@?(arabic|[Aa]lph|[Rr]oman)(?:\{(\w+)\}|\\c@(\w+))"
        return printed(re.sub(counter, lambda m: _formatted(m[1], self.values[m[2] or m[3]]), text))

    def obey(self, token: Token) -> None:
        """Carry out `token` if it is a command that bears on the numbering."""
        stream, name = self.stream, token.text[1:]

        def argument() -> str:
            return stream.text_of(stream.argument(token), token)

        if name == "documentclass":
            stream.optional(token)
            self._set_class(argument())
        elif name in _DIVISIONS and not stream.take("*"):
            self._step(name)
        elif name == "@startsection":  # a \section of the author's own design
            division, *_ = (joined(stream.argument(token)) for _ in range(6))
            if not stream.take("*"):
                self._step(division)
        elif name in ("appendix", "begin{appendices}", "begin{appendix}"):
            self._appendix()
        elif name in ("stepcounter", "refstepcounter"):
            self._step(argument())
        elif name in ("setcounter", "addtocounter"):
            counter, text = argument(), argument()
            other = re.fullmatch(r"\\value\{(\w+)\}", text)
            if other or re.fullmatch(r"[-+]?[0-9]{1,9}", text):
                value = self.values[other[1]] if other else int(text)
                self.values[counter] = value + self.values[counter] * (name == "addtocounter")
        elif name in ("numberwithin", "counterwithin", "@addtoreset"):
            if stream.take("*") or name == "@addtoreset":
                self.resets.add((argument(), argument()))
            elif (pair := (argument(), argument()))[0] in ("equation", *_DIVISIONS):
                self._within(*pair)
        elif name == "counterwithout":
            inner, outer = argument(), argument()
            self.resets.discard((inner, outer))
            if inner == "equation":
                stream.preset(r"\theequation", r"\arabic{equation}")
