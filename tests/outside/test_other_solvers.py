"""The letters at the physical density, against `solve` and the 50-digit reference values."""

import json
from fractions import Fraction

import numpy as np
import pytest

from derivations.notation import (
    E,
    E_c,
    E_Hx,
    E_Hxc,
    E_KS_check,
    F,
    N,
    Phi,
    Psi,
    T_s,
    at_solution,
    chi,
    chi_s,
    density,
    derivative,
    f_Hxc,
    identity,
    integral,
    n,
    n_ens,
    r,
    v_Hxc,
    v_s,
    xi,
)
from numerics import load_system, solve
from paper_checks.evaluate import Workspace
from paper_checks.samples import Sample

from .comparison import SAMPLE, STATES, evaluated

DIGITS = 20
SITES = integral(r, identity(r, r))
ALL, EXCITED = range(STATES), range(1, STATES)
EXPRESSIONS = {
    "energies": [E(k) for k in ALL],
    "densities": [density(Psi(k)) for k in ALL],
    "ensemble_energy": [E(xi)],
    "ensemble_density": [n_ens(xi)],
    "F": [F(xi)],
    "chi": [chi(xi)],
    "ks_potential": [v_s(xi)],
    "v_Hxc": [v_Hxc(xi)],
    "ks_energies": [E_KS_check(xi, k) - N * integral(r, v_s(xi)(r)) / SITES for k in ALL],
    "ks_densities": [density(Phi(xi, k)) for k in ALL],
    "T_s": [T_s(xi)],
    "E_Hxc": [E_Hxc(xi)],
    "E_Hx": [E_Hx(xi)],
    "E_c": [E_c(xi)],
    "E_Hxc_states": [E_Hxc(xi, k) for k in ALL],
    "chi_s": [chi_s(xi)],
    "dE_Hxc_dxi": [at_solution(derivative(E_Hxc(xi)[n], xi[k])) for k in EXCITED],
    "dv_Hxc_dxi": [at_solution(derivative(v_Hxc(xi)[n], xi[k])) for k in EXCITED],
    "f_Hxc": [f_Hxc(xi)],
}
"""By their keys in the JSON of `solve`, where potentials have zero mean."""

exactly = np.frompyfunc(lambda x: Fraction(str(x)), 1, 1)


def assert_agreement(sample, outside):
    workspace = Workspace(sample)
    for key in outside:
        expressions = EXPRESSIONS[key]
        found = exactly(np.array([evaluated(workspace, x, DIGITS) for x in expressions]))
        for axis, slot in enumerate(expressions[0].kind.slots, start=1):
            if slot == "v":
                found = found - found.sum(axis, keepdims=True) / sample.system.sites
        difference = found - exactly(np.array(outside[key], object).reshape(found.shape))
        assert abs(difference).max() < 10**-DIGITS, key


def test_against_solve():
    solution = solve(SAMPLE.system, SAMPLE.weights, digits=DIGITS + 5).to_json()
    assert_agreement(SAMPLE, {key: solution[key] for key in EXPRESSIONS})


@pytest.mark.parametrize("name", ["trimer", "dimer_three_states"])
def test_against_the_reference_values(shared, name):
    reference = json.loads((shared / "reference" / f"{name}.json").read_text())
    weights = tuple(map(Fraction, reference.pop("weights").split(",")))
    assert_agreement(Sample(load_system(shared / "reference" / f"{name}.toml"), weights), reference)
