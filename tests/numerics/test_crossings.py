"""The Lieb maximum where levels cross, and gaps that are small but open."""

from dataclasses import replace
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

from numerics import (
    KohnShamLevelCrossing,
    NotRepresentable,
    Solver,
    lattice,
    load_system,
    solve,
    working_digits,
)
from numerics.arithmetic.precision import largest, real, reals, small_eigh

TRIMER = lattice(
    shape="chain", sites=3, electrons=2, hopping=0.7, U=[3.2, 4.7, 2.5], potential=[0.9, 0.8, 1.7]
)
WEIGHTS = ["0.6", "0.3", "0.1"]


@pytest.fixture(autouse=True)
def precision():
    with working_digits(90):
        yield


def distance(left, right):
    return largest(reals([left]) - reals([right]))


def ring(sites, electrons, **keys):
    return lattice(shape="ring", sites=sites, electrons=electrons, hopping=1, U=4, **keys)


@pytest.fixture(scope="module")
def crossing():
    solver = Solver(TRIMER, digits=90)
    states = solver.diagonalise(TRIMER.potential, 1, states=3)
    with working_digits(90):
        density = reals(WEIGHTS) @ [states.density(k) for k in range(3)]
    return solver, density, solver.maximise(density, WEIGHTS, 0)


def test_the_shares_give_the_density_and_the_kinetic_energy(crossing):
    _, density, maximum = crossing
    states, shares = maximum.spectrum, maximum.shares
    assert maximum.levels == [(2, 3)] and maximum.has_unique_shares
    assert distance(shares[0].share + shares[1].share, "0.1") < 1e-88
    below = reals(WEIGHTS[:2]) @ [states.density(0), states.density(1)]
    assert distance(below + sum(x.density * x.share for x in shares), density) < 1e-88
    lieb = reals(WEIGHTS) @ [states.energy(k) for k in range(3)] - maximum.potential @ density
    assert distance(maximum.kinetic, lieb) < 1e-88
    with pytest.raises(KohnShamLevelCrossing):
        maximum.states()


def test_the_maximum_is_smooth_enough_for_differences(crossing):
    solver, density, maximum = crossing
    step, weights = real("1e-30"), reals(WEIGHTS)
    change, shift = reals([1, -3, 2]) * step, reals([-1, 0, 1]) * step

    def difference(change, shift):
        up, down = (
            solver.maximise(density + x * change, weights + x * shift, 0, near=maximum)
            for x in (1, -1)
        )
        return up.kinetic - down.kinetic

    assert distance(difference(change, 0), -2 * maximum.potential @ change) < 1e-85
    gap = maximum.spectrum.energy(2) - maximum.spectrum.energy(0)
    assert distance(difference(0, shift), 2 * gap * step) < 1e-85


@pytest.mark.parametrize("step", ["0", "1e-60", "1e-9", "1e-3"])
def test_a_neighbour_does_not_change_the_maximum(crossing, step):
    solver, density, maximum = crossing
    moved = density + reals([1, -3, 2]) * real(step)
    helped = solver.maximise(moved, WEIGHTS, 0, near=maximum)
    alone = Solver(TRIMER, digits=40).maximise(moved, WEIGHTS, 0)
    assert distance(helped.potential, alone.potential) < 1e-38
    assert distance(helped.shares[1].share, alone.shares[1].share) < 1e-38


def test_the_plain_path_agrees_on_a_crossing():
    tuned, plain = (solve(TRIMER, "0.3,0.1", digits=20, path=path) for path in ("tuned", "plain"))
    assert tuned.status == plain.status == "ks_level_crossing"
    for name in ("ks_potential", "T_s", "E_Hxc", "dE_Hxc_dxi"):
        assert distance(getattr(tuned, name), getattr(plain, name)) < 1e-40, name


def test_half_filled_ring():
    found = solve(ring(4, 4))
    assert (found.status, found.levels, found.not_unique) == (
        "ks_level_crossing",
        (0, 1, 2),
        ("shares",),
    )
    assert distance([found.T_s, *found.ks_potential], [-4, 0, 0, 0, 0]) < 1e-50
    assert found.E_Hx is None and found.ks_densities is None


def test_a_mixture_that_is_off_diagonal_in_the_given_orbitals():
    """Any mixture in the degenerate pair of a ring has v_s = 0, and its occupations come back."""
    angles = np.array([gmpy2.const_pi() * 2 * k / 5 + real("0.3") for k in range(5)])
    cos, sin = (np.array([f(x) for x in angles]) ** 2 * 2 / 5 for f in (gmpy2.cos, gmpy2.sin))
    density = cos * real("0.7") + sin * real("0.3") + real(2) / 5
    maximum = Solver(ring(5, 3), digits=60).maximise(density, [1], 0)
    assert (
        distance([*maximum.potential, maximum.kinetic], [0] * 5 + [-4 - (gmpy2.sqrt(5) - 1) / 2])
        < 1e-58
    )
    assert distance([x.share for x in maximum.shares], ["0.7", "0.3"]) < 1e-58


def test_interacting_levels_share_too():
    solver = Solver(ring(3, 3), digits=40)
    maximum, symmetric = (
        solver.maximise([1, 1, 1], [1], 1),
        solver.diagonalise([0] * 3, 1, states=2),
    )
    assert maximum.levels == [(0, 1)]
    assert distance(maximum.value, symmetric.energy(0)) < 1e-38
    assert (
        distance(
            [maximum.kinetic, maximum.interaction], [symmetric.kinetic(0), symmetric.interaction(0)]
        )
        < 1e-38
    )


def test_rounded_integrals_do_not_hide_a_crossing():
    square = ring(4, 4)
    kinetic = [list(row) for row in square.kinetic]
    kinetic[0][1] = kinetic[1][0] = kinetic[0][1] + Fraction(1, 10**16)
    nearly = replace(square, kinetic=tuple(map(tuple, kinetic)))
    molecule = replace(nearly, pair=(), eri=tuple(((i,) * 4, Fraction(4)) for i in range(4)))
    exact, rounded = solve(nearly, digits=20), solve(molecule, digits=20)
    assert (exact.status, rounded.status) == ("ok", "ks_level_crossing")
    assert distance(exact.T_s, rounded.T_s) < 1e-25 and 0 < distance(rounded.T_s, -4) < 1e-15


def test_t_s_exists_where_many_potentials_give_the_density():
    """A slope across the mirror plane mixes the two filled orbitals only, and moves no charge."""
    found = solve(ring(4, 4, potential=[0, 1, 1, 0]), digits=30)
    assert (found.status, found.ks_potential) == ("not_representable", None)
    assert distance(found.T_s, -4 * gmpy2.sqrt(1 - (found.ensemble_density[0] - 1) ** 2)) < 1e-40
    assert distance(found.E_Hxc + found.T_s, found.F) < 1e-40


def test_rounded_integrals_do_not_fix_an_open_potential():
    lattice_ = ring(4, 4, potential=[Fraction(1, 10**15), 1, 1, 0])
    molecule = replace(lattice_, pair=(), eri=tuple(((i,) * 4, Fraction(4)) for i in range(4)))
    exact, rounded = solve(lattice_, digits=20), solve(molecule, digits=20)
    assert (exact.status, rounded.status) == ("ks_level_crossing", "not_representable")
    assert 0 < min(x.share for x in exact.shares[:2]) < 1e-14
    assert distance(exact.T_s, rounded.T_s) < 1e-25


def one_orbital_kinetic(system, density):
    """T_s of two electrons in the orbital sqrt(n/2)."""
    root = np.array([gmpy2.sqrt(n) for n in density])
    return root @ reals(system.kinetic) @ root


@pytest.mark.parametrize("link", ["1e-13", "1e-40"])
def test_a_weak_link_is_not_a_crossing(link):
    bonds = [[0, 1, 1], [1, 2, link], [2, 3, 0.8]]
    system = lattice(sites=4, electrons=2, hopping=bonds, U=4, potential=[0, 0.3, 0.1, -0.2])
    found = solve(system, digits=20)
    assert found.status == "ok"
    assert distance(found.T_s, one_orbital_kinetic(system, found.ensemble_density)) < 1e-25


def test_stretched_hydrogen_is_not_a_crossing(grid):
    wells = "-1/sqrt((x-16)^2+1)-1/sqrt((x+16)^2+1)"
    system = grid(21, 20, wells)
    found = solve(system, digits=20)
    assert found.status == "ok"
    assert distance(found.T_s, one_orbital_kinetic(system, found.ensemble_density)) < 1e-25
    orbitals, _ = small_eigh(reals(system.kinetic) + np.diag(found.ks_potential))
    assert 0 < orbitals[1] - orbitals[0] < 1e-11


@pytest.mark.parametrize(
    ("name", "T_s"),
    [("stretched_h2_R20.toml", "0.242809845921"), ("he2_10A.fcidump", "-3.455014277363")],
)
def test_hard_systems(shared, name, T_s):
    found = solve(load_system(shared / "faults" / name, digits=20), digits=20)
    assert found.status == "ok" and distance(found.T_s, T_s) < 1e-12


@pytest.mark.parametrize("coupling", [0, 1])
def test_precision_decides_at_the_edge_of_the_densities(coupling):
    solver = Solver(lattice(shape="chain", sites=2, electrons=2, hopping=1, U=1), digits=60)
    edge, weights = reals(["1.75", "0.25"]), ["0.75", "0.25"]
    inside = edge - reals([1, -1]) * real("1e-16")
    found = solver.invert(inside, weights, coupling)
    assert distance(reals(weights) @ [found.density(0), found.density(1)], inside) < 1e-55
    for density in (edge, 2 * edge - inside):
        with pytest.raises(NotRepresentable, match="no finite potential"):
            solver.invert(density, weights, coupling)
