import pickle
from collections import Counter
from fractions import Fraction

import pytest
import sympy

from derivations.equations import EQUATIONS, UnknownEquation, select
from derivations.notation import (
    E,
    F,
    NotationError,
    Psi,
    Role,
    T,
    alpha,
    any_Phi,
    chain,
    chi,
    chi_s,
    derivative,
    f_Hxc,
    lam,
    n,
    nu,
    p,
    pair,
    r,
    v_ext,
    variation,
    xi,
)
from derivations.notation.letters import LETTERS, Quantity, definition


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: v_ext + n, "cannot add a potential and a density"),
        (lambda: chi(xi) + f_Hxc(xi), "cannot add a response and a kernel"),
        (lambda: chain(n, chi_s(xi) ** -1 @ n), "cannot compare a density and a potential"),
        (lambda: pair(n, n), "pairs a potential with a density"),
        (lambda: n * v_ext, "cannot multiply"),
        (lambda: Psi(0) * T, "cannot multiply"),
        (lambda: chain(n, "≤", n), "compares scalars"),
        (lambda: derivative(E(xi), xi[0]), "not an independent variable"),
        (lambda: variation(E(xi)), "no argument"),
        (lambda: F(xi)[v_ext], "no form"),
        (lambda: 0.1 * E(0), "not an exact expression"),
        (lambda: n(r, r), "does not take 2"),
    ],
)
def test_an_ill_typed_expression_cannot_be_built(build, message):
    with pytest.raises(NotationError, match=message):
        build()


def test_terms_stay_as_written():
    expression = E(1) - E(0) + E(0)
    assert isinstance(expression, sympy.Basic)
    assert expression.args == (E(1), -E(0), E(0))


def test_signs_and_scalars_leave_a_star_product():
    assert (-Fraction(1, 2) * chi(xi)) @ v_ext == -(Fraction(1, 2) * (chi(xi) @ v_ext))


def test_sympy_can_substitute_in_an_entry():
    (statement,) = EQUATIONS["35"].statements
    assert statement.xreplace({nu: lam}).members[1] == E(lam)


def test_entries_survive_pickling():
    assert pickle.loads(pickle.dumps(EQUATIONS)) == EQUATIONS


def test_every_form_of_every_letter_unfolds_to_primitives():
    parameters = {"w": xi, "a": alpha, "i": lam, "o": p, "n": n, "v": v_ext, "s": any_Phi}

    def primitives(quantity):
        meaning = definition(quantity)
        if meaning is None:
            return {(quantity.name, quantity.signature)}
        assert meaning.kind is quantity.kind
        return set().union(*(primitives(x) for x in meaning.walk() if isinstance(x, Quantity)))

    reached = set()
    for letter in LETTERS.values():
        for signature in letter.signatures:
            reached |= primitives(Quantity(letter.name, *(parameters[code] for code in signature)))
    assert reached == {
        *((name, "") for name in ("T", "W", "N", "identity", "unit", "w_ee", "hopping", "N_occ")),
        *(("phi", "ov"), ("epsilon", "ov"), ("theta", "iov"), ("eri", "oooov")),
        *(("E", "aiv"), ("Psi", "aiv"), ("v_int", "wan"), ("Phi", "i"), ("N", "i")),
    }


def test_only_the_papers_definitions_escape_a_verdict():
    assert Counter(x.role for x in EQUATIONS.values())[Role.CLAIM] == 80
    defined = "1-4 6-13 15 20-23 25 27 42 50 52 58 67 80 89 97 99 A2-A4"
    assert [x for x in EQUATIONS.values() if x.role is Role.DEFINITION] == select(defined.split())


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        (["57", "46", "46"], ["46", "57"]),
        (["b"], ["B1", "B2", "B3", "B4", "B5"]),
        (["A13-15"], ["A13", "A14", "A15"]),
        (["53b", "(75)"], ["53", "75"]),
        (["eq:ens_KS_stat_cond_line1"], ["40"]),
        (["eq:collection_Hx-only_approximations"], ["77"]),
        (46, ["46"]),
    ],
)
def test_selection(names, numbers):
    assert [x.number for x in select(names)] == numbers


@pytest.mark.parametrize("name", ["0", "101", "C", "A20", "57-53", "", "1-2-3", "eq:nothing"])
def test_an_unknown_equation_is_refused(name):
    with pytest.raises(UnknownEquation):
        select([name])
