"""Exact arithmetic with numbers that are known only by their equations, such as the energies.

Each such number is a `Generator`, with a place of its own in one ring of polynomials. Polynomials
are reduced by the generators' equations, so a value that reduces to zero is zero for all t, U, dv
and weights.
"""

from __future__ import annotations

from bisect import insort
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, wraps
from math import inf, lcm, prod
from typing import Any, TypeVar

from sympy import QQ, Expr, Symbol, ring, symbols

from derivations.dimer import model

MAX_PRODUCT = 200_000
"""The most pairs of terms that one multiplication may take."""
MAX_POWER, MAX_BITS = 1000, 10_000
"""The highest power of one factor, and the longest number, that a value may hold."""
MAX_GENERATORS = 48

RING = ring(symbols(f"x:{MAX_GENERATORS}"), QQ)[0]
Polynomial = Any  # an element of RING
Function = TypeVar("Function", bound=Callable[..., Any])


class OutOfReach(ValueError):
    """The expression cannot be calculated exactly on the dimer."""


@dataclass(eq=False)
class Generator:
    """A function of its `arguments` that is no rational one."""

    arguments: tuple[Exact, ...]
    label: Any = None
    """What tells it from others of its class with the same arguments."""
    place: int = 0

    @property
    def value(self) -> Exact:
        return Exact(1, {RING.gens[self.place]: 1})

    def equation(self) -> Polynomial | None:
        """A polynomial that it annuls, monic in it and free of later generators."""
        return None

    def rebuilt(self, arguments: Sequence[Exact]) -> Exact:
        """The same function of other arguments."""
        raise NotImplementedError

    def slope(self, changes: Sequence[Exact]) -> Exact:
        """Its rate of change, from those of its arguments."""
        raise NotImplementedError

    def number(self, arguments: Sequence[Decimal]) -> Decimal:
        raise NotImplementedError

    def written(self, arguments: Sequence[Expr]) -> Expr:
        raise NotImplementedError


class Unknown(Generator):
    """An independent variable, whose label is its symbol."""


_USUAL = (
    *(model.t, model.U, model.dv, model.n, model.w1, model.w2),
    *symbols("occupation alpha δn dv[v] mean[v] g excess level offset", real=True),
)
_UNKNOWNS: list[Generator] = [Unknown((), symbol, place) for place, symbol in enumerate(_USUAL)]
HOPPING, REPULSION, EXTERNAL, TRIAL, FIRST_WEIGHT, SECOND_WEIGHT, OCCUPATION, COUPLING = _UNKNOWNS[
    :8
]
VARIATION, ARBITRARY, MEAN, SHARE, EXCESS, LEVEL, OFFSET = _UNKNOWNS[8:]
"""The change of the occupation of site 0, the dv of an arbitrary v, and see `gauge.py`."""


class Field:
    """The generators of one calculation, what it has worked out, and the work that it has left."""

    def __init__(self, budget: float = inf) -> None:
        self.generators: list[Generator] = [*_UNKNOWNS]
        self.equations: list[tuple[int, Polynomial]] = []
        self.nonzero: set[Polynomial] = set()
        """Factors that vanish nowhere, such as the gaps between the levels."""
        self.potentials: dict[Exact, None] = {}
        """Each dv whose levels were asked for."""
        self.axioms: set[str] = set()
        self.memory: dict[Hashable, Any] = {}
        self.budget = budget

    def spend(self, work: int) -> None:
        """A unit is one term of a polynomial, handled once."""
        self.budget -= work
        if self.budget < 0:
            raise OutOfReach("it needs more than its budget of work")

    def find(self, kind: type, arguments: Sequence[Exact], label: Any = None) -> Generator | None:
        for known in self.generators:
            is_alike = type(known) is kind and known.label == label
            if is_alike and all(map(Exact.equals, known.arguments, arguments)):
                return known
        return None

    def generator(self, kind: type, arguments: Sequence[Exact], label: Any = None) -> Generator:
        if known := self.find(kind, arguments, label):
            return known
        if len(self.generators) == MAX_GENERATORS:
            raise OutOfReach("it needs too many different roots and potentials")
        self.generators.append(new := kind(tuple(arguments), label, len(self.generators)))
        if (equation := new.equation()) is not None:
            self.equations.insert(0, (new.place, equation))
        return new


_CURRENT = ContextVar("field", default=Field())  # noqa: B039  (it only serves for constants)
current = _CURRENT.get


@contextmanager
def using(field: Field) -> Iterator[Field]:
    """A value has a meaning only within the field in which it was calculated."""
    token = _CURRENT.set(field)
    try:
        yield field
    finally:
        _CURRENT.reset(token)


def remembered(function: Function) -> Function:
    """As `functools.cache`, for as long as the field lasts."""

    @wraps(function)
    def once(*arguments: Any) -> Any:
        memory, key = current().memory, (function, *arguments)
        if key not in memory:
            memory[key] = function(*arguments)
        return memory[key]

    return once  # type: ignore[return-value]


def unknown(symbol: Symbol) -> Generator:
    return current().generator(Unknown, (), symbol)


def _reduced(polynomial: Polynomial) -> Polynomial:
    field = current()
    for place, equation in field.equations:
        degree = equation.degree(place)
        for power in range(max((x[place] for x in polynomial), default=0), degree - 1, -1):
            top = {
                (*x[:place], power - degree, *x[place + 1 :]): coefficient
                for x, coefficient in polynomial.items()
                if x[place] == power
            }
            field.spend(len(top) * len(equation))
            polynomial = polynomial - RING.dtype(top) * equation
    return polynomial


def value_of(terms: Iterable[tuple[tuple[int, ...], Any]], point: Sequence[Any]) -> Any:
    return sum(c * prod(x**k for x, k in zip(point, key, strict=False) if k) for key, c in terms)


@lru_cache(maxsize=256)
def _integer_value(polynomial: Polynomial) -> int:
    """The value at a fixed integer point, with the denominators of the coefficients cleared."""
    scale = lcm(*{int(c.denominator) for c in polynomial.values()})
    terms = ((key, int(c * scale)) for key, c in polynomial.items())
    return value_of(terms, range(1009, 10**6, 614))


def _quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """The exact quotient by a monic divisor, if there is one."""
    if (value := _integer_value(divisor)) and _integer_value(dividend) % value:
        return None  # by Gauss's lemma, and much sooner than a long division fails
    current().spend(len(dividend))
    rest, quotient, lead = dict(dividend), {}, max(divisor)
    pending = sorted(rest)
    while pending:
        if not (factor := rest[top := pending.pop()]):
            continue
        if (shift := RING.monomial_div(top, lead)) is None:
            return None
        quotient[shift] = factor
        for monomial, coefficient in divisor.items():
            key = RING.monomial_mul(monomial, shift)
            if key not in rest:
                insort(pending, key)
            rest[key] = rest.get(key, 0) - factor * coefficient
    return RING.dtype(quotient)


@remembered
def expanded(powers: frozenset[tuple[Polynomial, int]]) -> Polynomial:
    product = RING.one
    for factor in sorted((x for x, power in powers for _ in range(power)), key=len):
        if len(product) * len(factor) > MAX_PRODUCT:
            raise OutOfReach("the polynomials grow too large")
        current().spend(len(product) * len(factor))
        product = _reduced(product * factor)
    return product


@remembered
def generators_in(polynomial: Polynomial) -> tuple[Generator, ...]:
    degrees = map(any, zip(*polynomial, strict=True))
    return tuple(x for x, occurs in zip(current().generators, degrees, strict=False) if occurs)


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
        powers = Counter(dict(zip(RING.gens, common, strict=True)))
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

    def __eq__(self, other: object) -> bool:
        """Whether it is written alike. `equals` compares the values."""
        return isinstance(other, Exact) and (self.scale, self.powers) == (other.scale, other.powers)

    def __hash__(self) -> int:
        return hash((self.scale, frozenset(self.powers.items())))

    def equals(self, other: Exact) -> bool:
        return self == other or (self.unknowns == other.unknowns and not self - other)

    @property
    def generators(self) -> list[Generator]:
        """Those in it and in their arguments, the earliest first."""
        found = {y for x in self.powers for y in generators_in(x)}
        found.update([z for x in found for y in x.arguments for z in y.generators])
        return sorted(found, key=lambda x: x.place)

    @property
    def unknowns(self) -> set[Generator]:
        return {x for x in self.generators if isinstance(x, Unknown)}

    @property
    def polynomial(self) -> Polynomial:
        if any(k < 0 for k in self.powers.values()):
            raise OutOfReach("it needs the levels at a t, U or potential with a denominator")
        return expanded(frozenset(self.powers.items())) * self.scale

    def is_multiple_of(self, other: Exact) -> bool:
        """Whether the numerator contains the other's, single symbols apart."""
        factors = [x for x, k in other.powers.items() if k > 0 and len(x) > 1]
        return bool(factors) and any(
            k > 0 and _quotient(x, prod(factors)) is not None for x, k in self.powers.items()
        )


def total(values: Iterable[Exact]) -> Exact:
    terms = [value for value in values if value]
    if len(terms) < 2:
        return terms[0] if terms else Exact()
    factors = dict.fromkeys(x for value in terms for x in value.powers)
    common = {x: min(value.powers.get(x, 0) for value in terms) for x in factors}
    numerator = RING.zero
    for value in terms:
        rest = ((x, value.powers.get(x, 0) - least) for x, least in common.items())
        numerator += expanded(frozenset(pair for pair in rest if pair[1])) * value.scale
    return Exact(1, common) * Exact.of(numerator, factors)


ZERO, ONE, HALF = Exact(), Exact(1), Exact(QQ(1, 2))
