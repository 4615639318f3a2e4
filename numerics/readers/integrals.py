"""Molecules from one- and two-electron integrals over real orthonormal orbitals."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from numerics.errors import InputError
from numerics.limits import check_size
from numerics.readers.localise import localise
from numerics.readers.numbers import exact, places_for, whole
from numerics.readers.sector import check_electrons, check_multiplicity
from numerics.readers.text import located, quote, suggest
from numerics.systems import ElectronSystem, Matrix

Indices = tuple[int, int, int, int]

ROUNDING = 1e-8
"""Copies of one integral may differ by this much: programs write as few as eight decimals."""
"""Copies of one integral may differ by this much, relative to max(1, its size)."""


def canonical(p: int, q: int, r: int, s: int) -> Indices:
    """The one of the eight equal (pq|rs) with p >= q, r >= s and (p, q) >= (r, s)."""
    left, right = (max(p, q), min(p, q)), (max(r, s), min(r, s))
    return (*max(left, right), *min(left, right))


def wants_localised(sites: str) -> bool:
    choice = str(sites).lower().replace("localized", "localised").replace("_", "-")
    if choice not in ("localised", "as-given"):
        remedy = suggest(choice, ["localised", "as-given"])
        raise InputError(f"{quote(sites)} is no choice of sites; {remedy}")
    return choice == "localised"


def molecule(
    h1: Matrix,
    eri: Mapping[Indices, Fraction],
    *,
    core_energy: Fraction,
    electrons: int,
    multiplicity: int,
    places: int,
    localised: bool,
) -> ElectronSystem:
    """The system whose v_ext is the diagonal of h1, and whose T is the rest."""
    orbitals = range(len(h1))
    integrals = tuple(sorted((indices, value) for indices, value in eri.items() if value))
    rotation = tuple(tuple(Fraction(i == j) for j in orbitals) for i in orbitals)
    # With only (ii|jj) the orbitals are lattice sites already, whatever the sign of U.
    is_lattice = all(p == q and r == s for (p, q, r, s), _ in integrals)
    if localised and not is_lattice:
        rotation, h1, integrals = localise(h1, integrals, places)
    system = ElectronSystem(
        kinetic=tuple(tuple(h1[i][j] * (i != j) for j in orbitals) for i in orbitals),
        potential=tuple(h1[i][i] for i in orbitals),
        eri=integrals,
        core_energy=core_energy,
        electrons=electrons,
        multiplicity=multiplicity,
        rotation=rotation if localised else (),
    )
    if not is_lattice:
        return system
    zero = Fraction(0)
    pair = tuple(tuple(eri.get(canonical(i, i, j, j), zero) for j in orbitals) for i in orbitals)
    return replace(system, pair=pair, eri=())


def from_integrals(
    h1: Any,
    eri: Any,
    electrons: Any,
    *,
    core_energy: Any = 0,
    multiplicity: int | None = None,
    digits: int = 50,
    sites: str = "localised",
) -> ElectronSystem:
    """A molecule from PySCF's arrays, in an orthonormal basis.

    `eri` is (pq|rs) in chemists' order, with four indices or packed four- or eightfold.
    `electrons` is their number or (up, down); the multiplicity defaults to |up - down| + 1.
    """
    places, localised = places_for(digits), wants_localised(sites)
    with located("h1"):
        one = _array(h1)
        if one.ndim != 2 or not 2 <= one.shape[0] == one.shape[1]:
            raise InputError(
                f"the shape is {one.shape}; give one square matrix over two or more orbitals "
                "(unrestricted integrals are not supported)"
            )
    orbitals = len(one)
    with located("electrons"):
        counts = [whole(count) for count in np.ravel(np.asarray(electrons, dtype=object))]
        if len(counts) not in (1, 2) or min(counts) < 0:
            raise InputError(f"cannot use {quote(electrons)}; give a number or (up, down)")
        total = sum(counts)
        check_electrons(orbitals, total)
    lowest = 1 + (total % 2 if len(counts) == 1 else abs(counts[0] - counts[1]))
    multiplicity = lowest if multiplicity is None else whole(multiplicity)
    check_multiplicity(orbitals, total, multiplicity)
    check_size(orbitals, total, multiplicity, eri=True)
    with located("h1"):
        _check_equal(one, one.T, "the matrix is not symmetric; use real orbitals")
        matrix = tuple(
            tuple(exact(one[max(i, j), min(i, j)]) for j in range(orbitals))
            for i in range(orbitals)
        )
    with located("eri"):
        integrals = _unpack(_array(eri), orbitals)
    with located("core_energy"):
        core_energy = exact(core_energy)
    return molecule(
        matrix,
        integrals,
        core_energy=core_energy,
        electrons=total,
        multiplicity=multiplicity,
        places=places,
        localised=localised,
    )


def _array(values: Any) -> np.ndarray:
    try:
        array = np.asarray(values)
        numbers = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError("this is no array of numbers; give one, as PySCF does") from None
    if not np.isfinite(numbers).all():
        raise InputError("the array holds NaN or infinity; check how it was computed")
    if numbers.imag.any():
        raise InputError("complex integrals are not supported; use real orbitals")
    return array.real


def _check_equal(first: np.ndarray, second: np.ndarray, message: str) -> None:
    if not np.allclose(first.astype(float), second.astype(float), rtol=ROUNDING, atol=ROUNDING):
        raise InputError(message)


def _unpack(eri: np.ndarray, orbitals: int) -> dict[Indices, Fraction]:
    rows, columns = np.tril_indices(orbitals)
    pairs = len(rows)
    asymmetric = (
        "the integrals lack the eightfold symmetry of (pq|rs); use real, restricted orbitals and "
        "chemists' order, which is eri.transpose(0, 2, 1, 3) of the physicists'"
    )
    if eri.size == orbitals**4:
        eri = eri.reshape((orbitals,) * 4)
        _check_equal(eri, eri.transpose(1, 0, 2, 3), asymmetric)
        _check_equal(eri, eri.transpose(0, 1, 3, 2), asymmetric)
        eri = eri[rows, columns][:, rows, columns]
    if eri.size == pairs**2 and eri.shape[0] in (pairs, pairs**2):
        eri = eri.reshape(pairs, pairs)
        _check_equal(eri, eri.T, asymmetric)
        eri = eri[np.tril_indices(pairs)]
    if eri.shape != (pairs * (pairs + 1) // 2,):
        raise InputError(
            f"the shape {eri.shape} does not fit {orbitals} orbitals; give {(orbitals,) * 4}, "
            f"{(pairs, pairs)} or ({pairs * (pairs + 1) // 2},)"
        )
    labels = [(p, q) for p in range(orbitals) for q in range(p + 1)]
    indices = ((*left, *right) for k, left in enumerate(labels) for right in labels[: k + 1])
    return dict(zip(indices, map(exact, eri), strict=True))
