"""Absolute values, powers and the elementary functions, with their plainest identities.

The hyperbolic functions are written through exp, and tan through sin and cos. A product of
exponentials is one exponential, and sin² is 1 - cos².
"""

from fractions import Fraction

from derivations.proof.algebra import ONE, Algebra, constant
from derivations.proof.atoms import reciprocal
from derivations.proof.labels import is_local
from derivations.proof.matching import Match
from derivations.proof.terms import Polynomial, Unsupported

ENTIRE = ("exp", "sin", "cos", "arctan")
"""The functions that are smooth at every real number."""

_HALF = Fraction(1, 2)
_INVERSES = {"exp": "log", "log": "exp", "sin": "arcsin", "cos": "arccos"}
"""f(g(x)) = x, wherever g(x) is defined."""
_AT_ZERO = {"exp": 1, "cos": 1, "sin": 0, "arcsin": 0, "arctan": 0}
_PARITIES = {"cos": 1, "sin": -1, "arcsin": -1, "arctan": -1}


def absolute(algebra: Algebra, value: Polynomial) -> Polynomial:
    if set(value) <= {()}:
        return constant(abs(Fraction(value.get((), 0))))
    scale = Fraction(value[min(value)])
    return algebra.scale(algebra.atom("absolute", of=[algebra.scale(value, 1 / scale)]), abs(scale))


def power(algebra: Algebra, base: Polynomial, exponent: Fraction) -> Polynomial:
    if not base and exponent < 0:  # as in the slope of a root at its zero, which a factor 0 hides
        raise Unsupported("a denominator is zero")
    if exponent.denominator != 1:
        return algebra.atom("power", tag=str(exponent), of=[base])
    if exponent < 0:
        base = reciprocal(algebra, base)
    result = ONE
    for _ in range(abs(exponent.numerator)):
        algebra.spend(5)
        result = algebra.multiply(result, base)
    return result


def function(algebra: Algebra, name: str, x: Polynomial) -> Polynomial:
    """An elementary function of a scalar."""
    if name in ("sinh", "cosh"):
        rising, falling = (function(algebra, "exp", algebra.scale(x, sign)) for sign in (1, -1))
        return algebra.scale(algebra.subtract(rising, falling, 1 if name == "sinh" else -1), _HALF)
    if name in ("tan", "tanh"):
        sine, cosine = (function(algebra, name.replace("tan", f), x) for f in ("sin", "cos"))
        return algebra.multiply(sine, reciprocal(algebra, cosine))
    if not x and name in _AT_ZERO:
        return constant(_AT_ZERO[name])
    if x == ONE and name in ("log", "arccos"):
        return {}
    if name in _PARITIES and x[min(x)] < 0:
        return algebra.scale(function(algebra, name, algebra.scale(x, -1)), _PARITIES[name])
    if [(len(term), value) for term, value in x.items()] == [(1, 1)]:
        [(factor,)] = x
        head = algebra.heads[factor[0]]
        is_undone = (head.name, head.tag) == ("function", _INVERSES.get(name))
        if is_undone and not any(map(is_local, factor[1])):
            return algebra.arguments(factor)[0]
    return algebra.atom("function", tag=name, of=[x])


def slope(algebra: Algebra, name: str, x: Polynomial) -> Polynomial:
    """f'(x), for a function that is an atom."""
    match name:
        case "exp":
            return function(algebra, "exp", x)
        case "log":
            return reciprocal(algebra, x)
        case "sin":
            return function(algebra, "cos", x)
        case "cos":
            return algebra.scale(function(algebra, "sin", x), -1)
        case "arctan":
            return reciprocal(algebra, algebra.add(ONE, algebra.multiply(x, x)))
    root = power(algebra, algebra.subtract(ONE, algebra.multiply(x, x)), -_HALF)
    return root if name == "arcsin" else algebra.scale(root, -1)


def extreme(algebra: Algebra, name: str, first: Polynomial, second: Polynomial) -> Polynomial:
    """The "min" or "max" of two numbers: (a + b ∓ |a - b|)/2."""
    spread = absolute(algebra, algebra.subtract(first, second))
    twice = algebra.subtract(algebra.add(first, second), spread, 1 if name == "min" else -1)
    return algebra.scale(twice, _HALF)


def merged(match: Match, place: int) -> Polynomial | None:
    """exp(a) exp(b) = exp(a + b), and sin² = 1 - cos²."""
    algebra, head = match.algebra, match.heads[place]
    for other in range(place + 1, len(match.term)):
        if (match.names[other], match.heads[other].tag) != (head.name, head.tag):
            continue
        if head.tag == "exp":
            exponent = algebra.add(*match.arguments(place), *match.arguments(other))
            return match.replace(None, [place, other], function(algebra, "exp", exponent))
        if head.tag == "sin" and match.term[other] == match.term[place]:
            cosine = function(algebra, "cos", *match.arguments(place))
            rest = algebra.subtract(ONE, algebra.multiply(cosine, cosine))
            return match.replace(None, [place, other], rest)
    return None
