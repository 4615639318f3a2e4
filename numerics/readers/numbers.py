"""Numbers as people write them, read exactly: 0.1 is one tenth."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

from numerics.errors import InputError
from numerics.readers.text import quote, tidy

LARGEST = 10**100  # products of three such numbers still fit a float64
_MOST_CHARACTERS = 50_000
# Fortran writes D or Q for E, and drops the letter before a three-digit exponent.
_DECIMAL = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?", re.ASCII)


def places_for(digits: int) -> int:
    """The decimals kept of irrational input: more than differences at `digits` can resolve."""
    if isinstance(digits, bool) or not isinstance(digits, int) or not 1 <= digits <= 10_000:
        raise InputError(f"digits must be a whole number from 1 to 10000, not {quote(digits)}")
    return 3 * digits + 30


def _decimal(text: str, whole: object) -> Fraction:
    match = _DECIMAL.fullmatch(text) if len(text) <= _MOST_CHARACTERS else None
    if not match or (match[3] and "." not in text):
        if text.lstrip("+-") in ("nan", "inf", "infinity"):
            raise InputError(f"{quote(whole)} is not a finite number; give its value")
        raise InputError(f"{quote(whole)} is not a number; write one such as 0.25, 1e-3 or 1/3")
    exponent = match[2] or match[3] or "0"
    if len(exponent.lstrip("+-0")) > 4:
        raise InputError(f"the exponent of {quote(whole)} is out of range; use other units")
    return Fraction(Decimal(f"{match[1]}e{exponent}"))


def exact(value: object) -> Fraction:
    """An integer, fraction, float (as its shortest decimal) or text such as "1/3", exactly.

    >>> exact(0.1), exact("1/3"), exact("2.5D-1")
    (Fraction(1, 10), Fraction(1, 3), Fraction(1, 4))
    """
    if isinstance(value, Rational) and not isinstance(value, bool):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        above, bar, below = tidy(str(value)).replace("_", "").partition("/")
        number = _decimal(above.strip(), value)
        if bar:
            denominator = _decimal(below.strip(), value)
            if not denominator:
                raise InputError(f"{quote(value)} divides by zero; correct the denominator")
            number /= denominator
    if abs(number.numerator) > LARGEST * number.denominator:
        raise InputError("a number is larger than 1e100; use other units")
    return number


def whole(value: object) -> int:
    """An integer, however it is written."""
    try:
        number = exact(value)
    except InputError:
        number = None
    if number is None or number.denominator != 1:
        raise InputError(f"{quote(value)} is not a whole number; write one such as 2")
    return int(number)


def spell(number: Fraction) -> str:
    """The exact text of a number: a decimal where one exists, else a fraction.

    >>> spell(Fraction(-1, 8)), spell(Fraction(1, 3))
    ('-0.125', '1/3')
    """
    places = number.denominator.bit_length()
    scaled = number * 10**places
    # Decimal prints integers of any length; str() stops at 4300 digits.
    if scaled.denominator != 1:
        return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}"
    figures = str(Decimal(abs(scaled.numerator))).rjust(places + 1, "0")
    text = f"{figures[:-places]}.{figures[-places:]}".rstrip("0").rstrip(".")
    return f"-{text}" if number < 0 else text
