"""States from a potential, and the potential from an ensemble density, at any coupling."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from numerics.arithmetic.precision import (
    Floats,
    Reals,
    negligible,
    real,
    reals,
    working_digits,
    zeros,
)
from numerics.eigensolver.lowest import CLOSE, Refine
from numerics.eigensolver.refine import refine
from numerics.errors import Degenerate, InputError, KohnShamLevelCrossing, NotRepresentable
from numerics.hamiltonian.many_body import ManyBodyOperators
from numerics.limits import check_size
from numerics.members import Layout, Member, Members, lowest_members
from numerics.states.hamiltonians import EnsembleHamiltonian, Sectors
from numerics.states.inversion import Inversion
from numerics.states.kohn_sham import KohnShamSpectrum
from numerics.states.levels import check_levels
from numerics.states.maximum import LiebMaximum
from numerics.states.response import response
from numerics.states.spectrum import Spectrum, split_weights
from numerics.systems import ElectronSystem, System

Path = Literal["tuned", "plain"]

MIN_DIGITS = 20
WEIGHT_SLACK = 1e-4
"""How far a difference quotient may take the weights out of order."""
LARGEST_VALUE = 1e100
"""Of a potential or density: its square must stay far inside float64's range."""
PARTICLE_NUMBER = 0.6
"""A density must add up to the number of electrons to this share of the working digits."""


class Solver:
    """Solves T + coupling * W + sum_r v(r) n(r) for one system, without its core energy.

    `digits` is the working precision. Arguments may be Fractions, integers or mpfr; results are
    mpfr, whatever the caller's precision. State k is `members[k]`, and `numerics.members.Layout`
    numbers the rest. Without `members`, the states are those of the system's own spin.

    >>> from numerics.systems import ElectronSystem
    >>> dimer = ElectronSystem(kinetic=((0, -1), (-1, 0)), pair=((3, 0), (0, 3)),
    ...                        potential=(0, 0), electrons=2, multiplicity=1)
    >>> solver = Solver(dimer, digits=40)
    >>> f"{solver.diagonalise([0, 0], 1, states=1).energy(0):.30f}"
    '-1.000000000000000000000000000000'
    >>> f"{solver.invert(['1.6', '0.4'], [1], 0).potential[1]:.30f}"
    '0.750000000000000000000000000000'
    """

    def __init__(
        self,
        system: System,
        *,
        digits: int,
        path: Path = "tuned",
        members: Iterable[Member] | None = None,
    ) -> None:
        if path not in ("tuned", "plain"):
            raise InputError(f"unknown path {path!r}; use 'tuned' or 'plain'")
        if system.dimension == 0:
            raise InputError("the system has no states; check its electrons and multiplicity")
        self.system, self.digits, self.path = system, max(digits, MIN_DIGITS), path
        self.members: Members = lowest_members(system, 1)
        if members is not None:
            self.members = tuple(Member(*member) for member in members)
        self.layout = Layout(system, self.members)
        self.dimension = self.layout.dimension
        """The number of states in the sectors of the members."""
        method: Refine = refine
        if path == "plain":
            from numerics.eigensolver import plain  # mpmath is slow to load

            method = plain.refine
        for part in self.layout.systems:
            if isinstance(part, ElectronSystem):
                check_size(part.sites, part.electrons, part.multiplicity, eri=bool(part.eri))
        with working_digits(self.digits):
            self._sectors = Sectors(system, self.layout, method)

    @property
    def work(self) -> int:
        """Its diagonalisations so far, so that a search can keep to a budget."""
        return self._sectors.diagonalisations

    def with_digits(self, digits: int) -> "Solver":
        """The same system, members and path at another working precision."""
        return Solver(self.system, digits=digits, path=self.path, members=self.members)

    @cached_property
    def pair_interaction(self) -> Reals:
        """w(r, r'): U on the diagonal and V off it, or (ii|jj) for a molecule."""
        if not self._sectors.orbitals:
            raise InputError("an abstract space has no pair interaction")
        with working_digits(self.digits):
            return self._sectors.orbitals.integrals.pair

    def _hamiltonian(self, coupling: Any) -> EnsembleHamiltonian:
        return EnsembleHamiltonian(self._sectors, real(coupling))

    def _is_neighbour(self, near: Spectrum, hamiltonian: EnsembleHamiltonian) -> bool:
        """Whether `near` solves all but the same eigenproblems, apart from the potential."""
        return (
            (near.system is self.system or near.system == self.system)
            and near.layout.members == self.layout.members
            and isinstance(near.parts[0], KohnShamSpectrum) == bool(hamiltonian.orbitals)
            and abs(near.coupling - hamiltonian.coupling) < CLOSE
        )

    def _per_site(self, values: Iterable[Any], name: str) -> Reals:
        array = reals(values)
        if array.shape != (self.system.sites,) or not all(
            abs(float(x)) < LARGEST_VALUE for x in array
        ):
            raise InputError(f"the {name} must be {self.system.sites} finite numbers, one a site")
        return array

    def _check_count(self, states: int) -> None:
        if not 0 < states <= self.dimension:
            kind = "with this spin" if self.layout.is_plain else "in the sectors of the members"
            raise InputError(
                f"{states} states were asked for; use from 1 to {self.dimension}, "
                f"the number that the system has {kind}"
            )

    def diagonalise(
        self, potential: Iterable[Any], coupling: Any, *, states: int, near: Spectrum | None = None
    ) -> Spectrum:
        """The first `states` now, and more on demand. A close `near` only saves time."""
        self._check_count(states)
        with working_digits(self.digits):
            potential = self._per_site(potential, "potential")
            hamiltonian = self._hamiltonian(coupling)
            if near and self._is_neighbour(near, hamiltonian):
                counts = [len(block.occupations) for block in near.filled(zeros(states))]
                return hamiltonian.diagonalise(potential, counts, self.digits, near)
            return hamiltonian.diagonalise(potential, hamiltonian.counts(states), self.digits, None)

    def invert(
        self,
        density: Iterable[Any],
        weights: Iterable[Any],
        coupling: Any,
        *,
        near: Spectrum | None = None,
    ) -> Spectrum:
        """The states whose potential, of zero mean, gives sum_k weights[k] n_k = density.

        `weights` start with the ground state's. `near` is a guess, good or bad. Raises
        KohnShamLevelCrossing, Degenerate, NotRepresentable or NotConverged.
        """
        with working_digits(self.digits):
            inversion = self._inversion(density, weights, coupling)
            is_near = near and self._is_neighbour(near, inversion.hamiltonian)
            if near and is_near and (found := inversion.from_neighbour(near)):
                return found
            return inversion.search(self._guesses(inversion, near), needs_states=True).states()

    def maximise(
        self,
        density: Iterable[Any],
        weights: Iterable[Any],
        coupling: Any,
        *,
        near: LiebMaximum | Spectrum | None = None,
    ) -> LiebMaximum:
        """The maximum over v of sum_k weights[k] E_k[v] - (v|density), even where levels cross.

        The arguments are those of `invert`. Raises NotRepresentable or NotConverged.
        """
        with working_digits(self.digits):
            inversion = self._inversion(density, weights, coupling)
            states = near.spectrum if isinstance(near, LiebMaximum) else near
            if states and self._is_neighbour(states, inversion.hamiltonian):
                if isinstance(near, LiebMaximum) and (maximum := inversion.from_crossing(near)):
                    return maximum
                with suppress(Degenerate, KohnShamLevelCrossing):
                    if found := inversion.from_neighbour(states):
                        return LiebMaximum(found, inversion.weights)
            return inversion.search(self._guesses(inversion, states), needs_states=False)

    def _guesses(self, inversion: Inversion, near: Spectrum | None) -> list[Floats]:
        guess = np.array(near.potential if near else self.system.potential, dtype=float)
        orbitals = inversion.hamiltonian.orbitals
        return [guess, *orbitals.guesses(inversion.density)] if orbitals else [guess]

    def _inversion(
        self, density: Iterable[Any], weights: Iterable[Any], coupling: Any
    ) -> Inversion:
        density, weights = self._per_site(density, "density"), reals(weights)
        self._check_count(len(weights))
        total = electrons = 0
        for part, own in zip(self.layout.systems, split_weights(self.layout, weights), strict=True):
            if not all(b < a + WEIGHT_SLACK for a, b in pairwise([*map(float, own), 0.0])):
                raise InputError(
                    "the weights must descend from the lowest state's in each sector of spin and "
                    "electron number, and none be negative"
                )
            weight = own.sum()
            total, electrons = total + weight, electrons + weight * part.electrons
        if abs(excess := density.sum() - electrons) > negligible(PARTICLE_NUMBER):
            raise NotRepresentable(
                f"the density must add up to the {float(electrons):g} electrons at the working "
                f"precision, but is off by {float(excess):.0e}"
            )
        if self._sectors.orbitals:
            empty, full = negligible(), 2 * total - negligible()
            for site, n in enumerate(density):
                if not empty < n < full:
                    raise NotRepresentable(
                        f"site {site} is {'empty' if n < total else 'full'} at the working "
                        "precision, so the density does not fix a finite potential"
                    )
        return Inversion(self._hamiltonian(coupling), density, weights, self.digits)

    def response(self, spectrum: Spectrum, weights: Iterable[Any]) -> Reals:
        """dn(r)/dv(r') of sum_k weights[k] n_k, by perturbation theory; any weights will do."""
        with working_digits(self.digits):
            weights = reals(weights)
            self._check_count(len(weights))
            check_levels(spectrum, weights)
            return np.sum([response(*block) for block in spectrum.filled(weights)], axis=0)

    def _pieces(self, *vectors: Reals) -> list[tuple[ManyBodyOperators, list[Reals]]]:
        """The operators of each sector, with its part of each vector."""
        if any(len(vector) != self.dimension for vector in vectors):
            raise InputError(f"a vector must have {self.dimension} coefficients, one a basis state")
        places = zip(self._sectors.many_body, pairwise(self.layout.offsets), strict=True)
        return [(operators, [x[a:b] for x in vectors]) for operators, (a, b) in places]

    def _apply(self, act: Callable[[ManyBodyOperators, Reals], Reals], vector: Reals) -> Reals:
        with working_digits(self.digits):
            return np.concatenate([act(operators, x) for operators, (x,) in self._pieces(vector)])

    def apply_kinetic(self, vector: Reals) -> Reals:
        """T x"""
        return self._apply(lambda operators, x: operators.kinetic @ x, vector)

    def apply_interaction(self, vector: Reals) -> Reals:
        """W x, without a coupling."""
        return self._apply(lambda operators, x: operators.interaction @ x, vector)

    def apply_potential(self, potential: Iterable[Any], vector: Reals) -> Reals:
        """sum_r v(r) n(r) x"""
        with working_digits(self.digits):
            values = self._per_site(potential, "potential")
        return self._apply(lambda operators, x: operators.densities.apply(values, x), vector)

    def transition_density(self, left: Reals, right: Reals) -> Reals:
        """<x|n(r)|y>"""
        with working_digits(self.digits):
            pieces = self._pieces(left, right)
            return np.sum([operators.densities.transition(*xs) for operators, xs in pieces], axis=0)
