from fractions import Fraction

import numpy as np
import pytest

from numerics import (
    Degenerate,
    InputError,
    KohnShamLevelCrossing,
    NotRepresentable,
    Solver,
    lattice,
    working_digits,
)
from numerics.arithmetic.precision import largest, real, reals

DIGITS = 100


@pytest.fixture(autouse=True)
def precision():
    with working_digits(DIGITS):
        yield


def ensemble(spectrum, weights):
    return sum(spectrum.density(k) * weight for k, weight in enumerate(reals(weights)))


def dimer(U):
    return Solver(lattice(sites=2, electrons=2, hopping=[[0, 1, 0.5]], U=U), digits=DIGITS)


def check_round_trip(system, weights, coupling, tolerance=1e-94):
    """The potential that made a density is found again, with no help."""
    solver = Solver(system, digits=DIGITS)
    potential = reals(system.potential) * 2 + np.arange(system.sites) / 4
    source = solver.diagonalise(potential, coupling, states=len(weights))
    found = solver.invert(ensemble(source, weights), weights, coupling)
    assert largest(found.potential - (potential - potential.mean())) < tolerance
    shift = potential.mean() * system.electrons
    assert (
        abs(found.energy(system.dimension - 1) + shift - source.energy(system.dimension - 1))
        < tolerance
    )
    chi = solver.response(source, weights)
    assert largest(solver.response(found, weights) - chi) < tolerance


@pytest.mark.parametrize("coupling", [0, "1e-32", "1e-6", 1, -2])
@pytest.mark.parametrize("sector", [(3, 3, 2), (4, 2, 3), (4, 4, 1)])
def test_round_trip(random_electrons, sector, coupling):
    check_round_trip(random_electrons(*sector, eri=True), ["0.5", "0.25", "0.15", "0.1"], coupling)


@pytest.mark.parametrize("coupling", [0, 1])
def test_round_trip_in_an_abstract_space(abstract, coupling):
    check_round_trip(abstract, ["0.4", "0.4", "0.2"], coupling)


@pytest.mark.parametrize("coupling", [0, 1])
@pytest.mark.parametrize("step", ["1e-60", "-1e-32", "1e-12", "1e-6"])
def test_steps_off_equal_and_zero_weights_continue_analytically(random_electrons, coupling, step):
    system = random_electrons(4, 2, 1)
    solver, weights = Solver(system, digits=DIGITS), reals(["0.6", "0.2", "0.2", 0])
    base = solver.diagonalise(system.potential, coupling, states=4)
    density = ensemble(base, weights) + np.array([1, -1, 0, 0]) * real(step)
    weights += np.array([0, 0, 1, -1]) * real(step)
    found = solver.invert(density, weights, coupling, near=base)
    again = solver.diagonalise(found.potential, coupling, states=4)
    assert largest(ensemble(again, weights) - density) < 1e-98
    assert largest(found.vector(2) - base.vector(2)) < 1000 * abs(real(step))


def test_a_neighbour_of_another_precision_or_system_is_only_a_guess(random_electrons):
    system, weights = random_electrons(3, 2, 1), ["0.75", "0.25"]
    solver = Solver(system, digits=DIGITS)
    exact = solver.diagonalise(system.potential, 1, states=2)
    for other in (Solver(system, digits=25), Solver(system.scaled(Fraction(3)), digits=DIGITS)):
        near = other.diagonalise(system.potential, 1, states=2)
        found = solver.invert(ensemble(exact, weights), weights, 1, near=near)
        assert largest(found.vector(1) - exact.vector(1)) < 1e-95
        found = solver.diagonalise(system.potential, 1, states=2, near=near)
        assert largest(found.vector(1) - exact.vector(1)) < 1e-95


def test_kohn_sham_dimer_has_its_closed_form():
    n, w = real("1.74999"), real("0.25")
    found = dimer(1).invert([n, 2 - n], [1 - w, w], 0)
    expected = (n - 1) / ((1 - w) ** 2 - (1 - n) ** 2) ** 0.5
    assert abs(found.potential[1] - found.potential[0] - expected) < 1e-90


@pytest.mark.parametrize("U", [100, 10**4, 10**6])
def test_a_narrow_gap_is_not_a_degeneracy(U):
    weights = ["0.75", "0.25"]
    found = dimer(U).invert(["1.2", "0.8"], weights, 1)
    assert largest(ensemble(found, weights) - reals(["1.2", "0.8"])) < 1e-85
    assert 1 < (found.energy(2) - found.energy(1)) * U < 2


@pytest.mark.parametrize("coupling", [0, 1])
@pytest.mark.parametrize(
    ("density", "reason"),
    [(["1.8", "0.2"], "no finite"), ([2, 0], "site 0 is full"), (["1.2", "0.9"], "add up")],
)
def test_impossible_densities(density, reason, coupling):
    with pytest.raises(NotRepresentable, match=reason):
        dimer(1).invert(density, ["0.75", "0.25"], coupling)


def test_weights_out_of_order_are_refused():
    with pytest.raises(InputError, match="descend"):
        dimer(1).invert([1, 1], ["0.25", "0.75"], 1)


def test_a_level_crossing_is_named():
    system = lattice(
        shape="chain",
        sites=3,
        electrons=2,
        hopping=0.7,
        U=[3.2, 4.7, 2.5],
        potential=[0.9, 0.8, 1.7],
    )
    solver, weights = Solver(system, digits=DIGITS), ["0.6", "0.3", "0.1"]
    density = ensemble(solver.diagonalise(system.potential, 1, states=3), weights)
    with pytest.raises(KohnShamLevelCrossing, match="levels 2 and 3") as caught:
        solver.invert(density, weights, 0)
    assert caught.value.levels == (2, 3)


@pytest.mark.parametrize("helped", [False, True])
def test_a_cut_multiplet_is_named(helped):
    solver = Solver(lattice(shape="ring", sites=3, electrons=2, hopping=1, U=2), digits=DIGITS)
    symmetric = solver.diagonalise([0, 0, 0], 1, states=3)
    with pytest.raises(Degenerate, match="states 1 and 2") as caught:
        solver.invert([Fraction(2, 3)] * 3, ["0.8", "0.2"], 1, near=symmetric if helped else None)
    assert caught.value.levels == (1, 2)


def test_a_ridge_on_the_way_is_not_a_crossing(random_electrons):
    """Densities made at zero coupling have a solution, however often levels cross before it."""
    weights = ["0.4", "0.25", "0.2", "0.1", "0.05"]
    for seed in range(25):
        system = random_electrons(5, 4, 1, seed=seed)
        solver, potential = Solver(system, digits=30), reals(system.potential) * 3
        density = ensemble(solver.diagonalise(potential, 0, states=5), weights)
        misleading = solver.diagonalise(-potential, 0, states=5)
        found = solver.invert(density / density.sum() * 4, weights, 0, near=misleading)
        assert largest(found.potential - (potential - potential.mean())) < 1e-25


@pytest.mark.parametrize("coupling", [0, 1])
def test_tails_far_below_float64(grid, coupling):
    system, weights = grid(12, 11, "2*x^4/(1 + x^2)", multiplicity=3), ["0.8", "0.2"]
    solver, potential = Solver(system, digits=DIGITS), reals(system.potential)
    potential = potential + np.arange(12) / 50
    density = ensemble(solver.diagonalise(potential, coupling, states=2), weights)
    assert min(density) < 1e-20
    found = solver.invert(density, weights, coupling)
    assert largest(found.potential - (potential - potential.mean())) < 1e-70


def test_disconnected_sites_leave_the_potential_open():
    system = lattice(sites=4, electrons=4, hopping=[[0, 1, 1], [2, 3, 0.7]], U=2)
    with pytest.raises(NotRepresentable, match="singular"):
        Solver(system, digits=40).invert(["1.1", "0.9", "0.8", "1.2"], [1], 1)
