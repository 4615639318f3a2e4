"""Exact arithmetic with the dimer's energies, which are known only as roots of a polynomial.

Each potential comes with its own roots: E_0 and E_1 at full interaction (the trace gives
E_2), and ε at none. Polynomials are reduced by the equations of these roots to a unique normal
form, so a value that reduces to zero is zero for all t, U, dv and weights.
"""

from __future__ import annotations

from bisect import insort
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from math import lcm, prod
from typing import Any, NamedTuple

from sympy import QQ, Expr, Mul, Poly, Symbol, factor_list, fraction, invert, ring, together

from derivations.dimer.kohn_sham import noninteracting_levels
from derivations.dimer.model import E, U, characteristic_polynomial, dv, n, t, w1, w2

MAX_PRODUCT = 200_000
"""The most pairs of terms that one multiplication may take."""
MAX_POWER, MAX_BITS = 1000, 10_000
"""The highest power of one factor, and the longest number, that a value may hold."""


class OutOfReach(ValueError):
    """The expression cannot be calculated exactly on the dimer."""


class Potential(NamedTuple):
    """A potential [-dv/2, +dv/2], and the symbols for its energies."""

    dv: Symbol
    E_0: Symbol
    E_1: Symbol
    epsilon: Symbol

    def levels(self, interacting: bool) -> tuple[Expr, ...]:
        if not interacting:
            return tuple(x.subs(_GAP, self.epsilon) for x in noninteracting_levels())
        return self.E_0, self.E_1, _TRACE - self.E_0 - self.E_1


def _potential(suffix: str) -> Potential:
    return Potential(*(Symbol(name + suffix, real=True) for name in Potential._fields))


EXTERNAL, KOHN_SHAM = _potential(""), _potential("_s")
TRIAL, TRIAL_KOHN_SHAM, ARBITRARY = _potential("[n]"), _potential("_s[n]"), _potential("[v]")
POTENTIALS = EXTERNAL, KOHN_SHAM, TRIAL, TRIAL_KOHN_SHAM, ARBITRARY
VARIATION = Symbol("δn", real=True)
"""The change of the occupation of site 0."""
SHARE, MEAN, EXCESS, LEVEL = (Symbol(x, real=True) for x in ("g", "mean[v]", "excess", "level"))
"""The gauge and the constants; see `gauge.py`."""

_GAP = noninteracting_levels()[-1]
_TRACE = -characteristic_polynomial().coeff(E, 2)
_PARAMETERS = t, U, n, w1, w2, VARIATION, SHARE, MEAN, EXCESS, LEVEL
SYMBOLS = (*(x for potential in POTENTIALS for x in potential), *_PARAMETERS)
_RING = ring(SYMBOLS, QQ)[0]
Polynomial = Any  # an element of _RING


def _root_equations(potential: Potential) -> Iterable[tuple[Symbol, Expr]]:
    """Each root with a monic polynomial that it annuls, given the roots after it."""
    cubic = characteristic_polynomial().subs(dv, potential.dv)
    yield potential.E_1, Poly(cubic, E).quo(Poly(E - potential.E_0, E))(potential.E_1)
    yield potential.E_0, cubic.subs(E, potential.E_0)
    yield potential.epsilon, potential.epsilon**2 - _GAP.subs(dv, potential.dv) ** 2


_EQUATIONS = [
    (SYMBOLS.index(root), _RING(equation.expand()))
    for potential in POTENTIALS
    for root, equation in _root_equations(potential)
]


def _reduced(polynomial: Polynomial) -> Polynomial:
    for place, equation in _EQUATIONS:
        degree = equation.degree(place)
        for power in range(max((x[place] for x in polynomial), default=0), degree - 1, -1):
            top = {
                (*x[:place], power - degree, *x[place + 1 :]): coefficient
                for x, coefficient in polynomial.items()
                if x[place] == power
            }
            polynomial = polynomial - _RING.dtype(top) * equation
    return polynomial


def _value(terms: Iterable[tuple[tuple[int, ...], Any]], point: Sequence[Any]) -> Any:
    return sum(c * prod(x**k for x, k in zip(point, key, strict=False) if k) for key, c in terms)


def _decimal(rational: Any) -> Decimal:
    return Decimal(int(rational.numerator)) / int(rational.denominator)


@lru_cache(maxsize=256)
def _decimal_value(polynomial: Polynomial, point: tuple[Decimal, ...]) -> Decimal:
    return _value(((key, _decimal(c)) for key, c in polynomial.items()), point)


@lru_cache(maxsize=256)
def _integer_value(polynomial: Polynomial) -> int:
    """The value at a fixed integer point, with the denominators of the coefficients cleared."""
    scale = lcm(*{int(c.denominator) for c in polynomial.values()})
    terms = ((key, int(c * scale)) for key, c in polynomial.items())
    return _value(terms, range(1009, 10**6, 614))


def _quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """The exact quotient by a monic divisor, if there is one."""
    if (value := _integer_value(divisor)) and _integer_value(dividend) % value:
        return None  # by Gauss's lemma, and much sooner than a long division fails
    rest, quotient, lead = dict(dividend), {}, max(divisor)
    pending = sorted(rest)
    while pending:
        if not (factor := rest[top := pending.pop()]):
            continue
        if (shift := _RING.monomial_div(top, lead)) is None:
            return None
        quotient[shift] = factor
        for monomial, coefficient in divisor.items():
            key = _RING.monomial_mul(monomial, shift)
            if key not in rest:
                insort(pending, key)
            rest[key] = rest.get(key, 0) - factor * coefficient
    return _RING.dtype(quotient)


@cache
def _expanded(powers: frozenset[tuple[Polynomial, int]]) -> Polynomial:
    product = _RING.one
    for factor in sorted((x for x, power in powers for _ in range(power)), key=len):
        if len(product) * len(factor) > MAX_PRODUCT:
            raise OutOfReach("the polynomials grow too large")
        product = _reduced(product * factor)
    return product


class Exact:
    """A rational number times powers of monic polynomials, which spares every gcd."""

    def __init__(self, scale: Any = 0, powers: dict[Polynomial, int] | None = None) -> None:
        self.scale = QQ.convert(scale)
        self.powers = {x: k for x, k in (powers or {}).items() if k and scale}
        bits = max(self.scale.numerator.bit_length(), self.scale.denominator.bit_length())
        if bits > MAX_BITS or any(abs(k) > MAX_POWER for k in self.powers.values()):
            raise OutOfReach("the polynomials grow too large")

    @classmethod
    def of(cls, polynomial: Polynomial, divisors: Iterable[Polynomial] = ()) -> Exact:
        """A reduced polynomial, with its monomial factor and any of the divisors split off."""
        if not polynomial:
            return cls()
        common = tuple(map(min, zip(*polynomial, strict=True)))
        powers = Counter(dict(zip(_RING.gens, common, strict=True)))
        polynomial = polynomial.quo_term((common, QQ.one))
        for divisor in divisors:
            while len(divisor) > 1 and (smaller := _quotient(polynomial, divisor)) is not None:
                polynomial = smaller
                powers[divisor] += 1
        if len(polynomial) > 1:
            powers[polynomial.monic()] += 1
        return cls(polynomial.LC, powers)

    def __bool__(self) -> bool:
        return bool(self.scale)

    def __mul__(self, other: Exact) -> Exact:
        powers = Counter(self.powers)
        powers.update(other.powers)
        return Exact(self.scale * other.scale, powers)

    def __pow__(self, exponent: int) -> Exact:
        if not self and exponent < 0:
            raise OutOfReach("it divides by zero")
        if abs(exponent) > MAX_POWER:
            raise OutOfReach("the polynomials grow too large")
        return Exact(self.scale**exponent, {x: k * exponent for x, k in self.powers.items()})

    def __truediv__(self, other: Exact) -> Exact:
        return self * other**-1

    def __neg__(self) -> Exact:
        return Exact(-self.scale, self.powers)

    def __add__(self, other: Exact) -> Exact:
        return total((self, other))

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def map(self, image: Callable[[Polynomial], Exact]) -> Exact:
        result = Exact(self.scale)
        for factor, power in self.powers.items():
            result *= image(factor) ** power
        return result

    def derivative(self, of_factor: Callable[[Polynomial], Exact]) -> Exact:
        return total(self * Exact(k, {x: -1}) * of_factor(x) for x, k in self.powers.items())

    def is_multiple_of(self, other: Exact) -> bool:
        """Whether the numerator contains the other's, single symbols apart."""
        divisor = prod(x for x, k in other.powers.items() if k > 0 and len(x) > 1)
        return any(k > 0 and _quotient(x, divisor) is not None for x, k in self.powers.items())

    def at(self, point: tuple[Decimal, ...]) -> Decimal:
        """The value for one number per symbol."""
        factors = (_decimal_value(x, point) ** k for x, k in self.powers.items())
        return prod(factors, start=_decimal(self.scale))

    def as_expr(self) -> Expr:
        return QQ.to_sympy(self.scale) * Mul(*(x.as_expr() ** k for x, k in self.powers.items()))


def total(values: Iterable[Exact]) -> Exact:
    terms = [value for value in values if value]
    if len(terms) < 2:
        return terms[0] if terms else Exact()
    factors = dict.fromkeys(x for value in terms for x in value.powers)
    common = {x: min(value.powers.get(x, 0) for value in terms) for x in factors}
    numerator = _RING.zero
    for value in terms:
        rest = ((x, value.powers.get(x, 0) - least) for x, least in common.items())
        numerator += _expanded(frozenset(pair for pair in rest if pair[1])) * value.scale
    return Exact(1, common) * Exact.of(numerator, factors)


@cache
def exact(expression: Expr) -> Exact:
    """A small rational function of the symbols."""

    def product(polynomial: Expr) -> Exact:
        constant, factors = factor_list(polynomial)
        result = Exact(constant)
        for base, power in factors:
            result *= Exact.of(_reduced(_RING(base))) ** power
        return result

    numerator, denominator = fraction(together(expression))
    return product(numerator) / product(denominator)


@cache
def _rationalised(denominator: Expr) -> tuple[Expr, Expr]:
    inverse = invert(denominator, characteristic_polynomial(), E, domain=QQ[t, U, dv].get_field())
    return fraction(together(inverse))


@cache
def in_state(of_energy: Expr, potential: Potential, interacting: bool, level: int) -> Exact:
    """A rational function of dv and the energy E, at one root. No root stays in a denominator."""
    numerator, denominator = fraction(of_energy)
    above, below = _rationalised(denominator)
    values = {dv: potential.dv, E: potential.levels(interacting)[level]}
    values |= {} if interacting else {U: QQ.to_sympy(QQ.zero)}
    divisor = exact(below.xreplace(values))
    product = _RING(numerator.xreplace(values)) * _RING(above.xreplace(values))
    return Exact.of(_reduced(product), divisor.powers) / divisor


@cache
def slope(polynomial: Polynomial, symbol: Symbol) -> Exact:
    """The derivative in a symbol. The roots of a potential follow its dv."""

    def partial(x: Symbol) -> Exact:
        return Exact.of(polynomial.diff(_RING(x)))

    terms = [partial(symbol)]
    cubic = characteristic_polynomial()
    root_slope = -cubic.diff(dv) / cubic.diff(E)
    for potential in (x for x in POTENTIALS if x.dv == symbol):
        roots = (potential.E_0, True, 0), (potential.E_1, True, 1), (potential.epsilon, False, 2)
        for root, interacting, level in roots:
            if outer := partial(root):
                terms.append(outer * in_state(root_slope, potential, interacting, level))
    return total(terms)


@cache
def renamed(polynomial: Polynomial, moves: tuple[tuple[Potential, Potential], ...]) -> Exact:
    """The polynomial with each first potential, and its roots, replaced by the second."""
    places = [
        (SYMBOLS.index(a), SYMBOLS.index(b))
        for old, new in moves
        for a, b in zip(old, new, strict=True)
        if a != b
    ]
    result: Counter[tuple[int, ...]] = Counter()
    for monomial, coefficient in polynomial.items():
        exponents = list(monomial)
        for old, new in places:
            exponents[new], exponents[old] = exponents[new] + exponents[old], 0
        result[tuple(exponents)] += coefficient
    return Exact.of(_reduced(_RING.from_dict(result)))


def with_value(value: Exact, symbol: Symbol, new: Exact) -> Exact:
    """The value with a symbol replaced that has no roots of its own."""
    variable = _RING(symbol)

    def image(polynomial: Polynomial) -> Exact:
        if not polynomial.degree(variable):
            return Exact(1, {polynomial: 1})
        return total(
            Exact.of(polynomial.coeff_wrt(variable, k)) * new**k
            for k in range(polynomial.degree(variable) + 1)
        )

    return value.map(image)
