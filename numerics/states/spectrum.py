"""The states of T + coupling * W + potential, computed as they are asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, wraps
from typing import Any, NamedTuple, TypeVar

import gmpy2
import numpy as np

from numerics.arithmetic import limbs
from numerics.arithmetic.limbs import Limbs
from numerics.arithmetic.precision import (
    Floats,
    Indices,
    Real,
    Reals,
    bits,
    negligible,
    padded,
    runs,
    small_eigh,
    working_digits,
)
from numerics.eigensolver.eigenpairs import DEGENERATE, Eigenpairs, RealEigenpairs
from numerics.eigensolver.lowest import Refine, extended
from numerics.eigensolver.rough_dense import CLUSTER_GAP
from numerics.hamiltonian.many_body import ManyBodyOperators
from numerics.members import Layout

T = TypeVar("T")


def per_state(method: Callable[[Any, int], T]) -> Callable[[Any, int], T]:
    """Cache a method of a state's index, and run it at the spectrum's precision."""

    @wraps(method)
    def cached(self: "Spectrum", k: int) -> T:
        key = method, k
        if (value := self._cache.get(key)) is None:
            if not 0 <= k < self.dimension:
                raise IndexError(f"there is no state {k}: the system has {self.dimension}")
            if gmpy2.get_context().precision == bits(self.digits):  # as it mostly is
                value = method(self, k)
            else:
                with working_digits(self.digits):
                    value = method(self, k)
            self._cache[key] = value
        return value

    return cached


def unequal(weights: Reals, level: Sequence[int]) -> bool:
    """Whether the states of a level differ in weight; those past `weights` have none."""
    values = [weights[k] if k < len(weights) else 0 for k in level]
    return bool(max(values) - min(values) > negligible(DEGENERATE))


@lru_cache(maxsize=8)
def generic_vector(size: int) -> Floats:
    """Fixed small integers in which no symmetry of a system is likely to show."""
    return np.array([pow(48271, k + 7, 2**31 - 1) % 4000 - 1999.5 for k in range(size)]) * 2


class Eigenproblem(NamedTuple):
    """The sectors and coupling that a spectrum solves, its precision, and its eigensolver."""

    layout: Layout
    coupling: Real
    digits: int
    refine: Refine


class Filled(NamedTuple):
    """Eigenpairs, and the weight that an ensemble gives to each of the lowest."""

    pairs: Eigenpairs
    occupations: Reals

    @property
    def density(self) -> Reals:
        return self.occupations @ self.pairs.densities[: len(self.occupations)]


def split_weights(layout: Layout, weights: Reals) -> list[Reals]:
    """The weights of each sector's lowest states. States past `weights` have none."""
    if layout.is_plain:
        return [weights]
    extended = padded(weights, len(weights) + 1)
    return [extended[np.minimum(own, len(weights))] for own in layout.by_sector(len(weights))]


def ensemble_density(spectrum: "Spectrum", weights: Reals) -> Reals:
    """sum_k w_k n_k, at the caller's precision."""
    return np.sum([block.density for block in spectrum.filled(weights)], axis=0)


class Spectrum(ABC):
    """States counted from 0: by rising energy in one sector, and as the `layout` says in several.

    Do not change the arrays returned.
    """

    groups: Sequence[Sequence[int]] = ((0,),)
    """For each eigenproblem behind the states, the sectors that it serves."""

    def __init__(self, pairs: Eigenpairs, setting: Eigenproblem) -> None:
        problem = setting  # the argument's name is public
        self.coupling = problem.coupling
        self.layout, self.digits = problem.layout, problem.digits
        self.system, self.dimension = self.layout.systems[0], self.layout.dimension
        self._pairs, self._problem = pairs, problem
        self._cache: dict[tuple[Any, int], Any] = {}
        self._growth = 1

    @cached_property
    def potential(self) -> Reals:
        return self._pairs.potential

    @property
    def parts(self) -> tuple["Spectrum", ...]:
        """The spectrum of each sector on its own."""
        return (self,)

    @property
    def scale(self) -> float:
        """The size of the largest eigenvalue behind the states."""
        return max(part._pairs.rough.scale for part in self.parts)

    def locate(self, k: int) -> tuple["Spectrum", int]:
        """The one of the `parts` that holds state k, and its place there."""
        sector, place = self.layout.locate(k)
        return self.parts[sector], place

    def electrons(self, k: int, /) -> int:
        """N_k"""
        return self.layout.member(k).electrons

    def split(self, weights: Reals) -> list[Reals]:
        """The weights of the lowest states of each of the `parts`."""
        return split_weights(self.layout, weights)

    def filled(self, weights: Reals) -> list[Filled]:
        """How an ensemble occupies each eigenproblem behind the states."""
        occupations = self.occupations(weights)
        return [Filled(self.eigenpairs(len(occupations)), occupations)]

    def cut_level(self, weights: Reals) -> Sequence[int] | None:
        """The first level whose unequal weights leave the ensemble undefined."""
        levels = (self.level(k) for k in range(len(weights)) if not self.is_unique(k))
        return next((level for level in levels if unequal(weights, level)), None)

    def may_touch(self, k: int, gap: float = 0) -> bool:
        """False if float64 shows, without refining state k, that it is far above state k - 1."""
        return True

    def has_close_states(self, count: int) -> bool:
        """False if it is plain that none of the lowest `count` states is close to another."""
        return True

    def eigenpairs(self, count: int = 0) -> Eigenpairs:
        """At least `count` solutions of the eigenproblem behind the states."""
        held = self._pairs.count
        if count > held:
            # Whoever comes back for more is summing over all states.
            if self._pairs.rough.is_complete:
                count, self._growth = max(count, held * self._growth), self._growth * 4
            with working_digits(self.digits):
                self._pairs = extended(self._problem.refine, self._pairs, count)
        return self._pairs

    @abstractmethod
    def energy(self, k: int, /) -> Real:
        """The eigenvalue, without the core energy."""

    @abstractmethod
    def density(self, k: int, /) -> Reals:
        """The occupation of each site."""

    @abstractmethod
    def kinetic(self, k: int, /) -> Real:
        """<T>"""

    @abstractmethod
    def interaction(self, k: int, /) -> Real:
        """<W>, without the coupling."""

    @abstractmethod
    def vector(self, k: int, /) -> Reals:
        """Coefficients in the spin-adapted basis, with a sign that is smooth in the potential."""

    @abstractmethod
    def level(self, k: int, /) -> Sequence[int]:
        """The states of k's sector that are degenerate with it, by rising place.

        At zero coupling they diagonalise W, in ascending order.
        """

    @abstractmethod
    def is_unique(self, k: int, /) -> bool:
        """Whether the state's density is a smooth function of the potential."""

    @abstractmethod
    def occupations(self, weights: Reals) -> Reals:
        """The weight that an ensemble gives to each of the `eigenpairs`."""

    @abstractmethod
    def filling(self, count: int) -> Indices:
        """How often each of the lowest states holds each of the `eigenpairs`, as [state, pair]."""


class ManyBodySpectrum(Spectrum):
    """From the many-body eigenproblem. Each quantity is computed for all states held at once."""

    def __init__(self, space: ManyBodyOperators, pairs: Eigenpairs, problem: Eigenproblem) -> None:
        super().__init__(pairs, problem)
        self._space = space

    def _last(self, k: int) -> int:
        """The last state held, once k is."""
        return self.eigenpairs(k + 1).count - 1

    def _chosen(self, rows: Limbs) -> Limbs:
        """A level's states, chosen so that they do not depend on the route to this point."""

        def turned(rows: Limbs, matrix: Reals) -> tuple[Reals, Limbs]:
            values, rotation = small_eigh(matrix)
            turn = limbs.from_reals(rotation.T, len(rows))
            return values, limbs.carry(limbs.matmul(turn, rows, len(rows)))

        ties, rows = [range(rows.shape[1])], rows.copy()
        if self.coupling == 0:
            values, rows = turned(rows, self._space.interaction.between(rows))
            ties = runs(values, negligible(DEGENERATE) * self._space.interaction.size)
        for tie in ties:
            block = rows[:, tie]
            matrix = limbs.gram(block, limbs.carry(block * generic_vector(self.dimension)))
            rows[:, tie] = turned(block, limbs.to_reals(matrix))[1]
        return rows

    @per_state
    def _states(self, last: int) -> Limbs:
        states = self._pairs.vectors
        for level in dict.fromkeys(self._pairs.levels):
            if len(level) > 1:
                states = states.copy()
                states[:, level] = self._chosen(states[:, level])
        return states

    @per_state
    def _densities(self, last: int) -> Reals:
        states = self._states(last)
        if states is self._pairs.vectors:
            return self._pairs.densities
        return limbs.to_reals(self._space.densities.expectations(states, states)[:, :, :-1])

    @per_state
    def _kinetic(self, last: int) -> Reals:
        if self._states(last) is self._pairs.vectors and 0 < abs(self.coupling) <= 1:
            # The refinement has already applied T + coupling * W.
            return self._pairs.fixed_expectations - self._interaction(last) * self.coupling
        return self._space.kinetic.expectations(self._states(last))

    @per_state
    def _interaction(self, last: int) -> Reals:
        return self._space.interaction.expectations(self._states(last))

    @per_state
    def energy(self, k: int) -> Real:
        return self.eigenpairs(k + 1).energies[k]

    @per_state
    def level(self, k: int) -> range:
        return self.eigenpairs(k + 1).levels[k]

    @per_state
    def vector(self, k: int) -> Reals:
        pairs = self.eigenpairs(k + 1)
        if isinstance(pairs, RealEigenpairs) and len(pairs.levels[k]) == 1:
            row = pairs.coefficients[k]
            return row if row.dot(generic_vector(self.dimension)) > 0 else -row
        state = self._states(self._last(k))[:, k]
        overlap = limbs.to_floats(limbs.carry(state @ generic_vector(self.dimension)[:, None]))
        return limbs.to_reals(state if overlap[0] > 0 else -state)

    @per_state
    def density(self, k: int) -> Reals:
        return self._densities(self._last(k))[k]

    @per_state
    def kinetic(self, k: int) -> Real:
        return self._kinetic(self._last(k))[k]

    @per_state
    def interaction(self, k: int) -> Real:
        return self._interaction(self._last(k))[k]

    def is_unique(self, k: int) -> bool:
        return len(self.level(k)) == 1

    def occupations(self, weights: Reals) -> Reals:
        return weights

    def filling(self, count: int) -> Indices:
        return np.eye(count, dtype=np.int64)

    def may_touch(self, k: int, gap: float = 0) -> bool:
        rough = self._pairs.rough
        return gap > CLUSTER_GAP * rough.scale or rough.closed(k) > k

    def has_close_states(self, count: int) -> bool:
        rough = self._pairs.rough
        if rough.closed(count) > count:
            return True
        return len(runs(rough.values[:count].tolist(), CLUSTER_GAP * rough.scale)) < count
