"""The printer, and the pieces that its rules share."""

from enum import IntEnum
from typing import Any, NamedTuple

from derivations.notation.expression import Expression
from derivations.notation.node import LONGEST, Node
from derivations.notation.printing.styles import Style
from derivations.notation.two_sites import Site
from derivations.notation.variables import Index
from derivations.notation.walker import Rules, Walker

RULES = Rules("the printer", NotImplementedError)


class Binds(IntEnum):
    """How tightly a piece of text holds together, which decides where brackets go."""

    SUM = 0
    SIGN = 1
    OPEN = 2  # ends in Σ, ∫ or the like, which would swallow a factor after it
    STAR = 3
    PRODUCT = 4
    FACTOR = 5
    ATOM = 6


class Text(NamedTuple):
    text: str
    binds: Binds = Binds.ATOM


class Printer(Walker[Text]):
    """A rule gives a `Text`, or a plain string for something that needs no brackets."""

    rules = RULES

    def __init__(self, style: Style, *, kets: bool = True) -> None:
        super().__init__()
        self.style, self.kets = style, kets
        self.inside = Printer(style, kets=False) if kets else self  # for within ⟨ ⟩ and | ⟩

    def visit(self, node: Node, *context: Any) -> Text:
        if type(node) not in RULES.handled:  # a report must still be able to name it
            operands = (self.text(x) if isinstance(x, Node) else str(x) for x in node.args)
            return Text(self.upright(type(node).__name__) + self.form("()", ", ".join(operands)))
        if isinstance(node, Expression) and node.size > LONGEST:
            return Text(self.form("…"))
        printed = RULES[type(node)](self, node)
        return Text(printed) if isinstance(printed, str) else printed

    def text(self, x: Node, at_least: Binds = Binds.SUM) -> str:
        """The text of `x`, in brackets unless it binds at least so tightly."""
        text, binds = self(x)
        return text if binds >= at_least else self.form("()", text)

    def form(self, name: str, *parts: str) -> str:
        return self.style.forms.get(name, name) % parts

    def symbol(self, head: str, below: str = "", above: str = "") -> str:
        scripts = (mark + self.style.script(x) for mark, x in (("^", above), ("_", below)) if x)
        return self.style.spell(head) + "".join(scripts)

    def upright(self, tag: str) -> str:
        return self.style.spell(rf"\mathrm{{{tag}}}")

    def range(self, index: Index) -> str:
        bound = ">0" if index.lowest == 1 else f"{self.form('≥')}{index.lowest}"
        return self.text(index) + bound

    def positions(self, *positions: Expression) -> str:
        r = self.symbol(r"\mathbf{r}")
        texts = (f"{r}={x.number}" if isinstance(x, Site) else self.text(x) for x in positions)
        return f"({','.join(texts)})"

    def fraction(self, above: str, below: str) -> Text:
        binds = Binds.FACTOR if self.style.stacks_fractions else Binds.PRODUCT
        return Text(self.form("fraction", above, below), binds)
