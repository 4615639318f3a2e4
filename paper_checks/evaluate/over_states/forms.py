"""Polynomials of degree two in the rows x_i that a search moves."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpfr

from numerics.arithmetic.precision import Floats, Reals, zeros
from numerics.states.rough_solver import RoughSolver
from paper_checks.evaluate.evaluator import OPERATOR_PARTS, Evaluator
from paper_checks.evaluate.operators import apply_parts
from paper_checks.evaluate.over_states.descent import Quadratics
from paper_checks.evaluate.points import Point
from paper_checks.evaluate.precision import unit

UNIT = OPERATOR_PARTS - 1
"""The place of the unit operator among the parts of an operator."""


class Term(NamedTuple):
    """⟨x_bra|operator|x_ket⟩; without a ket, the overlap of x_bra with a vector."""

    bra: int
    ket: int | None
    operator: int | Point
    """A place in the array (T, W, 1, n̂(0), n̂(1), ...), or any matrix, or the vector."""


class Form:
    """A constant plus multiples of terms. It adds and scales like a number."""

    def __init__(self, terms: dict[Term, mpfr], constant: Any = 0) -> None:
        self.terms, self.constant = terms, constant

    @staticmethod
    def of(number: Any) -> "Form":
        return number if isinstance(number, Form) else Form({}, number)

    def __add__(self, other: Any) -> "Form":
        return combination([self, Form.of(other)], [1, 1])

    def __mul__(self, factor: Any) -> "Form":
        return combination([self], [factor])

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Form":
        return self * -1

    def __truediv__(self, divisor: Any) -> "Form":
        return self * (1 / divisor)

    def __abs__(self) -> mpfr:
        return max(map(abs, [self.constant, *self.terms.values()]))


def combination(forms: Iterable[Form], factors: Iterable[Any]) -> Form:
    terms: dict[Term, mpfr] = defaultdict(mpfr)
    constant = mpfr(0)
    for form, factor in zip(forms, factors, strict=True):
        constant += form.constant * factor
        for term, size in form.terms.items():
            terms[term] += size * factor
    return Form({term: size for term, size in terms.items() if size}, constant)


class Rows:
    """Forms and their gradients at one point, at the working precision."""

    def __init__(self, value: Evaluator, rows: Reals) -> None:
        self.value, self.rows = value, rows
        self._images: dict[tuple[int | Point, int], Reals] = {}
        self._terms: dict[Term, mpfr] = {}

    def _image(self, operator: Any, row: int | None) -> Reals:
        if row is None:
            return operator.value
        if operator == UNIT:
            return self.rows[row]
        if (operator, row) not in self._images:
            size, vector = OPERATOR_PARTS + self.value.system.sites, self.rows[row]
            self._images[operator, row] = (
                operator.value @ vector
                if isinstance(operator, Point)
                else apply_parts(self.value, unit(size, operator), vector)
            )
        return self._images[operator, row]

    def _term(self, term: Term) -> mpfr:
        if term not in self._terms:
            self._terms[term] = self.rows[term.bra] @ self._image(term.operator, term.ket)
        return self._terms[term]

    def values(self, forms: Iterable[Form]) -> Reals:
        found = (
            sum((self._term(x) * size for x, size in form.terms.items()), mpfr(0) + form.constant)
            for form in forms
        )
        return np.array(list(found), dtype=object)

    def gradient(self, form: Form) -> Reals:
        total = zeros(*self.rows.shape)
        for (bra, ket, operator), size in form.terms.items():
            total[bra] += self._image(operator, ket) * size
            if isinstance(operator, Point) and ket is not None:  # it need not be symmetric
                total[ket] += self.rows[bra] @ operator.value * size
            elif ket is not None:
                total[ket] += self._image(operator, bra) * size
        return total


def in_floats(forms: Sequence[Form], solver: RoughSolver, sectors: Sequence[slice]) -> Quadratics:
    """The forms as functions of the coefficients that each row has in its sector."""
    ends = np.cumsum([0, *(x.stop - x.start for x in sectors)])
    own = [slice(ends[k], ends[k + 1]) for k in range(len(sectors))]
    parts = [solver.kinetic, solver.interaction, np.eye(len(solver.kinetic)), *solver.densities]
    square, linear = np.zeros((len(forms), ends[-1], ends[-1])), np.zeros((len(forms), ends[-1]))
    for place, form in enumerate(forms):
        for (bra, ket, operator), size in form.terms.items():
            array: Floats = (
                operator.value.astype(float) if isinstance(operator, Point) else parts[operator]
            )
            if ket is None:
                linear[place, own[bra]] += float(size) * array[sectors[bra]]
            else:
                square[place, own[bra], own[ket]] += float(size) * array[sectors[bra], sectors[ket]]
    constants = np.array([float(form.constant) for form in forms])
    return Quadratics((square + square.transpose(0, 2, 1)) / 2, linear, constants)
