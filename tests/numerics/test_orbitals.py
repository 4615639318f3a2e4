"""Orbitals, occupations and integrals, held against NumPy, PySCF and closed forms."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from numerics import InputError, Member, Solver, lattice, working_digits
from numerics.arithmetic.precision import largest, reals
from numerics.states.orbitals import KohnShamOrbitals

MEMBERS = [Member(4, 1, 0), Member(4, 3, 0), Member(3, 2, 0), Member(5, 2, 0), Member(4, 1, 1)]


@pytest.fixture(autouse=True)
def precision():
    with working_digits(40):
        yield


def orbitals_of(system, potential=None, **options):
    solver = Solver(system, digits=40, **options)
    return KohnShamOrbitals(solver.diagonalise(potential or system.potential, 0, states=1))


def rows(orbitals):
    return np.array([orbitals.orbital(p) for p in range(orbitals.count)])


def ring(electrons):
    bonds = [[k, (k + 1) % 4, 1] for k in range(4)]
    return lattice(sites=4, electrons=electrons, hopping=bonds, U=3)


@pytest.mark.parametrize("path", ["tuned", "plain"])
def test_orbitals_solve_the_one_electron_equation(random_electrons, path):
    system = random_electrons(5, 2, 1)
    orbitals = orbitals_of(system, path=path)
    matrix = reals(system.kinetic) + np.diag(reals(system.potential))
    energies = np.array([orbitals.energy(p) for p in range(5)])
    assert energies.astype(float) == pytest.approx(np.linalg.eigvalsh(matrix.astype(float)))
    assert largest(rows(orbitals) @ matrix @ rows(orbitals).T - np.diag(energies)) < 1e-38
    assert not any(map(orbitals.is_degenerate, range(5)))


def test_signs_survive_a_displacement_and_the_lowest_orbital_is_positive():
    chain = lattice(sites=4, electrons=2, hopping=[[k, k + 1, 1] for k in range(3)], U=1)
    here = rows(orbitals_of(chain))
    assert all(here[0] > 0)
    for site, sign in product(range(4), (1, -1)):
        potential = [Fraction(sign * (r == site), 10**9) for r in range(4)]
        assert largest(rows(orbitals_of(chain, potential)) - here) < 1e-8


@pytest.mark.parametrize("eri", [False, True])
def test_integrals_match_pyscf(random_electrons, eri):
    ao2mo = pytest.importorskip("pyscf.ao2mo")
    system = random_electrons(4, 2, 1, eri=eri)
    packed = np.zeros((10, 10))
    for (i, j, k, m), value in system.eri:
        a, b = i * (i + 1) // 2 + j, k * (k + 1) // 2 + m
        packed[a, b] = packed[b, a] = value
    packed[np.ix_([0, 2, 5, 9], [0, 2, 5, 9])] += np.array(system.pair, dtype=float)
    orbitals = orbitals_of(system)
    expected = ao2mo.restore(1, ao2mo.full(packed, rows(orbitals).T.astype(float)), 4)
    found = [float(orbitals.integral(*place)) for place in product(range(4), repeat=4)]
    assert found == pytest.approx(expected.ravel(), abs=1e-13)
    pair = Solver(system, digits=20).pair_interaction.astype(float)
    assert pair == pytest.approx(np.einsum("iijj->ij", ao2mo.restore(1, packed, 4)))


def assert_occupations_give_each_state(orbitals):
    spectrum = orbitals.spectrum
    energies = np.array([orbitals.energy(p) for p in range(orbitals.count)])
    for k in range(spectrum.dimension):
        held = orbitals.occupations(k)
        assert abs(held.sum() - spectrum.electrons(k)) < 1e-37
        assert abs(held @ energies - spectrum.energy(k)) < 1e-37


def test_occupations_of_every_state_in_every_sector(random_electrons):
    orbitals = orbitals_of(random_electrons(4, 4, 1), members=MEMBERS)
    held = ["".join(str(int(x)) for x in orbitals.occupations(k)) for k in range(5)]
    assert held == ["2200", "2110", "2100", "2210", "2110"]
    assert_occupations_give_each_state(orbitals)
    for k in range(orbitals.spectrum.dimension):
        density = orbitals.occupations(k) @ rows(orbitals) ** 2
        assert largest(density - orbitals.spectrum.density(k)) < 1e-38


def test_a_ring_has_degenerate_orbitals_and_mixed_configurations():
    orbitals = orbitals_of(ring(4))
    assert [orbitals.is_degenerate(p) for p in range(4)] == [False, True, True, False]
    assert largest(rows(orbitals) @ rows(orbitals).T - np.eye(4)) < 1e-38
    assert largest(orbitals.occupations(0) - [2, 1, 1, 0]) < 1e-37
    assert_occupations_give_each_state(orbitals)


def test_what_has_no_orbitals_says_so(abstract):
    with pytest.raises(InputError, match="zero coupling"):
        KohnShamOrbitals(Solver(ring(2), digits=20).diagonalise([0] * 4, 1, states=1))
    with pytest.raises(InputError, match="zero coupling"):
        orbitals_of(abstract)
    with pytest.raises(InputError, match="no pair interaction"):
        _ = Solver(abstract, digits=20).pair_interaction
    with pytest.raises(IndexError, match="no orbital 4"):
        orbitals_of(ring(2)).energy(4)
