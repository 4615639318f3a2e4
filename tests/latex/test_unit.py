"""The unit operator, and the form that it had in the first release."""

from hashlib import sha256

import pytest
from sympy import srepr

from derivations.latex import parse, parse_expression, read_equation, to_latex
from derivations.notation import E, H, Psi, any_kernel, braket, chain, chi, identity, nu, over, xi
from derivations.notation.quantities.interacting import unit
from derivations.notation.released import released_form

# What the first release gave for `srepr(parse(text).statements)`, as the start of its SHA-256.
RELEASED = {
    r"\hat H - E_0 = \hat T + \hat W_{ee} + \hat V_{ext} - E_0": "1371c58b46438897",
    r"(\hat H - E_\nu)|\Psi_\nu\rangle = 0": "587eddea59ce52ba",
    r"\hat T + 1 = 1 + \hat T": "8ed61e3a1e299400",
    r"\hat H = -E_0": "7ff43c7188ca1f23",
    r"\hat H - (E_0 + E_1) = \hat T - 2\xi_1": "6a24de2a3386fb5b",
    r"\sum_\nu\xi_\nu\langle\Psi_\nu|\hat H - E^\xi|\Psi_\nu\rangle = 0": "334bfa7ebef27c7c",
    r"\partial_{\xi_1}(\hat H - E^\xi) = E_0 - E_1": "3af69eb139e1a2ef",
    r"\int dr\,(\hat n(r) - n(r)) = 0": "629479baa1a150c7",
    r"(\hat H - E_0)^2 = 0": "945ea14955559963",
    r"X := \hat H - E_0, \quad X = \hat T": "5a0bd67c04bc706b",
    r"\hat 1 - \chi^\xi\star f = 1": "ba56643e86abc1a4",
}
FORMS = {
    "@ - \\hat H": unit - H(),
    "\\hat H - E_0 @": H() - E(0) * unit,
    "\\hat H - @ E_0": H() - unit * E(0),
    "\\hat H + \\frac{@}{2}": H() + unit / 2,
    "\\hat H - 2(E_0 @ - @)": H() - 2 * (E(0) * unit - unit),
    "\\hat H - \\sum_\\nu\\xi_\\nu @": H() - over(nu, xi[nu] * unit),
    "@ \\hat H @": unit * H() * unit,
    "@ |\\Psi_0\\rangle": unit * Psi(0),
    "\\langle\\Psi_0|@|\\Psi_0\\rangle": braket(Psi(0), unit),
    "2 @ - \\chi^\\xi\\star f": 2 * identity - chi(xi) @ any_kernel,
}


@pytest.mark.parametrize(
    "one", [r"\hat{I}", r"\hat{1}", r"\mathbb{1}", r"\hat{\mathds{1}}", r"\mathbb{I}", r"\openone"]
)
def test_an_identity_is_of_the_kind_that_stands_beside_it(one):
    for form, meant in FORMS.items():
        assert parse_expression(form.replace("@", one)) == meant, form
        assert parse_expression(to_latex(meant)) == meant


def test_a_number_beside_an_operator_multiplies_the_unit():
    assert parse(r"\hat H \geq E_0").statements == (chain(H(), "≥", E(0) * unit),)


def test_no_other_operator_is_taken_for_a_kernel():
    assert read_equation(r"\hat I + \hat H = \chi^\xi").equation is None


def test_an_author_may_define_the_letter():
    assert parse(r"\hat I := \hat H, \quad \hat I = 0").statements[-1] == chain(H(), 0)


@pytest.mark.parametrize("text", RELEASED)
def test_the_released_form_has_the_released_digest(text):
    statements = tuple(map(released_form, parse(text).statements))
    assert sha256(srepr(statements).encode()).hexdigest().startswith(RELEASED[text])
