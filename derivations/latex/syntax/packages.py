"""The commands of common packages that stand for mathematics, with all their arguments.

A command that is not listed here, in `boxes` or in `vocabulary` makes its formula unread.
"""

import re

from derivations.latex.syntax.boxes import LAYOUT
from derivations.latex.syntax.commands import NUMBER, Call, Command, Rule
from derivations.latex.syntax.vocabulary import SIGNS, each
from derivations.latex.tex.tokens import Token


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
    if call.has(1) or not re.fullmatch(rf"{NUMBER}([eE][-+]?[0-9]+)?", call.text(2)):
        return call.refuse("only a plain number is read here; write it as it is printed")
    return call.expand("{#2}")


_QUICK_WORDS = "if then else otherwise unless given using assume since let for all and or as in"

COMMANDS: dict[str, Command] = LAYOUT | each(
    {
        # The kernel, amsmath and mathtools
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
        # physics and braket
        r"\ket \Ket": Command("s m", r"|{#2}\rangle"),
        r"\bra \Bra": Command("s m", r"\langle{#2}|"),
        r"\braket \Braket \ip \innerproduct": Command("s m g", _braket),
        r"\expval \ev \expectationvalue": Command(
            "s s m g", _either(4, r"\langle{#4}|{#3}|{#4}\rangle", r"\langle{#3}\rangle")
        ),
        r"\mel \matrixel \matrixelement": Command("s s m m m", r"\langle{#3}|{#4}|{#5}\rangle"),
        r"\dyad \ketbra \op \outerproduct": Command(
            "s m g", _either(3, r"(|{#2}\rangle\langle{#3}|)", r"(|{#2}\rangle\langle{#2}|)")
        ),
        r"\comm \commutator": Command("m m", "[{#1},{#2}]", sized=True),
        r"\order": Command("m", r"\mathcal{O}({#1})", sized=True),
        r"\laplacian": Command("", r"\nabla^2"),
        r"\varGamma": Command("", r"\Gamma"),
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
