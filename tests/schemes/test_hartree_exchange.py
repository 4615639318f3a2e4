"""Against the dimer's closed forms, published values, and differences of re-solved problems.

The closed forms and values are from F. Cernatic's notebook (github.com/FilipCernatic/HubbDim_eDFT).
"""

from fractions import Fraction as F

import mpmath
import numpy as np
import pytest

from numerics.arithmetic.precision import largest, real, reals
from numerics.errors import KohnShamLevelCrossing
from numerics.readers import lattice, load_system
from numerics.schemes import HartreeExchange, compare_scheme, self_consistent_hx
from numerics.states.solver import Solver

WEIGHTS = {
    "trimer": [F(13, 20), F(1, 4), F(1, 10)],
    "doublet": [F(k, 20) for k in (7, 6, 4, 3)],  # cuts the degenerate level
    "h2": [F(4, 5), F(1, 5)],
    "abstract": [F(3, 5), F(3, 10), F(1, 10)],
}


def at_density(solver, density, weights):
    return HartreeExchange(solver, solver.invert(density, weights, 0).potential, weights)


@pytest.mark.parametrize("w", [F(0), F(1, 5), F(1, 2)])
def test_dimer_closed_forms(dimer, w):
    U, shift = 3, F(3, 10)
    hx = at_density(Solver(dimer(U, 0), digits=60), [1 + shift, 1 - shift], [1 - w, w])
    curvature = U * (1 - 3 * w) / (1 - w) ** 2
    odd = np.array([F(1, 2), F(-1, 2)])
    assert abs(hx.energy - real(U * (1 + w) / 2 + curvature * shift**2 / 2)) < 1e-58
    assert largest(hx.potential - reals(curvature * shift * odd)) < 1e-58
    assert largest(hx.kernel - reals(curvature * np.outer(odd, odd))) < 1e-58
    # With the orbitals frozen, shift / (1 - w) is constant, so v_Hx goes as (1 - 3w) / (1 - w).
    slope = -2 * U * shift / (1 - w) ** 3
    for state in 0, 1:
        expected = (curvature * shift + (state - w) * slope) * odd
        assert largest(hx.state_potential(state) - reals(expected)) < 1e-58


@pytest.mark.parametrize(
    ("w", "energy"),
    [
        ("0", -5.098100671384671),
        ("1/6", -4.221831945397774),
        ("1/3", -3.3593489501987603),
        ("1/2", -2.5166543259145637),
    ],
)
def test_published_energies_at_the_exact_density(dimer, w, energy):
    result = compare_scheme(dimer(5, 10), [w], "hx", digits=15, self_consistent=False)
    assert abs(result.ensemble.ensemble_energy - energy) < 1e-12


@pytest.fixture(scope="module", params=WEIGHTS)
def hx(request, systems):
    system = systems[request.param]
    return HartreeExchange(Solver(system, digits=45), system.potential, WEIGHTS[request.param])


def test_energy_is_the_slope_of_the_functional_in_the_coupling(hx):
    coupling = real("1e-18")
    states = hx.solver.invert(hx.density, hx.weights, coupling)
    change = [
        states.kinetic(k) + coupling * states.interaction(k) - hx.spectrum.kinetic(k)
        for k in range(len(hx.weights))
    ]
    assert abs(hx.weights @ change / coupling - hx.energy) < 1e-15


def test_potential_and_kernel_are_derivatives_in_the_density(hx):
    direction = reals([3, -1, -2, 0][: len(hx.density)])
    step = real("1e-15")
    up, down = (
        at_density(hx.solver, hx.density + h * direction, hx.weights) for h in (step, -step)
    )
    assert abs((up.energy - down.energy) / (2 * step) - hx.potential @ direction) < 1e-24
    assert largest((up.potential - down.potential) / (2 * step) - hx.kernel @ direction) < 1e-24
    assert largest(hx.kernel @ direction) > 1e-3


def test_state_potentials_follow_the_double_weight_density(hx):
    step = real("1e-15")
    for state, alone in enumerate(np.eye(len(hx.weights), dtype=int)):
        sides = [hx.weights + h * (alone - hx.weights) for h in (step, -step)]
        up, down = (at_density(hx.solver, hx.double_weight_density(w), w) for w in sides)
        expected = hx.potential + (up.potential - down.potential) / (2 * step)
        assert largest(hx.state_potential(state) - expected) < 1e-24


def test_state_specific_states_solve_their_equation(hx):
    solver = hx.solver
    spectrum, index = hx.state_specific(1)
    x = spectrum.vector(index)
    image = solver.apply_kinetic(x) + solver.apply_potential(hx.external + hx.state_potential(1), x)
    assert largest(image - (x @ image) * x) < 1e-42
    assert abs(x @ hx.spectrum.vector(1)) ** 2 > 0.5
    image = solver.apply_kinetic(x) + solver.apply_interaction(x)
    image += solver.apply_potential(hx.external, x)
    assert abs(x @ image - hx.level_energy(index, spectrum)) < 1e-42


def test_self_consistent_dimer_minimises_the_closed_form(dimer):
    with mpmath.workdps(70):
        U, dv, w = 2, 1, mpmath.mpf(1) / 5

        def energy(shift):
            exchange = U * (1 + w + (1 - 3 * w) * shift**2 / (1 - w) ** 2) / 2
            return -mpmath.sqrt((1 - w) ** 2 - shift**2) + exchange - dv * shift

        shift = mpmath.findroot(lambda x: mpmath.diff(energy, x), 0.3)
        expected = str(1 + shift), str(energy(shift))
    hx = self_consistent_hx(Solver(dimer(U, dv), digits=50), [F(4, 5), F(1, 5)])
    assert largest(reals([hx.density[0], hx.ensemble_energy]) - reals(expected)) < 1e-48


@pytest.mark.parametrize("name", WEIGHTS)
def test_self_consistency_is_a_minimum_above_the_exact_energy(systems, name):
    solver = Solver(systems[name], digits=25)
    hx = self_consistent_hx(solver, WEIGHTS[name])
    assert np.ptp(hx.spectrum.potential - hx.external - hx.potential) < 1e-23
    for shift in np.eye(solver.system.sites) * 1e-9:
        for sign in 1, -1:
            assert hx.at(hx.spectrum.potential + sign * shift).ensemble_energy > hx.ensemble_energy
    exact = solver.diagonalise(hx.external, 1, states=len(hx.weights))
    assert hx.ensemble_energy > hx.weights @ [exact.energy(k) for k in range(len(hx.weights))]


def test_two_electrons_in_the_ground_state_give_hartree_fock(systems):
    pyscf = pytest.importorskip("pyscf")
    molecule = pyscf.M(atom="H 0 0 0; H 0 0 1.4", unit="bohr", basis="6-31g", verbose=0)
    hartree_fock = molecule.RHF().run(conv_tol=1e-12).e_tot
    for method in "hx", "hx-state":
        (state,) = compare_scheme(systems["h2"], [], method, digits=12).states
        assert abs(state.estimate.energy - hartree_fock) < 1e-10


def test_the_tails_of_a_grid_keep_their_digits(tmp_path):
    """For two electrons in one orbital, v_Hx is half the Hartree potential."""
    (tmp_path / "grid").write_text(
        'model = "grid"\npoints = 9\nbox = [-8, 8]\nelectrons = 2\n'
        'potential = "3*x^2"\ninteraction = "1/(r + 1)"'
    )
    system = load_system(tmp_path / "grid")
    hx = HartreeExchange(Solver(system, digits=30), system.potential, [1])
    assert min(hx.density) < 1e-20
    assert np.ptp(hx.potential - reals(system.pair) @ hx.density / 2) < 1e-29
    assert largest(np.diff(np.diff(hx.kernel - reals(system.pair) / 2), axis=0)) < 1e-29


@pytest.mark.parametrize("method", ["hx", "hx-state"])
@pytest.mark.parametrize("name", ["trimer", "doublet"])
def test_energy_errors_are_of_second_order(systems, name, method):
    weak, weaker = (
        compare_scheme(systems[name].scaled(coupling), WEIGHTS[name][1:], method, digits=5).states
        for coupling in (F(1, 10**4), F(1, 10**5))
    )
    for first, second in zip(weak, weaker, strict=True):
        ratio = first.estimate.energy_error / second.estimate.energy_error
        assert float(ratio) == pytest.approx(100, rel=0.01)


def test_a_whole_multiplet_has_energies_but_no_state_potentials(systems):
    ensemble = compare_scheme(systems["ring"], "0.2,0.2", "hx", digits=20)
    # Plane waves: <W> is U/5 for two electrons in one, and 2U/5 for the singlet of two.
    expected = [-4 + 0.4, *[-2 - 2 * np.cos(2 * np.pi / 5) + 0.8] * 2]
    assert [float(state.estimate.energy) for state in ensemble.states] == pytest.approx(expected)
    specific = compare_scheme(systems["ring"], "0.2,0.2", "hx-state", digits=20)
    assert [state.status for state in specific.states] == ["ok", "degenerate", "degenerate"]


def test_a_cut_multiplet_has_no_potential(systems):
    with pytest.raises(KohnShamLevelCrossing, match="levels 1 and 2"):
        self_consistent_hx(Solver(systems["ring"], digits=20), ["0.8", "0.2"])


def test_the_plain_path_agrees(dimer):
    tuned, plain = (
        compare_scheme(dimer(1, 1), [0.2], "hx-state", digits=20, path=path).states[1].estimate
        for path in ("tuned", "plain")
    )
    assert abs(tuned.energy - plain.energy) < 1e-25


def test_nearly_degenerate_states_keep_their_digits():
    potential = ["1e-30", "3e-31", 0]
    ring = lattice(shape="ring", sites=3, electrons=2, hopping=1, U=1, potential=potential)
    coarse, fine = (
        compare_scheme(ring, "0.2,0.2", "hx", digits=digits, self_consistent=False)
        for digits in (30, 60)
    )
    assert largest(coarse.states[1].estimate.density - fine.states[1].estimate.density) < 1e-31
    assert len(coarse.to_json()["densities"][1][0].replace(".", "").lstrip("0")) == 30
