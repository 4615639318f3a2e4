"""A command of LaTeX or of a package: its arguments, and the tokens that it stands for."""

from collections.abc import Callable
from dataclasses import dataclass

from derivations.latex.syntax.neighbours import refused
from derivations.latex.tex.arguments import Argument
from derivations.latex.tex.tokens import Token, instantiate, tokenize


@dataclass(frozen=True)
class Call:
    """A command as it is used. Its arguments are #1, #2, ..., optional ones and stars included."""

    token: Token
    arguments: list[Argument]

    def has(self, number: int) -> bool:
        return self.arguments[number - 1] is not None

    def tokens(self, number: int) -> list[Token]:
        return self.arguments[number - 1] or []

    def text(self, number: int) -> str:
        return "".join(x.text for x in self.tokens(number))

    def expand(self, template: str) -> list[Token]:
        return instantiate(tokenize(template), [x or [] for x in self.arguments], self.token)

    def refuse(self, cause: str) -> list[Token]:
        return [refused(self.token, cause)]


Rule = Callable[[Call], list[Token]]


@dataclass(frozen=True)
class Command:
    specification: str
    r"""Its arguments, in the letters of \NewDocumentCommand."""
    rule: str | Rule = ""
    """What it stands for: a template, or a function where the arguments decide."""
    sized: bool = False
    r"""Whether a star or a size such as \Big may come before the arguments."""

    def expand(self, call: Call) -> list[Token]:
        return call.expand(self.rule) if isinstance(self.rule, str) else self.rule(call)


NUMBER = r"[-+]?[0-9]*\.?[0-9]+"
