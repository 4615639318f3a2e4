"""The commands that only lay out or decorate: spaces, boxes, colours, braces and labels."""

import re

from derivations.latex.syntax import phrases
from derivations.latex.syntax.commands import NUMBER, Call, Command, Rule
from derivations.latex.syntax.lengths import UNKNOWN_WIDTH, space, width_of
from derivations.latex.syntax.neighbours import noted
from derivations.latex.syntax.vocabulary import SIGNS, SWITCHES, each
from derivations.latex.tex.tokens import Token, excerpt, joined

_UNCLEAR_OPTION = "LaTeX takes the bracket after this as an option; put {} between them"
_BRACES = r"\underbrace \overbrace \underbracket \overbracket"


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
    if SIGNS.get(call.text(3), ("",))[0] == "RELATION":
        return call.expand("#3_{#5}^{#6}")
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
        if base and base[0].text in SWITCHES:  # \rm ends with its argument
            base = call.expand(f"{{#{len(call.arguments)}}}")
        return [
            *base,
            *([] if is_brace else [call.token.becomes("STACKED")]),
            *call.expand(scripts),
        ]

    return rule


def _reference(call: Call) -> list[Token]:
    return [call.token.becomes("REFERENCE")]


LAYOUT: dict[str, Command] = each(
    {
        # The kernel, amsmath and mathtools
        r"\hspace \mspace": Command("s m", lambda call: [_width(call, 2)]),
        r"\phantom \hphantom": Command("m", _blank),
        r"\vphantom": Command("m", "{}"),
        r"\xmathstrut": Command("o m", "{}"),
        r"\vspace": Command("s m"),
        r"\raisetag \index \noeqref": Command("m"),
        r"\rule": Command("o m m", _rule),
        r"\MoveEqLeft": Command("o", _option(NUMBER)),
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
    }
)
