"""Hypothesis strategies for random, well-typed expressions and statements.

They are meaningful but almost never true, which suits tests of a printer, a reader or the
soundness of a prover.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from derivations.notation import algebra, calculus
from derivations.notation.expression import Expression, Number
from derivations.notation.kinds import Kind, dual
from derivations.notation.letters import LETTERS, Quantity, Slot
from derivations.notation.quantities.interacting import N, identity, n_ens
from derivations.notation.quantities.single_state import Delta_n_s
from derivations.notation.statements import (
    INEQUALITIES,
    QUADRATIC_FORMS,
    Chain,
    Equivalence,
    Statement,
    chain,
)
from derivations.notation.variables import (
    Delta,
    Index,
    Level,
    Position,
    Step,
    Weight,
    alpha,
    anion,
    cation,
    lam,
    n,
    nu,
    r,
    v,
    v_ext,
    xi,
    zeta,
)

__all__ = ["KINDS", "expressions", "statements"]

KINDS = (
    Kind.SCALAR,
    Kind.DENSITY,
    Kind.POTENTIAL,
    Kind.RESPONSE,
    Kind.KERNEL,
    Kind.DENSITY_MAP,
    Kind.POTENTIAL_MAP,
    Kind.OPERATOR,
    Kind.STATE,
)
_NUMBERS = [Number(x) for x in (1, 2, 3, Fraction(1, 2), Fraction(3, 10), Fraction(1, 10**25))]
_BOUND_INDICES = ("kappa", "mu", "sigma", "tau", "i", "j", "k", "l")
_MAX_DEPTH = len(_BOUND_INDICES)


def expressions(
    kind: Kind | None = None, *, depth: int = 3, ions: bool = False
) -> st.SearchStrategy[Expression]:
    """Expressions of one kind, or of any of `KINDS`, with at most `depth` nested operations.

    With `ions`, a state may be the cation or the anion, and N_ν is among the quantities.
    """
    return _drawn(_Builder.expression, kind, depth, ions)


def statements(
    kind: Kind | None = None, *, depth: int = 2, ions: bool = False
) -> st.SearchStrategy[Statement]:
    """Chains of equalities, inequalities and approximations, and equivalences of two chains."""
    return _drawn(_Builder.statement, kind, depth, ions)


def _drawn(
    build: Callable[..., Any], kind: Kind | None, depth: int, ions: bool
) -> st.SearchStrategy[Any]:
    if kind is not None and kind not in KINDS:
        raise ValueError(f"kind must be one of KINDS, not {kind!r}")
    if not 0 <= depth <= _MAX_DEPTH:
        raise ValueError(f"depth must lie between 0 and {_MAX_DEPTH}, not {depth}")

    @st.composite
    def strategy(draw: st.DrawFn) -> Any:
        return build(_Builder(draw, depth, ions), kind or draw(st.sampled_from(KINDS)))

    return strategy()


@dataclass(frozen=True)
class _Builder:
    """Draws from what is in scope. Simpler choices come first, so that examples shrink to them."""

    draw: st.DrawFn
    depth: int
    ions: bool
    indices: tuple[Index, ...] = (nu, lam)
    positions: tuple[Position, ...] = (r,)

    def pick(self, *options: Any) -> Any:
        return options[self.draw(st.integers(0, len(options) - 1))]

    def statement(self, kind: Kind) -> Statement:
        if self.pick(False, False, False, False, True):
            return Equivalence(self.chain(kind, "="), self.chain(self.pick(*KINDS), "="))
        is_ordered = kind.is_scalar or kind in QUADRATIC_FORMS
        return self.chain(kind, "=", "=", "=", "≡", "≈", *(INEQUALITIES if is_ordered else ()))

    def chain(self, kind: Kind, *signs: str) -> Chain:
        parts = [self.expression(kind)]
        for _ in range(self.pick(1, 1, 2)):
            parts += [self.pick(*signs), self.expression(kind)]
        return chain(*parts)

    def index(self, *, excited: bool = False) -> Expression:
        names = (x for x in reversed(self.indices) if x.lowest or not excited)
        return self.pick(*names, Level(1), Level(2 if excited else 0), *self.charged)

    @property
    def charged(self) -> tuple[Expression, ...]:
        return (cation, anion) if self.ions else ()

    def expression(self, kind: Kind) -> Expression:
        if not self.depth:
            return self.leaf(kind)
        inner = replace(self, depth=self.depth - 1)
        return self.pick(lambda: self.leaf(kind), *inner.linear(kind), *inner.special(kind))()

    def leaf(self, kind: Kind) -> Expression:
        if kind in (Kind.DENSITY_MAP, Kind.POTENTIAL_MAP):
            return algebra.Star(*(self.leaf(Kind(slot * 2)) for slot in kind.slots))
        others: dict[Kind, list[Callable[[], Expression]]] = {
            Kind.SCALAR: [
                lambda: self.pick(*_NUMBERS, alpha),
                lambda: Weight(self.pick(xi, xi, zeta), self.index()),
                lambda: Delta(self.index(), self.index()),
            ],
            Kind.DENSITY: [lambda: n, lambda: algebra.DensityOf(self.leaf(Kind.STATE))],
            Kind.POTENTIAL: [lambda: self.pick(v_ext, v)],
            Kind.OPERATOR: [lambda: algebra.DensityOperator(self.pick(*self.positions))],
        }
        return self.pick(*others.get(kind, []), *[lambda: self.quantity(kind)] * 2)()

    def quantity(self, kind: Kind, *, of_n: bool = False) -> Expression:
        forms = [
            (letter, form)
            for letter in LETTERS.values()
            for form in sorted(letter.forms)
            if letter.kind is kind and (Slot.DENSITY in form or not of_n)
            if Slot.ORBITAL not in form
            if self.ions or letter is not N.letter or not form
        ]
        letter, form = self.pick(*forms)
        parameters = {
            Slot.WEIGHTS: lambda: self.pick(xi, xi, xi, zeta),
            Slot.COUPLING: lambda: self.pick(alpha, alpha, Number(0), Number(1)),
            Slot.INDEX: lambda: self.index(excited=letter is Delta_n_s),
            Slot.DENSITY: lambda: n if of_n else self.pick(n, n, n_ens(xi)),
            Slot.POTENTIAL: lambda: self.pick(v, v_ext),
            Slot.STATE: lambda: self.leaf(Kind.STATE),
        }
        return Quantity(letter.name, *(parameters[slot]() for slot in form))

    def functional(self, kind: Kind) -> Expression:
        """An expression in which the trial density is free."""
        drawn = self.expression(kind)
        if n in drawn.free:
            return drawn
        if kind is Kind.DENSITY:
            return algebra.DensityOf(self.quantity(Kind.STATE, of_n=True))
        if kind in (Kind.DENSITY_MAP, Kind.POTENTIAL_MAP):
            return self.quantity(Kind.SCALAR, of_n=True) * drawn
        return self.quantity(kind, of_n=True)

    def linear(self, kind: Kind) -> list[Callable[[], Expression]]:
        """The operations that keep the kind."""
        x = self.expression
        return [
            lambda: x(kind) + x(kind),
            lambda: x(kind) - x(kind),
            lambda: -x(kind),
            lambda: x(Kind.SCALAR) * x(kind),
            lambda: x(kind) / (1 + Weight(xi, self.index())),
            lambda: self.sum(kind),
            lambda: calculus.Partial(x(kind), self.pick(xi[self.index(excited=True)], alpha)),
            lambda: calculus.Variation(self.functional(kind)),
            lambda: calculus.At(self.functional(kind), n, n_ens(xi)),
        ]

    def special(self, kind: Kind) -> list[Callable[[], Expression]]:
        """The operations that make this kind out of others."""
        x = self.expression
        options: list[Callable[[], Expression]] = []
        if kind.rank:
            first, rest, joint = kind.slots[0], kind.slots[1:], self.pick("v", "n")
            options += [lambda: x(Kind(first + joint)) @ x(Kind(dual(joint) + rest))] * 2
            if kind.rank == 1:
                options.append(lambda: x(Kind(joint)) @ x(Kind(dual(joint) + first)))
        if kind in (Kind.POTENTIAL, Kind.KERNEL):
            body = Kind.SCALAR if kind is Kind.POTENTIAL else Kind.POTENTIAL
            options.append(lambda: calculus.FunctionalDerivative(self.functional(body), n))
        if kind is Kind.KERNEL:
            options.append(lambda: self.leaf(Kind.RESPONSE) ** -1)
        if kind is Kind.DENSITY_MAP:
            options.append(lambda: identity - x(kind))
        if kind is Kind.STATE:
            options.append(lambda: x(Kind.OPERATOR) * x(kind))
        if kind in (Kind.SCALAR, Kind.OPERATOR):
            options.append(lambda: self.integral(kind))
        if kind is Kind.SCALAR:
            options += [
                lambda: algebra.Pairing(x(Kind.POTENTIAL), x(Kind.DENSITY)),
                lambda: algebra.MatrixElement(x(Kind.STATE), x(Kind.OPERATOR), x(Kind.STATE)),
                lambda: algebra.Overlap(x(Kind.STATE), x(Kind.STATE)),
                lambda: self.value(self.pick(*KINDS[1:5])),
                lambda: algebra.Absolute(x(kind)),
                lambda: self.quantity(kind) ** 2,
            ]
        return options

    def value(self, kind: Kind) -> Expression:
        return self.expression(kind)(*(self.pick(*self.positions) for _ in kind.slots))

    def sum(self, kind: Kind) -> Expression:
        index = Index(_BOUND_INDICES[len(self.indices) - 2], self.pick(0, 1))
        body = replace(self, indices=(*self.indices, index)).expression(kind)
        excluded = self.pick((), (), (self.pick(*self.indices, *self.charged),))
        bounds = [self.bound(index) for _ in range(self.pick(0, 0, 0, 1, 2))]
        return algebra.IndexSum(algebra.Product(*bounds, Weight(xi, index), body), index, *excluded)

    def bound(self, index: Index) -> Step:
        """An upper or a lower limit of a sum over `index`."""
        limit, strict = self.pick(*self.indices, Level(2), nu + 1), self.pick(True, False)
        return self.pick(Step(index, limit, strict), Step(limit, index, strict))

    def integral(self, kind: Kind) -> Expression:
        position = Position("r" + "'" * len(self.positions))
        inner = replace(self, positions=(*self.positions, position))
        potential = inner.expression(Kind.POTENTIAL)(position)
        if kind is Kind.OPERATOR:
            return algebra.Integral(potential * algebra.DensityOperator(position), position)
        return algebra.Integral(potential * inner.expression(Kind.DENSITY)(position), position)
