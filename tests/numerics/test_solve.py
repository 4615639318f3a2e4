import json
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from numerics import Functionals, InputError, Solver, lattice, load_system, solve, working_digits
from numerics.arithmetic.precision import largest, real, reals
from numerics.ensemble.differences import DifferenceFunctionals
from numerics.ensemble.solution import QUANTITIES

UNEVEN = [0, 0.15, 0.6, 0.55]


@pytest.fixture(autouse=True)
def precision():
    with working_digits(150):
        yield


def distance(left, right):
    return largest(reals([left]) - reals([right]))


def chain(U, electrons=4, middle=1, potential=UNEVEN):
    bonds = [[0, 1, 1], [1, 2, middle], [2, 3, 0.9]]
    return lattice(sites=4, electrons=electrons, hopping=bonds, U=U, potential=potential)


def ring(sites, electrons):
    return lattice(shape="ring", sites=sites, electrons=electrons, hopping=1, U=4)


@pytest.mark.parametrize(
    "name", ["dimer", "dimer_three_states", "trimer", "trimer_doublet", "chain4"]
)
def test_reference_values(shared, name):
    expected = json.loads((shared / "reference" / f"{name}.json").read_text())
    system = load_system(shared / "reference" / f"{name}.toml")
    found = solve(system, expected.pop("weights")).to_json()
    assert found["status"] == "ok"
    for key, value in expected.items():
        assert distance(found[key], value) < 1e-47, key


def test_published_dimer():
    """From F. Cernatic's notebook in FilipCernatic/HubbDim_eDFT."""
    system = lattice(sites=2, electrons=2, hopping=[[0, 1, 0.5]], U=5, potential=[-0.5, 0.5])
    found = solve(system, "0.25")
    assert distance(found.energies[0], -0.1997049807315694) < 1e-14
    assert distance(found.densities[:, 0], [1.014730903049479, 1.9675626395405068]) < 1e-14


@pytest.mark.parametrize("case", ["singlet", "doublet", "abstract"])
def test_plain_path_agrees(random_electrons, abstract, case):
    system, weights = {
        "singlet": (random_electrons(3, 2, 1, eri=True), "0.3,0.1"),
        "doublet": (random_electrons(3, 3, 2).scaled(Fraction(1, 4)), "0.2,0.15,0.1"),
        "abstract": (abstract, "1/3"),
    }[case]
    tuned, plain = (solve(system, weights, digits=30, path=path) for path in ("tuned", "plain"))
    assert tuned.status == plain.status == "ok"
    for name in QUANTITIES:
        assert distance(getattr(tuned, name), getattr(plain, name)) < 1e-35, name


def test_formulas_match_the_definitions_away_from_the_solution(random_electrons):
    solver, weights = Solver(random_electrons(4, 3, 2, eri=True), digits=90), ["0.2", "0.1"]
    density, step = reals(["0.7", "0.9", "0.8", "0.6"]), reals([1, -3, 0, 2]) * real("1e-30")
    at, slow = (
        kind(solver, density, weights, coupling="0.6")
        for kind in (Functionals, DifferenceFunctionals)
    )
    for name in ("chi", "chi_s", "dE_Hxc_dxi", "dv_Hxc_dxi"):
        assert distance(getattr(at, name), getattr(slow, name)) < 1e-55, name
    ahead, behind = (
        Functionals(solver, density + d, weights, coupling="0.6") for d in (step, -step)
    )
    assert distance(ahead.E_Hxc - behind.E_Hxc, 2 * at.v_Hxc @ step) < 1e-85
    assert distance(ahead.v_Hxc - behind.v_Hxc, 2 * at.f_Hxc @ step) < 1e-85
    weak = Functionals(solver, density, weights, coupling="1e-30")
    assert distance(weak.E_Hxc / weak.coupling, at.E_Hx / at.coupling) < 1e-28


HARD = {
    "strong": (chain(100), "0.2"),
    "very strong": (chain(10**4, electrons=3), "0.2,0.1"),
    "attractive": (chain(-100), "0.2"),
    "free": (chain(0), "0.2"),
    "nearly free": (chain(1e-12, electrons=3), "0.2,0.1"),
    "one electron": (chain(2, electrons=1), "0.2"),
    "steep": (chain(2, electrons=2, potential=[0, 1, 10**4, 10**5]), "0.2"),
    "nearly full": (chain(2, electrons=6, potential=[0, 1, -(10**4), -(10**5)]), "0.2"),
    "weak link": (chain(2, middle=1e-9), ""),
}


@pytest.mark.parametrize("case", HARD)
def test_only_correct_digits_are_written(case):
    found, better = (solve(*HARD[case], digits=digits) for digits in (25, 70))
    assert found.status == "ok"
    assert found.error < 1e-28
    text = found.to_json()
    for name in QUANTITIES:
        assert distance(getattr(found, name), getattr(better, name)) < found.error, name
        for written, exact in zip(
            reals([text[name]]).flat, reals([getattr(better, name)]).flat, strict=True
        ):
            assert abs(written - exact) <= abs(exact) * 1e-24 + 100 * found.error, name


def test_tail_densities_keep_their_digits(grid):
    system = grid(12, 11, "x^2")
    found, better = (solve(system, digits=digits) for digits in (20, 50))
    assert found.status == "ok" and 0 < better.ensemble_density[0] < 1e-20
    assert abs(real(found.to_json()["ks_densities"][0][0]) / better.ensemble_density[0] - 1) < 1e-19


def test_core_energy_shifts_energies_only():
    bare, shifted = (solve(replace(chain(2), core_energy=Fraction(e)), "0.2") for e in (0, 7))
    assert distance(shifted.energies, bare.energies + 7) < 1e-50
    assert distance(shifted.E_Hxc_states, bare.E_Hxc_states) < 1e-50


def test_a_crossing_keeps_the_interacting_side(shared):
    system = load_system(shared / "reference" / "crossing.toml")
    found = solve(system, "0.3,0.1")
    assert (found.status, found.levels) == ("ks_level_crossing", (2, 3))
    assert found.chi is not None and found.to_json()["chi_s"] is None
    assert solve(system, found.suggested_weights).status == "ok"


@pytest.mark.parametrize(
    ("system", "weights", "status", "suggested"),
    [
        (ring(3, 2), "0.2", "degenerate", "0.1,0.1"),
        (ring(3, 2), "0.2,0.1", "degenerate", "0.15,0.15"),
        (ring(3, 3), "", "degenerate", "0.5"),
        (ring(4, 4), "", "ks_level_crossing", "1/3,1/3"),
        (ring(6, 6), "0.2,0.2", "degenerate", "0.1,0.1,0.1,0.1"),
    ],
)
def test_cut_multiplets_get_weights_that_work(system, weights, status, suggested):
    found = solve(system, weights, digits=20).to_json()
    assert (found["status"], found["suggested_weights"]) == (status, suggested)
    assert suggested in found["reason"] and found["energies"] and found["E_Hx"] is None
    assert (found["T_s"] is None) == (found["ensemble_density"] is None)
    assert solve(system, suggested, digits=20).status == "ok"


def test_a_multiplet_split_only_by_rounded_integrals_is_one():
    on_site = tuple(((i,) * 4, 4 + Fraction(i, 10**13)) for i in range(3))
    molecule = replace(ring(3, 2), pair=(), eri=on_site)
    cut = solve(molecule, "0.2", digits=20)
    assert (cut.status, cut.levels, cut.ensemble_density) == ("degenerate", (1, 2), None)
    assert "densities[2]" in solve(molecule, cut.suggested_weights, digits=20).not_unique


def test_a_whole_multiplet_names_what_is_not_unique():
    found = solve(ring(3, 2), "0.2,0.2")
    assert found.status == "ok"
    assert found.to_json()["ks_potential"] == ["0"] * 3
    assert distance(found.ensemble_density, [Fraction(2, 3)] * 3) < 1e-50
    names = ("densities[1]", "densities[2]", "ks_densities[1]", "ks_densities[2]")
    assert found.not_unique == (*names, "dv_Hxc_dxi[0]", "dv_Hxc_dxi[1]")
    assert solve(chain(2), "0.2").not_unique == ()


@pytest.mark.parametrize(
    ("keys", "weights", "reason", "E_Hxc"),
    [
        ({"sites": 2, "electrons": 4}, "", "full", 6),
        ({"sites": 2, "electrons": 2, "multiplicity": 3}, "", "singular", 0),
        ({"sites": 2, "electrons": 2, "potential": [0, 1]}, "1/3,1/3", "singular", 2),
        ({"sites": 3, "electrons": 2, "potential": [0, 0, 9]}, "", "empty.*not connect", None),
    ],
)
def test_densities_that_fix_no_potential(keys, weights, reason, E_Hxc):
    found = solve(lattice(hopping=[[0, 1, 1]], U=3, **keys), weights, digits=20)
    assert found.status == "not_representable" and re.search(reason, found.reason)
    assert found.ks_potential is None and found.ensemble_density is not None
    assert found.E_Hxc is None if E_Hxc is None else abs(found.E_Hxc - E_Hxc) < 1e-20


def test_a_disconnected_site_adds_nothing_to_the_functionals():
    keys = {"hopping": [[0, 1, 1]], "U": 3}
    found = solve(lattice(sites=3, electrons=3, potential=[0, 0.1, 0], **keys), digits=20)
    dimer = solve(lattice(sites=2, electrons=2, potential=[0, 0.1], **keys), digits=20)
    assert re.search("singular.*not connect", found.reason) and found.ks_potential is None
    assert distance([found.T_s, found.E_Hxc], [dimer.T_s, dimer.E_Hxc]) < 1e-25


def test_the_plain_path_takes_a_whole_multiplet():
    tuned, plain = (solve(ring(3, 2), "0.2,0.2", digits=20, path=x) for x in ("tuned", "plain"))
    assert (plain.status, plain.not_unique) == ("ok", tuned.not_unique)
    for name in ("T_s", "dE_Hxc_dxi", "dv_Hxc_dxi", "f_Hxc"):
        assert distance(getattr(tuned, name), getattr(plain, name)) < 1e-25, name


def test_progress_has_the_energies_before_the_kohn_sham_side():
    told = []
    found = solve(chain(2), "0.2", progress=lambda *event: told.append(event))
    stage, known = told[1]
    assert told[0][1] is None and "Kohn-Sham" in stage and known.T_s is None
    assert known.to_json()["energies"] == found.to_json()["energies"]


def test_a_solution_survives_json_and_pickle():
    found = solve(chain(2), "1/5", digits=8)
    assert pickle.loads(pickle.dumps(found)).to_json() == json.loads(json.dumps(found.to_json()))
    assert solve(chain(2), digits=8).to_json()["dv_Hxc_dxi"] == []


def test_digits_are_checked():
    with pytest.raises(InputError, match="digits"):
        solve(chain(2), digits=0)


def test_imports_are_light():
    code = (
        "import sys, numerics; assert 'numpy' not in sys.modules; "
        "numerics.solve(numerics.lattice(shape='chain', sites=3, electrons=2, hopping=1, U=1)); "
        "assert not {'sympy', 'scipy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
