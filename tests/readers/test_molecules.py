from fractions import Fraction as F

import numpy as np
import pytest
from scipy.linalg import expm

from numerics.errors import InputError
from numerics.readers import from_integrals, load_system
from numerics.readers.localise import _climb


def rotated(eri, rotation):
    for _ in range(4):
        eri = np.tensordot(eri, rotation, axes=(0, 0))
    return eri


@pytest.fixture(scope="module")
def h4(examples):
    return [load_system(examples / "h4.fcidump", sites=way) for way in ("as-given", "localised")]


def test_localised_integrals_are_the_given_ones_rotated(h4, arrays):
    (h1, eri), (local_h1, local_eri) = (arrays(system, object) for system in h4)
    rotation, tiny = np.array(h4[1].rotation), F(1, 10**170)
    assert abs(rotation.T @ rotation - np.eye(4, dtype=int)).max() < tiny
    assert abs(rotation.T @ h1 @ rotation - local_h1).max() < tiny
    assert abs(rotated(eri, rotation) - local_eri).max() < tiny
    assert h4[0].rotation == ()


def test_localisation_is_a_maximum_to_full_precision(h4, arrays):
    pull = np.einsum("aiii->ai", arrays(h4[1], object)[1])
    assert abs(pull - pull.T).max() < F(1, 10**170)
    eri, rng = arrays(h4[1])[1], np.random.default_rng(0)
    for size in np.geomspace(1e-3, 3, 50):
        generator = size * rng.normal(size=(4, 4))
        other = rotated(eri, expm(generator - generator.T))
        assert np.einsum("iiii", other) < np.einsum("iiii", eri)


def test_sites_follow_the_chain(h4, arrays):
    repulsion = np.einsum("iijj->ij", arrays(h4[1])[1])
    assert (np.diff(repulsion[0]) < 0).all()


def test_a_symmetric_saddle_is_left(examples, arrays):
    eri = arrays(load_system(examples / "h2.fcidump", sites="as-given"))[1]
    even_and_odd = eri[:2, :2, :2, :2]
    assert even_and_odd[0, 1, 1, 1] == even_and_odd[1, 0, 0, 0] == 0
    assert abs(_climb(even_and_odd, np.eye(2))[1]) == pytest.approx(np.full((2, 2), 0.5**0.5))


def test_sites_do_not_depend_on_the_given_basis_or_the_digits(examples, h4, arrays):
    h1, eri = arrays(h4[0])
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(4, 4)))[0]
    other = from_integrals(turn.T @ h1 @ turn, rotated(eri, turn), 4)
    assert np.array(other.potential, float) == pytest.approx(np.array(h4[1].potential, float))
    coarse = load_system(examples / "h4.fcidump", digits=5)
    assert abs(np.array(coarse.rotation) - h4[1].rotation).max() < 1e-44


@pytest.mark.parametrize("symmetry", [1, 4, 8])
def test_pyscf_packings(h4, arrays, symmetry):
    ao2mo = pytest.importorskip("pyscf.ao2mo")
    h1, eri = arrays(h4[0])
    packed = ao2mo.restore(symmetry, eri, 4)
    core = h4[0].core_energy
    assert from_integrals(h1, packed, (2, 2), core_energy=core, sites="as-given") == h4[0]


def test_spin_from_a_pair(h4, arrays):
    assert from_integrals(*arrays(h4[0]), (3, 1), sites="as-given").multiplicity == 3
    assert from_integrals(*arrays(h4[0]), np.int64(3), sites="as-given").multiplicity == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda h1, eri: (h1, eri.transpose(0, 2, 1, 3), 4), "chemists' order"),
        (lambda h1, eri: (h1 + 1j, eri, 4), "complex"),
        (lambda h1, eri: ((h1, h1), eri, 4), "unrestricted"),
        (lambda h1, eri: (h1, eri[:3], 4), "does not fit 4 orbitals"),
        (lambda h1, eri: (h1 + np.tri(4), eri, 4), "not symmetric"),
        (lambda h1, eri: (h1, eri * np.nan, 4), "NaN"),
        (lambda h1, eri: (h1, "eri", 4), "no array of numbers"),
        (lambda h1, eri: (h1, eri, 9), "impossible"),
        (lambda h1, eri: (h1, eri, (5, 0)), "multiplicity"),
    ],
)
def test_bad_arrays(h4, arrays, change, message):
    with pytest.raises(InputError, match=message):
        from_integrals(*change(*arrays(h4[0])))
