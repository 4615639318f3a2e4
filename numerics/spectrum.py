"""The states of T + coupling * W + potential, computed as they are asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np

from numerics.eigen import Refine, extended
from numerics.operators import Operator
from numerics.precision import (
    Real,
    Reals,
    largest,
    negligible,
    reals,
    runs,
    small_eigh,
    working_digits,
)
from numerics.refine import DEGENERATE, Eigenpairs
from numerics.spaces import Space

T = TypeVar("T")


def per_state(method: Callable[[Any, int], T]) -> Callable[[Any, int], T]:
    """Cache a method of a state's index, and run it at the spectrum's precision."""

    @wraps(method)
    def cached(self: "Spectrum", k: int) -> T:
        key = method, k
        if key not in self._cache:
            if not 0 <= k < self.dimension:
                raise IndexError(f"there is no state {k}: the system has {self.dimension}")
            with working_digits(self.digits):
                self._cache[key] = method(self, k)
        return self._cache[key]

    return cached


def unequal(weights: Reals, level: range) -> bool:
    """Whether the states of a level differ in weight; those past `weights` have none."""
    values = [weights[k] if k < len(weights) else 0 for k in level]
    return bool(max(values) - min(values) > negligible(DEGENERATE))


@lru_cache(maxsize=8)
def _generic(size: int) -> Reals:
    """A fixed vector that no symmetry is likely to make orthogonal to a state."""
    with working_digits(15):
        return reals([(pow(48271, k + 7, 2**31 - 1) % 4001 - 2000) * 2 + 1 for k in range(size)])


class Spectrum(ABC):
    """States in ascending order of energy, counted from 0. Do not change the arrays returned."""

    def __init__(
        self, pairs: Eigenpairs, coupling: Real, *, refine: Refine, digits: int, dimension: int
    ) -> None:
        self.potential, self.coupling = pairs.potential, coupling
        self.digits, self.dimension = digits, dimension
        self._pairs, self._refine = pairs, refine
        self._cache: dict[tuple[Any, int], Any] = {}
        self._growth = 1

    def eigenpairs(self, count: int = 0) -> Eigenpairs:
        """At least `count` solutions of the eigenproblem behind the states."""
        held = len(self._pairs.energies)
        if count > held:
            # Whoever comes back for more is summing over all states.
            count, self._growth = max(count, held * self._growth), self._growth * 4
            self._pairs = extended(self._refine, self._pairs, count)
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
    def level(self, k: int, /) -> range:
        """The states degenerate with k. At zero coupling they diagonalise W, in ascending order."""

    @abstractmethod
    def is_unique(self, k: int, /) -> bool:
        """Whether the state's density is a smooth function of the potential."""

    @abstractmethod
    def occupations(self, weights: Reals) -> Reals:
        """The weight that an ensemble gives to each of the `eigenpairs`."""

    @abstractmethod
    def cut_level(self, weights: Reals) -> range | None:
        """The first level whose unequal weights leave the ensemble undefined."""


class ManyBodySpectrum(Spectrum):
    """From the many-body eigenproblem."""

    def __init__(
        self, space: Space, pairs: Eigenpairs, coupling: Real, *, refine: Refine, digits: int
    ) -> None:
        super().__init__(
            pairs, coupling, refine=refine, digits=digits, dimension=len(pairs.vectors)
        )
        self._space = space

    @per_state
    def energy(self, k: int) -> Real:
        return self.eigenpairs(k + 1).energies[k]

    @per_state
    def level(self, k: int) -> range:
        pairs = self.eigenpairs(k + 1)
        return next(level for level in runs(pairs.energies, pairs.resolution) if k in level)

    @per_state
    def _level_vectors(self, first: int) -> Reals:
        """A level's states, chosen so that they do not depend on the route to this point."""
        level = self.level(first)
        vectors = self._pairs.vectors[:, level.start : level.stop].copy()
        if len(level) == 1:
            return vectors
        ties = [range(len(level))]
        if self.coupling == 0:
            values, rotation = small_eigh(vectors.T @ (self._space.interaction @ vectors))
            vectors = vectors @ rotation
            ties = runs(values, negligible(DEGENERATE) * max(largest(values), 1))
        generic = Operator.from_diagonal(_generic(self.dimension))
        for tie in ties:
            block = vectors[:, tie]
            vectors[:, tie] = block @ small_eigh(block.T @ (generic @ block))[1]
        return vectors

    def _state(self, k: int) -> Reals:
        first = self.level(k).start
        return self._level_vectors(first)[:, k - first]

    @per_state
    def vector(self, k: int) -> Reals:
        state = self._state(k)
        return state if state @ _generic(self.dimension) > 0 else -state

    @per_state
    def density(self, k: int) -> Reals:
        state = self._state(k)
        return self._space.densities.transition(state, state)

    @per_state
    def kinetic(self, k: int) -> Real:
        return self._space.kinetic.expectation(self._state(k))

    @per_state
    def interaction(self, k: int) -> Real:
        return self._space.interaction.expectation(self._state(k))

    def is_unique(self, k: int) -> bool:
        return len(self.level(k)) == 1

    def occupations(self, weights: Reals) -> Reals:
        return weights

    def cut_level(self, weights: Reals) -> range | None:
        pairs = self.eigenpairs(len(weights))
        levels = runs(pairs.energies, pairs.resolution)
        return next((level for level in levels if len(level) > 1 and unequal(weights, level)), None)


def same_density(left: Reals, right: Reals) -> bool:
    return bool(np.all(np.abs(left - right) < negligible(DEGENERATE)))
