"""Diagonalisation, held against PySCF and against the eigenvalue equation."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from numerics import InputError, Solver, lattice, solve, working_digits
from numerics.arithmetic import limbs
from numerics.arithmetic.precision import identity, largest, real, reals
from numerics.eigensolver import rough, rough_sparse
from numerics.hamiltonian import factorised, two_body
from numerics.hamiltonian.basis import spin_basis
from numerics.limits import check_size
from numerics.systems import spin_dimension

SECTORS = [(3, 1, 2), (4, 2, 1), (4, 2, 3), (4, 3, 2), (4, 3, 4), (4, 4, 1), (5, 4, 3), (5, 7, 2)]


@pytest.fixture(autouse=True)
def precision():
    with working_digits(60):
        yield


def full_ci(system):
    """All energies of the system's spin: those of M = S that M = S + 1 does not share."""
    direct_spin1 = pytest.importorskip("pyscf.fci.direct_spin1")
    sites = system.sites
    one = np.array(system.kinetic, dtype=float) + np.diag(np.array(system.potential, dtype=float))
    two = np.einsum("ik,ij,kl->ijkl", np.array(system.pair, dtype=float), *[np.eye(sites)] * 2)
    for (i, j, k, m), value in system.eri:
        for place in {(*a, *b) for a in ((i, j), (j, i)) for b in ((k, m), (m, k))}:
            for image in {place, place[2:] + place[:2]} if (i, j) != (k, m) else {place}:
                two[image] += float(value)

    def energies(down):
        up = system.electrons - down
        if down < 0 or up > sites:
            return []
        return np.linalg.eigvalsh(direct_spin1.pspace(one, two, sites, (up, down), np=10**4)[1])

    down = (system.electrons - system.multiplicity + 1) // 2
    found = list(energies(down))
    for higher in energies(down - 1):
        found.pop(int(np.abs(np.array(found) - higher).argmin()))
    return found


@pytest.mark.parametrize("eri", [False, True])
@pytest.mark.parametrize("sector", [*SECTORS, (6, 6, 5)])
def test_every_energy_matches_pyscf(random_electrons, sector, eri):
    system = random_electrons(*sector, eri=eri)
    spectrum = Solver(system, digits=20).diagonalise(system.potential, 1, states=1)
    energies = [float(spectrum.energy(k)) for k in range(system.dimension)]
    assert energies == pytest.approx(full_ci(system), abs=1e-12)


@pytest.mark.parametrize("eri", [False, True])
def test_triplet_and_ion_energies_match_pyscf(random_electrons, eri):
    system = random_electrons(4, 4, 1, eri=eri)
    weights = "T1=0.2,anion:D0=0.1,T2=0.1,cation:D0=0.1,cation:Q1=0.05,S1=0.05,cation2:T1=0"
    found = solve(system, weights, digits=20)
    for member, energy in zip(found.members, found.energies, strict=True):
        sector = replace(system, electrons=member.electrons, multiplicity=member.multiplicity)
        assert float(energy) == pytest.approx(full_ci(sector)[member.place], abs=1e-12)


@pytest.mark.parametrize("sector", [(5, 5, 2), (6, 6, 1), (6, 5, 4), (5, 9, 2)])
def test_generators_commute_as_those_of_the_unitary_group(sector):
    basis, sites = spin_basis(*sector), sector[0]
    assert basis.dimension == spin_dimension(*sector)
    found = basis.generators(np.ones((sites, sites), dtype=bool))
    E = np.zeros((sites, sites, basis.dimension, basis.dimension))
    E[found.p, found.q, found.bra, found.ket] = found.roots().astype(float)[found.code]
    for p in range(sites):
        for q in range(p + 1, sites):
            difference = np.diag(basis.occupations[:, p] - basis.occupations[:, q])
            assert np.allclose(E[p, q] @ E[p, q].T - E[p, q].T @ E[p, q], difference)
            for r in range(q + 1, sites):
                assert np.allclose(E[p, q] @ E[q, r] - E[q, r] @ E[p, q], E[p, r])


def check_states(solver, spectrum, count, tolerance):
    vectors = np.array([spectrum.vector(k) for k in range(count)])
    assert largest(vectors @ vectors.T - identity(count)) < tolerance
    for k, x in enumerate(vectors):
        kinetic, interaction = solver.apply_kinetic(x), solver.apply_interaction(x)
        image = kinetic + interaction * spectrum.coupling
        image += solver.apply_potential(spectrum.potential, x)
        assert largest(image - x * spectrum.energy(k)) < tolerance
        assert abs(x @ kinetic - spectrum.kinetic(k)) < tolerance
        assert abs(x @ interaction - spectrum.interaction(k)) < tolerance
        assert largest(solver.transition_density(x, x) - spectrum.density(k)) < tolerance


@pytest.mark.parametrize("coupling", [0, "1e-30", "1e-6", 1, -3])
@pytest.mark.parametrize("sector", [(3, 3, 2), (4, 4, 1), (4, 4, 3)])
def test_all_states_solve_the_eigenvalue_equation(random_electrons, sector, coupling):
    system = random_electrons(*sector, eri=True)
    solver = Solver(system, digits=60)
    spectrum = solver.diagonalise([v + 7 for v in system.potential], coupling, states=2)
    check_states(solver, spectrum, system.dimension, 1e-57)


@pytest.mark.parametrize("coupling", [0, 1])
def test_abstract_states(abstract, coupling):
    solver = Solver(abstract, digits=60)
    spectrum = solver.diagonalise(abstract.potential, coupling, states=1)
    check_states(solver, spectrum, 5, 1e-58)
    operators = np.array(abstract.density_operators, dtype=float)
    matrix = np.tensordot(np.array(abstract.potential, dtype=float), operators, 1)
    matrix += (reals(abstract.kinetic) + reals(abstract.interaction) * coupling).astype(float)
    assert [float(spectrum.energy(k)) for k in range(5)] == pytest.approx(
        np.linalg.eigvalsh(matrix)
    )


@pytest.mark.parametrize("scale", [Fraction(1, 10**12), 1, 10**12])
@pytest.mark.parametrize("digits", [20, 700])
def test_dimer_in_any_unit_at_any_precision(scale, digits):
    dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, scale]], U=scale)
    with working_digits(digits):
        energy = Solver(dimer, digits=digits).diagonalise([0, 0], 1, states=1).energy(0)
        assert abs(energy / real(scale) - (1 - real(17) ** 0.5) / 2) < real(10) ** -digits


def test_open_shells_are_one_level_ordered_by_the_interaction(random_electrons):
    system = random_electrons(3, 3, 2)
    solver = Solver(system, digits=60)
    free, weak = (solver.diagonalise(system.potential, a, states=5) for a in (0, "1e-25"))
    assert free.level(3) == range(3, 5) and free.is_unique(3)
    assert weak.level(3) == range(3, 4)
    for k in range(8):
        slope = (weak.energy(k) - free.energy(k)) / weak.coupling
        assert abs(slope - free.interaction(k)) < 1e-22
        assert largest(weak.vector(k) - free.vector(k)) < 1e-22


@pytest.mark.parametrize(("coupling", "level"), [(1, range(1, 3)), (0, range(1, 3))])
def test_a_multiplet_does_not_depend_on_the_route(coupling, level):
    solver = Solver(lattice(shape="ring", sites=4, electrons=2, hopping=1, U=3), digits=60)
    aside = solver.diagonalise(reals(["1e-30", 0, "3e-30", 0]), coupling, states=2)
    direct, roundabout = (
        solver.diagonalise([0] * 4, coupling, states=2, near=x) for x in (None, aside)
    )
    assert direct.level(1) == level and not direct.is_unique(1) and direct.is_unique(0)
    assert largest(direct.vector(1) - roundabout.vector(1)) < 1e-55
    check_states(solver, direct, 4, 1e-57)


def test_sparse_path_finds_every_copy_of_a_degenerate_level(monkeypatch):
    ring = lattice(shape="ring", sites=6, electrons=6, hopping=1, U=4)

    def solved():
        solver = Solver(ring, digits=40)
        spectrum = solver.diagonalise(ring.potential, 1, states=3)
        chi = solver.response(spectrum, ["0.7", "0.1", "0.1", "0.1"])
        return spectrum.level(2), reals([*map(spectrum.energy, range(7)), *chi.flat])

    dense_level, dense = solved()
    monkeypatch.setattr(rough, "DENSE_STATES", 100)
    level, sparse = solved()
    assert level == dense_level == range(2, 4)
    assert largest(sparse - dense) < 1e-38


def test_sparse_path_without_hopping(monkeypatch):
    """H is diagonal, so a factorisation of H - E meets pivots that are all but zero."""
    monkeypatch.setattr(rough, "DENSE_STATES", 100)
    atoms = lattice(sites=7, electrons=7, hopping=[], U=2)
    spectrum = Solver(atoms, digits=40).diagonalise(atoms.potential, 1, states=1)
    assert spectrum.level(0) == range(14) and abs(spectrum.energy(13)) < 1e-38


def test_factorisations_agree_with_the_dense_path(monkeypatch, grid, random_electrons):
    """Of the matrix on a grid, and of a general interaction."""
    systems = grid(26, 6, "x^2/8", stencil=5), random_electrons(6, 4, 3, eri=True)

    def solved(system):
        solver = Solver(system, digits=40)
        spectrum = solver.diagonalise(system.potential, "0.7", states=2)
        chi = solver.response(spectrum, ["0.8", "0.2"])
        return reals([spectrum.energy(1), spectrum.interaction(1), *chi.flat])

    dense = [solved(system) for system in systems]
    monkeypatch.setattr(rough, "DENSE_STATES", 100)
    monkeypatch.setattr(two_body, "EXPLICIT_STATES", 100)
    for system, expected in zip(systems, dense, strict=True):
        assert largest(solved(system) - expected) < 1e-38
    # As in larger molecules, and at more digits than one product of limbs can hold.
    monkeypatch.setattr(rough_sparse, "MAX_CHOLESKY_STATES", 0)
    monkeypatch.setattr(factorised, "LEADING_LIMB", limbs.EXACT_TERMS)
    assert largest(solved(systems[1]) - dense[1]) < 1e-38


def test_a_factorised_hamiltonian_is_the_explicit_one(monkeypatch, random_electrons):
    system = random_electrons(5, 5, 2, eri=True)

    def hamiltonian():
        return Solver(system, digits=60)._sectors.many_body[0].hamiltonian(real("0.7")).fixed

    explicit = hamiltonian()
    monkeypatch.setattr(two_body, "EXPLICIT_STATES", 0)
    monkeypatch.setattr(factorised, "CACHED_ROWS", 0)
    monkeypatch.setattr(factorised, "FEWEST_ROUGH_STATES", 20)
    in_factors, unit = hamiltonian(), np.eye(system.dimension)
    assert isinstance(in_factors, factorised.FactorisedOperator)
    for matrix in in_factors.dense, in_factors.rough_times(unit):
        assert matrix == pytest.approx(explicit.dense, abs=1e-14)
    assert in_factors.diagonal == pytest.approx(explicit.diagonal, abs=1e-14)
    assert in_factors.size > np.abs(np.linalg.eigvalsh(explicit.dense)).max()
    vector = reals(np.cos(np.arange(system.dimension))) / 3
    assert largest(in_factors @ vector - explicit @ vector) < 1e-62


@pytest.mark.parametrize("sparse", [False, True])
def test_the_response_has_all_its_digits_at_any_precision(monkeypatch, random_electrons, sparse):
    """The last steps of its solve are cut short, by a rule that depends on the number of limbs."""
    system = random_electrons(4, 4, 1)
    with working_digits(90):
        states = Solver(system, digits=90).diagonalise(system.potential, 1, states=20)
        expected = 0
        for j in range(1, 20):
            density = (states.vector(0) * states.vector(j)) @ spin_basis(4, 4, 1).occupations
            expected += 2 * np.outer(density, density) / (states.energy(0) - states.energy(j))
        monkeypatch.setattr(rough, "DENSE_STATES", 10 if sparse else 20)
        for digits in range(20, 80, 5):
            solver = Solver(system, digits=digits)
            chi = solver.response(solver.diagonalise(system.potential, 1, states=1), [1])
            assert largest(chi - expected) < 10.0**-digits


def test_bad_arguments_are_named(random_electrons):
    system = random_electrons(3, 2, 1)
    solver = Solver(system, digits=30)
    with pytest.raises(InputError, match="from 1 to 6"):
        solver.diagonalise(system.potential, 1, states=7)
    for potential in ([0, 0], [0, 0, float("nan")]):
        with pytest.raises(InputError, match="3 finite numbers"):
            solver.diagonalise(potential, 1, states=1)
    with pytest.raises(IndexError, match="no state 6"):
        solver.diagonalise(system.potential, 0, states=1).density(6)
    with pytest.raises(InputError, match="'tuned' or 'plain'"):
        Solver(system, digits=30, path="fast")
    with pytest.raises(InputError, match="no states"):
        Solver(replace(system, multiplicity=2), digits=30)


@pytest.mark.parametrize(
    ("sector", "eri", "message"),
    [
        ((12, 12, 1), False, "226,512 states.*limit is 120,000"),
        ((3000, 3000, 1), False, "about 1e1799 states"),
        ((10**9, 10**9, 1), False, "1,000,000,000 sites.*limit is 200"),
        ((201, 1, 2), False, "201 sites"),
        ((100, 2, 1), True, "5,050 states.*990 in 100 orbitals"),
    ],
)
def test_the_size_limit_says_the_size(sector, eri, message):
    with pytest.raises(InputError, match=message):
        check_size(*sector, eri=eri)


def test_the_documented_sizes_are_accepted():
    for sector, states in {(11, 11, 2): 104_544, (200, 2, 1): 20_100}.items():
        check_size(*sector)
        assert spin_dimension(*sector) == states
