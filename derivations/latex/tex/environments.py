"""The environments that display a formula: how each is numbered, and what it takes as arguments."""

import re
from dataclasses import dataclass, field

from derivations.latex.tex.arguments import specified, take_arguments
from derivations.latex.tex.macros import Expander
from derivations.latex.tex.tokens import Token, Unreadable, excerpt, joined

_ONE_NUMBER = ("equation", "multline", "dmath", "displaymath", "dseries", "darray")
_GROUPED = ("subnumcases", "subeqnarray")
_MANY_NUMBERS = (
    *("eqnarray", "align", "flalign", "alignat", "xalignat", "xxalignat", "gather"),
    *("IEEEeqnarray", "numcases"),
)
_NO_NUMBER = ("displaymath", "xxalignat")
_UNSUPPORTED = ("numcases", "dseries", "darray", *_GROUPED)
_ARGUMENTS = {
    **dict.fromkeys(("alignat", "xalignat", "xxalignat"), "m"),
    **dict.fromkeys(("IEEEeqnarray", "empheq"), "o m"),
    "dmath": "o",
}
_LAYOUT_OPTION = re.compile(
    r"(|inner|outer|margin)box=.*|left=\{?\\empheq(big)?lbrace(\\[,;: ]|~)*\}?"
    r"|right=\{?(\\[,;: ]|~)*\\empheq(big)?rbrace\}?"
    r"|(style|indentstep|compact|spread|breakdepth|frame|framesep|background|layout)(=.*)?|"
)

CLOSERS = {
    rf"\begin{{{name}{star}}}": rf"\end{{{name}{star}}}"
    for name in (*_ONE_NUMBER, *_GROUPED, *_MANY_NUMBERS, "empheq")
    for star in ("", "*")
} | {r"\[": r"\]", "$$": "$$"}
"""What opens a display, and what closes it."""

GROUPS = {rf"\begin{{{name}}}": rf"\end{{{name}}}" for name in ("subequations", "dgroup")}
"""The same for displays that share one number."""


@dataclass
class Environment:
    name: str
    numbered: bool
    labels: list[str] = field(default_factory=list)
    tag: str | None = None
    problem: Unreadable | None = None

    @property
    def numbers_each_row(self) -> bool:
        return self.name in _MANY_NUMBERS


def open_display(stream: Expander, opening: Token) -> Environment:
    """The display that `opening` begins. Its arguments are taken from `stream`."""
    name = opening.text.partition("{")[2].removesuffix("}")
    arguments = take_arguments(stream, specified(_ARGUMENTS.get(name.rstrip("*"), "")), opening)
    options = _options(arguments[0] or []) if name.startswith(("empheq", "dmath")) else []
    if name == "empheq":
        name = joined(arguments[1] or []).partition("=")[0].strip()
    numbered = bool(name) and not name.endswith("*") and name not in _NO_NUMBER
    found = Environment(name.rstrip("*"), numbered)
    if found.name in _UNSUPPORTED:
        found.problem = Unreadable(f"the environment {found.name} is not read; use align", opening)
    for option in options:
        key, _, value = option.partition("=")
        if key == "label":
            found.labels.append(value.strip("{}"))
        elif key == "number":
            found.tag = excerpt(value.strip("{}"))
        elif not _LAYOUT_OPTION.fullmatch(option):
            cause = f"the option {excerpt(option)} may be part of the formula; write it there"
            found.problem = Unreadable(cause, opening)
    return found


def _options(tokens: list[Token]) -> list[str]:
    """The items of a list such as `box=\\fbox, left={...}`."""
    options, depth = [""], 0
    for token in tokens:
        depth += (token.text == "{") - (token.text == "}")
        if token.text == "," and depth == 0:
            options.append("")
        else:
            options[-1] += token.text
    return options
