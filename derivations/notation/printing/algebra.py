"""How sums, products and contractions are printed."""

from derivations.notation.algebra import (
    Absolute,
    IndexSum,
    Integral,
    Inverse,
    LeftStar,
    MatrixElement,
    Negative,
    Overlap,
    Pairing,
    Power,
    Product,
    Quotient,
    Star,
    Sum,
    Untyped,
    Value,
)
from derivations.notation.analysis import DefiniteIntegral, Limit
from derivations.notation.expression import Expression, Number
from derivations.notation.kinds import Kind
from derivations.notation.letters import Quantity
from derivations.notation.printing.analysis import shown_variable
from derivations.notation.printing.printer import RULES, Binds, Printer, Text
from derivations.notation.printing.symbols import condition
from derivations.notation.two_sites import OF_THE_DIMER, Difference, Site
from derivations.notation.variables import Index, Member, Position, Step, Variable, Weight


@RULES.on(Sum)
def _sum(p: Printer, x: Sum) -> Text:
    texts = []
    for i, term in enumerate(x.terms):
        is_negative = isinstance(term, Negative)
        body = term.body if is_negative else term
        later = frozenset().union(*(y.free for y in x.terms[i + 1 :]))
        text = closed(p, body, later, Binds.OPEN if is_negative else Binds.SUM)
        texts.append(((" - " if i else "-") if is_negative else (" + " if i else "")) + text)
    return Text("".join(texts), Binds.SUM)


def closed(p: Printer, x: Expression, later: frozenset[Expression], at_least: Binds) -> str:
    """A term, in brackets if it ends in a ∫ or lim over what is free in the terms after it."""
    if p(x).binds is Binds.OPEN and any(
        shown_variable(y)[1].free & later
        for y in x.walk()
        if isinstance(y, DefiniteIntegral | Limit)
    ):
        at_least = Binds.STAR
    return p.text(x, at_least)


@RULES.on(Negative)
def _negative(p: Printer, x: Negative) -> Text:
    return Text("-" + p.text(x.body, Binds.OPEN), Binds.SIGN)


def _row(p: Printer, factors: tuple[Expression, ...]) -> tuple[list[str], Binds]:
    """Factors in a row, of which only the last may be open, and how that one binds."""
    *front, last = factors
    end = p(last)
    if end.binds < Binds.OPEN or isinstance(last, LeftStar):
        end = Text(p.form("()", end.text))
    return [*(p.text(x, Binds.FACTOR) for x in front), end.text], end.binds


def _starts_with_a_number(x: Expression) -> bool:
    if isinstance(x, Product | Value):
        return _starts_with_a_number(x.children[0])
    return isinstance(x, Number)


def _may_take_a_number(x: Expression) -> bool:
    """Whether, on the dimer, a round bracket after x could be its argument."""
    if isinstance(x, Value):
        return x.positions == (Site(0),)
    if isinstance(x, Difference):
        return _may_take_a_number(x.potential)
    return isinstance(x, Quantity) and x.argument is None


@RULES.on(Product)
def _product(p: Printer, x: Product) -> Text:
    texts, binds = _row(p, x.factors)
    if x.factors[-1].kind is Kind.STATE and p.kets:
        texts[-1], binds = p.form("ket", p.inside.text(x.factors[-1])), Binds.ATOM
    is_dimer = any(type(y) in OF_THE_DIMER for y in x.walk())
    joints = (
        "×"
        if _starts_with_a_number(y)
        or (is_dimer and _may_take_a_number(before) and text.startswith(("(", r"\left(")))
        else "space"
        for before, y, text in zip(x.factors, x.factors[1:], texts[1:], strict=False)
    )
    rest = (p.form(joint) + text for joint, text in zip(joints, texts[1:], strict=True))
    return Text(texts[0] + "".join(rest), min(binds, Binds.PRODUCT))


@RULES.on(Star, LeftStar)
def _star(p: Printer, x: Star | LeftStar) -> Text:
    texts, binds = _row(p, x.children)
    return Text(p.form("⋆").join(texts), min(binds, Binds.STAR))


@RULES.on(Quotient)
def _quotient(p: Printer, x: Quotient) -> Text:
    if not p.style.stacks_fractions:
        return p.fraction(p.text(x.numerator, Binds.PRODUCT), p.text(x.denominator, Binds.ATOM))
    below = p.text(x.denominator)
    if below.startswith(r"\delta "):  # δa over δb would be a functional derivative
        below = p.form("()", below)
    return p.fraction(p.text(x.numerator), below)


def _takes_an_exponent(p: Printer, x: Expression) -> bool:
    """Whether a superscript on x can only be a power of all of it."""
    if isinstance(x, Quantity):
        return not {"^", "[", "("} & {*p.text(x)}
    if isinstance(x, Value):
        return isinstance(x.body, Quantity | Variable) and isinstance(x.positions[0], Position)
    if isinstance(x, Weight):
        return isinstance(x.weights, Variable)
    return isinstance(x, Variable | Absolute)


@RULES.on(Power)
def _power(p: Printer, x: Power) -> Text:
    plain = x.exponent not in (0, 1) and _takes_an_exponent(p, x.base)
    text = p.text(x.base) if plain else p.form("()", p.text(x.base))
    return Text(f"{text}^{p.style.script(str(x.exponent))}", Binds.FACTOR)


@RULES.on(Inverse)
def _inverse(p: Printer, x: Inverse) -> str:
    return f"{p.form('[]', p.text(x.body))}^{p.style.script('-1')}"


@RULES.on(Untyped)
def _untyped(p: Printer, x: Untyped) -> Text:
    return p(x.body)


@RULES.on(Absolute)
def _absolute(p: Printer, x: Absolute) -> str:
    return p.form("absolute", p.text(x.body))


@RULES.on(Pairing)
def _pairing(p: Printer, x: Pairing) -> str:
    return p.form("pairing", p.text(x.left), p.text(x.right))


@RULES.on(Overlap)
def _overlap(p: Printer, x: Overlap) -> str:
    return p.form("overlap", *map(p.inside.text, x.children))


@RULES.on(MatrixElement)
def _matrix_element(p: Printer, x: MatrixElement) -> str:
    return p.form("element", *map(p.inside.text, x.children))


@RULES.on(Integral)
def _integral(p: Printer, x: Integral) -> Text:
    return Text(p.form("integral", p.text(x.position), p.text(x.body, Binds.OPEN)), Binds.OPEN)


def _without_bounds(body: Expression, index: Index) -> tuple[list[Step | Member], Expression]:
    """The factors at the front that limit the index, and the rest."""
    if isinstance(body, Negative):
        bounds, rest = _without_bounds(body.body, index)
        return bounds, -rest
    bounds, factors = [], list(body.factors if isinstance(body, Product) else [body])
    while factors[1:] and isinstance(factors[0], Step | Member) and index in factors[0].children:
        bounds.append(factors.pop(0))
    return bounds, Product(*factors)


@RULES.on(IndexSum)
def _index_sum(p: Printer, x: IndexSum) -> Text:
    bounds, body = _without_bounds(x.body, x.index)
    others = [f"{p.text(x.index)}{p.form('≠')}{p.text(y)}" for y in x.excluded]
    if len(others) == 1 and not bounds:
        limits = f"{x.index.lowest}{p.form('≤')}{others[0]}"
    else:
        limits = ",".join([p.range(x.index), *(condition(p, y, x.index) for y in bounds), *others])
    return Text(p.form("sum", limits, p.text(body, Binds.OPEN)), Binds.OPEN)
