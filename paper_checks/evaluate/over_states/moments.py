"""An expression as a function of a few moments, each a quadratic form in the searched states.

Tr[γ(T + V)] + E_Hxc[n_γ] has one moment for the trace and one for each site but the last. The
states themselves are moments where nothing larger is quadratic in them.
"""

from collections.abc import Callable, Hashable
from copy import copy
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from derivations.notation.algebra import (
    DensityOf,
    IndexSum,
    Integral,
    MatrixElement,
    Overlap,
    Pairing,
    Product,
    Quotient,
    Untyped,
    Value,
)
from derivations.notation.calculus import At, Search
from derivations.notation.letters import Quantity
from derivations.notation.node import FACTOR, Node
from derivations.notation.operators import Pointwise, Trace, TrialState
from derivations.notation.orbitals import OrbitalSum
from derivations.notation.two_sites import U, t
from derivations.notation.variables import Variable
from numerics.arithmetic.precision import Reals, identity
from paper_checks.evaluate.analysis import stands_for, unfolded
from paper_checks.evaluate.environment import Environment, dependencies, is_inverted, key
from paper_checks.evaluate.errors import Undecided
from paper_checks.evaluate.evaluator import OPERATOR_PARTS, RULES, Evaluator
from paper_checks.evaluate.operators import act, after_gamma, as_brackets, is_linear
from paper_checks.evaluate.over_states.forms import UNIT, Form, Rows, Term
from paper_checks.evaluate.points import Point
from paper_checks.evaluate.precision import unit

_LINEAR = (
    Product,
    Quotient,
    IndexSum,
    OrbitalSum,
    Integral,
    Pairing,
    Value,
    Pointwise,
    Untyped,
    At,
)
"""The nodes whose rules only add and scale their body, and so take forms as well as numbers."""
_BRACKETS = (MatrixElement, Overlap, DensityOf, Trace)
_OF_THE_SYSTEM = (key(t), key(U))


@cache
def _opened(node: Node) -> Node:
    meaning = as_brackets(node.body) if isinstance(node, Trace) else stands_for(node)
    return node if meaning is None or meaning == node else _opened(meaning)


def _is_row(state: Node, variable: Variable) -> bool:
    return variable in (state, state.frame if isinstance(state, TrialState) else None)


@cache
def is_quadratic(top: Node, variable: Variable) -> bool:
    """Whether it is a number or a function of position, of degree at most two in the states."""
    node: Any = _opened(top)
    name = key(variable)
    moving = [x for x in node.places if name in dependencies(x.child)]
    if name not in dependencies(node):
        return True
    if not (node.kind.is_scalar or node.kind.rank == 1):
        return False
    if isinstance(node, Trace):
        rest = after_gamma(node)
        is_first = variable.kind is Kind.OPERATOR and rest is not None
        return is_first and not any(name in dependencies(x) for x in rest or ())
    if isinstance(node, _BRACKETS):
        return all(x.child.kind is Kind.STATE and _is_row(x.child, variable) for x in moving)
    is_factor = isinstance(node, _LINEAR) and len(moving) == 1 and moving[0].linearity is FACTOR
    return (node.is_sum or is_factor) and all(is_quadratic(x.child, variable) for x in moving)


class _Intercepted(Evaluator):
    """The evaluator, with `answer` asked first about whatever depends on the searched variable."""

    __slots__ = ("answer", "base", "name", "system_at", "token")

    def __init__(self, base: Evaluator, name: str, answer: Callable[[Any, Environment], Any]):
        self.__dict__ = base.__dict__
        self.base, self.name, self.answer, self.token = base, name, answer, Point(None)

    def of(self, node: Node, env: Environment) -> Any:
        self.system_at = [env.get(x) for x in _OF_THE_SYSTEM]
        return self(node, {**env, self.name: self.token})

    def bind(self, environment: Environment, name: str, value: Any) -> Environment:
        return self.base.bind(environment, name, value)

    def __call__(self, expression: Node, environment: Environment) -> Any:
        if environment[self.name] is not self.token or self.name not in dependencies(expression):
            return self.base(expression, environment)
        self.spend()
        node = _opened(expression)
        if isinstance(node, Search):
            raise Undecided("a min or max inside a search over states depends on those states")
        if [environment.get(x) for x in _OF_THE_SYSTEM] != self.system_at:
            raise Undecided("t or U changes inside a search over states")
        found = self.answer(node, environment)
        return RULES[type(node)](self, node, environment) if found is None else found


class Searched:
    """A variable as so many rows, and the forms that expressions are in them."""

    def __init__(self, value: Evaluator, variable: Variable, count: int) -> None:
        self.value, self.variable, self.count, self.name = value, variable, count, key(variable)

    def forms(self, node: Expression, env: Environment) -> list[Form]:
        """The entries of a quadratic expression, or of the variable itself."""
        if node == self.variable:
            size = self.value.sample.dimension
            axes = [Point(unit(size, k)) for k in range(size)]
            return [Form({Term(k, None, x): mpfr(1)}) for k in range(self.count) for x in axes]
        found = _Intercepted(self.value, self.name, self._bracket).of(node, env)
        return [Form.of(x) for x in np.ravel(np.array(found, dtype=object))]

    def row(self, state: Expression, env: Environment) -> int | None:
        """Which row a state is, if it is one."""
        if not _is_row(state, self.variable):
            return None
        number = self.value(state.index, env) if isinstance(state, TrialState) else 0
        if number >= self.count:
            raise Undecided("a search over a frame moves only the states of the ensemble")
        return number

    def _bracket(self, node: Expression, env: Environment) -> Any:
        if isinstance(node, DensityOf):
            row: Any = self.row(node.state, env)
            places = range(OPERATOR_PARTS, OPERATOR_PARTS + self.value.system.sites)
            return np.array([Form({Term(row, row, x): mpfr(1)}) for x in places])
        if isinstance(node, Trace):
            rest = after_gamma(node)
            parts = self._parts(Product(*rest) if rest else None, env)
            return Form({Term(k, k, x): size for k in range(self.count) for x, size in parts})
        if not isinstance(node, MatrixElement | Overlap):
            return None
        operator = node.operator if isinstance(node, MatrixElement) else None
        bra, ket = self.row(node.bra, env), self.row(node.ket, env)
        if bra is not None and ket is not None:
            return Form({Term(bra, ket, x): size for x, size in self._parts(operator, env)})
        fixed = self.value.dense(node.bra if bra is None else node.ket, env)
        if operator is not None and bra is None and not is_linear(operator):
            fixed = fixed @ self._matrix(operator, env)
        elif operator is not None:
            fixed = act(self.value, operator, fixed, env)
        return Form({Term(bra or ket or 0, None, Point(fixed)): mpfr(1)})

    def _matrix(self, operator: Expression, env: Environment) -> Reals:
        basis = identity(self.value.sample.dimension)
        return np.array([act(self.value, operator, x, env) for x in basis]).T

    def _parts(self, operator: Expression | None, env: Environment) -> list[tuple[Any, mpfr]]:
        if operator is None:
            return [(UNIT, mpfr(1))]
        if is_linear(operator):
            return [(place, x) for place, x in enumerate(self.value(operator, env)) if x]
        return [(Point(self._matrix(operator, env)), mpfr(1))]


def conserved_sum(forms: list[Form], points: list[Rows]) -> mpfr | None:
    """The sum of a density's entries, if it is the same at two generic points."""
    first, second = (sum(x.values(forms)) for x in points)
    return first if len(forms) > 1 and abs(first - second) < points[0].value.negligible else None


class _Piece(NamedTuple):
    """A quadratic part of the body."""

    moments: slice
    shape: tuple[int, ...]
    total: mpfr | None
    """The sum of its entries, if the last is no moment since it makes up that sum."""


class Body:
    """The body of a search as a function of its moments, which its first evaluation finds."""

    def __init__(self, searched: Searched, node: Expression, env: Environment, points: list[Rows]):
        self.searched, self.node, self.env, self._points = searched, node, env, points
        self.moments: list[Form] = []
        self._pieces: dict[Hashable, _Piece] = {}
        self._given: Reals | None = None
        self._evaluator = _Intercepted(searched.value, searched.name, self._piece)
        self.at_the_start = self._evaluator.of(node, env)

    def __call__(self, moments: Reals) -> mpfr:
        self._given = moments
        return self._evaluator.of(self.node, self.env)

    def on(self, value: Evaluator) -> "Body":
        """The same function of the same moments, by another evaluator."""
        other = copy(self)
        other._evaluator = _Intercepted(value, self.searched.name, other._piece)
        other._evaluator.token = self._evaluator.token  # which is in the names of the pieces
        value.points.share_values(self.searched.value.points)
        return other

    @property
    def densities(self) -> list[slice]:
        """The moments of each density, if the body needs the potential of some density."""
        if not any(isinstance(x, Quantity) and is_inverted(x) for x in unfolded(self.node)):
            return []
        return [x.moments for x in self._pieces.values() if x.total is not None]

    def _piece(self, node: Expression, env: Environment) -> Any:
        searched = self.searched
        if isinstance(node, TrialState):
            searched.row(node, env)
        if node != searched.variable and not is_quadratic(node, searched.variable):
            return None
        name = node, *(env[x] for x in sorted(dependencies(node)))
        if name not in self._pieces:
            self._pieces[name] = self._new_piece(node, env)
        own, shape, total = self._pieces[name]
        if self._given is None:
            entries = self._points[0].values(self.moments[own])
        else:
            entries = self._given[own]
        if total is not None:
            entries = np.append(entries, total - sum(entries))
        return entries.reshape(shape) if shape else entries[0]

    def _new_piece(self, node: Expression, env: Environment) -> _Piece:
        if self._given is not None:
            raise Undecided("the operators under a min or max change with the states searched")
        forms, first = self.searched.forms(node, env), len(self.moments)
        total = conserved_sum(forms, self._points)
        self.moments += forms if total is None else forms[:-1]
        shape: tuple[int, ...] = () if node.kind.is_scalar else (-1,)
        if node.kind in (Kind.STATES, Kind.OPERATOR):
            shape = self.searched.count, -1
        return _Piece(slice(first, len(self.moments)), shape, total)
