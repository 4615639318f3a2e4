"""Expressions as LaTeX or as Unicode text, with the brackets that make them unambiguous."""

import re
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from derivations.notation.algebra import (
    DensityOf,
    IndexSum,
    Negative,
    Product,
    Untyped,
    Value,
)
from derivations.notation.calculus import FunctionalDerivative, Partial, Variation
from derivations.notation.expression import Expression, Node, Number
from derivations.notation.kinds import Kind
from derivations.notation.quantities import LETTERS, Quantity, n_ens
from derivations.notation.statements import Equation, Statement
from derivations.notation.styles import GREEK, LATEX, TEXT, Style
from derivations.notation.variables import Index, Variable, Weight, alpha, xi

_VARIABLES = {
    "xi": r"\boldsymbol{\xi}",
    "zeta": r"\boldsymbol{\zeta}",
}


def to_latex(x: Node | Equation) -> str:
    r"""LaTeX that needs only amsmath, and that the reader turns back into `x`.

    >>> from derivations.notation import E, lam
    >>> to_latex(E(lam) - E(0))
    'E_{\\lambda} - E_{0}'
    """
    return _Printer(LATEX).whole(x)


def to_text(x: Node | Equation) -> str:
    """One line of Unicode.

    >>> from derivations.notation import E, lam, over, xi
    >>> to_text(over(lam, xi[lam] * (E(lam) - E(0))))
    'Σ_{λ>0} ξ_λ (E_λ - E_0)'
    """
    return _Printer(TEXT).whole(x)


def usual_lowest(name: str) -> int:
    """The paper keeps λ for the excited states; any other index includes the ground state."""
    return int(name.rstrip("'") == "lambda")


class _Binds(IntEnum):
    SUM = 0
    SIGN = 1
    OPEN = 2  # ends in Σ, ∫ or the like, which would swallow a factor after it
    STAR = 3
    PRODUCT = 4
    FACTOR = 5
    ATOM = 6


class _Text(NamedTuple):
    text: str
    binds: _Binds = _Binds.ATOM


def _is_symbol(x: Expression) -> bool:
    if isinstance(x, Value | Untyped):
        return _is_symbol(x.args[0])
    return isinstance(x, Quantity | Variable | DensityOf | Weight)


def argument_moves(x: Expression, variable: Expression) -> bool:
    """Whether `x` is like F[n^ξ], with an argument that depends on the weight `variable`."""
    if isinstance(x, Value):
        return argument_moves(x.args[0], variable)
    has_argument = isinstance(x, Quantity) and x.signature[-1:] in ("n", "v", "s")
    return has_argument and isinstance(variable, Weight) and variable.args[0] in x.args[-1].free


def _leads(x: Expression, cls: type) -> bool:
    """Whether what is printed first in `x` is a `cls`."""
    return isinstance(x, cls) or (isinstance(x, Product | Value) and _leads(x.args[0], cls))


class _Printer:
    """One method per class of node, named after it."""

    def __init__(self, style: Style, *, kets: bool = True) -> None:
        self.style, self.kets = style, kets
        self.inside = _Printer(style, kets=False) if kets else self  # for within ⟨ ⟩ and | ⟩

    def whole(self, x: Node | Equation) -> str:
        if isinstance(x, Equation):
            return self.form("gap").join(map(self.whole, x.statements))
        if not isinstance(x, Node):
            raise TypeError(f"only expressions, statements and equations are printed, not {x!r}")
        ranges = self.ranges(x) if isinstance(x, Statement) else []
        return self.form("gap").join([self(x), *ranges]).strip()

    def ranges(self, x: Statement) -> list[str]:
        """The ranges of the free indices that a reader could not tell from their letters."""
        excluded = {
            index
            for y in x.walk()
            if isinstance(y, IndexSum)
            for z in y.args[2:]
            for index in z.free
        }
        indices = sorted((i for i in x.free if isinstance(i, Index)), key=lambda i: i.name)
        return [self.range(i) for i in indices if i.lowest != usual_lowest(i.name) or i in excluded]

    def range(self, index: Index) -> str:
        bound = ">0" if index.lowest == 1 else f"{self.form('≥')}{index.lowest}"
        return self(index) + bound

    def __call__(self, x: Node, at_least: _Binds = _Binds.SUM) -> str:
        text, binds = self.visit(x)
        return text if binds >= at_least else self.form("()", text)

    def visit(self, x: Node) -> _Text:
        printed = getattr(self, type(x).__name__)(*x.args)
        return _Text(printed) if isinstance(printed, str) else printed

    def form(self, name: str, *parts: str) -> str:
        return self.style.forms.get(name, name) % parts

    def symbol(self, head: str, below: str = "", above: str = "") -> str:
        scripts = (mark + self.style.script(x) for mark, x in (("^", above), ("_", below)) if x)
        return self.style.spell(head) + "".join(scripts)

    def upright(self, tag: str) -> str:
        return self.style.spell(rf"\mathrm{{{tag}}}")

    # Symbols

    def Number(self, value: Any) -> _Text | str:
        p, q = int(value.p), int(value.q)
        if q == 1:
            return str(p)
        places = next((k for k in range(1, q.bit_length() + 1) if 10**k % q == 0), 0)
        if places > 4 and Fraction(p, q) == Fraction(1, 10**places):
            return _Text(self.symbol("10", above=str(-places)), _Binds.FACTOR)
        if places and q >= 10:
            digits = str(p * 10**places // q).zfill(places + 1)
            return f"{digits[:-places]}.{digits[-places:]}"
        return self.fraction(str(p), str(q))

    def Variable(self, name: Any) -> str:
        if name.name == "v_ext":
            return self.symbol("v", self.upright("ext"))
        return self.symbol(_VARIABLES[name.name]) if name.name in _VARIABLES else self.Index(name)

    def Index(self, name: Any, lowest: Any = 0) -> str:
        stem, primes = re.fullmatch(r"_?(.*?)('*)", name.name).groups()  # type: ignore[union-attr]
        if stem in GREEK:
            return self.symbol("\\" + stem) + primes
        return (stem if len(stem) == 1 else self.symbol(rf"\mathit{{{stem}}}")) + primes

    def Level(self, number: Any) -> str:
        return str(number)

    def Shifted(self, index: Any, offset: Any) -> str:
        return f"{self(index)}{int(offset):+d}"

    def Position(self, name: Any) -> str:
        stem, _, below = name.name.strip("_'").partition("_")
        return self.symbol(rf"\mathbf{{{stem}}}", below) + "'" * name.name.count("'")

    def GroundStateWeights(self) -> str:
        return self.symbol(r"\mathbf{0}")

    def Weight(self, weights: Expression, index: Expression) -> _Text | str:
        if isinstance(weights, Variable):
            return self.symbol("\\" + weights.name, self(index))
        return self.At(Weight(xi, index), xi, weights)

    def WeightSet(self, body: Expression, index: Any) -> str:
        return f"{self.form('{}', self(body))}_{self.style.script(self.range(index))}"

    def Delta(self, *indices: Expression) -> str:
        plain = all(isinstance(x, Index) and x.name in GREEK for x in indices)
        return self.symbol(r"\delta", ("" if plain else ",").join(map(self, indices)))

    def Quantity(self, name: Any, *parameters: Expression) -> str:
        letter = LETTERS[name.name]
        below, above, argument = [self.upright(letter.tag)] if letter.tag else [], [], ""
        for x in parameters:
            if x.kind is Kind.INDEX:
                below.append(self(x))
            elif x.kind is Kind.WEIGHTS:
                above.append(self(x) if isinstance(x, Variable) else f"{self(xi)}={self(x)}")
            elif x.kind.is_scalar:
                above.append(self(x) if x == alpha else f"{self(alpha)}={self(x)}")
            else:
                argument = f"[{self(x)}]"
        return self.symbol(letter.head, ",".join(below), ",".join(above)) + argument

    def DensityOf(self, state: Expression) -> str:
        return self.symbol("n", self(state))

    def DensityOperator(self, position: Expression) -> str:
        return self.symbol(r"\hat{n}") + self.positions(position)

    # Algebra

    def Sum(self, first: Expression, *terms: Expression) -> _Text:
        rest = (
            f" - {self(x.args[0], _Binds.OPEN)}" if isinstance(x, Negative) else f" + {self(x)}"
            for x in terms
        )
        return _Text(self(first) + "".join(rest), _Binds.SUM)

    def Negative(self, body: Expression) -> _Text:
        return _Text("-" + self(body, _Binds.OPEN), _Binds.SIGN)

    def row(self, factors: tuple[Expression, ...]) -> tuple[list[str], _Binds]:
        """Factors in a row, of which only the last may be open, and how that one binds."""
        text, binds = self.visit(factors[-1])
        last = _Text(text, binds) if binds >= _Binds.OPEN else _Text(self.form("()", text))
        return [*(self(x, _Binds.FACTOR) for x in factors[:-1]), last.text], last.binds

    def Product(self, *factors: Expression) -> _Text:
        texts, binds = self.row(factors)
        if factors[-1].kind is Kind.STATE and self.kets:
            texts[-1], binds = self.form("ket", self.inside(factors[-1])), _Binds.ATOM
        joints = ("×" if _leads(x, Number) else "space" for x in factors[1:])
        rest = (self.form(joint) + text for joint, text in zip(joints, texts[1:], strict=True))
        return _Text(texts[0] + "".join(rest), min(binds, _Binds.PRODUCT))

    def Star(self, *factors: Expression) -> _Text:
        texts, binds = self.row(factors)
        return _Text(self.form("⋆").join(texts), min(binds, _Binds.STAR))

    def fraction(self, above: str, below: str) -> _Text:
        binds = _Binds.FACTOR if self.style.stacks_fractions else _Binds.PRODUCT
        return _Text(self.form("fraction", above, below), binds)

    def Quotient(self, above: Expression, below: Expression) -> _Text:
        if not self.style.stacks_fractions:
            return self.fraction(self(above, _Binds.PRODUCT), self(below, _Binds.ATOM))
        # δa over δb would be a functional derivative.
        guarded = (
            self.form("()", self(below)) if self(below).startswith(r"\delta ") else self(below)
        )
        return self.fraction(self(above), guarded)

    def Power(self, base: Expression, exponent: Any) -> _Text:
        plain = base == alpha or isinstance(base, Weight)
        text = self(base) if plain else self.form("()", self(base))
        return _Text(f"{text}^{self.style.script(str(exponent))}", _Binds.FACTOR)

    def Inverse(self, body: Expression) -> str:
        return f"{self.form('[]', self(body))}^{self.style.script('-1')}"

    def Untyped(self, body: Expression) -> _Text:
        return self.visit(body)

    def Absolute(self, body: Expression) -> str:
        return self.form("absolute", self(body))

    def Pairing(self, *parts: Expression) -> str:
        return self.form("pairing", *map(self, parts))

    def Overlap(self, *parts: Expression) -> str:
        return self.form("overlap", *map(self.inside, parts))

    def MatrixElement(self, *parts: Expression) -> str:
        return self.form("element", *map(self.inside, parts))

    def positions(self, *positions: Expression) -> str:
        return f"({','.join(map(self, positions))})"

    def Value(self, body: Expression, *positions: Expression) -> _Text | str:
        at = self.positions(*positions)
        if isinstance(body, FunctionalDerivative) and body.kind.rank == 1:
            return self.derivative(Value(body, *positions))
        if (
            isinstance(body, Partial)
            and _is_symbol(body.args[0])
            and not argument_moves(*body.args)
        ):
            return self.derivative(body, at)
        if isinstance(body, Variation) and _is_symbol(body.args[0]):
            return _Text(self(body) + at, _Binds.FACTOR)
        return self(body, _Binds.ATOM) + at

    def Integral(self, body: Expression, position: Expression) -> _Text:
        return _Text(self.form("integral", self(position), self(body, _Binds.OPEN)), _Binds.OPEN)

    def IndexSum(self, body: Expression, index: Any, *excluded: Expression) -> _Text:
        others = [f"{self(index)}{self.form('≠')}{self(x)}" for x in excluded]
        if len(others) == 1:
            limits = f"{index.lowest}{self.form('≤')}{others[0]}"
        else:
            limits = ",".join([self.range(index), *others])
        return _Text(self.form("sum", limits, self(body, _Binds.OPEN)), _Binds.OPEN)

    # Calculus

    def derivative(self, x: Expression, at: str = "") -> _Text:
        """∂x/∂y or δx/δy, with derivatives of one kind gathered into one fraction."""
        sign = self.form("∂" if isinstance(x, Partial) else "δ")
        cls = Partial if isinstance(x, Partial) else FunctionalDerivative
        below, moves = [], False
        while True:
            if isinstance(x, cls):
                moves = argument_moves(*x.args)
                below.append(sign + self(x.args[1]))
                x = x.args[0]
            elif isinstance(x, Value) and isinstance(x.args[0], cls) and x.args[0].kind.rank == 1:
                below.append(sign + self(x.args[0].args[1]) + self.positions(*x.args[1:]))
                x = x.args[0].args[0]
            else:
                break
        if len(below) > 1:
            sign = f"{sign.strip()}^{self.style.script(str(len(below)))} "
            if not self.style.stacks_fractions:
                below = [self.form("()", " ".join(below))]
        if (_is_symbol(x) and not moves) or not self.style.stacks_fractions:
            above = self.form("()", self(x)) if moves else self(x, _Binds.ATOM)
            text = self.form("fraction", sign + above + at, " ".join(below))
            return _Text(text, _Binds.FACTOR)
        operator = self.form("fraction", sign.strip(), " ".join(below))
        return _Text(operator + self.form("()", self(x)), _Binds.OPEN)

    def Partial(self, *parts: Expression) -> _Text:
        return self.derivative(Partial(*parts))

    def FunctionalDerivative(self, *parts: Expression) -> _Text:
        return self.derivative(FunctionalDerivative(*parts))

    def Variation(self, body: Expression) -> _Text:
        text = self(body) if _is_symbol(body) else self.form("{}", self(body))
        return _Text(self.form("δ") + text, _Binds.FACTOR)

    def At(self, body: Expression, variable: Expression, value: Expression) -> _Text:
        inner = self(body, _Binds.OPEN if self.style.stacks_fractions else _Binds.FACTOR)
        return _Text(self.form("at", inner, self(variable), self(value)), _Binds.FACTOR)

    def Extremum(self, sense: Any, body: Expression, variable: Expression) -> _Text:
        return _Text(
            self.form(str(sense), self(variable), self.form("{}", self(body))), _Binds.OPEN
        )

    def StationaryState(self, body: Expression, variable: Expression) -> _Text:
        return self.Extremum("stat", body, variable)

    # Statements

    def Relation(self, sign: Any, at_solution: Any) -> str:
        text = self.form(sign.name).strip()
        return self.form("under", f"n={self(n_ens(xi))}", text) if at_solution else text

    def Chain(self, *parts: Node) -> str:
        return " ".join(map(self, parts))

    def Equivalence(self, *sides: Node) -> str:
        return self.form("⇔").join(map(self, sides))
