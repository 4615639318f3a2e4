"""Every form of every letter, against a value that does not come from its definition."""

import sys
from functools import cache

import numpy as np
import pytest

from derivations.notation import (
    E_KS,
    E_check,
    E_KS_check,
    E_KS_tilde,
    Kind,
    Phi,
    alpha,
    density,
    epsilon,
    ground,
    n,
    n_ens,
    v,
    v_ext,
    v_Hx,
    v_Hxc,
    v_s,
    xi,
    zeta,
)
from derivations.notation.letters import LETTERS, Quantity, definition

from .comparison import POTENTIAL, STATES, TOLERANCE, Comparison, agree, instances, keywords
from .solver import ELECTRONS
from .values import formula_for

FORMS = [(letter, form) for letter in LETTERS.values() for form in letter.forms]
every_form = pytest.mark.parametrize(
    ("letter", "form"), FORMS, ids=[f"{x.name}({','.join(keywords(form))})" for x, form in FORMS]
)
ZERO_MEAN = (1 / 3,) * 3
EIGENVALUES = {
    E_check: lambda x: Quantity("v_int", *(y for y in x.parameters if y is not x.index)),
    E_KS_check: lambda x: Quantity("v_s", *(y for y in x.parameters if y is not x.index)),
    E_KS: lambda x: v_s(x.weights) if x.weights else v_ext + v_Hxc[density(Phi(x.index))],
    E_KS_tilde: lambda x: v_ext + v_Hx(x.weights, x.index),
}
"""The scalars that move with the constant of a potential, each with that potential."""


@cache
def sample():
    return Comparison()


@cache
def expected(quantity, g=None):
    return sample().expected(quantity, g or sample().g)


def without_constants(values, kind):
    """What no choice of a potential's constant changes."""
    slots = "v" if kind is Kind.OPERATOR else kind.slots
    for axis in (i for i, slot in enumerate(slots) if slot == "v"):
        values = values - values.mean(axis, keepdims=True)
    return values


def test_the_sample_is_generic():
    number = sample().number
    assert abs(number(n) - number(n_ens(xi))).max() > 0.01
    assert np.ptp(number(v) - number(v_ext)) > 0.01
    assert 0.01 < number(alpha) < 0.99
    weights = [number(x[k]) for x in (xi, zeta) for k in range(STATES)]
    assert np.diff(sorted([0, *weights])).min() > 0.001
    assert np.ptp(sample().g) > 0.01


@every_form
def test_it_has_an_outside_value(letter, form):
    assert formula_for(letter.name, keywords(form)), "give it a formula in values.py"


@every_form
def test_it_agrees_whatever_the_constants(letter, form):
    for x in instances(letter, form):
        found, outside = sample().found(x), expected(x, ZERO_MEAN)
        if letter in EIGENVALUES:  # ⟨T + αW + v⟩ moves by N times the constant of v
            found = found - ELECTRONS * sample().found(EIGENVALUES[letter](x)).mean()
            if letter is E_KS_tilde or x.weights is None:  # the reference keeps v_ext's mean
                outside = outside - ELECTRONS * np.mean(POTENTIAL)
        if letter is epsilon and x.argument != v:
            others = [y for y in x.parameters if y.kind is not Kind.ORBITAL] or [ground]
            found = found - sample().found(Quantity("v_s", *others)).mean()
        assert agree(without_constants(found, x.kind), without_constants(outside, x.kind)), x


@every_form
def test_it_and_its_definition_have_the_constants_of_one_gauge(letter, form):
    """(v|g) = 0 for v_ext and for every potential of a density, and kernels annihilate g.

    The definition is evaluated too, since the prover unfolds it where the evaluator may not.
    """
    for x in instances(letter, form):
        assert agree(sample().found(x), expected(x)), x
        if (meaning := definition(x)) is not None:
            assert agree(sample().found(meaning), expected(x)), meaning


def test_v_ext_is_in_that_gauge():
    assert abs(sample().number(v_ext) @ sample().g) < TOLERANCE


def corrupted(meaning):
    """With the sign flipped; a state or an orbital, whose sign means nothing, is doubled."""
    return 2 * meaning if meaning.kind in (Kind.STATE, Kind.FIELD) else -meaning


@every_form
def test_the_comparison_would_see_a_wrong_sign(letter, form):
    signed = [x for x in instances(letter, form) if abs(expected(x)).max() > TOLERANCE]
    assert signed, "only an empty orbital may give zero"
    for x in signed:
        assert not agree(sample().found(corrupted(x)), expected(x)), x


def forget_definitions():
    """Empty the caches that may hold an unfolded definition."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("derivations.notation", "paper_checks.evaluate")):
            for function in vars(module).values():
                if hasattr(type(function), "cache_clear"):
                    function.cache_clear()


DEFINED = {
    letter.name: form
    for letter, form in reversed(FORMS)
    if definition(instances(letter, form)[0]) is not None
}


@pytest.mark.parametrize("name", DEFINED)
def test_a_corrupted_definition_is_caught(name, monkeypatch):
    letter, form = LETTERS[name], DEFINED[name]
    x, right = instances(letter, form)[0], letter.forms[form]
    outside = expected(x)
    wrong = right._replace(define=lambda *parameters: corrupted(right.define(*parameters)))
    try:
        monkeypatch.setitem(letter.forms, form, wrong)
        forget_definitions()
        assert not agree(Comparison().found(x), outside)
    finally:
        monkeypatch.undo()
        forget_definitions()
