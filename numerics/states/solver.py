"""States from a potential, and the potential from an ensemble density, at any coupling."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from numerics.arithmetic.precision import (
    Real,
    Reals,
    negligible,
    real,
    reals,
    working_digits,
    zeros,
)
from numerics.eigensolver.eigenpairs import DensityTarget, Eigenpairs
from numerics.eigensolver.lowest import CLOSE, Refine, lowest
from numerics.eigensolver.refine import refine
from numerics.errors import InputError, NotRepresentable
from numerics.hamiltonian.many_body import Hamiltonian, ManyBodyOperators, abstract_operators
from numerics.limits import check_size
from numerics.states import lieb
from numerics.states.inversion import Inversion, check_levels
from numerics.states.kohn_sham import ElectronOperators, KohnShamSpectrum
from numerics.states.response import response
from numerics.states.spectrum import Eigenproblem, ManyBodySpectrum, Spectrum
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
    mpfr, whatever the caller's precision.

    >>> from numerics.systems import ElectronSystem
    >>> dimer = ElectronSystem(kinetic=((0, -1), (-1, 0)), pair=((3, 0), (0, 3)),
    ...                        potential=(0, 0), electrons=2, multiplicity=1)
    >>> solver = Solver(dimer, digits=40)
    >>> f"{solver.diagonalise([0, 0], 1, states=1).energy(0):.30f}"
    '-1.000000000000000000000000000000'
    >>> f"{solver.invert(['1.6', '0.4'], [1], 0).potential[1]:.30f}"
    '0.750000000000000000000000000000'
    """

    def __init__(self, system: System, *, digits: int, path: Path = "tuned") -> None:
        if path not in ("tuned", "plain"):
            raise InputError(f"unknown path {path!r}; use 'tuned' or 'plain'")
        if system.dimension == 0:
            raise InputError("the system has no states; check its electrons and multiplicity")
        self.system, self.digits, self.path = system, max(digits, MIN_DIGITS), path
        self._refine: Refine = refine
        if path == "plain":
            from numerics.eigensolver import plain  # mpmath is slow to load

            self._refine = plain.refine
        self._electrons = None
        if isinstance(system, ElectronSystem):
            check_size(system.sites, system.electrons, system.multiplicity, eri=bool(system.eri))
            self._interacts = any(map(any, system.pair)) or any(g for _, g in system.eri)
            with working_digits(self.digits):
                self._electrons = ElectronOperators(system)

    @cached_property
    def _space(self) -> ManyBodyOperators:
        if isinstance(self.system, ElectronSystem):
            assert self._electrons
            return self._electrons.space
        return abstract_operators(self.system)

    def _orbitals(self, coupling: Real) -> ElectronOperators | None:
        """The one-body problem, if it is enough at this coupling."""
        return self._electrons if self._electrons and not (coupling and self._interacts) else None

    def _hamiltonian(self, coupling: Real) -> Hamiltonian:
        electrons = self._orbitals(coupling)
        return electrons.orbital_hamiltonian if electrons else self._space.hamiltonian(coupling)

    def _spectrum(self, pairs: Eigenpairs, coupling: Real, digits: int) -> Spectrum:
        problem = Eigenproblem(self.system, coupling, digits, self._refine)
        if electrons := self._orbitals(coupling):
            return KohnShamSpectrum(electrons, pairs, problem)
        return ManyBodySpectrum(self._space, pairs, problem)

    def _is_neighbour(self, near: Spectrum | None, coupling: Real) -> bool:
        """Whether `near` solves all but the same eigenproblem, apart from the potential."""
        return (
            near is not None
            and (near.system is self.system or near.system == self.system)
            and isinstance(near, KohnShamSpectrum) == bool(self._orbitals(coupling))
            and abs(near.coupling - coupling) < CLOSE
        )

    def _per_site(self, values: Iterable[Any], name: str) -> Reals:
        array = reals(values)
        if array.shape != (self.system.sites,) or not all(
            abs(float(x)) < LARGEST_VALUE for x in array
        ):
            raise InputError(f"the {name} must be {self.system.sites} finite numbers, one a site")
        return array

    def _check_count(self, states: int) -> None:
        if not 0 < states <= self.system.dimension:
            raise InputError(
                f"{states} states were asked for; use from 1 to {self.system.dimension}, "
                "the number that the system has with this spin"
            )

    def diagonalise(
        self, potential: Iterable[Any], coupling: Any, *, states: int, near: Spectrum | None = None
    ) -> Spectrum:
        """The lowest `states` now, and more on demand. A close `near` only saves time."""
        self._check_count(states)
        with working_digits(self.digits):
            potential, coupling = self._per_site(potential, "potential"), real(coupling)
            hamiltonian, neighbour = self._hamiltonian(coupling), None
            if near and self._is_neighbour(near, coupling):
                states = len(near.occupations(zeros(states)))
                neighbour = near.eigenpairs(states)
            elif self._orbitals(coupling):
                states = min(self.system.electrons + states - 1, self.system.sites) or 1
            pairs = lowest(self._refine, hamiltonian, potential, states, neighbour)
            return self._spectrum(pairs, coupling, self.digits)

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
            target = DensityTarget(self._per_site(density, "density"), reals(weights))
            self._check_target(target)
            coupling = real(coupling)
            electrons = self._orbitals(coupling)
            inversion = Inversion(
                hamiltonian=self._hamiltonian(coupling),
                target=target,
                digits=self.digits,
                interacting=bool(coupling),
                particles=1 if electrons else self.system.electrons,
                filling=electrons.filling if electrons else lieb.one_each,
                refine=self._refine,
                spectrum=lambda pairs, digits: self._spectrum(pairs, coupling, digits),
            )
            neighbour = near if self._is_neighbour(near, coupling) else None
            if neighbour and (found := inversion.from_neighbour(neighbour)):
                return found
            guesses = [np.array(near.potential if near else self.system.potential, dtype=float)]
            if electrons:
                guesses += electrons.guesses(target.density)
            return inversion.search(guesses)

    def _check_target(self, target: DensityTarget) -> None:
        self._check_count(len(target.weights))
        weights, total = [*map(float, target.weights), 0.0], target.weights.sum()
        if not all(lower < upper + WEIGHT_SLACK for upper, lower in pairwise(weights)):
            raise InputError(
                "the weights must descend from the ground state's, and none be negative"
            )
        electrons = self.system.electrons * total
        if abs(excess := target.density.sum() - electrons) > negligible(PARTICLE_NUMBER):
            raise NotRepresentable(
                f"the density must add up to the {float(electrons):g} electrons at the working "
                f"precision, but is off by {float(excess):.0e}"
            )
        if self._electrons:
            empty, full = negligible(), 2 * total - negligible()
            for site, n in enumerate(target.density):
                if not empty < n < full:
                    raise NotRepresentable(
                        f"site {site} is {'empty' if n < 1 else 'full'} at the working precision, "
                        "so the density does not fix a finite potential"
                    )

    def response(self, spectrum: Spectrum, weights: Iterable[Any]) -> Reals:
        """dn(r)/dv(r') of sum_k weights[k] n_k, by perturbation theory; any weights will do."""
        with working_digits(self.digits):
            weights = reals(weights)
            self._check_count(len(weights))
            check_levels(spectrum, weights)
            occupations = spectrum.occupations(weights)
            return response(spectrum.eigenpairs(len(occupations)), occupations)

    def apply_kinetic(self, vector: Reals) -> Reals:
        with working_digits(self.digits):
            return self._space.kinetic @ vector

    def apply_interaction(self, vector: Reals) -> Reals:
        """W x, without a coupling."""
        with working_digits(self.digits):
            return self._space.interaction @ vector

    def apply_potential(self, potential: Iterable[Any], vector: Reals) -> Reals:
        """sum_r v(r) n(r) x"""
        with working_digits(self.digits):
            return self._space.densities.apply(self._per_site(potential, "potential"), vector)

    def transition_density(self, left: Reals, right: Reals) -> Reals:
        """<x|n(r)|y>"""
        with working_digits(self.digits):
            return self._space.densities.transition(left, right)
