"""The orbitals of `solve` and its Hartree, exchange and correlation, against outside values."""

from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import combinations
from pathlib import Path

import gmpy2
import numpy as np
import pytest

from numerics import Solver, lattice, load_system, solve, working_digits
from numerics.arithmetic.precision import largest, real, reals
from numerics.ensemble.results import PARTS
from numerics.schemes import HartreeExchange

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def precision():
    with working_digits(100):
        yield


def distance(left, right):
    return largest(reals([left]) - reals([right]))


def ring(sites, electrons, **keys):
    return lattice(shape="ring", sites=sites, electrons=electrons, hopping=1, **{"U": 2, **keys})


class FockSpace:
    """A lattice in Jordan-Wigner matrices and float64; it shares no code with the solver."""

    def __init__(self, system):
        sites, lower, sign = system.sites, np.array([[0, 1], [0, 0]]), np.diag([1.0, -1])
        modes = [[sign] * m + [lower] + [np.eye(2)] * (2 * sites - m - 1) for m in range(2 * sites)]
        up, down = np.array([reduce(np.kron, x) for x in modes]).reshape(2, sites, 4**sites, -1)
        self.E = sum(c.mT[:, None] @ c for c in (up, down))
        self.n = np.einsum("iiab->iab", self.E)
        self.T = np.tensordot(np.array(system.kinetic, dtype=float), self.E)
        self.w = np.array(system.pair, dtype=float)
        pairs = np.tensordot(self.w, self.n[:, None] @ self.n)
        self.W = (pairs - np.tensordot(self.w.diagonal(), self.n, 1)) / 2
        raising, spin = (up.mT @ down).sum(axis=0), (up.mT @ up - down.mT @ down).sum(axis=0) / 2
        self._raising, self._spin = raising, spin

    def state(self, member, potential, coupling):
        """States of one energy are told apart by W, as at a coupling just above zero."""
        one = np.eye(len(self.T))
        misses = self.n.sum(axis=0) - member.electrons * one, self._raising
        misses += (2 * self._spin - (member.multiplicity - 1) * one,)
        values, vectors = np.linalg.eigh(sum(x.T @ x for x in misses))
        basis = vectors[:, values < 1e-9]
        h = self.T + coupling * self.W + np.tensordot(np.array(potential, dtype=float), self.n, 1)
        values, vectors = np.linalg.eigh(basis.T @ h @ basis)
        level = basis @ vectors[:, abs(values - values[member.place]) < 1e-9]
        below = (values < values[member.place] - 1e-9).sum()
        return level @ np.linalg.eigh(level.T @ self.W @ level)[1][:, member.place - below]


KINDS = [
    ((3, 2, 1), "0.3,0.1"),
    ((3, 3, 2), "0.2,0.15,0.1"),
    ((3, 2, 1), "T1=0.3,S1=0.1"),
    ((3, 2, 1), "cation:D0=0.2,anion:D0=0.1,cation2:S0=0.1"),
]


@pytest.mark.parametrize(("sector", "weights"), KINDS)
def test_every_kind_of_ensemble_against_fock_space(random_electrons, sector, weights):
    system = random_electrons(*sector).scaled(Fraction(1, 4))
    found, space = solve(system, weights, digits=20), FockSpace(system)
    xi, v_s = np.array(found.weights, dtype=float), found.ks_potential.astype(float)

    def mean(operator, potential=v_s, coupling=0):
        states = [space.state(member, potential, coupling) for member in found.members]
        return np.array([x @ operator @ x for x in states])

    def exact(operator):
        return xi @ mean(operator, system.potential, 1)

    def slopes(operator):
        steps = 1e-5 * np.eye(system.sites)
        return np.array([xi @ (mean(operator, v_s + h) - mean(operator, v_s - h)) for h in steps])

    energies, columns = np.linalg.eigh(np.array(system.kinetic, dtype=float) + np.diag(v_s))
    occupations = mean(np.einsum("ip,jp,ijab->pab", columns, columns, space.E))
    n, e_hx = exact(space.n), xi @ mean(space.W)
    e_h, v_h = n @ space.w @ n / 2, space.w @ n
    t_c = exact(space.T) - xi @ mean(space.T)
    v_hxc = v_s - np.array(system.potential, dtype=float)
    v_hx = np.linalg.pinv(slopes(space.n), 1e-6) @ slopes(space.W)
    expected = {
        "orbital_energies": energies,
        "occupations": occupations,
        "ensemble_occupations": xi @ occupations,
        "E_H": e_h,
        "E_x": e_hx - e_h,
        "E_xc": t_c + exact(space.W) - e_h,
        "T_c": t_c,
        "U_c": exact(space.W) - e_hx,
        "v_H": v_h,
        "v_Hx": v_hx,
        "v_x": v_hx - v_h + v_h.mean(),
        "v_xc": v_hxc - v_h - (v_hxc - v_h).mean(),
        "v_c": v_hxc - v_hxc.mean() - v_hx,
    }
    for name in PARTS:
        assert distance(found.to_json()[name], expected[name]) < (1e-8 if "v_" in name else 1e-13)
    assert distance(abs(found.orbitals), abs(columns.T)) < 1e-13
    assert (found.homo, found.lumo) == ((0, 1) if system.electrons == 2 else (1, 2))


def test_closed_forms_of_one_and_two_electrons(random_electrons):
    pair = solve(random_electrons(4, 2, 1), digits=40)
    assert (
        distance([pair.E_x, *pair.v_x], [-pair.E_H / 2, *(pair.v_H.mean() - pair.v_H) / 2]) < 1e-45
    )
    assert distance(pair.orbitals[0], [gmpy2.sqrt(n / 2) for n in pair.ensemble_density]) < 1e-45
    alone = solve(random_electrons(4, 1, 2), digits=40)
    assert distance([alone.E_x + alone.E_H, alone.T_c, alone.U_c, *alone.v_c], 0) < 1e-45


def test_a_molecule_against_pyscf():
    pytest.importorskip("pyscf")
    from pyscf import ao2mo, fci, scf
    from pyscf.tools import fcidump

    system = load_system(EXAMPLES / "h4.fcidump", digits=20)
    found, given = solve(system, digits=20), fcidump.read(EXAMPLES / "h4.fcidump", verbose=False)
    sites = np.array(system.rotation, dtype=float)
    h1, eri = sites.T @ given["H1"] @ sites, ao2mo.full(given["H2"], sites)
    eri, kinetic = ao2mo.restore(1, eri, 4), h1 - np.diag(h1.diagonal())
    solver = fci.direct_spin0.FCI()
    one, two = solver.make_rdm12(solver.kernel(h1, eri, 4, 4)[1], 4, 4)
    occupied = np.linalg.eigh(kinetic + np.diag(found.ks_potential.astype(float)))[1][:, :2]
    ks = 2 * occupied @ occupied.T
    coulomb, exchange = scf.hf.dot_eri_dm(eri, ks)
    e_hx = (ks * (coulomb - exchange / 2)).sum() / 2
    e_h = np.einsum("i,iijj,j", one.diagonal(), eri, one.diagonal()) / 2
    expected = e_h, e_hx - e_h, (kinetic * (one - ks)).sum(), (eri * two).sum() / 2 - e_hx
    assert distance([found.E_H, found.E_x, found.T_c, found.U_c], expected) < 1e-12


@pytest.mark.parametrize("case", ["general integrals", "multiplet"])
def test_v_hx_is_the_derivative_found_by_differences(random_electrons, case):
    system, weights = random_electrons(4, 3, 2, eri=True), "D1=0.2,D2=0.1,D3=0.05,Q1=0.1"
    if case == "multiplet":
        bonds = [[j, k, 1] for j, k in combinations(range(4), 2)]
        system = lattice(sites=4, electrons=2, hopping=bonds, U=1, potential=[0, 0, 0, 0.5])
        weights = "0.1,0.1"
    found = solve(system.scaled(Fraction(1, 4)), weights, digits=30)
    solver = Solver(system.scaled(Fraction(1, 4)), digits=50, members=found.members)
    expected = HartreeExchange(solver, found.ks_potential, found.weights).potential
    assert distance(found.v_Hx, expected) < 1e-35 < 1e-4 < largest(expected)
    mixed = found.degenerate_orbitals, found.degenerate_ks_states
    assert mixed == ((((1, 2),), ((1, 2),)) if case == "multiplet" else ((), ()))
    assert distance(found.ensemble_occupations @ found.orbitals**2, found.ensemble_density) < 1e-35


@pytest.mark.parametrize("case", ["crossing", "ring"])
def test_a_crossing_has_the_natural_orbitals_of_its_mixture(case):
    system, weights = ring(4, 4), ""
    if case == "crossing":
        system, weights = load_system(EXAMPLES / "crossing.toml"), "0.3,0.1"
    found = solve(system, weights, digits=30)
    assert found.status == "ks_level_crossing"
    missing = {name for name in PARTS if getattr(found, name) is None}
    assert missing == {"occupations", "E_x", "U_c", "v_Hx", "v_x", "v_c"}
    rows, theta = found.orbitals, found.ensemble_occupations
    h = reals(system.kinetic) + np.diag(found.ks_potential)
    assert distance(rows @ h @ rows.T, np.diag(found.orbital_energies)) < 1e-35
    assert distance(theta @ rows**2, found.ensemble_density) < 1e-35
    if case == "ring":
        assert distance(found.orbital_energies, [-2, 0, 0, 2]) < 1e-35
        assert distance([found.E_H, theta[0], theta[1] + theta[2]], [4, 2, 2]) < 1e-35
        assert found.degenerate_orbitals == ((1, 2),)
    else:
        space = FockSpace(system)
        states = [space.state(member, system.potential, 1) for member in found.members]
        kinetic = reals(found.weights) @ [x @ space.T @ x for x in states]
        t_s = theta @ (rows @ reals(system.kinetic) @ rows.T).diagonal()
        assert distance(found.T_c, kinetic - t_s) < 1e-13


def test_what_is_not_defined_is_left_out(abstract):
    def given(solution):
        return {name for name in (*PARTS, "orbitals") if solution.to_json()[name] is not None}

    assert given(solve(abstract, "1/3", digits=20)) == {"T_c", "U_c"}
    dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=3, potential=[0, 1])
    traces = solve(dimer, "1/3,1/3", digits=20)
    assert given(traces) == {"E_H", "E_x", "E_xc", "T_c", "U_c", "v_H"}
    assert distance([traces.E_H, traces.E_x, traces.T_c, traces.U_c], [3, -1, 0, 0]) < 1e-25
    assert given(solve(ring(5, 2), "0.2", digits=20)) == set()


@pytest.mark.parametrize("middle", ["0.7136", "0.713601"])
def test_spin_couplings_that_tie_leave_no_hx_potential(middle):
    """Particle-hole symmetry makes v_s = 0. At the first U the three exchange integrals agree."""
    U = np.array([2, Fraction(middle), 1])
    potential = list(-U / 2)
    bonds = [[0, 1, 3], [1, 2, 4]]
    trimer = lattice(sites=3, electrons=3, hopping=bonds, U=list(U), potential=potential)
    found = solve(trimer, "0.2,0.2,0.1", digits=20)
    assert found.status == "ok" and found.E_x is not None and found.v_xc is not None
    if middle == "0.7136":
        assert found.v_Hx is found.v_x is found.v_c is None
    else:
        assert distance(found.v_Hx, reals(potential).mean() - reals(potential)) < 1e-24


@pytest.mark.parametrize("case", ["close orbitals", "idle interaction"])
def test_only_correct_digits_are_written(case):
    system = ring(5, 2, potential=[0, "1e-18", 0, 0, 0])
    if case == "idle interaction":
        system = ring(5, 1, U=10**20)
    found, better = (solve(system, digits=digits).to_json() for digits in (30, 80))
    for name in (*PARTS, "orbitals"):
        written = np.array(found[name], dtype=object).flat
        for text, exact in zip(written, reals([better[name]]).flat, strict=True):
            last = 10.0 ** Decimal(text).as_tuple().exponent if text != "0" else 1e-12
            assert abs(real(text) - exact) <= last, name
    assert len(found["orbitals"][1][0]) > 20
