"""The paper's entries on the dimer, with the energies as roots of the characteristic polynomial."""

import json

import pytest
from sympy import Float, flatten

from derivations import dimer
from derivations.equations import EQUATIONS
from derivations.notation import (
    E,
    E_Hx,
    E_Hxc,
    N,
    Phi,
    Psi,
    T_s,
    at_solution,
    chain,
    chi,
    chi_s,
    density,
    derivative,
    equation,
    f_Hxc,
    n,
    n_ens,
    n_s,
    r,
    v_Hxc,
    v_s,
    variation,
    xi,
)
from paper_checks.judging.mutants import mutants

KEY_RESULTS = ["46", "57", "75"]


@pytest.mark.parametrize("states", [2, 3])
@pytest.mark.parametrize("number", KEY_RESULTS)
def test_key_results_hold_exactly(number, states):
    assert dimer.holds(EQUATIONS[number], states=states)


@pytest.mark.parametrize("number", KEY_RESULTS)
def test_their_mutants_fail(number):
    survivors = [x for x in mutants(EQUATIONS[number]) if dimer.holds(x.equation)]
    # n^ξ_s is n^ξ, so that one change leaves Eq. 75 true.
    expected = [derivative(n_s(xi), xi[EQUATIONS["75"].free_indices[0]])(r)] * (number == "75")
    assert [x.equation.statements[0].members[0] for x in survivors] == expected


@pytest.mark.parametrize("number", ["19", "28", "47", "53", "71", "72", "A13"])
def test_other_entries(number):
    assert dimer.holds(EQUATIONS[number])


@pytest.mark.parametrize(
    "sides",
    [
        (n, n_ens(xi)),
        (density(Psi(0)), density(Phi(xi, 0))),
        (chi(xi) @ chi(xi) ** -1 @ n, n),
        (variation(n)(r) * variation(n)(r), 1),
    ],
)
def test_false_statements(sides):
    assert not dimer.holds(equation("", "", chain(*sides)))


@pytest.mark.parametrize("number", ["2", "5", "15", "78"])
def test_what_is_not_covered_is_refused(number):
    with pytest.raises(dimer.OutOfReach):
        dimer.holds(EQUATIONS[number])


def test_division_by_what_the_constraint_makes_zero_is_refused():
    zero = n_ens(xi)(r) - n_s(xi)(r)
    with pytest.raises(dimer.OutOfReach, match="divides by zero"):
        dimer.holds(equation("", "", chain(N * zero / zero, N)))


def test_against_the_independent_solver(shared):
    reference = json.loads((shared / "reference" / "dimer_three_states.json").read_text())
    point = dimer.solution(t=1, U=2, dv="1.5", weights=reference["weights"].split(","), digits=70)
    states, excited = range(3), (1, 2)
    expressions = {
        "energies": [E(k) for k in states],
        "densities": [density(Psi(k)) for k in states],
        "ks_potential": [v_s(xi)],
        "ks_densities": [density(Phi(xi, k)) for k in states],
        "T_s": [T_s(xi)],
        "E_Hx": [E_Hx(xi)],
        "E_Hxc_states": [E_Hxc(xi, k) for k in states],
        "dE_Hxc_dxi": [at_solution(derivative(E_Hxc(xi)[n], xi[k])) for k in excited],
        "dv_Hxc_dxi": [at_solution(derivative(v_Hxc(xi)[n], xi[k])) for k in excited],
        "chi": [chi(xi)],
        "chi_s": [chi_s(xi)],
        "f_Hxc": [f_Hxc(xi)],
    }
    found = {k: [dimer.evaluate(x, states=3) for x in xs] for k, xs in expressions.items()}
    forms = dimer.closed_forms(3)
    closed = {"T_s": [forms.T_s], "E_Hx": [forms.E_Hx], "chi_s": [forms.chi_s]}
    for key, values in (*found.items(), *closed.items()):
        numbers = [y.xreplace(point) for x in values for y in (x if x.is_Matrix else [x])]
        for number, text in zip(numbers, flatten([reference[key]]), strict=True):
            assert abs(number - Float(text, 60)) < 1e-45, key
