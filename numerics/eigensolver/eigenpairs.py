"""Solutions of one eigenproblem, many-body or one-body, in limbs."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import Floats, Real, Reals, negligible, real, runs, working_bits
from numerics.eigensolver.rough_dense import RoughSpectrum
from numerics.hamiltonian.many_body import Hamiltonian

DEGENERATE = 0.8
"""Energies that agree to this share of the working digits are one level."""


class Products(NamedTuple):
    """What the refinement knows of the vectors x, in limbs."""

    unit: float
    images: Limbs
    """`Hamiltonian.fixed` times x, in `unit`; carried once."""
    sums: Limbs
    """<x|n(r)|x> and then <x|x>."""


@dataclass(frozen=True)
class Eigenpairs:
    """The lowest eigenpairs of a Hamiltonian at one potential; no cluster is cut."""

    hamiltonian: Hamiltonian
    potential: Reals
    energies: Reals
    vectors: Limbs
    """[limb, k, basis state]"""
    rough: RoughSpectrum
    products: Products | None = None
    steps: dict[tuple[Any, ...], Any] = field(default_factory=dict)
    """Newton steps built here or close by, kept for the next point."""

    @cached_property
    def count(self) -> int:
        return len(self.energies)

    @cached_property
    def coefficients(self) -> Reals:
        """The `vectors` in mpfr."""
        return limbs.to_reals(self.vectors)

    def with_constant(self, potential: Reals, energies: Reals) -> "Eigenpairs":
        """The same states, with another constant in the potential."""
        return replace(self, potential=potential, energies=energies)

    @cached_property
    def resolution(self) -> Real:
        """Energies closer than this are degenerate."""
        return negligible(DEGENERATE) * self.rough.scale

    @cached_property
    def levels(self) -> list[range]:
        """For each eigenpair, those degenerate with it."""
        return [level for level in runs(self.energies, self.resolution) for _ in level]

    @cached_property
    def densities(self) -> Reals:
        """[k, r]"""
        if self.products:
            return limbs.to_reals(self.products.sums[:, :, :-1])
        sums = self.hamiltonian.densities.expectations(self.vectors, self.vectors)
        return limbs.to_reals(sums[:, :, :-1])

    @cached_property
    def fixed_expectations(self) -> Reals:
        """<x|Hamiltonian.fixed|x>"""
        if not self.products:
            return self.hamiltonian.fixed.expectations(self.vectors)
        images = limbs.carry(self.products.images, 1)
        return limbs.to_reals(limbs.dots(self.vectors, images), self.products.unit)

    @cached_property
    def rough_densities(self) -> Floats:
        return self.densities.astype(float)


class RealEigenpairs(Eigenpairs):
    """Eigenpairs whose `coefficients` come first. Their limbs are made if they are needed."""

    precision: Any
    """A context with the precision at which they were solved."""

    def __init__(self, hamiltonian: Hamiltonian, rough: RoughSpectrum, **known: Any) -> None:
        vars(self).update(known, hamiltonian=hamiltonian, rough=rough)
        vars(self).setdefault("steps", {})
        vars(self)["precision"] = working_bits(gmpy2.get_context().precision)

    @cached_property
    def vectors(self) -> Limbs:
        with self.precision:
            return limbs.from_reals(self.coefficients, limbs.working_length())

    def with_constant(self, potential: Reals, energies: Reals) -> Eigenpairs:
        other = object.__new__(type(self))
        vars(other).update(vars(self), potential=potential, energies=energies)
        for name in ("resolution", "levels"):  # they follow the precision at which they are read
            vars(other).pop(name, None)
        return other


class Block(NamedTuple):
    """One of the eigenproblems that are refined together because they share a potential."""

    hamiltonian: Hamiltonian
    start: Eigenpairs
    """At least as many eigenpairs as there are weights, close enough for Newton's method."""
    weights: Reals
    """What each of its lowest eigenvectors adds to the density. One for each that is wanted."""


def faintest(density: Reals) -> Real:
    """The smallest entry that is not zero, in size."""
    return min((abs(n) for n in density if n), default=real(1))


def energy_unit(hamiltonian: Hamiltonian, potential: Floats) -> float:
    size = hamiltonian.fixed.size + hamiltonian.densities.size * max(map(abs, potential.tolist()))
    return limbs.unit_for(size)


def transitions(hamiltonian: Hamiltonian, vectors: Limbs, pairs: list[tuple[int, int]]) -> Reals:
    """<a|n(r)|b> for each pair of rows, as [pair, r]."""
    left, right = (vectors[:, list(rows)] for rows in zip(*pairs, strict=True))
    return limbs.to_reals(hamiltonian.densities.expectations(left, right)[:, :, :-1])
