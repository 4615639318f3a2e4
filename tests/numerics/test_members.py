"""Ensembles of several spins and electron numbers."""

from dataclasses import replace
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

from numerics import (
    Degenerate,
    Functionals,
    InputError,
    Member,
    Solver,
    lattice,
    read_ensemble,
    solve,
    working_digits,
)
from numerics.arithmetic.precision import identity, largest, real, reals
from numerics.eigensolver import rough
from numerics.ensemble.solution import QUANTITIES
from numerics.hamiltonian import two_body

MIXED = "cation:D0=0.2,S2=0.05,T1=0.15,anion:D0=0.1,S1=0.1"


@pytest.fixture(autouse=True)
def precision():
    with working_digits(80):
        yield


def distance(left, right):
    return largest(reals([left]) - reals([right]))


@pytest.fixture
def system(random_electrons):
    return random_electrons(3, 2, 1, eri=True)


@pytest.fixture
def mixed(system):
    members, weights = read_ensemble(MIXED, system)
    return Solver(system, digits=80, members=members), reals(weights)


@pytest.mark.parametrize("coupling", [0, 1])
def test_members_come_first_and_the_rest_follow_by_sector(system, mixed, coupling):
    solver, _ = mixed
    spectrum = solver.diagonalise(system.potential, coupling, states=2)
    rest = [(2, 1, range(3, 6)), (1, 2, range(1, 3)), (2, 3, range(1, 3)), (3, 2, range(1, 8))]
    order = [*solver.members, *((n, m, place) for n, m, places in rest for place in places)]
    assert spectrum.dimension == solver.dimension == len(order)
    for k, (electrons, multiplicity, place) in enumerate(order):
        sector = replace(system, electrons=electrons, multiplicity=multiplicity)
        alone = Solver(sector, digits=80).diagonalise(system.potential, coupling, states=1)
        assert (spectrum.electrons(k), k in spectrum.level(k)) == (electrons, True)
        for name in ("energy", "density", "kinetic", "interaction"):
            assert distance(getattr(spectrum, name)(k), getattr(alone, name)(place)) < 1e-75


@pytest.mark.parametrize("coupling", [0, 1])
def test_vectors_are_eigenvectors_in_the_direct_sum(system, mixed, coupling):
    solver, _ = mixed
    spectrum = solver.diagonalise(system.potential, coupling, states=6)
    vectors = np.array([spectrum.vector(k) for k in range(solver.dimension)])
    assert largest(vectors @ vectors.T - identity(solver.dimension)) < 1e-75
    for k, x in enumerate(vectors):
        image = solver.apply_kinetic(x) + solver.apply_potential(system.potential, x)
        assert (
            distance(image + solver.apply_interaction(x) * coupling, x * spectrum.energy(k)) < 1e-75
        )
        assert distance(solver.transition_density(x, x), spectrum.density(k)) < 1e-75


@pytest.mark.parametrize("coupling", [0, "1e-30", 1])
@pytest.mark.parametrize("helped", [False, True])
def test_round_trip_with_weights_that_do_not_sum_to_one(system, mixed, coupling, helped):
    solver, weights = mixed
    base = solver.diagonalise(system.potential, coupling, states=6)
    potential = base.potential + reals([1, -2, 0]) * real("1e-25")
    weights = weights * 3 / 2
    weights[2] = weights[5] + real("1e-25")  # S2 above S1, as in a difference quotient
    source = solver.diagonalise(potential, coupling, states=6, near=base)
    density = weights @ [source.density(k) for k in range(6)]
    found = solver.invert(density, weights, coupling, near=base if helped else None)
    assert distance(found.potential, potential - potential.mean()) < 1e-74
    for k in range(6):
        shift = potential.mean() * found.electrons(k)
        assert distance(found.energy(k) + shift, source.energy(k)) < 1e-74


def test_weights_are_ordered_inside_each_sector_only(mixed):
    solver, weights = mixed
    weights[[2, 5]] = weights[[5, 2]]
    with pytest.raises(InputError, match="descend"):
        solver.invert([Fraction(2, 3)] * 3, weights, 1)


@pytest.mark.parametrize(
    "members", [[], [(2, 3, 0)], [(2, 1, 0), (2, 3, 1)], [(2, 1, 0), (7, 2, 0)]]
)
def test_impossible_members_are_refused(system, members):
    with pytest.raises(InputError):
        Solver(system, digits=20, members=members)


def test_an_abstract_space_has_one_sector(abstract):
    with pytest.raises(InputError, match="abstract"):
        solve(abstract, "T1=0.1")


def test_n_centred_dimer_has_its_closed_forms():
    """Senjean and Fromager, Phys. Rev. A 98, 022513 (2018)."""
    dimer = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=3)
    solver = Solver(dimer, digits=60, members=[Member(2, 1, 0), Member(1, 2, 0), Member(3, 2, 0)])
    n, xi = real("1.3"), real("0.2")
    at = Functionals(solver, [n, 2 - n], [xi, xi])
    assert distance(at.T_s, -2 * gmpy2.sqrt((1 - xi) ** 2 - (1 - n) ** 2)) < 1e-58
    assert distance(at.E_Hx, 3 * (1 + (1 - 2 * xi) * ((1 - n) / (1 - xi)) ** 2) / 2) < 1e-58


def test_the_plain_path_agrees(system):
    weights = "T1=0.3,cation:D0=0.2"
    tuned, plain = (solve(system, weights, digits=20, path=path) for path in ("tuned", "plain"))
    assert tuned.status == plain.status == "ok"
    for name in QUANTITIES:
        assert distance(getattr(tuned, name), getattr(plain, name)) < 1e-30, name


def test_the_sparse_path_agrees(monkeypatch, random_electrons):
    system = random_electrons(5, 4, 1, eri=True)
    members, weights = read_ensemble("T1=0.3,anion:D0=0.1", system)

    def solved():
        solver = Solver(system, digits=30, members=members)
        states = solver.invert(["0.8"] * 5, weights, 1)
        return [states.energy(2), *states.potential, *solver.response(states, weights).flat]

    dense = solved()
    monkeypatch.setattr(rough, "DENSE_STATES", 46)  # the triplets stay dense
    monkeypatch.setattr(two_body, "EXPLICIT_STATES", 46)
    assert distance(solved(), dense) < 1e-27


def test_each_excitation_is_the_sum_of_its_parts(system):
    found = solve(replace(system, core_energy=Fraction(7)), MIXED)
    ground, cation, anion = found.energies[[0, 1, 4]]
    charged = found.ionisation_energy, found.electron_affinity, found.fundamental_gap
    expected = [
        *found.energies[1:] - ground,
        cation - ground,
        ground - anion,
        cation + anion - 2 * ground,
    ]
    for split, exact in zip([*found.excitation_energies, *charged], expected, strict=True):
        assert (
            distance([split.exact, split.kohn_sham + split.weight_derivatives], [exact] * 2) < 1e-50
        )
    orbitals = np.linalg.eigvalsh(
        np.array(system.kinetic + np.diag(found.ks_potential), dtype=float)
    )
    assert distance(found.fundamental_gap.kohn_sham, orbitals[1] - orbitals[0]) < 1e-13
    assert (
        distance(found.fundamental_gap.weight_derivatives, found.dE_Hxc_dxi[[0, 3]].sum()) < 1e-50
    )


def test_one_electron_can_be_ionised():
    atom = lattice(shape="chain", sites=3, electrons=1, hopping=1, U=2, potential=[0, -3, 0.5])
    found = solve(atom, "cation:S0=0.4", digits=20)
    assert found.status == "ok" and found.weights[0] == 1 and found.electron_affinity is None
    assert distance(found.ionisation_energy, [-found.energies[0]] * 2 + [0]) < 1e-20


def test_only_states_of_one_sector_make_a_level():
    ring = lattice(shape="ring", sites=3, electrons=2, hopping=1, U=2)
    found = solve(ring, "T1=0.3", digits=20)
    assert (found.status, found.level_names) == (Degenerate.status, ["T1", "T2"])
    assert found.to_json()["suggested_weights"] == "T1=0.15,T2=0.15"
    assert solve(ring, found.suggested_weights, digits=20).status == "ok"
    free = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=0, potential=[0, 1])
    found = solve(free, "T1=0.3,S1=0.1", digits=20)
    assert found.status == "ok" and distance(*found.energies[1:]) < 1e-20
