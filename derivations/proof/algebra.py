"""Polynomials in indexed atoms, always in normal form, with the work and the axioms counted.

Sums over sites, states and Hilbert space stay symbolic, so nothing depends on a size, and kernels
do not commute because their labels say how they are joined.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice, permutations, product
from typing import Any, NamedTuple, TypeVar

from derivations.notation import Setting
from derivations.proof import axioms
from derivations.proof.labels import (
    ANY_SORT,
    Label,
    is_level,
    is_local,
    kept_apart,
    parameter,
    slot,
    sort_of,
    summed,
)
from derivations.proof.terms import (
    UNIT,
    Coefficient,
    Factor,
    Head,
    Polynomial,
    Term,
    canonical,
    labels_of,
    without_deltas,
)

Result = TypeVar("Result")
Part = tuple[Polynomial, Mapping[Label, Label]]
"""A polynomial and a renaming of its labels that has not been carried out yet."""

ONE: Polynomial = {(): 1}
PLAIN_WEIGHTS = ("xi", "zeta", "ground")
WEIGHTED = ("weight", "potential", "inverse response")
"""The atoms whose tag names a set of weights."""

# The first of the labels that commute; they run to the last of the atom's own.
_SYMMETRIC_FROM = {
    **dict.fromkeys(("delta", "T", "W", "number operator", "gap", "order", "inverse response"), 0),
    **dict.fromkeys(("pair", "hopping", "orbital gap", "Gamma"), 0),
    "eri": 2,
    **dict.fromkeys(("level", "density operator", "resolvent"), 1),
}


class OverBudget(Exception):
    """The proof has used up the work that it was allowed."""


class Use(NamedTuple):
    """One application of an axiom; `alone` if it rewrote a whole term and not a part of one."""

    axiom: str
    alone: bool


def constant(value: Coefficient) -> Polynomial:
    return {(): value.numerator if value.denominator == 1 else value} if value else {}


def placed(polynomial: Polynomial, *labels: Label) -> Part:
    """The value with its slots filled."""
    return polynomial, {slot(sort_of(x), number): x for number, x in enumerate(labels)}


def ratio(first: Polynomial, second: Polynomial) -> Fraction | None:
    """The number c, other than zero, with first = c second."""
    if not first or first.keys() != second.keys():
        return None
    ratios = {Fraction(value) / second[term] for term, value in first.items()}
    return ratios.pop() if len(ratios) == 1 else None


class Algebra:
    """The state of one proof. Nothing is shared between proofs, so the work is reproducible."""

    def __init__(
        self, budget: int, rewrite: Callable[["Algebra", Term], Polynomial | None], setting: Setting
    ):
        self.budget, self.work, self.setting = budget, 0, setting
        self.heads: list[Head] = []
        self.used = 0
        """One bit for each entry of `_uses` that the current result rests on."""
        self.ground_state_potential: Callable[[Polynomial], Polynomial]
        """v_Hxc of ground-state DFT at a density; only the notation's definitions can say."""
        self.blends: dict[str, Polynomial] = {}
        """For the tag of weights that are given by a formula, that formula."""
        self.admissible = set(PLAIN_WEIGHTS)
        """The tags of the weights that are known to be ordered and not negative."""
        self._rewrite = rewrite
        self._uses: list[Use] = []
        self._numbers: dict[tuple[str, str, str, int], int] = {}
        self._points: dict[Hashable, int] = {}
        self._memo: dict[Hashable, tuple[Any, int]] = {}
        self._head("delta", "", 2 * ANY_SORT, ())
        self._head("unit", "", ANY_SORT, ())

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.budget:
            raise OverBudget

    def use(self, axiom: str, *, alone: bool = False) -> None:
        axiom = axioms.require(axiom, self.setting)
        self.used |= 1 << len(self._uses)
        self._uses.append(Use(axiom, alone))

    def uses(self, bits: int) -> list[Use]:
        digits = reversed(f"{bits:b}")
        return [use for use, digit in zip(self._uses, digits, strict=False) if digit == "1"]

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Work whose axioms the result does not rest on: a guess, or a test of a domain."""
        used = self.used
        try:
            yield
        finally:
            self.used = used

    def traced(self, compute: Callable[[], Result]) -> tuple[Result, int]:
        """A result, and the uses of axioms behind it alone."""
        with self.aside():
            self.used = 0
            return compute(), self.used

    def attempt(self, compute: Callable[[], Result]) -> Result:
        """A result whose axioms count only if it is true."""
        result, used = self.traced(compute)
        if result:
            self.used |= used
        return result

    def cached(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """A result that is computed once. Its axioms count each time."""
        entry = self._memo.get(key)
        if entry is None:
            entry = self._memo[key] = self.traced(compute)
        self.used |= entry[1]
        return entry[0]

    def add(self, *polynomials: Polynomial) -> Polynomial:
        total: Polynomial = {}
        for polynomial in polynomials:
            self._accumulate(total, polynomial, 1)
        return total

    def subtract(self, first: Polynomial, second: Polynomial, times: Coefficient = 1) -> Polynomial:
        total = dict(first)
        self._accumulate(total, second, -times)
        return total

    def scale(self, polynomial: Polynomial, factor: Coefficient) -> Polynomial:
        return self.subtract({}, polynomial, -factor)

    def multiply(self, *parts: Polynomial | Part, over: Sequence[Label] = ()) -> Polynomial:
        """The product, summed over the labels `over`."""
        sums = {label: summed(label) for label in over}
        renamed: list[Part] = []
        for part in parts:
            polynomial, names = (part, {}) if isinstance(part, dict) else part
            renamed.append((polynomial, sums | {x: sums.get(y, y) for x, y in names.items()}))
        return self.expand([(UNIT, (label,)) for label in sums.values()], renamed)

    def rename(self, polynomial: Polynomial, names: Mapping[Label, Label]) -> Polynomial:
        if all(old == new for old, new in names.items()):
            return polynomial
        return self.expand([], [(polynomial, names)])

    def expand(self, factors: Iterable[Factor], parts: Sequence[Part]) -> Polynomial:
        """The factors times the parts. A part may be renamed onto the factors' summed labels."""
        choices = []
        for place, (polynomial, names) in enumerate(parts):
            self.spend(len(polynomial))
            choices.append(
                [(_apart(term, names, f".{place}"), x) for term, x in polynomial.items()]
            )
        total: Polynomial = {}
        common = list(factors)
        for choice in product(*choices):
            joined, coefficient = list(common), ONE[()]
            for more, value in choice:
                joined += more
                coefficient *= value
            self._accumulate(total, self._normal(joined), coefficient)
        return total

    def atom(
        self, name: str, *labels: Label, tag: str = "", of: Sequence[Polynomial] = ()
    ) -> Polynomial:
        """One atom. The free labels of its arguments become parameters, so sums can reach them."""
        arguments, parameters = self._closed(of) if of else ((), ())
        sorts = (
            ANY_SORT * len(labels) if name in ("delta", "unit") else "".join(map(sort_of, labels))
        )
        return self._normal([(self._head(name, tag, sorts, arguments), labels + parameters)])

    def arguments(self, factor: Factor) -> list[Polynomial]:
        """The arguments of an atom whose parameters are neither summed nor slots."""
        head = self.heads[factor[0]]
        names = {parameter(sort_of(x), i): x for i, x in enumerate(factor[1][len(head.sorts) :])}
        return [self.rename(argument, names) for argument in head.arguments]

    def names(self, polynomial: Polynomial) -> frozenset[tuple[str, str]]:
        """The name and tag of every atom, at any depth."""
        numbers = {factor[0] for term in polynomial for factor in term}
        return frozenset().union(*map(self.names_under, numbers))

    def names_under(self, number: int) -> frozenset[tuple[str, str]]:
        head = self.heads[number]
        own = frozenset({(head.name, head.tag)})
        return self.cached(("names", number), lambda: own.union(*map(self.names, self.below(head))))

    def below(self, head: Head) -> tuple[Polynomial, ...]:
        """What an atom depends on: its arguments, and the formula for its weights."""
        if head.name in WEIGHTED and head.tag in self.blends:
            return (*head.arguments, self.blends[head.tag])
        return head.arguments

    def has_made(self, *names: str) -> bool:
        """Whether the proof has met any of these atoms."""
        return any(head.name in names for head in self.heads)

    def _accumulate(self, total: Polynomial, more: Polynomial, factor: Coefficient) -> None:
        size = (factor.numerator.bit_length() + factor.denominator.bit_length()) // 256
        self.spend(len(more) * (1 + size * size))
        for term, value in more.items():
            value = total.get(term, 0) + factor * value
            if value:
                total[term] = value.numerator if value.denominator == 1 else value
            else:
                total.pop(term, None)

    def _normal(self, factors: list[Factor]) -> Polynomial:
        self.spend(1 + len(factors) // 2)
        reduced = without_deltas(factors)
        if reduced is None:
            return {}
        sign, term, work = canonical(reduced, self.heads)
        self.spend(work)
        normal = self.cached(term, lambda: self._rewritten(term))
        return normal if sign == 1 else self.scale(normal, sign)

    def _rewritten(self, term: Term) -> Polynomial:
        self.spend(2 * len(term))
        result = self._rewrite(self, term)
        return {term: 1} if result is None else result

    def _closed(self, of: Sequence[Polynomial]) -> tuple[tuple[Polynomial, ...], tuple[Label, ...]]:
        written = {x for argument in of for x in labels_of(argument)}
        free = sorted(x for x in written if not (is_local(x) or is_level(x)))
        forms = []
        for order in islice(permutations(free), 6):
            names = {label: parameter(sort_of(label), i) for i, label in enumerate(order)}
            forms.append((tuple(self.rename(argument, names) for argument in of), order))
        return min(forms, key=lambda form: _frozen(form[0]))

    def _head(self, name: str, tag: str, sorts: str, arguments: tuple[Polynomial, ...]) -> int:
        self.spend(sum(map(len, arguments)))
        point = self._points.setdefault(_frozen(arguments), len(self._points))
        number = self._numbers.setdefault((name, tag, sorts, point), len(self.heads))
        if number == len(self.heads):
            symmetric = (_SYMMETRIC_FROM[name], len(sorts)) if name in _SYMMETRIC_FROM else (0, 0)
            self.heads.append(Head(name, tag, sorts, point, arguments, symmetric))
        return number


def _apart(term: Term, names: Mapping[Label, Label], mark: str) -> list[Factor]:
    return [(head, tuple(kept_apart(labels, names, mark))) for head, labels in term]


def _frozen(polynomials: Sequence[Polynomial]) -> tuple[Any, ...]:
    return tuple(tuple(sorted(polynomial.items())) for polynomial in polynomials)
