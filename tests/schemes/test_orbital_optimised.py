from fractions import Fraction as F

import gmpy2
import numpy as np
import pytest
from scipy.optimize import brentq

from numerics.arithmetic.precision import largest, real, reals
from numerics.readers import lattice
from numerics.schemes import NoSolution, OrbitalOptimised, compare_scheme, orbital_optimised_state
from numerics.states.solver import Solver


def kohn_sham_energy(solver, potential, index):
    """<T + v_ext> + E_Hxc[n] of a state of T + potential, from Lieb's F = E - (v|n)."""
    spectrum = solver.diagonalise(potential, 0, states=index + 1)
    n = spectrum.density(index)
    exact, free = (solver.invert(n, [1], coupling) for coupling in (1, 0))
    hxc = exact.energy(0) - free.energy(0) - (exact.potential - free.potential) @ n
    return spectrum.energy(index) + (reals(solver.system.potential) - potential) @ n + hxc


@pytest.mark.parametrize("name", ["trimer", "h2", "abstract"])
def test_the_ground_state_is_exact(systems, name):
    (state,) = compare_scheme(systems[name], [], "oo", digits=30).states
    assert abs(state.estimate.energy_error) < 1e-35
    assert state.estimate.density_error < 1e-35


@pytest.mark.parametrize(
    ("name", "state"), [("trimer", 2), ("chain", 1), ("h2", 1), ("doublet", 2), ("abstract", 1)]
)
def test_excited_solutions_are_stationary(systems, name, state):
    system = systems[name]
    solver = Solver(system, digits=60)
    found = OrbitalOptimised(solver, system.potential).solution(state)
    potential = found.spectrum.potential
    assert found.index == state
    assert abs(kohn_sham_energy(solver, potential, state) - found.energy) < 1e-55
    step = reals([3, -1, 2, 7][: system.sites]) * real("1e-20")
    up, down = (kohn_sham_energy(solver, potential + h, state) for h in (step, -step))
    assert abs(up - down) < 1e-54
    assert abs(up - found.energy) > 1e-45


def test_spin_couplings_of_one_configuration_share_a_solution(systems):
    scheme = OrbitalOptimised(Solver(systems["doublet"], digits=20), systems["doublet"].potential)
    lower, upper = scheme.solution(3), scheme.solution(4)
    assert (lower.index, upper.index) == (3, 4)
    assert abs(lower.energy - upper.energy) < 1e-19


def test_full_precision(systems):
    system = systems["trimer"]
    solver = Solver(system, digits=130)
    potential = [F(1, 3), 0, F(-1, 7)]
    spectrum = orbital_optimised_state(solver, potential, 1)
    exact, free = (solver.invert(spectrum.density(1), [1], coupling) for coupling in (1, 0))
    with gmpy2.context(precision=500):
        residual = reals(potential) + free.potential - exact.potential - spectrum.potential
        assert np.ptp(residual) < 1e-127


def test_the_dimers_open_shell_state_in_closed_form(dimer):
    """Its density is (1, 1) in any potential, so E = E_Hxc[1] = E_0(dv = 0) + 2t."""
    state = compare_scheme(dimer(5, 1), [0.2], "oo", digits=40).states[1]
    assert abs(state.estimate.energy - ((5 - gmpy2.sqrt(29)) / 2 + 1)) < 1e-45
    assert state.alternatives == ()


def doubly_excited_energies(U, dv):
    """All stationary values of the dimer's energy, from its 3 x 3 matrix in float64."""

    def ground(bias):
        hop = -np.sqrt(0.5)
        values, vectors = np.linalg.eigh([[U - bias, hop, 0], [hop, 0, hop], [0, hop, U + bias]])
        return values[0], vectors[0, 0] ** 2 - vectors[2, 0] ** 2

    def slope(bias):
        shift = ground(bias)[1]
        return bias - dv - 2 * shift / np.sqrt(1 - shift**2)

    def energy(bias):
        lowest, shift = ground(bias)
        return lowest + (bias - dv) * shift + 2 * np.sqrt(1 - shift**2)

    biases = np.linspace(-20.01, 20, 801)
    changes = np.flatnonzero(np.diff(np.sign([slope(bias) for bias in biases])))
    return sorted(energy(brentq(slope, biases[k], biases[k + 1])) for k in changes)


@pytest.mark.parametrize(("U", "dv", "count"), [(5, 1, 3), (5, 0, 3), (1, 2, 1)])
def test_every_solution_of_the_dimer_is_reported(dimer, U, dv, count):
    state = compare_scheme(dimer(U, dv), "0,0", "oo", digits=15).states[2]
    energies = sorted(float(found.energy) for found in (state.estimate, *state.alternatives))
    assert len(energies) == count
    assert energies == pytest.approx(doubly_excited_energies(U, dv))
    # The one that is followed keeps the exact state's polarisation, or its symmetry.
    assert state.estimate.density_error < 0.2


def test_a_degenerate_state_settles_on_a_broken_symmetry(systems):
    system = systems["ring"]
    solver = Solver(system, digits=25)
    found = OrbitalOptimised(solver, system.potential).solution(1)
    assert found.index in (1, 2)
    assert np.ptp(found.density) > 0.1
    assert (
        abs(kohn_sham_energy(solver, found.spectrum.potential, found.index) - found.energy) < 1e-22
    )


def test_a_state_that_changes_places_is_followed():
    potential = [-0.6, 0.2, -0.1, 0.5]
    system = lattice(shape="chain", sites=4, electrons=4, hopping=1, U=2, potential=potential)
    solver = Solver(system, digits=20)
    found = OrbitalOptimised(solver, system.potential).solution(2)
    ground = OrbitalOptimised(solver, system.potential).solution(0).spectrum
    assert found.index == 3
    assert abs(found.spectrum.vector(3) @ ground.vector(2)) ** 2 > 0.5
    with pytest.raises(NoSolution, match="ends as state 3"):
        orbital_optimised_state(solver, system.potential, 2)


def test_no_solution_is_said_and_is_not_the_ground_state():
    """On a frustrated triangle the top orbital is even, and no ground state has its density."""
    system = lattice(shape="ring", sites=3, electrons=2, hopping=[-1, -1.1, -1.2], U=0.5)
    state = compare_scheme(system, [0] * 5, "oo", digits=15, alternatives=False).states[5]
    assert (state.status, state.estimate) == ("no_solution", None)
    assert "ground-state functional has no unique potential" in state.remark


def test_the_energy_error_is_of_first_order(systems):
    """The ground state's functional misses the open-shell singlet's exchange integral."""
    weak, weaker = (
        compare_scheme(systems["trimer"].scaled(coupling), [0], "oo", digits=10, alternatives=False)
        for coupling in (F(1, 10**4), F(1, 10**5))
    )
    ratio = weak.states[1].estimate.energy_error / weaker.states[1].estimate.energy_error
    assert float(ratio) == pytest.approx(10, rel=0.01)
    assert largest(weaker.states[1].estimate.density - weaker.states[1].exact_density) < 1e-4
