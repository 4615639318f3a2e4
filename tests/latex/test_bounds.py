"""Sums with bounds, inequalities of operators, and a function on the left of a kernel."""

import pytest

from derivations.latex import parse, parse_expression, read_equation, to_latex
from derivations.notation import E, chi, mu, nu, over, v_ext, xi
from derivations.notation.algebra import LeftStar
from derivations.notation.variables import Step
from paper_checks.api import check

SUMS = {
    r"\sum_{\mu<\nu}": Step(mu, nu),
    r"\sum_{0\le\mu<\nu}": Step(mu, nu),
    r"\sum_{\mu=0}^{\nu-1}": Step(mu, nu),
    r"\sum_{\mu\le\nu}": Step(mu, nu, False),
    r"\sum_{\mu=0}^\nu": Step(mu, nu, False),
    r"\sum_{\mu>\nu}": Step(nu, mu),
    r"\sum_{\mu>\nu-1}": Step(nu, mu, False),
    r"\sum_{\mu=\nu}^\infty": Step(nu, mu, False),
    r"\sum_{\mu=\nu+1}^{3}": Step(nu + 1, mu, False) * Step(mu, 3, False),
    r"\sum_{\substack{\mu\ge0\\\mu<3}}": Step(mu, 3),
}


@pytest.mark.parametrize("sign", SUMS)
def test_a_bound_is_a_step(sign):
    expected = over(mu, SUMS[sign] * E(mu))
    assert parse_expression(rf"{sign} E_\mu") == expected
    assert parse_expression(to_latex(expected)) == expected


def test_a_sum_between_numbers_is_written_out():
    assert parse_expression(r"\sum_{\mu=1}^{3} E_\mu") == E(1) + E(2) + E(3)
    assert parse_expression(r"\sum_{\mu<2} E_\mu") == E(0) + E(1)


def test_a_function_on_the_left_of_a_kernel():
    assert parse_expression(r"v_{ext}\star\chi^\xi") == LeftStar(v_ext, chi(xi))
    assert "is applied to" in read_equation(r"n\star\chi^\xi = n").notes[0]


def test_a_scalar_beside_an_operator_may_have_its_identity():
    assert parse(r"\hat H \geq E_0\hat 1").statements == parse(r"\hat H \geq E_0").statements


CLAIMS = {
    r"\sum_{\mu<\nu}(E_{\mu+1}-E_\mu) = E_\nu-E_0": True,
    r"\sum_{\mu\le\nu}(E_{\mu+1}-E_\mu) = E_\nu-E_0": False,
    r"\sum_{\mu=0}^{\nu}\xi_\mu + \sum_{\mu>\nu}\xi_\mu = 1": True,
    r"\sum_{\mu=0}^{\nu-1}\xi_\mu + \sum_{\mu>\nu}\xi_\mu = 1": False,
    r"\sum_{k=0}^{K}\xi_k \leq 1, \quad K\geq0": True,
    r"\sum_{\mu=0}^{\nu}(E_\nu-E_\mu) \geq 0": True,
    r"\sum_{\mu=0,\mu\neq\nu}^{\nu}\xi_\mu = \sum_{\mu<\nu}\xi_\mu": True,
    r"\sum_{\nu\ge0}\xi_\nu\sum_{\mu<\nu}\xi_\mu = "
    r"\sum_{\nu\ge0}\xi_\nu\sum_{\mu>\nu}\xi_\mu": True,
    r"\frac{\delta E^\xi_\nu[n]}{\delta n} = "
    r"(v_{ext}-v^\xi[n])\star\frac{\delta n_{\Psi^\xi_\nu[n]}}{\delta n}": True,
}
FORMS = [r"\hat H \geq E_0", r"\hat H - E_0 \geq 0", r"\chi^\xi \leq 0", r"-\chi^\xi \geq 0"]


@pytest.mark.parametrize("text", [*CLAIMS, *FORMS])
def test_it_is_printed_so_that_it_reads_back(text):
    equation = parse(text)
    assert parse(to_latex(equation)).statements == equation.statements


def test_verdicts():
    report = check(list(CLAIMS), samples=2, digits=15)
    assert [x.holds for x in report] == list(CLAIMS.values())
