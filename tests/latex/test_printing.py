import subprocess
import sys
from fractions import Fraction

import pytest
import sympy
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from derivations import strategies
from derivations.equations import EQUATIONS
from derivations.latex import parse, parse_expression, to_latex, to_text
from derivations.notation import (
    E,
    F,
    Kind,
    Psi,
    chain,
    density,
    derivative,
    lam,
    n,
    nu,
    over,
    r,
    variation,
    xi,
)
from derivations.notation.algebra import LeftStar
from derivations.notation.calculus import Extremum
from derivations.notation.expression import Number
from derivations.notation.letters import Quantity, definition
from derivations.notation.variables import Index, Ion, Step


@pytest.mark.parametrize("number", EQUATIONS)
def test_entry_reads_back_and_converts_to_mathml(number):
    latex = to_latex(EQUATIONS[number])
    assert parse(latex).statements == EQUATIONS[number].statements
    assert "\\" not in convert(latex) + to_text(EQUATIONS[number])


@settings(max_examples=200)
@given(strategies.expressions() | strategies.expressions(ions=True))
def test_random_expression_reads_back(x):
    assert parse_expression(to_latex(x)) == x
    assert "\\" not in to_text(x)


@settings(max_examples=100)
@given(strategies.statements() | strategies.statements(ions=True))
def test_random_statement_reads_back(x):
    assert parse(to_latex(x)).statements == (x,)


@settings(max_examples=50)
@given(st.sampled_from(strategies.KINDS), st.data())
def test_strategies_give_the_kind_asked_for(kind, data):
    assert data.draw(strategies.expressions(kind)).kind is kind


@pytest.mark.parametrize(
    ("strategy", "wanted"),
    [
        (strategies.expressions(Kind.DENSITY, depth=1), lambda x: isinstance(x, LeftStar)),
        (strategies.expressions(depth=1), lambda x: isinstance(x, Step)),
        (strategies.expressions(depth=0, ions=True), lambda x: isinstance(x, Ion)),
        (strategies.statements(Kind.OPERATOR, depth=0), lambda x: getattr(x, "sign", "") == "≤"),
        (strategies.statements(Kind.RESPONSE, depth=0), lambda x: getattr(x, "sign", "") == "≤"),
    ],
    ids=["left star", "bounded sum", "ion", "operator inequality", "kernel inequality"],
)
def test_strategies_draw(strategy, wanted):
    unshrunk = settings(max_examples=500, phases=[Phase.generate], derandomize=True, database=None)
    assert find(strategy, lambda x: any(map(wanted, x.walk())), settings=unshrunk) is not None


@settings(max_examples=50)
@given(strategies.expressions(depth=1))
def test_strategies_draw_no_ion_unless_asked(x):
    assert not any(isinstance(y, Ion) for y in x.walk())


@pytest.mark.parametrize(
    "x",
    [
        Number(Fraction(1, 10**25)),
        Number(1 + Fraction(1, 10**25)),
        Number(Fraction(7, 3)) * Number(2) * E(0),
        over(lam, xi[lam]) * E(0),
        variation(F(xi)[n]) / variation(n)(r),
        Extremum("min", F(xi)[n], n) * E(0),
        xi[1] ** Fraction(-1, 2),
        -(E(0) - E(1)),
        derivative(Number(1), xi[lam]),
    ],
)
def test_what_could_be_misread_is_printed_unambiguously(x):
    assert parse_expression(to_latex(x)) == x


def test_an_unusual_range_is_printed():
    statement = chain(E(Index("nu", 1)), ">", E(0))
    assert to_text(statement) == "E_ν > E_0,   ν>0"
    assert parse(to_latex(statement)).statements == (statement,)


def test_the_definitions_of_quantities_print():
    quantities = {
        x for entry in EQUATIONS.values() for x in entry.walk() if isinstance(x, Quantity)
    }
    for body in filter(None, map(definition, quantities)):
        assert "\\" not in convert(to_latex(body)) + to_text(body)


def test_hooks():
    x = density(Psi(nu))
    assert str(x) == "n_{Ψ_ν}"
    assert sympy.latex(x) == r"n_{\Psi_{\nu}}"
    assert x._repr_latex_() == r"$\displaystyle n_{\Psi_{\nu}}$"
    assert str(EQUATIONS["13"]) == "Σ_{ν≥0} ξ_ν = 1"
    assert sympy.latex(EQUATIONS["13"]) == r"\sum_{\nu\geq 0} \xi_{\nu} = 1"
    assert sympy.latex(EQUATIONS["13"]) in EQUATIONS["13"]._repr_latex_()


def test_printing_does_not_import_the_reader():
    program = (
        "import sys; from derivations.notation import xi; str(xi[1]);"
        "sys.exit('lark' in sys.modules or 'pylatexenc' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
