"""What an equation is quantified over: variables, state indices and positions."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from sympy import Integer, Rational, oo

from derivations.notation.expression import Expression, as_expression, fraction, require
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.node import binder, literal, part, parts
from derivations.notation.sympy_tools import Name

_VARIABLE_KINDS = {
    "xi": Kind.WEIGHTS,
    "zeta": Kind.WEIGHTS,
    "alpha": Kind.SCALAR,
    "n": Kind.DENSITY,
    "n'": Kind.DENSITY,
    "v": Kind.POTENTIAL,
    "v'": Kind.POTENTIAL,
    "v_ext": Kind.POTENTIAL,
    "Psi": Kind.STATE,
    "Phi": Kind.STATE,
    "frame": Kind.STATES,
    "Gamma": Kind.OPERATOR,
    "f": Kind.KERNEL,
}


class Named(Expression, abstract=True):
    """A leaf that can be free or bound."""

    name: str = literal(str)

    @cached_property
    def free(self) -> frozenset[Expression]:
        return frozenset({self})


class Variable(Named):
    """Weights, coupling, trial density or potential, v_ext, or an arbitrary state or kernel.

    `frame` is an arbitrary orthonormal set of states, each in the sector of the eigenstate of its
    number. `Gamma` is an arbitrary density operator of the ground state's sector.
    """

    def __new__(cls, name: Any) -> Self:
        if str(name) not in _VARIABLE_KINDS:
            raise NotationError(f"no variable {name}; there are {', '.join(_VARIABLE_KINDS)}")
        return cls._make(Name(str(name)), kind=_VARIABLE_KINDS[str(name)])

    def __getitem__(self, state: Expression | int) -> Weight:
        return Weight(self, as_index(state))

    __iter__ = None  # indexing does not make it a sequence


def _bound(value: Any) -> Fraction | None:
    return fraction(value) if value.is_finite else None


class Parameter(Variable):
    """A real number of the author's own: a constant, a mixing fraction, or the w of a family.

    Where it is free, it takes every value from `lowest` to `highest` at which the weights that
    depend on it are admissible. A binder gives it a range of its own.
    """

    lowest: Fraction | None = literal(_bound)
    highest: Fraction | None = literal(_bound)

    def __new__(cls, name: Any, lowest: Any = None, highest: Any = None) -> Self:
        ends = (-oo if lowest is None else lowest, oo if highest is None else highest)
        lowest, highest = (x if x in (-oo, oo) else Rational(x) for x in ends)
        if not lowest < highest:
            raise NotationError(f"the range of {name} is empty")
        return cls._make(Name(str(name)), lowest, highest, kind=Kind.SCALAR)


class Index(Named):
    """A state index that runs from `lowest` upwards: 0 for all states, 1 for the excited ones."""

    lowest: int = literal(int)

    def __new__(cls, name: Any, lowest: Any = 0) -> Self:
        return cls._make(Name(str(name)), Integer(lowest), kind=Kind.INDEX)

    def __add__(self, offset: Any) -> Expression:
        return Shifted(self, offset)


class Level(Expression):
    """A concrete state index."""

    number: int = literal(int)

    def __new__(cls, number: Any) -> Self:
        if number < 0:
            raise NotationError("states count from 0")
        return cls._make(Integer(number), kind=Kind.INDEX)


class Shifted(Expression):
    """The index `index + offset`."""

    index: Index = part()
    offset: int = literal(int)

    def __new__(cls, index: Index, offset: Any) -> Self:
        if not isinstance(index, Index) or index.lowest + offset < 0:
            raise NotationError("a shifted index must not run below the ground state")
        return cls._make(index, Integer(offset), kind=Kind.INDEX)


class Ion(Expression):
    """The index of the ground state of N + `added` electrons, as in ξ_+ or E_0^{N-1}."""

    added: int = literal(int)

    def __new__(cls, added: Any) -> Self:
        if added not in (1, -1):
            raise NotationError("an ion has one electron more, or one fewer")
        return cls._make(Integer(added), kind=Kind.INDEX)


class Position(Named):
    """A site, orbital or grid point: r, r' or r''."""

    def __new__(cls, name: Any) -> Self:
        return cls._make(Name(str(name)), kind=Kind.POSITION)


class GroundStateWeights(Expression):
    """The weights ξ = 0 of ground-state DFT."""

    def __new__(cls) -> Self:
        return cls._make(kind=Kind.WEIGHTS)


class Weight(Expression):
    """One weight, ξ_ν. It is zero beyond the ensemble."""

    weights: Expression = part()
    index: Expression = part()

    def __new__(cls, weights: Expression, index: Expression) -> Self:
        require(weights, "what is indexed", Kind.WEIGHTS)
        require(index, "a weight's subscript", Kind.INDEX)
        return cls._make(weights, index, kind=Kind.SCALAR)


class WeightSet(Expression):
    """The collection {ξ_λ} over an index."""

    body: Expression = part(in_scope=True)
    index: Index = binder()

    def __new__(cls, body: Expression, index: Index) -> Self:
        require(body, "a member of a set of weights", Kind.SCALAR)
        if not isinstance(index, Index) or index.lowest != 1:
            raise NotationError("a set of weights runs over the excited states")
        return cls._make(body, index, kind=Kind.WEIGHTS)


class WeightTuple(Expression):
    """The weights (ξ_1, ..., ξ_M), written out. Any further state has none."""

    excited: tuple[Expression, ...] = parts()

    def __new__(cls, *excited: Expression | int | Fraction) -> Self:
        values = tuple(map(as_expression, excited))
        if not values or not all(x.kind.is_scalar for x in values):
            raise NotationError("a tuple of weights holds one number for each excited state")
        return cls._make(*values, kind=Kind.WEIGHTS)


class WithWeight(Expression):
    """`weights` with another value for one excited state. ξ_0 makes up the difference."""

    weights: Expression = part()
    index: Expression = part()
    value: Expression = part()

    def __new__(cls, weights: Expression, index: Expression | int, value: Any) -> Self:
        require(weights, "what is changed", Kind.WEIGHTS)
        index, value = as_index(index), as_expression(value)
        require_excited(index)
        require(value, "a weight", Kind.SCALAR, Kind.ZERO)
        return cls._make(weights, index, value, kind=Kind.WEIGHTS)


class Delta(Expression):
    """Kronecker's delta."""

    first: Expression = part()
    second: Expression = part()

    def __new__(cls, first: Expression | int, second: Expression | int) -> Self:
        return cls._make(as_index(first), as_index(second), kind=Kind.SCALAR)


class Step(Expression):
    """1 if state `lower` comes before state `upper`, or is that state unless `strict`; else 0.

    Σ_{μ<ν} x is `IndexSum(Step(mu, nu) * x, mu)`, and Σ_{μ=ν}^{3} x has the factors
    `Step(nu, mu, False)` and `Step(mu, 3, False)`.
    """

    lower: Expression = part()
    upper: Expression = part()
    strict: bool = literal(bool)

    def __new__(cls, lower: Expression | int, upper: Expression | int, strict: Any = True) -> Self:
        return cls._make(as_index(lower), as_index(upper), Integer(bool(strict)), kind=Kind.SCALAR)


class Member(Expression):
    """1 if the state belongs to the ensemble, even with zero weight; else 0."""

    index: Expression = part()

    def __new__(cls, index: Expression | int) -> Self:
        return cls._make(as_index(index), kind=Kind.SCALAR)


def require_excited(index: Expression) -> None:
    if index == Level(0) or (isinstance(index, Index) and index.lowest == 0):
        raise NotationError("the ground state's weight is not an independent variable")


def usual_lowest(name: str) -> int:
    """The paper keeps λ for the excited states; any other index includes the ground state."""
    return int(name.rstrip("'") == "lambda")


def shifted(index: Expression, offset: int) -> Expression:
    """`index + offset`, for an index of any kind."""
    if isinstance(index, Shifted):
        index, offset = index.index, offset + index.offset
    if isinstance(index, Level):
        return Level(index.number + offset)
    if offset and isinstance(index, Ion):
        raise NotationError("no state is counted from an ion's")
    return Shifted(index, offset) if offset and isinstance(index, Index) else index


def state_number(index: Expression, values: Mapping[Expression, int]) -> int | None:
    """The state that an index of any kind names; None if it has no value among `values`."""
    if isinstance(index, Shifted):
        return values[index.index] + index.offset if index.index in values else None
    return index.number if isinstance(index, Level) else values.get(index)


def as_index(value: Expression | int) -> Expression:
    index = Level(value) if isinstance(value, int) else value
    require(index, "a state's label", Kind.INDEX)
    return index


xi, zeta, alpha = Variable("xi"), Variable("zeta"), Variable("alpha")
n, v, v_ext = Variable("n"), Variable("v"), Variable("v_ext")
any_Psi, any_Phi, any_kernel = Variable("Psi"), Variable("Phi"), Variable("f")
other_n, other_v = Variable("n'"), Variable("v'")
frame, any_Gamma = Variable("frame"), Variable("Gamma")
cation, anion = Ion(-1), Ion(1)
ground = GroundStateWeights()
nu, kappa, mu, lam = Index("nu"), Index("kappa"), Index("mu"), Index("lambda", 1)
r, r1, r2 = Position("r"), Position("r'"), Position("r''")
