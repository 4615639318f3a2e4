"""Formulas of one variable. The text is parsed to a tree, checked and walked; it is never run.

Values are exact fractions for as long as they stay short, and rounded otherwise, so every step
has a bounded cost.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from numerics.errors import InputError
from numerics.readers.numbers import LARGEST, exact
from numerics.readers.text import quote, suggest, tidy

_MOST_CHARACTERS = 1000
_MOST_BITS = 20_000  # intermediate values lie within 2^-20000 and 2^20000
_SPELLINGS = {"^": "**", "²": "**2", "³": "**3", "×": "*", "·": "*", "π": "pi"}
_ARITHMETIC: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_EXACT: dict[str, Callable[..., Fraction]] = {
    "abs": abs,
    "sign": lambda x: Fraction((x > 0) - (x < 0)),
    "step": lambda x: Fraction(1 + (x > 0) - (x < 0), 2),
    "min": min,
    "max": max,
}
_ROUNDED = (
    *("sqrt", "exp", "log", "ln", "log10", "erf", "erfc"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "sech"),
)
_CONSTANTS = ("pi", "e")


class Formula:
    """A function of `variable`, good to `places` decimals.

    >>> Formula("-2/(abs(x) + 1)^2", "x", 30)(Fraction(2))
    Fraction(-2, 9)
    """

    def __init__(self, text: str, variable: str, places: int) -> None:
        import mpmath  # slow to load, and only grids need it

        self.variable = variable
        self.places = places
        self.context = mpmath.mp.clone()
        self.context.dps = places + 120  # values reach 1e100
        if len(text) > _MOST_CHARACTERS:
            raise InputError(f"the formula is over {_MOST_CHARACTERS} characters; list its values")
        self.source = " ".join(tidy(text).translate(str.maketrans(_SPELLINGS)).split())
        if stray := re.search(r"[^a-z0-9 .,+\-*/()]", self.source):
            remedy = f"write abs({variable})" if stray[0] == "|" else self._allowed()
            raise InputError(f"{quote(stray[0])} cannot stand in a formula; {remedy}")
        try:
            with warnings.catch_warnings(action="ignore"):
                self.tree = ast.parse(self.source, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            raise InputError(
                f"cannot read the formula {quote(text)}; "
                f"check the brackets, and write products with *, as in 2*{variable}"
            ) from None

    def _allowed(self) -> str:
        return f"use numbers, {self.variable}, + - * / ^, brackets and functions such as exp"

    def __call__(self, point: Fraction) -> Fraction:
        try:
            value = self._value(self.tree, point)
            if abs(value) > LARGEST:
                raise OverflowError
        except RecursionError:
            raise InputError("the formula is nested too deeply; simplify it") from None
        except ArithmeticError as error:
            fault = "too large" if isinstance(error, OverflowError) else "not a finite real number"
            raise InputError(
                f"the formula is {fault} at {self.variable} = {float(point):g}; "
                f"soften it there, as in 1/sqrt({self.variable}^2 + 1)"
            ) from None
        return value if value.denominator <= 10**self.places else round(value, self.places)

    def _value(self, node: ast.expr, point: Fraction) -> Fraction:
        match node:
            case ast.Constant():
                return exact(self.source[node.col_offset : node.end_col_offset])
            case ast.Name(name) if name == self.variable:
                return point
            case ast.Name(name) if name in _CONSTANTS:
                return self._fraction(+getattr(self.context, name))
            case ast.Name(name):
                raise InputError(
                    f"unknown name {quote(name)}; the variable is {self.variable}, "
                    "and parameters must be written as numbers"
                )
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._value(operand, point)
            case ast.UnaryOp(ast.USub(), operand):
                return -self._value(operand, point)
            case ast.BinOp(left, ast.Pow(), right):
                return self._power(self._value(left, point), self._value(right, point))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                value = _ARITHMETIC[type(sign)](self._value(left, point), self._value(right, point))
                return value if _bits(value) < _MOST_BITS else self._fraction(self._real(value))
            case ast.Call(ast.Name(name), arguments, []):
                return self._apply(name, [self._value(item, point) for item in arguments])
        part = self.source[node.col_offset : node.end_col_offset]
        raise InputError(f"cannot read {quote(part)} in the formula; {self._allowed()}")

    def _apply(self, name: str, arguments: list[Fraction]) -> Fraction:
        if name not in _EXACT and name not in _ROUNDED:
            remedy = suggest(name, [*_EXACT, *_ROUNDED])
            raise InputError(f"unknown function {quote(name)}; {remedy}")
        wanted = 2 if name in ("min", "max") else 1
        if len(arguments) != wanted:
            raise InputError(f"{name} has {len(arguments)} arguments; give it {wanted}")
        if name in _EXACT:
            return _EXACT[name](*arguments)
        if abs(arguments[0]) > LARGEST:
            raise OverflowError
        return self._fraction(getattr(self.context, name)(self._real(arguments[0])))

    def _power(self, base: Fraction, exponent: Fraction) -> Fraction:
        if exponent.denominator == 1 and abs(exponent) * _bits(base) < _MOST_BITS:
            return base ** int(exponent)
        if abs(exponent) > 10**12:
            raise OverflowError
        return self._fraction(self._real(base) ** self._real(exponent))

    def _real(self, value: Fraction) -> Any:
        return self.context.mpf(value.numerator) / value.denominator

    def _fraction(self, value: Any) -> Fraction:
        if value.imag or not self.context.isfinite(value):
            raise ArithmeticError
        size = self.context.mag(value)
        if size > _MOST_BITS:
            raise OverflowError
        if size < -_MOST_BITS:
            return Fraction(0)
        mantissa, exponent = value.real.man_exp
        return (-1 if value.real < 0 else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())
