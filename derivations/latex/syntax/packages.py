"""The commands of LaTeX and its common packages, each with all of its arguments.

A command that is not listed here or in `vocabulary` makes its formula unread.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from derivations.latex.syntax import phrases
from derivations.latex.syntax.lengths import UNKNOWN_WIDTH, space, width_of
from derivations.latex.syntax.neighbours import noted, refused
from derivations.latex.syntax.vocabulary import SIGNS, each
from derivations.latex.tex.arguments import Argument
from derivations.latex.tex.tokens import Token, excerpt, instantiate, joined, tokenize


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


_UNCLEAR_OPTION = "LaTeX takes the bracket after this as an option; put {} between them"
_NUMBER = r"[-+]?[0-9]*\.?[0-9]+"


# Spaces, boxes and colours


def _option(pattern: str, template: str = "") -> Rule:
    """For a command whose first argument is an option that matches `pattern`."""

    def rule(call: Call) -> list[Token]:
        fits = not call.has(1) or re.fullmatch(pattern, call.text(1))
        return call.expand(template) if fits else call.refuse(_UNCLEAR_OPTION)

    return rule


def _width(call: Call, number: int) -> Token:
    width = width_of(call.tokens(number))
    return space(call.token, UNKNOWN_WIDTH if width is None else width)


def _blank(call: Call) -> list[Token]:
    return [space(call.token, UNKNOWN_WIDTH)]


def _box(template: str, enclosed: bool = False) -> Rule:
    """For a box whose first argument may set its width, and so leave a space on either side."""

    def rule(call: Call) -> list[Token]:
        content = _enclosed(call, template) if enclosed else call.expand(template)
        if not call.has(1) or width_of(call.tokens(1)) == 0:
            return content
        return [*_blank(call), *content, *_blank(call)] if call.arguments[-1] else [_width(call, 1)]

    return rule


def _enclosed(call: Call, template: str) -> list[Token]:
    """A frame or brace, which the eye may take for a bracket. See `decorations`."""
    return [call.token.becomes("ENCLOSE"), *call.expand(template), call.token.becomes("ENCLOSED")]


def _framed(template: str) -> Rule:
    return lambda call: _enclosed(call, template)


def _rule(call: Call) -> list[Token]:
    if 0 in (width_of(call.tokens(2)), width_of(call.tokens(3))):
        return [_width(call, 2)]
    return call.refuse("a visible rule may be a sign; write the sign")


def _raised(call: Call) -> list[Token]:
    lifted = width_of(call.tokens(1)) != 0 and call.text(4).strip("$") != r"\chi"
    return [*([call.token.becomes("RAISED")] if lifted else []), *call.expand(r"\text{#4}")]


def _scaled(call: Call) -> list[Token]:
    if any(call.text(i).startswith("-") for i in range(1, len(call.arguments))):
        return _turned(call)
    return call.expand(rf"\text{{#{len(call.arguments)}}}")


def _rotated(call: Call) -> list[Token]:
    return call.expand(r"\text{#3}") if call.text(2) == "0" else _turned(call)


def _turned(call: Call) -> list[Token]:
    return call.refuse("a turned or mirrored symbol may mean another; write the symbol meant")


def _coloured(template: str) -> Rule:
    def rule(call: Call) -> list[Token]:
        model, colour = call.text(1).lower(), call.text(2).lower()
        white = colour in ("white", "1,1,1", "255,255,255", "ffffff", "0,0,0,0")
        if white or (model, colour) == ("gray", "1") or colour.endswith("!0"):
            return call.refuse(r"white symbols are not seen in print; use \phantom")
        return call.expand(template)

    return rule


def _cancelled(call: Call) -> list[Token]:
    return call.refuse("is what is struck out still part of the equation? Keep it or delete it")


# Labels


def _brace(call: Call) -> list[Token]:
    """Its label is #5 or #6. One on the other side could be an exponent or an index."""
    label, other = (5, 6) if "under" in call.token.text else (6, 5)
    if call.has(other):
        return call.refuse("is this script a label, or part of the formula? Add brackets")
    text = joined(call.tokens(label))
    if phrases.restricts(text):
        return call.refuse(f"the label `{excerpt(text)}` may restrict the claim; remove it")
    notes = [noted(call.token, f"the label `{excerpt(text)}` is not checked")] if text else []
    return [*_enclosed(call, "{#3}"), *notes]


def _stacked(scripts: str) -> Rule:
    """For what sets a label above or below its last argument."""

    def rule(call: Call) -> list[Token]:
        base = call.tokens(len(call.arguments))
        is_brace = bool(base) and base[0].text in _BRACES.split()
        return [
            *base,
            *([] if is_brace else [call.token.becomes("STACKED")]),
            *call.expand(scripts),
        ]

    return rule


def _reference(call: Call) -> list[Token]:
    return [call.token.becomes("REFERENCE")]


# Mathematics


def _derivative(sign: str) -> Rule:
    """Its arguments are a star, the order, up to three groups, and a round bracket."""

    def rule(call: Call) -> list[Token]:
        *_, bracket = call.arguments
        groups = sum(x is not None for x in call.arguments[2:-1])
        if groups > 1 and bracket is not None:
            return call.refuse("physics prints no round bracket after this; put {} between them")
        if groups == 3 and call.has(2) and call.text(2) != "2":
            return call.refuse(r"physics prints this with the order 2; use \frac")
        if groups == 3:
            return call.expand(rf"\frac{{{sign}^2 #3}}{{{sign} #4 {sign} #5}}")
        if groups == 2:
            return call.expand(rf"\frac{{{sign}^{{#2}} #3}}{{{sign} #4^{{#2}}}}")
        operand = "" if bracket is None else f"(#{len(call.arguments)})"
        return call.expand(rf"\frac{{{sign}^{{#2}}}}{{{sign} #3^{{#2}}}}{operand}")

    return rule


def _either(number: int, given: str, left_out: str) -> Rule:
    return lambda call: call.expand(given if call.has(number) else left_out)


def _braket(call: Call) -> list[Token]:
    """The package braket has the bars inside one argument; physics adds them."""
    if any(SIGNS.get(x.text, ("",))[0] == "BAR" for x in call.tokens(2)):
        return call.expand(r"\langle{#2}\rangle{#3}")
    return call.expand(rf"\langle{{#2}}|{{#{3 if call.has(3) else 2}}}\rangle")


def _evaluated(call: Call) -> list[Token]:
    body = next((i for i in (2, 3, 4) if call.has(i)), None)
    return call.expand(rf"\left.{{#{body}}}\right|" if body else "|")


def _quantity(call: Call) -> list[Token]:
    if call.has(2):
        return call.refuse("a number with a unit is outside the notation")
    return call.expand(r"\{{#1}\}" if call.has(1) else "")


def _number(call: Call) -> list[Token]:
    if call.has(1) or not re.fullmatch(rf"{_NUMBER}([eE][-+]?[0-9]+)?", call.text(2)):
        return call.refuse("only a plain number is read here; write it as it is printed")
    return call.expand("{#2}")


_BRACES = r"\underbrace \overbrace \underbracket \overbracket"
_QUICK_WORDS = "if then else otherwise unless given using assume since let for all and or as in"

COMMANDS: dict[str, Command] = each(
    {
        # The kernel, amsmath and mathtools
        r"\hspace \mspace": Command("s m", lambda call: [_width(call, 2)]),
        r"\phantom \hphantom": Command("m", _blank),
        r"\vphantom": Command("m", "{}"),
        r"\xmathstrut": Command("o m", "{}"),
        r"\vspace": Command("s m"),
        r"\raisetag \index \noeqref": Command("m"),
        r"\rule": Command("o m m", _rule),
        r"\MoveEqLeft": Command("o", _option(_NUMBER)),
        r"\displaybreak \allowdisplaybreaks \pagebreak \nopagebreak": Command(
            "o", _option("[0-4]")
        ),
        r"\smash": Command("o m", _option("[tb]*", "{#2}")),
        r"\smashoperator": Command("o m", _option("[lr]*", "#2")),
        r"\mathclap \mathllap \mathrlap \cramped \crampedclap \crampedllap \crampedrlap": Command(
            "o m", _option(r"(\\[a-z]+style)?", "{#2}")
        ),
        r"\shoveleft \shoveright": Command("o m", "{#2}"),
        r"\lefteqn \mathmbox \noalign": Command("m", "{#1}"),
        r"\clap \llap \rlap": Command("m", r"\text{#1}"),
        r"\makebox": Command("o o m", _box(r"\text{#3}")),
        r"\framebox": Command("o o m", _box(r"\text{#3}", enclosed=True)),
        r"\mathmakebox": Command("o o m", _box("{#3}")),
        r"\parbox": Command("o o o m m", r"\hphantom{}\text{#5}\hphantom{}"),
        r"\raisebox": Command("m o o m", _raised),
        r"\boxed \Aboxed": Command("m", _framed("{#1}")),
        r"\fbox": Command("m", _framed(r"\text{#1}")),
        _BRACES: Command(r"o o m t\limits e{_^}", _brace),
        r"\underset": Command("m m", _stacked("_{#1}")),
        r"\overset \stackrel": Command("m m", _stacked("^{#1}")),
        r"\overunderset": Command("m m m", _stacked("^{#1}_{#2}")),
        r"\buildrel": Command(r"u\over m", _stacked("^{#1}")),
        r"\xlongequal": Command("o m", "=_{#1}^{#2}"),
        r"\ref \eqref \refeq \cref \Cref \autoref": Command("s m", _reference),
        r"\cite \citep \citet \onlinecite": Command("s o o m", _reference),
        r"\dfrac \tfrac": Command("m m", r"\frac{#1}{#2}"),
        r"\cfrac \nicefrac \sfrac": Command("o m m", r"\frac{#2}{#3}"),
        r"\splitfrac \splitdfrac": Command("m m", r"{#1}\\{#2}"),
        r"\sqrt": Command("o m", _either(1, "(({#2})^{1/#1})", "(({#2})^{1/2})")),
        r"\iint": Command("", r"\int\int"),
        r"\iiint": Command("", r"\int\int\int"),
        r"\varPsi": Command("", r"\Psi"),
        r"\varPhi": Command("", r"\Phi"),
        r"\varDelta": Command("", r"\Delta"),
        r"\textmu": Command("", r"\mu"),
        r'" \textquotedblright': Command("", "''"),
        # graphicx, xcolor and cancel
        r"\resizebox": Command("s m m m", _scaled),
        r"\scalebox": Command("m o m", _scaled),
        r"\rotatebox": Command("o m m", _rotated),
        r"\reflectbox": Command("m", _turned),
        r"\color": Command("o m", _coloured("")),
        r"\textcolor \mathcolor": Command("o m m", _coloured("{#3}")),
        r"\colorbox": Command("o m m", _framed(r"\text{#3}")),
        r"\fcolorbox": Command("o m o m m", _framed(r"\text{#5}")),
        r"\cancel \bcancel \xcancel": Command("m", _cancelled),
        r"\cancelto": Command("m m", _cancelled),
        # physics and braket
        r"\ket \Ket": Command("s m", r"|{#2}\rangle"),
        r"\bra \Bra": Command("s m", r"\langle{#2}|"),
        r"\braket \Braket \ip \innerproduct": Command("s m g", _braket),
        r"\expval \ev \expectationvalue": Command(
            "s s m g", _either(4, r"\langle{#4}|{#3}|{#4}\rangle", r"\langle{#3}\rangle")
        ),
        r"\mel \matrixel \matrixelement": Command("s s m m m", r"\langle{#3}|{#4}|{#5}\rangle"),
        r"\abs \absolutevalue \vqty": Command("m", r"\left|{#1}\right|", sized=True),
        r"\qty \quantity": Command("g g", _quantity, sized=True),
        r"\pqty": Command("m", "({#1})", sized=True),
        r"\bqty": Command("m", "[{#1}]", sized=True),
        r"\Bqty": Command("m", r"\{{#1}\}", sized=True),
        r"\eval \evaluated": Command("s g d[| d(|", _evaluated),
        r"\pdv \pderivative \partialderivative": Command("s o m g g d()", _derivative(r"\partial")),
        r"\fdv \fderivative \functionalderivative": Command("s o m g d()", _derivative(r"\delta")),
        r"\dv \odv \derivative": Command("s o m g d()", _derivative("d")),
        r"\dd \differential": Command("o", "d^{#1}"),
        r"\var \variation": Command("o", r"\delta^{#1}"),
        r"\flatfrac": Command("m m", "{#1}/{#2}"),
        r"\vb \va \vectorbold \vectorarrow": Command("s m", r"\bm{#2}"),
        r"\qq \qqtext": Command("s m", r"\quad\text{#2}\quad"),
        r"\qc \qcomma": Command("", r",\quad"),
        **{rf"\q{x}": Command("s", rf"\quad\text{{{x}}}\quad") for x in _QUICK_WORDS.split()},
        # breqn, IEEEtrantools, mleftright, siunitx and REVTeX
        r"\condition": Command("s o m", _either(1, r",\quad{#3}", r",\quad\text{#3}")),
        r"\IEEEeqnarraymulticol \multicolumn": Command("m m m", "{#3}"),
        r"\IEEEstrut": Command("o o o"),
        r"\mleft": Command("", r"\left"),
        r"\mright": Command("", r"\right"),
        r"\num": Command("o m", _number),
        r"\openone": Command("", r"\hat{1}"),
    }
)
