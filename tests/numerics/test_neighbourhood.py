"""Sums of power series, and the refinement in mpfr, against problems solved by other methods."""

from fractions import Fraction

import numpy as np
import pytest

from numerics import KohnShamLevelCrossing, NotRepresentable, Solver, lattice, read_ensemble
from numerics.arithmetic import limbs
from numerics.arithmetic.precision import largest, real, reals, working_digits
from numerics.eigensolver import refine
from numerics.eigensolver.eigenpairs import RealEigenpairs
from numerics.eigensolver.summed import SummedEigenpairs
from numerics.errors import InputError
from numerics.states.neighbourhood import Diagonalisations, Inversions
from numerics.states.spectrum import ensemble_density
from paper_checks.search.sampling import draw

DIGITS, STEP = 58, Fraction(1, 10**16)
TOLERANCE = Fraction(1, 10 ** (DIGITS - 2))


def chain(electrons, multiplicity=None):
    spin = {"multiplicity": multiplicity} if multiplicity else {}
    potential = ["0.1", "0.4", "-0.5"]
    return lattice(
        shape="chain", sites=3, electrons=electrons, hopping=1, U=2, potential=potential, **spin
    )


CASES = {
    "singlets": (chain(2), "0.25,0.125"),
    "doublets": (chain(3, 2), "0.2"),
    "ions": (chain(2), "T1=0.2,cation:D0=0.1"),
    "abstract": (draw(0, 1).system, "0.25"),
}


def centre_of(case, coupling):
    system, text = CASES[case]
    members, weights = read_ensemble(text, system)
    solver = Solver(system, digits=DIGITS, members=members)
    potential = reals(system.potential)
    potential -= potential.sum() / len(potential)
    return solver, solver.diagonalise(potential, coupling, states=len(weights)), reals(weights)


def other_solver(solver, path):
    return Solver(solver.system, digits=DIGITS + 10, members=solver.members, path=path)


def assert_same(found, expected, states):
    assert largest(found.potential - expected.potential) < TOLERANCE
    for k in range(states):
        for name in ("energy", "density", "kinetic", "interaction", "vector"):
            apart = getattr(found, name)(k) - getattr(expected, name)(k)
            assert largest(np.array([apart])) < TOLERANCE, (name, k)


def is_summed(spectrum):
    return isinstance(spectrum.eigenpairs(), SummedEigenpairs)


@pytest.mark.parametrize("coupling", ["0", "0.5"])
@pytest.mark.parametrize("case", CASES)
def test_a_series_of_inversions_agrees_with_the_plain_path(case, coupling):
    with working_digits(DIGITS):
        solver, centre, weights = centre_of(case, coupling)
        data = reals([*ensemble_density(centre, weights), *weights, coupling])
        around = Inversions(solver, centre, data, real(STEP))
        share = Fraction(centre.electrons(len(weights) - 1), centre.electrons(0))
        in_weights = [-share, *[0] * (len(weights) - 2), 1]
        in_coupling = 2 if centre.coupling else 0
        moved = data + reals([1, 2, -3, *in_weights, in_coupling]) * real(STEP)
        found = around.solve(moved)
        assert is_summed(found)
        plain = other_solver(solver, "plain")
        expected = plain.invert(moved[:3], moved[3:-1], moved[-1])
        assert_same(found, expected, len(weights) + 1)  # the last is not in the series


@pytest.mark.parametrize("coupling", ["0", "1"])
@pytest.mark.parametrize("case", CASES)
def test_a_series_of_diagonalisations_agrees_with_newtons_method(case, coupling):
    with working_digits(DIGITS):
        solver, centre, weights = centre_of(case, coupling)
        data = reals([*centre.potential, coupling])
        around = Diagonalisations(solver, centre, data, real(STEP), len(weights))
        for steps in ([2, -1, -1, 0], [-20, 50, -30, 1 if centre.coupling else 0]):
            moved = data + reals(steps) * real(STEP)
            found = around.solve(moved)
            assert is_summed(found)
            tuned = other_solver(solver, "tuned")
            expected = tuned.diagonalise(moved[:-1], moved[-1], states=len(weights))
            assert_same(found, expected, len(weights))


@pytest.mark.parametrize(
    ("coupling", "steps"),
    [("1", [10**4, -(10**4), 0, 0]), ("0", [1, -1, 0, 1]), ("1", [1, 0, 0, 0])],
    ids=["too far", "away from zero coupling", "another mean"],
)
def test_what_a_series_does_not_cover_is_solved_on_its_own(coupling, steps):
    with working_digits(DIGITS):
        solver, centre, _ = centre_of("singlets", coupling)
        data = reals([*centre.potential, coupling])
        moved = data + reals(steps) * real(STEP)
        found = Diagonalisations(solver, centre, data, real(STEP), 3).solve(moved)
        assert not is_summed(found)
        assert_same(found, solver.diagonalise(moved[:-1], moved[-1], states=3), 3)


def test_the_coupling_changes_nothing_without_an_interaction():
    free = lattice(shape="chain", sites=3, electrons=2, hopping=1, U=0)
    with working_digits(DIGITS):
        solver, data = Solver(free, digits=DIGITS), reals([0, 0, 0, 1])
        centre = solver.diagonalise(data[:-1], 1, states=2)
        moved = data + reals([1, -1, 0, 1]) * real(STEP)
        found = Diagonalisations(solver, centre, data, real(STEP), 2).solve(moved)
        assert_same(found, solver.diagonalise(moved[:-1], 0, states=2), 2)


def test_a_degenerate_centre_has_no_series():
    ring = lattice(shape="ring", sites=3, electrons=2, hopping=1, U=2)
    with working_digits(DIGITS):
        solver, data = Solver(ring, digits=DIGITS), reals([0, 0, 0, 0])
        centre = solver.diagonalise(data[:-1], 0, states=2)
        push = reals([1, 2, -3, 0]) * real(STEP)
        found = Diagonalisations(solver, centre, data, real(STEP), 2).solve(push)
        assert not is_summed(found)
        assert found.energy(2) - found.energy(1) > STEP  # the level has split


@pytest.mark.parametrize(
    ("weights", "steps", "error"),
    [(["0.25", "0.75"], [1, -1, 0], InputError), (["0.75", "0.25"], [1, 0, 0], NotRepresentable)],
    ids=["weights that rise", "another number of electrons"],
)
def test_a_problem_without_a_solution_is_refused_as_the_solver_would(weights, steps, error):
    with working_digits(DIGITS):
        solver, centre, _ = centre_of("singlets", 1)
        data = reals([*ensemble_density(centre, reals(weights)), *weights, 1])
        with pytest.raises(error):
            Inversions(solver, centre, data, real(STEP)).solve(
                data + reals([*steps, 0, 0, 0]) * real(STEP)
            )


@pytest.mark.parametrize("coupling", [0, 1])
def test_the_refinement_in_mpfr_agrees_with_that_in_limbs(coupling, monkeypatch):
    ring = lattice(shape="ring", sites=3, electrons=2, hopping=1, U=2)

    def solved():
        density, weights = ["0.7", "0.5", "0.8"], ["0.75", "0.25"]
        return (
            Solver(chain(2), digits=DIGITS).invert(density, weights, coupling),
            Solver(ring, digits=DIGITS).diagonalise([0, 0, 0], coupling, states=3),
        )

    in_mpfr = solved()
    assert all(isinstance(x.eigenpairs(), RealEigenpairs) for x in in_mpfr)
    monkeypatch.setattr(refine, "refine_tiny", lambda *_: None)
    with working_digits(DIGITS):
        for found, expected in zip(in_mpfr, solved(), strict=True):
            assert not isinstance(expected.eigenpairs(), RealEigenpairs)
            assert_same(found, expected, 3)


def test_a_crossing_is_seen_at_the_precision_asked_for():
    """Cooling works at twice the digits, at which the levels that meet are still apart."""
    sample = draw(0, 15)
    solver = Solver(sample.system, digits=20)
    with working_digits(20):
        weights = reals(sample.ensemble.weights)
        physical = solver.diagonalise(sample.system.potential, 1, states=len(weights))
        maximum = solver.maximise(ensemble_density(physical, weights), weights, 0)
    with pytest.raises(KohnShamLevelCrossing):
        maximum.states()


@pytest.mark.parametrize("length", [1, 2, 5, 6])
def test_limbs_at_the_edge_of_their_range_convert_exactly(length):
    edge = 2**19 + 40
    rows = np.array(
        [[edge, -edge, 0, 1, -(2**27)]] + [[edge, -edge, 0, -edge, edge]] * (length - 1)
    )
    with working_digits(60):
        found = limbs.to_reals(rows.astype(float))
        exact = [sum(Fraction(int(x), 2 ** (20 * j)) for j, x in enumerate(c)) for c in rows.T]
        assert found.tolist() == reals(exact).tolist()
