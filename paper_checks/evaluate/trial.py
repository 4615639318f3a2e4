"""The values that the free variables take on one sample: away from the solution, and generic."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from random import Random
from typing import Any

import numpy as np
from gmpy2 import mpfr, sqrt

from numerics.arithmetic.precision import Reals, padded, real, reals
from numerics.errors import Unsolved
from numerics.members import ground_weight
from numerics.states.solver import Spectrum
from numerics.systems import ElectronSystem
from paper_checks.evaluate.frames import in_sector, orthonormal, sector_of, with_unit_trace
from paper_checks.evaluate.gauge import Gauges, random_reals
from paper_checks.evaluate.points import Points
from paper_checks.samples import Sample

VARIABLES = (
    "xi",
    "v_ext",
    "n",
    "v",
    "n'",
    "v'",
    "alpha",
    "zeta",
    "Psi",
    "Phi",
    "f",
    "frame",
    "Gamma",
)
_PRIMED = {"n'": "other_n", "v'": "other_v"}
_ATTEMPTS = 5
_MOST_MIXED = 24  # the rank of a generic density operator, if the sector has more states
_DEGENERATE = 1e-15  # levels this close give no unit of energy


def external_potential(sample: Sample) -> Reals:
    """v_ext, with any core energy shared out over the electrons, so that energies include it.

    No potential adds the same to an ion, so with ions the energies are those of the electrons.
    """
    system = sample.system
    has_core = isinstance(system, ElectronSystem) and not sample.has_ions
    core = system.core_energy if has_core else Fraction(0)  # type: ignore[union-attr]
    return reals([x + core / system.electrons for x in system.potential])


class Trial:
    """Each value is the same at every precision, and is computed when first asked for."""

    def __init__(self, sample: Sample, points: Points) -> None:
        self.sample, self.points = sample, points
        self.sites = sample.system.sites
        self.xi = reals(sample.ensemble.weights)
        self.v_ext = external_potential(sample)
        for name, values in sample.at:
            setattr(self, _PRIMED.get(name, name), self._given(name, reals(values)))

    def __getitem__(self, name: str) -> Any:
        return getattr(self, _PRIMED.get(name, name))

    def _given(self, name: str, values: Reals) -> Any:
        """A value that the sample names, in place of the one that its seed would give."""
        if name == "alpha":
            return values[0]
        if name == "zeta":
            return self.completed([*values, *[mpfr(0)] * (len(self.xi) - len(values) - 1)])
        if name in ("Psi", "Phi"):
            return padded(values / sqrt(values @ values), self.sample.dimension)
        if name == "frame":
            return self._given_frame(values)
        if name == "Gamma":
            rows = values.reshape(-1, self.sample.system.dimension)
            return with_unit_trace(np.array([in_sector(self.sample.layout, 0, x) for x in rows]))
        return values.reshape(self.sites, self.sites) if name == "f" else values

    def _given_frame(self, values: Reals) -> Reals:
        """The coefficients of one state after another, each in its own sector."""
        layout, rows = self.sample.layout, list[Reals]()
        while len(values):
            own = sector_of(layout, len(rows))
            first, values = np.split(values, [own.stop - own.start])
            rows.append(in_sector(layout, len(rows), first))
        return self.continued(orthonormal(rows), self.sample.states)

    def completed(self, excited: list[mpfr]) -> Reals:
        """These weights after the ground state's, which keeps N electrons in the ensemble."""
        return reals([ground_weight(self.sample.ensemble.members, excited), *excited])

    def _random(self, purpose: str, size: int) -> Reals:
        return random_reals(Random(f"{self.sample.seed}/{purpose}"), size)

    @cached_property
    def physical(self) -> Spectrum:
        return self.points.diagonalise(self.v_ext, mpfr(1))[0]

    @cached_property
    def physical_density(self) -> Reals:
        return self.points.ensemble_density(self.v_ext, self.xi, mpfr(1))

    def require_assumptions(self, density: Reals, weights: Reals) -> None:
        """Raise unless both the interacting and the Kohn-Sham ensemble of this density exist."""
        for coupling in (1, 0):
            self.points.invert(density, weights, mpfr(coupling))

    @cached_property
    def gauges(self) -> Gauges:
        # Not a closure over self: without cycles, a sample's caches go as soon as it is done.
        density = partial(self.points.ensemble_density, self.v_ext, self.xi, mpfr(1))
        return Gauges(self.v_ext, density, f"{self.sample.seed}/gauge")

    @cached_property
    def spacing(self) -> mpfr:
        """The mean level spacing, to two digits: the size of a potential that matters."""
        layout = self.sample.layout
        own = sum(layout.locate(k)[0] == 0 for k in range(len(self.xi)))
        top = min(own, self.sample.system.dimension - 1)
        width = self.physical.energy(layout.index(0, top)) - self.physical.energy(0)
        return (
            real(Fraction(f"{float(width) / max(top, 1):.1e}")) if width > _DEGENERATE else mpfr(1)
        )

    @staticmethod
    def _first(candidate: Callable[[int], Any], require: Callable[[Any], object]) -> Any:
        """The first candidate within the theory's assumptions; later ones lie closer in."""
        for attempt in range(_ATTEMPTS):
            with suppress(Unsolved):
                require(value := candidate(attempt))
                return value
        return candidate(0)

    @cached_property
    def n(self) -> Reals:
        return self._density("n")

    @cached_property
    def other_n(self) -> Reals:
        return self._density("n'")

    @cached_property
    def other_v(self) -> Reals:
        return self.v_ext + self._random("v'", self.sites) * self.spacing / 2

    def _density(self, name: str) -> Reals:
        def candidate(attempt: int) -> Reals:
            push = self._random(f"{name}{attempt}", self.sites) * self.spacing / 3 ** (attempt + 1)
            return self.points.ensemble_density(self.v_ext + push, self.xi, mpfr(1))

        return self._first(candidate, lambda density: self.require_assumptions(density, self.xi))

    @cached_property
    def v(self) -> Reals:
        return self.v_ext + self._random("v", self.sites) * self.spacing / 2

    @cached_property
    def alpha(self) -> mpfr:
        return self._first(
            lambda attempt: (1 + self._random(f"alpha{attempt}", 1)[0] * 7 / 8) / 2,
            lambda coupling: self.points.invert(self.n, self.xi, coupling),
        )

    @cached_property
    def zeta(self) -> Reals:
        members = self.sample.ensemble.members

        def candidate(attempt: int) -> Reals:
            if attempt < 2:
                falling = np.cumsum(abs(self._random(f"zeta{attempt}", len(self.xi))))[::-1]
                order = sorted(range(len(members)), key=lambda k: members[k].place)
                shares = falling[np.argsort(order)]
            else:  # a rising function of ξ keeps its ties, which a multiplet needs
                shares = self.xi * (1 + self.xi * self._random("zeta", 1)[0] / attempt)
            held = shares @ reals([x.electrons for x in members]) / members[0].electrons
            return shares / held

        def require(weights: Reals) -> None:
            density = self.points.ensemble_density(self.v_ext, weights, mpfr(1))
            self.require_assumptions(density, weights)

        return self._first(candidate, require)

    @cached_property
    def dn(self) -> Reals:
        """δn: in proportion to the density, so that it means something in the tails too."""
        change = self._random("dn", self.sites) * abs(self.physical_density)
        change[self.gauges.pivot] -= sum(change)
        return change

    def direction(self, purpose: str) -> Reals:
        """A random unit vector of the Hilbert space."""
        noise = self._random(purpose, self.sample.dimension)
        return noise / sqrt(noise @ noise)

    def generic_state(self, purpose: str, state: int = 0) -> Reals:
        """A random vector in the sector of an eigenstate."""
        layout = self.sample.layout
        return in_sector(layout, state, self.direction(purpose)[sector_of(layout, state)])

    def continued(self, frame: Reals, count: int) -> Reals:
        """A frame with generic states added, up to `count`."""
        further = (self.generic_state(f"frame {k}", k) for k in range(len(frame), count))
        return orthonormal(further, frame)

    @cached_property
    def frame(self) -> Reals:
        """Near the eigenstates, or far from them."""
        share = 4 * self._random("frame share", 1)[0]
        return orthonormal(
            self.physical.vector(k) * share + self.generic_state(f"frame {k}", k)
            for k in range(self.sample.states)
        )

    @cached_property
    def Gamma(self) -> Reals:
        """The rows a_k of Γ = Σ_k |a_k⟩⟨a_k|."""
        rank = min(self.sample.system.dimension, _MOST_MIXED)
        rows = [self._state(f"Gamma {k}") / (k + 1) for k in range(rank)]
        return with_unit_trace(np.array(rows))

    def _state(self, purpose: str) -> Reals:
        """A normalised state, of the ground state's sector, near that or far from it."""
        share = 4 * self._random(f"{purpose} share", 1)[0]
        vector = self.physical.vector(0) * share + self.direction(purpose)
        vector[self.sample.system.dimension :] = mpfr(0)
        return vector / sqrt(vector @ vector)

    @cached_property
    def Psi(self) -> Reals:
        return self._state("Psi")

    @cached_property
    def operand(self) -> Reals:
        """The state on which operators are compared, with a part in every sector."""
        return self.direction("operand")

    @cached_property
    def Phi(self) -> Reals:
        return self._state("Phi")

    @cached_property
    def f(self) -> Reals:
        return self._random("f", self.sites**2).reshape(self.sites, self.sites)
