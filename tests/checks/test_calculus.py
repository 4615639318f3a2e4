"""The evaluator's derivatives against SymPy's, on random formulas and at the boundaries."""

from fractions import Fraction

import pytest
import sympy
from gmpy2 import mpfr
from hypothesis import given, settings
from hypothesis import strategies as st

from derivations import notation as x
from derivations.notation import alpha, at, derivative, n, r, r1, xi
from derivations.notation.expression import as_expression
from derivations.notation.variables import ground
from numerics import lattice
from paper_checks import Sample
from paper_checks.evaluate import NoValue, Workspace
from paper_checks.explanation import EXAMPLE
from paper_checks.judging.judge import Status, judge

DIGITS = 30
A, W1, W2 = sympy.symbols("a w1 w2")
VARIABLES = [(alpha, A), (xi[1], W1), (xi[2], W2)]
WEIGHTS = [(Fraction(1, 4), Fraction(1, 10)), (0, 0), (Fraction(1, 4), 0), (Fraction(1, 3),) * 2]
WORKSPACES = {w: Workspace(Sample(EXAMPLE.system, tuple(map(Fraction, w)))) for w in WEIGHTS}


def formulas(leaves):
    """Pairs of one smooth formula, in our notation and in SymPy's."""
    numbers = st.integers(1, 3).map(lambda k: (as_expression(k), sympy.Integer(k)))
    operations = [
        lambda p, q: p + q,
        lambda p, q: p - q,
        lambda p, q: p * q,
        lambda p, q: p * q**3,
        lambda p, q: p / (2 + q**2),
        lambda p, q: p * (1 + q**2) ** Fraction(1, 3),
    ]

    def combined(parts):
        steps = st.tuples(st.sampled_from(operations), parts, parts)
        return steps.map(lambda step: tuple(map(step[0], step[1], step[2])))

    return st.recursive(st.sampled_from(leaves) | numbers, combined, max_leaves=4)


def assert_close(found, exact, values):
    expected = mpfr(str(exact.evalf(DIGITS + 15, subs=values, chop=True)))
    assert abs(found - expected) < 10**-DIGITS * max(1, abs(expected))


@settings(max_examples=60)
@given(
    formulas([*VARIABLES, (xi[0], 1 - W1 - W2)]),
    st.lists(st.sampled_from([VARIABLES[0], *VARIABLES]), min_size=1, max_size=5),
    st.sampled_from([0, 0, 1, Fraction(1, 3)]),
    st.sampled_from(WEIGHTS),
)
def test_any_order_and_mixture_is_right_at_the_boundaries(formula, variables, coupling, weights):
    ours, exact = formula
    for variable, symbol in variables:
        ours, exact = derivative(ours, variable), exact.diff(symbol)
    ours = at(ours, alpha, coupling)
    with WORKSPACES[weights].evaluator(DIGITS, [ours]) as value:
        point = map(sympy.Rational, (coupling, *weights))
        found = value(ours, value.environment([ours]))
        assert_close(found, exact, dict(zip((A, W1, W2), point, strict=True)))


@pytest.mark.parametrize("inner", [-alpha, alpha**2, 1 - alpha, 2 * alpha], ids=str)
@pytest.mark.parametrize("coupling", [0, 1])
def test_a_derivative_may_be_nested_through_a_substitution(inner, coupling):
    body = at(derivative(derivative(1 / (3 + alpha), alpha), alpha), alpha, inner)
    known = at(2 / (3 + alpha) ** 3, alpha, inner)
    sides = (at(derivative(derivative(y, alpha), alpha), alpha, coupling) for y in (body, known))
    assert status(*sides) is Status.HOLDS


@settings(max_examples=25)
@given(formulas([(n(r1), A), (x.v(r1), W1)]), st.booleans())
def test_an_explicit_functional_has_its_ordinary_derivative(formula, squared):
    ours, exact = formula[0] * n(r1), formula[1] * A
    total = x.integral(r1, ours)
    gradient = derivative(total**2 if squared else total, n)
    with WORKSPACES[WEIGHTS[0]].evaluator(DIGITS, [gradient]) as value:
        env = value.environment([gradient, x.v])
        found = value(gradient, env) / (2 * value(total, env) if squared else 1)
        for site, entry in enumerate(found):
            point = {A: env["n"].value[site], W1: env["v"].value[site]}
            assert_close(
                entry, exact.diff(A), {k: sympy.Float(str(y), 80) for k, y in point.items()}
            )


def status(*parts, workspace=WORKSPACES[WEIGHTS[0]]):
    return judge(x.equation("", "", x.chain(*parts)), workspace, 20).status


def test_only_what_is_defined_at_fixed_n_is_known_up_to_a_constant():
    square, F = x.integral(r1, n(r1) ** 2), x.F(xi)[n]
    assert status(derivative(x.integral(r1, n(r1)), n), 0) is Status.FAILS
    assert status(derivative(square, n)(r), 2 * n(r) + 1) is Status.FAILS
    assert status(derivative(F + square, n)(r), 2 * n(r) - x.v_int(xi)[n](r)) is Status.HOLDS
    assert status(derivative(F * square, n)(r), 2 * n(r) - x.v_int(xi)[n](r)) is Status.FAILS
    mixed = (n + x.n_ens(xi)) / 2
    assert status(derivative(x.F(xi)[mixed], n), -x.v_int(xi)[mixed] / 2) is Status.HOLDS
    assert status(at(square, n, 2 * n), 4 * square) is Status.HOLDS


def test_the_dimers_energy_has_its_series_in_the_coupling():
    dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3)
    ours, exact = x.E(alpha, 0)[x.v_ext], (3 * A - sympy.sqrt(9 * A**2 + 16)) / 2
    for _ in range(6):
        ours, exact = derivative(ours, alpha), exact.diff(A)
        with Workspace(Sample(dimer)).evaluator(DIGITS, [ours]) as value:
            assert_close(value(at(ours, alpha, 0), value.environment([])), exact, {A: 0})


@pytest.mark.parametrize("weights", WEIGHTS[1:], ids=str)
def test_mixed_derivatives_of_the_functional_commute_at_zero_coupling(weights):
    F, W = x.F(xi, alpha)[n], x.over(x.nu, xi[x.nu] * x.braket(x.Psi(xi, alpha, x.nu)[n], x.W))
    left = derivative(derivative(derivative(F, alpha), xi[1]), alpha)
    right = derivative(derivative(W, alpha), xi[1])
    sides = at(left, alpha, 0), at(right, alpha, 0)
    assert status(*sides, workspace=WORKSPACES[weights]) is Status.HOLDS
    assert status(sides[0], 2 * sides[1], workspace=WORKSPACES[weights]) is Status.FAILS


def test_at_a_zero_weight_the_derivative_is_from_above():
    assert (
        status(at(derivative((xi[1] ** 2) ** Fraction(1, 2), xi[1]), xi, ground), 1) is Status.HOLDS
    )


@pytest.mark.parametrize(
    "body",
    [(alpha**2 + Fraction(1, 10**80)) ** Fraction(1, 2), alpha**2 / (alpha + Fraction(1, 10**30))],
    ids=str,
)
def test_the_step_is_smaller_than_any_written_number(body):
    slope = at(derivative(body, alpha), alpha, 0)
    assert (status(slope, 1), status(slope + 1, 1)) == (Status.FAILS, Status.HOLDS)


def test_a_high_order_is_within_reach():
    slope = alpha**9
    for _ in range(8):
        slope = derivative(slope, alpha)
    assert status(slope, 362880 * alpha) is Status.HOLDS


def test_a_kink_has_no_derivative_and_zero_times_a_pole_no_value():
    kink = at(derivative(((alpha - 1) ** 2) ** Fraction(1, 2), alpha), alpha, 1)
    for body in (kink, at(xi[1] * (1 / xi[1]), xi, ground)):
        with WORKSPACES[WEIGHTS[0]].evaluator(20, [body]) as value, pytest.raises(NoValue):
            value(body, value.environment([body]))
